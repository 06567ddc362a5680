"""The pipeline of `roster`: read its tables and keywords into a problem, and make the roster."""

import datetime
import difflib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from queuectl.errors import InputError, quoted
from queuectl.files.formats.records import cell_of
from queuectl.files.reading.lists.availability_table import read_availability, with_availability
from queuectl.files.reading.lists.context import Known
from queuectl.files.reading.lists.entries import ListTable, located
from queuectl.files.reading.lists.people import read_people
from queuectl.files.reading.lists.requests import read_requests
from queuectl.files.reading.lists.roles import claim_role_marks, judge_roles
from queuectl.files.reading.lists.shifts import read_shifts
from queuectl.files.reading.lists.unknown import require_understood
from queuectl.files.reading.lists.worked import (
    begun_shifts,
    given_shifts,
    kept_shifts,
    shifts_before,
)
from queuectl.files.reading.numerals import Numerals
from queuectl.files.reading.options import ReadOptions
from queuectl.files.reading.times.calendar import read_calendar
from queuectl.files.reading.weekly import Weeks
from queuectl.model.durations import DAY, HOUR, duration_text, has_unit, seconds
from queuectl.model.numbers import exact, whole
from queuectl.model.roster import (
    DEFAULT_MAX_DAYS_IN_ROW,
    DEFAULT_MIN_REST,
    RULE_UNITS,
    Roster,
    RosterProblem,
)
from queuectl.pipelines.inputs import Inputs, Table
from queuectl.pipelines.keywords import Keywords, goal_of, read_options, settings_of
from queuectl.pipelines.lists import ROTAS, RotaTables, link_lists, open_list
from queuectl.pipelines.needs import NeedsTables, shared_columns
from queuectl.planning.rostering.problem import MAX_DAYS, require_small
from queuectl.planning.rostering.roster import make_roster

_MOST_REST = 7 * DAY
_MOST_DAYS_IN_ROW = 10**6
_MOST_PRICE = 10**12


def roster_from(inputs: Inputs, needs: Table, given: Keywords) -> Roster:
    """The roster for some needs. `given` has the keywords of `roster`, with its other tables."""
    return make_roster(read_problem(inputs, needs, given), settings_of(given).for_rules())


def read_problem(inputs: Inputs, table: Table, given: Keywords) -> RosterProblem:
    """What the tables ask for. A fault in any of them is raised, since a roster needs them all."""
    options = read_options({**given, "columns": shared_columns(given)})
    goal, min_rest = goal_of(given, options), _min_rest(given.get("min_rest"), options)
    soft = _soft(given.get("soft"), options)
    if given.get("given") is not None and given.get("keep") is not None:
        raise InputError("chooses nothing, so it does not go with --keep", field="given")
    needs = NeedsTables(inputs, table, given, options, goal)
    lists = {
        name: open_list(inputs, name, given[name], given, options)
        for name in ("shifts", "people", "requests", "availability")
        if given.get(name) is not None
    }
    rotas = {
        name: RotaTables(inputs, name, given[name], given, options)
        for name in ROTAS
        if given.get(name) is not None
    }
    claim_role_marks(lists["people"], needs.labels)
    others = [each for rota in rotas.values() for each in rota.tables]
    wishes = [lists[name] for name in ("requests", "availability") if name in lists]
    link_lists(lists["people"], lists["shifts"], [*needs.lists, *wishes, *others])
    require_understood(
        [*needs.understanding(), *(each.understanding() for each in lists.values())],
        apart=[each.understanding() for each in others],
    )
    if goal.targets.are_set and not goal.carry_over:
        raise InputError("a roster's queue always carries over", field="carry_over")
    weeks = _weeks(given, options)
    kinds = read_shifts(lists["shifts"], needs.opening(weeks))
    known = Known(kinds, lists["shifts"], lists["people"])
    problem = RosterProblem(
        needs.read(known, weeks),
        known.kinds,
        (),
        goal,
        min_rest,
        soft=soft,
        max_days_in_row=_max_days_in_row(given.get("max_days_in_row"), lists["people"]),
        period=weeks.dates,
        zone=options.time_zone,
    )
    known.dates, known.roles, known.zone = problem.dates, problem.roles, problem.zone
    people = read_people(lists["people"], known)
    require_small(len(known.dates), len(people))
    problem = needs.with_people(replace(problem, people=people))
    known.roles = problem.roles
    has_rows_for_all = any(not each.role for each in problem.needs)
    places = {role: needs.places[role] for role in problem.roles}
    for note in judge_roles(people, places, has_rows_for_all=has_rows_for_all):
        inputs.note(f"{lists['people'].label}: {note}")
    known.learn_people(people)
    requests = read_requests(lists["requests"], known) if "requests" in lists else []
    for each in (lists[name] for name in ("people", "availability") if name in lists):
        people, ruled_out = with_availability(known, read_availability(each, known))
        known.learn_people(people)
        requests += ruled_out
    return _with_rotas(replace(problem, people=people, requests=requests), rotas, known)


