"""The dates, the shifts and the people of a roster, numbered for the solvers.

On each day a person takes one *option*: a *workday*, or that day off. A workday is one shift or,
where people may work more, a few that follow one another. The workdays come first, in order of
their day, and then the days off. A *line* is one person's option for each day.

Each shift is there once for each role of the needs and each group of people. Those *copies* lie
side by side, and so do the workdays that end with them.
"""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import groupby, islice, product
from typing import Any

import numpy as np

from queuectl.model.arrays import Counts, Flags, Floats
from queuectl.model.durations import DAY
from queuectl.model.people import Person, Request
from queuectl.model.roster import (
    MAX_WORKDAYS,
    SATURDAY,
    EarlierAssignment,
    RosterProblem,
    require_small,
)
from queuectl.model.shifts import Breaks, Group, Shift, from_start
from queuectl.planning.shifts.costs import Amounts, CostScale

Line = Counts
Lines = Counts  # a line for each person
Workday = tuple[int, ...]  # the numbers of its shifts, in order


def crowds_of(shifts: Sequence[Shift]) -> list[list[int]]:
    """For each day and each kind of shift that has a `max`, the numbers of its shifts."""
    crowds = defaultdict(list)
    for number, shift in enumerate(shifts):
        if shift.kind.most is not None:
            crowds[shift.day, shift.kind.name].append(number)
    return list(crowds.values())


def _workdays(shifts: Sequence[Shift], longest: int) -> Iterator[Workday]:
    """Each day's shifts alone, and then in twos and so on, each in any role."""
    copies = list(dict.fromkeys((shift.role, shift.group) for shift in shifts))
    roles = list(dict.fromkeys(role for role, _ in copies))
    for _, numbers in groupby(range(len(shifts)), lambda number: shifts[number].day):
        own = list(numbers)
        yield from zip(own)
        firsts = own[:: len(copies)]
        chains: list[Workday] = list(zip(firsts))
        for length in range(2, longest + 1):
            chains = [(*c, n) for c in chains for n in firsts if _may_follow(shifts, c[-1], n)]
            for chain, earlier in product(chains, product(roles, repeat=length - 1)):
                for last, (_, group) in enumerate(copies):
                    places = (*(copies.index((role, group)) for role in earlier), last)
                    yield tuple(map(sum, zip(chain, places, strict=True)))


def _may_follow(shifts: Sequence[Shift], earlier: int, later: int) -> bool:
    """Shifts with no times follow one another as they are listed."""
    if None in (shifts[earlier].kind.starts, shifts[later].kind.starts):
        return earlier < later and shifts[earlier].kind.name != shifts[later].kind.name
    return shifts[earlier].end <= shifts[later].start


