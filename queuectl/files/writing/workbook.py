"""Writing .xlsx: real numbers, percentages and times under a frozen header. Text stays text."""

import datetime
import io
import math
import re
import tempfile
from collections.abc import Collection, Sequence
from typing import Any

import xlsxwriter

from queuectl.files.formats.records import ClockText, NumberText, PercentText
from queuectl.files.reading.fields import DURATIONS
from queuectl.files.writing.results import RESULTS_SHEET, SETTING_COLUMNS, STATISTICS
from queuectl.files.writing.writers import Cells, cell_text, inert
from queuectl.queueing.durations import DAY
from queuectl.queueing.rules.rule import short_text

_MOST_ROWS = 1_048_576
_LONGEST_TEXT = 32_767
_SHARES = re.compile(
    r"(?:min_|max_)?(?:service_level|abandonment|occupancy|blocking|shrinkage|within_target|"
    r"second_share|saving)(?:_simulated|_low|_high)?"
)
_TWO_PLACES = re.compile(
    r"(?:wq|delay|back_room|front_room|customers|scheduled|trips|paid|hours).*"
)
# Kept so that the sheet reads back as a result, but out of a planner's way.
_HIDDEN = {*SETTING_COLUMNS, *STATISTICS, "cpsat_calls", "recheck_seconds", "trip_rate"} - {
    "method"
}
_PLAIN_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]{0,10})(?:\.[0-9]{1,4})?")
_ISO = re.compile(r"(?:19|20)\d\d-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d)?)?")
_CLOCK = re.compile(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?")


class Book:
    """A workbook that is written a row at a time, in flat memory."""

    def __init__(self) -> None:
        self._content = io.BytesIO()
        self._folder = tempfile.TemporaryDirectory(prefix="queuectl-")
        options = {"constant_memory": True, "tmpdir": self._folder.name}
        self._book = xlsxwriter.Workbook(self._content, options)
        self._formats: dict[str, Any] = {}

    def style(self, number_format: str) -> Any:
        """A shared cell format."""
        if number_format not in self._formats:
            self._formats[number_format] = self._book.add_format({"num_format": number_format})
        return self._formats[number_format]

    def start_sheet(self, title: str, columns: Sequence[str], hidden: Collection[str] = ()) -> Any:
        """A new sheet with its header."""
        sheet = self._book.add_worksheet(title)
        heading = self._book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EEF4"})
        for position, name in enumerate(columns):
            width = 26 if name in ("name", "message") else min(max(len(name) + 3, 11), 40)
            width = (
                90 if name.endswith("rule") or (title, name) == ("Summary", "message") else width
            )
            width = max(width, 17) if re.search("time|date", name, re.IGNORECASE) else width
            sheet.set_column(position, position, width, None, {"hidden": name in hidden})
            sheet.write_string(0, position, inert(name)[:_LONGEST_TEXT], heading)
        sheet.freeze_panes(1, 1)
        return sheet

    def add_table(self, title: str, rows: Sequence[Cells], times: Collection[str] = ()) -> None:
        """A whole sheet, with the columns of its rows."""
        writer = SheetWriter(
            self, title, list(dict.fromkeys(name for row in rows for name in row)), times
        )
        for row in rows:
            writer.add(row)

    def finish(self) -> bytes:
        """The file."""
        with self._folder:
            self._book.close()
        return self._content.getvalue()


class SheetWriter:
    """`times` names the columns whose "08:30" is a time of day. A full sheet goes on in another."""

    def __init__(
        self, book: Book, title: str, columns: Sequence[str], times: Collection[str] = ()
    ) -> None:
        self._book, self._title, self._columns, self._times = book, title, columns, times
        self._hidden = _HIDDEN if title in (RESULTS_SHEET, "Intervals") else ()
        self._styles = [book.style(_number_format(name)) for name in columns]
        self._sheet = book.start_sheet(title, columns, self._hidden)
        self._rows = 0

    def add(self, cells: Cells) -> None:
        """Write one row."""
        page, row = divmod(self._rows, _MOST_ROWS - 1)
        if page and not row:
            self._sheet = self._book.start_sheet(
                f"{self._title} {page + 1}", self._columns, self._hidden
            )
        self._rows += 1
        for position, name in enumerate(self._columns):
            value = cells.get(name)
            if isinstance(value, bool):
                self._sheet.write_boolean(row + 1, position, value)
            elif isinstance(value, int | float):
                if math.isfinite(value):
                    self._sheet.write_number(row + 1, position, value, self._styles[position])
            elif text := cell_text(value):
                if len(text) > _LONGEST_TEXT and not isinstance(value, str):
                    # Part of a rule or a certificate would be a false one.
                    is_rule = isinstance(value, tuple) and name.endswith("_at")
                    text = short_text(list(map(int, text.split()))) if is_rule else ""
                self._write_text(row + 1, position, name, text, is_own=not isinstance(value, str))

    def _write_text(self, row: int, position: int, name: str, text: str, *, is_own: bool) -> None:
        sheet, style = self._sheet, self._book.style
        found = None if is_own or name in ("name", "queue", "sheet") else self._typed(name, text)
        if found is None:
            shown = (
                inert(text)
                if len(text) <= _LONGEST_TEXT
                else inert(text)[: _LONGEST_TEXT - 3] + "..."
            )
            # XlsxWriter passes text of this shape through as the XML of a rich string.
            if shown.startswith("<r>") and shown.endswith("</r>"):
                sheet.write_rich_string(row, position, shown[:1], shown[1:2], shown[2:])
            else:
                sheet.write_string(row, position, shown[:_LONGEST_TEXT])
        elif isinstance(found[0], float):
            sheet.write_number(
                row, position, found[0], style(found[1]) if found[1] else self._styles[position]
            )
        else:
            sheet.write_datetime(row, position, found[0], style(found[1]))

    def _typed(self, name: str, text: str) -> tuple[float | datetime.datetime, str] | None:
        """The number or time that a cell's text stands for, and its format."""
        if isinstance(text, ClockText):
            is_clock = text.typed or (name in self._times and not text.seconds % 60)
            return text.seconds / DAY, "[h]:mm" if is_clock else "[h]:mm:ss"
        if isinstance(text, NumberText) or _PLAIN_NUMBER.fullmatch(text):
            # Excel would round a long identifier, or a rate with more digits than it keeps.
            is_kept = len(text.strip("-0.").replace(".", "")) <= (
                17 if "." in text else 15
            ) and math.isfinite(float(text))
            return (float(text), "0.0%" * isinstance(text, PercentText)) if is_kept else None
        if (
            name in DURATIONS
            and re.fullmatch(r"[0-9]{1,9}(?:\.[0-9]{1,3})?s", text)
            and float(text[:-1]) < DAY
        ):
            return float(text[:-1]) / DAY, "[h]:mm:ss" + ".000" * ("." in text)
        if name in self._times and (clock := _CLOCK.fullmatch(text)):
            seconds = 3600 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3] or 0)
            return seconds / DAY, "hh:mm:ss" if seconds % 60 else "hh:mm"
        if _ISO.fullmatch(text):
            try:
                moment = datetime.datetime.fromisoformat(text)
            except ValueError:
                return None
            has_time = name in self._times or moment.time() != datetime.time()
            return moment, "yyyy-mm-dd" + " hh:mm" * has_time + ":ss" * bool(moment.second)
        return None


def _number_format(column: str) -> str:
    if _SHARES.fullmatch(column):
        return "0.0%"
    return "0.00" if _TWO_PLACES.fullmatch(column) and column != "customers_per_run" else "General"
