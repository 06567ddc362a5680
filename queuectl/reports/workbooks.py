"""Plans or a roster as a workbook, which opens on what a planner reads."""

from collections.abc import Collection, Sequence

from queuectl.files.reading.saved_runs import INTERVALS_SHEET
from queuectl.files.writing.workbook import Book, SheetWriter
from queuectl.model.cells import Cells
from queuectl.model.plan import Plan
from queuectl.model.roster import DAYS_SHEET, GRID_SHEET, LIST_SHEET, PEOPLE_SHEET, Roster
from queuectl.model.rows import Columns
from queuectl.reports import roster_columns, roster_words
from queuectl.reports.plan_words import DayRules, headline, overview_of, verdict
from queuectl.reports.roster_grid import Grid, day_label

_FIRST_READ = (
    "name",
    "summary",
    "status",
    "calls",
    "paid_hours",
    "paid_hours_separate",
    "saving",
    "service_level",
    "back_room_hours",
    "headroom",
    "actual_service_level",
    "actual_met",
)


def plan_workbook(
    plans: Sequence[Plan],
    intervals: Sequence[Columns],
    times: Collection[str],
    details: Collection[str],
) -> bytes:
    """Plans as a workbook. `times` and `details` name columns of their `intervals`."""
    book = Book()
    rows = [
        {"name": plan.name, "summary": f"{headline(plan)} It is {verdict(plan)}."} | plan.figures()
        for plan in plans
    ]
    unused = {
        name
        for name in rows[0]
        if name not in _FIRST_READ or all(row[name] is None for row in rows)
    }
    book.add_table("Summary", rows, details=unused)
    shifts: list[Cells] = [shift | {"plan": plan.name} for plan in plans for shift in plan.shifts]
    book.add_table("Shifts", shifts or [dict.fromkeys(("name", "count"))], ("start", "end"))
    for title, name in (("Queues", "queues"), ("Teams", "teams"), ("On duty", "on_duty")):
        if listed := [row | {"plan": plan.name} for plan in plans for row in getattr(plan, name)]:
            book.add_table(title, listed, ("time",))
    rules = [DayRules(plan, in_full=True) for plan in plans]
    writer = SheetWriter(
        book, INTERVALS_SHEET, [*intervals[0], "in_front", "second_rule_in_front"], times, details
    )
    for plan, columns, own in zip(plans, intervals, rules, strict=True):
        blank = [""] * len(next(iter(columns.values())))
        briefs = {
            "in_front": list(map(own.in_front, plan.periods)),
            "second_rule_in_front": list(map(own.second, plan.periods)),
        }
        writer.add({**columns, **{name: cells or blank for name, cells in briefs.items()}})
    said: list[Cells] = [
        {"name": plan.name, "letter": each.letter, "rule": each.words, "times": each.times}
        for plan, own in zip(plans, rules, strict=True)
        for each in own.shared
    ]
    said += [{"rule": note} for note in dict.fromkeys(own.footnote for own in rules) if note]
    if not any(plan.queues for plan in plans):
        book.add_table("Rules", said or [{"rule": ""}])
    if len(plans) > 1:
        overview = overview_of(plans)
        lines = [
            dict(
                zip(
                    ("what", "blended", "separate"),
                    (label, *(each.replace(",", "") for each in pair)),
                    strict=True,
                )
            )
            for label, *pair in overview.lines
        ]
        book.add_table("Overview", [*lines, {"what": overview.summary}]).activate()
    return book.finish()


def roster_workbook(roster: Roster) -> bytes:
    """The grid of people by days, the summary, and then each of the roster's lists."""
    book, said = Book(), [("Roster", roster_words.headline(roster))]
    if roster.people:
        grid, colours = Grid(roster), []
        rows: list[list[str | float]] = []
        for person in roster.people:
            own = grid.row(person["name"], roster.days)
            rows.append([person["name"], *(cell.text() for cell in own), person["paid_hours"]])
            colours.append(["", *(cell.colour for cell in own)])
        rows += [[each.header, *each.cells] for each in roster_columns.day_columns(roster.days)[1:]]
        header = ["Name", *map(day_label, roster.days), "Paid hours"]
        book.add_grid(GRID_SHEET, header, rows, colours)
        said += roster_words.facts_of(roster)
    book.add_table("Summary", [{"name": label, "summary": text} for label, text in said])
    lists = {LIST_SHEET: roster.assignments, PEOPLE_SHEET: roster.people, DAYS_SHEET: roster.days}
    for name in (
        "changed",
        "roles",
        "queues",
        "teams",
        "broken",
        "short",
        "bent",
        "refused",
        "training",
    ):
        lists[name.capitalize()] = getattr(roster, name)
    for title, listed in lists.items():
        if listed:
            book.add_table(title, listed, ("start", "end", "time"))
    return book.finish()
