"""The least delay over all policies, as a linear programme on HiGHS. It shares no code with ours.

There is a variable for the share of time in each state (j, w), and one for the rate of each move
of a single worker. A decision is a path of such moves, which keeps the programme's size linear in
the states. The names are those of docs/method.md.
"""

import math
from typing import Any

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array


def least_delay(
    arrival_rate: float,
    service_rate: float,
    workers: int,
    need: float,
    switch_time: float,
    patience: float | None,
    capacity: int | None,
    time_limit: float = math.inf,
    longest: int | None = None,
) -> float | None:
    """The delay, or None if HiGHS finds none. An unlimited room is cut at `longest` customers."""
    load, trip = arrival_rate / service_rate, switch_time * service_rate
    giving_up = 1 / (patience * service_rate) if patience else 0.0
    top = capacity or longest or _far_enough(load, giving_up, workers, workers - need)
    refusal = 1 / giving_up if giving_up else top
    rows: dict[object, int] = {"time": 0}
    entries: list[tuple[int, int, float]] = []
    costs: list[float] = []
    uses: list[float] = []

    def add(flows: list[tuple[Any, float]], cost: float = 0, use: float = 0) -> None:
        entries.extend((rows.setdefault(n, len(rows)), len(costs), v) for n, v in flows if v)
        costs.append(cost)
        uses.append(use)

    for j in range(top + 1):
        for w in range(workers + 1):
            busy = min(j, w)
            arriving = load * (j < top)
            # After an event, those who still serve are a floor under the next head count.
            arrived = ("calling", j + 1, w) if w <= j else ("arrived", j + 1, w)
            finished = ("releasing", j - 1, w) if w >= j else ("finished", j - 1, w)
            flows = [
                ("time", 1.0),
                (("settled", j, w), -(arriving + busy + (j - busy) * giving_up)),
                (arrived, arriving),
                (finished, busy),
                (("calling", j - 1, w), (j - busy) * giving_up),
            ]
            add(flows, j - busy + refusal * load * (j == top), w)
            moves = [(("calling", j, w), ("settled", j, w))]
            if w < workers:
                add([(("calling", j, w), -1), (("calling", j, w + 1), 1)], use=trip)
            for kind, present in (
                ("arrived", w >= j > 0),
                ("releasing", w > j),
                ("finished", 0 < w <= j),
            ):
                if present:
                    goes_on = w - 1 >= j + (kind != "arrived") and kind != "finished"
                    moves.append(((kind, j, w), ("calling", j, w)))
                    moves.append(((kind, j, w), (kind if goes_on else "calling", j, w - 1)))
            for start, end in moves:
                add([(start, -1), (end, 1)])

    row, column, value = zip(*entries, strict=True)
    answer = linprog(
        costs,
        A_ub=[uses],
        b_ub=[workers - need],
        A_eq=coo_array((value, (row, column))),
        b_eq=np.eye(1, len(rows))[0],
        method="highs",
        options={
            "time_limit": time_limit,
            "primal_feasibility_tolerance": 1e-10,
            "dual_feasibility_tolerance": 1e-10,
        },
    )
    return float(answer.fun) / arrival_rate if answer.status == 0 else None


def _far_enough(load: float, giving_up: float, workers: int, spare: float) -> int:
    """Where a team somewhat smaller than everyone has a queue one time in 1e10."""
    team = (workers + spare) / 2
    count, weight = 0, 1.0
    while weight > 1e-10:
        count += 1
        weight *= min(load / (min(count, team) + max(count - team, 0) * giving_up), 1)
    return max(count + 5, workers)
