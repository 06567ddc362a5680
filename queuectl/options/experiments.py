"""The options of the commands that draw instances, and that sum up or check saved results."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import KW_ONLY
from functools import partial
from typing import Any

from queuectl.errors import InputError, quoted
from queuectl.model.instance import Instance
from queuectl.model.result import Result
from queuectl.options.declaring import ARGUMENT, Configured, Options, command_options, option
from queuectl.options.tables import Table
from queuectl.solvers.paper.generate import PAPER_CAPACITIES, PAPER_SPANS, Span, generate

_DEFAULT_COUNT = 30
_drawing = partial(option, "The instances")
_results = partial(option, "", None)


def _span(name: str) -> Any:
    least, most = PAPER_SPANS[name]
    return _drawing("LOW:HIGH", f"Whole numbers to draw evenly from.  [default: {least}:{most}]")


@command_options
class GenerateOptions(Configured):
    """The options of `generate`."""

    capacities: Iterable[int] | str | None = _drawing(
        "LIST", "Those to draw for, split by commas.  [default: 10,20,...,100]", "--capacity"
    )
    count: int | None = _drawing(
        "COUNT", f"Instances for each capacity.  [default: {_DEFAULT_COUNT}]", within=(1, 10**6)
    )
    seed: int | None = _drawing("SEED", "The same seed repeats a draw.  [default: 0]")
    _: KW_ONLY
    workers: Span | str | None = _span("workers")
    arrival_rate: Span | str | None = _span("arrival_rate")
    service_rate: Span | str | None = _span("service_rate")
    back_room_min: Span | str | None = _span("back_room_min")

    def instances(self) -> Iterator[Instance]:
        """Those that the options draw."""
        capacities = PAPER_CAPACITIES if self.capacities is None else self.capacities
        spans = {name: _ends(name, getattr(self, name) or own) for name, own in PAPER_SPANS.items()}
        listed = capacities.split(",") if isinstance(capacities, str) else capacities
        return generate(listed, self.count or _DEFAULT_COUNT, self.seed or 0, **spans)


def _ends(name: str, span: Span | str) -> Span:
    if not isinstance(span, str):
        return span
    found = re.fullmatch(r"\s*([0-9]{1,18})\s*(?:(?:[:,-]|\.\.)\s*([0-9]{1,18})\s*)?", span)
    if found is None or int(found[1]) > int(found[2] or found[1]):
        cause = f"must be whole numbers LOW:HIGH, as in 2:38, got {quoted(span)}"
        raise InputError(cause, field=name)
    return int(found[1]), int(found[2] or found[1])


@command_options
class ReportOptions(Configured):
    """The options of `report`."""

    results: Table = _results(
        "Those of `solve` or `batch`, saved or as they were returned.", ARGUMENT, is_required=True
    )


@command_options
class VerifyOptions(ReportOptions):
    """The options of `verify`."""

    _: KW_ONLY
    strict: bool | None = option("Checking", None, "Fail unless every result is verified.")


@command_options
class FlattenOptions(Options):
    """The argument of `flatten`."""

    results: Result | Iterable[Result] = _results(
        "One or several, of `solve`, `staff` or `sweep`.", ARGUMENT, is_required=True
    )
