"""When each row is, and which queue it belongs to, as the row itself says it."""

import datetime
from collections.abc import Sequence
from functools import lru_cache

from queuectl.files.formats.records import CellBlock, ClockText, DateText
from queuectl.files.reading.cells.dates import read_calendar
from queuectl.files.reading.cells.moments import day_text, span_between
from queuectl.files.reading.cells.words import plain
from queuectl.files.reading.intervals.columns import IntervalTable
from queuectl.model.durations import DAY, HOUR, NOON, clock_text
from queuectl.model.roles import anyone_with
from queuectl.model.rows import maker_of
from queuectl.model.stamps import Moment, Stamp
from queuectl.model.words import joined

new_stamp = maker_of(Stamp)


class Stamper:
    """Stamps the blocks of one pass over a table, in order: a blank date is the one above it."""

    def __init__(self, columns: IntervalTable, sheet: str = "") -> None:
        self._table, self._read, self._sheet = columns.table, columns.read_moment, sheet
        self._is_history, self._above = columns.purpose.is_history, dict[int, str]()
        self.offsets: set[int | None] = set()  # from UTC, of a history's times as they were written

    def stamps(self, block: CellBlock) -> list[Stamp]:
        """Each row's stamp. Outside a log, a column of ends gives each row's interval."""
        table, options = self._table, self._table.options
        days, queues = (
            self.carried(block, [column.position for column in table.fields.get(name, ())])
            for name in ("date", "queue")
        )
        if {"role", "anyone_with"} & table.fields.keys():  # a row with neither is everyone's
            roles, held = (texts_of(block, table.position(f)) for f in ("role", "anyone_with"))
            queues = list(map(role_label, roles, held))
        cells = texts_of(block, time := table.position("time"))
        moments = [self._read(cell) if cell else None for cell in cells]
        if "end" in table.fields and not options.log:
            ends = map(self._read, texts_of(block, table.position("end")))
            moments = [_ending_at(*pair) for pair in zip(moments, ends, strict=True)]
        if time is not None and plain(table.names[time]).endswith("utc"):
            moments = [each and each._replace(offset=each.offset or 0) for each in moments]
        if self._is_history:
            self.offsets |= {moment.offset for moment in moments if moment}
        stamps, zone = [], options.time_zone
        for day, queue, cell, moment in zip(days, queues, cells, moments, strict=True):
            shown = cell.strip()
            if moment and type(cell) in (ClockText, DateText):
                shown = joined(moment.day, clock_text(moment.seconds))
            when = f"{day} {shown}".strip() if day else shown
            day = (moment and moment.day) or day
            if zone and moment and moment.offset is not None and day:
                moment = _in_zone(moment, _date_of(day, options.date_format), zone)
                day, when = moment.day, f"{moment.day} {clock_text(moment.seconds)}"
            stamps.append(new_stamp((self._sheet, day, queue, moment, when, None)))
        return stamps

    def carried(self, block: CellBlock, positions: Sequence[int]) -> list[str]:
        """The text of these columns in each row, where a blank cell takes the one above."""
        columns = []
        for position in positions:
            above = self._above.get(position, "")
            columns.append(
                [above := day_text(str(cell or "")) or above for cell in block.columns[position]]
            )
            self._above[position] = above
        if len(columns) < 2:
            return columns[0] if columns else [""] * len(block)
        return [joined(*parts) for parts in zip(*columns, strict=True)]


def role_label(role: str, held: str) -> str:
    """Whom a row of needs counts: those who work in a role, or else anyone who holds one."""
    return anyone_with(held.strip()) if held.strip() else role.strip()


def texts_of(block: CellBlock, position: int | None) -> list[str]:
    """A column's cells, with "" for any that is no text, or for a column that is not there."""
    if position is None:
        return [""] * len(block)
    return [cell if isinstance(cell, str) else "" for cell in block.columns[position]]


@lru_cache(maxsize=4096)
def _date_of(day: str, date_format: str | None) -> datetime.date:
    return read_calendar([day], date_format).require(day)


def _in_zone(moment: Moment, date: datetime.date, zone: datetime.tzinfo) -> Moment:
    """A moment that has an offset from UTC, on the local clock."""
    midnight = datetime.datetime.combine(date, datetime.time(), datetime.UTC)
    local = (midnight + datetime.timedelta(0, moment.seconds - (moment.offset or 0))).astimezone(
        zone
    )
    return moment._replace(
        day=local.date().isoformat(),
        seconds=HOUR * local.hour + 60 * local.minute + local.second,
        offset=round((local.utcoffset() or datetime.timedelta()).total_seconds()),
    )


def _ending_at(start: Moment | None, end: Moment | None) -> Moment | None:
    if start is None or end is None:
        return start
    length = span_between(start.seconds, end.seconds) or DAY * (end.seconds > start.seconds)
    if length > NOON and not end.is_certain and 0 < end.seconds < start.seconds < NOON + HOUR:
        length -= NOON  # from 12:30 to 1:00
    return start._replace(length=length or None)
