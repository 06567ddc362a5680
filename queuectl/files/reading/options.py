"""What the user has said about how to read the input, and what the command needs of it."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction

from queuectl.files.reading.columns.headers import Headers
from queuectl.files.reading.columns.vocabulary import plain
from queuectl.model.durations import unit_seconds

DECIMAL_MARKS = {"point": ".", "comma": ",", None: None}
# The `defaults` of a command that can do without a back-room need.
NO_BACK_ROOM_NEED: Mapping[str, str] = {"back_room_min": "0"}


class ClockKind(StrEnum):
    """How to read a time that does not say which half of the day it is in."""

    TWELVE = "12"
    TWENTY_FOUR = "24"


@dataclass(frozen=True)
class ReadOptions:
    """How to read a table: first as the user's flags say, and then as the command needs."""

    # Fields that hold for every row: text as it was typed, or a value in the instance's own unit.
    flags: Mapping[str, str | Fraction] = field(default_factory=dict)
    headers: Headers = field(default_factory=lambda: Headers({}))
    encoding: str | None = None
    decimal_mark: str | None = None
    time_unit: str | None = None
    sheets: Sequence[str] = ()
    log: bool = False  # a row is one call
    pool: bool = False  # the rows of one date and time add up
    date_format: str | None = None
    clock: ClockKind | None = None
    header_row: int | None = None  # 0 is none
    ignored_columns: Sequence[str] = ()
    time_zone: datetime.tzinfo | None = None  # for times that have an offset from UTC

    defaults: Mapping[str, str] = field(default_factory=dict)  # for fields that a row lacks
    unread: Sequence[str] = ()  # fields that are not read at all
    may_lack: Sequence[str] = ()  # fields that are read only if they are there
    extra_fields: Sequence[str] = ()  # beyond an instance's own, and all optional
    wants_head_counts: bool = False  # the table has the people required, in place of calls
    may_be_closed: bool = False  # an interval with calls may have no workers
    allow_surplus: bool = False
    is_history: bool = False  # the caller settles intervals that are in doubt, and repeated times
    queues_are_roles: bool = False  # a row with none is everyone's, and not of the one above

    @property
    def unit(self) -> Fraction | None:
        """The seconds in the unit of bare durations."""
        return unit_seconds(self.time_unit)

    def ignores(self, name: str, position: int) -> bool:
        """Whether the user has said that a column means nothing."""
        return any(
            each == f"#{position + 1}" or (plain(each) or each) == (plain(name) or name)
            for each in self.ignored_columns
        )
