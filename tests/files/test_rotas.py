"""Staff lists, leave and rotas as people keep them."""

import csv
import datetime
import io
import json
import random
import re

import openpyxl
import pytest

import queuectl
from queuectl import InputError
from tests.support import DATA

ROTAS = DATA / "rotas"
ANSWERS = list(csv.DictReader((ROTAS / "answers.csv").read_text().splitlines()))
BASE = {name: ROTAS / f"{name}.csv" for name in ("needs", "shifts", "people")}
DATES = ["2027-03-01", "2027-03-02", "2027-03-03"]
# A team in which every column bears on the cost.
TEAM = {
    "needs": """date,shift,role,required,minimum,under_cost,over_cost
2027-03-05,early,till,2,1,30,1\n2027-03-05,late,phone,1,0,200,1\n2027-03-06,early,phone,1,1,90,1
2027-03-06,late,till,1,0,95,1\n2027-03-07,early,till,1,0,170,1\n2027-03-08,late,phone,1,1,40,1""",
    "shifts": """name,start,end,break,max,days,not_next,max_in_row
early,07:00,15:00,30m after 3h..4h,2,Mon-Sun,,1\nlate,13:00,21:00,,1,Fri-Mon,early,2""",
    "people": """name,wage,roles,max_hours,shifts,not_shifts,available,unavailable,same_shift
Pé,10.5,till phone,16,early=1/week late,,Fri-Mon,Sat,week\nP2,11,till,24,,late,Fri-Sun 07:00-21:00,,
P3,20,phone till,40,,,,2027-03-07,week""",
    "requests": """name,date,shift,request,weight
Pé,2027-03-05,late,off,15\nP3,2027-03-06,early,work,\nP2,2027-03-07,,off,7""",
}


def cost_of(save, **changed):
    return queuectl.roster(**{k: save(v, f"{k}.csv") for k, v in (TEAM | changed).items()}).cost


@pytest.mark.parametrize("answer", ANSWERS, ids=lambda answer: answer["what"][:40])
def test_each_example_has_its_right_value(answer, cli, monkeypatch):
    monkeypatch.chdir(ROTAS)
    if answer["value"] == "error":
        assert "row 2: max_hours" in cli(answer["command"], status=2)[1]
        return
    found = json.loads(cli(answer["command"], "--format json")[0])
    first = found[0] if isinstance(found, list) else found
    assert first[answer["field"]] == float(answer["value"].split()[0])


@pytest.mark.parametrize("table", TEAM)
def test_a_column_that_is_renamed_gives_the_same_cost_or_is_named(table, save):
    chance, right = random.Random(table), cost_of(save)
    header, rows = TEAM[table].split("\n", 1)
    for column in header.split(","):
        word = "".join(chance.choices("bcfgkvwz", k=7))
        renamed = ",".join(word if each == column else each for each in header.split(","))
        try:
            assert cost_of(save, **{table: f"{renamed}\n{rows}"}) == right, column
        except InputError as error:
            assert word in str(error), column


def test_one_error_names_the_unknown_columns_of_every_file(save):
    changed = {
        "needs": TEAM["needs"].replace("role", "post").replace("over_cost", "extra"),
        "people": TEAM["people"].replace("max_hours", "contract").replace("not_shifts", "nope"),
        "requests": TEAM["requests"].replace("shift", "code"),
    }
    with pytest.raises(InputError) as caught:
        cost_of(save, **changed)
    named = re.findall(r"column '(\w+)' \(", str(caught.value))
    assert named == ["post", "extra", "contract", "nope", "code"]
    assert "--request-column FIELD='code'" in str(caught.value)


def test_free_text_stays_a_note(save):
    people = "id,name,wage,notes,hobby\n1,P1,10,covers for P2,chess\n2,P2,11,prefers early,"
    people += "\n3,P3,20,,golf"
    shifts = "id,name,start,end,description\n1,early,07:00,15:00,Early\n2,late,13:00,21:00,Late"
    roster = queuectl.roster(BASE["needs"], save(shifts, "s.csv"), save(people))
    assert roster.cost == 504
    assert any(note.endswith("not used: 'notes', 'hobby'") for note in roster.notes)


@pytest.mark.parametrize(
    ("encoding", "separator", "spell"),
    [
        ("utf-16", "\t", "{:%d/%m/%Y}"),
        ("cp1252", ";", "{:%d.%m.%Y}"),
        ("utf-8-sig", "|", "{:%a %d %b %Y}"),
        ("utf-8", ";", "{:%m/%d/%y}"),
    ],
)
def test_other_ways_of_saving_give_the_same_cost(encoding, separator, spell, save):
    def saved(text):
        text = re.sub(
            r"\d+-\d\d-\d\d", lambda m: spell.format(datetime.date.fromisoformat(m[0])), text
        )
        return text.upper().replace(",", separator).replace("\n", "\r\n").encode(encoding)

    assert cost_of(save, **{name: saved(text) for name, text in TEAM.items()}) == cost_of(save)


