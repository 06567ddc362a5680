"""What `staff` and `evaluate` share: rows that follow one another in time carry their queue over.

Each row is first answered alone. Once a day's rows are, its carried-over cells take the place of
their steady ones, and they are passed on in the input's order.
"""

from abc import abstractmethod
from collections import deque
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import TYPE_CHECKING, Any, NamedTuple

from queuectl.errors import TooLargeError
from queuectl.files.reading.intervals.purpose import Purpose
from queuectl.files.reading.intervals.stretches import Stretch, is_timed, stretches_of
from queuectl.files.writing.results import CARRIED_OVER, SETTING_COLUMNS, STEADY_STATE
from queuectl.model.cells import Cells
from queuectl.model.input_rows import Fault, Row
from queuectl.model.result import Status
from queuectl.model.rows import Column, Columns, Mapped, cell_at, listed
from queuectl.model.settings import Settings
from queuectl.options.goals import Targets
from queuectl.options.tables import AnyTable
from queuectl.pipelines.base import Answers, RowJob, RowPipeline, Value
from queuectl.pipelines.inputs import Inputs
from queuectl.running.executor import Executor

if TYPE_CHECKING:
    from queuectl.planning.staffing.carried import DaysInTurn

# The cells that a row got alone, by its day's number in a stretch and a column's name.
SteadyCells = Callable[[int, str], list[Any]]


class CarryingPipeline(RowPipeline[Value]):
    """A pipeline whose `stretches` of rows are answered with their queue carried over.

    Such a row keeps only its `steady_columns` from its answer alone, with its targets and settings.
    """

    steady_columns: Collection[str] = ()

    def __init__(
        self,
        inputs: Inputs,
        table: AnyTable,
        options: Targets,
        purpose: Purpose,
        settings: Settings,
    ) -> None:
        self.stretches: list[Stretch] = []
        self._numbers: dict[int, int] = {}  # each carried row's in the input, by the row's `id`
        super().__init__(inputs, table, options, purpose, [settings])
        self.goal = replace(options.goal(), own_targets=self.own_targets)
        is_asked = options.carry_over
        if is_asked or (is_asked is None and self.time_columns):
            self._find_stretches(inputs.note, is_asked=bool(is_asked))
        self._places = {row.place for each in self.stretches for day in each.rows for row in day}
        self.schema = self.make_schema()

    def _find_stretches(self, note: Callable[[str], None], *, is_asked: bool) -> None:
        self.blocks = list(self.blocks)
        rows = [row for block in self.blocks for row in block]
        self._numbers = {id(row): number for number, row in enumerate(rows)}
        sound = [row for row in rows if not row.fault]
        if is_asked and (in_rates := next((row for row in sound if not row.in_seconds), None)):
            raise in_rates.error("arrivals", "a day needs arrivals and durations, not rates")
        found = stretches_of([r for r in sound if r.in_seconds and (is_asked or is_timed(r))], note)
        self.stretches = [each for each in found if is_asked or not each.is_one_row]

    def is_carried(self, row: Row) -> bool:
        """Whether a row is in a stretch."""
        return row.place in self._places

    @abstractmethod
    def carried_cells(
        self, stretch: Stretch, days: "DaysInTurn", steady: SteadyCells
    ) -> Iterator[list[Cells | None]]:
        """For each day, each row's cells, or None for one that keeps its steady answer.

        A day may ask for the `steady` cells of those within the reach of its own reach.
        """

    def known(self, job: RowJob) -> Cells:
        return {"measured_in": STEADY_STATE}

    def whole(self, job: RowJob, cells: Cells, columns: Columns | None = None) -> Columns:
        if not self.stretches:
            return super().whole(job, cells, columns)
        is_carried = [place in self._places for place in job.rows.places]
        measured_in: Column = Mapped((STEADY_STATE, CARRIED_OVER).__getitem__, is_carried)
        return super().whole(job, cells, {**(columns or {}), "measured_in": measured_in})

    def run(
        self, executor: Executor, emit: Callable[[Answers[Value]], object], skip: int = 0
    ) -> None:
        if not self.stretches:
            super().run(executor, emit, skip)
            return
        numbered = [
            (each, [[self._numbers[id(row)] for row in day] for day in each.rows])
            for each in self.stretches
        ]
        # A stretch that an earlier run left unfinished is worked again from its start.
        unfinished = [pair for pair in numbered if max(map(max, pair[1])) >= skip]
        first = min([skip, *(min(map(min, numbers)) for _, numbers in unfinished)])
        kept = {*self.steady_columns, *SETTING_COLUMNS, *self.stated_targets.stated()}
        overlay = _Overlay(emit, self.schema.outputs - kept - {"measured_in"}, first, skip)
        for stretch, numbers in unfinished:
            self._schedule(stretch, numbers, overlay)
        super().run(executor, overlay.add, first)

    def _schedule(self, stretch: Stretch, numbers: list[list[int]], overlay: "_Overlay") -> None:
        from queuectl.planning.staffing.carried import DaysInTurn  # slow to import

        def steady(day: int, name: str) -> list[Any]:
            return [overlay.steady_cell(number, name) for number in numbers[day]]

        days = DaysInTurn(stretch.days, self.goal.for_queue(stretch.days[0].queue))
        cells = _or_faults(self.carried_cells(stretch, days, steady), stretch)
        latest = list(accumulate(map(max, numbers), max))
        for day, own in enumerate(numbers):
            overlay.expect(_DueDay(latest[days.reach(days.reach(day))], own, cells))


