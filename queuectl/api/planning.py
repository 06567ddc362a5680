"""A planner's stages: a forecast from a history, a plan of shifts for each day, and a roster."""

from dataclasses import replace
from pathlib import Path

from queuectl.api.signatures import library_function
from queuectl.api.tables import answers_of, warn
from queuectl.control import current_control
from queuectl.files.writing.calendars import Calendars, require_calendars
from queuectl.model.plan import Plan
from queuectl.model.result import Interrupted
from queuectl.model.roster import Roster
from queuectl.model.rows import Rows
from queuectl.options.planning import ForecastOptions, PlanOptions, RosterOptions
from queuectl.pipelines.days import PlanPipeline
from queuectl.pipelines.forecasting import Forecast, forecast_from
from queuectl.pipelines.inputs import open_inputs


@library_function(ForecastOptions)
def forecast(options: ForecastOptions) -> Forecast:
    """Forecast the calls of the days after a history, from its calendar and its latest days.

    Returns:
        Rows for `staff`, `plan` and `roster`, with the error that the history shows.

    Raises:
        InputError: For a table or an argument that cannot be used.
    """
    with open_inputs() as inputs:
        return forecast_from(inputs, options)


@library_function(PlanOptions)
def plan(options: PlanOptions) -> list[Plan]:
    """Choose each day's cheapest shifts, or with no shifts, say what its own workers achieve.

    The shifts may be a list of `ShiftOffer`.

    Returns:
        A plan for each day and queue. A day that cannot be read gets a warning, and an `error`.

    Raises:
        InputError: For a table or an argument that cannot be used.
        Interrupted: On Ctrl-C. Its `result` is the plans so far.
    """
    with open_inputs() as inputs:
        answers = answers_of(PlanPipeline(inputs, options), options)
    return [
        replace(each.value, intervals=Rows(each.columns, inputs.notes))
        for each in answers
        if each.value
    ]


@library_function(RosterOptions)
def roster(options: RosterOptions) -> Roster:
    """Choose who works which shift on each date, at the least cost that keeps everyone's rules.

    Its tables may be lists of `ShiftOffer`, `Person` and `Request`, and a rota may be a `Roster`.

    Returns:
        The roster, which has been checked against every rule, or why there is none.

    Raises:
        InputError: For a fault in any row of any table, or in an argument.
        Interrupted: On Ctrl-C. Its `result` is the best roster so far.
    """
    from queuectl.pipelines.rostering import roster_from  # slow to import

    folder = None if options.calendars is None else Path(options.calendars)
    if folder is not None:
        require_calendars(folder)
    with open_inputs() as inputs:
        try:
            found = roster_from(inputs, options)
        except Interrupted as stopped:
            if not current_control().is_cancelled:
                raise
            found = stopped.result
    if folder is not None:
        is_whole = found.is_an_answer and not current_control().is_cancelled
        calendars = Calendars(options.zone, options.staff_list)
        if beside := calendars.write_each(found, folder, is_whole=is_whole):
            warn(f"{folder} is left as it was; what this call found is in {beside}")
    return replace(found, notes=inputs.notes)
