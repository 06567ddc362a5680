"""Improving one stage's roster and its bound, until they meet or the time is up.

A tiny roster goes to CP-SAT whole. Otherwise two threads share the best roster. One anneals, again
and again, each time more slowly. The other gives a small roster to CP-SAT for a moment, finds the
exact bound and dives from it, branches on a small roster and gives it to CP-SAT again, and then
repairs, branches and anneals in turn.
"""

import math
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial

import numpy as np

from queuectl.backends.cpsat import POLL_SECONDS
from queuectl.clock import Clock
from queuectl.planning.rostering.columns.annealing import MixAnnealer
from queuectl.planning.rostering.columns.branching import Tree
from queuectl.planning.rostering.columns.master import Master
from queuectl.planning.rostering.columns.pricing import Pricers
from queuectl.planning.rostering.problem import Line
from queuectl.planning.rostering.repair import Repairer, any_line, solve_whole
from queuectl.planning.rostering.stage import BestRoster, Stage


def first_lines(alone: Stage, people: Iterable[int]) -> list[Line | None]:
    """A line for each, or None if their rules conflict. A tiny roster needs no compiled kernel."""
    pricers, lines = Pricers(alone), list[Line | None]()
    for number in people:
        line, is_possible = None, True
        for _ in range(alone.tuning.pricing_tries if alone.choices > alone.tuning.tiny else 0):
            priced = pricers[number].cheapest(alone.costs[number])
            line, is_possible = next(iter(priced.lines), None), math.isfinite(priced.bound)
            if line is not None or not is_possible:
                break
        lines.append(any_line(alone, number) if line is None and is_possible else line)
    return lines


def least_alone(alone: Stage) -> float:
    """A cost that no roster beats under any needs: that of everyone's contract on its own."""
    if alone.choices <= alone.tuning.tiny:  # CP-SAT's bound does as well, and needs no kernel
        return 0.0
    pricers = Pricers(alone)
    bounds = (
        len(team) * pricers[team[0]].cheapest(alone.costs[team[0]]).bound for team in alone.teams
    )
    return math.fsum(bounds)


def load_kernels(best: BestRoster) -> None:
    """Load the compiled loops before any clock starts. The first run compiles them."""
    MixAnnealer(best, Pricers(best.stage), np.random.default_rng(0)).load_kernels()


def search(best: BestRoster, clock: Clock, show: Callable[[], None], *, is_quick: bool) -> None:
    """Improve the best roster, and `show` it now and then. Ctrl-C is noted on the clock.

    A search that `is_quick` tries each method once, and does not use up its time.
    """
    show()
    tuning = best.stage.tuning
    if best.stage.choices <= tuning.tiny and not best.is_closed:
        with clock.phase(tuning.whole_share, tuning.quick_seconds if is_quick else math.inf):
            solve_whole(best, clock)
    if best.is_closed or not clock.remaining():
        return
    works: list[Callable[[BestRoster, Clock], None]]
    works = [partial(_prove_and_repair, is_quick=is_quick), _anneal]
    clocks = [clock.part(1) for _ in works]
    calls: list[Future[None]] = []
    with ThreadPoolExecutor(len(works)) as pool:
        try:
            calls += (pool.submit(work, best, own) for work, own in zip(works, clocks, strict=True))
            while not (best.is_closed or wait(calls, POLL_SECONDS).done):
                show()
        except KeyboardInterrupt:
            clock.is_interrupted = True
        finally:
            for own in clocks:
                own.is_interrupted = True
    for call in calls:
        call.result()


def _anneal(best: BestRoster, clock: Clock) -> None:
    annealer = MixAnnealer(best, Pricers(best.stage), np.random.default_rng(0))
    rounds = best.stage.tuning.first_rounds
    while clock.remaining():
        annealer.cool(rounds, clock)
        rounds = min(2 * rounds, best.stage.tuning.most_rounds)


def _prove_and_repair(best: BestRoster, clock: Clock, *, is_quick: bool) -> None:
    pricers, chance, tuning = Pricers(best.stage), np.random.default_rng(1), best.stage.tuning
    if tuning.tiny < best.stage.choices <= tuning.small and tuning.glance_seconds:
        with clock.share(tuning.whole_share, tuning.glance_seconds):
            solve_whole(best, clock)
    master = Master(best, pricers)
    with clock.share(tuning.bound_share):
        is_solved = master.find_bound(clock)
    if is_solved and clock.remaining():
        with clock.share(tuning.dive_share):
            if (lines := master.dive(clock)) is not None:
                best.offer(lines)
    tree = Tree(best, pricers) if best.stage.choices <= tuning.small and not is_quick else None
    if tree:
        with clock.share(tuning.tree_share):
            tree.search(clock)
    if tree and clock.remaining():
        with clock.share(tuning.whole_share):
            solve_whole(best, clock)
    repairer, annealer = Repairer(best, chance), MixAnnealer(best, pricers, chance)
    while clock.remaining():
        failures = 0
        while failures < (1 if is_quick else tuning.most_failed_repairs) and clock.remaining():
            failures = 0 if repairer.repair(clock) else failures + 1
        if is_quick:
            return
        if tree:
            with clock.share(tuning.tree_share):
                tree.search(clock)
        annealer.cool(tuning.most_rounds // 2, clock)
