"""What may be given as a table: paths, open files, tables in memory, and our own values."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, Protocol, runtime_checkable

from queuectl.files.formats.memory import DataFrame
from queuectl.model.instance import Instance
from queuectl.model.result import Result
from queuectl.model.tabular import Tabular


@runtime_checkable
class OpenFile(Protocol):
    """A file of text or of bytes."""

    def read(self, size: int = ..., /) -> str | bytes:
        """What comes next."""


FilePath = str | os.PathLike[str]
Value = Instance | Result | Tabular
# One path or several, an open file, a DataFrame, a dict of columns, rows, values, or one result.
Table = (
    FilePath
    | OpenFile
    | DataFrame
    | Mapping[str, Any]
    | Iterable[FilePath | Mapping[str, Any] | Value]
    | Result
    | Tabular
)
# An instance is one row, and with None, the keywords are.
AnyTable = Table | Instance | None
