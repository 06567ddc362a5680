"""A person's rules as the kernel takes them, and the cheapest lines at some prices.

The table counts one sum, such as the weekly hours. Any other limit is *loose*: the beam keeps it or
pays for it, and a multiplier on it, which each call adjusts, steers the table toward lines that do.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from queuectl.backends.highs import bound_from_prices
from queuectl.backends.programme import Programme
from queuectl.clock import Clock
from queuectl.errors import TooLargeError
from queuectl.model.arrays import Counts, Floats
from queuectl.planning.rostering.columns import line_kernel
from queuectl.planning.rostering.columns.line_kernel import LooseLimits, Scaled, Tally
from queuectl.planning.rostering.problem import Lines, NumberedProblem
from queuectl.planning.rostering.rules.book import Rulebook
from queuectl.planning.rostering.rules.forms import Limit, Weekends
from queuectl.planning.rostering.stage import Stage

MOST_CELLS = 40_000_000  # of one table, at 4 bytes each


class CheapestLines(NamedTuple):
    """Lines that keep every hard rule, the cheapest first, and a cost that no such line beats.

    `penalties` are what each pays for the soft forms that it bends.
    """

    lines: Lines
    penalties: Floats
    bound: float


class Offers(NamedTuple):
    """A cost that no roster beats, and the cheapest lines of each person who was priced."""

    bound: float
    lines: Mapping[int, CheapestLines]


class Pricers:
    """A `Pricer` for each person. They share one table, so each thread needs its own."""

    def __init__(self, stage: Stage) -> None:
        self.rules, self.tuning = stage.rules, stage.tuning
        self._cells = np.zeros(0, np.int32)
        self._pricers: dict[int, Pricer] = {}

    def __getitem__(self, number: int) -> "Pricer":
        if number not in self._pricers:
            self._pricers[number] = Pricer(self, number)
        return self._pricers[number]

    def at(
        self,
        stage: Stage,
        demand: Programme,
        prices: Floats,
        sizes: Mapping[int, int],
        clock: Clock,
        effort: int = 1,
    ) -> Offers:
        """The offers at any prices on the demand's rows, of people who stand for `sizes` each."""
        earned, lines = stage.option_prices(prices), {}
        bound = bound_from_prices(demand, prices)
        for person, size in sizes.items():
            if not clock.remaining():
                return Offers(-math.inf, {})
            lines[person] = self[person].cheapest(stage.costs[person] - earned, effort)
            bound += size * lines[person].bound
        return Offers(bound, lines)

    def table(self, cells: int) -> Counts:
        """The shared table, with at least so many cells."""
        if len(self._cells) < cells:
            self._cells = np.zeros(cells, np.int32)
        return self._cells  # type: ignore[return-value]


class Pricer:
    """Finds one person's cheapest lines."""

    def __init__(self, shared: Pricers, number: int) -> None:
        self._shared, rules, problem = shared, shared.rules, shared.rules.problem
        self._tuning = shared.tuning
        self._graph, self._start = rules.graph(number)
        forms = rules.forms(number)
        limits = [form for form in forms if isinstance(form, Limit)]
        weekends = next((form for form in forms if isinstance(form, Weekends)), None)
        for counted in (limits, []):
            self._tally, kept = _tally(rules, counted, weekends)
            self._size = (int(self._tally.most.max()) + 1) * self._tally.weekend_places + 1
            self._cells = self._size * int(self._graph.first_states[-1])
            if self._cells <= MOST_CELLS:
                break
        else:
            raise TooLargeError(
                f"these rules are past the limit of {MOST_CELLS:,} states; "
                "roster fewer weeks at a time",
                place=problem.people[number].place,
            )
        loose = [limit for n, limit in enumerate(limits) if n not in kept]
        self._prices = np.array([rules.units(limit.price) for limit in loose])
        self._loose, self._no_limits = _loose(problem, loose), _loose(problem, [])
        is_soft = np.isfinite(self._prices)
        self._hard = self._loose._replace(
            least=np.where(is_soft, 0, self._loose.least),
            most=np.where(is_soft, self._loose.left[:, 0], self._loose.most),
        )
        self._soft_prices = np.where(is_soft, self._prices, 0)
        self._multipliers, self._steps, self._directions = np.zeros((3, len(loose)))
        self._steps += self._tuning.first_step
        daily = self._graph.arc_costs.max(initial=0) + np.nan_to_num(
            self._tally.weekend_price, posinf=0
        )
        self._most_bent = float(problem.days * daily + self._tally.end_costs.max(axis=1).sum())

    def cheapest(self, costs: Floats, effort: int = 1) -> CheapestLines:
        """The cheapest lines, at `costs` for each option: infinite for one that is not allowed."""
        problem, loose = self._shared.rules.problem, self._loose
        options = _cheapest_roles(problem, costs)
        costs, multipliers = costs[options], self._multipliers.copy()
        is_allowed = np.isfinite(costs)
        steered = costs + multipliers @ loose.amounts if multipliers.any() else costs
        dearest = float(np.abs(steered).max(initial=1e-9, where=is_allowed))
        scale = line_kernel.LARGEST_SUM / (dearest * problem.days + self._most_bent)
        whole = np.where(is_allowed, np.floor(steered * scale), line_kernel.NEVER).astype(np.intp)
        low, high = line_kernel.sum_bands(whole, problem.option_days, self._tally)
        if (low > high).any():
            return CheapestLines(problem.idle[:0], np.zeros(0), math.inf)
        call = Scaled(whole, scale, self._start, low, high)
        filled = self._shared.table(self._cells), self._size, self._graph, self._tally, call
        line_kernel.fill_table(*filled)
        width = effort * (self._tuning.loose_beam if len(multipliers) else self._tuning.narrow_beam)
        lines, spent, penalties, dropped = line_kernel.follow_table(*filled, self._hard, width)
        least, left_behind = spent / scale, dropped / scale
        if len(multipliers):
            sums = loose.amounts[:, lines].sum(axis=2).T
            beyond = np.maximum(np.maximum(loose.least - sums, sums - loose.most), 0)
            penalties = penalties + beyond @ self._soft_prices
            least += beyond @ self._soft_prices - sums @ multipliers
            # No multiplier is above its limit's price, so it adds no more than this to any line.
            left_behind -= float(multipliers @ np.where(multipliers > 0, loose.most, loose.least))
            typical = float(np.abs(costs).max(initial=0, where=is_allowed)) or 1.0
            self._steer(line_kernel.follow_table(*filled, self._no_limits, 1)[0], typical)
        bound = float(least.min(initial=left_behind if dropped < line_kernel.NEVER else math.inf))
        order = (costs[lines].sum(axis=1) + penalties).argsort(kind="stable")
        return CheapestLines(options[lines[order]], penalties[order], bound)

    def _steer(self, unlimited: Counts, dearest: float) -> None:
        """Move each multiplier against what the table's own cheapest line breaks."""
        loose, before = self._loose, self._multipliers
        used = loose.amounts[:, unlimited.ravel()].sum(axis=1)
        above = np.where(before < 0, loose.least, loose.most)
        below = np.where(before > 0, loose.most, loose.least)
        directions = (used > above).astype(float) - (used < below)
        turns = directions * self._directions
        factors = np.where(
            turns > 0, self._tuning.step_growth, np.where(turns < 0, self._tuning.step_decay, 1)
        )
        self._steps, self._directions = (
            np.clip(self._steps * factors, self._tuning.least_step, 1),
            directions,
        )
        after = before + directions * self._steps * dearest / loose.amounts.max(axis=1, initial=1)
        self._multipliers = np.where(after * before < 0, 0, after).clip(-self._prices, self._prices)


