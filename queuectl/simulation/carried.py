"""Simulating the carried-over day, one event at a time. It uses no queueing formula.

When the head count falls, calls in progress are handed over: they go to the head of the queue, and
still count as answered. Every time is exponential, so the next event can be drawn afresh.
"""

import math

import numpy as np

from queuectl.backends.compiled import compiled
from queuectl.model.arrays import Counts, Floats
from queuectl.queueing.carried.day import CarriedQueue
from queuectl.queueing.carried.kernel import IMPATIENCE, PLACES, SECONDS, SERVICE_RATE, WORKERS
from queuectl.queueing.carried.totals import Totals

_ANSWERED, _BLOCKED, _ABANDONED, _TRIPS, _WAITING, _SERVING, _IDLE, _PRESENT = range(8)


def simulate_carried(
    queue: CarriedQueue,
    workers: Counts,
    standby: int,
    target: float,
    chance: np.random.Generator,
    calls: Counts | None = None,
) -> Totals:
    """One day. With `calls`, exactly that many come, at random times within each interval."""
    if calls is None:
        calls = chance.poisson(queue.arrival_rate * queue.seconds)
    periods = np.repeat(np.arange(len(queue)), calls)
    starts = queue.seconds.cumsum() - queue.seconds
    times = np.sort(starts[periods] + queue.seconds[periods] * chance.random(len(periods)))
    table = queue.table(workers)
    afterwards = (
        table[-1:] if queue.beyond is None or not len(queue.beyond) else queue.beyond
    ).copy()
    afterwards[-1, SECONDS] = math.inf
    if not (afterwards[-1, WORKERS] or afterwards[-1, IMPATIENCE]):
        afterwards[-1, WORKERS] = next((count for count in workers[::-1] if count), 1)
    present = queue.start.sum(axis=0)
    carried = int(chance.choice(len(present), p=present / present.sum()))
    sums = np.zeros((len(table) + len(afterwards), 8))
    seed = int(chance.integers(1 << 31))
    _run(
        np.vstack((table, afterwards)),
        times,
        periods,
        carried,
        queue.before,
        standby,
        target,
        seed,
        sums,
    )
    if queue.beyond is None:
        for column in (_WAITING, _ABANDONED):
            sums[len(table) - 1, column] += sums[-1, column]
    return Totals(calls.astype(float), *sums[: len(table)].T)


@compiled
def _run(
    intervals: Floats,
    times: Floats,
    periods: Counts,
    carried: int,
    before: int,
    standby: int,
    target: float,
    seed: int,
    sums: Floats,
) -> None:
    np.random.seed(seed)
    # The callers who have never been answered are line[head:tail]. The `held` are ahead of them.
    line, head, tail = np.empty(len(times), np.int64), 0, 0
    serving, idle, coming, now, end = min(carried, before), 0, 0, 0.0, 0.0
    held = carried - serving
    for number in range(len(intervals)):
        interval, total = intervals[number], sums[number]
        workers, end = int(interval[WORKERS]), end + interval[SECONDS]
        held, serving = held + max(serving - workers, 0), min(serving, workers)
        idle = min(idle, workers - serving)
        while True:
            while serving < workers and held + tail - head:
                if held:
                    held -= 1
                else:
                    caller, head = line[head], head + 1
                    sums[periods[caller], _ANSWERED] += now - times[caller] <= target
                total[_TRIPS] += not idle
                serving, idle = serving + 1, max(idle - 1, 0)
            idle, waiting = min(idle, standby), held + tail - head
            finishing, giving_up = serving * interval[SERVICE_RATE], waiting * interval[IMPATIENCE]
            leaves = now + np.random.exponential(1.0) / (finishing + giving_up)
            comes = times[coming] if coming < len(times) else math.inf
            then = min(leaves, comes, end)
            if math.isinf(then):
                return
            total[_WAITING] += (then - now) * waiting
            total[_SERVING] += (then - now) * serving
            total[_IDLE] += (then - now) * idle
            total[_PRESENT] += (then - now) * (serving + waiting)
            now = then
            if then == end:
                break
            if then == comes:
                if serving + waiting >= interval[PLACES]:
                    total[_BLOCKED] += 1
                else:
                    line[tail], tail = coming, tail + 1
                coming += 1
            elif np.random.random() * (finishing + giving_up) < finishing:
                serving, idle = serving - 1, idle + 1
            else:
                total[_ABANDONED] += 1
                place = np.random.randint(0, waiting) - held
                if place < 0:
                    held -= 1
                else:
                    tail -= 1
                    for behind in range(head + place, tail):
                        line[behind] = line[behind + 1]
