"""`--as-of`: the dates before it are the past, which stays as it was, whatever rules it broke.

The search sees them as the roster before. They are then put back, and the whole is measured.
"""

from dataclasses import replace

from queuectl.errors import InputError
from queuectl.model.roster import Assignment, Roster, RosterProblem, Rota


def has_a_past(asked: RosterProblem) -> bool:
    """Whether some whole dates of the roster are over."""
    return asked.as_of is not None and asked.as_of.date() > asked.dates[0]


def problem_ahead(asked: RosterProblem) -> RosterProblem:
    """The problem from the date of `as_of` on."""
    assert asked.as_of is not None
    today, before = asked.as_of.date(), asked.before or Rota(asked.dates[0], ())
    if not (needs := [each for each in asked.needs if each.date and each.date >= today]):
        raise InputError(
            f"leaves nothing to change, since the needs end on {max(asked.open_dates)}",
            field="as_of",
        )
    past, sharing = [each for each in asked.kept if each.date < today], asked.sharing
    if sharing is not None:
        sharing = replace(
            sharing, days=[day for day in sharing.days if (day.date or today) >= today]
        )
    return replace(
        asked,
        sharing=sharing,
        needs=needs,  # type: ignore[arg-type]
        period=[date for date in asked.dates if date >= today],
        before=Rota(before.first, [*before.assignments, *past]),
        totals_from=asked.dates[0],
        earlier=[each for each in asked.earlier or () if each.date >= today],
        requests=[each for each in asked.requests if each.is_leave or each.date >= today],
    )


def with_the_past(asked: RosterProblem, ahead: Roster) -> list[Assignment]:
    """The assignments of all the dates, by person."""
    numbers = {person.name: n for n, person in enumerate(asked.people)}
    past = [each for each in asked.kept if each.date.isoformat() < ahead.days[0]["date"]]
    return sorted(
        [*past, *ahead.worked], key=lambda each: (numbers.get(each.person.name, -1), each.date)
    )


def proved_as(whole: Roster, ahead: Roster) -> Roster:
    """A whole roster's figures, with what was proved of the part that could still be chosen."""
    names = "status", "message", "proved_over", "changes", "changed", "one_more_person", "training"
    roster = replace(
        whole, is_given=False, seconds=ahead.seconds, **{n: getattr(ahead, n) for n in names}
    )
    if ahead.cost_lower_bound is None or ahead.cost is None or not whole.cost:
        return replace(roster, cost_lower_bound=ahead.cost_lower_bound, gap=ahead.gap)
    open_gap = ahead.cost - ahead.cost_lower_bound
    return replace(
        roster, cost_lower_bound=max(whole.cost - open_gap, 0), gap=open_gap / whole.cost
    )
