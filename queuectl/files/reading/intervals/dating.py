"""The dates that rows of needs stand for: their own, or those of their weekdays in a period.

A date that has rows of its own has none of its weekday's. If they require nobody, it is closed.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from queuectl.errors import InputError, located
from queuectl.files.reading.cells.dates import Date, weekday_of
from queuectl.files.reading.cells.days import date_texts, dates_in, has_dates, weekdays_of
from queuectl.files.reading.cells.words import plain, words
from queuectl.files.reading.intervals.days import DayRows, days_of
from queuectl.files.reading.table import Table
from queuectl.model.cells import cell_text
from queuectl.model.input_rows import Row
from queuectl.model.roster import Period, require_small
from queuectl.model.stamps import Stamp
from queuectl.model.words import listing

_MOST_DAYS_MISSING = 2  # open days at either end of a period, which could be holidays


class Dating:
    """Dates the rows of one table. Each is first `told` of, and only then `placed`."""

    def __init__(self, table: Table, period: Period, texts: Iterable[str]) -> None:
        self._table, self._period = table, period
        self._calendar = table.calendar(date_texts(texts), period.dates)
        self._weekdays: set[int] = set()
        self._is_open: dict[Date, bool] = {}
        self._shut: set[Date] = set()

    def tell(self, days: str | Date, *, has_work: bool, is_shut: bool = False) -> None:
        """Note a row, and whether it requires anybody. One that `is_shut` says only that."""
        if isinstance(days, str) and not has_dates(days):
            if self._period.first is None and not days:
                raise self._calendar.refusal(days)
            self._weekdays |= set() if is_shut else _weekdays_of(days)
            if self._period.first is None:
                raise InputError("is only a weekday; give the first date with --from", field="date")
            return
        for date in self._own_dates(days):
            self._is_open[date] = has_work or self._is_open.get(date, False)
            self._shut |= {date} if is_shut else set()

    def _own_dates(self, days: str | Date) -> list[Date]:
        return dates_in(days, self._calendar) if isinstance(days, str) else [days]

    def placed(self, days: str | Date) -> list[Date]:
        """A row's dates. Its own may lie outside the period."""
        if isinstance(days, str) and not has_dates(days):
            weekdays, dates = _weekdays_of(days), self._period.dates
            return [d for d in dates if d.weekday() in weekdays and d not in self._is_open]
        return [date for date in self._own_dates(days) if not self._is_closed(date)]

    def _is_closed(self, date: Date) -> bool:
        return not self._is_open[date] and (date in self._shut or bool(self._weekdays))

    @property
    def ends(self) -> list[Date]:
        """The first and last dates of the roster, as far as the period says them."""
        ends = (
            [*self._period.dates[:1], *self._period.dates[-1:]] if self._weekdays else self._period
        )
        return list(filter(None, ends))

    @property
    def closed_weekdays(self) -> frozenset[int]:
        """Those that are never open, where there are enough dates to show it."""
        dates = [*self._is_open, *self.ends]
        if not self._weekdays and (max(dates) - min(dates)).days < 6:
            return frozenset()
        return frozenset(range(7)) - (self._weekdays or {d.weekday() for d in self._is_open})

    def holidays(self, dates: Sequence[Date]) -> frozenset[Date]:
        """Those of a roster's dates that are closed, though their weekday mostly is not."""
        weeks = Counter(date.weekday() for date in self._is_open)
        closed = [d for d in dates if not self._weekdays and d not in self._is_open]
        gaps = Counter(date.weekday() for date in closed)
        found = {date for date in closed if weeks[date.weekday()] > max(gaps[date.weekday()], 1)}
        return frozenset(found | set(filter(self._is_closed, self._is_open)))

    def explain(self) -> None:
        """Name the dates that overrule their weekday. Refuse a period that rows do not reach."""
        own, remark = sorted(filter(self._period.has, self._is_open)), self._table.ledger.remark
        if not (self._weekdays or own):
            span = f"{min(self._is_open)} to {max(self._is_open)}"
            cause = f"has no date from --from to --to; it has {span}"
            raise InputError(cause, place=self._table.ledger.place)
        if closed := [str(date) for date in own if self._is_closed(date)]:
            remark(f"closed on {listing(closed)}")
        if self._weekdays and (others := [str(date) for date in own if not self._is_closed(date)]):
            remark(
                f"none of the weekdays' rows holds on {listing(others)}, but only that date's own"
            )
        if not self._weekdays:
            self._require_reach(Period(self._period.first or own[0], self._period.last or own[-1]))

    def _require_reach(self, period: Period) -> None:
        first, last = min(self._is_open), max(self._is_open)
        beyond = (date for date in period.dates if not first <= date <= last)
        missing = [str(date) for date in beyond if date.weekday() not in self.closed_weekdays]
        said = f"has rows only from {first} to {last}"
        if len(missing) > _MOST_DAYS_MISSING:
            cure = "give --from and --to within those"
            raise InputError(said, place=self._table.ledger.place, advice=cure)
        if missing:
            self._table.ledger.remark(f"{said}, so it is taken to be closed on {listing(missing)}")


def _weekdays_of(days: str) -> frozenset[int]:
    return weekdays_of("date", days) if days else frozenset(range(7))


def says_closed(cell: object) -> bool:
    """Whether a cell of people required has a word for none."""
    return plain(cell_text(cell)) in words("closed")


def dated_days(
    rows: Sequence[Row], table: Table, period: Period, *, may_pause: bool = False
) -> tuple[list[DayRows], Dating]:
    """The days of a period, from rows by time of day that may name weekdays or ranges of dates."""
    stamps = [row.stamp or Stamp() for row in rows]
    days = [s.date or s.day or s.sheet * (weekday_of(s.sheet) is not None) for s in stamps]
    dating, dated = Dating(table, period, {d for d in days if isinstance(d, str)}), list[Row]()
    are_shut = [
        bool(own)
        and (
            says_closed(row.columns.get("required"))
            or (row.values.get("required") == 0 and not s.moment)
        )
        for row, s, own in zip(rows, stamps, days, strict=True)
    ]
    for row, own, is_shut in zip(rows, days, are_shut, strict=True):
        if row.fault and not is_shut:
            raise row.fault.error
        has_work = any(row.values.get(name) for name in ("required", "arrivals", "back_room_hours"))
        with located(row.place):
            dating.tell(own, has_work=has_work, is_shut=is_shut)
    dating.explain()
    for row, own, is_shut in zip(rows, days, are_shut, strict=True):
        dated += () if is_shut else _on_dates(row, dating.placed(own))
    found = days_of(dated, may_pause=may_pause)
    return [day for day in found if period.has(day.date or Date.min)], dating


def _on_dates(row: Row, dates: Sequence[Date]) -> Iterator[Row]:
    stamp = row.stamp or Stamp()
    require_small(len(dates))
    for date in dates:
        own = stamp._replace(sheet="", day=date.isoformat(), date=date)
        yield row if stamp.date else replace(row, stamp=own)
