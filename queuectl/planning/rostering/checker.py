"""Rechecking a finished roster against every rule, from its dates and times alone.

It shares only the `Contracts` with the solvers, so that a fault in their model cannot hide itself.
"""

import datetime
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import groupby, pairwise, permutations, product, starmap
from typing import NamedTuple

from queuectl.model.durations import DAY, HOUR
from queuectl.model.people import Person, Request, hours_on
from queuectl.model.roster import SATURDAY, Assignment, RosterProblem
from queuectl.model.shifts import BreakRule, Breaks, Shift
from queuectl.planning.rostering.contracts import Contracts

Date = datetime.date
_ONE_DAY, _NONE = datetime.timedelta(1), Fraction(0)
_MOST_CLOCK_CHANGE = 2 * HOUR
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
    """Every breach of a rule, and every refusal of a request that has no weight.

    Overtime is among them, as hours beyond `overtime_after`.
    """
    own, contracts, roles = defaultdict(list), Contracts(problem), problem.roles
    for each in (*(problem.before.assignments if problem.before else ()), *assignments):
        own[each.person.name].append(each)
    found = [
        breach._replace(name=person.name)
        for person in problem.people
        for breach in _Line(problem, contracts, person, own[person.name]).breaches(roles)
        if breach.amount > 0
    ]
    found += [
        Breach("request", request.date, 1, request.shift, request.name)
        for request in refused(assignments, problem.requests)
        if request.weight is None
    ]
    found += _meetings(problem, own)
    crowds = Counter(
        (each.date, each.shift.kind.name, each.shift.kind.most) for each in assignments
    )
    return found + [
        Breach("max", date, count - most, name)
        for (date, name, most), count in crowds.items()
        if most is not None and count > most
    ]


def _meetings(problem: RosterProblem, own: Mapping[str, Sequence[Assignment]]) -> Iterator[Breach]:
    """One for each two days on which people are on duty together who must not be."""
    first = problem.dates[0]

    def meet(one: Assignment, other: Assignment) -> bool:
        if None in (one.shift.kind.starts, other.shift.kind.starts):
            is_untimed = one.shift.kind.starts is other.shift.kind.starts
            return is_untimed and (one.date, one.shift.kind.name) == (
                other.date,
                other.shift.kind.name,
            )
        parts = other.counted_from(first).parts
        return any(one.counted_from(first).overlaps(*part) for part in parts)

    for name, other in problem.apart:
        near = ((a, b) for a in own[name] for b in own[other] if abs((a.date - b.date).days) < 2)
        for dates in sorted({(a.date, b.date) for a, b in near if meet(a, b)}):
            if max(dates) >= first:
                yield Breach("not_with", max(dates), 1, "", f"{name} and {other}")


