"""Writing .xlsx: real numbers, percentages and times under a frozen header. Text stays text."""

import datetime
import io
import math
import re
import tempfile
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, zip_longest
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from queuectl.files.formats.records import ClockText, PercentText
from queuectl.files.writing.replacing import cannot_write
from queuectl.model.cells import Cells, NumberText, cell_text, inert
from queuectl.model.durations import DAY
from queuectl.model.instance import DURATIONS
from queuectl.model.rows import Columns, Rows, listed
from queuectl.model.rule import short_text

_MOST_ROWS = 1_048_576
_LONGEST_TEXT = 32_767
_GRID_WIDTH, _SENTENCE_WIDTH, _GRID_COLUMNS_A_PAGE = 17, 70, 9
_LINE_POINTS, _MOST_POINTS = 15, 400  # of a row's height
_SHARES = re.compile(
    r"(?:min_|max_|actual_)?(?:headroom|surge|service_level|abandonment|occupancy|blocking|shrinkage|within_target|"
    r"night_share|weekend_share|second_share|saving)(?:_simulated|_low|_high|_at_surge|_main_alone)?"
)
_TWO_PLACES = re.compile(
    r"(?:wq|wait|delay|actual_back|back_room|front_room|customers|scheduled|trips|paid|hours).*"
)
_ALWAYS_TEXT = ("name", "queue", "sheet", "shift", "plan", "role")
_SENTENCES = ("rule", "second_rule", "summary", "times", "what", "one_more_person")
_PLAIN_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]{0,10})(?:\.[0-9]{1,4})?")
_ISO = re.compile(r"(?:19|20)\d\d-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d)?)?")
_CLOCK = re.compile(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?")


@contextmanager
def _scratch_space() -> Iterator[None]:
    """A workbook's rows wait in temporary files, which a full disk stops too."""
    try:
        yield
    except (OSError, FileCreateError) as error:
        cause = error if isinstance(error, OSError) else error.args[0]
        raise cannot_write("the workbook", cause) from None


class Book:
    """A workbook that is written a row at a time, in flat memory."""

    def __init__(self) -> None:
        self._content = io.BytesIO()
        with _scratch_space():
            self._folder = tempfile.TemporaryDirectory(prefix="queuectl-")
        options = {"constant_memory": True, "tmpdir": self._folder.name}
        self._book = xlsxwriter.Workbook(self._content, options)
        self._formats: dict[str, Any] = {}
        self.wrapping = self._book.add_format({"text_wrap": True, "valign": "top", "indent": 1})
        self.indented = self._book.add_format({"indent": 1})

    def style(self, number_format: str) -> Any:
        """A shared cell format."""
        if number_format not in self._formats:
            self._formats[number_format] = self._book.add_format({"num_format": number_format})
        return self._formats[number_format]

    def start_sheet(self, title: str, columns: Sequence[str], details: Collection[str] = ()) -> Any:
        """A new sheet with its header. The `details` are folded away, a click on a + from view."""
        sheet = self._book.add_worksheet(title)
        heading = self._book.add_format(
            {"bold": True, "bottom": 1, "bg_color": "#E8EEF4", "align": "center"}
        )
        for position, name in enumerate(columns):
            follows_details = position > 0 and columns[position - 1] in details
            folding = (
                {"hidden": True, "level": 1} if name in details else {"collapsed": follows_details}
            )
            sheet.set_column(position, position, _width(name), None, folding)
            write_text(sheet, 0, position, name, heading)
        sheet.freeze_panes(1, 1)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)
        return sheet

    @_scratch_space()
    def add_grid(
        self,
        title: str,
        header: Sequence[str],
        rows: Sequence[Sequence[str | float]],
        colours: Sequence[Sequence[str]],
    ) -> None:
        """A sheet to print, whose cells have borders, and may have colours and several lines."""
        sheet = self.start_sheet(title, header)
        plain = {"text_wrap": True, "valign": "top", "align": "left", "border": 4}
        formats = {
            colour: self._book.add_format(plain | ({"bg_color": colour} if colour else {}))
            for colour in {"", *chain(*colours)}
        }
        sheet.set_column(0, len(header) - 1, _GRID_WIDTH)
        sheet.repeat_columns(0)
        sheet.fit_to_pages(math.ceil(len(header) / _GRID_COLUMNS_A_PAGE), 0)
        for row, (values, own) in enumerate(zip_longest(rows, colours, fillvalue=()), 1):
            sheet.set_row(row, _LINE_POINTS * max(str(each).count("\n") + 1 for each in values))
            for position, value in enumerate(values):
                cell = formats[own[position] if position < len(own) else ""]
                if isinstance(value, str):
                    write_text(sheet, row, position, value, cell)
                else:
                    sheet.write_number(row, position, value, cell)

    def add_table(
        self,
        title: str,
        rows: Sequence[Cells],
        times: Collection[str] = (),
        details: Collection[str] = (),
    ) -> Any:
        """A whole sheet, with the columns of its rows."""
        names = list(dict.fromkeys(name for row in rows for name in row))
        writer = SheetWriter(self, title, names, times, details)
        writer.add(Rows.of(names, rows).columns)
        return writer.sheet

    def finish(self) -> bytes:
        """The file."""
        with self._folder, _scratch_space():
            self._book.close()
        return self._content.getvalue()


