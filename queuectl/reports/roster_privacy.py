"""A roster as it may be handed round: with nothing from which anyone's pay could be worked out."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from queuectl.model.roster import Roster

_MONEY = ("pay", "cost", "price", "weight", "saving")


def without_pay(roster: Roster) -> Roster:
    """The roster with no pay, cost, price or weight."""
    # Where the roster holds, all that a training can buy is money, and its message says how much.
    training = () if roster.holds else roster.training
    return replace(
        roster,
        cost=None,
        wages=None,
        cost_lower_bound=None,
        people=_without_money(roster.people),
        short=_without_money(roster.short),
        refused=_without_money(roster.refused),
        bent=_without_money(roster.bent),
        training=_without_money(training),
    )


def _without_money(rows: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    return [{name: cell for name, cell in row.items() if name not in _MONEY} for row in rows]
