"""Every roster or plan of a tiny site, judged as the docs word it. It imports nothing of ours.

A site is the keywords of `roster` or `plan`, with each table as a list of rows. Times are in hours
from a date's midnight, and days are numbered from the first date.
"""

import datetime
import math
import zoneinfo
from collections import Counter
from functools import cache, cached_property
from itertools import combinations, combinations_with_replacement, groupby, product
from typing import NamedTuple

from tests.sites.plain_queue import hours, least_slack, share

WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
ROW_HOURS = 2  # of needs that are given by time


class Shift(NamedTuple):
    day: int
    kind: str
    start: float
    end: float
    role: str = ""
    breaks: tuple = ()

    def works_at(self, time):
        time -= 24 * self.day
        return self.start <= time < self.end and not any(a <= time < b for a, b in self.breaks)


class Outcome(NamedTuple):
    """What is made least, each before the next."""

    short: float
    undone: float
    newly_short: float
    changes: int
    cost: float


def window(text, step):
    first, last = hours(text.split("..")[0]), hours(text.split("..")[-1])
    return [first + step * n for n in range(int((last - first) / step) + 1)]


def span(text):
    return tuple(map(hours, text.split("-")))


def weekdays(text):
    first, last = (WEEKDAYS.index(text.split("-")[n]) for n in (0, -1))
    return {(first + n) % 7 for n in range((last - first) % 7 + 1)}


