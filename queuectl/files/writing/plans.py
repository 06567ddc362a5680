"""A day's plan as figures, shifts and rows, which every form of output starts from."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from queuectl.files.reading.days import ForecastDay
from queuectl.files.reading.times.moments import clock_text
from queuectl.files.writing.phrases import rule_words
from queuectl.files.writing.results import RULE_METHOD, Schema, answer_cells
from queuectl.files.writing.writers import Cells
from queuectl.planning.day.model import DayPlan, Shift
from queuectl.planning.targets import ServiceTargets
from queuectl.search.result import Status


@dataclass(frozen=True)
class Plan:
    """One day of one queue. Times are in seconds, and figures that do not apply are None.

    `optimal` is about `cost` where there are shifts, and otherwise about `delay`, the day's per
    customer. An `infeasible` plan is the best partial one. `saving` is the share of
    `paid_hours_separate`, with a fixed front team in each interval, that blending saves.
    """

    name: str
    status: Status
    message: str = ""
    delay: float | None = None
    delay_lower_bound: float | None = None
    service_level: float | None = None
    calls: float | None = None
    back_room_hours: float | None = None
    back_room_hours_needed: float | None = None
    paid_hours: float | None = None
    paid_hours_separate: float | None = None
    saving: float | None = None
    cost: float | None = None
    cost_lower_bound: float | None = None
    cost_separate: float | None = None
    gap: float | None = None
    seconds: float = 0.0
    shifts: Sequence[dict[str, Any]] = field(default=(), repr=False)
    intervals: Sequence[dict[str, Any]] = field(default=(), repr=False)

    def figures(self) -> dict[str, Any]:
        """Everything but the shifts and the intervals."""
        return {each.name: getattr(self, each.name) for each in fields(self) if each.repr}


@dataclass(frozen=True)
class PlannedDay:
    """A plan with what it was made from, for the views that draw it."""

    plan: Plan
    forecast: ForecastDay
    solved: DayPlan
    shifts: Sequence[Shift]
    targets: ServiceTargets

    def rules(self) -> list[dict[str, Any]]:
        """Each interval's rules in words."""
        rows = []
        for row, interval in zip(self.forecast.rows, self.solved.intervals, strict=False):
            result = interval.result
            main, second = (
                rule_words(result.rule, result.second_rule)
                if result and result.rule
                else ("Everyone serves.", "")
            )
            share = result.second_share if result else None
            rows.append(
                {
                    "name": row.label,
                    "workers": interval.workers,
                    "rule": main,
                    "second_share": share,
                    "second_rule": second,
                }
            )
        return rows


def describe(
    forecast: ForecastDay,
    solved: DayPlan,
    shifts: Sequence[Shift],
    hours: float,
    targets: ServiceTargets,
    schema: Schema,
    known: Cells,
) -> PlannedDay:
    """Put a solved day into the terms of the output."""
    rows: list[dict[str, Any]] = [
        schema.cells(row, {**known, **_answer(solved, n, row.error)})
        for n, row in enumerate(forecast.rows)
    ]
    rows = [{name: row.get(name) for name in schema.columns} for row in rows]
    plan: dict[str, Any] = {"intervals": rows, "back_room_hours_needed": hours}
    if solved.intervals:
        calls = [float(row.values["arrivals"]) for row in forecast.rows]
        lengths = [float(row.values["interval"]) / 3600 for row in forecast.rows]
        done = math.fsum(each.back_room_hours for each in solved.intervals)
        people = (
            each.workers if each.scheduled is None else each.scheduled for each in solved.intervals
        )
        plan |= {
            "calls": math.fsum(calls),
            # A plan that was checked to meet the hours is short of them by rounding alone.
            "back_room_hours": max(done, hours) if solved.gap is not None else done,
            "paid_hours": math.fsum(
                count * length for count, length in zip(people, lengths, strict=True)
            ),
        }
        if targets.time is not None and any(calls):
            levels = (row["service_level"] or 0.0 for row in rows)
            plan["service_level"] = math.fsum(
                count * level for count, level in zip(calls, levels, strict=True)
            ) / sum(calls)
    if solved.counts is not None:
        plan |= _shift_figures(shifts, solved)
    names = (
        "status",
        "message",
        "delay",
        "delay_lower_bound",
        "cost_lower_bound",
        "gap",
        "seconds",
    )
    plan |= {name: getattr(solved, name) for name in names}
    return PlannedDay(Plan(forecast.name, **plan), forecast, solved, shifts, targets)


