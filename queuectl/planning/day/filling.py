"""Filling a day whose head counts are known: its rules, and what it fails to do."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import groupby

from queuectl.errors import TooLargeError
from queuectl.planning.day import spread
from queuectl.planning.day.choices import Choices
from queuectl.planning.day.effort import Effort
from queuectl.planning.day.model import DayPlan, Interval, PlannedInterval
from queuectl.planning.day.programme import TIE_HOURS
from queuectl.planning.day.spread import Slot
from queuectl.planning.targets import ServiceTargets
from queuectl.queueing.instance import NOT_GIVEN
from queuectl.queueing.rules.figures import figures
from queuectl.search.result import Proof, Status
from queuectl.search.settings import Settings
from queuectl.search.switching.frontier import Blend
from queuectl.search.switching.prices import first_blend
from queuectl.search.switching.solve import rounded_down, rule_result

_MOST_NAMED = 4
UNCOVERED = "no shift covers it"


class Staffed(Slot):
    """An interval with its people. One that has a `failure` just serves as fast as it can."""

    def __init__(
        self, interval: Interval, workers: int, scheduled: float | None, choices: Choices
    ) -> None:
        self.instance = replace(interval.instance, workers=workers or NOT_GIVEN, allow_surplus=True)
        super().__init__(interval.hours, choices, rounded_down(self.instance.spare))
        self.label, self.scheduled, self.failure = interval.label, scheduled, ""
        self.is_covered = True


@dataclass
class Filling:
    """`settings` has the gap, and `effort` the clock."""

    slots: Sequence[Staffed]
    hours: float
    targets: ServiceTargets
    settings: Settings
    effort: Effort

    def plan(self, *, searches: bool) -> DayPlan:
        """The least delay, or if it `searches` not, the best that the known rules give."""
        with self.effort.searching(0.5):
            for slot in self.slots:
                self._fit(slot, slot.most)
        for slot in self.slots:
            slot.failure = self._failure(slot)
        sound = [slot for slot in self.slots if not slot.failure]
        on_duty = math.fsum(slot.hours * slot.instance.workers for slot in sound)
        budget = on_duty - self.hours * (1 + 1e-13)

        def short(use: Callable[[Slot], float] = lambda slot: slot.floor.use) -> float:
            return math.fsum(slot.hours * use(slot) for slot in sound) - budget

        with self.effort.searching(0.9):
            if short() > 2 * TIE_HOURS:
                slack = max(-short(lambda slot: slot.choices.least_use), 0)
                for slot in sound:
                    self._fit(slot, slot.choices.least_use + slack / 2 / len(sound) / slot.hours)
            if searches and short() < 0:
                spread.improve(sound, budget, self.settings.gap, self.effort.clock.check)
        plan, cost, calls = self._described(
            dict(zip(map(id, sound), spread.blends(sound, budget), strict=True))
        )

        causes = _name_failures(self.slots)
        done = math.fsum(each.back_room_hours for each in plan.intervals)
        if short() > 2 * TIE_HOURS and done < self.hours:
            is_sure = short(lambda slot: slot.choices.least_use) > 0 or all(
                slot.choices.is_settled for slot in sound
            )
            plan = plan if is_sure or causes else replace(plan, status=Status.ERROR)
            ending = "fit" if is_sure else f"were placed: {self.effort.cause}"
            causes.append(
                f"only {math.floor(done * 100 + 1e-6) / 100:g} of the {self.hours:g} "
                f"back-room hours {ending}"
            )
        if causes:
            return replace(plan, message="partial plan: " + "; ".join(causes))
        least = min(spread.least_cost(sound, budget + 1e-12 * on_duty), cost)
        gap = 1 - least / cost if cost > 1e-200 else 0.0
        plan = replace(plan, delay_lower_bound=least / calls if calls else 0.0)
        return self.effort.judged(plan, gap, self.settings.gap)

    def _fit(self, slot: Slot, use: float) -> None:
        """Look for rules that meet the targets with no more than `use` workers."""
        choices = slot.choices
        if choices.floor is None or choices.floor.use <= use:
            return
        if choices.room.trip and not choices.room.impatience and use > choices.room.load:
            with suppress(TooLargeError):
                first_blend(choices.frontier, use)
                choices.update_floor()
        if choices.floor.use > use:
            choices.settle(self.effort.clock.check)

    def _failure(self, slot: Staffed) -> str:
        instance, fastest = slot.instance, Blend.of(slot.choices.frontier.fastest)
        if not slot.is_covered and (instance.load or instance.back_room_min):
            return UNCOVERED
        if math.isinf(fastest.cost):
            return "the workers cannot keep up"
        missed = slot.choices.missed(fastest)
        busiest = ServiceTargets(max_occupancy=self.targets.max_occupancy)
        missed += ["max_occupancy"] * (not busiest.met_by(figures(instance, fastest.flow)))
        if not missed and slot.floor.use > slot.most + 1e-8:
            missed.append("back_room_min")
        return f"{' and '.join(missed)} cannot be met" if missed else ""

    def _described(self, chosen: dict[int, Blend]) -> tuple[DayPlan, float, float]:
        """The plan as yet unjudged, its cost, and the calls on the cost's scale."""
        blends = [
            chosen.get(id(slot)) or Blend.of(slot.choices.frontier.fastest) for slot in self.slots
        ]
        pairs = list(zip(self.slots, blends, strict=True))
        calls = math.fsum(slot.hours * float(slot.instance.arrival_rate) for slot in self.slots)
        cost = math.fsum(slot.hours * blend.cost for slot, blend in pairs)
        intervals = [self._interval(*pair) for pair in pairs]
        return (
            DayPlan(Status.INFEASIBLE, "", intervals, cost / calls if calls else 0.0),
            cost,
            calls,
        )

    def _interval(self, slot: Staffed, blend: Blend) -> PlannedInterval:
        workers, time = int(slot.instance.workers), self.targets.time
        if math.isinf(blend.cost):
            return PlannedInterval(workers, slot.scheduled, None, 0.0, slot.failure)
        back_room = max(workers - blend.flow.use(slot.choices.room), 0.0)
        result = replace(
            rule_result(slot.instance, self.settings, blend, 0.0),
            back_room=back_room,
            proved_by=Proof.PRICES,
            target_time=time,
            service_level=None if time is None else slot.choices.blend_level(blend),
        )
        return PlannedInterval(
            workers, slot.scheduled, result, back_room * slot.hours, slot.failure
        )


def _name_failures(slots: Sequence[Staffed]) -> list[str]:
    """Each cause once, with the runs of intervals that have it."""
    runs: dict[str, list[str]] = {}
    for failure, group in groupby(slots, key=lambda slot: slot.failure):
        labels = [slot.label for slot in group]
        if failure:
            runs.setdefault(failure, []).append(labels[0] + f" to {labels[-1]}" * (len(labels) > 1))
    causes = []
    for failure, places in runs.items():
        more = f" and {len(places) - _MOST_NAMED} more" * (len(places) > _MOST_NAMED)
        start = failure.removesuffix(" it") if failure == UNCOVERED else f"{failure} at"
        causes.append(f"{start} {', '.join(places[:_MOST_NAMED])}{more}")
    return causes
