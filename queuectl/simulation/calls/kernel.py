"""Playing drawn calls through a centre. docs/method.md has the model.

Each call in progress has a *seat*, and a tournament tree over the seats has the next one to end.
Each team has a ring of the times since which its people are idle, and each queue a linked line.
Those who gave up are dropped when they reach its head, so they need no event.
"""

from typing import NamedTuple

import numpy as np

from queuectl.backends.compiled import compiled, inlined
from queuectl.model.arrays import Counts, Floats, Indices
from queuectl.simulation.calls.drawing import Calls

ANSWERED, BLOCKED, ABANDONED, TRIPS, WAITING = range(5)
FOREVER = float(1 << 25)  # seconds
# A key of the tree is a time in ticks, and then a seat.
_TICKS, _SEAT_BITS, _VACANT = float(1 << 20), 16, 1 << 62
_NOBODY = -1


class Centre(NamedTuple):
    """Intervals, the last of which `ends` at `FOREVER`. The next three are by interval and queue.

    A *skill* is a team and a queue that it answers. They are listed team by team, in order of their
    `ranks`, and a team's start at its own of `team_firsts`. `routes` has them queue by queue, in
    the order in which `fewest-skills` tries them. So many of each team stay idle on `standby`.
    """

    ends: Floats
    service_time: Floats
    impatience: Floats
    places: Floats
    target_times: Floats
    teams: Indices
    queues: Indices
    ranks: Indices
    team_firsts: Indices
    routes: Indices
    route_firsts: Indices
    is_by_idle_time: bool
    has_patience: bool
    standby: int


class Sums(NamedTuple):
    """For each interval: the `counts` of each queue, and seconds `serving` by skill or `idle`.

    A call is answered in the interval of its arrival. All else counts where it happens.
    """

    counts: Floats
    serving: Floats
    idle: Floats


class _State(NamedTuple):
    """A day in progress."""

    # Each node has the least key of its four children. The second half is the seats.
    tree: Counts
    # For each seat. The `free` ones are a stack, whose height is its last entry.
    free: Indices
    seat_calls: Counts
    seat_skills: Indices
    # For each team.
    idle_since: Floats
    idle_firsts: Indices
    idle_counts: Indices
    longest_idle: Floats
    in_front: Counts
    # For each queue.
    heads: Counts
    tails: Counts
    present: Counts
    # For each call that waits. One that was handed over `came_in` no interval.
    behind: Counts
    came_in: Counts
    since: Floats
    until: Floats
    work_left: Floats


