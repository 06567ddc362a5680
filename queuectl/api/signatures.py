"""Making a function's keywords explicit for `help()`, and refusing an argument of the wrong kind.

A function takes `**keywords: Unpack[SomeKeywords]`, so that a type checker knows them and each is
declared once. `library_function` spells them out in the signature that people and editors see.
"""

import functools
import inspect
import numbers
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields
from types import NoneType, UnionType
from typing import Any, Literal, ParamSpec, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np

from queuectl.api.tables import warn
from queuectl.control import Control, controlled
from queuectl.errors import InputError, quoted
from queuectl.model.settings import Settings
from queuectl.pipelines import keywords as groups
from queuectl.pipelines.inputs import Table

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

_SETTINGS = {field.name for field in fields(Settings) if field.repr}
# The long unions, by the names that the docs use for them.
_ALIASES = {
    "Duration": "int | float | str | decimal.Decimal | fractions.Fraction | datetime.timedelta",
    "Number": "int | float | str | decimal.Decimal | fractions.Fraction",
}


class _Shown(str):
    """An annotation that prints as its short text."""

    def __repr__(self) -> str:
        return str(self)


def library_function(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """The function, with its keywords spelt out and its arguments checked against their types."""
    own, hints = inspect.signature(function), get_type_hints(function)
    named = [each for each in own.parameters.values() if each.kind is not each.VAR_KEYWORD]
    unpacked = get_args(hints.pop("keywords", None))
    keywords = (
        {k: v for k, v in get_type_hints(unpacked[0]).items() if k not in hints} if unpacked else {}
    )
    hints |= keywords
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None) for name in keywords
    ]
    shown = [each.replace(annotation=_Shown(_short(hints[each.name]))) for each in (*named, *added)]
    signature = own.replace(parameters=shown, return_annotation=_Shown(_short(hints["return"])))

    @functools.wraps(function)
    def checked(*arguments: Arguments.args, **given: Arguments.kwargs) -> Returned:
        # Any function that takes settings has always taken each of them as a keyword too.
        idle = {
            name: given.pop(name) for name in _SETTINGS & given.keys() - hints.keys() if unpacked
        }
        idle = {name: value for name, value in sorted(idle.items()) if value is not None}
        try:
            bound = signature.bind(*arguments, **given).arguments
        except TypeError as error:
            raise TypeError(f"{function.__name__}() {error}") from None
        for name, value in bound.items():
            if not _is_a(value, hints[name]):
                kinds = _short(hints[name]).removesuffix(" | None").replace(" | ", " or ")
                raise InputError(
                    f"must be {kinds}, got the {type(value).__name__} {quoted(value)}", field=name
                )
        Settings(**idle)  # type: ignore[arg-type]  # refuses a value that is no setting
        for name in idle:
            warn(f"{name}: has no effect on {function.__name__}")
        call: Callable[..., Returned] = function
        with controlled(Control(bound.get("progress"), bound.get("cancel"))):
            return call(**bound)

    used = [group for group in vars(groups).values() if _is_group_of(group, keywords)]
    notes = "".join(f"\n{inspect.getdoc(group)}\n" for group in used)
    vars(checked)["__signature__"], checked.__annotations__ = signature, hints
    checked.__doc__ = f"{inspect.getdoc(function)}\n{notes}".strip()
    return checked


def _is_group_of(group: object, keywords: Mapping[str, object]) -> bool:
    own = getattr(group, "__optional_keys__", None)
    return bool(own and vars(group).get("__doc__") and own <= keywords.keys())


def _short(hint: object) -> str:
    text = (
        " | ".join(map(_short, get_args(hint)))
        if get_origin(hint) in (Union, UnionType)
        else inspect.formatannotation(hint)
    )
    if get_origin(hint) in (Union, UnionType) and set(get_args(Table)) <= set(get_args(hint)):
        others = (each for each in get_args(hint) if each not in get_args(Table))
        return " | ".join(["Table", *map(_short, others)])
    for name, long in _ALIASES.items():
        text = text.replace(re.sub(r"\w+\.", "", long), name).replace(long, name)
    return re.sub(r"\b(?:\w+\.)+", "", text).replace("NoneType", "None")


def _is_a(value: object, hint: Any) -> bool:
    origin, inner = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        return any(_is_a(value, each) for each in inner)
    if origin is Literal:
        return isinstance(value, str | int) and value in inner
    if hint is Any or hint is object:
        return True
    if hint is bool:
        return isinstance(value, np.bool_ | numbers.Integral) and value in (0, 1)
    if hint in (int, float):
        return isinstance(
            value, numbers.Integral if hint is int else numbers.Real
        ) and not isinstance(value, bool)
    if origin is tuple:
        return isinstance(value, tuple | list)
    if origin is Mapping and isinstance(value, Mapping):
        return all(_is_a(item, inner[1]) for item in value.values())
    if origin is Callable:
        return callable(value)
    if origin in (Sequence, Iterable) and isinstance(value, str | bytes | Mapping):
        return False
    if origin is Sequence and isinstance(value, list | tuple):
        return all(_is_a(item, inner[0]) for item in value[:1])
    return value is None if hint in (None, NoneType) else isinstance(value, origin or hint)