def _or_faults(
    days: Iterator[list[Cells | None]], stretch: Stretch
) -> Iterator[Sequence[Cells | Fault | None]]:
    """A day that is too large has a fault in each row, and so have all that follow it."""
    done = 0
    try:
        for day in days:
            yield day
            done += 1
    except TooLargeError as error:
        for rows in stretch.rows[done:]:
            yield [Fault(error.at(row.place)) for row in rows]


class _DueDay(NamedTuple):
    """A day whose `rows` get the next `cells`, once all up to the `last` are answered alone."""

    last: int
    rows: Sequence[int]
    cells: Iterator[Sequence[Cells | Fault | None]]


class _Overlay:
    """Takes steady answers from row `first` on, and passes them on from row `skip`.

    In the rows of the days that it expects, it first fills the `replaced` columns anew.
    """

    def __init__(
        self,
        emit: Callable[[Answers[Any]], object],
        replaced: Collection[str],
        first: int,
        skip: int,
    ) -> None:
        self._emit, self._replaced, self._skip = emit, replaced, skip
        self._received = self._passed = first
        self._days = list[_DueDay]()
        self._awaited = set[int]()
        self._carried: dict[int, Cells | Fault | None] = {}
        self._held = deque[tuple[int, Answers[Any]]]()  # each with the number of its first row
        self._steady: dict[int, tuple[Columns, int]] = {}

    def expect(self, day: _DueDay) -> None:
        """Hold a day's rows back until it is due. One stretch's days come in their order."""
        self._days.append(day)
        self._awaited.update(day.rows)

    def steady_cell(self, number: int, name: str) -> Any:
        """A cell of a row that has been answered alone."""
        columns, place = self._steady[number]
        return cell_at(columns[name], place)

    def add(self, answers: Answers[Any]) -> None:
        """Take the next steady answers, and work out each day that is then due."""
        if not self._steady:
            self._days = sorted(self._days, key=lambda day: day.last)[::-1]
        self._held.append((self._received, answers))
        self._steady |= {self._received + n: (answers.columns, n) for n in range(answers.size)}
        self._received += answers.size
        while self._days and self._days[-1].last < self._received:
            day = self._days.pop()
            self._carried |= zip(day.rows, next(day.cells), strict=True)
            self._awaited.difference_update(day.rows)
            self._pass_on()
        self._pass_on()

    def _pass_on(self) -> None:
        while self._held and self._passed not in self._awaited:
            first, answers = self._held[0]
            start, stop = max(self._passed, self._skip), self._passed
            while stop < first + answers.size and stop not in self._awaited:
                stop += 1
            if start < stop:
                carried = [self._carried.pop(number, None) for number in range(start, stop)]
                self._emit(self._overlaid(answers.part(start - first, stop - first), carried))
            self._passed = stop
            if stop == first + answers.size:
                self._held.popleft()

    def _overlaid(
        self, answers: Answers[Any], carried: Sequence[Cells | Fault | None]
    ) -> Answers[Any]:
        if not any(carried):
            return answers
        rows: list[Mapping[str, Any] | None] = [
            {"status": Status.ERROR, "message": each.message} if isinstance(each, Fault) else each
            for each in carried
        ]
        columns = dict(answers.columns)
        for name in self._replaced:
            pairs = zip(listed(columns[name]), rows, strict=True)
            columns[name] = [steady if row is None else row.get(name) for steady, row in pairs]
        faults = [each for each in carried if isinstance(each, Fault)]
        return replace(answers, columns=columns, value=None, faults=faults)
