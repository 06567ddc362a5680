"""The `if-then` model: only the switching points, and reified rows for each worker and state."""

from queuectl.solvers.paper.models.encoding import Encoding
from queuectl.solvers.paper.models.states import balance_at_least, balance_at_most, steps


def build_if_then(encoding: Encoding) -> None:
    """If k_(i-1) < j <= k_i, then i workers set the step from state j to the one below."""
    for step in steps(encoding):
        for workers in range(step.fewest, step.most + 1):
            when = [~encoding.below(workers, step.state)]
            if workers:
                when.append(encoding.below(workers - 1, step.state))
            encoding.model.add(
                step.next_log.variable == step.log.variable + encoding.scale.log_step(workers)
            ).only_enforce_if(when)
            balance_at_least(encoding, step, workers, when)
            balance_at_most(encoding, step, workers, when)
