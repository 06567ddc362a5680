"""The dates of a roster whose needs are given by weekday, as `--from` and `--weeks` say."""

import datetime
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from queuectl.errors import InputError


@dataclass(frozen=True)
class Weeks:
    """So many weeks from the `first` date. Either is None where the user did not give it."""

    first: datetime.date | None = None
    count: int | None = None

    @property
    def dates(self) -> list[datetime.date]:
        """All of them, or none without a first date."""
        if self.first is None:
            return []
        return [self.first + datetime.timedelta(n) for n in range(7 * (self.count or 1))]

    def dates_of(self, weekdays: Collection[int]) -> list[datetime.date]:
        """The dates that fall on some weekdays, where 0 is Monday."""
        if self.first is None:
            raise InputError("is only a weekday; give the first date with --from", field="date")
        return [date for date in self.dates if date.weekday() in weekdays]

    def dated(self, dates: Iterable[datetime.date]) -> list[datetime.date]:
        """Dates that the needs state themselves, which the flags must not contradict."""
        if self.first is not None or self.count is not None:
            raise InputError(
                "is a date, but --from and --weeks are for needs that are given by weekday",
                field="date",
            )
        return list(dates)
