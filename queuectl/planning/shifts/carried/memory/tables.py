"""What each team does to any room, at each band of its sizes.

An *account* is a condition or a duty, numbered in that order. A team's *gain* for a condition is
its share of the slack. For a duty it is less the hours that the team spends in front. Gains are
linear in the room at the team's start, so a day takes one product for each team.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from queuectl.model.arrays import Counts, Floats
from queuectl.model.durations import HOUR
from queuectl.planning.shifts.carried.memory.merging import Bands
from queuectl.planning.shifts.carried.memory.outlooks import Outlook, outlooks_of
from queuectl.planning.shifts.carried.problem import TeamDay
from queuectl.queueing.carried.chains import Chains
from queuectl.queueing.carried.day import CarriedQueue
from queuectl.queueing.carried.least_front import LeastFront
from queuectl.queueing.carried.totals import Totals


class Gain(NamedTuple):
    """What a team adds to an account in a `queue`, by band, number present and outlook.

    However the room is, a band gains at `most` so much.
    """

    queue: int
    values: Floats
    most: Floats


class TeamTable(NamedTuple):
    """One team's table. `gains` are by account, and `earlier` is as in its `Outlook`.

    For each queue and band, `onward` is the matrix that takes a room to the team's end.
    """

    bands: Bands
    onward: Floats
    gains: dict[int, Gain]
    earlier: Counts


def queues_of(problem: TeamDay) -> list[CarriedQueue]:
    """The queue at the surge, and then as forecast if that differs and has back-room work."""
    has_second = problem.duties and problem.goal.targets.surge
    return [problem.surged, *([problem.forecast] if has_second else [])]


class Tables:
    """The tables of all the `teams`, on the first `states` numbers present."""

    def __init__(
        self, problem: TeamDay, bands: Sequence[Bands], states: int, most_outlooks: int
    ) -> None:
        self._problem, self._bands, self.states = problem, bands, states
        self._queues = queues_of(problem)
        outlooks = outlooks_of(problem, bands, states, most_outlooks)
        self.teams = [self._table(number, each) for number, each in enumerate(outlooks)]

    @cached_property
    def first_rooms(self) -> Floats:
        """Each queue's room at the start."""
        rooms = np.zeros((len(self._queues), self.states))
        for room, queue in zip(rooms, self._queues, strict=True):
            present = queue.start.sum(axis=0)
            np.add.at(room, np.minimum(np.arange(len(present)), self.states - 1), present)
        return rooms

    @cached_property
    def _front(self) -> LeastFront:
        return LeastFront(self._problem.forecast, self._problem.max_occupancy)

    def _table(self, number: int, outlook: Outlook) -> TeamTable:
        problem, bands, conditions = self._problem, self._bands[number], self._problem.conditions
        onward = [np.eye(self.states)[None]] * len(self._queues)
        values: dict[int, Floats] = defaultdict(lambda: np.zeros(1))
        most: dict[int, Floats] = defaultdict(lambda: np.zeros(len(bands.least)))
        for at in problem.teams[number]:
            problem.clock.check()
            chains = [Chains(queue, at, *bands, self.states) for queue in self._queues]
            measures = [
                m @ c.measures().swapaxes(1, 2) for c, m in zip(chains, onward, strict=True)
            ]
            waiting, serving, blocked = np.split(measures[0], 3, axis=2)
            answered = none = np.zeros_like(waiting)
            if at in outlook.answered:
                answered = onward[0] @ outlook.answered.pop(at).swapaxes(1, 2)
            onward = [own.onward(rooms) for own, rooms in zip(chains, onward, strict=True)]
            if at == len(problem.surged) - 1:
                waiting = waiting + onward[0] @ self._after_close()[:, :, None]
            calls, gone = problem.surged.calls[at] + none, problem.surged.impatience[at] * waiting
            totals = Totals(calls, answered, blocked, gone, none, waiting, serving, none, none)
            shares = conditions.shares(totals, bands.most[:, None, None], None, np.array([at]))
            for account, share in zip(conditions.numbers[:, at].tolist(), shares, strict=True):
                if account < len(conditions.all):
                    values[account], most[account] = values[account] + share, np.full(1, np.inf)
            for account, duty in enumerate(problem.duties, len(conditions.all)):
                if at in duty.window:
                    serving = measures[-1][:, :, 1:2] / problem.max_occupancy
                    values[account] = values[account] - serving / HOUR
                    most[account] -= self._front.seconds(at, bands.least, 0.0) / HOUR
        last = len(self._queues) - 1
        gains = {n: Gain(last * (n >= len(conditions.all)), values[n], most[n]) for n in values}
        return TeamTable(bands, np.array(onward), gains, outlook.earlier)

    def _after_close(self) -> Floats:
        """For each band of the last team, the waiting that is left from each number present."""
        problem, waiting = self._problem, []
        fewest = np.array([each.least[0] for each in self._bands])
        sizes = np.array([each.most[-1] for each in self._bands])
        for least, most in zip(*self._bands[-1], strict=True):
            fewest[-1], sizes[-1] = least, most
            workers = problem.workers(sizes), problem.workers(fewest)
            waiting.append(problem.surged.waiting_after_close(*workers, self.states))
        return np.array(waiting)
