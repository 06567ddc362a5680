"""Every roster of a tiny case, judged by the rules as docs/rosters.md words them."""

import datetime
import math
from collections import Counter
from dataclasses import dataclass, field
from itertools import combinations, groupby, product

# Each shift's start and end, in hours from its date's midnight.
HOURS = {"early": (6, 12), "late": (14, 22), "night": (22, 30)}
RULES = {
    "min_hours": [12, 20],
    "max_hours": [8, 14, 19.5],
    "min_total_hours": [14, 22],
    "max_total_hours": [12, 16],
    "min_shifts": [3, 4],
    "max_shifts": [0, 1, 2],
    "max_days_in_row": [0, 1, 2],
    "min_days_in_row": [2, 3],
    "min_days_off_in_row": [2, 3],
    "max_days_off_in_row": [1, 2],
    "max_weekends": [0, 1],
    "whole_weekends": ["yes"],
    "same_shift": ["week"],
    "shifts": ["early", "late=1 early", "early=2 late=1", "early=1/week late=2/week"],
    "not_shifts": ["early", "late"],
    "available": ["Mon-Fri 06:00-13:00; Sat", "Sun-Wed", "Fri-Mon 14:00-23:00"],
    "unavailable": ["Sat; Mon", "Thu-Sun 11:00-13:00", "Mon-Fri 05:00-06:00; Sun 21:00-23:00"],
}
SHIFT_RULES = {"min_in_row": [2, 3], "max_in_row": [1, 2]}
IS_ALLOWED = {
    "Mon-Fri 06:00-13:00; Sat": lambda day, shift: day == 5 or (day < 5 and shift == "early"),
    "Sun-Wed": lambda day, shift: day in (6, 0, 1, 2),
    "Fri-Mon 14:00-23:00": lambda day, shift: day in (4, 5, 6, 0) and shift == "late",
    "Sat; Mon": lambda day, shift: day not in (5, 0),
    "Thu-Sun 11:00-13:00": lambda day, shift: day < 3 or shift != "early",
    "Mon-Fri 05:00-06:00; Sun 21:00-23:00": lambda day, shift: (
        (day, shift) != (6, "late") and not (shift == "night" and day in (6, 0, 1, 2, 3))
    ),
}


def dates_from(weekday, count):
    return [datetime.date(2027, 3, 1) + datetime.timedelta(weekday + n) for n in range(count)]


def paid(shift):
    return HOURS[shift][1] - HOURS[shift][0] if shift else 0


