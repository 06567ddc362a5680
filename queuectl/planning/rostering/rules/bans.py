"""The options that someone may not take, whatever they do on the roster's other days."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

import numpy as np

from queuectl.model.arrays import Counts, Flags, Floats
from queuectl.model.durations import DAY, HOUR
from queuectl.model.people import Hours, Person, Request, hours_on
from queuectl.model.roster import SATURDAY
from queuectl.model.shifts import Shift, ShiftKind, Window
from queuectl.planning.rostering.problem import NumberedProblem
from queuectl.planning.rostering.rules.forms import (
    ONE_SHIFT_AT_A_TIME,
    Ban,
    Price,
    StatedRule,
    not_next_rule,
    rule_of,
)

_WORDS = {
    "shifts": "the shifts allowed",
    "available": "the times available",
    "unavailable": "the times unavailable",
    "roles": "the roles allowed",
}


class Bans:
    """Those of one problem."""

    def __init__(self, problem: NumberedProblem) -> None:
        self._problem, shifts = problem, problem.shifts
        self._works = problem.kinds >= 0
        self._kinds = {shift.kind.name: shift.kind for shift in shifts}
        self._days = np.array([shift.day for shift in shifts])
        self._is_timed = np.array([shift.kind.starts is not None for shift in shifts], bool)
        self._roles = np.array([shift.role for shift in shifts], object)
        parts = [(n, *part) for n, shift in enumerate(shifts) for part in shift.parts]
        self._part_shifts, self._part_starts, self._part_ends = np.array(parts).T
        starts = np.where(self._is_timed, [shift.real_start for shift in shifts], np.inf)
        self._real_starts: Floats = problem.of_members(starts, np.inf).min(axis=1)  # of the options

    def bans(self, person: Person) -> Iterator[Ban]:
        """All of someone's. What began before `--as-of` stays, whatever rule it breaks."""
        fixed = self._fixed_options(person)
        for ban in (*self._of_shifts(person), *self._of_days(person), *self._of_the_past(person)):
            is_lifted = len(fixed) and ban.price is None
            yield ban._replace(options=np.setdiff1d(ban.options, fixed)) if is_lifted else ban
        yield from self._of_other_people(person)

    def _price(self, rule: StatedRule, units: Fraction | int = 1) -> Price:
        price = self._problem.soft.get(rule.name)
        return None if price is None else price * units

    def _is_named(self, *names: str) -> Flags:
        """Which shifts are of these kinds."""
        is_named = np.zeros(len(self._days), bool)
        for name in names:
            is_named |= self._problem.kind_names == name
        return is_named

    def _rest_rule(self, kind: ShiftKind) -> StatedRule:
        if kind.min_rest is None:
            return StatedRule(
                "min_rest", "", f"--min-rest {self._problem.asked.min_rest / HOUR:g}h", ""
            )
        words = f"min_rest {kind.min_rest / HOUR:g}h of {kind.name}"
        return StatedRule("min_rest", "", words, kind.place)

    def _each_shift(self, rule: StatedRule, is_banned: Flags) -> Iterator[Ban]:
        """An option pays for each of its shifts that is banned."""
        for column in self._problem.of_members(is_banned, False).T:
            yield Ban(rule, self._price(rule), np.flatnonzero(column))

    def _beyond(self, rule: StatedRule, amounts: np.ndarray, unit: int = 1) -> Iterator[Ban]:
        """The options that have a positive amount, each at the price of that."""
        for amount in np.unique(amounts[amounts > 0]).tolist():
            price = self._price(rule, Fraction(round(amount), unit))
            yield Ban(rule, price, np.flatnonzero(amounts == amount))

    def _of_shifts(self, person: Person) -> Iterator[Ban]:
        problem, banned = self._problem, {}
        if person.shifts is not None:
            allowed = (name for name, most in person.shifts.items() if most != 0)
            banned["shifts"] = ~self._is_named(*allowed)
        if person.not_shifts:
            banned["not_shifts"] = self._is_named(*person.not_shifts)
        if person.available is not None:
            banned["available"] = self._lies_outside(person.available)
        if person.unavailable is not None:
            banned["unavailable"] = self._touches(person.unavailable)
        if needed := set(problem.roles) - {""}:
            own = {role if role in needed else "" for role in person.roles or [""]}
            banned["roles"] = ~np.isin(self._roles, list(own))
        for name, is_banned in banned.items():
            rule = StatedRule(name, person.name, _WORDS.get(name, name), person.place)
            yield from self._each_shift(rule, is_banned)
        if "roles" in problem.soft and person.roles and set(person.roles) <= needed:
            # At a price they may take another role, but they never work in none.
            rule = StatedRule("", person.name, _WORDS["roles"], person.place)
            yield from self._each_shift(rule, self._roles == "")

    def _lies_outside(self, hours: Hours) -> Flags:
        problem, days = self._problem, self._days[self._part_shifts]
        starts, ends = self._part_starts - days * DAY, self._part_ends - days * DAY
        fits, firsts = np.zeros(len(days), bool), days.searchsorted(range(problem.days + 1))
        for day, own in enumerate(map(slice, firsts, firsts[1:])):
            windows = hours_on(hours, problem.date(day))
            for first, last in () if windows is None else windows or [Window(0, 2 * DAY)]:
                fits[own] |= (first <= starts[own]) & (ends[own] <= last)
        return np.bincount(self._part_shifts, ~fits) > 0

    def _touches(self, hours: Hours) -> Flags:
        """A whole day bans the shifts that start on it, and hours ban those that overlap them."""
        problem, touches = self._problem, np.zeros(len(self._days), bool)
        for day in range(-1, problem.days + 1):
            windows = hours_on(hours, problem.date(day))
            if windows is not None and not windows:
                touches |= self._days == day
            for first, last in windows or ():
                starts, ends = self._part_starts - day * DAY, self._part_ends - day * DAY
                touches[self._part_shifts[(starts < last) & (ends > first)]] = True
        return touches

    def _of_days(self, person: Person) -> Iterator[Ban]:
        problem = self._problem
        for request in problem.requests_by_name[person.name]:
            if request.weight is None:
                rule = StatedRule("", person.name, _request_words(request), request.place)
                yield Ban(rule, None, problem.refusing(request))
        if person.max_hours_per_day is not None:
            beyond = problem.paid_seconds - round(person.max_hours_per_day * HOUR)
            yield from self._beyond(rule_of(person, "max_hours_per_day"), beyond, HOUR)
        most = 1 if person.max_shifts_per_day is None else person.max_shifts_per_day
        if most < problem.members.shape[1]:
            beyond = problem.total(np.ones(len(self._days), np.intp)) - most
            yield from self._beyond(rule_of(person, "max_shifts_per_day"), beyond)
        yield from self._short_pauses

    @cached_property
    def _short_pauses(self) -> list[Ban]:
        """The workdays that leave too little rest between their own shifts."""
        problem, lacks = self._problem, dict[StatedRule, Counts]()
        for option in (n for n, workday in enumerate(problem.workdays) if len(workday) > 1):
            timed = [shift for shift in problem.shifts_of(option) if shift.kind.starts is not None]
            for one, other in pairwise(timed):
                rested = one.real_end + problem.asked.rest_after(one.kind, on_its_date=True)
                if (rule := self._rest_rule(one.kind)) not in lacks:
                    lacks[rule] = np.zeros(len(self._works), np.intp)
                lacks[rule][option] += max(rested - other.real_start, 0)
        return [ban for rule, own in lacks.items() for ban in self._beyond(rule, own, HOUR)]

    def _begun_week(self, person: Person) -> list[Sequence[Shift]]:
        """The days that were worked in the roster's first week, before its first day."""
        problem = self._problem
        first = problem.day(problem.asked.week_of(problem.first))
        return [day for day in problem.past_of(person)[-7:] if day and day[0].day >= first]

    def _of_the_past(self, person: Person) -> Iterator[Ban]:
        problem, past = self._problem, self._problem.past_of(person)
        if not past:
            return
        first, eve = problem.workdays_on(0), past[-1]
        for kind in {shift.kind.name: shift.kind for shift in eve}.values():
            rule, counts = (
                _after(not_next_rule(kind), person),
                problem.total(self._is_named(*kind.not_next)),
            )
            yield Ban(rule, self._price(rule), first[counts[first] > 0])
        for day in filter(None, ([shift for shift in day if shift.kind.starts] for day in past)):
            last = max(day, key=lambda shift: shift.real_end + problem.asked.rest_after(shift.kind))
            lacks = last.real_end + problem.asked.rest_after(last.kind) - self._real_starts
            yield from self._beyond(_after(self._rest_rule(last.kind), person), lacks, HOUR)
            overlaps = max(shift.real_end for shift in day) - self._real_starts
            yield from self._beyond(_after(ONE_SHIFT_AT_A_TIME, person), overlaps)
        if person.whole_weekends and problem.first.weekday() > SATURDAY:
            rule = _after(rule_of(person, "whole_weekends"), person)
            yield Ban(rule, self._price(rule), np.array([problem.off(0)]) if eve else first)
        if person.same_shift and (begun := self._begun_week(person)):
            rule, usual = _after(rule_of(person, "same_shift"), person), _kinds_of(begun[-1])
            week = range(problem.day_starts[problem.weeks[0].stop])
            others = [n for n in week if _kinds_of(problem.shifts_of(n)) != usual]
            yield Ban(rule, self._price(rule), np.array(others, np.intp))
        yield from self._of_nights_of_others(person)

    def _of_nights_of_others(self, person: Person) -> Iterator[Ban]:
        """Someone who must stay apart from this person may still be at work on the first day."""
        problem = self._problem
        for pair, place in problem.asked.apart.items():
            for other in (p for p in problem.people if {p.name, person.name} == set(pair)):
                eve = [shift for shift in problem.past_of(other)[-1] if shift.kind.starts]
                meeting = [
                    option
                    for option in problem.workdays_on(0).tolist()
                    for own in [problem.shifts_of(option)]
                    if any(s.overlaps(*part) for s in own for old in eve for part in old.parts)
                ]
                rule = _after(StatedRule("not_with", "", f"not_with {other.name}", place), person)
                yield Ban(rule, self._price(rule), np.array(meeting, np.intp))

    def _fixed_options(self, person: Person) -> list[int]:
        """With `--as-of`, the options that are just what someone has begun."""
        problem = self._problem
        if problem.asked.as_of is None or not problem.asked.begun:
            return []
        options = problem.workdays_on(0).tolist()
        return [n for n in options if all(person.name in s.holders for s in problem.shifts_of(n))]

    def _of_other_people(self, person: Person) -> Iterator[Ban]:
        """Each group has its own copies. Whoever is at work can only go on from where they are."""
        problem, asked = self._problem, self._problem.asked
        if len(problem.groups) > 1:
            own = problem.group_of(person)
            rule = StatedRule("", person.name, "the shifts of other people", "")
            yield from self._each_shift(rule, np.array([s.group != own for s in problem.shifts]))
        if not (asked.begun or asked.as_of):
            return
        begun = [each for each in asked.begun if each.person.name == person.name]

        def settled(shift: Shift) -> tuple[int, str]:
            """With `--as-of`, its role stays too."""
            return shift.start, shift.role if asked.as_of and shift.role in problem.roles else ""

        starts = sorted(settled(each.shift) for each in begun)

        def is_open(shifts: Sequence[Shift]) -> bool:
            held = [settled(shift) for shift in shifts if person.name in shift.holders]
            others = [shift for shift in shifts if person.name not in shift.holders]
            is_too_late = (begun or asked.as_of) and any(s.start < asked.now for s in others)
            return held == starts and not (is_too_late or any(s.holders for s in others))

        options = problem.options_on(0) if asked.as_of else problem.workdays_on(0)
        closed = [option for option in options.tolist() if not is_open(problem.shifts_of(option))]
        rule = StatedRule("", person.name, "the shifts that have begun", "")
        yield Ban(rule, None, np.array(closed, np.intp))


def _kinds_of(shifts: Sequence[Shift]) -> list[str]:
    return sorted(shift.kind.name for shift in shifts)


def _after(rule: StatedRule, person: Person) -> StatedRule:
    return rule._replace(person=person.name, words=f"{rule.words} after the roster before")


def _request_words(request: Request) -> str:
    if request.is_to_work:
        return "the shifts to work" if request.shift else "the days to work"
    return "the shifts off" if request.shift else "the days off"
