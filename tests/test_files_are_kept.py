"""An earlier file gives way only to a whole answer, and all that is written reads back."""

import datetime
import json
import os
import resource
import shutil
import signal

import icalendar
import openpyxl
import pytest

from queuectl.cli import output
from queuectl.planning.rostering import roster
from tests.support import DATA, csv_rows, queuectl, refusal, results

ROSTER = "roster needs.csv --shifts shifts.csv"
STAFFED = f"{ROSTER} --people people.csv"
ENDINGS = ("json", "jsonl", "txt", "csv", "xlsx", "html", "ics")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(DATA / "wrong", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def contents(*paths):
    files = (file for path in paths for file in (path.iterdir() if path.is_dir() else [path]))
    return {file.name: file.read_bytes() for file in files}


def events(path):
    return icalendar.Calendar.from_ical(path.read_bytes()).walk("VEVENT")


def one_shift(folder, dates, *flags, name="P1", shift="day,09:00,17:00"):
    """Roster one person on some dates."""
    folder.mkdir(exist_ok=True)
    (folder / "s.csv").write_text(f"name,start,end\n{shift}\n")
    (folder / "p.csv").write_text(f"name\n{name}\n", "utf-8")
    rows = "".join(f"{date},{shift.split(',')[0]},1\n" for date in dates.split())
    (folder / "n.csv").write_text(f"date,shift,required\n{rows}")
    lists = "--shifts", folder / "s.csv", "--people", folder / "p.csv"
    return queuectl("roster", folder / "n.csv", *lists, *flags)


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_conflict_leaves_the_earlier_roster(ending, folder):
    queuectl(STAFFED, "--output", path := folder / f"r.{ending}")
    good = path.read_bytes()
    done = queuectl(ROSTER, "--people conflict.csv --output", path, status=3)
    assert path.read_bytes() == good
    assert "No roster is possible" in done.stderr


def test_a_roster_that_ctrl_c_cuts_short_goes_beside(folder, monkeypatch):
    saved = f"{STAFFED} --output r.xlsx --calendars cal"
    queuectl(saved)
    good = contents(folder / "r.xlsx", folder / "cal")

    def interrupting(stage, lines, clock):
        os.kill(os.getpid(), signal.SIGINT)
        while clock.remaining():
            pass
        return lines

    monkeypatch.setattr(roster, "shared_evenly", interrupting)
    done = queuectl(saved, status=130)
    assert contents(folder / "r.xlsx", folder / "cal") == good
    assert contents(folder / "cal.partial").keys() == contents(folder / "cal").keys()
    assert "r.xlsx is left as it was; what this run found is in r.partial.xlsx" in done.stderr


def test_a_roster_that_its_time_limit_leaves_short_goes_beside(folder, request):
    saved = f"{STAFFED} --output r.xlsx --calendars cal"
    queuectl(saved)
    good = contents(folder / "r.xlsx", folder / "cal")
    request.getfixturevalue("ticking_clock")
    queuectl(saved, "--time-limit 0.01", status=1)
    assert contents(folder / "r.xlsx", folder / "cal") == good
    assert (folder / "r.partial.xlsx").exists()


@pytest.mark.parametrize(
    ("command", "name"),
    [
        (STAFFED, "r.csv"),
        (STAFFED, "r.xlsx"),
        ("forecast late.csv", "f.csv"),
        ("staff drop.csv --service-time 15m --service-level 80/20s", "s.csv"),
    ],
)
def test_a_full_disk_leaves_the_earlier_file(command, name, folder):
    def forbid_writing():
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))

    (folder / name).write_text("earlier")
    error = refusal(command, "--output", name, preexec_fn=forbid_writing)
    assert "cannot be written" in error
    assert (folder / name).read_text() == "earlier"
    assert not list(folder.glob(".*"))


@pytest.mark.parametrize("command", [STAFFED, "forecast late.csv"])
def test_a_signal_while_writing_leaves_the_earlier_file(command, folder, monkeypatch):
    def interrupted(self, data):
        self.draft.file.write(data[:10])
        raise KeyboardInterrupt

    (folder / "r.csv").write_text("earlier")
    monkeypatch.setattr(output.Output, "write_bytes", interrupted)
    queuectl(command, "--output r.csv", status=130)
    assert (folder / "r.csv").read_text() == "earlier"


