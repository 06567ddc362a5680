"""What a rule does in the long run, with the mean service time as the unit of time."""

import math
from typing import NamedTuple

import numpy as np

from queuectl.errors import InputError
from queuectl.model.arrays import Counts, Floats
from queuectl.model.rule import Rule, on_demand
from queuectl.queueing.rules.chain import Balance, Chain
from queuectl.queueing.rules.erlang import measure_teams
from queuectl.queueing.rules.room import NEGLIGIBLE, Room

# Short queues are left out of a chain only if they hold less of the time than this.
_CUT_SHARE = 1e-14


class Flow(NamedTuple):
    """Average customers waiting and in service, workers in front, calls, and the share refused."""

    waiting: float
    serving: float
    front: float
    trips: float
    blocking: float

    def cost(self, room: Room) -> float:
        """The delay times the arrival rate."""
        return self.waiting + room.refusal * room.load * self.blocking

    def use(self, room: Room) -> float:
        """The workers that the back room loses."""
        return self.front + room.trip * self.trips

    def mixed(self, other: "Flow", share: float) -> "Flow":
        """Following the other rule for a share of the time."""
        return Flow(*(own + share * (its - own) for own, its in zip(self, other, strict=True)))


class Occupation(NamedTuple):
    """The share of time in each state under a rule, and its flow."""

    present: Counts
    front: Counts
    shares: Floats
    flow: Flow


def occupation(room: Room, rule: Rule) -> Occupation:
    """The steady state of the states that a full room leads to."""
    rule = rule.within(sum(call <= room.places for call in rule.call_at))
    team = rule.workers
    if not room.load:
        kept = rule.call_at.count(0)
        flow = Flow(0.0, 0.0, kept, 0.0, 0.0)
        return Occupation(np.zeros(1, np.intp), np.full(1, kept), np.ones(1), flow)
    if room.is_swamped(team):
        raise InputError(
            f"{team} workers cannot keep up with a load of {room.load:.6g}, so the queue "
            "would grow without end; add workers, a patience or a capacity",
            field="call_at",
        )
    # Above `last`, everyone is in front, and the chain is a plain birth and death.
    last = int(min(max((team, *rule.call_at[-1:])), room.places))
    quickest = room.shares(team)
    first = min(int(np.argmax(quickest > _CUT_SHARE / 100)), last)
    first = min((first, *rule.release_at[rule.always_in_front :][:1]))
    mode = int(quickest.argmax())
    while True:
        lo, hi = rule.staircases(np.arange(first, last + 1))
        chain = _closed_at_the_top(room, first, lo, hi, team)
        shares = Balance(chain, chain.index(mode, mode)).shares
        logs = room.log_weights(team, last)[1:] + math.log(max(shares[-1], 1e-308))
        scale = float(logs.max(initial=0.0))
        shares, tail = shares * math.exp(-scale), np.exp(logs - scale)
        total = shares.sum() + tail.sum()
        if not first or shares[chain.row == 0].sum() < _CUT_SHARE * total:
            break
        first = max(first - 4 * int(math.sqrt(room.load) + 1), 0)
    trips = float(shares @ chain.trips / total)
    present = np.concatenate((chain.present, np.arange(last + 1, last + 1 + len(tail))))
    front = np.concatenate((chain.front, np.full(len(tail), team)))
    shares = np.concatenate((shares, tail)) / total
    serving = np.minimum(present, front)
    always = rule.always_in_front
    flow = Flow(
        float(shares @ (present - serving)),
        float(shares @ serving),
        always + float(shares @ (front - always)),
        trips if always < team else 0.0,
        float(shares[present == room.places].sum()),
    )
    return Occupation(present, front, shares, flow)


def _closed_at_the_top(room: Room, first: int, lo: Counts, hi: Counts, team: int) -> Chain:
    """Seen only up to its last count, the chain is that of a room which is full there."""
    return Chain(room._replace(places=first + len(lo) - 1), first, lo, hi, team)


def team_flow(room: Room, team: int, target: float = 0.0) -> tuple[Flow, float]:
    """The flow and service level of a team whose workers come and go with each customer."""
    values = (room.load, team, room.impatience, room.places, target)
    teams = measure_teams(*np.array(values, float)[:, None])
    waiting, serving, blocking, free, level = (float(each[0]) for each in teams)
    return Flow(waiting, serving, serving, room.load * free, blocking), level


def fastest_rule(room: Room, workers: int) -> tuple[Rule, Flow]:
    """Of the rules with the least delay, the one that leaves the most back-room work.

    Worker i must be called at i customers, so the queue is that of a fixed team, and each
    worker's release can be chosen alone from the queue's mean times to rise and to fall.
    """
    team = int(min(workers, room.places))
    flow = team_flow(room, team)[0]
    if room.is_swamped(team):
        return Rule.fixed(team), flow
    if not (room.trip and room.load and team):
        return on_demand(team), flow
    shares = room.shares(team)
    first = int(np.argmax(shares > NEGLIGIBLE * 1e4))
    last = min(len(shares) - 1, team)
    if first >= last:
        return Rule.fixed(team), flow._replace(front=float(team), trips=0.0)
    crossings = room.load * shares[first:last]
    falling = shares[::-1].cumsum()[::-1][first + 1 : last + 1] / crossings
    # Row: the worker, from first + 1. Column: the release, from first.
    between = np.tri(last - first)
    away = (between * falling)[:, ::-1].cumsum(axis=1)[:, ::-1]
    cycle = (between / crossings)[:, ::-1].cumsum(axis=1)[:, ::-1]
    loss = np.divide(away + room.trip, cycle, out=np.full_like(cycle, np.inf), where=between > 0)
    moving = np.flatnonzero(np.maximum.accumulate(loss.min(axis=1) < 1 - 1e-9))
    release = np.maximum.accumulate(loss.argmin(axis=1)[moving])
    always = last - len(moving)
    rule = Rule(
        (0,) * always + tuple(range(always + 1, team + 1)),
        (-1,) * always + tuple((release + first).tolist()) + tuple(range(last, team)),
    )
    cycles = cycle[moving, release]
    front = always + float((away[moving, release] / cycles).sum())
    return rule, flow._replace(front=front, trips=float((1 / cycles).sum()))