def state_for(centre: Centre, calls: Calls, most_on_duty: int) -> _State:
    """Room for any day of these calls."""
    bits, count = most_on_duty.bit_length(), len(calls.times)
    size, leaves = 2**bits, 4 ** ((bits + 1) // 2)
    teams, queues = len(centre.team_firsts) - 1, len(centre.target_times)

    def numbers(length: int) -> Counts:
        return np.empty(length, np.intp)

    def indices(length: int) -> Indices:
        return np.empty(length, np.uint32)

    return _State(
        tree=numbers(2 * leaves),
        free=indices(size + 1),
        seat_calls=numbers(size),
        seat_skills=indices(size),
        idle_since=np.empty((teams, size)),
        idle_firsts=indices(teams),
        idle_counts=indices(teams),
        longest_idle=np.empty(teams),
        in_front=numbers(teams),
        heads=numbers(queues),
        tails=numbers(queues),
        present=numbers(queues),
        behind=numbers(count),
        came_in=numbers(count),
        since=np.empty(count),
        until=np.empty(count),
        work_left=np.empty(count),
    )


@inlined
def _set_end(state: _State, seat: int, key: int) -> None:
    tree = state.tree
    node = np.uintp(len(tree) // 2 + seat)
    tree[node] = key
    while node > 1:
        rivals = tree[node ^ np.uintp(1)], tree[node ^ np.uintp(2)], tree[node ^ np.uintp(3)]
        key = min(key, min(rivals))
        node >>= np.uintp(2)
        tree[node] = key


@inlined
def _ends_before(state: _State, time: float) -> bool:
    """Whether any call in progress ends before this time."""
    return bool(state.tree[1] < int(time * _TICKS) << _SEAT_BITS)


@inlined
def _serve(
    centre: Centre, state: _State, sums: Sums, interval: int, seat: int, now: float, seconds: float
) -> None:
    """Go on with a seat's call, which has so many seconds left at this interval's pace."""
    end = min(now + seconds, FOREVER - 1)
    sums.serving[interval, state.seat_skills[seat]] += min(end, centre.ends[interval]) - now
    _set_end(state, seat, int(end * _TICKS) << _SEAT_BITS | seat)


@inlined
def _take_seat(state: _State, call: int, skill: int) -> int:
    state.free[-1] -= 1
    seat = state.free[state.free[-1]]
    state.seat_calls[seat], state.seat_skills[seat] = call, skill
    return int(seat)


@inlined
def _vacate(state: _State, seat: int) -> None:
    _set_end(state, seat, _VACANT)
    state.free[state.free[-1]] = seat
    state.free[-1] += 1
    state.seat_calls[seat] = _NOBODY


@inlined
def _add_idle(state: _State, team: int, now: float) -> None:
    place = (state.idle_firsts[team] + state.idle_counts[team]) & (len(state.seat_calls) - 1)
    state.idle_since[team, place] = now
    state.idle_counts[team] += 1
    state.longest_idle[team] = min(state.longest_idle[team], now)


@inlined
def _take_idle(state: _State, team: int) -> None:
    first = state.idle_firsts[team] = (state.idle_firsts[team] + 1) & (len(state.seat_calls) - 1)
    state.idle_counts[team] -= 1
    state.longest_idle[team] = state.idle_since[team, first] if state.idle_counts[team] else np.inf


@inlined
def _count_wait(
    centre: Centre, sums: Sums, interval: int, queue: int, first: float, last: float
) -> int:
    """Charge a wait to the intervals that it lies in, up to this one. Returns that of its end."""
    while interval and centre.ends[interval - 1] > first:
        interval -= 1
    while centre.ends[interval] < last:
        sums.counts[interval, queue, WAITING] += centre.ends[interval] - first
        first, interval = centre.ends[interval], interval + 1
    sums.counts[interval, queue, WAITING] += last - first
    return interval


@inlined
def _join(
    centre: Centre, state: _State, interval: int, queue: int, call: int, now: float, patience: float
) -> None:
    """Note when a call starts to wait, and when it gives up."""
    state.since[call], state.until[call] = now, np.inf
    if not centre.has_patience:
        return
    for later in range(interval, len(centre.ends)):
        rate = centre.impatience[later, queue]
        if patience < rate * (centre.ends[later] - now):
            state.until[call] = now + patience / rate
            return
        patience, now = patience - rate * (centre.ends[later] - now), centre.ends[later]


@inlined
def _give_up(
    centre: Centre, state: _State, sums: Sums, interval: int, queue: int, call: int
) -> None:
    when = _count_wait(centre, sums, interval, queue, state.since[call], state.until[call])
    sums.counts[when, queue, ABANDONED] += 1
    state.present[queue] -= 1


@inlined
def _drop_all_gone(
    centre: Centre, state: _State, sums: Sums, interval: int, queue: int, now: float
) -> None:
    call, state.heads[queue] = state.heads[queue], _NOBODY
    while call != _NOBODY:
        following = state.behind[call]
        if state.until[call] <= now:
            _give_up(centre, state, sums, interval, queue, call)
        else:
            _append(state, queue, call)
        call = following


@inlined
def _append(state: _State, queue: int, call: int) -> None:
    if state.heads[queue] == _NOBODY:
        state.heads[queue] = call
    else:
        state.behind[state.tails[queue]] = call
    state.tails[queue], state.behind[call] = call, _NOBODY


@inlined
def _next_skill(
    centre: Centre, calls: Calls, state: _State, sums: Sums, interval: int, team: int, now: float
) -> int:
    """That for the longest-waiting call of a team's first priority which has one."""
    best, earliest = _NOBODY, np.inf
    for skill in range(centre.team_firsts[team], centre.team_firsts[team + 1]):
        if best != _NOBODY and centre.ranks[skill] > centre.ranks[best]:
            break
        queue = centre.queues[skill]
        call = state.heads[queue]
        while call != _NOBODY and state.until[call] <= now:
            _give_up(centre, state, sums, interval, queue, call)
            call = state.heads[queue] = state.behind[call]
        if call != _NOBODY and calls.times[call] < earliest:
            # Numba would make a float of a variable that is both signed and unsigned.
            best, earliest = int(np.int64(skill)), calls.times[call]
    return best


@inlined
def _answer(
    centre: Centre, state: _State, sums: Sums, interval: int, queue: int, now: float
) -> int:
    """Take the call at the head of a line."""
    call = np.uint32(state.heads[queue])
    state.heads[queue] = state.behind[call]
    _count_wait(centre, sums, interval, queue, state.since[call], now)
    if state.came_in[call] != _NOBODY:
        is_in_time = now - state.since[call] <= centre.target_times[queue]
        sums.counts[state.came_in[call], queue, ANSWERED] += is_in_time
    return int(call)


@inlined
def _route(centre: Centre, state: _State, queue: int) -> int:
    """The skill of the idle person who gets a queue's call."""
    best, earliest = _NOBODY, np.inf
    for place in range(centre.route_firsts[queue], centre.route_firsts[queue + 1]):
        since = state.longest_idle[centre.teams[centre.routes[place]]]
        if since < earliest:
            best, earliest = centre.routes[place], since
            if not centre.is_by_idle_time:
                break
    return best


@inlined
def _call_forward(
    centre: Centre, state: _State, sums: Sums, interval: int, skill: int, now: float
) -> None:
    """Take a team's longest-idle person, who makes a trip unless someone is on standby."""
    team = centre.teams[skill]
    _take_idle(state, team)
    if state.in_front[team]:
        state.in_front[team] -= 1
        sums.idle[interval] -= centre.ends[interval] - now
    else:
        sums.counts[interval, centre.queues[skill], TRIPS] += 1


@inlined
def _arrive(
    centre: Centre, calls: Calls, state: _State, sums: Sums, interval: int, call: int
) -> None:
    queue, now = calls.queues[call], calls.times[call]
    if state.present[queue] >= centre.places[interval, queue]:
        _drop_all_gone(centre, state, sums, interval, queue, now)
        if state.present[queue] >= centre.places[interval, queue]:
            sums.counts[interval, queue, BLOCKED] += 1
            return
    state.present[queue] += 1
    skill = _route(centre, state, queue)
    if skill != _NOBODY:
        _call_forward(centre, state, sums, interval, skill, now)
        sums.counts[interval, queue, ANSWERED] += 1
        seconds = calls.work[call] * centre.service_time[interval, queue]
        _serve(centre, state, sums, interval, _take_seat(state, call, skill), now, seconds)
    else:
        state.came_in[call], state.work_left[call] = interval, calls.work[call]
        _join(centre, state, interval, queue, call, now, calls.patience[call])
        _append(state, queue, call)


@inlined
def _finish(centre: Centre, calls: Calls, state: _State, sums: Sums, interval: int) -> None:
    """End the call that ends first. Its person takes the next one, or is idle."""
    seat, now = state.tree[1] & ((1 << _SEAT_BITS) - 1), (state.tree[1] >> _SEAT_BITS) / _TICKS
    team = centre.teams[state.seat_skills[seat]]
    state.present[centre.queues[state.seat_skills[seat]]] -= 1
    skill = _next_skill(centre, calls, state, sums, interval, team, now)
    if skill != _NOBODY:
        queue = centre.queues[skill]
        call = _answer(centre, state, sums, interval, queue, now)
        state.seat_calls[seat], state.seat_skills[seat] = call, skill
        seconds = state.work_left[call] * centre.service_time[interval, queue]
        _serve(centre, state, sums, interval, seat, now, seconds)
        return
    _vacate(state, seat)
    _add_idle(state, team, now)
    if state.in_front[team] < centre.standby:
        state.in_front[team] += 1
        sums.idle[interval] += centre.ends[interval] - now


@inlined
def _hand_over(
    centre: Centre, calls: Calls, state: _State, interval: int, team: int, now: float
) -> None:
    """Put a team's youngest call back at the head of its line, with a patience of its own."""
    call = youngest = _NOBODY
    for seat, own in enumerate(state.seat_calls):
        if own > call and centre.teams[state.seat_skills[seat]] == team:
            call, youngest = own, seat
    _vacate(state, youngest)
    queue = calls.queues[call]
    _join(centre, state, interval, queue, call, now, calls.patience[call - 1])
    if state.heads[queue] == _NOBODY:
        state.tails[queue] = call
    state.came_in[call], state.behind[call], state.heads[queue] = _NOBODY, state.heads[queue], call


@compiled
def _begin(
    centre: Centre, calls: Calls, state: _State, sums: Sums, interval: int, on_duty: Counts
) -> None:
    """Start an interval: people come and go, and calls go on at its pace."""
    now, leaves = centre.ends[interval - 1] if interval else 0.0, len(state.tree) // 2
    for seat, call in enumerate(state.seat_calls):
        if call != _NOBODY:
            seconds = max((state.tree[leaves + seat] >> _SEAT_BITS) / _TICKS - now, 0.0)
            state.work_left[call] = seconds / centre.service_time[interval - 1, calls.queues[call]]
    for team in range(on_duty.shape[1]):
        more = on_duty[interval, team] - (on_duty[interval - 1, team] if interval else 0)
        for _ in range(more):
            _add_idle(state, team, now)
        for _ in range(-more):
            if state.idle_counts[team]:
                _take_idle(state, team)
            else:
                _hand_over(centre, calls, state, interval, team, now)
        state.in_front[team] = min(state.in_front[team], state.idle_counts[team])
        sums.idle[interval] += state.in_front[team] * (centre.ends[interval] - now)
    for team in range(on_duty.shape[1]):
        while state.idle_counts[team]:
            skill = _next_skill(centre, calls, state, sums, interval, team, now)
            if skill == _NOBODY:
                break
            _call_forward(centre, state, sums, interval, skill, now)
            answered = _answer(centre, state, sums, interval, centre.queues[skill], now)
            _take_seat(state, answered, skill)
    for seat, call in enumerate(state.seat_calls):
        if call != _NOBODY:
            seconds = state.work_left[call] * centre.service_time[interval, calls.queues[call]]
            _serve(centre, state, sums, interval, seat, now, seconds)


@inlined
def _go_through(
    centre: Centre, calls: Calls, state: _State, sums: Sums, interval: int, first: int, last: int
) -> None:
    """Play one interval, in which these calls come."""
    for call in range(first, last):
        while _ends_before(state, calls.times[call]):
            _finish(centre, calls, state, sums, interval)
        _arrive(centre, calls, state, sums, interval, call)
    while _ends_before(state, centre.ends[interval]):
        _finish(centre, calls, state, sums, interval)


@compiled
def play(centre: Centre, calls: Calls, on_duty: Counts, state: _State, sums: Sums) -> None:
    """Add every day of the calls to the sums, with these people in each interval and team."""
    intervals = len(centre.ends)
    for first in range(0, len(calls.firsts) - 1, intervals):
        state.tree[:], state.seat_calls[:], state.free[:] = (
            _VACANT,
            _NOBODY,
            np.arange(len(state.free)),
        )
        state.idle_firsts[:], state.idle_counts[:], state.in_front[:] = 0, 0, 0
        state.longest_idle[:], state.heads[:], state.present[:] = np.inf, _NOBODY, 0
        for interval in range(intervals):
            _begin(centre, calls, state, sums, interval, on_duty)
            own = calls.firsts[first + interval : first + interval + 2]
            _go_through(centre, calls, state, sums, interval, own[0], own[1])
        closes = centre.ends[intervals - 2]
        for queue in range(len(state.heads)):
            # Where nobody was left to answer, the wait counts until the close.
            _drop_all_gone(centre, state, sums, intervals - 1, queue, FOREVER)
            call = state.heads[queue]
            while call != _NOBODY:
                _count_wait(centre, sums, intervals - 1, queue, state.since[call], closes)
                call = state.behind[call]
