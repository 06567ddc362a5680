"""An error says where it is, to a program as well as to a reader."""

import pickle

import pytest

import queuectl
from queuectl import InputError
from tests.support import workbook

NEEDS = [{"date": "2027-03-01", "shift": "day", "required": 1}]
SHIFTS = [{"name": "day", "start": "09:00", "end": "17:00"}]
TIMES = {"interval": "1h", "service_time": "4m"}


def place_of(call):
    with pytest.raises(InputError) as caught:
        call()
    error, copy = caught.value, pickle.loads(pickle.dumps(caught.value))
    assert (str(copy), copy.source, copy.row) == (str(error), error.source, error.row)
    return error.source, error.row, error.field


def test_a_cell_of_a_file(save):
    path = save("calls\n4\nmany\n", "a, row 9: b.csv")
    assert place_of(lambda: queuectl.read(path, **TIMES)) == (str(path), 3, "arrivals")


def test_a_cell_of_a_sheet_under_another_header(save):
    path = save(workbook(["n"], [4], [5], [-1]), "day.xlsx")
    found = place_of(lambda: queuectl.read(path, columns={"arrivals": "n"}, **TIMES))
    assert found == (str(path), 4, "arrivals")


@pytest.mark.parametrize(
    ("call", "place"),
    [
        (lambda: queuectl.read("no-such-file.csv"), ("no-such-file.csv", None, None)),
        (lambda: queuectl.read({"calls": [4]}, interval="1h"), ("table", None, "service_time")),
        (lambda: queuectl.Instance(6, 3, -1, 3, 0), (None, None, "arrival_rate")),
        (lambda: queuectl.staff({"calls": [4]}, max_wait="x", **TIMES), (None, None, "max_wait")),
        (
            lambda: queuectl.roster(NEEDS, SHIFTS, [{"name": "A"}, {"name": "B", "wage": "low"}]),
            ("people", 2, "wage"),
        ),
        (
            lambda: queuectl.roster(NEEDS, [*SHIFTS, {"name": "x", "start": "noonish"}], [{}]),
            ("shifts", 2, "start"),
        ),
        (
            lambda: queuectl.plan({"time": ["09:00", "09:00"], "calls": 4, "workers": 1}, **TIMES),
            ("table", 2, "time"),
        ),
        (
            lambda: queuectl.forecast(
                {"time": ["2027-03-01 09:00", "2027-03-01 10:00"], "calls": 4}
            ),
            ("table", None, None),
        ),
    ],
)
def test_other_places(call, place):
    assert place_of(call) == place
