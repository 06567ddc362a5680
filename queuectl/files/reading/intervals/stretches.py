"""Finding the rows of a table that follow one another in time, in any order of listing."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from queuectl.files.reading.intervals.days import DayRows, days_of, pause_between
from queuectl.model.forecast import Day
from queuectl.model.input_rows import Row


@dataclass
class Stretch:
    """One queue's days, with no pause in or between them, and the rows of each."""

    days: list[Day] = field(default_factory=list)
    rows: list[list[Row]] = field(default_factory=list)

    @property
    def is_one_row(self) -> bool:
        """Whether it has nothing to carry a queue over to."""
        return sum(map(len, self.rows)) == 1


def stretches_of(rows: Sequence[Row], note: Callable[[str], None]) -> list[Stretch]:
    """The stretches of some sound rows. Those that have no time follow in their own order."""
    stretches = []
    for series in _series(rows, note):
        latest: dict[tuple[str, str], Stretch] = {}
        for piece in (each for day in days_of(series) for each in _between_pauses(day)):
            day = piece.day()
            stretch = latest.get((piece.rows[0].source, day.queue))
            if stretch is None or not day.follows(stretch.days[-1]):
                stretch = latest[piece.rows[0].source, day.queue] = Stretch()
                stretches.append(stretch)
            stretch.days.append(day)
            stretch.rows.append(piece.rows)
    return stretches


def is_timed(row: Row) -> bool:
    """Whether a row says at what time of day it starts."""
    return row.stamp is not None and row.stamp.moment is not None


def _series(rows: Sequence[Row], note: Callable[[str], None]) -> list[list[Row]]:
    """A table may list one time twice, as for two sites. All the second rows then go together."""
    series, seen = defaultdict(list), Counter[Hashable]()
    for row in rows:
        if row.stamp is None or row.stamp.moment is None:
            series[0].append(row)
            continue
        seen[start := (row.source, row.stamp.group, row.stamp.instant)] += 1
        if seen[start] == 2 and 2 not in series:
            note(
                row.located(
                    "its time is listed before, so each repeat is taken for another queue's; "
                    "--pool adds such rows up"
                )
            )
        series[seen[start]].append(row)
    return list(series.values())


def _between_pauses(day: DayRows) -> Iterator[DayRows]:
    piece = [day.rows[0]]
    for before, row in pairwise(day.rows):
        pause = pause_between(before, row) if is_timed(row) else 0
        if pause < 0:
            raise row.error(
                "time",
                f"overlaps the interval of {before.place.last}; leave the interval out if each "
                "row counts its own step, or give --no-carry-over to take each row alone",
            )
        if pause:
            yield DayRows(day.name, piece)
            piece = []
        piece.append(row)
    yield DayRows(day.name, piece)
