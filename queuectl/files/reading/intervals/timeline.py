"""What only a whole table can say about its rows' times, and each guess that this takes.

In order: read a 12-hour clock, put the dates on the calendar, find a column that tells repeated
times apart, and number the days of a file without dates. Then the intervals are known.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from itertools import compress, count

from queuectl.errors import quoted
from queuectl.files.reading.intervals import half_days
from queuectl.files.reading.intervals.columns import IntervalTable
from queuectl.files.reading.intervals.stamps import new_stamp
from queuectl.files.reading.intervals.steps import Steps
from queuectl.model.durations import HOUR, NOON
from queuectl.model.stamps import Moment, Stamp
from queuectl.model.words import counted, joined


class Timeline:
    """A table's final `stamps`, and the `steps` between them.

    `labels_in` gives the cells of a column that may name a queue.
    """

    def __init__(
        self, columns: IntervalTable, stamps: list[Stamp], labels_in: Callable[[int], Sequence[str]]
    ) -> None:
        self.stamps, self._table, options = stamps, columns.table, columns.options
        self._remark = self._table.ledger.remark
        moments = [stamp.moment for stamp in stamps]
        self._timed = list(compress(count(), moments))
        self._read_half_days(moments, options.clock)
        self._put_on_calendar()
        self.steps = Steps(stamps)
        if self.steps.distinct_times == len(self._timed):
            return
        if "queue" not in self._table.mapped:
            self._find_queues(labels_in)
        if not options.pool:
            self._number_days()
        self.steps = Steps(stamps)
        is_expected = options.pool or columns.purpose.is_history
        if not is_expected and (repeats := self._repeats()):
            self._remark(
                f"{counted(len(repeats), 'row repeats', 'rows repeat')} the date and time of "
                f"another, such as {quoted(min(stamps[n].when for n in repeats))}, and each is "
                "answered alone; --pool adds them up, and --column queue=HEADER tells them apart"
            )

    def _repeats(self, extra: Sequence[str] | None = None) -> list[int]:
        """The rows whose day, queue and time came before, with `extra` telling rows apart too."""
        keys = [
            (day, queue, moment.seconds - (moment.offset or 0), extra and extra[n])
            for n, (_, day, queue, moment, _, _) in enumerate(self.stamps)
            if moment
        ]
        first: dict[object, int] = {}
        return [
            n for n, key in zip(self._timed, keys, strict=True) if first.setdefault(key, n) != n
        ]

    def _read_half_days(self, moments: Sequence[Moment | None], stated: int | None) -> None:
        stamps = self.stamps
        bare = {
            n: moment.seconds
            for n, moment in enumerate(moments)
            if moment and not moment.day and half_days.is_bare(moment)
        }
        if not bare or stated == 24:
            return
        padded = any(
            f" 0{time // HOUR}" in f" {stamps[n].when[-8:]}"
            for n, time in bare.items()
            if time < 10 * HOUR
        )
        start = half_days.morning_start(set(bare.values()), stated, padded=padded)
        later = [n for n, time in bare.items() if HOUR <= time < start]
        if not later and half_days.could_be_twelve_hours(bare.values()):
            groups = defaultdict(list)
            for n in bare:
                groups[stamps[n].group].append(n)
            for rows in groups.values():
                first = half_days.afternoon_in_order([bare[n] for n in rows])
                later += [] if first is None else rows[first:]
        for n in later:
            moment = stamps[n].moment
            assert moment is not None
            stamps[n] = stamps[n]._replace(moment=moment._replace(seconds=bare[n] + NOON))
        if later and stated is None:
            self._remark(half_days.afternoon_note(min(bare[n] for n in later)))

    def _find_queues(self, labels_in: Callable[[int], Sequence[str]]) -> None:
        """Take the columns of labels that tell repeated times apart: first words, then numbers.

        A column of counts could tell a few rows apart by chance, so numbers must do it for all.
        """
        table = self._table
        names = [column.position for column in table.fields.get("name", ())]
        columns = {position: labels_in(position) for position in (*names, *table.free)}
        words = [n for n, own in columns.items() if any(c.upper() != c.lower() for c in set(own))]
        for position in dict.fromkeys([*words, *columns]):
            cells = columns[position]
            sizes = Counter(cells[n] for n in self._timed)
            before, after = len(self._repeats()), len(self._repeats(cells))
            is_label = 2 * len(sizes) <= len(self._timed)
            if is_label and after < before and (position in words or not after):
                self.stamps[:] = [
                    stamp._replace(queue=joined(stamp.queue, cell))
                    for stamp, cell in zip(self.stamps, cells, strict=True)
                ]
                table.fields.setdefault("queue", []).append(table.column(position))
                self._remark(
                    f"times repeat, so {quoted(table.names[position])} is read as the queue; "
                    "--column queue=HEADER names another, and --pool adds them up"
                )

    def _number_days(self) -> None:
        """Number the days of a file with no dates. One starts where a queue's first time recurs."""
        numbers: dict[str, int] = defaultdict(lambda: 1)
        seen: dict[str, set[int]] = defaultdict(set)
        for n in self._timed:
            stamp = self.stamps[n]
            if stamp.day:
                continue
            times = seen[stamp.queue]
            if len(times) > 1 and stamp.instant in times and stamp.instant == min(times):
                numbers[stamp.queue] += 1
                times.clear()
            times.add(stamp.instant)
            if (number := numbers[stamp.queue]) > 1:
                self.stamps[n] = stamp._replace(
                    day=f"day {number}", when=f"day {number} {stamp.when}"
                )
        if (days := max(numbers.values(), default=1)) > 1:
            self._remark(
                f"with no dates, the times that repeat are read as {days} days; --pool adds them up"
            )

    def _put_on_calendar(self) -> None:
        """Two spellings of one date become one day."""
        if not self.stamps:
            return
        sheets, days, queues, moments, whens, _ = zip(*self.stamps, strict=True)
        calendar = self._table.calendar(days)
        spelling = calendar.spellings(in_iso=self._table.options.date_format is not None)
        dates = list(map(calendar.dates.get, days))
        renamed = {day: spelling[date] for day, date in calendar.dates.items()}
        spelt = map(renamed.get, days, days)
        rows = zip(sheets, spelt, queues, moments, whens, dates, strict=True)
        self.stamps[:] = map(new_stamp, rows)
