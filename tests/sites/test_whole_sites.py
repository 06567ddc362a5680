"""Whole sites drawn at random, against a plain reference. False claims hide where features meet.

QUEUECTL_SITES=20000 makes a long run, with a new seed.
"""

import ast
import inspect
import math
import os
import random

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

import queuectl
from queuectl.cli.output import Destinations
from queuectl.cli.views.roster import RosterFiles
from queuectl.files.reading.meaning.schema import schema_of
from queuectl.files.writing.calendars import Calendars
from queuectl.options.planning import RosterOptions
from queuectl.pipelines.inputs import open_inputs
from queuectl.pipelines.rostering import read_problem
from queuectl.planning.rostering.roster import make_roster
from queuectl.planning.rostering.tuning import RosterTuning
from tests.sites import drawing
from tests.sites.drawing import days, shared_sites, sites
from tests.sites.reference import Site

LONG_RUN = int(os.environ.get("QUEUECTL_SITES", 0))
MARGIN = 1e-4  # by which the two may differ on whether a target holds
# A tiny roster ends in CP-SAT, unless it is made to look larger.
SEARCHES = {
    "whole": {},
    "branching": {"tiny": 0, "glance_seconds": 0},
    "annealing": {"tiny": 0, "small": 0},
}


def drawn(count, share):
    """The settings of a test that takes so many sites, or this share of a long run's."""
    return settings(
        max_examples=math.ceil(share * LONG_RUN) or count,
        derandomize=not LONG_RUN,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
        phases=[Phase.generate, Phase.shrink],
    )


def rostered(site, how="whole", seconds=30):
    options = RosterOptions(**site, time_limit=seconds)
    with open_inputs() as inputs:
        problem = read_problem(inputs, options)
    return make_roster(
        problem, options.search_settings().for_rules(), RosterTuning(**SEARCHES[how])
    )


def check_given(site, found):
    outcome, slack = site.measured(site.given["given"])
    holds = outcome.cost < math.inf and not (outcome.short or outcome.undone)
    if abs(slack) > MARGIN:
        assert found.status == ("feasible" if holds and slack > 0 else "infeasible")
    if outcome.cost < math.inf:
        assert found.cost == pytest.approx(outcome.cost)


def check_claims(site, found, listed, outcome):
    """Whatever is claimed must be so, however far the search came."""
    hopeful, sure = site.best(listed, -MARGIN), site.best(listed, MARGIN)
    can_hold = sure is not None and not (sure.short or sure.undone)
    if found.status == "infeasible":
        assert not can_hold
    if found.status in ("optimal", "feasible"):
        assert not (hopeful.short or hopeful.undone)
        assert found.cost == pytest.approx(outcome.cost)
    if found.status == "optimal" and sure:
        assert hopeful <= outcome <= sure
    if found.status == "feasible" and can_hold and outcome[:4] == sure[:4]:
        assert found.cost_lower_bound <= sure.cost + 1e-6


def check_roster(keywords, how, seconds, *, must_close):
    site, found = Site(keywords), rostered(keywords, how, seconds)
    if "given" in keywords:
        check_given(site, found)
        return
    outcome, slack = site.measured(found.assignments)
    check_claims(site, found, site.rosters, outcome)
    if found.holds:
        assert slack >= -MARGIN
        assert not (outcome.short or outcome.undone)
        assert found.changes == (outcome.changes if "keep" in keywords else None)
    if found.people:
        assert found.cost == pytest.approx(outcome.cost)
    if must_close:
        assert found.status in ("optimal", "infeasible")
        assert (outcome if found.people else None) == site.best(site.rosters, 0)


@drawn(60, 0.86)
@given(sites())
def test_a_roster_for_required_people_is_the_best(site):
    check_roster(site, "whole", 30, must_close=True)


@drawn(10, 0.04)
@given(sites())
def test_branching_finds_the_best_too(site):
    check_roster(site, "branching", 30, must_close=True)


@drawn(5, 0.01)
@given(sites())
def test_annealing_claims_nothing_false(site):
    check_roster(site, "annealing", 0.3, must_close=False)


@drawn(7, 0.02)
@given(sites(forms=["calls"]), st.sampled_from(["whole", "annealing"]))
def test_a_roster_for_a_forecast_claims_nothing_false(site, how):
    check_roster(site, how, 1, must_close=False)


