"""Every roster or plan of a tiny site, judged as the docs word it. It imports nothing of ours.

A site is the keywords of `roster` or `plan`, with each table as a list of rows. Times are in hours
from a date's midnight, and days are numbered from the first date.
"""

import datetime
import math
import zoneinfo
from collections import Counter
from functools import cache, cached_property
from itertools import combinations, combinations_with_replacement, groupby, pairwise, product
from typing import NamedTuple

from tests.sites.contracts import Contract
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
    name: str = ""  # where it matters who works it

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


@cache
def weekdays(text):
    first, last = (WEEKDAYS.index(text.split("-")[n]) for n in (0, -1))
    return {(first + n) % 7 for n in range((last - first) % 7 + 1)}


class Site:
    def __init__(self, given):
        self.given, self.people = given, given.get("people", [])
        self.kinds = {kind["name"]: kind for kind in given["shifts"]}
        self.soft = given.get("soft") or {}
        self.needs, self.holidays, self.closed_weekdays = given["needs"], set(), set()
        if first := given.get("from_date"):
            last = given.get("to_date") or first + datetime.timedelta(7 * given["weeks"] - 1)
            self.dates = [first + datetime.timedelta(n) for n in range((last - first).days + 1)]
            self._date_the_needs()
        else:
            first, last = (end(row["date"] for row in self.needs) for end in (min, max))
            self.dates = [first + datetime.timedelta(n) for n in range((last - first).days + 1)]
        self.open_days = sorted({self.day(row["date"]) for row in self.needs})
        self.is_timed, self.has_calls = "time" in self.needs[0], "arrivals" in self.needs[0]
        roles = {row.get("role") or row.get("queue") for row in self.needs} - {None}
        is_one_queue = self.has_calls and (given.get("pool") or len(roles) == 1)
        self.roles = [] if is_one_queue else sorted(roles)
        self.judged, self.real = cache(self._judged), cache(self._real)
        self._slack = cache(self._least_slack)
        pairs = ((p["name"], p.get("not_with")) for p in self.people)
        self.apart = {tuple(sorted(pair)) for pair in pairs if pair[1]}
        self.tells_people_apart = self.apart or any("anyone_with" in row for row in self.needs)
        self.now = -math.inf  # in hours from the first midnight
        if as_of := given.get("as_of"):
            self.now = 24 * self.day(as_of.date()) + as_of.hour

    def _date_the_needs(self):
        """A date's own rows overrule its weekday's, and close it if they require nobody."""
        usual = [row for row in self.needs if "weekday" in row]
        own = [row for row in self.needs if "date" in row]
        self.closed_weekdays = set(range(7)).difference(*(weekdays(r["weekday"]) for r in usual))
        busy = {row["date"] for row in own if row["required"] or row.get("back_room_hours")}
        self.holidays = {row["date"] for row in own} - busy
        self.needs = [row for row in own if row["date"] in busy] + [
            row | {"date": date}
            for date, row in product(self.dates, usual)
            if date.weekday() in weekdays(row["weekday"]) and date not in busy | self.holidays
        ]

    def week(self, day):
        """The first day of a day's week."""
        first = WEEKDAYS.index(self.given.get("week_start", "mon").title())
        return day - (self.date(day).weekday() - first) % 7

    def day(self, date):
        return (date - self.dates[0]).days

    def date(self, day):
        return self.dates[0] + datetime.timedelta(day)

    def _real(self, day, time):
        """In hours that no change of the clocks disturbs."""
        zone = zoneinfo.ZoneInfo(self.given.get("time_zone") or "UTC")
        midnight = datetime.datetime.combine(self.date(day), datetime.time(), zone)
        return (midnight + datetime.timedelta(hours=time)).timestamp() / 3600

    def paid(self, shift):
        length = self.real(shift.day, shift.end) - self.real(shift.day, shift.start)
        unpaid = () if "paid_break" in self.kinds[shift.kind] else shift.breaks
        return length - sum(end - start for start, end in unpaid)

    def parts(self, shift):
        """The times on the site, from the first midnight."""
        text = self.kinds[shift.kind]["start"]
        own = map(span, text.split(" + ")) if "+" in text else [(shift.start, shift.end)]
        return [(24 * shift.day + start, 24 * shift.day + end) for start, end in own]

    def overlaps(self, shift, first, last):
        return any(start < last and first < end for start, end in self.parts(shift))

    def price(self, shift):
        kind = self.kinds[shift.kind]
        return kind.get("cost", kind.get("hourly_cost", 1) * self.paid(shift))

    def shifts_of(self, kind, day):
        """Each start, length and time of its break."""
        step = hours(kind.get("every", "2h"))
        if "+" in kind["start"]:
            (start, pause), (again, end) = map(span, kind["start"].split(" + "))
            yield Shift(day, kind["name"], start, end, "", ((pause, again),))
            return
        for start in window(kind["start"], step):
            if "end" in kind:
                lengths = [(hours(kind["end"]) - start) % 24]
            else:
                lengths = window(kind["length"], step)
            length, _, after = kind.get("break", kind.get("paid_break", "")).partition(" after ")
            if after:
                breaks = [[(start + t, start + t + hours(length))] for t in window(after, step)]
            else:
                breaks = [[span(length)] if length else []]
            for own, pauses in product(lengths, breaks):
                yield Shift(day, kind["name"], start, start + own, "", tuple(pauses))

    def kinds_on(self, day):
        date = self.date(day)
        return [
            kind
            for kind in self.kinds.values()
            if kind.get("date", date) == date
            if date.weekday() in weekdays(kind.get("days", "Mon-Sun"))
        ]

    def offered(self, day):
        return [
            shift._replace(role=role)
            for kind in (self.kinds_on(day) if day in self.open_days else ())
            for shift in self.shifts_of(kind, day)
            for role in [*self.roles, ""]
            if role or not self.roles or any(map(self._has_another_role, self.people))
        ]

    def workdays(self, day):
        """No shift, one, or several in turn. At a price, there may be one more than is allowed."""
        most = max((person.get("max_shifts_per_day", 1) for person in self.people), default=1)
        offered = sorted(self.offered(day), key=lambda shift: shift.start)
        return [
            shifts
            for count in range(most + 1 + ("max_shifts_per_day" in self.soft))
            for shifts in combinations(offered, count)
            if all(one.end <= other.start for one, other in pairwise(shifts))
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

    def named(self, shifts, person):
        name = person["name"] if self.tells_people_apart else ""
        return tuple(shift._replace(name=name) for shift in shifts)

    @cached_property
    def pasts(self):
        rows = self.given.get("after")
        return {p["name"]: self.named(self.rota(rows, p["name"]), p) for p in self.people}

    @cached_property
    def _contracts(self):
        return {person["name"]: Contract(self, person) for person in self.people}

    @cached_property
    def known_days(self):
        first = min((self.day(row["date"]) for row in self.given.get("after") or ()), default=0)
        return range(first, len(self.dates))

    def broken(self, person, line):
        """By how much one person's shifts miss each rule."""
        found, contract = Counter(), self._contracts[person["name"]]
        whole = sorted([*self.pasts[person["name"]], *line], key=lambda e: (e.day, e.start))
        days = {day: list(own) for day, own in groupby(whole, lambda each: each.day)}

        def limit(rule, value, bound):
            if bound is not None:
                found[rule] += max(bound - value if rule.startswith("min") else value - bound, 0)

        for shift in line:
            found.update(self._broken_by(person, shift))
        for own in (own for day, own in days.items() if day >= 0):
            limit("max_shifts_per_day", len(own), person.get("max_shifts_per_day", 1))
            limit("max_hours_per_day", sum(map(self.paid, own)), person.get("max_hours_per_day"))
            found["min_rest"] += sum(self._lack_of_rest(*pair, "0h") for pair in pairwise(own))
        for (day, ones), (later, others) in combinations(days.items(), 2):
            if later >= 0:
                found["min_rest"] += max(self._lack_of_rest(*e) for e in product(ones, others))
                found["overlap"] += any(
                    24 * one.day + one.end > 24 * other.day + other.start
                    for one, other in product(ones, others)
                )
                for kind in {each.kind for each in ones} if later == day + 1 else ():
                    banned = self.kinds[kind].get("not_next", "").split()
                    found["not_next"] += any(each.kind in banned for each in others)
        for end in ("min", "max"):
            limit(rule := f"{end}_total_hours", sum(map(self.paid, line)), contract.total(rule))
            limit(rule := f"{end}_shifts", len(line), contract.total(rule))
        weekends = (self.date(each.day) for each in line if self.date(each.day).weekday() > 4)
        weeks = {date.isocalendar().week for date in weekends}
        limit("max_weekends", len(weeks), person.get("max_weekends"))
        for kind, most in self.limits(person).items():
            if most.isdigit():
                limit("shifts", sum(each.kind == kind for each in line), int(most))
        for first in {self.week(day) for day in range(len(self.dates))}:
            found.update(self._broken_in_week(contract, range(first, first + 7), days))
        for saturday, sunday in pairwise(self.known_days) if "whole_weekends" in person else ():
            if self.date(saturday).weekday() == 5 and sunday >= 0:
                found["whole_weekends"] += (saturday in days) != (sunday in days)
        self._count_runs(person, days, contract.days_away, found)
        return +found

    def _lack_of_rest(self, one, other, usual="11h"):
        least = self.kinds[one.kind].get("min_rest", self.given.get("min_rest", usual))
        rest = self.real(other.day, other.start) - self.real(one.day, one.end)
        return max(hours(least) - rest, 0)

    def limits(self, person):
        listed = person.get("shifts", " ".join(self.kinds)).split()
        return dict.fromkeys(self.kinds, "0") | dict(e.partition("=")[::2] for e in listed)

    def _broken_by(self, person, shift):
        if shift.kind in person.get("not_shifts", "").split():
            yield "not_shifts"
        has_role = shift.role in person.get("roles", "").split()
        if self.roles and not (has_role or (not shift.role and self._has_another_role(person))):
            yield "roles" if shift.role else "a role, at any price"
        for text in self.availability_of(person):
            own, midnight = self.hours_on(text, shift.day), 24 * shift.day
            if not all(
                any(first <= start - midnight and end - midnight <= last for first, last in own)
                for start, end in self.parts(shift)
            ):
                yield "available"
                break
        away = person.get("unavailable", "")
        is_whole_day = (0, math.inf) in self.hours_on(away, shift.day)
        if is_whole_day or any(
            self.overlaps(shift, 24 * day + first, 24 * day + last)
            for day in (shift.day, shift.day + 1)
            for first, last in self.hours_on(away, day)
            if last < math.inf
        ):
            yield "unavailable"

    def rows_of(self, table, person):
        return [row for row in self.given.get(table) or () if row["name"] == person["name"]]

    def availability_of(self, person):
        rows = self.rows_of("availability", person)
        tabled = "; ".join(f"{row['date']} {row['start']}-{row['end']}" for row in rows)
        return list(filter(None, (person.get("available"), tabled)))

    def hours_on(self, text, day):
        parts = (part.partition(" ") for part in text.split("; ") if part)
        return [
            span(times) if times else (0, math.inf)
            for days, _, times in parts
            if self.date(day).weekday() in weekdays(days)
        ]

    def _broken_in_week(self, contract, week, days):
        """If a week had begun, only what the roster adds can be too much."""
        found, person = Counter(), contract.person
        begun = [shift for day in week if day < 0 for shift in days.get(day, ())]
        own = [shift for day in week if day >= 0 for shift in days.get(day, ())]

        def beyond(most, amount):
            before, added = sum(map(amount, begun)), sum(map(amount, own))
            return min(max(before + added - most, 0), added)

        found["min_hours"] = max(contract.least_hours(week) - sum(map(self.paid, begun + own)), 0)
        for rule in ("max_hours", "overtime_after"):
            found[rule] = beyond(contract.most_hours(rule, week), self.paid)
        found["max_shifts_per_week"] = beyond(person.get("max_shifts_per_week", math.inf), bool)
        for kind, most in self.limits(person).items():
            if most.endswith("/week"):
                found["shifts"] += beyond(int(most[0]), lambda each, kind=kind: each.kind == kind)
        if "same_shift" in person:
            kinds = {day: tuple(sorted(e.kind for e in days[day])) for day in week if day in days}
            counts = Counter(each for day, each in kinds.items() if day >= 0)
            usual = counts[kinds[begun[-1].day]] if begun else max(counts.values(), default=0)
            found["same_shift"] = counts.total() - usual
        return found

    def _count_runs(self, person, worked, away, found):
        has_column = any("max_days_in_row" in each for each in self.people)
        if most := self.given.get("max_days_in_row") or (None if has_column else 6):
            person = {"max_days_in_row": most} | person
        least_off, most_off = (
            {rule: person[rule] for rule in person.keys() & {f"{end}_days_off_in_row"}}
            for end in ("min", "max")
        )
        runs = [("days_in_row", person, worked.__contains__)]
        runs += [("days_off_in_row", least_off, lambda day: day not in worked)]
        runs += [("days_off_in_row", most_off, lambda day: day not in worked and day not in away)]
        for name, kind in self.kinds.items():
            days = {day for day, own in worked.items() if any(each.kind == name for each in own)}
            runs += [("in_row", kind, days.__contains__)]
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
        prices = self.soft | {"overtime_after": self._overtime_premium(person)}
        cost += sum(prices.get(k, math.inf) * n for k, n in self.broken(person, line).items())
        for row, day, times in self.requests_of(person):
            if refusals := self._refusals(row, day, times, line):
                cost += refusals * row.get("weight", math.inf)
        return cost

    def _overtime_premium(self, person):
        """The wage, times the rate beyond 1, times the cheapest kind's cost of an hour."""
        costs = []
        for kind in self.kinds.values():
            longest = max(map(self.paid, self.shifts_of(kind, -100)))  # far from a clock's change
            costs += [kind["cost"] / longest if "cost" in kind else kind.get("hourly_cost", 1)]
        return person.get("wage", 1) * (person.get("overtime_rate", 1) - 1) * min(costs)

    def requests_of(self, person):
        """Each request that stands, with each of its days and any times on that."""
        for row in self.rows_of("requests", person):
            times = (hours(row["start_time"]), hours(row["end_time"])) if "end_time" in row else ()
            days = range(self.day(row["date"]), self.day(row.get("last_date", row["date"])) + 1)
            yield from ((row, day, times) for day in days if row.get("status") != "rejected")

    def _refusals(self, request, day, times, line):
        """Leave also rules out the night that runs into it."""
        own = [each for each in line if request.get("shift", each.kind) == each.kind]
        if request["request"] == "work":
            return int(all(each.day != day for each in own))
        if times:
            return len({e.day for e in own if self.overlaps(e, *(24 * day + t for t in times))})
        is_leave = request["request"] == "leave"
        nights = [e for e in own if is_leave and e.day == day - 1 and e.end > 24]
        return any(each.day == day for each in own) + bool(nights)

    def changes(self, person, line):
        if not self.given.get("keep"):
            return 0
        old = self.rota(self.given["keep"], person["name"])
        return len({each[0] for each in {e[:5] for e in old} ^ {e[:5] for e in line}})

    def keeps_the_past(self, person, line):
        old = self.rota(self.given.get("keep"), person["name"])
        then, now = ({e[:6] for e in own if 24 * e.day + e.start < self.now} for own in (old, line))
        return then == now

    def _on_duty(self, shifts, row):
        day, role = self.day(row["date"]), row.get("role") or row.get("queue")
        own = [each for each in shifts if role not in self.roles or each.role == role]
        if held := row.get("anyone_with"):
            holders = [p["name"] for p in self.people if held in p.get("roles", "").split()]
            own = [each for each in own if each.name in holders]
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
        shifts = [*shifts, *(each for past in self.pasts.values() for each in past)]
        if meetings := self._meetings(shifts):
            cost += meetings * self.soft.get("not_with", math.inf)
        if self.has_calls:
            return 0, 0, (), cost
        short, lacks = 0, []
        for row in self.needs:
            people = self._on_duty(shifts, row)
            unpriced = row.get("minimum", 0) if "under_cost" in row else row["required"]
            short += 0 if self._is_over(row) else max(unpriced - people, 0)
            lacks.append(max(row["required"] - max(people, unpriced), 0))
            cost += lacks[-1] * row.get("under_cost", 0)
            cost += max(people - row["required"], 0) * row.get("over_cost", 0)
        return short, self._undone(shifts), lacks, cost

    def _is_over(self, row):
        return 24 * (self.day(row["date"]) + 1) <= self.now

    def _meetings(self, shifts):
        """The pairs of days on which two people meet who must stay apart."""
        return len(
            {
                (one.name, one.day, other.name, other.day)
                for one, other in product(shifts, repeat=2)
                if (one.name, other.name) in self.apart and max(one.day, other.day) >= 0
                if any(self.overlaps(one, *part) for part in self.parts(other))
            }
        )

    def _undone(self, shifts):
        usual, needs = self.given.get("back_room_hours", 0), self.needs
        needs = [row for row in needs if not ("anyone_with" in row or self._is_over(row))]
        wanted = {self.day(row["date"]): row.get("back_room_hours", usual) for row in needs}
        if not any(wanted.values()):
            return 0
        done = dict.fromkeys(wanted, 0)
        for date, time in {(row["date"], row["time"]) for row in needs}:
            rows = [row for row in needs if (row["date"], row["time"]) == (date, time)]
            busy = {r.get("role"): min(r["required"], self._on_duty(shifts, r)) for r in rows}
            taken = max(busy.pop(None, 0), sum(busy.values()))
            everyone = self._on_duty(shifts, {"date": date, "time": time})
            done[self.day(date)] += (everyone - taken) * ROW_HOURS
        return sum(max(wanted[day] - each, 0) for day, each in done.items())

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
        given = self.given
        if isinstance(levels := given.get("service_level"), list):
            own = dict(text.rpartition("=")[::2] for text in levels)
            given = given | {"service_level": own.get(role, own[""])}
        return least_slack(self._calls_of(role), workers, given)

    @cached_property
    def _earlier_lacks(self):
        old = (self.named(self.rota(self.given["keep"], p["name"]), p) for p in self.people)
        return self.judged(tuple(sorted(sum(old, ()))))[2]

    def outcome(self, shifts, cost, changes):
        short, undone, lacks, priced = self.judged(shifts)
        pairs = zip(lacks, self._earlier_lacks, strict=True) if self.given.get("keep") else ()
        worse = sum(max(now - before, 0) for now, before in pairs)
        return Outcome(short, undone, worse, changes, round(cost + priced, 6))

    def measured(self, rows):
        """The outcome of a rota, and its slack."""
        lines = [(each, self.named(self.rota(rows, each["name"]), each)) for each in self.people]
        shifts = tuple(sorted(shift for _, line in lines for shift in line))
        totals = (sum(part(*each) for each in lines) for part in (self.line_cost, self.changes))
        return self.outcome(shifts, *totals), self.slack(shifts)

    def size(self):
        """How many rosters there are to list."""
        return math.prod(len(self.workdays(day)) for day in self.open_days) ** len(self.people)

    def lines_of(self, person):
        """Each legal line of one person, with its changes and its cost."""
        for days in product(*map(self.workdays, self.open_days)):
            line = self.named(sum(days, ()), person)
            cost = self.line_cost(person, line) if self.keeps_the_past(person, line) else math.inf
            if cost < math.inf:
                yield line, self.changes(person, line), cost

    @cached_property
    def rosters(self):
        """Each legal roster's outcome and shifts, from the best on."""
        best = {(): (0, 0)}
        for person in self.people:
            own, earlier, best = self.lines_of(person), best, {}
            for (line, changes, cost), (shifts, so_far) in product(own, earlier.items()):
                key, total = tuple(sorted(shifts + line)), (so_far[0] + changes, so_far[1] + cost)
                if total < best.get(key, (math.inf,)):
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