@dataclass(frozen=True)
class NumberedProblem:
    """What is `asked`, with the shifts that are on offer on each of its days.

    Times count from the midnight that starts the first date.
    """

    asked: RosterProblem
    shifts: Sequence[Shift]
    workdays: Sequence[Workday]

    @classmethod
    def of(cls, asked: RosterProblem, shifts: Sequence[Shift]) -> "NumberedProblem":
        """The problem with every workday that anyone could take."""
        begun = Counter(each.person.name for each in asked.begun).values()
        allowed = max(person.max_shifts_per_day or 1 for person in asked.people)
        longest = max([allowed + ("max_shifts_per_day" in asked.soft), *begun])
        workdays = list(islice(_workdays(shifts, longest), MAX_WORKDAYS + 1))
        require_small(len(asked.dates), len(asked.people), len(shifts), len(workdays))
        return cls(asked, shifts, workdays)

    def changed(self, **fields: Any) -> "NumberedProblem":
        """The same options, for other people or rules."""
        return replace(self, asked=replace(self.asked, **fields))

    @property
    def people(self) -> Sequence[Person]:
        """They are numbered in this order."""
        return self.asked.people

    @property
    def soft(self) -> Mapping[str, Fraction]:
        """The price of each rule that may bend."""
        return self.asked.soft

    @cached_property
    def has_prices(self) -> bool:
        """Whether any line could pay for more than its options."""
        return bool(self.soft) or any(each.overtime_after is not None for each in self.people)

    @cached_property
    def first(self) -> datetime.date:
        """The date of day 0."""
        return self.asked.dates[0]

    @cached_property
    def days(self) -> int:
        """How many there are."""
        return len(self.asked.dates)

    def date(self, day: int) -> datetime.date:
        """The date of a day."""
        return self.first + datetime.timedelta(day)

    def day(self, date: datetime.date) -> int:
        """A date's number."""
        return (date - self.first).days

    def off(self, day: int) -> int:
        """The option of not working."""
        return len(self.workdays) + day

    @cached_property
    def members(self) -> Counts:
        """A row for each option, with the numbers of its shifts. The rest are one past the last."""
        width = max(map(len, self.workdays))
        rows = [*self.workdays, *[()] * self.days]
        return np.array([[*row, *[len(self.shifts)] * (width - len(row))] for row in rows])

    def of_members(self, values: Any, otherwise: Any = 0) -> np.ndarray:
        """The same rows, with a value of each shift in place of its number."""
        return np.asarray(np.append(values, otherwise)[self.members])

    def total(self, values: Any) -> np.ndarray:
        """For each option, the sum of a value over its shifts."""
        return np.asarray(self.of_members(values).sum(axis=1))

    def shifts_of(self, option: int) -> list[Shift]:
        """Those of one option, in order."""
        return [self.shifts[n] for n in self.workdays[option]] if option < self.off(0) else []

    @cached_property
    def option_days(self) -> Counts:
        """The day of each option."""
        return np.array([*(self.shifts[each[0]].day for each in self.workdays), *range(self.days)])

    @cached_property
    def day_starts(self) -> Counts:
        """The first workday of each day, and last the number of workdays."""
        return self.option_days[: self.off(0)].searchsorted(np.arange(self.days + 1))

    def workdays_on(self, day: int) -> Counts:
        """The options that work on a day. One outside the roster has none."""
        if not 0 <= day < self.days:
            return np.arange(0)
        return np.arange(self.day_starts[day], self.day_starts[day + 1])

    def options_on(self, day: int) -> Counts:
        """A day's workdays, and last its day off."""
        return np.append(self.workdays_on(day), self.off(day))

    @cached_property
    def roles(self) -> list[str]:
        """The roles of a shift's copies."""
        return list(dict.fromkeys(shift.role for shift in self.shifts))

    @cached_property
    def groups(self) -> list[Group]:
        """Their groups."""
        return list(dict.fromkeys(shift.group for shift in self.shifts))

    @property
    def copies(self) -> int:
        """How many of each shift there are."""
        return len(self.roles) * len(self.groups)

    def group_of(self, person: Person) -> Group:
        """Someone's own group or, for a person who is only tried out, the nearest that there is."""
        own = self.asked.group_of(person)
        within = (g for g in self.groups if g.holds <= own.holds and g.person in ("", own.person))
        return max(within, key=lambda each: (each.person, len(each.holds)), default=self.groups[0])

    @cached_property
    def kind_names(self) -> np.ndarray:
        """The kind of each shift."""
        return np.array([shift.kind.name for shift in self.shifts], object)

    @cached_property
    def kinds(self) -> Counts:
        """A number for the kinds of each option's shifts together, which is -1 for a day off."""
        own = self.of_members(np.unique(self.kind_names, return_inverse=True)[1], -1)
        return np.unique(np.sort(own), axis=0, return_inverse=True)[1].ravel() - 1

    @cached_property
    def paid_seconds(self) -> Counts:
        """The paid time of each option."""
        return self.total([shift.paid_seconds for shift in self.shifts])

    @cached_property
    def idle(self) -> Lines:
        """The roster in which nobody works."""
        return np.tile(self.off(0) + np.arange(self.days), (len(self.people), 1))

    def past_of(self, person: Person) -> Sequence[Sequence[Shift]]:
        """What someone worked on each known day before the first, on the roster's scale."""
        return self._pasts[person.name]

    @cached_property
    def _pasts(self) -> Mapping[str, list[list[Shift]]]:
        before = self.asked.before
        known = -self.day(before.first) if before else 0
        pasts = defaultdict[str, list[list[Shift]]](lambda: [[] for _ in range(known)])
        for each in sorted(before.assignments if before else (), key=lambda a: a.shift.start):
            pasts[each.person.name][self.day(each.date)].append(each.counted_from(self.first))
        return pasts

    @cached_property
    def weeks(self) -> list[range]:
        """The days of each week."""
        firsts = range(self.day(self.asked.week_of(self.first)), self.days, 7)
        return [range(max(first, 0), min(first + 7, self.days)) for first in firsts]

    @cached_property
    def weekends(self) -> list[list[int]]:
        """The Saturday and the Sunday of each weekend, as far as the roster has them."""
        saturdays = range(SATURDAY - self.first.weekday(), self.days, 7)
        return [[day for day in (each, each + 1) if 0 <= day < self.days] for each in saturdays]

    @cached_property
    def requests_by_name(self) -> Mapping[str, list[Request]]:
        """Each person's."""
        found = defaultdict(list)
        for request in self.asked.requests:
            found[request.name].append(request)
        return found

    def refusing(self, request: Request) -> Counts:
        """The options that refuse a request."""
        key = replace(request, name="", weight=None, place="")
        if key not in self._refusing:
            day = self.day(request.date)
            near = self.workdays_on(day)
            near = near if request.is_to_work else np.append(self.workdays_on(day - 1), near)
            is_about = np.zeros(len(self.shifts) + 1, bool)
            for n in set(self.members[near].ravel().tolist()) - {len(self.shifts)}:
                is_about[n] = request.is_about(self.shifts[n], self.shifts[n].day - day)
            refusing = near[is_about[self.members[near]].any(axis=1) != request.is_to_work]
            self._refusing[key] = np.append(refusing, [self.off(day)][: request.is_to_work])
        return self._refusing[key].astype(np.intp)

    @cached_property
    def _refusing(self) -> dict[Request, np.ndarray]:
        return {}

    def amounts(self) -> Amounts:
        """Every sum of money that a person's option is made of."""
        costs, times = {shift.cost for shift in self.shifts}, self.days * self.members.shape[1]
        wages = Counter(each.wage for each in self.people)
        pay = [(cost * wage, times * wages[wage]) for cost in costs for wage in wages]
        return [*pay, *((each.weight, 2) for each in self.asked.requests if each.weight)]

    def costs(self, scale: CostScale) -> Floats:
        """For each person and option, the pay and the requests that it refuses, in whole units."""
        distinct = {cost: n for n, cost in enumerate({shift.cost for shift in self.shifts})}
        numbers = self.of_members([distinct[shift.cost] for shift in self.shifts], len(distinct))
        costs = np.zeros((len(self.people), len(self.option_days)))
        for own, person in zip(costs, self.people, strict=True):
            pay = np.array([*(scale.units(cost * person.wage) for cost in distinct), 0], float)
            own[:] = pay[numbers].sum(axis=1)
            for request in self.requests_by_name[person.name]:
                own[self.refusing(request)] += scale.units(request.weight)
        return costs

    @cached_property
    def earlier_days(self) -> Mapping[tuple[str, int], list[EarlierAssignment]]:
        """The shifts of the earlier roster, by their person and day."""
        found = defaultdict(list)
        for each in sorted(self.asked.earlier or (), key=lambda each: each.start or 0):
            found[each.name, self.day(each.date)].append(each)
        return found

    @cached_property
    def changes(self) -> Flags:
        """For each person and option, whether it differs from the earlier roster."""
        numbers = {person.name: n for n, person in enumerate(self.people)}
        differs = np.ones((len(self.people), len(self.option_days)), bool)
        differs[:, self.off(0) :] = False
        for (name, day), earlier in self.earlier_days.items():
            if name in numbers:
                differs[numbers[name], self.off(day)] = True
                differs[numbers[name], self.options_like(earlier)] = False
        return differs

    def options_like(self, earlier: Sequence[EarlierAssignment]) -> list[int]:
        """The options that are the same as one person's earlier day, whatever their breaks."""
        return [
            option
            for option in self.workdays_on(self.day(earlier[0].date)).tolist()
            if len(self.workdays[option]) == len(earlier)
            and all(any(self.is_like(e, s) for s in self.shifts_of(option)) for e in earlier)
        ]

    def is_like(self, earlier: EarlierAssignment, shift: Shift) -> bool:
        """Whether a shift is all that an earlier row says."""
        return (
            earlier.shift in ("", shift.kind.name)
            and earlier.start in (None, shift.start % DAY)
            and earlier.end in (None, shift.end % DAY)
            and (earlier.role in (None, shift.role) or earlier.role not in self.roles)
        )

    def earlier_breaks(self, person: int, number: int) -> Breaks:
        """Those that someone had in one of the shifts, if they had it in the earlier roster."""
        shift = self.shifts[number]
        for row in self.earlier_days.get((self.people[person].name, shift.day), ()):
            if self.is_like(row, shift):
                return from_start(row.breaks, shift.start)
        return ()

    def counts(self, lines: Lines, shares: Floats | None = None) -> Counts:
        """The people on each workday, where each line has one or else its share."""
        weights = None if shares is None else np.repeat(shares, self.days)
        return np.bincount(lines.ravel(), weights, len(self.option_days))[: self.off(0)]

    def shift_counts(self, lines: Lines) -> Counts:
        """The people on each shift."""
        return np.bincount(self.members[lines].ravel(), minlength=len(self.shifts) + 1)[:-1]
