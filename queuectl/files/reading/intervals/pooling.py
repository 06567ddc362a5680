"""What a forecast's rows take from one another: a mean service time, and the sums of `--pool`."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from queuectl.errors import InputError
from queuectl.model.fields import field_text
from queuectl.model.input_rows import Fault, Row
from queuectl.model.stamps import Stamp

_SUMMED = ("arrivals", "workers", "back_room_min", "required", "actual_arrivals", "back_room_hours")
_PLACES = 10**6  # a mean is rounded to this part of a second, so that its text reads back the same


def mean_service_time(rows: Iterable[Row]) -> Fraction | None:
    """Weighed by the calls, over the rows that have one."""
    pairs = [
        (row.values["arrivals"], row.values["service_time"])
        for row in rows
        if not row.fault and row.values.get("arrivals") and row.values.get("service_time")
    ]
    if not pairs:
        return None
    mean = sum(calls * time for calls, time in pairs) / sum(calls for calls, _ in pairs)
    return Fraction(max(round(mean * _PLACES), 1), _PLACES)


def fill_service_times(rows: Sequence[Row]) -> list[Row]:
    """Where nobody was served, take the day's mean, or else the queue's. Returns those rows."""
    peers: dict[object, list[Row]] = defaultdict(list)
    for row in rows:
        stamp = row.stamp or Stamp()
        peers[stamp.group].append(row)
        peers[stamp.queue].append(row)
    means = {key: mean_service_time(group) for key, group in peers.items()}
    filled = []
    for row in rows:
        if row.fault or row.values.get("service_time") != 0:
            continue
        stamp = row.stamp or Stamp()
        if mean := means[stamp.group] or means[stamp.queue]:
            _set(row, "service_time", mean)
            filled.append(row)
        else:
            cause = "must be greater than 0, and no other row has one to take; give --service-time"
            row.fault = Fault.shared(InputError(cause, field="service_time"), row.place)
    return filled


def pooled(rows: Iterable[Row]) -> list[Row]:
    """One row for each date and time. A fault in any of its parts spoils it."""
    parts: dict[object, list[Row]] = defaultdict(list)
    for number, row in enumerate(rows):
        stamp = row.stamp
        parts[(stamp.day, stamp.instant) if stamp and stamp.moment else number].append(row)
    return [_sum_of(each) for each in parts.values()]


def _sum_of(rows: Sequence[Row]) -> Row:
    first = rows[0]
    stamp = first.stamp and first.stamp._replace(queue="")
    shared = {k: v for k, v in first.columns.items() if all(r.columns.get(k) == v for r in rows)}
    shared["name"] = stamp.label if stamp else first.label
    fault = next((row.fault for row in rows if row.fault), None)
    total = replace(first, columns=shared, values={}, stamp=stamp, fault=fault)
    for name in dict.fromkeys(name for row in rows for name in row.values):
        values = [row.values.get(name) for row in rows]
        if name in _SUMMED:
            _set(total, name, sum(filter(None, values), Fraction(0)))
        elif name == "service_time":
            _set(
                total,
                name,
                mean_service_time(rows) or max(filter(None, values), default=Fraction(1)),
            )
        elif len(set(values)) == 1:
            _set(total, name, first.values[name])
        elif not total.fault:
            cause = "differs between the rows of this time, so --pool cannot add them up"
            total.fault = Fault.shared(InputError(cause, field=name), first.place)
    return total


def _set(row: Row, name: str, value: Fraction) -> None:
    row.values = {**row.values, name: value}
    row.columns[name] = field_text(name, value)