@pytest.mark.parametrize(
    "rows",
    [
        "name,Mon,Tue,Wed\nP1,no,yes,yes\nP2,Available,Annual leave,OK\nP3,✓,✓,✗",
        "name,Mon,Tue,Wed\nP1,,x,x\nP2,x,,x\nP3,x,x,",
        "name,Mon,Tue,Wed\nP1,x,✓,✓\nP2,✓,x,✓\nP3,✓,✓,x",
        "Staff,2027-03-01,2027-03-02,2027-03-03\nP1,off,,\nP2,,sick,\nP3,,,holiday",
        ",Mon 1,Tue 2,Wed 3\nP1,-,7am-9pm,early late\nP2,07:00-21:00,-,all\nP3,any,any,-",
        "name,day\nP1,Tue-Wed\nP2,Mon Wed\nP3,2027-03-01..2027-03-02",
        "name,date,available\nP1,01/03/2027,no\nP2,02/03/2027,FALSE\nP3,03/03/2027,0",
        "name,day,hours\nP1,Tue-Wed,6-22\nP2,Mon Wed,07:00-15:00 15:00-21:00\nP3,Mon-Tue,",
    ],
)
def test_availability_in_each_form(rows, save):
    assert queuectl.roster(**BASE, availability=save(rows)).cost == 656


def test_availability_binds_with_a_persons_own_row_and_may_name_shifts(save):
    people = save("name,wage,available\nP1,10,Mon-Tue\nP2,11,\nP3,20,", "people.csv")
    rows = save("name,Mon,Tue,Wed\nP1,late,no,yes")
    roster = queuectl.roster(BASE["needs"], BASE["shifts"], people, availability=rows)
    own = [(each["date"], each["shift"]) for each in roster.assignments if each["name"] == "P1"]
    assert own == [(DATES[0], "late")]


@pytest.mark.parametrize(
    "rows",
    [
        "name,wage,Till,Phone\nP1,10,x,\nP2,11,x,x\nP3,20,,x",
        "name,wage,can_till,can_phone\nP1,10,1,0\nP2,11,1,1\nP3,20,0,1",
        'name,wage,skills\nP1,10,Till\nP2,11,"till, phone"\nP3,20,PHONE',
    ],
)
def test_roles_in_each_form(rows, save):
    tables = ROTAS / "two-queues.csv", ROTAS / "short-shift.csv", save(rows)
    assert queuectl.roster(*tables, service_time="4m", service_level="80/20s").cost == 82


@pytest.mark.parametrize(
    "rows",
    [
        "day,shift,required\nMon-Wed,early,1\nMon-Wed,late,1",
        "shift,Mon,Tue,Wed\nearly,1,1,1\nlate,1,1,1",
        "weekday,start,end,required\n"
        + "\n".join(f"{d},07:00,21:00,1" for d in ("Mon", "Tue", "Wed")),
    ],
)
def test_needs_by_weekday(rows, save):
    tables = save(rows), BASE["shifts"], BASE["people"]
    assert queuectl.roster(*tables, from_date="2027-03-01", weeks=2).cost == 2 * 504
    with pytest.raises(InputError, match="give the first date with --from"):
        queuectl.roster(*tables)


def test_a_years_leave_is_cut_to_the_roster(save):
    leave = save(
        "Employee,Leave type,From,To\nP1,Sick leave,26/02/2027,01/03/2027\n"
        "P2,PTO,01/08/2027,14/08/2027"
    )
    roster = queuectl.roster(**BASE, requests=leave)
    assert (roster.cost, roster.notes[-1].endswith("outside the roster: row 3")) == (584, True)


@pytest.mark.parametrize(
    "rows",
    [
        "March rota\n,Mon,Tue,Wed\nName,1 Mar,2 Mar,3 Mar\n"
        "P1,early,early,AL\nP2,late,,Early\nP3,,late,late",
        "name,1/3/2027,2/3/2027,3/3/2027,Total\n"
        "P1,7-3,7am-3pm,,16\nP2,1-9,x,07:00-15:00,16\nP3,,late,late,16",
        "name,46447,46448,46449\nP1,early,early,\nP2,late,,early\nP3,,late,late",
        "name,Mon,Tue,Wed\n"
        "P1,07:00-15:00,07:00-15:00,off\nP2,13:00-21:00,off,07:00-15:00\nP3,off,late,late",
    ],
)
def test_a_rota_as_a_grid(rows, save):
    assert queuectl.roster(**BASE, keep=save(rows)).changes == 0
    given = queuectl.roster(**BASE, given=save(rows))
    assert (given.status, given.cost, given.cost_lower_bound) == ("feasible", 656, None)


