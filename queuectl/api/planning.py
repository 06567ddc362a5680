"""A planner's stages: a forecast from a history, a plan of shifts for each day, and a roster."""

from dataclasses import replace
from typing import Unpack

from queuectl.api.signatures import library_function
from queuectl.api.tables import answers_of
from queuectl.control import current_control
from queuectl.files.reading.columns.headers import ColumnNames
from queuectl.model.durations import Duration
from queuectl.model.plan import Plan
from queuectl.model.result import Interrupted
from queuectl.model.roster import DEFAULT_MIN_REST, Roster
from queuectl.model.rows import Rows
from queuectl.model.settings import Settings
from queuectl.pipelines.days import PlanPipeline
from queuectl.pipelines.forecasting import Forecast, forecast_from
from queuectl.pipelines.inputs import Table, open_inputs
from queuectl.pipelines.keywords import (
    DayKeywords,
    LimitKeywords,
    ReadingKeywords,
    RunningKeywords,
    TableKeywords,
    TargetKeywords,
)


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
    """A plan for each day and queue of a forecast, which gets `back_room_hours` done in each.

    With `shifts`, it has the cheapest number of each; with no target too, it covers a table of
    `required` people. Without, the forecast gives the workers. `check` simulates each day. A day
    that cannot be read gets a warning and a plan whose status is `error`. Ctrl-C raises
    `Interrupted`, whose `result` is the plans so far.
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
    back_room_hours: Duration = 0,
    keep: Table | None = None,
    **keywords: Unpack[RosterKeywords],
) -> Roster:
    """Who works which shift on each date, at the least cost that keeps everyone's rules.

    With targets, `needs` is a forecast. Without, it has the people `required` for each `time` or
    each `shift`. `keep` is an earlier roster, to be changed as little as possible. A fault in any
    table raises `InputError`. Ctrl-C raises `Interrupted`, whose `result` is the best roster so
    far.
    """
    from queuectl.pipelines.rostering import roster_from  # slow to import

    given = {**keywords, "min_rest": min_rest, "back_room_hours": back_room_hours}
    given |= {"shifts": shifts, "people": people, "requests": requests, "keep": keep}
    with open_inputs() as inputs:
        try:
            found = roster_from(inputs, needs, given)
        except Interrupted as stopped:
            if not current_control().is_cancelled:
                raise
            found = stopped.result
    return replace(found, notes=inputs.notes)
