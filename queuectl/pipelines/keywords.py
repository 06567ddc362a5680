"""The keywords of the library, which are also the flags of the command, and the values they make.

Each group is declared once. Its docstring is added to the help of every function that takes it, and
None always stands for the default.
"""

import datetime
import difflib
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
    TOTAL_TIME,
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
# A call's arguments, or a command's flags, by name. They go no further than `pipelines`.
Keywords = Mapping[str, Any]


class FieldKeywords(TypedDict, total=False):
    """Fields of the queue, each of which holds for every row:

    arrivals: The calls in each interval.
    interval: The time that calls are counted over. By default it is the step between rows.
    service_time: The mean service, such as "4m".
    workers: Those in both rooms together.
    back_room_min: The least average number of workers in the back room.
    capacity: The most customers present, those in service included.
    patience: The mean time until a waiting customer gives up.
    switch_time: The back-room work that a trip to the front and back loses.
    arrival_rate, service_rate: In one unit of time, in place of the first three.
    name: A name for the instance.
    """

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
    """How to read a table:

    columns: The header of a field, as in `{"arrivals": "Calls"}`.
    ignore_column: Headers that mean nothing.
    time_unit: The unit of bare durations: "seconds", "minutes" or "hours".
    sheet: The only sheets to read.
    log: Whether a row is one call, to be counted by `interval`.
    pool: Whether to add up the rows of one date and time.
    date_format: For dates that cannot be told, such as "%d/%m/%Y".
    clock: 12 or 24, for times with no AM or PM.
    header_row: The header's row, or 0 for none.
    encoding: The file's code page, such as "cp1250".
    decimal: "point" or "comma", where 1,200 is ambiguous.
    """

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
    """Targets, whose shares may be written as 0.05 or "5%":

    service_level: The share of the calls offered to answer within a time: "80/20s".
    max_wait: The longest average wait.
    max_blocking, max_abandonment: The most of the calls offered that are turned away, or give up.
    max_occupancy: The most time serving, as a share of the workers less `back_room_min`.
    shrinkage: The share of paid time that is in neither room.
    surge: The targets hold with this many more calls.
    target_time: Report the share that is answered within this time.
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
    """Limits of the search:

    time_limit: In seconds, 60 by default: for each instance, each day of a plan, or a whole roster.
    gap: The relative distance from the best that counts as optimal.
    progress: Called with a `Progress` as a search in this process goes on.
    cancel: Once this event is set, the call soon returns its best answer so far.
    """

    time_limit: float | None
    gap: float | None
    progress: Callable[[Progress], object] | None
    cancel: threading.Event | None


class MethodKeywords(TypedDict, total=False):
    """The search in the paper's model:

    method, model, shaving, dominance, search_order: As in `Settings`.
    dedicated: Whether some workers may stay in the back room for good.
    """

    method: Method | str | None
    model: Model | str | None
    shaving: Shaving | str | None
    dominance: bool | None
    search_order: SearchOrder | str | None
    dedicated: bool | None


class RuleKeywords(TypedDict, total=False):
    """A rule:

    call_at: The customers present at which each worker is called.
    release_at: Those at which each is released, when free.
    """

    call_at: Thresholds | None
    release_at: Thresholds | None


class CarryOverKeywords(TypedDict, total=False):
    """From row to row:

    carry_over: By default the queue carries over where rows follow one another in time. False
        takes each row alone, in its steady state. True also carries it where rows have no times.
    """

    carry_over: bool | None


class DayKeywords(CarryOverKeywords, total=False):
    """The real day:

    per: The window that the targets hold over, such as "1h" or "day". By default it is an interval.
    floor: With `per`, the least service level in any interval. By default it is half the target.
    standby: The most who stay idle in front. By default, what leaves the most back-room work.
    """

    per: Duration | None
    floor: Number | None
    standby: int | None


class RunningKeywords(TypedDict, total=False):
    """Where the work is done, if not in this process:

    jobs: The number of worker processes.
    scheduler: The address of a Dask cluster.
    """

    jobs: int | None
    scheduler: str | None


def read_options(given: Keywords) -> ReadOptions:
    """The options that the `TableKeywords` ask for."""
    if given.get("decimal") not in DECIMAL_MARKS:
        raise InputError("must be point or comma", field="decimal")
    if (encoding := given.get("encoding")) is not None:
        require_encoding(encoding)
    if (date_format := given.get("date_format")) is not None:
        require_date_format(date_format)
    columns: dict[str, list[str]] = {}
    for name, headers in (given.get("columns") or {}).items():
        field = field_named(name, "column", (*FIELDS, *EXTRA_FIELDS, *ROLES, TOTAL_TIME))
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
        zone_of(given),
    )


def zone_of(given: Keywords) -> datetime.tzinfo | None:
    """The zone that `time_zone` names, in any case of letters."""
    if (name := given.get("time_zone")) is None or isinstance(name, datetime.tzinfo):
        return name
    import zoneinfo  # few runs need it

    known = {each.casefold(): each for each in zoneinfo.available_timezones()}
    if (own := str(name).strip().casefold()) not in known:
        close = difflib.get_close_matches(own, known, 1) or [
            k for k in known if k.endswith(f"/{own}")
        ]
        advice = f"did you mean {known[close[0]]}?" if close else "write it as in Europe/London"
        raise InputError(f"{quoted(name)} is no time zone; {advice}", field="time_zone")
    return zoneinfo.ZoneInfo(known[own])


def _several(value: str | Sequence[str] | None) -> list[str]:
    return [value] if isinstance(value, str) else list(value or ())


def settings_of(given: Keywords) -> Settings:
    """The given `settings`, or else the default ones, changed by the keywords that name one."""
    base, names = given.get("settings") or Settings(), (field.name for field in fields(Settings))
    return replace(base, **{n: given[n] for n in names if given.get(n) is not None})


class TargetsByUnit:
    """A user's targets, read once for rows in seconds and once for rows in rates."""

    def __init__(self, given: Keywords, options: ReadOptions | None = None) -> None:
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
        """The targets in seconds, which also serves to see which there are."""
        return self._read[True]

    def for_unit(self, *, in_seconds: bool) -> ServiceTargets:
        """The targets with their times in the rows' own unit."""
        if in_seconds not in self._read:
            self._read[in_seconds] = ServiceTargets.read(in_seconds=in_seconds, **self.given)
        return self._read[in_seconds]


def goal_of(given: Keywords, options: ReadOptions) -> DayGoal:
    """The goal that the targets, `back_room_hours` and the `DayKeywords` ask for."""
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
    carry_over = given.get("carry_over") is not False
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
