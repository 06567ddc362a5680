"""Hypothesis strategies for whole sites, with any mix of the columns and flags."""

import datetime
from itertools import product

from hypothesis import strategies as st

from tests.sites.reference import WEEKDAYS, Site

MOST_ROSTERS = {"shift": 3_000, "time": 3_000, "calls": 500}  # a queue is slow to measure plainly
ROLES = ["till", "phone"]
# A Monday, a Thursday, and the days before the clocks go forward and back.
FIRST_DATES = [
    datetime.date.fromisoformat(text)
    for text in ("2027-03-01", "2027-03-04", "2027-03-27", "2027-03-28", "2027-10-30", "2027-10-29")
]
TIMES = {
    "early": [
        {"start": "06:00", "end": "12:00"},
        {"start": "06:00", "end": "14:00", "break": "10:00-12:00"},
        {"start": "06:00..08:00", "length": "6h", "every": "2h"},
        {"start": "08:00", "end": "20:00"},
        {"start": "06:00-10:00 + 14:00-18:00"},
        {"start": "06:00", "end": "14:00", "paid_break": "2h after 2h..4h", "every": "2h"},
    ],
    "late": [
        {"start": "14:00", "end": "22:00"},
        {"start": "12:00", "end": "22:00"},
        {"start": "12:00", "length": "8h..10h", "every": "2h"},
        {"start": "14:00", "end": "22:00", "break": "2h after 2h..4h", "every": "2h"},
    ],
    "night": [{"start": "22:00", "end": "06:00"}, {"start": "20:00", "end": "08:00"}],
}
PEOPLE = {
    "min_hours": [6, 12, 20],
    "max_hours": [8, 14, 20.5],
    "min_total_hours": [6, 14],
    "max_total_hours": [8, 16],
    "min_shifts": [1, 2],
    "max_shifts": [0, 1, 2],
    "max_shifts_per_week": [1, 2],
    "max_shifts_per_day": [2],
    "max_hours_per_day": [7, 14],
    "overtime_after": [6, 13],
    "min_days_in_row": [2, 3],
    "max_days_in_row": [1, 2, 3],
    "min_days_off_in_row": [2, 3],
    "max_days_off_in_row": [1, 2, 5],
    "max_weekends": [0, 1],
    "whole_weekends": ["yes"],
    "same_shift": ["week"],
    "shifts": ["{0}", "{0}=1 {1}", "{0}=1/week {1}=2/week"],
    "not_shifts": ["{0}", "{1}"],
    "available": ["Mon-Fri 06:00-14:00; Sat", "Sun-Wed", "Fri-Mon 12:00-23:00"],
    "unavailable": ["Sat; Mon", "Thu-Sun 11:00-13:00", "Mon-Fri 05:00-06:00; Sun 21:00-23:00"],
}
SHIFTS = {
    "max": [1, 2],
    "min_in_row": [2],
    "max_in_row": [1, 2],
    "not_next": ["{0}", "{1}"],
    "days": ["Mon-Fri", "Fri-Mon"],
    "min_rest": ["2h", "20h", "48h"],
}
TARGETS = [
    {"service_level": "60/1h"},
    {"service_level": "80/2h", "per": "day"},
    {"service_level": "70/1h", "per": "4h", "floor": "10%"},
    {"service_level": "80/16h"},
    {"service_level": "60/30h", "per": "day"},
    {"max_wait": "90m"},
    {"max_wait": "2h", "per": "day"},
    {"max_abandonment": "30%", "patience": "2h"},
    {"max_abandonment": "40%", "patience": "30m", "per": "day"},
    {"max_blocking": "20%", "capacity": 3, "service_level": "40/2h"},
    {"max_occupancy": "70%", "service_level": "50/4h"},
]
ROOM = {
    "surge": ["30%"],
    "shrinkage": ["50%"],
    "patience": ["3h"],
    "switch_time": ["20m"],
    "standby": [0, 1],
    "back_room_hours": [3, 8],
    "back_room_min": [0.25],
}


def sometimes(draw, one_in=3):
    return draw(st.sampled_from([False] * (one_in - 1) + [True]))


def some_of(draw, choices, most):
    names = draw(st.lists(st.sampled_from(list(choices)), max_size=most, unique=True))
    return {name: draw(st.sampled_from(choices[name])) for name in names}


