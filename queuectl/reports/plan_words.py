"""A plan in sentences, for the terminal, the page and the workbook alike."""

from collections.abc import Sequence
from string import ascii_uppercase
from typing import NamedTuple

from queuectl.model.goal import WHOLE_DAY
from queuectl.model.plan import Plan, PlannedInterval
from queuectl.model.result import Status
from queuectl.model.rule import Rule
from queuectl.model.words import counted, joined, listing, span_text
from queuectl.planning.shifts.shortfalls import places
from queuectl.planning.target_words import TARGET_WORDS
from queuectl.reports.phrases import figure, proof_words, sentence, wait_text
from queuectl.reports.rule_words import (
    clause_count,
    misses_alone,
    standby_sentence,
    switching_sentences,
)
from queuectl.reports.sharing import saving_words

_MOST_CLAUSES = 6  # a longer rule is of no use on a wall, and stays in the workbook
_TOO_LONG = (
    "When to call and when to send back changes with how many are in front. The workbook has the "
    "exact rule, and --carry-over gives one short rule for the whole day."
)
_FIXED_TEAM = "Keep a fixed team in front. Everyone else stays in the back room."


def headline(plan: Plan) -> str:
    """The plan's worth, in a sentence."""
    if not plan.holds:
        return sentence(plan.message)
    if plan.queues:
        return saving_words(plan)
    paid, separate = figure(plan.paid_hours or 0, 2), plan.paid_hours_separate
    if not plan.chosen:
        return f"{plan.back_room_hours:,.1f} back-room hours in {paid} paid hours."
    people = sum(each.count for each in plan.chosen)
    cost = "" if plan.cost == plan.paid_hours else f", at a cost of {plan.cost:,.2f}"
    takes = f"The day takes {paid} paid hours in {counted(people, 'shift')}{cost}"
    has_back_room = plan.back_room_hours_needed or any(
        each.interval.instance.back_room_min for each in plan.periods
    )
    if not has_back_room or plan.calls is None:
        return f"{takes}."
    if separate is None:
        return f"{takes}; no plan with separate teams was found."
    baseline = (
        "separate teams"
        if plan.separate_status is Status.OPTIMAL
        else "the best separate teams that were found"
    )
    if separate == plan.paid_hours:
        return f"Blending saves no paid hours on this day: it takes {paid}, as {baseline} do."
    verb = "saves" if separate > (plan.paid_hours or 0) else "adds"
    hours = abs(separate - (plan.paid_hours or 0))
    return (
        f"Blending {verb} {figure(hours, 2)} paid hours ({abs(plan.saving or 0):.1%}): "
        f"{paid} in place of {figure(separate, 2)} with {baseline}."
    )


def verdict(plan: Plan) -> str:
    """What was proved, and over what."""
    proved = proof_words(plan.status, plan.proved_over)
    if plan.queues and not plan.holds:
        return f"{plan.status}, by {counted(plan.replications or 0, 'simulated day')}"
    if plan.status is Status.OPTIMAL:
        aim = "meet the targets" if plan.calls is not None else "cover the table"
        return f"{proved}: " + (
            f"no cheaper shifts {aim}" if plan.chosen else "no plan for these people has less delay"
        )
    if plan.status is Status.FEASIBLE:
        return (
            f"feasible; {plan.message}"
            if plan.gap is None
            else f"feasible, not proved optimal (gap {plan.gap:.2%}); {plan.message}"
        )
    return f"{proved}, and this is the best partial plan" if plan.periods else proved


