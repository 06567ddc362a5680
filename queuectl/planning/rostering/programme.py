"""A roster as one programme, with a variable for each person and option. CP-SAT solves it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain

import numpy as np

from queuectl.backends.programme import Programme
from queuectl.model.arrays import Counts, Flags
from queuectl.model.people import Person
from queuectl.planning.rostering import rules
from queuectl.planning.rostering.problem import Lines
from queuectl.planning.rostering.rules import StatedRule, rule_of
from queuectl.planning.rostering.stage import Stage

_ABSENT = -1


class RosterProgramme:
    """The people in `choices` pick among their options there, and the rest keep their `lines`.

    `rows_of` has the rows of each rule, and `weekends` each person's variables for those worked.
    """

    def __init__(self, stage: Stage, lines: Lines, choices: Mapping[int, Flags]) -> None:
        self._stage, self._lines = stage, lines
        self._problem = problem = stage.problem
        kept = np.delete(lines, list(choices), axis=0)
        self.programme: Programme = stage.demand.given(problem.counts(kept))
        self.variables: dict[int, Counts] = {}
        self.weekends: dict[int, list[int]] = {}
        self.rows_of: dict[StatedRule, list[int]] = defaultdict(list)
        for number, allowed in choices.items():
            self._add_person(number, allowed)
        self._add_people_to_demand()

    @classmethod
    def whole(cls, stage: Stage, lines: Lines) -> "RosterProgramme":
        """Everyone may take any option that is not banned."""
        return cls(stage, lines, dict(enumerate(np.isfinite(stage.costs))))

    def lines_in(self, values: Sequence[float]) -> Lines:
        """The roster in a solution."""
        lines, is_taken = self._lines.copy(), np.array(values) > 0.5
        for number, variables in self.variables.items():
            options = np.flatnonzero((variables != _ABSENT) & is_taken[variables])
            lines[number, self._problem.option_days[options]] = options
        return lines

    def values_of(self, demand_values: Sequence[float]) -> list[float]:
        """The solution that has the given lines, to start a search from."""
        values = np.zeros(len(self.programme.costs))
        values[: len(demand_values)] = demand_values
        for number, variables in self.variables.items():
            values[variables[self._lines[number]]] = 1
            works = self._lines[number] < len(self._problem.shifts)
            values[self.weekends[number]] = [works[days].any() for days in self._problem.weekends]
        return list(values.tolist())

    def _add_person(self, number: int, allowed: Flags) -> None:
        problem, person = self._problem, self._problem.people[number]
        own = self.variables[number] = np.full(len(allowed), _ABSENT)
        costs = np.nan_to_num(self._stage.costs[number][allowed], posinf=0)
        own[allowed] = [self.programme.variable(1, cost) for cost in costs.tolist()]
        for day in range(problem.days):
            self._require(None, own[np.append(problem.shifts_on(day), problem.off(day))], 1, 1, 1)
        for rule, options in rules.bans_of(problem, person):
            self._require(rule, own[options], 1, most=0)
        for rule, earlier, later in self._stage.clashes:
            if allowed[earlier].any() and allowed[later].any():
                self._require(rule, own[np.append(earlier, later)], 1, most=1)
        for limit in chain(
            rules.weekly_limits(problem, person),
            rules.total_limits(problem, person),
            rules.kind_limits(problem, person),
        ):
            self._require(limit.rule, own[limit.shifts], limit.amounts, limit.least, limit.most)
        self._add_runs(person, own[len(problem.shifts) :])
        self._add_weekends(number, own[len(problem.shifts) :])

    def _add_runs(self, person: Person, off: Counts) -> None:
        """A run that starts after the first day goes on for its least length, or to the end."""
        days = len(off)
        if (most := person.max_days_in_row) is not None:
            for day in range(days - most):
                self._require(rule_of(person, "max_days_in_row"), off[day : day + most + 1], 1, 1)
        for field, signs, limit in (
            ("min_days_in_row", (1, -1, 1), 1),
            ("min_days_off_in_row", (-1, 1, -1), 0),
        ):
            rule = rule_of(person, field)
            for start in range(1, days):
                for day in range(start + 1, min(start + (getattr(person, field) or 0), days)):
                    self._require(rule, off[[start - 1, start, day]], signs, most=limit)

    def _add_weekends(self, number: int, off: Counts) -> None:
        person, weekends = self._problem.people[number], self._problem.weekends
        worked = self.weekends[number] = [self.programme.variable(1) for _ in weekends]
        for variable, days in zip(worked, weekends, strict=True):
            for day in days:
                self._require(None, np.array([variable, off[day]]), 1, 1)
        if (most := person.max_weekends) is not None:
            self._require(rule_of(person, "max_weekends"), np.array(worked), 1, most=most)

    def _require(
        self,
        rule: StatedRule | None,
        variables: Counts,
        amounts: Counts | Iterable[int] | int,
        least: float = -math.inf,
        most: float = math.inf,
    ) -> None:
        """A row in its smallest whole numbers, unless it always holds. Absent variables are 0."""
        is_present = variables != _ABSENT
        own = np.broadcast_to(np.asarray(amounts), variables.shape)[is_present].tolist()
        if least <= sum(min(k, 0) for k in own) and sum(max(k, 0) for k in own) <= most:
            return
        if rule is not None:
            self.rows_of[rule].append(len(self.programme.rows))
        unit = math.gcd(*own) or 1
        terms = {n: k // unit for n, k in zip(variables[is_present].tolist(), own, strict=True)}
        self.programme.require(terms, float(np.ceil(least / unit)), float(np.floor(most / unit)))

    def _add_people_to_demand(self) -> None:
        people: dict[int, dict[int, float]] = defaultdict(dict)
        rows = self._stage.demand.rows
        for variables in self.variables.values():
            for shift in np.flatnonzero(variables[: len(rows)] != _ABSENT):
                people[int(rows[shift])][int(variables[shift])] = 1
        self.programme.add_terms(people)
