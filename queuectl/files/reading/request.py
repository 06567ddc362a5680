"""What the user has said about how to read the input."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from queuectl.files.reading.columns.headers import Headers
from queuectl.queueing.durations import unit_seconds

DECIMAL_MARKS = {"point": ".", "comma": ",", None: None}
# The `defaults` of a question that can be asked without a back-room need.
NO_BACK_ROOM_NEED: Mapping[str, str] = {"back_room_min": "0"}


@dataclass(frozen=True)
class Request:
    """`flags` override a field in every row, and `defaults` stand in for one that a row lacks.

    The fields in `ignored` are not read at all, and those in `may_lack` only if there. With `log`,
    a row is one call.
    """

    flags: Mapping[str, str] = field(default_factory=dict)
    headers: Headers = field(default_factory=lambda: Headers({}))
    encoding: str | None = None
    decimal_mark: str | None = None
    time_unit: str | None = None
    sheets: Sequence[str] = ()
    log: bool = False
    defaults: Mapping[str, str] = field(default_factory=dict)
    ignored: Sequence[str] = ()
    may_lack: Sequence[str] = ()
    may_be_empty: bool = False  # whether an interval with calls may have no workers
    is_small: bool = False  # whether the input may be held in memory, which saves a pass
    allow_surplus: bool = False

    @property
    def unit(self) -> Fraction | None:
        """The seconds in the unit of bare durations."""
        return unit_seconds(self.time_unit)
