"""What `report` and `verify` do with saved results."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from queuectl.errors import InputError, located, quoted
from queuectl.files.formats.records import ClockText
from queuectl.files.formats.sources import Source
from queuectl.files.reading.cells.numbers import Numerals
from queuectl.files.reading.saved_runs import read_results
from queuectl.files.writing.results import SETTING_COLUMNS
from queuectl.model.cells import Cells, cell_text
from queuectl.model.fields import FIELDS
from queuectl.model.result import Status
from queuectl.model.summary import UNLIMITED, MethodRun, Summary

VERDICT_COLUMNS = ("name", "place", "status", "verdict", "message")


def verdicts(sources: Sequence[Source]) -> Iterator[dict[str, str]]:
    """A row for each result. Input that is no results is refused before the first."""
    from queuectl.proof.certify import verdict_on  # `report` has no use for the solvers
    from queuectl.proof.checker import why_no_result

    for place, cells in read_results(sources):
        if cause := why_no_result(cells):
            raise InputError(cause, place=place)

    def judged(place: str, cells: Cells) -> dict[str, str]:
        row: dict[str, Any] = {
            k: v.seconds if isinstance(v, ClockText) else v for k, v in cells.items()
        }
        name, status = (cell_text(cells.get(each)) for each in ("name", "status"))
        return dict(zip(VERDICT_COLUMNS, (name, place, status, *verdict_on(row)), strict=True))

    return (judged(place, cells) for place, cells in read_results(sources))


def run_of(cells: Cells) -> MethodRun | None:
    """The run that a result row records. None for a row without a policy."""
    for column in ("method", "status"):
        if column not in cells:
            raise InputError("is missing, so this is not a file of results", field=column)
    if cells["status"] not in (Status.OPTIMAL, Status.FEASIBLE):
        return None
    return MethodRun(
        tuple((name, cell_text(cells.get(name)).lower()) for name in SETTING_COLUMNS),
        int(_number(cells, "capacity")) if cell_text(cells.get("capacity")) else UNLIMITED,
        _number(cells, "delay" if cell_text(cells.get("delay_lower_bound")) else "wq"),
        cells["status"] == Status.OPTIMAL,
        _number(cells, "seconds"),
        _number(cells, "gap_limit") if "gap_limit" in cells else 0.0,
    )


def summarise(sources: Iterable[Source]) -> Summary:
    """The summary of saved results. An instance that a batch held twice counts twice."""
    groups: dict[object, list[MethodRun]] = defaultdict(list)
    seen: Counter[object] = Counter()
    for place, cells in read_results(sources):
        with located(place):
            run = run_of(cells)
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
        raise InputError(f"must be a number that is not negative, got {quoted(text)}", field=column)
    return value
