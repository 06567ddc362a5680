"""People required for each shift. A shift with no row on an open date needs nobody."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import chain

import numpy as np

from queuectl.backends.programme import Programme
from queuectl.clock import Clock
from queuectl.model.durations import DAY, HOUR
from queuectl.model.roles import anyone_with
from queuectl.model.roster import Assignment, RosterProblem, ShiftNeed, require_small
from queuectl.model.shifts import Breaks, Shift, ShiftKind, breaks_in_turn
from queuectl.model.words import counted, listing
from queuectl.planning.rostering.needs.base import (
    Coverage,
    add_shortfall,
    copies_of,
    for_role,
    limit_rule,
    short_row,
    unpriced_lack,
)
from queuectl.planning.rostering.needs.begun import ways_to_go_on
from queuectl.planning.rostering.needs.kept_breaks import EarlierBreaks
from queuectl.planning.rostering.ordering import Found, Searcher
from queuectl.planning.rostering.problem import Lines
from queuectl.planning.rostering.stage import Demand
from queuectl.planning.shifts.costs import Amounts, CostScale
from queuectl.planning.shifts.expanding import expand

_STEP = HOUR // 2  # of windows and breaks, where no forecast gives one


class ShiftNeeds:
    """The `Needs` of a table with a row for each date and shift."""

    def __init__(self, asked: RosterProblem) -> None:
        needs = [need for need in asked.needs if isinstance(need, ShiftNeed)]
        self._roles, self._held_roles = asked.offered_roles, asked.held_roles
        self._needs, self.first = sorted(needs, key=lambda need: need.date), asked.dates[0]
        require_small(len(asked.dates))
        shifts: list[Shift] = []
        for date in sorted({need.date for need in needs}):
            day, offered = (date - self.first).days, _offered(asked.shifts, date)
            own = expand(offered, _STEP, lambda kind, clock, length: clock)
            dated = (replace(each, start=day * DAY + each.start, day=day) for each in own)
            shifts += (each.in_zone(date, asked.zone) for each in dated)
            require_small(len(asked.dates), shifts=len(shifts))
        self.shifts: Sequence[Shift] = copies_of(
            [*ways_to_go_on(asked, shifts, _STEP), *shifts], asked
        )

    def _key(self, shift: Shift) -> tuple[datetime.date, str]:
        return self.first + datetime.timedelta(shift.day), shift.kind.name

    def amounts(self, people: int) -> Amounts:
        """Every price of a person too few or too many."""
        for need in self._needs:
            yield need.under_cost or Fraction(0), need.required
            yield need.over_cost or Fraction(0), people

    def demand(self, people: int, scale: CostScale) -> Demand:
        """A row for each date, kind and role: its people, plus those too few, less those too many.

        Where there are roles, everyone on a shift is counted from the rows of its roles. Those who
        hold a role that anyone may bring have rows of their own, which add to those.
        """
        programme, offered = Programme(), {self._key(shift): shift for shift in self.shifts}
        needs = {(need.date, need.shift, need.role): need for need in self._needs}
        rows, holding, rules, unpriced, priced = {}, {}, {}, list[int](), list[int]()

        def add_row(need: ShiftNeed, lacks: Mapping[int, int], known: int) -> dict[int, int]:
            """Its people are `known`, less the `lacks`. Returns its own such terms."""
            unders = add_shortfall(programme, need.required, need.minimum, need.under_cost, scale)
            unpriced.extend(unders[0])
            priced.extend(unders[1])
            terms = dict.fromkeys(chain(*unders), 1)
            terms[programme.variable(people, scale.units(need.over_cost))] = -1
            others = {variable: -sign for variable, sign in lacks.items()}
            programme.require(terms | others, need.required - known, need.required - known)
            return terms

        for key in dict.fromkeys([*offered, *(key[:2] for key in needs)]):
            lacks, known = dict[int, int](), 0
            for role in self._roles:
                need = needs.get((*key, role)) if role or self._roles == [""] else None
                rows[key, role] = len(programme.rows)
                lacks |= add_row(need or ShiftNeed(*key, 0), {}, 0)
                known += need.required if need else 0
            if self._roles != [""] and (everyone := needs.get((*key, ""))):
                add_row(everyone, lacks, known)
            if key in offered and (most := offered[key].kind.most) is not None:
                rules[excess := programme.variable(people)] = limit_rule(offered[key])
                programme.require(lacks | {excess: 1}, least=known - most)
            for role in self._held_roles:
                if need := needs.get((*key, anyone_with(role))):
                    holding[key, role] = len(programme.rows)
                    add_row(need, {}, 0)

        @cache
        def row_of(key: tuple[datetime.date, str], role: str, holds: frozenset[str]) -> int:
            if not holds:
                return rows[key, role]
            count = programme.variable(people)
            counted = [rows[key, role], *(holding[key, r] for r in holds if (key, r) in holding)]
            programme.add_terms({row: {count: 1} for row in counted})
            programme.require({count: -1}, 0, 0)
            return len(programme.rows) - 1

        own_rows = np.array([row_of(self._key(s), s.role, s.group.holds) for s in self.shifts])
        return Demand(programme, own_rows, list(rules), rules, [dict.fromkeys(unpriced, 1)], priced)

    def search(self, searcher: Searcher, start: Lines, clock: Clock, *, is_trial: bool) -> Found:
        """The least shortfall, and then the least cost."""
        return searcher.in_order(
            self.demand(len(start), searcher.scale), start, clock, is_quick=is_trial
        )

    def breaks(
        self, earlier: Mapping[int, EarlierBreaks], values: Sequence[float], clock: Clock
    ) -> Mapping[int, list[Breaks]]:
        """No need says when, so people keep theirs, take a vacated one, or take them in turn."""
        found = defaultdict(list)
        for number, (own, vacated) in earlier.items():
            shift = self.shifts[number]
            spare = filter(shift.allows, vacated)
            for turn, breaks in enumerate(own):
                if shift.allows(breaks):
                    found[number].append(breaks)
                else:
                    found[number].append(next(spare, breaks_in_turn(shift.breaks, turn)))
        return found

    def coverage(self, assignments: Sequence[Assignment], clock: Clock) -> Coverage:
        """The people on each shift are counted."""
        counts = Counter(
            (each.date, each.shift.kind.name, role)
            for each in assignments
            for role in {"", each.shift.role, *map(anyone_with, each.person.roles)}
        )
        cost, short, failing, missing = Fraction(0), [], [], 0
        lacks = dict.fromkeys(((need.date, need.role) for need in self._needs), 0)
        for date, shift, required, under_cost, over_cost, role, minimum, _ in self._needs:
            lack = required - counts[date, shift, role]
            cost += max(-lack, 0) * (over_cost or 0)
            if lack <= 0:
                continue
            lacks[date, role] += lack
            unpriced = unpriced_lack(lack, required, minimum, under_cost)
            cost += (price := (lack - unpriced) * (under_cost or 0))
            cells = {"required": required, "on_duty": required - lack, "missing": lack}
            paid = None if under_cost is None else float(price)
            short.append(short_row(date, role, shift=shift, cost=paid, **cells))
            if unpriced:
                missing += unpriced
                failing.append(for_role(f"{shift} on {date}", role))
        verb = "is" if missing == 1 else "are"
        failure = f"{counted(missing, 'shift')} {verb} not filled: {listing(failing)}"
        days = {key: {"missing": lack} for key, lack in lacks.items()}
        return Coverage(cost, [failure] if missing else [], missing, "shifts", short, days)


def _offered(kinds: Sequence[ShiftKind], date: datetime.date) -> list[ShiftKind]:
    return [kind for kind in kinds if kind.is_on_offer(date, date.weekday())]
