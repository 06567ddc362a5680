"""The needs of a roster: people for each shift, or else people or calls for each time of day."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from queuectl.errors import InputError, Place, located, quoted
from queuectl.files.reading.cells.dates import Calendar, Date, weekday_of
from queuectl.files.reading.cells.days import date_texts, dates_in, has_dates, weekdays_of
from queuectl.files.reading.cells.moments import moment_of
from queuectl.files.reading.cells.names import Names
from queuectl.files.reading.intervals.days import days_of, require_times
from queuectl.files.reading.intervals.instances import InstanceReader
from queuectl.files.reading.lists import values
from queuectl.files.reading.lists.entries import Entry, Known, entries_of, without_margins
from queuectl.files.reading.meaning.schema import schema_of
from queuectl.files.reading.table import Table
from queuectl.model.cells import cell_text
from queuectl.model.forecast import Day
from queuectl.model.input_rows import Row
from queuectl.model.instance import MAX_WORKERS
from queuectl.model.roster import ShiftNeed, Weeks, require_small
from queuectl.model.stamps import Stamp
from queuectl.model.words import listing
from queuectl.planning.shifts.expanding import is_on_offer


class Needs:
    """The `tables` of needs. Once they are read, `places` has the first row of each role."""

    def __init__(self, rows: InstanceReader, weeks: Weeks, shifts: Sequence[Table]) -> None:
        self._rows, self.weeks, self.places = rows, weeks, dict[str, str]()
        self.tables = [sheet.table for n in range(len(rows.sources)) for sheet in rows.sheets(n)]
        self.has_head_counts = rows.purpose.counts == "required"
        first = self.tables[0]
        names_shifts = bool({"shift", "shift_id"} & first.fields.keys())
        is_meant = "shift" in first.mapped or any(map(first.is_twin_of, shifts))
        may_have_times = {"time", "interval"} & {*first.fields, *map(_named, first.names)}
        self.are_by_shift = self.has_head_counts and (
            (names_shifts and (is_meant or "time" not in first.fields)) or not may_have_times
        )
        for table in self.tables:
            self._give_up_fields(table)
        if self.are_by_shift:
            self.tables = list(map(without_margins, self.tables))

    def _give_up_fields(self, table: Table) -> None:
        """Needs of one form have no use for the columns of the other, which are then judged."""
        unused = ["time", "end", "interval", "queue", "name"]
        if not self.are_by_shift:
            unused = ["shift", "shift_id"]
            has_queues = "queue" in table.mapped or table.options.pool
            if has_queues or (not self.has_head_counts and "queue" in table.fields):
                unused.append("role")
            elif "role" in table.fields:
                unused.append("queue")
        for field in unused:
            table.take(field)
        if not self.has_head_counts and (role := table.position("role")) is not None:
            table.take("role")
            table.take("queue", role)

    @property
    def have_dates(self) -> bool:
        """Whether the rows say their dates, and not just weekdays."""
        days = [text for table in self.tables for text in table.texts_of("date")]
        moments = (moment_of(text) for table in self.tables for text in table.texts_of("time"))
        return any(map(has_dates, days)) or any(moment and moment.day for moment in moments)

    @property
    def has_roles(self) -> bool:
        """Whether a row with no role is everyone's."""
        return any("role" in table.fields for table in self.tables)

    @property
    def labels(self) -> list[str]:
        """The roles or queues that the needs name."""
        if self.are_by_shift:
            texts = [text for table in self.tables for text in table.texts_of("role")]
        else:
            texts = [row.stamp.queue for row in self._timed_rows if row.stamp]
        return list(filter(None, dict.fromkeys(texts)))

    @property
    def queues(self) -> list[str]:
        """Those that the tables have, before any are added up."""
        names = [text for table in self.tables for text in table.texts_of("queue")]
        columns = [table.fields.get("arrivals", []) for table in self.tables]
        names += [column.header for own in columns if len(own) > 1 for column in own]
        return list(filter(None, dict.fromkeys(names)))

    def by_shift(self, known: Known) -> list[ShiftNeed]:
        """The needs of every table, where they are by shift."""
        needs: dict[tuple[Date, str, str], ShiftNeed] = {}
        roles = Names(self.labels, "roles")
        for table in self.tables:
            entries = list(entries_of([table]))
            if not entries:
                raise InputError("has no needs", place=table.ledger.place)
            calendar = table.calendar(date_texts(map(_days_of, entries)))
            for entry in entries:
                with located(entry.place):
                    for date in _dates_of(_days_of(entry), calendar, self.weeks):
                        need = _need(entry, date, known, roles.find(entry.text("role")) or "")
                        if (earlier := needs.setdefault((*need[:2], need.role), need)) is not need:
                            row, what = Place.of(earlier.place).last, quoted(need.shift)
                            raise InputError(f"{what} on {date} is already in {row}", field="shift")
                        self.places.setdefault(need.role, need.place)
        return list(needs.values())

    @cached_property
    def _timed_rows(self) -> list[Row]:
        rows = [row for block in self._rows for row in block]
        if fault := next((row.fault for row in rows if row.fault), None):
            raise fault.error
        return rows

    @cached_property
    def by_time(self) -> list[Day]:
        """The days, where the needs are by time. Each queue is a role so far."""
        found: dict[tuple[Date, str], Day] = {}
        roles = Names(self.labels, "roles")
        for each in days_of(self._on_each_date(), may_pause=self.has_roles):
            if each.error:
                raise each.error
            require_times(each)
            day, row = each.day(), each.rows[0]
            self.places.setdefault(role := roles.find(day.queue) or "", row.place)
            with located(row.place):
                dates = [day.date] if day.date else _dates_of("", Calendar({}), self.weeks)
            for date in dates:
                if earlier := found.get((date, role)):
                    names = listing([earlier.name, day.name])
                    raise row.error("date", f"{names} are the same day; keep one of them")
                found[date, role] = in_role(replace(day, date=date, weekday=date.weekday()), role)
            require_small(len({date for date, _ in found}))
        return [found[key] for key in sorted(found, key=lambda key: key[0])]

    def _on_each_date(self) -> Iterator[Row]:
        """A row for each date that a row names, as `Mon-Fri` does, or its sheet."""
        rows = self._timed_rows
        undated = {row.stamp.day for row in rows if row.stamp and row.stamp.date is None}
        calendar = self.tables[0].calendar(date_texts(undated))
        for row in rows:
            stamp = row.stamp or Stamp()
            days = stamp.day or stamp.sheet * (weekday_of(stamp.sheet) is not None)
            if not days or (stamp.date and self.weeks == Weeks()):
                yield row
                continue
            with located(row.place):
                dates = _dates_of(days, calendar, self.weeks)
            require_small(len(dates))
            for date in dates:
                yield replace(row, stamp=stamp._replace(sheet="", day=date.isoformat(), date=date))


