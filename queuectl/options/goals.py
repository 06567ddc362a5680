"""The options that say what is asked of the service, and of a day."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

from queuectl.errors import InputError, quoted
from queuectl.files.reading.cells.names import Names
from queuectl.model.durations import HOUR, Duration, is_bare, unit_seconds
from queuectl.model.goal import WHOLE_DAY, DayGoal
from queuectl.model.instance import MAX_WORKERS
from queuectl.model.numbers import Number, positive, share
from queuectl.model.targets import (
    QUEUE_TARGETS,
    TARGET_NAMES,
    ServiceLevel,
    ServiceTargets,
    has_bare_time,
)
from queuectl.options.declaring import Options, group, option
from queuectl.options.reading import Queue

Shares = Number | Sequence[str] | Mapping[str, Number]
_MOST_HOURS = 1_000_000
_target = partial(option, "Targets")
_own_target = partial(option, "Targets", is_repeatable=True)
_day = partial(option, "The real day")


@group
class TargetTime(Options):
    """The time of a service level that is only reported."""

    target_time: Duration | None = _target(
        "TIME", "Report the share of the calls offered that are answered within this time."
    )


@group
class Measured(TargetTime, Queue):
    """Rows whose service is measured."""

    @cached_property
    def targets(self) -> ServiceTargets:
        """The targets in seconds, which also serves to see which there are."""
        return self.targets_in(seconds=True)

    @cached_property
    def _given_targets(self) -> dict[str, dict[str, Any]]:
        """Each queue's own as they were given, and under "" the common ones."""
        given = defaultdict[str, dict[str, Any]](dict)
        for name in TARGET_NAMES:
            for queue, value in _by_queue(name, getattr(self, name, None)):
                if name in given[queue]:
                    cause = f"is given twice for {quoted(queue)}" if queue else "is given twice"
                    raise InputError(cause, field=name, advice="a queue's own is as in Sales=...")
                given[queue][name] = value
        return dict(given)

    @property
    def has_own_targets(self) -> bool:
        """Whether any is given for one queue."""
        return any(self._given_targets)

    def own_targets(
        self, queues: Sequence[str], columns: Mapping[str, Mapping[str, str]]
    ) -> dict[str, ServiceTargets]:
        """Those of each queue that has any of its own, from a flag or else from its `columns`."""
        own, names = (
            {queue: dict(columns.get(queue, {})) for queue in queues},
            Names(queues, "queues"),
        )
        for queue, given in self._given_targets.items():
            if queue:
                own[names.require(next(iter(given)), queue)] |= given
        found = {queue: self._read(given, seconds=True) for queue, given in own.items() if given}
        if found and not self.targets.are_set and (others := [q for q in own if q not in found]):
            cure = "give it one, or a common one such as --service-level 80/20s"
            raise InputError(f"the queue {quoted(others[0])} has no target", advice=cure)
        return found

    def targets_in(self, *, seconds: bool) -> ServiceTargets:
        """The common targets with their times in seconds, or else in the unit of some rates."""
        return self._read({}, seconds=seconds)

    def _read(self, own: Mapping[str, Any], *, seconds: bool) -> ServiceTargets:
        common = dict(self._given_targets.get("", {}))
        if "service_level" in own:
            common.pop("target_time", None)
        given = {
            name: self.numerals.plain_within(name, value) if isinstance(value, str) else value
            for name, value in {**common, **own}.items()
        }
        if unit_seconds(self.time_unit) not in (None, 1) and (bare := has_bare_time(given)):
            cause = "needs a unit here, as in 20s, since --time-unit is for the input"
            raise InputError(cause, field=bare)
        return ServiceTargets.read(in_seconds=seconds, **given)


