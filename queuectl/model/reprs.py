"""Short reprs, so that a result fits a line or two of a notebook."""

from enum import Enum
from fractions import Fraction

_LONGEST_VALUE = 60


def short_repr(value: object, *names: str) -> str:
    """The class's name and the named attributes, less those that are None or empty text."""
    given = ((name, getattr(value, name)) for name in names)
    shown = (f"{name}={_shown(each)}" for name, each in given if each is not None and each != "")
    return f"{type(value).__name__}({', '.join(shown)})"


def _shown(value: object) -> str:
    if isinstance(value, float | Fraction):
        return f"{float(value):.6g}"
    text = repr(value.value if isinstance(value, Enum) else value)
    return text if len(text) <= _LONGEST_VALUE else f"{text[: _LONGEST_VALUE - 4]}...{text[-1]}"
