"""`make_roster`: needs, people and requests go in, and a checked roster comes out.

Give each person a first line, or name the rules that leave them none. Search for the best roster,
share its burdens evenly, and recheck it outside the solvers. If it is short, try one more person.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from queuectl.backends.cpsat import solve_on_cpsat
from queuectl.clock import Clock, side_clock
from queuectl.control import NO_CONTROL, Phase, current_control
from queuectl.errors import InputError, Place
from queuectl.model.forecast import Day
from queuectl.model.people import Person
from queuectl.model.result import INTERRUPTED, Interrupted, Scope, Status
from queuectl.model.roster import Roster, RosterProblem, ShiftNeed
from queuectl.model.settings import Settings
from queuectl.model.words import counted, joined
from queuectl.planning.rostering import outcome
from queuectl.planning.rostering.columns.pricing import Pricers
from queuectl.planning.rostering.conflicts import conflict_words, smallest_conflict, without_demand
from queuectl.planning.rostering.fairness import share_evenly
from queuectl.planning.rostering.needs.base import Coverage, Needs
from queuectl.planning.rostering.needs.by_interval import IntervalNeeds
from queuectl.planning.rostering.needs.by_shift import ShiftNeeds
from queuectl.planning.rostering.ordering import Found, Searcher
from queuectl.planning.rostering.problem import Line, Lines, NumberedProblem, require_small
from queuectl.planning.rostering.programme import RosterProgramme
from queuectl.planning.rostering.search import load_kernels
from queuectl.planning.rostering.stage import BestRoster, Stage
from queuectl.planning.rostering.tuning import ROSTER
from queuectl.planning.shifts.costs import CostScale

_CONFLICT_SECONDS = 10.0  # for naming all the conflicts, even after the time limit
_MOST_CONFLICTS = 5


def numbered(asked: RosterProblem) -> tuple[NumberedProblem, Needs]:
    """The problem as the solvers take it, and its kind of needs."""
    days = [each for each in asked.needs if isinstance(each, Day)]
    needs: Needs
    if not days:
        needs = ShiftNeeds([n for n in asked.needs if isinstance(n, ShiftNeed)], asked.shifts)
    elif asked.goal.targets.are_set:
        from queuectl.planning.rostering.needs.forecast.search import ForecastNeeds  # slow

        needs = ForecastNeeds(days, asked.shifts, replace(asked.goal, carry_over=True))
    else:
        needs = IntervalNeeds(days, asked.shifts, asked.goal)
    if not needs.shifts:
        table = Place.of(asked.shifts[0].place).source or ""
        raise InputError("no shift is on offer on any date of the roster", place=table)
    require_small(needs.days, len(asked.people), len(needs.shifts))
    staff = asked.people, asked.requests, asked.min_rest, asked.earlier
    return NumberedProblem(needs.first, needs.days, needs.shifts, *staff), needs


def make_roster(asked: RosterProblem, settings: Settings) -> Roster:
    """The best roster for some needs. Ctrl-C raises `Interrupted`, with the best so far."""
    problem, needs = numbered(asked)
    control = current_control()
    control.report(Phase.LOADING)
    scale = CostScale([*problem.amounts(), *needs.amounts(len(problem.people))])
    demand = needs.demand(len(problem.people), scale)
    priced = float(np.dot(demand.programme.costs, demand.programme.most))
    searcher = Searcher(problem, scale, priced, settings.gap, control)
    alone = without_demand(searcher.stage(demand))
    lines = _first_lines(alone, range(len(problem.people)))
    if stuck := [number for number, line in enumerate(lines) if line is None]:
        return _conflicts(alone, [[number] for number in stuck])
    start, limit = np.array(lines), settings.time_limit
    if alone.choices > ROSTER.tiny:
        load_kernels(BestRoster(alone, start, 0))
    clock, finish = Clock(limit, control), min(ROSTER.finish_share * limit, ROSTER.finish_seconds)
    with clock.share(1, limit - finish):
        found = needs.search(searcher, start, clock, is_trial=False)
        has_time = bool(clock.remaining()) and not clock.has_run_out
    if not found.values:
        return _over_the_limits(searcher.stage(demand), found, clock)
    with clock.phase(ROSTER.fairness_share, finish):
        found = _fairer(found, clock)
    roster, coverage = outcome.roster_of(searcher, needs, found, clock, has_time=has_time)
    seconds = max(ROSTER.one_more_share * limit, ROSTER.one_more_seconds)
    is_cut_short = roster.status is Status.ERROR and not has_time
    if coverage.failures and not (clock.is_interrupted or is_cut_short):
        with clock.extended(seconds), clock.phase(1, seconds):
            gain = _one_more(searcher, needs, found, coverage, clock)
            roster = replace(roster, one_more_person=gain)
    roster = replace(roster, seconds=clock.elapsed())
    if roster.cost is not None and roster.cost_lower_bound is not None:
        control.report(Phase.COST, roster.cost, roster.cost_lower_bound)
    if clock.is_interrupted:
        is_open = roster.status is Status.FEASIBLE
        raise Interrupted(replace(roster, message=INTERRUPTED) if is_open else roster)
    return roster


def _first_lines(alone: Stage, people: Sequence[int]) -> list[Line | None]:
    """A line for each, or None if their rules conflict. A tiny roster needs no compiled kernel."""
    pricers, lines = Pricers(alone), list[Line | None]()
    for number in people:
        line, is_possible = None, True
        for _ in range(ROSTER.pricing_tries if alone.choices > ROSTER.tiny else 0):
            priced = pricers[number].cheapest(alone.costs[number])
            line, is_possible = next(iter(priced.lines), None), math.isfinite(priced.bound)
            if line is not None or not is_possible:
                break
        lines.append(_any_line(alone, number) if line is None and is_possible else line)
    return lines


def _any_line(alone: Stage, number: int) -> Line | None:
    built = RosterProgramme(alone, _idle(alone), {number: np.isfinite(alone.costs[number])})
    built.programme.costs = [0] * len(built.programme.costs)
    with side_clock() as clock:
        values = solve_on_cpsat(built.programme, clock).values
    return None if values is None else built.lines_in(values)[number]


def _idle(stage: Stage) -> Lines:
    problem = stage.problem
    return np.tile(problem.off(0) + np.arange(problem.days), (len(problem.people), 1))


def _conflicts(stage: Stage, groups: Sequence[Sequence[int]]) -> Roster:
    named, seconds = groups[:_MOST_CONFLICTS], _CONFLICT_SECONDS / len(groups[:_MOST_CONFLICTS])
    causes = []
    for people in named:
        with side_clock(seconds) as clock:
            causes.append(conflict_words(smallest_conflict(stage, _idle(stage), people, clock)))
    others = counted(len(groups) - len(named), "more person", "more people")
    causes += [f"the rules of {others} conflict too"] if len(groups) > len(named) else []
    return Roster(Status.INFEASIBLE, joined(*causes, by="; "), proved_over=Scope.ALL_ROSTERS)


def _over_the_limits(stage: Stage, found: Found, clock: Clock) -> Roster:
    """No roster was found that keeps the most people on each kind of shift."""
    if clock.is_interrupted:
        raise Interrupted(Roster(Status.ERROR, f"no roster was found, since it was {INTERRUPTED}"))
    if math.isinf(found.bound):
        return _conflicts(stage, [range(len(stage.problem.people))])
    message = "no roster within the shifts' max was found in the time limit, and none is ruled out"
    return Roster(Status.ERROR, message)


def _fairer(found: Found, clock: Clock) -> Found:
    """A stage with no variables of its own only swaps shifts, which leaves the values right."""
    best = BestRoster(found.stage, found.lines, 0)
    if math.isfinite(best.cost):
        share_evenly(best, clock)
    if best.lines is found.lines:
        return found
    return replace(found, lines=best.lines, values=best.values or found.values)


def _one_more(
    searcher: Searcher, needs: Needs, found: Found, before: Coverage, clock: Clock
) -> str | None:
    """What one more person would buy, on the contract of whoever works most, with no requests."""
    problem = searcher.problem
    seconds = np.append(problem.paid_seconds, np.zeros(problem.days))[found.lines].sum(axis=1)
    model: Person = problem.people[int(seconds.argmax())]
    larger = replace(problem, people=[*problem.people, replace(model, name="")], earlier=None)
    searcher = replace(searcher, problem=larger, control=NO_CONTROL)
    alone = without_demand(searcher.stage(found.stage.demand))
    [line] = _first_lines(alone, [len(problem.people)])
    assert line is not None  # it has only rules that another person keeps
    tried = needs.search(searcher, np.vstack((found.lines, line)), clock, is_trial=True)
    if not tried.values:
        return None
    after = needs.coverage(outcome.assignments_of(larger, needs, tried), clock)
    return outcome.gain_words(model, before, after)