def refused(assignments: Iterable[Assignment], requests: Sequence[Request]) -> list[Request]:
    """The requests that the roster does not grant. One is there for each day that refuses it."""
    worked, found = defaultdict(list), list[Request]()
    for each in assignments if requests else ():
        worked[each.person.name, each.date].append(each.shift)
    for request in requests:
        days = [
            any(
                request.is_about(s, later)
                for s in worked[request.name, request.date + later * _ONE_DAY]
            )
            for later in (0, -1)
        ]
        found += [request] * (not days[0] if request.is_to_work else sum(days))
    return found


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
        contracts: Contracts,
        person: Person,
        worked: Sequence[Assignment],
    ) -> None:
        dates, self._contracts = problem.dates, contracts
        self._problem, self._person, self._first = problem, person, dates[0]
        start = problem.before.first if problem.before else dates[0]
        self._known = [*(start + n * _ONE_DAY for n in range((dates[0] - start).days)), *dates]
        self._all = sorted(worked, key=lambda each: (each.date, each.shift.start % DAY))
        self._own = [each for each in self._all if each.date >= self._first]
        self._days = {date: list(own) for date, own in groupby(self._all, lambda each: each.date)}

    def breaches(self, roles: Sequence[str]) -> Iterator[Breach]:
        """Each place where a rule could be broken. Those that are kept have no positive amount."""
        for each in self._own:
            for rule in self._broken_by(each, roles):
                yield Breach(rule, each.date, 1, each.shift.kind.name)
        for date, worked in self._days.items():
            yield from self._day(date, worked) if date >= self._first else ()
        yield from self._successions()
        yield from self._totals()
        dates = [each.date for each in self._all]
        for days in range(
            0, (self._known[-1] - (first := self._problem.week_of(self._first))).days + 1, 7
        ):
            week = first + days * _ONE_DAY
            yield from self._week(
                week, self._all[bisect_left(dates, week) : bisect_left(dates, week + 7 * _ONE_DAY)]
            )
        yield from self._weekends()
        yield from self._runs()

    def _broken_by(self, assignment: Assignment, roles: Sequence[str]) -> Iterator[str]:
        """The rules of a single shift."""
        person, (_, date, shift, breaks) = self._person, assignment
        kind, midnight = shift.kind, shift.start - shift.start % DAY
        parts = [(first - midnight, last - midnight) for first, last in shift.parts]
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
            fits = all(
                any(a <= first and last <= b for a, b in hours or ()) for first, last in parts
            )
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
        hours, midnight = self._person.unavailable or {}, shift.start - shift.start % DAY
        return hours_on(hours, date) in ([], ()) or any(
            shift.overlaps(midnight + lap * DAY + first, midnight + lap * DAY + last)
            for lap in (-1, 0, 1)
            for first, last in hours_on(hours, date + lap * _ONE_DAY) or ()
        )

    def _day(self, date: Date, worked: Sequence[Assignment]) -> Iterator[Breach]:
        """The rules on all the shifts of one date."""
        person, most = self._person, self._person.max_shifts_per_day
        yield Breach("max_shifts_per_day", date, len(worked) - (1 if most is None else most))
        if person.max_hours_per_day is not None:
            yield Breach("max_hours_per_day", date, _hours(worked) - person.max_hours_per_day)
        for one, other in pairwise(each for each in worked if each.shift.kind.starts is not None):
            name = other.shift.kind.name
            if _rest_between(one, other) < 0:
                yield Breach("one_shift_at_a_time", date, 1, name)
            yield Breach("min_rest", date, self._rest_lacking(one, other), name)

    def _rest_lacking(self, one: Assignment, other: Assignment) -> Fraction:
        least = self._problem.rest_after(one.shift.kind, on_its_date=one.date == other.date)
        lack = least - _rest_between(one, other)
        return Fraction(lack, HOUR) if lack > 0 else _NONE

    def _successions(self) -> Iterator[Breach]:
        """The rules between two dates."""
        dates, rest_after = list(self._days), self._problem.rest_after
        for number, (date, ones) in enumerate(self._days.items(), 1):
            shifts = [each.shift for each in ones]
            rested = max(s.start % DAY + s.length + rest_after(s.kind) for s in shifts)
            rested += _MOST_CLOCK_CHANGE * (self._problem.zone is not None)
            for later in dates[number : number + _LONGEST_REACH]:
                days, others = (later - date).days, self._days[later]
                is_ordered = days == 1 and any(shift.kind.not_next for shift in shifts)
                if days * DAY + others[0].shift.start % DAY >= rested and not is_ordered:
                    break
                if later >= self._first:
                    yield from self._between(ones, others)

    def _between(
        self, ones: Sequence[Assignment], others: Sequence[Assignment]
    ) -> Iterator[Breach]:
        date, is_next = others[0].date, others[0].date - ones[0].date == _ONE_DAY
        for kind in {each.shift.kind.name: each.shift.kind for each in ones}.values():
            banned = [each for each in others if is_next and each.shift.kind.name in kind.not_next]
            yield from (Breach("not_next", date, 1, each.shift.kind.name) for each in banned[:1])
        timed = (
            [each for each in own if each.shift.kind.starts is not None] for own in (ones, others)
        )
        pairs, name = list(product(*timed)), others[0].shift.kind.name
        if any(_rest_between(*pair) < 0 for pair in pairs):
            yield Breach("one_shift_at_a_time", date, 1, name)
        if lack := max(starmap(self._rest_lacking, pairs), default=0):
            yield Breach("min_rest", date, lack, name)

    def _totals(self) -> Iterator[Breach]:
        """If some of the days before count too, only what the roster adds can be too much."""
        person, since = self._person, self._problem.totals_from or self._first
        counted = [each for each in self._all if each.date >= since]
        before = counted[: len(counted) - len(self._own)]
        for name, amount in (("total_hours", _hours), ("shifts", len)):
            if (least := self._contracts.total(person, f"min_{name}")) is not None:
                yield Breach(f"min_{name}", None, least - amount(counted))
            if (most := self._contracts.total(person, f"max_{name}")) is not None:
                yield Breach(f"max_{name}", None, amount(counted) - max(most, amount(before)))
        if person.max_weekends is not None:
            now, then = (weekends_of(each.date for each in own) for own in (counted, before))
            yield Breach("max_weekends", None, now - max(person.max_weekends, then))
        for name, count in (person.shifts or {}).items():
            if count:
                beyond = _counts(counted)[name] - max(count, _counts(before)[name])
                yield Breach("shifts", None, beyond, name)

    def _week(self, week: Date, worked: Sequence[Assignment]) -> Iterator[Breach]:
        """A week's rules. If it had begun, only what the roster adds can be too much."""
        person, date = self._person, max(week, self._first)
        own = [each for each in worked if each.date >= date]
        if (least := self._contracts.weekly(person, "min_hours", week)) is not None:
            yield Breach("min_hours", date, least - _hours(worked))
        for rule in ("max_hours", "overtime_after"):
            if (most := self._contracts.weekly(person, rule, week)) is not None:
                yield Breach(rule, date, min(_hours(worked) - most, _hours(own)))
        if person.max_shifts_per_week is not None:
            beyond = min(len(worked) - person.max_shifts_per_week, len(own))
            yield Breach("max_shifts_per_week", date, beyond)
        for name, count in (person.weekly_shifts or {}).items():
            beyond = min(_counts(worked)[name] - count, _counts(own)[name])
            yield Breach("shifts", date, beyond, name)
        if person.same_shift:
            days = {e.date: tuple(sorted(_counts(self._days[e.date]).items())) for e in worked}
            begun = [kinds for day, kinds in days.items() if day < date]
            counts = Counter(kinds for day, kinds in days.items() if day >= date)
            usual = counts[begun[-1]] if begun else max([0, *counts.values()])
            yield Breach("same_shift", date, counts.total() - usual)

    def _weekends(self) -> Iterator[Breach]:
        for saturday, sunday in pairwise(self._known) if self._person.whole_weekends else ():
            if saturday.weekday() == SATURDAY and sunday >= self._first:
                is_split = (saturday in self._days) != (sunday in self._days)
                yield Breach("whole_weekends", max(saturday, self._first), int(is_split))

    def _runs(self) -> Iterator[Breach]:
        person, worked = self._person, self._days.keys()
        most = (
            self._problem.max_days_in_row
            if person.max_days_in_row is None
            else person.max_days_in_row
        )
        yield from self._runs_of(worked, "days_in_row", person.min_days_in_row, most)
        if (person.min_days_off_in_row, person.max_days_off_in_row) != (None, None):
            off = set(self._known) - worked
            yield from self._runs_of(off, "days_off_in_row", person.min_days_off_in_row, None)
            off -= self._contracts.days_away(person)
            yield from self._runs_of(off, "days_off_in_row", None, person.max_days_off_in_row)
        for kind in self._problem.kinds_with_runs:
            dates = {each.date for each in self._all if each.shift.kind.name == kind.name}
            found = self._runs_of(dates, "in_row", kind.min_in_row, kind.max_in_row)
            yield from (breach._replace(shift=kind.name) for breach in found)

    def _runs_of(
        self, dates: Collection[Date], name: str, least: int | None, most: int | None
    ) -> Iterator[Breach]:
        for is_inside, run in groupby(self._known, dates.__contains__):
            yield from self._run(list(run), name, least, most) if is_inside else ()

    def _run(
        self, days: Sequence[Date], name: str, least: int | None, most: int | None
    ) -> Iterator[Breach]:
        """A run's rules. One that ended on the eve of the roster is judged, and no earlier one."""
        is_at_an_end = days[0] == self._known[0] or days[-1] == self._known[-1]
        if least is not None and not is_at_an_end and days[-1] >= self._first - _ONE_DAY:
            yield Breach(f"min_{name}", days[0], least - len(days))
        if most is not None and (beyond := [day for day in days[most:] if day >= self._first]):
            yield Breach(f"max_{name}", beyond[0], len(beyond))


def _rest_between(one: Assignment, other: Assignment) -> int:
    """The seconds from one's end to the other's start, which are negative if they overlap."""
    apart = (other.date - one.date).days * DAY + other.shift.start % DAY - one.shift.start % DAY
    gained = one.shift.offsets[1] - other.shift.offsets[0]  # by the clocks' change
    return apart - one.shift.length + gained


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
