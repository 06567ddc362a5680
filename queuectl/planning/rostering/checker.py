"""Rechecking a finished roster against every rule, from its dates and times alone.

It shares no code with the solvers, so that a fault in their model cannot hide itself.
"""

import datetime
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations, groupby, pairwise, permutations
from typing import NamedTuple

from queuectl.model.durations import DAY, HOUR
from queuectl.model.people import Person, Request, hours_on
from queuectl.model.roster import FULL_WEEK_DAYS, SATURDAY, Assignment, RosterProblem
from queuectl.model.shifts import BreakRule, Breaks, Shift

Date = datetime.date
_ONE_DAY = datetime.timedelta(1)
_LONGEST_CLOCK_CHANGE = 2 * HOUR
_LONGEST_REACH = 9  # days between two shifts that the longest rest could keep apart


class Breach(NamedTuple):
    """One place where a `rule` is not kept, and by how many of its units.

    `date` is where that starts, and is None for a total. A shift's `max` has no person's `name`.
    """

    rule: str
    date: Date | None
    amount: Fraction | int = 1
    shift: str = ""
    name: str = ""


def breaches(problem: RosterProblem, assignments: Sequence[Assignment]) -> list[Breach]:
    """Every breach of a rule, hard or soft, and every refusal of a request that has no weight."""
    own, dates, roles = defaultdict(list), problem.dates, problem.roles
    for each in (*(problem.before.assignments if problem.before else ()), *assignments):
        own[each.person.name].append(each)
    found = [
        breach._replace(name=person.name)
        for person in problem.people
        for breach in _Line(problem, dates, person, own[person.name]).breaches(roles)
        if breach.amount > 0
    ]
    found += [
        Breach("request", request.date, 1, request.shift, request.name)
        for request in refused(assignments, problem.requests)
        if request.weight is None
    ]
    crowds = Counter(
        (each.date, each.shift.kind.name, each.shift.kind.most) for each in assignments
    )
    return found + [
        Breach("max", date, count - most, name)
        for (date, name, most), count in crowds.items()
        if most is not None and count > most
    ]


def refused(assignments: Iterable[Assignment], requests: Sequence[Request]) -> list[Request]:
    """The requests that the roster does not grant."""
    if not requests:
        return []
    worked = {(each.person.name, each.date): each.shift.kind.name for each in assignments}

    def is_worked(request: Request) -> bool:
        kind = worked.get((request.name, request.date))
        return kind is not None and request.shift in ("", kind)

    return [request for request in requests if is_worked(request) != request.is_to_work]


def weekends_of(dates: Iterable[Date]) -> int:
    """How many weekends have one of these dates."""
    return len({_monday(date) for date in dates if date.weekday() >= SATURDAY})


def _monday(date: Date) -> Date:
    return date - datetime.timedelta(date.weekday())


