"""Plans as a workbook: summary, shifts, intervals and rules."""

from collections.abc import Collection, Sequence

from queuectl.files.writing.plans import PlannedDay, headline
from queuectl.files.writing.workbook import Book


def plan_workbook(days: Sequence[PlannedDay], times: Collection[str]) -> bytes:
    """`times` names the forecast's columns that hold times of day."""
    book = Book()
    book.add_table(
        "Summary", [day.plan.figures() | {"message": headline(day.plan)} for day in days]
    )
    shifts = [shift | {"plan": day.plan.name} for day in days for shift in day.plan.shifts]
    book.add_table("Shifts", shifts or [dict.fromkeys(("name", "count"))], ("start", "end"))
    book.add_table("Intervals", [row for day in days for row in day.plan.intervals], times)
    book.add_table("Rules", [rule for day in days for rule in day.rules()])
    return book.finish()
