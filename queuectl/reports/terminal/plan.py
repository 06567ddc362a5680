"""Plans in the terminal."""

from collections.abc import Sequence

from rich.console import RenderableType

from queuectl.model.cells import one_line
from queuectl.model.plan import Plan
from queuectl.model.words import joined
from queuectl.reports.phrases import sentence
from queuectl.reports.plan_columns import day_columns, interval_columns, shift_columns
from queuectl.reports.plan_words import (
    DayRules,
    check_summary,
    facts_of,
    headline,
    missed_words,
    overview_of,
    verdict,
)
from queuectl.reports.sharing import queue_columns, team_columns
from queuectl.reports.terminal.text import column_table, facts, new_table, spaced
from queuectl.reports.text_columns import TextColumn


def plan_tables(plan: Plan) -> list[RenderableType]:
    """The saving or the cost first, and then the rules, the shifts and the intervals."""
    title = "\n".join(one_line(text) for text in (plan.name, headline(plan)) if text)
    if not plan.periods:
        return [title]
    rules = DayRules(plan)
    lines = [*facts_of(plan), ("Status", verdict(plan))]
    lines += [("Warning", plan.warning)] if plan.warning else []
    if plan.queues:
        tables = queue_columns(plan.queues), team_columns(plan.teams), shift_columns(plan)
        return spaced(title, facts(*lines), *map(column_table, tables))
    if len(rules.shared) == 1:
        lines.append(("Rule", rules.shared[0].words))
    return spaced(
        title,
        facts(*lines),
        column_table(shift_columns(plan)),
        _intervals(plan, rules),
        facts(*((f"Rule {each.letter}", each.words) for each in rules.shared))
        if len(rules.shared) > 1
        else None,
        joined(rules.footnote, check_summary(plan)),
    )


def _intervals(plan: Plan, rules: DayRules) -> RenderableType | None:
    columns = [each for each in interval_columns(plan, rules) if not each.is_extra]
    remarks = [sentence(missed_words(each))[:-1] for each in plan.periods]
    return column_table(
        [*columns, TextColumn("Missed", remarks, is_text=True)] if any(remarks) else columns
    )


def overview_tables(plans: Sequence[Plan]) -> list[RenderableType]:
    """The summary that several days end with."""
    overview, totals = overview_of(plans), new_table("All days", "Blended", "Separate")
    for line in overview.lines:
        totals.add_row(*line)
    return spaced(column_table(day_columns(plans)), totals, overview.summary)
