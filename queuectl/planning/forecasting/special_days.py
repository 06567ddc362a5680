"""What a forecast assumed for each special day, and the days that look as if they should be one."""

import datetime
import math
from collections.abc import Iterable, Iterator

import numpy as np

from queuectl.model.forecasts import SpecialDay
from queuectl.model.words import counted, joined, listing
from queuectl.planning.forecasting.calendar import days_from_christmas
from queuectl.planning.forecasting.forecaster import DayForecast, Forecaster

_FROM_THE_HISTORY = "from such days in the history"


def special_day(forecaster: Forecaster, found: DayForecast, known_until: int) -> SpecialDay | None:
    """A day's name and what was assumed, if it is a holiday or an event, or is moved by one."""
    calendar, day = forecaster.calendar, found.day
    date, row = datetime.date.fromordinal(day), day - calendar.first
    if day not in calendar.names:
        if not found.factor or abs(math.log(found.factor)) < math.log(
            forecaster.tuning.named_factor
        ):
            return None
        is_beside = calendar.is_holiday[max(row - 1, 0) : row + 2].any()
        is_christmas = abs(days_from_christmas(np.array(day))) < 14 and not is_beside
        name = "round Christmas" if is_christmas else "beside a holiday"
        return SpecialDay(date, name, found.factor, _FROM_THE_HISTORY)
    own, holidays = forecaster.times_seen(day, known_until)
    if found.hours is None and calendar.factors[row] != 0:
        basis = "as on such days before" if forecaster.is_shut(day, known_until) else "as usual"
    elif found.so_far and found.hours and _was_to_be_closed(forecaster, day, known_until):
        basis = "since calls have come, though it was to be closed"
    elif not np.isnan(calendar.factors[row]):
        basis = "as its factor says"
    elif calendar.is_working_day[row] and not own:
        basis = "as a weekday"
    elif own:
        basis = f"from {counted(own, 'earlier one')}"
    elif holidays and calendar.is_holiday[row]:
        basis = f"from {counted(holidays, 'other holiday')}"
    else:
        basis = "since the history has none like it; --events can give it a factor"
    return SpecialDay(date, joined(*calendar.names[day], by=" and "), found.factor, basis)


def _was_to_be_closed(forecaster: Forecaster, day: int, known_until: int) -> bool:
    plain = forecaster.day(day, known_until)
    return plain is not None and plain.hours is None


def unusual_note(forecaster: Forecaster, days: Iterable[int]) -> Iterator[str]:
    """A note on the coming days whose date, or whose weekday of that week, was odd a year ago."""
    days, found = [day for day in days if day not in forecaster.calendar.names], {}
    for a_year_before in (_same_date, lambda day: day - 364):
        for day in days:
            before = a_year_before(day)
            if before not in found and (oddity := _oddity(forecaster, before)):
                then, now = map(datetime.date.fromordinal, (before, day))
                found[before] = f"{now} (on {then} {oddity})"
    if found:
        yield (
            f"a year before {listing(sorted(found.values()))}, the day was unusual; name holidays "
            "with --holidays, such as GB-WLS, and other days with --events"
        )


def _same_date(day: int) -> int:
    date = datetime.date.fromordinal(day)
    is_leap_day = (date.month, date.day) == (2, 29)
    return date.replace(year=date.year - 1, day=date.day - is_leap_day).toordinal()


def _oddity(forecaster: Forecaster, day: int) -> str:
    history, fit = forecaster.history, forecaster.latest_fit()
    if fit is None or day in forecaster.calendar.names:
        return ""
    if history.row_of(day) is None:
        is_lone = all(history.row_of(day + n) is not None for n in (-7, 7))
        return "it was closed" if is_lone else ""
    off = fit.volume.oddness[fit.days == day].sum()
    least = max(
        forecaster.tuning.unusual_deviations * fit.volume.noise,
        math.log(forecaster.tuning.unusual_factor),
    )
    return f"it had {math.exp(off):.0%} of the usual calls" if abs(off) > least else ""