def test_a_grid_of_last_month_is_placed_before_the_roster(save):
    grid = save("name,Sat 27,Sun 28\nP1,,late\nP2,early,late")
    assert queuectl.roster(**BASE, after=grid).cost == 576


def test_a_given_rota_has_its_cost_and_each_broken_rule(save, cli):
    people = save("name,wage,max_hours\nP1,10,16\nP2,11,", "people.csv")
    rota = save("name,Mon 1,Tue 2,Wed 3\nP1,late,early,07:00-12:00\nP2,early,late,late")
    tables = BASE["needs"], "--shifts", BASE["shifts"], "--people", people, "--given", rota
    found = json.loads(cli("roster", *tables, "--format json")[0])
    assert (found["status"], found["cost"], len(found["short"])) == ("infeasible", 474, 1)
    broken = [(row["rule"], row["date"], row["amount"]) for row in found["broken"]]
    assert broken == [("min_rest", DATES[1], 1), ("max_hours", DATES[0], 5)]
    assert "Rules that are broken" in cli("roster", *tables, "--format html")[0]


def test_a_given_rota_has_the_service_level_of_the_same_roster():
    tables = [ROTAS / f"{name}.csv" for name in ("two-queues", "short-shift", "two-roles")]
    ours = queuectl.roster(*tables, service_time="4m", service_level="80/20s")
    given = queuectl.roster(*tables, service_time="4m", service_level="80/20s", given=ours)
    assert (given.cost, given.service_level, given.roles) == (82, ours.service_level, ours.roles)
    rows = [{"name": "P2", "date": DATES[0], "shift": "short"}]
    with pytest.raises(InputError, match="row 1: role: is missing, and P2 may work as till or"):
        queuectl.roster(*tables, service_time="4m", service_level="80/20s", given=rows)


@pytest.mark.parametrize("sheet", ["Roster", "Assignments"])
def test_our_workbook_reads_back_as_it_was_edited(sheet, save, cli, tmp_path):
    tables, path = {k: save(v, f"{k}.csv") for k, v in TEAM.items()}, tmp_path / "roster.xlsx"
    flags = [part for k in ("shifts", "people", "requests") for part in (f"--{k}", tables[k])]
    cli("roster", tables["needs"], *flags, "--output", path)
    before = queuectl.roster(**tables, given=path)
    assert (before.status, before.cost) == ("feasible", cost_of(save))
    book = openpyxl.load_workbook(path)
    if sheet == "Roster":
        next(cell for cell in book[sheet][2][1:] if cell.value).value = None
    else:
        book[sheet].delete_rows(2)
    book.save(path)
    assert queuectl.roster(**tables, given=path).assignments == before.assignments[1:]


@pytest.mark.parametrize(
    ("table", "rows", "cause"),
    [
        (
            "people",
            "name,wage\nP1,20\nP2,\nP3,21",
            "row 3: wage: is empty, among wages of about 20",
        ),
        ("people", "name,unavailible\nP1,Mon", "did you mean unavailable"),
        ("people", "name,not_availble\nP1,Mon", r"(?!.* available=).*not understood"),
        ("people", "name,max_days_of_in_row\nP1,3", r"(?!.*max_days_in_row).*not understood"),
        ("people", "name,buddy\nP1,P2\nP2,P1", "'buddy' .* names people"),
        ("people", "name,Mon,Tue\nP1,yes,\nP2,no,yes", "row 2, column 'Tue': available: is empty"),
        ("people", "name,Mon,Tue\nP1,yes,8", "column 'Tue': available: must be yes or no"),
        ("people", "their_name\nAnybody", "give --people-column name='their_name'"),
        ("requests", "name,date,request\nP1,2027-03-01,half day leave", "row 2: request: must be"),
        ("given", "name,date,shift\nP9,2027-03-01,early", "row 2: name: 'P9' is not among"),
        ("given", "name,Mon 1,Tue 2\nP1,early,eraly", "column 'Tue 2': shift: 'eraly' is not"),
        ("given", "name,Mon 1,Tue 2\nP1,early 13:00-21:00,", "has the times of 'late'"),
    ],
    ids=lambda value: value[:24],
)
def test_a_fault_is_named(table, rows, cause, save):
    with pytest.raises(InputError) as caught:
        queuectl.roster(**BASE | {table: save(rows + "\n")})
    assert re.match(f"(?:.*?(?={cause}))" if "(?!" not in cause else cause, str(caught.value))


def test_a_lunch_in_another_language_is_a_break(save):
    shifts = save("turno,inicio,fin,almuerzo\nearly,07:00,15:00,11:00-12:00\nlate,13:00,21:00,1h")
    assert queuectl.roster(BASE["needs"], shifts, BASE["people"]).paid_hours == 42