def _cheapest_roles(problem: NumberedProblem, costs: Floats) -> Counts:
    """Each option, but in the place of a shift's first copy, its cheapest one."""
    options, shifts, copies = np.arange(len(costs)), problem.off(0), problem.copies
    if copies > 1:
        options[:shifts:copies] += costs[:shifts].reshape(-1, copies).argmin(axis=1)
    return options


def _tally(
    rules: Rulebook, limits: Sequence[Limit], weekends: Weekends | None
) -> tuple[Tally, set[int]]:
    """The tally of the first limit's sum, and the places of all the limits that it keeps."""
    problem = rules.problem
    is_weekly = bool(limits) and limits[0].days in problem.weeks
    periods = problem.weeks if is_weekly else [range(problem.days)]
    units = [int(np.gcd.reduce(limit.amounts)) or 1 for limit in limits]
    is_counted = bool(limits) and limits[0].days in periods
    steps = limits[0].amounts // units[0] if is_counted else 0 * problem.option_days
    totals = np.arange(max(map(len, periods)) * steps.max() + 1)
    costs, kept = np.zeros((len(periods), len(totals))), set()
    for number, (limit, unit) in enumerate(zip(limits, units, strict=True)):
        if limit.days in periods and np.array_equal(limit.amounts, steps * unit):
            beyond = limit.beyond_at(totals * unit)
            price = np.where(beyond > 0, rules.units(limit.price), 0)
            costs[periods.index(limit.days)] += price * beyond
            kept.add(number)
    is_allowed = np.isfinite(costs)
    tally = Tally(
        steps,
        np.repeat(np.arange(len(periods)), list(map(len, periods))),
        least=np.where(is_allowed, totals, len(totals)).min(axis=1),
        most=np.where(is_allowed, totals, 0).max(axis=1),
        end_costs=np.where(is_allowed, costs, 0),
        weekend_places=weekends.most + 2 if weekends else 1,
        weekend_price=rules.units(weekends.price) if weekends else 0.0,
    )
    return tally, kept


def _loose(problem: NumberedProblem, limits: Sequence[Limit]) -> LooseLimits:
    amounts = np.zeros((len(limits), len(problem.option_days)), np.intp)
    left = np.zeros((len(limits), problem.days + 1), np.intp)
    for row, daily, limit in zip(amounts, left, limits, strict=True):
        row[:] = limit.amounts * np.isin(problem.option_days, limit.days)
        np.maximum.at(daily, problem.option_days, row)
    left = np.ascontiguousarray(left[:, ::-1].cumsum(axis=1)[:, ::-1])
    least = np.array([limit.least for limit in limits], np.intp)
    most = np.minimum([limit.most for limit in limits], np.maximum(left[:, 0], least))
    return LooseLimits(amounts, least, most.astype(np.intp), left)
