"""Verdicts on saved results."""

from collections.abc import Iterator, Sequence
from typing import Any

from queuectl.files.formats.records import ClockText
from queuectl.files.formats.sources import Source
from queuectl.files.reading.request import Request
from queuectl.files.reading.saved_runs import read_results, require_result
from queuectl.files.writing.writers import Cells, cell_text
from queuectl.library.tables import Rows, Table, opened
from queuectl.proof.certify import verdict_on

VERDICT_COLUMNS = ("name", "place", "status", "verdict", "message")


def verdicts(sources: Sequence[Source]) -> Iterator[dict[str, str]]:
    """A row for each result. A file that cannot be read is refused before the first."""
    for place, cells in read_results(sources):
        require_result(place, cells)
    return (_verdict(place, cells) for place, cells in read_results(sources))


def _verdict(place: str, cells: Cells) -> dict[str, str]:
    row: dict[str, Any] = {
        k: v.seconds if isinstance(v, ClockText) else v for k, v in cells.items()
    }
    verdict, message = verdict_on(row)
    name, status = (cell_text(cells.get(each)) for each in ("name", "status"))
    return dict(zip(VERDICT_COLUMNS, (name, place, status, verdict, message), strict=True))


def verify(results: Table) -> Rows:
    """Check results from a file or from flat rows: each is `verified`, `refuted` or `unchecked`."""
    with opened(results, Request(), []) as reader:
        return Rows.of(VERDICT_COLUMNS, list(verdicts(reader.sources)))
