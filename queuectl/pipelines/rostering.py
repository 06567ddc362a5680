"""The pipeline of `roster`: read its tables and options into a problem, and make the roster."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from queuectl.errors import InputError, Place, located, quoted
from queuectl.files.reading.cells.names import Names
from queuectl.files.reading.collector import collector_paused
from queuectl.files.reading.intervals.purpose import CALLS_BY_ROLE, REQUIRED_PEOPLE
from queuectl.files.reading.lists import worked
from queuectl.files.reading.lists.needs import Needs, in_role
from queuectl.files.reading.lists.roles import judge_roles
from queuectl.files.reading.lists.site import ROTAS, Given, Site
from queuectl.files.reading.reader import Reader
from queuectl.model.forecast import Day
from queuectl.model.people import Person
from queuectl.model.roster import DEFAULT_MAX_DAYS_IN_ROW, Roster, RosterProblem, require_small
from queuectl.model.words import listing
from queuectl.options.planning import RosterOptions
from queuectl.pipelines.inputs import Inputs
from queuectl.pipelines.shared_days import require_shareable
from queuectl.pipelines.targets import has_targets, own_targets
from queuectl.planning.rostering.roster import make_roster
from queuectl.planning.rostering.teams import in_teams
from queuectl.planning.rostering.tuning import RosterTuning


def roster_from(inputs: Inputs, options: RosterOptions) -> Roster:
    """The roster that the options ask for."""
    settings = options.search_settings().for_rules()
    return make_roster(read_problem(inputs, options), settings, RosterTuning())


@collector_paused()
def read_problem(inputs: Inputs, options: RosterOptions) -> RosterProblem:
    """What the tables ask for. A fault in any of them is raised, since a roster needs them all."""
    goal, rest, prices, period = options.goal(), options.rest(), options.prices(), options.period()
    given, reader = _given_tables(inputs, options), Reader(options.read_options(), inputs.note)
    has_calls = has_targets(options, given["needs"].sources)
    _require_fitting(options, has_calls=has_calls)
    site = Site(reader, given, CALLS_BY_ROLE if has_calls else REQUIRED_PEOPLE, period)
    needs, known = site.needs, site.known
    assert needs is not None
    if has_calls:
        goal = replace(goal, own_targets=own_targets(options, needs.rows, needs.rows))
    if needs.are_by_shift and (goal.back_room_hours or goal.targets.shrinkage):
        name = "back_room_hours" if goal.back_room_hours else "shrinkage"
        raise InputError("needs people for each time of day, not for each shift", field=name)
    # A list that has the column says it all, and there an empty cell is no limit.
    has_column = any("max_days_in_row" in table.fields for table in site.lists["people"])
    required = site.read_needs()
    problem = RosterProblem(
        required,
        known.kinds,
        (),
        goal,
        rest,
        soft=prices,
        max_days_in_row=options.max_days_in_row
        or (None if has_column else DEFAULT_MAX_DAYS_IN_ROW),
        period=needs.dating.ends,
        zone=known.zone,
        as_of=options.now(),
        rest_in_a_day=0 if options.min_rest is None else rest,
        week_start=options.first_weekday(),
        leave_hours=options.hours_of_leave(),
        closed_weekdays=needs.dating.closed_weekdays,
    )
    problem = replace(problem, holidays=needs.dating.holidays(problem.dates))
    known.dates, known.roles, known.held_roles = problem.dates, problem.roles, problem.held_roles
    known.are_dates_chosen = any(period)
    people = site.read_people()
    require_small(len(known.dates), len(people))
    problem = _with_queues_as_roles(replace(problem, people=people), needs, is_pooled=options.pool)
    known.roles = problem.roles
    named = {role: needs.places[role] for role in (*problem.roles, *problem.held_roles)}
    for note in judge_roles(people, named):
        inputs.note(f"{Place.of(people[0].place).source}: {note}")
    requests = site.read_requests()
    people, ruled_out = site.with_availability()
    problem = replace(problem, people=people, requests=[*requests, *ruled_out])
    known.roles = () if options.share else known.roles
    for name in (name for name in ROTAS if name in given):
        with located(given[name].sources[0].label):
            problem = _with_rota(problem, site, name)
    if not options.share:
        return problem
    require_shareable(options, goal, "--share")
    if not problem.roles:
        raise InputError("needs a forecast with queues, and people with those roles", field="share")
    with located(Place.of(people[0].place).source or ""):
        return in_teams(problem, options.sharing)


def _require_fitting(options: RosterOptions, *, has_calls: bool) -> None:
    """Refuse options that do not go with these needs, or with one another."""
    if has_calls and options.carry_over is False:
        raise InputError("a roster's queue always carries over", field="carry_over")
    if options.routing is not None and not options.share:
        raise InputError("goes with --share", field="routing")
    if options.share:
        require_shareable(options, options.goal(), "--share")
        if not has_calls:
            raise InputError(
                "needs a forecast and a target, such as --service-level 80/20s", field="share"
            )
        if "roles" in options.prices():
            raise InputError(
                "roles cannot bend with --share, since they make the teams", field="soft"
            )


def _given_tables(inputs: Inputs, options: RosterOptions) -> dict[str, Given]:
    if options.given is not None and options.keep is not None:
        raise InputError("chooses nothing, so it does not go with --keep", field="given")
    if options.shifts is None:
        raise InputError("is missing; give --shifts FILE", field="shifts")
    if all(each is None for each in (options.people, options.keep, options.after, options.given)):
        raise InputError(
            "is missing; give --people FILE, or a rota with their names", field="people"
        )
    tables = {
        "needs": (options.needs, options.columns, "--column"),
        "shifts": (options.shifts, options.shift_columns, "--shift-column"),
        "people": (options.people, options.people_columns, "--people-column"),
        "requests": (options.requests, options.request_columns, "--request-column"),
        "availability": (
            options.availability,
            options.availability_columns,
            "--availability-column",
        ),
        "keep": (options.keep, options.keep_columns, "--keep-column"),
        "after": (options.after, options.after_columns, "--after-column"),
        "given": (options.given, options.given_columns, "--given-column"),
    }
    # A site's file names its outputs once, for the first roster and for each that goes on from it.
    renewed = () if options.config is None else ("keep", "after")
    return {
        name: Given(
            [inputs.source(table, name, may_be_replaced=name in renewed)]
            if name in ROTAS
            else inputs.sources(table, name),
            columns,
            flag,
        )
        for name, (table, columns, flag) in tables.items()
        if table is not None
    }


def _with_queues_as_roles(
    problem: RosterProblem, needs: Needs, *, is_pooled: bool | None
) -> RosterProblem:
    """A lone queue that nobody has as a role is everyone's. Several need roles."""
    days, roles = [each for each in problem.needs if isinstance(each, Day)], problem.roles
    held = {role for person in problem.people for role in person.roles}
    if days and held and is_pooled:
        _require_every_queue(problem.people, needs.queues)
    if not (days and roles) or held & set(roles) or (held and needs.has_roles):
        return problem
    if len({day.role for day in days}) == 1:
        return replace(problem, needs=[in_role(day, "") for day in days])
    if held or needs.has_roles:
        return problem
    raise InputError(
        f"there are {listing(list(map(quoted, roles)))}, but nobody has a role; give the "
        "people a column roles, or --pool to add the queues up",
        field="queue",
        place=needs.places[roles[-1]],
    )


def _require_every_queue(people: Sequence[Person], queues: Sequence[str]) -> None:
    """Queues may be added up only if the people's roles do not keep them apart."""
    lacks = [[q for q in queues if not Names(person.roles, "roles").has(q)] for person in people]
    if all(own == queues for own in lacks):
        return
    for person, own in zip(people, lacks, strict=True):
        if own:
            raise InputError(
                f"{person.name} does not have {listing(list(map(quoted, own)))}, but with "
                "--pool anyone answers any call",
                field="roles",
                place=person.place,
                advice="leave --pool out, or give everyone all the queues",
            )


def _with_rota(problem: RosterProblem, site: Site, name: str) -> RosterProblem:
    rota, known, warn = site.read_rota(name), site.known, partial(site.remark_on_rota, name)
    if name == "after":
        return replace(problem, before=worked.shifts_before(rota, known, problem.opens, warn))
    if name == "given":
        return replace(problem, given=worked.given_shifts(rota, known, warn))
    rows = worked.shifts_inside(rota, known, warn)
    return replace(problem, earlier=rows, kept=worked.kept_shifts(rows, known, problem.as_of, warn))
