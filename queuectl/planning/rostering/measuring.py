"""The figures and lists of any roster, worked out from its assignments alone."""

import datetime
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import Any

from queuectl.model.durations import HOUR, clock_text
from queuectl.model.people import Person, Request
from queuectl.model.result import Status
from queuectl.model.roles import anyone_with
from queuectl.model.roster import RULE_UNITS, Assignment, Roster, RosterProblem
from queuectl.model.shifts import Breaks, Shift, breaks_text
from queuectl.model.words import counted, joined, listing
from queuectl.planning.rostering import checker
from queuectl.planning.rostering.checker import Breach
from queuectl.planning.rostering.needs.base import Coverage

Row = dict[str, Any]


def measured(asked: RosterProblem, assignments: Sequence[Assignment], coverage: Coverage) -> Roster:
    """A roster with nothing proved of it: `feasible`, or else with a message of what it misses."""
    refused, roles = checker.refused(assignments, asked.requests), asked.roles
    breaches, soft = checker.breaches(asked, assignments), asked.soft
    overtime = defaultdict[str, Fraction](Fraction)
    for breach in (each for each in breaches if each.rule == "overtime_after"):
        overtime[breach.name] += breach.amount
    breaches = [each for each in breaches if each.rule != "overtime_after"]
    bent = [each for each in breaches if each.rule in soft]
    broken = [each for each in breaches if each.rule not in soft]
    own = defaultdict[str, list[Assignment]](list)
    for each in assignments:
        own[each.person.name].append(each)
    pay = {
        each.name: _cost(own[each.name]) * each.wage
        + overtime[each.name] * asked.overtime_premium(each)
        for each in asked.people
    }
    cost = sum(pay.values()) + coverage.cost
    cost += sum(request.weight or 0 for request in refused)
    cost += sum(soft[each.rule] * each.amount for each in bent)
    labels = {role: role for role in roles} | {anyone_with(role): role for role in asked.held_roles}
    held = {role for person in asked.people for role in person.roles}
    unheld = [label for label, role in labels.items() if role not in held]
    short = [_short_row(row, unheld, has_roles=bool(labels)) for row in coverage.short]
    causes = list(coverage.failures)
    if causes and (named := [labels[u] for u in unheld if any(r["role"] == u for r in short)]):
        causes.append(f"nobody has the role {listing(named, last='or')}")
    if broken:
        rules = listing(list(dict.fromkeys(each.rule for each in broken)))
        causes.append(f"it breaks {rules} in {counted(len(broken), 'place')}")
    return Roster(
        Status.INFEASIBLE if causes else Status.FEASIBLE,
        joined(*causes, by="; "),
        float(cost),
        paid_hours=_hours(assignments),
        service_level=coverage.service_level,
        back_room_hours=coverage.back_room_hours,
        assignments=_assignment_rows(assignments, roles),
        short=short,
        refused=list(map(_request_row, refused)),
        people=_people_rows(asked.people, own, pay, refused, overtime),
        days=list(_day_rows(asked.dates, assignments, coverage)),
        bent=[_breach_row(each) | _price_cells(each, soft[each.rule]) for each in bent],
        broken=list(map(_breach_row, broken)),
        roles=list(_role_rows(assignments, coverage)),
        wages=float(sum(pay.values())),
        away=list(_away_rows(asked, refused)),
        worked=assignments,
        week_start=asked.week_start,
        **coverage.shared,
    )


def _hours(assignments: Sequence[Assignment]) -> float:
    return sum(each.shift.paid_seconds for each in assignments) / HOUR


def _heads(assignments: Sequence[Assignment]) -> int:
    return len({each.person.name for each in assignments})


def _cost(assignments: Sequence[Assignment]) -> Fraction:
    """Exactly. Few costs differ, and whole numbers add up far faster than fractions."""
    counts = Counter(each.shift.cost.as_integer_ratio() for each in assignments)
    return sum((count * Fraction(*ratio) for ratio, count in counts.items()), Fraction(0))


def _assignment_rows(assignments: Sequence[Assignment], roles: Sequence[str]) -> list[Row]:
    cells = cache(_shift_cells)
    return [
        {"name": each.person.name, **cells(each.date, each.shift, each.breaks)}
        | ({"role": _role_of(each, roles)} if roles else {})
        for each in assignments
    ]


def _shift_cells(date: datetime.date, shift: Shift, breaks: Breaks) -> Row:
    is_timed = shift.kind.starts is not None
    return {
        "date": date.isoformat(),
        "shift": shift.kind.name,
        "start": clock_text(shift.start) if is_timed else None,
        "end": clock_text(shift.end) if is_timed else None,
        "break": shift.breaks_text(breaks) if is_timed else "",
        "paid_hours": float(shift.paid_hours),
    }


