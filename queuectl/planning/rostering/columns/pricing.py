"""A person's rules as the kernel takes them, and the cheapest lines at some prices.

The table counts either weekly hours or total ones. Any other limit is *loose*: the beam keeps it,
and a multiplier on it, which each call adjusts, steers the table toward lines that do.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from queuectl.backends.highs import bound_from_prices
from queuectl.backends.programme import Programme
from queuectl.clock import Clock
from queuectl.errors import TooLargeError
from queuectl.model.arrays import Counts, Flags, Floats
from queuectl.model.people import Person
from queuectl.model.roster import SATURDAY
from queuectl.planning.rostering import rules
from queuectl.planning.rostering.columns import line_kernel
from queuectl.planning.rostering.columns.line_kernel import Contract, DayLayout, LooseLimits
from queuectl.planning.rostering.problem import NumberedProblem
from queuectl.planning.rostering.rules import Clash, Limit
from queuectl.planning.rostering.stage import Stage
from queuectl.planning.rostering.tuning import ROSTER

MOST_CELLS = 40_000_000  # of one table, at 4 bytes each


class CheapestLines(NamedTuple):
    """Lines that keep every rule, the cheapest first, and a cost that no such line beats."""

    lines: Counts
    bound: float


class Offers(NamedTuple):
    """A cost that no roster beats, and the cheapest lines of each person who was priced."""

    bound: float
    lines: Mapping[int, Counts]


class Pricers:
    """A `Pricer` for each person. They share one table, so each thread needs its own."""

    def __init__(self, stage: Stage) -> None:
        problem, clashes, days = stage.problem, stage.clashes, stage.problem.option_days
        self.problem = problem
        near = [each for each in clashes if days[each.later[0]] == days[each.earlier[0]] + 1]
        self.layout = _layout(problem, near)
        self.far_limits = [
            Limit(rule, shifts := np.append(earlier, later), np.ones(len(shifts), np.intp), most=1)
            for rule, earlier, later in clashes
            if days[later[0]] > days[earlier[0]] + 1
        ]
        self._cells = np.zeros(0, np.int32)
        self._pricers: dict[int, Pricer] = {}

    def __getitem__(self, number: int) -> "Pricer":
        if number not in self._pricers:
            self._pricers[number] = Pricer(self, self.problem.people[number])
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
        """At any prices on the demand's rows. `sizes` has how many people each one stands for."""
        earned, lines = stage.option_prices(prices), {}
        bound = bound_from_prices(demand, prices)
        for person, size in sizes.items():
            if not clock.remaining():
                return Offers(-math.inf, {})
            priced = self[person].cheapest(stage.costs[person] - earned, effort)
            lines[person], bound = priced.lines, bound + size * priced.bound
        return Offers(bound, lines)

    def table(self, shape: tuple[int, int, int]) -> Counts:
        """The shared cells, in this shape."""
        if len(self._cells) < math.prod(shape):
            self._cells = np.zeros(math.prod(shape), np.int32)
        return self._cells[: math.prod(shape)].reshape(shape)  # type: ignore[return-value]


def _layout(problem: NumberedProblem, clashes: Sequence[Clash]) -> DayLayout:
    out_class, in_class = np.zeros((2, len(problem.shifts)), np.intp)
    by_day: list[list[Clash]] = [[] for _ in range(problem.days)]
    for clash in clashes:
        by_day[problem.option_days[clash.later[0]]].append(clash)
    allowed = {}
    for day, own in enumerate(by_day):
        if own:
            before = _classes(problem.shifts_on(day - 1), [each.earlier for each in own], out_class)
            after = _classes(problem.shifts_on(day), [each.later for each in own], in_class)
            allowed[day] = ~(before @ after.T)
    shape = problem.days, out_class.max(initial=0) + 1, in_class.max(initial=0) + 1
    may_follow = np.ones(shape, bool)
    for day, pairs in allowed.items():
        may_follow[day, : pairs.shape[0], : pairs.shape[1]] = pairs
    weekdays = np.array([problem.date(day).weekday() for day in range(problem.days)])
    kinds = np.maximum(weekdays - SATURDAY + line_kernel.SATURDAY, line_kernel.WEEKDAY)
    return DayLayout(problem.day_starts, kinds, out_class, in_class, may_follow)


def _classes(shifts: Counts, sets: Sequence[Counts], numbers: Counts) -> Flags:
    """Give the same number to shifts that are in the same sets. Returns each number's sets."""
    members = np.column_stack([np.isin(shifts, each) for each in sets])
    distinct, inverse = np.unique(members, axis=0, return_inverse=True)
    numbers[shifts] = inverse.ravel()
    return np.asarray(distinct)


