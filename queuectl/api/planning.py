"""A planner's stages: a forecast from a history, a plan of shifts for each day, and a roster."""

from dataclasses import replace
from typing import Unpack

from queuectl.api.signatures import library_function
from queuectl.api.tables import Table, open_tables
from queuectl.files.reading.columns.headers import ColumnNames
from queuectl.model.durations import Duration
from queuectl.model.plan import Plan
from queuectl.model.roster import DEFAULT_MIN_REST, Roster
from queuectl.model.rows import Rows
from queuectl.model.settings import Settings
from queuectl.pipelines.days import PlanPipeline, ShiftsFile
from queuectl.pipelines.forecasting import Forecast, history_reading, make_forecast
from queuectl.pipelines.keywords import (
    DayKeywords,
    LimitKeywords,
    ReadingKeywords,
    RunningKeywords,
    TableKeywords,
    TargetKeywords,
    goal_of,
    read_options,
    settings_of,
)
from queuectl.planning.shifts.trials import Trials


class ForecastKeywords(ReadingKeywords, total=False):
    interval: Duration | None
    service_time: Duration | None


class PlanKeywords(
    TableKeywords, TargetKeywords, DayKeywords, LimitKeywords, RunningKeywords, total=False
):
    shift_columns: ColumnNames | None


class RosterKeywords(TableKeywords, TargetKeywords, DayKeywords, LimitKeywords, total=False):
    shift_columns: ColumnNames | None
    people_columns: ColumnNames | None


@library_function
def forecast(
    history: Table,
    days: int | None = None,
    past: int | None = None,
    **keywords: Unpack[ForecastKeywords],
) -> Forecast:
    """Forecast the `days` after a history, 7 by default, from the same weekdays of recent weeks.

    With `past`, it forecasts the history's own last days instead, each from data at least a week
    older, and adds `actual_arrivals`. `interval` is the forecast's. Too short a history raises
    `InputError`.
    """
    options = read_options(keywords)
    with open_tables() as tables:
        found = make_forecast(tables.reader(history, history_reading(options)), options, days, past)
        found.notes = tuple(tables.notes)
        return found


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
    """A plan for each day and queue of a forecast, which gets `back_room_hours` done in each.

    With `shifts`, it has the cheapest number of each; with no target too, it covers a table of
    `required` people. Without, the forecast gives the workers. `check` simulates each day. A day
    that cannot be read gets a warning and a plan whose status is `error`. Ctrl-C raises
    `Interrupted`, whose `result` is the plans so far.
    """
    options = read_options(keywords)
    goal = goal_of({**keywords, "back_room_hours": back_room_hours}, options)
    with open_tables() as tables:
        reader = tables.reader(
            forecast, PlanPipeline.reading(options, goal, has_shifts=shifts is not None)
        )
        listed = (
            None
            if shifts is None
            else ShiftsFile(tables.source(shifts, "shifts"), keywords.get("shift_columns"))
        )
        pipeline = PlanPipeline(
            reader, goal, listed, settings_of(keywords, settings), Trials(check, seed, replications)
        )
        answers = tables.answers(pipeline, keywords)
        return [
            replace(each.value, intervals=Rows(each.columns, tables.notes))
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
    back_room_hours: Duration = 0,
    keep: Table | Roster | None = None,
    **keywords: Unpack[RosterKeywords],
) -> Roster:
    """Who works which shift on each date, at the least cost that keeps everyone's rules.

    With targets, `needs` is a forecast. Without, it has the people `required` for each `time` or
    each `shift`. `keep` is an earlier roster, to be changed as little as possible. A fault in any
    table raises `InputError`. Ctrl-C raises `Interrupted`, whose `result` is the best roster so
    far.
    """
    from queuectl.pipelines.rostering import RosterFiles, roster_from  # slow to import

    given = {**keywords, "min_rest": min_rest, "back_room_hours": back_room_hours}
    earlier = keep.assignments if isinstance(keep, Roster) else keep
    with open_tables() as tables:
        files = RosterFiles(
            tables.sources(needs, "needs"),
            tables.source(shifts, "shifts"),
            tables.source(people, "people"),
            None if requests is None else tables.source(requests, "requests"),
            None if earlier is None else tables.source(earlier, "keep"),
        )
        return replace(roster_from(files, given, tables.note), notes=tuple(tables.notes))
