"""The needs of a roster: people for each shift, or else people or calls for each time of day."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

from queuectl.errors import InputError, Place, located, quoted
from queuectl.files.reading.cells.dates import Date
from queuectl.files.reading.cells.days import has_dates
from queuectl.files.reading.cells.moments import moment_of
from queuectl.files.reading.cells.names import Names
from queuectl.files.reading.intervals.dating import Dating, dated_days, says_closed
from queuectl.files.reading.intervals.days import require_times
from queuectl.files.reading.intervals.instances import InstanceReader
from queuectl.files.reading.intervals.stamps import role_label
from queuectl.files.reading.lists import values
from queuectl.files.reading.lists.entries import Entry, Known, entries_of, without_margins
from queuectl.files.reading.meaning.schema import schema_of
from queuectl.files.reading.table import Table
from queuectl.model.cells import cell_text
from queuectl.model.forecast import Day
from queuectl.model.input_rows import Row
from queuectl.model.instance import MAX_WORKERS
from queuectl.model.roles import anyone_with, role_held
from queuectl.model.roster import Period, ShiftNeed, require_small
from queuectl.model.words import listing

Need = TypeVar("Need")


class Needs:
    """The `tables` of needs. Once they are read, `places` has the first row of each role.

    Their `dating` then says which dates are closed.
    """

    dating: Dating

    def __init__(self, rows: InstanceReader, period: Period, shifts: Sequence[Table]) -> None:
        self.rows, self.period, self.places = rows, period, dict[str, str]()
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
            _require_one_role(table)
        if self.are_by_shift:
            self.tables = list(map(without_margins, self.tables))

    def _give_up_fields(self, table: Table) -> None:
        """Needs of one form have no use for the columns of the other, which are then judged."""
        unused = ["time", "end", "interval", "queue", "name", "back_room_hours"]
        if not self.are_by_shift:
            unused = ["shift", "shift_id"]
            has_queues = "queue" in table.mapped or table.options.pool
            if has_queues or (not self.has_head_counts and "queue" in table.fields):
                unused.append("role")
            elif {"role", "anyone_with"} & table.fields.keys():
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
        return any({"role", "anyone_with"} & table.fields.keys() for table in self.tables)

    @property
    def labels(self) -> list[str]:
        """The roles or queues that the needs name."""
        if self.are_by_shift:
            texts = [t for table in self.tables for t in table.texts_of("role", "anyone_with")]
        else:
            queues = (row.stamp.queue for row in self._timed_rows if row.stamp)
            texts = [role_held(queue) or queue for queue in queues]
        return list(filter(None, dict.fromkeys(texts)))

    @property
    def queues(self) -> list[str]:
        """Those that the tables have, before any are added up."""
        names = [text for table in self.tables for text in table.texts_of("queue")]
        columns = [table.fields.get("arrivals", []) for table in self.tables]
        names += [column.header for own in columns if len(own) > 1 for column in own]
        return list(filter(None, dict.fromkeys(names)))

    def _label(self, text: str) -> str:
        """A role, or the label for anyone with one, as the needs first spell it."""
        role = self._spelling.find(role_held(text) or text) or ""
        return anyone_with(role) if role_held(text) else role

    @cached_property
    def _spelling(self) -> Names:
        return Names(self.labels, "roles")

    def by_shift(self, known: Known) -> list[ShiftNeed]:
        """The needs of every table, where they are by shift."""
        if not (entries := list(entries_of(self.tables))):
            raise InputError("has no needs", place=self.tables[0].ledger.place)
        self.dating = Dating(self.tables[0], self.period, map(_days_of, entries))
        for entry in entries:
            with located(entry.place):
                is_shut = _is_shut(entry)
                has_work = not is_shut and any(
                    values.number(entry, n)
                    for n in ("required", "minimum")
                    if "=" not in entry.text(n)
                )
                self.dating.tell(_days_of(entry), has_work=has_work, is_shut=is_shut)
        self.dating.explain()
        needs: dict[tuple[Date, str, str], ShiftNeed] = {}
        for entry in (each for each in entries if not _is_shut(each)):
            role = self._label(role_label(entry.text("role"), entry.text("anyone_with")))
            self.places.setdefault(role_held(role) or role, entry.place)
            with located(entry.place):
                for date in filter(self.period.has, self.dating.placed(_days_of(entry))):
                    need = _need(entry, date, known, role)
                    if (earlier := needs.setdefault((*need[:2], role), need)) is not need:
                        row, what = Place.of(earlier.place).last, quoted(need.shift)
                        raise InputError(f"{what} on {date} is already in {row}", field="shift")
        return self._some(list(needs.values()))

    def _some(self, needs: list[Need]) -> list[Need]:
        if not needs:
            raise InputError(
                "is closed on every date of the roster", place=self.tables[0].ledger.place
            )
        return needs

    @cached_property
    def _timed_rows(self) -> list[Row]:
        return [row for block in self.rows for row in block]

    @cached_property
    def by_time(self) -> list[Day]:
        """The days, where the needs are by time. Each queue is a role so far."""
        rows, table = self._timed_rows, self.tables[0]
        days, self.dating = dated_days(rows, table, self.period, may_pause=self.has_roles)
        found: dict[tuple[Date | None, str], Day] = {}
        hours: dict[Date | None, float] = {}
        for each in days:
            if each.error:
                raise each.error
            require_times(each)
            day, row = each.day(), each.rows[0]
            role = self._label(day.queue)
            self.places.setdefault(role_held(role) or role, row.place)
            if earlier := found.get((day.date, role)):
                names = listing([earlier.name, day.name])
                raise row.error("date", f"{names} are the same day; keep one of them")
            own = day.intervals[0].back_room_hours
            if self.has_head_counts and own is not None and hours.setdefault(day.date, own) != own:
                raise row.error(
                    "back_room_hours", "is the whole date's, so all its roles must agree"
                )
            found[day.date, role] = in_role(day, role)
            require_small(len({date for date, _ in found}))
        return self._some(sorted(found.values(), key=lambda day: day.date or Date.min))


def _require_one_role(table: Table) -> None:
    pairs = zip(table.texts_of("role"), table.texts_of("anyone_with"), strict=False)
    for row, (role, held) in enumerate(pairs):
        if role and held:
            cause = "is given together with role; give each its own row"
            raise InputError(
                cause, field="anyone_with", place=table.place_of(table.whole.places[row])
            )


def _is_shut(entry: Entry) -> bool:
    """Whether a row says no more than that its day is closed."""
    has_a_shift = not {"shift", "shift_id", "role", "anyone_with"}.isdisjoint(entry.cells)
    is_nobody = entry.text("required") == "0" and "shift" in entry.table.fields and not has_a_shift
    return is_nobody or says_closed(entry.text("required"))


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
    offered = [kind.name for kind in known.kinds if kind.is_on_offer(date, date.weekday())]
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
