"""What became of each line and column of a table, and the notes that say so."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from queuectl.errors import Place, quoted
from queuectl.model.cells import cell_text
from queuectl.model.words import joined, listing

UNUSED, IGNORED = "not used", "ignored"
_MOST_LINES_KEPT, _MOST_LINES_QUOTED = 1_000, 8
_MOST_HEADERS_QUOTED = 7


class ColumnUse(NamedTuple):
    """A column and its `meaning`: a field, or why there is none."""

    column: str
    meaning: str
    detail: str = ""


class LeftOut(NamedTuple):
    """A line that is no row of its table, with what it was taken for and its text."""

    line: str
    taken_for: str
    text: str


class Ledger:
    """The account of one table. Its `uses` are known once it has been explained."""

    def __init__(self, place: Place, note: Callable[[str], None]) -> None:
        self.place, self._note = place, note
        self.uses: list[ColumnUse] = []
        self.left_out: dict[str, LeftOut] = {}

    def remark(self, text: str) -> None:
        """Tell of a guess, or of how the table was taken. No text is nothing to tell."""
        if text:
            self._note(f"{self.place}: {text}")

    def remark_on(self, what: str, places: Iterable[str]) -> None:
        """Name some rows that have something in common, if there are any."""
        if rows := list(dict.fromkeys(Place.of(place).line for place in places)):
            self.remark(f"{what}: {listing(rows, _MOST_LINES_QUOTED)}")

    def leave_out(self, place: str, taken_for: str, cells: Iterable[object]) -> None:
        """Keep the text of a line. A pass that meets it again adds nothing."""
        if len(self.left_out) < _MOST_LINES_KEPT:
            texts = dict.fromkeys(cell_text(cell).strip() for cell in cells)
            line = Place("", place).line
            self.left_out[line] = LeftOut(line, taken_for, joined(*texts, by=" | "))

    def explain(self, uses: Sequence[ColumnUse], *findings: str) -> None:
        """Tell which lines were left out, and which column is what."""
        self.uses = list(uses)
        lines = defaultdict(list)
        for line, taken_for, text in self.left_out.values():
            lines[taken_for].append(f"{line} {quoted(text, 80)}")
        for taken_for, own in lines.items():
            self.remark(f"left out as {taken_for}: {listing(own, _MOST_LINES_QUOTED)}")
        if said := joined(*meanings_of(uses), *findings, _unused(uses), by="; "):
            self._note(f"{self.place.source}: {said}")


def meanings_of(uses: Sequence[ColumnUse]) -> list[str]:
    """Which column is what, for those whose name does not simply say it."""
    headers = defaultdict(list)
    for column, meaning, detail in uses:
        if meaning not in (UNUSED, IGNORED) and (detail or column.casefold() != meaning):
            headers[meaning, detail].append(quoted(column, 80))
    return [
        joined(f"{meaning} from {_named(own, detail)}", detail)
        for (meaning, detail), own in headers.items()
    ]


def _named(headers: Sequence[str], detail: str) -> str:
    """A grid's many dates or times are named by their ends, and any other headers in full."""
    if detail in ("by date", "by time") and len(headers) > _MOST_HEADERS_QUOTED:
        return f"the {len(headers)} columns {headers[0]} to {headers[-1]}"
    return ", ".join(headers)


def _unused(uses: Sequence[ColumnUse]) -> str:
    names = [
        joined(quoted(use.column, 80), use.detail and f"({use.detail})")
        for use in uses
        if use.meaning == UNUSED
    ]
    return f"{UNUSED}: {', '.join(names)}" if names else ""
