"""Groups of flags that several commands share. Each group reaches a command as one argument."""

import functools
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from queuectl.cli.inputs import Inputs
from queuectl.cli.output import Destination
from queuectl.errors import InputError, quoted
from queuectl.files.formats.encoding import require_encoding
from queuectl.files.reading.fields import flag_of
from queuectl.files.reading.headers import field_named
from queuectl.search.settings import Method, Model, SearchOrder, Settings, Shaving

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]

# Values stay text here, so that they are kept exactly and checked as a file's are.
_FIELD_FLAGS = {
    "capacity": ("COUNT", "Most customers present, those in service included."),
    "workers": ("COUNT", "Workers in both rooms together."),
    "arrival_rate": ("RATE", "Arrivals in a unit of time."),
    "service_rate": ("RATE", "Customers that one worker serves in the same unit."),
    "arrivals": ("NUMBER", "Arrivals in each --interval, instead of --arrival-rate."),
    "interval": ("TIME", "The time that arrivals are counted over: 5m, 1h."),
    "service_time": ("TIME", "Mean service, instead of --service-rate: 4m, 240s, 0:04:00."),
    "back_room_min": ("NUMBER", "Least average number of workers in the back room."),
    "name": ("TEXT", "A name for the instance."),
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


def _inputs(
    column: Sequence[str], encoding: str | None, decimal: str | None, **flags: str
) -> Inputs:
    mapped = {}
    for pair in column:
        name, _, header = pair.partition("=")
        if not header.strip():
            raise InputError(f"column: must be FIELD=HEADER, got {quoted(pair)}")
        mapped[field_named(name, "column")] = header
    if encoding is not None:
        require_encoding(encoding)
    given = {name: value for name, value in flags.items() if value is not None}
    return Inputs(given, mapped, encoding, {"point": ".", "comma": ",", None: None}[decimal])


def instance_options(*, without: str = "") -> Decorator:
    """The instance flags, as `inputs`."""
    fields = {name: texts for name, texts in _FIELD_FLAGS.items() if name != without}
    options = [
        *(click.option(flag_of(n), metavar=kind, help=text) for n, (kind, text) in fields.items()),
        click.option(
            "--column",
            multiple=True,
            metavar="FIELD=HEADER",
            help="Read a field from a column of another name. Repeatable.",
        ),
        click.option("--encoding", metavar="NAME", help="The file's code page, such as cp1250."),
        click.option(
            "--decimal",
            type=click.Choice(["point", "comma"]),
            help="The decimal mark, where 1,200 or 1.200 is ambiguous.",
        ),
    ]
    return _group("inputs", _inputs, options, [*fields, "column", "encoding", "decimal"])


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
        default=_DEFAULTS.gap,
        show_default=True,
        metavar="RELATIVE",
        help="How close to the least wait counts as optimal.",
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


def _runs(method: Sequence[str], compare: bool, **shared: Any) -> list[Settings]:
    methods = [*(_COMPARED if compare else ()), *map(Method, method)] or [_DEFAULTS.method]
    return [Settings(method=each, **shared) for each in dict.fromkeys(methods)]


# The limits alone, as `settings`.
limit_options = _group("settings", Settings, list(_LIMITS.values()), list(_LIMITS))

# Every solver flag, as `runs`: the settings for each method.
solver_options = _group("runs", _runs, list((_METHODS | _LIMITS).values()), [*_METHODS, *_LIMITS])

# `--format` and `--output`, as `destination`.
output_options = _group(
    "destination",
    Destination.choose,
    [
        click.option(
            "--format",
            "form",
            type=click.Choice(["table", "csv", "json"]),
            help="[default: table, or from the ending of --output]",
        ),
        click.option(
            "--output",
            "path",
            type=click.Path(path_type=Path, readable=False),
            metavar="FILE",
            help="Write to this .csv, .json, .jsonl or .txt file.",
        ),
    ],
    ["form", "path"],
)

file_argument = click.argument("paths", metavar="[FILE]", nargs=-1, type=click.Path(readable=False))
trace_option = click.option(
    "--trace", is_flag=True, help="Put the improving waits over time in CSV too, as in JSON."
)


def plot_option(text: str) -> Decorator:
    """`--plot FILE`."""
    kind = click.Path(path_type=Path, readable=False)
    return click.option("--plot", type=kind, metavar="FILE", help=f"{text} (.png, .svg or .pdf).")
