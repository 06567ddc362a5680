"""A country's public holidays, from the `holidays` package."""

import datetime
import difflib

from queuectl.errors import InputError, import_extra, quoted


def holidays_of(code: str, years: range) -> tuple[dict[datetime.date, str], set[int]]:
    """The name of each holiday, and the weekdays of the weekend, for a code such as `GB-WLS`."""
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
    subdivision = names.get(part.casefold())
    found = library.country_holidays(country.upper(), subdivision, years, language=language)
    return dict(found), set(found.weekend)
