"""Improving every person's mix of lines, and the prices, by the method of multipliers.

A row's price is its multiplier, less `stiffness` times the amount by which it is off. Each person
in turn moves weight from their dearest line to their cheapest, the demand's own variables follow,
and the multipliers drift toward the prices. A `habit` makes an option cheaper the more of it a
person already takes, which draws each mix toward a single line.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from queuectl.backends.compiled import compiled
from queuectl.model.arrays import Counts, Floats

_DRIFT = 0.2  # the share of the way to the prices that the multipliers go in a sweep
_MOVES = 2  # for each person in a sweep


class Mix(NamedTuple):
    """For each person, a few `lines` with their `costs` and `weights`, and each option's `share`.

    An empty place costs infinity. `ages` count the lines that were added since each was last used.
    """

    lines: NDArray[np.uint32]
    costs: Floats
    weights: Floats
    ages: Floats
    share: Floats


class Market(NamedTuple):
    """The demand's rows and variables. The last row is a spare one, that days off enter.

    A variable's `entries` of `rows` and `coefficients` run from its own to the next one's.
    """

    option_rows: NDArray[np.uint32]
    least: Floats
    most: Floats
    activity: Floats
    multipliers: Floats
    prices: Floats
    entries: Counts
    rows: Counts
    coefficients: Floats
    values: Floats
    costs: Floats
    highest: Floats


@compiled
def _move(
    mix: Mix, market: Market, person: int, source: int, target: int, weight: float, stiffness: float
) -> None:
    lines, share, spare = mix.lines[person], mix.share[person], len(market.prices) - 1
    option_rows, activity, prices = market.option_rows, market.activity, market.prices
    mix.weights[person, source] -= weight
    mix.weights[person, target] += weight
    for day in range(lines.shape[1]):
        old, new = lines[source, day], lines[target, day]
        if old != new:
            share[old] -= weight
            share[new] += weight
            activity[option_rows[old]] -= weight
            activity[option_rows[new]] += weight
            prices[option_rows[old]] += stiffness * weight
            prices[option_rows[new]] -= stiffness * weight
    prices[spare] = 0.0


@compiled
def improve_mix(mix: Mix, market: Market, person: int, stiffness: float, habit: float) -> None:
    """Move one person's weight, each time as far as is best."""
    lines, costs, weights = mix.lines[person], mix.costs[person], mix.weights[person]
    share, option_rows, prices = mix.share[person], market.option_rows, market.prices
    spare = len(prices) - 1
    for _ in range(_MOVES):
        source, target, dearest, cheapest = 0, 0, -np.inf, np.inf
        for place in range(len(costs)):
            cost = costs[place]
            if cost == np.inf:
                break
            for day in range(lines.shape[1]):
                option = lines[place, day]
                cost -= prices[option_rows[option]] + habit * share[option]
            if cost < cheapest:
                target, cheapest = place, cost
            if weights[place] > 0 and cost > dearest:
                source, dearest = place, cost
        if dearest <= cheapest:
            return
        curvature = 0.0
        for day in range(lines.shape[1]):
            old, new = lines[source, day], lines[target, day]
            if old != new:
                worked = int(option_rows[old] != spare) + int(option_rows[new] != spare)
                curvature += stiffness * worked - 2 * habit
        weight = weights[source]
        if curvature > 0:
            weight = min(weight, (dearest - cheapest) / curvature)
        _move(mix, market, person, source, target, weight, stiffness)


@compiled
def add_line(
    mix: Mix, market: Market, person: int, line: Counts, cost: float, stiffness: float
) -> None:
    """Add a line, in place of the one that has gone unused longest, or else the lightest."""
    lines, weights, ages = mix.lines[person], mix.weights[person], mix.ages[person]
    place = heaviest = 0
    for other in range(len(weights)):
        ages[other] = 0 if weights[other] > 0 else ages[other] + 1
        day = 0
        while day < len(line) and lines[other, day] == line[day]:
            day += 1
        if day == len(line) and mix.costs[person, other] < np.inf:
            return
        if ages[other] - weights[other] > ages[place] - weights[place]:
            place = other
        if weights[other] > weights[heaviest]:
            heaviest = other
    _move(mix, market, person, place, heaviest, weights[place], stiffness)
    for day in range(len(line)):
        lines[place, day] = line[day]
    mix.costs[person, place], ages[place] = cost, 0


@compiled
def sweep(mix: Mix, market: Market, stiffness: float, habit: float, count: int) -> None:
    """Improve everyone's mix, the demand's variables and the multipliers, `count` times."""
    _, least, most, activity, multipliers, prices = market[:6]
    entries, rows, coefficients, values, costs, highest = market[6:]
    for _ in range(count):
        for person in range(len(mix.costs)):
            improve_mix(mix, market, person, stiffness, habit)
        for variable in range(len(values)):
            gain, curvature = -costs[variable], 1e-12
            for entry in range(entries[variable], entries[variable + 1]):
                gain += coefficients[entry] * prices[rows[entry]]
                curvature += stiffness * coefficients[entry] ** 2
            value = min(max(values[variable] + gain / curvature, 0.0), highest[variable])
            change, values[variable] = value - values[variable], value
            for entry in range(entries[variable], entries[variable + 1]):
                activity[rows[entry]] += change * coefficients[entry]
                prices[rows[entry]] -= stiffness * change * coefficients[entry]
        for row in range(len(prices) - 1):
            wanted = activity[row] - multipliers[row] / stiffness
            prices[row] = stiffness * (min(max(wanted, least[row]), most[row]) - wanted)
            multipliers[row] += _DRIFT * (prices[row] - multipliers[row])
