"""Saying why an instance has no feasible policy."""

from dataclasses import replace
from decimal import Context
from fractions import Fraction

from queuectl.model.instance import Instance
from queuectl.model.numbers import MAX_EXPONENT, decimal_text
from queuectl.model.policy import slowest
from queuectl.queueing.paper.exact import is_feasible
from queuectl.queueing.paper.steady_state import measure
from queuectl.solvers.paper.dedication import dedication_choices


def explain_infeasible(instance: Instance, *, dedicated: bool) -> str:
    """The cause, the largest need that can be met, and whether dedicated workers would help."""
    need = decimal_text(instance.back_room_min)
    largest = _largest_need(instance, instance.workers - 1 if dedicated else 0)
    cause = (
        f"is more than the {instance.workers} workers"
        if instance.back_room_min > instance.workers
        else "cannot be met even if every worker comes to the front as late as possible"
    )
    message = f"back_room_min {need} {cause}; the largest need that can be met is {largest:g}"
    if not dedicated:
        # The most dedicated workers leave the least served, so they rescue it if any number does.
        rest = instance.without(dedication_choices(instance, dedicated=True)[-1])
        if is_feasible(rest, slowest(rest)):
            message += "; with --dedicated (workers who stay in the back room) it is feasible"
    return message


def _largest_need(instance: Instance, dedicated: int) -> float:
    """The largest need that can be met, to six digits and so that it can be typed back in."""
    policy = slowest(instance.without(dedicated))
    digits = Context(prec=6)
    shown = digits.create_decimal(measure(instance, policy).back_room)
    if shown < 10.0**-MAX_EXPONENT:
        return 0.0
    if not is_feasible(replace(instance, back_room_min=Fraction(shown)).without(dedicated), policy):
        shown = digits.next_minus(shown)
    return float(shown)
