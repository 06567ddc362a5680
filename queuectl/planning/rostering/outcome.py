"""From the search's lines to a `Roster`. Every figure is worked out afresh from the assignments."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from queuectl.clock import Clock
from queuectl.model.durations import clock_text
from queuectl.model.people import Person, Request
from queuectl.model.result import GAP_LEFT_OPEN, INTERRUPTED, OUT_OF_TIME, Status
from queuectl.model.roster import Assignment, Roster
from queuectl.model.words import joined, listing
from queuectl.planning.rostering import checker
from queuectl.planning.rostering.needs.base import Coverage, Needs
from queuectl.planning.rostering.ordering import Found, Searcher
from queuectl.planning.rostering.problem import NumberedProblem

_ROUNDING = 1e-9  # of a cost that was worked out in two ways
_VISIBLE_GAIN = 0.0005  # in the service level


def assignments_of(problem: NumberedProblem, needs: Needs, found: Found) -> list[Assignment]:
    """By person and date. Whoever had the same breaks in the earlier roster keeps them."""
    offered, workers = needs.breaks(found.lines, found.values), defaultdict(list)
    earlier = {(each.name, each.date): each.breaks for each in problem.earlier or ()}
    for number, line in enumerate(found.lines):
        for option in line[line < len(problem.shifts)].tolist():
            workers[option].append(number)
    assignments = {}
    for option, numbers in workers.items():
        shift, left = problem.shifts[option], list(offered[option])
        date, kept = problem.date(shift.day), {}
        for number in numbers if earlier else ():
            before = earlier.get((problem.people[number].name, date))
            if same := [each for each in left if shift.breaks_text(each) == before]:
                kept[number] = left.pop(left.index(same[0]))
        for number in numbers:
            breaks = kept[number] if number in kept else left.pop(0)
            assignments[number, date] = Assignment(problem.people[number], date, shift, breaks)
    return [assignments[key] for key in sorted(assignments)]


def roster_of(
    searcher: Searcher, needs: Needs, found: Found, clock: Clock, *, has_time: bool
) -> tuple[Roster, Coverage]:
    """The roster, once the checker has passed it."""
    problem = searcher.problem
    assignments = assignments_of(problem, needs, found)
    dates = [problem.date(day) for day in range(problem.days)]
    people, requests = problem.people, problem.requests
    if broken := checker.broken_rules(assignments, people, requests, dates, problem.min_rest):
        raise RuntimeError(f"the roster was not written, since it breaks {listing(broken)}")
    coverage, refused = needs.coverage(assignments, clock), checker.refused(assignments, requests)
    pay = sum((each.shift.cost * each.person.wage for each in assignments), Fraction(0))
    cost = float(pay + sum(request.weight or 0 for request in refused) + coverage.cost)
    roster = Roster(
        Status.FEASIBLE,
        GAP_LEFT_OPEN if has_time else OUT_OF_TIME,
        cost,
        paid_hours=_hours(assignments),
        service_level=coverage.service_level,
        back_room_hours=coverage.back_room_hours,
        changes=_changes(problem, found),
        assignments=list(map(_assignment_row, assignments)),
        short=coverage.short,
        refused=list(map(_request_row, refused)),
        people=_people_rows(people, assignments, refused),
        days=_day_rows(dates, assignments, coverage),
    )
    if coverage.failures:
        message = f"partial roster: {joined(*coverage.failures, by='; ')}"
        if found.is_short:
            status, scope = Status.INFEASIBLE, found.scope
        else:
            status, scope = Status.ERROR, None
            cause = f"it was {INTERRUPTED}" if clock.is_interrupted else roster.message
            message = f"no roster that holds was found, since {cause}; {message}"
        return replace(roster, status=status, message=message, proved_over=scope), coverage
    bound = searcher.in_money(found.bound, found.lines)
    # A roster that was checked refutes any bound above its cost.
    bound = min(bound, cost) if bound <= cost * (1 + _ROUNDING) else 0.0
    has_fewest_changes = found.bound > searcher.change_cost * _own_changes(problem, found) - 1
    gap = 1 - bound / cost if cost else 0.0
    roster = replace(roster, cost_lower_bound=bound, gap=0.0 if gap < _ROUNDING else gap)
    if gap <= max(searcher.gap, _ROUNDING) and has_fewest_changes:
        roster = replace(roster, status=Status.OPTIMAL, message="", proved_over=found.scope)
    return roster, coverage


def _own_changes(problem: NumberedProblem, found: Found) -> int:
    if problem.earlier is None:
        return 0
    return sum(int(own[line].sum()) for own, line in zip(problem.changes, found.lines, strict=True))


def _changes(problem: NumberedProblem, found: Found) -> int | None:
    """The shifts of people who have left are changes too."""
    if problem.earlier is None:
        return None
    names = {person.name for person in problem.people}
    return _own_changes(problem, found) + sum(each.name not in names for each in problem.earlier)


def _hours(assignments: Sequence[Assignment]) -> float:
    return float(sum(each.shift.paid_hours for each in assignments))


def _assignment_row(assignment: Assignment) -> dict[str, Any]:
    person, date, shift, breaks = assignment
    is_timed = shift.kind.starts is not None
    return {
        "name": person.name,
        "date": date.isoformat(),
        "shift": shift.kind.name,
        "start": clock_text(shift.start) if is_timed else None,
        "end": clock_text(shift.end) if is_timed else None,
        "break": shift.breaks_text(breaks) if is_timed else "",
        "paid_hours": float(shift.paid_hours),
    }


def _request_row(request: Request) -> dict[str, Any]:
    return {
        "name": request.name,
        "date": request.date.isoformat(),
        "shift": request.shift,
        "request": "work" if request.is_to_work else "off",
        "weight": float(request.weight or 0),
    }


def _people_rows(
    people: Sequence[Person], assignments: Sequence[Assignment], refused: Sequence[Request]
) -> list[dict[str, Any]]:
    own, refusals = defaultdict(list), Counter(request.name for request in refused)
    for each in assignments:
        own[each.person.name].append(each)
    return [
        {
            "name": person.name,
            "paid_hours": _hours(own[person.name]),
            "shifts": len(own[person.name]),
            "weekends": checker.weekends_of(each.date for each in own[person.name]),
            "refused": refusals[person.name],
            "pay": float(sum(each.shift.cost for each in own[person.name]) * person.wage),
        }
        for person in people
    ]


def _day_rows(
    dates: Sequence[datetime.date], assignments: Sequence[Assignment], coverage: Coverage
) -> list[dict[str, Any]]:
    own = defaultdict(list)
    for each in assignments:
        own[each.date].append(each)
    blank = dict.fromkeys(next(iter(coverage.days.values())))
    return [
        {"date": date.isoformat(), "people": len(own[date]), "paid_hours": _hours(own[date])}
        | coverage.days.get(date, blank)
        for date in dates
    ]


def gain_words(model: Person, before: Coverage, after: Coverage) -> str:
    """What a trial with one more person found. A longer search might find more."""
    gains = []
    if not after.failures:
        gains.append("be enough")
    old, new = before.service_level, after.service_level
    if old is not None and new is not None and new > old + _VISIBLE_GAIN:
        gains.append(f"raise the service level from {old:.1%} to {new:.1%}")
    if after.failures and after.missing < before.missing:
        gained, total = round(before.missing - after.missing, 1), round(before.missing, 1)
        part = f"{gained:g} of" if after.missing else "all"
        gains.append(f"make up {part} the {total:g} missing {before.unit}")
    effect = f"would {listing(gains)}" if gains else "did not help in a short trial"
    return f"One more person with the contract of {model.name} {effect}."
