"""The share of calls that a rule answers in time.

Later arrivals call more workers, so one customer is followed through (place in the queue,
customers present, workers in front), by uniformisation.
"""

import math

import numpy as np

from queuectl.errors import TooLargeError
from queuectl.model.arrays import Counts, Floats
from queuectl.model.rule import Rule
from queuectl.queueing.rules.flow import Occupation, occupation, team_flow
from queuectl.queueing.rules.room import Room

MOST_STATES = 4_000_000
MOST_WORK = 2e9  # states times steps


def service_level(
    room: Room, rule: Rule, target: float, error: float = 1e-11, known: Occupation | None = None
) -> float:
    """Of the calls offered, those answered within `target` mean service times.

    States too rare to matter count as misses, so the figure errs low, by about `error`.
    """
    if not room.load:
        return 1.0
    if all(call <= worker for worker, call in enumerate(rule.call_at, 1)):
        return team_flow(room, rule.workers, target)[1]
    present, front, shares, _ = known or occupation(room, rule)
    order = np.argsort(shares)
    kept = np.sort(order[shares[order].cumsum() > error / 4])
    present, front, shares = present[kept], front[kept], shares[kept]

    lo, hi = rule.staircases(np.arange(int(present[-1]) + 2))

    def after(count: Counts, workers: Counts, serving: Counts) -> Counts:
        return np.maximum(np.maximum(lo[count], np.minimum(workers, hi[count])), serving)

    joined = after(present + 1, front, np.minimum(present, front))
    admitted = present < room.places
    at_once = float(shares[admitted & (joined > present)].sum())
    queued = present > front
    if not target or not queued.any():
        return at_once
    # Keys are in order, as the states are.
    stride = rule.workers + 1
    keys = (present * stride + front)[queued]
    arriving = np.where(admitted & (joined <= present), (present + 1) * stride + joined, -1)
    count, workers = present[queued], front[queued]
    queue = count - workers
    lengths = np.minimum(queue, _furthest_in_time(room, rule, target, int(queue.max()), error))
    starts = lengths.cumsum() - lengths
    size = int(lengths.sum())
    rate = room.load + float((workers + queue * room.impatience).max())
    steps = _poisson_tail(rate * target, error / 4)
    if size > MOST_STATES:
        raise _too_large()

    def find(wanted: Counts) -> tuple[Counts, Counts]:
        """Where each state's places start, and how many it has: none if it was left out."""
        found = np.minimum(keys.searchsorted(wanted), len(keys) - 1)
        return starts[found], lengths[found] * (keys[found] == wanted)

    start, length = find(arriving)
    entering = (present - joined < length) & (length > 0)
    entries, weights = (start + present - joined)[entering], shares[entering]
    if weights.sum() < error / 4:
        return at_once

    state = np.repeat(np.arange(len(keys)), lengths)
    ahead = np.arange(size) - starts[state]
    more = np.minimum(count + 1, room.places).astype(np.intp)
    calling = after(more, workers, workers)
    staying = after(count - 1, workers, workers - 1)
    # Each event: its rate, the key that it leads to, and the places that the customer gains.
    events: list[tuple[Floats, Counts, Counts]] = [
        (np.full(size, room.load), more * stride + calling, calling - workers),
        (workers[state].astype(float), (count - 1) * stride + staying, staying - workers + 1),
    ]
    if room.impatience:
        behind = queue[state] - ahead - 1
        events.append((ahead * room.impatience, keys - stride, np.ones_like(keys)))
        events.append((behind * room.impatience, keys - stride, np.zeros_like(keys)))
    columns = np.empty((size, len(events) + 1), np.int32)
    chances = np.empty(columns.shape)
    served = np.zeros(size)
    columns[:, -1] = np.arange(size)
    chances[:, -1] = 1 - (room.load + workers + queue * room.impatience)[state] / rate
    for number, (rates, wanted, gained) in enumerate(events):
        start, length = find(wanted)
        place = ahead - gained[state]
        served += rates * (place < 0) / rate
        inside = (place >= 0) & (place < length[state])
        columns[:, number] = (start[state] + place) * inside
        chances[:, number] = rates * inside / rate

    return min(at_once + _answered(chances, columns, served, entries, weights, steps, error), 1.0)


def _answered(
    chances: Floats,
    columns: np.typing.NDArray[np.int32],
    served: Floats,
    entries: Counts,
    weights: Floats,
    steps: Floats,
    error: float,
) -> float:
    """The sum, over steps, of being answered at that step and of the step coming in time."""
    from scipy.sparse import csr_array  # slow to import

    size, width = chances.shape
    rows = np.arange(0, size * width + 1, width, dtype=np.int32)
    matrix = csr_array((chances.ravel(), columns.ravel(), rows), shape=(size, size))
    total = 0.0
    for number, in_time in enumerate(steps.tolist()):
        if number * size > MOST_WORK:
            raise _too_large()
        total += in_time * float(served[entries] @ weights)
        served = matrix @ served
        if number % 64 == 63 and served.max() * (len(steps) - number) < error / 4:
            break
    return total


def _poisson_tail(mean: float, error: float) -> Floats:
    """P(X > 0), P(X > 1), ... for a Poisson X, for as long as that exceeds `error`."""
    from scipy.special import pdtrc

    if mean > MOST_STATES:
        raise _too_large()
    tail: Floats = pdtrc(np.arange(int(mean + 10 * math.sqrt(mean)) + 30), mean)
    return tail[: max(int((tail > error).sum()), 1)]


def _furthest_in_time(room: Room, rule: Rule, target: float, queue: int, error: float) -> int:
    """Nobody further back is answered in time: a place is gained by a departure or by a call."""
    departures = len(_poisson_tail((rule.workers + queue * room.impatience) * target, error / 4))
    arrivals = len(_poisson_tail(room.load * target, error / 4))
    calls = np.array(rule.call_at[rule.always_in_front :], np.intp)
    called = calls.searchsorted(calls + arrivals) - np.arange(len(calls))
    return departures + int(called.max(initial=0))


def _too_large() -> TooLargeError:
    return TooLargeError(
        f"this service level is past the limit of {MOST_STATES:,} states, or of "
        f"{MOST_WORK:.0e} states times steps; simulate gives an estimate",
        field="target_time",
    )
