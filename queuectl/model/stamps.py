"""When a row of a forecast is, and which queue it belongs to."""

import datetime
from typing import NamedTuple

from queuectl.model.words import joined


class Moment(NamedTuple):
    """A time of day, in `seconds`, on a `day` that may be "", with any `offset` from UTC.

    `length` is that of a range. `is_certain` says that no duration is written this way, and
    `names_half` that it has an AM or a PM.
    """

    day: str
    seconds: int
    offset: int | None = None
    length: int | None = None
    is_certain: bool = True
    names_half: bool = False


class Stamp(NamedTuple):
    """A row's place in a forecast. `moment` is None where its time cannot be read.

    `when` is the date and time as the row shows them. `date` is the `day` on the calendar, if that
    could be told.
    """

    sheet: str = ""
    day: str = ""
    queue: str = ""
    moment: Moment | None = None
    when: str = ""
    date: datetime.date | None = None

    @property
    def label(self) -> str:
        """What to call a row that has no name."""
        return joined(self.sheet, self.when, self.queue) if self.sheet or self.queue else self.when

    @property
    def group(self) -> tuple[str, str, str]:
        """What the rows of one day of one queue share."""
        return self.sheet, self.day, self.queue

    @property
    def instant(self) -> int:
        """Seconds on a scale that a change of the clocks does not disturb, if the file says it."""
        assert self.moment is not None
        return self.moment.seconds - (self.moment.offset or 0)
