"""Trying any plan on the carried-over day: exactly, in simulation, and on the calls that came."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from zlib import crc32

import numpy as np

from queuectl.clock import Clock, OutOfTimeError
from queuectl.errors import TooLargeError
from queuectl.model.arrays import Counts, Floats
from queuectl.model.durations import HOUR
from queuectl.model.goal import WHOLE_DAY, DayGoal
from queuectl.model.plan import Plan
from queuectl.model.targets import ServiceTargets
from queuectl.planning.shifts.carried.model import CarriedDay
from queuectl.planning.shifts.carried.tuning import CarriedTuning
from queuectl.planning.shifts.estimates import estimate_cells, missed_cells
from queuectl.planning.shifts.search import DayModel
from queuectl.planning.shifts.shortfalls import places
from queuectl.queueing.carried.conditions import Conditions
from queuectl.queueing.carried.totals import Totals
from queuectl.simulation.carried import simulate_carried
from queuectl.simulation.confidence import Estimate, estimate_ratio

_CONFIDENCE = 0.95


def as_carried(plan: Plan, model: DayModel) -> CarriedDay:
    """The carried-over day of a plan, whichever model it was made in."""
    if isinstance(model, CarriedDay):
        return model
    return CarriedDay.of([each.interval for each in plan.periods], plan.goal, CarriedTuning())


def _workers(plan: Plan) -> Counts:
    """Those who may answer calls."""
    return np.array(
        [each.workers if each.front_team is None else each.front_team for each in plan.periods]
    )


def carry_over_warning(plan: Plan, day: CarriedDay, clock: Clock) -> str | None:
    """What a steady-state plan would miss, even if everyone on duty were called at once."""
    workers = _workers(plan)
    try:
        totals = day.forecast.run(workers, plan.goal.targets.time, check=clock.check).totals
    except (TooLargeError, OutOfTimeError):
        return None
    missed = [
        n
        for n, names in enumerate(day.conditions.missed(day.conditions.slacks(totals, workers)))
        if names
    ]
    if not missed:
        return None
    worst = ""
    if plan.goal.targets.min_service_level is not None:
        answered, calls = (
            day.forecast.over_rows(x)[missed] for x in (totals.answered, totals.calls)
        )
        level = float((answered[calls > 0] / calls[calls > 0]).min(initial=1))
        worst = f", down to {level:.1%}" if level < plan.goal.targets.min_service_level else ""
    return (
        "with its queue carried over, this day would miss a target at "
        f"{places(plan.periods, missed)}"
        f"{worst}; --carry-over plans for that"
    )


def _simulated(
    plan: Plan, day: CarriedDay, chance: np.random.Generator, calls: Counts | None = None
) -> tuple[Totals, Floats]:
    """One day's totals, and its seconds of back-room work."""
    queue, workers, targets = day.forecast, _workers(plan), plan.goal.targets
    is_separate = plan.periods[0].front_team is not None
    standby = plan.standby
    if standby is None:
        standby = 0 if is_separate else day.final_standby(workers).number
    totals = simulate_carried(queue, workers, standby, targets.time or 0.0, chance, calls)
    if is_separate:
        return totals, ([each.workers for each in plan.periods] - workers) * queue.seconds
    return totals, queue.back_room(totals, workers, float(targets.max_occupancy or 1))


def checked(plan: Plan, day: CarriedDay, seed: int, days: int) -> Plan:
    """The plan, with each interval's simulated figures, and the targets that its window misses."""
    queue, goal, chance = day.forecast, plan.goal, np.random.default_rng(abs(seed))
    runs = (_simulated(plan, day, chance) for _ in range(days))
    samples = [queue.ratios(totals, _workers(plan), done) for totals, done in runs]

    def estimates(window: Sequence[int]) -> dict[str, Estimate]:
        return {
            name: estimate_ratio(
                [
                    (float(top[window].sum()), float(bottom[window].sum()))
                    for top, bottom in (each[name] for each in samples)
                ],
                _CONFIDENCE,
            )
            for name in samples[0]
        }

    floor = None if goal.least_level is None else Fraction(goal.least_level)
    own_targets = ServiceTargets(
        floor, goal.targets.target_time, max_occupancy=goal.targets.max_occupancy
    )
    periods, rows = [], [row for row in queue.rows for _ in row]
    for window in day.conditions.windows:
        shared = missed_cells(estimates(window), goal.targets.without_occupancy())
        for n in window:
            own = estimates([n])
            of_its_row = own if len(rows[n]) == 1 else estimates(rows[n])
            missed = {
                column: " ".join(dict.fromkeys(f"{shared[column]} {names}".split()))
                for column, names in missed_cells(of_its_row, own_targets).items()
            }
            cells = {**estimate_cells(own, goal.targets), **missed, "replications": days}
            periods.append(replace(plan.periods[n], figures={**plan.periods[n].figures, **cells}))
    return replace(plan, periods=periods)


def replayed(plan: Plan, day: CarriedDay, separate: Plan | None, seed: int) -> Plan:
    """The plan, with how it and the separate teams do on exactly the calls that were counted."""
    counted = np.round(
        np.cumsum([float(each.interval.actual_arrivals or 0) for each in plan.periods])
    )
    calls, targets = np.diff(counted, prepend=0).astype(np.intp), plan.goal.targets
    over_the_day = Conditions(
        day.forecast, DayGoal(targets.without_occupancy(), per=WHOLE_DAY, floor=Fraction(0))
    )

    def replay(tried: Plan) -> tuple[Totals, Floats, bool]:
        chance = np.random.default_rng([abs(seed), crc32(plan.name.encode(errors="replace"))])
        totals, done = _simulated(replace(tried, goal=plan.goal), day, chance, calls)
        return totals, done, bool((over_the_day.slacks(totals, _workers(tried)) >= 0).all())

    totals, done, is_met = replay(plan)
    has_level = targets.time is not None
    periods = [
        replace(
            period,
            figures={
                **period.figures,
                "actual_service_level": float(totals.answered[n] / calls[n])
                if calls[n] and has_level
                else None,
                "actual_back_room_hours": float(done[n]) / HOUR,
            },
        )
        for n, period in enumerate(plan.periods)
    ]
    return replace(
        plan,
        periods=periods,
        actual_service_level=float(totals.answered.sum() / calls.sum())
        if calls.any() and has_level
        else None,
        actual_back_room_hours=float(done.sum()) / HOUR,
        actual_met=is_met if targets.are_set else None,
        actual_met_separate=None if separate is None else replay(separate)[2],
    )
