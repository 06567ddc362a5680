"""A planner's stages: a forecast from a history, a plan of shifts for each day, and a roster."""

from dataclasses import replace
from pathlib import Path

from queuectl.api.signatures import library_function
from queuectl.api.tables import answers_of, warn
from queuectl.control import current_control
from queuectl.files.writing.calendars import Calendars, require_calendars
from queuectl.files.writing.endings import form_of
from queuectl.files.writing.replacing import require_writable, save_file
from queuectl.model.plan import Plan
from queuectl.model.result import Interrupted
from queuectl.model.roster import Roster
from queuectl.model.rows import Rows
from queuectl.options.planning import ForecastOptions, PlanOptions, RosterKeywords
from queuectl.options.writing import output_paths
from queuectl.pipelines.forecasting import Forecast, forecast_from
from queuectl.pipelines.inputs import open_inputs
from queuectl.pipelines.roster_files import roster_content
from queuectl.pipelines.shared_days import plan_pipeline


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
        A plan for each day and queue or, with `teams`, for each day. A day that cannot be read
        gets a warning, and an `error`.

    Raises:
        InputError: For a table or an argument that cannot be used.
        Interrupted: On Ctrl-C. Its `result` is the plans so far.
    """
    with open_inputs() as inputs:
        answers = answers_of(plan_pipeline(inputs, options), options)
    return [
        replace(each.value, intervals=Rows(each.columns, inputs.notes))
        for each in answers
        if each.value
    ]


@library_function(RosterKeywords)
def roster(options: RosterKeywords) -> Roster:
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
    forms = {path: form_of(path) for path in output_paths(options.output, options.period().first)}
    if folder is not None or "ics" in forms.values():
        require_calendars(folder)
    for path in forms:
        require_writable(path)
    with open_inputs(*forms) as inputs:
        try:
            found = roster_from(inputs, options)
        except Interrupted as stopped:
            if not current_control().is_cancelled:
                raise
            found = stopped.result
    is_whole = found.is_an_answer and not current_control().is_cancelled
    calendars, besides = Calendars(options.zone, options.staff_list), {}
    if folder is not None:
        besides[folder] = calendars.write_each(found, folder, is_whole=is_whole)
    for path, form in forms.items():
        content = roster_content(found, form, path, calendars, with_pay=bool(options.with_pay))
        besides[path] = save_file(path, content, is_whole=is_whole)
    for path, beside in besides.items():
        if beside:
            warn(f"{path} is left as it was; what this call found is in {beside}")
    return replace(found, notes=inputs.notes)