def naming(cells, kinds):
    """The cells with the names of the first and the last shift in them."""
    if len(kinds) == 1:
        cells = {k: v.split()[0] if k == "shifts" else v for k, v in cells.items()}
    return {k: v.format(kinds[0], kinds[-1]) if isinstance(v, str) else v for k, v in cells.items()}


def draw_shifts(draw, kinds, dates):
    shifts = []
    for name in kinds:
        row = {"name": name} | draw(st.sampled_from(TIMES[name]))
        row |= naming(some_of(draw, SHIFTS, 1), kinds)
        if shifts and "days" not in row and sometimes(draw, 8):
            row["date"] = draw(st.sampled_from(dates))
        shifts.append(row)
    # The first is always on offer.
    shifts[0].pop("days", None)
    if price := draw(st.sampled_from([None, None, "cost", "hourly_cost"])):
        shifts = [row | {price: draw(st.integers(1, 9))} for row in shifts]
    return shifts


def draw_people(draw, count, kinds, roles):
    """They share a few columns, and often their cells too, so that some look alike."""
    columns, people = naming(some_of(draw, PEOPLE, 3), kinds), []
    has_wages = sometimes(draw, 2)
    for number in range(count):
        own = {name: PEOPLE[name] for name in columns}
        cells = naming(some_of(draw, own, 3), kinds) if own and sometimes(draw) else dict(columns)
        for least in [name for name in cells if name.startswith("min_")]:
            if (most := least.replace("min", "max")) in cells:
                cells[most] += cells[least]
        cells |= {"wage": draw(st.integers(1, 3))} if has_wages else {}
        cells |= {"overtime_rate": 1.5} if "overtime_after" in cells else {}
        if number and sometimes(draw, 6):
            cells["not_with"] = f"P{draw(st.integers(0, number - 1))}"
        if roles and number == 0:
            cells["roles"] = " ".join(roles)
        elif roles and (held := draw(st.sampled_from(["", *roles, " ".join(roles)]))):
            cells["roles"] = held
        people.append({"name": f"P{number}"} | cells)
    return people


def draw_requirement(draw, most, one_in):
    if not sometimes(draw, one_in):
        return {"required": 0} | ({"over_cost": 2} if sometimes(draw, 8) else {})
    row = {"required": draw(st.integers(1, most))}
    row |= some_of(draw, {"under_cost": [7, 30], "over_cost": [2]}, 2)
    return row | ({"minimum": 1} if "under_cost" in row and sometimes(draw) else {})


def draw_needs(draw, form, dates, kinds, roles, most):
    times = range(0, 24, 2) if "night" in kinds else range(6, 22, 2)
    if form == "calls":
        return [
            {"date": date, "time": f"{hour:02}:00", "arrivals": calls}
            | ({"queue": role} if role else {})
            for date, role in product(dates, roles or [None])
            for busy in [draw(st.sets(st.sampled_from(times), min_size=1, max_size=3))]
            for hour in times
            for calls in [draw(st.sampled_from([0.5, 2])) if hour in busy else 0]
        ]
    whens = [{"time": f"{hour:02}:00"} for hour in times]
    whens, one_in = (whens, 6) if form == "time" else ([{"shift": kind} for kind in kinds], 2)
    groups = [{"role": role} for role in roles] + ([{}] if not roles or sometimes(draw) else [])
    groups += [{"anyone_with": roles[0]}] if roles and sometimes(draw) else []
    back_room = {date: {} for date in dates}
    if form == "time" and len(groups) == 1 and sometimes(draw, 4):
        back_room = {date: some_of(draw, {"back_room_hours": [0, 4]}, 1) for date in dates}
    return [
        {"date": date} | when | group | draw_requirement(draw, most, one_in) | back_room[date]
        for date, group, when in product(dates, groups, whens)
    ]


def by_weekday(draw, given, dates):
    """The same needs as a week's pattern, which one date may overrule or close."""
    rows, special = [], draw(st.sampled_from([None, *dates[1:]]))
    for row in given["needs"]:
        usual = {name: cell for name, cell in row.items() if name != "date"}
        rows.append(usual | {"weekday": WEEKDAYS[row["date"].weekday()]})
    own = [row for row in given["needs"] if row["date"] == special]
    rows += [row | {"required": draw(st.integers(0, 1)), "minimum": 0} for row in own]
    end = draw(st.sampled_from([{"weeks": 1}, {"to_date": dates[-1]}]))
    return {"needs": rows, "from_date": dates[0]} | end


