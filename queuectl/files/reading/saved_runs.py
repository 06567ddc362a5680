"""Reading saved results back, for the summary."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from queuectl.errors import InputError, quoted
from queuectl.files.formats.detect import open_sheets
from queuectl.files.formats.sources import Source
from queuectl.files.reading.columns.headers import FIELDS, Headers
from queuectl.files.reading.columns.tables import records_of
from queuectl.files.reading.numerals import Numerals
from queuectl.files.writing.results import RESULTS_SHEET, SETTING_COLUMNS
from queuectl.files.writing.writers import Cells, cell_text
from queuectl.running.summary import UNLIMITED, Run, Summary
from queuectl.search.result import Status


def read_results(sources: Iterable[Source]) -> Iterator[tuple[str, Cells]]:
    """Each saved row, after its file and place."""
    headers = Headers({})
    for source in sources:
        place, is_empty = source.label, True
        try:
            sheets = open_sheets(source, headers.rank, None, lambda message: None)
            # Our workbooks may end with sheets that sum up the results.
            for sheet in [each for each in sheets if each.name.startswith(RESULTS_SHEET)] or sheets:
                for record in records_of(sheet, headers):
                    place, is_empty = source.locate(record.place), False
                    if record.problem:
                        raise InputError(record.problem)
                    yield place, dict(zip(record.header.names, record.cells, strict=False))
                    place = source.label
            if is_empty:
                raise InputError("has no rows of data")
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        except OSError as error:
            raise InputError(f"{source.label}: cannot be read: {error.strerror}") from None


def require_result(place: str, cells: Cells) -> None:
    """Refuse a row that is no result."""
    if "status" not in cells:
        raise InputError(f"{place}: status: is missing, so this is not a file of results")


def run_of(cells: Cells) -> Run | None:
    """The run that a result row records. None for a row without a policy."""
    for column in ("method", "status"):
        if column not in cells:
            raise InputError(f"{column}: is missing, so this is not a file of results")
    if cells["status"] not in (Status.OPTIMAL, Status.FEASIBLE):
        return None
    return Run(
        tuple((name, cell_text(cells.get(name)).lower()) for name in SETTING_COLUMNS),
        int(_number(cells, "capacity")) if cell_text(cells.get("capacity")) else UNLIMITED,
        _number(cells, "delay" if cell_text(cells.get("delay_lower_bound")) else "wq"),
        cells["status"] == Status.OPTIMAL,
        _number(cells, "seconds"),
        _number(cells, "gap_limit") if "gap_limit" in cells else 0.0,
    )


def summarise(sources: Iterable[Source]) -> Summary:
    """The summary of saved results. An instance that a batch held twice counts twice."""
    groups: dict[object, list[Run]] = defaultdict(list)
    seen: Counter[object] = Counter()
    for place, cells in read_results(sources):
        try:
            run = run_of(cells)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        if run is not None:
            instance = tuple(cell_text(cells.get(field)) for field in (*FIELDS, "allow_dedicated"))
            seen[instance, run.configuration] += 1
            groups[instance, seen[instance, run.configuration]].append(run)
    summary = Summary()
    for runs in groups.values():
        summary.add(runs)
    return summary


def _number(cells: Cells, column: str) -> float:
    text = cell_text(cells.get(column))
    try:
        value = float(Numerals("," if "," in text else ".").plain(column, text))
    except ValueError:
        value = -1
    if not 0 <= value < float("inf"):
        raise InputError(f"{column}: must be a number that is not negative, got {quoted(text)}")
    return value
