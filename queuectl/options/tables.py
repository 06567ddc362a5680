"""What may be given as a table: paths, open files, tables in memory, and our own values."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, Protocol, runtime_checkable

from queuectl.files.formats.memory import DataFrame
from queuectl.model.instance import Instance
from queuectl.model.people import Person, Request
from queuectl.model.plan import Plan
from queuectl.model.result import Result
from queuectl.model.roster import Roster
from queuectl.model.shifts import ShiftOffer


@runtime_checkable
class OpenFile(Protocol):
    """A file of text or of bytes."""

    def read(self, size: int = ..., /) -> str | bytes:
        """What comes next."""


FilePath = str | os.PathLike[str]
Value = Instance | Person | Request | ShiftOffer | Result | Plan | Roster
# One path or several, an open file, a DataFrame, a dict of columns, rows, values, or one result.
Table = (
    FilePath
    | OpenFile
    | DataFrame
    | Mapping[str, Any]
    | Iterable[FilePath | Mapping[str, Any] | Value]
    | Result
    | Plan
    | Roster
)
# An instance is one row, and with None, the keywords are.
AnyTable = Table | Instance | None
