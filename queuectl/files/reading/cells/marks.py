"""Cells that say yes or no: 1 and 0, 1.0 and 0.0, ticks and words."""

import re
from collections.abc import Sequence

from queuectl.errors import InputError, quoted
from queuectl.files.reading.cells.words import plain, words


def mark_of(cell: str) -> bool | None:
    """What a mark says, or None if the cell is no mark."""
    text = re.sub(r"^([01])[.,]0+$", r"\1", cell.strip().lower().removesuffix("\ufe0f"))
    word = plain(text) if any(map(str.isalpha, text)) else text
    return word in words("yes") if word in words("yes", "no") else None


def is_yes(field: str, cell: str) -> bool:
    """Whether a cell says yes. An empty one says no."""
    if cell and mark_of(cell) is None:
        raise InputError(f"must be yes or no, got {quoted(cell)}", field=field)
    return bool(mark_of(cell))


def is_blank(cell: str) -> bool:
    """Whether a cell is empty, or has only a dash or its like."""
    return cell.strip().lower() in words("nothing") or not cell.strip()


def has_marks(cells: Sequence[str]) -> bool:
    """Whether a column holds only marks, blanks and words for a break."""
    return all(
        is_blank(c) or mark_of(c) is not None or plain(c) in words("on_break") for c in set(cells)
    )


def crosses_say_no(cells: Sequence[str]) -> bool:
    """Whether an x is a no here, since the cells have another mark for yes and none for no."""
    others = {mark_of(cell) for cell in set(cells) if plain(cell) != "x"}
    return True in others and False not in others
