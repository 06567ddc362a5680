"""How to solve."""

import math
from dataclasses import dataclass, field, replace
from enum import StrEnum

from queuectl.errors import ColumnError, InputError, quoted


class Method(StrEnum):
    """The search in the paper's model. `hybrid` is P1 and then `cp`, and may end in `bnb`."""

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


class _DefaultGap(float):
    """A gap that nobody chose, so that each model may use its own."""


DEFAULT_GAP = _DefaultGap(1e-9)
RULE_GAP = 1e-6
RULE_METHOD = "policy-iteration"
PAPER_ONLY = ("method", "model", "shaving", "dominance", "search_order")


@dataclass(frozen=True)
class Settings:
    """Choices for one solve. Each enum may also be given as its text.

    `time_limit` is in seconds and covers every phase. `gap` is the relative distance in the wait
    within which a policy counts as optimal: by default 1e-9, and 1e-6 for rules. `dedicated` lets
    workers stay in the back for good, as rules always may. The others are for the paper's model
    alone, and `chosen` names those of them that were asked for even at their default.
    """

    method: Method = Method.HYBRID
    model: Model = Model.DUAL
    shaving: Shaving = Shaving.BOUND
    dominance: bool = True
    search_order: SearchOrder = SearchOrder.TOP_DOWN
    time_limit: float = 60.0
    gap: float = DEFAULT_GAP
    dedicated: bool = False
    chosen: tuple[str, ...] = field(default=(), compare=False, repr=False)

    def __post_init__(self) -> None:
        choices = {
            "method": Method,
            "model": Model,
            "shaving": Shaving,
            "search_order": SearchOrder,
        }
        for name, kind in choices.items():
            value = getattr(self, name)
            try:
                object.__setattr__(self, name, kind(value))
            except ValueError:
                raise InputError(
                    f"must be one of {', '.join(kind)}, got {quoted(value)}", field=name
                ) from None
        for name in ("dominance", "dedicated"):
            if getattr(self, name) not in (True, False):
                raise InputError(
                    f"must be True or False, got {quoted(getattr(self, name))}", field=name
                )
        if not (isinstance(self.time_limit, int | float) and 0 < self.time_limit < math.inf):
            raise InputError(
                f"must be a positive, finite number, got {quoted(self.time_limit)}",
                field="time_limit",
            )
        if not (isinstance(self.gap, int | float) and 0 <= self.gap < 1):
            raise InputError(f"must be at least 0 and below 1, got {quoted(self.gap)}", field="gap")

    def gap_or(self, default: float) -> float:
        """The gap, if one was chosen."""
        return default if isinstance(self.gap, _DefaultGap) else self.gap

    def for_rules(self) -> "Settings":
        """The settings for an instance with a patience, a switching time or no capacity."""
        for name in PAPER_ONLY:
            if name in self.chosen or getattr(self, name) != getattr(Settings, name):
                raise ColumnError(
                    "belongs to the paper's model, which needs a capacity and has no "
                    "patience or switching time; other instances are solved by policy iteration",
                    field=name,
                )
        return replace(self, gap=self.gap_or(RULE_GAP))
