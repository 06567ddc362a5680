"""Improving one stage's roster and its bound, until they meet or the time is up.

A tiny roster goes to CP-SAT whole. Otherwise two threads share the best roster. One anneals, again
and again, each time more slowly. The other finds the exact bound and dives from it, gives a small
roster to CP-SAT, and then repairs and anneals in turn.
"""

import math
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial

import numpy as np

from queuectl.backends.cpsat import POLL_SECONDS
from queuectl.clock import Clock
from queuectl.planning.rostering.columns.annealing import Annealer
from queuectl.planning.rostering.columns.master import Master
from queuectl.planning.rostering.columns.pricing import Pricers
from queuectl.planning.rostering.repair import Repairer, solve_whole
from queuectl.planning.rostering.stage import Incumbent

TINY, _SMALL = 400, 5_000  # options that are open to all the people together
# Of the time left: for CP-SAT on the whole, for the exact bound, and for the dive.
_WHOLE_SHARE, _BOUND_SHARE, _DIVE_SHARE = 0.25, 0.5, 0.4
_FIRST_ROUNDS, _MOST_ROUNDS = 30, 500  # of a cooling
_QUICK_SECONDS = 1.0  # for CP-SAT on the whole
_MOST_FAILED_REPAIRS = 5  # in a row


def load_kernels(best: Incumbent) -> None:
    """The first run after an install compiles them."""
    Annealer(best, Pricers(best.stage), np.random.default_rng(0)).load_kernels()


def search(best: Incumbent, clock: Clock, show: Callable[[], None], *, is_quick: bool) -> None:
    """`show` is called now and then. Ctrl-C is noted on the clock, and ends the search.

    One that `is_quick` tries each method once, and does not use up its time.
    """
    show()
    if best.stage.choices <= TINY and not best.is_closed:
        with clock.phase(_WHOLE_SHARE, _QUICK_SECONDS if is_quick else math.inf):
            solve_whole(best, clock)
    if best.is_closed or not clock.remaining():
        return
    works: list[Callable[[Incumbent, Clock], None]]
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


def _anneal(best: Incumbent, clock: Clock) -> None:
    annealer, rounds = Annealer(best, Pricers(best.stage), np.random.default_rng(0)), _FIRST_ROUNDS
    while clock.remaining():
        annealer.cool(rounds, clock)
        rounds = min(2 * rounds, _MOST_ROUNDS)


def _prove_and_repair(best: Incumbent, clock: Clock, *, is_quick: bool) -> None:
    pricers, chance = Pricers(best.stage), np.random.default_rng(1)
    master = Master(best, pricers)
    with clock.share(_BOUND_SHARE):
        is_solved = master.find_bound(clock)
    if is_solved and clock.remaining():
        with clock.share(_DIVE_SHARE):
            if (lines := master.dive(clock)) is not None:
                best.offer(lines)
    if best.stage.choices <= _SMALL and clock.remaining() and not is_quick:
        with clock.share(_WHOLE_SHARE):
            solve_whole(best, clock)
    repairer, annealer = Repairer(best, chance), Annealer(best, pricers, chance)
    while clock.remaining():
        failures = 0
        while failures < (1 if is_quick else _MOST_FAILED_REPAIRS) and clock.remaining():
            failures = 0 if repairer.repair(clock) else failures + 1
        if is_quick:
            return
        annealer.cool(_MOST_ROUNDS // 2, clock)
