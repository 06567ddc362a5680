"""The columns of a result."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from queuectl.errors import InputError
from queuectl.files.reading.columns.headers import FIELDS
from queuectl.files.reading.columns.vocabulary import plain
from queuectl.files.reading.rows import Row
from queuectl.files.writing.writers import Cells, inert
from queuectl.queueing.durations import SECONDS
from queuectl.search.result import Result
from queuectl.search.settings import PAPER_ONLY, RULE_GAP, Settings

RESULTS_SHEET = "Results"
_MOST_COLUMNS = 5_000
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
STATISTICS = ("cpsat_branches", "cpsat_conflicts", "shaving_probes", "bnb_nodes")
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
# The columns of format version 1, which every result has. The others come where they apply.
RESULT_COLUMNS = tuple(dict.fromkeys([*_ANSWER, *SETTING_COLUMNS, *STATISTICS]))
SERVICE_COLUMNS = ("target_time", "service_level", "abandonment", "occupancy")
RULE_COLUMNS = (
    "delay",
    "delay_lower_bound",
    "trips_per_hour",
    "trip_rate",
    "delay_main_alone",
    "delay_fixed_split",
    "call_at",
    "release_at",
    "second_call_at",
    "second_release_at",
    "second_share",
)
TARGET_COLUMNS = ("min_service_level", "max_abandonment", "max_occupancy", "shrinkage", "scheduled")
_LATER_COLUMNS = (
    *SERVICE_COLUMNS,
    *RULE_COLUMNS,
    *TARGET_COLUMNS,
    "recheck_seconds",
    "certificate",
    "back_room_hours",
)
RULE_METHOD = "policy-iteration"


def is_result(columns: Container[str]) -> bool:
    """Whether input with these columns is an earlier result that is being read back."""
    return "wq_lower_bound" in columns


@dataclass
class Survey:
    """What a first pass over the rows finds. A header must be known before any result is."""

    count: int = 0
    columns: dict[str, object] = field(default_factory=dict)
    widest_label: int = 0
    first_error: str = ""
    has_rules: bool = False
    has_policies: bool = False
    in_seconds: bool = False
    has_need: bool = False
    faults: dict[str, int] = field(default_factory=dict)

    @classmethod
    def of(cls, rows: Iterable[Row]) -> "Survey":
        """Read every row, keeping none."""
        survey = cls()
        for row in rows:
            survey.count += 1
            survey.columns.update(row.columns)
            label = row.label
            width = len(label if label.isprintable() else inert(label))
            survey.widest_label = max(survey.widest_label, width)
            survey.in_seconds = survey.in_seconds or row.in_seconds
            survey.has_need = survey.has_need or bool(row.values.get("back_room_min"))
            if row.error:
                survey.first_error = survey.first_error or row.error
                if row.fault:
                    survey.faults[row.fault] = survey.faults.get(row.fault, 0) + 1
            elif row.has_rules:
                survey.has_rules = True
            else:
                survey.has_policies = True
            if len(survey.columns) > _MOST_COLUMNS:
                raise InputError(
                    row.located(f"takes the input past the limit of {_MOST_COLUMNS:,} columns")
                )
        return survey

    def require_valid(self) -> "Survey":
        """For commands that answer all of their rows or none."""
        if self.first_error:
            raise InputError(self.first_error)
        return self


class Schema:
    """The instance's fields, the columns that pass through, and then the `outputs`.

    An input column gives way to an output of the same name. It is kept as `input_NAME` if that
    output is not of format version 1, unless the input is itself a result. A result's `stale`
    columns, which are claims about another run, are dropped.
    """

    def __init__(self, survey: Survey, outputs: Sequence[str], stale: Iterable[str] = ()) -> None:
        self.outputs = outputs = list(dict.fromkeys(outputs))
        later = {plain(name): name for name in outputs if name in _LATER_COLUMNS}
        dropped = {"trace", *_LATER_COLUMNS, *stale} if is_result(survey.columns) else set()
        self._changed: dict[str, str | None] = dict.fromkeys(dropped & survey.columns.keys())
        taken = set(survey.columns)
        for name in survey.columns:
            if name not in dropped and plain(name) in later:
                kept = f"input_{later[plain(name)]}"
                while kept in taken:
                    kept += "_2"
                self._changed[name] = kept
                taken.add(kept)
        inputs = [
            new for name in survey.columns if (new := self._changed.get(name, name)) is not None
        ]
        first = [name for name in FIELDS if name in inputs or name in outputs]
        middle = [name for name in inputs if name not in (*FIELDS, *outputs, "time_unit")]
        last = ["time_unit"] * (survey.in_seconds or "time_unit" in inputs)
        self.columns = [*first, *middle, *(name for name in outputs if name not in FIELDS), *last]
        self._foreign = (survey.columns.keys() - self._changed.keys()) - set(outputs)
        self._replaced = dict.fromkeys(name for name in outputs if name in survey.columns)

    def name_for(self, column: str) -> str | None:
        """What an input column is called in the result, if it is kept."""
        return self._changed.get(column, None if column in self._replaced else column)

    def inputs(self, row: Row) -> dict[str, object]:
        """What a result repeats of its input."""
        cells = dict(row.columns)
        for name, kept in self._changed.items():
            if name in cells:
                value = cells.pop(name)
                if kept is not None:
                    cells[kept] = value
        if row.in_seconds:
            cells["time_unit"] = SECONDS
        return cells

    def cells(self, row: Row, answer: Cells) -> dict[str, object]:
        """A whole row. The answer may have more than the outputs."""
        inputs = self.inputs(row)
        cells = {**inputs, **self._replaced, **answer}
        for name in self._foreign & answer.keys():
            cells[name] = inputs.get(name)
        return cells


def result_columns(survey: Survey, *, has_target: bool, trace: bool) -> list[str]:
    """The outputs of a solve."""
    service = SERVICE_COLUMNS if has_target or survey.has_rules else ()
    return [*RESULT_COLUMNS, *["trace"] * trace, *service, *RULE_COLUMNS * survey.has_rules]


def setting_cells(settings: Settings, *, for_rules: bool = False) -> dict[str, Any]:
    """The settings, which each row records so that it can be told from another run's."""
    cells = {column: getattr(settings, name) for column, name in SETTING_COLUMNS.items()}
    if for_rules:
        cells |= dict.fromkeys(PAPER_ONLY) | {"method": RULE_METHOD}
    return cells | {"gap_limit": float(settings.gap_or(RULE_GAP) if for_rules else settings.gap)}


def answer_cells(result: Result) -> dict[str, Any]:
    """Everything that a result has for a row."""
    names = (*_ANSWER, "trace", *SERVICE_COLUMNS, *RULE_COLUMNS)
    cells = {name: getattr(result, name) for name in names} | vars(result.statistics)
    return cells | setting_cells(result.settings, for_rules=result.instance.has_rules)