@drawn(6, 0.01)
@given(shared_sites())
def test_a_shared_roster_claims_nothing_false(keywords):
    """Its rules and its cost are exact. So they are those of one pool, which has no roles."""
    found = rostered(keywords, seconds=1)
    assert found.status != "optimal"
    if not found.people:
        assert not Site(keywords | {"pool": True}).rosters
        return
    pooled = Site(keywords | {"pool": True})
    cost = pooled.measured(found.assignments)[0].cost
    assert found.cost == pytest.approx(cost) or ("given" in keywords and found.broken)
    if found.holds and "given" not in keywords and "keep" not in keywords:
        assert found.cost_lower_bound <= pooled.rosters[0][0].cost + 1e-6


@drawn(16, 0.06)
@given(days())
def test_a_plan_claims_nothing_false(keywords):
    site, rest = Site(keywords), {k: v for k, v in keywords.items() if k != "needs"}
    [found] = queuectl.plan(keywords["needs"], **rest, time_limit=2)
    rows = [
        row | {"name": "", "shift": row["name"]}
        for row in found.shifts
        for _ in range(row["count"])
    ]
    shifts = tuple(site.rota(rows, ""))
    if found.periods and found.periods[0].front_team is not None:
        # Separate teams are the plan only where no standby rule is as cheap.
        blended = site.best(site.plans, MARGIN)
        assert found.status != "optimal" or blended is None or found.cost <= blended.cost
        return
    check_claims(site, found, site.plans, site.outcome(shifts, sum(map(site.price, shifts)), 0))
    assert not found.holds or site.slack(shifts) >= -MARGIN


@drawn(1, 0.0005)
@given(site=sites(people=30), seed=st.integers())
def test_a_large_site_agrees_with_itself(site, seed, tmp_path_factory):
    found = rostered(site, seconds=2)
    people = random.Random(seed).sample(site["people"], 30)
    other = rostered(site | {"people": people}, seconds=2)
    for one, another in ((found, other), (other, found)):
        assert not (one.status == "infeasible" and another.holds)
        assert not (one.holds and another.holds) or one.cost_lower_bound <= another.cost + 1e-6
    if not found.assignments:
        return
    assert found.cost == pytest.approx(Site(site).measured(found.assignments)[0].cost)
    if found.holds:
        assert rostered(site | {"keep": found}, seconds=10).changes == 0
    paths = [tmp_path_factory.mktemp("site") / f"r.{end}" for end in ("csv", "json", "xlsx")]
    files = RosterFiles(Destinations.choose(paths, None), Calendars(None), None, with_pay=False)
    files.write(found, is_whole=True)
    for path in paths:
        measured = rostered(site | {"given": path})
        assert (measured.cost, list(measured.broken)) == (pytest.approx(found.cost), [])
        assert measured.assignments == found.assignments


# These only say in another way what a drawn column says, or bear on no answer.
_NAMING = {"first_name", "last_name", "person_id"}
NOT_DRAWN = {
    "shifts": {"hours", "paid_hours", "break_start", "break_end", "code", "shift_id"},
    "people": {*_NAMING, "status"},
    "requests": {*_NAMING, "shift_id"},
    "availability": {*_NAMING, "hours", "shift", "shift_id", "available", "unavailable"},
    "rota": {*_NAMING, "shift_id", "paid_hours"},
    "intervals": {
        *("name", "label", "end", "interval", "shift_id", "workers", "actual_arrivals"),
        *("arrival_rate", "service_rate", "total_service_time", "answered", "answer", "direction"),
        *("talk_time", "hold_time", "wrap_time"),
    },
    "keywords": {
        *("calendars", "time_limit", "gap", "progress", "cancel", "target_time", "carry_over"),
        *("arrivals", "interval", "workers", "arrival_rate", "service_rate", "name"),
        *("columns", "ignore_column", "time_unit", "sheet", "log", "date_format", "clock"),
        *("header_row", "encoding", "decimal", "settings"),
        *("config", "save_config", "output", "with_pay"),
    },
}


def test_every_column_and_flag_is_drawn():
    """A new one fails here until the drawing names it."""
    tree = ast.parse(inspect.getsource(drawing))
    named = {node.value for node in ast.walk(tree) if isinstance(node, ast.Constant)}
    keywords = inspect.signature(queuectl.roster).parameters
    for table, excused in NOT_DRAWN.items():
        declared = keywords if table == "keywords" else schema_of(table).fields
        left = {name for name in declared if not name.endswith("_columns")} - named
        assert left <= excused, table
