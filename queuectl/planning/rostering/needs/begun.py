"""The shifts of a kept roster that began before the needs do. That time is the past.

Their people keep their start, and the breaks that they have had. They may still stay on for longer
or leave sooner, on any shift with that start, and their other breaks may move. With `--as-of`, they
may not.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from queuectl.model.roster import Assignment, RosterProblem
from queuectl.model.shifts import Break, Breaks, Shift
from queuectl.planning.shifts.expanding import break_orders


def ways_to_go_on(asked: RosterProblem, offered: Sequence[Shift], step: int) -> list[Shift]:
    """The first day's shifts that are open to those who have begun one, each with its `holders`."""
    shifts, holders = dict[object, Shift](), defaultdict[object, set[str]](set)
    for each in asked.begun:
        for shift in islice(_ways(each, offered, asked.now, step), 1 if asked.as_of else None):
            key = shift.kind.name, shift.start, shift.length, tuple(shift.breaks)
            shifts.setdefault(key, shift)
            holders[key].add(each.person.name)
    return [replace(shift, holders=frozenset(holders[key])) for key, shift in shifts.items()]


def _ways(begun: Assignment, offered: Sequence[Shift], now: int, step: int) -> Iterator[Shift]:
    own, worked = begun.shift, now - begun.shift.start
    had = tuple((start, end) for start, end in begun.breaks if start < worked)
    as_it_stands = tuple(Break(end - start, (start,)) for start, end in begun.breaks)
    yield replace(own, breaks=as_it_stands, role="")
    if own.end < now:
        return
    orders = break_orders(own.kind.breaks, own.start, own.length, own.kind.every or step)
    others = (each for each in offered if each.start == own.start and each.end >= now)
    for shift in (*(replace(own, breaks=order, role="") for order in orders), *others):
        if (breaks := _breaks_after(had, shift, worked)) is not None:
            yield replace(shift, breaks=breaks)


def _breaks_after(had: Breaks, shift: Shift, worked: int) -> tuple[Break, ...] | None:
    """A shift's breaks, if it can start with those that were `had`, and the rest are to come."""
    breaks = [Break(end - start, (start,)) for start, end in had]
    if [each.length for each in shift.breaks[: len(had)]] != [each.length for each in breaks]:
        return None
    if had and had[-1][1] > shift.length:
        return None
    earliest = max(worked, had[-1][1]) if had else worked
    for length, starts in shift.breaks[len(had) :]:
        if not (left := tuple(time for time in starts if time >= earliest)):
            return None
        breaks.append(Break(length, left))
        earliest = left[0] + length
    return tuple(breaks)
