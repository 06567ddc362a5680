"""The carried-over day of docs/method.md in dense matrices. It imports nothing of ours.

Times are in hours. A row lasts two, and a target time is whole ones.
"""

import datetime
import math
from functools import cache
from itertools import groupby, product
from typing import NamedTuple

import numpy as np

SIZE = 36  # more than are ever present on a day that holds
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
NODES, WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2
PRESENT = np.arange(SIZE)


def hours(text):
    if ":" in text:
        return int(text[:2]) + int(text[3:]) / 60
    return float(text[:-1]) / {"h": 1, "m": 60}[text[-1]]


def share(text):
    return float(text.rstrip("%")) / 100


class Hour(NamedTuple):
    arrivals: float
    service: float
    impatience: float
    capacity: float
    workers: int

    def leaving(self, present):
        serving = np.minimum(present, self.workers)
        return serving * self.service + (present - serving) * self.impatience


def exponential(rates):
    step = rates / 2**14
    matrix = np.eye(len(rates)) + step + step @ step / 2 + step @ step @ step / 6
    return np.linalg.matrix_power(matrix, 2**14)


@cache
def moves(hour, standby, time):
    """The chances of going from each (idle, present) to each other."""
    rates = np.zeros((standby + 1, SIZE, standby + 1, SIZE))
    for idle, present in product(range(standby + 1), range(SIZE)):
        if present < min(hour.capacity, SIZE - 1):
            rates[idle, present, max(idle - 1, 0), present + 1] = hour.arrivals
        if present:
            freed = min(idle + (present <= hour.workers), standby)
            rates[idle, present, freed, present - 1] = hour.leaving(present)
    rates = rates.reshape((standby + 1) * SIZE, -1)
    return exponential((rates - np.diag(rates.sum(axis=1))) * time)


@cache
def caller_moves(hour, time):
    """The chances for the number ahead of a caller, who is answered below the head count."""
    rates = np.zeros((SIZE, SIZE))
    for ahead in range(hour.workers, SIZE):
        rates[ahead, ahead] = -hour.leaving(ahead) - hour.impatience
        if ahead:
            rates[ahead, ahead - 1] = hour.leaving(ahead)
    return exponential(rates * time)


def answered(run, number, offset, target):
    """For each number ahead, the chance that someone who comes then is answered in time."""
    chance = np.zeros(SIZE)
    times = [1 - offset, *[1.0] * (target - 1), offset]
    for later, time in reversed(list(enumerate(times))):
        hour = run[min(number + later, len(run) - 1)]
        chance = caller_moves(hour, time) @ np.where(hour.workers > PRESENT, 1.0, chance)
    return chance * (run[number].capacity > PRESENT)


def through(run, numbers, room, standby, target):
    """What adds up in each of some hours, and the chances at their end."""
    totals, start = [], np.zeros((standby + 1, SIZE))
    for idle, chances in enumerate(room):
        start[min(idle, standby)] += chances
    room = start
    for number in numbers:
        hour, before = run[number], run[number - 1].workers if number else 0
        serving = np.minimum(PRESENT, hour.workers)
        called = room.sum(axis=0) @ np.maximum(serving - before, 0)
        seated = np.zeros_like(room)
        for idle, chances in enumerate(room):
            seated[np.minimum(idle, hour.workers - serving), PRESENT] += chances
        at = [(seated.ravel() @ moves(hour, standby, u)).reshape(room.shape) for u in NODES]
        spent = np.tensordot(WEIGHTS, at, 1)
        present, is_full = spent.sum(axis=0), hour.capacity <= PRESENT
        in_time = [
            own.sum(axis=0) @ answered(run, number, u, target) if target and hour.arrivals else 0
            for own, u in zip(at, NODES, strict=True)
        ]
        trips = called + hour.arrivals * spent[0] @ ((hour.workers > PRESENT) & ~is_full)
        total = {"calls": hour.arrivals, "answered": hour.arrivals * WEIGHTS @ in_time}
        total |= {"waiting": present @ (PRESENT - serving), "serving": present @ serving}
        total |= {"blocked": hour.arrivals * present @ is_full, "trips": trips}
        totals.append(total | {"idle": spent.sum(axis=1) @ np.arange(standby + 1)})
        room = (seated.ravel() @ moves(hour, standby, 1.0)).reshape(room.shape)
    if numbers[-1] == len(run) - 1:
        totals[-1]["waiting"] += room.sum(axis=0) @ waiting_after_close(run)
    pairs = zip(totals[::2], totals[1::2], strict=True)
    return [{name: one[name] + other[name] for name in one} for one, other in pairs], room


