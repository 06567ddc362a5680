"""When a person can work, as in `Mon-Fri 09:00-15:00; Sat`."""

import re

from queuectl.errors import InputError, quoted
from queuectl.files.reading.lists.values import DASH, time_of_day, weekdays_of
from queuectl.files.reading.times.half_days import NOON
from queuectl.model.durations import DAY
from queuectl.model.shifts import Window

_TIME = r"\d[\d:.h]*(?:\s?[ap]\.?m\b\.?)?"
_HOURS = re.compile(rf"({_TIME}){DASH}({_TIME})", re.IGNORECASE)
_FIELD = "available"


def availability_of(text: str) -> dict[int, list[Window]]:
    """The hours of each weekday. Days with no hours have an empty list, and are free of limits."""
    if text.lower() == "none":
        return {}
    hours: dict[int, list[Window]] = {}
    unlimited: set[int] = set()
    # New days may also follow the hours after a mere comma.
    for part in re.split(r"[;\n]|(?<=[\dmM]),\s*(?=[^\W\d])", text):
        windows = [_window(*found.groups()) for found in _HOURS.finditer(part)]
        named = re.sub(r"\band\b", " ", _HOURS.sub(" ", part)).strip(" ,:&")
        if named or windows:
            for day in weekdays_of(_FIELD, named) if named else range(7):
                hours.setdefault(day, []).extend(windows)
                unlimited.update([] if windows else [day])
    return {day: [] if day in unlimited else _merged(own) for day, own in hours.items()}


def _window(first: str, last: str) -> Window:
    start, end = time_of_day(_FIELD, first), time_of_day(_FIELD, last)
    is_plain = start > NOON or not end or re.search("[apAP]", last)
    if end <= start and not is_plain:
        raise InputError(
            f"{quoted(f'{first}-{last}')} may end that afternoon or the next day; "
            "write it as in 09:00-17:00 or 9am-5pm",
            field=_FIELD,
        )
    return Window(start, end if end > start else end + DAY)


def _merged(windows: list[Window]) -> list[Window]:
    merged: list[Window] = []
    for window in sorted(windows):
        if merged and window.first <= merged[-1].last:
            merged[-1] = Window(merged[-1].first, max(merged[-1].last, window.last))
        else:
            merged.append(window)
    return merged
