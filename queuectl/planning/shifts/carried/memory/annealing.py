"""Finding plans where the queue lasts, by annealing on the tables.

The shifts are held to a budget just below the best plan's cost, and people are moved from one
*pattern* to another until no account lacks anything. That plan is then measured on the real day.
If it holds, the budget falls. If not, the accounts owe what the tables got wrong.
"""

import math
from collections import Counter
from itertools import islice

import numpy as np

from queuectl.model.arrays import Counts, Floats
from queuectl.model.durations import HOUR
from queuectl.planning.shifts.carried.memory import annealing_kernel as kernel
from queuectl.planning.shifts.carried.memory.tables import Tables
from queuectl.planning.shifts.carried.problem import Candidate, TeamProblem
from queuectl.planning.shifts.cover import Schedule
from queuectl.planning.shifts.search import TIE_HOURS

_MOVES_A_CALL = 1000
_MOST_AT_WORK = 4000  # more count as no more
_TINY = 1e-12  # smaller entries of the tables are dropped, since their products would be denormal
_MARGIN = 1e-5  # in an account that has failed, for the tables' single precision


class ShiftAnnealer:
    """One plan that is being changed, from a `start`, among the sizes around a `centre`."""

    def __init__(
        self, problem: TeamProblem, tables: Tables, centre: Counts, start: Schedule, seed: int
    ) -> None:
        self._problem, self._chance = problem, np.random.default_rng(seed)
        cover, self._firsts = problem.search.cover, [team.start for team in problem.teams]
        people = Counter(cover.people_entries(start))
        self._entries = list(dict.fromkeys([*people, *self._some_ways()]))
        self._day = _day_of(problem, tables, centre)
        self._patterns = self._patterns_of()
        counts = np.zeros(len(self._patterns.costs), np.int64)
        counts[: len(people)] = list(people.values())
        teams, slots = self._day.accounts.shape
        rooms = np.zeros((2, teams + 1, *tables.first_rooms.shape), np.float32)
        rooms[:, 0] = tables.first_rooms
        kept = np.zeros(teams, np.int64) if problem.apart is None else problem.apart.copy()
        self._owed = np.array([*[0.0] * len(problem.conditions.all), *_hours_owed(problem)])
        self._state = kernel.State(
            counts,
            np.bincount(self._patterns.kinds, counts, len(self._patterns.limits)).astype(np.int64),
            cover.scheduled(start)[self._firsts],
            kept,
            rooms,
            np.zeros((2, teams, slots)),
            np.full((2, teams, 2), -1),
            np.zeros(len(self._owed) + 1),
        )
        self.best: Counts | None = None  # the teams of the last plan that held
        self._errors = np.zeros(len(self._owed) + 1)
        self._weights = self._weights_at(centre)

    def _some_ways(self) -> list[tuple[int, ...]]:
        """The ways to work each shift, or an equal sample of each one's if there are too many."""
        cover, chosen = self._problem.search.cover, []
        useful = [n for n in range(len(cover.shifts)) if self._problem.base.most[n]]
        if len(useful) > self._problem.tuning.memory.most_patterns:
            useful = self._chance.choice(
                useful, self._problem.tuning.memory.most_patterns, replace=False
            ).tolist()
        for number in useful:
            self._problem.clock.check()
            ways = list(islice(cover.ways_to_work(number), self._problem.tuning.memory.most_ways))
            picks = self._chance.permutation(len(ways))[
                : self._problem.tuning.memory.most_patterns // len(useful)
            ]
            chosen += [ways[n] for n in sorted(picks)]
        return chosen

    def _patterns_of(self) -> kernel.Patterns:
        """Separate teams have one more for each interval, which keeps a person in the back room."""
        problem, cover = self._problem, self._problem.search.cover
        work = np.zeros((len(self._entries), len(cover.intervals)), np.int64)
        for row, (shift, *breaks) in zip(work, self._entries, strict=True):
            row[cover.work_of(shift)] = 1
            for entry in breaks:
                row[cover.work_of(entry)] -= 1
        work = work[:, self._firsts]
        shifts = [entries[0] for entries in self._entries]
        may_keep = problem.apart is not None and any(problem.back_room_hours)
        keeping = np.eye(len(self._firsts), dtype=np.int64)[: None if may_keep else 0]
        work, kept = np.vstack((work, 0 * keeping)), np.vstack((0 * work, keeping))
        costs = np.append(np.array(problem.base.costs, float)[shifts], np.zeros(len(keeping)))
        kinds = np.append(cover.kinds[shifts], np.full(len(keeping), len(cover.limits)))
        limits = np.minimum(np.append(cover.limits, math.inf), 1e9).astype(np.int64)
        shape = np.hstack((work, kept)) * np.sqrt(np.tile(self._day.lengths, 2))
        sizes = (shape**2).sum(axis=1)
        distances = sizes[:, None] + sizes - 2 * shape @ shape.T
        distances += 1e-3 * self._chance.random(distances.shape)
        np.fill_diagonal(distances, np.inf)
        near = distances.argsort(axis=1)[
            :, : max(min(self._problem.tuning.memory.near_patterns, len(costs) - 1), 1)
        ]
        return kernel.Patterns(work, kept, costs, kinds, limits, np.ascontiguousarray(near))

    def _values_at(self, at_work: Counts, kept: Counts) -> Floats:
        state, is_new = self._state._replace(at_work=at_work, kept=kept), np.zeros(len(kept), bool)
        kernel.shortfall(self._day, state, np.append(self._owed, 0), 0 * self._owed, is_new)
        return state.values[:-1].copy()

    def _weights_at(self, centre: Counts) -> Floats:
        """For each account, the hours of work that would make up for 1 of it, near the centre."""
        conditions, lengths = self._problem.conditions.all, self._day.lengths
        low = np.clip(centre - 1, self._day.least, np.maximum(self._day.most - 1, self._day.least))
        fewer, more = (self._values_at(0 * low, -sizes) for sizes in (low, low + 1))
        calls = np.array([each.calls for each in conditions])
        targets = np.array([each.target.replace("floor", "service_level") for each in conditions])
        gained, weights = np.abs(more - fewer)[: len(calls)] * calls, np.ones(len(self._owed))
        for target in set(targets):
            own = np.flatnonzero(targets == target)
            hours = sum(lengths[self._problem.teams_in(conditions[n].window)].sum() for n in own)
            weights[own] = calls[own] * hours / max(gained[own].sum(), 1e-3 * calls[own].sum())
        return weights

    def cool(self, moves: int) -> None:
        """Anneal from hot to cold in this many moves. Each plan that holds goes to the search."""
        problem, search = self._problem, self._problem.search
        calls = max(moves // _MOVES_A_CALL, 2)
        for temperature in np.geomspace(
            self._problem.tuning.memory.hottest, self._problem.tuning.memory.coldest, calls
        ).tolist():
            lacks = 0.0
            while not (lacks or search.is_closed):
                problem.clock.check()
                budget = math.inf if search.best is None else search.best_in_units(problem.base) - 1
                owed = np.append(self._owed, 0) + self._errors
                lacks = kernel.anneal(
                    self._day, self._patterns, self._state, owed, self._weights, budget,
                    temperature, min(moves, _MOVES_A_CALL), int(self._chance.integers(1 << 31)),
                )  # fmt: skip
                if not lacks and not self._offer():
                    break

    def _offer(self) -> bool:
        """Whether the present plan holds on the real day."""
        problem, state, cover = self._problem, self._state, self._problem.search.cover
        schedule = np.zeros(cover.size, np.intp)
        for entries, count in zip(self._entries, state.counts.tolist(), strict=False):
            schedule[list(entries)] += count
        sizes = cover.on_duty(schedule)[self._firsts] - state.kept
        if problem.accept(Candidate(schedule, sizes)):
            self.best = sizes
            return True
        real = problem.at_best(sizes, sizes).tolist()
        if problem.duties:
            done = problem.back_room(problem.workers(sizes)) / HOUR
            real += [done[window].sum() - hours for window, hours, _ in problem.duties]
        claimed = self._values_at(state.at_work, state.kept)[: len(real)]
        self._errors[: len(real)] = np.maximum(claimed - real, 0) + _MARGIN * np.less(real, 0)
        return False


def _hours_owed(problem: TeamProblem) -> list[float]:
    """The duties' hours. Separate teams have one for each day, which takes no table."""
    if problem.apart is None:
        return [duty.hours for duty in problem.duties]
    return [hours - TIE_HOURS for hours in problem.back_room_hours]


def _day_of(problem: TeamProblem, tables: Tables, centre: Counts) -> kernel.TabledDay:
    teams, conditions = len(tables.teams), len(problem.conditions.all)
    owns = [_single_sizes(*t.bands, size) for t, size in zip(tables.teams, centre, strict=True)]
    sizes, outlooks = max(map(len, owns)), max(each.earlier.shape[1] for each in tables.teams)
    slots = max(len(each.gains) for each in tables.teams) + (problem.apart is not None)
    queues, states = tables.first_rooms.shape
    cover, (top, bottom) = problem.search.cover, problem.search.cover.present.as_integer_ratio()
    day = kernel.TabledDay(
        np.zeros(teams, np.int64),
        np.zeros(teams, np.int64),
        np.zeros((teams, sizes, queues, states, states), np.float32),
        np.zeros((teams, sizes, outlooks), np.int64),
        np.zeros((teams, sizes, outlooks, slots, states), np.float32),
        np.full((teams, slots), conditions + len(_hours_owed(problem))),
        np.zeros((teams, slots), np.int64),
        np.zeros((teams, slots)),
        np.zeros((teams, slots)),
        np.array([people * top // bottom for people in range(_MOST_AT_WORK)]),
        np.array([cover.hours[team].sum() for team in problem.teams]),
    )
    for number, (table, own) in enumerate(zip(tables.teams, owns, strict=True)):
        team, count, width = problem.teams[number], len(own), table.earlier.shape[1]
        day.least[number], day.most[number] = table.bands.least[[own[0], own[-1]]]
        onward = table.onward[:, own].swapaxes(0, 1)
        day.onward[number, :count] = np.where(onward > _TINY, onward, 0)
        day.earlier[number, :count, :width] = table.earlier[own]
        for slot, (account, gain) in enumerate(table.gains.items()):
            values = gain.values[own].swapaxes(1, 2)
            day.gains[number, :count, :width, slot] = np.where(abs(values) > _TINY, values, 0)
            day.accounts[number, slot], day.queues[number, slot] = account, gain.queue
            if account >= conditions:
                window = problem.duties[account - conditions].window
                day.hours[number, slot] = sum(cover.hours[n] for n in team if n in window)
        if problem.apart is not None:
            days = [team.start in each for each in problem.forecast.days]
            day.accounts[number, -1] = conditions + days.index(True)
            day.hours[number, -1], day.front_hours[number, -1] = day.lengths[number] * np.array(
                [1, -1]
            )
    return day


def _single_sizes(least: Counts, most: Counts, centre: int) -> Counts:
    """The bands in a row, around the centre's, that have one size each."""
    middle = max(int(least.searchsorted(centre, "right")) - 1, 0)
    wide = np.flatnonzero(least < most)
    return np.arange(
        wide[wide < middle].max(initial=-1) + 1, wide[wide > middle].min(initial=len(least))
    )
