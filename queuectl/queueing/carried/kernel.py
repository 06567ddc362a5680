"""The compiled core: the chances of each state, moved through a day by uniformisation.

A state is (people idle in front, customers present). The idle change no wait, so one row will do
for everything but the back-room work. Only the columns that hold any chance are worked on.

A caller who arrives to find j present has j ahead. That number only falls, and the caller is
answered once it is below the head count. So the same step gives the service level: with no
arrivals, with a drain at the head count, and with the caller's own patience as a leak.
"""

import math

import numpy as np

from queuectl.backends.compiled import compiled, inner
from queuectl.model.arrays import Floats

# The columns of `intervals`. WORKERS answer calls. PACE sets how fast the room empties, and differs
# from WORKERS only in the relaxation that bounds a plan.
SECONDS, ARRIVAL_RATE, SERVICE_RATE, IMPATIENCE, PLACES, WORKERS, PACE = range(7)
# The columns of `totals`: calls answered in time, turned away and trips, then four in seconds.
ANSWERED, BLOCKED, TRIPS, WAITING, SERVING, IDLE, PRESENT = range(7)

_NEGLIGIBLE = 1e-15  # a chance that is dropped at the edge of the states in use
_NORMAL = 1e-100  # added to keep numbers from becoming denormal, which is slow
_MOST_EVENTS = 3000.0  # expected in one run of steps; a longer time is taken in pieces
# Gauss-Legendre rules of 4, 8, ... points on (0, 1), for callers whose wait may span a change.
_RULES = 16
_NODES, _NODE_WEIGHTS = np.zeros((2, _RULES, 4 * _RULES))
for _rule in range(_RULES):
    _nodes, _weights = np.polynomial.legendre.leggauss(4 * _rule + 4)
    _NODES[_rule, : len(_nodes)], _NODE_WEIGHTS[_rule, : len(_nodes)] = (
        (_nodes + 1) / 2,
        _weights / 2,
    )


@inner
def _departures(present: int, interval: Floats) -> float:
    serving = min(present, interval[PACE])
    return float(serving * interval[SERVICE_RATE] + (present - serving) * interval[IMPATIENCE])


@inner
def _poisson(mean: float) -> Floats:
    """The chances of 0, 1, 2, ... events, for as long as the rest matters."""
    mode = int(mean)
    chances = np.zeros(int(mean + 8 * math.sqrt(mean)) + 20)
    chances[mode] = total = 1.0
    last = mode
    while last + 1 < len(chances) and chances[last] > _NEGLIGIBLE * 100:
        last += 1
        chances[last] = chances[last - 1] * mean / last
        total += chances[last]
    first = mode
    while first > 0 and chances[first] > _NEGLIGIBLE:
        chances[first - 1] = chances[first] * first / mean
        first -= 1
        total += chances[first]
    for count in range(first, last + 1):
        chances[count] /= total
    return chances[: last + 1]


@inner
def quadrature_points(events: float) -> int:
    """How many points it takes to add up over a time in which these events are expected."""
    return 4 * min(int(0.5 + math.sqrt(events) / 2), _RULES - 1) + 4


@inner
def _mix(out: Floats, a: Floats, x: Floats, b: Floats, y: Floats, c: Floats, z: Floats) -> None:
    for n in range(len(out)):
        out[n] = a[n] * x[n] + b[n] * y[n] + c[n] * z[n]


@inner
def _add(out: Floats, weight: float, x: Floats) -> None:
    for n in range(len(out)):
        out[n] += weight * x[n]


@inner
def _add_products(out: Floats, a: Floats, x: Floats) -> None:
    for n in range(len(out)):
        out[n] += a[n] * x[n]


@inner
def _mass(chances: Floats, column: int) -> float:
    total = 0.0
    for row in range(len(chances)):
        total += chances[row, column]
    return total


