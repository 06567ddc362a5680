"""Lists whose dates, names, headers or layout could be taken for something else."""

import datetime
import random
import re

import pytest

import queuectl
from queuectl import InputError, Person
from tests.support import DATA, ROOT

BASE = {name: DATA / "rotas" / f"{name}.csv" for name in ("needs", "shifts", "people")}
# The costs of the base roster: as it is, and without P1 on the first day, or on the first two.
WHOLE, ONE_DAY_OFF, TWO_DAYS_OFF = 504, 584, 664
DAY_AND_NIGHT = {
    "shifts": "name,start,end\nDay,07:00,15:00\nNight,13:00,21:00",
    "needs": "date,Day,Night\n2027-03-01..2027-03-03,1,1",
}


@pytest.fixture
def roster(save):
    def run(**tables):
        return queuectl.roster(**BASE | {k: save(v, f"{k}.csv") for k, v in tables.items()})

    return run


def people_with(header, cell):
    return f'name,wage,{header}\nP1,10,"{cell}"\nP2,11,\nP3,20,'


@pytest.mark.parametrize(
    "dates",
    [
        "1-2 March 2027",
        "March 1-2, 2027",
        "1 to 2 Mar",
        "1 Mar 2027 \u2013 2 Mar 2027",
        "26 Feb - 2 Mar 2027",
        "from 1 March to 2 March",
        "01/03/2027-02/03/2027",
        "2027-03-01, 2027-03-02",
        "2027-03-01|2027-03-02",
        "2027\u201303\u201301; 2027\u201303\u201302",
    ],
)
def test_two_days_as_people_write_them(dates, roster):
    assert roster(requests=f'name,dates\nP1,"{dates}"').cost == TWO_DAYS_OFF
    assert roster(people=people_with("unavailable", dates)).cost == TWO_DAYS_OFF


def test_leave_from_midnight_to_the_end_of_a_day(roster):
    leave = "name,start,end\nP1,2027-03-01 00:00,2027-03-02 23:59"
    assert roster(requests=leave).cost == TWO_DAYS_OFF


@pytest.mark.parametrize("dates", ["1-2/3", "1 & 2 March 2027", "12 and 13 March"])
def test_several_numbers_are_not_taken_for_another_date(dates, roster):
    with pytest.raises(InputError, match=r"row 2: date: .* is no date"):
        roster(requests=f"name,date\nP1,{dates}")


def test_leave_from_a_time_needs_an_end(roster):
    with pytest.raises(InputError, match=r"row 2: date: .* has a time to start, but none to end"):
        roster(requests="name,date\nP1,1 Mar 09:00")


@pytest.mark.parametrize(
    ("dates", "word"),
    [("until 2027-03-02", "until"), ("from 2 March", "from"), ("2027-03-01 (pm)", "pm")],
)
def test_a_word_that_changes_a_date_is_named(dates, word, roster):
    with pytest.raises(InputError, match=f"row 2: date: '{word}' in"):
        roster(requests=f"name,date\nP1,{dates}")
    with pytest.raises(InputError, match=f"row 2: available: '{word}' in"):
        roster(people=people_with("available", dates))


def test_mar_is_a_tuesday_only_beside_other_weekdays(roster):
    assert roster(people=people_with("available", "Mar 7-21; Mie 7-21")).cost == ONE_DAY_OFF
    with pytest.raises(InputError, match="may be days of March or hours of a Tuesday"):
        roster(people=people_with("unavailable", "Mar 1-2"))


def test_a_forecasts_date_may_still_follow_a_tuesday_in_spanish(save):
    rows = queuectl.read_table(
        save("date,time,calls\nmar 2/3/2027,09:00,5\nmar 2/3/2027,10:00,5"), service_time="4m"
    )
    assert rows["date"] == ["2027-03-02"] * 2


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Max hours (month)", "8"),
        ("Max shifts (month)", "1"),
        ("Shifts (excluded)", "early"),
    ],
)
def test_a_header_for_another_period_or_the_opposite_is_not_read_or_offered(header, cell, roster):
    with pytest.raises(InputError, match=re.escape(f"column '{header}'")) as caught:
        roster(people=people_with(header, cell))
    assert not re.search("mean (max_|shifts)", str(caught.value))


