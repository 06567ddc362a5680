"""Files as people save them, through the command."""

import datetime
import json
import zipfile

import pytest

from tests import support
from tests.support import (
    EASY_ROW,
    HEADER,
    INSTANCES,
    PAPER_FILE,
    PAPER_FLAGS,
    PAPER_WQ,
    csv_rows,
    queuectl,
    refusal,
    results,
)

CLEAN = HEADER + "Café,6,3,15,3,0.32\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
OBJECT = {"name": "Café", "S": "6.0", "N": 3, "λ": "15", "mu": 3, "Bl": "0,32"}
UNITS = "--capacity 6 --workers 3 --back-room-min 0.32"


def workbook(*rows):
    return support.workbook(Notes=[["Notes"]], Plan=rows)


VARIANTS = {
    "bom.csv": CLEAN.encode("utf-8-sig"),
    "utf16.csv": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf16-no-bom.csv": CLEAN.encode("utf-16-be"),
    "windows.csv": EUROPEAN.replace("service_rate", "µ").replace("\n", "\r\n").encode("cp1252"),
    "old-mac.csv": CLEAN.replace("\n", "\r"),
    "sep-line.csv": "sep=;\n" + EUROPEAN,
    "quoted-comma.csv": CLEAN.replace("0.32", '"0,32"'),
    "headers.csv": " Name , CAPACITY,Workers,Arrival Rate,service-rate,BackRoomMin\n"
    + "Café , 6.0, 3.00, 15, 3, .32",
    "title.csv": "Workers, by site; March\n\n" + EUROPEAN.replace("\n", ";;\n;;;\n\n"),
    "strings.json": json.dumps(OBJECT, indent=2).encode("utf-16"),
    "list.json": json.dumps([OBJECT]),
    "lines.jsonl": "\n" + json.dumps(OBJECT) + "\r\n\r\n",
    "book.xlsx": workbook(["Plan"], [], HEADER.strip().split(","), ["Café", 6, 3.0, 15, "3", 0.32]),
}


def test_every_variant_gives_the_clean_result(save, tmp_path):
    for name, content in VARIANTS.items():
        save(content, name)
    rows = results("batch", tmp_path)
    assert len(rows) == len(VARIANTS)
    for name, row in zip(sorted(VARIANTS), rows, strict=True):
        assert (row["name"], row["wq"]) == ("Café", pytest.approx(PAPER_WQ)), name


def test_a_guessed_code_page_is_announced_and_can_be_named(save):
    path = save(CLEAN.replace("Café", "Łukasz Wałęsa").encode("cp1250"))
    assert "read as Windows-1250" in queuectl("batch", path).stderr
    assert results("solve --encoding cp1252", path)[0]["name"] == "£ukasz Wa³êsa"


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *((name, "cp1252") for name in ("José Muñoz", "Hélène", "£10", "Søren", "O’Neil")),
        *((name, "cp1250") for name in ("Łukasz Wałęsa", "Jiří Dvořák")),
        ("Иван Петров", "cp1251"),
        ("山田太郎さん", "cp932"),
    ],
)
def test_a_name_keeps_its_letters_in_any_usual_code_page(name, encoding, save):
    path = save(f"name,wage\n{name},10\nAnn,11\n".encode(encoding))
    assert results("read", path)[0]["name"] == name


def test_a_letter_far_down_a_file_decides_its_encoding(save):
    rows = "".join(f"P{number:0100},10\n" for number in range(3_000))
    path = save(f"name,wage\n{rows}Hélène,10\n".encode("cp1252"))
    assert results("read --as people", path)[-1]["name"] == "Hélène"


def test_an_ambiguous_number_names_the_cause_and_the_cure(save):
    path = save(HEADER + 'a,6,3,"1,200",240,0\n')
    assert f"{path}, row 2: arrival_rate: '1,200' is ambiguous" in refusal("solve", path)
    assert results("solve --decimal point", path)[0]["arrival_rate"] == 1200


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (CLEAN.replace("workers", "wrokers"), "workers: is missing; did you mean 'wrokers'"),
        (CLEAN.replace("0.32", "0,32"), "row 2: has 7 cells, but the header has 6"),
        (CLEAN.replace("name", "S"), "capacity: comes from two columns"),
        (CLEAN + '"open,6\n' + EASY_ROW, "row 3 opens a quote that is never closed"),
        ('{"S": 6, "S": 7}', "has the key 'S' twice"),
        ('[{"S": 6,\n oops', "line 2 is not valid JSON"),
        (HEADER, "has no rows of data"),
        (b"PK\x03\x04 broken", "not a readable .xlsx"),
        (HEADER + "a,100001,3,15,3,0\n", "limit of 100,000"),
        (HEADER + "a,99999,10001,15,3,0\n", "limit of 10,000"),
        (HEADER + f"a,6,3,1.{'1' * 60},3,0\n", "limit of 60 significant digits"),
        (HEADER + "a,6,3,1e999999999,3,0\n", "limits of 1e-100 to 1e100"),
        ('{"a": ' + "[" * 40 + "]" * 40 + "}", "limit of 32 levels"),
        ("[" * 100_000, "limit of 32 levels"),
        ("x" * 1_000_001, "limit of 1,000,000 characters"),
    ],
    ids=range(15),
)
def test_a_bad_file_names_itself_and_the_cause(save, content, cause):
    path = save(content)
    line = refusal("solve", path)
    assert str(path) in line
    assert cause in line


