"""Solving one instance for its best rules."""

import math
from dataclasses import replace
from decimal import ROUND_FLOOR, Context
from fractions import Fraction

from queuectl.clock import Clock, OutOfTimeError
from queuectl.errors import InputError, TooLargeError
from queuectl.model.instance import Instance
from queuectl.model.numbers import decimal_text
from queuectl.model.result import (
    GAP_LEFT_OPEN,
    OUT_OF_TIME,
    Improvement,
    Interrupted,
    Proof,
    Result,
    Scope,
    Status,
)
from queuectl.model.settings import Settings
from queuectl.queueing.rules.figures import figures
from queuectl.queueing.rules.flow import team_flow
from queuectl.queueing.rules.room import Room
from queuectl.solvers.paper.state import Observer, Progress
from queuectl.solvers.rules.frontier import Blend, Frontier
from queuectl.solvers.rules.prices import first_blend, search_price

# Working a little inside the gap leaves room for a certificate that rounds differently.
_GAP_USED = 0.9


def solve_rules(
    instance: Instance,
    settings: Settings,
    observer: Observer | None = None,
    clock: Clock | None = None,
) -> Result:
    """The rules with the least delay that meet the need, and a bound over all policies."""
    clock = clock or Clock.for_a_search(settings.time_limit)
    if cause := why_infeasible(instance):
        return Result(
            instance,
            settings,
            Status.INFEASIBLE,
            proved_by=Proof.TRIVIAL,
            proved_over=Scope.ALL_POLICIES,
            message=cause,
            seconds=clock.elapsed(),
        )
    frontier = Frontier(Room.of(instance), instance.workers)
    spare = rounded_down(instance.spare)
    first = first_blend(frontier, spare)
    trace: list[Improvement] = []

    def record(blend: Blend) -> None:
        wq = figures(instance, blend.flow)["wq"]
        if not trace or wq != trace[-1].wq:
            trace.append(Improvement(clock.elapsed(), wq))
        if observer is not None:
            observer(Progress(f"price {frontier.prices_tried}", clock.elapsed(), wq, None))

    note, is_interrupted = GAP_LEFT_OPEN, False
    try:
        search_price(frontier, spare, _GAP_USED * settings.gap, clock.check, record)
    except OutOfTimeError:
        note = OUT_OF_TIME
    except TooLargeError as error:
        note = str(error)
    except KeyboardInterrupt:
        is_interrupted = True
    blend = frontier.best_within(spare) or first
    result = rule_result(instance, settings, blend, frontier.least_cost(spare))
    if result.status is Status.OPTIMAL:
        proof = Proof.TRIVIAL if blend.main is frontier.fastest else Proof.PRICES
        result = replace(result, proved_by=proof, proved_over=Scope.ALL_POLICIES)
    result = replace(
        result,
        message=note if result.status is Status.FEASIBLE else "",
        price=max(frontier.lines, key=lambda line: line.bound - line.price * spare).price,
        trace=tuple(trace),
        seconds=clock.elapsed(),
    )
    if is_interrupted:
        raise Interrupted(result.interrupted())
    return result


def rule_result(instance: Instance, settings: Settings, blend: Blend, least: float) -> Result:
    """The result for a blend, given that no feasible policy costs less than `least`."""
    room, named = Room.of(instance), figures(instance, blend.flow)
    gap = min(max(1 - least / blend.cost, 0.0), 1.0) if blend.cost else 0.0
    bound = named["delay"] * (1 - gap)
    try:
        team = max(math.floor(instance.spare), 0)  # a partial plan may have fewer than its need
        fixed = figures(instance, team_flow(room, team)[0])["delay"]
    except TooLargeError:
        fixed = math.inf
    is_fastest = blend.main.rule.workers >= min(instance.workers, room.places) and gap < 1e-12
    return Result(
        instance,
        settings,
        Status.OPTIMAL if gap <= settings.gap or is_fastest else Status.FEASIBLE,
        dedicated=instance.workers - blend.main.rule.workers,
        wq_lower_bound=bound if instance.capacity is None else None,
        delay_lower_bound=bound,
        gap=min(gap, settings.gap) if is_fastest else gap,
        rule=blend.main.rule,
        second_rule=blend.second.rule if blend.share else None,
        second_share=blend.share,
        delay_main_alone=figures(instance, blend.main.flow)["delay"],
        delay_fixed_split=fixed if math.isfinite(fixed) else None,
        # The rules meet the need with a margin, so a figure below it is rounding alone.
        **named | {"back_room": max(named["back_room"], float(instance.back_room_min))},
    )


def rounded_down(number: Fraction) -> float:
    """The largest float that is not above the number."""
    near = float(number)
    return near if near <= number else math.nextafter(near, -math.inf)


def why_infeasible(instance: Instance) -> str:
    """The cause and the largest need that can be met, or nothing if the instance is feasible."""
    workers, load, need = instance.workers, instance.load, decimal_text(instance.back_room_min)
    must_serve_all = load and instance.patience is None
    if instance.spare < 0 and not must_serve_all:
        return (
            f"back_room_min {need} is more than the {workers} workers; the largest need that can "
            f"be met is {workers}"
        )
    if not must_serve_all or load < instance.spare:
        return ""
    if instance.capacity is not None and instance.spare >= 0:
        raise InputError(
            f"is needed, since a load of {float(load):.6g} and back_room_min {need} take "
            f"all {workers} workers, so some customers must be lost; give "
            "--patience, or more workers",
            field="patience",
        )
    if load >= workers:
        return (
            f"{workers} workers cannot keep up with a load of {float(load):.6g}, so the queue "
            "grows without end and no need can be met; add workers, or give a patience"
        )
    left = workers - load
    largest = Context(6, ROUND_FLOOR).divide(left.numerator, left.denominator).normalize()
    return (
        f"back_room_min {need} leaves too few of the {workers} workers for a load of "
        f"{float(load):.6g}; the largest need that can be met is just under {largest:f}"
    )