@pytest.mark.parametrize("header", ["Max hours (day)", "max_hours_day", "Max hours per day"])
def test_a_limit_for_a_day_is_not_one_for_a_week(header, roster):
    assert roster(people=people_with(header, "8")).cost == WHOLE


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Max hours (weekly)", "8"),
        ("Max hours (h)", "8"),
        ("Max shifts (week)", "1"),
        ("Available (empty: no limit)", "Wed"),
    ],
)
def test_brackets_that_agree_with_their_field_are_read(header, cell, roster):
    assert roster(people=people_with(header, cell)).cost == TWO_DAYS_OFF


@pytest.mark.parametrize("field", ["max_hours", "roles", "unavailable"])
@pytest.mark.parametrize("error", ["#N/A", "#REF!", "#DIV/0!", "#NAME?", "#¡VALOR!", "Err:502"])
def test_a_formula_that_failed_is_named(field, error, roster):
    with pytest.raises(InputError, match=f"row 2: {field}: is the spreadsheet's error"):
        roster(people=people_with(field, error))


def test_leave_stands_by_its_status(roster):
    rows = "P1,2027-03-01,Approved\nP1,2027-03-02,Pending\nP2,2027-03-01,Rejected"
    found = roster(requests=f"name,date,status\n{rows}")
    assert found.cost == TWO_DAYS_OFF
    assert any(note.endswith("left out as refused: row 4") for note in found.notes)
    assert any(note.endswith("still pending: row 3") for note in found.notes)
    assert roster(requests="name,date,approved\nP1,2027-03-01,no").cost == WHOLE
    with pytest.raises(InputError, match="row 2: status: must be approved, pending or rejected"):
        roster(requests="name,date,status\nP1,2027-03-01,escalated")


@pytest.mark.parametrize(
    ("table", "header", "cell"),
    [
        ("requests", "verdict", "Declined"),
        ("requests", "kind", "Desired"),
        ("requests", "duration", "Half day"),
        ("requests", "priority", "low"),
        ("availability", "reason", "Annual leave"),
        ("given", "verdict", "cancelled"),
    ],
)
def test_a_column_that_qualifies_its_row_is_not_dropped(table, header, cell, roster):
    with pytest.raises(InputError, match=f"column '{header}' .* could change the answer"):
        roster(**{table: f"name,date,shift,{header}\nP1,2027-03-01,early,{cell}"})


def test_a_reason_for_leave_stays_a_note(roster):
    leave = "name,date,reason,topic\nP1,2027-03-01,half term,wants to see a match abroad"
    assert roster(requests=leave).cost == ONE_DAY_OFF


def test_an_event_of_one_queue_is_not_given_to_all(save):
    events = save("date,name,queue,factor\n2027-03-01,Sale,North,2")
    with pytest.raises(InputError, match=r"column 'queue' .* could change the answer"):
        queuectl.forecast(ROOT / "queuectl/examples/history.csv", events=events)


@pytest.mark.parametrize(
    "rows",
    [
        "name,date,unavailable\nP1,2027-03-01,yes",
        "name,date,availability_type\nP1,2027-03-01,UNAVAILABLE",
        "name,avail_mon,Tue available,can_work_wed\nP1,0,1,1",
        "name,Mon,Tue,Wed\nP1,Unavailable,Available,Available",
        "name,2027-03-01,2027-03-02\nP1,no,yes\nname,2027-03-03,2027-03-04\nP1,yes,no",
    ],
)
def test_a_day_on_which_one_cannot_work(rows, roster):
    assert roster(availability=rows).cost == ONE_DAY_OFF


@pytest.mark.parametrize("seed", range(12))
def test_nobody_is_lost_whose_row_has_the_words_of_a_header(seed, save):
    chance = random.Random(seed)
    words = ["Nurse", "Doctor", "Agent", "Staff", "Worker"]
    names = [f"{chance.choice(words)} {number}" for number in range(1, 5)]
    header = chance.choice(["name,role", "Nurse,Position", "Staff,Job"])
    rows = [f"{name},{chance.choice(words)}" for name in names]
    assert queuectl.read_table(save("\n".join([header, *rows])), kind="people")["name"] == names


def test_a_list_with_no_header_does_not_lose_its_first_person(roster):
    with pytest.raises(InputError, match="name: is missing"):
        roster(people="Nurse 1\nNurse 2\nNurse 3")