def write_text(sheet: Any, row: int, position: int, text: str, *style: Any) -> None:
    """Every text goes through here, so that none can become a formula or markup."""
    shown = inert(text)
    if len(shown) > _LONGEST_TEXT:
        shown = shown[: _LONGEST_TEXT - 3] + "..."
    # XlsxWriter passes text of this shape through as the XML of a rich string.
    if shown.startswith("<r>") and shown.rstrip().endswith("</r>"):
        sheet.write_rich_string(row, position, shown[:1], shown[1:2], shown[2:], *style)
    else:
        sheet.write_string(row, position, shown, *style)


class SheetWriter:
    """A writer of rows to a sheet, and to another once it is full. `times` are times of day."""

    def __init__(
        self,
        book: Book,
        title: str,
        columns: Sequence[str],
        times: Collection[str] = (),
        details: Collection[str] = (),
    ) -> None:
        self._book, self._title, self._columns = book, title, columns
        self._times, self._details = times, details
        self._styles = [book.style(_number_format(name)) for name in columns]
        self.sheet = book.start_sheet(title, columns, details)
        self._rows = 0

    @_scratch_space()
    def add(self, columns: Columns) -> None:
        """Write some rows, which have all of the writer's columns."""
        for values in zip(*(listed(columns[name]) for name in self._columns), strict=True):
            page, row = divmod(self._rows, _MOST_ROWS - 1)
            if page and not row:
                self.sheet = self._book.start_sheet(
                    f"{self._title} {page + 1}", self._columns, self._details
                )
            self._rows += 1
            for position, value in enumerate(values):
                self._write(row + 1, position, value)

    def _write(self, row: int, position: int, value: object) -> None:
        sheet, name, style = self.sheet, self._columns[position], self._styles[position]
        if isinstance(value, bool):
            sheet.write_boolean(row, position, value)
        elif isinstance(value, int | float):
            if math.isfinite(value):
                sheet.write_number(row, position, value, style)
        elif not (text := cell_text(value)):
            return
        elif not isinstance(value, str):
            if len(text) > _LONGEST_TEXT:  # part of a rule or a certificate would be a false one
                is_rule = isinstance(value, tuple) and name.endswith("_at")
                text = short_text(list(map(int, text.split()))) if is_rule else ""
            write_text(sheet, row, position, text)
        elif name in _ALWAYS_TEXT or (found := self._typed(name, text)) is None:
            is_sentence = name in _SENTENCES
            if is_sentence and len(text) > _SENTENCE_WIDTH:
                # LibreOffice does not make a row taller by itself.
                sheet.set_row(
                    row, min(_LINE_POINTS * (len(text) // _SENTENCE_WIDTH + 1), _MOST_POINTS)
                )
            style = self._book.wrapping if is_sentence else self._book.indented
            write_text(sheet, row, position, text, style)
        elif isinstance(found[0], float):
            sheet.write_number(
                row, position, found[0], self._book.style(found[1]) if found[1] else style
            )
        else:
            sheet.write_datetime(row, position, found[0], self._book.style(found[1]))

    def _typed(self, name: str, text: str) -> tuple[float | datetime.datetime, str] | None:
        """The number or time that a cell's text stands for, and its format."""
        if isinstance(text, ClockText):
            is_clock = text.typed or (name in self._times and not text.seconds % 60)
            return text.seconds / DAY, "[h]:mm" if is_clock else "[h]:mm:ss"
        if isinstance(text, NumberText) or _PLAIN_NUMBER.fullmatch(text):
            # Excel would round a long identifier, or a rate with more digits than it keeps.
            digits = len(text.strip("-0.").replace(".", ""))
            if digits > (17 if "." in text else 15) or not math.isfinite(float(text)):
                return None
            return float(text), "0.0%" if isinstance(text, PercentText) else ""
        if (
            name in DURATIONS
            and re.fullmatch(r"[0-9]{1,9}(?:\.[0-9]{1,3})?s", text)
            and float(text[:-1]) < DAY
        ):
            return float(text[:-1]) / DAY, "[h]:mm:ss.000" if "." in text else "[h]:mm:ss"
        if name in self._times and (clock := _CLOCK.fullmatch(text)):
            seconds = 3600 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3] or 0)
            return seconds / DAY, "hh:mm:ss" if seconds % 60 else "hh:mm"
        if _ISO.fullmatch(text):
            try:
                moment = datetime.datetime.fromisoformat(text)
            except ValueError:
                return None
            has_time = name in self._times or moment.time() != datetime.time()
            clock_format = " hh:mm:ss" if moment.second else " hh:mm" if has_time else ""
            return moment, f"yyyy-mm-dd{clock_format}"
        return None


def _width(column: str) -> int:
    if column in _SENTENCES:
        return _SENTENCE_WIDTH
    if column in ("name", "message", "break", "plan"):
        return 30 if column == "message" else 24
    return max(
        min(len(column) + 3, 40), 17 if re.search("time|date", column, re.IGNORECASE) else 11
    )


def _number_format(column: str) -> str:
    if _SHARES.fullmatch(column):
        return "0.0%"
    return "0.00" if _TWO_PLACES.fullmatch(column) and column != "customers_per_run" else "General"
