"""Whether a measured day does all that was asked, and if not, what it misses and where."""

import math
from collections.abc import Iterable, Sequence

from queuectl.model.plan import Plan, PlannedInterval
from queuectl.model.result import Scope, Status
from queuectl.model.words import listing, runs_of
from queuectl.planning.shifts.search import TIE_HOURS

UNCOVERED = "no shift covers it"


def judged(periods: Sequence[PlannedInterval], hours: float, scope: Scope) -> Plan:
    """A plan that is `feasible`, or else `infeasible` with each cause named once."""
    done = math.fsum(each.back_room_hours for each in periods)
    causes = []
    for failure in dict.fromkeys(each.failure for each in periods if each.failure):
        numbers = [n for n, each in enumerate(periods) if each.failure == failure]
        cause = "no shift covers" if periods[numbers[0]].is_uncovered else f"{failure} at"
        causes.append(f"{cause} {places(periods, numbers)}")
    if hours and done < hours - 2 * TIE_HOURS:
        causes.append(
            f"only {math.floor(round(done * 100, 6)) / 100:g} of the {hours:g} back-room hours fit"
        )
    if causes:
        message = f"partial plan: {'; '.join(causes)}"
        return Plan(
            "", Status.INFEASIBLE, message, back_room_hours=done, periods=periods, proved_over=scope
        )
    # It was checked to do the hours, so it is short of them by rounding alone.
    return Plan(
        "", Status.FEASIBLE, back_room_hours=max(done, hours) if hours else done, periods=periods
    )


def places(periods: Sequence[PlannedInterval], numbers: Iterable[int], most: int = 4) -> str:
    """Some of the intervals, with those in a row as one: `09:00, 12:00 to 12:30 and 16:00`."""
    labels = [each.interval.label for each in periods]
    return listing(
        [labels[a] if a == b else f"{labels[a]} to {labels[b]}" for a, b in runs_of(numbers)], most
    )
