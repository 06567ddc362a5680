"""From the text of an instance's fields, in rates or in planners' units, to the instance."""

from collections.abc import Callable, Collection, Mapping
from fractions import Fraction

from queuectl.errors import InputError
from queuectl.files.formats.records import NumberText
from queuectl.queueing.durations import seconds
from queuectl.queueing.instance import PARAMETERS, Instance
from queuectl.queueing.numbers import decimal_text, exact

DURATIONS = ("interval", "service_time")
WITH_UNITS = ("capacity", "workers", "arrivals", "interval", "service_time", "back_room_min")
_ALTERNATIVES = {"arrival_rate": "arrivals", "service_rate": "service_time"}


def flag_of(field: str) -> str:
    """The command-line flag that supplies a field."""
    return "--" + field.replace("_", "-")


def has_units(given: Collection[str]) -> bool:
    """Whether these fields state a unit of time. The instance is then in seconds."""
    return any(alternative in given for alternative in _ALTERNATIVES.values())


def has_rates(given: Collection[str]) -> bool:
    """Whether these fields include a rate, which has no unit."""
    return any(rate in given for rate in _ALTERNATIVES)


def needed_fields(given: Collection[str]) -> tuple[str, ...]:
    """The fields that make up the instance, once it is known which were given."""
    for rate, alternative in _ALTERNATIVES.items():
        if rate in given and alternative in given:
            raise InputError(f"{rate}: is given together with {alternative}; give only one")
    if not has_units(given):
        return PARAMETERS
    for rate in _ALTERNATIVES:
        if rate in given:
            raise InputError(
                f"{rate}: has no unit of time, so it cannot be mixed with fields that have; give "
                "arrivals, interval and service_time, or arrival_rate and service_rate"
            )
    return WITH_UNITS


def read_field(field: str, text: str, plain: Callable[[str, str], str]) -> Fraction:
    """One field's exact value. A duration comes out in seconds."""
    if field not in DURATIONS:
        return exact(field, plain(field, text))
    length = seconds(field, text, plain)
    if not length:
        raise InputError(f"{field}: must be greater than 0")
    return length


def field_text(field: str, value: Fraction) -> str:
    """A value as results show it, which reads back as the same value."""
    return decimal_text(value) + "s" if field in DURATIONS else NumberText(decimal_text(value))


def build_instance(values: Mapping[str, Fraction], name: str, *, allow_surplus: bool) -> Instance:
    """The instance for the values of `needed_fields`."""
    if has_units(values):
        rates = values["arrivals"] / values["interval"], 1 / values["service_time"]
    else:
        rates = values["arrival_rate"], values["service_rate"]
    # A count goes as text so that a message shows 2.5, and not 5/2.
    capacity, workers = (
        count if count.denominator == 1 else decimal_text(count)
        for count in (values["capacity"], values["workers"])
    )
    return Instance(
        capacity, workers, *rates, values["back_room_min"], name, allow_surplus=allow_surplus
    )
