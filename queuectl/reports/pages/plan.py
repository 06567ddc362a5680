"""Plans as a page: an overview if there are several days, and then each day."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from queuectl.model.forecast import Interval
from queuectl.model.plan import Plan
from queuectl.reports.pages.charts import Chart, TimeAxis
from queuectl.reports.pages.rendering import render
from queuectl.reports.pages.sharing import sharing_part
from queuectl.reports.phrases import sentence
from queuectl.reports.plan_columns import day_columns, hours_text, interval_columns, shift_columns
from queuectl.reports.plan_words import (
    DayRules,
    check_summary,
    facts_of,
    headline,
    missed_words,
    overview_of,
    verdict,
)


def plan_page(plans: Sequence[Plan]) -> bytes:
    """The page."""
    overview = overview_of(plans) if len(plans) > 1 else None
    return render(
        "plan.html", days=list(map(_day, plans)), overview=overview, day_columns=day_columns(plans)
    )


def _day(plan: Plan) -> dict[str, Any]:
    day = {"plan": plan, "headline": headline(plan), "verdict": sentence(verdict(plan))}
    if not plan.periods:
        return day
    if plan.queues:
        levels = defaultdict[str, list[tuple[Interval, float | None]]](list)
        for each in plan.periods:
            levels[each.interval.role].append((each.interval, each.figures["service_level"]))
        part = sharing_part(plan.queues, plan.teams, levels)
        return day | {
            "warning": "",
            "facts": facts_of(plan),
            "sharing": part,
            "shifts": shift_columns(plan),
        }
    axis, rules = TimeAxis([each.interval for each in plan.periods]), DayRules(plan)
    shifts = [
        {
            "title": f"{each.count} \u00d7 {each.shift.kind.name}",
            "hours": hours_text(each, plan, "\u2013"),
            "breaks": each.shift.breaks_text(each.breaks),
            "bars": axis.bars(each),
        }
        for each in sorted(
            plan.chosen, key=lambda each: (each.shift.start, each.shift.length, each.breaks)
        )
        if each.count
    ]
    return day | {
        "warning": sentence(plan.warning or ""),
        "facts": facts_of(plan),
        "charts": _charts(plan, axis),
        "ticks": axis.ticks(),
        "shifts": shifts,
        "rules": rules,
        "columns": interval_columns(plan, rules),
        "remarks": [sentence(missed_words(each)) for each in plan.periods],
        "check": check_summary(plan),
    }


def _charts(plan: Plan, axis: TimeAxis) -> list[Chart]:
    rows, periods, targets = list(plan.intervals), plan.periods, plan.goal.targets
    workers = [float(each.workers) for each in periods]
    front = [
        total if row["front_room"] is None else row["front_room"]
        for row, total in zip(rows, workers, strict=True)
    ]
    away = [total - (row["back_room"] or 0.0) for row, total in zip(rows, workers, strict=True)]
    keys = {"front": "front room", "trips": "on the way", "back": "back room"}
    if not any(each.interval.instance.switch_time for each in periods):
        del keys["trips"]
    if plan.calls is None:
        return [
            axis.areas(
                "People on duty",
                {"back": workers, "front": front},
                {"front": "required", "back": "more"},
            )
        ]
    charts = [
        axis.areas(
            "Calls an hour",
            {"calls": [each.interval.calls / each.interval.hours for each in periods]},
            {},
        ),
        axis.areas(
            "People on duty",
            {"back": workers, "trips" if "trips" in keys else "front": away}
            | ({"front": front} if "trips" in keys else {}),
            keys,
        ),
    ]
    if targets.time is not None:
        series: dict[str, Sequence[float | None]] = {
            "level": [row["service_level"] for row in rows]
        }
        if targets.surge:
            series["surged"] = [row["service_level_at_surge"] for row in rows]
        if targets.min_service_level is not None:
            series["target"] = [float(targets.min_service_level)] * len(rows)
        names = {
            "level": "forecast",
            "surged": f"with {float(targets.surge or 0):.0%} more calls",
            "target": "target",
        }
        charts.append(axis.levels("Service level", series, {kind: names[kind] for kind in series}))
    return charts
