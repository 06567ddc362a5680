"""`make_roster`: needs, people and requests go in, and a checked roster comes out.

Give each person a first line, or name the rules that leave them none. Search for the best roster,
share its burdens evenly, and recheck it outside the solvers. If it is short, try more people.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from queuectl.clock import Clock, side_clock
from queuectl.control import Phase, current_control
from queuectl.errors import InputError, Place
from queuectl.model.forecast import Day
from queuectl.model.result import INTERRUPTED, Interrupted, Scope, Status
from queuectl.model.roster import Roster, RosterProblem
from queuectl.model.settings import Settings
from queuectl.model.words import counted, joined
from queuectl.planning.rostering import outcome
from queuectl.planning.rostering.conflicts import conflict_among
from queuectl.planning.rostering.fairness import shared_evenly
from queuectl.planning.rostering.measuring import measured
from queuectl.planning.rostering.needs.base import Needs
from queuectl.planning.rostering.needs.by_interval import IntervalNeeds
from queuectl.planning.rostering.needs.by_shift import ShiftNeeds
from queuectl.planning.rostering.ordering import Found, Searcher
from queuectl.planning.rostering.past import has_a_past, problem_ahead, proved_as, with_the_past
from queuectl.planning.rostering.problem import NumberedProblem
from queuectl.planning.rostering.rules.book import soft_amounts
from queuectl.planning.rostering.search import first_lines, load_kernels
from queuectl.planning.rostering.stage import BestRoster, Stage
from queuectl.planning.rostering.trials import with_trials
from queuectl.planning.rostering.tuning import RosterTuning
from queuectl.planning.shifts.costs import CostScale

_CONFLICT_SECONDS = 10.0  # for naming all the conflicts, even after the time limit
_MOST_CONFLICTS = 5


def numbered(
    asked: RosterProblem, tuning: RosterTuning, time_limit: float
) -> tuple[NumberedProblem, Needs]:
    """The problem as the solvers take it, and its kind of needs."""
    needs: Needs
    if not isinstance(asked.needs[0], Day):
        needs = ShiftNeeds(asked)
    elif asked.sharing is not None:
        from queuectl.planning.rostering.needs.shared import SharedNeeds  # slow to import

        needs = SharedNeeds(asked, tuning, time_limit)
    elif asked.goal.has_targets:
        from queuectl.planning.rostering.needs.forecast.search import ForecastNeeds  # slow

        needs = ForecastNeeds(asked, tuning)
    else:
        needs = IntervalNeeds(asked)
    if not needs.shifts:
        table = Place.of(asked.shifts[0].place).source or ""
        raise InputError("no shift is on offer on any date of the roster", place=table)
    return NumberedProblem.of(asked, needs.shifts), needs


def make_roster(asked: RosterProblem, settings: Settings, tuning: RosterTuning) -> Roster:
    """The best roster for some needs. Ctrl-C raises `Interrupted`, with the best so far."""
    if not has_a_past(asked):
        return _chosen(asked, settings, tuning)
    ahead = problem_ahead(asked)

    def whole(roster: Roster) -> Roster:
        if not roster.people:
            return roster
        given = replace(asked, given=with_the_past(asked, roster))
        return proved_as(_chosen(given, settings, tuning), roster)

    try:
        return whole(_chosen(ahead, settings, tuning))
    except Interrupted as stopped:
        raise Interrupted(whole(stopped.result)) from None


def _chosen(asked: RosterProblem, settings: Settings, tuning: RosterTuning) -> Roster:
    problem, needs = numbered(asked, tuning, settings.time_limit)
    control, people = current_control(), len(problem.people)
    if asked.given is not None:
        coverage = needs.coverage(asked.given, clock := Clock(math.inf))
        return replace(
            measured(asked, asked.given, coverage), is_given=True, seconds=clock.elapsed()
        )
    control.report(Phase.LOADING)
    prices = [*soft_amounts(problem), *needs.amounts(people)]
    scale = CostScale([*problem.amounts(), *prices])
    priced = float(sum(scale.units(price) * times for price, times in prices))
    demand = needs.demand(people, scale)
    searcher = Searcher(problem, scale, priced, settings.gap, tuning, control)
    teams = searcher.alone.teams
    firsts = first_lines(searcher.alone, [team[0] for team in teams])
    line_of = {number: line for team, line in zip(teams, firsts, strict=True) for number in team}
    lines = [line_of[number] for number in range(people)]
    if stuck := [number for number, line in enumerate(lines) if line is None]:
        return _conflicts(searcher.hard_stage(), [[number] for number in stuck])
    start, limit = np.array(lines), settings.time_limit
    if searcher.alone.choices > tuning.tiny:
        load_kernels(BestRoster(searcher.alone, start, 0))
    clock, finish = Clock(limit, control), min(tuning.finish_share * limit, tuning.finish_seconds)
    checking = min(tuning.checking_seconds * people * problem.days, limit / 2)
    with clock.share(1, limit - finish - checking):
        found = needs.search(searcher, start, clock, is_trial=False)
        has_time = bool(clock.remaining()) and not clock.has_run_out
    if not found.values:
        return _over_the_limits(searcher.hard_stage(demand), found, clock)
    with clock.phase(tuning.fairness_share, finish):
        found = replace(found, lines=shared_evenly(searcher.alone, found.lines, clock))
    roster, coverage = outcome.roster_of(asked, searcher, needs, found, clock, has_time=has_time)
    is_cut_short = roster.status is Status.ERROR and not has_time
    if coverage.short and not (clock.is_interrupted or is_cut_short or asked.sharing):
        seconds = max(tuning.trials_share * limit, tuning.trial_seconds)
        with clock.extended(seconds if coverage.failures else 0), clock.phase(1, seconds):
            roster = with_trials(roster, coverage, searcher, needs, found, clock)
    roster = replace(roster, seconds=clock.elapsed())
    if roster.cost is not None and roster.cost_lower_bound is not None:
        control.report(Phase.COST, roster.cost, roster.cost_lower_bound)
    if clock.is_interrupted:
        is_open = roster.status is Status.FEASIBLE
        raise Interrupted(replace(roster, message=INTERRUPTED) if is_open else roster)
    return roster


def _conflicts(stage: Stage, groups: Sequence[Sequence[int]]) -> Roster:
    named, seconds = groups[:_MOST_CONFLICTS], _CONFLICT_SECONDS / len(groups[:_MOST_CONFLICTS])
    causes = []
    for people in named:
        with side_clock(seconds) as clock:
            causes.append(conflict_among(stage, people, clock))
    others = counted(len(groups) - len(named), "more person", "more people")
    causes += [f"the rules of {others} conflict too"] if len(groups) > len(named) else []
    return Roster(Status.INFEASIBLE, joined(*causes, by="; "), proved_over=Scope.ALL_ROSTERS)


def _over_the_limits(stage: Stage, found: Found, clock: Clock) -> Roster:
    """No roster was found that keeps the rules on several people together."""
    if clock.is_interrupted:
        raise Interrupted(Roster(Status.ERROR, f"no roster was found, since it was {INTERRUPTED}"))
    if math.isinf(found.bound):
        return _conflicts(stage, [range(len(stage.problem.people))])
    message = "no roster that keeps max and not_with was found in time, and none is ruled out"
    return Roster(Status.ERROR, message)