def waiting_after_close(run):
    teams = [run[-1]] if run[-1].impatience else [hour for hour in run if hour.workers]
    if not teams:
        return np.zeros(SIZE)
    waiting = np.maximum(PRESENT - teams[-1].workers, 0)
    return np.cumsum(waiting / np.maximum(teams[-1].leaving(PRESENT), 1e-300))


def least_slack(rows, workers, asked):
    """By how much the worst target or need holds, for one queue's rows in their order."""
    runs, end = [], None
    for row, count in zip(rows, workers, strict=True):
        start = datetime.datetime.combine(row["date"], datetime.time(int(hours(row["time"]))))
        runs += [] if start == end else [[]]
        runs[-1].append(asked | row | {"workers": count})
        end = start + datetime.timedelta(hours=2)
    return min(slack for run in runs for slack in slacks_of(run, asked))


def hours_of(rows, factor):
    return [
        Hour(
            factor * row["arrivals"] / 2,
            1 / hours(row["service_time"]),
            1 / hours(row["patience"]) if "patience" in row else 0,
            row.get("capacity", math.inf),
            row["workers"],
        )
        for row in rows
        for _ in range(2)
    ]


def slacks_of(rows, asked):
    forecast, surged = (hours_of(rows, f) for f in (1, 1 + share(asked.get("surge", "0%"))))
    target = int(hours(asked["service_level"].split("/")[1])) if "service_level" in asked else 0
    room = at_surge = np.eye(1, SIZE)
    for _, day in groupby(range(len(rows)), lambda n: rows[n]["date"]):
        day = list(day)
        own, numbers = [rows[n] for n in day], range(2 * day[0], 2 * day[-1] + 2)
        totals, at_surge = through(surged, numbers, at_surge, 0, target)
        yield from target_slacks(own, totals, asked)
        if asked.get("back_room_hours") or "back_room_min" in asked:
            most = max(row["workers"] for row in own) if "switch_time" in asked else 0
            standbys = [asked["standby"]] if "standby" in asked else range(most + 1)
            tried = [through(forecast, numbers, room, each, 0) for each in standbys]
            works = [back_room(own, totals, asked) for totals, _ in tried]
            needed = 2 * asked.get("back_room_min", 0)
            worths = [
                (-round(np.maximum(needed - work, 0).sum(), 9) * bool(needed), round(sum(work), 9))
                for work in works
            ]
            best = worths.index(max(worths))
            room = tried[best][1]
            yield from works[best] - needed if needed else ()
            yield sum(works[best]) - (asked.get("back_room_hours") or -math.inf)


def back_room(rows, totals, asked):
    trip, cap = hours(asked.get("switch_time", "0m")), share(asked.get("max_occupancy", "100%"))
    taken = (max(e["serving"] + e["idle"] + trip * e["trips"], e["serving"] / cap) for e in totals)
    return 2 * np.array([row["workers"] for row in rows]) - list(taken)


def target_slacks(rows, totals, asked):
    busy = [n for n, each in enumerate(totals) if each["calls"]]
    charged = [max([m for m in busy if m <= n], default=busy[0]) for n in range(len(rows))]
    impatience = 1 / hours(asked["patience"]) if "patience" in asked else 0
    level = share(asked.get("service_level", "0").split("/")[0])
    length = {None: 1, "4h": 2, "day": len(rows)}[asked.get("per")]
    for first in range(0, len(rows), length):
        own = range(first, min(first + length, len(rows)))
        calls, in_time, blocked = (
            sum(totals[n][name] for n in own) for name in ("calls", "answered", "blocked")
        )
        waiting = sum(each["waiting"] for each, n in zip(totals, charged, strict=True) if n in own)
        if calls and level:
            yield in_time / calls - level
        if calls and "max_wait" in asked:
            yield (hours(asked["max_wait"]) * (calls - blocked) - waiting) / calls
        if calls and "max_abandonment" in asked:
            yield share(asked["max_abandonment"]) - impatience * waiting / calls
        if calls and "max_blocking" in asked:
            yield share(asked["max_blocking"]) - blocked / calls
    for row, each in zip(rows, totals, strict=True):
        if each["calls"] and level and "per" in asked:
            floor = share(asked["floor"]) if "floor" in asked else level / 2
            yield each["answered"] / each["calls"] - floor
        if "max_occupancy" in asked and (row["workers"] or "back_room_min" in asked):
            spare = row["workers"] - asked.get("back_room_min", 0)
            yield share(asked["max_occupancy"]) * 2 * spare - each["serving"]
        elif "max_occupancy" in asked and each["calls"]:
            yield -1
