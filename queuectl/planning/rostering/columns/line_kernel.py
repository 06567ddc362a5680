"""One person's cheapest lines, by dynamic programming. It is compiled, so it has only arrays.

A backward pass fills a table with the least cost of the rest of the roster, for each state of the
rules' graph, each sum so far, and the weekends so far. Then a forward beam follows the table, and
keeps the *loose* limits that the table leaves out. Costs are whole numbers that were rounded down,
so the least is a true bound.
"""

from typing import NamedTuple

import numpy as np

from queuectl.backends.compiled import compiled, inner
from queuectl.model.arrays import Counts, Flags, Floats
from queuectl.planning.rostering.rules.graph import Graph

# The costs of a line add up to at most LARGEST_SUM, so sums with NEVER stay clear of real ones.
LARGEST_SUM, _REACHABLE, NEVER = 1 << 28, 1 << 29, 1 << 30


class Tally(NamedTuple):
    """The sums that the table counts: one of hours or shifts, and the weekends.

    Each option adds its `steps`, and the sum starts again from 0 in each of the days' `periods`.
    It ends a period from `least` to `most`, and pays that value's `end_costs`. `weekend_places` is
    1 with no limit, and else the limit plus 2. The last place is one too many: it costs the
    `weekend_price`, and leads back to the place before.
    """

    steps: Counts
    periods: Counts
    least: Counts
    most: Counts
    end_costs: Floats
    weekend_places: int
    weekend_price: float


class LooseLimits(NamedTuple):
    """A row of `amounts` for each limit, and the most that is `left` to add from each day on."""

    amounts: Counts
    least: Counts
    most: Counts
    left: Counts


class Scaled(NamedTuple):
    """One call's `costs` of the options, which were multiplied by the `scale`, and first state.

    Before each day, the sum so far lies from `low` to `high`.
    """

    costs: Counts
    scale: float
    start: int
    low: Counts
    high: Counts


@inner
def _resets(tally: Tally, day: int) -> bool:
    return bool(day in (0, len(tally.periods)) or tally.periods[day] != tally.periods[day - 1])


@inner
def _whole(cost: float, scale: float) -> int:
    return int(min(cost * scale, NEVER))


@compiled
def sum_bands(costs: Counts, option_days: Counts, tally: Tally) -> tuple[Counts, Counts]:
    """Before each day, the least and the most sum that the allowed options could still fit."""
    days = len(tally.periods)
    shortest, longest = np.full(days, NEVER), np.zeros(days, np.int64)
    low, high = np.zeros(days + 1, np.int64), np.zeros(days + 1, np.int64)
    for option, day in enumerate(option_days):
        if costs[option] < NEVER:
            shortest[day] = min(shortest[day], tally.steps[option])
            longest[day] = max(longest[day], tally.steps[option])
    for day in range(days):
        low[day + 1] = shortest[day] + (0 if _resets(tally, day) else low[day])
        high[day + 1] = longest[day] + (0 if _resets(tally, day) else high[day])
    least = most = 0
    for day in range(days - 1, -1, -1):
        if _resets(tally, day + 1):
            least, most = tally.least[tally.periods[day]], tally.most[tally.periods[day]]
        low[day + 1], high[day + 1] = max(low[day + 1], least), min(high[day + 1], most)
        least, most = least - longest[day], most - shortest[day]
    return low, high


@inner
def _lower(target: Counts, at: int, source: Counts, start: int, count: int, cost: int) -> None:
    """Unsigned places need no test for a negative index, so the loop takes vector instructions."""
    own, other, added = np.uint64(at), np.uint64(start), np.int32(cost)
    for step in range(count):
        n = np.uint64(step)
        target[own + n] = min(target[own + n], np.int32(source[other + n] + added))


@inner
def _clear(target: Counts, at: int, count: int) -> None:
    for step in range(count):
        target[np.uint64(at) + np.uint64(step)] = NEVER


