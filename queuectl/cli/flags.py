"""Making a command from declared options. A flag that is not given is None."""

from collections.abc import Callable, Sequence
from enum import StrEnum
from os import PathLike
from pathlib import Path
from types import NoneType
from typing import Any, Literal, get_args, get_origin

import click

from queuectl.cli.help import TopicCommand, TopicOption
from queuectl.errors import InputError, quoted
from queuectl.files.reading.options import ColumnNames
from queuectl.options.declaring import ARGUMENT, KEYWORD_ONLY, Option, Options, declarations

_PATH = click.Path(readable=False)


def command_of(
    name: str, metavar: str, *groups: type[Options], without: Sequence[str] = ()
) -> Callable[[Callable[..., int | None]], click.Command]:
    """Turn a function of some `groups` of options into a command, `without` some of their flags.

    `metavar` names its paths, which may be left out if it is in brackets.
    """
    declared = [[each for each in declarations(g) if each.name not in without] for g in groups]
    parameters = [
        _argument(option, metavar) if ARGUMENT in option.flags else _flag(option)
        for options in declared
        for option in options
        if KEYWORD_ONLY not in option.flags
    ]

    def decorate(function: Callable[..., int | None]) -> click.Command:
        def called(**given: Any) -> int | None:
            values = {name: None if value == () else value for name, value in given.items()}
            own = ({o.name: values.get(o.name) for o in options} for options in declared)
            return function(*(group(**each) for group, each in zip(groups, own, strict=True)))

        return TopicCommand(name, params=parameters, callback=called, help=function.__doc__)

    return decorate


def _argument(option: Option, metavar: str) -> click.Parameter:
    is_required = not metavar.startswith("[")
    return click.Argument(
        [option.name], metavar=metavar, nargs=-1, required=is_required, type=_PATH
    )


def _flag(option: Option) -> click.Parameter:
    """Most values stay text, so that they are kept exactly and checked as a file's are."""
    kinds = [each for each in get_args(option.kind) if each is not NoneType]
    more: dict[str, Any] = {"multiple": option.is_repeatable, "type": _type_of(option, kinds)}
    if bool in kinds:
        more = {"is_flag": True, "default": None}
    elif ColumnNames in kinds:
        more = {"multiple": True, "callback": _pairs}
    text, bracket, default = option.help.partition("[default")
    return TopicOption(
        [*option.flags, option.name],
        topic=option.topic,
        metavar=option.metavar,
        help=f"{text.rstrip()}{' Repeatable.' * option.is_repeatable}  {bracket}{default}".strip(),
        required=option.is_required,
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
    if any(get_origin(kind) is PathLike for kind in kinds):
        return _PATH
    return kinds[0] if kinds in ([int], [float]) else str


def _pairs(
    context: click.Context, flag: click.Parameter, pairs: Sequence[str]
) -> ColumnNames | None:
    mapped: dict[str, list[str]] = {}
    for pair in pairs:
        name, sign, header = pair.partition("=")
        if not sign:
            raise InputError(f"must be FIELD=HEADER, got {quoted(pair)}", field=flag.opts[0][2:])
        mapped.setdefault(name, []).append(header)
    return mapped or None
