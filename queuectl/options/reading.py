"""The options that say how to read a table, and the fields that hold for all its rows."""

import datetime
import difflib
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Literal

from queuectl.errors import InputError, quoted
from queuectl.files.formats.encoding import require_encoding
from queuectl.files.reading.cells.dates import require_date_format
from queuectl.files.reading.cells.numbers import Numerals
from queuectl.files.reading.options import ColumnNames, ReadOptions
from queuectl.model.durations import HOUR, TIME_UNITS, Duration, time_in, unit_seconds
from queuectl.model.fields import FIELDS
from queuectl.model.numbers import Number
from queuectl.options.declaring import Configured, group, option

_DECIMAL_MARKS = {"point": ".", "comma": ",", None: None}
_reading = partial(option, "Reading files")
_queue = partial(option, "The queue (each overrides a column of the file)")


@group
class Reading(Configured):
    """How to read a table."""

    columns: ColumnNames | None = _reading(
        "FIELD=HEADER",
        "Read a field, or the time, date, end or queue, from this column. #3 is the third, and no "
        "header is none.",
        "--column",
    )
    ignore_column: str | Sequence[str] | None = _reading(
        "HEADER", "This column means nothing, in any input.", is_repeatable=True
    )
    time_unit: str | None = _reading(
        None, "The unit of bare durations in the input.", choices=TIME_UNITS
    )
    sheet: str | Sequence[str] | None = _reading(
        "NAME", "Read only this sheet.", is_repeatable=True
    )
    log: bool | None = _reading(None, "A row is one call: count them by --interval.")
    pool: bool | None = _reading(None, "Add up the rows of one date and time, as one queue.")
    date_format: str | None = _reading("FORMAT", "For dates that cannot be told: %d/%m/%Y, %y%m%d.")
    clock: Literal[12, 24, "12", "24"] | None = _reading(
        None, "The clock of times with no AM or PM.  [default: by the file]"
    )
    header_row: int | None = _reading(
        "ROW", "The header's row, or 0 for none.  [default: by the file]", within=(0, 10**9)
    )
    time_zone: str | datetime.tzinfo | None = _reading(
        "ZONE", "The local clock, such as Europe/London, for times in UTC and for real hours."
    )
    encoding: str | None = _reading("NAME", "The file's code page, such as cp1250.")
    decimal: Literal["point", "comma"] | None = _reading(
        None, "The decimal mark, where 1,200 or 1.200 is ambiguous."
    )

    @property
    def stated(self) -> Mapping[str, Duration]:
        """The fields that hold for every row."""
        return {}

    @property
    def numerals(self) -> Numerals:
        """How the numbers in the options' own text are written."""
        return Numerals(_DECIMAL_MARKS[self.decimal])

    def seconds_in(self, name: str, value: Duration) -> Fraction:
        """A length that is in hours unless it says otherwise."""
        return time_in(name, value, Fraction(HOUR), in_seconds=True, plain=self.numerals.plain)

    def read_options(self) -> ReadOptions:
        """The same, as the reader takes them."""
        if self.encoding is not None:
            require_encoding(self.encoding)
        if self.date_format is not None:
            require_date_format(self.date_format)
        return ReadOptions(
            stated=self.stated,
            encoding=self.encoding,
            decimal_mark=_DECIMAL_MARKS[self.decimal],
            unit=unit_seconds(self.time_unit),
            sheets=several(self.sheet),
            log=bool(self.log),
            pool=bool(self.pool),
            date_format=self.date_format,
            clock=None if self.clock is None else int(self.clock),
            header_row=self.header_row,
            ignored_columns=several(self.ignore_column),
            time_zone=self.zone,
        )

    @property
    def zone(self) -> datetime.tzinfo | None:
        """The zone that `time_zone` names, in any case of letters."""
        if not isinstance(name := self.time_zone, str):
            return name
        import zoneinfo  # few runs need it

        known = {each.casefold(): each for each in zoneinfo.available_timezones()}
        if (own := name.strip().casefold()) in known:
            return zoneinfo.ZoneInfo(known[own])
        close = difflib.get_close_matches(own, known, 1)
        close += [each for each in known if each.endswith(f"/{own}")]
        advice = f"did you mean {known[close[0]]}?" if close else "write it as in Europe/London"
        raise InputError(f"{quoted(name)} is no time zone; {advice}", field="time_zone")


@group
class Calls(Reading):
    """The fields that a history may lack."""

    interval: Duration | None = _queue(
        "TIME", "The time that calls are counted over: 5m, 1h.  [default: the step between rows]"
    )
    service_time: Duration | None = _queue("TIME", "Mean service: 4m, 240s, 0:04:00.")

    @property
    def stated(self) -> Mapping[str, Duration]:
        given = ((name, getattr(self, name, None)) for name in FIELDS)
        return {name: value for name, value in given if value is not None}


@group
class Queue(Calls):
    """All the fields of an instance."""

    arrivals: Number | None = _queue("NUMBER", "Calls in each --interval.")
    workers: Number | None = _queue("COUNT", "Workers in both rooms together.")
    back_room_min: Number | None = _queue(
        "NUMBER",
        "The least average in the back room.  [default: 0, unless a policy is sought]",
    )
    patience: Duration | None = _queue(
        "TIME", "Mean time until a waiting customer gives up: 5m.  [default: never]"
    )
    switch_time: Duration | None = _queue(
        "TIME", "Back-room work lost by a trip to the front and back: 1m.  [default: none]"
    )
    capacity: Number | None = _queue(
        "COUNT", "Most customers present, those in service included.  [default: no limit]"
    )
    arrival_rate: Number | None = _queue(
        "RATE", "Arrivals in a unit of time, in place of --arrivals."
    )
    service_rate: Number | None = _queue(
        "RATE", "Customers that one worker serves in that unit, in place of --service-time."
    )
    name: str | None = _queue("TEXT", "A name for the instance.")


def several(value: str | Sequence[str] | None) -> list[str]:
    """The texts of a repeatable option, which a program may give just one of."""
    return [value] if isinstance(value, str) else list(value or ())