@dataclass
class Case:
    """All but the needs. `pasts` has each person's shifts on the days before the `dates`."""

    dates: list
    kinds: list
    people: list
    requests: list = ()
    rest: int = 11
    not_next: list = ()
    in_row: dict = field(default_factory=dict)
    soft: dict = field(default_factory=dict)
    pasts: dict = field(default_factory=dict)

    def keywords(self):
        """Those of `roster`."""
        shifts = [
            {
                "name": kind,
                "start": f"{HOURS[kind][0]:02}:00",
                "end": f"{HOURS[kind][1] % 24:02}:00",
                "not_next": " ".join(later for earlier, later in self.not_next if earlier == kind),
                **self.in_row.get(kind, {}),
            }
            for kind in self.kinds
        ]
        after = [
            {"name": name, "date": self.dates[0] - datetime.timedelta(n), "shift": shift or "off"}
            for name, past in self.pasts.items()
            for n, shift in enumerate(past[::-1], 1)
        ]
        tables = {"shifts": shifts, "people": self.people, "requests": self.requests or None}
        return tables | {"after": after or None, "soft": self.soft, "min_rest": f"{self.rest}h"}

    def beyond(self, person, line):
        """By how much a line misses each rule."""
        past, found = self.pasts.get(person["name"], ()), Counter()
        known, whole = len(past), (*past, *line)
        dates = [self.dates[0] + datetime.timedelta(n - known) for n in range(len(whole))]

        def limit(name, value, rules=person):
            if name in rules:
                found[name] += max(rules[name] - value if "min" in name else value - rules[name], 0)

        for (n, one), (m, other) in combinations([each for each in enumerate(whole) if each[1]], 2):
            if m >= known:
                found["min_rest"] += max(
                    self.rest - 24 * (m - n) - HOURS[other][0] + HOURS[one][1], 0
                )
                found["not_next"] += m == n + 1 and (one, other) in self.not_next
        limits = dict(
            (*e.split("="), "99")[:2] for e in person.get("shifts", " ".join(HOURS)).split()
        )
        for _, days in groupby(range(len(whole)), lambda n: dates[n].isocalendar()[1]):
            if (days := list(days))[-1] < known:
                continue
            begun, own = ([whole[n] for n in days if whole[n] and (n < known) == k] for k in (1, 0))
            hours, done = sum(map(paid, own)), sum(map(paid, begun))
            limit("min_hours", hours + done if len(days) >= 5 else math.inf)
            limit("max_hours", hours + min(done, person.get("max_hours", 0)))
            for kind, most in ((k, int(v[0])) for k, v in limits.items() if "/" in v):
                found["shifts"] += max(own.count(kind) - max(most - begun.count(kind), 0), 0)
            if "same_shift" in person:
                found["same_shift"] += len(own) - max(map(own.count, begun[-1:] or HOURS))
            weekend = [bool(whole[n]) for n in days if dates[n].weekday() > 4]
            found["whole_weekends"] += "whole_weekends" in person and len(set(weekend)) == 2
        for name, value in (
            ("total_hours", sum(map(paid, line))),
            ("shifts", sum(map(bool, line))),
        ):
            limit(f"min_{name}", value)
            limit(f"max_{name}", value)
        worked = [(date, shift) for date, shift in zip(self.dates, line, strict=True) if shift]
        limit("max_weekends", len({d.isocalendar()[1] for d, _ in worked if d.weekday() > 4}))
        for kind in HOURS:
            most = limits.get(kind, "0")
            found["shifts"] += 0 if "/" in most else max(line.count(kind) - int(most), 0)
        found["not_shifts"] += line.count(person.get("not_shifts"))
        for name in {"available", "unavailable"} & set(person):
            found[name] += sum(not IS_ALLOWED[person[name]](d.weekday(), s) for d, s in worked)
        if not any("max_days_in_row" in each for each in self.people):
            person = person | {"max_days_in_row": 6}
        runs = [("days_in_row", person, bool), ("days_off_in_row", person, "".__eq__)]
        for name, rules, is_inside in runs + [
            ("in_row", v, k.__eq__) for k, v in self.in_row.items()
        ]:
            for inside, days in groupby(range(len(whole)), lambda n, f=is_inside: f(whole[n])):
                days = list(days)
                if inside and days[0] > 0 and known - 1 <= days[-1] < len(whole) - 1:
                    limit(f"min_{name}", len(days), rules)
                if inside and (most := rules.get(f"max_{name}")) is not None:
                    found[f"max_{name}"] += sum(n >= known for n in days[most:])
        return +found

    def priced_lines(self, person):
        """Each legal line, with its pay, its bent rules and the requests that it refuses."""
        lines = {}
        for line in product(["", *self.kinds], repeat=len(self.dates)):
            cost = sum(self.soft.get(k, math.inf) * n for k, n in self.beyond(person, line).items())
            cost += sum(map(paid, line)) * person.get("wage", 1)
            for each in (r for r in self.requests if r["name"] == person["name"]):
                shift = line[self.dates.index(each["date"])]
                if bool(shift and each["shift"] in ("", shift)) != (each["request"] == "work"):
                    cost += math.inf if each["weight"] is None else each["weight"]
            if cost < math.inf:
                lines[line] = cost
        return lines

    def lines_of(self, roster):
        worked = {(each["name"], each["date"]): each["shift"] for each in roster.assignments}
        return [tuple(worked.get((p["name"], str(d)), "") for d in self.dates) for p in self.people]


def best_roster(people_lines, judge):
    """The least (shortfall, cost). `judge` gives the needs' part, from each day's shifts."""
    cheapest = {}
    for chosen in product(*(lines.items() for lines in people_lines)):
        days = tuple(tuple(sorted(day)) for day in zip(*(line for line, _ in chosen), strict=True))
        cheapest[days] = min(cheapest.get(days, math.inf), sum(cost for _, cost in chosen))
    best = None
    for days, cost in sorted(cheapest.items(), key=lambda pair: pair[1]):
        if best and best <= (0, cost):  # the needs' part is never negative
            break
        short, priced = judge(days)
        best = min(best or (math.inf, 0), (short, priced + cost))
    return best
