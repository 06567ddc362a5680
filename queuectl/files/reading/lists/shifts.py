"""Reading shifts as people write them. docs/files.md lists the forms."""

import datetime
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from itertools import pairwise, product

from queuectl.errors import InputError, quoted
from queuectl.files.formats.records import ClockText
from queuectl.files.formats.sources import Source
from queuectl.files.reading.columns.headers import ColumnNames
from queuectl.files.reading.columns.vocabulary import plain
from queuectl.files.reading.lists import values
from queuectl.files.reading.lists.entries import DAYS_OFF, Entry, ListTable, located
from queuectl.files.reading.lists.shift_matrix import has_marks, is_marked, matrix_entries
from queuectl.files.reading.options import ClockKind, ReadOptions
from queuectl.files.reading.times.calendar import Calendar, weekday_of
from queuectl.files.reading.times.half_days import NOON
from queuectl.files.reading.times.moments import moment_of
from queuectl.model.durations import DAY, HOUR, clock_text
from queuectl.model.instance import MAX_WORKERS
from queuectl.model.shifts import BreakRule, ShiftKind, Window
from queuectl.model.words import listing

MAX_SHIFT_ROWS = 5_000
MAX_MOVING_BREAKS = 4  # each order of them may be a shift of its own
_BREAK_SEPARATOR = (
    r"\s*(?:[;|&/+\n]|,(?!\d+\s*[a-z])|\band\b)\s*|(?<=[\dmM])\s+(?=\d+[:.]\d\d\D{0,4}[-\u2013])"
)
# The longest that a bare number can be in hours: for a shift, and for a break or a step.
_SHIFT_HOURS, _BREAK_HOURS = 24, 2
# From this length, times with a leading zero are more likely on a 12-hour clock than a real shift.
_IMPLAUSIBLE_LENGTH = 16 * HOUR


@dataclass(frozen=True)
class Opening:
    """What the forecast says that helps to read shifts: its hours, and its dates."""

    opens: int = 0
    closes: float = DAY
    dates: Sequence[datetime.date] = ()

    def share_inside(self, start: int, length: int) -> float:
        """Of a shift, the share that falls within the hours."""
        if self.closes - self.opens >= DAY:
            return 1.0
        laps = (start + lap for lap in (-DAY, 0, DAY))
        return (
            max(max(min(first + length, self.closes) - max(first, self.opens), 0) for first in laps)
            / length
        )


