"""A row of input: an instance with the columns that its result repeats."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from queuectl.errors import ColumnError, InputError
from queuectl.files.reading.columns.headers import FIELDS
from queuectl.files.reading.fields import build_instance, has_units
from queuectl.files.reading.times.timeline import Stamp
from queuectl.files.writing.writers import cell_text
from queuectl.queueing.instance import Instance


@dataclass
class Row:
    """One instance with the columns that its result repeats, or the reason that there is none.

    Rows whose `fault` is the same have an error in common, which is worth saying only once.
    """

    place: str
    columns: dict[str, object]
    values: Mapping[str, Fraction] = field(default_factory=dict)
    error: str = ""
    fault: str = ""
    stamp: Stamp | None = None
    allow_surplus: bool = False
    source: str = ""

    @cached_property
    def instance(self) -> Instance:
        """Built on first use, since staffing a long forecast needs only the values."""
        name = cell_text(self.columns["name"])
        return build_instance(self.values, name, allow_surplus=self.allow_surplus)

    @property
    def in_seconds(self) -> bool:
        """Whether the input had units, which makes seconds the unit of time."""
        return has_units(self.columns)

    @property
    def has_rules(self) -> bool:
        """As `Instance.has_rules`."""
        values = self.values
        beyond = "capacity" not in values or "patience" in values or "switch_time" in values
        return not self.error and (beyond or values.get("workers") == 0)

    @property
    def label(self) -> str:
        """What to call it: its name, or else its first other column, or else its place."""
        if name := cell_text(self.columns.get("name")):
            return name
        others = (value for column, value in self.columns.items() if column not in FIELDS)
        return cell_text(next(others, None)) or self.place.rpartition(", ")[2]

    def located(self, message: str) -> str:
        """A message that starts with the file and row."""
        return f"{self.place}: {message}" if self.place else message


def fault_of(source: str, error: InputError) -> str:
    """What errors of one kind in one column share: their field, and their advice."""
    if not isinstance(error, ColumnError):
        return ""
    text = str(error)
    return f"{source}|{text.partition(':')[0]}|{text.rpartition(';')[2] if ';' in text else ''}"
