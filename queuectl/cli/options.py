"""Groups of flags that several commands share. Each group reaches a command as one argument."""

import functools
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import click

from queuectl.cli.frame import Pool
from queuectl.cli.output import Destination
from queuectl.errors import InputError, quoted
from queuectl.files.formats.encoding import require_encoding
from queuectl.files.reading.columns.headers import Headers, field_named
from queuectl.files.reading.fields import flag_of
from queuectl.files.reading.request import DECIMAL_MARKS, Request
from queuectl.queueing.durations import TIME_UNITS
from queuectl.queueing.evaluation import given_policy
from queuectl.search.settings import (
    DEFAULT_GAP,
    PAPER_ONLY,
    Method,
    Model,
    SearchOrder,
    Settings,
    Shaving,
)

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]

# Values stay text here, so that they are kept exactly and checked as a file's are.
_FIELD_FLAGS = {
    "capacity": (
        "COUNT",
        "Most customers present, those in service included.  [default: no limit]",
    ),
    "workers": ("COUNT", "Workers in both rooms together."),
    "arrival_rate": ("RATE", "Arrivals in a unit of time."),
    "service_rate": ("RATE", "Customers that one worker serves in the same unit."),
    "arrivals": ("NUMBER", "Arrivals in each --interval, instead of --arrival-rate."),
    "interval": ("TIME", "The time that arrivals are counted over: 5m, 1h."),
    "service_time": ("TIME", "Mean service, instead of --service-rate: 4m, 240s, 0:04:00."),
    "back_room_min": ("NUMBER", "Least average number of workers in the back room."),
    "patience": ("TIME", "Mean time until a waiting customer gives up: 5m.  [default: never]"),
    "switch_time": ("TIME", "Back-room work lost by a trip to the front and back: 1m."),
    "name": ("TEXT", "A name for the instance."),
}
_TARGET_FLAGS = {
    "service_level": ("80/20s", "Answer this share of the calls offered within this time."),
    "max_wait": ("TIME", "The longest average wait: 20s, or a bare number."),
    "max_blocking": ("SHARE", "The most turned away: 0.05, or 5%."),
    "max_abandonment": ("SHARE", "The most who give up, of the calls offered."),
    "max_occupancy": ("SHARE", "The most of their time that the front's workers spend serving."),
    "shrinkage": ("SHARE", "Paid time in neither room, such as 30%."),
    "target_time": (
        "TIME",
        "Report the share of calls offered that are answered within this time.",
    ),
}
_GIVEN_FLAGS = {
    "policy": ("POINTS", 'k_0 to k_N, as in "0 3 4 6".'),
    "call_at": ("COUNTS", 'A rule: the customers at which each worker is called, as in "0 0 7".'),
    "release_at": ("COUNTS", 'And at which each is released when free, as in "-1 -1 3".'),
}
_DEFAULTS = Settings()
_COMPARED = (Method.P1, Method.CP, Method.HYBRID)


def _group(
    argument: str, build: Callable[..., object], options: Sequence[Decorator], names: Sequence[str]
) -> Decorator:
    """Add `options` to a command, and hand it `build(...)` of their values as `argument`."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def bundled(**values: Any) -> Any:
            own = {name: values.pop(name) for name in names}
            return command(**values, **{argument: build(**own)})

        decorated: Command = bundled
        for option in reversed(options):
            decorated = option(decorated)
        return decorated

    return decorate


def _request(
    column: Sequence[str],
    encoding: str | None,
    decimal: str | None,
    time_unit: str | None,
    sheet: Sequence[str],
    log: bool,
    **flags: str,
) -> Request:
    mapped: dict[str, list[str]] = {}
    for pair in column:
        name, sign, header = pair.partition("=")
        if not sign:
            raise InputError(f"column: must be FIELD=HEADER, got {quoted(pair)}")
        mapped.setdefault(field_named(name, "column"), []).append(header)
    if encoding is not None:
        require_encoding(encoding)
    given = {name: value for name, value in flags.items() if value is not None}
    return Request(given, Headers(mapped), encoding, DECIMAL_MARKS[decimal], time_unit, sheet, log)


_READING: dict[str, Decorator] = {
    "column": click.option(
        "--column",
        multiple=True,
        metavar="FIELD=HEADER",
        help=(
            "Read a field from this column, or with no header from none. Repeat "
            "arrivals for several queues."
        ),
    ),
    "time_unit": click.option(
        "--time-unit",
        type=click.Choice(TIME_UNITS),
        help="The unit of bare durations in the input.",
    ),
    "sheet": click.option(
        "--sheet", multiple=True, metavar="NAME", help="Read only this sheet. Repeatable."
    ),
    "log": click.option("--log", is_flag=True, help="A row is one call: count them by --interval."),
    "encoding": click.option(
        "--encoding", metavar="NAME", help="The file's code page, such as cp1250."
    ),
    "decimal": click.option(
        "--decimal",
        type=click.Choice(["point", "comma"]),
        help="The decimal mark, where 1,200 or 1.200 is ambiguous.",
    ),
}


def _text_options(table: Mapping[str, tuple[str, str]], hidden: str = "") -> list[Decorator]:
    return [
        click.option(flag_of(name), metavar=kind, help=text, hidden=name == hidden)
        for name, (kind, text) in table.items()
    ]


def instance_options(*, hidden: str = "") -> Decorator:
    """The instance's flags and those that say how to read it, as `request`."""
    options = [*_text_options(_FIELD_FLAGS, hidden), *_READING.values()]
    return _group("request", _request, options, [*_FIELD_FLAGS, *_READING])


