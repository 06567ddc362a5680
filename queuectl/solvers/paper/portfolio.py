"""One search for each number of dedicated workers, all pruned by one incumbent."""

from bisect import bisect_left
from collections.abc import Callable
from functools import partial
from math import inf

from queuectl.clock import Clock, OutOfTimeError
from queuectl.model.instance import Instance
from queuectl.model.policy import fastest, slowest
from queuectl.model.result import OUT_OF_TIME, Proof, Statistics
from queuectl.model.settings import Method, Settings
from queuectl.queueing.paper.exact import is_feasible
from queuectl.queueing.paper.steady_state import policy_cost
from queuectl.queueing.paper.weights import Runs, Weights, rounding_margin
from queuectl.solvers.paper.branching.bound import box_bound
from queuectl.solvers.paper.dedication import dedication_choices
from queuectl.solvers.paper.incumbent import Incumbent
from queuectl.solvers.paper.methods import run_method, uses_greedy_bound
from queuectl.solvers.paper.state import Observer, Search


class Portfolio:
    """The whole search for one instance. `begin` finds a first policy, and `run` may be stopped."""

    def __init__(
        self,
        instance: Instance,
        settings: Settings,
        incumbent: Incumbent,
        clock: Clock,
        observer: Observer | None = None,
    ) -> None:
        self.instance = instance
        self.settings = settings
        self.incumbent = incumbent
        self.clock = clock
        self.observer = observer
        self.statistics = Statistics()
        self.proof = Proof.TRIVIAL
        self.note = ""
        self._runs = Runs(instance)
        # Searched from the end, since the most dedicated workers are usually the best choice.
        self._waiting = list(dedication_choices(instance, dedicated=settings.dedicated))
        self._waiting_bound = 0.0
        self._open: list[Search] = []

    @property
    def is_closed(self) -> bool:
        """Whether nothing worth finding is left."""
        return not self._waiting and not self._open

    def begin(self) -> bool:
        """Settle the trivial cases. False when no policy meets the back-room need."""
        choices = self._waiting
        # Where the fastest policy is feasible, no choice with fewer switching workers beats it.
        first = bisect_left(choices, True, key=partial(self._is_feasible, fastest))
        has_fastest = first < len(choices)
        if has_fastest:
            self.offer(fastest(self.instance.without(choices[first])))
        del choices[first:]
        # Where the slowest is not, no choice with more of them has a feasible policy.
        if choices and self._is_feasible(slowest, choices[-1]):
            self.offer(slowest(self.instance.without(choices[-1])))
            return True
        choices.clear()
        return has_fastest

    def run(self) -> None:
        """Search every choice, until all are closed or the time is up."""
        self.incumbent.check = self.clock.check
        try:
            while self._waiting:
                self.search_choice(self.instance.without(self._waiting[-1]))
                self._waiting.pop()
                if self._waiting and self.incumbent.drops(self._waiting_bound):
                    self._waiting.clear()
                if self._waiting:
                    self.clock.check()
        except OutOfTimeError:
            self.note = OUT_OF_TIME

    def lower_bound(self) -> float:
        """No feasible policy that the incumbent would admit costs less than this."""
        bounds = [self.incumbent.proved_cost()]
        bounds += [search.least_cost() for search in self._open]
        started = {search.weights.instance.workers for search in self._open}
        if any(self.instance.workers - choice not in started for choice in self._waiting):
            widest = self.instance.without(self._waiting[0])
            least = policy_cost(widest, fastest(widest)) * (1 - 3 * rounding_margin(widest))
            bounds.append(max(least, self._waiting_bound))
        return min(bounds)

    def _is_feasible(self, extreme: Callable[[Instance], list[int]], dedicated: int) -> bool:
        rest = self.instance.without(dedicated)
        return is_feasible(rest, extreme(rest))

    def offer(self, points: list[int]) -> None:
        """Give the incumbent a policy that is known to be feasible."""
        self.incumbent.offer(points, policy_cost(self.instance, points))

    def search_choice(self, rest: Instance) -> None:
        """Search one number of switching workers, whose fastest policy is infeasible."""
        weights = Weights(rest, self._runs)
        search = Search(weights, self.incumbent, self.clock, self.statistics, self.observer)
        if not search.attempt(search.domains.high):
            self._waiting_bound = inf
            return
        if uses_greedy_bound(self.settings):
            # More switching workers only put more weight at the top, so it holds for them too.
            self._waiting_bound = box_bound(weights, search.domains)
            search.raise_bound(self._waiting_bound)
        if self.incumbent.drops(search.least_cost()):
            self._credit(Proof.BNB if self.settings.method is Method.BNB else Proof.SHAVING)
            return
        self._open.append(search)
        search.announce("start")
        self.note = run_method(search, self.settings) or self.note
        if search.proof:
            self._open.pop()
            self._credit(search.proof)
            search.announce(f"proved by {search.proof}")

    def _credit(self, proof: Proof) -> None:
        """The proof as a whole goes to the heaviest step that any choice needed."""
        self.proof = max(self.proof, proof, key=list(Proof).index)
