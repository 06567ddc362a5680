"""Rechecking a finished roster against every rule, from its dates and times alone.

It shares no code with the solvers, so that a fault in their model cannot hide itself.
"""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import groupby, pairwise

from queuectl.model.durations import DAY
from queuectl.model.people import Person, Request
from queuectl.model.roster import FULL_WEEK_DAYS, SATURDAY, Assignment

_ONE_DAY = datetime.timedelta(1)


def broken_rules(
    assignments: Sequence[Assignment],
    people: Sequence[Person],
    requests: Sequence[Request],
    dates: Sequence[datetime.date],
    min_rest: int,
) -> list[str]:
    """Each rule that is broken, in a few words. `dates` are all those of the roster, in order."""
    by_name = defaultdict(list)
    for each in sorted(assignments, key=lambda each: each.date):
        by_name[each.person.name].append(each)
    broken = [
        f"{person.name}: {rule}"
        for person in people
        for check in (
            _shifts(by_name[person.name], min_rest),
            _days(person, by_name[person.name], dates),
        )
        for rule in check
    ]
    broken += [f"{r.place}: request" for r in refused(assignments, requests) if r.weight is None]
    counts = Counter((each.date, each.shift.kind.name) for each in assignments)
    for _, date, shift, _ in assignments:
        if shift.kind.most is not None and counts[date, shift.kind.name] > shift.kind.most:
            broken.append(f"{shift.kind.name}: max")
    return list(dict.fromkeys(broken))


def refused(assignments: Iterable[Assignment], requests: Iterable[Request]) -> list[Request]:
    """The requests that the roster does not grant."""
    worked = {(each.person.name, each.date): each.shift.kind.name for each in assignments}

    def is_worked(request: Request) -> bool:
        kind = worked.get((request.name, request.date))
        return kind is not None and request.shift in ("", kind)

    return [request for request in requests if is_worked(request) != request.is_to_work]


def weekends_of(dates: Iterable[datetime.date]) -> int:
    """How many have one of these dates."""
    return len({_monday(date) for date in dates if date.weekday() >= SATURDAY})


def _monday(date: datetime.date) -> datetime.date:
    return date - datetime.timedelta(date.weekday())


def _shifts(own: Sequence[Assignment], min_rest: int) -> Iterator[str]:
    """The rules of single shifts, and of one after another."""
    for person, date, shift, breaks in own:
        kind, start = shift.kind, shift.start % DAY
        if person.shifts is not None and kind.name not in person.shifts:
            yield "shifts"
        if (kind.dates is not None and date not in kind.dates) or (
            kind.weekdays is not None and date.weekday() not in kind.weekdays
        ):
            yield "the days of a shift"
        if person.available is not None:
            hours = person.available.get(date.weekday())
            fits = any(a <= start and start + shift.length <= b for a, b in hours or ())
            if hours is None or (hours and not fits):
                yield "available"
        is_placed = len(breaks) == len(shift.breaks) and all(
            begin in rule.starts and end - begin == rule.length
            for (begin, end), rule in zip(breaks, shift.breaks, strict=True)
        )
        if not is_placed or any(one[1] > other[0] for one, other in pairwise(breaks)):
            yield "break"
    for one, other in pairwise(own):
        if one.date == other.date:
            yield "one shift a day"
        if other.date - one.date == _ONE_DAY and other.shift.kind.name in one.shift.kind.not_next:
            yield "not_next"
    for one, other in pairwise(each for each in own if each.shift.kind.starts is not None):
        apart = (other.date - one.date).days * DAY + other.shift.start % DAY - one.shift.start % DAY
        if apart - one.shift.length < min_rest:
            yield "min_rest"


def _days(
    person: Person, own: Sequence[Assignment], dates: Sequence[datetime.date]
) -> Iterator[str]:
    """The rules of hours, of counts and of runs of days."""
    hours: Mapping[datetime.date, Fraction] = {each.date: each.shift.paid_hours for each in own}
    values: list[tuple[str, Fraction | int]] = [("max_weekends", weekends_of(hours))]
    total = sum(hours.values(), Fraction(0))
    values += [("min_total_hours", total), ("max_total_hours", total)]
    for _, group in groupby(dates, _monday):
        week = [hours.get(date, Fraction(0)) for date in group]
        values.append(("max_hours", sum(week)))
        values += [("min_hours", sum(week))] if len(week) >= FULL_WEEK_DAYS else []
    runs = [(works, len(list(days))) for works, days in groupby(dates, hours.__contains__)]
    values += [("max_days_in_row", length) for works, length in runs if works]
    values += [("min_days_in_row" if w else "min_days_off_in_row", n) for w, n in runs[1:-1]]
    for name, value in values:
        limit = getattr(person, name)
        if limit is not None and (value < limit if name.startswith("min") else value > limit):
            yield name
    counts = Counter(each.shift.kind.name for each in own)
    for name, most in (person.shifts or {}).items():
        if most is not None and counts[name] > most:
            yield f"shifts {name}={most}"
    if not hours.keys() <= set(dates):
        yield "a date outside the roster"
