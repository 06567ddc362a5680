"""`plan_day`: a day's intervals go in, and a plan comes out."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from fractions import Fraction
from itertools import groupby

from queuectl.errors import TooLargeError
from queuectl.planning.day import spread
from queuectl.planning.day.choices import SMALL_LOAD, Choices
from queuectl.planning.day.model import DayPlan, Interval, PlannedInterval, Shift
from queuectl.planning.day.programme import TIE_HOURS, Cover
from queuectl.planning.day.roster import RosterSearch, demands_of
from queuectl.planning.day.spread import Slot
from queuectl.planning.fixed_teams import Rooms, smallest_teams
from queuectl.planning.rule_staff import staff_rules
from queuectl.planning.targets import ServiceTargets
from queuectl.queueing.figures import figures
from queuectl.queueing.instance import MAX_WORKERS, NOT_GIVEN, Instance
from queuectl.search.clock import Clock, OutOfTimeError
from queuectl.search.result import INTERRUPTED, Interrupted, Proof, Status
from queuectl.search.settings import RULE_GAP, Settings
from queuectl.search.switching.frontier import Blend
from queuectl.search.switching.prices import first_blend
from queuectl.search.switching.solve import rounded_down, rule_result

_MOST_NAMED = 4


def plan_day(
    intervals: Sequence[Interval],
    hours: float,
    shifts: Sequence[Shift] | None,
    targets: ServiceTargets,
    settings: Settings,
) -> DayPlan:
    """With `shifts`, the cheapest that get `hours` done. Without, the least delay for them."""
    planner = _Planner(intervals, hours, targets, replace(settings, gap=settings.gap_or(RULE_GAP)))
    plan = planner.with_head_counts() if shifts is None else planner.with_shifts(shifts)
    plan = replace(plan, seconds=planner.clock.elapsed())
    if planner.is_interrupted:
        raise Interrupted(replace(plan, message=INTERRUPTED))
    return plan


class _Planner:
    def __init__(
        self,
        intervals: Sequence[Interval],
        hours: float,
        targets: ServiceTargets,
        settings: Settings,
    ) -> None:
        self.intervals, self.hours, self.targets, self.settings = (
            intervals,
            hours,
            targets,
            settings,
        )
        self.clock = Clock(settings.time_limit)
        self.is_interrupted = False
        self._cause = "the bound could not be brought within the gap"

    @contextmanager
    def _searching(self, share: float) -> Iterator[None]:
        """A search that may be cut short, by the clock, a size limit or Ctrl-C."""
        with self.clock.share(share):
            try:
                yield
            except OutOfTimeError:
                self._cause = "the time limit ended the search"
            except TooLargeError as error:
                self._cause = str(error)
            except KeyboardInterrupt:
                self.is_interrupted = True
        if self.is_interrupted:
            self.clock.stop()

    def with_head_counts(self) -> DayPlan:
        """Spread the hours for the least delay."""
        counts = [each.instance.workers for each in self.intervals]
        choices = [
            Choices(each.instance, count, self.targets)
            for each, count in zip(self.intervals, counts, strict=True)
        ]
        return self._spread(
            counts, choices, [self.targets.scheduled(count) for count in counts], searches=True
        )

    def with_shifts(self, shifts: Sequence[Shift]) -> DayPlan:
        """Choose the shifts, and then spread the hours over their head counts."""
        cover = Cover(self.intervals, shifts, 1 - (self.targets.shrinkage or Fraction(0)))
        instances = [each.instance for each in self.intervals]
        teams = [
            _smallest_team(replace(each, back_room_min=Fraction(0)), self.targets)
            for each in instances
        ]
        wanted = [self._fewest(each, team) for each, team in zip(instances, teams, strict=True)]
        # No head count serves an interval whose capacity is too small; it gets its load.
        wanted = [
            count if count <= MAX_WORKERS else math.floor(each.load) + 1
            for count, each in zip(wanted, instances, strict=True)
        ]
        everyone = cover.limits(wanted, self.hours)
        fewest = list(map(min, wanted, cover.on_duty(everyone)))
        demands = demands_of(instances, fewest, self.targets)

        search = RosterSearch(cover, demands, self.hours, self.clock)
        with self._searching(0.85):
            if not search.offer(everyone):
                search.settle_at(everyone)
            if search.best is not None:
                search.run(self.settings.gap)
        counts = search.best or everyone
        on_duty = cover.on_duty(counts)
        choices = [demand.final(workers) for demand, workers in zip(demands, on_duty, strict=True)]
        # The proof is of the cost, so using the spare hours well is worth only a quick search.
        is_quick = sum(each.load for each in instances) <= 20 * SMALL_LOAD
        plan = self._spread(
            on_duty,
            choices,
            cover.scheduled(counts),
            searches=is_quick or search.best is None,
            cover=cover,
        )
        cost = float(cover.cost(counts))
        bound = min(search.bound, cost)
        plan = replace(
            plan,
            counts=counts,
            separate_counts=self._separate(cover, teams),
            delay_lower_bound=None,
        )
        if plan.status is Status.INFEASIBLE:
            return plan
        is_proved = search.is_closed(self.settings.gap)
        return replace(
            plan,
            status=Status.OPTIMAL if is_proved else Status.FEASIBLE,
            message=""
            if is_proved
            else "the time limit ended the search"
            if self.clock.remaining() < self.settings.time_limit / 6
            else self._cause,
            cost_lower_bound=bound,
            gap=1 - bound / cost if cost else 0.0,
        )

    def _fewest(self, instance: Instance, team: int) -> int:
        if not instance.back_room_min:
            return team
        found = staff_rules(instance, self.settings, self.targets.without_occupancy()).workers
        return max(found or MAX_WORKERS + 1, _smallest_team(instance, self.targets))

    def _separate(self, cover: Cover, teams: Sequence[int]) -> list[int] | None:
        """A fixed front team that meets the targets in each interval, and the rest in the back."""
        if max(teams) > MAX_WORKERS or self.is_interrupted:
            return None
        fewest = [
            team + math.ceil(each.instance.back_room_min)
            for each, team in zip(self.intervals, teams, strict=True)
        ]
        uses = [[(MAX_WORKERS, float(team))] for team in teams]
        return cover.cheapest(fewest, uses, self.hours, self.clock, lenient=False).counts

    def _spread(
        self,
        counts: Sequence[int],
        choices: Sequence[Choices],
        scheduled: Sequence[float | None],
        *,
        searches: bool,
        cover: Cover | None = None,
    ) -> DayPlan:
        instances = [
            _with_workers(each.instance, count)
            for each, count in zip(self.intervals, counts, strict=True)
        ]
        slots = [
            Slot(each.hours, own, rounded_down(instance.spare))
            for each, own, instance in zip(self.intervals, choices, instances, strict=True)
        ]
        with self._searching(0.5):
            for slot in slots:
                self._fit(slot, slot.most)
        failures = [
            self._failure(slot, instance) for slot, instance in zip(slots, instances, strict=True)
        ]
        for number, shifts in enumerate(cover.covering if cover else ()):
            if failures[number] and not shifts:
                failures[number] = "no shift covers it"
        # An interval that fails serves as fast as it can, and the others do the back-room work.
        sound = [slot for slot, failure in zip(slots, failures, strict=True) if not failure]
        on_duty = math.fsum(
            slot.hours * count
            for slot, count, failure in zip(slots, counts, failures, strict=True)
            if not failure
        )
        budget = on_duty - self.hours * (1 + 1e-13)

        def short(use: Callable[[Slot], float]) -> float:
            return math.fsum(slot.hours * use(slot) for slot in sound) - budget

        with self._searching(0.9):
            if short(lambda slot: slot.floor.use) > 2 * TIE_HOURS:
                slack = max(-short(lambda slot: slot.choices.least_use), 0) / (
                    sum(slot.hours for slot in sound) or 1
                )
                for slot in sound:
                    self._fit(slot, slot.choices.least_use + slack / 2)
            if searches and not self.is_interrupted and short(lambda slot: slot.floor.use) < 0:
                spread.improve(sound, budget, self.settings.gap, self.clock.check)
        chosen = iter(spread.blends(sound, budget))
        blends = [
            Blend.of(slot.choices.frontier.fastest) if failure else next(chosen)
            for slot, failure in zip(slots, failures, strict=True)
        ]
        planned = [
            self._interval(*each)
            for each in zip(slots, instances, blends, scheduled, failures, strict=True)
        ]

        calls = math.fsum(each.hours * float(each.instance.arrival_rate) for each in self.intervals)
        cost = math.fsum(slot.hours * blend.cost for slot, blend in zip(slots, blends, strict=True))
        plan = DayPlan(Status.INFEASIBLE, intervals=planned, delay=cost / calls if calls else 0.0)
        causes = _name_failures(self.intervals, failures)
        done = math.fsum(each.back_room_hours for each in planned)
        if short(lambda slot: slot.floor.use) > 2 * TIE_HOURS and done < self.hours:
            is_sure = short(lambda slot: slot.choices.least_use) > 0 or all(
                slot.choices.is_settled for slot in sound
            )
            causes.append(
                f"only {math.floor(done * 100 + 1e-6) / 100:g} of the "
                f"{self.hours:g} back-room hours "
                + ("fit" if is_sure else f"were placed: {self._cause}")
            )
            plan = plan if is_sure or any(failures) else replace(plan, status=Status.ERROR)
        if causes:
            return replace(plan, message="partial plan: " + "; ".join(causes))
        least = min(spread.least_cost(sound, budget + 1e-12 * on_duty), cost)
        gap = 1 - least / cost if cost > 1e-200 else 0.0
        is_proved = gap <= self.settings.gap
        return replace(
            plan,
            status=Status.OPTIMAL if is_proved else Status.FEASIBLE,
            message="" if is_proved else self._cause,
            delay_lower_bound=least / calls if calls else 0.0,
            gap=gap,
        )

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
            choices.settle(self.clock.check)

    def _failure(self, slot: Slot, instance: Instance) -> str:
        choices = slot.choices
        fastest = Blend.of(choices.frontier.fastest)
        if math.isinf(fastest.cost) or (
            instance.load and not instance.workers and self.targets.are_set
        ):
            return "the workers cannot keep up"
        missed = choices.missed(fastest)
        occupancy = self.targets.max_occupancy
        if occupancy is not None and figures(instance, fastest.flow)["occupancy"] > occupancy * (
            1 + 1e-12
        ):
            missed.append("max_occupancy")
        if not missed and slot.floor.use > slot.most + 1e-9:
            missed.append("back_room_min")
        return f"{' and '.join(missed)} cannot be met" if missed else ""

    def _interval(
        self, slot: Slot, instance: Instance, blend: Blend, scheduled: float | None, failure: str
    ) -> PlannedInterval:
        if math.isinf(blend.cost):
            return PlannedInterval(instance.workers, scheduled, None, 0.0, failure)
        result = rule_result(instance, self.settings, blend, 0.0)
        back_room = max(instance.workers - blend.flow.use(slot.choices.room), 0.0)
        result = replace(
            result, back_room=back_room, proved_by=Proof.PRICES, target_time=self.targets.time
        )
        if self.targets.time is not None:
            result = replace(result, service_level=slot.choices.blend_level(blend))
        return PlannedInterval(instance.workers, scheduled, result, back_room * slot.hours, failure)


def _with_workers(instance: Instance, count: int) -> Instance:
    return replace(instance, workers=count or NOT_GIVEN, allow_surplus=True)


def _smallest_team(instance: Instance, targets: ServiceTargets) -> int:
    return int(smallest_teams(Rooms.of(instance), targets)[0])


def _name_failures(intervals: Sequence[Interval], failures: Sequence[str]) -> list[str]:
    """Each cause once, with the runs of intervals that have it."""
    runs: dict[str, list[str]] = {}
    for failure, group in groupby(zip(intervals, failures, strict=True), key=lambda pair: pair[1]):
        labels = [interval.label for interval, _ in group]
        if failure:
            runs.setdefault(failure, []).append(labels[0] + f" to {labels[-1]}" * (len(labels) > 1))
    named = {
        failure: ", ".join(each[:_MOST_NAMED])
        + f" and {len(each) - _MOST_NAMED} more" * (len(each) > _MOST_NAMED)
        for failure, each in runs.items()
    }
    return [
        f"{failure.removesuffix(' it')}{'' if failure.endswith(' it') else ' at'} {where}"
        for failure, where in named.items()
    ]
