"""One timeline across the roles of a table of required people, on which everyone is counted."""

import datetime
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from queuectl.model.forecast import Day, Interval
from queuectl.model.roles import role_held
from queuectl.model.shifts import Shift
from queuectl.planning.shifts.expanding import cut_for, shifts_during


class Slot(NamedTuple):
    """A time in which nothing changes, by the numbers of some intervals.

    One counts `everyone` on duty in it, and the `needs` are those that it lies in.
    """

    date: datetime.date
    everyone: int
    needs: list[int]


def slots_across_roles(
    days: Sequence[Day], shifts: Sequence[Shift]
) -> tuple[list[Interval], list[Slot]]:
    """An interval for everyone at each time that any role has a row for, and the slots.

    The new intervals are numbered after those of the days, and require nobody.
    """
    known = [(day, interval) for day in days for interval in day.intervals]
    edges = sorted({round(edge) for _, each in known for edge in (each.start or 0, each.end)})
    needs = defaultdict(list)
    for number, (_, each) in enumerate(known):
        if role_held(each.role):  # whoever holds a role can do so from the back room
            continue
        for place in range(
            bisect_left(edges, each.start or 0), bisect_left(edges, round(each.end))
        ):
            needs[place].append(number)

    def date_of(place: int) -> datetime.date:
        return min(date for number in needs[place] if (date := known[number][0].date))

    intervals, slots = list[Interval](), list[Slot]()
    for date, places in groupby(sorted(needs), date_of):
        parts = (known[needs[n][0]][1].part(edges[n], edges[n + 1]) for n in places)
        day = Day("", list(map(_for_everyone, parts)))
        for interval in cut_for(day, shifts_during(day, shifts).values()).intervals:
            place = bisect_right(edges, interval.start or 0) - 1
            slots.append(Slot(date, len(known) + len(intervals), needs[place]))
            intervals.append(interval)
    return intervals, slots


def _for_everyone(interval: Interval) -> Interval:
    return replace(interval, role="", required=0, minimum=0, under_cost=None, over_cost=None)
