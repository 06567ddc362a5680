"""Shifts and people as they are written, and what is said of those that cannot be read."""

import pytest

import queuectl
from queuectl import InputError

NEEDS = {"time": ["2027-03-01 09:00", "2027-03-01 13:00"], "required": 1}
DAY = {"name": "day", "start": "09:00", "end": "17:00"}


@pytest.mark.parametrize(
    ("cells", "field", "cause"),
    [
        ({"start": "soon"}, "start", "must be a time of day"),
        ({"start": "09:00..10:00..11:00"}, "start", "a window has two ends"),
        ({"end": "", "length": "30"}, "length", "needs a unit"),
        ({"end": "", "length": "25h"}, "length", "is longer than a day"),
        ({"end": "", "length": "6h..4h"}, "length", "ends before it starts"),
        ({"cost": 8, "hourly_cost": 1}, "cost", "is given together with hourly_cost"),
        ({"every": "10s"}, "every", "must be at least a minute"),
        ({"days": "Someday"}, "days", "must be days of the week"),
        ({"date": "2027-03-05..2027-03-01"}, "date", "must run forward"),
        ({"break_start": "12:00"}, "break", "needs both a start and an end"),
        ({"break": "12:30"}, "break", "must be a range of times"),
        ({"break": "5m; 5m; 5m; 5m; 5m"}, "break", "more than the limit of 4 breaks"),
        ({"paid_hours": 7}, "paid_hours", "the times and breaks give 8 hours"),
    ],
)
def test_a_shift_that_cannot_be_read(cells, field, cause):
    with pytest.raises(InputError, match=cause) as caught:
        queuectl.plan(NEEDS, 0, [DAY | cells])
    assert (caught.value.source, caught.value.row, caught.value.field) == ("shifts", 1, field)


@pytest.mark.parametrize(
    ("cells", "field", "cause"),
    [
        ({"shifts": "day=some"}, "shifts", "a limit is a whole number"),
        ({"shifts": "day day"}, "shifts", "is listed twice"),
        ({"wage": 10**13}, "wage", "is above the limit"),
        ({"max_hours": 10**7}, "max_hours", "is above the limit"),
    ],
)
def test_a_person_who_cannot_be_read(cells, field, cause):
    with pytest.raises(InputError, match=cause) as caught:
        queuectl.roster(NEEDS, [DAY], [{"name": "P1"}, {"name": "P2"} | cells])
    assert (caught.value.source, caught.value.row, caught.value.field) == ("people", 2, field)


def test_marks_for_weekdays_and_a_range_with_one_pm():
    shifts = [
        {"name": "weekend", "hours": "9am-5pm", "Mon": "", "Sat": "x"},
        {"name": "morning", "hours": "9am-1pm", "Mon": "x", "Sat": ""},
        {"name": "afternoon", "hours": "1-5pm", "Mon": "x", "Sat": ""},
    ]
    [plan] = queuectl.plan(NEEDS, 0, shifts)
    assert [(each["start"], each["end"], each["count"]) for each in plan.shifts] == [
        ("09:00", "13:00", 1),
        ("13:00", "17:00", 1),
    ]
