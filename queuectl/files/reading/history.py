"""Reading a history: each queue's counts for each interval or day, on one grid."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from queuectl.errors import InputError
from queuectl.files.reading.days import require_date
from queuectl.files.reading.instances import InstanceReader
from queuectl.files.reading.options import ReadOptions
from queuectl.files.reading.rows import Row, RowBlock
from queuectl.files.reading.times.stamps import Stamp
from queuectl.files.reading.times.steps import length_text
from queuectl.model.arrays import Counts
from queuectl.model.durations import DAY, HOUR
from queuectl.model.history import History, PastCounts
from queuectl.model.words import joined

_OTHER_FIELDS = ("workers", "back_room_min", "capacity", "patience", "switch_time")
_NO_TIME = -1
_NIGHT = 4 * HOUR  # the clocks go back before this time
_COARSE = (
    "a forecast needs a row for each day or each interval, with its date. Weekly or monthly totals "
    "cannot show which days are busy: export at least two weeks of daily ones, and give --shape"
)


def history_options(options: ReadOptions) -> ReadOptions:
    """How a history is read. `--interval` is the forecast's own, unless it counts a log."""
    flags = {
        name: text for name, text in options.flags.items() if name != "interval" or options.log
    }
    may_lack = ("service_time", "interval")
    return replace(options, flags=flags, unread=_OTHER_FIELDS, may_lack=may_lack, is_history=True)


def read_histories(reader: InstanceReader, interval: Fraction | None) -> dict[str, History]:
    """Each queue's history, in intervals of this length or else of its own."""
    blocks, numbers = list(reader), dict[str, int]()
    parts = [_arrays(block, numbers, reader.options) for block in blocks]
    days, starts, seconds, calls, times, queues, offsets = map(
        np.concatenate, zip(*parts, strict=True)
    )
    order, histories = np.argsort(queues, kind="stable"), {}
    for name, rows in zip(
        numbers, np.split(order, np.cumsum(np.bincount(queues))[:-1]), strict=True
    ):
        own = PastCounts(days[rows], starts[rows], seconds[rows], calls[rows], times[rows])
        queue = _Queue(own, rows, blocks, reader)
        histories[name] = queue.history(offsets[rows], interval, name)
    return dict(sorted(histories.items()))


def _arrays(
    block: RowBlock, numbers: dict[str, int], options: ReadOptions
) -> tuple[np.ndarray, ...]:
    if block.faults:
        raise block.faults[min(block.faults)].error
    stamps = [stamp or Stamp() for stamp in block.stamps or [None] * len(block)]
    for number, stamp in enumerate(stamps):
        if stamp.date is None:
            if (
                stamp.moment is None
                and len(re.findall(r"\d+|[^\W\d]{3,}", stamp.day)) < 3
                and not stamp.day.isdigit()
            ):
                raise block.row(number).error("date", f"is missing, or is no day; {_COARSE}")
            require_date(block.row(number), options)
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
        self, counts: PastCounts, rows: Counts, blocks: Sequence[RowBlock], reader: InstanceReader
    ) -> None:
        self._counts, self._rows, self._blocks, self._reader = counts, rows, blocks, reader

    def history(self, offsets: Counts, interval: Fraction | None, name: str) -> History:
        """Its history, once each row has a time and a length, and none is there twice."""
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
        history = History.of(counts, int(step), absent_is_zero=self._reader.options.log)
        for note in _gaps_note(history, counts):
            self._reader.warn(joined(self._row(0).source, name and f"queue {name}", note, by=": "))
        return history

    def _row(self, number: int) -> Row:
        place = int(self._rows[number])
        for block in self._blocks:
            if place < len(block):
                break
            place -= len(block)
        return block.row(place)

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
            self._reader.warn(f"{row.source}: {when} comes twice, as when the clocks go back")


def _gaps_note(history: History, counts: PastCounts) -> Iterator[str]:
    """Many exports leave out an interval with no calls, which looks like one with no data."""
    has_rows = history.seconds > 0
    is_inside = (
        np.maximum.accumulate(has_rows, 1) & np.maximum.accumulate(has_rows[:, ::-1], 1)[:, ::-1]
    )
    if counts.calls.min() == 1 and (gaps := int((is_inside & ~has_rows).sum())):
        yield (
            f"{gaps:,} of its intervals have no row, and are taken as unknown; if nobody came, "
            "add them with 0 calls"
        )
