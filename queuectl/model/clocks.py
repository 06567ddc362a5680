"""Times on a local clock, which may go forward or back in the night."""

import datetime
from bisect import bisect_left
from functools import lru_cache

from queuectl.model.durations import DAY


@lru_cache(maxsize=65_536)
def utc_offset(date: datetime.date, seconds: int, zone: datetime.tzinfo) -> int:
    """How far ahead of UTC a time on the clock is. It counts from the midnight that starts a date.

    A time that comes twice is the first of the two. One that the clocks skip is the moment at which
    they do, so that a later time on the clock is never an earlier moment.
    """
    local = datetime.datetime.combine(date, datetime.time()) + datetime.timedelta(0, seconds)

    def is_reached(lead: int) -> bool:
        moment = (local + datetime.timedelta(0, lead)).replace(tzinfo=datetime.UTC)
        return moment.astimezone(zone).replace(tzinfo=None) >= local

    stated = round((local.replace(tzinfo=zone).utcoffset() or datetime.timedelta()).total_seconds())
    if not is_reached(-stated - 1):
        return stated
    leads = range(-stated - DAY, -stated)
    return -leads[bisect_left(leads, True, key=is_reached)]


def moment_of(date: datetime.date, seconds: int, zone: datetime.tzinfo | None) -> datetime.datetime:
    """A time on the clock in UTC, or with no zone, as it stands."""
    local = datetime.datetime.combine(date, datetime.time()) + datetime.timedelta(0, seconds)
    if zone is None:
        return local
    offset = datetime.timedelta(0, utc_offset(date, seconds, zone))
    return (local - offset).replace(tzinfo=datetime.UTC)
