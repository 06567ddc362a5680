"""What a contract's limits come to, once leave, holidays and the roster's own ends are allowed for.

Someone's *working days* are those on which the site is usually open and they could take a shift. A
full week has five of them, or as many as they have.
"""

import datetime
import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from queuectl.model.durations import HOUR
from queuectl.model.people import Person, Request, hours_on
from queuectl.model.roster import FULL_WEEK_DAYS, Assignment, RosterProblem

Date = datetime.date
_WEEK = datetime.timedelta(7)
_USUAL_DAY = 8  # hours, of someone whose contract does not show it


class Contracts:
    """The limits of everyone in one problem."""

    def __init__(self, asked: RosterProblem) -> None:
        self._asked, self._first, self._last = asked, asked.dates[0], asked.dates[-1]
        self._known_from = asked.before.first if asked.before else self._first
        self._totals_from = asked.totals_from or self._first
        self._leave = defaultdict[str, dict[Date, list[Request]]](lambda: defaultdict(list))
        for request in asked.requests:
            if request.is_leave and request.weight is None and not request.shift:
                self._leave[request.name][request.date].append(request)
        self._kept = defaultdict[tuple[str, Date], list[Assignment]](list)
        for each in asked.kept:
            self._kept[each.person.name, asked.week_of(each.date)].append(each)

    def days_away(self, person: Person) -> set[Date]:
        """Someone's whole days of leave, and the holidays."""
        own = self._leave[person.name].items()
        whole = {date for date, requests in own if any(each.hours is None for each in requests)}
        return whole | self._asked.holidays

    def weekly(self, person: Person, rule: str, week: Date) -> Fraction | None:
        """A limit on the hours that are worked in the week from a date, or None if none holds."""
        if (hours := getattr(person, rule)) is None:
            return None
        is_cut = week < self._known_from or week + _WEEK > self._last + datetime.timedelta(1)
        if not (is_cut or self._leave[person.name] or self._asked.holidays or self._kept):
            return Fraction(hours)
        dates = [week + datetime.timedelta(n) for n in range(7)]
        if rule == "min_hours":
            return self._least_hours(person, dates)
        return Fraction(max(hours - (self._asked.leave_hours or 0) * self._away(person, dates), 0))

    def total(self, person: Person, rule: str) -> Fraction | None:
        """A limit on the whole roster's hours or shifts."""
        if (limit := getattr(person, rule)) is None:
            return None
        if not (self._leave[person.name] or self._asked.holidays) or rule == "max_shifts":
            return Fraction(limit)
        weeks = defaultdict[Date, list[Date]](list)
        for day in range((self._last - self._totals_from).days + 1):
            date = self._totals_from + datetime.timedelta(day)
            weeks[self._asked.week_of(date)].append(date)
        away = sum(self._away(person, dates) for dates in weeks.values())
        if self._asked.leave_hours is not None and rule.endswith("hours"):
            return Fraction(max(limit - self._asked.leave_hours * away, 0))
        if rule.startswith("max") or not away:
            return Fraction(limit)
        left = limit * (1 - away / sum(self._full(person, dates) for dates in weeks.values()))
        return _to_the_minute(left) if rule.endswith("hours") else Fraction(math.floor(left))

    def _least_hours(self, person: Person, dates: Sequence[Date]) -> Fraction | None:
        asked, least = self._asked, Fraction(person.min_hours or 0)
        known = [date for date in dates if self._known_from <= date <= self._last]
        unknown = {date.weekday() for date in dates if date not in known}
        if len(known) < FULL_WEEK_DAYS and not unknown <= asked.closed_weekdays:
            return None
        if unknown and not self._full(person, known):
            return None
        if full := self._full(person, dates):
            a_day = least / full
            least = a_day * self._full(person, known)
            worth = a_day if asked.leave_hours is None else asked.leave_hours
            is_all_away = (away := self._away(person, known)) >= self._full(person, known)
            least = Fraction(0) if is_all_away else least - worth * away
        # Keeping the rest of an earlier roster is always enough, so that a sick call has an answer.
        kept, leave = self._kept[person.name, dates[0]], self._leave[person.name]
        lost = sum(each.shift.paid_hours for each in kept if each.date in leave)
        has_begun = asked.as_of is not None and dates[0] <= asked.as_of.date()
        whole = sum(each.shift.paid_hours for each in kept) if has_begun else person.min_hours
        if "min_hours" not in asked.soft:
            least = min(least, Fraction((whole or 0) - lost))
        least = max(least, Fraction(0))
        return least if least == person.min_hours else _to_the_minute(least)

    def _full(self, person: Person, dates: Sequence[Date]) -> int:
        return min(sum(self._is_working_day(person, date) for date in dates), FULL_WEEK_DAYS)

    def _away(self, person: Person, dates: Sequence[Date]) -> Fraction:
        """The working days of one week that leave and holidays take. Part of one counts in part."""
        leave, whole_days, days = self._leave[person.name], self.days_away(person), Fraction(0)
        for date in dates:
            if (date in whole_days or date in leave) and self._is_working_day(person, date):
                days += 1 if date in whole_days else self._part_of_a_day(person, leave[date])
        return min(days, Fraction(self._full(person, dates))) if days else days

    def _part_of_a_day(self, person: Person, requests: Sequence[Request]) -> Fraction:
        seconds = sum(each.hours.last - each.hours.first for each in requests if each.hours)
        a_day = self._asked.leave_hours or Fraction(person.min_hours or 0, FULL_WEEK_DAYS)
        return min(Fraction(seconds, HOUR) / (a_day or _USUAL_DAY), Fraction(1))

    def _is_working_day(self, person: Person, date: Date) -> bool:
        """A date outside the roster is taken to be like the nearest one of its weekday inside."""
        asked = self._asked
        while date < self._first:
            date += _WEEK
        while date > self._last:
            date -= _WEEK
        if date.weekday() in asked.closed_weekdays:
            return False
        if date < self._first:
            return True
        if person.available is not None and hours_on(person.available, date) is None:
            return False
        if hours_on(person.unavailable or {}, date) in ([], ()):
            return False
        allowed = (k for k in asked.shifts if (person.shifts or {k.name: None}).get(k.name, 0) != 0)
        is_open = date in asked.open_dates or date in asked.holidays
        return is_open and any(kind.is_on_offer(date, date.weekday()) for kind in allowed)


def _to_the_minute(hours: Fraction) -> Fraction:
    return Fraction(math.floor(hours * 60), 60)