class _Line:
    """One person's shifts on all the known days. Those before the roster's `dates` are history."""

    def __init__(
        self,
        problem: RosterProblem,
        dates: Sequence[Date],
        person: Person,
        worked: Sequence[Assignment],
    ) -> None:
        self._problem, self._person, self._first = problem, person, dates[0]
        start = problem.before.first if problem.before else dates[0]
        self._known = [*(start + n * _ONE_DAY for n in range((dates[0] - start).days)), *dates]
        self._all = sorted(worked, key=lambda each: each.date)
        self._own = [each for each in self._all if each.date >= self._first]
        self._kinds = {each.date: each.shift.kind.name for each in self._all}

    def breaches(self, roles: Sequence[str]) -> Iterator[Breach]:
        """Each place where a rule could be broken. Those that are kept have no positive amount."""
        for each in self._own:
            for rule in self._broken_by(each, roles):
                yield Breach(rule, each.date, 1, each.shift.kind.name)
        yield from self._successions()
        yield from self._totals()
        dates = [each.date for each in self._all]
        for monday in range(-self._known[0].weekday(), len(self._known), 7):
            if (days := self._known[max(monday, 0) : monday + 7])[-1] >= self._first:
                worked = self._all[bisect_left(dates, days[0]) : bisect_right(dates, days[-1])]
                yield from self._week(days, worked)
        yield from self._runs()

    def _broken_by(self, assignment: Assignment, roles: Sequence[str]) -> Iterator[str]:
        """The rules of a single shift."""
        person, (_, date, shift, breaks) = self._person, assignment
        kind, start = shift.kind, shift.start % DAY
        if person.shifts is not None and person.shifts.get(kind.name, 0) == 0:
            yield "shifts"
        if kind.name in person.not_shifts:
            yield "not_shifts"
        has_another = not person.roles or any(role not in roles for role in person.roles)
        if roles and not (shift.role in person.roles or (has_another and not shift.role)):
            yield "roles"
        if (kind.dates is not None and date not in kind.dates) or (
            kind.weekdays is not None and date.weekday() not in kind.weekdays
        ):
            yield "days"
        if person.available is not None:
            hours = hours_on(person.available, date)
            fits = any(a <= start and start + shift.length <= b for a, b in hours or ())
            if hours is None or (hours and not fits):
                yield "available"
        if person.unavailable and self._is_unavailable(date, shift):
            yield "unavailable"
        if not (breaks or shift.breaks or kind.breaks):
            return
        is_placed = len(breaks) == len(shift.breaks) and all(
            begin in rule.starts and end - begin == rule.length
            for (begin, end), rule in zip(breaks, shift.breaks, strict=True)
        )
        overlap = any(one[1] > other[0] for one, other in pairwise(breaks))
        # Whoever has begun a shift took its breaks as they did.
        if overlap or not is_placed or not (shift.holders or _has_its_breaks(shift, breaks)):
            yield "break"

    def _is_unavailable(self, date: Date, shift: Shift) -> bool:
        hours, start = self._person.unavailable or {}, shift.start % DAY
        return hours_on(hours, date) in ([], ()) or any(
            lap * DAY + first < start + shift.length and start < lap * DAY + last
            for lap in (-1, 0, 1)
            for first, last in hours_on(hours, date + lap * _ONE_DAY) or ()
        )

    def _successions(self) -> Iterator[Breach]:
        reach = self._problem.min_rest + _LONGEST_CLOCK_CHANGE
        for number, one in enumerate(self._all):
            for other in self._all[number + 1 : number + _LONGEST_REACH]:
                days, name = (other.date - one.date).days, other.shift.kind.name
                if days > 1 and (days - 1) * DAY > one.shift.length + reach:
                    break
                if other.date < self._first:
                    continue
                if not days:
                    yield Breach("one_shift_a_day", other.date, 1, name)
                if days == 1 and name in one.shift.kind.not_next:
                    yield Breach("not_next", other.date, 1, name)
                if one.shift.kind.starts is not None and other.shift.kind.starts is not None:
                    apart = days * DAY + other.shift.start % DAY - one.shift.start % DAY
                    gained = one.shift.offsets[1] - other.shift.offsets[0]  # by the clocks' change
                    lack = self._problem.min_rest - (apart - one.shift.length + gained)
                    if lack > 0:
                        yield Breach("min_rest", other.date, Fraction(lack, HOUR), name)

    def _beyond(self, rule: str, value: Fraction | int) -> Fraction | int:
        """By how much a value misses one of the person's limits, if they have it."""
        limit: Fraction | int | None = getattr(self._person, rule)
        if limit is None:
            return 0
        return limit - value if rule.startswith("min") else value - limit

    def _totals(self) -> Iterator[Breach]:
        person, own = self._person, self._own
        for name, total in (("total_hours", _hours(own)), ("shifts", len(own))):
            for rule in (f"min_{name}", f"max_{name}"):
                yield Breach(rule, None, self._beyond(rule, total))
        weekends = weekends_of(each.date for each in own)
        yield Breach("max_weekends", None, self._beyond("max_weekends", weekends))
        counts = _counts(own)
        for name, most in (person.shifts or {}).items():
            if most:
                yield Breach("shifts", None, counts[name] - most, name)

    def _week(self, days: Sequence[Date], worked: Sequence[Assignment]) -> Iterator[Breach]:
        """A week's rules. If it had begun, only what the roster adds can be too much."""
        person, date = self._person, max(days[0], self._first)
        own = [each for each in worked if each.date >= date]
        hours = _hours(worked)
        if person.min_hours is not None and self._counts_in_full(days):
            yield Breach("min_hours", date, person.min_hours - hours)
        if person.max_hours is not None and hours > person.max_hours:
            yield Breach("max_hours", date, min(hours - person.max_hours, _hours(own)))
        for name, most in (person.weekly_shifts or {}).items():
            beyond = min(_counts(worked)[name] - most, _counts(own)[name])
            yield Breach("shifts", date, beyond, name)
        if person.same_shift:
            begun = worked[: len(worked) - len(own)]
            counts = _counts(own)
            usual = counts[begun[-1].shift.kind.name] if begun else max([0, *counts.values()])
            yield Breach("same_shift", date, len(own) - usual)
        if person.whole_weekends:
            weekend = [day for day in days if day.weekday() >= SATURDAY]
            for saturday, sunday in combinations(weekend, 2):
                is_split = (saturday in self._kinds) != (sunday in self._kinds)
                yield Breach("whole_weekends", max(saturday, date), int(is_split))

    def _counts_in_full(self, days: Sequence[Date]) -> bool:
        """Whether enough of a week is known for its least hours to hold."""
        unknown = set(range(7)) - {day.weekday() for day in days}
        return len(days) >= FULL_WEEK_DAYS or unknown <= self._problem.closed_weekdays

    def _runs(self) -> Iterator[Breach]:
        person = self._person
        for works, run in groupby(self._known, self._kinds.__contains__):
            name = "days_in_row" if works else "days_off_in_row"
            least, most = getattr(person, f"min_{name}"), getattr(person, f"max_{name}")
            if works and most is None:
                most = self._problem.max_days_in_row
            if (least, most) != (None, None):
                yield from self._run(list(run), name, least, most)
        limited = (k for k in self._problem.shifts if (k.min_in_row, k.max_in_row) != (None, None))
        kinds = {kind.name: kind for kind in limited}
        for name, run in groupby(self._known if kinds else (), lambda d: self._kinds.get(d, "")):
            if kind := kinds.get(name):
                found = self._run(list(run), "in_row", kind.min_in_row, kind.max_in_row)
                yield from (breach._replace(shift=name) for breach in found)

    def _run(
        self, days: Sequence[Date], name: str, least: int | None, most: int | None
    ) -> Iterator[Breach]:
        """A run's rules. One that ended on the eve of the roster is judged, and no earlier one."""
        is_at_an_end = days[0] == self._known[0] or days[-1] == self._known[-1]
        if least is not None and not is_at_an_end and days[-1] >= self._first - _ONE_DAY:
            yield Breach(f"min_{name}", days[0], least - len(days))
        if most is not None and (beyond := [day for day in days[most:] if day >= self._first]):
            yield Breach(f"max_{name}", beyond[0], len(beyond))


