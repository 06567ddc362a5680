"""The options of a search: its limits, its method, and where it runs."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from functools import partial

from queuectl.control import Progress
from queuectl.model.settings import PAPER_ONLY, Method, Model, SearchOrder, Settings, Shaving
from queuectl.options.declaring import KEYWORD_ONLY, Configured, Options, group, option
from queuectl.options.reading import several

_COMPARED = (Method.P1, Method.CP, Method.HYBRID)
_search = partial(option, "The search")
_running = partial(option, "Long runs")


@group
class Limits(Configured):
    """When a search ends."""

    time_limit: float | None = _search(
        "SECONDS",
        "For each instance and method, each day of a plan, or a whole roster.  "
        f"[default: {Settings.time_limit:g}]",
    )
    gap: float | None = _search(
        "RELATIVE",
        "How close to the best counts as optimal.  [default: 1e-6; in the paper's model, 1e-9]",
    )
    settings: Settings | None = _search(
        None, "The choices for the search as one value, which keywords override.", KEYWORD_ONLY
    )
    progress: Callable[[Progress], object] | None = _search(
        None, "Called with a `Progress` as a search in this process goes on.", KEYWORD_ONLY
    )
    cancel: threading.Event | None = _search(
        None, "Once this event is set, the call soon returns its best answer so far.", KEYWORD_ONLY
    )

    def search_settings(self, **overriding: object) -> Settings:
        """The given `settings`, or else the default ones, changed by the options that name one."""
        given = {each.name: getattr(self, each.name, None) for each in fields(Settings)}
        changes = {name: value for name, value in (given | overriding).items() if value is not None}
        return replace(self.settings or Settings(), **changes)


@group
class Dedicating(Limits):
    """Whether every worker must switch."""

    dedicated: bool | None = _search(
        None, "In the paper's model, let some workers stay in the back room for good."
    )


@group
class Methods(Dedicating):
    """The search in the paper's model."""

    method: Method | str | Sequence[str] | None = _search(
        None, f"[default: {Settings.method}]", is_repeatable=True
    )
    compare: bool | None = _search(None, "Run p1, cp and hybrid side by side.")
    model: Model | str | None = _search(None, f"The CP-SAT encoding.  [default: {Settings.model}]")
    shaving: Shaving | str | None = _search(
        None, f"How domains shrink before search.  [default: {Settings.shaving}]"
    )
    dominance: bool | None = _search(
        None, "The paper's dominance rule.  [default: on]", "--dominance/--no-dominance"
    )
    search_order: SearchOrder | str | None = _search(
        None, f"How CP-SAT branches.  [default: {Settings.search_order}]"
    )

    def runs(self, *, are_chosen: bool = False) -> list[Settings]:
        """The settings for each method. If they `are_chosen`, rules refuse even a default one."""
        methods = [*(_COMPARED if self.compare else ()), *several(self.method)]
        given = tuple(name for name in PAPER_ONLY if getattr(self, name) is not None)
        return [
            self.search_settings(method=method, chosen=given if are_chosen else None)
            for method in dict.fromkeys(methods or [None])
        ]


@group
class Running(Options):
    """Where the work is done."""

    jobs: int | None = _running(
        "COUNT",
        "Worker processes.  [default: one for each core; in the library, none]",
        "--jobs",
        "-j",
        within=(1, 1024),
    )
    scheduler: str | None = _running("ADDRESS", "Run on this Dask cluster instead.")
