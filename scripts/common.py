"""What the measuring scripts share: instances to run on, and Markdown tables."""

import csv
import random
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from queuectl import Instance, read
from queuectl.model.policy import fastest, slowest
from queuectl.queueing.paper.steady_state import measure

ROOT = Path(__file__).resolve().parent.parent
INSTANCES = ROOT / "instances"


class Case(NamedTuple):
    """An instance, and the best wait on record if there is one."""

    instance: Instance
    best_wq: float | None = None


def read_rows(name: str) -> list[dict[str, str]]:
    """A file in instances/, as text."""
    with (INSTANCES / name).open(newline="") as file:
        return list(csv.DictReader(file))


def load_cases(name: str) -> list[Case]:
    """The instances of a file in instances/."""
    instances = read(INSTANCES / name)
    return [
        Case(each, float(row["best_wq"]))
        for each, row in zip(instances, read_rows(name), strict=True)
    ]


def draw_binding(
    chance: random.Random, capacity: int, workers: int, load: float, digits: int = 1
) -> Instance | None:
    """An instance whose need lies between those of the extreme policies, if rounding allows."""
    free = Instance(capacity, workers, load, 1, 0)
    least, most = (measure(free, policy(free)).back_room for policy in (fastest, slowest))
    need = round(least + (most - least) * chance.random() ** chance.choice([1, 1, 4]), digits)
    return Instance(capacity, workers, load, 1, need) if least < need < most else None


def markdown(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table that reads well both in a terminal and in a document."""
    lines = [list(headers), *([str(cell) for cell in row] for row in rows)]
    widths = [max(3, *map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "".join("| " + " | ".join(map(str.ljust, line, widths)) + " |\n" for line in lines)
