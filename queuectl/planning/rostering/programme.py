"""A roster as one programme, with a variable for each person and option. CP-SAT solves it."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from queuectl.backends.programme import Programme
from queuectl.model.arrays import Counts, Flags
from queuectl.planning.rostering.problem import Lines
from queuectl.planning.rostering.rules.forms import (
    Ban,
    Clash,
    Form,
    Limit,
    OneKind,
    Run,
    StatedRule,
    Weekends,
)
from queuectl.planning.rostering.stage import Stage

_ABSENT = -1


class _Sum(NamedTuple):
    """Some variables, each times a whole number, plus a constant."""

    terms: Mapping[int, int]
    constant: int = 0

    def plus(self, other: "_Sum", factor: int = 1) -> "_Sum":
        terms = dict(self.terms)
        for variable, amount in other.terms.items():
            terms[variable] = terms.get(variable, 0) + factor * amount
        return _Sum(terms, self.constant + factor * other.constant)


class _Row(NamedTuple):
    """A sum that is at `most` a value. Each unit beyond that is `weight` units of its form."""

    total: _Sum
    most: float
    weight: int = 1


class RosterProgramme:
    """The people in `choices` pick among their options there, and the rest keep their `lines`.

    `rows_of` has the rows of each rule that must hold.
    """

    def __init__(self, stage: Stage, lines: Lines, choices: Mapping[int, Flags]) -> None:
        self._stage, self._lines = stage, lines
        self._problem = problem = stage.problem
        kept = np.delete(lines, list(choices), axis=0)
        self.programme: Programme = stage.demand.given(problem.counts(kept))
        self.rows_of: dict[StatedRule, list[int]] = defaultdict(list)
        self._variables = {n: self._add_options(n, allowed) for n, allowed in choices.items()}
        self._choices_end = len(self.programme.costs)
        for number, own in self._variables.items():
            hard_bans = (ban for ban in stage.rules.bans(number) if ban.price is None)
            for form in (*hard_bans, *stage.rules.forms(number)):
                for row in self._rows(form, own):
                    self._require(form, row)
        self._add_people_to_demand()

    @classmethod
    def whole(cls, stage: Stage, lines: Lines) -> "RosterProgramme":
        """The programme in which everyone may take any option that is not banned."""
        return cls(stage, lines, dict(enumerate(np.isfinite(stage.costs))))

    def lines_in(self, values: Sequence[float]) -> Lines:
        """The roster in a solution."""
        lines, is_taken = self._lines.copy(), np.array(values) > 0.5
        for number, variables in self._variables.items():
            options = np.flatnonzero((variables != _ABSENT) & is_taken[variables])
            lines[number, self._problem.option_days[options]] = options
        return lines

    def values_of(self, demand_values: Sequence[float]) -> list[float]:
        """The first variables of the solution that has the given lines. The rest follow."""
        values = np.zeros(self._choices_end)
        values[: len(demand_values)] = demand_values
        for number, variables in self._variables.items():
            values[variables[self._lines[number]]] = 1
        return list(values.tolist())

    def _add_options(self, number: int, allowed: Flags) -> Counts:
        own = np.full(len(allowed), _ABSENT)
        costs = np.nan_to_num(self._stage.costs[number][allowed], posinf=0)
        own[allowed] = [self.programme.variable(1, cost) for cost in costs.tolist()]
        for day in range(self._problem.days):
            self.programme.require(_sum_of(own[self._problem.options_on(day)]).terms, 1, 1)
        return own

    def _rows(self, form: Form | Ban, own: Counts) -> Iterator[_Row]:
        match form:
            case Ban():
                yield _Row(_sum_of(own[form.options]), 0)
            case Clash():
                earlier, later = _sum_of(own[form.earlier]), _sum_of(own[form.later])
                if earlier.terms and later.terms:
                    yield _Row(earlier.plus(later), 1)
            case Limit():
                starts = self._problem.day_starts
                shifts = slice(starts[form.days.start], starts[form.days.stop])
                yield _Row(_sum_of(own[shifts], form.amounts[shifts]), form.most)
                yield _Row(_sum_of(own[shifts], -form.amounts[shifts]), -form.least)
            case Run():
                inside = [self._takes(own, form.inside, day) for day in range(self._problem.days)]
                yield from (_short_runs if form.is_least else _long_runs)(form, inside)
            case Weekends():
                yield self._weekends(form, own)
            case OneKind():
                yield from self._one_kind(form, own)

    def _takes(self, own: Counts, inside: Flags, day: int) -> _Sum:
        """1 if the day's option is inside, in whichever way has fewer terms."""
        options = self._problem.options_on(day)
        these, others = (_sum_of(own[options[inside[options] == each]]) for each in (True, False))
        return these if len(these.terms) <= len(others.terms) else _Sum({}, 1).plus(others, -1)

    def _weekends(self, form: Weekends, own: Counts) -> _Row:
        worked = [self.programme.variable(1) for _ in form.weekends]
        for variable, days in zip(worked, form.weekends, strict=True):
            for day in days:
                terms, constant = self._takes(own, form.works, day)
                self.programme.require({**terms, variable: -1}, most=-constant)
        return _Row(_Sum(dict.fromkeys(worked, 1)), form.most)

    def _one_kind(self, form: OneKind, own: Counts) -> Iterator[_Row]:
        for week in form.weeks:
            is_chosen: dict[int, int] = defaultdict(lambda: self.programme.variable(1))
            for shifts in map(self._problem.workdays_on, week):
                for kind in np.unique(form.kinds[shifts]).tolist():
                    works = _sum_of(own[shifts[form.kinds[shifts] == kind]])
                    yield _Row(works.plus(_Sum({is_chosen[kind]: -1})), 0)
            self.programme.require(dict.fromkeys(is_chosen.values(), 1), most=1)

    def _require(self, form: Form | Ban, row: _Row) -> None:
        """Add a row, unless it always holds. That of a soft form may be passed, at its price."""
        terms, most = row.total.terms, row.most - row.total.constant
        beyond = sum(max(amount, 0) for amount in terms.values()) - most
        if beyond <= 0:
            return
        if form.price is None:
            self.rows_of[form.rule].append(len(self.programme.rows))
            unit = math.gcd(*terms.values()) or 1
            self.programme.require({n: k // unit for n, k in terms.items()}, most=most // unit)
        else:
            price = row.weight * self._stage.rules.units(form.price)
            self.programme.require({**terms, self.programme.variable(beyond, price): -1}, most=most)

    def _add_people_to_demand(self) -> None:
        people: dict[int, dict[int, float]] = defaultdict(dict)
        rows = self._stage.demand.rows
        for variables in self._variables.values():
            for shift in np.flatnonzero(variables[: len(rows)] != _ABSENT):
                people[int(rows[shift])][int(variables[shift])] = 1
        self.programme.add_terms(people)


def _sum_of(variables: Counts, amounts: Counts | None = None) -> _Sum:
    """Variables that are absent count as 0."""
    factors = [1] * len(variables) if amounts is None else amounts.tolist()
    pairs = zip(variables.tolist(), factors, strict=True)
    return _Sum({variable: factor for variable, factor in pairs if variable != _ABSENT and factor})


def _total(sums: Sequence[_Sum]) -> _Sum:
    total = _Sum({})
    for each in sums:
        total = total.plus(each)
    return total


def _long_runs(run: Run, inside: Sequence[_Sum]) -> Iterator[_Row]:
    """A day is beyond the most if it and as many days before it are all inside."""
    days = [_Sum({}, 1)] * run.so_far + list(inside)
    for first in range(len(days) - run.length):
        yield _Row(_total(days[first : first + run.length + 1]), run.length)


def _short_runs(run: Run, inside: Sequence[_Sum]) -> Iterator[_Row]:
    """For each start, a row for each day on which the run would end too soon.

    A hard one says only that the day is inside. A soft one must tell which day ended the run.
    """
    days = [_Sum({}), *[_Sum({}, 1)] * run.so_far, *inside]
    for first in range(1, len(days)):
        for end in range(first + 1, min(first + run.length, len(days))):
            held = days[first : first + 1 if run.price is None else end]
            total = _total(held).plus(days[first - 1], -1).plus(days[end], -1)
            yield _Row(total, len(held) - 1, run.length - len(days[first:end]))
