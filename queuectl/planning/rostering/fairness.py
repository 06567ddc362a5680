"""Among rosters that cost the same, sharing the hours and the burdens evenly.

A roster's unevenness is a sum of squares: of each person's hours and shifts of each kind, over the
size of their contract, and of their weekends and refused requests. It is least when the hours and
kinds are in proportion to the contracts, and the rest is equal.

Two people at a time swap their options on some days, which leaves every shift its people. Many such
swaps are tried at once, and the fairest that costs no more is made. One that is only as fair is
made too, since it may open the way to a better one.
"""

import numpy as np

from queuectl.clock import Clock
from queuectl.model.arrays import Counts, Flags, Floats
from queuectl.model.durations import HOUR
from queuectl.model.people import Person
from queuectl.planning.rostering.problem import Lines, NumberedProblem
from queuectl.planning.rostering.rules.forms import weekends_in
from queuectl.planning.rostering.stage import TIE, Stage


def shared_evenly(stage: Stage, lines: Lines, clock: Clock) -> Lines:
    """Lines with the same people on each shift, which cost no more and are at least as fair."""
    tuning = stage.tuning.fairness
    swaps, idle = _Swaps(stage, lines), 0
    patience = tuning.idle_swaps + tuning.idle_swaps_a_person * len(lines)
    while len(lines) > 1 and idle < patience and clock.remaining():
        idle = 0 if swaps.try_a_pair() else idle + 1
    return swaps.lines


def contract_sizes(problem: NumberedProblem) -> Floats:
    """Each person's contract as a share of the largest. With no limits, it is the largest."""
    shift_hours = problem.paid_seconds[: problem.off(0)].mean() / HOUR
    factors = {"hours": problem.days / 7, "total_hours": 1, "shifts": shift_hours}

    def hours(person: Person) -> float:
        for end, tightest in (("max", min), ("min", max)):
            limits = {name: getattr(person, f"{end}_{name}") for name in factors}
            if stated := [float(v) * factors[name] for name, v in limits.items() if v]:
                return float(tightest(stated))
        return 0.0

    sizes = np.array(list(map(hours, problem.people)))
    return np.where(sizes > 0, sizes / (sizes.max() or 1), 1.0)


class _Swaps:
    """A roster's `lines`, as they grow fairer."""

    def __init__(self, stage: Stage, lines: Lines) -> None:
        self._stage, self._problem, self.lines = stage, stage.problem, lines.copy()
        self._tuning = stage.tuning.fairness
        problem, self._chance = stage.problem, np.random.default_rng(0)
        self._sizes, self._costs = contract_sizes(problem), stage.line_costs(lines)
        self._hours = problem.paid_seconds / (problem.paid_seconds.max() or 1)
        self._refusals = np.zeros(stage.costs.shape, np.int8)
        for own, person in zip(self._refusals, problem.people, strict=True):
            for request in problem.requests_by_name[person.name]:
                own[problem.refusing(request)] += 1
        self._loads = np.array([self._loads_of(n, line[None])[0] for n, line in enumerate(lines)])
        self._spans = _spans(problem.days)
        self._wages = np.array([float(person.wage) for person in problem.people])

    def try_a_pair(self) -> bool:
        """Swap some days of two people, if that does no harm, and say whether it did good."""
        pair = self._pair()
        one, other = self.lines[pair]
        masks = self._masks()
        tried = np.where(masks, other, one), np.where(masks, one, other)
        costs = np.array(
            [self._stage.costs[n][own].sum(1) for n, own in zip(pair, tried, strict=True)]
        )
        most = self._costs[pair].sum() + TIE
        kept = np.flatnonzero((costs.sum(axis=0) <= most) & (tried[0] != one).any(axis=1))
        if not len(kept):
            return False
        loads = np.array([self._loads_of(n, own[kept]) for n, own in zip(pair, tried, strict=True)])
        gains = self._loads[pair].sum() - loads.sum(axis=(0, 2))
        order = np.argsort(-gains, kind="stable")[: (gains > -TIE).sum()]
        kept, costs = kept[order], costs[:, kept[order]]
        for row, number in enumerate(pair if len(kept) else ()):
            costs[row] += self._stage.rules.penalties(number, tried[row][kept])
        if not len(allowed := np.flatnonzero(costs.sum(axis=0) <= most)):
            return False
        is_fairer = bool(gains[order[allowed[0]]] > TIE)
        best = allowed[0] if is_fairer else self._chance.choice(allowed)
        self.lines[pair] = [own[kept[best]] for own in tried]
        self._costs[pair], self._loads[pair] = costs[:, best], loads[:, order[best]]
        return is_fairer

    def _pair(self) -> list[int]:
        """Mostly the two of a few people on one wage who differ most in some load."""
        chance, people = self._chance, np.arange(len(self.lines))
        alike = people[self._wages == chance.choice(self._wages)]
        is_aimed = len(alike) > 1 and chance.random() < self._tuning.aimed_share
        few = chance.permutation(alike if is_aimed else people)[
            : self._tuning.few if is_aimed else 2
        ]
        loads = self._loads[few] / self._sizes[few, None]
        ranked = few[loads[:, chance.integers(loads.shape[1])].argsort()]
        return [int(ranked[0]), int(ranked[-1])]

    def _masks(self) -> Flags:
        """The days of each swap: one span, or two."""
        size, spans = self._tuning.swaps_at_once, self._spans
        first, second = spans[self._chance.integers(len(spans), size=(2, size))]
        single = self._chance.integers(self._problem.days, size=(2, size // 2))  # they come first
        return np.vstack((first[: size // 2], spans[single[0]] | spans[single[1]], first ^ second))

    def _loads_of(self, number: int, lines: Lines) -> Floats:
        """For each line, this person's four parts of the unevenness."""
        problem, weight = self._problem, self._tuning.contract_weight / self._sizes[number]
        kinds = problem.kinds[lines]
        loads = (
            weight * self._hours[lines].sum(axis=1) ** 2,
            weight * _squared_counts(kinds),
            weekends_in(kinds >= 0, problem.weekends) ** 2,
            self._refusals[number][lines].sum(axis=1) ** 2,
        )
        return np.column_stack(loads)


def _squared_counts(kinds: Counts) -> Counts:
    """For each row, the sum of the squares of how often it has each kind."""
    present, places = np.unique(kinds, return_inverse=True)
    cells = places.reshape(kinds.shape) + len(present) * np.arange(len(kinds))[:, None]
    counts = np.bincount(cells.ravel(), minlength=len(kinds) * len(present))
    return np.asarray((counts.reshape(len(kinds), -1)[:, present >= 0] ** 2).sum(axis=1))


def _spans(days: int) -> Flags:
    """Each day alone, then each longer span up to a week, and then each that runs to the end."""
    numbers = np.arange(days)
    ahead = numbers - numbers[:, None]
    return np.vstack([(ahead >= 0) & (ahead < length) for length in (*range(1, 8), days)])
