"""Everyone's rules with their prices in whole units, and what any line pays for bending them."""

import math
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property

import numpy as np

from queuectl.errors import TooLargeError
from queuectl.model.arrays import Floats
from queuectl.planning.rostering.problem import Lines, NumberedProblem, crowds_of
from queuectl.planning.rostering.rules.apart import Meeting, meetings_of
from queuectl.planning.rostering.rules.declared import Declarations
from queuectl.planning.rostering.rules.forms import Ban, Clash, Form, Price, Run
from queuectl.planning.rostering.rules.graph import Graph, GraphBuilder, Successions
from queuectl.planning.shifts.costs import Amounts, CostScale


def soft_amounts(problem: NumberedProblem) -> Amounts:
    """Every price of a rule that may bend, with the most times that a roster could pay it."""
    if not problem.has_prices:
        return
    declared = Declarations(problem)
    for person in problem.people:
        for form in (*declared.shared, *declared.bans(person), *declared.forms(person)):
            if form.price:
                yield form.price, form.most_beyond(problem.days)
    for name, count in (("max", len(problem.people)), ("not_with", len(problem.asked.apart))):
        if price := problem.soft.get(name):
            yield price, 3 * count * problem.days * problem.members.shape[1]


class Rulebook:
    """The forms of each person, by their number. With no `scale`, the soft ones are left out."""

    def __init__(self, problem: NumberedProblem, scale: CostScale | None = None) -> None:
        self.problem, self._scale, self._declared = problem, scale, Declarations(problem)
        self.has_prices = scale is not None and problem.has_prices
        self._units: dict[Price, float] = {None: math.inf}
        self._shared = [form for form in self._declared.shared if self.units(form.price)]
        self._own = [
            [form for form in self._declared.forms(person) if self.units(form.price)]
            for person in problem.people
        ]
        self._array_numbers: dict[int, int] = {}  # by each array's `id`
        self._distinct_arrays: dict[bytes, int] = {}
        self._successions: dict[Hashable, Successions] = {}
        self._graphs: dict[Hashable, tuple[Graph, list[tuple[int, ...]]]] = {}

    def units(self, price: Price) -> float:
        """A price in whole units of cost. That of a rule which must hold is infinite."""
        if price not in self._units:
            self._units[price] = float(self._scale.units(price)) if self._scale else 0.0
        return self._units[price]

    def bans(self, number: int) -> Iterator[Ban]:
        """One person's bans."""
        bans = self._declared.bans(self.problem.people[number])
        return (ban for ban in bans if self.units(ban.price))

    def ban_costs(self) -> Floats:
        """What each person pays for each option's bans."""
        costs = np.zeros((len(self.problem.people), len(self.problem.option_days)))
        for number, own in enumerate(costs):
            for ban in self.bans(number):
                own[ban.options] += self.units(ban.price)
        return costs

    def forms(self, number: int) -> list[Form]:
        """One person's other forms."""
        return [*self._own[number], *self._shared]

    def contract(self, number: int) -> Hashable:
        """A value that is the same for people whose forms are."""
        return self._key(self._own[number])

    @cached_property
    def dearest(self) -> float:
        """The highest price of bending a rule by one day's choice."""
        return max(
            (
                self.units(form.price) * int(np.max(getattr(form, "amounts", 1)))
                for forms in (self._shared, *self._own)
                for form in forms
                if form.price
            ),
            default=0.0,
        )

    def penalties(self, number: int, lines: Lines) -> Floats:
        """What each line pays for the forms that it bends: infinity, if one of them must hold."""
        paid = self._successions_of(number).cost(lines)
        for form in self.forms(number):
            if not isinstance(form, Clash):
                beyond = form.beyond(lines)
                paid += np.where(beyond > 0, self.units(form.price), 0) * beyond
        return paid

    def penalty(self, number: int, line: Lines) -> float:
        """What one line pays, which is known to keep the rules that must hold."""
        return float(self.penalties(number, line[None])[0]) if self.has_prices else 0.0

    @cached_property
    def meetings(self) -> list[Meeting]:
        """Where people who must stay apart could meet."""
        return list(meetings_of(self.problem))

    def crowding(self, lines: Lines) -> float:
        """What a roster pays for the soft rules on several people: `max` and `not_with`."""
        problem, paid = self.problem, 0.0
        if "max" in problem.soft:
            counts, crowds = problem.shift_counts(lines), crowds_of(problem.shifts)
            beyond = (max(counts[c].sum() - problem.shifts[c[0]].kind.most, 0) for c in crowds)
            paid += self.units(problem.soft["max"]) * sum(beyond)
        if "not_with" in problem.soft:
            taken = problem.counts(lines)
            met = (any(taken[own].sum() > 1 for own in each.cliques) for each in self.meetings)
            paid += self.units(problem.soft["not_with"]) * sum(met)
        return float(paid)

    def graph(self, number: int) -> tuple[Graph, int]:
        """A person's graph and first state. People whose runs differ only so far share one."""
        if (key := self._graph_keys[number]) not in self._graphs:
            alike = (self._own[n] for n, other in enumerate(self._graph_keys) if other == key)
            starts = sorted(set(map(_so_far, alike)))
            builder = GraphBuilder(
                self.problem, self._own[number], self._successions_of(number), self.units
            )
            try:
                self._graphs[key] = builder.graph(starts), starts
            except TooLargeError as error:
                raise error.at(self.problem.people[number].place) from None
        graph, starts = self._graphs[key]
        return graph, starts.index(_so_far(self._own[number]))

    @cached_property
    def _graph_keys(self) -> list[Hashable]:
        return [
            self._key(
                [form._replace(so_far=0) if isinstance(form, Run) else form for form in forms]
            )
            for forms in map(GraphBuilder.kept, self._own)
        ]

    def _successions_of(self, number: int) -> Successions:
        key = self._key([form for form in self._own[number] if isinstance(form, Clash)])
        if key not in self._successions:
            clashes = [form for form in self.forms(number) if isinstance(form, Clash)]
            self._successions[key] = Successions(self.problem, clashes, self.units)
        return self._successions[key]

    def _key(self, forms: Sequence[Form]) -> Hashable:
        """All that bears on a line's cost: every field, but for whose rule it is and where."""
        return tuple(
            (
                type(form),
                form.rule.name,
                *(self._number_of(x) if isinstance(x, np.ndarray) else x for x in form[1:]),
            )
            for form in forms
        )

    def _number_of(self, array: np.ndarray) -> int:
        """The same number for arrays of the same content. The forms keep their arrays alive."""
        if id(array) not in self._array_numbers:
            number = self._distinct_arrays.setdefault(array.tobytes(), len(self._distinct_arrays))
            self._array_numbers[id(array)] = number
        return self._array_numbers[id(array)]


def _so_far(forms: Sequence[Form]) -> tuple[int, ...]:
    return tuple(form.so_far for form in forms if isinstance(form, Run))
