"""Checking that a value is of its option's kind, where a program or a site's file gave it."""

import inspect
import re
from types import UnionType
from typing import Union, get_args, get_origin

import numpy as np
from typeguard import TypeCheckError, check_type

from queuectl.errors import InputError, quoted
from queuectl.options.declaring import Option
from queuectl.options.tables import Table

# The long unions, by the names that the docs use for them.
_ALIASES = {
    "Duration": "int | float | str | Decimal | Fraction | timedelta",
    "Number": "int | float | str | Decimal | Fraction",
}


def checked(option: Option, value: object) -> object:
    """A NumPy scalar is its Python value, and a pair may be a list."""
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, list) and any(get_origin(k) is tuple for k in get_args(option.kind)):
        value = tuple(value)
    if type(value) is int and value in (0, 1) and option.kind == bool | None:
        value = bool(value)
    try:
        return check_type(value, option.kind)
    except TypeCheckError:
        kinds = short_name(option.kind).removesuffix(" | None").replace(" | ", " or ")
        cause = f"must be {kinds}, got the {type(value).__name__} {quoted(value)}"
        raise InputError(cause, field=option.name) from None


def short_name(hint: object) -> str:
    """A type as the docs write it."""
    if get_origin(hint) not in (Union, UnionType):
        return re.sub(r"\b(?:\w+\.)+", "", inspect.formatannotation(hint)).replace(
            "NoneType", "None"
        )
    kinds = get_args(hint)
    if set(get_args(Table)) <= set(kinds):
        return " | ".join(
            ["Table", *(short_name(each) for each in kinds if each not in get_args(Table))]
        )
    text = " | ".join(map(short_name, kinds))
    for name, long in _ALIASES.items():
        text = text.replace(long, name)
    return text
