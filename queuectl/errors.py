"""The failures that are the user's to mend, each with a one-line message."""

import importlib
from types import ModuleType


class InputError(ValueError):
    """A value, file or option that cannot be used. The message names it and the cause."""


class ColumnError(InputError):
    """A fault that a column's values tend to share, so that it is worth saying only once."""


class FlagError(InputError):
    """A fault of a flag, which no row or file is to blame for."""


class TooLargeError(InputError):
    """A computation would pass one of the stated size limits."""


class MissingExtraError(InputError):
    """A feature needs an optional package that is not installed."""


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional package, or say what to install."""
    try:
        return importlib.import_module(module)
    except ImportError:
        package = module.partition(".")[0]
        raise MissingExtraError(
            f"{purpose} needs the '{extra}' extra: run \"pip install {package}\", "
            f"or \"pip install '.[{extra}]'\" in the queuectl checkout"
        ) from None


def quoted(value: object, width: int = 40) -> str:
    """A user's value as it appears in a message: short, and free of control characters."""
    if isinstance(value, int) and value.bit_length() > 4 * width:
        return "a very long number"
    text = str(value)
    return repr(text if len(text) <= width else text[: width - 3] + "...")