def clock(hours):
    return f"{int(hours) % 24:02}:00"


def rota_row(site, shift):
    row = {"date": site.date(shift.day), "shift": shift.kind}
    row |= {"start": clock(shift.start), "end": clock(shift.end)}
    row["break"] = " ".join(f"{clock(a)}-{clock(b)}" for a, b in shift.breaks)
    return row | ({"role": shift.role} if site.roles else {})


def draw_rota(draw, given, days, *, is_past=False):
    """Any shifts, whether or not they keep the rules."""
    site, rows = Site(given), []
    for person, day in product(given["people"], days):
        roles = [r for r in person.get("roles", "").split() if r in site.roles] or [""]
        every = [each for kind in given["shifts"] for each in site.shifts_of(kind, day)]
        offered = (
            every if is_past else [each for each in site.offered(day) if each.role == roles[0]]
        )
        row = {"name": person["name"], "date": site.date(day)}
        if shift := draw(st.sampled_from([None, *offered])):
            rows.append(row | rota_row(site, shift._replace(role=draw(st.sampled_from(roles)))))
        else:
            rows.append(row | {"shift": "off", "start": None, "end": None})
    return rows


def draw_sick_call(draw, given):
    """A legal roster is under way, when someone is to be away on a later day."""
    site = Site(given)
    lines = [[line for line, _, _ in site.lines_of(person)] for person in site.people]
    if not all(lines) or site.apart or any("max" in kind for kind in given["shifts"]):
        return {}
    rows = [
        {"name": person["name"]} | rota_row(site, shift)
        for person, own in zip(site.people, lines, strict=True)
        for shift in draw(st.sampled_from(own))
    ]
    today = draw(st.sampled_from(site.open_days))
    as_of = datetime.datetime.combine(site.date(today), datetime.time(draw(st.integers(0, 23))))
    requests = given.get("requests", [])
    if day := draw(st.sampled_from([0, *range(today + 2, len(site.dates))])):
        requests = [*requests, {"name": "P0", "date": site.date(day), "request": "leave"}]
    called = {"keep": rows, "as_of": as_of} | ({"requests": requests} if requests else {})
    return called if rows else {}


def draw_requests(draw, given, dates):
    rows, names = [], [person["name"] for person in given["people"]]
    for name in draw(st.lists(st.sampled_from(names), min_size=1, max_size=2, unique=True)):
        row = {"name": name, "date": draw(st.sampled_from(dates))}
        row["request"] = draw(st.sampled_from(["off", "work", "leave", "leave"]))
        columns = {"shift": [kind["name"] for kind in given["shifts"]], "weight": [5, 40]}
        columns |= {"last_date": dates[-1:], "status": ["approved", "rejected"]}
        if row["request"] != "work" and sometimes(draw, 4):
            row |= {"start_time": draw(st.sampled_from(["04:00", "12:00"])), "end_time": "14:00"}
            del columns["last_date"]
        rows.append(row | some_of(draw, columns, 3))
    return rows


def draw_flags(draw, given, form):
    flags = {"min_rest": ["8h", "10h", "17h", "30h"], "max_days_in_row": [1, 2]}
    flags |= {"week_start": ["sun", "sat"], "leave_hours": [4, 8]}
    flags |= {"back_room_hours": [2, 8]} if form == "time" else {}
    drawn = some_of(draw, flags, 2) | ({"time_zone": "Europe/London"} if sometimes(draw, 2) else {})
    used = {name for table in ("people", "shifts") for row in given[table] for name in row}
    used -= {"days", "overtime_after"}
    rules = sorted(used & {*PEOPLE, *SHIFTS, "roles", "not_with"} | {"min_rest"})
    return drawn | {"soft": some_of(draw, dict.fromkeys(rules, (1, 4, 25)), 3)}


def draw_targets(draw):
    targets = {"service_time": draw(st.sampled_from(["40m", "1h"]))} | some_of(draw, ROOM, 2)
    return targets | draw(st.sampled_from(TARGETS))


