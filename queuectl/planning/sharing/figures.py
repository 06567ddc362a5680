"""What a sample of days says of some head counts: each queue's service, and each team's time."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from queuectl.clock import Clock
from queuectl.model.arrays import Counts, Floats
from queuectl.model.durations import HOUR
from queuectl.model.forecast import Day, days_in
from queuectl.model.plan import PlannedInterval
from queuectl.model.words import joined, listing, runs_of
from queuectl.planning.sharing.measure import Measured, Sample, SharedDays
from queuectl.planning.sharing.opening import BACK_ROOM_HOURS, Condition, Opening, QueueDay
from queuectl.planning.target_words import TARGET_WORDS, failure_of
from queuectl.queueing.carried.totals import Totals
from queuectl.simulation.confidence import estimate_ratio

Row = dict[str, Any]
_CONFIDENCE = 0.95


@dataclass
class DayFigures:
    """One day of the grid. `periods` are each queue's intervals, and `failures` are in words."""

    queues: list[Row] = field(default_factory=list)
    periods: list[tuple[Day, list[PlannedInterval]]] = field(default_factory=list)
    teams: list[Row] = field(default_factory=list)
    on_duty: list[Row] = field(default_factory=list)
    back_room_hours: float = 0.0
    failures: list[str] = field(default_factory=list)

    @property
    def calls(self) -> float:
        """Those that are forecast."""
        return math.fsum(row["calls"] for row in self.queues)

    def mean(self, name: str) -> float | None:
        """A figure of the queues that have it, over all their calls."""
        rows = [row for row in self.queues if row[name] is not None]
        calls = math.fsum(row["calls"] for row in rows)
        return math.fsum(row[name] * row["calls"] for row in rows) / calls if calls else None


def figures_of(days: SharedDays, on_duty: Counts, sample: Sample, clock: Clock) -> list[DayFigures]:
    """Those of each day of the grid."""
    found = defaultdict[int, DayFigures](DayFigures)
    for opening, measured in zip(days.openings, days.measured(on_duty, sample, clock), strict=True):
        [people] = days.sets(on_duty, opening)
        slacks = zip(opening.conditions, measured.slacks.mean(axis=0), strict=True)
        failing = [condition for condition, slack in slacks if slack < 0]
        done = opening.back_room(people[None], measured.usual.totals).mean(axis=0)
        for span in days_in(opening.intervals):
            own = found[opening.intervals[span.start].day]
            own.back_room_hours = float(done[span].sum())
            own.teams = list(_team_rows(days, opening, span, people, measured))
            own.failures = _failures(opening, [c for c in failing if c.window.start in span])
            own.on_duty = [
                {"time": opening.intervals[n].label, "team": team.name, "workers": count}
                for n in span
                for team, count in zip(days.sharing.teams, people[n].tolist(), strict=True)
            ]
        for day in opening.days:
            own = found[opening.intervals[day.span.start].day]
            periods = list(_periods(opening, day, people, measured, failing))
            own.periods.append((day.day, periods))
            own.queues.append(_queue_row(opening, day, measured, periods))
    return list(found.values())


def _ratio(top: Floats, bottom: Floats) -> float | None:
    return float(top.sum() / bottom.sum()) if bottom.sum() > 0 else None


def _service(opening: Opening, day: QueueDay, totals: Sequence[Totals], at: slice) -> Row:
    """The figures of some of a queue's intervals, from its totals as usual and at the surge."""
    usual, surged = (Totals(*(column[:, at] for column in each)) for each in totals)
    row: Row = {
        "wq": _ratio(usual.waiting, usual.calls - usual.blocked),
        "abandonment": _ratio(usual.abandoned, usual.calls),
        "blocking": _ratio(usual.blocked, usual.calls),
    }
    names = "service_level", "service_level_low", "service_level_high", "service_level_at_surge"
    if opening.goal.for_queue(day.day.queue).targets.time is None or not usual.calls.any():
        return dict.fromkeys(names) | row
    batches = zip(
        usual.answered.sum(axis=1).tolist(), usual.calls.sum(axis=1).tolist(), strict=True
    )
    level, low, high = estimate_ratio(list(batches), _CONFIDENCE)
    at_surge = _ratio(surged.answered, surged.calls) if opening.goal.targets.surge else None
    levels = level, low, min(high, 1.0), at_surge
    return dict(zip(names, levels, strict=True)) | row


def _totals(opening: Opening, day: QueueDay, measured: Measured) -> list[Totals]:
    return [opening.totals_of(day, each.totals) for each in (measured.usual, measured.surged)]


def _queue_row(
    opening: Opening, day: QueueDay, measured: Measured, periods: Sequence[PlannedInterval]
) -> Row:
    targets = opening.goal.for_queue(day.day.queue).targets
    least = targets.min_service_level
    return {
        "name": day.day.queue,
        "calls": math.fsum(each.calls for each in day.day.intervals),
        **_service(opening, day, _totals(opening, day, measured), slice(None)),
        "min_service_level": None if least is None else float(least),
        "target_time": targets.time,
        "holds": not any(each.failure for each in periods),
    }


def _periods(
    opening: Opening,
    day: QueueDay,
    people: Counts,
    measured: Measured,
    failing: Sequence[Condition],
) -> Iterator[PlannedInterval]:
    """An interval's `workers` are all those on duty who have its queue's skill."""
    totals, centre = _totals(opening, day, measured), opening.centre
    workers = people[:, centre.teams[centre.queues == day.queue]].sum(axis=1).tolist()
    for number, (place, interval) in enumerate(zip(day.span, day.day.intervals, strict=True)):
        missed = [c.target for c in failing if c.queue == day.day.queue and place in c.window]
        figures = _service(opening, day, totals, slice(number, number + 1))
        yield PlannedInterval(
            interval, workers[place], figures=figures, failure=failure_of(missed), missed=missed
        )


def _team_rows(
    days: SharedDays, opening: Opening, span: range, people: Counts, measured: Measured
) -> Iterator[Row]:
    """The hours of each team that works on each of its queues, and with no `queue`, on none."""
    centre, queues = opening.centre, days.sharing.queues
    serving = measured.usual.serving.mean(axis=0)[span].sum(axis=0) / HOUR
    on_duty = opening.seconds[span] @ people[span] / HOUR
    for number in np.flatnonzero(on_duty).tolist():
        skills = np.flatnonzero(centre.teams == number)
        uses = {queues[centre.queues[skill]]: float(serving[skill]) for skill in skills}
        uses[""] = float(on_duty[number] - serving[skills].sum())
        name = days.sharing.teams[number].name
        for queue, hours in uses.items():
            yield {"team": name, "queue": queue, "hours": hours, "share": hours / on_duty[number]}


def _failures(opening: Opening, failing: Sequence[Condition]) -> list[str]:
    """Each target that is missed, with its queue and its times."""
    windows = defaultdict[tuple[str, str], list[int]](list)
    labels = [each.label for each in opening.intervals]
    for target, window, queue in failing:
        windows[queue, target] += window
    failures = []
    for (queue, target), numbers in windows.items():
        if target == BACK_ROOM_HOURS:
            failures.append("the back-room hours do not fit")
            continue
        runs = runs_of(sorted(numbers))
        times = listing([labels[a] if a == b else f"{labels[a]} to {labels[b]}" for a, b in runs])
        when = "over the day" if len(numbers) == len(labels) > 1 else f"at {times}"
        failures.append(joined(TARGET_WORDS[target], queue and f"of {queue}", "is missed", when))
    return failures