@pytest.mark.parametrize(
    "rota",
    [
        "name,Mon 1,Tue 2,Wed 3\nP1,Day,Day,Day off\nP2,Night,Study day,Day\nP3,,Night,Night",
        "date,P1,P2,P3\n2027-03-01,Day,Night,\n2027-03-02,Day,,Night\n2027-03-03,,Day,Night",
        "Week 1,Mon 1,Tue 2\nP1,Day,Day\nP2,Night,\nP3,Sick 07:00-15:00,Night\n\n"
        "Week 2,Wed 3,Thu 4\nP1,,\nP2,Day,\nP3,Night,",
    ],
)
def test_a_rota_in_each_layout(rota, roster):
    found = roster(**DAY_AND_NIGHT, given=rota)
    assert (found.status, found.cost) == ("feasible", 656)


@pytest.mark.parametrize("cell", ["early (training)", "early - left sick"])
def test_a_shift_beside_a_word_for_leave_is_named(cell, roster):
    with pytest.raises(InputError, match=r"column 'Mon 1': shift: .* both a shift and a word"):
        roster(given=f"name,Mon 1,Tue 2\nP1,{cell},early")


@pytest.mark.parametrize("name", ["A. Smith", "Smith, A"])
def test_another_spelling_of_a_name_is_not_taken_for_someone_who_left(name, roster):
    with pytest.raises(InputError, match=r"row 2: name: .* did you mean 'A Smith'"):
        roster(people="name\nA Smith\nP2", after=f'name,date,shift\n"{name}",2027-02-28,late')


@pytest.mark.parametrize(
    ("people", "leave"),
    [
        ("employee_id,wage\nE1,10\nE2,11\nE3,20", "employee_id,date\nE1,"),
        ("id,name,wage\n1,P1,10\n2,P2,11\n3,P3,20", "id,Staff No,date\n2,1,"),
        ("staff_id,name,wage\nE1,P1,10\nE2,P2,11\nE3,P3,20", "staff_id,name,date\nE1,P1,"),
        ("First name,Last name,wage\nA,X,10\nB,Y,11\nA,Z,20", "Surname,Forename,date\nX,A,"),
    ],
)
def test_people_by_an_id_or_by_two_names(people, leave, roster):
    assert roster(people=people, requests=f"{leave}2027-03-01").cost == ONE_DAY_OFF


def test_shifts_by_an_id_only_where_a_list_uses_it(roster):
    shifts = "id,name,start,end\n1,early,07:00,15:00\n2,late,13:00,21:00"
    found = roster(shifts=shifts, needs="date,shift_id,required\n2027-03-01,2,1")
    assert [each["shift"] for each in found.assignments] == ["late"]
    with pytest.raises(InputError, match="shifts: '2' is not among the shifts"):
        roster(shifts=shifts, people=people_with("shifts", "2"))


def test_a_wage_in_the_place_of_a_persons_row_is_refused():
    with pytest.raises(TypeError, match="wage=20"):
        Person("P1", 20)


def test_a_date_with_no_year_may_be_in_the_next_one(roster):
    needs = "date,shift,required\n2026-12-31..2027-01-01,early,1"
    found = roster(needs=needs, requests="name,date\nP1,1 Jan")
    days = {datetime.date.fromisoformat(a["date"]).day: a["name"] for a in found.assignments}
    assert days == {31: "P1", 1: "P2"}


def test_read_shows_columns_of_marks_as_roles_with_no_needs_at_hand(save):
    rows = queuectl.read_table(save("name,Till,Phone\nP1,x,\nP2,x,x"), kind="people")
    assert rows["roles"] == ["Till", "Till; Phone"]
    assert any("roles only where the needs name them" in note for note in rows.notes)


@pytest.mark.parametrize("first", ["role,shift", "note,shift"])
def test_counts_beside_an_empty_cell_are_no_row_of_dates(first, save):
    needs = save(f"{first},Mon,Tue,Wed,Thu,Fri\n,late,1,1,1,1,1\n,early,1,2,3,4,5")
    assert queuectl.read_table(needs, kind="needs")["required"] == [1, 1, 1, 1, 1, 1, 2, 3, 4, 5]


def test_a_lone_mark_is_no_row_of_dates(save):
    rows = queuectl.read_table(save("name,Mon,Tue\nP1,1,1\nNurse,1,"), kind="availability")
    assert set(rows["name"]) == {"P1", "Nurse"}


def test_blocks_under_bare_days_of_the_month(roster):
    rota = "name,19,20,21,22,23\nP1,early,,,,\nname,24,25,26,27,28\nP1,,,,,late\nP2,,,,,late"
    assert roster(after=rota).cost == 576
