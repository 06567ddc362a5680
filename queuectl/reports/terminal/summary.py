"""The paper's summary table."""

from typing import Any

from rich.console import RenderableType

from queuectl.model.summary import Summary
from queuectl.reports.terminal.text import new_table

_HEADERS = ("Best found", "Optimum found", "Optimum proved", "Mean time (s)", "Mean rel. error")


def summary_tables(summary: Summary) -> list[RenderableType]:
    """Overall, and then by capacity."""
    headers = [header.replace(" ", "\n", 1) for header in _HEADERS]
    overall = new_table("Method", *headers)
    by_capacity = new_table("Capacity", "Method", *headers, left=2)
    row: Any
    for row in summary.rows():
        figures = (
            row["method"],
            f"{row['best_found']}/{row['instances']}",
            f"{row['optimum_found']}/{row['optimum_known']}",
            f"{row['optimum_proved']}/{row['instances']}",
            f"{row['mean_seconds']:.4f}",
            f"{row['mean_relative_error']:.1e}",
        )
        if row["capacity"] == "all":
            overall.add_row(*figures)
        else:
            by_capacity.add_row(str(row["capacity"]), *figures)
    if not overall.rows:
        return ["No instance has a policy, so there is nothing to summarise."]
    return ["Summary", overall, "", "By capacity", by_capacity]
