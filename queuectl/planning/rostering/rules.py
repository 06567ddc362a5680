"""A person's rules in the few forms that the solvers know, each with the row that it came from.

A *ban* rules some options out. A *limit* holds a sum over shifts between two values. A *clash* is
two sets of shifts, on different days, of which one person works at most one. Runs of days and
weekends are taken from the `Person` as they are.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from queuectl.model.arrays import Counts, Flags
from queuectl.model.durations import DAY, HOUR
from queuectl.model.people import Person, Request
from queuectl.model.roster import FULL_WEEK_DAYS
from queuectl.planning.rostering.problem import NumberedProblem


class StatedRule(NamedTuple):
    """A rule as its user wrote it: `min_hours 30`, and where. `person` is "" for everyone's.

    One that `is_a_least` asks for work, where the others forbid it.
    """

    person: str
    words: str
    place: str
    is_a_least: bool = False
    is_a_request: bool = False


class Ban(NamedTuple):
    """Options that may not be taken."""

    rule: StatedRule
    options: Counts


class Limit(NamedTuple):
    """least <= the sum of `amounts` for the `shifts` that are worked <= most."""

    rule: StatedRule
    shifts: Counts
    amounts: Counts
    least: float = 0
    most: float = math.inf


class Clash(NamedTuple):
    """`earlier` are shifts of one day, and `later` of another."""

    rule: StatedRule
    earlier: Counts
    later: Counts


def rule_of(person: Person, field: str) -> StatedRule:
    """The rule in one of a person's cells."""
    value = getattr(person, field)
    words = f"{field} {float(value):g}" if isinstance(value, int | Fraction) else f"{field}"
    return StatedRule(person.name, words, person.place, is_a_least=field.startswith("min_"))


def bans_of(problem: NumberedProblem, person: Person) -> Iterator[Ban]:
    """From the kinds that are allowed, the hours available, and the requests that must hold."""
    if person.shifts is not None:
        allowed = [name for name, most in person.shifts.items() if most != 0]
        rule = StatedRule(person.name, "the shifts allowed", person.place)
        yield Ban(rule, np.flatnonzero(~np.isin(problem.kind_names, allowed)))
    if person.available is not None:
        rule = StatedRule(person.name, "the times available", person.place)
        yield Ban(rule, np.flatnonzero(~_is_available(problem, person)))
    for request in problem.requests_by_name[person.name]:
        if request.weight is None:
            rule = StatedRule(
                person.name, _request_words(request), request.place, is_a_request=True
            )
            yield Ban(rule, problem.refusing(request))


def _request_words(request: Request) -> str:
    if request.is_to_work:
        return "the shifts to work" if request.shift else "the days to work"
    return "the shifts off" if request.shift else "the days off"


def _is_available(problem: NumberedProblem, person: Person) -> Flags:
    assert person.available is not None
    fits = np.zeros(len(problem.shifts), bool)
    weekday = problem.first.weekday()
    for number, shift in enumerate(problem.shifts):
        windows, midnight = person.available.get((weekday + shift.day) % 7), shift.day * DAY
        fits[number] = windows is not None and (
            not windows
            or any(midnight + a <= shift.start and shift.end <= midnight + b for a, b in windows)
        )
    return fits


def weekly_limits(problem: NumberedProblem, person: Person) -> Iterator[Limit]:
    """In paid seconds."""
    for week in problem.weeks:
        shifts = np.arange(problem.day_starts[week.start], problem.day_starts[week.stop])
        least = "min_hours" if len(week) >= FULL_WEEK_DAYS else None
        yield from _hours_limits(problem, person, shifts, least, "max_hours")


def total_limits(problem: NumberedProblem, person: Person) -> Iterator[Limit]:
    """In paid seconds."""
    shifts = np.arange(len(problem.shifts))
    return _hours_limits(problem, person, shifts, "min_total_hours", "max_total_hours")


def _hours_limits(
    problem: NumberedProblem, person: Person, shifts: Counts, least: str | None, most: str
) -> Iterator[Limit]:
    seconds = problem.paid_seconds[shifts]
    if least and (hours := getattr(person, least)):
        yield Limit(rule_of(person, least), shifts, seconds, least=math.ceil(hours * HOUR))
    if (hours := getattr(person, most)) is not None:
        yield Limit(rule_of(person, most), shifts, seconds, most=math.floor(hours * HOUR))


def kind_limits(problem: NumberedProblem, person: Person) -> Iterator[Limit]:
    """The most shifts of each kind."""
    for name, most in (person.shifts or {}).items():
        if most and most < problem.days:
            shifts = np.flatnonzero(problem.kind_names == name)
            rule = StatedRule(person.name, f"shifts {name}={most}", person.place)
            yield Limit(rule, shifts, np.ones(len(shifts), np.intp), most=most)


def clashes_of(problem: NumberedProblem) -> Sequence[Clash]:
    """They are the same for everyone."""
    return [*_forbidden_successions(problem), *_short_rests(problem)]


def _forbidden_successions(problem: NumberedProblem) -> Iterator[Clash]:
    for day in range(problem.days - 1):
        today, tomorrow = problem.shifts_on(day), problem.shifts_on(day + 1)
        for kind in {id(k := problem.shifts[n].kind): k for n in today}.values():
            later = tomorrow[np.isin(problem.kind_names[tomorrow], list(kind.not_next))]
            if len(later):
                rule = StatedRule("", f"not_next of {kind.name}", kind.place)
                yield Clash(rule, today[problem.kind_names[today] == kind.name], later)


def _short_rests(problem: NumberedProblem) -> Iterator[Clash]:
    """For each set of starts that are too soon, every shift that ends too late for them."""
    rule = StatedRule("", f"--min-rest {problem.min_rest / HOUR:g}h", "")
    is_timed = np.array([shift.kind.starts is not None for shift in problem.shifts], bool)
    starts = np.array([shift.start for shift in problem.shifts])
    rested = np.array([shift.end + problem.min_rest for shift in problem.shifts])
    timed = [(own := problem.shifts_on(day))[is_timed[own]] for day in range(problem.days)]
    for day, today in enumerate(timed):
        for others in timed[day + 1 : int(rested[today].max(initial=0)) // DAY + 1]:
            count = 0
            for time in np.unique(rested[today]):
                if len(later := others[starts[others] < time]) > count:
                    count = len(later)
                    yield Clash(rule, today[rested[today] >= time], later)
