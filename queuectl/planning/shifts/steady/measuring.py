"""A steady-state day with known head counts: each interval's rules, and what it misses."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from queuectl.clock import Clock
from queuectl.errors import TooLargeError
from queuectl.model.forecast import Interval
from queuectl.model.goal import DayGoal
from queuectl.model.instance import NOT_GIVEN, Instance
from queuectl.model.plan import Plan, PlannedInterval
from queuectl.model.result import GAP_LEFT_OPEN, OUT_OF_TIME, Proof, Scope, Status
from queuectl.model.settings import Settings
from queuectl.model.targets import ServiceTargets
from queuectl.planning.shifts.search import TIE_HOURS
from queuectl.planning.shifts.shortfalls import judged
from queuectl.planning.shifts.steady import placing
from queuectl.planning.shifts.steady import tolerances as tol
from queuectl.planning.shifts.steady.placing import Slot
from queuectl.planning.shifts.steady.rules import IntervalRules
from queuectl.planning.target_words import failure_of
from queuectl.queueing.rules.figures import figures
from queuectl.solvers.rules.frontier import Blend
from queuectl.solvers.rules.prices import first_blend
from queuectl.solvers.rules.solve import rounded_down, rule_result

# Of the time that is left: for each interval's own need, and then for the day's hours and delay.
_NEEDS_SHARE, _DAY_SHARE = 0.5, 0.9


class StaffedDay:
    """A steady-state day at some head counts, with each interval's `rules` for its own."""

    def __init__(
        self,
        intervals: Sequence[Interval],
        on_duty: Sequence[int],
        rules: Sequence[IntervalRules],
        goal: DayGoal,
        settings: Settings,
    ) -> None:
        self._intervals, self._goal, self._settings = intervals, goal, settings
        self._instances = [
            replace(each.instance, workers=workers or NOT_GIVEN, allow_surplus=True)
            for each, workers in zip(intervals, on_duty, strict=True)
        ]
        self._slots = [
            Slot(interval.hours, own, rounded_down(instance.spare))
            for interval, own, instance in zip(intervals, rules, self._instances, strict=True)
        ]
        self._cause = GAP_LEFT_OPEN

    def plan(self, clock: Clock, scopes: Sequence[Scope], *, least_delay: bool) -> Plan:
        """The best that the known rules give, after a search for the `least_delay` if asked.

        `scopes` are those that a proof may be over, the widest first.
        """
        with clock.phase(_NEEDS_SHARE):
            for slot in self._slots:
                _fit(slot.rules, slot.most, clock.check)
        failures = list(map(self._failure, self._slots, self._instances))
        sound = {
            slot: instance.workers
            for slot, instance, failure in zip(self._slots, self._instances, failures, strict=True)
            if not failure
        }
        on_duty = math.fsum(slot.hours * workers for slot, workers in sound.items())
        [hours] = self._goal.hours_of(self._intervals)
        budget = on_duty - hours * (1 + tol.BUDGET_ROUNDING)
        self._search(list(sound), budget, clock, least_delay=least_delay)
        chosen = dict(zip(sound, placing.blends(list(sound), budget), strict=True))
        blends = [chosen.get(slot) or Blend.of(slot.rules.frontier.fastest) for slot in self._slots]
        periods = list(
            map(self._period, self._intervals, self._instances, self._slots, blends, failures)
        )
        cost = math.fsum(
            slot.hours * blend.cost for slot, blend in zip(self._slots, blends, strict=True)
        )
        # A cost is in customers waiting, so over the calls on the same scale it is a delay.
        calls = math.fsum(
            each.hours * float(each.instance.arrival_rate) for each in self._intervals
        )
        plan = replace(
            judged(periods, hours, scopes[0]),
            delay=cost / calls if calls else 0.0,
            service_level=self._service_level(periods),
        )
        if not plan.holds:
            return self._with_scope_of_failure(plan, list(sound), budget, scopes)
        margin = 10 * tol.BUDGET_ROUNDING * on_duty
        bounds = [
            min(placing.least_cost(list(sound), budget + margin, scope), cost) for scope in scopes
        ]
        gaps = [1 - bound / cost if cost > tol.LEAST_COST else 0.0 for bound in bounds]
        proved = next((n for n, gap in enumerate(gaps) if gap <= self._settings.gap), None)
        plan = replace(
            plan,
            delay_lower_bound=bounds[proved or 0] / calls if calls else 0.0,
            gap=gaps[proved or 0],
        )
        if proved is None:
            return replace(plan, message=OUT_OF_TIME if clock.has_run_out else self._cause)
        return replace(plan, status=Status.OPTIMAL, proved_over=scopes[proved])

    def _search(
        self, slots: Sequence[Slot], budget: float, clock: Clock, *, least_delay: bool
    ) -> None:
        def left() -> float:
            return budget - math.fsum(slot.hours * slot.least_known for slot in slots)

        with clock.phase(_DAY_SHARE):
            try:
                if left() < -2 * TIE_HOURS:
                    least = [slot.rules.least_front_time(Scope.LEAST_DELAY_RULES) for slot in slots]
                    spare = budget - math.fsum(
                        s.hours * time for s, time in zip(slots, least, strict=True)
                    )
                    for slot, time in zip(slots, least, strict=True):
                        _fit(
                            slot.rules,
                            time + max(spare, 0) / 2 / len(slots) / slot.hours,
                            clock.check,
                        )
                if least_delay and left() > 0:
                    placing.improve(slots, budget, self._settings.gap, clock.check)
            except TooLargeError as error:
                self._cause = str(error)

    def _with_scope_of_failure(
        self, plan: Plan, sound: Sequence[Slot], budget: float, scopes: Sequence[Scope]
    ) -> Plan:
        """The plan as `infeasible` if that is proved, and else as one that was not found."""
        failing = [slot for slot in self._slots if slot not in sound]
        for scope in scopes:
            least = math.fsum(slot.hours * slot.rules.least_front_time(scope) for slot in sound)
            lacks_hours = not failing and least > budget + TIE_HOURS
            if lacks_hours or any(self._must_fail(slot, scope) for slot in failing):
                return replace(plan, proved_over=scope)
        message = f"no plan that holds was found, and none is ruled out; {plan.message}"
        return replace(plan, status=Status.ERROR, proved_over=None, message=message)

    def _must_fail(self, slot: Slot, scope: Scope) -> bool:
        return (
            slot.rules.leanest is None
            or self._is_too_busy(slot, self._instances[self._slots.index(slot)])
            or slot.rules.least_front_time(scope) > slot.most
        )

    def _is_too_busy(self, slot: Slot, instance: Instance) -> bool:
        cap = ServiceTargets(max_occupancy=self._goal.targets.max_occupancy)
        return cap.are_set and not cap.met_by(figures(instance, slot.rules.frontier.fastest.flow))

    def _failure(self, slot: Slot, instance: Instance) -> str:
        fastest = Blend.of(slot.rules.frontier.fastest)
        if math.isinf(fastest.cost):
            return "the workers cannot keep up"
        missed = slot.rules.missed(fastest)
        if self._is_too_busy(slot, instance):
            missed.append("max_occupancy")
        if not missed and slot.least_known > slot.most + tol.NEED_TIE:
            missed.append("back_room_min")
        return failure_of(missed)

    def _period(
        self, interval: Interval, instance: Instance, slot: Slot, blend: Blend, failure: str
    ) -> PlannedInterval:
        workers, time, rules = int(instance.workers), self._goal.targets.time, slot.rules
        if math.isinf(blend.cost):
            return PlannedInterval(interval, workers, failure=failure)
        # Without the margin for rounding that a blend's own `use` has.
        exact = Blend.of(blend.main._replace(use=blend.flow.use(rules.room), flow=blend.flow))
        back_room = max(workers - rules.front_time(exact), 0.0)
        result = replace(
            rule_result(instance, self._settings, blend, 0.0),
            back_room=back_room,
            proved_by=Proof.PRICES,
            target_time=time,
            service_level=None if time is None else rules.blend_level(blend),
            service_level_main_alone=None if time is None else rules.level(blend.main),
        )
        return PlannedInterval(
            interval, workers, back_room * slot.hours, result=result, failure=failure
        )

    def _service_level(self, periods: Sequence[PlannedInterval]) -> float | None:
        calls = math.fsum(each.interval.calls for each in periods)
        if self._goal.targets.time is None or not calls:
            return None
        answered = (
            each.interval.calls * (each.result.service_level or 0)
            for each in periods
            if each.result
        )
        return math.fsum(answered) / calls


def _fit(rules: IntervalRules, front_time: float, check: Callable[[], None]) -> None:
    """Look for rules that meet the targets in no more front time than this."""
    room = rules.room
    if rules.leanest is None or rules.front_time(rules.leanest) <= front_time:
        return
    if room.trip and not room.impatience and front_time > room.load:
        with suppress(TooLargeError):
            first_blend(rules.frontier, front_time)
            rules.update_leanest()
    if rules.front_time(rules.leanest) > front_time:
        rules.settle(check)