def target_options(*names: str) -> Decorator:
    """The named targets, or all of them, as `targets`."""
    table = {name: _TARGET_FLAGS[name] for name in names or _TARGET_FLAGS}
    return _group("targets", dict, _text_options(table), list(table))


def _choice(flag: str, default: Model | Shaving | SearchOrder, text: str) -> Decorator:
    values = [member.value for member in type(default)]
    return click.option(
        flag, type=click.Choice(values), default=default.value, show_default=True, help=text
    )


_LIMITS: dict[str, Decorator] = {
    "dedicated": click.option(
        "--dedicated", is_flag=True, help="Let some workers stay in the back room for good."
    ),
    "time_limit": click.option(
        "--time-limit",
        type=float,
        default=_DEFAULTS.time_limit,
        show_default=True,
        metavar="SECONDS",
        help="For each instance and method, covering all phases.",
    ),
    "gap": click.option(
        "--gap",
        type=float,
        metavar="RELATIVE",
        help="How close to the least wait counts as optimal.  [default: 1e-9, and 1e-6 for rules]",
    ),
}
_METHODS: dict[str, Decorator] = {
    "method": click.option(
        "--method",
        multiple=True,
        type=click.Choice([method.value for method in Method]),
        help="Repeat it for several.  [default: hybrid]",
    ),
    "compare": click.option("--compare", is_flag=True, help="Run p1, cp and hybrid side by side."),
    "model": _choice("--model", _DEFAULTS.model, "The CP-SAT encoding."),
    "shaving": _choice("--shaving", _DEFAULTS.shaving, "How domains shrink before search."),
    "dominance": click.option(
        "--dominance/--no-dominance",
        default=True,
        help="The paper's dominance rule.  [default: on]",
    ),
    "search_order": _choice("--search-order", _DEFAULTS.search_order, "How CP-SAT branches."),
}


def _is_given(name: str) -> bool:
    source = click.get_current_context().get_parameter_source(name)
    return source not in (None, click.core.ParameterSource.DEFAULT)


def _settings(gap: float | None, **values: Any) -> Settings:
    chosen = tuple(name for name in PAPER_ONLY if _is_given(name))
    return Settings(**values, gap=DEFAULT_GAP if gap is None else gap, chosen=chosen)


def _runs(method: Sequence[str], compare: bool, **shared: Any) -> list[Settings]:
    methods = [*(_COMPARED if compare else ()), *map(Method, method)] or [_DEFAULTS.method]
    return [_settings(method=each, **shared) for each in dict.fromkeys(methods)]


def _pool(jobs: int | None, scheduler: str | None, resume: bool = False) -> Pool:
    from queuectl.running.processes import usable_cores  # only these commands need the module

    return Pool(jobs or usable_cores(), scheduler, resume)


_POOL: dict[str, Decorator] = {
    "jobs": click.option(
        "--jobs",
        "-j",
        type=click.IntRange(1, 1024),
        metavar="COUNT",
        help="Worker processes.  [default: one for each core]",
    ),
    "scheduler": click.option(
        "--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead."
    ),
    "resume": click.option(
        "--resume", is_flag=True, help="Continue the --output of an earlier run."
    ),
}


def _chosen(
    argument: str, build: Callable[..., object], table: Mapping[str, Decorator], without: str = ""
) -> Decorator:
    names = [name for name in table if name != without]
    return _group(argument, build, [table[name] for name in names], names)


def pool_options(*, without: str = "") -> Decorator:
    """Where the work runs, as `pool`."""
    return _chosen("pool", _pool, _POOL, without)


def limit_options(*, without: str = "") -> Decorator:
    """The limits alone, as `settings`."""
    return _chosen("settings", _settings, _LIMITS, without)


# Every solver flag, as `runs`: the settings for each method.
solver_options = _chosen("runs", _runs, _METHODS | _LIMITS)


def output_options(*, pages: bool = False) -> Decorator:
    """`--format`, `--output` and `--bom`, as `destination`."""
    options = {
        "form": click.option(
            "--format",
            "form",
            type=click.Choice(["table", "csv", "json", "xlsx", *["html"] * pages]),
            help="[default: table, or from the ending of --output]",
        ),
        "path": click.option(
            "--output",
            "path",
            type=click.Path(path_type=Path, readable=False),
            metavar="FILE",
            help=f"Write to this {'.html, ' * pages}.xlsx, .csv, .json, .jsonl or .txt file.",
        ),
        "bom": bom_option,
    }
    return _chosen("destination", functools.partial(Destination.choose, pages=pages), options)


# A policy or a rule to measure, as `given`.
given_options = _group("given", given_policy, _text_options(_GIVEN_FLAGS), list(_GIVEN_FLAGS))
bom_option = click.option(
    "--bom", is_flag=True, help="Start CSV with a byte-order mark, for Excel."
)
certificate_option = click.option(
    "--certificate", is_flag=True, help="Add a proof that `queuectl verify` can check."
)
paths_argument = click.argument(
    "paths", metavar="PATH...", nargs=-1, required=True, type=click.Path(readable=False)
)
file_argument = click.argument("paths", metavar="[FILE]", nargs=-1, type=click.Path(readable=False))
trace_option = click.option(
    "--trace", is_flag=True, help="Put the improving waits over time in CSV too, as in JSON."
)


def plot_option(text: str) -> Decorator:
    """`--plot FILE`."""
    kind = click.Path(path_type=Path, readable=False)
    return click.option("--plot", type=kind, metavar="FILE", help=f"{text} (.png, .svg or .pdf).")