def test_files_that_are_too_large_are_refused_unread(save):
    path = save("")
    with path.open("wb") as file:
        file.truncate((1 << 30) + 1)
    assert "limit of 1 GiB" in refusal("solve", path)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml", bytes((1 << 28) + 1))
    assert "limit of 256 MiB" in refusal("solve", path)


def test_a_broken_json_line_spoils_only_itself(save):
    line = json.dumps(OBJECT) + "\n"
    rows = results("batch -", input=line + '{"S": \n' + line, status=2)
    assert [row["status"] for row in rows] == ["optimal", "error", "optimal"]


def test_a_long_json_list_is_read_in_pieces(save):
    items = [OBJECT | {"name": str(n), "padding": "x" * 40_000} for n in range(80)]
    rows = results("batch", save(json.dumps(items), "long.json"))
    assert [row["name"] for row in rows] == [str(n) for n in range(80)]


@pytest.mark.parametrize("service_time", ["20s", "0:00:20"])
def test_units_give_waits_in_seconds(service_time):
    flags = f"{UNITS} --arrivals 75 --interval 5m --service-time {service_time}"
    [row] = results("solve", flags)
    assert (row["wq"], row["time_unit"]) == (pytest.approx(60 * PAPER_WQ), "seconds")
    assert "18.38 s" in queuectl("solve", flags).stdout


def test_a_mapped_forecast_keeps_its_columns_and_reads_back(save):
    rows = [["Interval", "Calls", "AHT"], ["07:00", 75, datetime.time(0, 0, 20)]]
    path = save(workbook(*rows, ["07:05", 0, datetime.timedelta(seconds=20)]), "day.xlsx")
    mapping = "--column arrivals=calls --column service-time=AHT"
    text = queuectl("batch --interval 5m --format csv", UNITS, mapping, path).stdout
    for busy, idle in (csv_rows(text), results("batch -", input=text)):
        assert (busy["input_interval"], busy["Calls"]) == ("07:00", "75")
        assert float(busy["wq"]) == pytest.approx(60 * PAPER_WQ)
        assert (idle["status"], float(idle["wq"])) == ("optimal", 0)


def test_the_example_forecast():
    flags = (
        "--column arrivals=Calls --interval 5m --service-time 4m --workers 310 --capacity 360 "
        "--back-room-min 30"
    )
    rows = results("batch", INSTANCES / "forecast.csv", flags)
    assert (len(rows), rows[0]["DateTime"]) == (169, "2027-03-01T07:00:00")
    assert {row["status"] for row in rows} == {"optimal", "infeasible"}
    rescued = results("batch --dedicated", INSTANCES / "forecast.csv", flags)
    assert {row["status"] for row in rescued} == {"optimal"}


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (f"{PAPER_FLAGS} --arrivals 75 --interval 5m", "together with arrivals"),
        (f"{PAPER_FLAGS} --service-time 4m", "together with service_time"),
        (f"{PAPER_FLAGS} --interval 5m", "interval: goes with arrivals"),
        (f"{UNITS} --arrival-rate 15 --service-time 4m", "has no unit of time"),
        (f"{UNITS} --arrivals 75 --service-time 4m", "interval: is missing"),
        (f"{UNITS} --arrivals 75 --interval 5 --service-time 4m", "needs a number with a unit"),
    ],
)
def test_unclear_units_are_refused(flags, cause):
    assert cause in refusal("solve", flags)


@pytest.mark.parametrize("command", ["solve", "batch", "evaluate --policy 0,3,4,6"])
def test_markup_and_escapes_in_a_name_stay_text(command):
    shown = queuectl(command, PAPER_FILE, ["--name", "[/b]:cat:\x1b[2J"]).stdout
    assert r"[/b]:cat:\x1b[2J" in shown


def test_no_cell_becomes_a_formula_and_no_name_a_path(save, tmp_path):
    names = ["=1+1", "@SUM(A1)", "-2+3", "-2", "../escape", "\x1b]0;title\x07"]
    path = save(json.dumps([OBJECT | {"name": name, "=A1": "+x"} for name in names]), "in.json")
    (tmp_path / "work").mkdir()
    queuectl("batch --output out.csv", path, cwd=tmp_path / "work")
    rows = csv_rows((tmp_path / "work" / "out.csv").read_text())
    shown = ["'=1+1", "'@SUM(A1)", "'-2+3", "-2", "../escape", r"\x1b]0;title\x07"]
    assert ([row["name"] for row in rows], rows[0]["'=A1"]) == (shown, "'+x")
    assert sorted(each.name for each in tmp_path.rglob("*")) == ["in.json", "out.csv", "work"]
    assert [row["name"] for row in results("batch", path)] == names
