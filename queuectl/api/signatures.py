"""Making a library function from a command's options: its signature, its help, and its checks."""

import functools
import inspect
import re
import textwrap
from collections.abc import Callable
from dataclasses import fields
from typing import Any, ParamSpec, Protocol, TypeVar, cast, overload

from queuectl.api.tables import warn
from queuectl.control import Control, controlled
from queuectl.model.instance import Instance
from queuectl.model.rows import Rows
from queuectl.model.settings import Settings
from queuectl.options.checking import checked, short_name
from queuectl.options.declaring import Option, Options, declarations
from queuectl.options.searching import Limits
from queuectl.options.site_file import with_site_file
from queuectl.options.tables import Table

Arguments = ParamSpec("Arguments")
Given = TypeVar("Given", bound=Options)
Returned = TypeVar("Returned")
One = TypeVar("One", covariant=True)

_SETTINGS = {field.name for field in fields(Settings) if field.repr}


class OneOrRows(Protocol[One]):
    """A function that has one answer for an `Instance`, and rows for a table."""

    @overload
    def __call__(self, instance: Instance, *arguments: Any, **keywords: Any) -> One: ...
    @overload
    def __call__(self, instance: Table | None = None, *arguments: Any, **keywords: Any) -> Rows: ...


def one_or_rows(one: type[Returned]) -> Callable[[Callable[..., object]], OneOrRows[Returned]]:
    """Tell a type checker that a function is such a one."""
    return lambda function: cast("OneOrRows[Returned]", function)


class _Shown(str):
    """An annotation that prints as its short text."""

    def __repr__(self) -> str:
        return str(self)


def library_function(
    options: Callable[Arguments, Given],
) -> Callable[[Callable[[Given], Returned]], Callable[Arguments, Returned]]:
    """Turn a function of some options into one that takes each of them as an argument."""
    declared = {each.name: each for each in declarations(cast("type[Options]", options))}
    shown = [
        each.replace(annotation=_Shown(short_name(each.annotation)))
        for each in inspect.signature(options).parameters.values()
    ]

    def decorate(function: Callable[[Given], Returned]) -> Callable[Arguments, Returned]:
        returned = _Shown(short_name(function.__annotations__["return"]))
        signature = inspect.Signature(shown, return_annotation=returned)

        @functools.wraps(function, ("__module__", "__name__", "__qualname__"))
        def called(*arguments: Any, **keywords: Any) -> Returned:
            if "settings" in declared:
                _drop_idle_settings(keywords, _SETTINGS - declared.keys(), function.__name__)
            try:
                bound = signature.bind_partial(*arguments, **keywords).arguments
            except TypeError as error:
                raise TypeError(f"{function.__name__}() {error}") from None
            own = {name: checked(declared[name], value) for name, value in bound.items()}
            command = function.__name__.removesuffix("_table")
            with with_site_file(command, list(declared.values()), own) as values:
                given = cast("Callable[..., Given]", options)(**values)
                with controlled(
                    Control(given.progress, given.cancel)
                    if isinstance(given, Limits)
                    else Control()
                ):
                    return function(given)

        vars(called)["__signature__"] = signature
        called.__doc__ = _with_arguments(function, [declared[each.name] for each in shown])
        return called

    return decorate


def _drop_idle_settings(keywords: dict[str, Any], idle: set[str], function: str) -> None:
    given = {name: keywords.pop(name) for name in sorted(idle & keywords.keys())}
    given = {name: value for name, value in given.items() if value is not None}
    Settings(**given)  # refuses a value that is no setting
    for name in given:
        warn(f"{name}: has no effect on {function}")


def _with_arguments(function: Callable[..., object], options: list[Option]) -> str:
    lines = (f"{option.name}: {' '.join(option.help.split())}" for option in options)
    listed = "\n".join(textwrap.fill(line, 96, subsequent_indent="    ") for line in lines)
    summary, *rest = re.split(r"(?m)^(?=Returns:|Yields:)", inspect.getdoc(function) or "")
    return f"{summary}Args:\n{textwrap.indent(listed, '    ')}\n\n{''.join(rest)}"
