"""The rules that tie a person's days to one another, as forms. `bans` has those of a single day.

A new rule is added in one of the two, and in the checker. What was worked before the first day
shortens a run or a limit.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, cached_property
from itertools import pairwise, takewhile

import numpy as np

from queuectl.model.arrays import Counts, Flags, Floats
from queuectl.model.durations import DAY, HOUR
from queuectl.model.people import Person
from queuectl.model.roster import SATURDAY
from queuectl.model.shifts import Shift
from queuectl.planning.rostering.contracts import Contracts
from queuectl.planning.rostering.problem import NumberedProblem
from queuectl.planning.rostering.rules.bans import Bans
from queuectl.planning.rostering.rules.forms import (
    ONE_SHIFT_AT_A_TIME,
    Clash,
    Form,
    Limit,
    OneKind,
    Run,
    StatedRule,
    Weekends,
    not_next_rule,
    rule_of,
)

_MOST_CLOCK_CHANGE = 2 * HOUR


class Declarations(Bans):
    """The rules of one problem: those that are `shared` by everyone, and each person's own."""

    def __init__(self, problem: NumberedProblem) -> None:
        super().__init__(problem)
        self._contracts = Contracts(problem.asked)
        # Everyone's forms share these arrays, of which a long roster has many.
        self._step = int(np.gcd.reduce(problem.paid_seconds))
        self._paid_time = cache(lambda unit: problem.paid_seconds // unit)
        self._count_of = cache(lambda *names: problem.total(self._is_named(*names)))
        self._days_that = cache(lambda works: self._works == works)

    @cached_property
    def shared(self) -> list[Form]:
        """The forms that are the same for everyone."""
        shifts, rest_after = self._problem.shifts, self._problem.asked.rest_after
        ends = [shift.real_end for shift in shifts]
        rested = [shift.real_end + rest_after(shift.kind) for shift in shifts]
        return [
            *self._forbidden_successions(),
            *self._free_until(rested, [self._rest_rule(shift.kind) for shift in shifts]),
            *self._free_until(ends, [ONE_SHIFT_AT_A_TIME] * len(shifts)),
        ]

    def forms(self, person: Person) -> Iterator[Form]:
        """Someone's other rules. The limits come in order of how tightly they tend to bind."""
        yield from self._weekly_hours(person)
        yield from self._totals(person)
        yield from self._weekly_shifts(person)
        yield from self._runs(person)
        yield from self._weekends(person)
        if person.same_shift and self._problem.kinds.max() > 0:
            rule = rule_of(person, "same_shift")
            weeks = self._problem.weeks[bool(self._begun_week(person)) :]
            yield OneKind(rule, self._price(rule), tuple(weeks), self._problem.kinds)

    def _weekly_hours(self, person: Person) -> Iterator[Limit]:
        problem, begun = self._problem, self._begun_week(person)
        names = ("min_hours", "max_hours", "overtime_after")
        rules = [rule_of(person, name) for name in names if getattr(person, name) is not None]
        for week in problem.weeks:
            first = problem.asked.week_of(problem.date(week.start))
            done = [] if week.start else [shift for day in begun for shift in day]
            for rule in rules:
                hours = self._contracts.weekly(person, rule.name, first)
                yield from self._hours(person, rule, week, hours, done)

    def _totals(self, person: Person) -> Iterator[Limit]:
        whole, done = range(self._problem.days), self._counted_before(person)
        for name in ("min_total_hours", "max_total_hours"):
            hours = self._contracts.total(person, name)
            yield from self._hours(person, rule_of(person, name), whole, hours, done)
        for name in ("min_shifts", "max_shifts"):
            if (count := self._contracts.total(person, name)) is not None:
                rule, ones = rule_of(person, name), self._count_of(*self._kinds)
                yield from self._limit(person, rule, whole, ones, int(count) - len(done))
        for name, most in (person.shifts or {}).items():
            if most:
                rule = StatedRule("shifts", person.name, f"shifts {name}={most}", person.place)
                left = most - sum(shift.kind.name == name for shift in done)
                yield from self._limit(person, rule, whole, self._count_of(name), left)

    def _counted_before(self, person: Person) -> list[Shift]:
        """The shifts before the first day that count in the roster's totals."""
        problem = self._problem
        first = problem.day(problem.asked.totals_from or problem.first)
        return [shift for day in problem.past_of(person) for shift in day if shift.day >= first]

    def _weekly_shifts(self, person: Person) -> Iterator[Limit]:
        begun = [shift.kind.name for day in self._begun_week(person) for shift in day]
        limits = [
            (
                StatedRule("shifts", person.name, f"shifts {name}={most}/week", person.place),
                most,
                [name],
            )
            for name, most in (person.weekly_shifts or {}).items()
        ]
        if (count := person.max_shifts_per_week) is not None:
            limits.append((rule_of(person, "max_shifts_per_week"), count, [*self._kinds, *begun]))
        for rule, most, kinds in limits:
            amounts = self._count_of(*sorted(set(kinds)))
            for week in self._problem.weeks:
                done = 0 if week.start else sum(name in kinds for name in begun)
                yield from self._limit(person, rule, week, amounts, most - done)

    def _hours(
        self,
        person: Person,
        rule: StatedRule,
        days: range,
        hours: Fraction | None,
        done: Sequence[Shift],
    ) -> Iterator[Limit]:
        """A limit on hours, counted in the longest unit that it and every shift are made of."""
        if hours is not None:
            left = round(hours * HOUR) - sum(shift.paid_seconds for shift in done)
            amounts = self._paid_time(unit := math.gcd(self._step, left) or 1)
            yield from self._limit(person, rule, days, amounts, left // unit, Fraction(unit, HOUR))

    def _limit(
        self,
        person: Person,
        rule: StatedRule,
        days: range,
        amounts: Counts,
        value: int,
        unit: Fraction | int = 1,
    ) -> Iterator[Limit]:
        """A least or a most, as the rule's name says, unless every line keeps it."""
        price = self._price(rule, unit)
        if rule.name == "overtime_after":
            price = self._problem.asked.overtime_premium(person) * unit
        if rule.asks_for_work and value > 0:
            yield Limit(rule, price, days, amounts, least=value)
        elif not rule.asks_for_work and value < len(days) * amounts.max():
            # What has begun may pass a limit that must hold.
            fixed = self._fixed_options(person) if price is None and not days.start else []
            yield Limit(rule, price, days, amounts, most=max([value, 0, *amounts[fixed].tolist()]))

    def _runs(self, person: Person) -> Iterator[Run]:
        problem, past = self._problem, self._problem.past_of(person)
        for end in ("min", "max"):
            for name, works in ((f"{end}_days_in_row", True), (f"{end}_days_off_in_row", False)):
                rule, length = rule_of(person, name), getattr(person, name)
                if length is None and name == "max_days_in_row":
                    length = problem.asked.max_days_in_row
                    rule = StatedRule(name, person.name, f"--max-days-in-row {length}", "")
                if length is None:
                    continue
                inside, was_inside = self._days_that(works), [bool(day) == works for day in past]
                if name == "max_days_off_in_row":
                    inside, was_inside = self._less_leave(person, inside, was_inside)
                yield from self._run(rule, inside, length, was_inside)
            for kind in problem.asked.kinds_with_runs:
                if (length := getattr(kind, name := f"{end}_in_row")) is not None:
                    was_inside = [any(s.kind.name == kind.name for s in day) for day in past]
                    rule = StatedRule(name, "", f"{name} {length} of {kind.name}", kind.place)
                    yield from self._run(rule, self._count_of(kind.name) > 0, length, was_inside)

    def _less_leave(
        self, person: Person, inside: Flags, was_inside: Sequence[bool]
    ) -> tuple[Flags, list[bool]]:
        """A day of leave is no day off."""
        away = list(map(self._problem.day, self._contracts.days_away(person)))
        earlier = enumerate(was_inside, -len(was_inside))
        is_away = np.isin(self._problem.option_days, away)
        return inside & ~is_away, [was and day not in away for day, was in earlier]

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
        problem = self._problem
        if person.max_weekends is not None:
            dates = (problem.date(shift.day) for shift in self._counted_before(person))
            done = {date.isocalendar()[:2] for date in dates if date.weekday() >= SATURDAY}
            left = [w for w in problem.weekends if problem.date(w[0]).isocalendar()[:2] not in done]
            rule, most = rule_of(person, "max_weekends"), max(person.max_weekends - len(done), 0)
            if most < len(left):
                yield Weekends(rule, self._price(rule), tuple(map(tuple, left)), self._works, most)
        for days in problem.weekends if person.whole_weekends else ():
            for saturday, sunday in pairwise(days):
                rule, off = rule_of(person, "whole_weekends"), problem.off(0) + np.array(days)
                yield Clash(rule, self._price(rule), sunday, problem.workdays_on(saturday), off[1:])
                yield Clash(rule, self._price(rule), sunday, off[:1], problem.workdays_on(sunday))

    def _forbidden_successions(self) -> Iterator[Clash]:
        problem = self._problem
        for day in range(1, problem.days):
            before, today = problem.workdays_on(day - 1), problem.workdays_on(day)
            kinds = {s.kind.name: s.kind for n in before.tolist() for s in problem.shifts_of(n)}
            for kind in (kind for kind in kinds.values() if kind.not_next):
                if len(later := today[self._count_of(*kind.not_next)[today] > 0]):
                    rule, earlier = not_next_rule(kind), self._count_of(kind.name)[before] > 0
                    yield Clash(rule, self._price(rule), day, before[earlier], later)

    def _free_until(
        self, times: Sequence[int], rules: Sequence[StatedRule]
    ) -> Iterator[Clash | Limit]:
        """After each shift, by its rule, none of a later day may start before its time."""
        problem = self._problem
        each_rested = problem.of_members(np.where(self._is_timed, times, -np.inf), -np.inf)
        rested = each_rested.max(axis=1)
        lasts = problem.members[np.arange(len(rested)), each_rested.argmax(axis=1)]
        timed = [(n := problem.workdays_on(d))[np.isfinite(rested[n])] for d in range(problem.days)]
        for day, today in enumerate(timed):
            for rule in dict.fromkeys(rules[n] for n in lasts[today].tolist()):
                earlier = today[[rules[n] == rule for n in lasts[today].tolist()]]
                # The clock is up to a day ahead of the scale on which rest is counted.
                reach = int(rested[earlier].max()) + _MOST_CLOCK_CHANGE + DAY
                for other in range(day + 1, min(reach // DAY + 1, problem.days)):
                    yield from self._too_soon(rule, earlier, rested[earlier], timed[other])

    def _too_soon(
        self, rule: StatedRule, options: Counts, rested: Floats, following: Counts
    ) -> Iterator[Clash | Limit]:
        """The forms between the options of one day, rested at these times, and a later day's."""
        starts, days = self._real_starts[following], self._problem.option_days
        for time, seconds in _straddled(rested, starts, is_soft=self._price(rule) is not None):
            earlier, later = options[rested >= time], following[starts < time]
            price = self._price(rule, Fraction(round(seconds), HOUR))
            day, other = int(days[earlier[0]]), int(days[later[0]])
            if other == day + 1:
                yield Clash(rule, price, other, earlier, later)
            else:
                amounts = np.bincount(np.append(earlier, later), minlength=len(days))
                yield Limit(rule, price, range(day, other + 1), amounts, most=1)


def _straddled(rested: Floats, starts: Floats, *, is_soft: bool) -> Iterator[tuple[int, int]]:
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