@inner
def _reachable(graph: Graph, costs: Counts, start: int) -> tuple[Flags, Flags]:
    """The states that the allowed options can reach, and the gates."""
    is_reached = np.zeros(graph.first_states[-1], np.bool_)
    is_open = np.zeros(graph.first_gates[-1], np.bool_)
    is_reached[start] = True
    for day in range(len(graph.first_gates) - 1):
        for state in range(graph.first_states[day], graph.first_states[day + 1]):
            if is_reached[state]:
                for arc in range(graph.first_arcs[state], graph.first_arcs[state + 1]):
                    is_open[graph.arc_gates[arc]] = True
        for gate in range(graph.first_gates[day], graph.first_gates[day + 1]):
            if is_open[gate]:
                is_open[gate] = False
                for move in range(graph.first_moves[gate], graph.first_moves[gate + 1]):
                    if costs[graph.move_options[move]] < NEVER:
                        is_open[gate] = is_reached[graph.move_states[move]] = True
    return is_reached, is_open


@compiled
def fill_table(table: Counts, size: int, graph: Graph, tally: Tally, call: Scaled) -> None:
    """Each state has `size` cells of the `table`: the sum times `weekend_places`, plus weekends."""
    first_states, first_gates, first_arcs, first_moves, arc_gates, arc_costs = graph[:6]
    gate_weekends, move_options, move_states = graph[6:9]
    costs, scale, start, low, high = call
    days, places, steps = len(tally.periods), tally.weekend_places, tally.steps
    is_reached, is_open = _reachable(graph, costs, start)
    gates = np.empty((first_gates[1:] - first_gates[:-1]).max() * size, np.int32)
    for day in range(days - 1, -1, -1):
        has_weekends = gate_weekends[first_gates[day] : first_gates[day + 1]].any()
        if has_weekends or _resets(tally, day + 1):
            for state in range(first_states[day + 1], first_states[day + 2]):
                if is_reached[state]:
                    _end_day(table, state * size, tally, day, call)
        least, most = (0, 0) if _resets(tally, day) else (low[day], high[day])
        begin, count = least * places, (most + 1 - least) * places
        for gate in range(first_gates[day], first_gates[day + 1]):
            if is_open[gate]:
                own = (gate - first_gates[day]) * size
                _clear(gates, own + begin, count)
                for move in range(first_moves[gate], first_moves[gate + 1]):
                    cost, step = costs[move_options[move]], steps[move_options[move]]
                    if cost < NEVER:
                        first = max(least, low[day + 1] - step) * places
                        last = (min(most, high[day + 1] - step) + 1) * places
                        after = move_states[move] * size + step * places + gate_weekends[gate]
                        _lower(gates, own + first, table, after + first, last - first, cost)
        for state in range(first_states[day], first_states[day + 1]):
            if is_reached[state]:
                _clear(table, state * size + begin, count)
                for arc in range(first_arcs[state], first_arcs[state + 1]):
                    if is_open[arc_gates[arc]]:
                        own = (arc_gates[arc] - first_gates[day]) * size
                        cost = _whole(arc_costs[arc], scale)
                        _lower(table, state * size + begin, gates, own + begin, count, cost)


@inner
def _end_day(table: Counts, at: int, tally: Tally, day: int, call: Scaled) -> None:
    """Charge one state after a day for the end of a period, and for a weekend too many."""
    places, is_last = tally.weekend_places, day + 1 == len(tally.periods)
    price, has_ended = _whole(tally.weekend_price, call.scale), _resets(tally, day + 1)
    for total in range(call.high[day + 1], call.low[day + 1] - 1, -1):
        own = at + total * places
        if has_ended:
            cost = _whole(tally.end_costs[tally.periods[day], total], call.scale)
            for n in range(places):
                table[own + n] = min(cost + (0 if is_last else int(table[at + n])), NEVER)
        if places > 1:
            table[own + places - 1] = min(int(table[own + places - 2]) + price, NEVER)


