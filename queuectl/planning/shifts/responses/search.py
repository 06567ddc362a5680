"""Rounds of best responses: tabulate, let the multipliers settle, mend what fails, and measure."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, chain, islice, product
from typing import NamedTuple, Protocol

import numpy as np
from scipy.sparse import csr_array

from queuectl.backends.compiled import compiling_aside
from queuectl.clock import Clock
from queuectl.model.arrays import Counts, Flags, Floats
from queuectl.model.shifts import Breaks
from queuectl.planning.shifts.cover import Cover, Schedule
from queuectl.planning.shifts.responses import kernel
from queuectl.planning.shifts.responses.measure import Effects, Measure
from queuectl.planning.shifts.responses.tuning import ResponseTuning

_WAYS_LISTED = 2_000  # of one shift, to draw from
_CROWDED = 1e6  # dear shifts, for passing a limit on several people together
_TIE, _KEEPING = 1e-9, 1.0  # rewards for keeping a shift; with the second, nobody moves but to mend
_SOFTEST = 1e-9  # a stiffness that leaves only the weights


class Crowd(NamedTuple):
    """Options on which at `most` so many people may be."""

    options: Sequence[int]
    most: int


class People(Protocol):
    """Those who respond. Each has one of the `lines`: an option for each day.

    The first options are the `workdays`, each of which is some of a cover's shifts. Any others are
    days off. No shift costs much more than `dear`.
    """

    lines: Counts
    workdays: Sequence[Sequence[int]]
    crowds: Sequence[Crowd]
    dear: float

    def in_turn(self, chance: np.random.Generator) -> Iterable[int]:
        """Those who respond in one sweep, in a random order."""

    def allowed(self, person: int) -> Flags:
        """The options that someone could take."""

    def breaks_before(self, person: int, shift: int) -> Breaks:
        """Those that someone had in that shift, if they had it in an earlier roster."""

    def respond(self, person: int, prices: Floats) -> None:
        """Give someone their cheapest line, where each option costs so much more."""


class Trial(NamedTuple):
    """Everyone's shifts and breaks, with the slacks that they were measured to have.

    It `is_forced` if the tables saw no way to mend it, so that people were piled on.
    """

    schedule: Schedule
    slacks: Floats
    is_forced: bool = False


class Saved(NamedTuple):
    """Where a search stood."""

    lines: Counts
    ways: Counts
    effects: Effects | None


class Responses:
    """The search. Whenever it gives a trial, the people's lines are those of that."""

    def __init__(
        self, cover: Cover, measure: Measure, people: People, tuning: ResponseTuning, seed: int = 0
    ) -> None:
        self._cover, self._measure, self._people, self._tuning = cover, measure, people, tuning
        self._chance = np.random.default_rng(seed)
        self._entries, self._ways = self._ways_to_work()
        count = len(people.allowed(0))
        first_ways = np.full(count, -1)
        first_ways[self._ways.options] = np.arange(len(self._entries))
        self._taken, ways = first_ways[people.lines], {e: n for n, e in enumerate(self._entries)}
        for place in zip(*np.nonzero(self._taken >= 0), strict=True):
            workday = people.workdays[people.lines[place]]
            own = (cover.entries_of(n, people.breaks_before(place[0], n)) or () for n in workday)
            self._taken[place] = ways.get(tuple(chain(*own)), self._taken[place])
        self._most = np.array([crowd.most for crowd in people.crowds])
        members = [(n, option) for n, crowd in enumerate(people.crowds) for option in crowd.options]
        places = np.array(members, np.intp).reshape(-1, 2).T
        self._crowds = csr_array((np.ones(len(members)), places), (len(self._most), count))
        self._multipliers = self._units = np.zeros(0)
        self._tabulated: Effects | None = None

    def _ways_to_work(self) -> tuple[list[tuple[int, ...]], kernel.Ways]:
        """Each way as entries of a schedule, and as the kernel takes them."""
        cover, most = self._cover, self._tuning.most_ways
        of_shifts = []
        for number in range(len(cover.shifts)):
            listed = list(islice(cover.ways_to_work(number), _WAYS_LISTED))
            of_shifts.append([listed[n] for n in self._chance.permutation(len(listed))[:most]])
        options, entries, worked = list[int](), list[tuple[int, ...]](), list[list[int]]()
        for option, workday in enumerate(self._people.workdays):
            for ways in islice(product(*(of_shifts[number] for number in workday)), most):
                on, off = (
                    {
                        n
                        for way in ways
                        for entry in way[part]
                        for n in cover.work_of(entry).tolist()
                    }
                    for part in (slice(1), slice(1, None))
                )
                options.append(option)
                entries.append(tuple(chain(*ways)))
                worked.append(sorted(on - off))
        firsts = list(accumulate(map(len, worked), initial=0))
        arrays = (np.array(each, np.intp) for each in (options, firsts, list(chain(*worked))))
        return entries, kernel.Ways(*arrays)

    @property
    def schedule(self) -> Schedule:
        """That of the people's present lines."""
        taken = self._taken[self._taken >= 0].tolist()
        entries = np.fromiter(chain(*(self._entries[way] for way in taken)), np.intp)
        return np.bincount(entries, minlength=self._cover.size)

    @property
    def on_duty(self) -> Counts:
        """Its head counts."""
        return self._cover.on_duty(self.schedule)

    @property
    def has_effects(self) -> bool:
        """Whether a round has begun, so that there is something to correct."""
        return self._tabulated is not None

    @property
    def prices(self) -> Floats:
        """What a unit of each condition's slack is worth, by the last multipliers."""
        return self._multipliers / self._units

    def saved(self) -> Saved:
        """Where it stands."""
        return Saved(self._people.lines.copy(), self._taken.copy(), self._tabulated)

    def restore(self, saved: Saved) -> None:
        """Go back there."""
        self._people.lines[:], self._taken[:], self._tabulated = saved

    def round(self, clock: Clock, *, only_mends: bool = False) -> Iterator[Trial]:
        """The trials of one round, which starts from new effects."""
        tuning, is_first = self._tuning, self._tabulated is None
        is_begun = not is_first or (only_mends and (self._taken >= 0).any())
        if is_first and is_begun:
            yield (trial := Trial(self.schedule, self._measure.slacks(self.on_duty, clock)))
            if (trial.slacks >= 0).all():
                return
        near = self.on_duty if is_begun else self._measure.first_counts(clock)
        self._look_from(self._measure.effects(near, clock), clock)
        damping = 0 if is_first else tuning.damping
        if not only_mends:
            with clock.phase(tuning.settling_share):
                self._settle(tuning.first_sweeps if is_first else tuning.sweeps, damping, clock)
        self._state.multipliers[:] = 0
        if self._mend(damping, clock):
            yield from self._trials(clock)
        else:
            yield self._forced_trial(clock)

    def corrected(self, clock: Clock) -> Iterator[Trial]:
        """The same for the lines as they stand, where the measure has changed."""
        assert self._tabulated is not None
        self._look_from(self._tabulated, clock)
        self._state.multipliers[:] = 0
        yield from self._trials(clock)

    def _forced_trial(self, clock: Clock) -> Trial:
        return Trial(self.schedule, self._measure.slacks(self.on_duty, clock), is_forced=True)

    def _trials(self, clock: Clock) -> Iterator[Trial]:
        """Measure, correct the slacks by that and mend, until a trial holds after one try to save.

        A condition that fails again is given a growing margin, since its table promises too much.
        """
        tuning, margins, has_held = self._tuning, np.zeros(len(self._units)), False
        for number in range(tuning.most_corrections + 1):
            slacks = self._measure.slacks(self.on_duty, clock)
            yield Trial(self.schedule, slacks)
            holds = bool((slacks >= 0).all())
            is_last = number == tuning.most_corrections
            if (holds and has_held) or is_last or len(slacks) != len(self._units):
                return
            has_held |= holds
            if number:
                margins[slacks < 0] = 2 * margins[slacks < 0] + tuning.first_margin
            self._state.slacks[:] = slacks / self._units - margins
            if not self._mend(tuning.saving_reward if holds else _KEEPING, clock):
                yield self._forced_trial(clock)
                return

    def _look_from(self, effects: Effects, clock: Clock) -> None:
        """Take new effects, in units of what one shift can do to each condition."""
        self._tabulated = effects
        middle, count = effects.changes.shape[1] // 2, len(effects.slacks)
        slopes = np.abs(effects.changes[:, [middle - 1, middle + 1]]).mean(axis=1)
        steepest = np.zeros(count)
        np.maximum.at(steepest, effects.conditions, slopes)
        longest = np.diff(self._ways.firsts).max(initial=1)
        units = np.minimum(np.bincount(effects.conditions, slopes, count), steepest * longest)
        self._units = np.where(units > 0, units, 1)
        own = self._units[effects.conditions]
        self._effects = effects._replace(
            changes=effects.changes / own[:, None], sizes=effects.sizes / own
        )
        if len(self._multipliers) != count:
            self._multipliers = np.zeros(count)
        at_work = self._cover.scheduled(self.schedule)
        most = len(self._people.lines) * len(self._people.lines[0]) + int(at_work.max()) + 2
        top, bottom = self._cover.present.as_integer_ratio()
        self._state = kernel.State(
            at_work,
            np.array([people * top // bottom for people in range(most)]),
            effects.slacks / self._units,
            np.zeros(len(effects.conditions)),
            np.ones(effects.losses.max(initial=0) + 1),
            np.zeros(effects.losses.max(initial=0) + 1),
            self._multipliers.copy(),
            np.full(count, self._tuning.first_weight * self._people.dear),
        )
        with compiling_aside(clock):
            kernel.take_in(self._effects, self._state)

    def _settle(self, sweeps: int, stay_reward: float, clock: Clock) -> None:
        """The method of multipliers, which ends near the conditions, on either side."""
        state, tuning, dear = self._state, self._tuning, self._people.dear
        for stiffness in dear * np.geomspace(*tuning.stiffness, sweeps):
            self._sweep(stiffness, stay_reward, clock)
            moved = state.multipliers - tuning.multiplier_step * stiffness * state.slacks
            state.multipliers[:] = moved.clip(0, tuning.most_multiplier * dear)
            self._multipliers = state.multipliers.copy()

    def _mend(self, stay_reward: float, clock: Clock) -> bool:
        """Whether it has come to where, by the tables, every condition holds.

        Each move makes the tables less true, so keeping a shift may earn a share of a dear one.
        """
        state, tuning = self._state, self._tuning
        for _ in range(tuning.mending_sweeps):
            has_saved = self._sweep(_SOFTEST, stay_reward, clock) and stay_reward < _KEEPING
            if not ((is_failing := state.slacks < 0).any() or has_saved):
                break
            # However near it is to holding, it must in the end be worth a shift.
            least = self._people.dear / -state.slacks[is_failing] / tuning.weight_growth**2
            grown = np.maximum(state.weights[is_failing], least) * tuning.weight_growth
            state.weights[is_failing] = np.minimum(grown, _CROWDED * self._people.dear)
        return bool((state.slacks >= 0).all())

    def _sweep(self, stiffness: float, stay_reward: float, clock: Clock) -> bool:
        """Let everyone respond once, and say whether any of them changed their options."""
        people, before = self._people, self._people.lines.copy()
        model = self._effects, self._state, self._ways
        with compiling_aside(clock):
            for person in people.in_turn(self._chance):
                clock.check()
                kernel.put(*model, taken := self._taken[person], -1)
                prices = np.where(people.allowed(person), 0.0, np.inf)
                best = np.full(len(prices), -1)
                # A break that moved for nothing could undo the last correction.
                rewards = np.zeros(len(self._entries) + 1)  # the last is that of a day off
                rewards[taken] = max(stay_reward, _TIE) * people.dear
                kernel.price(*model, stiffness, rewards, prices, best)
                people.respond(person, prices + self._crowding(person))
                self._taken[person] = best[people.lines[person]]
                kernel.put(*model, self._taken[person], 1)
        return bool((people.lines != before).any())

    def _crowding(self, person: int) -> Floats | float:
        """The price of each option that the others have filled."""
        if not len(self._most):
            return 0.0
        others = np.delete(self._people.lines, person, axis=0).ravel()
        is_full = self._crowds @ np.bincount(others, minlength=self._crowds.shape[1]) >= self._most
        return np.asarray(_CROWDED * self._people.dear * (is_full @ self._crowds))
