"""The simulated `Measure`. Its head counts have each team's intervals in turn."""

from collections.abc import Sequence
from itertools import accumulate, pairwise, product
from typing import NamedTuple

import numpy as np

from queuectl.backends.compiled import compiling_aside
from queuectl.clock import Clock
from queuectl.model.arrays import Counts, Floats
from queuectl.model.forecast import Interval, spans_of
from queuectl.model.goal import DayGoal
from queuectl.model.teams import Sharing
from queuectl.planning.sharing.opening import Means, Opening
from queuectl.planning.sharing.slopes import Slopes
from queuectl.planning.sharing.tuning import SampleSize, SharingTuning
from queuectl.planning.shifts.responses.measure import Effect, Effects, reach_of
from queuectl.queueing.carried.totals import Totals
from queuectl.threads import THREADS, on_threads

_BATCHES = 20  # whose means give the standard errors
_MOST_REMEMBERED = 200  # simulations of an opening
_CALLS_BETWEEN_CHECKS = 5_000_000  # of the clock
_JUDGING, _EFFECTS = 0, 1_000  # the numbers of samples; those for checks lie between


class Sample(NamedTuple):
    """So many days. Samples of different numbers have none in common."""

    number: int
    days: int


class Measured(NamedTuple):
    """An opening under one set of head counts, with an entry for each batch of days."""

    surged: Means
    usual: Means
    slacks: Floats


