"""The options that say what is asked of the service, and of a day."""

from dataclasses import replace
from functools import cached_property, partial

from queuectl.errors import InputError, quoted
from queuectl.model.durations import HOUR, Duration, is_bare, unit_seconds
from queuectl.model.instance import MAX_WORKERS
from queuectl.model.numbers import Number, positive, share
from queuectl.model.plan import WHOLE_DAY, DayGoal
from queuectl.model.targets import TARGET_NAMES, ServiceLevel, ServiceTargets, has_bare_time
from queuectl.options.declaring import Options, group, option
from queuectl.options.reading import Queue

_MOST_HOURS = 1_000_000
_target = partial(option, "Targets")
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

    def targets_in(self, *, seconds: bool) -> ServiceTargets:
        """The targets with their times in seconds, or else in the unit of some rates."""
        given = {
            name: self.numerals.plain_within(name, value) if isinstance(value, str) else value
            for name in TARGET_NAMES
            if (value := getattr(self, name, None)) is not None
        }
        if unit_seconds(self.time_unit) not in (None, 1) and (bare := has_bare_time(given)):
            cause = "needs a unit here, as in 20s, since --time-unit is for the input"
            raise InputError(cause, field=bare)
        return ServiceTargets.read(in_seconds=seconds, **given)


@group
class Targets(Measured):
    """Targets, whose shares may be written as 0.05 or 5%, and the rows that they hold in."""

    service_level: ServiceLevel | None = _target(
        "80/20s", "Answer this share of the calls offered within this time."
    )
    max_wait: Duration | None = _target("TIME", "The longest average wait: 20s.")
    max_blocking: Number | None = _target("SHARE", "The most turned away: 0.05, or 5%.")
    max_abandonment: Number | None = _target("SHARE", "The most who give up, of the calls offered.")
    max_occupancy: Number | None = _target(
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
        if self.per is None or goal.targets.min_service_level is None:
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
