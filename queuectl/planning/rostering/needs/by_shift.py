"""People required for each shift. A shift with no row on an open date needs nobody."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from queuectl.backends.programme import Programme
from queuectl.clock import Clock
from queuectl.model.durations import DAY, HOUR
from queuectl.model.roster import Assignment, ShiftNeed
from queuectl.model.shifts import Breaks, Shift, ShiftKind
from queuectl.model.words import counted, listing
from queuectl.planning.rostering.needs.base import Coverage, limit_rule, short_row
from queuectl.planning.rostering.ordering import Found, Searcher
from queuectl.planning.rostering.problem import Lines, require_small
from queuectl.planning.rostering.stage import Demand
from queuectl.planning.shifts.costs import Amounts, CostScale
from queuectl.planning.shifts.expanding import expand, is_on_offer

_STEP = HOUR // 2  # of windows and breaks, where no forecast gives one


class ShiftNeeds:
    """The `Needs` of a table with a row for each date and shift."""

    def __init__(self, needs: Sequence[ShiftNeed], kinds: Sequence[ShiftKind]) -> None:
        self._needs = sorted(needs, key=lambda need: need.date)
        dates = sorted({need.date for need in needs})
        self.first, self.days = dates[0], (dates[-1] - dates[0]).days + 1
        require_small(self.days)
        shifts: list[Shift] = []
        for date in dates:
            day, offered = (date - self.first).days, _offered(kinds, date)
            own = expand(offered, _STEP, lambda kind, clock, length: clock)
            shifts += [replace(each, start=day * DAY + each.start, day=day) for each in own]
            require_small(self.days, shifts=len(shifts))
        self.shifts: Sequence[Shift] = shifts

    def _key(self, shift: Shift) -> tuple[datetime.date, str]:
        return self.first + datetime.timedelta(shift.day), shift.kind.name

    def amounts(self, people: int) -> Amounts:
        """Every price of a person too few or too many."""
        for need in self._needs:
            yield need.under_cost or Fraction(0), need.required
            yield need.over_cost or Fraction(0), people

    def demand(self, people: int, scale: CostScale) -> Demand:
        """A row for each date and kind: its people, plus those too few, less those too many."""
        programme, offered = Programme(), {self._key(shift): shift for shift in self.shifts}
        needs = {key: ShiftNeed(*key, 0) for key in offered} | {n[:2]: n for n in self._needs}
        rows, rules, unpriced, priced = {}, {}, {}, []
        for key, need in needs.items():
            under = programme.variable(need.required, scale.units(need.under_cost))
            over = programme.variable(people, scale.units(need.over_cost))
            rows[key] = len(programme.rows)
            programme.require({under: 1, over: -1}, need.required, need.required)
            if need.under_cost is None:
                unpriced[under] = 1.0
            else:
                priced.append(under)
            if key in offered and (most := offered[key].kind.most) is not None:
                rules[excess := programme.variable(people)] = limit_rule(offered[key])
                programme.require({over: 1, under: -1, excess: -1}, most=most - need.required)
        own_rows = np.array([rows[self._key(shift)] for shift in self.shifts], np.intp)
        return Demand(programme, own_rows, list(rules), rules, [unpriced], priced)

    def search(self, searcher: Searcher, start: Lines, clock: Clock, *, is_trial: bool) -> Found:
        """The least shortfall, and then the least cost."""
        return searcher.in_order(
            self.demand(len(start), searcher.scale), start, clock, is_quick=is_trial
        )

    def breaks(self, lines: Lines, values: Sequence[float]) -> Mapping[int, list[Breaks]]:
        """No need says when, so the people of a shift take their breaks in turn."""
        found: dict[int, list[Breaks]] = defaultdict(list)
        for number in lines[lines < len(self.shifts)].tolist():
            taken, turn = list[tuple[int, int]](), len(found[number])
            for length, starts in self.shifts[number].breaks:
                possible = [time for time in starts if not taken or time >= taken[-1][1]]
                taken.append((time := possible[turn % len(possible)], time + length))
            found[number].append(tuple(taken))
        return found

    def coverage(self, assignments: Sequence[Assignment], clock: Clock) -> Coverage:
        """By counting."""
        counts = Counter((each.date, each.shift.kind.name) for each in assignments)
        cost, short, failing, missing = Fraction(0), [], [], 0
        by_date = Counter[datetime.date](dict.fromkeys((need.date for need in self._needs), 0))
        for date, shift, required, under_cost, over_cost in self._needs:
            lack = required - counts[date, shift]
            cost += max(lack, 0) * (under_cost or 0) + max(-lack, 0) * (over_cost or 0)
            if lack <= 0:
                continue
            by_date[date] += lack
            price = None if under_cost is None else float(lack * under_cost)
            cells = {"required": required, "on_duty": required - lack, "missing": lack}
            short.append(short_row(date, shift=shift, cost=price, **cells))
            if under_cost is None:
                missing += lack
                failing.append(f"{shift} on {date}")
        verb = "is" if missing == 1 else "are"
        failure = f"{counted(missing, 'shift')} {verb} not filled: {listing(failing)}"
        days = {date: {"missing": lack} for date, lack in by_date.items()}
        return Coverage(cost, [failure] if missing else [], missing, "shifts", short, days)


def _offered(kinds: Sequence[ShiftKind], date: datetime.date) -> list[ShiftKind]:
    return [kind for kind in kinds if is_on_offer(kind, date, date.weekday())]