def facts_of(plan: Plan) -> list[tuple[str, str]]:
    """The day's figures, each under a label."""
    facts, targets = [], plan.goal.targets
    if plan.back_room_hours_needed or plan.calls is not None:
        needs = (
            f" (needs {figure(plan.back_room_hours_needed, 2)})"
            if plan.back_room_hours_needed
            else ""
        )
        facts.append(("Back room", f"{plan.back_room_hours:,.1f} hours{needs}"))
    if plan.delay is not None:
        facts.append(
            (
                "Average wait" if plan.goal.carry_over else "Average delay",
                wait_text(plan.delay, True),
            )
        )
    if plan.service_level is not None and not plan.queues:
        facts.append(
            (
                "Service level",
                f"{plan.service_level:.1%} of the calls offered are answered within "
                f"{wait_text(targets.time or 0.0, True)}",
            )
        )
    if plan.headroom is not None:
        more = (
            f"up to {plan.headroom:.1%} more calls"
            if plan.headroom >= 0
            else f"{-plan.headroom:.1%} fewer calls"
        )
        facts.append(("Headroom", f"the targets hold {_window_words(plan.goal.per)} with {more}"))
    advice = ("Routing", plan.better_routing), ("Next skill", plan.further_skill)
    facts += [(label, words) for label, words in advice if words]
    if plan.cost is not None and plan.cost != plan.paid_hours and not plan.queues:
        separate = (
            ""
            if plan.cost_separate in (None, plan.cost)
            else f" ({plan.cost_separate:,.2f} with separate teams)"
        )
        facts.append(("Cost", f"{plan.cost:,.2f}{separate}"))
    if plan.actual_back_room_hours is not None:
        level = (
            ""
            if plan.actual_service_level is None
            else f"{plan.actual_service_level:.1%} were answered in time"
        )
        met = {True: "the day met its targets", False: "the day missed its targets", None: ""}[
            plan.actual_met
        ]
        facts.append(
            (
                "Real calls",
                joined(
                    met,
                    level,
                    f"{plan.actual_back_room_hours:,.1f} back-room hours got done",
                    by="; ",
                ),
            )
        )
    return facts


def _window_words(per: float | None) -> str:
    if per is None:
        return "in each interval"
    return "over the day" if per == WHOLE_DAY else f"over each {wait_text(per, True)}"


class SharedRule(NamedTuple):
    """A rule's letter and its words, with the intervals that follow it."""

    letter: str
    words: str
    times: str


class DayRules:
    """A day's rules, each said once. With `in_full`, even a long one is spelt out."""

    def __init__(self, plan: Plan, *, in_full: bool = False) -> None:
        self._plan, self._in_full = plan, in_full
        users: dict[str, list[int]] = {}
        for number, period in enumerate(plan.periods):
            for words in dict.fromkeys(map(self._words, self._rules_of(period))):
                users.setdefault(words, []).append(number)
        self._letters = {words: _letter(n) for n, words in enumerate(users)}
        self.shared = [
            SharedRule(self._letters[words], words, self._times(numbers))
            for words, numbers in users.items()
        ]

    def _rules_of(self, period: PlannedInterval) -> list[Rule | None]:
        if period.result is None:
            return [None] if self._plan.calls is not None and not self._plan.queues else []
        return [rule for rule in (period.result.rule, period.result.second_rule) if rule]

    def _words(self, rule: Rule | None) -> str:
        if rule is not None:
            return (
                " ".join(switching_sentences(rule))
                if self._in_full or clause_count(rule) <= _MOST_CLAUSES
                else _TOO_LONG
            )
        if self._plan.standby is not None:
            return standby_sentence(self._plan.standby)
        return _FIXED_TEAM if self._plan.periods[0].front_team is not None else "Everyone serves."

    def _times(self, numbers: Sequence[int]) -> str:
        periods = self._plan.periods
        return (
            "all day"
            if len(numbers) == len(periods)
            else places(periods, numbers, len(periods) if self._in_full else 4)
        )

    def in_front(self, period: PlannedInterval) -> str:
        """The fewest and most in front, and the letter of their rule if the day has several."""
        if period.result is None or period.result.rule is None:
            return "" if period.front_team is None else str(period.front_team)
        return self._brief(period.result.rule)

    def second(self, period: PlannedInterval) -> str:
        """The second rule, with a star if the main one would miss a target without it."""
        result = period.result
        if result is None or result.second_rule is None:
            return ""
        star = "*" if misses_alone(result, self._plan.goal.targets) else ""
        return f"{result.second_share:.0%}: {self._brief(result.second_rule)}{star}"

    def _brief(self, rule: Rule) -> str:
        letter = self._letters[self._words(rule)] if len(self.shared) > 1 else ""
        return joined(span_text(rule.always_in_front, rule.workers), letter)

    @property
    def footnote(self) -> str:
        """What the column of second rules means, if there are any."""
        seconds = [text for text in map(self.second, self._plan.periods) if text]
        if not seconds:
            return ""
        alone = (
            "Where it has a star, the main rule alone would miss a target."
            if any("*" in each for each in seconds)
            else "The main rule alone meets the targets too."
        )
        return f"The second rule takes over for that share of the interval. {alone}"


