"""The rows of one sheet, with notes on how they were read.

A sheet of plain instances streams, a block at a time. A log streams into its counts. A sheet whose
rows have dates or times is held whole, since its queues and intervals depend on all of its rows.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain, islice

from queuectl.errors import InputError, quoted
from queuectl.files.formats.records import CellBlock, Sheet
from queuectl.files.reading.intervals.call_log import CallCounter
from queuectl.files.reading.intervals.columns import OPTIONAL, IntervalTable
from queuectl.files.reading.intervals.pooling import fill_service_times, pooled
from queuectl.files.reading.intervals.rows import RowBuilder, read_stated
from queuectl.files.reading.intervals.service_times import TOTAL
from queuectl.files.reading.intervals.stamps import Stamper
from queuectl.files.reading.intervals.timeline import Timeline
from queuectl.files.reading.intervals.totals import Summaries
from queuectl.files.reading.ledger import UNUSED, ColumnUse, meanings_of
from queuectl.files.reading.meaning.schema import schema_of
from queuectl.files.reading.table import ColumnFlag, Table
from queuectl.model.durations import length_text
from queuectl.model.fields import flag_of
from queuectl.model.input_rows import Fault, RowBlock
from queuectl.model.stamps import Stamp
from queuectl.model.words import counted, joined, listing

_MOST_LENGTHS_SHOWN = 4
_ONE_OFFSET = (
    "its times are in UTC, or a fixed time from it, and so is the forecast; where the clocks "
    "change, give --time-zone, such as Europe/London, or the peak will be an hour off"
)


class SheetRows:
    """Reads one sheet again and again. Its `label` is in its rows' names, if a file has several."""

    def __init__(self, columns: IntervalTable, label: str = "") -> None:
        self.columns, self.table, self._label = columns, columns.table, label
        self._builder, self._options = RowBuilder(columns), columns.options
        self._has_stamps = bool(label or {"time", "date"} & self.table.fields.keys())
        self._timeline: Timeline | None = None

    def blocks(self) -> Iterator[RowBlock]:
        """The rows. A fault of the header is one row, and ends the sheet."""
        if problem := self.columns.problem:
            for block in islice(self.table.blocks(), 1):
                is_unreadable = self.table.sheet.objects and len(block.problems) == len(block)
                error = InputError(block.problems[0]) if is_unreadable else problem
                yield RowBlock.failed(Fault.shared(error, self.table.ledger.place))
        elif self._options.log:
            counter, counts = self._counted
            yield from map(RowBlock.failed, counter.faults)
            yield from counts.blocks()
        elif self._has_stamps:
            blocks, fault = self._held
            yield from blocks
            if fault is not None:
                raise fault
        else:
            self._builder.blanks.clear()
            for cells, _ in self._data():
                yield from self._builder.blocks(cells, None)

    def _data(self) -> Iterator[tuple[CellBlock, list[Stamp]]]:
        """A fresh pass over the sheet with any stamps, less its totals and lines of text."""
        table, stamper = self.table, Stamper(self.columns, self._label)
        summaries = Summaries(table)
        for block in table.blocks():
            cells = table.leaving_out(block, summaries.labelled(block), "totals")
            stamps = stamper.stamps(cells) if self._has_stamps else []
            if "time" in table.fields and (rows := summaries.untimed(cells, stamps)):
                cells = table.leaving_out(cells, rows, "totals or text")
                stamps = [stamp for n, stamp in enumerate(stamps) if n not in rows]
            if len(cells):
                yield cells, stamps
        if len(stamper.offsets) == 1 and stamper.offsets != {None} and not self._options.time_zone:
            table.ledger.remark(_ONE_OFFSET)

    @cached_property
    def _held(self) -> tuple[list[RowBlock], InputError | None]:
        """All the rows, and the fault of the file that ended them, if one did."""
        data, error = list[tuple[CellBlock, list[Stamp]]](), None
        try:
            data.extend(self._data())
        except InputError as fault:
            error = fault

        def labels_in(position: int) -> list[str]:
            stamper = Stamper(self.columns)
            return [text for cells, _ in data for text in stamper.carried(cells, [position])]

        stamps = [stamp for _, own in data for stamp in own]
        self._timeline = timeline = Timeline(self.columns, stamps, labels_in)
        blocks, final = list[RowBlock](), iter(timeline.stamps)
        for cells, _ in data:
            blocks += self._builder.blocks(cells, list(islice(final, len(cells))), timeline.steps)
        has_unserved = any((block.floats("service_time") == 0).any() for block in blocks)
        if blocks and (has_unserved or self._options.pool):
            rows = list(chain.from_iterable(blocks))
            if filled := [quoted(row.label) for row in fill_service_times(rows)]:
                self.table.ledger.remark(
                    f"nobody was served at {listing(filled)}, so the day's mean service time is "
                    "taken there; --service-time gives one for all"
                )
            blocks = [RowBlock.of(pooled(rows) if self._options.pool else rows)]
        return blocks, error

    @cached_property
    def _counted(self) -> tuple[CallCounter, "SheetRows"]:
        """A log's counts, and the reader of the forecast that they make."""
        log, counter = self.table, CallCounter(self.columns)
        for cells, stamps in self._data():
            counter.add(cells, stamps)
        options = replace(self._options, log=False, pool=False, ignored_columns=())
        sheet, schema = Sheet(blocks=[counter.counts()]), schema_of("intervals")
        table = Table(log.source, sheet, schema, ColumnFlag({}), options, log.ledger.remark)
        table.ledger, table.others = log.ledger, log.others
        return counter, SheetRows(IntervalTable(table, self.columns.purpose), self._label)

    def explain(self) -> None:
        """After a full pass: what was left out, and which column was read as what."""
        if self.columns.problem:
            return
        uses = list(map(self._as_read, self.table.uses()))
        said = [self._counted[0].summary()] if self._options.log else []
        if not any(self.table.header.names):
            said.append("no header, which --header-row overrules")
        said += filter(None, [self._interval_note()])
        defaults = self._defaults_note(is_wanted=bool(said or meanings_of(uses)))
        self.table.ledger.explain(uses, *said, defaults)

    def _as_read(self, use: ColumnUse) -> ColumnUse:
        if use.meaning in self._options.stated:
            return ColumnUse(use.column, UNUSED, f"{flag_of(use.meaning)} overrides it")
        if use.meaning == "service_time" and TOTAL in self.table.mapped:
            return use._replace(meaning=TOTAL)
        return ColumnUse(use.column, UNUSED) if use.meaning in self.columns.purpose.unread else use

    def _interval_note(self) -> str:
        if self._timeline is None or "time" not in self.table.fields:
            return ""
        steps, time = self._timeline.steps, quoted(self.table.fields["time"][0].header)
        found = _lengths_text(steps.lengths())
        if found and self._builder.used_steps:
            gaps = f"with {counted(steps.gaps, 'gap')}" if steps.gaps else ""
            return joined(f"interval {found} from the step in {time}", gaps, by=", ")
        if "interval" in self._options.stated:
            stated = read_stated(self._options, "interval")
            given = f"interval {length_text(float(stated))} as given"
            is_odd = found and stated not in steps.lengths()
            return f"{given}, though the step in {time} is {found}" if is_odd else ""
        moments = (stamp.moment for stamp in self._timeline.stamps)
        ranges = _lengths_text(sorted({each.length for each in moments if each and each.length}))
        is_used = ranges and "interval" not in self.table.fields
        return f"interval {ranges} from the ranges in {time}" if is_used else ""

    def _defaults_note(self, *, is_wanted: bool) -> str:
        """The defaults that were used. A complete instance of the paper's model needs no note."""
        purpose, blanks = self.columns.purpose, +self._builder.blanks
        meanings = {name: schema_of("intervals").fields[name].default for name in OPTIONAL}
        meanings |= {"back_room_min": "back_room_min 0"} if purpose.has_default_need else {}
        given = (*self.table.fields, *self._options.stated, *purpose.unread)
        absent = [name for name in meanings if name not in given]
        used = [meanings[name] for name in absent]
        used += [f"{meanings[k]} in {counted(n, f'empty {k} cell')}" for k, n in blanks.items()]
        is_wanted |= bool(blanks or {"capacity", "back_room_min"} & set(absent))
        is_said = used and is_wanted and purpose.counts == "arrivals"
        return f"by default {', '.join(used)}" if is_said else ""


def _lengths_text(lengths: Sequence[int]) -> str:
    return " or ".join(map(length_text, lengths[:_MOST_LENGTHS_SHOWN]))
