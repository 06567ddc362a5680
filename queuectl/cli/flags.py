"""Making a command from declared options. A flag that is not given is None."""

from collections.abc import Callable, Sequence
from enum import StrEnum
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import click

from queuectl.cli.help import TopicCommand, TopicOption
from queuectl.cli.output import tell
from queuectl.files.reading.options import ColumnNames, column_pairs
from queuectl.options.declaring import ARGUMENT, KEYWORD_ONLY, Option, Options, declarations
from queuectl.options.site_file import DEFAULT_FILE, with_site_file

_PATH = click.Path(readable=False)


def command_of(
    name: str, metavar: str, *groups: type[Options], without: Sequence[str] = ()
) -> Callable[[Callable[..., int | None]], click.Command]:
    """Turn a function of some `groups` of options into a command, `without` some of their flags.

    `metavar` names its paths, which may be left out if it is in brackets.
    """
    declared = [[each for each in declarations(g) if each.name not in without] for g in groups]
    options = list({each.name: each for own in declared for each in own}.values())
    parameters = {
        option.name: _argument(option, metavar) if ARGUMENT in option.flags else _flag(option)
        for option in options
        if KEYWORD_ONLY not in option.flags
    }
    required = [
        option.name
        for option in options
        if (not metavar.startswith("[") if ARGUMENT in option.flags else option.is_required)
    ]

    def decorate(function: Callable[..., int | None]) -> click.Command:
        def called(**flags: Any) -> int | None:
            given = {name: None if value == () else value for name, value in flags.items()}
            if given.get("config", "") is None and DEFAULT_FILE.is_file():
                given["config"] = DEFAULT_FILE
                _note(f"flags are also taken from {DEFAULT_FILE}")
            with with_site_file(name, options, given, _note) as values:
                for missing in (each for each in required if values[each] is None):
                    raise click.MissingParameter(param=parameters[missing])
                own = ({o.name: values.get(o.name) for o in each} for each in declared)
                return function(*(group(**each) for group, each in zip(groups, own, strict=True)))

        listed = list(parameters.values())
        return TopicCommand(name, params=listed, callback=called, help=function.__doc__)

    return decorate


def _note(message: str) -> None:
    tell(f"note: {message}")


def _argument(option: Option, metavar: str) -> click.Parameter:
    return click.Argument([option.name], metavar=metavar, nargs=-1, type=_PATH)


def _flag(option: Option) -> click.Parameter:
    """Most values stay text, so that they are kept exactly and checked as a file's are."""
    kinds = option.kinds
    more: dict[str, Any] = {"multiple": option.is_repeatable, "type": _type_of(option, kinds)}
    if bool in kinds:
        more = {"is_flag": True, "default": None}
    elif ColumnNames in kinds:
        more = {
            "multiple": True,
            "callback": lambda _, flag, pairs: column_pairs(pairs, flag.opts[0][2:]),
        }
    text, bracket, default = option.help.partition("[default")
    return TopicOption(
        [*option.flags, option.name],
        topic=option.topic,
        metavar=option.metavar,
        help=f"{text.rstrip()}{' Repeatable.' * option.is_repeatable}  {bracket}{default}".strip(),
        **more,
    )


def _type_of(option: Option, kinds: Sequence[Any]) -> Any:
    choices = list(option.choices)
    for kind in kinds:
        if get_origin(kind) is Literal:
            choices += map(str, get_args(kind))
        elif isinstance(kind, type) and issubclass(kind, StrEnum):
            choices += (each.value for each in kind)
    if choices:
        return click.Choice(list(dict.fromkeys(choices)))
    if Path in kinds:
        return click.Path(path_type=Path, readable=False)
    if option.takes_paths:
        return _PATH
    return kinds[0] if kinds in ([int], [float]) else str
