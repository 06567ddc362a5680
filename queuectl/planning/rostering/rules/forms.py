"""The few forms that every rule takes. The solvers know these, and no rule by its name.

A form has a `price` for each unit by which a line goes beyond it, or None if it must hold. `beyond`
counts those units for each of some lines, and `most_beyond` is the most that a line of so many
days could have.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from queuectl.model.arrays import Counts, Flags
from queuectl.model.people import Person
from queuectl.model.shifts import ShiftKind
from queuectl.planning.rostering.problem import Lines

Price = Fraction | None


class StatedRule(NamedTuple):
    """A rule as its user wrote it, such as `min_hours 30`, and where.

    `person` is "" for everyone's rule. `name` is the one for `--soft`, and "" for a request.
    """

    name: str
    person: str
    words: str
    place: str

    @property
    def asks_for_work(self) -> bool:
        """Whether it does, where most rules forbid work."""
        return self.name.startswith("min_") and self.name != "min_rest"


# No price lifts it, though rest may be soft.
ONE_SHIFT_AT_A_TIME = StatedRule("", "", "one shift at a time", "")


class Ban(NamedTuple):
    """Options that may not be taken."""

    rule: StatedRule
    price: Price
    options: Counts

    def most_beyond(self, days: int) -> int:
        return min(len(self.options), days)


class Clash(NamedTuple):
    """The `earlier` options of the day before a `day`, which the `later` ones may not follow."""

    rule: StatedRule
    price: Price
    day: int
    earlier: Counts
    later: Counts

    def most_beyond(self, days: int) -> int:
        return 1


class Limit(NamedTuple):
    """The sum over some `days` of each option's `amounts`, held from `least` to `most`."""

    rule: StatedRule
    price: Price
    days: range
    amounts: Counts
    least: int = 0
    most: float = math.inf

    def most_beyond(self, days: int) -> int:
        return max(self.least, len(self.days) * int(self.amounts.max()))

    def beyond(self, lines: Lines) -> Counts:
        return self.beyond_at(self.amounts[lines[:, self.days]].sum(axis=1))

    def beyond_at(self, sums: Counts) -> Counts:
        """The units by which each of these sums misses it."""
        return np.asarray(np.maximum(np.maximum(self.least - sums, sums - self.most), 0))


class Run(NamedTuple):
    """The `length` of each run of days whose options are `inside`: its least, or else its most.

    A run has lasted `so_far` when the roster starts. One that reaches the end is never too short.
    """

    rule: StatedRule
    price: Price
    inside: Flags
    length: int
    is_least: bool
    so_far: int

    def most_beyond(self, days: int) -> int:
        return (days + 1) * max(self.length, 1)

    def step(self, so_far: int, is_inside: bool) -> tuple[int, int]:
        """The run after one more day, counted up to `length`, and the units that the day costs."""
        if is_inside:
            return min(so_far + 1, self.length), not self.is_least and so_far == self.length
        return 0, self.length - so_far if self.is_least and so_far else 0

    def beyond(self, lines: Lines) -> Counts:
        is_inside, days = self.inside[lines], np.arange(1, lines.shape[1] + 1)
        lengths = days - np.maximum.accumulate(np.where(is_inside, -self.so_far, days), axis=1)
        if not self.is_least:
            return np.asarray((lengths > self.length).sum(axis=1))
        before = np.column_stack((np.full(len(lines), self.so_far), lengths[:, :-1]))
        has_ended = ~is_inside & (before > 0)
        return np.asarray((has_ended * np.maximum(self.length - before, 0)).sum(axis=1))


class Weekends(NamedTuple):
    """The `most` of the `weekends` on which any option that `works` is taken."""

    rule: StatedRule
    price: Price
    weekends: Sequence[Sequence[int]]
    works: Flags
    most: int

    def most_beyond(self, days: int) -> int:
        return len(self.weekends)

    def beyond(self, lines: Lines) -> Counts:
        return np.maximum(weekends_in(self.works[lines], self.weekends) - self.most, 0)


class OneKind(NamedTuple):
    """One of the `kinds` in each of the `weeks`. A unit is a shift that is not of its commonest."""

    rule: StatedRule
    price: Price
    weeks: Sequence[range]
    kinds: Counts

    def most_beyond(self, days: int) -> int:
        return sum(map(len, self.weeks))

    def beyond(self, lines: Lines) -> Counts:
        others = np.zeros(len(lines), np.intp)
        for week in self.weeks:
            kinds = self.kinds[lines[:, week]]
            alike = (kinds[:, :, None] == kinds[:, None]).sum(axis=2) * (kinds >= 0)
            others += (kinds >= 0).sum(axis=1) - alike.max(axis=1)
        return others


# A ban is part of an option's cost. The other forms tie one day to another.
Form = Clash | Limit | Run | Weekends | OneKind


def weekends_in(works: Flags, weekends: Sequence[Sequence[int]]) -> Counts:
    """For each row of days that are worked or not, the weekends with any work."""
    saturdays, sundays = ([days[end] for days in weekends] for end in (0, -1))
    return np.asarray((works[:, saturdays] | works[:, sundays]).sum(axis=1))


def rule_of(person: Person, name: str) -> StatedRule:
    """The rule in one of a person's fields."""
    value = getattr(person, name)
    is_figure = isinstance(value, int | Fraction) and not isinstance(value, bool)
    words = f"{name} {float(value):g}" if is_figure else name
    return StatedRule(name, person.name, words, person.place)


def not_next_rule(kind: ShiftKind) -> StatedRule:
    """The rule on what may follow a kind of shift."""
    return StatedRule("not_next", "", f"not_next of {kind.name}", kind.place)
