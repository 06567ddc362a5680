"""Rules as a supervisor would say them: by who is waiting, and who is idle.

A rule counts the customers present. With n in front, the next person's call at c present is a call
when c - n are waiting, and a release of the nth at r present is one when n - r are idle. Those
numbers seldom change from one person to the next, so a long rule takes few words.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from queuectl.model.result import Result
from queuectl.model.rule import Rule
from queuectl.model.targets import ServiceTargets
from queuectl.model.words import joined, span_text

_AT_ONCE = (
    "Answer every call at once: call someone from the back room whenever a customer would wait."
)


class _Clause(NamedTuple):
    """A number that holds while `first` to `last` people are in front."""

    number: int
    first: int
    last: int


def _clauses(pairs: Iterable[tuple[int, int]]) -> list[_Clause]:
    runs = (
        (number, [front for front, _ in run])
        for number, run in groupby(pairs, key=lambda pair: pair[1])
    )
    return [_Clause(number, fronts[0], fronts[-1]) for number, fronts in runs]


def _calls(rule: Rule) -> list[_Clause]:
    moving = range(rule.always_in_front, rule.workers)
    return _clauses((front, rule.call_at[front] - front) for front in moving)


def _releases(rule: Rule) -> list[_Clause]:
    moving = range(rule.always_in_front + 1, rule.workers + 1)
    return _clauses((front, front - rule.release_at[front - 1]) for front in moving)


def _when_called(waiting: int) -> str:
    if waiting > 0:
        return "as soon as a customer would wait" if waiting == 1 else f"when {waiting} are waiting"
    return (
        "when nobody is idle"
        if not waiting
        else f"when only {-waiting} {'is' if waiting == -1 else 'are'} idle"
    )


def _when_released(idle: int) -> str:
    if idle > 0:
        return "as soon as they are idle" if idle == 1 else f"when {idle} are idle"
    return f"when they finish and at most {1 - idle} {'is' if not idle else 'are'} waiting"


def _said(start: str, clauses: Sequence[_Clause], when: Callable[[int], str]) -> str:
    if len(clauses) == 1:
        return f"{start} {when(clauses[0].number)}."
    cases = (
        f"{when(each.number)}, if {span_text(each.first, each.last)} "
        f"{'is' if each.last == each.first == 1 else 'are'} in front"
        for each in clauses
    )
    return f"{start} {'; '.join(cases)}."


def switching_sentences(rule: Rule) -> list[str]:
    """When to call and when to send back. It leaves out how many stay in each room for good."""
    calls, releases = _calls(rule), _releases(rule)
    if not calls:
        return ["Nobody changes rooms."]
    is_at_once = [each.number for each in calls] == [1]
    return [
        _AT_ONCE if is_at_once else _said("Call someone from the back room", calls, _when_called),
        _said("Send someone back", releases, _when_released),
    ]


def clause_count(rule: Rule) -> int:
    """How many cases its sentences have."""
    return len(_calls(rule)) + len(_releases(rule))


def rule_sentences(rule: Rule, workers: int) -> list[str]:
    """The whole rule, for this many people on duty."""
    if not rule.workers:
        return ["Nobody serves."]
    stay = [f"Keep {rule.always_in_front} in front."] if rule.always_in_front else []
    rest = [f"Keep {workers - rule.workers} in the back room."] if workers > rule.workers else []
    return [*stay, *switching_sentences(rule), *rest]


def second_rule_sentences(main: Rule, second: Rule) -> list[str]:
    """The sentences on what the second rule changes."""
    changes = [
        each for each in switching_sentences(second) if each not in switching_sentences(main)
    ]
    if second.always_in_front != main.always_in_front:
        changes.insert(0, f"Keep {second.always_in_front} in front.")
    if second.workers != main.workers:
        changes.append(f"Let up to {second.workers} serve.")
    return changes


def standby_sentence(standby: int) -> str:
    """The one rule of a carried-over day."""
    idle = (
        "as soon as they are idle"
        if not standby
        else f"when more than {standby} {'is' if standby == 1 else 'are'} idle"
    )
    return (
        "Call someone from the back room whenever a customer would wait, "
        f"and send someone back {idle}."
    )


def rule_summary(rule: Rule) -> str:
    """A rule in a few words."""
    always, moving = rule.always_in_front, rule.workers - rule.always_in_front
    return (
        joined(f"{always} stay" if always else "", f"{moving} switch" if moving else "", by=", ")
        or "nobody"
    )


def misses_alone(result: Result, targets: ServiceTargets) -> bool:
    """Whether the main rule would miss a target without the second."""
    if result.second_rule is None:
        return False
    level = result.service_level_main_alone
    delay = result.delay_main_alone or 0.0
    patience = result.instance.patience
    limits = [
        targets.max_wait,
        patience and targets.max_abandonment and patience * targets.max_abandonment,
    ]
    is_late = level is not None and level < (targets.min_service_level or 0)
    return is_late or (
        result.instance.capacity is None and any(limit and delay > limit for limit in limits)
    )
