"""Reading saved results back."""

from collections.abc import Iterable, Iterator

from queuectl.errors import InputError, located
from queuectl.files.formats.sources import Source
from queuectl.files.reading.options import ReadOptions
from queuectl.files.reading.reader import Reader
from queuectl.files.reading.table import ColumnFlag, Table
from queuectl.model.cells import Cells

# The sheets of our workbooks that hold results, and those that sum them up.
RESULTS_SHEET, INTERVALS_SHEET = "Results", "Intervals"
SUMMARY_SHEETS = ("Days", "Summary", "Shifts", "Rules", "Overview")


def read_results(sources: Iterable[Source]) -> Iterator[tuple[str, Cells]]:
    """Each saved row, after its file and place."""
    for source in sources:
        reader, is_empty = Reader(ReadOptions(), lambda note: None), True
        with located(source.label):
            for table in reader.open(source, "intervals", ColumnFlag({}), _results, is_main=True):
                table.is_held = False
                for record in (each for block in table.blocks() for each in block.records()):
                    place, is_empty = source.locate(record.place), False
                    if record.problem:
                        raise InputError(record.problem, place=place)
                    yield place, dict(zip(table.names, record.cells, strict=True))
            if is_empty:
                raise InputError("has no rows of data, so it holds no results")


def _results(tables: list[Table]) -> dict[Table, str]:
    own = [each for each in tables if each.sheet.name.startswith((RESULTS_SHEET, INTERVALS_SHEET))]
    return dict.fromkeys(own or tables, "")
