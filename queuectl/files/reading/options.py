"""The user's word on how to read the tables of a run."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from queuectl.errors import InputError, quoted
from queuectl.files.reading.cells.words import plain
from queuectl.model.durations import Duration

# For some fields, their header or several, or None for no column.
ColumnNames = Mapping[str, str | Sequence[str] | None]


@dataclass(frozen=True)
class ReadOptions:
    """What the flags say. Each is None or empty where the files are to tell."""

    stated: Mapping[str, Duration] = field(default_factory=dict)  # fields that hold for every row
    encoding: str | None = None
    decimal_mark: str | None = None
    unit: Fraction | None = None  # of bare durations, in seconds
    sheets: Sequence[str] = ()
    log: bool = False  # a row is one call
    pool: bool = False  # the rows of one date and time add up
    date_format: str | None = None
    clock: int | None = None  # 12 or 24 hours
    header_row: int | None = None  # 0 is none
    ignored_columns: Sequence[str] = ()
    time_zone: datetime.tzinfo | None = None

    def ignores(self, header: str, position: int) -> bool:
        """Whether the user has said that a column means nothing."""
        return any(
            each == f"#{position + 1}" or (plain(each) or each) == (plain(header) or header)
            for each in self.ignored_columns
        )


def column_pairs(pairs: Sequence[str], flag: str) -> ColumnNames | None:
    """Texts such as `arrivals=Calls`, as a flag gives them."""
    mapped: dict[str, list[str]] = {}
    for pair in pairs:
        name, sign, header = pair.partition("=")
        if not sign:
            raise InputError(f"must be FIELD=HEADER, got {quoted(pair)}", field=flag)
        mapped.setdefault(name, []).append(header)
    return mapped or None
