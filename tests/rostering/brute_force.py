"""Every roster of a tiny case, judged by the rules as docs/rosters.md words them."""

import datetime
import math
from itertools import groupby, product

# Each shift's start and end, in hours from its date's midnight.
HOURS = {"early": (6, 12), "late": (14, 22), "night": (22, 30)}
RULES = {
    "min_hours": [12, 20],
    "max_hours": [8, 14, 20],
    "min_total_hours": [14, 22],
    "max_total_hours": [12, 16],
    "max_days_in_row": [0, 1, 2],
    "min_days_in_row": [2, 3],
    "min_days_off_in_row": [2, 3],
    "max_weekends": [0, 1],
    "shifts": ["early", "late=1 early", "early=2 late=1"],
    "available": ["Mon-Fri 06:00-13:00; Sat", "Sun-Wed", "Fri-Mon 14:00-23:00"],
}
AVAILABLE = dict(
    zip(
        RULES["available"],
        (
            lambda day, shift: day == 5 or (day < 5 and shift == "early"),
            lambda day, shift: day in (6, 0, 1, 2),
            lambda day, shift: day in (4, 5, 6, 0) and shift == "late",
        ),
        strict=True,
    )
)


def dates_from(weekday, count):
    return [datetime.date(2027, 3, 1 + weekday) + datetime.timedelta(n) for n in range(count)]


def paid(shift):
    return HOURS[shift][1] - HOURS[shift][0] if shift else 0


def is_legal(line, person, dates, rest, not_next):
    def within(value, least, most):
        return person.get(least, 0) <= value <= person.get(most, math.inf)

    days = list(zip(dates, line, strict=True))
    worked = [(n, shift) for n, shift in enumerate(line) if shift]
    for (n, one), (m, other) in product(worked, worked):
        if m > n and 24 * (m - n) + HOURS[other][0] - HOURS[one][1] < rest:
            return False
        if m == n + 1 and (one, other) in not_next:
            return False
    for _, week in groupby(days, lambda day: day[0].isocalendar()[1]):
        hours = [paid(shift) for _, shift in week]
        if not within(sum(hours), "min_hours" if len(hours) >= 5 else "", "max_hours"):
            return False
    runs = [(works, len(list(run))) for works, run in groupby(line, bool)]
    weekends = {date.isocalendar()[1] for date, shift in days if shift and date.weekday() > 4}
    limits = dict(
        (*each.split("="), 99)[:2] for each in person.get("shifts", "early late night").split()
    )
    is_available = AVAILABLE.get(person.get("available"), lambda day, shift: True)
    return (
        within(sum(map(paid, line)), "min_total_hours", "max_total_hours")
        and all(within(length, "", "max_days_in_row") for works, length in runs if works)
        and all(
            within(n, "min_days_in_row" if w else "min_days_off_in_row", "") for w, n in runs[1:-1]
        )
        and within(len(weekends), "", "max_weekends")
        and all(line.count(shift) <= int(limits.get(shift, 0)) for shift in HOURS)
        and all(is_available(date.weekday(), shift) for date, shift in days if shift)
    )


def priced_lines(person, dates, kinds, requests=(), rest=11, not_next=()):
    """Each legal line, with its pay and the weights of the requests that it refuses."""
    lines = {}
    for line in product(["", *kinds], repeat=len(dates)):
        if is_legal(line, person, dates, rest, not_next):
            cost = sum(map(paid, line)) * person.get("wage", 1)
            for each in (r for r in requests if r["name"] == person["name"]):
                shift = line[dates.index(each["date"])]
                if bool(shift and each["shift"] in ("", shift)) != (each["request"] == "work"):
                    cost += math.inf if each["weight"] is None else each["weight"]
            if cost < math.inf:
                lines[line] = cost
    return lines


def best_roster(people_lines, judge):
    """The least (shortfall, cost). `judge` gives the needs' part, from each day's shifts."""
    cheapest = {}
    for chosen in product(*(lines.items() for lines in people_lines)):
        days = tuple(tuple(sorted(day)) for day in zip(*(line for line, _ in chosen), strict=True))
        cheapest[days] = min(cheapest.get(days, math.inf), sum(cost for _, cost in chosen))
    judged = ((*judge(days), cost) for days, cost in cheapest.items())
    return min(((short, priced + cost) for short, priced, cost in judged), default=None)


def shift_rows(kinds, not_next=()):
    return [
        {
            "name": kind,
            "start": f"{HOURS[kind][0]:02}:00",
            "end": f"{HOURS[kind][1] % 24:02}:00",
            "not_next": " ".join(later for earlier, later in not_next if earlier == kind),
        }
        for kind in kinds
    ]


def lines_of(roster, people, dates):
    worked = {(each["name"], each["date"]): each["shift"] for each in roster.assignments}
    return [tuple(worked.get((p["name"], str(date)), "") for date in dates) for p in people]
