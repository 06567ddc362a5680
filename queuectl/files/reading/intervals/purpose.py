"""What a command wants from a table of instances or intervals."""

from collections.abc import Sequence
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Purpose:
    """By default, every row is a whole instance."""

    counts: str = "arrivals"  # the field that is counted in each row, which may be `required`
    extras: Sequence[str] = ()  # fields beyond an instance's own, all optional
    labels: Sequence[str] = ()  # further columns that say which shift or role a row is for
    unread: Sequence[str] = ()  # fields that are not read at all
    optional: Sequence[str] = ()  # fields that are read only if they are there
    has_default_need: bool = False  # `back_room_min` is 0 where a row has none
    allow_surplus: bool = False  # workers may outnumber the capacity
    may_be_closed: bool = False  # an interval with calls may have no workers
    has_targets: bool = False  # columns may give each queue its own
    is_history: bool = False  # the caller settles intervals that are in doubt, and repeated times


# Any number may be on duty in an interval of a day, and none.
DAYS = Purpose(has_default_need=True, allow_surplus=True, may_be_closed=True, has_targets=True)
HEAD_COUNTS = Purpose(counts="required", extras=("required", "back_room_hours"), allow_surplus=True)
HISTORY = Purpose(
    unread=("workers", "back_room_min", "capacity", "patience", "switch_time"),
    optional=("service_time", "interval"),
    is_history=True,
)
# The needs of a roster.
_LABELS = ("shift", "shift_id", "role")
REQUIRED_PEOPLE = replace(
    HEAD_COUNTS,
    extras=(*HEAD_COUNTS.extras, "minimum", "under_cost", "over_cost"),
    labels=(*_LABELS, "anyone_with"),
)
CALLS_BY_ROLE = replace(DAYS, extras=("back_room_hours",), unread=("workers",), labels=_LABELS)
