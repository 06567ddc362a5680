"""A sweep: the input's rows at each point of a grid of values."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product

from queuectl.errors import InputError, quoted
from queuectl.files.reading.cells.numbers import COUNTS, Numerals, read_field
from queuectl.files.reading.intervals.instances import InstanceReader
from queuectl.files.reading.meaning.schema import schema_of
from queuectl.files.reading.reader import Reader
from queuectl.model.durations import Duration, Seconds, has_unit, unit_seconds
from queuectl.model.fields import FIELDS
from queuectl.model.input_rows import RowBlock
from queuectl.model.instance import DURATIONS, Instance
from queuectl.model.numbers import exact, positive
from queuectl.options.queues import SweepOptions
from queuectl.options.reading import several

MAX_POINTS = 100_000
Axes = Mapping[str, Sequence[Duration]]  # each field's values; the last runs fastest


@dataclass(frozen=True)
class Sweep:
    """The rows at each point of a grid."""

    rows: InstanceReader
    axes: Axes

    def __iter__(self) -> Iterator[RowBlock]:
        rows, options = self.rows, self.rows.reader.options
        _require_few(math.prod(map(len, self.axes.values())))
        for point in product(*self.axes.values()):
            stated = {**options.stated, **dict(zip(self.axes, point, strict=True))}
            reader = Reader(replace(options, stated=stated), rows.reader.note)
            yield from InstanceReader(reader, rows.sources, rows.purpose, rows.columns)


def axes_of(options: SweepOptions) -> Axes:
    """What is varied: as a program gives it, or as one or two texts."""
    if isinstance(options.vary, Mapping):
        return dict(_given_axis(k, values, options.instance) for k, values in options.vary.items())
    texts = several(options.vary)
    axes = dict(_written_axis(text, unit_seconds(options.time_unit)) for text in texts)
    if len(axes) != len(texts) or len(axes) > 2:
        raise InputError("takes one parameter, or two different ones", field="vary")
    return axes


def _given_axis(
    name: str, values: Iterable[Duration | None], base: object
) -> tuple[str, Sequence[Duration]]:
    """The rates of an instance that is in seconds are for a second. None clears a field."""
    if name not in FIELDS[1:]:
        raise InputError(f"{quoted(name)} is not one of {', '.join(FIELDS[1:])}", field="vary")
    if isinstance(base, Instance) and base.in_seconds:
        if name == "arrival_rate":
            return "arrivals", [exact(name, each) * (base.interval or 1) for each in values]
        if name == "service_rate":
            return "service_time", [Seconds(1 / positive(name, each)) for each in values]
        if name in ("arrivals", "interval") and base.interval is None:
            cause = f"{name} needs an instance that was given arrivals and an interval"
            raise InputError(cause, field="vary")
    elif isinstance(base, Instance) and name == "service_time":
        return "service_rate", [1 / positive(name, each) for each in values]
    return name, ["" if each is None else each for each in values]


def _written_axis(text: str, unit: Fraction | None) -> tuple[str, Sequence[Duration]]:
    """A field and its values, from `workers=3:6:1` or `workers=3,4,6`. Decimals take a point."""
    name, _, values = text.partition("=")
    field = schema_of("intervals").require(name, "vary", FIELDS)
    is_list = ":" not in values
    parts = values.split("," if is_list else ":")
    if not is_list and field in COUNTS and len(parts) == 2:
        parts.append("1")
    if field == "name" or not values or not (is_list or (len(parts) == 3 and "," not in values)):
        raise InputError(
            f"must be as in back-room-min=0.1:0.6:0.1 or workers=3,4,6, got {quoted(text)}",
            field="vary",
        )
    # A bare patience or switching time goes with rates, and stays bare.
    timed = field in ("interval", "service_time") or unit is not None or any(map(has_unit, parts))
    # The limits of a count are for each point to meet, and a step is no count.
    kind = "vary" if field in COUNTS else field
    numbers = [
        read_field(kind, part, Numerals(".").plain, unit, in_seconds=timed) for part in parts
    ]
    points = numbers if is_list else steps(*numbers)
    return field, list(map(Seconds, points)) if timed and field in DURATIONS else points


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
