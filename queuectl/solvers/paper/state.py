"""What the phases of one search share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from queuectl.clock import Clock
from queuectl.model.policy import fastest, slowest
from queuectl.model.result import Proof, Statistics
from queuectl.queueing.paper.weights import Weights
from queuectl.solvers.paper.domains import Domains
from queuectl.solvers.paper.incumbent import Incumbent


@dataclass(frozen=True)
class Progress:
    """The search after one step. `domains` is None once nothing is left to search."""

    step: str
    seconds: float
    wq: float | None
    domains: Domains | None


Observer = Callable[[Progress], None]


class Search:
    """The search among the policies for one number of switching workers.

    At every moment, each feasible policy that is worth finding lies in `domains` and costs at
    least `bound`. So a search can be stopped anywhere. `proof` is set once nothing is left.
    """

    def __init__(
        self,
        weights: Weights,
        incumbent: Incumbent,
        clock: Clock,
        statistics: Statistics,
        observer: Observer | None = None,
    ) -> None:
        self.weights = weights
        self.incumbent = incumbent
        self.clock = clock
        self.statistics = statistics
        self.domains = Domains(fastest(weights.instance), slowest(weights.instance))
        self.bound = 0.0
        self.proof: Proof | None = None
        self._observer = observer

    def part(self, domains: Domains) -> "Search":
        """A search of some of the domains, with the same incumbent and clock."""
        part = Search(self.weights, self.incumbent, self.clock, self.statistics)
        part.domains = domains
        return part

    def attempt(self, points: Sequence[int]) -> bool:
        """Whether the policy is feasible. If it is, the incumbent gets the chance to keep it."""
        mass, queue = self.weights.sums(points)
        if not self.weights.fits(points, mass):
            return False
        self.incumbent.offer(points, queue / mass)
        return True

    def too_slow(self, points: Sequence[int]) -> bool:
        """Whether the policy, and so any with no lower point, cannot beat the incumbent."""
        return self.incumbent.drops(self.weights.least_cost(*self.weights.sums(points)))

    def least_cost(self) -> float:
        """The better of `bound` and the cost of the lowest policy in the domains."""
        return max(self.bound, self.weights.least_cost(*self.weights.sums(self.domains.low)))

    def raise_bound(self, bound: float) -> None:
        """Record that nothing left to search costs less than `bound`."""
        self.bound = max(self.bound, bound)

    def announce(self, step: str) -> None:
        """Tell the observer, if there is one, where the search stands."""
        if self._observer is not None:
            trace = self.incumbent.trace
            wq = trace[-1].wq if trace else None
            domains = None if self.proof else self.domains
            self._observer(Progress(step, self.clock.elapsed(), wq, domains))
