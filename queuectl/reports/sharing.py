"""Queues that share people, in sentences and tables, for a plan and for a roster."""

from collections.abc import Mapping, Sequence
from typing import Any

from queuectl.model.plan import Plan
from queuectl.model.result import Status
from queuectl.model.words import counted
from queuectl.reports.phrases import figure
from queuectl.reports.text_columns import TextColumn, figure_column, filled, share_text

Row = Mapping[str, Any]
NO_CALL = "no call"  # what a team does that has no queue


def saving_words(plan: Plan) -> str:
    """What sharing saves over separate queues."""
    cost, hours = figure(plan.cost or 0, 2), figure(plan.paid_hours or 0, 2)
    if not plan.chosen:
        return f"These people meet the targets, in {hours} paid hours at a cost of {cost}."
    if plan.cost_separate is None or plan.saving is None:
        people = counted(sum(each.count for each in plan.chosen), "shift")
        return f"The day costs {cost} in {people}; no plan with separate queues was found."
    separate, baseline = figure(plan.cost_separate, 2), "separate queues"
    if plan.separate_status is not Status.OPTIMAL:
        baseline = "the best separate queues that were found"
    if plan.saving <= 0:
        return (
            f"Sharing saves nothing on this day: it costs {cost}, and {baseline} cost {separate}."
        )
    saved = figure(plan.cost_separate - (plan.cost or 0), 2)
    return (
        f"Sharing saves {saved} ({plan.saving:.1%}): {cost} in place of {separate} with {baseline}."
    )


def queue_columns(rows: Sequence[Row]) -> list[TextColumn]:
    """Each queue's service, with the 95% interval of its simulated level."""

    def of(name: str) -> list[Any]:
        return [row.get(name) for row in rows]

    def target(row: Row) -> str:
        level = row["min_service_level"]
        return "" if level is None else f"{100 * level:g}/{row['target_time']:g}s"

    spans = zip(of("service_level_low"), of("service_level_high"), strict=True)
    return filled(
        TextColumn("Date", [date or "" for date in of("date")], is_text=True),
        TextColumn("Queue", of("name"), is_text=True),
        figure_column("Calls", of("calls"), "{:,.0f}".format),
        TextColumn("Target", list(map(target, rows))),
        figure_column("Level", of("service_level"), share_text),
        TextColumn(
            "95% interval", ["" if a is None else f"{100 * a:.1f}-{b:.1%}" for a, b in spans]
        ),
        figure_column("At surge", of("service_level_at_surge"), share_text),
        figure_column("Wait", of("wq"), "{:.1f} s".format),
        figure_column("Give up", [share or None for share in of("abandonment")], share_text),
        TextColumn("Targets", ["" if holds else "missed" for holds in of("holds")], is_text=True),
    )


def uses_by_team(rows: Sequence[Row]) -> dict[str, list[Row]]:
    """The rows of each team's time."""
    return {name: [r for r in rows if r["team"] == name] for name in {r["team"]: 0 for r in rows}}


def team_columns(rows: Sequence[Row]) -> list[TextColumn]:
    """What each team spends its time on."""
    teams = uses_by_team(rows)
    uses = (
        ", ".join(f"{row['queue'] or NO_CALL} {row['share']:.0%}" for row in own)
        for own in teams.values()
    )
    return filled(
        TextColumn("Team", list(teams), is_text=True),
        figure_column(
            "Hours on duty", [sum(r["hours"] for r in own) for own in teams.values()], figure
        ),
        TextColumn("Spent on", list(uses), is_text=True),
    )
