"""Saying why an instance has no feasible policy."""

from decimal import ROUND_DOWN, Decimal, localcontext

from queuectl.queueing.exact import is_feasible
from queuectl.queueing.instance import Instance
from queuectl.queueing.numbers import decimal_text
from queuectl.queueing.policy import slowest
from queuectl.queueing.steady_state import measure
from queuectl.search.dedication import dedication_choices


def explain_infeasible(instance: Instance, *, dedicated: bool) -> str:
    """The cause, the largest need that can be met, and whether dedicated workers would help."""
    need = decimal_text(instance.back_room_min)
    most_dedicated = instance.workers - 1 if dedicated else 0
    largest = measure(instance, slowest(instance.without(most_dedicated))).back_room
    # Rounded down, so that the figure can be typed back in and is then feasible.
    with localcontext(prec=6, rounding=ROUND_DOWN):
        shown = float(+Decimal(largest * (1 - 1e-12) if instance.load else largest))
    cause = (
        f"is more than the {instance.workers} workers"
        if instance.back_room_min > instance.workers
        else "cannot be met even if every worker comes to the front as late as possible"
    )
    message = f"back_room_min {need} {cause}; the largest need that can be met is {shown:g}"
    if not dedicated:
        # The most dedicated workers leave the least served, so they rescue it if any number does.
        rest = instance.without(dedication_choices(instance, dedicated=True)[-1])
        if is_feasible(rest, slowest(rest)):
            message += "; with --dedicated (workers who stay in the back room) it is feasible"
    return message
