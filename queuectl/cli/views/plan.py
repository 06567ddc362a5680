"""A day's plan in the terminal."""

from collections.abc import Callable
from typing import Any

from rich.console import RenderableType
from rich.table import Table

from queuectl.cli.output import one_line
from queuectl.cli.views.text import facts, new_table
from queuectl.files.writing.phrases import counted, rule_summary, wait_text
from queuectl.files.writing.plans import Plan, PlannedDay, headline, verdict


def plan_tables(day: PlannedDay) -> list[RenderableType]:
    """The saving first, and then the shifts and the intervals."""
    plan = day.plan
    parts: list[RenderableType] = [one_line(text) for text in (plan.name, headline(plan)) if text]
    if not day.solved.intervals:
        return parts
    lines = [
        (
            "Back room",
            f"{plan.back_room_hours:,.1f} hours (needs {plan.back_room_hours_needed:,g})",
        ),
        ("Average delay", wait_text(plan.delay or 0.0, True)),
    ]
    if plan.service_level is not None:
        within = wait_text(day.targets.time or 0.0, True)
        lines.append(
            (
                "Service level",
                f"{plan.service_level:.1%} of the calls offered are answered within {within}",
            )
        )
    if plan.cost is not None and plan.cost != plan.paid_hours:
        separate = (
            ""
            if plan.cost_separate is None
            else f" ({plan.cost_separate:,.2f} with separate teams)"
        )
        lines.append(("Cost", f"{plan.cost:,.2f}{separate}"))
    parts += ["", facts(*lines, ("Status", verdict(plan)))]
    if plan.shifts:
        parts += ["", _shifts(plan)]
    parts += ["", _intervals(day)]
    return parts + (["", _check_summary(plan)] if day.solved.simulated else [])


def _shifts(plan: Plan) -> Table:
    table = new_table("Shift", "Hours", "Break", "People", "If separate", left=3)
    for shift in plan.shifts:
        if shift["count"] or shift["count_separate"]:
            separate = "" if shift["count_separate"] is None else str(shift["count_separate"])
            times = f"{shift['start']}-{shift['end']}", shift["break"]
            table.add_row(one_line(shift["name"]), *times, str(shift["count"]), separate)
    return table


def _intervals(day: PlannedDay) -> Table:
    def wait(seconds: float) -> str:
        return f"{seconds:.1f} s"

    has_level, is_checked = day.targets.time is not None, bool(day.solved.simulated)
    columns: list[tuple[str, str, Callable[[Any], str]]] = [
        ("Calls", "arrivals", lambda calls: f"{float(calls):.5g}"),
        ("On duty", "workers", str),
        ("In back", "back_room", "{:.2f}".format),
        ("Wait", "wq", wait),
        *[("Simulated", "wq_simulated", wait)] * is_checked,
        *[("Level", "service_level", "{:.1%}".format)] * has_level,
        *[("Simulated", "service_level_simulated", "{:.1%}".format)] * (is_checked and has_level),
    ]
    table = new_table("Time", *(header for header, _, _ in columns))
    table.add_column("Missed" if is_checked else "Front room", overflow="fold")
    for interval, row, planned in zip(
        day.forecast.intervals(), day.plan.intervals, day.solved.intervals, strict=True
    ):
        remark = rule_summary(planned.result.rule) if planned.result and planned.result.rule else ""
        if is_checked:
            remark = "yes" if row["missed_surely"] else "barely" * bool(row["missed"])
        figures = ("" if row[name] is None else text(row[name]) for _, name, text in columns)
        table.add_row(one_line(interval.label), *figures, planned.failure or remark)
    return table


def _check_summary(plan: Plan) -> str:
    rows = plan.intervals
    surely = sum(bool(row["missed_surely"]) for row in rows)
    barely = sum(bool(row["missed"]) for row in rows) - surely
    days = counted(rows[0]["replications"], "simulated day")
    close = f" {barely} more missed barely, by less than the 95% margin of error." * bool(barely)
    return f"In {days}, {surely} of {len(rows)} intervals missed a target.{close}"
