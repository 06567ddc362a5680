"""When a shift starts and ends, whose cells may leave the unit or the half of the day unsaid."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import product

from queuectl.errors import InputError, ZeroError, quoted
from queuectl.files.formats.records import ClockText
from queuectl.files.reading.lists import values
from queuectl.files.reading.lists.entries import Entry
from queuectl.model.durations import DAY, HOUR, NOON, clock_text
from queuectl.model.shifts import Window
from queuectl.model.words import listing

# The longest that a bare number can be in hours: for a shift, and for a break or a step.
SHIFT_HOURS, BREAK_HOURS = 24, 2
# From this length, times with a leading zero are more likely on a 12-hour clock than a real shift.
_IMPLAUSIBLE_LENGTH = 16 * HOUR


@dataclass(frozen=True)
class Opening:
    """What the forecast says that helps to read shifts: its hours, and its dates."""

    opens: int = 0
    closes: float = DAY
    dates: Sequence[datetime.date] = ()

    def share_inside(self, start: int, length: int) -> float:
        """The share of a shift that falls within the hours."""
        if self.closes - self.opens >= DAY:
            return 1.0
        laps = (start + lap for lap in (-DAY, 0, DAY))
        return (
            max(max(min(first + length, self.closes) - max(first, self.opens), 0) for first in laps)
            / length
        )


def is_bare(text: str) -> bool:
    """Whether a time could be in either half of the day."""
    return type(text) is not ClockText and bool(
        re.fullmatch(r"(?:0?[1-9]|1[0-2])(?:[:.]\d\d(?::00)?)?", text)
    )


@dataclass
class TimeReader:
    """Reads the times of one file, and gathers the `guesses` that this takes."""

    opening: Opening | None
    is_24_hours: bool
    guesses: list[str] = field(default_factory=list)

    def length(self, entry: Entry, name: str, text: str, most_hours: int = SHIFT_HOURS) -> int:
        """A length in seconds, with a note of any unit that was guessed."""
        length, guess = values.length_of(name, text, entry.plain, entry.units.get(name), most_hours)
        if guess:
            self.guesses.append(
                f"a bare {name} is read in {guess}; a unit in its header or cell overrules that"
            )
        return length

    def times(self, entry: Entry) -> tuple[Window | None, Window | None, Window | None]:
        """Its starts, and its lengths or its ends."""
        lengths = starts = None
        if text := entry.text("length"):
            lengths = values.window_of("length", text, partial(self.length, entry, "length"))
            if not lengths.first:
                raise ZeroError(field="length")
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
            elif starts is not None:
                self._require_halves(entry, starts, None)
            return starts, lengths, None
        if not entry.text("end"):
            raise InputError("is missing; give an end or a length", field="end")
        ends = values.window_of(
            "end", entry.text("end"), partial(values.time_of_day, "end"), wraps=True
        )
        if starts.first < starts.last or ends.first < ends.last:
            if lengths is not None:
                raise InputError("with a window, give either an end or a length", field="length")
            self._require_halves(entry, starts, ends)
            lap = DAY if ends.last <= starts.first else 0
            return starts, None, Window(ends.first + lap, ends.last + lap)
        start, end = self._in_halves(entry, starts.first, ends.first, is_end_fixed=False)
        length = (end - start) % DAY or (DAY if end > start else 0)
        if not length:
            raise InputError(
                "is the same as the start; write 00:00 and 24:00 for a whole day", field="end"
            )
        return Window(start % DAY, start % DAY), Window(length, length), None

    def _require_halves(self, entry: Entry, starts: Window, ends: Window | None) -> None:
        """Refuse windows of bare times that make more sense with some in the afternoon."""
        texts = [text for name in ("start", "end") if (text := entry.text(name))]
        times = [time for text in texts for time in values.window_ends(text)]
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
        self.guesses.append(
            f"{quoted(' to '.join(filter(None, texts)))} is read as {shown[0]}; "
            "--clock 24 takes it as it stands"
        )
        return best[0]
