"""A table as columns of text, which the terminal and the pages both lay out."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple


class TextColumn(NamedTuple):
    """A header and its cells. One that `is_extra` is left out where there is little room."""

    header: str
    cells: list[str]
    is_text: bool = False
    is_extra: bool = False


def share_text(value: float) -> str:
    """A share as `81.5%`."""
    return f"{value:.1%}"


def figure_column(
    header: str, values: Sequence[Any], text: Callable[[Any], str], *, is_extra: bool = False
) -> TextColumn:
    """A value of None is an empty cell."""
    return TextColumn(
        header, ["" if each is None else text(each) for each in values], is_extra=is_extra
    )


def filled(*columns: TextColumn) -> list[TextColumn]:
    """Those that are not empty."""
    return [each for each in columns if any(each.cells)]