@st.composite
def sites(draw, forms=("shift", "time"), people=None):
    """The keywords of `roster`. With no number of `people`, all its rosters can be listed."""
    form, first = draw(st.sampled_from(forms)), draw(st.sampled_from(FIRST_DATES))
    kinds = sorted(draw(st.sets(st.sampled_from(list(TIMES)), min_size=1)))
    days = range(7) if people else sorted({0, *draw(st.sets(st.integers(1, 4), max_size=3))})
    days = days[:3] if form == "calls" else days
    dates = [first + datetime.timedelta(day) for day in days]
    roles = draw(st.sampled_from([[], [], ROLES] if form == "calls" else [[], ROLES[:1], ROLES]))
    count = people or draw(st.integers(1, 3))
    given = {"shifts": draw_shifts(draw, kinds, dates), "needs": [{"date": d} for d in dates]}
    given["people"] = draw_people(draw, count, kinds, roles)
    if form == "calls":
        given |= draw_targets(draw)
        if roles and sometimes(draw):
            given |= {"pool": True, "people": draw_people(draw, count, kinds, [])}
        elif roles and "service_level" in given and sometimes(draw):
            given["service_level"] = [given["service_level"], f"{roles[0]}=50/3h"]
    given["needs"] = draw_needs(draw, form, dates, kinds, roles, max(count // 6, min(count, 2)))
    while not people and Site(given).size() > MOST_ROSTERS[form]:
        if len(dates) > len(given["people"]):
            dates.pop()
            given["needs"] = [row for row in given["needs"] if row["date"] in dates]
        else:
            given["people"].pop()
    if form != "calls" and sometimes(draw, 5):
        given |= by_weekday(draw, given, dates)
    given |= draw_flags(draw, given, form)
    if not people and Site(given).size() > MOST_ROSTERS[form]:
        given["soft"].pop("max_shifts_per_day", None)
    if sometimes(draw):
        given["requests"] = draw_requests(draw, given, dates)
    if sometimes(draw, 8):
        hours = {"start": "06:00", "end": "20:00"}
        given["availability"] = [{"name": "P0", "date": "Thu-Mon"} | hours]
    if sometimes(draw):
        past = range(-draw(st.sampled_from([1, 2, 5])), 0)
        given["after"] = draw_rota(draw, given, past, is_past=True)
    if not people and form != "calls" and sometimes(draw, 6):
        given |= draw_sick_call(draw, given)
    elif not people and (rota := draw(st.sampled_from([None, None, "keep", "given"]))):
        rows = draw_rota(draw, given, range(len(Site(given).dates)))
        given |= {rota: rows} if any(row["start"] for row in rows) else {}
    return given


@st.composite
def shared_sites(draw):
    """The same, with queues that share their people."""
    given = draw(sites(forms=["calls"]).filter(lambda site: Site(site).roles))
    given["soft"].pop("roles", None)
    for person in given["people"]:
        if " " in person.get("roles", ""):
            person["roles"] = draw(st.sampled_from(["till phone", "till > phone", "phone"]))
    given["people"][0]["roles"] += " till" * (given["people"][0]["roles"] == "phone")
    how = some_of(draw, {"routing": ["fewest-skills"], "seed": [1]}, 2)
    return {name: each for name, each in given.items() if name != "standby"} | how | {"share": True}


@st.composite
def days(draw):
    """The same for one day of `plan`, which has no people."""
    kinds, dates = ["early", "late"], FIRST_DATES[:1]
    shifts = [
        {name: cell for name, cell in row.items() if name not in (*SHIFTS, "date")}
        | {"max": draw(st.integers(2, 3))}
        for row in draw_shifts(draw, kinds, dates)
    ]
    if sometimes(draw, 4):
        rows = draw_needs(draw, "time", dates, kinds, [], 2)
        kept = {"date", "time", "required", "back_room_hours"}
        needs = [{name: cell for name, cell in row.items() if name in kept} for row in rows]
        return {"shifts": shifts, "needs": needs} | some_of(draw, {"back_room_hours": [4, 12]}, 1)
    needs = draw_needs(draw, "calls", dates, kinds, [], 0)
    return {"shifts": shifts, "needs": needs} | draw_targets(draw)
