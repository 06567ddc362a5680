"""Queues that share their people, as a roster's needs. Each team is a role."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from queuectl.clock import Clock
from queuectl.model.arrays import Counts
from queuectl.model.durations import DAY
from queuectl.model.forecast import Day, Interval
from queuectl.model.roster import Assignment, RosterProblem
from queuectl.model.shifts import Shift
from queuectl.model.words import listing
from queuectl.planning.rostering.needs.base import Coverage, short_row
from queuectl.planning.rostering.needs.timeline import TimedNeeds
from queuectl.planning.rostering.ordering import Found, Searcher
from queuectl.planning.rostering.problem import Lines
from queuectl.planning.rostering.responding import NamedPeople
from queuectl.planning.rostering.stage import BestRoster, Demand
from queuectl.planning.rostering.tuning import RosterTuning
from queuectl.planning.sharing.figures import DayFigures, figures_of
from queuectl.planning.sharing.grid import from_first_midnight
from queuectl.planning.sharing.measure import SharedDays
from queuectl.planning.sharing.search import search_shared
from queuectl.planning.shifts.costs import Amounts, CostScale
from queuectl.planning.shifts.responses.search import Responses


class SharedNeeds(TimedNeeds):
    """The `Needs` of a forecast under `--share`. A roster is judged on days that no search saw."""

    def __init__(self, asked: RosterProblem, tuning: RosterTuning, time_limit: float) -> None:
        super().__init__(asked)
        assert asked.sharing is not None
        sharing = replace(asked.sharing, days=from_first_midnight(asked.sharing.days, self.first))
        grid = self.cover.intervals[: len(self.cover.intervals) // len(sharing.teams)]
        self._days = SharedDays(sharing, self.goal, grid, tuning.sharing, time_limit)
        self._unseen = self._days.check(2)

    def _cutting(self, day: Day, working: Sequence[Shift]) -> Iterable[Shift]:
        """All the teams have one grid."""
        return (each for each in working if each.start < day.closes and each.end > day.opens)

    def amounts(self, people: int) -> Amounts:
        """No prices, since a forecast has none."""
        return []

    def demand(self, people: int, scale: CostScale) -> Demand:
        """A demand with only the shifts' own limits. The kernels load before any clock starts."""
        self._days.load_kernels(Clock(math.inf))
        return self.bare_demand(people)[0]

    def search(self, searcher: Searcher, start: Lines, clock: Clock, *, is_trial: bool) -> Found:
        """The bound is that of the contracts alone."""
        bare = self.bare_demand(len(start))[0]
        legal = Found(start, BestRoster(searcher.stage(bare), start, 0).values, searcher.least)
        if not legal.values:  # some rule on several people together is broken
            with clock.share(searcher.tuning.shortfall_share):
                legal = searcher.cheapest(bare, start, clock, is_quick=True)
            if not legal.values:
                return legal
        people = NamedPeople(searcher, legal.lines)
        responses = Responses(self.cover, self._days, people, searcher.tuning.sharing.responses)
        self._unseen = search_shared(
            self._days,
            responses,
            lambda: searcher.cost_of(people.lines),
            lambda: searcher.is_closed(people.lines, searcher.least),
            clock,
            only_mends=bool(searcher.change_cost),
        )
        if not BestRoster(searcher.stage(bare), people.lines, 0).values:
            return replace(legal, scope=None)
        return Found(people.lines, responses.schedule.tolist(), searcher.least, scope=None)

    def floors_for(self, on_duty: Counts, before: Counts, clock: Clock) -> Counts:
        """A day that has come to fail gets all its people back."""
        floors, grid = 0 * before.reshape(-1, len(self._days.grid)), len(self._days.grid)
        with clock.extended(math.inf):
            measured = self._days.measured(on_duty, self._days.sample, clock)
        for opening, own in zip(self._days.openings, measured, strict=True):
            if (own.slacks.mean(axis=0) < 0).any():
                floors[:, opening.span] = before.reshape(-1, grid)[:, opening.span]
        return floors.ravel() * (floors.ravel() > on_duty).any()

    def coverage(self, assignments: Sequence[Assignment], clock: Clock) -> Coverage:
        """Each date as `plan --on-duty` would measure it."""
        figures = figures_of(self._days, self.on_duty(assignments), self._unseen, Clock(math.inf))
        dated = dict(zip(self.dates, figures, strict=False))
        days = {
            (date, ""): {
                "calls": own.calls,
                "service_level": own.mean("service_level"),
                "wait": own.mean("wq"),
                "back_room_hours": own.back_room_hours,
            }
            for date, own in dated.items()
        }
        failures = [
            f"on {date} {listing(own.failures)}" for date, own in dated.items() if own.failures
        ]
        short = [
            short_row(date, "", message=f) for date, own in dated.items() for f in own.failures
        ]
        queues = [{"date": str(date)} | row for date, own in dated.items() for row in own.queues]
        whole = DayFigures(queues)
        return Coverage(
            Fraction(0),
            [listing(failures, 2)] if failures else [],
            short=short,
            days=days,
            service_level=whole.mean("service_level"),
            back_room_hours=math.fsum(own.back_room_hours for own in figures),
            shared={
                "queues": queues,
                "teams": list(_team_rows(figures)),
                "levels": _levels(figures),
            },
        )


def _team_rows(figures: Sequence[DayFigures]) -> Iterator[dict[str, Any]]:
    """Over all the dates."""
    hours = defaultdict[str, dict[str, float]](lambda: defaultdict(float))
    for row in (row for own in figures for row in own.teams):
        hours[row["team"]][row["queue"]] += row["hours"]
    for team, uses in hours.items():
        for queue, own in uses.items():
            yield {"team": team, "queue": queue, "hours": own, "share": own / sum(uses.values())}


def _levels(figures: Sequence[DayFigures]) -> dict[str, list[tuple[Interval, float | None]]]:
    """For each queue, the mean level at each time of its longest day."""
    longest = dict[str, Sequence[Interval]]()
    answered, calls = (defaultdict[tuple[str, int], float](float) for _ in range(2))
    for day, periods in (pair for each in figures for pair in each.periods):
        longest[day.queue] = max(longest.get(day.queue, ()), day.intervals, key=len)
        for each in periods:
            if (level := each.figures["service_level"]) is not None:
                key = day.queue, (each.interval.start or 0) % DAY
                answered[key] += level * each.interval.calls
                calls[key] += each.interval.calls

    def mean(queue: str, interval: Interval) -> float | None:
        key = queue, (interval.start or 0) % DAY
        return answered[key] / calls[key] if calls[key] else None

    return {queue: [(each, mean(queue, each)) for each in own] for queue, own in longest.items()}
