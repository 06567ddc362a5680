"""Reading a history: each queue's counts for each interval or day, on one grid."""

import datetime
import re
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from queuectl.errors import InputError, located
from queuectl.files.reading.cells.dates import read_calendar
from queuectl.files.reading.intervals.instances import InstanceReader
from queuectl.model.arrays import Counts
from queuectl.model.durations import DAY, HOUR, length_text
from queuectl.model.history import History, PastCounts, between_counts
from queuectl.model.input_rows import Row, RowBlock
from queuectl.model.stamps import Stamp
from queuectl.model.words import joined

_NO_TIME = -1
_LONG_PAUSE, _ABOUT_A_YEAR = 14, 300  # days
_QUIET = 6  # calls on average where there are any, up to which having none is no surprise
_NIGHT = 4 * HOUR  # the clocks go back before this time
_COARSE = (
    "a forecast needs a row for each day or each interval, with its date. Weekly or monthly totals "
    "cannot show which days are busy: export at least two weeks of daily ones, and give --shape"
)


def read_histories(
    reader: InstanceReader, interval: Fraction | None, *, has_today: bool = False
) -> dict[str, History]:
    """Each queue's history, in intervals of this length or else of its own.

    If it `has_today`, its last day is only begun.
    """
    blocks, numbers = list(reader), dict[str, int]()
    parts = [_arrays(block, numbers, reader.reader.options.date_format) for block in blocks]
    days, starts, seconds, calls, times, queues, offsets = map(
        np.concatenate, zip(*parts, strict=True)
    )
    is_kept, histories = np.ones(len(days), bool), {}
    for day, gap in _stray_days(days, has_today=has_today):
        is_kept &= days != day
        row, date = _row_among(blocks, int(np.argmax(days == day))), datetime.date.fromordinal(day)
        cause = f"{date} is {gap:,} days from any other date, so it is left out as mistyped"
        reader.reader.note(row.located(cause))
    order = np.argsort(queues, kind="stable")
    for name, rows in zip(
        numbers, np.split(order, np.cumsum(np.bincount(queues))[:-1]), strict=True
    ):
        if len(rows := rows[is_kept[rows]]):
            own = PastCounts(days[rows], starts[rows], seconds[rows], calls[rows], times[rows])
            queue = _Queue(own, rows, blocks, reader, name)
            histories[name] = queue.history(offsets[rows], interval, int(days[is_kept].max()))
    return dict(sorted(histories.items()))


def _stray_days(days: Counts, *, has_today: bool) -> Iterator[tuple[int, int]]:
    """Each lone date at either end that cannot be meant, with its distance from the next.

    A whole day after a short pause may be a reopening, but not a few rows, or a year's pause.
    """
    dates, sizes = (each.tolist() for each in np.unique(days, return_counts=True))
    usual_size = np.median(sizes)
    for end, inward in ((-1, -2), (0, 1)):
        while len(dates) > _LONG_PAUSE // 2:
            gap = abs(dates[end] - dates[inward])
            is_part = 2 * sizes[end] < usual_size and not (has_today and end == -1)
            is_far = gap > min(dates[-1] - dates[0] - gap, _ABOUT_A_YEAR)
            if gap <= _LONG_PAUSE or not (is_part or is_far):
                break
            sizes.pop(end)
            yield dates.pop(end), gap


def _row_among(blocks: Sequence[RowBlock], number: int) -> Row:
    for block in blocks:
        if number < len(block):
            break
        number -= len(block)
    return block.row(number)


def _arrays(
    block: RowBlock, numbers: dict[str, int], date_format: str | None
) -> tuple[np.ndarray, ...]:
    if block.faults:
        raise block.faults[min(block.faults)].error
    stamps = [stamp or Stamp() for stamp in block.stamps or [None] * len(block)]
    for number, stamp in enumerate(stamps):
        if stamp.date is None:
            is_short = (
                len(re.findall(r"\d+|[^\W\d]{3,}", stamp.day)) < 3 and not stamp.day.isdigit()
            )
            if is_short and stamp.moment is None:
                raise block.row(number).error("date", f"is missing, or is no day; {_COARSE}")
            with located(block.places[number]):
                raise read_calendar([stamp.day], date_format).refusal(stamp.day)
    return (
        np.array([stamp.date.toordinal() for stamp in stamps if stamp.date]),
        np.array([stamp.moment.seconds if stamp.moment else _NO_TIME for stamp in stamps]),
        block.floats("interval"),
        block.floats("arrivals"),
        np.where((times := block.floats("service_time")) > 0, times, np.nan),
        np.array([numbers.setdefault(stamp.queue, len(numbers)) for stamp in stamps]),
        np.array([(stamp.moment and stamp.moment.offset) or 0 for stamp in stamps]),
    )