def test_several_outputs_have_one_answer(folder):
    queuectl(STAFFED, "--output r.xlsx --output r.html --output r.json --output r.csv")
    saved = json.loads((folder / "r.json").read_text())["assignments"]
    listed = csv_rows((folder / "r.csv").read_text())
    assert [(e["name"], e["date"]) for e in saved] == [(e["name"], e["date"]) for e in listed]
    assert results(STAFFED, "--keep r.xlsx")["changes"] == 0
    assert saved[0]["name"] in (folder / "r.html").read_text("utf-8")


@pytest.mark.parametrize("flag", ["", "--with-pay"])
def test_what_is_handed_round_has_pay_only_on_request(flag, folder):
    (folder / "paid.csv").write_text("name,wage\nP1,17.31\nP2,17.31\n")
    (folder / "one.csv").write_text("date,shift,required\n2027-03-01..2027-03-02,day,2\n")
    (folder / "day.csv").write_text("name,start,end\nday,09:00,10:00\n")
    (folder / "leave.csv").write_text("name,date,request,weight\nP1,2027-03-01,off,7351\n")
    lists = "one.csv --shifts day.csv --people paid.csv --requests leave.csv"
    queuectl("roster", lists, "--output r.xlsx --output r.html", flag)
    book = openpyxl.load_workbook(folder / "r.xlsx")
    cells = " ".join(str(cell) for sheet in book for row in sheet.values for cell in row)
    page = (folder / "r.html").read_text("utf-8").replace(",", "")
    # One person's pay, the weight, and the whole cost.
    assert any(each in cells for each in ("34.62", "7351", "7420.24")) == bool(flag)
    assert any(each in page for each in ("34.62", "7351", "7420.24")) == bool(flag)


def test_calendars_keep_other_periods(folder):
    one_shift(folder, "2027-03-01 2027-03-02", "--calendars cal --output r.csv")
    one_shift(folder, "2027-03-03", "--calendars cal --after r.csv")
    assert [each.start.day for each in events(folder / "cal" / "P1.ics")] == [1, 2, 3]


def test_a_dropped_shift_is_cancelled(folder):
    one_shift(folder, "2027-03-01 2027-03-02 2027-03-03", "--calendars cal")
    before = {each["uid"]: each for each in events(folder / "cal" / "P1.ics")}
    one_shift(folder, "2027-03-01 2027-03-03", "--calendars cal")
    after = events(folder / "cal" / "P1.ics")
    [dropped] = [each for each in after if each.get("status") == "CANCELLED"]
    assert (dropped.start.day, len(after)) == (2, 3)
    assert dropped["sequence"] > before[dropped["uid"]]["sequence"]


def test_the_shifts_of_someone_who_has_left_are_cancelled(folder):
    one_shift(folder, "2027-03-01", "--calendars cal")
    one_shift(folder, "2027-03-01", "--calendars cal", name="P2")
    assert [each["status"] for each in events(folder / "cal" / "P1.ics")] == ["CANCELLED"]
    assert ["status" in each for each in events(folder / "cal" / "P2.ics")] == [False]


def test_two_sites_have_their_own_events_for_one_name(folder):
    for site in ("north", "south"):
        one_shift(folder / site, "2027-03-01", f"--output {site}.ics")
    assert events(folder / "north.ics")[0]["uid"] != events(folder / "south.ics")[0]["uid"]


def test_an_event_in_the_hour_that_the_clocks_skip_does_not_end_before_it_starts(folder):
    flags = "--output r.ics --time-zone Europe/London"
    one_shift(folder, "2027-03-28", flags, shift="short,01:30,02:15")
    [event] = events(folder / "r.ics")
    assert event.end - event.start == datetime.timedelta(minutes=15)


@pytest.mark.parametrize("ending", ["xlsx", "csv", "json"])
@pytest.mark.parametrize(
    ("name", "shift"),
    [
        ("P1", "AM"),
        ("P1", "PM"),
        ("P1", "Off peak"),
        ("P1", "7"),
        ("P1", "9-5"),
        ("P1", "=early"),
        ("\u202bP1", "day"),
        ("P\u20671", "day"),
        ("=P1", "day"),
        ("'P1", "day"),
        ("007", "day"),
        ("1.50", "day"),
        ("P1 -'=2", "day"),
    ],
    ids=ascii,
)
def test_our_own_roster_reads_back(name, shift, ending, folder):
    dates, shift = "2027-03-01 2027-03-02", f"{shift},09:00,13:00"
    one_shift(folder, dates, f"--output r.{ending}", name=name, shift=shift)
    kept = one_shift(folder, dates, f"--keep r.{ending} --format json", name=name, shift=shift)
    assert json.loads(kept.stdout)["changes"] == 0
