"""Rosters for real teams: roles, training, the roster before, and even shares."""

import datetime

import pytest

import queuectl
from queuectl import InputError, Person
from tests.support import DATA

ROTAS = DATA / "rotas"
MONDAY = datetime.date(2027, 3, 1)
DAY_AND_NIGHT = [
    {"name": "day", "start": "07:00", "end": "19:00"},
    {"name": "night", "start": "19:00", "end": "07:00"},
]


def needs(days, **required):
    dates = [MONDAY + datetime.timedelta(n) for n in range(days)]
    return [{"date": d, "shift": k, "required": n} for d in dates for k, n in required.items()]


def in_role(role, required=1, **more):
    return {"date": MONDAY, "shift": "day", "role": role, "required": required, **more}


def test_four_equal_people_get_three_shifts_each():
    roster = queuectl.roster(*(ROTAS / f"{n}.csv" for n in ("twelve-days", "shifts", "same-wage")))
    assert [person["shifts"] for person in roster.people] == [3] * 4


@pytest.mark.parametrize("rules", [{}, {"max_hours": 48, "max_days_in_row": 3}])
def test_seven_equal_people_get_eight_days_and_four_nights(rules, patient_clock):
    people = [Person(f"P{n}", **rules) for n in range(7)]
    roster = queuectl.roster(needs(28, day=2, night=1), DAY_AND_NIGHT, people)
    assert roster.status == "optimal"
    assert {(each["shifts"], each["nights"]) for each in roster.people} == {(12, 4)}
    assert [each["night_share"] for each in roster.people] == pytest.approx([1 / 7] * 7)
    weekends = [each["weekends"] for each in roster.people]
    assert max(weekends) - min(weekends) <= 1


def test_hours_are_in_proportion_to_the_contracts():
    people = [Person(f"P{n}", max_hours=hours) for n, hours in enumerate((72, 48, 24))]
    roster = queuectl.roster(needs(14, day=1)[1:-1], DAY_AND_NIGHT, people)
    assert [each["shifts"] for each in roster.people] == [6, 4, 2]


def test_fairness_never_raises_the_cost():
    people = [Person("P1", wage=10), Person("P2", wage=11)]
    roster = queuectl.roster(needs(4, day=1), DAY_AND_NIGHT, people)
    assert [each["shifts"] for each in roster.people] == [4, 0]


def test_each_queue_is_a_role_with_its_own_target():
    tables = (ROTAS / f"{name}.csv" for name in ("two-queues", "short-shift", "two-roles"))
    roster = queuectl.roster(*tables, service_time="4m", service_level="80/20s")
    assert (roster.status, roster.cost) == ("optimal", 82)
    roles = {each["name"]: each["role"] for each in roster.assignments}
    assert roles == {"P1": "till", "P2": "phone", "P3": "phone"}
    levels = {row["role"]: row["service_level"] for row in roster.roles}
    assert min(levels.values()) >= 0.8
    assert roster.service_level == pytest.approx((6 * levels["till"] + 20 * levels["phone"]) / 26)
    assert roster.days[0]["service_level"] == pytest.approx(roster.service_level)


def test_several_queues_need_roles_or_a_pool():
    tables = [ROTAS / f"{name}.csv" for name in ("two-queues", "short-shift", "people")]
    with pytest.raises(InputError, match=r"nobody has a role.* --pool"):
        queuectl.roster(*tables, service_time="4m", service_level="80/20s")
    pooled = queuectl.roster(*tables, service_time="4m", service_level="80/20s", pool=True)
    assert (pooled.cost, "role" in pooled.assignments[0]) == (82, False)


def test_a_role_that_nobody_has_is_named_and_training_is_valued():
    people = [Person("P1", roles=["Nurse"]), Person("P2", roles="Nurse", unavailable="Mon")]
    people.append(Person("P3", roles=["Nurse"]))
    roster = queuectl.roster([in_role("Nurse"), in_role("Ward Sister")], DAY_AND_NIGHT, people)
    assert roster.status == "infeasible"
    assert roster.message.endswith("(Ward Sister); nobody has the role Ward Sister")
    assert roster.short[0]["message"] == "nobody has this role"
    [row] = roster.training
    assert (row["role"], row["holds"], row["name"] != "P2") == ("Ward Sister", True, True)
    assert "who can work as Ward Sister, would be enough" in roster.one_more_person


def test_training_is_priced_where_the_shortfall_is():
    people = [Person("P1", roles="till"), Person("P2", roles="phone"), Person("P3", roles="phone")]
    rows = [in_role("till", 2, under_cost=50, minimum=1), in_role("phone")]
    roster = queuectl.roster(rows, DAY_AND_NIGHT, people)
    assert (roster.status, roster.cost, roster.training[0]["saving"]) == ("optimal", 74, 38)


