"""The tables of a plan as text: its intervals, its shifts, and a line for each of several days."""

from collections.abc import Sequence
from typing import Any

from queuectl.model.durations import clock_text
from queuectl.model.plan import ChosenShift, Plan
from queuectl.reports.phrases import figure
from queuectl.reports.plan_words import DayRules
from queuectl.reports.text_columns import TextColumn, figure_column, filled, share_text


def _seconds(value: float) -> str:
    return f"{value:.1f} s"


def interval_columns(plan: Plan, rules: DayRules) -> list[TextColumn]:
    """Those that say something about this plan."""
    periods, rows = plan.periods, list(plan.intervals)
    has_calls = not periods or periods[0].interval.required is None

    def of(name: str, *, only_if: object = True) -> list[Any]:
        return [row.get(name) if only_if else None for row in rows]

    instances = [each.interval.instance for each in periods]
    return filled(
        TextColumn("Time", [each.interval.label for each in periods], is_text=True),
        figure_column(
            "Calls", [each.interval.calls if has_calls else None for each in periods], figure
        ),
        figure_column("Required", [each.interval.required for each in periods], str),
        figure_column("On duty", [each.workers for each in periods], str),
        figure_column(
            "In back",
            of("back_room", only_if=has_calls or plan.back_room_hours_needed),
            "{:.2f}".format,
        ),
        figure_column("Wait", of("wq"), _seconds),
        figure_column("Simulated", of("wq_simulated"), _seconds, is_extra=True),
        figure_column("Level", of("service_level"), share_text),
        figure_column("Simulated", of("service_level_simulated"), share_text),
        figure_column(
            "At surge", of("service_level_at_surge", only_if=plan.goal.targets.surge), share_text
        ),
        figure_column("Real", of("actual_service_level"), share_text),
        figure_column(
            "Give up",
            of("abandonment", only_if=any(each.patience for each in instances)),
            share_text,
            is_extra=True,
        ),
        figure_column(
            "Trips an hour",
            of("trips_per_hour", only_if=any(each.switch_time for each in instances)),
            "{:,.0f}".format,
            is_extra=True,
        ),
        TextColumn(
            "In front",
            [rules.in_front(each) if has_calls else "" for each in periods],
            is_text=True,
        ),
        TextColumn("Second rule", [rules.second(each) for each in periods], is_text=True),
    )


def hours_text(chosen: ChosenShift, plan: Plan, dash: str = "-") -> str:
    """A shift's hours, `22:00-06:00`, with a word if it starts on the eve of a run of days."""
    shift = chosen.shift
    hours = f"{clock_text(shift.start)}{dash}{clock_text(shift.end)}"
    is_early = not chosen.wraps_round and shift.start < (plan.periods[0].interval.start or 0)
    return f"{hours}, from the day before" if is_early else hours


def shift_columns(plan: Plan) -> list[TextColumn]:
    """The shifts that somebody works.

    Those with placed breaks have a line for each set of breaks.
    """
    differs = any(each.count_separate not in (None, each.count) for each in plan.chosen) and bool(
        plan.saving
    )
    used = [each for each in plan.chosen if each.count or (differs and each.count_separate)]
    return filled(
        TextColumn("Team", [each.shift.role for each in used], is_text=True),
        TextColumn("Shift", [each.shift.kind.name for each in used], is_text=True),
        TextColumn(
            "Hours",
            [hours_text(each, plan) for each in used],
            is_text=True,
        ),
        TextColumn("Break", [each.shift.breaks_text(each.breaks) for each in used], is_text=True),
        figure_column("People", [each.count for each in used], str),
        figure_column(
            "If separate", [each.count_separate if differs else None for each in used], str
        ),
    )


def day_columns(plans: Sequence[Plan]) -> list[TextColumn]:
    """A line for each day."""

    def of(name: str) -> list[Any]:
        return [getattr(plan, name) for plan in plans]

    return filled(
        TextColumn("Day", of("name"), is_text=True),
        TextColumn("Status", list(map(str, of("status"))), is_text=True),
        figure_column("Calls", of("calls"), "{:,.0f}".format, is_extra=True),
        figure_column("Paid hours", of("paid_hours"), figure),
        figure_column("If separate", of("paid_hours_separate"), figure),
        figure_column("Level", of("service_level"), share_text),
        figure_column("Headroom", of("headroom"), share_text, is_extra=True),
        figure_column("Real", of("actual_service_level"), share_text),
    )
