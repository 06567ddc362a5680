"""What planners get: sheets, workbooks, pages and plots, in which their text stays text."""

import csv
import datetime
import io
import json
import re
from html.parser import HTMLParser

import openpyxl
import pytest

from queuectl.cli.main import COMMANDS
from tests.support import DATA, EASY_ROW, HEADER, INSTANCES, PAPER_FILE, csv_rows, untimed

TWO_QUEUES = [
    DATA / "exports" / "two-queues.csv",
    "--service-time",
    "5m",
    "--service-level",
    "80/20s",
]
DAY = "--service-time 4m --service-level 80/20s --back-room-hours 32"
HOSTILE = ['=HYPERLINK("x")', "<script>alert(1)</script>", "[red]x", "<r><t>x</t></r>", "007"]


def test_the_staffing_sheet_ends_with_each_days_peak_and_hours(cli, tmp_path):
    out, _ = cli(
        "staff --shrinkage 30% --no-carry-over", TWO_QUEUES, "--plot", tmp_path / "day.svg"
    )
    assert re.search(r"01/03/2027 08:00 Support +optimal +14 +20\.0 +63 ", out)
    assert re.search(r"01/03/2027 Sales +86 +11 +08:30 +11\.5 +8\d\.\d% +16\.4", out)
    assert max(map(len, out.splitlines())) <= 80
    assert "Support: peak 14" in (tmp_path / "day.svg").read_text()


def test_a_workbook_has_real_values_and_reads_back(cli, tmp_path):
    path = tmp_path / "staffing.xlsx"
    cli("staff", TWO_QUEUES, "--output", path)
    book = openpyxl.load_workbook(path)
    header, first = book["Results"][1], book["Results"][2]
    cells = {name.value: cell for name, cell in zip(header, first, strict=True)}
    assert (cells["workers"].value, cells["Calls"].value, cells["Time"].value) == (
        5,
        14,
        datetime.time(8),
    )
    assert (cells["service_level"].number_format, cells["interval"].value.seconds) == ("0.0%", 1800)
    assert (book["Results"].freeze_panes, book["Days"].max_row) == ("B2", 3)
    again = csv_rows(cli("evaluate --target-time 20s --format csv", path)[0])
    assert float(again[0]["service_level"]) == pytest.approx(cells["service_level"].value)


@pytest.mark.parametrize(
    "command",
    [
        "solve",
        "batch",
        "evaluate",
        "simulate --customers 99",
        "sweep --vary workers=3,4",
        "staff --max-wait 1",
        "generate",
        "report",
        "verify",
    ],
)
def test_every_command_writes_a_workbook(command, cli, tmp_path):
    source = (
        [DATA / "version-1" / "results.csv"] if command in ("report", "verify") else [PAPER_FILE]
    )
    cli(
        command, "--count 1" if command == "generate" else source, "--output", tmp_path / "out.xlsx"
    )
    assert openpyxl.load_workbook(tmp_path / "out.xlsx").worksheets[0].max_row > 1


