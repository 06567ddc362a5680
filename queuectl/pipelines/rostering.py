"""The pipeline of `roster`: read its files, tell the kind of need, and make the roster."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from queuectl.errors import InputError
from queuectl.files.formats.sources import Source
from queuectl.files.reading.days import days_of, opening_of, require_date, require_times
from queuectl.files.reading.instances import InstanceReader
from queuectl.files.reading.lists.shifts import read_shifts
from queuectl.files.reading.lists.staff import StaffReader, lists_shift_needs, with_not_next
from queuectl.files.reading.numerals import Numerals
from queuectl.files.reading.options import ReadOptions
from queuectl.model.durations import DAY, HOUR, duration_text, has_unit, seconds
from queuectl.model.forecast import Day
from queuectl.model.numbers import exact
from queuectl.model.plan import DayGoal
from queuectl.model.roster import DEFAULT_MIN_REST, Roster, RosterProblem
from queuectl.model.words import listing
from queuectl.pipelines.days import PlanPipeline
from queuectl.pipelines.inputs import Inputs, Table
from queuectl.pipelines.keywords import Keywords, goal_of, read_options, settings_of
from queuectl.planning.rostering.problem import require_small
from queuectl.planning.rostering.roster import make_roster

_MOST_REST = 7 * DAY


def roster_from(inputs: Inputs, needs: Table, given: Keywords) -> Roster:
    """The roster for some needs. `given` has the keywords of `roster`, with its other tables."""
    return make_roster(read_problem(inputs, needs, given), settings_of(given).for_rules())


def read_problem(inputs: Inputs, table: Table, given: Keywords) -> RosterProblem:
    """What the tables ask for. A fault in any of them is raised, since a roster needs them all."""
    sources, warn = inputs.sources(table, "needs"), inputs.note
    files = {
        name: inputs.source(given[name], name)
        for name in ("shifts", "people", "requests", "keep")
        if given.get(name) is not None
    }
    options = read_options(given)
    goal, min_rest = goal_of(given, options), _min_rest(given.get("min_rest"), options)
    is_by_shift = not goal.targets.are_set and lists_shift_needs(sources[0], options)
    days = [] if is_by_shift else _days(sources, options, goal, warn)
    opening = opening_of(days) if days else None
    kinds = read_shifts(files["shifts"], options, given.get("shift_columns"), opening, warn)
    reader = StaffReader(with_not_next(kinds), options, warn)
    people = reader.people(files["people"], given.get("people_columns"))
    if is_by_shift and (goal.back_room_hours or goal.targets.shrinkage):
        name = "back_room_hours" if goal.back_room_hours else "shrinkage"
        raise InputError("needs people for each time of day, not for each shift", field=name)
    problem = RosterProblem(days or reader.needs(sources), reader.kinds, people, goal, min_rest)
    require_small(len(dates := problem.dates), len(people))
    requests = reader.requests(files["requests"], people, dates) if "requests" in files else []
    earlier = reader.earlier_roster(files["keep"], people, set(dates)) if "keep" in files else None
    return replace(problem, requests=requests, earlier=earlier)


def _min_rest(given: Any, options: ReadOptions) -> int:
    name, plain = "min_rest", Numerals(options.decimal_mark).plain
    text = duration_text(DEFAULT_MIN_REST if given is None else given)
    if has_unit(text):
        rest = seconds(name, text, plain, Fraction(HOUR))
    else:
        rest = exact(name, plain(name, text)) * HOUR
    if not 0 <= rest <= _MOST_REST:
        raise InputError(f"must be from 0 to {_MOST_REST // HOUR} hours, as in 11h", field=name)
    return round(rest)


def _days(
    sources: Sequence[Source], options: ReadOptions, goal: DayGoal, warn: Callable[[str], None]
) -> list[Day]:
    options = PlanPipeline.reading(options, goal, has_shifts=True)
    extra = () if goal.targets.are_set else ("required", "under_cost", "over_cost")
    reader = InstanceReader(sources, replace(options, extra_fields=extra), warn)
    found: dict[datetime.date, Day] = {}
    for each in days_of(row for block in reader for row in block):
        if each.error:
            raise each.error
        require_times(each)
        day, row = each.day(), each.rows[0]
        if earlier := found.get(require_date(row)):
            queues = listing([earlier.name, day.name])
            raise row.error(
                "date", f"a roster has one queue, but there are {queues}; --pool adds them up"
            )
        found[require_date(row)] = day
        require_small(len(found))
    return [found[date] for date in sorted(found)]
