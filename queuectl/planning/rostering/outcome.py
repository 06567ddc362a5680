"""From the search's lines to a `Roster`, with what was proved of it."""

from collections import defaultdict
from dataclasses import replace

from queuectl.clock import Clock
from queuectl.model.result import GAP_LEFT_OPEN, INTERRUPTED, OUT_OF_TIME, Status
from queuectl.model.roster import Assignment, Roster, RosterProblem
from queuectl.model.words import joined, listing
from queuectl.planning.rostering.measuring import measured
from queuectl.planning.rostering.needs.base import Coverage, Needs
from queuectl.planning.rostering.ordering import Found, Searcher
from queuectl.planning.rostering.problem import NumberedProblem

_ROUNDING = 1e-9  # of a cost that was worked out in two ways


def assignments_of(problem: NumberedProblem, needs: Needs, found: Found) -> list[Assignment]:
    """The assignments by person and date. Whoever had the same breaks earlier keeps them."""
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
    assignments = assignments_of(problem, needs, found)
    roster = measured(asked, assignments, coverage := needs.coverage(assignments, clock))
    if broken := [joined(row["name"], row["rule"], by=": ") for row in roster.broken]:
        raise RuntimeError(f"the roster was not written, since it breaks {listing(broken)}")
    cost, shortfall = roster.cost or 0.0, roster.message
    message = GAP_LEFT_OPEN if has_time else OUT_OF_TIME
    roster = replace(roster, status=Status.FEASIBLE, message=message)
    roster = replace(roster, changes=_changes(problem, found))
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