@inner
def _step(now: Floats, then: Floats, moves: Floats, low: int, high: int) -> None:
    """One event, for the columns from `low` up to `high`, which have a margin on either side."""
    stay, come, leave = moves[0, low:high], moves[1, low - 1 :], moves[2, low + 1 :]
    top = len(now) - 1
    if top == 0:
        _mix(
            then[0, low:high], stay, now[0, low:], come, now[0, low - 1 :], leave, now[0, low + 1 :]
        )
        return
    # An arrival takes an idle person. A departure frees one, unless a customer was waiting.
    freeing, not_freeing, never = moves[3, low + 1 :], moves[4, low + 1 :], moves[5, low:]
    for idle in range(top + 1):
        _mix(
            then[idle, low:high], stay, now[idle, low:],
            come if idle < top else never, now[min(idle + 1, top), low - 1 :],
            freeing if idle else not_freeing, now[max(idle - 1, 0), low + 1 :],
        )  # fmt: skip
    _add_products(then[0, low:high], come, now[0, low - 1 :])  # with none idle, one is called
    _add_products(then[top, low:high], freeing, now[top, low + 1 :])  # one too many is sent back


@inner
def _reach(chances: Floats, low: int, high: int, interval: Floats, seconds: float) -> int:
    """One more than the most customers who could be present within this time."""
    rate = interval[ARRIVAL_RATE]
    most = high + int(rate * seconds + 8 * math.sqrt(rate * seconds)) + 20
    present, envelope = low, 0.0
    while present < high or (
        present < most and present <= interval[PLACES] and envelope > _NEGLIGIBLE
    ):
        rise = rate / max(_departures(present, interval), 1e-300)
        envelope = min(
            max(envelope * rise, _mass(chances, present) if present < high else 0.0), 1.0
        )
        present += 1
    return present


@inner
def _advance(
    chances: Floats, spent: Floats, span: np.ndarray, interval: Floats, seconds: float, drain: int
) -> bool:
    """Move the chances on, and add the time in each state to `spent`. False if they need more room.

    `span` has the first column in use, and one past the last. With a `drain` of 0 or more, this
    follows a caller: nobody arrives, the caller may give up, and the states below it take no part.
    """
    rows, is_caller = len(chances), drain >= 0
    arrivals = 0.0 if is_caller else interval[ARRIVAL_RATE]
    leak = interval[IMPATIENCE] if is_caller else 0.0
    while seconds > 0 and span[0] < span[1]:
        piece = min(seconds, _MOST_EVENTS / (arrivals + _departures(span[1], interval) + 1e-300))
        end = span[1] if is_caller else _reach(chances, span[0], span[1], interval, piece)
        if end > chances.shape[1]:
            return False
        # Time is counted in events, so a room in which nothing happens gets some empty ones.
        rate = max(arrivals + leak + _departures(end - 1, interval), 1 / piece)
        weights = _poisson(rate * piece)
        # Work on a copy of the columns that can be reached, in which column 1 is `base` present.
        base = max(drain, span[0] - len(weights), 0)
        width = end - base + 2
        moves = np.zeros((6, width))
        for column in range(1, width - 1):
            present = base + column - 1
            comes = arrivals if present < min(interval[PLACES], end - 1) else 0.0
            leaves = _departures(present, interval)
            moves[0, column] = 1 - (comes + leaves + leak) / rate
            moves[1, column], moves[2, column] = comes / rate, leaves / rate
            moves[3 if present <= interval[WORKERS] else 4, column] = leaves / rate
        now, then = np.zeros((rows, width)), np.zeros((rows, width))
        low, high = span[0] - base + 1, span[1] - base + 1
        for row in range(rows):
            for column in range(low, high):
                now[row, column] = chances[row, base + column - 1]
                chances[row, base + column - 1] = 0
        span[0], span[1], later = end, base, 1.0
        for weight in weights:
            later -= weight
            for row in range(rows):
                _add(
                    spent[row, base + low - 1 : base + high - 1],
                    max(later, 0.0) / rate,
                    now[row, low:],
                )
                if weight:
                    _add(chances[row, base + low - 1 : base + high - 1], weight, now[row, low:])
            if weight:
                span[0], span[1] = min(span[0], base + low - 1), max(span[1], base + high - 1)
            low, high = max(low - 1, 1), min(high + 1, width - 1)
            _step(now, then, moves, low, high)
            now, then = then, now
            low, high = _trim(now, then, low, high)
            if low == high:
                break
        span[0], span[1] = _trim(chances, chances, span[0], max(span[0], span[1]))
        seconds -= piece
    return True


