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
        ({"end": ""}, "end", "give an end or a length"),
        ({"start": "14:00", "end": "14:00"}, "end", "is the same as the start"),
        ({"end": "16:00..17:00", "length": "8h"}, "length", "either an end or a length"),
        ({"break": "12:00-13:00; 12:30-13:30"}, "break", "two breaks overlap"),
        ({"start": "8..10", "end": "4..6"}, "end", "'8..10 to 4..6' may mean the afternoon"),
        ({"start": "9", "end": "11..2"}, "end", "may mean the afternoon"),
        ({"start": "11..1", "end": "", "length": "4h"}, "start", "may mean the afternoon"),
        ({"start": "1:00..3:00", "end": "", "length": "2h"}, "start", "may mean the afternoon"),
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


HOURLY = {"time": [f"2027-03-01 {hour:02}:00" for hour in range(9, 17)], "required": 1}


def chosen(shifts, needs=HOURLY):
    [plan] = queuectl.plan(needs, 0, shifts)
    return [(each["start"], each["end"], each["break"], each["count"]) for each in plan.shifts]


@pytest.mark.parametrize(
    "cells",
    [
        {"start": 0.375, "end": "17:00"},
        {"start": "09:00", "hours": "8h"},
        {"start": "09:00", "end": "17:00", "hours": 8},
        {"hours": "9-5pm"},
        {"start": "09:00", "end": "15:00..17:00"},
        {"start": "8am..10am", "end": "4pm..6pm"},
        {"start": "7..10", "length": "8h"},
    ],
    ids=str,
)
def test_other_ways_to_write_nine_to_five(cells):
    assert chosen([{"name": "day"} | cells]) == [("09:00", "17:00", "", 1)]


@pytest.mark.parametrize("names", [("long", "short"), ("Day", "Lunch"), ("Dinner", "Day")], ids=str)
@pytest.mark.parametrize("marks", [("x", ""), ("1", "0"), ("yes", "no")], ids=str)
@pytest.mark.parametrize("corner", ["Shift", ""])
def test_a_matrix_with_times_along_its_top_whatever_its_shifts_are_called(
    corner, marks, names, save
):
    hours, (yes, no) = range(9, 17), marks
    rows = [
        [corner, *(f"{hour:02}:00" for hour in hours)],
        [names[0], *(no if hour == 12 else yes for hour in hours)],
        [names[1], *(yes if hour == 12 else no for hour in hours)],
    ]
    assert chosen(save("\n".join(map(",".join, rows)))) == [
        ("09:00", "17:00", "12:00-13:00", 1),
        ("12:00", "13:00", "", 1),
    ]


@pytest.mark.parametrize("names", [("Day", "Lunch"), ("Dinner", "Day")], ids=str)
@pytest.mark.parametrize("times", [("09:00,13:00", "13:00,17:00"), ("9am,1pm", "1pm,5pm")], ids=str)
def test_a_shift_whose_name_is_a_headers_word_is_no_header(names, times, save):
    rows = ["Shift,Start,End", *map(",".join, zip(names, times, strict=True))]
    assert chosen(save("\n".join(rows))) == [("09:00", "13:00", "", 1), ("13:00", "17:00", "", 1)]


def test_a_breaks_start_and_length_give_its_end():
    lunch = {"name": "lunch", "start": "12:00", "end": "13:00"}
    shifts = [DAY | {"break_start": "12:00", "break": "1h"}, lunch]
    assert chosen(shifts)[0] == ("09:00", "17:00", "12:00-13:00", 1)


def test_a_kinds_max_is_over_all_its_starts():
    halves = {"name": "half", "start": "09:00..13:00", "length": "4h", "cost": 1}
    costs = [queuectl.plan(HOURLY, 0, [halves | {"max": most}, DAY])[0].cost for most in (2, 1)]
    assert costs == [2, 8]
