"""The columns of a result."""

from collections.abc import Container, Iterable
from dataclasses import fields

from queuectl.files.reading.headers import FIELDS
from queuectl.files.reading.instances import Row
from queuectl.search.result import Result, Statistics, Status
from queuectl.search.settings import Settings

SECONDS = "seconds"
_ANSWER = (
    "method",
    "status",
    "policy",
    "wq",
    "back_room",
    "front_room",
    "customers",
    "blocking",
    "wq_lower_bound",
    "gap",
    "proved_by",
    "cpsat_calls",
    "seconds",
    "message",
    "dedicated",
)
_STATISTICS = tuple(field.name for field in fields(Statistics) if field.name not in _ANSWER)
# Each column that records a setting, with the setting's name.
SETTING_COLUMNS = {
    "method": "method",
    "model": "model",
    "shaving": "shaving",
    "dominance": "dominance",
    "search_order": "search_order",
    "time_limit": "time_limit",
    "gap_limit": "gap",
    "allow_dedicated": "dedicated",
}
RESULT_COLUMNS = tuple(dict.fromkeys([*_ANSWER, *SETTING_COLUMNS, *_STATISTICS]))


def is_result(columns: Container[str]) -> bool:
    """Whether input with these columns is an earlier result that is being read back."""
    return "wq_lower_bound" in columns


def input_cells(row: Row) -> dict[str, object]:
    """What a result repeats of its input."""
    cells = dict(row.columns)
    if is_result(cells):
        cells.pop("trace", None)  # it belongs to the result that this row was read from
    return cells | ({"time_unit": SECONDS} if row.in_seconds else {})


def arrange(inputs: Iterable[str], outputs: Iterable[str]) -> list[str]:
    """The instance's fields, the columns that pass through, and then the results."""
    inputs, outputs = dict.fromkeys(inputs), dict.fromkeys(outputs)
    first = [name for name in FIELDS if name in inputs]
    middle = [name for name in inputs if name not in (*FIELDS, *outputs, "time_unit")]
    last = ["time_unit"] if "time_unit" in inputs else []
    return [*first, *middle, *outputs, *last]


def setting_cells(settings: Settings) -> dict[str, object]:
    """The settings, which each row records so that it can be told from another run's."""
    return {column: getattr(settings, name) for column, name in SETTING_COLUMNS.items()}


def result_cells(row: Row, result: Result) -> dict[str, object]:
    """The row for an instance that was solved."""
    answer = {column: getattr(result, column) for column in (*_ANSWER, "trace")}
    return input_cells(row) | answer | setting_cells(result.settings) | vars(result.statistics)


def error_cells(row: Row, settings: Settings, message: str) -> dict[str, object]:
    """The row for an instance that could not be read or solved."""
    blank = dict.fromkeys((*RESULT_COLUMNS, "trace"))
    verdict = {"status": Status.ERROR, "message": message}
    return input_cells(row) | blank | setting_cells(settings) | verdict
