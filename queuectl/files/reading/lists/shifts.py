"""Reading shifts as people write them. docs/files.md lists the forms."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from queuectl.errors import InputError, quoted
from queuectl.files.reading.columns.vocabulary import plain
from queuectl.files.reading.lists import values
from queuectl.files.reading.lists.dates import calendar_of, dates_in
from queuectl.files.reading.lists.entries import Entry, ListTable, located
from queuectl.files.reading.lists.shift_breaks import breaks_of
from queuectl.files.reading.lists.shift_matrix import claim_matrix, matrix_entries
from queuectl.files.reading.lists.shift_times import BREAK_HOURS, SHIFT_HOURS, Opening, TimeReader
from queuectl.files.reading.lists.words import DAYS_OFF
from queuectl.files.reading.marks import has_marks, mark_of
from queuectl.files.reading.options import ClockKind
from queuectl.files.reading.times.calendar import Calendar, weekday_of
from queuectl.files.reading.times.moments import moment_of
from queuectl.model.durations import HOUR, NOON, clock_text
from queuectl.model.instance import MAX_WORKERS
from queuectl.model.shifts import ShiftKind, Window
from queuectl.model.words import listing

MAX_SHIFT_ROWS = 5_000
_LONGEST_CODE = 3  # characters of a name that, with no times, stands for a day off
_LONGEST_RUN = 10**6


def claim_marks(table: ListTable) -> None:
    """Take the columns of marks: those of a matrix, or one for each weekday."""
    claim_matrix(table)
    for name, cells in table.unread().items():
        if weekday_of(name) is not None and has_marks(cells):
            table.claim(name, f"days on {name}")


def read_shifts(table: ListTable, opening: Opening | None) -> list[ShiftKind]:
    """Every row, or an error for the first that cannot be read.

    With no `opening`, times are optional.
    """
    options, warn = table.options, table.warn
    if (entries := matrix_entries(table)) is None:
        days = [name for name, field in table.fields().items() if field == f"days on {name}"]
        entries = [_with_marked_days(entry, days) for entry in table.entries()]
    if len(entries) > MAX_SHIFT_ROWS:
        raise InputError(f"is past the limit of {MAX_SHIFT_ROWS:,} shifts", place=table.label)
    entries = list(map(_with_range_split, entries))
    times = (entry.text(name) for entry in entries for name in ("start", "end"))
    is_24 = options.clock is ClockKind.TWENTY_FOUR or (
        options.clock is None and any(map(_is_past_noon, times))
    )
    reader = _KindReader(
        calendar_of((e.text("date") for e in entries), options, opening.dates if opening else ()),
        TimeReader(opening, is_24),
    )
    kinds: list[ShiftKind] = []
    by_name: dict[str, list[ShiftKind]] = {}
    for entry in entries:
        with located(entry.place):
            if (kind := reader.kind(entry)) is None:
                warn(f"{entry.place}: left out as a day off")
                continue
            earlier = by_name.setdefault(kind.name, [])
            if any(_share_a_day(kind, each) for each in earlier):
                if entry.text("name"):
                    raise InputError(
                        f"{quoted(kind.name)} is that of an earlier shift", field="name"
                    )
                kind = replace(kind, name=f"{kind.name} ({len(earlier) + 1})")
            if earlier and _runs_of(kind) != _runs_of(earlier[0]):
                cause = f"and max_in_row must be those of the earlier {quoted(kind.name)}"
                raise InputError(cause, field="min_in_row")
            earlier.append(kind)
            kinds.append(kind)
    unpriced = [k.name for k in kinds if k.cost is None and k.hourly_cost is None]
    if 0 < len(unpriced) < len(kinds):
        reader.clock.guesses.append(f"with no cost, an hour of {listing(unpriced)} costs 1")
    for guess in dict.fromkeys(filter(None, (*reader.clock.guesses, reader.calendar.guess))):
        warn(f"{table.label}: {guess}")
    if not kinds:
        raise InputError("has no shifts", place=table.label)
    return kinds


def _with_marked_days(entry: Entry, columns: Sequence[str]) -> Entry:
    """A column of marks for each weekday says the same as a column of `days`."""
    if not columns:
        return entry
    days = " ".join(name for name in columns if mark_of(entry.text(f"days on {name}")))
    return replace(
        entry, cells={**entry.cells, **({"days": [days]} if days else {"start": ["off"]})}
    )


def _with_range_split(entry: Entry) -> Entry:
    """`9:00 AM - 5:00 PM`, under any header or as the name, gives a start and an end."""
    cells = dict(entry.cells)
    for name in ("hours", "start", "length", "name") if "end" not in cells else ():
        ends = re.split(values.DASH, entry.text(name))
        is_range = len(ends) == 2 and all(
            re.fullmatch(r"\d[\d:.h ]*(?:[apAP]\.?\s?[mM]?\.?)?", end) for end in ends
        )
        if is_range and (name == "start" or "start" not in cells):
            if name != "name":
                del cells[name]
            if (
                (moment := moment_of(entry.text(name)))
                and moment.names_half
                and not re.search("[apAP]", ends[0])
            ):
                ends[0] += " PM" if moment.seconds >= NOON else " AM"
            cells["start"], cells["end"] = [ends[0]], [ends[1]]
            break
    if "hours" in cells:
        has_length = "end" in cells or "length" in cells
        cells[
            "stated_hours"
            if has_length and "start" in cells
            else "start"
            if has_length
            else "length"
        ] = cells.pop("hours")
    return replace(
        entry,
        cells=cells,
        units={"length": Fraction(HOUR)} | {k: v for k, v in entry.units.items() if v}
        if "hours" in entry.cells
        else entry.units,
    )


def _runs_of(kind: ShiftKind) -> tuple[int | None, int | None]:
    return kind.min_in_row, kind.max_in_row


def _is_past_noon(text: str) -> bool:
    return bool(re.fullmatch(r"(?:1[3-9]|2[0-4]|00?)(?:[:.h]?\d\d(?::00)?)?", text))


def _share_a_day(one: ShiftKind, other: ShiftKind) -> bool:
    def weekdays(kind: ShiftKind) -> set[int]:
        named = range(7) if kind.weekdays is None else kind.weekdays
        return (
            {*named} if kind.dates is None else {date.weekday() for date in kind.dates} & {*named}
        )

    if one.dates is not None and other.dates is not None:
        return not set(one.dates).isdisjoint(other.dates)
    return bool(weekdays(one) & weekdays(other))


@dataclass
class _KindReader:
    """Reads the entries of one file."""

    calendar: Calendar
    clock: TimeReader

    def kind(self, entry: Entry) -> ShiftKind | None:
        """An entry's kind of shift, or None for a day off."""
        times = [entry.text(name) for name in ("start", "end", "length")]
        is_blank = not any(time.strip("0:.") for time in times)
        is_named_so = plain(entry.text("name")) in {*DAYS_OFF, "o", "x"}
        is_a_code = not times[0] and (times[2] or 0 < len(entry.text("name")) <= _LONGEST_CODE)
        if plain(times[0] or times[2]) in DAYS_OFF or (is_blank and (is_named_so or is_a_code)):
            return None
        starts, lengths, ends = self.clock.times(entry)
        if entry.text("cost") and entry.text("hourly_cost"):
            raise InputError("is given together with hourly_cost; give only one", field="cost")
        name = entry.text("name")
        if not name and starts is None:
            raise InputError("is missing", field="name")
        kind = ShiftKind(
            str(name) or _name_of(starts or Window(0, 0), lengths, ends),
            starts,
            lengths,
            ends,
            cost=entry.number("cost"),
            hourly_cost=entry.number("hourly_cost"),
            most=entry.count("max", 100 * MAX_WORKERS),
            every=self.clock.length(entry, "every", entry.text("every"), BREAK_HOURS)
            if entry.text("every")
            else None,
            dates=frozenset(dates_in(entry.text("date"), self.calendar))
            if entry.text("date")
            else None,
            not_next=tuple(entry.cells.get("not_next", ())),
            place=entry.place,
            min_in_row=entry.count("min_in_row", _LONGEST_RUN),
            max_in_row=entry.count("max_in_row", _LONGEST_RUN),
        )
        if kind.max_in_row is not None and (least := kind.min_in_row or 0) > kind.max_in_row:
            raise InputError(f"{least} is above max_in_row, {kind.max_in_row}", field="min_in_row")
        if kind.every is not None and kind.every < 60:
            raise InputError("must be at least a minute", field="every")
        if days := entry.text("days"):
            kind = replace(kind, weekdays=values.weekdays_of("days", days))
        kind = replace(kind, breaks=breaks_of(entry, kind, self.clock))
        self._check_stated_hours(entry, kind)
        return kind

    def _check_stated_hours(self, entry: Entry, kind: ShiftKind) -> None:
        """A column of hours beside the times must agree with them, or a break has gone unsaid."""
        names = ["stated_hours", "paid_hours", *(["length"] if entry.text("end") else [])]
        for name in names if kind.lengths and not kind.has_windows else ():
            assert kind.lengths is not None
            length, text = kind.lengths.first, entry.text(name)
            paid = length - sum(rule.length for rule in kind.breaks)
            stated = (
                values.length_of(name, text, entry.plain, entry.units.get(name), SHIFT_HOURS)[0]
                if text
                else paid
            )
            if all(
                abs(stated - each) >= 60
                for each in (paid, paid if name == "paid_hours" else length)
            ):
                raise InputError(
                    f"is {quoted(text)}, "
                    f"but the times and breaks give {paid / HOUR:g} "
                    "hours; add the break, or give --ignore-column for this column",
                    field=name.removeprefix("stated_"),
                )


def _name_of(starts: Window, lengths: Window | None, ends: Window | None) -> str:
    last = ends.last if ends else starts.last + (lengths.last if lengths else 0)
    return f"{clock_text(starts.first)}-{clock_text(last)}"
