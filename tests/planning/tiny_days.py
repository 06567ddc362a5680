"""Random days that are small enough to try every schedule on."""

import math
import random
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import product

import numpy as np

import queuectl
from queuectl.clock import Clock
from queuectl.model.durations import clock_text
from queuectl.planning.shifts.carried.model import CarriedDay
from queuectl.planning.shifts.carried.tuning import CarriedTuning
from queuectl.planning.shifts.cover import Cover
from queuectl.planning.shifts.search import ShiftSearch

OPENS, ROW, MOST = 9 * 3600, 1800, 4
# Each with its looser twin.
TARGETS = [
    ({"service_level": "70/5m"}, {"service_level": "50/5m"}),
    ({"service_level": "80/45m"}, {"service_level": "80/70m"}),
    ({"max_wait": "4m"}, {"max_wait": "9m"}),
    ({"max_abandonment": "15%"}, {"max_abandonment": "30%"}),
    ({"max_blocking": "10%", "max_wait": "15m"}, {"max_blocking": "20%", "max_wait": "15m"}),
    (
        {"service_level": "50/10m", "max_occupancy": "60%"},
        {"service_level": "50/10m", "max_occupancy": "80%"},
    ),
]


@dataclass(frozen=True)
class TinyDay:
    table: dict
    shifts: list
    hours: float
    options: dict
    looser: dict

    @classmethod
    def drawn(cls, seed, *, cuts=True):
        """With zeros, service times that change, needs, and shifts that may cut the rows."""
        chance, rows = random.Random(seed), 3
        target, looser = TARGETS[seed % len(TARGETS)]
        calls = [chance.choice([0, 0.5, 2, 3, 5]) for _ in range(rows)]
        calls[chance.randrange(rows)] = 3
        table = {
            "time": [clock_text(OPENS + ROW * n) for n in range(rows)],
            "arrivals": calls,
            "service_time": [chance.choice(["3m", "10m", "10m", "25m"]) for _ in calls],
        }
        if chance.random() < 0.4:
            table["back_room_min"] = [chance.choice([0, 0.5, 1]) for _ in calls]
        options = target | {
            "carry_over": True,
            "per": chance.choice([None, "day", "day"]),
            "patience": chance.choice(
                ["5m", "40m", *[None] * 2 * ("max_abandonment" not in target)]
            ),
            "capacity": 5 if "max_blocking" in target else None,
            "switch_time": chance.choice([None, None, "2m"]),
            "surge": chance.choice([None, None, "20%"]),
        }
        step = ROW // 2 if cuts and chance.random() < 0.5 else ROW
        edges = range(OPENS, OPENS + ROW * rows + 1, step)
        middle = chance.choice(edges[1:-1])
        spans = [(edges[0], middle), (middle, edges[-1]), sorted(chance.sample(edges, 2))]
        shifts = [
            shift(f"s{n}", *span, chance.randint(2, 7), max=MOST) for n, span in enumerate(spans)
        ]
        return cls(table, shifts, chance.choice([0, 0, 1.5]), options, looser)

    @cached_property
    def plan(self):
        return queuectl.plan(self.table, self.hours, self.shifts, **self.options)[0]

    def changed(self, **changes):
        return replace(self, **changes)

    def search(self):
        """A new one, with its model."""
        intervals, clock = [each.interval for each in self.plan.periods], Clock(math.inf)
        cover = Cover(intervals, [each.shift for each in self.plan.chosen])
        return ShiftSearch(cover, clock, 0), CarriedDay.of(
            intervals, self.plan.goal, CarriedTuning(), clock
        )

    def schedules(self):
        """Each one's cost, counts and head counts, the cheapest first."""
        cover = self.search()[0].cover
        every = map(np.array, product(range(MOST + 1), repeat=len(self.shifts)))
        return sorted(((cover.cost(n), n, cover.on_duty(n)) for n in every), key=lambda e: e[0])

    @cached_property
    def holding(self):
        """The same, for those that hold."""
        model = self.search()[1]
        holds = cache(lambda *on_duty: model.holds(np.array(on_duty)))
        return [each for each in self.schedules() if holds(*each[2])]

    @property
    def least_cost(self):
        return self.holding[0][0] if self.holding else math.inf


def shift(name, start, end, cost, **more):
    return {"name": name, "start": clock_text(start), "end": clock_text(end), "cost": cost, **more}


def cost_of(plan):
    """Infinite if it does not hold."""
    return plan.cost if plan.holds else math.inf