def _answer(solved: DayPlan, number: int, error: str) -> dict[str, Any]:
    """A row's status and gap are the day's, since only the day is optimised."""
    cells: dict[str, Any] = {"status": solved.status, "message": error or solved.message}
    if not solved.intervals:
        return cells
    interval = solved.intervals[number]
    own = answer_cells(interval.result) if interval.result else {}
    own |= dict.fromkeys(
        ("wq_lower_bound", "delay_lower_bound", "model", "shaving", "dominance", "search_order")
    )
    own |= {"method": RULE_METHOD, "gap": solved.gap, "seconds": solved.seconds}
    own |= {
        "workers": interval.workers,
        "scheduled": interval.scheduled,
        "back_room_hours": interval.back_room_hours,
    }
    if solved.status is not Status.OPTIMAL:
        own["proved_by"] = None
    if interval.failure:
        cells["message"] = f"partial plan: {interval.failure}"
    return own | cells | (solved.simulated[number] if solved.simulated else {})


def _shift_figures(shifts: Sequence[Shift], solved: DayPlan) -> dict[str, Any]:
    def total(figure: str, counts: Sequence[int] | None) -> float | None:
        if counts is None:
            return None
        return float(
            sum(getattr(shift, figure) * count for shift, count in zip(shifts, counts, strict=True))
        )

    paid, separate = (total("paid_hours", each) for each in (solved.counts, solved.separate_counts))
    is_whole = solved.gap is not None and paid is not None
    return {
        "paid_hours": paid,
        "paid_hours_separate": separate,
        "saving": 1 - (paid or 0.0) / separate if separate and is_whole else None,
        "cost": total("cost", solved.counts),
        "cost_separate": total("cost", solved.separate_counts),
        "shifts": [
            {
                "name": shift.name,
                "count": (solved.counts or ())[number],
                "start": clock_text(shift.start),
                "end": clock_text(shift.start + shift.length),
                "break": " ".join(
                    "-".join(clock_text(shift.start + time) for time in pair)
                    for pair in shift.breaks
                ),
                "paid_hours": float(shift.paid_hours),
                "cost": float(shift.cost),
                "count_separate": solved.separate_counts[number]
                if solved.separate_counts
                else None,
            }
            for number, shift in enumerate(shifts)
        ],
    }


def headline(plan: Plan) -> str:
    """The plan's worth, in a sentence."""
    paid, separate = plan.paid_hours or 0.0, plan.paid_hours_separate
    if plan.gap is None:
        return (
            plan.message[:1].upper() + plan.message[1:] + "."
            if plan.status is Status.INFEASIBLE
            else plan.message
        )
    if separate is None:
        alone = "; no plan with separate teams was found" * bool(plan.shifts)
        return f"{plan.back_room_hours:,.1f} back-room hours in {paid:,g} paid hours{alone}."
    if separate == paid:
        return (
            f"Blending saves no paid hours on this day: it takes {paid:,g}, as separate teams do."
        )
    verb = "saves" if separate > paid else "adds"
    return (
        f"Blending {verb} {abs(separate - paid):,g} paid hours ({abs(plan.saving or 0.0):.1%}): "
        f"{paid:,g} in place of {separate:,g} with separate teams."
    )


def verdict(plan: Plan) -> str:
    """What was proved."""
    if plan.status is Status.OPTIMAL:
        return "optimal, since " + (
            "no cheaper shifts meet the targets"
            if plan.shifts
            else "no plan for these people has less delay"
        )
    if plan.status is Status.FEASIBLE:
        return f"feasible, not proved optimal (gap {plan.gap:.2%}); {plan.message}"
    return (
        "infeasible, and this is the best partial plan"
        if plan.status is Status.INFEASIBLE
        else "error"
    )
