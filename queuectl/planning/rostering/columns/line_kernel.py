"""One person's cheapest lines, by dynamic programming. It is compiled, so it has only arrays.

A backward pass fills a table with the least cost of the rest of the roster, for each day, state,
hours so far and weekends so far. A state is a run of days off, or a run of working days with the
class of its last shift. Then a forward beam follows the table, and keeps the *loose* limits that
the table leaves out. Costs are whole numbers that were rounded down, so the least is a true bound.
"""

from typing import NamedTuple

import numpy as np

from queuectl.backends.compiled import compiled
from queuectl.model.arrays import Counts, Flags

# The costs of a line add up to at most LARGEST_SUM, so sums with NEVER stay clear of real ones.
LARGEST_SUM, _REACHABLE, NEVER = 1 << 28, 1 << 29, 1 << 30
WEEKDAY, SATURDAY, SUNDAY = 0, 1, 2


class DayLayout(NamedTuple):
    """What is the same for everyone.

    Shifts of one day are in the same `out_class` if the same shifts may follow them, and in the
    same `in_class` if they may follow the same ones. `may_follow` is by the later day and the two.
    """

    day_starts: Counts
    day_kinds: Counts
    out_class: Counts
    in_class: Counts
    may_follow: Flags


class Contract(NamedTuple):
    """The rules that the table keeps.

    Each shift adds its `steps` of hours, which start again from 0 on each day that `resets`. Those
    of a day's period end between its `least` and `most`. Runs are counted up to `longest_run`.
    `weekend_places` is 1 with no limit, and else the limit plus 2, the last place being a wall.
    """

    steps: Counts
    resets: Flags
    least: Counts
    most: Counts
    min_on: int
    max_on: int
    longest_run: int
    min_off: int
    weekend_places: int


class LooseLimits(NamedTuple):
    """A row of `amounts` for each limit, and the most that is `left` to add from each day on."""

    amounts: Counts
    least: Counts
    most: Counts
    left: Counts


@compiled
def hour_bands(costs: Counts, layout: DayLayout, contract: Contract) -> tuple[Counts, Counts]:
    """Before each day, the least and the most hours that the allowed options could still fit."""
    days, shifts = len(contract.resets), len(contract.steps)
    shortest, longest = np.full(days, NEVER), np.zeros(days, np.int64)
    low, high = np.zeros(days + 1, np.int64), np.zeros(days + 1, np.int64)
    for day in range(days):
        if costs[shifts + day] < NEVER:
            shortest[day] = 0
        for shift in range(layout.day_starts[day], layout.day_starts[day + 1]):
            if costs[shift] < NEVER:
                shortest[day] = min(shortest[day], contract.steps[shift])
                longest[day] = max(longest[day], contract.steps[shift])
        low[day + 1] = shortest[day] + (0 if contract.resets[day] else low[day])
        high[day + 1] = longest[day] + (0 if contract.resets[day] else high[day])
    least = most = 0
    for day in range(days - 1, -1, -1):
        if day == days - 1 or contract.resets[day + 1]:
            least, most = contract.least[day], contract.most[day]
        low[day + 1], high[day + 1] = max(low[day + 1], least), min(high[day + 1], most)
        least, most = least - longest[day], most - shortest[day]
    return low, high


@compiled
def _lower(target: Counts, source: Counts, first: int, last: int, offset: int, cost: int) -> None:
    own, other, added = target[first:last], source[first + offset : last + offset], np.int32(cost)
    for n in range(last - first):
        own[n] = min(own[n], np.int32(other[n] + added))


@compiled
def _added_weekends(layout: DayLayout, contract: Contract, day: int) -> tuple[int, int]:
    """By working on a day: after a day off, and after a working day."""
    kind = layout.day_kinds[day] if contract.weekend_places > 1 else WEEKDAY
    return int(kind != WEEKDAY), int(kind == SATURDAY)


@compiled
def fill_table(
    table: Counts, costs: Counts, layout: DayLayout, contract: Contract, low: Counts, high: Counts
) -> None:
    """`table` is by day, state, and hours times `weekend_places` plus weekends."""
    days, shifts, places = len(contract.resets), len(contract.steps), contract.weekend_places
    min_off, runs = contract.min_off, contract.longest_run
    _, out_classes, in_classes = layout.may_follow.shape
    working = np.empty((in_classes, table.shape[2]), np.int32)
    table[days, :, low[days] * places : (high[days] + 1) * places] = 0
    if places > 1:
        table[days, :, places - 1 :: places] = NEVER
    for day in range(days - 1, -1, -1):
        least, most = (0, 0) if contract.resets[day] else (low[day], high[day])
        begin, end, here, after = least * places, (most + 1) * places, table[day], table[day + 1]
        off_cost = costs[shifts + day]
        off_begin = max(least, low[day + 1]) * places
        off_end = (min(most, high[day + 1]) + 1) * places if off_cost < NEVER else 0
        is_reached, is_open = np.zeros(out_classes, np.bool_), np.zeros(in_classes, np.bool_)
        for shift in range(layout.day_starts[max(day - 1, 0)], layout.day_starts[day]):
            is_reached[layout.out_class[shift]] |= costs[shift] < NEVER
        for run in range(runs + 1):
            is_open[:] = False
            weekend = _added_weekends(layout, contract, day)[1 if run else 0]
            for shift in range(layout.day_starts[day], layout.day_starts[day + 1]):
                if costs[shift] < NEVER and run < contract.max_on:
                    step, group = contract.steps[shift], layout.in_class[shift]
                    if not is_open[group]:
                        working[group, begin:end], is_open[group] = NEVER, True
                    state = min_off + layout.out_class[shift] * runs + min(run, runs - 1)
                    first = max(least, low[day + 1] - step) * places
                    last = (min(most, high[day + 1] - step) + 1) * places
                    offset = step * places + weekend
                    _lower(working[group], after[state], first, last, offset, costs[shift])
            for number in range(out_classes if run else min_off):
                if run and not is_reached[number]:
                    continue
                own = here[min_off + number * runs + run - 1 if run else number]
                own[begin:end] = NEVER
                if not run or run >= contract.min_on or run == day:
                    rested = after[0 if run else min(number + 1, min_off - 1)]
                    _lower(own, rested, off_begin, off_end, 0, off_cost)
                for group in range(in_classes):
                    may = layout.may_follow[day, number, group] if run else number == min_off - 1
                    if may and is_open[group]:
                        _lower(own, working[group], begin, end, 0, 0)
                if weekend:
                    own[begin + places - 1 : end : places] = NEVER
                if contract.resets[day]:
                    for n in range(max(low[day], 1) * places, (high[day] + 1) * places):
                        own[n] = own[n % places]


