"""Head counts that hold with the queue carried over, and what given ones achieve."""

import random

import pytest

import queuectl
from queuectl import InputError
from queuectl.queueing.carried import day
from tests.support import csv_rows, refusal

TIMES = ["09:00", "09:30", "10:00", "10:30"]
DROP = {"time": TIMES, "arrivals": [60, 60, 10, 10]}
ASKED = {"service_time": "15m", "service_level": "80/20s"}
TARGETS = [
    {"service_level": "80/20s"},
    {"service_level": "90/45m", "surge": "20%"},
    {"max_wait": "30s"},
    {"max_abandonment": "3%", "patience": "3m"},
    {"max_blocking": "5%", "capacity": 14, "max_wait": "2m"},
    {"service_level": "70/1m", "max_occupancy": "70%"},
    {"service_level": "80/20s", "back_room_min": 1.5},
    {"service_level": "80/20s", "back_room_min": 1, "switch_time": "1m", "patience": "9m"},
]


def holds(table, workers, asked):
    """As `plan` judges given head counts, for the rows up to the last of these."""
    plans = queuectl.plan(table | {"workers": workers}, **asked)
    return [not each.missed for plan in plans for each in plan.periods]


@pytest.mark.parametrize("targets", TARGETS, ids=lambda each: " ".join(each))
@pytest.mark.parametrize("seed", range(2))
def test_each_count_holds_and_one_fewer_would_not(targets, seed):
    chance, asked = random.Random(seed), targets | {"service_time": "12m"}
    table = {"date": ["2027-03-01"] * 3 + ["2027-03-02"] * 3}
    table["time"] = ["22:30", "23:00", "23:30", "00:00", "00:30", "01:00"]
    table["arrivals"] = [chance.choice([0, 2, 9, 16]) for _ in range(5)] + [1]
    found = queuectl.staff(table, **asked)
    counts, steady = found["workers"], found["workers_steady"]
    assert steady == queuectl.staff(table, carry_over=False, **asked)["workers"]
    assert all(holds(table, counts, asked))
    for n, row in enumerate(found):
        assert counts[n] >= steady[n]
        if counts[n] > steady[n] and row["status"] == "optimal" and table["arrivals"][n]:
            fewer = [*counts[:n], counts[n] - 1, *steady[n + 1 :]]
            assert not holds(table, fewer, asked)[n]


def test_evaluate_gives_the_figures_that_staff_claims():
    hours = {"date": ["2027-03-01"] * 2 + ["2027-03-02"] * 2, "time": ["00:00", "12:00"] * 2}
    found = queuectl.staff(hours | {"arrivals": [9, 90, 5, 5]}, **ASKED | {"service_time": "2h"})
    measured = queuectl.evaluate(found, target_time="20s")
    assert found["workers"][2] > found["workers_steady"][2]
    for name in ("service_level", "wq", "occupancy", "measured_in"):
        assert measured[name] == pytest.approx(found[name])


def test_rows_keep_their_order_and_each_queue_has_its_own():
    rows = [
        {"queue": queue, "time": time, "arrivals": calls}
        for queue, counts in (("A", DROP["arrivals"]), ("B", [10] * 4))
        for time, calls in zip(TIMES, counts, strict=True)
    ]
    in_order = queuectl.staff(rows, **ASKED)
    places = [7, 2, 0, 5, 3, 4, 1, 6]
    shuffled = queuectl.staff([rows[n] for n in places], **ASKED)
    assert in_order["workers"][:4] == [36, 36, 24, 10]
    assert shuffled["workers"] == [in_order["workers"][n] for n in places]


def test_a_row_that_follows_none_and_that_none_follows_is_steady():
    table = {"time": ["09:00", "09:30", "12:00"], "arrivals": [60, 10, 10], "workers": [36, 8, 8]}
    found = queuectl.evaluate(table, service_time="15m", target_time="20s")
    assert found["measured_in"] == ["carried-over day", "carried-over day", "steady state"]
    assert found["service_level"][1] < 0.1 < 0.8 < found["service_level"][2]


def test_a_time_that_is_listed_twice_is_taken_for_another_queue():
    twice = {"time": [t for t in TIMES for _ in "AB"], "arrivals": [60, 10, 60, 10, 10, 10, 10, 10]}
    found = queuectl.staff(twice, **ASKED)
    assert found["workers"][::2] == [36, 36, 24, 10]
    assert "is listed before" in found.notes[-1]


def test_rows_with_no_times_are_carried_only_on_request():
    table = {"arrivals": DROP["arrivals"], "interval": ["30m"] * 4}
    assert queuectl.staff(table, **ASKED)["workers"] == [36, 36, 8, 8]
    assert queuectl.staff(table, carry_over=True, **ASKED)["workers"] == [36, 36, 24, 10]


def test_a_given_rule_is_measured_in_each_row_alone():
    table = {"time": TIMES[:2], "arrivals": [2, 2], "workers": [2, 2]}
    found = queuectl.evaluate(table, service_time="4m", call_at="1 3", release_at="0 1")
    assert found["measured_in"] == ["steady state"] * 2


def test_a_day_that_is_too_large_names_the_way_out(monkeypatch):
    monkeypatch.setattr(day, "MOST_STATES", 10)
    with pytest.warns(UserWarning, match="4 of 4 rows .* --no-carry-over takes each row alone"):
        assert queuectl.staff(DROP, **ASKED)["workers"] == [None] * 4


def test_what_only_a_real_day_has_cannot_go_with_the_steady_state():
    with pytest.raises(InputError, match="cannot go with --per"):
        queuectl.plan(DROP | {"workers": [9] * 4}, per="day", carry_over=False, **ASKED)


@pytest.mark.parametrize("kept", [0, 1, 3, 5])
def test_a_resumed_run_has_the_rows_of_a_whole_one(kept, cli, save, tmp_path):
    rows = [
        f"2027-03-0{day},{time},{60 - 16 * n}" for day in (1, 2) for n, time in enumerate(TIMES)
    ]
    path = tmp_path / "out.csv"
    forecast = save("\n".join(["date,time,arrivals", *rows]))
    command = "staff --service-time 15m --service-level 80/20s", forecast, "--resume --output", path
    cli(*command)
    whole = path.read_text()
    path.write_text("".join(whole.splitlines(True)[: kept + 1]))
    cli(*command)
    for name in ("name", "workers", "service_level"):
        assert [e[name] for e in csv_rows(path.read_text())] == [e[name] for e in csv_rows(whole)]


def test_steady_rows_are_not_resumed_as_carried_ones(cli, save, tmp_path):
    forecast = save("time,arrivals\n09:00,60\n09:30,10\n")
    command = "staff --service-time 15m --service-level 80/20s --output", tmp_path / "o.csv"
    cli(*command, forecast, "--no-carry-over")
    assert "--no-carry-over" in refusal(*command, forecast, "--resume")


def test_rows_that_overlap_are_refused_unless_each_is_taken_alone():
    """Half hours' counts that were taken for hours' would get about half the people."""
    with pytest.raises(InputError, match=r"row 2: time: overlaps .* row 1; .*--no-carry-over"):
        queuectl.staff(DROP, interval="1h", **ASKED)
    alone = queuectl.staff(DROP, interval="1h", carry_over=False, **ASKED)
    assert alone["measured_in"] == ["steady state"] * 4
