"""Reading saved results back."""

from collections.abc import Iterable, Iterator

from queuectl.errors import InputError, unreadable
from queuectl.files.formats.detect import open_sheets
from queuectl.files.formats.sources import Source
from queuectl.files.reading.columns.headers import Headers
from queuectl.files.reading.columns.tables import records_of
from queuectl.model.cells import Cells

# The sheets of our workbooks that hold results, and those that sum them up.
RESULTS_SHEET, INTERVALS_SHEET = "Results", "Intervals"
SUMMARY_SHEETS = ("Days", "Summary", "Shifts", "Rules", "Overview")


def read_results(sources: Iterable[Source]) -> Iterator[tuple[str, Cells]]:
    """Each saved row, after its file and place."""
    headers = Headers({})
    for source in sources:
        place, is_empty = source.label, True
        try:
            sheets = open_sheets(source, headers.rank, None, lambda message: None)
            own = [
                each for each in sheets if each.name.startswith((RESULTS_SHEET, INTERVALS_SHEET))
            ]
            for sheet in own or sheets:
                for record in records_of(sheet, headers):
                    place, is_empty = source.locate(record.place), False
                    if record.problem:
                        raise InputError(record.problem)
                    yield place, dict(zip(record.header.names, record.cells, strict=False))
                    place = source.label
            if is_empty:
                raise InputError("has no rows of data, so it holds no results")
        except InputError as error:
            raise error.at(place) from None
        except OSError as error:
            raise unreadable(error, source.label) from None
