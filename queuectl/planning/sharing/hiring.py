"""The people of a plan, who have no names: each takes one shift in any team, or none."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from queuectl.model.arrays import Flags, Floats
from queuectl.model.shifts import Breaks, Shift
from queuectl.model.teams import Team
from queuectl.planning.shifts.responses.search import Crowd

_SKIPPED, _LOOKED_AT = 20, 500
_TIE = 1e-9  # of a dear shift


class Hired:
    """The `People` of a plan. Each of the shifts has a team's name as its role."""

    def __init__(self, shifts: Sequence[Shift], teams: Sequence[Team], count: int) -> None:
        self._costs = np.array([*(float(shift.cost) for shift in shifts), 0])
        self._chance = np.random.default_rng(0)
        self.lines = np.full((count, 1), len(shifts))
        self.workdays: Sequence[Sequence[int]] = [(number,) for number in range(len(shifts))]
        self.dear = float(self._costs.max()) or 1.0
        limits = {team.name: team.most for team in teams}
        crowds = defaultdict[tuple[str, str, int, int | None], list[int]](list)
        for number, shift in enumerate(shifts):
            crowds["team", shift.role, shift.day, limits[shift.role]].append(number)
            crowds["shift", shift.kind.place + shift.kind.name, shift.day, shift.kind.most].append(
                number
            )
        self.crowds: Sequence[Crowd] = [
            Crowd(own, most) for (*_, most), own in crowds.items() if most is not None
        ]

    def cost(self) -> float:
        """That of everyone's shifts."""
        return float(self._costs[self.lines].sum())

    def in_turn(self, chance: np.random.Generator) -> Iterator[int]:
        """Those on one shift are alike. So once one of them stays, the next few are skipped."""
        skips = Counter[int]()
        for person in chance.permutation(len(self.lines)).tolist():
            own = self.lines.item(person)
            skips[own] -= 1
            if skips[own] < 0:
                yield person
                skips[own] = _SKIPPED if self.lines.item(person) == own else 0

    def allowed(self, person: int) -> Flags:
        """Anyone may take any. Where there are very many, each response looks at only some."""
        allowed = self._chance.random(len(self._costs)) < _LOOKED_AT / len(self._costs)
        allowed[[self.lines[person, 0], -1]] = True
        return allowed

    def breaks_before(self, person: int, shift: int) -> Breaks:
        """A plan has no earlier one."""
        return ()

    def respond(self, person: int, prices: Floats) -> None:
        """The cheapest shift, or none."""
        costs = self._costs + prices
        if costs.min() < costs[self.lines[person, 0]] - _TIE * self.dear:
            self.lines[person] = costs.argmin()
