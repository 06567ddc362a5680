"""The same days where nobody answers more than one queue, planned in the exact model."""

import math
from collections.abc import Sequence
from dataclasses import replace

from queuectl.clock import Clock
from queuectl.model.forecast import Day
from queuectl.model.goal import DayGoal
from queuectl.model.plan import Plan, PlanParams, PlanProblem
from queuectl.model.result import Interrupted
from queuectl.model.settings import Settings
from queuectl.model.shifts import ShiftKind
from queuectl.model.teams import Sharing
from queuectl.planning.shifts.carried.tuning import CarriedTuning
from queuectl.planning.shifts.day import plan_days

_SHARES = 2  # the equal shares of the time that one queue may take, since most need less
_LEAST_SECONDS = 0.05


def separate_plans(
    sharing: Sharing,
    kinds: Sequence[ShiftKind],
    goal: DayGoal,
    hours: Sequence[float],
    clock: Clock,
) -> list[tuple[Day, Plan]]:
    """Each queue's day with its own cheapest plan, at the wage of that queue's cheapest team.

    The cheapest queue does those of each date's back-room `hours` that the others leave undone.
    """
    wages = {
        queue: float(min(team.wage for team in sharing.teams if queue in team.queues))
        for queue in sharing.queues
    }
    calls = {day.queue: math.fsum(each.calls for each in day.intervals) for day in sharing.days}
    runs = list[list[Day]]()
    for day in sorted(sharing.days, key=lambda d: (-wages[d.queue], calls[d.queue], d.queue)):
        if runs and day.follows(runs[-1][-1]):
            runs[-1].append(day)
        else:
            runs.append([day])
    undone = dict(zip(dict.fromkeys(day.date for day in sharing.days), hours, strict=False))
    found, tuning = list[tuple[Day, Plan]](), CarriedTuning(most_safety_steps=0)
    for number, run in enumerate(runs):
        is_last = run[0].queue == runs[-1][0].queue
        days = [_owing(day, max(undone.get(day.date, 0), 0) * is_last) for day in run]
        seconds = clock.remaining() * min(_SHARES / (len(runs) - number), 1) / len(run)
        params = PlanParams(Settings(time_limit=max(seconds, _LEAST_SECONDS)).for_rules())
        try:
            plans = plan_days(
                PlanProblem(days, kinds, goal.for_queue(run[0].queue)), params, tuning
            )
        except Interrupted:
            clock.is_interrupted = True
            return []
        for day, plan in zip(run, plans, strict=True):
            undone[day.date] = undone.get(day.date, 0) - (plan.back_room_hours or 0)
            found.append((day, replace(plan, cost=wages[day.queue] * (plan.cost or 0))))
    return found


def _owing(day: Day, hours: float) -> Day:
    return replace(day, intervals=[replace(each, back_room_hours=hours) for each in day.intervals])
