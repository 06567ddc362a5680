"""Running HiGHS: silently, within its time limit, and so that Ctrl-C keeps its best solution."""

import math
import threading
from collections.abc import Sequence
from itertools import accumulate, chain
from typing import Any

import highspy
import numpy as np

from queuectl.backends.programme import Programme, Solution
from queuectl.clock import Clock
from queuectl.model.arrays import Floats

_POLL_SECONDS = 0.02
# HiGHS looks at its clock only between steps. A step that runs on this long is left behind.
_GRACE_SECONDS = 0.4
# Covers the rounding in the sums of a bound from prices, relative to the size of their terms.
_ROUNDING = 1e-12
_STATUS = highspy.HighsModelStatus


def solve_on_highs(
    programme: Programme,
    clock: Clock,
    seconds: float = math.inf,
    start: Sequence[float] | None = None,
    *,
    for_bound: bool = True,
    gap: float = 0.0,
) -> Solution:
    """Search until the relative `gap`, the time limit or Ctrl-C.

    Presolve has given false optima (HiGHS issues 2995 and 3002), so it is off `for_bound`.
    """
    highs = _loaded(programme, whole=True)
    highs.setOptionValue("presolve", "off" if for_bound else "on")
    highs.setOptionValue("mip_rel_gap", gap)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), np.array(start, float))
    improving: list[Any] = []
    highs.cbMipImprovingSolution.subscribe(
        lambda e: improving.append(np.array(e.data_out.mip_solution))
    )
    bound, is_finished = -math.inf, False
    if _Runner(highs, [highs.cbMipInterrupt, highs.cbSimplexInterrupt]).run(clock, seconds):
        status, info = highs.getModelStatus(), highs.getInfo()
        if status == _STATUS.kInfeasible:
            return Solution(None, math.inf, is_finished=True)
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            improving.append(np.array(highs.getSolution().col_value))
        is_finished = status == _STATUS.kOptimal
        if not any(programme.is_whole):  # then HiGHS leaves its dual bound at 0
            prices = np.array(highs.getSolution().row_dual)
            bound = bound_from_prices(programme, prices) if is_finished else bound
        elif is_finished or status in (_STATUS.kTimeLimit, _STATUS.kInterrupt):
            bound = info.mip_dual_bound
    if not improving:
        return Solution(None, min(bound, np.finfo(float).max))
    values = np.where(programme.is_whole, np.round(improving[-1]), improving[-1])
    return Solution(values.tolist(), bound, is_finished)


class Relaxation:
    """A programme without its wholeness. It can gain variables, and goes on from its last basis."""

    def __init__(self, programme: Programme) -> None:
        highs = _loaded(programme, whole=False)
        self._runner = _Runner(highs, [highs.cbSimplexInterrupt])
        self.values: Floats = np.zeros(0)
        self.prices: Floats = np.zeros(0)
        self.cost = math.inf

    def solve(self, clock: Clock, *, primal: bool = False) -> bool:
        """Whether it found the optimum. The `primal` simplex suits variables that were added."""
        highs = self._runner.at_rest()
        highs.setOptionValue("simplex_strategy", 4 if primal else 1)
        if not (self._runner.run(clock) and highs.getModelStatus() == _STATUS.kOptimal):
            return False
        solution = highs.getSolution()
        self.values, self.prices = np.array(solution.col_value), np.array(solution.row_dual)
        self.cost = highs.getObjectiveValue()
        return True

    def add_variables(
        self,
        costs: Sequence[float],
        rows: Sequence[Sequence[int]],
        coefficients: Floats | None = None,
    ) -> None:
        """Add variables from 0 up, each in some rows, with these coefficients in order or 1."""
        starts = np.array(list(accumulate(map(len, rows), initial=0)), np.int32)
        indices, count = np.fromiter(chain(*rows), np.int32), len(costs)
        entries = np.ones(len(indices)) if coefficients is None else coefficients.ravel()
        self._runner.at_rest().addCols(
            count, np.array(costs, float), np.zeros(count), np.full(count, math.inf),
            len(indices), starts[:-1], indices, entries,
        )  # fmt: skip

    def remove_variables(self, variables: Sequence[int]) -> None:
        """The later variables move down to fill their places."""
        self._runner.at_rest().deleteCols(len(variables), np.array(variables, np.int32))

    def set_range(self, variable: int, least: float, most: float) -> None:
        """Change a variable's bounds."""
        self._runner.at_rest().changeColBounds(variable, least, most)


def bound_from_prices(programme: Programme, prices: Floats) -> float:
    """A cost that no solution beats.

    It holds for any prices, so no solver need be trusted for it.
    """
    reduced, terms = np.array(programme.costs, float), []
    sizes = np.abs(reduced)
    for price, (coefficients, least, most) in zip(prices.tolist(), programme.rows, strict=False):
        side = least if price > 0 else most
        if price and math.isfinite(side):
            terms.append(price * side)
            for variable, coefficient in coefficients.items():
                reduced[variable] -= price * coefficient
                sizes[variable] += abs(price * coefficient)
    ends = np.where(reduced > 0, programme.least, programme.most)
    error = _ROUNDING * (sum(map(abs, terms)) + float(sizes @ np.abs(ends)))
    return math.fsum([*terms, *(reduced * ends).tolist(), -error])


def _loaded(programme: Programme, *, whole: bool) -> Any:
    lp, rows = highspy.HighsLp(), programme.rows
    lp.num_col_, lp.num_row_ = len(programme.costs), len(rows)
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = programme.costs, programme.least, programme.most
    lp.row_lower_, lp.row_upper_ = [row.least for row in rows], [row.most for row in rows]
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_ = list(accumulate((len(row.terms) for row in rows), initial=0))
    lp.a_matrix_.index_ = [variable for row in rows for variable in row.terms]
    lp.a_matrix_.value_ = [value for row in rows for value in row.terms.values()]
    if whole:
        kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
        lp.integrality_ = [kinds[each] for each in programme.is_whole]
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)  # repeatable, and the other cores belong to --jobs
    highs.passModel(lp)
    return highs


class _Runner:
    """Runs one model in a thread, since Python takes Ctrl-C only outside of compiled code.

    `interrupts` are the model's callbacks through which it can be told to stop.
    """

    def __init__(self, highs: Any, interrupts: Sequence[Any]) -> None:
        self._highs, self._in_use = highs, threading.Lock()
        self._stop = stop = threading.Event()
        for callback in interrupts:
            callback.subscribe(lambda event: event.interrupt(stop.is_set()))

    def at_rest(self) -> Any:
        """The model, once no run is using it. To change it any sooner would crash the process."""
        with self._in_use:
            return self._highs

    def run(self, clock: Clock, seconds: float = math.inf) -> bool:
        """Run the model. False if there was no time, or it was told to stop and still runs."""
        if not (seconds := min(seconds, clock.remaining())):
            return False
        highs, done, end = self.at_rest(), threading.Event(), clock.elapsed() + seconds
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        self._stop.clear()

        def work() -> None:
            with self._in_use:
                if not self._stop.is_set():
                    highs.run()
                    done.set()

        try:
            threading.Thread(target=work, name="solver", daemon=True).start()
            while not (done.wait(_POLL_SECONDS) or clock.elapsed() >= end or clock.is_interrupted):
                pass
        except KeyboardInterrupt:
            clock.is_interrupted = True
        self._stop.set()
        return done.wait(_GRACE_SECONDS)