def _dates_of(days: str, calendar: Calendar, weeks: Weeks) -> list[Date]:
    """The dates that a row of needs names, or those of its weekdays. With neither, it is all."""
    if has_dates(days):
        if weeks != Weeks():
            cause = "is a date, but --from and --weeks are for needs that are given by weekday"
            raise InputError(cause, field="date")
        return dates_in(days, calendar)
    if weeks.first is None and not days:
        raise calendar.refusal(days)
    weekdays = weekdays_of("date", days) if days else range(7)
    if weeks.first is None:
        raise InputError("is only a weekday; give the first date with --from", field="date")
    return [date for date in weeks.dates if date.weekday() in weekdays]


def in_role(day: Day, role: str) -> Day:
    """A day whose needs count only the people in a role, or with "", everyone."""
    return replace(day, intervals=[replace(each, role=role) for each in day.intervals])


def _named(header: str) -> str | None:
    return schema_of("intervals").field_of(header)


def _days_of(entry: Entry) -> str:
    """Its date, which any weekday beside it only repeats."""
    texts = [cell_text(cell.value) for cell in entry.cells.get("date", ())]
    return max(texts, key=has_dates, default="")


def _need(entry: Entry, date: Date, known: Known, role: str) -> ShiftNeed:
    offered = [kind.name for kind in known.kinds if is_on_offer(kind, date, date.weekday())]
    is_implied = len(offered) == 1 and not {"shift", "shift_id"} & entry.table.fields.keys()
    shift = offered[0] if is_implied else known.shift_in(entry) or entry.require("shift")
    if "required" in entry.table.fields or not entry.text("minimum"):
        entry.require("required")
    if "=" in entry.text("required"):
        cause = f"{quoted(entry.text('required'))} has several roles; give each a row or a column"
        raise InputError(cause, field="required")
    minimum, required = (
        values.number(entry, name, MAX_WORKERS) for name in ("minimum", "required")
    )
    least = math.ceil(minimum or 0)
    wanted = least if required is None else math.ceil(required)
    if least > wanted:
        raise InputError(f"{least} is above required, {wanted}", field="minimum")
    prices = values.number(entry, "under_cost"), values.number(entry, "over_cost")
    name = known.shift_names.require("shift", shift)
    return ShiftNeed(date, name, wanted, *prices, role, least, entry.place)
