"""From the search's lines to a `Roster`, with what was proved of it."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from queuectl.clock import Clock
from queuectl.model.durations import clock_text
from queuectl.model.result import GAP_LEFT_OPEN, INTERRUPTED, OUT_OF_TIME, Status
from queuectl.model.roster import Assignment, EarlierAssignment, Roster, RosterProblem
from queuectl.model.shifts import breaks_text, from_start
from queuectl.model.teams import SIMULATED
from queuectl.model.words import joined, listing
from queuectl.planning.rostering.measuring import measured
from queuectl.planning.rostering.needs.base import Coverage, Needs
from queuectl.planning.rostering.needs.kept_breaks import EarlierBreaks
from queuectl.planning.rostering.ordering import Found, Searcher
from queuectl.planning.rostering.problem import NumberedProblem

_ROUNDING = 1e-9  # of a cost that was worked out in two ways


def assignments_of(
    problem: NumberedProblem, needs: Needs, found: Found, clock: Clock
) -> list[Assignment]:
    """The assignments by person and date. A break moves only where it must."""
    workers = defaultdict(list)
    for person, line in enumerate(found.lines):
        for option in line[line < problem.off(0)].tolist():
            for number in problem.workdays[option]:
                workers[number].append(person)
    earlier = {number: _earlier_breaks(problem, number, own) for number, own in workers.items()}
    assignments = {}
    for number, breaks in needs.breaks(earlier, found.values, clock).items():
        shift = problem.shifts[number]
        for person, own in zip(workers[number], breaks, strict=True):
            assignment = Assignment(problem.people[person], problem.date(shift.day), shift, own)
            assignments[person, shift.start, number] = assignment
    return [assignments[key] for key in sorted(assignments)]


def _earlier_breaks(problem: NumberedProblem, shift: int, workers: Sequence[int]) -> EarlierBreaks:
    if not (problem.asked.earlier and problem.shifts[shift].breaks):
        return EarlierBreaks([()] * len(workers), [])
    others = sorted(set(range(len(problem.people))) - set(workers))
    return EarlierBreaks(
        own=[problem.earlier_breaks(person, shift) for person in workers],
        vacated=[breaks for person in others if (breaks := problem.earlier_breaks(person, shift))],
    )


def roster_of(
    asked: RosterProblem,
    searcher: Searcher,
    needs: Needs,
    found: Found,
    clock: Clock,
    *,
    has_time: bool,
) -> tuple[Roster, Coverage]:
    """The roster, once the checker has passed it."""
    problem = searcher.problem
    assignments = assignments_of(problem, needs, found, clock)
    roster = measured(asked, assignments, coverage := needs.coverage(assignments, clock))
    # What began before `--as-of` stays, whatever rule it breaks.
    fixed = {each.person.name for each in asked.begun if asked.as_of}
    today = None, asked.dates[0].isoformat(), (asked.dates[0] + datetime.timedelta(1)).isoformat()
    faults = (row for row in roster.broken if row["name"] not in fixed or row["date"] not in today)
    if broken := [joined(row["name"], row["rule"], by=": ") for row in faults]:
        raise RuntimeError(f"the roster was not written, since it breaks {listing(broken)}")
    cost, shortfall = roster.cost or 0.0, roster.message
    message = GAP_LEFT_OPEN if has_time else OUT_OF_TIME
    roster = replace(roster, status=Status.FEASIBLE, message=message)
    if asked.earlier is not None:
        changed = list(_changed(problem, assignments))
        roster = replace(roster, changes=_changes(problem, found), changed=changed)
    if coverage.failures:
        message = f"partial roster: {shortfall}"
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
    if found.scope is None:
        roster = replace(roster, message=SIMULATED)
    elif gap <= max(searcher.gap, _ROUNDING) and has_fewest_changes:
        roster = replace(roster, status=Status.OPTIMAL, message="", proved_over=found.scope)
    return roster, coverage


def _own_changes(problem: NumberedProblem, found: Found) -> int:
    if problem.asked.earlier is None:
        return 0
    return sum(int(own[line].sum()) for own, line in zip(problem.changes, found.lines, strict=True))


def _changes(problem: NumberedProblem, found: Found) -> int:
    """The days of people who have left are changes too."""
    names = {person.name for person in problem.people}
    return _own_changes(problem, found) + sum(name not in names for name, _ in problem.earlier_days)


def _changed(
    problem: NumberedProblem, assignments: Sequence[Assignment]
) -> Iterator[dict[str, Any]]:
    """A row for each person and date that must be told of, by date. A moved break is one too."""
    days = defaultdict(list)
    for each in assignments:
        days[each.person.name, each.shift.day].append(each)
    for name, day in sorted({*days, *problem.earlier_days}, key=lambda key: key[::-1]):
        before, after = problem.earlier_days.get((name, day), []), days[name, day]
        is_same = len(before) == len(after) and all(
            any(problem.is_like(row, each.shift) and _has_breaks_of(each, row) for each in after)
            for row in before
        )
        if not is_same:
            yield {
                "name": name,
                "date": problem.date(day).isoformat(),
                "before": " + ".join(map(_words, before)) or "off",
                "after": " + ".join(_words(each.as_earlier()) for each in after) or "off",
            }


def _has_breaks_of(assignment: Assignment, row: EarlierAssignment) -> bool:
    return not row.breaks or from_start(row.breaks, assignment.shift.start) == assignment.breaks


def _words(row: EarlierAssignment) -> str:
    """A shift as in `early 07:00-15:00 (Nurse), break 11:00-11:30`."""
    times = "-".join(clock_text(time) for time in (row.start, row.end) if time is not None)
    shift = joined(*dict.fromkeys((row.shift, times)), row.role and f"({row.role})")
    return joined(shift, f"break {breaks_text(row.breaks)}" if row.breaks else "", by=", ")