@inner
def _trim(chances: Floats, other: Floats, low: int, high: int) -> tuple[int, int]:
    """Drop the negligible columns at both ends, from two arrays."""
    while low < high and _mass(chances, low) < _NEGLIGIBLE:
        for row in range(len(chances)):
            chances[row, low] = other[row, low] = 0
        low += 1
    while low < high and _mass(chances, high - 1) < _NEGLIGIBLE:
        high -= 1
        for row in range(len(chances)):
            chances[row, high] = other[row, high] = 0
    return low, high


@inner
def _answered(found: Floats, intervals: Floats, number: int, left: float, target: float) -> float:
    """Of callers who find these numbers present, with `left` of their interval, those in time."""
    size = int(min(found.shape[1], intervals[number, PLACES]))
    ahead, spent = np.zeros((1, size)), np.zeros((1, size))
    for row in range(len(found)):
        _add(ahead[0], 1.0, found[row])
    span = np.zeros(2, np.int64)
    span[0], span[1] = _trim(ahead, ahead, span[0], size)
    answered = 0.0
    while True:
        interval = intervals[number]
        workers = int(interval[WORKERS])
        while span[0] < min(workers, span[1]):
            answered += ahead[0, span[0]]
            ahead[0, span[0]] = 0
            span[0] += 1
        is_last = left >= target or number == len(intervals) - 1
        seconds = target if is_last else left
        if span[0] < span[1]:
            spent[0, workers] = 0
            _advance(ahead, spent, span, interval, seconds, workers)
            answered += spent[0, workers] * _departures(workers, interval)
        if is_last or span[0] >= span[1]:
            return answered
        number += 1
        target, left = target - seconds, intervals[number, SECONDS]


@inner
def _seat(chances: Floats, span: np.ndarray, before: float, workers: float) -> float:
    """Change the head count. Those in the back room leave first. Returns the calls to the front."""
    trips = 0.0
    for present in range(span[0], span[1]):
        trips += _mass(chances, present) * max(min(present, workers) - before, 0.0)
        most_idle = int(max(workers - present, 0))
        for idle in range(most_idle + 1, len(chances)):
            chances[most_idle, present] += chances[idle, present]
            chances[idle, present] = 0
    return trips


@inner
def _is_steady(intervals: Floats, number: int, target: float) -> bool:
    """Whether a caller's lot is the same for the target time after an interval as within it."""
    for later in range(number + 1, len(intervals)):
        for column in (SERVICE_RATE, IMPATIENCE, WORKERS, PACE):
            if intervals[later, column] != intervals[number, column] and target > 0:
                return False
        target -= intervals[later, SECONDS]
        if target <= 0:
            break
    return True