def test_a_total_of_talk_time_is_never_offered_as_a_mean(save):
    with pytest.raises(InputError, match=r"give --column total_service_time='talk_sec'$"):
        queuectl.staff(ROTAS / "total-talk-time.csv", service_level="80/20s")
    columns = {"total_service_time": "talk_sec"}
    rows = queuectl.staff(ROTAS / "total-talk-time.csv", service_level="80/20s", columns=columns)
    assert rows["workers"] == [4, 5]
    lines = [f"{8 + n}:00,{10 * n},{1800 * n},{9 * n}" for n in range(1, 8)]
    with pytest.raises(InputError, match=r"'Handle Time \(s\)' .* is the total"):
        queuectl.read(save("\n".join(["time,calls,Handle Time (s),ACD count", *lines])))
    with pytest.raises(InputError) as caught:
        queuectl.read(save("time,offered,acd_calls\n09:00,20,19\n09:30,30,28"))
    assert "acd_calls" not in str(caught.value)


def test_a_missing_field_names_the_flag_that_supplies_it():
    def plan(**keywords):
        return queuectl.plan(ROTAS / "required-other-name.csv", shifts=BASE["shifts"], **keywords)

    with pytest.raises(InputError, match="--column required='staffing'"):
        plan()
    with pytest.raises(InputError, match="--column time=HEADER"):
        plan(columns={"required": "staffing"})
    assert plan(columns={"required": "staffing", "time": "period"})[0].paid_hours == 32


@pytest.mark.parametrize(
    ("name", "kind", "first"),
    [
        ("rota-grid", "rota", {"name": "P1", "date": DATES[0], "shift": "early"}),
        ("availability-grid", "people", {"name": "P1", "wage": "10", "available": "Tue; Wed"}),
        ("availability-rows", "availability", {"day": "Mon", "hours": "07:00-15:00"}),
        ("leave-from-to", "requests", {"name": "P1", "date": DATES[0], "request": "leave"}),
        ("marks-1.0", "shifts", {"start": "07:00", "length": "8h", "days": "Mon Tue Wed"}),
        ("needs-by-role", "needs", {"shift": "early", "role": "Supervisor", "required": "1"}),
    ],
)
def test_read_shows_each_list_as_it_was_understood(name, kind, first, cli):
    done = cli("read", ROTAS / f"{name}.csv", "--format csv")
    assert f"read as {kind};" in done[1]
    assert first.items() <= next(csv.DictReader(io.StringIO(done[0]))).items()
    assert "Read as" in cli("read", ROTAS / f"{name}.csv", "--as", kind)[0]


@pytest.mark.parametrize("table", TEAM)
def test_what_read_writes_is_a_clean_input(table, save, cli):
    clean = cli("read", save(TEAM[table]), "--as", table, "--format csv")[0]
    assert cost_of(save, **{table: clean}) == cost_of(save)


def test_a_header_that_only_looks_like_a_field_gives_way(save):
    needs = "day,shift_id,shift_name,required\n" + "".join(f"{d},7,early,1\n" for d in DATES)
    requests = "name,date,day,request,leave type\nP1,2027-03-01,Mon,off,Annual"
    tables = BASE | {"needs": save(needs, "needs.csv"), "requests": save(requests)}
    assert queuectl.roster(**tables).cost == 248


def test_a_row_of_counts_is_not_taken_for_days_of_the_month(save):
    rows = queuectl.read_table(save("shift,Mon,Tue,Wed,Thu,Fri\nearly,3,4,5,6,7"), kind="needs")
    assert rows["required"] == [3, 4, 5, 6, 7]


def test_a_rota_may_use_the_shifts_codes(save):
    shifts = save("code,name,start,end\nE,early,07:00,15:00\nN,late,13:00,21:00\nR,rest,,", "s.csv")
    tables = BASE | {"shifts": shifts}
    rota = save("name,Mon,Tue,Wed\nP1,E,E,R\nP2,N,rest,E\nP3,R,N,late")
    assert queuectl.roster(**tables, given=rota).cost == 656
    marks = save("name,Mon,Tue,Wed\nP1,N,Y,Y\nP2,Y,N,Y\nP3,Y,Y,N")
    assert queuectl.roster(**tables, availability=marks).cost == 656
    nights = queuectl.roster(**tables, availability=save("name,Mon,Tue,Wed\nP1,N,N,E N"))
    assert {each["shift"] for each in nights.assignments if each["name"] == "P1"} == {"late"}
    with pytest.raises(InputError, match="'N' may be a mark or a shift"):
        queuectl.roster(**tables, availability=save("name,Mon,Tue,Wed\nP1,N,Y,E"))
