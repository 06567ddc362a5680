"""From the text of an instance's fields, in rates or in planners' units, to the instance."""

import re
from collections.abc import Callable, Collection, Mapping
from fractions import Fraction

from queuectl.errors import ColumnError, InputError, ZeroError, quoted
from queuectl.files.formats.records import ClockText, PercentText, Uncalculated
from queuectl.files.reading.columns.vocabulary import in_english_units
from queuectl.model.cells import NumberText
from queuectl.model.durations import SECONDS, seconds, time_in
from queuectl.model.instance import (
    DURATIONS,
    MAX_CAPACITY,
    MAX_WORKERS,
    MIXED_UNITS,
    NOT_GIVEN,
    PARAMETERS,
    Instance,
)
from queuectl.model.numbers import decimal_text, exact, whole

Plain = Callable[[str, str], str]

WITH_UNITS = ("capacity", "workers", "arrivals", "interval", "service_time", "back_room_min")
# Each field that may be left out, with what that means.
OPTIONAL = {
    "capacity": "an unlimited room",
    "patience": "nobody gives up",
    "switch_time": "free switching",
}
ALTERNATIVES = {"arrival_rate": "arrivals", "service_rate": "service_time"}
_SIMPLE = re.compile(r"[0-9]{1,9}(?:\.([0-9]{1,2}))?")
# In any language: #N/A, #DIV/0!, #NAME?, #NV, and LibreOffice's Err:502.
_FAILED_FORMULA = re.compile(r"#(?:N/?[ADV]|[¡¿]?[^\W\d]+(?:/0)?[!?])|Err:\d{3}")
_COUNTS = {"capacity": (1, MAX_CAPACITY), "workers": (0, MAX_WORKERS)}


def flag_of(field: str) -> str:
    """The command-line flag that supplies a field."""
    return "--" + field.replace("_", "-")


def is_count(field: str) -> bool:
    """Whether a field is a whole number."""
    return field in _COUNTS


def has_units(given: Collection[str]) -> bool:
    """Whether these fields state a unit of time. The instance is then in seconds."""
    return "arrivals" in given or "service_time" in given


def has_rates(given: Collection[str]) -> bool:
    """Whether these fields include a rate, which has no unit."""
    return "arrival_rate" in given or "service_rate" in given


def needed_fields(given: Collection[str]) -> tuple[str, ...]:
    """The fields that make up the instance, once it is known which were given."""
    for rate, alternative in ALTERNATIVES.items():
        if rate in given and alternative in given:
            raise InputError(f"is given together with {alternative}; give only one", field=rate)
    if not has_units(given):
        return PARAMETERS
    for rate in ALTERNATIVES:
        if rate in given:
            raise ColumnError(MIXED_UNITS, field=rate)
    return WITH_UNITS


def read_field(
    field: str, text: str, plain: Plain, unit: Fraction | None = None, *, in_seconds: bool = True
) -> Fraction:
    """One field's exact value. A duration comes out in seconds, and `unit` is a bare one's."""
    # Nearly every cell of a long forecast is a short number that has only one reading.
    if (
        (simple := _SIMPLE.fullmatch(text))
        and type(text) is not PercentText
        and field not in _COUNTS
    ):
        digits, places = int(text.replace(".", "")), 10 ** len(simple[1] or "")
        if field not in DURATIONS:
            return Fraction(digits, places)
        if digits and in_seconds and unit is not None:
            return Fraction(digits * unit.numerator, places * unit.denominator)
    require_calculated(field, text)
    if isinstance(text, PercentText) or text.rstrip().endswith("%"):
        shown = f"{100 * float(text):g}%" if isinstance(text, PercentText) else text
        meant = "a number of workers" if field == "back_room_min" else "no percentage"
        raise ColumnError(f"is {meant}, but the cell shows {quoted(shown)}", field=field)
    if field not in DURATIONS:
        number = _without_noise(plain(field, text), is_whole=field in _COUNTS)
        return (
            Fraction(whole(field, number, *_COUNTS[field]))
            if field in _COUNTS
            else exact(field, number)
        )
    if not in_seconds:
        length = time_in(field, plain(field, text), None, in_seconds=False)
    elif isinstance(text, ClockText) and text.typed and field != "interval":
        length = seconds(field, text.typed, plain, unit)
    else:
        length = seconds(field, in_english_units(text), plain, unit)
        if field == "interval" and text.count(":") == 1 and length <= 60 and unit != 3600:
            raise ColumnError(
                f"{quoted(text)} would be {length} seconds in the unit of the calls",
                advice="give --interval, or write it as in 30m",
                field=field,
            )
    if not length and field != "switch_time":
        raise ZeroError(field=field)
    return length


def require_calculated(field: str, cell: object) -> None:
    """Refuse a formula whose value the workbook does not hold, or that failed."""
    if isinstance(cell, str) and field != "name" and _FAILED_FORMULA.fullmatch(cell.strip()):
        raise ColumnError(
            f"is the spreadsheet's error {quoted(cell.strip())}, so its value is not known",
            advice="mend the formula, or type the value",
            field=field,
        )
    if isinstance(cell, Uncalculated):
        raise ColumnError(
            "is a formula that was never calculated",
            advice="open the workbook in Excel and save it",
            field=field,
        )


def _without_noise(text: str, *, is_whole: bool) -> str:
    """110.00000000000001 is what a spreadsheet's arithmetic made of 110."""
    if not 17 <= len(text) <= 19 or not (is_whole or isinstance(text, NumberText)):
        return text
    try:
        shown = f"{float(text):.15g}"
    except ValueError:
        return text
    return shown if shown.isdigit() else text


def field_text(field: str, value: Fraction, *, in_seconds: bool = True) -> str:
    """A value as results show it, which reads back as the same value."""
    text = decimal_text(value)
    return text + "s" if in_seconds and field in DURATIONS else NumberText(text)


def build_instance(values: Mapping[str, Fraction], name: str, *, allow_surplus: bool) -> Instance:
    """The instance for the values of its fields. With no arrivals, any service time will do."""
    if in_seconds := has_units(values):
        rates = values["arrivals"] / values["interval"], 1 / values.get("service_time", Fraction(1))
    else:
        rates = values["arrival_rate"], values["service_rate"]
    return Instance(
        values.get("capacity"),
        values.get("workers", NOT_GIVEN),
        *rates,
        values["back_room_min"],
        name,
        allow_surplus=allow_surplus,
        patience=values.get("patience"),
        switch_time=values.get("switch_time"),
        time_unit=SECONDS if in_seconds else None,
        interval=values["interval"] if in_seconds else None,
    )


def fields_of(instance: Instance) -> dict[str, str | Fraction]:
    """The reverse of `build_instance`. Rates in seconds become arrivals over the interval."""
    given = {name: getattr(instance, name) for name in (*PARAMETERS, "patience", "switch_time")}
    if instance.workers is NOT_GIVEN:
        del given["workers"]
    if instance.in_seconds:
        given["interval"] = instance.interval or 1
        given["arrivals"] = given.pop("arrival_rate") * given["interval"]
        given["service_time"] = 1 / given.pop("service_rate")
    values = {name: Fraction(value) for name, value in given.items() if value is not None}
    return {"name": instance.name, **values}
