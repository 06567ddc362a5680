"""Figures in words, for tables and pages alike."""

from queuectl.model.cells import one_line
from queuectl.model.input_rows import Row
from queuectl.model.result import Scope, Status

_UNITS = ((7200, 3600, "h"), (120, 60, "min"), (0, 1, "s"))


def label_of(row: Row) -> str:
    """What to call a row."""
    return one_line(row.label)


def wait_text(wait: float, in_seconds: bool) -> str:
    """A wait, with its unit where the input had one."""
    if wait == float("inf"):
        return "endless"
    if not in_seconds:
        return f"{wait:.6g}"
    size, unit = next((size, unit) for least, size, unit in _UNITS if wait >= least)
    return f"{wait / size:.4g} {unit}" if wait == 0 or wait >= 1e-3 else "<0.001 s"


def minutes_text(seconds: float) -> str:
    """A handle time as planners write it: `4:31`."""
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes}:{rest:02}"


def percent(share: float) -> str:
    """A share. One too small to show is not passed off as none."""
    return "<0.01%" if 0 < share < 1e-4 else f"{share:.2%}"


def figure(number: float, places: int = 1) -> str:
    """A number as `1,234.5`, with no zeros after the point."""
    return f"{round(number, places):,.10g}"


def sentence(text: str) -> str:
    """A message with its capital and its full stop."""
    return text[:1].upper() + text[1:] + "." if text else ""


def proof_words(status: Status, scope: Scope | str | None) -> str:
    """A status with its scope: `optimal over all policies`."""
    return f"{status} over {scope}" if scope else str(status)
