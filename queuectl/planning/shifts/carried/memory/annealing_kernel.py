"""The compiled loop of `annealing`: make a move, measure the teams it reaches, keep or undo it."""

import math
from typing import NamedTuple

import numpy as np

from queuectl.backends.compiled import compiled, inner
from queuectl.model.arrays import Counts, Floats

_NEGLIGIBLE = 1e-7  # a chance that is not passed on
_BELOW_THE_TABLE = 3.0  # what each hour counts that a team lacks to its least size
_SETTLED = 3e-6  # two rooms that differ by less than this in all are the same


class TabledDay(NamedTuple):
    """The tables of all the teams, padded to one shape, for the sizes from `least` to `most`.

    A team's gains are in slots, each with its account and its queue. An account's value also has
    `hours` for each person on duty, and `front_hours` for each one in front.
    """

    least: Counts
    most: Counts
    onward: Floats  # team, size, queue, number present before and after
    earlier: Counts  # team, size, outlook
    gains: Floats  # team, size, outlook, slot, number present
    accounts: Counts  # team, slot
    queues: Counts  # team, slot
    hours: Floats  # team, slot
    front_hours: Floats  # team, slot
    on_duty: Counts  # for each number of people at work
    lengths: Floats  # of each team, in hours


class Patterns(NamedTuple):
    """The ways to use one person: in which teams they are at `work`, or are `kept` in the back.

    Those of one of the `kinds` are at most its limit. `near` lists the most similar to each.
    """

    work: Counts
    kept: Counts
    costs: Floats
    kinds: Counts
    limits: Counts
    near: Counts


class State(NamedTuple):
    """The people on each pattern, and what follows from them.

    `rooms`, `gained` and `choices` (a size and an outlook) have the present plan's for each team,
    and then those of the move that is being tried.
    """

    counts: Counts
    of_kind: Counts
    at_work: Counts
    kept: Counts
    rooms: Floats
    gained: Floats
    choices: Counts
    values: Floats


@inner
def _change(patterns: Patterns, state: State, pattern: int, by: int) -> None:
    state.counts[pattern] += by
    state.of_kind[patterns.kinds[pattern]] += by
    for team in range(len(state.at_work)):
        state.at_work[team] += by * patterns.work[pattern, team]
        state.kept[team] += by * patterns.kept[pattern, team]


@inner
def _pass_on(room: Floats, matrix: Floats, then: Floats) -> None:
    for after in range(len(then)):
        then[after] = 0
    for before in range(len(room)):
        chance = room[before]
        if chance > _NEGLIGIBLE:
            row = matrix[before]
            for after in range(len(then)):
                then[after] += chance * row[after]


@inner
def _dot(first: Floats, second: Floats) -> float:
    total = np.float32(0)
    for n in range(len(first)):
        total += first[n] * second[n]
    return float(total)


@compiled
def shortfall(
    day: TabledDay, state: State, owed: Floats, weights: Floats, is_new: np.ndarray
) -> float:
    """What the accounts lack in all, in hours of work. It notes which teams have changed."""
    teams, rooms, values, lacks = len(day.least), state.rooms, state.values, 0.0
    old, new, outlook = state.choices[0], state.choices[1], 0
    for account in range(len(values)):
        values[account] = -owed[account]
    for team in range(teams - 1, -1, -1):
        on_duty = day.on_duty[min(state.at_work[team], len(day.on_duty) - 1)]
        size = on_duty - state.kept[team]
        lacks += _BELOW_THE_TABLE * max(day.least[team] - size, 0) * max(day.lengths[team], 1.0)
        place = min(max(size, day.least[team]), day.most[team]) - day.least[team]
        new[team, 0], new[team, 1], outlook = place, outlook, day.earlier[team, place, outlook]
        for slot in range(day.accounts.shape[1]):
            hours = on_duty * day.hours[team, slot] + size * day.front_hours[team, slot]
            values[day.accounts[team, slot]] += hours
    has_new_room = False
    for team in range(teams):
        place, outlook = new[team, 0], new[team, 1]
        is_new[team] = has_new_room or place != old[team, 0] or outlook != old[team, 1]
        side = int(is_new[team])
        if side:
            start = rooms[int(has_new_room), team]
            for slot in range(day.accounts.shape[1]):
                gains = day.gains[team, place, outlook, slot]
                state.gained[1, team, slot] = _dot(start[day.queues[team, slot]], gains)
            difference = 0.0
            for queue in range(rooms.shape[2]):
                then, was = rooms[1, team + 1, queue], rooms[0, team + 1, queue]
                _pass_on(start[queue], day.onward[team, place, queue], then)
                for present in range(len(then)):
                    difference += abs(then[present] - was[present])
            has_new_room = difference > _SETTLED
        for slot in range(day.accounts.shape[1]):
            values[day.accounts[team, slot]] += state.gained[side, team, slot]
    for account in range(len(weights)):
        lacks += weights[account] * max(-values[account], 0.0)
    return lacks


