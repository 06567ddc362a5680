"""Writing certificates. Nothing here needs to be trusted: the checker judges what it writes."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from queuectl.errors import InputError, TooLargeError
from queuectl.model.instance import Instance
from queuectl.model.result import Result, Status
from queuectl.model.settings import Settings
from queuectl.model.words import joined
from queuectl.proof import checker
from queuectl.proof.checker import ExactInstance
from queuectl.queueing.paper.weights import Runs, Weights
from queuectl.queueing.rules.room import Room
from queuectl.solvers.bisection import last_true
from queuectl.solvers.paper.branching.bound import GreedyBound, box_bound
from queuectl.solvers.paper.domains import Domains
from queuectl.solvers.rules.frontier import Frontier
from queuectl.solvers.rules.grid import Costs
from queuectl.solvers.rules.iteration import Iteration
from queuectl.solvers.solve import solve

Certificate = dict[str, Any]
Row = Mapping[str, Any]

_PRICE_GAP = 1e-8  # well inside any gap that a result claims for rules
_MEASURES = ("wq", "back_room", "blocking", "wq_lower_bound", "gap", "policy")


def with_certificate(result: Result) -> Result:
    """A proved result with its certificate, or with the reason that it has none."""
    if result.status not in (Status.OPTIMAL, Status.INFEASIBLE):
        return result
    instance, settings = result.instance, result.settings
    rate = instance.service_rate
    patience, trip = (time and time * rate for time in (instance.patience, instance.switch_time))
    problem = ExactInstance(
        instance.capacity,
        instance.workers,
        instance.load,
        1 / rate,
        instance.back_room_min,
        patience,
        trip,
    )
    row = {name: getattr(result, name) for name in ("status", *_MEASURES)}
    row |= {"gap_limit": float(settings.gap), "allow_dedicated": settings.dedicated}
    try:
        return replace(result, certificate=certificate_for(row, problem, result.price))
    except TooLargeError as error:
        return replace(result, message=joined(result.message, f"no certificate: {error}", by="; "))


def verdict_on(row: Row) -> tuple[str, str]:
    """The checker's verdict on a result, which gets a certificate first if it has none."""
    verdict, reason = checker.check(row)
    if reason != checker.NO_CERTIFICATE:
        return verdict, reason
    try:
        certificate = certificate_for(row, ExactInstance.of(row))
    except InputError as error:
        return checker.UNCHECKED, f"no certificate could be made: {error}"
    return checker.check({**row, "certificate": certificate})


