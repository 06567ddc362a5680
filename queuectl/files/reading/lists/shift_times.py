"""When a shift starts and ends, whose cells may leave the unit or the half of the day unsaid."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product

from queuectl.errors import InputError, ZeroError, quoted
from queuectl.files.reading.cells import hours
from queuectl.files.reading.cells.hours import is_bare
from queuectl.files.reading.lists.entries import Cell, Entry
from queuectl.model.cells import cell_text
from queuectl.model.durations import DAY, HOUR, NOON, clock_text
from queuectl.model.forecast import Day
from queuectl.model.shifts import Window
from queuectl.model.words import listing

# The longest that a bare number can be in hours: for a shift, and for a break or a step.
SHIFT_HOURS, BREAK_HOURS = 24, 2
# From this length, times with a leading zero are more likely on a 12-hour clock than a real shift.
_IMPLAUSIBLE_LENGTH = 16 * HOUR
_PAST_NOON = re.compile(r"(?:1[3-9]|2[0-4]|00?)(?:[:.h]?\d\d(?::00)?)?")


@dataclass(frozen=True)
class Opening:
    """What the forecast says that helps to read shifts: its hours."""

    opens: int = 0
    closes: float = DAY

    @classmethod
    def of(cls, days: Sequence[Day]) -> "Opening":
        """From the earliest start of any day to the latest end."""
        return cls(min(day.opens for day in days), max(day.closes for day in days))

    def share_inside(self, start: int, length: int) -> float:
        """The share of a shift that falls within the hours."""
        if self.closes - self.opens >= DAY:
            return 1.0
        laps = (start + lap for lap in (-DAY, 0, DAY))
        return (
            max(max(min(first + length, self.closes) - max(first, self.opens), 0) for first in laps)
            / length
        )


def length_in(entry: Entry, name: str, cell: Cell, most_hours: int = SHIFT_HOURS) -> int:
    """A length in seconds, with a note of any unit that was guessed."""
    text = cell_text(cell.value)
    length, guess = hours.length_of(name, text, entry.table.plain, cell.unit, most_hours)
    if guess:
        note = f"a bare {name} is read in {guess}; a unit in its header or cell overrules that"
        entry.table.ledger.remark(note)
    return length


@dataclass
class TimeReader:
    """Reads the times of one file. With no `opening`, a shift may have only a length."""

    opening: Opening | None
    is_24_hours: bool

    @classmethod
    def of(cls, entries: Sequence[Entry], opening: Opening | None) -> "TimeReader":
        """The reader for a file, in which any time past noon shows a 24-hour clock."""
        times = (entry.text(name) for entry in entries for name in ("start", "end"))
        shows_24 = any(map(_PAST_NOON.fullmatch, times))
        clock = entries[0].table.options.clock if entries else None
        return cls(opening, shows_24 if clock is None else clock == 24)

    def times(self, entry: Entry) -> tuple[Window | None, Window | None, Window | None]:
        """Its starts, and its lengths or its ends."""
        lengths = None
        if text := entry.text("length"):
            unit = entry.cells["length"][0].unit
            lengths = hours.window_of(
                "length", text, lambda t: length_in(entry, "length", Cell(t, unit))
            )
            if not lengths.first:
                raise ZeroError(field="length")
        if self.opening is None and lengths and not entry.text("start"):
            return None, lengths, None
        starts = _window_of_times(entry, "start")
        if lengths is not None and not entry.text("end"):
            if starts.first < starts.last:
                self._require_halves(entry, starts, None)
                return starts, lengths, None
            end = starts.first + lengths.first
            start, _ = self._in_halves(entry, starts.first, end, is_end_fixed=True)
            return Window(start, start), lengths, None
        if not entry.text("end"):
            raise InputError("is missing; give an end or a length", field="end")
        ends = _window_of_times(entry, "end")
        if starts.first < starts.last or ends.first < ends.last:
            if lengths is not None:
                raise InputError("with a window, give either an end or a length", field="length")
            self._require_halves(entry, starts, ends)
            lap = DAY if ends.last <= starts.first else 0
            return starts, None, Window(ends.first + lap, ends.last + lap)
        start, end = self._in_halves(entry, starts.first, ends.first, is_end_fixed=False)
        if not (length := (end - start) % DAY or (DAY if end > start else 0)):
            cause = "is the same as the start; write 00:00 and 24:00 for a whole day"
            raise InputError(cause, field="end")
        return Window(start % DAY, start % DAY), Window(length, length), None

    def _require_halves(self, entry: Entry, starts: Window, ends: Window | None) -> None:
        """Refuse windows of bare times that make more sense with some in the afternoon."""
        texts = [text for name in ("start", "end") if (text := entry.text(name))]
        times = [time for text in texts for time in hours.window_ends(text)]
        if self.is_24_hours or any(time.startswith("0") or not is_bare(time) for time in times):
            return
        is_open = partial((self.opening or Opening()).share_inside, length=1)
        is_too_early = is_open(starts.last + NOON) and not (
            is_open(starts.first) or is_open(starts.last)
        )
        ends_go_back = ends is not None and (ends.first < starts.first or ends.last >= DAY)
        if is_too_early or ends_go_back or starts.last >= DAY:
            raise InputError(
                f"{quoted(' to '.join(texts))} may mean the afternoon; write it as in "
                "13:00..15:00 or 1pm..3pm, or give --clock 24 to take it as it stands",
                field="end" if ends_go_back else "start",
            )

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
        moves = [(0, NOON) if is_bare(text) else (0,) for text in texts]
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
                f"{quoted(texts[0])} to {quoted(texts[1])} may be "
                f"{listing(shown, last='or')}; "
                "write it so, or give --clock 24 to take it as it stands",
                field="end",
            )
        entry.table.ledger.remark(
            f"{quoted(' to '.join(filter(None, texts)))} is read as {shown[0]}; "
            "--clock 24 takes it as it stands"
        )
        return best[0]


def _window_of_times(entry: Entry, name: str) -> Window:
    return hours.window_of(name, entry.require(name), partial(hours.time_of_day, name), wraps=True)