def read_shifts(
    source: Source,
    options: ReadOptions,
    columns: ColumnNames | None,
    opening: Opening | None,
    warn: Callable[[str], None],
) -> list[ShiftKind]:
    """Every row, or an error for the first that cannot be read.

    With no `opening`, times are optional.
    """
    table = ListTable(source, "shifts", options, warn, "--shift-column", columns)
    entries = matrix_entries(table)
    if entries is None:
        days = {
            name: f"on {name}"
            for name, cells in table.columns().items()
            if weekday_of(name) is not None and has_marks(cells)
        }
        entries = [_with_marked_days(entry, list(days)) for entry in table.entries(days)]
    if len(entries) > MAX_SHIFT_ROWS:
        raise InputError(f"{source.label}: is past the limit of {MAX_SHIFT_ROWS:,} shifts")
    entries = list(map(_with_range_split, entries))
    times = (entry.text(name) for entry in entries for name in ("start", "end"))
    is_24 = options.clock is ClockKind.TWENTY_FOUR or (
        options.clock is None and any(map(_is_past_noon, times))
    )
    reader = _KindReader(
        values.calendar_of(entries, options, opening.dates if opening else ()), opening, is_24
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
                    raise InputError(f"name: {quoted(kind.name)} is that of an earlier shift")
                kind = replace(kind, name=f"{kind.name} ({len(earlier) + 1})")
            earlier.append(kind)
            kinds.append(kind)
    unpriced = [k.name for k in kinds if k.cost is None and k.hourly_cost is None]
    if 0 < len(unpriced) < len(kinds):
        reader.guesses.append(f"with no cost, an hour of {listing(unpriced)} costs 1")
    for guess in dict.fromkeys(filter(None, (*reader.guesses, reader.calendar.guess))):
        warn(f"{source.label}: {guess}")
    if not kinds:
        raise InputError(f"{source.label}: has no shifts")
    return kinds


def _with_marked_days(entry: Entry, columns: Sequence[str]) -> Entry:
    """A column of marks for each weekday says the same as a column of `days`."""
    if not columns:
        return entry
    days = " ".join(name for name in columns if is_marked(entry.text(f"on {name}")))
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


def _is_bare(text: str) -> bool:
    """Whether a time could be in either half of the day."""
    return type(text) is not ClockText and bool(
        re.fullmatch(r"(?:0?[1-9]|1[0-2])(?:[:.]\d\d(?::00)?)?", text)
    )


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
    """Reads the entries of one file, and gathers the `guesses` that this takes."""

    calendar: Calendar
    opening: Opening | None
    is_24_hours: bool
    guesses: list[str] = field(default_factory=list)

    def kind(self, entry: Entry) -> ShiftKind | None:
        """None for a day off."""
        times = [entry.text(name) for name in ("start", "end", "length")]
        is_blank = not any(time.strip("0:") for time in times)
        if plain(times[0] or times[2]) in DAYS_OFF or (
            is_blank and plain(entry.text("name")) in {*DAYS_OFF, "o", "x"}
        ):
            return None
        starts, lengths, ends = self._times(entry)
        if entry.text("cost") and entry.text("hourly_cost"):
            raise InputError("cost: is given together with hourly_cost; give only one")
        name = entry.text("name")
        if not name and starts is None:
            raise InputError("name: is missing")
        kind = ShiftKind(
            str(name) or _name_of(starts or Window(0, 0), lengths, ends),
            starts,
            lengths,
            ends,
            cost=entry.number("cost"),
            hourly_cost=entry.number("hourly_cost"),
            most=entry.count("max", 100 * MAX_WORKERS),
            every=self._length(entry, "every", entry.text("every"), _BREAK_HOURS)
            if entry.text("every")
            else None,
            dates=frozenset(values.dates_in(entry.text("date"), self.calendar))
            if entry.text("date")
            else None,
            not_next=tuple(entry.cells.get("not_next", ())),
            place=entry.place,
        )
        if kind.every is not None and kind.every < 60:
            raise InputError("every: must be at least a minute")
        if days := entry.text("days"):
            kind = replace(kind, weekdays=values.weekdays_of("days", days))
        kind = replace(kind, breaks=self._breaks(entry, kind))
        self._check_stated_hours(entry, kind)
        return kind

    def _length(self, entry: Entry, name: str, text: str, most_hours: int = _SHIFT_HOURS) -> int:
        length, guess = values.length_of(name, text, entry.plain, entry.units.get(name), most_hours)
        if guess:
            self.guesses.append(
                f"a bare {name} is read in {guess}; a unit in its header or cell overrules that"
            )
        return length

    def _times(self, entry: Entry) -> tuple[Window | None, Window | None, Window | None]:
        """Its starts, and its lengths or its ends."""
        lengths = starts = None
        if text := entry.text("length"):
            lengths = values.window_of("length", text, partial(self._length, entry, "length"))
            if not lengths.first:
                raise InputError("length: must be greater than 0")
        if self.opening is not None or entry.text("start") or lengths is None:
            starts = values.window_of(
                "start", entry.require("start"), partial(values.time_of_day, "start"), wraps=True
            )
        if starts is None or (lengths is not None and not entry.text("end")):
            if starts is not None and lengths is not None and starts.first == starts.last:
                start = self._in_halves(
                    entry, starts.first, starts.first + lengths.first, is_end_fixed=True
                )[0]
                starts = Window(start, start)
            return starts, lengths, None
        if not entry.text("end"):
            raise InputError("end: is missing; give an end or a length")
        ends = values.window_of(
            "end", entry.text("end"), partial(values.time_of_day, "end"), wraps=True
        )
        if starts.first < starts.last or ends.first < ends.last:
            if lengths is not None:
                raise InputError("length: with a window, give either an end or a length")
            lap = DAY if ends.last <= starts.first else 0
            return starts, None, Window(ends.first + lap, ends.last + lap)
        start, end = self._in_halves(entry, starts.first, ends.first, is_end_fixed=False)
        length = (end - start) % DAY or (DAY if end > start else 0)
        if not length:
            raise InputError("end: is the same as the start; write 00:00 and 24:00 for a whole day")
        return Window(start % DAY, start % DAY), Window(length, length), None

    def _in_halves(
        self, entry: Entry, start: int, end: int, *, is_end_fixed: bool
    ) -> tuple[int, int]:
        """9 to 5, as the forecast's hours show it to be meant.

        With `is_end_fixed`, a length gave it.
        """
        texts = entry.text("start"), entry.text("end")
        literal = (end - start) % DAY or DAY
        if self.is_24_hours or (
            any(t.startswith("0") for t in texts) and literal < _IMPLAUSIBLE_LENGTH
        ):
            return start, end
        opening, readings = self.opening or Opening(), {}
        moves = [(0, NOON) if _is_bare(text) else (0,) for text in texts]
        for early, late in product(*moves):
            first, last = (start + early) % DAY, (end + (early if is_end_fixed else late)) % DAY
            if 0 < (length := (last - first) % DAY) <= NOON or (length and is_end_fixed):
                readings[first, last] = opening.share_inside(first, length)
        best = [pair for pair, share in readings.items() if share == max(readings.values())]
        if not best or (start % DAY, end % DAY) in best:
            return start, end
        shown = [f"{clock_text(first)}-{clock_text(last)}" for first, last in best]
        if len(best) > 1:
            raise InputError(
                f"end: {quoted(texts[0])} to {quoted(texts[1])} may be "
                f"{listing(shown, last='or')}; "
                "write it so, or give --clock 24 to take it as it stands"
            )
        self.guesses.append(
            f"{quoted(' to '.join(filter(None, texts)))} is read as {shown[0]}; "
            "--clock 24 takes it as it stands"
        )
        return best[0]

    def _breaks(self, entry: Entry, kind: ShiftKind) -> list[BreakRule]:
        texts = [
            part
            for text in entry.cells.get("break", ())
            for part in (re.split(_BREAK_SEPARATOR, text.strip()) if type(text) is str else [text])
            if part and part.lower() not in ("no", "none")
        ]
        rules = [rule for text in texts if (rule := self._break(entry, text, kind)).length]
        begins, ends = (
            [self._break_time(text, kind) for text in entry.cells.get(name, ())]
            for name in ("break_start", "break_end")
        )
        bare = [rule for rule in rules if rule.at is None and rule.after is None]
        if begins and not ends and len(bare) == len(begins):
            ends = [begin + rule.length for begin, rule in zip(begins, bare, strict=True)]
        if len(begins) != len(ends):
            raise InputError("break: needs both a start and an end")
        fixed = [
            BreakRule((end - begin) % DAY, begin) for begin, end in zip(begins, ends, strict=True)
        ]
        if sum(rule.length for rule in bare) == sum(rule.length for rule in fixed):
            rules = [rule for rule in rules if rule not in bare]  # it only restates their length
        rules += fixed
        if sum(rule.at is None for rule in rules) > MAX_MOVING_BREAKS:
            raise InputError(
                f"break: has more than the limit of {MAX_MOVING_BREAKS} breaks to place"
            )
        _require_inside(rules, kind)
        return rules

    def _break(self, entry: Entry, text: str, kind: ShiftKind) -> BreakRule:
        length, *after = (
            re.split(r"\s+after\s+", text, flags=re.IGNORECASE) if type(text) is str else [text]
        )
        if not after and len(ends := re.split(values.DASH, text)) == 2:
            if re.search("[apAP]", ends[1]) and (moment := moment_of(text)) and moment.length:
                return BreakRule(moment.length, moment.seconds)
            begin, end = (self._break_time(each, kind) for each in ends)
            return BreakRule((end - begin) % DAY, begin)
        is_clock = isinstance(text, ClockText) or re.fullmatch(r"\d+:\d\d(?:\s*[apAP][mM])?", text)
        if (
            is_clock
            and entry.units.get("break") != 60
            and (moment := moment_of(text))
            and moment.seconds > 2 * _BREAK_HOURS * HOUR
        ):
            raise InputError(
                "break: must be a range of times, as in 11:00-11:30, or a length, as in 30m, "
                f"got {quoted(text)}"
            )
        window = (
            values.window_of(
                "break", after[0], partial(self._length, replace(entry, units={}), "break")
            )
            if after
            else None
        )
        return BreakRule(self._length(entry, "break", length, _BREAK_HOURS), None, window)

    @staticmethod
    def _break_time(text: str, kind: ShiftKind) -> int:
        """A bare time that is outside the shift, but inside it twelve hours on, is meant so."""
        time = values.time_of_day("break", text)
        if kind.starts is None or kind.lengths is None or not _is_bare(text):
            return time
        span = kind.starts.last - kind.starts.first + kind.lengths.last
        return next(
            (each for each in (time, time + NOON) if (each - kind.starts.first) % DAY <= span), time
        )

    def _check_stated_hours(self, entry: Entry, kind: ShiftKind) -> None:
        """A column of hours beside the times must agree with them, or a break has gone unsaid."""
        names = ["stated_hours", "paid_hours", *(["length"] if entry.text("end") else [])]
        for name in names if kind.lengths and not kind.has_windows else ():
            assert kind.lengths is not None
            length, text = kind.lengths.first, entry.text(name)
            paid = length - sum(rule.length for rule in kind.breaks)
            stated = (
                values.length_of(name, text, entry.plain, entry.units.get(name), _SHIFT_HOURS)[0]
                if text
                else paid
            )
            if all(
                abs(stated - each) >= 60
                for each in (paid, paid if name == "paid_hours" else length)
            ):
                raise InputError(
                    f"{name.removeprefix('stated_')}: is {quoted(text)}, "
                    f"but the times and breaks give {paid / HOUR:g} "
                    "hours; add the break, or give --ignore-column for this column"
                )


def _require_inside(rules: Sequence[BreakRule], kind: ShiftKind) -> None:
    if kind.starts is None or kind.lengths is None or kind.has_windows:
        return
    start, length = kind.starts.first, kind.lengths.first
    spans = sorted(
        ((r.at - start) % DAY, (r.at - start) % DAY + r.length) for r in rules if r.at is not None
    )
    for begin, end in spans:
        if end > length:
            raise InputError(
                f"break: {clock_text(start + begin)}-{clock_text(start + end)} is outside the "
                f"shift, {clock_text(start)}-{clock_text(start + length)}"
            )
    if any(after[0] < before[1] for before, after in pairwise(spans)):
        raise InputError("break: two breaks overlap")


def _name_of(starts: Window, lengths: Window | None, ends: Window | None) -> str:
    last = ends.last if ends else starts.last + (lengths.last if lengths else 0)
    return f"{clock_text(starts.first)}-{clock_text(last)}"
