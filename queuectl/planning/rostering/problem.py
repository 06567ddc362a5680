"""The dates, the shifts and the people of a roster, numbered for the solvers.

On each day a person takes one *option*: a shift, or that day off. The shifts come first, in order
of their day, and then the days off. A *line* is one person's option for each day. Where the needs
have roles, each shift is there once for each role, and those copies lie side by side.
"""

import datetime
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

import numpy as np

from queuectl.model.arrays import Counts, Flags, Floats
from queuectl.model.durations import DAY
from queuectl.model.people import Person, Request
from queuectl.model.roster import SATURDAY, EarlierAssignment, Rota
from queuectl.model.shifts import Shift
from queuectl.planning.shifts.costs import Amounts, CostScale

Line = Counts
Lines = Counts  # a line for each person


def crowds_of(shifts: Sequence[Shift]) -> list[list[int]]:
    """For each day and each kind of shift that has a `max`, the numbers of its shifts."""
    crowds = defaultdict(list)
    for number, shift in enumerate(shifts):
        if shift.kind.most is not None:
            crowds[shift.day, shift.kind.name].append(number)
    return list(crowds.values())


@dataclass(frozen=True)
class NumberedProblem:
    """A `RosterProblem` less its needs, with the shifts that are on offer on each of its days.

    Times count from the midnight that starts the `first` date. `min_rest` is in seconds.
    """

    first: datetime.date
    days: int
    shifts: Sequence[Shift]
    people: Sequence[Person]
    requests: Sequence[Request]
    min_rest: int
    earlier: Sequence[EarlierAssignment] | None = None
    soft: Mapping[str, Fraction] = field(default_factory=dict)
    before: Rota | None = None
    max_days_in_row: int | None = None
    closed_weekdays: frozenset[int] = frozenset()

    def date(self, day: int) -> datetime.date:
        """The date of a day."""
        return self.first + datetime.timedelta(day)

    def day(self, date: datetime.date) -> int:
        """A date's number."""
        return (date - self.first).days

    def off(self, day: int) -> int:
        """The option of not working."""
        return len(self.shifts) + day

    @cached_property
    def option_days(self) -> Counts:
        """The day of each option."""
        return np.array([*(shift.day for shift in self.shifts), *range(self.days)])

    @cached_property
    def day_starts(self) -> Counts:
        """The first shift of each day, and last the number of shifts."""
        return self.option_days[: len(self.shifts)].searchsorted(np.arange(self.days + 1))

    def shifts_on(self, day: int) -> Counts:
        """The options that work on a day."""
        return np.arange(self.day_starts[day], self.day_starts[day + 1])

    def options_on(self, day: int) -> Counts:
        """A day's shifts, and last its day off."""
        return np.append(self.shifts_on(day), self.off(day))

    @cached_property
    def roles(self) -> list[str]:
        """The roles of a shift's copies."""
        return list(dict.fromkeys(shift.role for shift in self.shifts))

    @cached_property
    def kind_names(self) -> np.ndarray:
        """The kind of each shift."""
        return np.array([shift.kind.name for shift in self.shifts], object)

    @cached_property
    def kinds(self) -> Counts:
        """A number for the kind of each option, which is -1 for a day off."""
        return np.append(np.unique(self.kind_names, return_inverse=True)[1], [-1] * self.days)

    @cached_property
    def paid_seconds(self) -> Counts:
        """The paid time of each option."""
        return np.array([*(shift.paid_seconds for shift in self.shifts), *[0] * self.days], np.intp)

    @cached_property
    def idle(self) -> Lines:
        """The roster in which nobody works."""
        return np.tile(self.off(0) + np.arange(self.days), (len(self.people), 1))

    def past_of(self, person: Person) -> Sequence[Shift | None]:
        """What someone worked on each known day before the first, on the roster's scale."""
        return self._pasts[person.name]

    @cached_property
    def _pasts(self) -> Mapping[str, list[Shift | None]]:
        known = -self.day(self.before.first) if self.before else 0
        pasts: dict[str, list[Shift | None]] = defaultdict(lambda: [None] * known)
        for each in self.before.assignments if self.before else ():
            pasts[each.person.name][self.day(each.date)] = each.counted_from(self.first)
        return pasts

    @cached_property
    def weeks(self) -> list[range]:
        """The days of each week from Monday."""
        mondays = range(-self.first.weekday(), self.days, 7)
        return [range(max(monday, 0), min(monday + 7, self.days)) for monday in mondays]

    @cached_property
    def weekends(self) -> list[list[int]]:
        """The Saturday and the Sunday of each week that has either."""
        days = ([d for d in week if self.date(d).weekday() >= SATURDAY] for week in self.weeks)
        return list(filter(None, days))

    @cached_property
    def requests_by_name(self) -> Mapping[str, list[Request]]:
        """Each person's."""
        found = defaultdict(list)
        for request in self.requests:
            found[request.name].append(request)
        return found

    def refusing(self, request: Request) -> Counts:
        """The options that refuse a request."""
        day = self.day(request.date)
        shifts = self.shifts_on(day)
        is_named = (self.kind_names[shifts] == request.shift) | (not request.shift)
        if request.is_to_work:
            return np.append(shifts[~is_named], self.off(day))
        return np.asarray(shifts[is_named])

    def amounts(self) -> Amounts:
        """Every sum of money that a person's option is made of."""
        costs = {shift.cost for shift in self.shifts}
        wages = Counter(each.wage for each in self.people)
        pay = [(cost * wage, self.days * wages[wage]) for cost in costs for wage in wages]
        return [*pay, *((request.weight, 1) for request in self.requests if request.weight)]

    def costs(self, scale: CostScale) -> Floats:
        """For each person and option, the pay and the requests that it refuses, in whole units."""
        distinct = {cost: n for n, cost in enumerate({shift.cost for shift in self.shifts})}
        numbers = np.array([distinct[shift.cost] for shift in self.shifts], np.intp)
        costs = np.zeros((len(self.people), len(self.option_days)))
        for own, person in zip(costs, self.people, strict=True):
            pay = np.array([scale.units(cost * person.wage) for cost in distinct], float)
            own[: len(self.shifts)] = pay[numbers]
            for request in self.requests_by_name[person.name]:
                own[self.refusing(request)] += scale.units(request.weight)
        return costs

    @cached_property
    def changes(self) -> Flags:
        """For each person and option, whether it differs from the earlier roster."""
        numbers = {person.name: n for n, person in enumerate(self.people)}
        differs = np.ones((len(self.people), len(self.option_days)), bool)
        differs[:, len(self.shifts) :] = False
        for each in self.earlier or ():
            if each.name in numbers:
                differs[numbers[each.name], self.off(self.day(each.date))] = True
                differs[numbers[each.name], self.options_like(each)] = False
        return differs

    def options_like(self, earlier: EarlierAssignment) -> list[int]:
        """The shifts that are the same as an earlier one, whatever their breaks."""
        return [
            number
            for number in self.shifts_on(self.day(earlier.date)).tolist()
            if earlier.shift in ("", (shift := self.shifts[number]).kind.name)
            and earlier.start in (None, shift.start % DAY)
            and earlier.end in (None, shift.end % DAY)
            and (earlier.role in (None, shift.role) or earlier.role not in self.roles)
        ]

    def counts(self, lines: Lines, shares: Floats | None = None) -> Counts:
        """The people on each shift, where each line has one or else its share."""
        weights = None if shares is None else np.repeat(shares, self.days)
        return np.bincount(lines.ravel(), weights, len(self.option_days))[: len(self.shifts)]
