"""The `dual` model: switching points channelled to w_j, the workers in front in each state."""

from queuectl.solvers.paper.models.encoding import Encoding
from queuectl.solvers.paper.models.envelope import Bounded
from queuectl.solvers.paper.models.states import Step, balance_at_least, balance_at_most, steps


def build_dual(encoding: Encoding) -> None:
    """log p_(j-1) = log p_j + table[w_j], with the balance equations as redundant rows."""
    above = None
    for step in steps(encoding):
        counts = range(step.fewest, step.most + 1)
        # The channel: w_j > i exactly when k_i < j.
        more = [encoding.below(count, step.state) for count in counts[:-1]]
        front = encoding.lookup(counts, more)
        _add_staircase(encoding, front, above)
        log_step = encoding.lookup([encoding.scale.log_step(count) for count in counts], more)
        encoding.model.add(step.next_log.variable == step.log.variable + log_step.variable)
        _add_balance(encoding, step)
        above = front


def _add_staircase(encoding: Encoding, front: Bounded, above: Bounded | None) -> None:
    if above is not None:
        encoding.model.add_linear_constraint(above.variable - front.variable, 0, 1)


def _add_balance(encoding: Encoding, step: Step) -> None:
    for count in range(step.fewest, step.most):
        more = encoding.below(count, step.state)
        balance_at_least(encoding, step, count + 1, [more])
        balance_at_most(encoding, step, count, [~more])
