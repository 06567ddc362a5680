"""A table of many results, written a row at a time. Its widths are fixed before the first."""

import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from rich.cells import cell_len, chop_cells

from queuectl.cli.output import Output
from queuectl.files.writing.results import Survey
from queuectl.model.cells import Cells, cell_text, one_line
from queuectl.model.input_rows import Row
from queuectl.model.result import Status
from queuectl.model.rule import Rule
from queuectl.model.settings import Settings
from queuectl.model.words import listing
from queuectl.pipelines.base import Answers, RowPipeline
from queuectl.reports.phrases import label_of, minutes_text, percent, wait_text
from queuectl.reports.rule_words import rule_summary
from queuectl.reports.terminal.text import policy_text

_WIDEST_LABEL = 28
_NARROWEST_POLICY = 12
_WIDEST_RULE = 20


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


def _share(row: Row, value: float) -> str:
    return f"{value:.1%}"


_COLUMNS = {
    "method": _Column("Method", 6, _shown, left=True),
    "status": _Column("Status", 8, _shown, left=True),
    "workers": _Column("Workers", 7, _shown),
    "workers_steady": _Column("Steady", 6, _shown),
    "standby": _Column("Standby", 7, _shown),
    "scheduled": _Column("Sched.", 6, lambda row, value: f"{value:.1f}"),
    "arrivals": _Column("Calls", 6, lambda row, value: f"{float(value):.5g}"),
    "service_time": _Column(
        "AHT", 5, lambda row, value: minutes_text(float(row.values["service_time"]))
    ),
    "dedicated": _Column("Ded.", 4, _shown),
    "service_level": _Column("Level", 6, _share),
    "wq": _Column("Wait", 11, lambda row, value: wait_text(value, row.in_seconds)),
    "back_room": _Column("In back", 7, lambda row, value: f"{value:.3f}"),
    "abandonment": _Column("Gave up", 7, lambda row, value: percent(value)),
    "blocking": _Column("Blocked", 7, lambda row, value: percent(value)),
    "occupancy": _Column("Occup.", 6, _share),
    "trips_per_hour": _Column("Trips/h", 7, lambda row, value: f"{value:,.0f}"),
}


def measure_columns(survey: Survey, settings: Settings, *, has_target: bool) -> list[str]:
    """The figures that say something about these rows."""
    given = survey.columns
    wanted = {
        "dedicated": settings.dedicated,
        "service_level": has_target,
        "wq": True,
        "back_room": True,
        "abandonment": "patience" in given,
        "blocking": "capacity" in given,
        "trips_per_hour": "switch_time" in given and survey.in_seconds,
    }
    return [name for name, is_wanted in wanted.items() if is_wanted]


class Listing:
    """A table of results, with `leading` columns before the status and `figures` after it.

    The figures that do not fit are dropped, first those in `dispensable`, in that order.
    """

    def __init__(
        self,
        output: Output,
        pipeline: RowPipeline[Any],
        leading: Sequence[str],
        figures: Sequence[str],
        *,
        labelled: bool = True,
        dispensable: Sequence[str] = (),
        with_policy: bool = True,
    ) -> None:
        survey, self._output = pipeline.survey, output
        labels = (label_of(row) for block in pipeline.blocks for row in block) if labelled else ()
        widest = max(map(len, labels), default=0)
        self._labels = (
            [_Column("Name", min(max(widest, 4), _WIDEST_LABEL), _shown, left=True)]
            if widest
            else []
        )
        self._leading = {
            name: _COLUMNS.get(name, _Column(name, len(name), _shown))
            for name in (*leading, "status")
            if name != "status" or name in pipeline.schema.outputs
        }
        self._figures = {name: _COLUMNS[name] for name in figures}
        if "wq" in self._figures and survey.in_seconds:
            self._figures["wq"] = _Column("Wait", 9, _COLUMNS["wq"].text)
        self._told: set[object] = set()
        self._scopes: dict[str, None] = {}
        for name in ("", *dispensable):
            self._figures.pop(name, None)
            columns = [*self._labels, *self._leading.values(), *self._figures.values()]
            header = " ".join(column.fit(column.header) for column in columns)
            if len(header) <= output.console.width:
                break
        room = output.console.width - len(header) - 2
        # A rule's summary is an extra, which is not worth a second line.
        self._with_policy = with_policy and (survey.has_policies or room >= _WIDEST_RULE)
        if self._with_policy and room >= _NARROWEST_POLICY:
            header += "  Policy" if survey.has_policies or not survey.has_rules else "  Rule"
        output.write(f"{header}\n{'-' * len(header)}\n")

    def add(self, answers: Answers[Any]) -> None:
        """Write the results. A long name or policy runs on below."""
        self._output.write("".join(self._lines(row, cells) for row, cells in answers.each()))

    def _lines(self, row: Row, cells: Cells) -> str:
        names = [part for label in self._labels for part in chop_cells(label_of(row), label.width)]
        start = [label.fit(names[0] if names else "") for label in self._labels]
        start += self._texts(self._leading, row, cells)
        rest = _shown(row, cells.get("message"))
        self._scopes[cell_text(cells.get("proved_over"))] = None
        if cells.get("wq") is not None or cells.get("standby") is not None:
            start += self._texts(self._figures, row, cells)
            if self._with_policy or cells.get("status") is Status.OPTIMAL:
                rest = _policy_words(cells) if self._with_policy else ""
        elif row.fault and row.fault.kind:
            rest = "as above" if row.fault.kind in self._told else rest
            self._told.add(row.fault.kind)
        heads = [" ".join(start), *names[1:]]
        width, indent, tails = self._output.console.width, cell_len(heads[0]) + 2, []
        if rest and width - indent < _NARROWEST_POLICY:
            tails, indent = [""], (self._labels[0].width if self._labels else 4) + 1
        tails += textwrap.wrap(rest, max(width - indent, _NARROWEST_POLICY)) if rest else []
        pairs = zip_longest(heads, tails, fillvalue="")
        return "".join(
            (head + " " * (indent - cell_len(head)) + tail).rstrip() + "\n" for head, tail in pairs
        )

    def finish(self) -> None:
        """Say what the statuses are proved over."""
        if scopes := list(filter(None, self._scopes)):
            self._output.show("", f"Proved over {listing(scopes, last='or')}.")

    @staticmethod
    def _texts(columns: Mapping[str, _Column], row: Row, cells: Cells) -> list[str]:
        values = ((column, cells.get(name)) for name, column in columns.items())
        return [
            column.fit("" if value is None else column.text(row, value)) for column, value in values
        ]


def _policy_words(cells: Mapping[str, Any]) -> str:
    if cells.get("policy"):
        return policy_text(cells["policy"])
    return rule_summary(Rule(cells["call_at"], cells["release_at"]))
