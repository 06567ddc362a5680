"""Rules that cannot all hold: a smallest set of them, said in the user's own terms.

Dropping rules for as long as the rest still conflict gives a set of which none can be spared. A
smaller one must share a rule with every set whose dropping would help, so such sets are gathered
until the smallest set that meets them all is itself a conflict, or is no smaller.
"""

from collections.abc import Collection, Iterable, Sequence

import numpy as np

from queuectl.backends.cpsat import solve_on_cpsat
from queuectl.backends.programme import Programme, Solution
from queuectl.clock import Clock
from queuectl.errors import Place
from queuectl.model.words import joined, listing, runs_of, span_text
from queuectl.planning.rostering.programme import RosterProgramme
from queuectl.planning.rostering.rules.forms import StatedRule
from queuectl.planning.rostering.stage import Stage

_ONE_SOLVE_SECONDS = 2.0  # a rule that takes longer to clear stays in the set


class _Rules:
    """A programme in which any of its rules can be dropped."""

    def __init__(self, stage: Stage, people: Iterable[int], clock: Clock) -> None:
        every_option = np.ones(stage.costs.shape[1], bool)
        built = RosterProgramme(stage, stage.problem.idle, dict.fromkeys(people, every_option))
        self._programme, self._rows_of, self._clock = built.programme, built.rows_of, clock
        self._programme.costs = [0] * len(self._programme.costs)
        self._overflow, self._most = stage.demand.rules, stage.demand.programme.most
        self.all = list(dict.fromkeys([*self._rows_of, *self._overflow.values()]))

    def solve(self, kept: Collection[StatedRule]) -> Solution:
        dropped = {n for rule, rows in self._rows_of.items() if rule not in kept for n in rows}
        programme = self._programme.copy()
        programme.rows = [row for n, row in enumerate(programme.rows) if n not in dropped]
        for variable, rule in self._overflow.items():
            programme.most[variable] = 0 if rule in kept else self._most[variable]
        return solve_on_cpsat(programme, self._clock, _ONE_SOLVE_SECONDS)

    def conflict(self, kept: Collection[StatedRule]) -> bool:
        values, _, is_finished = self.solve(kept)
        return values is None and is_finished

    def broken(self, kept: Collection[StatedRule]) -> list[StatedRule] | None:
        """A set that a roster with the `kept` rules must break, of which none can be spared."""
        if self.solve(kept).values is None:
            return None
        held = self._grown(list(kept), [rule for rule in self.all if rule not in kept])
        return [rule for rule in self.all if rule not in held]

    def cure(self, conflict: Sequence[StatedRule]) -> str:
        """The flags that would leave a roster: each that does so alone, or else a set of them."""

        def is_ended_by(names: Collection[str]) -> bool:
            return self.solve([r for r in self.all if r.name not in names]).values is not None

        def flags(names: Sequence[str], last: str) -> str:
            listed = listing([f"--soft {name}=PRICE" for name in names], len(names), last)
            return f"{listed} would end this"

        own = list(dict.fromkeys(rule.name for rule in conflict if rule.name))
        if alone := [name for name in own if is_ended_by([name])]:
            return flags(alone, "or")
        names = list(dict.fromkeys([*own, *(rule.name for rule in self.all if rule.name)]))
        if not is_ended_by(names):
            has_requests = any(not rule.name for rule in conflict)
            return "a request that has a weight may be refused" if has_requests else ""
        for name in names[::-1]:
            if is_ended_by(fewer := [other for other in names if other != name]):
                names = fewer
        return flags(names, "and")

    def _grown(self, held: list[StatedRule], others: Sequence[StatedRule]) -> list[StatedRule]:
        self._clock.check()
        if self.solve({*held, *others}).values is not None:
            return [*held, *others]
        if len(others) == 1:
            return held
        half = len(others) // 2
        return self._grown(self._grown(held, others[:half]), others[half:])

    def shrunk(self, kept: list[StatedRule], doubtful: Sequence[StatedRule]) -> list[StatedRule]:
        """Without as many of the `doubtful` rules as a conflict can spare."""
        if self.conflict(rest := [rule for rule in kept if rule not in doubtful]):
            return rest
        if len(doubtful) == 1 or not self._clock.remaining():
            return kept
        half = len(doubtful) // 2
        return self.shrunk(self.shrunk(kept, doubtful[half:]), doubtful[:half])


def conflict_among(stage: Stage, people: Sequence[int], clock: Clock) -> str:
    """Why the rules of these people, with the demand's, cannot all hold, and what would help."""
    rules = _Rules(stage, people, clock)
    conflict = _smallest_conflict(rules, clock)
    with clock.extended(_ONE_SOLVE_SECONDS):
        return joined(_conflict_words(conflict), rules.cure(conflict), by="; ")


def _smallest_conflict(rules: _Rules, clock: Clock) -> list[StatedRule]:
    smallest = rules.shrunk(rules.all, rules.all)
    hitting = Programme()
    variables = {rule: hitting.variable(1, 1) for rule in rules.all}
    with clock.share(1):
        while (values := solve_on_cpsat(hitting, clock).values) and sum(values) < len(smallest):
            chosen = [rule for rule, variable in variables.items() if values[variable]]
            if (broken := rules.broken(chosen)) is None:
                return chosen if rules.conflict(chosen) else smallest
            hitting.require({variables[rule]: 1 for rule in broken}, 1)
    return smallest


def _conflict_words(conflict: Sequence[StatedRule]) -> str:
    """`P03: min_hours 30 (people.csv, row 4) cannot be met with the days off in ...`."""
    people = list(dict.fromkeys(rule.person for rule in conflict if rule.person))
    places: dict[StatedRule, list[str]] = {}
    for rule in sorted(conflict, key=lambda rule: not rule.asks_for_work):
        places.setdefault(rule._replace(place=""), []).append(rule.place)
    first, *others = (
        joined(
            rule.words,
            f"of {rule.person}" if rule.person and len(people) > 1 else "",
            _where(own, is_request=not rule.name),
        )
        for rule, own in places.items()
    )
    cause = f"with {listing(others, len(others))}" if others else "with the shifts on offer"
    return joined(people[0] if len(people) == 1 else "", f"{first} cannot be met {cause}", by=": ")


def _where(places: Sequence[str], *, is_request: bool) -> str:
    rows: dict[str, list[int]] = {}
    for place in map(Place.of, filter(None, places)):
        row = place.row if place.last.startswith("row") else None
        table = place if row is None else place.removesuffix(f", {place.last}")
        rows.setdefault(table, []).extend([] if row is None else [row])
    texts = []
    for file, numbers in rows.items():
        spans = [span_text(*run) for run in runs_of(sorted(set(numbers)))]
        word = "row" if len(set(numbers)) == 1 else "rows"
        texts.append(f"{file}, {word} {listing(spans, len(spans))}" if spans else file)
    return joined(*texts, by="; ") and ("in {}" if is_request else "({})").format("; ".join(texts))
