"""A planner's stages: a forecast from a history, a plan of shifts for each day, and a roster."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Unpack

from queuectl.api.signatures import library_function
from queuectl.api.tables import answers_of, warn
from queuectl.control import current_control
from queuectl.files.reading.columns.headers import ColumnNames
from queuectl.files.writing.calendars import Calendars, require_calendars
from queuectl.model.durations import Duration
from queuectl.model.numbers import Number
from queuectl.model.plan import Plan
from queuectl.model.result import Interrupted
from queuectl.model.roster import DEFAULT_MIN_REST, Roster
from queuectl.model.rows import Rows
from queuectl.model.settings import Settings
from queuectl.pipelines.days import PlanPipeline
from queuectl.pipelines.forecasting import Forecast, forecast_from
from queuectl.pipelines.inputs import FilePath, Table, open_inputs
from queuectl.pipelines.keywords import (
    DayKeywords,
    LimitKeywords,
    ReadingKeywords,
    RunningKeywords,
    TableKeywords,
    TargetKeywords,
    zone_of,
)


class ForecastKeywords(ReadingKeywords, total=False):
    interval: Duration | None
    service_time: Duration | None
    holidays: str | None
    events: Table | None
    shape: Table | None
    as_of: str | datetime.time | None
    time_zone: str | datetime.tzinfo | None
    event_columns: ColumnNames | None
    shape_columns: ColumnNames | None


class PlanKeywords(
    TableKeywords, TargetKeywords, DayKeywords, LimitKeywords, RunningKeywords, total=False
):
    shift_columns: ColumnNames | None


class RosterKeywords(TableKeywords, TargetKeywords, DayKeywords, LimitKeywords, total=False):
    shift_columns: ColumnNames | None
    people_columns: ColumnNames | None
    request_columns: ColumnNames | None
    availability_columns: ColumnNames | None
    keep_columns: ColumnNames | None
    after_columns: ColumnNames | None
    given_columns: ColumnNames | None


@library_function
def forecast(
    history: Table,
    days: int | None = None,
    past: int | None = None,
    **keywords: Unpack[ForecastKeywords],
) -> Forecast:
    """Forecast the calls of the days after a history, from its calendar and its latest days.

    Args:
        history: At least two weeks of counts for each interval or day or, with `log`, of calls.
        days: How many calendar days to forecast, 7 by default.
        past: Forecast this many of the history's own last days instead, each from data at least a
            week older, and add `actual_arrivals`.
        interval: The forecast's, by default the history's.
        service_time: The mean service, to put in every row.
        holidays: A country's code, with any subdivision, such as "GB-WLS".
        events: The user's own days: `date`, `name`, and optionally `factor`.
        shape: For daily totals: the `share` of each `time`, or a shorter history of intervals.
        as_of: Forecast the rest of the history's last day, or of each past one, from this time.
        time_zone: The local clock, for times in UTC, such as "Europe/London".
        event_columns, shape_columns: As `columns`, for those tables.

    Returns:
        Rows for `staff`, `plan` and `roster`, with the error that the history shows.

    Raises:
        InputError: For a table or an argument that cannot be used.
    """
    with open_inputs() as inputs:
        return forecast_from(inputs, history, {**keywords, "days": days, "past": past})


@library_function
def plan(
    forecast: Table,
    back_room_hours: Duration = 0,
    shifts: Table | None = None,
    settings: Settings | None = None,
    *,
    check: bool = False,
    seed: int = 0,
    replications: int | None = None,
    **keywords: Unpack[PlanKeywords],
) -> list[Plan]:
    """Choose each day's cheapest shifts, or with no shifts, say what its own workers achieve.

    Args:
        forecast: The calls in each interval. With shifts and no target, the people `required`.
        back_room_hours: The back-room work to get done on each day.
        shifts: Those on offer, as a table or a list of `ShiftOffer`.
        settings: The time limit and the gap, as one value.
        check: Whether to simulate each day.
        seed: The same one repeats a check or a replay.
        replications: The days to simulate, by default 10 to 400.
        shift_columns: As `columns`, for the shifts.

    Returns:
        A plan for each day and queue. A day that cannot be read gets a warning, and an `error`.

    Raises:
        InputError: For a table or an argument that cannot be used.
        Interrupted: On Ctrl-C. Its `result` is the plans so far.
    """
    given = {**keywords, "back_room_hours": back_room_hours, "shifts": shifts, "settings": settings}
    given |= {"check": check, "seed": seed, "replications": replications}
    with open_inputs() as inputs:
        answers = answers_of(PlanPipeline(inputs, forecast, given), keywords)
    return [
        replace(each.value, intervals=Rows(each.columns, inputs.notes))
        for each in answers
        if each.value
    ]


@library_function
def roster(
    needs: Table,
    shifts: Table,
    people: Table,
    requests: Table | None = None,
    *,
    min_rest: Duration = DEFAULT_MIN_REST,
    max_days_in_row: int | None = None,
    back_room_hours: Duration = 0,
    keep: Table | None = None,
    after: Table | None = None,
    given: Table | None = None,
    availability: Table | None = None,
    soft: Mapping[str, Number] | Sequence[str] | str | None = None,
    from_date: datetime.date | str | None = None,
    weeks: int | None = None,
    calendars: FilePath | None = None,
    time_zone: str | datetime.tzinfo | None = None,
    **keywords: Unpack[RosterKeywords],
) -> Roster:
    """Choose who works which shift on each date, at the least cost that keeps everyone's rules.

    Args:
        needs: With targets, a forecast. Without, the people `required` for each `time` or `shift`.
        shifts: Those on offer, as a table or a list of `ShiftOffer`.
        people: A table, or a list of `Person`.
        requests: A table, or a list of `Request`.
        min_rest: The least rest between one person's shifts.
        max_days_in_row: For anyone who has none of their own. If nobody has, it is 6.
        back_room_hours: The back-room work to get done on each day.
        keep: An earlier roster, to be changed as little as possible.
        after: The roster before this one, from which rest, runs and a week's hours go on.
        given: A roster to measure and check, with nothing chosen.
        availability: A row for each person and weekday or date, or a grid.
        soft: The price of each rule that may bend, as in `{"max_hours": 30}`.
        from_date, weeks: The first date and the weeks, for needs that are given by weekday.
        calendars: A folder to write a calendar for each person in.
        time_zone: The local clock, such as "Europe/London", whose changes rest and pay follow.
        shift_columns, people_columns, request_columns, availability_columns: As `columns`.
        keep_columns, after_columns, given_columns: The same, for the rosters.

    Returns:
        The roster, which has been checked against every rule, or why there is none.

    Raises:
        InputError: For a fault in any row of any table, or in an argument.
        Interrupted: On Ctrl-C. Its `result` is the best roster so far.
    """
    from queuectl.pipelines.rostering import roster_from  # slow to import

    asked = {**keywords, "min_rest": min_rest, "back_room_hours": back_room_hours, "soft": soft}
    asked |= {"shifts": shifts, "people": people, "requests": requests, "keep": keep}
    asked |= {"after": after, "given": given, "availability": availability}
    asked |= {"from_date": from_date, "weeks": weeks, "time_zone": time_zone}
    asked |= {"max_days_in_row": max_days_in_row}
    if calendars is not None:
        require_calendars(Path(calendars))
    with open_inputs() as inputs:
        try:
            found = roster_from(inputs, needs, asked)
        except Interrupted as stopped:
            if not current_control().is_cancelled:
                raise
            found = stopped.result
    if calendars is not None:
        own = Calendars(
            zone_of(asked), Path(people) if isinstance(people, str | PathLike) else None
        )
        is_whole = found.is_an_answer and not current_control().is_cancelled
        if beside := own.write_each(found, Path(calendars), is_whole=is_whole):
            warn(f"{calendars} is left as it was; what this call found is in {beside}")
    return replace(found, notes=inputs.notes)