def _letter(number: int) -> str:
    rest, last = divmod(number, len(ascii_uppercase))
    return (_letter(rest - 1) if rest else "") + ascii_uppercase[last]


def missed_words(period: PlannedInterval) -> str:
    """What an interval misses, by the plan's own measure or in simulation."""
    if period.failure:
        return period.failure
    surely, missed = (
        str(period.figures.get(name) or "").split() for name in ("missed_surely", "missed")
    )
    names = listing([TARGET_WORDS[name] for name in surely or missed])
    return names and f"{'misses' if surely else 'barely misses'} {names} in simulation"


def check_summary(plan: Plan) -> str:
    """What the simulation found, if there was one."""
    figures = [each.figures for each in plan.periods]
    if not figures or "replications" not in figures[0]:
        return ""
    surely = sum(bool(each["missed_surely"]) for each in figures)
    barely = sum(bool(each["missed"]) for each in figures) - surely
    return joined(
        f"In {counted(figures[0]['replications'], 'simulated day')}, "
        f"{surely} of {len(figures)} intervals missed a target.",
        f"{barely} more missed barely, by less than the 95% margin of error." if barely else "",
    )


class Overview(NamedTuple):
    """Several days together: a sentence, and lines of a label and the two teams' figures."""

    summary: str
    lines: list[tuple[str, str, str]]


def overview_of(plans: Sequence[Plan]) -> Overview:
    """Blended beside separate. The hours of the two are added up over the days that have both."""
    planned = [plan for plan in plans if plan.holds]
    paired = [plan for plan in planned if plan.paid_hours_separate is not None] or planned
    paid, separate = (
        sum(getattr(plan, name) or 0 for plan in paired)
        for name in ("paid_hours", "paid_hours_separate")
    )
    lines = [("Paid hours", figure(paid), figure(separate) if separate else "")]
    daily, daily_separate = (
        figure(each / len(paired)) if each else "" for each in (paid, separate)
    )
    lines.append(("Paid hours a day", daily, daily_separate))
    summary = (
        f"{len(planned)} of {len(plans)} days have a plan that holds, "
        f"in {figure(sum(plan.paid_hours or 0 for plan in planned))} paid hours."
    )
    if replayed := [plan for plan in plans if plan.actual_met is not None]:
        met = f"{sum(bool(plan.actual_met) for plan in replayed)} of {len(replayed)}"
        others = [
            plan.actual_met_separate for plan in replayed if plan.actual_met_separate is not None
        ]
        lines.append(
            ("Days that met the targets", met, f"{sum(others)} of {len(others)}" if others else "")
        )
        done = sum(plan.actual_back_room_hours or 0 for plan in replayed) / len(replayed)
        lines.append(("Back-room hours done a day", figure(done), ""))
        summary += f" On the calls that really came, {met} days met the targets."
    if any(plan.queues for plan in plans):
        cost, apart = (
            sum(getattr(p, name) or 0 for p in paired) for name in ("cost", "cost_separate")
        )
        lines.append(("Cost", figure(cost), figure(apart) if apart else ""))
        if apart > cost:
            summary += f" Sharing saves {figure(apart - cost)} ({1 - cost / apart:.1%})."
    elif separate > paid:
        summary += (
            f" Blending saves {figure(separate - paid)} paid hours ({1 - paid / separate:.1%})."
        )
    return Overview(summary, lines)