def _role_of(assignment: Assignment, roles: Sequence[str]) -> str:
    """Work in none of the needs' roles is named, where an empty cell would read as one of them."""
    own = assignment.person.roles
    if assignment.shift.role or set(own).isdisjoint(roles):
        return assignment.shift.role
    return next((role for role in own if role not in roles), "")


def _short_row(row: Row, unheld: Sequence[str], *, has_roles: bool) -> Row:
    if row["role"] in unheld:
        return row | {"message": "nobody has this role"}
    return {name: cell for name, cell in row.items() if has_roles or name != "role"}


def _request_row(request: Request) -> Row:
    return {
        "name": request.name,
        "date": request.date.isoformat(),
        "shift": request.shift,
        "request": "work" if request.is_to_work else "off",
        "weight": float(request.weight or 0),
    }


def _away_rows(asked: RosterProblem, refused: Sequence[Request]) -> Iterator[Row]:
    """The leave that is granted, but not what kind it is."""
    ungranted = set(refused)
    for each in asked.requests:
        if (
            each.is_leave
            and each not in ungranted
            and asked.dates[0] <= each.date <= asked.dates[-1]
        ):
            hours = breaks_text((each.hours,)) if each.hours else each.shift
            yield {"name": each.name, "date": each.date.isoformat(), "hours": hours}


def _breach_row(breach: Breach) -> Row:
    return {
        "name": breach.name,
        "rule": breach.rule,
        "date": breach.date and breach.date.isoformat(),
        "shift": breach.shift,
        "amount": float(breach.amount),
        "unit": RULE_UNITS.get(breach.rule, "shift"),
    }


def _price_cells(breach: Breach, price: Fraction) -> Row:
    return {"price": float(price), "cost": float(price * breach.amount)}


def _people_rows(
    people: Sequence[Person],
    own: Mapping[str, Sequence[Assignment]],
    pay: Mapping[str, Fraction],
    refused: Sequence[Request],
    overtime: Mapping[str, Fraction],
) -> list[Row]:
    refusals = Counter(request.name for request in refused)
    any_overtime = any(person.overtime_after is not None for person in people)
    rows: list[Row] = [
        {
            "name": person.name,
            "paid_hours": _hours(own[person.name]),
            "shifts": len(own[person.name]),
            "weekends": checker.weekends_of(each.date for each in own[person.name]),
            "refused": refusals[person.name],
            "pay": float(pay[person.name]),
            "nights": sum(each.shift.is_night for each in own[person.name]),
        }
        | ({"overtime": float(overtime[person.name])} if any_overtime else {})
        for person in people
    ]
    for name in ("night", "weekend"):
        total = sum(row[f"{name}s"] for row in rows)
        for row in rows:
            row[f"{name}_share"] = row[f"{name}s"] / total if total else None
    return rows


def _day_rows(
    dates: Sequence[datetime.date], assignments: Sequence[Assignment], coverage: Coverage
) -> Iterator[Row]:
    own, figures = defaultdict(list), defaultdict(list)
    for each in assignments:
        own[each.date].append(each)
    for (date, _), row in coverage.days.items():
        figures[date].append(row)
    names = next(iter(coverage.days.values()))
    for date in dates:
        row = {
            "date": date.isoformat(),
            "people": _heads(own[date]),
            "paid_hours": _hours(own[date]),
        }
        yield row | {name: _of_all_roles(name, figures[date]) for name in names}


def _of_all_roles(name: str, rows: Sequence[Mapping[str, Any]]) -> Any:
    """One of a day's figures, from that of each role."""
    rows = [row for row in rows if row.get(name) is not None]
    values = [row[name] for row in rows]
    if len(values) < 2:
        return next(iter(values), None)
    if name in ("service_level", "wait"):
        calls = math.fsum(row["calls"] for row in rows)
        return math.fsum(row[name] * row["calls"] for row in rows) / calls if calls else None
    if name == "standby":
        return None
    return min(values) if name == "headroom" else sum(values)


def _role_rows(assignments: Sequence[Assignment], coverage: Coverage) -> Iterator[Row]:
    own = defaultdict(list)
    for each in assignments:
        own[each.date].append(each)
    for date, role in sorted((key for key in coverage.days if key[1]), key=lambda key: key[0]):
        worked = [each for each in own[date] if each.serves(role)]
        row = {"date": date.isoformat(), "role": role, "people": _heads(worked)}
        yield row | {"paid_hours": _hours(worked)} | coverage.days[date, role]