class SharedDays:
    """The queues' days, on the scale of a `grid`. Slacks are measured on the present `sample`.

    It is at first the search's own. A `check` is a larger one.
    """

    def __init__(
        self,
        sharing: Sharing,
        goal: DayGoal,
        grid: Sequence[Interval],
        tuning: SharingTuning,
        time_limit: float,
    ) -> None:
        self.sharing, self.goal, self.grid, self.tuning = sharing, goal, grid, tuning
        pauses = (after.start != before.end for before, after in pairwise(grid))
        spans = spans_of(accumulate(pauses, initial=0))
        self.openings = [Opening(sharing, goal, grid, span) for span in spans]
        self._slopes = [Slopes(opening, tuning) for opening in self.openings]
        self._time_limit, self._tabulations = time_limit, 0
        self._distrust = tuning.distrust
        self._surge = float(goal.targets.surge_factor)
        self._measured: dict[tuple[int, Sample, bytes], Measured] = {}
        self._most_margins: Floats | float = np.inf
        self.check_days = self._days(tuning.for_checking)
        self.sample = Sample(_JUDGING, self._days(tuning.for_judging))

    def _days(self, size: SampleSize, sets: int = 1) -> int:
        calls = sum(float(each.calls.sum()) for each in self.openings)
        return size.days(calls * sets, self._time_limit)

    def like(self, sharing: Sharing) -> "SharedDays":
        """The same days with other skills or another routing."""
        return SharedDays(sharing, self.goal, self.grid, self.tuning, self._time_limit)

    def check(self, number: int) -> Sample:
        """The days of a check, from number 1 on."""
        return Sample(number, self.check_days)

    def load_kernels(self, clock: Clock) -> None:
        """The first run compiles them, which counts against no time limit."""
        opening, chance = self.openings[0], np.random.default_rng(0)
        with compiling_aside(clock):
            opening.simulated(self.sets(0 * self.first_counts(clock), opening), 1, 0, chance)

    def sets(self, on_duty: Counts, opening: Opening) -> Counts:
        """Some head counts as the one set that an opening takes."""
        return on_duty.reshape(-1, len(self.grid)).T[None, opening.span]

    def _chance(self, sample: Sample, *keys: int) -> np.random.Generator:
        return np.random.Generator(np.random.SFC64([abs(self.sharing.seed), sample.number, *keys]))

    def measured(self, on_duty: Counts, sample: Sample, clock: Clock) -> list[Measured]:
        """Each opening on some days. One whose head counts are as before is not simulated again."""
        sets = [self.sets(on_duty, each) for each in self.openings]
        keys = [(number, sample, own.tobytes()) for number, own in enumerate(sets)]
        sizes = np.diff(np.linspace(0, sample.days, min(_BATCHES, sample.days) + 1).round())

        def batch(job: tuple[int, int]) -> tuple[Means, Means]:
            opening, own, days = self.openings[job[0]], sets[job[0]], int(sizes[job[1]])
            clock.check()
            usual = opening.simulated(own, days, 1, self._chance(sample, *job))
            if self._surge == 1:
                return usual, usual
            return opening.simulated(own, days, self._surge, self._chance(sample, *job)), usual

        if len(self._measured) > max(_MOST_REMEMBERED, 4 * len(keys)):
            self._measured.clear()
        for number in (number for number, key in enumerate(keys) if key not in self._measured):
            batches = on_threads(batch, product([number], range(len(sizes))))
            surged, usual = (_stacked(each) for each in zip(*batches, strict=True))
            opening, own = self.openings[number], sets[number].repeat(len(sizes), axis=0)
            slacks = opening.slacks(opening.parts(own, surged.totals, usual.totals))
            self._measured[keys[number]] = Measured(surged, usual, slacks)
        return [self._measured[key] for key in keys]

    def mean_slacks(self, on_duty: Counts, sample: Sample, clock: Clock) -> Floats:
        """Each condition's, with no margin."""
        batches = np.hstack([each.slacks for each in self.measured(on_duty, sample, clock)])
        return np.asarray(batches.mean(axis=0))

    def slacks(self, on_duty: Counts, clock: Clock) -> Floats:
        """Less a margin, so that a check on other days is likely to hold too."""
        batches = np.hstack([each.slacks for each in self.measured(on_duty, self.sample, clock)])
        error = batches.std(axis=0) * np.sqrt(self.sample.days / len(batches) / self.check_days)
        return np.asarray(
            batches.mean(axis=0) - np.minimum(self.tuning.margin * error, self._most_margins)
        )

    def excuse(self, on_duty: Counts, clock: Clock) -> None:
        """From now on, ask no more margin of a condition than these head counts leave it."""
        slacks = self.mean_slacks(on_duty, self.sample, clock)
        self._most_margins = np.where(slacks >= 0, slacks, np.inf)

    def trust_less(self) -> None:
        """From now on, effects promise less for a long step."""
        grown = self._distrust * self.tuning.distrust_growth
        self._distrust = min(grown, self.tuning.most_distrust)

    def first_counts(self, clock: Clock) -> Counts:
        """The square-root rule for each queue, spread evenly over its teams."""
        centre = self.openings[0].centre
        loads = np.vstack([each.loads for each in self.openings]) * self._surge
        people = loads + self.tuning.first_roots * np.sqrt(loads)
        shares = np.zeros((len(self.sharing.teams), loads.shape[1]))
        shares[centre.teams, centre.queues] = 1
        shares /= shares.sum(axis=0)
        # Rounding each team alone would leave the small queues with nobody.
        rounded = np.ceil((shares @ people.T).cumsum(axis=0) - 1e-9)
        return np.diff(rounded, axis=0, prepend=0).astype(np.intp).ravel()

    def effects(self, on_duty: Counts, clock: Clock) -> Effects:
        """Each team is tried with one more and one fewer all day, as shifts would give it."""
        self._tabulations += 1
        teams, slacks = len(self.sharing.teams), self.slacks(on_duty, clock)
        days = self._days(self.tuning.for_effects, 2 * teams + 1)
        steps = np.vstack((np.zeros(teams), np.eye(teams), -np.eye(teams))).astype(np.intp)
        effects, conditions, parts = list[Effect](), 0, 0  # those of the openings so far
        for number, (opening, slopes) in enumerate(zip(self.openings, self._slopes, strict=True)):
            sets = np.maximum(self.sets(on_duty, opening) + steps[:, None], 0)
            sample = Sample(_EFFECTS + self._tabulations, days)
            slopes.take_in(sets[0], self._mean_losses(number, sets, sample, clock))
            effects += (
                own._replace(
                    interval=team * len(self.grid) + opening.span[own.interval],
                    conditions=conditions + own.conditions,
                    losses=np.where(own.losses, parts + own.losses, 0),
                )
                for team, own in slopes.effects(reach_of(on_duty), self._distrust)
            )
            conditions += len(opening.conditions)
            parts += len(opening.part_conditions)
        return Effects.of(on_duty, slacks, effects)

    def _mean_losses(self, number: int, sets: Counts, sample: Sample, clock: Clock) -> Floats:
        """An opening's, under each set of head counts and on the same calls."""
        opening = self.openings[number]
        calls = opening.calls.sum() * len(sets) * sample.days
        count = min(THREADS * int(calls // _CALLS_BETWEEN_CHECKS // THREADS + 1), sample.days)

        def batch(key: int) -> Floats:
            clock.check()
            chance = self._chance(sample, number, key)
            totals = opening.simulated(sets, sample.days // count, self._surge, chance).totals
            return opening.losses(sets, totals)

        return np.asarray(np.mean(on_threads(batch, range(count)), axis=0))


def _stacked(batches: Sequence[Means]) -> Means:
    totals = Totals(*map(np.concatenate, zip(*(each.totals for each in batches), strict=True)))
    return Means(totals, np.concatenate([each.serving for each in batches]))
