"""The long-run behaviour of one of the paper's policies."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from queuectl.model.instance import Instance


@dataclass(frozen=True)
class Measures:
    """Long-run averages. `wq` is the wait before service, in the time unit of the rates."""

    wq: float
    back_room: float
    front_room: float
    customers: float
    blocking: float


def measure_in_full(
    instance: Instance, points: Sequence[int]
) -> tuple[Measures, NDArray[np.float64]]:
    """The averages, and the share of time with each number of customers present."""
    front = front_workers(points)
    shares = _distribution(instance, points[0], front)
    return _measures(instance, front, shares), shares


def measure(instance: Instance, points: Sequence[int]) -> Measures:
    """The averages alone, for a policy known to fit. Workers that it omits are in the back."""
    return measure_in_full(instance, points)[0]


def policy_cost(instance: Instance, points: Sequence[int]) -> float:
    """W_q * lambda, which the search minimises. It holds at any load, unlike `Weights`."""
    return measure(instance, points).wq * float(instance.arrival_rate)


def front_workers(points: Sequence[int]) -> NDArray[np.intp]:
    """w_j for j = 0 .. capacity."""
    return np.searchsorted(points, np.arange(points[-1] + 1))


def _distribution(instance: Instance, least: int, front: NDArray[np.intp]) -> NDArray[np.float64]:
    weights = np.zeros(len(front))
    load = float(instance.load)
    if load == 0:
        weights[0] = 1
        return weights
    # Weights fall away on both sides of the likeliest state, so products from it cannot overflow.
    mode = int(front.searchsorted(load, side="right")) - 1
    weights[mode] = 1
    weights[mode + 1 :] = (load / front[mode + 1 :]).cumprod()
    weights[least:mode] = (front[mode:least:-1] / load).cumprod()[::-1]
    weights /= weights.sum()
    return weights


def _measures(instance: Instance, front: NDArray[np.intp], shares: NDArray[np.float64]) -> Measures:
    # Each measure is a sum of non-negative terms: L / throughput - 1 / mu cancels for tiny waits.
    waiting = float(((np.arange(len(front)) - front) * shares).sum())
    serving = float((front * shares).sum())
    throughput = serving * float(instance.service_rate)
    return Measures(
        wq=waiting / throughput if waiting else 0.0,
        back_room=float(((instance.workers - front) * shares).sum()),
        front_room=serving,
        customers=waiting + serving,
        blocking=float(shares[-1]),
    )