def certificate_for(row: Row, problem: ExactInstance, price: float | None = None) -> Certificate:
    """A result's certificate. For a false claim, it has a part that the checker will fail."""
    certificate: Certificate = {"version": checker.VERSION}
    is_infeasible = row["status"] == Status.INFEASIBLE
    if problem.has_rules:
        return certificate if is_infeasible else certificate | _potentials(problem, price)
    most = min(checker.MOST_PARTS, checker.MOST_WORK // checker.work_of(problem) - 1)
    if most < 1:
        raise TooLargeError("the capacity is past the checker's limit")
    dedicated = str(row.get("allow_dedicated")).lower() == "true"
    wait = None if is_infeasible else checker.claimed_wait(row, problem, dedicated)
    trees = {}
    for team in checker.team_sizes(problem, dedicated) if problem.load else ():
        trees[str(team)] = tree = _tree(problem, team, wait, most)
        most -= len(tree)
    return certificate | {"trees": trees}


def _instance(problem: ExactInstance) -> Instance:
    times: dict[str, Any] = {"patience": problem.patience, "switch_time": problem.trip}
    return Instance(
        problem.capacity,
        problem.workers,
        problem.load,
        1,
        problem.need,
        allow_surplus=True,
        **times,
    )


def _tree(problem: ExactInstance, team: int, wait: Fraction | None, most: int) -> list[list[Any]]:
    """Branch and bound again, against the claim, keeping each box's reason."""
    instance = _instance(problem).without(problem.workers - team)
    if most < 1:
        raise TooLargeError("it would have more parts than the checker's limit")
    if wait is None or instance.spare <= 0:
        return [["infeasible"]]
    if instance.mass_limit is None:
        return [["slow"]]
    weights, top = Weights(instance, Runs(instance)), instance.places
    cost = float(wait * problem.load / problem.service_time)
    boxes = [Domains([*range(team), top], list(range(top - team, top + 1)))]
    parts: list[list[Any]] = []
    while boxes:
        if len(parts) >= most:
            raise TooLargeError("it would have more parts than the checker's limit")
        box = boxes.pop()
        parts.append(part := _part(problem, weights, box, wait, cost))
        if part[0] == "split":
            boxes += [Domains(*each) for each in checker.split(box.low, box.high, *part[1:])[::-1]]
    return parts


def _part(
    problem: ExactInstance, weights: Weights, box: Domains, wait: Fraction, cost: float
) -> list[Any]:
    greedy = GreedyBound(weights, box)
    relaxed = greedy.relax(greedy.root())
    if relaxed is None:
        return ["infeasible"]
    index, value = relaxed.steps[-1].point, relaxed.value
    leaf = ["bound", index, value] if value > box.low[index] else ["slow"]
    if relaxed.bound >= cost * (1 + weights.margin):
        return leaf
    points = greedy.policy(relaxed.steps[-1], value)
    is_feasible = weights.fits(points, relaxed.mass)
    # Within the rounding margin the checker decides. A better policy is for it to report.
    if relaxed.bound >= cost * (1 - 8 * weights.margin) and not checker.part_fault(
        problem, box.low, box.high, leaf, wait
    ):
        return leaf
    if is_feasible and relaxed.queue < cost * relaxed.mass * (1 - 8 * weights.margin):
        return leaf
    if not is_feasible and not weights.fits(box.high):
        return ["infeasible"]
    open_indices = box.open_indices()
    if not open_indices:
        return leaf
    highest = open_indices[-1]
    if highest <= index:
        return [
            "split",
            highest,
            min(max(points[highest] - is_feasible, box.low[highest]), box.high[highest] - 1),
        ]
    # Lowering a point pushes down those packed below it, so one split can rule out all of them.
    packed = [
        n for n in open_indices if n > index and box.high[highest] - box.high[n] == highest - n
    ]
    lowest = (
        last_true(
            lambda n: box_bound(weights, box.at_most(n, box.high[n] - 1)) >= cost,
            highest,
            packed[0],
        )
        if len(packed) == highest - packed[0] + 1
        else highest
    )
    return ["split", lowest, box.high[lowest] - 1]


def _potentials(problem: ExactInstance, price: float | None) -> Certificate:
    """The price and potentials, over every state from the empty room up."""
    if problem.workers > checker.MOST_RULE_WORKERS:
        raise TooLargeError(f"rules are checked up to {checker.MOST_RULE_WORKERS} workers")
    instance, workers = _instance(problem), problem.workers
    if price is None:
        price = solve(instance, Settings(gap=_PRICE_GAP)).price
    if not price or not problem.load:
        return {}
    room = Room.of(instance)
    frontier = Frontier(room, workers)
    rows = (problem.capacity or workers + 1) + 1
    if price >= frontier.highest_price * (1 - 1e-14):
        # Nobody is worth serving, and each customer present is worth a whole patience.
        price = frontier.highest_price * (1 - 1e-14)
        allowance = 0.0
        net = np.zeros((rows, workers + 1))
    else:
        if rows * (workers + 1) > checker.MOST_CELLS:
            raise _too_many_states()
        frontier.add_best_team(price)
        iteration = Iteration(room, workers, frontier.best_at(price).rule, whole=True)
        priced = iteration.solve(price, 1e-13 * frontier.best_at(price).cost, lambda: None)
        net, allowance = priced.potentials, priced.allowance
        # More workers than places could only idle.
        net = np.pad(net, ((0, 0), (0, workers + 1 - net.shape[1])), "edge")
        if problem.capacity is None:
            fares = Costs.at(room, price).trip * np.maximum(
                np.subtract.outer(*[np.arange(workers + 1)] * 2), 0
            )
            net = np.vstack((net, (net[-1][:, None] + fares).min(axis=0) - allowance))
    if net.size > checker.MOST_CELLS:
        raise _too_many_states()
    potentials = net + price * np.arange(len(net))[:, None]
    return {"price": price, "slope": price - allowance, "potentials": potentials.tolist()}


def _too_many_states() -> TooLargeError:
    return TooLargeError(f"it would have more than {checker.MOST_CELLS:,} potentials")