def _with_rotas(
    problem: RosterProblem, rotas: Mapping[str, RotaTables], known: Known
) -> RosterProblem:
    if keep := rotas.get("keep"):
        with located(keep.label):
            kept = kept_shifts(keep.read(known), known, keep.warn)
            begun = begun_shifts(kept, known, problem.opens or 0, keep.warn)
            problem = replace(problem, earlier=kept, begun=begun)
    if after := rotas.get("after"):
        with located(after.label):
            before = shifts_before(after.read(known), known, problem.opens, after.warn)
            problem = replace(problem, before=before)
    if own := rotas.get("given"):
        with located(own.label):
            problem = replace(problem, given=given_shifts(own.read(known), known, own.warn))
    return problem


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


def _max_days_in_row(given: Any, people: ListTable) -> int | None:
    """A list that has the column says it all, and there an empty cell is no limit."""
    if given is not None:
        return whole("max_days_in_row", given, 1, _MOST_DAYS_IN_ROW)
    return None if "max_days_in_row" in people.fields().values() else DEFAULT_MAX_DAYS_IN_ROW


def _soft(
    given: Mapping[str, Any] | Sequence[str] | str | None, options: ReadOptions
) -> dict[str, Fraction]:
    """Each soft rule's price, from a mapping or from texts such as `max_hours=30`."""
    texts = [given] if isinstance(given, str) else given or ()
    if isinstance(given, Mapping):
        texts = [f"{name}={cell_of(price)}" for name, price in given.items()]
    prices: dict[str, Fraction] = {}
    for text in map(str, texts):
        written, _, price = text.partition("=")
        if (name := written.strip().lower().replace("-", "_")) not in RULE_UNITS:
            close = difflib.get_close_matches(name, RULE_UNITS, 1)
            advice = f"did you mean {close[0]}?" if close else f"they are {', '.join(RULE_UNITS)}"
            raise InputError(f"{quoted(written)} is not among the rules; {advice}", field="soft")
        if not price.strip():
            raise InputError(f"needs a price, as in {name}=10", field="soft")
        amount = exact("soft", Numerals(options.decimal_mark).plain("soft", price))
        if not 0 <= amount <= _MOST_PRICE:
            raise InputError(f"the price of {name} must be from 0 to {_MOST_PRICE:,}", field="soft")
        if prices.setdefault(name, amount) != amount:
            raise InputError(f"{name} has two prices", field="soft")
    return prices


def _weeks(given: Keywords, options: ReadOptions) -> Weeks:
    first: datetime.date | None = None
    if text := cell_of(given.get("from_date")):
        try:
            first = read_calendar([text], options.date_format).require(text)
        except InputError as error:
            raise InputError(error.cause, field="from") from None
    count = given.get("weeks")
    return Weeks(first, None if count is None else whole("weeks", count, 1, MAX_DAYS // 7))