@compiled
def follow_table(
    table: Counts,
    size: int,
    graph: Graph,
    tally: Tally,
    call: Scaled,
    loose: LooseLimits,
    width: int,
) -> tuple[Counts, Counts, Floats, int]:
    """Up to `width` lines, with their scaled costs and the exact price of what they bend.

    Last comes the least that any line which was left behind could cost.
    """
    _, _, first_arcs, first_moves, arc_gates, arc_costs, gate_weekends = graph[:7]
    move_options, move_states = graph[7:9]
    (costs, scale, start, low, high), (amounts, least, most, left) = call, loose
    days, places, limits = len(tally.periods), tally.weekend_places, len(least)
    # A label is a state, the sum, the weekends, and then the sum of each loose limit.
    labels = np.zeros((width, 3 + limits), np.int64)
    chosen = np.zeros((width, 3 + limits), np.int64)
    spent, count, dropped = np.zeros(width, np.int64), 1, NEVER
    labels[0, 0] = start
    parents, options = np.zeros((days, width), np.int64), np.zeros((days, width), np.int64)
    bent = np.zeros((days + 1, width))
    # A step's key is the least that its line could cost, times `room`, plus its number.
    room = width * graph.most_moves
    steps, keys, paid = np.empty((room, 6), np.int64), np.empty(room, np.int64), np.empty(room)
    for day in range(days):
        found, has_begun, has_ended = 0, _resets(tally, day), _resets(tally, day + 1)
        for label in range(count):
            state, before = labels[label, 0], 0 if has_begun else labels[label, 1]
            for arc in range(first_arcs[state], first_arcs[state + 1]):
                gate = arc_gates[arc]
                weekends = labels[label, 2] + gate_weekends[gate]
                for move in range(first_moves[gate], first_moves[gate + 1]):
                    option = move_options[move]
                    total = before + tally.steps[option]
                    may = costs[option] < NEVER and low[day + 1] <= total <= high[day + 1]
                    for n in range(limits if may else 0):
                        used = labels[label, 3 + n] + amounts[n, option]
                        may &= least[n] - left[n, day + 1] <= used <= most[n]
                    if not may:
                        continue
                    rest = table[move_states[move] * size + total * places + weekends]
                    if rest >= _REACHABLE:
                        continue
                    cost = spent[label] + costs[option] + _whole(arc_costs[arc], scale)
                    keys[found] = (cost + rest) * room + found
                    is_too_many = places > 1 and weekends == places - 1
                    weekend = tally.weekend_price if is_too_many else 0.0
                    ending = tally.end_costs[tally.periods[day], total] if has_ended else 0.0
                    paid[found] = bent[day, label] + arc_costs[arc] + weekend + ending
                    steps[found, 0], steps[found, 1] = move_states[move], total
                    steps[found, 2], steps[found, 3] = weekends - is_too_many, label
                    steps[found, 4] = option
                    steps[found, 5] = cost + _whole(weekend, scale) + _whole(ending, scale)
                    found += 1
        count = 0
        for node in range(found // 2 - 1, -1, -1):
            _sift_down(keys, node, found)
        for last in range(found - 1, -1, -1):
            total, step = divmod(keys[0], room)
            keys[0] = keys[last]
            _sift_down(keys, 0, last)
            if count == width:
                dropped = min(dropped, total)
                break
            label, option = steps[step, 3], steps[step, 4]
            for n in range(3 + limits):
                chosen[count, n] = (
                    steps[step, n] if n < 3 else labels[label, n] + amounts[n - 3, option]
                )
            if day == days - 1 or _is_new(chosen, count):
                parents[day, count], options[day, count] = label, option
                spent[count], bent[day + 1, count] = steps[step, 5], paid[step]
                count += 1
        labels, chosen = chosen, labels
    lines = np.empty((count, days), np.int64)
    for number in range(count):
        label = number
        for day in range(days - 1, -1, -1):
            lines[number, day], label = options[day, label], parents[day, label]
    return lines, spent[:count], bent[days, :count], dropped


@inner
def _is_new(labels: Counts, last: int) -> bool:
    for other in range(last):
        n = 0
        while n < labels.shape[1] and labels[other, n] == labels[last, n]:
            n += 1
        if n == labels.shape[1]:
            return False
    return True


@inner
def _sift_down(heap: Counts, place: int, size: int) -> None:
    """A beam needs only its first few steps in order, so they come from a heap, in place."""
    value = heap[place]
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and heap[child + 1] < heap[child]:
            child += 1
        if value <= heap[child]:
            break
        heap[place], place = heap[child], child
    heap[place] = value
