"""One person's rules as a graph with a layer for each day, in which every path is a line.

A *state* is what the rules remember of the days so far: the runs, the week's kind of shift, and
what may follow. An *arc* leads from a state to a *gate*, and costs what it bends. A gate has the
options that the rules cannot tell apart as they start, and each is a *move* to a state of the next
day. So a day with hundreds of shifts needs no arc for each of them from each state.

Sums of hours, shifts and weekends are not in the state. The kernel counts those.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from queuectl.errors import TooLargeError
from queuectl.model.arrays import Counts, Flags, Floats
from queuectl.planning.rostering.problem import Lines, NumberedProblem
from queuectl.planning.rostering.rules.forms import (
    Clash,
    Form,
    Limit,
    OneKind,
    Price,
    Run,
    Weekends,
)

MOST_STATES = 500_000  # on all the days together
_NO_KIND = -1
Units = Callable[[Price], float]


class Graph(NamedTuple):
    """The states, gates, arcs and moves of all days, each numbered in order.

    Each `first_` array says where the items of a day, a state or a gate begin, and last their
    count. A gate's `weekends` is 1 if it starts work on a weekend. Only the first copy of each
    shift has moves, since no form minds the role.
    """

    first_states: Counts
    first_gates: Counts
    first_arcs: Counts
    first_moves: Counts
    arc_gates: Counts
    arc_costs: Floats
    gate_weekends: Counts
    move_options: Counts
    move_states: Counts
    most_moves: int  # from any one state


class Successions:
    """What it costs for one option to follow another: a table of some clashes.

    Options of a day have the same `out_class` if the same ones may follow them, and the same
    `in_class` if they may follow the same ones. `costs` are by the later day and the two classes.
    """

    def __init__(self, problem: NumberedProblem, clashes: Sequence[Clash], units: Units) -> None:
        self.out_class, self.in_class = np.zeros((2, len(problem.option_days)), np.intp)
        by_day, costs = defaultdict(list), {}
        for clash in clashes:
            by_day[clash.day].append(clash)
        for day, own in by_day.items():
            before = _classes(problem.options_on(day - 1), [c.earlier for c in own], self.out_class)
            after = _classes(problem.options_on(day), [c.later for c in own], self.in_class)
            costs[day] = np.zeros((len(before), len(after)))
            for clash, earlier, later in zip(own, before.T, after.T, strict=True):
                costs[day][np.ix_(earlier, later)] += units(clash.price)
        self.costs = np.zeros((problem.days, self.out_class.max() + 1, self.in_class.max() + 1))
        for day, table in costs.items():
            self.costs[day, : table.shape[0], : table.shape[1]] = table

    def cost(self, lines: Lines) -> Floats:
        """The sum for each line."""
        days, earlier = np.arange(1, lines.shape[1]), self.out_class[lines[:, :-1]]
        return np.asarray(self.costs[days, earlier, self.in_class[lines[:, 1:]]].sum(axis=1))


def _classes(options: Counts, sets: Sequence[Counts], numbers: Counts) -> Flags:
    """Give the same number to options that are in the same sets. Returns each number's sets."""
    members = np.column_stack([np.isin(options, each) for each in sets])
    distinct, inverse = np.unique(members, axis=0, return_inverse=True)
    numbers[options] = inverse.ravel()
    return np.asarray(distinct)


class _State(NamedTuple):
    runs: tuple[int, ...]
    week_kind: int = _NO_KIND
    has_weekend: bool = False  # whether this one is counted already
    out_class: int = 0


class _Choice(NamedTuple):
    """An option as the rules see it when it starts."""

    in_class: int
    kind: int
    inside: tuple[bool, ...]


class _Day(NamedTuple):
    """All that a layer depends on, so that days which are alike share the work."""

    choices: tuple[_Choice, ...]
    out_classes: tuple[int, ...]
    succession_costs: tuple[tuple[float, ...], ...]
    weekend_days_left: int
    one_kind_days_left: int


class _Gate(NamedTuple):
    choice: _Choice
    state: _State
    weekends: int


class _Layer(NamedTuple):
    """One day, with everything numbered from 0. An arc is a state, a gate and a cost.

    A move is a gate, an option's place in the day, and one of the `following` states.
    """

    arcs: Floats
    gate_weekends: Counts
    moves: Counts
    following: tuple[_State, ...]


