"""What is asked of a day."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from queuectl.model.forecast import Interval, days_in
from queuectl.model.targets import ServiceTargets

WHOLE_DAY = float("inf")


@dataclass(frozen=True)
class DayGoal:
    """The targets, the back-room work, and the model in which a day must meet them.

    With `carry_over`, the targets hold over each window of `per` seconds, or else in each interval.
    `floor` is then the least service level in any one interval, and `standby` the most people who
    stay idle in front, where None is the number that leaves the most back-room work. Some
    queues may have their `own_targets`, in place of the common ones.
    """

    targets: ServiceTargets = field(default_factory=ServiceTargets)
    back_room_hours: float = 0.0
    carry_over: bool = False
    per: float | None = None
    floor: Fraction | None = None
    standby: int | None = None
    own_targets: Mapping[str, ServiceTargets] = field(default_factory=dict)

    def for_queue(self, queue: str) -> "DayGoal":
        """With that queue's own targets, if it has any."""
        return replace(self, targets=self.own_targets.get(queue, self.targets), own_targets={})

    @property
    def has_targets(self) -> bool:
        """Whether any queue's service is limited."""
        return self.targets.are_set or bool(self.own_targets)

    @property
    def is_of_a_real_day(self) -> bool:
        """Whether it asks for something that only a carried-over day has."""
        return any(x is not None for x in (self.per, self.floor, self.standby, self.targets.surge))

    def hours_of(self, intervals: Sequence[Interval]) -> list[float]:
        """The back-room hours of each day of some intervals: its own, or else the common ones."""
        own = (intervals[day.start].back_room_hours for day in days_in(intervals))
        return [self.back_room_hours if hours is None else hours for hours in own]

    @property
    def least_level(self) -> float | None:
        """The floor under each interval's service level, which by default is half the target."""
        level = self.targets.min_service_level
        if self.per is None or level is None:
            return None
        return float(level / 2 if self.floor is None else self.floor)