def _by_queue(name: str, given: object) -> Iterator[tuple[str, object]]:
    """Each value of a target, with its queue or else "". A pair may be one service level."""
    if isinstance(given, Mapping):
        yield from given.items()
        return
    values = list(given) if isinstance(given, list | tuple) else [given]
    is_a_pair = len(values) == 2 and not any({"/", "="} & set(str(each)) for each in values)
    for value in [given] if is_a_pair and name == "service_level" else values:
        if isinstance(value, str) and name in QUEUE_TARGETS:
            queue, _, text = value.rpartition("=")
            yield queue.strip(), text
        elif value is not None:
            yield "", value


@group
class Targets(Measured):
    """Targets, whose shares may be written as 0.05 or 5%, and the rows that they hold in."""

    service_level: ServiceLevel | Sequence[str] | Mapping[str, ServiceLevel] | None = _own_target(
        "80/20s",
        "Answer this share of the calls offered within this time. Here and in the next four, one "
        "queue's own is as in Sales=90/10s.",
    )
    max_wait: Duration | Sequence[str] | Mapping[str, Duration] | None = _own_target(
        "TIME", "The longest average wait: 20s."
    )
    max_blocking: Shares | None = _own_target("SHARE", "The most turned away: 0.05, or 5%.")
    max_abandonment: Shares | None = _own_target(
        "SHARE", "The most who give up, of the calls offered."
    )
    max_occupancy: Shares | None = _own_target(
        "SHARE", "The most time serving, as a share of the workers less --back-room-min."
    )
    shrinkage: Number | None = _target("SHARE", "Paid time in neither room, such as 30%.")
    surge: Number | None = _target("SHARE", "Meet the targets even with this many more calls: 10%.")
    carry_over: bool | None = _day(
        None,
        "Start each row with the queue that the one before it leaves, or take it alone as an "
        "Erlang calculator does.  [default: carry it where rows follow one another in time]",
        "--carry-over/--no-carry-over",
    )

    def goal(self) -> DayGoal:
        """What is asked of each day."""
        return DayGoal(self.targets, 0.0, self.carry_over is not False)


@group
class Standby(Targets):
    """The rule of a day whose queue carries over."""

    standby: int | None = _day(
        "COUNT",
        "The most who stay idle in front.  [default: what leaves most back-room work]",
        within=(0, MAX_WORKERS),
    )

    def goal(self) -> DayGoal:
        return replace(super().goal(), standby=self.standby)


@group
class RealDay(Standby):
    """What a whole day must do."""

    back_room_hours: Duration | None = _day(
        "HOURS", "The back-room work to get done on each day.  [default: 0]"
    )
    per: Duration | None = _day(
        "TIME|day", "Meet the targets over each such window: 1h, day.  [default: each interval]"
    )
    floor: Number | None = _day(
        "SHARE", "With --per, the least service level in any interval.  [default: half the target]"
    )

    def goal(self) -> DayGoal:
        hours = self.seconds_in("back_room_hours", self.back_room_hours or 0) / HOUR
        if hours > _MOST_HOURS:
            raise InputError(f"is above the limit of {_MOST_HOURS:,}", field="back_room_hours")
        goal = replace(super().goal(), back_room_hours=float(hours), per=self._window())
        if (floor := self.floor) is None:
            return goal
        if isinstance(floor, str):
            floor = self.numerals.plain_within("floor", floor)
        goal = replace(goal, floor=share("floor", floor))
        if self.per is None or (self.service_level is None and goal.targets.are_set):
            raise InputError("goes with --per and --service-level", field="floor")
        return goal

    def _window(self) -> float | None:
        word = self.per.strip().lower() if isinstance(self.per, str) else ""
        if self.per is None or word == "interval":
            return None
        if word in ("day", "hour"):
            return WHOLE_DAY if word == "day" else HOUR
        if is_bare(self.per) or word[:1].isalpha():
            cause = f"must be day, or a length such as 1h, got {quoted(self.per)}"
            raise InputError(cause, field="per")
        return float(positive("per", self.seconds_in("per", self.per)))