@compiled
def follow_table(
    table: Counts,
    costs: Counts,
    layout: DayLayout,
    contract: Contract,
    low: Counts,
    high: Counts,
    loose: LooseLimits,
    width: int,
) -> tuple[Counts, Counts, int]:
    """Up to `width` lines, their costs, and the least that any line left behind could cost."""
    days, shifts, places = len(contract.resets), len(contract.steps), contract.weekend_places
    min_off, runs, limits = contract.min_off, contract.longest_run, len(loose.least)
    # A label is a state, the hours, the weekends, and then the sum of each loose limit.
    labels = np.zeros((width, 3 + limits), np.int64)
    chosen = np.zeros((width, 3 + limits), np.int64)
    spent, count, dropped = np.zeros(width, np.int64), 1, NEVER
    labels[0, 0] = min_off - 1
    parents, options = np.zeros((days, width), np.int64), np.zeros((days, width), np.int64)
    # A move's key is the least that its line could cost, times `room`, plus its number.
    room = width * (np.diff(layout.day_starts).max() + 1)
    moves, totals = np.empty((room, 6), np.int64), np.empty(room, np.int64)
    amounts, least, most, left = loose
    day_starts, _, out_class, in_class, may_follow = layout
    steps = contract.steps
    for day in range(days):
        size, first, stop, rests = 0, day_starts[day], day_starts[day + 1], table[day + 1]
        is_reset = contract.resets[day]
        after_off, after_work = _added_weekends(layout, contract, day)
        for label in range(count):
            state = labels[label, 0]
            number, run = divmod(state - min_off, runs)
            run = 0 if state < min_off else run + 1
            for shift in range(first, stop + 1):
                option = shift if shift < stop else shifts + day
                hours, weekends = 0 if is_reset else labels[label, 1], labels[label, 2]
                if shift == stop:
                    may = not run or run >= contract.min_on or run == day
                    following = 0 if run else min(state + 1, min_off - 1)
                else:
                    may = may_follow[day, number, in_class[shift]] if run else state == min_off - 1
                    may &= run < contract.max_on
                    following = min_off + out_class[shift] * runs + min(run, runs - 1)
                    hours += steps[shift]
                    weekends += after_work if run else after_off
                if not (may and costs[option] < NEVER and low[day + 1] <= hours <= high[day + 1]):
                    continue
                rest = rests[following, hours * places + weekends]
                cost = spent[label] + costs[option]
                for n in range(limits):
                    used = labels[label, 3 + n] + amounts[n, option]
                    may &= least[n] - left[n, day + 1] <= used <= most[n]
                if may and rest < _REACHABLE:
                    moves[size, 0], moves[size, 1], moves[size, 2] = following, hours, weekends
                    moves[size, 3], moves[size, 4], moves[size, 5] = label, option, cost
                    totals[size] = (cost + rest) * room + size
                    size += 1
        count = 0
        for node in range(size // 2 - 1, -1, -1):
            _sift_down(totals, node, size)
        for last in range(size - 1, -1, -1):
            total, move = divmod(totals[0], room)
            totals[0] = totals[last]
            _sift_down(totals, 0, last)
            if count == width:
                dropped = min(dropped, total)
                break
            label, option = moves[move, 3], moves[move, 4]
            for n in range(3 + limits):
                chosen[count, n] = (
                    moves[move, n] if n < 3 else labels[label, n] + amounts[n - 3, option]
                )
            if day == days - 1 or _is_new(chosen, count):
                parents[day, count], options[day, count] = label, option
                spent[count] = moves[move, 5]
                count += 1
        labels, chosen = chosen, labels
    lines = np.empty((count, days), np.int64)
    for number in range(count):
        label = number
        for day in range(days - 1, -1, -1):
            lines[number, day], label = options[day, label], parents[day, label]
    return lines, spent[:count], dropped


@compiled
def _is_new(labels: Counts, last: int) -> bool:
    for other in range(last):
        n = 0
        while n < labels.shape[1] and labels[other, n] == labels[last, n]:
            n += 1
        if n == labels.shape[1]:
            return False
    return True


@compiled
def _sift_down(heap: Counts, place: int, size: int) -> None:
    """A beam needs only its first few moves in order, so they come from a heap, in place."""
    value = heap[place]
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and heap[child + 1] < heap[child]:
            child += 1
        if value <= heap[child]:
            break
        heap[place], place = heap[child], child
    heap[place] = value
