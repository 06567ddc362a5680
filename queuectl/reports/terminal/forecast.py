"""A forecast in the terminal: a line for each day, and how far to trust it."""

import datetime
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from rich.console import RenderableType

from queuectl.model.cells import one_line
from queuectl.model.rows import Rows
from queuectl.model.words import counted, joined, listing
from queuectl.planning.forecasting.weekdays import COVERED_SHARES, Accuracy
from queuectl.reports.plan_columns import TextColumn
from queuectl.reports.terminal.text import column_table, spaced


def accuracy_sentences(accuracies: Mapping[str, Accuracy]) -> list[str]:
    """Each queue's measured error, and the surge that it suggests."""
    sentences = []
    for queue, each in accuracies.items():
        covers = [
            f"{surge:.0%} covers {share:.0%}"
            for share, surge in zip(COVERED_SHARES, each.surges, strict=True)
        ]
        text = (
            f"On {counted(each.days, 'past day')}, the error was {each.day_error:.1%} for a day's "
            f"calls and {each.interval_error:.1%} for an interval's. Of those days, a surge of "
            f"{listing(covers)}. Plan with --surge {each.surges[COVERED_SHARES.index(0.9)]:.0%}."
        )
        sentences.append(joined(one_line(queue), text, by=": "))
    return sentences


def forecast_tables(rows: Rows, accuracies: Mapping[str, Accuracy]) -> list[RenderableType]:
    """The intervals themselves are for a file."""
    days: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for row in rows:
        weekday = datetime.date.fromisoformat(row["date"]).strftime("%a")
        days[joined(weekday, row["date"], row.get("queue"))].append(row)
    peaks = [max(each, key=lambda row: row["arrivals"]) for each in days.values()]
    columns = [
        TextColumn("Day", list(days), is_text=True),
        TextColumn(
            "Calls", [f"{sum(row['arrivals'] for row in each):,.0f}" for each in days.values()]
        ),
        TextColumn("Peak", [f"{row['arrivals']:,.0f}" for row in peaks]),
        TextColumn("At", [row["time"] for row in peaks]),
    ]
    if "actual_arrivals" in rows.columns:
        columns.append(
            TextColumn(
                "Really came",
                [f"{sum(row['actual_arrivals'] for row in each):,.0f}" for each in days.values()],
            )
        )
    return spaced(
        column_table(columns),
        *accuracy_sentences(accuracies),
        "--output FILE saves every interval, for staff, plan and roster.",
    )
