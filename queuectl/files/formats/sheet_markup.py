"""What openpyxl's streaming reader leaves out: merged cells, hidden rows and unsaved formulas."""

from collections import defaultdict
from typing import IO
from xml.parsers import expat

from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

from queuectl.files.formats.limits import MAX_COLUMNS


class Markup:
    """One pass over a worksheet's XML. Rows count from 1, and columns from 0.

    A program that cannot calculate saves no value for a formula, or saves 0 and asks Excel to
    calculate on loading, which `zeros_are_placeholders` says.
    """

    def __init__(self, part: IO[bytes], *, zeros_are_placeholders: bool) -> None:
        self.hidden_rows = 0
        # By their first row: the last row and the columns.
        self.merged: dict[int, list[tuple[int, range]]] = defaultdict(list)
        self.uncalculated: dict[int, list[int]] = defaultdict(list)
        self._placeholders = ("", "0") if zeros_are_placeholders else ("",)
        self._row = self._column = 0
        self._cell: dict[str, str] = {}
        self._formula: dict[str, str] | None = None
        self._value: list[str] = []
        self._arrays: list[tuple[int, range]] = []
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler, self._parser.EndElementHandler = self._start, self._end
        self._parser.ParseFile(part)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        if tag == "c":
            self._cell, self._formula, self._value = attributes, None, []
            self._column += 1
        elif tag == "v":
            self._parser.CharacterDataHandler = self._value.append
        elif tag == "f":
            self._formula = attributes
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
            self.hidden_rows += attributes.get("hidden") in ("1", "true")
            self._arrays = [array for array in self._arrays if array[0] >= self._row]
        elif tag == "mergeCell":
            first, last, columns = _area(attributes["ref"])
            self.merged[first].append((last, columns))

    def _end(self, name: str) -> None:
        tag = name.rpartition(":")[2]
        if tag == "v":
            self._parser.CharacterDataHandler = None
        elif tag == "c" and (self._formula is not None or self._arrays):
            value = "".join(self._value).strip()
            is_empty_text = (
                not value and self._cell.get("t") == "str" and len(self._placeholders) == 1
            )
            if value not in self._placeholders or is_empty_text:
                return
            column = (
                coordinate_to_tuple(self._cell["r"])[1] if "r" in self._cell else self._column
            ) - 1
            if self._formula is not None and self._formula.get("t") == "array":
                self._arrays.append(_area(self._formula["ref"])[1:])
            if self._formula is not None or any(column in columns for _, columns in self._arrays):
                self.uncalculated[self._row].append(min(column, MAX_COLUMNS))


def _area(reference: str) -> tuple[int, int, range]:
    left, top, right, bottom = range_boundaries(reference)
    return top, bottom, range(left - 1, right)
