"""The columns of a result."""

from collections import Counter
from collections.abc import Container, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from queuectl.errors import InputError
from queuectl.files.reading.cells.words import plain
from queuectl.model.durations import SECONDS
from queuectl.model.fields import FIELDS
from queuectl.model.input_rows import RowBlock
from queuectl.model.result import Result
from queuectl.model.rows import Column, Columns, Repeated
from queuectl.model.settings import PAPER_ONLY, RULE_GAP, RULE_METHOD, Settings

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
# Those that each format version added. A file of an earlier version is resumed without them.
VERSION_3_COLUMNS = ("proved_over", "workers_lower_bound", "service_level_main_alone")
VERSION_5_COLUMNS = ("workers_steady", "measured_in")
STEADY_STATE, CARRIED_OVER = "steady state", "carried-over day"  # what a row is `measured_in`
REPLAY_COLUMNS = (
    "actual_service_level",
    "actual_back_room_hours",
    "actual_met",
    "actual_met_separate",
)
_LATER_COLUMNS = (
    *VERSION_3_COLUMNS,
    *VERSION_5_COLUMNS,
    *REPLAY_COLUMNS,
    *("surge", "service_level_at_surge", "standby", "headroom", "front_team"),
    *SERVICE_COLUMNS,
    *RULE_COLUMNS,
    *TARGET_COLUMNS,
    "recheck_seconds",
    "certificate",
    "back_room_hours",
)


# The outputs that a planner reads first.
_FIRST_READ = (
    *(
        "workers",
        "workers_steady",
        "scheduled",
        "status",
        "message",
        "service_level",
        "wq",
        "occupancy",
        "feasible",
    ),
    *("back_room_hours", "service_level_at_surge", "actual_service_level", "missed"),
    *("wq_simulated", "service_level_simulated"),
)


def is_result(columns: Container[str]) -> bool:
    """Whether input with these columns is an earlier result that is being read back."""
    return "wq_lower_bound" in columns or "proved_over" in columns


@dataclass
class Survey:
    """What a first pass over the rows finds. A header must be known before any result is.

    `faults` counts the rows that have each kind of fault.
    """

    count: int = 0
    columns: dict[str, None] = field(default_factory=dict)
    first_error: InputError | None = None
    has_rules: bool = False
    has_policies: bool = False
    in_seconds: bool = False
    has_need: bool = False
    faults: Counter[Hashable] = field(default_factory=Counter)

    @classmethod
    def of(cls, blocks: Iterable[RowBlock]) -> "Survey":
        """Read every row, keeping none."""
        survey = cls()
        for block in blocks:
            survey.count += len(block)
            survey.columns |= dict.fromkeys(block.columns)
            survey.in_seconds |= block.in_seconds
            survey.has_need |= bool(block.floats("back_room_min", 0).any())
            survey.has_rules |= bool(block.has_rules.any())
            survey.has_policies |= bool((block.is_sound & ~block.has_rules).any())
            survey.faults.update(fault.kind for fault in block.faults.values() if fault.kind)
            if block.faults and not survey.first_error:
                survey.first_error = block.faults[min(block.faults)].error
            if len(survey.columns) > _MOST_COLUMNS:
                cause = f"takes the input past the limit of {_MOST_COLUMNS:,} columns"
                raise block.row(0).error(None, cause)
        return survey

    @property
    def has_sound_rows(self) -> bool:
        """Whether any row could be read."""
        return self.has_rules or self.has_policies

    def require_valid(self) -> "Survey":
        """Raise the first fault, for the commands that answer all of their rows or none."""
        if self.first_error:
            raise self.first_error
        return self


class Schema:
    """The instance's fields, the columns that pass through, and then the `outputs`.

    An input column gives way to an output of the same name. It is kept as `input_NAME` if that
    output is not of format version 1, unless the input is itself a result. A result's `stale`
    columns, which are claims about another run, are dropped.
    """

    def __init__(self, survey: Survey, outputs: Sequence[str], stale: Iterable[str] = ()) -> None:
        outputs = list(dict.fromkeys(outputs))
        self.outputs = frozenset(outputs)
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
        last = ["time_unit"] if survey.in_seconds or "time_unit" in inputs else []
        self.columns = [*first, *middle, *(name for name in outputs if name not in FIELDS), *last]
        # The input column that each of the others repeats.
        self._inputs = {self._changed.get(name, name): name for name in survey.columns}

    def joined(self, rows: RowBlock, answers: Columns) -> dict[str, Column]:
        """Whole rows, a column at a time. The answers may have more than the outputs, or less."""
        nothing = Repeated(None, len(rows))
        columns = {
            name: answers.get(name, nothing)
            if name in self.outputs
            else rows.columns.get(self._inputs.get(name, name), nothing)
            for name in self.columns
        }
        return columns | ({"time_unit": Repeated(SECONDS, len(rows))} if rows.in_seconds else {})


def result_columns(survey: Survey, *, has_target: bool, trace: bool) -> list[str]:
    """The outputs of a solve."""
    service = SERVICE_COLUMNS if has_target or survey.has_rules else ()
    rule = (
        (*RULE_COLUMNS, *(["service_level_main_alone"] if has_target else []))
        if survey.has_rules
        else ()
    )
    return [*RESULT_COLUMNS, *(["trace"] if trace else []), *service, *rule]


def setting_cells(settings: Settings, *, for_rules: bool = False) -> dict[str, Any]:
    """The settings, which each row records so that it can be told from another run's."""
    cells = {column: getattr(settings, name) for column, name in SETTING_COLUMNS.items()}
    if for_rules:
        cells |= dict.fromkeys(PAPER_ONLY) | {"method": RULE_METHOD}
    return cells | {"gap_limit": float(settings.gap_or(RULE_GAP) if for_rules else settings.gap)}


def answer_cells(result: Result) -> dict[str, Any]:
    """Everything that a result has for a row."""
    names = (
        *_ANSWER,
        "trace",
        *SERVICE_COLUMNS,
        *RULE_COLUMNS,
        "proved_over",
        "service_level_main_alone",
    )
    cells = {name: getattr(result, name) for name in names} | vars(result.statistics)
    return cells | setting_cells(result.settings, for_rules=result.instance.has_rules)


def detail_columns(schema: Schema, survey: Survey) -> set[str]:
    """The columns that a workbook opens without: all that say how an answer was found or proved."""
    wanted = set(_FIRST_READ)
    wanted |= {"policy", "blocking"} if survey.has_policies else set()
    wanted |= {"abandonment"} if "patience" in survey.columns else set()
    wanted |= {"back_room"} if survey.has_need else set()
    wanted |= (
        set()
        if "min_service_level" in schema.outputs or "standby" in schema.outputs
        else {"call_at", "release_at"}
    )
    same_in_every_row = (
        "interval",
        "patience",
        "switch_time",
        "time_unit",
        *(() if survey.has_need else ("back_room_min",)),
    )
    return {*schema.outputs, *same_in_every_row} - wanted