@inner
def _through(
    chances: Floats, spent: Floats, span: np.ndarray, intervals: Floats, number: int, target: float
) -> float:
    """Move through one interval. Returns the seconds of it in which a caller is answered in time.

    That is NaN if the states need more room. A negative target asks for no service level.
    """
    interval = intervals[number]
    length, is_wanted = interval[SECONDS], target >= 0 and interval[ARRIVAL_RATE] > 0
    now = (
        max(length - target, 0.0)
        if is_wanted and not _is_steady(intervals, number, target)
        else length
    )
    no_drain = span[0] - span[0] - 1  # an integer that the compiler takes for no constant
    fits = _advance(chances, spent, span, interval, now, no_drain)
    answered = _answered(spent, intervals, number, math.inf, target) if is_wanted else 0.0
    # Later callers' target times end in later intervals, and each such interval takes a quadrature.
    start, end, later = now, length - target, number
    while start < length:
        later += 1
        end = (
            length if later >= len(intervals) - 1 else min(end + intervals[later, SECONDS], length)
        )
        if end <= start:
            continue
        events = (interval[ARRIVAL_RATE] + _departures(span[1], interval)) * (end - start)
        points = quadrature_points(events)
        rule = points // 4 - 1
        for node in range(points):
            time = start + (end - start) * _NODES[rule, node]
            fits &= _advance(chances, spent, span, interval, time - now, no_drain)
            in_time = _answered(chances, intervals, number, length - time, target)
            answered, now = answered + (end - start) * _NODE_WEIGHTS[rule, node] * in_time, time
        start = end
    fits &= _advance(chances, spent, span, interval, length - now, no_drain)
    return answered if fits else math.nan


@compiled
def sweep(
    chances: Floats,
    intervals: Floats,
    first: int,
    before: float,
    target: float,
    totals: Floats,
    kept: Floats,
) -> bool:
    """Fill a row of `totals` for each interval from `first`. False if the states need more room.

    `before` is the head count until then. `kept`, if it has rows, gets the chances of each number
    present at each interval's start. Intervals beyond the totals matter only to earlier callers.
    """
    span = np.zeros(2, np.int64)
    span[0], span[1] = _trim(chances, chances, span[0], chances.shape[1])
    for count in range(len(totals)):
        interval, total = intervals[first + count], totals[count]
        workers, rate = interval[WORKERS], interval[ARRIVAL_RATE]
        for row in range(len(chances) if len(kept) else 0):
            _add(kept[count], 1.0, chances[row])
        total[TRIPS] = _seat(chances, span, before, workers)
        spent = np.zeros(chances.shape)
        total[ANSWERED] = rate * _through(chances, spent, span, intervals, first + count, target)
        if math.isnan(total[ANSWERED]):
            return False
        for present in range(chances.shape[1]):
            seconds = _mass(spent, present)
            total[PRESENT] += seconds * present
            total[SERVING] += seconds * min(present, workers)
            total[WAITING] += seconds * max(present - workers, 0.0)
            if present >= interval[PLACES]:
                total[BLOCKED] += seconds * rate
            elif present < workers:
                total[TRIPS] += spent[0, present] * rate
            for idle in range(1, len(chances)):
                total[IDLE] += spent[idle, present] * idle
        before = workers
    return True


@compiled
def evolve(values: Floats, source: Floats, rates: Floats, seconds: float) -> Floats:
    """exp(Q t) `values`, plus the integral of exp(Q s) `source`, for each of several chains.

    Both have some rows for each chain. A chain's `rates` are the three diagonals of its Q: what
    each state takes from the one below, from itself and from the one above.
    """
    chains, count, size = values.shape
    evolved, moves = np.zeros(values.shape), np.zeros((3, size))
    now, then = np.zeros(size + 2), np.zeros(size + 2)
    below, stay, above = moves[0], moves[1], moves[2]
    for chain in range(chains):
        rate = 1 / seconds
        for state in range(size):
            rate = max(rate, -rates[chain, 1, state])
        weights = _poisson(rate * seconds)
        for side in range(3):
            for state in range(size):
                moves[side, state] = rates[chain, side, state] / rate + (side == 1)
        for row in range(count):
            value, added, later = values[chain, row], source[chain, row], 0.0
            for state in range(size):
                now[state + 1] = 0
            # Horner's rule, from the most events down to none.
            for step in range(len(weights) - 1, -1, -1):
                weight, time = weights[step], later / rate
                for state in range(size):
                    then[state + 1] = (
                        below[state] * now[state]
                        + stay[state] * now[state + 1]
                        + above[state] * now[state + 2]
                        + (weight * value[state] + time * added[state] + _NORMAL)
                    )
                now, then, later = then, now, later + weight
            _add(evolved[chain, row], 1.0, now[1:])
    return evolved