def test_a_role_may_be_soft():
    people = [Person("P1", roles="till"), Person("P2", roles="phone", unavailable="Mon")]
    rows = [in_role("phone"), in_role("till", 0)]
    roster = queuectl.roster(rows, DAY_AND_NIGHT, people, soft={"roles": 5})
    assert (roster.cost, [row["rule"] for row in roster.bent]) == (17, ["roles"])


def test_a_roster_that_is_short_above_its_minimum_is_kept_as_it_is():
    rows, people = [in_role("", 2, under_cost=5, minimum=1)], [Person("P1"), Person("P2")]
    before = queuectl.roster(rows, DAY_AND_NIGHT, people)
    assert (before.cost, queuectl.roster(rows, DAY_AND_NIGHT, people, keep=before).changes) == (
        17,
        0,
    )


def test_last_nights_shift_covers_the_first_morning():
    rows = [{"date": MONDAY, "time": f"{hour:02}:00", "required": 1} for hour in range(24)]
    after = [{"name": "P1", "date": "2027-02-28", "shift": "night"}]
    people = [Person("P1"), Person("P2", wage=2)]
    assert queuectl.roster(rows, DAY_AND_NIGHT, people).status == "infeasible"
    roster = queuectl.roster(rows, DAY_AND_NIGHT, people, after=after)
    shifts = [each["shift"] for each in roster.assignments]
    assert (roster.status, shifts) == ("optimal", ["night", "day"])


@pytest.mark.parametrize(
    ("table", "rows", "cause"),
    [
        ("people", "name,roles\nP1,Nurse\nP2,Nrse", "row 3: roles: 'Nrse' is not .* 'Nurse'"),
        ("people", "name,roles\nP1,Nurse\nP2,Trainee Nurse", "row 3: roles: 'Trainee' is not"),
        ("people", "name,roles\nP1,Nurses", "needs, row 1: role: nobody has 'Nurse'"),
        ("people", "name,same_shift\nP1,month", "row 2: same_shift: must be week"),
        ("people", "name,whole_weekends\nP1,often", "row 2: whole_weekends: must be yes or no"),
        ("people", "name,shifts\nP1,day=2/month", "row 2: shifts: 'month' is not among"),
        ("people", "name,min_shifts,max_shifts\nP1,3,2", "row 2: min_shifts: 3 is above"),
        ("shifts", "name,length,min_in_row,max_in_row\nday,8h,3,2", "row 2: min_in_row: 3 is"),
        ("needs", "date,shift,required,minimum\n2027-03-01,day,1,2", "row 2: minimum: 2 is above"),
        (
            "after",
            "name,date,shift\nP1,2027-02-28,day\nP1,2027-03-01,day",
            "row 3: date: .* not be",
        ),
        ("after", "name,date,shift,role\nP1,2027-02-28,day,Cook", "row 2: role: 'Cook' is not"),
        ("after", "name,date,shift\nP1,2027-02-28,dya", "row 2: shift: 'dya' is not among"),
    ],
    ids=lambda value: value[:30],
)
def test_a_fault_names_its_row(table, rows, cause, save):
    tables = {"needs": [in_role("Nurse")], "people": [Person("P1", roles="Nurse")]}
    with pytest.raises(InputError, match=cause):
        queuectl.roster(**{"shifts": DAY_AND_NIGHT, **tables, table: save(rows + "\n")})


@pytest.mark.parametrize(
    ("soft", "cause"),
    [
        ("max_hour=3", "'max_hour' is not among the rules; did you mean max_hours"),
        ("max_hours", "needs a price"),
        ("max_hours=-1", "soft"),
        (["max=1", "max=2"], "two prices"),
    ],
)
def test_a_soft_rule_must_be_known_and_priced(soft, cause):
    with pytest.raises(InputError, match=cause):
        queuectl.roster(needs(1, day=1), DAY_AND_NIGHT, [Person("P1")], soft=soft)


def test_a_title_is_not_taken_for_the_role_in_it():
    people = [{"name": f"P{n}", "position": "Assistant Manager", "wage": 1} for n in (1, 2)]
    people.append({"name": "P3", "position": "Manager", "wage": 9})
    assert queuectl.roster([in_role("Manager")], DAY_AND_NIGHT, people).cost == 108


def test_one_more_person_is_like_someone_who_can_work_on_the_short_day(patient_clock):
    people = [Person("P1", unavailable="Wed"), Person("P2", max_shifts=1)]
    rows = [*needs(2, day=1), {"date": "2027-03-03", "shift": "day", "required": 2}]
    roster = queuectl.roster(rows, DAY_AND_NIGHT, people)
    assert roster.one_more_person == "One more person with the contract of P2 would be enough."


def test_a_trainee_at_their_limit_hands_a_shift_to_a_colleague(patient_clock):
    people = [Person("P1", roles="till", max_shifts=1)]
    people.append(Person("P2", wage=2, roles="till", unavailable="Mon"))
    rows = [in_role("baker"), in_role("till") | {"date": "2027-03-02"}]
    [row] = queuectl.roster(rows, DAY_AND_NIGHT, people).training
    assert (row["name"], row["holds"]) == ("P1", True)
