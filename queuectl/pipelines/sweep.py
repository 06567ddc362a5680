"""A sweep: the input's rows at each point of a grid of values."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

from queuectl.errors import InputError, quoted
from queuectl.files.reading.columns.headers import field_named
from queuectl.files.reading.fields import field_text, is_count, read_field
from queuectl.files.reading.instances import InstanceReader
from queuectl.files.reading.numerals import Numerals
from queuectl.files.reading.rows import RowBlock
from queuectl.model.durations import has_unit

MAX_POINTS = 100_000


@dataclass(frozen=True)
class Sweep:
    """The rows at each point of a grid. `axes` has each field's values; the last runs fastest."""

    reader: InstanceReader
    axes: Mapping[str, Sequence[str | Fraction]]

    def __iter__(self) -> Iterator[RowBlock]:
        _require_few(math.prod(map(len, self.axes.values())))
        for point in product(*self.axes.values()):
            yield from self.reader.with_flags(dict(zip(self.axes, point, strict=True)))


def read_axis(text: str, unit: Fraction | None) -> tuple[str, list[str]]:
    """A field and its values, from `workers=3:6:1` or `workers=3,4,6`. Decimals take a point."""
    name, _, values = text.partition("=")
    field = field_named(name, "vary")
    is_list = ":" not in values
    parts = values.split("," if is_list else ":")
    if not is_list and is_count(field) and len(parts) == 2:
        parts.append("1")
    if field == "name" or not values or not (is_list or (len(parts) == 3 and "," not in values)):
        raise InputError(
            f"must be as in back-room-min=0.1:0.6:0.1 or workers=3,4,6, got {quoted(text)}",
            field="vary",
        )
    # A bare patience or switching time goes with rates, and stays bare.
    timed = field in ("interval", "service_time") or unit is not None or any(map(has_unit, parts))
    # The limits of a count are for each point to meet, and a step is no count.
    kind = "vary" if is_count(field) else field
    numbers = [
        read_field(kind, part, Numerals(".").plain, unit, in_seconds=timed) for part in parts
    ]
    return field, [
        field_text(field, n, in_seconds=timed) for n in (numbers if is_list else steps(*numbers))
    ]


def steps(start: Fraction, stop: Fraction, step: Fraction) -> list[Fraction]:
    """The values from `start` to `stop`, up or down. They are exact, so the end is not missed."""
    if step <= 0:
        raise InputError("the step must be greater than 0", field="vary")
    count = abs(stop - start) // step + 1
    _require_few(count)
    return [start + n * (step if stop >= start else -step) for n in range(count)]


def _require_few(count: int) -> None:
    if count > MAX_POINTS:
        raise InputError(f"gives more than the limit of {MAX_POINTS:,} points", field="vary")
