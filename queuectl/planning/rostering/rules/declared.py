"""Every rule of a person or a shift, as forms. A new rule is added here and in the checker.

What was worked before the first day shortens a run or a week's limit, or bans some first options.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, cached_property
from itertools import pairwise, takewhile

import numpy as np

from queuectl.model.arrays import Counts, Flags
from queuectl.model.durations import DAY, HOUR
from queuectl.model.people import Hours, Person, Request, hours_on
from queuectl.model.roster import FULL_WEEK_DAYS, SATURDAY
from queuectl.model.shifts import Shift, ShiftKind, Window
from queuectl.planning.rostering.problem import NumberedProblem
from queuectl.planning.rostering.rules.forms import (
    Ban,
    Clash,
    Form,
    Limit,
    OneKind,
    Price,
    Run,
    StatedRule,
    Weekends,
)

_MOST_CLOCK_CHANGE = 2 * HOUR
_BAN_WORDS = {
    "shifts": "the shifts allowed",
    "available": "the times available",
    "unavailable": "the times unavailable",
    "roles": "the roles allowed",
}


class Declarations:
    """The rules of one problem: those that are `shared` by everyone, and each person's own."""

    def __init__(self, problem: NumberedProblem) -> None:
        self._problem, shifts = problem, problem.shifts
        self._works = problem.kinds >= 0
        self._kinds = {shift.kind.name: shift.kind for shift in shifts}
        self._starts = np.array([shift.start for shift in shifts])
        self._ends = np.array([shift.end for shift in shifts])
        self._real_starts = np.array([shift.real_start for shift in shifts])
        self._real_ends = np.array([shift.real_end for shift in shifts])
        self._is_timed = np.array([shift.kind.starts is not None for shift in shifts], bool)
        self._roles = np.array([shift.role for shift in shifts], object)
        # Everyone's forms share these arrays, of which a long roster has many.
        self._step = int(np.gcd.reduce(problem.paid_seconds))
        self._paid_time = cache(lambda unit: problem.paid_seconds // unit)
        self._count_of = cache(lambda *names: self._of_kind(*names).astype(np.intp))
        self._rest = StatedRule("min_rest", "", f"--min-rest {problem.min_rest / HOUR:g}h", "")

    @cached_property
    def shared(self) -> list[Form]:
        """The forms that are the same for everyone."""
        return [*self._forbidden_successions(), *self._short_rests()]

    def bans(self, person: Person) -> Iterator[Ban]:
        """The options that someone may not take, whatever they do on other days."""
        problem = self._problem
        for name, is_banned in self._banned_shifts(person):
            rule = StatedRule(name, person.name, _BAN_WORDS.get(name, name), person.place)
            yield Ban(rule, self._price(rule), np.flatnonzero(is_banned))
        if (
            "roles" in problem.soft
            and person.roles
            and set(person.roles) <= set(problem.roles) - {""}
        ):
            # At a price they may take another role, but they never work in none.
            rule = StatedRule("", person.name, _BAN_WORDS["roles"], person.place)
            yield Ban(rule, None, np.flatnonzero(self._roles == ""))
        for request in problem.requests_by_name[person.name]:
            if request.weight is None:
                rule = StatedRule("", person.name, _request_words(request), request.place)
                yield Ban(rule, None, problem.refusing(request))
        yield from self._bans_of_begun_shifts(person)
        yield from self._bans_from_the_past(person)

    def forms(self, person: Person) -> Iterator[Form]:
        """Someone's other rules. The limits come in order of how tightly they tend to bind."""
        yield from self._limits(person)
        yield from self._runs(person)
        yield from self._weekends(person)
        weeks = self._problem.weeks[bool(self._begun_week(person)) :]
        if person.same_shift and len(self._kinds) > 1:
            rule = _rule_of(person, "same_shift")
            yield OneKind(rule, self._price(rule), tuple(weeks), self._problem.kinds)

    def _price(self, rule: StatedRule, units: Fraction | int = 1) -> Price:
        price = self._problem.soft.get(rule.name)
        return None if price is None else price * units

    def _of_kind(self, *names: str) -> Flags:
        is_named = np.zeros(len(self._works), bool)
        for name in names:
            is_named[: len(self._starts)] |= self._problem.kind_names == name
        return is_named

    def _banned_shifts(self, person: Person) -> Iterator[tuple[str, Flags]]:
        if person.shifts is not None:
            allowed = (name for name, most in person.shifts.items() if most != 0)
            yield "shifts", self._works & ~self._of_kind(*allowed)
        if person.not_shifts:
            yield "not_shifts", self._of_kind(*person.not_shifts)
        if person.available is not None:
            yield "available", ~self._lies_within(person.available)
        if person.unavailable is not None:
            yield "unavailable", self._touches(person.unavailable)
        if needed := set(self._problem.roles) - {""}:
            own = {role if role in needed else "" for role in person.roles or [""]}
            yield "roles", ~np.isin(self._roles, list(own))

    def _lies_within(self, hours: Hours) -> Flags:
        problem, fits = self._problem, np.zeros(len(self._starts), bool)
        for day in range(problem.days):
            own, windows = problem.shifts_on(day), hours_on(hours, problem.date(day))
            starts, ends = self._starts[own] - day * DAY, self._ends[own] - day * DAY
            for first, last in () if windows is None else windows or [Window(0, 2 * DAY)]:
                fits[own] |= (first <= starts) & (ends <= last)
        return fits

    def _touches(self, hours: Hours) -> Flags:
        """A whole day bans the shifts that start on it, and hours ban those that overlap them."""
        problem, touches = self._problem, np.zeros(len(self._starts), bool)
        for day in range(-1, problem.days + 1):
            windows = hours_on(hours, problem.date(day))
            if windows is not None and not windows:
                touches |= problem.option_days[: len(touches)] == day
            for first, last in windows or ():
                touches |= (self._starts < day * DAY + last) & (self._ends > day * DAY + first)
        return touches

    def _begun_week(self, person: Person) -> list[Shift]:
        """The shifts that were worked in the roster's first week, before its first day."""
        monday = -self._problem.first.weekday()
        return [each for each in self._problem.past_of(person)[-7:] if each and each.day >= monday]

    @cached_property
    def _begun(self) -> dict[int, frozenset[str]]:
        shifts = self._problem.shifts
        return {n: shifts[n].holders for n in self._problem.shifts_on(0) if shifts[n].holders}

    def _bans_of_begun_shifts(self, person: Person) -> Iterator[Ban]:
        """Someone who is at work can only go on from where they are, and nobody else can."""
        if self._begun:
            own = [n for n, holders in self._begun.items() if person.name in holders]
            others = np.setdiff1d(self._problem.shifts_on(0), own) if own else list(self._begun)
            rule = StatedRule("", person.name, "the shifts that have begun", "")
            yield Ban(rule, None, np.asarray(others))

    def _bans_from_the_past(self, person: Person) -> Iterator[Ban]:
        problem, past = self._problem, self._problem.past_of(person)
        if not past:
            return
        first = problem.shifts_on(0)
        if eve := past[-1]:
            rule = _after(_not_next_rule(eve.kind), person)
            yield Ban(rule, self._price(rule), first[self._of_kind(*eve.kind.not_next)[first]])
        rule = _after(self._rest, person)
        starts, ends = self._real_starts, (s.real_end for s in past if s and s.kind.starts)
        for rested in (end + problem.min_rest for end in ends):
            for start in np.unique(starts[self._is_timed & (starts < rested)]).tolist():
                options = np.flatnonzero(self._is_timed & (starts == start))
                yield Ban(rule, self._price(rule, Fraction(rested - start, HOUR)), options)
        if person.whole_weekends and problem.first.weekday() > SATURDAY:
            rule = _after(_rule_of(person, "whole_weekends"), person)
            yield Ban(rule, self._price(rule), np.array([problem.off(0)]) if eve else first)
        if person.same_shift and (begun := self._begun_week(person)):
            rule = _after(_rule_of(person, "same_shift"), person)
            is_other = self._works & ~self._of_kind(begun[-1].kind.name)
            options = np.flatnonzero(is_other & (problem.option_days < problem.weeks[0].stop))
            yield Ban(rule, self._price(rule), options)

    def _limits(self, person: Person) -> Iterator[Limit]:
        problem, begun = self._problem, self._begun_week(person)
        whole, ones = range(problem.days), self._count_of(*self._kinds)
        known = len(problem.past_of(person))
        for week in problem.weeks:
            done = 0 if week.start else sum(each.paid_seconds for each in begun)
            if person.min_hours and self._has_least_hours(week, known):
                yield from self._hours(person, "min_hours", week, done)
            yield from self._hours(person, "max_hours", week, done)
        yield from self._hours(person, "min_total_hours", whole)
        yield from self._hours(person, "max_total_hours", whole)
        for name in ("min_shifts", "max_shifts"):
            if (count := getattr(person, name)) is not None:
                yield from self._limit(_rule_of(person, name), whole, ones, count)
        for name, most in (person.shifts or {}).items():
            if most:
                rule = StatedRule("shifts", person.name, f"shifts {name}={most}", person.place)
                yield from self._limit(rule, whole, self._count_of(name), most)
        for name, most in (person.weekly_shifts or {}).items():
            rule = StatedRule("shifts", person.name, f"shifts {name}={most}/week", person.place)
            amounts, done = self._count_of(name), sum(s.kind.name == name for s in begun)
            for week in problem.weeks:
                yield from self._limit(rule, week, amounts, most - (0 if week.start else done))

    def _has_least_hours(self, week: range, days_before: int) -> bool:
        """Whether enough of a week is known, with so many days before the roster."""
        problem = self._problem
        monday = week.start - problem.date(week.start).weekday()
        unknown = {n for n in range(7) if not -days_before <= monday + n < problem.days}
        return 7 - len(unknown) >= FULL_WEEK_DAYS or unknown <= problem.closed_weekdays

    def _hours(self, person: Person, name: str, days: range, done: int = 0) -> Iterator[Limit]:
        """A limit on hours, counted in the longest unit that it and every shift are made of."""
        if (hours := getattr(person, name)) is not None:
            rule, left = _rule_of(person, name), round(hours * HOUR) - done
            amounts = self._paid_time(unit := math.gcd(self._step, left) or 1)
            yield from self._limit(rule, days, amounts, left // unit, Fraction(unit, HOUR))

    def _limit(
        self, rule: StatedRule, days: range, amounts: Counts, value: int, unit: Fraction | int = 1
    ) -> Iterator[Limit]:
        """A least or a most, as the rule's name says, unless every line keeps it."""
        price = self._price(rule, unit)
        if rule.asks_for_work and value > 0:
            yield Limit(rule, price, days, amounts, least=value)
        elif not rule.asks_for_work and value < len(days) * amounts.max():
            yield Limit(rule, price, days, amounts, most=max(value, 0))

    def _runs(self, person: Person) -> Iterator[Run]:
        for end in ("min", "max"):
            for name, works in ((f"{end}_days_in_row", True), (f"{end}_days_off_in_row", False)):
                rule, length = _rule_of(person, name), getattr(person, name)
                if length is None and name == "max_days_in_row":
                    length = self._problem.max_days_in_row
                    rule = StatedRule(name, person.name, f"--max-days-in-row {length}", "")
                if length is not None:
                    was_inside = [bool(each) == works for each in self._problem.past_of(person)]
                    yield from self._run(rule, self._works == works, length, was_inside)
            for kind in self._kinds.values():
                if (length := getattr(kind, name := f"{end}_in_row")) is not None:
                    past = self._problem.past_of(person)
                    was_inside = [bool(each and each.kind.name == kind.name) for each in past]
                    rule = StatedRule(name, "", f"{name} {length} of {kind.name}", kind.place)
                    yield from self._run(rule, self._of_kind(kind.name), length, was_inside)

    def _run(
        self, rule: StatedRule, inside: Flags, length: int, was_inside: Sequence[bool]
    ) -> Iterator[Run]:
        """A run that touches the first known day counts as long enough already."""
        so_far = sum(takewhile(bool, reversed(was_inside)))
        is_least = rule.name.startswith("min")
        if is_least and so_far == len(was_inside):
            so_far = length
        if length > 1 if is_least else length < so_far + self._problem.days:
            yield Run(rule, self._price(rule), inside, length, is_least, min(so_far, length))

    def _weekends(self, person: Person) -> Iterator[Form]:
        problem, most = self._problem, person.max_weekends
        if most is not None and most < len(problem.weekends):
            rule, weekends = _rule_of(person, "max_weekends"), tuple(map(tuple, problem.weekends))
            yield Weekends(rule, self._price(rule), weekends, self._works, most)
        for days in problem.weekends if person.whole_weekends else ():
            for saturday, sunday in pairwise(days):
                rule, off = _rule_of(person, "whole_weekends"), problem.off(0) + np.array(days)
                yield Clash(rule, self._price(rule), sunday, problem.shifts_on(saturday), off[1:])
                yield Clash(rule, self._price(rule), sunday, off[:1], problem.shifts_on(sunday))

    def _forbidden_successions(self) -> Iterator[Clash]:
        problem = self._problem
        for day in range(1, problem.days):
            before, today = problem.shifts_on(day - 1), problem.shifts_on(day)
            for kind in {id(k := problem.shifts[n].kind): k for n in before}.values():
                later = today[np.isin(problem.kind_names[today], list(kind.not_next))]
                if len(later):
                    rule, earlier = _not_next_rule(kind), problem.kind_names[before] == kind.name
                    yield Clash(rule, self._price(rule), day, before[earlier], later)

    def _short_rests(self) -> Iterator[Clash | Limit]:
        problem, rested = self._problem, self._real_ends + self._problem.min_rest
        timed = [(own := problem.shifts_on(d))[self._is_timed[own]] for d in range(problem.days)]
        is_soft = self._price(self._rest) is not None
        for day, today in enumerate(timed):
            # On the clock, a rest may end later than its hours say.
            reach = int(self._ends[today].max(initial=0)) + problem.min_rest + _MOST_CLOCK_CHANGE
            for other in range(day + 1, min(reach // DAY + 1, problem.days)):
                starts = self._real_starts[timed[other]]
                for time, seconds in _too_soon(rested[today], starts, is_soft=is_soft):
                    earlier, later = today[rested[today] >= time], timed[other][starts < time]
                    price = self._price(self._rest, Fraction(seconds, HOUR))
                    if other == day + 1:
                        yield Clash(self._rest, price, other, earlier, later)
                    else:
                        amounts = np.bincount(np.append(earlier, later), minlength=len(self._works))
                        yield Limit(self._rest, price, range(day, other + 1), amounts, most=1)


def _too_soon(rested: Counts, starts: Counts, *, is_soft: bool) -> Iterator[tuple[int, int]]:
    """Each time before which some shifts start and by which others are not yet rested.

    With it come the seconds since the time before. So the seconds of all the times that a pair of
    shifts straddles add up to the rest that it lacks. A hard rule needs only a few of the times.
    """
    times = np.unique(np.append(rested, starts)).tolist()
    for before, time in pairwise(times):
        if is_soft and starts.min(initial=time) < time <= rested.max():
            yield time, time - before
    count = 0
    for time in () if is_soft else np.unique(rested).tolist():
        if (sooner := int((starts < time).sum())) > count:
            count = sooner
            yield time, 0


def _rule_of(person: Person, name: str) -> StatedRule:
    value = getattr(person, name)
    is_figure = isinstance(value, int | Fraction) and not isinstance(value, bool)
    words = f"{name} {float(value):g}" if is_figure else name
    return StatedRule(name, person.name, words, person.place)


def _not_next_rule(kind: ShiftKind) -> StatedRule:
    return StatedRule("not_next", "", f"not_next of {kind.name}", kind.place)


def _after(rule: StatedRule, person: Person) -> StatedRule:
    return rule._replace(person=person.name, words=f"{rule.words} after the roster before")


def _request_words(request: Request) -> str:
    if request.is_to_work:
        return "the shifts to work" if request.shift else "the days to work"
    return "the shifts off" if request.shift else "the days off"
