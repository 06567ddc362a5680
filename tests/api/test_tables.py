"""The library on files, DataFrames and arrays. pandas comes with OR-Tools."""

import datetime
import re
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import queuectl
from queuectl import InputError, Instance
from tests.support import DATA, PAPER, PAPER_WQ

TARGETS = {"service_level": "80/20s", "shrinkage": "30%"}


def test_an_instance_takes_durations():
    typed = Instance(
        workers=17,
        arrivals=100,
        interval="30m",
        service_time=datetime.timedelta(minutes=4),
        patience="0:05:00",
    )
    assert typed == Instance(
        workers=17, arrivals=100, interval=30, service_time=4, patience=5, time_unit="minutes"
    )
    assert (typed.patience, typed.load * 3) == (300, 40)
    with pytest.raises(InputError, match="service_time: needs a number with a unit"):
        Instance(arrivals=100, interval="30m", service_time=240)
    with pytest.raises(InputError, match="patience: '5m' has a unit, but the rates have none"):
        Instance(6, 3, 15, 3, patience="5m")
    with pytest.raises(InputError, match="workers: is missing"):
        queuectl.solve(Instance(arrivals=1, interval="1m", service_time="1m"))


def test_a_file_a_frame_and_arrays_give_the_same_flat_rows():
    path = DATA / "exports" / "bare-seconds.csv"
    frame = pd.read_csv(path)
    indexed = pd.DataFrame(
        {"Calls": frame.call_volume.values, "AHT": pd.to_timedelta(frame.aht.values, "s")},
        pd.date_range("2027-03-01 08:00", periods=5, freq="30min"),
    )
    columns = {
        "arrivals": frame.call_volume.to_numpy(),
        "service_time": frame.aht.to_numpy(),
        "interval": "30m",
    }
    for table in (path, frame, indexed, columns, frame.to_dict("records")):
        found = pd.DataFrame(queuectl.staff(table, time_unit="seconds", **TARGETS))
        assert found.workers_steady.tolist() == [10, 13, 17, 15, 7]
        assert found.scheduled[0] == pytest.approx(10 / 0.7)
        assert all(
            found[name].dtype.kind in "if"
            for name in ("arrivals", "interval", "wq", "service_level")
        )
        assert not any(isinstance(value, list | tuple | dict) for value in found.iloc[0])
    assert queuectl.evaluate(found, target_time="20s")["service_level"] == pytest.approx(
        found.service_level.tolist()
    )
    assert next(each.load for each in queuectl.read(path, time_unit="seconds")) * 1800 == 64 * 188


@pytest.mark.parametrize(
    "more",
    [{}, {"patience": "3m"}, {"back_room_min": 2.5}, {"capacity": 400, "patience": "1m"}],
    ids=str,
)
def test_all_rows_at_once_agree_with_one_at_a_time(more):
    chance = np.random.default_rng(1)
    table = {
        "id": np.arange(1200),
        "Calls": np.round(10 ** chance.uniform(-0.5, 2.7, 1200)),
        "AHT (s)": chance.integers(60, 600, 1200),
    }
    options = {"interval": "15m", "max_occupancy": "92%", **TARGETS, **more}
    quick = pd.DataFrame(queuectl.staff(table, **options)).drop(columns="seconds")
    general = pd.DataFrame(queuectl.staff(pd.DataFrame(table).to_dict("records"), **options)).drop(
        columns="seconds"
    )
    pd.testing.assert_frame_equal(quick, general, check_dtype=False, rtol=1e-9)
    for n in range(0, 1200, 83):
        [alone] = queuectl.staff(
            {name: values[n : n + 1] for name, values in table.items()}, **options
        )
        for name, value in alone.items():
            if name != "seconds" and value is not None:
                assert general[name][n] == (
                    value if isinstance(value, str) else pytest.approx(value, rel=1e-9, abs=1e-12)
                ), name


def test_a_bad_row_warns_and_the_others_are_answered():
    calls = np.array([*[50.0] * 400, np.nan])
    with pytest.warns(UserWarning, match="table, row 401: arrivals: is missing"):
        rows = queuectl.staff({"arrivals": calls}, interval="30m", service_time="4m", **TARGETS)
    assert rows["workers"][-2:] == [10, None]


def test_a_row_that_is_too_large_spoils_no_other_of_its_block():
    calls = np.array([50.0] * 401)
    calls[137] = 10**6
    rows = queuectl.staff({"arrivals": calls}, interval="30m", service_time="4m", **TARGETS)
    assert rows["workers"] == [*[10] * 137, None, *[10] * 263]
    assert "no head count up to the limit of 10,000" in rows["message"][137]


def test_results_flatten():
    frame = pd.DataFrame(queuectl.flatten(queuectl.sweep(PAPER, {"back_room_min": [0.32, 0.5]})))
    assert (frame.policy[0], frame.wq[0], frame.back_room_min[1]) == (
        "0 3 4 6",
        pytest.approx(PAPER_WQ),
        0.5,
    )


def test_a_sweep_takes_rates_and_durations_for_either_kind_of_instance():
    timed = Instance(6, 3, arrivals=15, interval="1s", service_time="1s", back_room_min=0.32)
    [by_rates] = queuectl.sweep(timed, {"arrival_rate": [15], "service_rate": [3]})
    [by_duration] = queuectl.sweep(Instance(6, 3, 15, 1, 0.32), {"service_time": [Fraction(1, 3)]})
    assert [by_rates.wq, by_duration.wq] == pytest.approx([PAPER_WQ] * 2)


def test_answers_are_short_in_a_notebook():
    assert repr(PAPER) == (
        "Instance(capacity=6, workers=3, arrival_rate=15, service_rate=3, back_room_min=0.32)"
    )
    assert repr(queuectl.solve(PAPER)).startswith("Result(status='optimal', ")
    assert "policy=(0, 3, 4, 6), feasible=True, wq=0.306323" in repr(
        queuectl.evaluate(PAPER, "0 3 4 6")
    )
    rows = queuectl.staff({"arrivals": [50, 60]}, interval="30m", service_time="4m", **TARGETS)
    assert re.fullmatch(r"<2 rows of [\w, ]+ and \d+ more columns>", repr(rows))


def test_a_batch_is_summarised_and_verified_strictly():
    results = queuectl.batch([PAPER, Instance(6, 3, 15, 3, 0.5)])
    overall = next(iter(queuectl.report(results)))
    assert (overall["instances"], overall["optimum_proved"]) == (2, 2)
    assert queuectl.verify(results, strict=True)["verdict"] == ["verified"] * 2
    with pytest.raises(InputError, match="is refuted"):
        queuectl.verify([row | {"wq": 0.1} for row in results], strict=True)
