"""A forecast as it is made: each queue's days, how far to trust them, and what they assume."""

import datetime
from collections.abc import Sequence
from typing import NamedTuple

from queuectl.model.arrays import Counts, Floats
from queuectl.model.history import History

COVERED_SHARES = (0.8, 0.9, 0.95)


class ForecastDay(NamedTuple):
    """The intervals of one day. `actual` is NaN where the history has no count."""

    date: datetime.date
    starts: Counts
    seconds: Floats
    calls: Floats
    service_time: Floats
    actual: Floats
    is_special: bool = False


class Accuracy(NamedTuple):
    """How forecasts of some past `days` fared.

    Each error is a root mean square, as a share of the mean of the calls that came. Each `chance`
    is the error that random arrivals would give a perfect forecast. `surges` would have covered
    each of `COVERED_SHARES` of the ordinary days. The calls of 8 in 10 of those were their forecast
    times a factor within the `usual_range`.
    """

    days: int
    day_error: float
    interval_error: float
    surges: Sequence[float]
    day_chance: float = 0.0
    interval_chance: float = 0.0
    usual_range: tuple[float, float] = (1.0, 1.0)


class SpecialDay(NamedTuple):
    """A holiday or an event, with the `factor` on an ordinary day's calls, and its `basis`."""

    date: datetime.date
    name: str
    factor: float
    basis: str

    @property
    def assumed(self) -> str:
        """What was assumed for it, in words."""
        size = f"{self.factor:.0%} of an ordinary day" if self.factor else "closed"
        return f"{size}, {self.basis}"


class QueueForecast(NamedTuple):
    """One queue's forecast `days`, with the `past` ones that its `accuracy` was measured on."""

    history: History
    days: Sequence[ForecastDay]
    past: Sequence[ForecastDay] = ()
    accuracy: Accuracy | None = None
    special_days: Sequence[SpecialDay] = ()
    notes: Sequence[str] = ()
