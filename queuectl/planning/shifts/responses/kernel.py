"""The slacks as people come and go, and what each way to work would save in penalties.

A condition's penalty is that of the augmented Lagrangian, plus a `weight` on each unit by which it
fails. Slacks count in units of about one shift's effect.
"""

from typing import NamedTuple

import numpy as np

from queuectl.backends.compiled import compiled, inner
from queuectl.model.arrays import Counts, Floats
from queuectl.planning.shifts.responses.measure import Effects

_STEEPEST = 2.5


class Ways(NamedTuple):
    """Each way to work one of the `options`, with its breaks placed.

    Its entries of `intervals` run from its own of the `firsts` to the next one's.
    """

    options: Counts
    firsts: Counts
    intervals: Counts


class State(NamedTuple):
    """The people `at_work`, of whom `on_duty_of` any number are on duty, and the `slacks` so.

    `gains` are what one more person would add, for each entry of the effects, times the one of the
    `factors` by which its loss has changed. `exponents` are their logarithms, with no limit.
    """

    at_work: Counts
    on_duty_of: Counts
    slacks: Floats
    gains: Floats
    factors: Floats
    exponents: Floats
    multipliers: Floats
    weights: Floats


@inner
def _change(effects: Effects, entry: int, offset: int) -> float:
    """Below the table it falls on in a straight line, and above it nothing more is gained."""
    changes, last = effects.changes, effects.changes.shape[1] - 1
    place = min(offset + last // 2, last)
    if place < 0:
        return float(changes[entry, 0] + place * (changes[entry, 1] - changes[entry, 0]))
    return float(changes[entry, place])


@inner
def _growth(exponent: float) -> float:
    """That of a loss, as a share of its size. No loss can grow faster and faster for long."""
    beyond = max(exponent - _STEEPEST, 0.0)
    return float(np.expm1(exponent - beyond) + beyond * np.exp(_STEEPEST))


@inner
def _set(effects: Effects, state: State, interval: int, before: int) -> None:
    """Take in an interval's people, where the slacks count an offset of `before` in it."""
    people = state.at_work[interval]
    now = state.on_duty_of[people] - effects.on_duty[interval]
    more = state.on_duty_of[people + 1] - effects.on_duty[interval]
    for entry in range(effects.firsts[interval], effects.firsts[interval + 1]):
        change = _change(effects, entry, now)
        step = change - _change(effects, entry, before)
        next_step = _change(effects, entry, more) - change
        condition = effects.conditions[entry]
        loss, size = effects.losses[entry], effects.sizes[entry]
        if loss:
            earlier = _growth(state.exponents[loss])
            state.exponents[loss] -= step / size
            state.factors[loss] = np.exp(min(state.exponents[loss], _STEEPEST))
            state.slacks[condition] += size * (earlier - _growth(state.exponents[loss]))
            state.gains[entry] = -size * np.expm1(-next_step / size)
        else:
            state.slacks[condition] += step
            state.gains[entry] = next_step


@compiled
def take_in(effects: Effects, state: State) -> None:
    """Make the slacks, which are the effects' own, those of the people at work."""
    for interval in range(len(state.at_work)):
        _set(effects, state, interval, 0)


@compiled
def put(effects: Effects, state: State, ways: Ways, taken: Counts, people: int) -> None:
    """Add so many people to each of some ways. A negative way is a day off."""
    for way in taken:
        if way >= 0:
            for interval in ways.intervals[ways.firsts[way] : ways.firsts[way + 1]]:
                before = state.on_duty_of[state.at_work[interval]] - effects.on_duty[interval]
                state.at_work[interval] += people
                _set(effects, state, interval, before)


@inner
def _penalty(state: State, condition: int, slack: float, stiffness: float) -> float:
    pull = max(state.multipliers[condition] - stiffness * slack, 0.0)
    return float(pull * pull / (2 * stiffness) + state.weights[condition] * max(-slack, 0.0))


@compiled
def price(
    effects: Effects,
    state: State,
    ways: Ways,
    stiffness: float,
    rewards: Floats,
    prices: Floats,
    best: Counts,
) -> None:
    """Price each option at the change in the penalties by its `best` way, less that way's reward.

    An option whose price is infinite is left out.
    """
    added = np.zeros(len(state.slacks))
    touched, is_open = np.empty(len(added), np.intp), np.isfinite(prices)
    is_touched = np.zeros(len(added), np.bool_)
    for way, option in enumerate(ways.options):
        if not is_open[option]:
            continue
        count = 0
        for place in range(ways.firsts[way], ways.firsts[way + 1]):
            interval = ways.intervals[place]
            for entry in range(effects.firsts[interval], effects.firsts[interval + 1]):
                condition = effects.conditions[entry]
                added[condition] += state.gains[entry] * state.factors[effects.losses[entry]]
                if not is_touched[condition]:
                    is_touched[condition], touched[count] = True, condition
                    count += 1
        total = -rewards[way]
        for condition in touched[:count]:
            slack = state.slacks[condition]
            total += _penalty(state, condition, slack + added[condition], stiffness)
            total -= _penalty(state, condition, slack, stiffness)
            added[condition], is_touched[condition] = 0.0, False
        if best[option] < 0 or total < prices[option]:
            prices[option], best[option] = total, way