class GraphBuilder:
    """Makes the graph of one person's forms."""

    def __init__(
        self,
        problem: NumberedProblem,
        forms: Sequence[Form],
        successions: Successions,
        units: Units,
    ) -> None:
        self._problem, self._successions = problem, successions
        self._runs = [form for form in forms if isinstance(form, Run)]
        self._run_prices = [units(run.price) for run in self._runs]
        self._weekend_days, self._one_kind_days = np.zeros((2, problem.days), np.intp)
        self._kinds, self._kind_price = np.minimum(problem.kinds, 0), math.inf
        for form in forms:
            if isinstance(form, Weekends):
                _count_down(self._weekend_days, form.weekends)
            elif isinstance(form, OneKind):
                _count_down(self._one_kind_days, form.weeks)
                self._kinds, self._kind_price = form.kinds, units(form.price)

    @staticmethod
    def kept(forms: Sequence[Form]) -> list[Form]:
        """The forms that shape a graph."""
        return [form for form in forms if not isinstance(form, Limit)]

    def graph(self, starts: Sequence[tuple[int, ...]]) -> Graph:
        """The graph whose first states are these lengths of the runs so far."""
        problem, layer_of = self._problem, cache(self._layer)
        states = tuple(map(_State, starts))
        first_states, first_gates = [0, len(states)], [0]
        arcs, moves, weekends = [], [], []
        for day in range(problem.days):
            options = np.append(problem.workdays_on(day)[:: problem.copies], problem.off(day))
            layer = layer_of(self._day(day, options), states)
            arcs.append(np.add(layer.arcs, (first_states[-2], first_gates[-1], 0)))
            moves.append(np.add(layer.moves, (first_gates[-1], 0, first_states[-1])))
            moves[-1][:, 1] = options[layer.moves[:, 1]]
            weekends.append(layer.gate_weekends)
            states = layer.following
            first_states.append(first_states[-1] + len(states))
            first_gates.append(first_gates[-1] + len(layer.gate_weekends))
            if first_states[-1] > MOST_STATES:
                raise TooLargeError(
                    f"these rules on runs are past the limit of {MOST_STATES:,} states; "
                    "roster fewer weeks at a time"
                )
        arc_states, arc_gates, arc_costs = np.vstack(arcs).T.copy()
        move_gates, move_options, move_states = np.vstack(moves).T.copy()
        return Graph(
            np.array(first_states),
            np.array(first_gates),
            arc_states.searchsorted(np.arange(first_states[-1] + 1)),
            move_gates.searchsorted(np.arange(first_gates[-1] + 1)),
            arc_gates.astype(np.intp),
            arc_costs,
            np.concatenate(weekends),
            move_options,
            move_states,
            2 * (int(np.diff(problem.day_starts).max()) // problem.copies + 1),
        )

    def _day(self, day: int, options: Counts) -> _Day:
        successions = self._successions
        inside = np.array([run.inside[options] for run in self._runs]).reshape(-1, len(options))
        classes, kinds = successions.in_class[options].tolist(), self._kinds[options].tolist()
        return _Day(
            tuple(map(_Choice, classes, kinds, map(tuple, inside.T.tolist()))),
            tuple(successions.out_class[options].tolist()),
            tuple(map(tuple, successions.costs[day].tolist())),
            int(self._weekend_days[day]),
            int(self._one_kind_days[day]),
        )

    def _layer(self, day: _Day, states: tuple[_State, ...]) -> _Layer:
        places = defaultdict(list)
        for place, choice in enumerate(day.choices):
            places[choice].append(place)
        gates: dict[_Gate, int] = {}
        arcs = [
            (number, gates.setdefault(gate, len(gates)), cost)
            for number, state in enumerate(states)
            for choice in places
            for gate, cost in self._steps(day, state, choice)
            if cost < math.inf
        ]
        moves = [
            (number, place, gate.state._replace(out_class=day.out_classes[place]))
            for gate, number in gates.items()
            for place in places[gate.choice]
        ]
        following = {state: n for n, state in enumerate(sorted({move[2] for move in moves}))}
        return _Layer(
            np.array(arcs, float).reshape(-1, 3),
            np.array([gate.weekends for gate in gates], np.intp),
            np.array([(g, place, following[s]) for g, place, s in moves], np.intp).reshape(-1, 3),
            tuple(following),
        )

    def _steps(self, day: _Day, state: _State, choice: _Choice) -> Iterator[tuple[_Gate, float]]:
        cost, runs = day.succession_costs[state.out_class][choice.in_class], []
        for run, price, so_far, is_inside in zip(
            self._runs, self._run_prices, state.runs, choice.inside, strict=True
        ):
            length, beyond = run.step(so_far, is_inside)
            runs.append(length)
            cost += beyond and beyond * price
        works = choice.kind != _NO_KIND
        weekends = int(works and day.weekend_days_left > 0 and not state.has_weekend)
        # A shift may be the first of the week's kind, or else be paid for as one of another.
        kinds = {state.week_kind: 0.0}
        if works and day.one_kind_days_left and choice.kind != state.week_kind:
            kinds = {state.week_kind: self._kind_price}
            kinds |= {choice.kind: 0.0} if state.week_kind == _NO_KIND else {}
        for kind, added in kinds.items():
            kept = kind if day.one_kind_days_left > 1 else _NO_KIND
            following = _State(tuple(runs), kept, works and day.weekend_days_left > 1)
            yield _Gate(choice, following, weekends), cost + added


def _count_down(days_left: Counts, periods: Sequence[Sequence[int]]) -> None:
    for days in periods:
        days_left[list(days)] = np.arange(len(days), 0, -1)