@pytest.mark.parametrize("ending", ["csv", "json"])
def test_staff_resumes_and_runs_in_parallel(ending, cli, tmp_path):
    path = tmp_path / f"out.{ending}"
    command = [
        "staff --back-room-min 1 --patience 5m --jobs 2 --resume --bom",
        TWO_QUEUES,
        "--output",
        path,
    ]
    read = csv_rows if ending == "csv" else json.loads
    cli(*command)
    whole = path.read_text()
    assert whole.startswith("\ufeffname") == (ending == "csv")
    path.write_text(whole[: len(whole) * 2 // 3])
    assert "resuming after" in cli(*command)[1]
    assert untimed(read(path.read_text())) == untimed(read(whole))
    assert "cannot be resumed" in cli(*command, "--max-wait 9s", status=2)[1]


@pytest.mark.parametrize("delimiter", [";", "\t"])
def test_no_formula_hides_behind_another_list_separator(delimiter, cli):
    name = 'x;=1+1;y\t@SUM(A1);"-2+3\n+4'
    out, _ = cli("solve --format csv", PAPER_FILE, ["--name", name])
    pieces = [piece for line in out.splitlines() for piece in line.split(delimiter)]
    assert not any(piece.lstrip('" ').startswith(tuple("=+-@")) for piece in pieces)
    assert next(csv.DictReader(io.StringIO(out)))["name"].replace("'", "") == name


@pytest.mark.parametrize("ending", ["csv", "json", "xlsx", "txt"])
def test_odd_keys_survive(ending, cli, save, tmp_path):
    item = json.loads(PAPER_FILE.read_text()) | {
        "name": "a\x07",
        " note": "\ufffe",
        "=x\x01": ["y;=1"],
    }
    command = ["batch", save(json.dumps([item]), "in.json"), "--output", tmp_path / f"out.{ending}"]
    cli(*command)
    assert (tmp_path / f"out.{ending}").stat().st_size
    if ending in ("csv", "json"):
        assert "resuming after 1 of 1" in cli(*command, "--resume")[1]


def test_a_name_with_an_underscore_stays_in_the_legend(cli, save, tmp_path):
    cli(
        "sweep --vary workers=3,4",
        save(HEADER + "_" + EASY_ROW + EASY_ROW),
        "--plot",
        tmp_path / "a.svg",
    )
    assert "_easy" in (tmp_path / "a.svg").read_text()


def test_a_rule_for_300_workers_fits_80_columns(cli, tmp_path):
    flags = "--workers 320 --arrivals 355 --interval 5m --service-time 4m --back-room-min 30"
    out, _ = cli(
        "solve --patience 5m --switch-time 1m --target-time 20s",
        flags,
        "--plot",
        tmp_path / "a.svg",
    )
    assert max(map(len, out.splitlines())) <= 80
    assert len(out.splitlines()) < 70
    for words in (
        "in front.",
        "an hour",
        "Second rule",
        "290 in front and 30 in back",
    ):
        assert words in out
    assert "Send free ones back" in (tmp_path / "a.svg").read_text()


@pytest.fixture
def hostile_day(save):
    forecast = "".join(f"{time},{HOSTILE[1]},20\n" for time in ("9:00", "9:30"))
    shifts = [{"name": name, "start": "9:00", "end": "10:00", "max": 1} for name in HOSTILE]
    flags = ["--service-time", "4m", "--max-wait", "9s", "--back-room-hours", "2"]
    return [
        save("time,queue,calls\n" + forecast),
        "--shifts",
        save(json.dumps(shifts), "shifts.json"),
        *flags,
    ]


def test_the_page_is_self_contained_and_keeps_text_as_text(hostile_day, cli, tmp_path):
    class Page(HTMLParser):
        def __init__(self):
            super().__init__()
            self.tags, self.text = set(), ""

        def handle_starttag(self, tag, attributes):
            self.tags |= {tag, *dict(attributes)}

        def handle_data(self, data):
            self.text += data

    cli("plan --check --replications 3", hostile_day, "--output", tmp_path / "plan.html")
    page = Page()
    page.feed((tmp_path / "plan.html").read_text())
    assert page.tags.isdisjoint({"script", "link", "src", "href", "r"})
    assert "svg" in page.tags
    assert all(name in page.text for name in HOSTILE)


def test_the_plans_workbook_and_table_keep_text_as_text(hostile_day, cli, tmp_path):
    cli("plan", hostile_day, "--output", tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["Summary", "Shifts", "Intervals", "Rules"]
    assert [(cell.value, cell.data_type) for cell in book["Shifts"]["A"][1:]] == [
        (name, "s") for name in HOSTILE
    ]
    table, _ = cli("plan", hostile_day)
    assert all(name in table for name in HOSTILE)


def test_several_days_in_parallel_and_a_bad_one_spoils_only_itself(cli, save):
    rows = (INSTANCES / "day-forecast.csv").read_text().splitlines()[1:]
    lines = [
        f"2027-03-0{day},{row}"
        for day in (1, 2, 3)
        for row in rows
        if (day, row[:5]) != (2, "11:00")
    ]
    command = [
        "plan --jobs 2",
        DAY,
        save("\n".join(["date,time,calls", *lines])),
        "--shifts",
        INSTANCES / "day-shifts.csv",
    ]
    out, err = cli(*command, "--format json", status=2)
    plans = json.loads(out)
    assert [(plan["status"], plan["paid_hours"]) for plan in plans] == [
        ("optimal", 67),
        ("error", None),
        ("optimal", 67),
    ]
    assert sum(shift["count"] * shift["paid_hours"] for shift in plans[0]["shifts"]) == 67
    assert (len(plans[0]["intervals"]), "row 22: time: the forecast has a gap" in err) == (16, True)


def test_a_workbook_of_several_days_opens_on_their_sum(cli, save, tmp_path):
    rows = [f"2027-03-0{day} {hour}:00,2" for day in (1, 2) for hour in (10, 11)]
    needs, shifts = save("\n".join(["time,required", *rows])), "start,end\n10:00,12:00\n"
    cli("plan", needs, "--shifts", save(shifts, "shifts.csv"), "--output", tmp_path / "plan.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "plan.xlsx").active
    assert sheet.title == "Overview"
    assert {row[0]: row[1] for row in sheet.values}["Paid hours"] == 8


def test_the_help_lists_every_command_and_an_unknown_one_is_refused(cli):
    listed = re.findall(r"^  ([a-z]+)  ", cli("--help")[0], re.MULTILINE)
    assert sorted(listed) == sorted(COMMANDS)
    assert "No such command 'rota'" in cli("rota", status=2)[1]


@pytest.mark.parametrize(("level", "misses"), [("70/20s", False), ("77.3/20s", True)])
def test_a_main_rule_that_would_miss_the_target_alone_is_pointed_out(cli, level, misses):
    """Together the two rules answer 77.62% in time, and the main one alone 76.89%."""
    queue = "--arrivals 46 --interval 30m --service-time 4m --patience 5m --switch-time 1m"
    out, _ = cli("staff --back-room-min 2.3 --service-level", level, queue)
    words = " ".join(out.split())
    assert "Second rule" in words
    assert ("which misses the target" in words) == misses
