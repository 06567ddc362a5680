"""What a search for a roster tells of itself as it goes."""

import math
from enum import Enum, auto
from typing import NamedTuple


class Aim(Enum):
    """What it is busy with."""

    LOADING = auto()
    SHORTFALL = auto()
    COST = auto()
    TARGETS = auto()


class Progress(NamedTuple):
    """The aim, with the best cost and its bound so far."""

    aim: Aim
    cost: float = math.inf
    bound: float = 0.0
