"""A table of many results, written a row at a time. Its widths are fixed before the first."""

import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from rich.cells import cell_len, chop_cells

from queuectl.cli.output import Output, one_line
from queuectl.cli.views.text import label_of, percent, policy_text, wait_text
from queuectl.files.reading.instances import Row
from queuectl.files.writing.writers import Cells, cell_text

_WIDEST_LABEL = 25
_NARROWEST_POLICY = 12


@dataclass(frozen=True)
class _Column:
    header: str
    width: int
    text: Callable[[Row, Any], str]
    left: bool = False

    def fit(self, text: str) -> str:
        padding = " " * (self.width - cell_len(text))
        return text + padding if self.left else padding + text


def _shown(row: Row, value: object) -> str:
    return one_line(cell_text(value))


_COLUMNS = {
    "method": _Column("Method", 6, _shown, left=True),
    "status": _Column("Status", 10, _shown, left=True),
    "workers": _Column("Workers", 7, _shown),
    "dedicated": _Column("Ded.", 4, _shown),
    "wq": _Column("Wait", 11, lambda row, value: wait_text(value, row.in_seconds)),
    "back_room": _Column("In back", 7, lambda row, value: f"{value:.3f}"),
    "blocking": _Column("Blocked", 7, lambda row, value: percent(value)),
}


class Listing:
    """`leading` names the columns before the status, and `counts` those before the measures."""

    def __init__(
        self, output: Output, label_width: int, leading: Sequence[str], counts: Sequence[str]
    ) -> None:
        self._output = output
        self._label = _Column("Name", min(max(label_width, 4), _WIDEST_LABEL), _shown, left=True)
        self._labelled = label_width > 0
        self._leading = {
            name: _COLUMNS.get(name, _Column(name, len(name), _shown))
            for name in (*leading, "status")
        }
        self._figures = {name: _COLUMNS[name] for name in (*counts, "wq", "back_room", "blocking")}
        columns = [self._label] * self._labelled + [
            *self._leading.values(),
            *self._figures.values(),
        ]
        header = " ".join(column.fit(column.header) for column in columns)
        if output.console.width - len(header) - 2 >= _NARROWEST_POLICY:
            header += "  Policy"
        output.write(f"{header}\n{'-' * len(header)}\n")

    def add(self, row: Row, cells: Cells) -> None:
        """Write a result. A long name or policy runs on below."""
        names = chop_cells(label_of(row), self._label.width) if self._labelled else []
        start = [self._label.fit(names[0] if names else "")] * self._labelled
        start += self._texts(self._leading, row, cells)
        policy = cells.get("policy")
        rest = _shown(row, cells.get("message"))
        if isinstance(policy, tuple):
            start += self._texts(self._figures, row, cells)
            rest = policy_text(policy)
        heads = [" ".join(start), *names[1:]]
        width, indent = self._output.console.width, cell_len(heads[0]) + 2
        tails = []
        if width - indent < _NARROWEST_POLICY:
            tails, indent = [""], self._label.width + 1
        tails += textwrap.wrap(rest, max(width - indent, _NARROWEST_POLICY))
        self._output.write(
            "".join(
                (head + " " * (indent - cell_len(head)) + tail).rstrip() + "\n"
                for head, tail in zip_longest(heads, tails, fillvalue="")
            )
        )

    @staticmethod
    def _texts(columns: dict[str, _Column], row: Row, cells: Cells) -> list[str]:
        return [column.fit(column.text(row, cells.get(name))) for name, column in columns.items()]
