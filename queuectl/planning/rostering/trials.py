"""What would help a short roster: one more person, one more in a role, or a flag's rule less.

Each trial changes the staff, and searches briefly from the roster that was found. So what it
reports can be had, and a longer search might find more.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from queuectl.clock import Clock
from queuectl.control import NO_CONTROL
from queuectl.model.people import Person
from queuectl.model.roles import role_held
from queuectl.model.roster import Roster
from queuectl.model.words import listing
from queuectl.planning.rostering import outcome
from queuectl.planning.rostering.needs.base import Coverage, Needs
from queuectl.planning.rostering.ordering import Found, Searcher
from queuectl.planning.rostering.problem import Lines
from queuectl.planning.rostering.repair import planned_again
from queuectl.planning.rostering.rules.forms import StatedRule
from queuectl.planning.rostering.search import first_lines
from queuectl.planning.rostering.stage import BestRoster

_VISIBLE_GAIN = 0.0005  # in the service level
_VISIBLE_SAVING = 0.005  # in money


class _Result(NamedTuple):
    """How a roster meets the needs, and all that it costs."""

    coverage: Coverage
    cost: float

    @property
    def rank(self) -> tuple[bool, float, float, float]:
        """The lower, the better."""
        failures, level = self.coverage.failures, self.coverage.service_level or 0
        return bool(failures), self.coverage.missing, -level if failures else 0, self.cost


def with_trials(
    roster: Roster, coverage: Coverage, searcher: Searcher, needs: Needs, found: Found, clock: Clock
) -> Roster:
    """The roster with its `training` and, if it does not hold, its `one_more_person`."""
    trials, dates = _Trials(searcher, needs, found, coverage, clock), defaultdict(set)
    for row in coverage.short:
        dates[row["role"]].add(row["date"])
    roles = [role for role in dates if role and not role_held(role)]
    for rule in trials.rules_of_flags() if coverage.failures else ():
        with clock.share(searcher.tuning.rule_trial_share):
            if cause := trials.without(rule):
                roster = replace(roster, message=f"{roster.message}; {cause}")
    if coverage.failures:
        with clock.share(1 / (1 + len(roles))):
            words = trials.one_more(
                [role_held(r) or r for r in dates if r], set().union(*dates.values())
            )
            roster = replace(roster, one_more_person=words)
    rows: list[dict[str, Any] | None] = []
    for number, role in enumerate(roles):
        with clock.share(1 / (len(roles) - number)):
            rows.append(trials.training(role, dates[role]))
    return replace(roster, training=list(filter(None, rows)))


class _Trials:
    """The trials from one roster."""

    def __init__(
        self, searcher: Searcher, needs: Needs, found: Found, coverage: Coverage, clock: Clock
    ) -> None:
        self._searcher, self._problem, self._needs = searcher, searcher.problem, needs
        self._lines, self._clock = found.lines, clock
        self._before = self._result(searcher, found.lines, coverage)

    def rules_of_flags(self) -> list[StatedRule]:
        """Those that bind somebody. They have defaults, so they are the easiest to overlook."""
        rules, found = self._searcher.alone.rules, dict[str, StatedRule]()
        for number in range(len(self._problem.people)):
            for form in (*rules.bans(number), *rules.forms(number)):
                if form.price is None and form.rule.words.startswith("--"):
                    found.setdefault(form.rule.name, form.rule)
        return list(found.values())

    def without(self, rule: StatedRule) -> str:
        """What it would do to lift one of the `rules_of_flags`, if anything."""
        lifted: dict[str, Any] = {rule.name: None}
        if rule.name == "min_rest":
            lifted = {"min_rest": 0, "rest_in_a_day": 0}
        searcher = self._with(self._problem.people, **lifted)
        after = self._tried(searcher, self._lines)
        if after is None or not (gains := self._gains(after)):
            return ""
        return f"without {rule.words}, these people would {listing(gains)}"

    def one_more(self, roles: Sequence[str], dates: set[str]) -> str | None:
        """One more person in the short roles, like whoever can work on most of the short dates.

        Of those, it is the one who works most.
        """
        problem, hours = self._problem, self._problem.paid_seconds[self._lines].sum(axis=1)
        ranks = [(len(self._open_days(n, dates)), own) for n, own in enumerate(hours.tolist())]
        model = problem.people[ranks.index(max(ranks))]
        searcher = self._with(
            [*problem.people, replace(model, name="", roles=roles or model.roles)]
        )
        [line] = first_lines(searcher.alone, [len(problem.people)])
        if line is None:
            return None
        if not (after := self._tried(searcher, np.vstack((self._lines, line)), len(self._lines))):
            return None
        role = f", who can work as {listing(roles)}," if roles else ""
        return f"One more person with the contract of {model.name}{role} {self._gain(after)}."

    def training(self, role: str, dates: set[str]) -> dict[str, Any] | None:
        """The best of a few people who lack a role, as a row of `Roster.training`."""
        results, trainees = {}, self._trainees(role, dates)
        for done, number in enumerate(trainees):
            people = list(self._problem.people)
            # Someone with no role can still work with none.
            people[number] = replace(people[number], roles=[*(people[number].roles or [""]), role])
            with self._clock.share(1 / (len(trainees) - done)):
                if self._clock.remaining() and (
                    after := self._tried(self._with(people), self._lines, number)
                ):
                    results[people[number].name] = after
        if not results:
            return None
        name = min(results, key=lambda name: results[name].rank)
        before, after = self._before, results[name]
        return {
            "role": role,
            "name": name,
            "holds": not after.coverage.failures,
            "missing_made_up": before.coverage.missing - after.coverage.missing,
            "saving": before.cost - after.cost,
            "message": f"Training {name} as {role} {self._gain(after)}.",
        }

    def _trainees(self, role: str, dates: set[str]) -> list[int]:
        """Those who lack a role and are free on most of its short dates, and then work least."""
        problem = self._problem

        def promise(number: int) -> tuple[int, int, int]:
            open_days = self._open_days(number, dates)
            free = sum(self._lines[number, day] == problem.off(day) for day in open_days)
            return -free, -len(open_days), int(problem.paid_seconds[self._lines[number]].sum())

        lacking = [n for n, person in enumerate(problem.people) if role not in person.roles]
        return sorted(lacking, key=promise)[: self._searcher.tuning.trainees]

    def _open_days(self, number: int, dates: set[str]) -> list[int]:
        """Of some dates, the days on which someone may take a shift."""
        problem, costs = self._problem, self._searcher.alone.costs[number]
        days = (day for day in range(problem.days) if problem.date(day).isoformat() in dates)
        return [day for day in days if np.isfinite(costs[problem.workdays_on(day)]).any()]

    def _with(self, people: Sequence[Person], **rules: Any) -> Searcher:
        problem = self._problem.changed(people=people, earlier=None, **rules)
        return replace(self._searcher, problem=problem, control=NO_CONTROL)

    def _tried(
        self, searcher: Searcher, lines: Lines, changed: int | None = None
    ) -> _Result | None:
        needs, clock = self._needs, self._clock
        if changed is not None:
            lines = self._first_step(searcher, lines, changed)
        found = needs.search(searcher, lines, clock, is_trial=True)
        if not found.values:
            return None
        with clock.extended(self._searcher.tuning.trial_seconds):
            coverage = needs.coverage(
                outcome.assignments_of(searcher.problem, needs, found, clock), clock
            )
        return self._result(searcher, found.lines, coverage)

    def _first_step(self, searcher: Searcher, lines: Lines, changed: int) -> Lines:
        """Put the person who has `changed` to use, which a search might not get to in the time."""
        demand, clock = self._needs.demand(len(lines), searcher.scale), self._clock
        if not self._before.coverage.failures:
            for terms in demand.shortfalls:
                demand = demand.capped(terms, 0)
            return planned_again(searcher.stage(demand), lines, [changed], clock)
        if not (shortfall := next(filter(None, demand.shortfalls), None)):
            return lines
        stage = searcher.hard_stage(demand.minimising(shortfall))
        best = BestRoster(stage, lines, 0)
        # Each colleague in turn, from whoever works least, may take over what they give up.
        others = stage.problem.paid_seconds[lines].sum(axis=1).argsort().tolist()
        with clock.share(self._searcher.tuning.pairs_share):
            for other in (changed, *others):
                if best.is_closed or not clock.remaining():
                    break
                best.offer(planned_again(stage, best.lines, {changed, other}, clock))
        return best.lines

    @staticmethod
    def _result(searcher: Searcher, lines: Lines, coverage: Coverage) -> _Result:
        own = searcher.in_money(searcher.cost_of(lines), lines)
        return _Result(coverage, own + float(coverage.cost))

    def _gain(self, result: _Result) -> str:
        gains = self._gains(result)
        return f"would {listing(gains)}" if gains else "did not help in a short trial"

    def _gains(self, result: _Result) -> list[str]:
        (before, old_cost), (after, new_cost), gains = self._before, result, []
        if before.failures and not after.failures:
            gains.append("be enough")
        old, new = before.service_level, after.service_level
        if old is not None and new is not None and new > old + _VISIBLE_GAIN:
            gains.append(f"raise the service level from {old:.1%} to {new:.1%}")
        if after.failures and after.missing < before.missing:
            gained, total = round(before.missing - after.missing, 1), round(before.missing, 1)
            part = f"{gained:g} of" if after.missing else "all"
            gains.append(f"make up {part} the {total:g} missing {before.unit}")
        if not (before.failures or after.failures) and new_cost < old_cost - _VISIBLE_SAVING:
            gains.append(f"lower the cost by {old_cost - new_cost:,.2f}")
        return gains