def _has_its_breaks(shift: Shift, breaks: Breaks) -> bool:
    """Whether each break of its kind is taken, in full and in time. More may be taken too.

    A shift whose own times leave no room for a break does without it.
    """
    windows = [(*_starts_of(rule, shift), rule.length) for rule in shift.kind.breaks]
    due = [(first, last, length) for first, last, length in windows if first <= last]
    return any(
        all(
            first <= start <= last and end - start >= length
            for (first, last, length), (start, end) in zip(due, taken, strict=True)
        )
        for taken in permutations(breaks, len(due))
    )


def _starts_of(rule: BreakRule, shift: Shift) -> tuple[float, float]:
    """The first and last times at which a break may start, from the start of its shift."""
    first: float
    last: float
    if rule.at is not None:
        first = last = (rule.at - shift.start) % DAY
    elif rule.after is not None:
        first, last = rule.after
    else:
        first, last = shift.length / 4, 3 * shift.length / 4 - rule.length
    return first, min(last, shift.length - rule.length)


def _hours(assignments: Iterable[Assignment]) -> Fraction:
    return Fraction(sum(each.shift.paid_seconds for each in assignments), HOUR)


def _counts(assignments: Iterable[Assignment]) -> Mapping[str, int]:
    return Counter(each.shift.kind.name for each in assignments)
