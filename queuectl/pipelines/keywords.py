"""The keywords of the library, which are also the flags of the command, and the values they make.

Each group is declared once. Its docstring is added to the help of every function that takes it, and
None always stands for the default.
"""

import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, replace
from fractions import Fraction
from typing import Any, Literal, TypedDict

from queuectl.control import Progress
from queuectl.errors import InputError, quoted
from queuectl.files.formats.encoding import require_encoding
from queuectl.files.formats.records import cell_of
from queuectl.files.reading.columns.headers import (
    EXTRA_FIELDS,
    FIELDS,
    ROLES,
    ColumnNames,
    Headers,
    field_named,
)
from queuectl.files.reading.fields import Plain, read_field
from queuectl.files.reading.numerals import Numerals
from queuectl.files.reading.options import DECIMAL_MARKS, ClockKind, ReadOptions
from queuectl.files.reading.times.calendar import require_date_format
from queuectl.model.cells import cell_text
from queuectl.model.durations import HOUR, Duration, duration_text, has_unit, seconds
from queuectl.model.instance import MAX_WORKERS
from queuectl.model.numbers import Number, positive, share, whole
from queuectl.model.plan import WHOLE_DAY, DayGoal
from queuectl.model.rule import Thresholds
from queuectl.model.settings import Method, Model, SearchOrder, Settings, Shaving
from queuectl.model.targets import TARGET_NAMES, ServiceLevel, ServiceTargets, has_bare_time

_MOST_HOURS = 1_000_000


class FieldKeywords(TypedDict, total=False):
    """A field of the instance, such as `service_time="4m"`, holds for every row."""

    arrivals: Number | None
    interval: Duration | None
    service_time: Duration | None
    workers: Number | None
    back_room_min: Number | None
    capacity: Number | None
    patience: Duration | None
    switch_time: Duration | None
    arrival_rate: Number | None
    service_rate: Number | None
    name: str | None


class ReadingKeywords(TypedDict, total=False):
    """How to read a table, as the flags say it: `columns={"arrivals": "Calls"}` is `--column`."""

    columns: ColumnNames | None
    ignore_column: str | Sequence[str] | None
    time_unit: str | None
    sheet: str | Sequence[str] | None
    log: bool | None
    pool: bool | None
    date_format: str | None
    clock: Literal[12, 24, "12", "24"] | None
    header_row: int | None
    encoding: str | None
    decimal: Literal["point", "comma"] | None


class TableKeywords(FieldKeywords, ReadingKeywords, total=False):
    pass


class TargetKeywords(TypedDict, total=False):
    """The targets: `service_level="80/20s"`, or limits such as `max_wait="30s"`.

    Shares may be "5%".
    """

    service_level: ServiceLevel | None
    max_wait: Duration | None
    max_blocking: Number | None
    max_abandonment: Number | None
    max_occupancy: Number | None
    shrinkage: Number | None
    surge: Number | None
    target_time: Duration | None


class LimitKeywords(TypedDict, total=False):
    """`time_limit` is in seconds, 60 by default. `gap` is how near the best counts as optimal.

    `progress` is called with a `Progress` as a search in this process goes on. Once the event
    `cancel` is set, the call soon returns its best answer so far.
    """

    time_limit: float | None
    gap: float | None
    progress: Callable[[Progress], object] | None
    cancel: threading.Event | None


class MethodKeywords(TypedDict, total=False):
    """The method for the paper's model, as in `Settings`."""

    method: Method | str | None
    model: Model | str | None
    shaving: Shaving | str | None
    dominance: bool | None
    search_order: SearchOrder | str | None
    dedicated: bool | None


class RuleKeywords(TypedDict, total=False):
    """A rule: the customers present at which each worker is called, and is released."""

    call_at: Thresholds | None
    release_at: Thresholds | None


class DayKeywords(TypedDict, total=False):
    """The real day: its queue carries over, and targets hold `per` "1h" or "day"."""

    carry_over: bool | None
    per: Duration | None
    floor: Number | None
    standby: int | None


class RunningKeywords(TypedDict, total=False):
    """`jobs` worker processes, or a Dask `scheduler`.

    By default the work is done in this process.
    """

    jobs: int | None
    scheduler: str | None


