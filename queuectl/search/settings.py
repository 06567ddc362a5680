"""How to solve."""

import math
from dataclasses import dataclass
from enum import StrEnum

from queuectl.errors import InputError, quoted


class Method(StrEnum):
    """`hybrid` is P1 and then `cp`; with bound shaving it may end in `bnb`."""

    HYBRID = "hybrid"
    CP = "cp"
    P1 = "p1"
    BNB = "bnb"


class Model(StrEnum):
    """The CP-SAT encoding."""

    DUAL = "dual"
    PSUMS = "psums"
    IF_THEN = "if-then"


class Shaving(StrEnum):
    """The paper's five choices, and `bound`, which adds bound shaving to `alternating-search`."""

    BOUND = "bound"
    ALTERNATING_SEARCH = "alternating-search"
    ALTERNATING = "alternating"
    BL = "bl"
    WQ = "wq"
    NONE = "none"


class SearchOrder(StrEnum):
    """CP-SAT branches on k_(N-1) first, or on k_0 as the paper does. Low values go first."""

    TOP_DOWN = "top-down"
    PAPER = "paper"


@dataclass(frozen=True)
class Settings:
    """Choices for one solve. Each enum may also be given as its text.

    `time_limit` is in seconds and covers every phase. `gap` is the relative distance in the wait
    within which a policy counts as optimal. `dedicated` lets workers stay in the back for good.
    """

    method: Method = Method.HYBRID
    model: Model = Model.DUAL
    shaving: Shaving = Shaving.BOUND
    dominance: bool = True
    search_order: SearchOrder = SearchOrder.TOP_DOWN
    time_limit: float = 60.0
    gap: float = 1e-9
    dedicated: bool = False

    def __post_init__(self) -> None:
        choices = {
            "method": Method,
            "model": Model,
            "shaving": Shaving,
            "search_order": SearchOrder,
        }
        for field, kind in choices.items():
            value = getattr(self, field)
            try:
                object.__setattr__(self, field, kind(value))
            except ValueError:
                raise InputError(
                    f"{field}: must be one of {', '.join(kind)}, got {quoted(value)}"
                ) from None
        if not (isinstance(self.time_limit, int | float) and 0 < self.time_limit < math.inf):
            raise InputError(
                f"time_limit: must be a positive, finite number, got {quoted(self.time_limit)}"
            )
        if not (isinstance(self.gap, int | float) and 0 <= self.gap < 1):
            raise InputError(f"gap: must be at least 0 and below 1, got {quoted(self.gap)}")
