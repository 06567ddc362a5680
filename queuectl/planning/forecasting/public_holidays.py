"""A country's public holidays, from the `holidays` package."""

import datetime
import difflib
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from queuectl.errors import InputError, import_extra, quoted


class PublicCalendar(NamedTuple):
    """The name of each holiday, the weekdays of the weekend, and its dates that are worked."""

    holidays: dict[datetime.date, str]
    weekend: set[int]
    working_days: set[datetime.date]


def holidays_of(code: str, years: range, note: Callable[[str], None]) -> PublicCalendar:
    """The calendar for a code such as `GB-WLS`. A whole country has what most of its parts have."""
    library = import_extra("holidays", "holidays", "--holidays")
    country, _, part = code.strip().replace("_", "-").partition("-")
    try:
        whole = library.country_holidays(country.upper())
    except (NotImplementedError, TypeError):
        cause = f"{quoted(country)} is no country's code; write it as in GB, US-IA or DE-BY"
        raise InputError(cause, field="holidays") from None
    names = {each.casefold(): each for each in (*whole.subdivisions, *whole.subdivisions_aliases)}
    if part and part.casefold() not in names:
        close = difflib.get_close_matches(part.casefold(), names, 1)
        known = ", ".join(whole.subdivisions) or "none"
        advice = f"did you mean {names[close[0]]}?" if close else f"it has {known}"
        cause = f"{quoted(part)} is no part of {country.upper()}; {advice}"
        raise InputError(cause, field="holidays")
    language = "en_US" if "en_US" in whole.supported_languages else None
    if (whole.default_language or "").startswith("en"):
        language = whole.default_language
    categories = [each for each in ("public", "de_facto") if each in whole.supported_categories]
    of_part = partial(
        library.country_holidays,
        country.upper(),
        years=years,
        language=language,
        categories=categories,
    )
    found = of_part(names.get(part.casefold()))
    holidays = dict(found)
    if not part and whole.subdivisions:
        counts = Counter(pair for each in whole.subdivisions for pair in of_part(each).items())
        shared = {day: name for (day, name), n in counts.items() if 2 * n > len(whole.subdivisions)}
        if any(day not in holidays for day, _ in counts):
            note(
                f"the parts of {country.upper()} differ in their holidays, so those of most are "
                f"taken; name yours, as in --holidays {country.upper()}-{whole.subdivisions[0]}"
            )
        holidays = shared | holidays
    return PublicCalendar(holidays, set(found.weekend), set(found.weekend_workdays))