def read_options(given: Mapping[str, Any]) -> ReadOptions:
    """From the `TableKeywords` among some keywords."""
    if given.get("decimal") not in DECIMAL_MARKS:
        raise InputError("must be point or comma", field="decimal")
    if (encoding := given.get("encoding")) is not None:
        require_encoding(encoding)
    if (date_format := given.get("date_format")) is not None:
        require_date_format(date_format)
    columns: dict[str, list[str]] = {}
    for name, headers in (given.get("columns") or {}).items():
        field = field_named(name, "column", (*FIELDS, *EXTRA_FIELDS, *ROLES))
        columns.setdefault(field, []).extend(_several(headers))
    return ReadOptions(
        {name: cell_text(cell_of(given[name])) for name in FIELDS if given.get(name) is not None},
        Headers(columns),
        encoding,
        DECIMAL_MARKS[given.get("decimal")],
        given.get("time_unit"),
        _several(given.get("sheet")),
        bool(given.get("log")),
        bool(given.get("pool")),
        date_format,
        None if given.get("clock") is None else ClockKind(str(given["clock"])),
        given.get("header_row"),
        _several(given.get("ignore_column")),
    )


def _several(value: str | Sequence[str] | None) -> list[str]:
    return [value] if isinstance(value, str) else list(value or ())


def settings_of(given: Mapping[str, Any], base: Settings | None = None) -> Settings:
    """The settings, changed by the keywords that name one."""
    names = (field.name for field in fields(Settings))
    return replace(base or Settings(), **{n: given[n] for n in names if given.get(n) is not None})


class TargetsByUnit:
    """A user's targets, read once for rows in seconds and once for rows in rates."""

    def __init__(self, given: Mapping[str, Any], options: ReadOptions | None = None) -> None:
        options = options or ReadOptions()
        plain = Numerals(options.decimal_mark).plain_within
        self.given = {
            name: plain(name, value) if isinstance(value, str) else value
            for name in TARGET_NAMES
            if (value := given.get(name)) is not None
        }
        if options.unit not in (None, 1) and (bare := has_bare_time(self.given)):
            raise InputError(
                "needs a unit here, as in 20s, since --time-unit is for the input", field=bare
            )
        self._read = {True: ServiceTargets.read(in_seconds=True, **self.given)}

    @property
    def stated(self) -> ServiceTargets:
        """In seconds, which also serves to see which targets there are."""
        return self._read[True]

    def for_unit(self, *, in_seconds: bool) -> ServiceTargets:
        """With their times in the rows' own unit."""
        if in_seconds not in self._read:
            self._read[in_seconds] = ServiceTargets.read(in_seconds=in_seconds, **self.given)
        return self._read[in_seconds]


def goal_of(given: Mapping[str, Any], options: ReadOptions) -> DayGoal:
    """From the targets, `back_room_hours` and the `DayKeywords`, which imply the real day."""
    plain, targets = Numerals(options.decimal_mark).plain, TargetsByUnit(given, options).stated
    name, text = "back_room_hours", duration_text(given.get("back_room_hours") or 0)
    hours = (
        seconds(name, text, plain, Fraction(HOUR)) / HOUR
        if has_unit(text)
        else read_field(name, text, plain)
    )
    if hours > _MOST_HOURS:
        raise InputError(f"is above the limit of {_MOST_HOURS:,}", field=name)
    per, floor, standby = (given.get(name) for name in ("per", "floor", "standby"))
    carry_over = bool(given.get("carry_over")) or any(
        each is not None for each in (per, floor, standby, targets.surge)
    )
    if floor is not None:
        floor = share(
            "floor",
            Numerals(options.decimal_mark).plain_within("floor", floor)
            if isinstance(floor, str)
            else floor,
        )
        if per is None or targets.min_service_level is None:
            raise InputError("goes with --per and --service-level", field="floor")
    if standby is not None:
        standby = whole("standby", standby, 0, MAX_WORKERS)
    return DayGoal(targets, float(hours), carry_over, _window(per, plain), floor, standby)


def _window(per: Duration | None, plain: Plain) -> float | None:
    if per is None or (text := duration_text(per).strip().lower()) == "interval":
        return None
    if text in ("day", "hour"):
        return WHOLE_DAY if text == "day" else HOUR
    if not has_unit(text) or not text[0].isdigit():
        raise InputError(f"must be day, or a length such as 1h, got {quoted(per)}", field="per")
    return float(positive("per", seconds("per", text, plain, Fraction(HOUR))))
