"""What planners call things in their headers, and the units that they put there."""

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from queuectl.queueing.durations import UNIT_SECONDS

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+|\d+|%")
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_CLOCK_FORMAT = re.compile(r"\[?(?:(h+)\]?:m+(:s+)?|m+\]?:s+)", re.IGNORECASE)


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_PLANNED = _set("of the forecast forecasted fcst expected predicted projected planned actual est")
_COUNTED = _PLANNED | _set("number no nr num count total inbound incoming call contact")
_AVERAGED = _PLANNED | _set("average avg mean call contact")
# A header is a field's if it has these words alone, and at least one from the first set.
_COUNTS = {
    "arrivals": (
        _set(
            "calls offered volume vol contacts received arrivals nco chats tickets interactions "
            "transactions customers visitors footfall"
        ),
        _COUNTED,
    ),
    "workers": (_set("agents staff headcount head tellers servers"), _set("number no of count")),
}
# Or if it is one of these, less the words of `_AVERAGED`.
_PHRASES = {
    phrase: field
    for field, phrases in {
        "service_time": "aht handletime handlingtime handle servicetime handleduration",
        "interval": "interval intervalduration intervallength intervalsize periodlength slotlength",
        "patience": "patience patiencetime callerpatience customerpatience",
        "switch_time": "switchtime switchingtime",
    }.items()
    for phrase in phrases.split()
}
_DURATIONS = _set("duration length")
# Columns that could be meant for a field, but need the user's word: they leave something out.
HINTS = {
    "arrivals": _set("calls answered handled contacts volume offered"),
    "service_time": _set("talk acd duration handle handling length aht"),
}

_TIME = _set(
    "time start starttime timestamp datetime from begin period periodstart intervalstart hour "
    "intervalstarttime startinterval starttimeinterval timeinterval timeofday slot timeslot "
    "halfhour starting beginning startdate startdatetime callstart starttimestamp arrivaltime "
    "arrival started calltime startedat dateandtime startofinterval timeperiod ds uhrzeit zeit "
    "heure hora"
)
_END = _set("end endtime to until intervalend intervalendtime endinterval periodend finish")
_DATE = _set("date day weekday dayofweek dow calldate startdate datum tag fecha jour")
_QUEUE = _set(
    "queue queuename queueid skill skillname skillgroup split splitskill team group site branch "
    "channel channeltype department store location campaign lob language workgroup sheet"
)
_ROLES = {"time": _TIME, "end": _END, "date": _DATE, "queue": _QUEUE}
_UNIT_ROW_WORDS = _set("n count number calls contacts agents workers date text per")
_TOTALS = _set("total totals grandtotal subtotal sum overall summe gesamt totaal totale summary")
_NEAR_TOTALS = _TOTALS | _set("average avg mean all max min")


class Name(NamedTuple):
    """A header's words, and its unit in seconds. `per` is the time that a count is over."""

    words: tuple[str, ...]
    unit: Fraction | None = None
    per: Fraction | None = None


@lru_cache(maxsize=4096)
def plain(header: str) -> str:
    """A header without its case, spacing and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", header).casefold())


@lru_cache(maxsize=4096)
def parse_name(header: str) -> Name:
    """Split "AHT (s)", "aht_seconds" or "CallsPerHour" into words and a unit."""
    text = unicodedata.normalize("NFKC", header)
    unit = None
    if shape := _CLOCK_FORMAT.search(text):
        # h:mm:ss needs no unit, and gives none to a bare number.
        unit = None if shape[2] else Fraction(3600 if shape[1] else 60)
        text = text.replace(shape[0], " ")
    text = re.sub(
        r"/\s*(?=\d*\s*(?:h|hrs?|hour|mins?|minute)\b)", " per ", text, flags=re.IGNORECASE
    )
    words = [word.casefold() for word in _WORD.findall(_BRACKETED.sub(r" \1 ", text))]
    if words[-2:] in (["per", "interval"], ["per", "call"], ["per", "contact"]):
        del words[-2:]
    if len(words) > 1 and words[-1] in UNIT_SECONDS and words[-1] not in ("d", "day", "days"):
        length = UNIT_SECONDS[words.pop()]
        if words[-1].isdigit() and words[-2:-1] == ["per"]:
            length *= int(words.pop()[:6]) or 1
        if words[-1] == "per":
            return Name(tuple(words[:-1]), None, length)
        unit = length
        if words[-1] == "in":
            words.pop()
    return Name(tuple(words), unit)


def usual_field(header: str, *, in_log: bool = False) -> str | None:
    """The field that planners mean by a header."""
    words, unit, _ = parse_name(header)
    for field, (keys, fillers) in _COUNTS.items():
        named = not keys.isdisjoint(words) or (
            field == "arrivals" and words[-2:] in (("call", "count"), ("contact", "count"))
        )
        if named and unit is None and keys | fillers >= set(words):
            return field
    phrase = "".join(word for word in words if word not in _AVERAGED)
    if phrase in _DURATIONS:
        # Alone, the word could be the length of an interval as well as that of a call.
        return "service_time" if in_log or len(words) > 1 else None
    return _PHRASES.get(phrase)


def role_of(header: str) -> str | None:
    """Whether a header names a row's `time`, the `end` of its interval, its `date` or `queue`."""
    name = plain(_BRACKETED.sub("", header))
    name = name.removesuffix("utc").removesuffix("local").removesuffix("hhmm")
    return next((role for role, names in _ROLES.items() if name in names), None)


def is_unit(cell: str) -> bool:
    """Whether a cell could stand in a row of units."""
    words = parse_name(f"x {cell}").words[1:]
    return (_UNIT_ROW_WORDS | {"%", "dd", "mm", "yyyy", "yy"}).issuperset(words)


def is_total(cell: str, *, loosely: bool = False) -> bool:
    """Whether a label says that its row sums others. `loosely` takes "Sales total" too."""
    if len(cell) > 80:
        return False
    return (
        not _NEAR_TOTALS.isdisjoint(parse_name(cell).words) if loosely else plain(cell) in _TOTALS
    )