@inner
def _keep(state: State, is_new: np.ndarray) -> None:
    """The move that was measured last becomes the present plan."""
    for team in range(len(is_new)):
        if is_new[team]:
            for slot in range(state.gained.shape[2]):
                state.gained[0, team, slot] = state.gained[1, team, slot]
            for side in range(2):
                state.choices[0, team, side] = state.choices[1, team, side]
            for queue in range(state.rooms.shape[2]):
                then, was = state.rooms[1, team + 1, queue], state.rooms[0, team + 1, queue]
                for present in range(len(then)):
                    was[present] = then[present]


@inner
def _anyone(counts: Counts) -> int:
    """The pattern of a person who is drawn at random, or -1 if there is nobody."""
    left = np.random.random() * counts.sum()
    for pattern in range(len(counts)):
        left -= counts[pattern]
        if left < 0:
            return pattern
    return -1


@inner
def _near(patterns: Patterns, pattern: int) -> int:
    """One of the similar patterns, most likely one of the nearest."""
    return int(patterns.near[pattern, int(np.random.random() ** 2 * patterns.near.shape[1])])


@inner
def _move(patterns: Patterns, state: State, spare: float, changes: Counts) -> tuple[int, float]:
    """Make a random move. Returns how many `changes` it has, and the cost that is then to spare.

    It takes one or two people off, and puts a few on, mostly near where those were.
    """
    made, draw, count = 0, np.random.random(), len(patterns.costs)
    taken = 0 if draw < 0.05 else 1 if draw < 0.6 else 2
    while made < len(changes) - 4 and (made < taken or spare < 0):
        pattern = _anyone(state.counts)
        if made and np.random.random() < 0.7:
            for _ in range(8):
                other = _near(patterns, changes[0, 0])
                if state.counts[other]:
                    pattern = other
                    break
        if pattern < 0:
            break
        _change(patterns, state, pattern, -1)
        changes[made, 0], changes[made, 1] = pattern, -1
        made, spare = made + 1, spare + patterns.costs[pattern]
    taken, most = made, made + 1 if np.random.random() < 0.3 else max(made, 1)
    for _ in range(0 if np.random.random() < 0.03 else 12):
        added = made - taken
        pattern = np.random.randint(0, count)
        if taken and np.random.random() < 0.75:
            pattern = _near(patterns, changes[added % taken, 0])
        kind = patterns.kinds[pattern]
        if patterns.costs[pattern] <= spare and state.of_kind[kind] < patterns.limits[kind]:
            _change(patterns, state, pattern, 1)
            changes[made, 0], changes[made, 1] = pattern, 1
            made, spare = made + 1, spare - patterns.costs[pattern]
            if added + 1 == most and (spare < patterns.costs[pattern] or spare == 0):
                break
            if added + 1 > most or made == len(changes):
                break
    return made, spare


@compiled
def anneal(
    day: TabledDay,
    patterns: Patterns,
    state: State,
    owed: Floats,
    weights: Floats,
    budget: float,
    temperature: float,
    moves: int,
    seed: int,
) -> float:
    """Make some moves within the budget, or until nothing is lacking. Returns the shortfall."""
    np.random.seed(seed)
    is_new, changes = np.zeros(len(day.least), np.bool_), np.zeros((12, 2), np.int64)
    spare = budget
    for pattern in range(len(state.counts)):
        spare -= state.counts[pattern] * patterns.costs[pattern]
    lacks = shortfall(day, state, owed, weights, is_new)
    _keep(state, is_new)
    for _ in range(moves):
        if spare >= 0 and lacks == 0:
            return 0.0
        made, left = _move(patterns, state, spare, changes)
        tried = shortfall(day, state, owed, weights, is_new)
        if spare < 0 or tried <= lacks - temperature * math.log(1 - np.random.random()):
            _keep(state, is_new)
            lacks, spare = tried, left
        else:
            for change in range(made):
                _change(patterns, state, changes[change, 0], -changes[change, 1])
    return lacks if spare >= 0 else math.inf
