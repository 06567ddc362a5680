"""The rows of one sheet, with a note on how they were read."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from itertools import islice
from string import ascii_letters

from queuectl.errors import InputError, quoted
from queuectl.files.formats.records import Header, Record, Sheet
from queuectl.files.formats.sources import Source
from queuectl.files.reading.columns.headers import Headers
from queuectl.files.reading.columns.layout import Layout
from queuectl.files.reading.columns.tables import records_of
from queuectl.files.reading.columns.vocabulary import is_total
from queuectl.files.reading.fields import DURATIONS, OPTIONAL
from queuectl.files.reading.numerals import Numerals
from queuectl.files.reading.request import Request
from queuectl.files.reading.row_builder import RowBuilder, read_flag
from queuectl.files.reading.rows import Row
from queuectl.files.reading.times.call_log import CallCounter
from queuectl.files.reading.times.steps import Steps, length_text
from queuectl.files.reading.times.timeline import Stamp, Stamper, texts
from queuectl.files.writing.writers import cell_text

# The rows that show what a column holds.
_SAMPLED_ROWS = 300
_MOST_LAYOUTS = 256
_UNIT_NAMES = {1: "seconds", 60: "minutes", 3600: "hours"}


class TableReader:
    """`label` is the sheet's part in the names of its rows, where the file has several."""

    def __init__(self, source: Source, sheet: Sheet, request: Request) -> None:
        self.source, self.sheet, self.request = source, sheet, request
        self.label = ""
        self._builders: dict[Header, RowBuilder] = {}
        self._numerals = Numerals(request.decimal_mark, self._numbers)
        self._left_out: list[str] = []
        self._left_out_count = 0
        self._ranges: set[int] = set()
        self._kept: list[tuple[Record, RowBuilder, Stamp | None]] = []

    def records(self) -> Iterator[Record]:
        """A fresh pass over the sheet."""
        return records_of(self.sheet, self.request.headers)

    @cached_property
    def _sample(self) -> list[Record]:
        sample: list[Record] = []
        with suppress(InputError):  # the full pass reports it, after the rows that came before
            sample += islice(self.records(), _SAMPLED_ROWS)
        return sample

    @property
    def layout(self) -> Layout | None:
        """That of the first row, if there is one."""
        first = next((record for record in self._sample if record.cells), None)
        return None if first is None else self._builder(first).layout

    def passing_columns(self) -> list[tuple[int, str]]:
        """The position and name of each column that the first row's result repeats."""
        return self._builder(self._sample[0]).passed

    def _builder(self, record: Record) -> RowBuilder:
        header = record.header
        if header not in self._builders:
            if len(self._builders) > _MOST_LAYOUTS:
                self._builders.clear()
            sample = [each for each in self._sample if each.header == header] or [record]
            layout = Layout(header, sample, self.request)
            self._builders[header] = RowBuilder(
                self.source.label, layout, self._numerals, self.sheet.delimiter, lambda: self._steps
            )
        return self._builders[header]

    def _numbers(self) -> Iterator[str]:
        with suppress(InputError):
            for record in self.records():
                for name, columns in self._builder(record).layout.fields.items():
                    for column in columns if name != "name" else ():
                        if isinstance(cell := record.cells[column.position], str):
                            yield cell.rstrip(ascii_letters + " ")  # less any unit

    @cached_property
    def _steps(self) -> Steps:
        def readable() -> Iterator[Stamp]:
            with suppress(InputError):
                rows = self._kept or self._stamped(quietly=True)
                yield from (stamp for _, _, stamp in rows if stamp)

        return Steps(readable())

    def _stamped(
        self, *, quietly: bool = False
    ) -> Iterator[tuple[Record, RowBuilder, Stamp | None]]:
        """Each row of data. Totals and lines of text between the rows are left out."""
        header = builder = stamper = None
        stampers: dict[object, Stamper] = {}
        left_out: list[str] = []
        count, calls = 0, 0.0
        for record in self.records():
            if builder is None or record.header is not header:
                header, builder = record.header, self._builder(record)
                times = builder.layout.times
                key = times.time, times.end, times.dates, times.queues
                stamper = stampers.setdefault(
                    key, Stamper(times, self.label, number_days=not self.request.log)
                )
                labels = [
                    *times.used,
                    *(c.position for c in builder.layout.fields.get("name", ())),
                    0,
                ]
                is_stamped = bool(times.time is not None or times.dates or self.label)
            is_data = not _is_labelled_total(record.cells, labels)
            stamp = (
                stamper.stamp(record)
                if stamper and is_data and (is_stamped or record.section)
                else None
            )
            if stamp is not None and times.time is not None:
                if stamp.moment is None:
                    is_data = not _is_summary(record, builder.layout, calls)
                    calls = 0.0
                elif not self.request.log:
                    calls += _calls(record, builder.layout)
            if is_data:
                yield record, builder, stamp
            else:
                count += 1
                left_out += [record.place.rpartition(", ")[2]] * (count <= 3)
        if not quietly:
            self._left_out, self._left_out_count = left_out, count

    def rows(self) -> Iterator[Row]:
        """A row for each record. A fault of the header is one row, and ends a sheet of lines."""
        if self.request.log:
            yield from self._counted[0].errors
            yield from self._counted[1].rows()
            return
        for builder in self._builders.values():
            builder.blanks.clear()
        if self.request.is_small and not self._kept:
            with suppress(InputError):  # it comes again below, after the rows before it
                self._kept = list(self._stamped())
        for record, builder, stamp in self._kept or self._stamped():
            place = self.source.locate(record.place)
            problem = builder.layout.problem
            if problem and self.sheet.lines is not None:
                yield self.error_row(problem)
                return
            if problem:
                problem = record.problem or problem
                yield Row(
                    place,
                    {"name": ""},
                    error=f"{place}: {problem}",
                    fault=f"{self.source.label}|{problem}",
                )
                continue
            if (
                stamp is not None
                and stamp.moment is not None
                and stamp.moment.length
                and len(self._ranges) < 9
            ):
                self._ranges.add(stamp.moment.length)
            yield from builder.rows(place, record, stamp)

    def error_row(self, problem: str) -> Row:
        """For a fault of the whole sheet."""
        place = self.source.locate(f"sheet {self.sheet.name}" * bool(self.sheet.name))
        return Row(
            place, {"name": ""}, error=f"{place}: {problem}", fault=f"{self.source.label}|{problem}"
        )

    @cached_property
    def _counted(self) -> tuple[CallCounter, "TableReader"]:
        request = self.request
        interval = read_flag(request, "interval", request.flags["interval"])
        plain = partial(self._numerals.plain, delimiter=self.sheet.delimiter)
        counter = CallCounter(self.source.label, interval, plain)
        for record, builder, stamp in self._stamped():
            if builder.layout.problem or stamp is None:
                counter.errors.append(self.error_row(record.problem or builder.layout.problem))
                break
            counter.add(partial(self.source.locate, record.place), record, stamp, builder.layout)
        intervals = list(counter.records(self.sheet.name))
        reader = TableReader(
            self.source,
            Sheet(objects=lambda: iter(intervals)),
            replace(request, log=False, headers=Headers({})),
        )
        reader.label = self.label
        return counter, reader

    def notes(self) -> Iterator[str]:
        """After a full pass: what was left out, and which column was read as what."""
        where = self.source.locate(f"sheet {self.sheet.name}" * bool(self.sheet.name))
        yield from (f"{where}: {note}" for note in self.sheet.notes())
        if count := self._left_out_count:
            places = ", ".join(self._left_out) + f" and {count - 3:,} more" * (count > 3)
            yield f"{where}: left out as totals or text: {places}"
        layout = self.layout
        if layout is not None and not layout.problem and (reading := self._reading(layout)):
            yield f"{self.source.label}: {'; '.join(reading)}"

    def _reading(self, layout: Layout) -> list[str]:
        request = self.request
        builders = self._builders.values()
        said = [self._counted[0].summary()] if request.log else []
        for name, columns in layout.fields.items():
            if name in request.flags or name in request.ignored:
                continue
            unit, per = columns[0].unit if name in DURATIONS else None, columns[0].per
            cells = texts(self._sample[:1], columns[0].position)
            unit = None if cells and cells[0].strip()[-1:].isalpha() else unit
            if unit or not columns[0].is_own:
                text = f"{name} from {', '.join(quoted(column.name) for column in columns)}"
                text += f" in {_UNIT_NAMES.get(int(unit), 'milliseconds')}" if unit else ""
                said.append(text + (f" for each {length_text(float(per))}" if per else ""))
        time = "" if layout.times.time is None else quoted(layout.names[layout.times.time])
        if any(builder.used_steps for builder in builders) and self._steps.lengths():
            lengths = " or ".join(map(length_text, self._steps.lengths()[:4]))
            gaps = f", with {self._steps.gaps:,} gap{'s' * (self._steps.gaps > 1)}" * bool(
                self._steps.gaps
            )
            said.append(f"interval {lengths} from the step in {time}{gaps}")
        elif "interval" in request.flags and not request.log:
            said += self._other_step(layout, time)
        elif self._ranges and "interval" not in layout.fields:
            said.append(
                f"interval {' or '.join(map(length_text, sorted(self._ranges)))} "
                f"from the ranges in {time}"
            )
        blanks = sum((builder.blanks for builder in builders), Counter[str]())
        meanings = OPTIONAL | {name: f"{name} {text}" for name, text in request.defaults.items()}
        absent = [name for name in meanings if name not in (*layout.fields, *request.flags)]
        defaults = [meanings[name] for name in absent]
        defaults += [
            f"{meanings[name]} in {count:,} empty {name} cell{'s' * (count > 1)}"
            for name, count in blanks.items()
        ]
        # A complete instance of the paper's model needs no note.
        if said or blanks or {"capacity", *request.defaults} & set(absent):
            said += [f"by default {', '.join(defaults)}"] * bool(defaults)
        return said

    def _other_step(self, layout: Layout, time: str) -> list[str]:
        """--interval wins, but the user should know where the first rows say otherwise."""
        request = self.request
        stated = read_flag(request, "interval", request.flags["interval"])
        stamper = Stamper(layout.times, "")
        steps = Steps(
            stamper.stamp(each) for each in self._sample if each.header == self._sample[0].header
        ).lengths()
        if not steps or stated in steps:
            return []
        return [
            f"interval {length_text(float(stated))} as given, though the step in {time} "
            f"is {length_text(steps[0])}"
        ]


def _is_labelled_total(cells: Sequence[object], labels: Sequence[int]) -> bool:
    for position in labels if cells else ():
        cell = cells[position]
        if isinstance(cell, str) and cell[-1:] > "9" and is_total(cell):
            return True
    return False


def _calls(record: Record, layout: Layout) -> float:
    try:
        return float(cell_text(record.cells[layout.fields["arrivals"][0].position]))
    except (KeyError, ValueError):
        return 0.0


def _is_summary(record: Record, layout: Layout, calls_above: float) -> bool:
    """Whether a row without a time is a total, or a line of text, and not a row at fault."""
    cells = [cell_text(cell).strip() for cell in record.cells]
    if any(is_total(cell, loosely=True) for cell in cells if cell[:1] > "9"):
        return True
    filled = set(cells) - {""}
    if len(filled) == 1 and len(cells) > 1 and min(filled)[0].isalpha():
        return True
    is_unlabelled = not any(cells[n] for n in layout.times.used)
    return is_unlabelled and 0 < calls_above == _calls(record, layout)