class Pricer:
    """For one person."""

    def __init__(self, shared: Pricers, person: Person) -> None:
        self._shared, problem = shared, shared.problem
        weekly = list(rules.weekly_limits(problem, person))
        total = list(rules.total_limits(problem, person))
        others = [*rules.kind_limits(problem, person), *shared.far_limits]
        for counted, loose in ((weekly or total, total if weekly else []), ([], weekly + total)):
            self._contract = _contract(problem, person, counted, by_week=counted is weekly)
            self._loose = _loose(problem, loose + others)
            if math.prod(self._shape) <= MOST_CELLS:
                break
        else:
            raise TooLargeError(
                f"these rules are past the limit of {MOST_CELLS:,} states; "
                "roster fewer weeks at a time",
                place=person.place,
            )
        self._no_limits = _loose(problem, [])
        self._multipliers, self._steps, self._directions = np.zeros((3, len(self._loose.least)))
        self._steps += ROSTER.first_step

    @property
    def _shape(self) -> tuple[int, int, int]:
        contract, classes = self._contract, self._shared.layout.may_follow.shape[1]
        cells = (int(contract.most.max()) + 1) * contract.weekend_places + 1
        return len(contract.resets) + 1, contract.min_off + classes * contract.longest_run, cells

    def cheapest(self, costs: Floats, effort: int = 1) -> CheapestLines:
        """`costs` are for each option, and infinite for one that is not allowed."""
        layout, contract, loose = self._shared.layout, self._contract, self._loose
        multipliers, is_allowed = self._multipliers.copy(), np.isfinite(costs)
        steered = costs + multipliers @ loose.amounts if multipliers.any() else costs
        dearest = float(np.abs(steered).max(initial=1e-9, where=is_allowed))
        scale = line_kernel.LARGEST_SUM / (dearest * len(contract.resets))
        whole = np.where(is_allowed, np.floor(steered * scale), line_kernel.NEVER).astype(np.intp)
        low, high = line_kernel.hour_bands(whole, layout, contract)
        if (low > high).any():
            return CheapestLines(np.zeros((0, len(contract.resets)), np.intp), math.inf)
        filled = self._shared.table(self._shape), whole, layout, contract, low, high
        line_kernel.fill_table(*filled)
        width = effort * (ROSTER.loose_beam if len(multipliers) else ROSTER.narrow_beam)
        lines, spent, dropped = line_kernel.follow_table(*filled, loose, width)
        own = costs[lines].sum(axis=1)
        # What the multipliers added to each line, and the most that they could add to any.
        added = steered[lines].sum(axis=1) - own
        most_added = float(multipliers @ np.where(multipliers > 0, loose.most, loose.least))
        bound = float((spent / scale - added).min(initial=math.inf))
        if dropped < line_kernel.NEVER:
            bound = min(bound, dropped / scale - most_added)
        if len(multipliers):
            typical = float(np.abs(costs).max(initial=0, where=is_allowed)) or 1.0
            self._steer(line_kernel.follow_table(*filled, self._no_limits, 1)[0], typical)
        return CheapestLines(lines[own.argsort(kind="stable")], bound)

    def _steer(self, unlimited: Counts, dearest: float) -> None:
        """Move each multiplier against what the table's own cheapest line breaks."""
        loose, before = self._loose, self._multipliers
        used = loose.amounts[:, unlimited.ravel()].sum(axis=1)
        above = np.where(before < 0, loose.least, loose.most)
        below = np.where(before > 0, loose.most, loose.least)
        directions = (used > above).astype(float) - (used < below)
        turns = directions * self._directions
        factors = np.where(turns > 0, ROSTER.step_growth, np.where(turns < 0, ROSTER.step_decay, 1))
        self._steps, self._directions = (
            np.clip(self._steps * factors, ROSTER.least_step, 1),
            directions,
        )
        after = before + directions * self._steps * dearest / loose.amounts.max(axis=1, initial=1)
        self._multipliers = np.where(after * before < 0, 0, after)


def _contract(
    problem: NumberedProblem, person: Person, limits: Sequence[Limit], *, by_week: bool
) -> Contract:
    days, seconds = problem.days, problem.paid_seconds
    unit = int(np.gcd.reduce(seconds, initial=0)) or 1
    steps = seconds // unit if limits else 0 * seconds
    resets, least, most = np.zeros(days, bool), np.zeros(days, np.intp), np.zeros(days, np.intp)
    for period in problem.weeks if by_week else [range(days)]:
        resets[period.start], most[period] = True, len(period) * steps.max(initial=0)
    for limit in limits:
        day = problem.option_days[limit.shifts[0]] if len(limit.shifts) else 0
        period = next(w for w in problem.weeks if day in w) if by_week else range(days)
        if len(limit.shifts):
            least[period] = np.maximum(least[period], math.ceil(limit.least / unit))
            most[period] = np.minimum(most[period], np.floor(limit.most / unit))
        elif limit.least:  # of a week with no shifts, which no line can meet
            least[:] = most + 1
    min_on = min(person.min_days_in_row or 1, days)
    has_max = person.max_days_in_row is not None and person.max_days_in_row < days
    max_on = (person.max_days_in_row or 0) if has_max else days + 1
    weekends = len(problem.weekends) if person.max_weekends is None else person.max_weekends
    return Contract(
        steps,
        resets,
        least,
        most,
        min_on,
        max_on,
        longest_run=max(max_on, 1) if has_max else min_on,
        min_off=min(person.min_days_off_in_row or 1, days),
        weekend_places=weekends + 2 if weekends < len(problem.weekends) else 1,
    )


def _loose(problem: NumberedProblem, limits: Sequence[Limit]) -> LooseLimits:
    amounts = np.zeros((len(limits), len(problem.option_days)), np.intp)
    left = np.zeros((len(limits), problem.days + 1), np.intp)
    for row, daily, limit in zip(amounts, left, limits, strict=True):
        row[limit.shifts] = limit.amounts
        np.maximum.at(daily, problem.option_days, row)
    left = np.ascontiguousarray(left[:, ::-1].cumsum(axis=1)[:, ::-1])
    least = np.array([limit.least for limit in limits], np.intp)
    most = np.minimum([limit.most for limit in limits], left[:, 0]).astype(np.intp)
    return LooseLimits(amounts, least, most, left)
