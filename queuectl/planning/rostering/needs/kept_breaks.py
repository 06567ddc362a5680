"""Giving people the breaks that they had in an earlier roster, wherever that does no harm.

A programme places the breaks again, and keeps as many as it can. Where it has a choice, a stand-in
takes the breaks of whoever left the shift. Each interval that this harms gets a floor under its
people, until none is harmed.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from queuectl.backends.checked import find_solution
from queuectl.backends.programme import Programme
from queuectl.clock import side_clock
from queuectl.model.arrays import Counts
from queuectl.model.shifts import Breaks
from queuectl.planning.shifts.cover import Cover, Schedule

_MOST_ROUNDS, _SECONDS = 8, 2.0  # for each, even after the time limit
Way = tuple[int, Breaks]  # a shift's number, and one person's breaks in it


class EarlierBreaks(NamedTuple):
    """The breaks that were taken in one shift of the earlier roster."""

    own: Sequence[Breaks]  # of each of its people now; empty for one who is new to it
    vacated: Sequence[Breaks]  # of those who have left it


def keeping_breaks(
    cover: Cover,
    schedule: Schedule,
    earlier: Mapping[int, EarlierBreaks],
    floors_for: Callable[[Counts], Counts],
) -> dict[int, list[Breaks]]:
    """The breaks of each shift's people, in the order of their `earlier` ones.

    `floors_for` some head counts are the people that would undo their harm, and else 0.
    """
    wanted = {number: each.own for number, each in earlier.items()}
    vacated = Counter(
        entry
        for number, each in earlier.items()
        for breaks in each.vacated
        for entry in cover.break_entries_of(number, breaks)
    )
    ways = Counter((number, breaks) for number, own in wanted.items() for breaks in own if breaks)
    entries = {way: own for way in ways if (own := cover.entries_of(*way)) and len(own) > 1}
    floors = np.zeros(len(cover.intervals), np.intp)
    kept, others = Counter[Way](), cover.people(schedule)
    for _ in range(_MOST_ROUNDS if entries or vacated else 0):
        placed, counts = _placed_again(
            cover, schedule, {w: (e, ways[w]) for w, e in entries.items()}, vacated, floors
        )
        if placed is None:
            break
        if (needed := floors_for(on_duty := cover.on_duty(placed))).any():
            floors = np.maximum(floors, needed * (needed > on_duty))
            continue
        for way, count in counts.items():
            placed[list(entries[way])] -= count
        rest = cover.people(placed)
        if all(a[1] <= b[0] for _, breaks in rest for a, b in pairwise(breaks)):
            kept, others = counts, rest
        break
    return _handed_out(wanted, kept + others)


def _placed_again(
    cover: Cover,
    schedule: Schedule,
    ways: Mapping[Way, tuple[Sequence[int], int]],
    vacated: Counter[int],
    floors: Counts,
) -> tuple[Schedule | None, Counter[Way]]:
    """The same shifts, and how many people keep each of some ways: its entries, and its people.

    Filling all the `vacated` entries counts for less than keeping one person's breaks.
    """
    programme = Programme()
    for count in schedule[: len(cover.shifts)].tolist():
        programme.variable(count, least=count)
    on_duty = cover.completed(programme).on_duty
    for number in np.flatnonzero(floors).tolist():
        programme.require({on_duty[number]: 1}, int(floors[number]))
    keeping, takers = dict[Way, int](), defaultdict[int, dict[int, float]](dict)
    for way, (entries, people) in ways.items():
        keeping[way] = programme.variable(people, cost=-1 - vacated.total())
        for entry in entries:
            takers[entry][keeping[way]] = -1
    for entry, people in vacated.items():
        takers[entry][programme.variable(people, cost=-1)] = -1
    for entry, terms in takers.items():
        programme.require({entry: 1, **terms}, 0)
    with side_clock(_SECONDS) as clock:
        values = find_solution(programme, clock, _SECONDS)
    if values is None:
        return None, Counter()
    counts = Counter({way: round(values[variable]) for way, variable in keeping.items()})
    return np.array(values[: cover.size], np.intp), counts


def _handed_out(
    wanted: Mapping[int, Sequence[Breaks]], placed: Counter[Way]
) -> dict[int, list[Breaks]]:
    """Whoever can have the breaks that they want gets them first."""
    left, found = defaultdict(list), {}
    for number, breaks in sorted(placed.elements()):
        left[number].append(breaks)
    for number, own in wanted.items():
        free = left[number]
        same = [free.pop(free.index(each)) if each in free else None for each in own]
        found[number] = [free.pop(0) if each is None else each for each in same]
    return found