class Site:
    def __init__(self, given):
        self.given, self.people = given, given.get("people", [])
        self.kinds = {kind["name"]: kind for kind in given["shifts"]}
        self.soft = given.get("soft") or {}
        self.needs = given["needs"]
        if first := given.get("from_date"):
            self.dates = [first + datetime.timedelta(n) for n in range(7 * given["weeks"])]
            dated = product(self.dates, self.needs)
            self.needs = [
                r | {"date": d} for d, r in dated if d.weekday() in weekdays(r["weekday"])
            ]
        else:
            first, last = (end(row["date"] for row in self.needs) for end in (min, max))
            self.dates = [first + datetime.timedelta(n) for n in range((last - first).days + 1)]
        self.open_days = sorted({self.day(row["date"]) for row in self.needs})
        self.is_timed, self.has_calls = "time" in self.needs[0], "arrivals" in self.needs[0]
        roles = {row.get("role") or row.get("queue") for row in self.needs} - {None}
        is_one_queue = self.has_calls and (given.get("pool") or len(roles) == 1)
        self.roles = [] if is_one_queue else sorted(roles)
        self.judged = cache(self._judged)
        self._slack = cache(self._least_slack)

    def day(self, date):
        return (date - self.dates[0]).days

    def date(self, day):
        return self.dates[0] + datetime.timedelta(day)

    def real(self, day, time):
        """In hours that no change of the clocks disturbs."""
        zone = zoneinfo.ZoneInfo(self.given.get("time_zone") or "UTC")
        midnight = datetime.datetime.combine(self.date(day), datetime.time(), zone)
        return (midnight + datetime.timedelta(hours=time)).timestamp() / 3600

    def paid(self, shift):
        length = self.real(shift.day, shift.end) - self.real(shift.day, shift.start)
        return length - sum(end - start for start, end in shift.breaks)

    def price(self, shift):
        kind = self.kinds[shift.kind]
        return kind.get("cost", kind.get("hourly_cost", 1) * self.paid(shift))

    def shifts_of(self, kind, day):
        """Each start, length and time of its break."""
        step = hours(kind.get("every", "2h"))
        for start in window(kind["start"], step):
            if "end" in kind:
                lengths = [(hours(kind["end"]) - start) % 24]
            else:
                lengths = window(kind["length"], step)
            length, _, after = kind.get("break", "").partition(" after ")
            if after:
                breaks = [[(start + t, start + t + hours(length))] for t in window(after, step)]
            else:
                breaks = [[span(length)] if length else []]
            for own, pauses in product(lengths, breaks):
                yield Shift(day, kind["name"], start, start + own, "", tuple(pauses))

    def offered(self, day):
        date, roles = self.date(day), [*self.roles, ""]
        return [
            shift._replace(role=role)
            for kind in self.kinds.values()
            if day in self.open_days and kind.get("date", date) == date
            if date.weekday() in weekdays(kind.get("days", "Mon-Sun"))
            for shift in self.shifts_of(kind, day)
            for role in roles
            if role or not self.roles or any(map(self._has_another_role, self.people))
        ]

    def _has_another_role(self, person):
        return not person.get("roles") or bool({*person["roles"].split()} - {*self.roles})

    def rota(self, rows, name):
        """One person's shifts in a rota that has their times."""
        for row in (each for each in rows or () if each["name"] == name and each["start"]):
            start, end = hours(row["start"]), hours(row["end"])
            breaks = tuple(map(span, (row.get("break") or "").split()))
            role = row.get("role") if row.get("role") in self.roles else ""
            day = self.day(datetime.date.fromisoformat(str(row["date"])))
            yield Shift(day, row["shift"], start, end + 24 * (end <= start), role, breaks)

    @cached_property
    def pasts(self):
        return {p["name"]: [*self.rota(self.given.get("after"), p["name"])] for p in self.people}

    @cached_property
    def known_days(self):
        first = min((self.day(row["date"]) for row in self.given.get("after") or ()), default=0)
        return range(first, len(self.dates))

    def broken(self, person, line):
        """By how much one person's shifts miss each rule."""
        found, whole = Counter(), [*self.pasts[person["name"]], *line]
        whole.sort()

        def limit(rule, value, rules=person):
            if rule in rules:
                beyond = value - rules[rule]
                found[rule] += max(-beyond if rule.startswith("min") else beyond, 0)

        for shift in line:
            found.update(self._broken_by(person, shift))
        for one, other in combinations(whole, 2):
            if other.day >= 0:
                rest = self.real(other.day, other.start) - self.real(one.day, one.end)
                found["min_rest"] += max(hours(self.given.get("min_rest", "11h")) - rest, 0)
                is_banned = other.kind in self.kinds[one.kind].get("not_next", "").split()
                found["not_next"] += is_banned and other.day == one.day + 1
        for end in ("min", "max"):
            limit(f"{end}_total_hours", sum(map(self.paid, line)))
            limit(f"{end}_shifts", len(line))
        weekends = (self.date(each.day) for each in line if self.date(each.day).weekday() > 4)
        limit("max_weekends", len({date.isocalendar().week for date in weekends}))
        for kind, most in self._limits(person).items():
            if most.isdigit():
                found["shifts"] += max(sum(each.kind == kind for each in line) - int(most), 0)
        for _, days in groupby(self.known_days, lambda day: self.date(day).isocalendar().week):
            if (days := list(days))[-1] >= 0:
                found.update(self._broken_in_week(person, days, whole))
        self._count_runs(person, {each.day: each.kind for each in whole}, found)
        return +found

    def _limits(self, person):
        listed = person.get("shifts", " ".join(self.kinds)).split()
        return dict.fromkeys(self.kinds, "0") | dict(e.partition("=")[::2] for e in listed)

    def _broken_by(self, person, shift):
        if shift.kind in person.get("not_shifts", "").split():
            yield "not_shifts"
        has_role = shift.role in person.get("roles", "").split()
        if self.roles and not (has_role or (not shift.role and self._has_another_role(person))):
            yield "roles"
        rows = [
            row for row in self.given.get("availability") or () if row["name"] == person["name"]
        ]
        tabled = "; ".join(f"{row['date']} {row['start']}-{row['end']}" for row in rows)
        for text in filter(None, (person.get("available"), tabled)):
            own = self._hours_on(text, shift.day)
            if not any(first <= shift.start and shift.end <= last for first, last in own):
                yield "available"
                break
        away = person.get("unavailable", "")
        is_whole_day = (0, math.inf) in self._hours_on(away, shift.day)
        if is_whole_day or any(
            24 * later + first < shift.end and shift.start < 24 * later + last
            for later in (0, 1)
            for first, last in self._hours_on(away, shift.day + later)
            if last < math.inf
        ):
            yield "unavailable"

    def _hours_on(self, text, day):
        parts = (part.partition(" ") for part in text.split("; ") if part)
        return [
            span(times) if times else (0, math.inf)
            for days, _, times in parts
            if self.date(day).weekday() in weekdays(days)
        ]

    def _broken_in_week(self, person, days, whole):
        found = Counter()
        begun, own = ([e for e in whole if e.day in days and (e.day < 0) == k] for k in (1, 0))
        before, added = sum(map(self.paid, begun)), sum(map(self.paid, own))
        unknown = set(range(7)) - {self.date(day).weekday() for day in days}
        ever_open = {self.date(day).weekday() for day in self.open_days}
        if len(days) >= 5 or (len(self.dates) >= 7 and not unknown & ever_open):
            found["min_hours"] = max(person.get("min_hours", 0) - before - added, 0)
        found["max_hours"] = min(max(before + added - person.get("max_hours", math.inf), 0), added)
        counts, earlier = (Counter(each.kind for each in shifts) for shifts in (own, begun))
        for kind, most in self._limits(person).items():
            if most.endswith("/week"):
                found["shifts"] += max(counts[kind] - max(int(most[0]) - earlier[kind], 0), 0)
        if "same_shift" in person:
            usual = counts[begun[-1].kind] if begun else max(counts.values(), default=0)
            found["same_shift"] = len(own) - usual
        worked = {each.day for each in whole}
        weekend = {day in worked for day in days if self.date(day).weekday() > 4}
        found["whole_weekends"] = int("whole_weekends" in person and len(weekend) == 2)
        return found

    def _count_runs(self, person, worked, found):
        has_column = any("max_days_in_row" in each for each in self.people)
        if most := self.given.get("max_days_in_row") or (None if has_column else 6):
            person = {"max_days_in_row": most} | person
        runs = [("days_in_row", person, worked.__contains__)]
        runs += [("days_off_in_row", person, lambda day: day not in worked)]
        for name, kind in self.kinds.items():
            runs += [("in_row", kind, lambda day, name=name: worked.get(day) == name)]
        for rule, rules, is_inside in runs:
            least, most = rules.get(f"min_{rule}", 0), rules.get(f"max_{rule}")
            for inside, run in groupby(self.known_days, is_inside):
                days = list(run)
                if inside and days[0] > self.known_days[0] and -1 <= days[-1] < self.known_days[-1]:
                    found[f"min_{rule}"] += max(least - len(days), 0)
                if inside and most is not None:
                    found[f"max_{rule}"] += sum(day >= 0 for day in days[most:])

    def line_cost(self, person, line):
        """Pay, bent rules and refused requests. It is infinite if a hard one is broken."""
        cost = sum(map(self.price, line)) * person.get("wage", 1)
        cost += sum(self.soft.get(k, math.inf) * n for k, n in self.broken(person, line).items())
        for row in (r for r in self.given.get("requests") or () if r["name"] == person["name"]):
            days = range(self.day(row["date"]), self.day(row.get("last_date", row["date"])) + 1)
            for day in days if row.get("status") != "rejected" else ():
                if self._is_refused(row, day, line):
                    cost += row.get("weight", math.inf)
        return cost

    def _is_refused(self, request, day, line):
        works = any(e.day == day and request.get("shift", e.kind) == e.kind for e in line)
        return works != (request["request"] == "work")

    def changes(self, person, line):
        if not self.given.get("keep"):
            return 0
        old = {each.day: each[:5] for each in self.rota(self.given["keep"], person["name"])}
        new = {each.day: each[:5] for each in line}
        return sum(old.get(day) != new.get(day) for day in range(len(self.dates)))

    def _on_duty(self, shifts, row):
        day, role = self.day(row["date"]), row.get("role") or row.get("queue")
        own = [each for each in shifts if role not in self.roles or each.role == role]
        if not self.is_timed:
            return sum(each.day == day and each.kind == row["shift"] for each in own)
        people = sum(each.works_at(24 * day + hours(row["time"])) for each in own)
        return math.floor(people * (1 - share(self.given.get("shrinkage", "0%"))))

    def _judged(self, shifts):
        """For everyone's shifts: the shortfall, the hours undone, priced lacks, and their cost."""
        counts, cost = Counter((each.day, each.kind) for each in shifts), 0
        for (_, kind), count in counts.items():
            if (beyond := count - self.kinds[kind].get("max", math.inf)) > 0:
                cost += beyond * self.soft.get("max", math.inf)
        if self.has_calls:
            return 0, 0, (), cost
        shifts = [*shifts, *(each for past in self.pasts.values() for each in past)]
        short, lacks = 0, []
        for row in self.needs:
            people = self._on_duty(shifts, row)
            unpriced = row.get("minimum", 0) if "under_cost" in row else row["required"]
            short += max(unpriced - people, 0)
            lacks.append(max(row["required"] - max(people, unpriced), 0))
            cost += lacks[-1] * row.get("under_cost", 0)
            cost += max(people - row["required"], 0) * row.get("over_cost", 0)
        return short, self._undone(shifts), lacks, cost

    def _undone(self, shifts):
        if not (wanted := self.given.get("back_room_hours")):
            return 0
        done = dict.fromkeys(self.open_days, 0)
        for date, time in {(row["date"], row["time"]) for row in self.needs}:
            rows = [row for row in self.needs if (row["date"], row["time"]) == (date, time)]
            busy = {r.get("role"): min(r["required"], self._on_duty(shifts, r)) for r in rows}
            taken = max(busy.pop(None, 0), sum(busy.values()))
            everyone = self._on_duty(shifts, {"date": date, "time": time})
            done[self.day(date)] += (everyone - taken) * ROW_HOURS
        return sum(max(wanted - each, 0) for each in done.values())

    def slack(self, shifts):
        """By how much the calls' worst target holds. Without calls, they all do."""
        if not self.has_calls:
            return math.inf
        shifts = [*shifts, *(each for past in self.pasts.values() for each in past)]
        return min(
            self._slack(role, tuple(self._on_duty(shifts, row) for row in self._calls_of(role)))
            for role in self.roles or [None]
        )

    def _calls_of(self, role):
        rows = [row for row in self.needs if role in (None, row.get("queue"))]
        rows.sort(key=lambda row: (row["date"], row["time"]))
        alike = (list(own) for _, own in groupby(rows, lambda row: (row["date"], row["time"])))
        return [own[0] | {"arrivals": sum(row["arrivals"] for row in own)} for own in alike]

    def _least_slack(self, role, workers):
        return least_slack(self._calls_of(role), workers, self.given)

    @cached_property
    def _earlier_lacks(self):
        old = (shift for p in self.people for shift in self.rota(self.given["keep"], p["name"]))
        return self.judged(tuple(sorted(old)))[2]

    def outcome(self, shifts, cost, changes):
        short, undone, lacks, priced = self.judged(shifts)
        pairs = zip(lacks, self._earlier_lacks, strict=True) if self.given.get("keep") else ()
        worse = sum(max(now - before, 0) for now, before in pairs)
        return Outcome(short, undone, worse, changes, round(cost + priced, 6))

    def measured(self, rows):
        """The outcome of a rota, and its slack."""
        lines = [(each, [*self.rota(rows, each["name"])]) for each in self.people]
        shifts = tuple(sorted(shift for _, line in lines for shift in line))
        totals = (sum(part(*each) for each in lines) for part in (self.line_cost, self.changes))
        return self.outcome(shifts, *totals), self.slack(shifts)

    def size(self):
        """How many rosters there are to list."""
        lines = math.prod(len(self.offered(day)) + 1 for day in self.open_days)
        return lines ** len(self.people)

    @cached_property
    def rosters(self):
        """Each legal roster's outcome and shifts, from the best on."""
        days = product(*([None, *self.offered(day)] for day in self.open_days))
        lines, best = [tuple(filter(None, each)) for each in days], {(): (0, 0)}
        for person in self.people:
            own = [(e, self.changes(person, e), self.line_cost(person, e)) for e in lines]
            earlier, best = best, {}
            for (line, changes, cost), (shifts, so_far) in product(own, earlier.items()):
                key, total = tuple(sorted(shifts + line)), (so_far[0] + changes, so_far[1] + cost)
                if cost < math.inf and total < best.get(key, (math.inf,)):
                    best[key] = total
        found = ((self.outcome(key, cost, changes), key) for key, (changes, cost) in best.items())
        return sorted(each for each in found if each[0].cost < math.inf)

    @cached_property
    def plans(self):
        """The same for one day's plans, in which each kind of shift has its `max`."""
        choices = [
            [
                people
                for count in range(kind["max"] + 1)
                for people in combinations_with_replacement(own, count)
            ]
            for name, kind in self.kinds.items()
            for own in [[shift for shift in self.offered(0) if shift.kind == name]]
        ]
        every = (sum(each, ()) for each in product(*choices))
        return sorted((self.outcome(each, sum(map(self.price, each)), 0), each) for each in every)

    def best(self, listed, margin):
        """The best outcome whose targets hold by a margin, or None."""
        return next((outcome for outcome, shifts in listed if self.slack(shifts) >= margin), None)
