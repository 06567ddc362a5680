"""Small pieces of English that messages and reports share."""

from collections.abc import Iterable, Sequence

_MOST_LISTED = 4


def counted(count: float, noun: str, plural: str = "") -> str:
    """A count with its noun: `1 worker`, `2 workers`."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listing(items: Sequence[str], most: int = _MOST_LISTED, last: str = "and") -> str:
    """Items in a sentence: `a, b and c`. Past `most` of them, the rest are only counted."""
    shown = list(items) if len(items) <= most else [*items[:most], f"{len(items) - most:,} more"]
    return "".join(shown) if len(shown) < 2 else f"{', '.join(shown[:-1])} {last} {shown[-1]}"


def joined(*parts: str | None, by: str = " ") -> str:
    """The parts that are not empty, with `by` between them."""
    return by.join(filter(None, parts))


def runs_of(numbers: Iterable[int]) -> list[tuple[int, int]]:
    """The first and last of each run of numbers that count up by one."""
    runs: list[tuple[int, int]] = []
    for number in numbers:
        if runs and runs[-1][1] == number - 1:
            runs[-1] = runs[-1][0], number
        else:
            runs.append((number, number))
    return runs


def span_text(first: int, last: int) -> str:
    """A run of numbers: `4`, or `1-3`."""
    return str(first) if first == last else f"{first}-{last}"
