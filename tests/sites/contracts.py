"""What leave, holidays and a roster's own ends make of one person's limits, as the docs word it."""

import math
from functools import cache

WHOLE_DAY = (0, math.inf)


def to_the_minute(hours):
    return math.floor(round(hours * 60, 6)) / 60


class Contract:
    def __init__(self, site, person):
        self.site, self.person, self.a_day = site, person, site.given.get("leave_hours")
        self.leave = {
            day: times
            for row, day, times in site.requests_of(person)
            if row["request"] == "leave" and not row.keys() & {"weight", "shift"}
        }
        self.days_away = {day for day, times in self.leave.items() if not times}
        self.days_away |= set(map(site.day, site.holidays))
        self.is_working_day = cache(self._is_working_day)
        self.least_hours, self.total = cache(self._least_hours), cache(self._total)

    def _is_working_day(self, day):
        """The site is usually open, and they could take a shift. Other weeks are like ours."""
        site, last = self.site, len(self.site.dates) - 1
        day = day % 7 if day < 0 else day
        day -= 7 * math.ceil(max(day - last, 0) / 7)
        if site.date(day).weekday() in site.closed_weekdays:
            return False
        if day < 0:
            return True
        return (
            (day in site.open_days or site.date(day) in site.holidays)
            and all(site.hours_on(text, day) for text in site.availability_of(self.person))
            and WHOLE_DAY not in site.hours_on(self.person.get("unavailable", ""), day)
            and any(site.limits(self.person)[kind["name"]] != "0" for kind in site.kinds_on(day))
        )

    def full(self, days):
        return min(sum(map(self.is_working_day, days)), 5)

    def away(self, days):
        """The working days that leave and holidays take. Part of one counts in part."""
        whole_day, count = self.a_day or self.person.get("min_hours", 0) / 5 or 8, 0
        for day in filter(self.is_working_day, days):
            if day in self.days_away:
                count += 1
            elif times := self.leave.get(day):
                count += min((times[1] - times[0]) / whole_day, 1)
        return min(count, self.full(days))

    def most_hours(self, rule, week):
        counted = self.a_day * self.away(week) if self.a_day else 0
        return max(self.person.get(rule, math.inf) - counted, 0)

    def _least_hours(self, week):
        site, least = self.site, self.person.get("min_hours", 0)
        known = [day for day in week if day in site.known_days]
        unknown = {site.date(day).weekday() for day in week if day not in known}
        if len(known) < 5 and unknown - site.closed_weekdays:
            return 0
        if unknown and not self.full(known):
            return 0
        if self.full(week):
            share, away = least / self.full(week), self.away(known)
            least = share * self.full(known) - (self.a_day or share) * away
            least *= away < self.full(known)
        if "min_hours" not in site.soft:
            least = min(least, self._left_of_the_kept(week))
        return to_the_minute(max(least, 0))

    def _left_of_the_kept(self, week):
        """It is always enough to keep what leave has left of an earlier roster."""
        site = self.site
        kept = [e for e in site.rota(site.given.get("keep"), self.person["name"]) if e.day in week]
        lost = sum(site.paid(each) for each in kept if each.day in self.leave)
        if 24 * week[0] <= site.now:
            return sum(map(site.paid, kept)) - lost
        return self.person.get("min_hours", 0) - lost

    def _total(self, rule):
        limit, days = self.person.get(rule), range(len(self.site.dates))
        if limit is None or rule == "max_shifts":
            return limit
        firsts = set(map(self.site.week, days))
        weeks = [[day for day in days if self.site.week(day) == first] for first in firsts]
        away = sum(map(self.away, weeks))
        if self.a_day and rule.endswith("hours"):
            return max(limit - self.a_day * away, 0)
        if rule.startswith("max") or not away:
            return limit
        left = limit * (1 - away / sum(map(self.full, weeks)))
        return to_the_minute(left) if rule.endswith("hours") else math.floor(round(left, 6))
