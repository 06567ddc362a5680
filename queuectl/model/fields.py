"""An instance as the fields of a row, in rates or in planners' units, and back."""

from collections.abc import Collection, Mapping
from fractions import Fraction

from queuectl.model.cells import NumberText
from queuectl.model.durations import SECONDS, Seconds
from queuectl.model.instance import DURATIONS, NOT_GIVEN, PARAMETERS, Instance
from queuectl.model.numbers import decimal_text

# In the order of the result's columns.
FIELDS = (
    "name",
    "capacity",
    "workers",
    "arrival_rate",
    "service_rate",
    "arrivals",
    "interval",
    "service_time",
    "back_room_min",
    "patience",
    "switch_time",
)


def flag_of(field: str) -> str:
    """The command-line flag that supplies a field."""
    return "--" + field.replace("_", "-")


def has_units(given: Collection[str]) -> bool:
    """Whether these fields state a unit of time. The instance is then in seconds."""
    return "arrivals" in given or "service_time" in given


def has_rates(given: Collection[str]) -> bool:
    """Whether these fields include a rate, which has no unit."""
    return "arrival_rate" in given or "service_rate" in given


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
    lengths = {name: Seconds(values[name]) for name in DURATIONS if name in values}
    return {"name": instance.name, **values, **(lengths if instance.in_seconds else {})}