class _Queue:
    """One queue's counts, which are these `rows` of all the blocks."""

    def __init__(
        self,
        counts: PastCounts,
        rows: Counts,
        blocks: Sequence[RowBlock],
        reader: InstanceReader,
        name: str,
    ) -> None:
        self._name = name
        self._counts, self._rows, self._blocks, self._reader = counts, rows, blocks, reader.reader

    def history(self, offsets: Counts, interval: Fraction | None, last: int) -> History:
        """Its history up to the `last` day of any queue's."""
        counts = self._with_lengths(interval)
        self._require_distinct(counts, offsets)
        lengths = np.unique(counts.seconds)
        step = float(lengths[-1] if interval is None else interval)
        if DAY % step or (step % lengths).any():
            own = (
                f"must divide a day, and be a multiple of the history's {length_text(lengths[-1])}"
            )
            cure = "; --shape spreads a day's total over intervals" if lengths[-1] == DAY else ""
            raise InputError(own + cure, field="interval", place=self._row(0).source)
        return self._with_quiet_times(History.of(counts, int(step)), float(lengths[-1]), last)

    def _with_quiet_times(self, history: History, length: float, last: int) -> History:
        """A log has no row where nobody called, and nor has an export whose least count is 1."""
        is_log = self._reader.options.log
        if not is_log and self._counts.calls.min() != 1:
            return history
        counted = history.seconds.sum()
        if history.calls.sum() <= _QUIET * len(history.days):
            history = history.with_days(_quiet_days(history.days, last))
        is_quiet = history.calls.sum(axis=0) * length <= _QUIET * history.seconds.sum(axis=0)
        history = history.with_zeros(is_quiet | is_log)
        if is_log:
            return history
        if zeros := round((history.seconds.sum() - counted) / length):
            self._note(
                f"it has no count of 0, so {zeros:,} quiet intervals with no row are taken as 0"
            )
        has_count = history.seconds > 0
        if gaps := int((between_counts(has_count) & ~has_count).sum()):
            self._note(
                f"{gaps:,} busy intervals have no row, and are taken as unknown; if nobody came, "
                "add them with 0 calls"
            )
        return history

    def _note(self, note: str) -> None:
        queue = self._name and f"queue {self._name}"
        self._reader.note(joined(self._row(0).source, queue, note, by=": "))

    def _row(self, number: int) -> Row:
        return _row_among(self._blocks, int(self._rows[number]))

    def _with_lengths(self, interval: Fraction | None) -> PastCounts:
        days, starts, seconds, *_ = counts = self._counts
        is_untimed = starts == _NO_TIME
        if is_untimed.all() or (np.isnan(seconds).all() and np.ptp(starts) == 0 == starts[0]):
            apart = np.diff(np.unique(days))
            if len(apart) + 1 < len(days):
                cause = "is missing, and a date has several rows; give --column time=HEADER"
                raise self._row(0).error("time", f"{cause}, or --column queue=HEADER")
            if (len(apart) and apart.min() >= 7) or (seconds > DAY).any():
                raise self._row(0).error(
                    "date", f"the rows are a week or more apart, but {_COARSE}"
                )
            return counts._replace(starts=0 * days, seconds=np.full(len(days), float(DAY)))
        if is_untimed.any():
            cause = "is missing; a history needs each interval's start"
            raise self._row(int(is_untimed.argmax())).error("time", cause)
        if not (is_open := np.isnan(seconds)).any():
            return counts
        if interval is None:
            cause = "cannot be told from the times of this day, which are uneven; give --interval"
            raise self._row(int(is_open.argmax())).error("interval", cause)
        # Rows are missing, so the longest step that all the times lie on is the rows' own.
        step = np.gcd.reduce(starts - starts[0], initial=int(interval))
        if not is_open.all() and step < seconds[~is_open].min():
            cause = "is off the step that the other times keep"
            raise self._row(int(is_open.argmax())).error("time", cause)
        return counts._replace(seconds=np.where(is_open, step, seconds))

    def _require_distinct(self, counts: PastCounts, offsets: Counts) -> None:
        """One hour of a night may come twice, as the clocks go back. Its counts are averaged."""
        keys = counts.days * 3 * DAY + counts.starts - offsets
        order = np.argsort(keys, kind="stable")
        repeats = order[1:][np.diff(keys[order]) == 0]
        dates = np.unique(counts.days[repeats])
        for number in repeats.tolist():
            day, start = counts.days[number], counts.starts[number]
            is_one_hour = counts.seconds[repeats[counts.days[repeats] == day]].sum() <= HOUR
            is_at_night = not _NIGHT <= start < DAY - HOUR
            is_yearly = (np.abs(dates - day) < 300).sum() == 1
            row = self._row(number)
            when = row.stamp.when if row.stamp else ""
            if not (is_one_hour and is_at_night and is_yearly):
                raise row.error("time", f"{when} comes twice; --pool adds such rows up")
            self._reader.note(f"{row.source}: {when} comes twice, as when the clocks go back")


def _quiet_days(days: Counts, last: int) -> Counts:
    """The days up to the `last` on a weekday that has had a count before, unless it has ended."""
    end = last if last - days[-1] < _LONG_PAUSE else days[-1]
    firsts = days[np.unique(days % 7, return_index=True)[1]]
    return np.concatenate([np.arange(first, end + 1, 7) for first in firsts])
