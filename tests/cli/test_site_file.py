"""A site's file: flags that are saved once, and errors that name what is wrong in it."""

import json
import shutil
from pathlib import Path

import pytest

import queuectl
from tests.support import DATA

SITE = 'shifts = "day.csv"\n\n[roster]\nneeds = "weekdays.csv"\npeople = "people.csv"\n'
MARCH = "--from 2027-03-01 --to 2027-03-05"
FIVE_DAYS = 5 * 8 * 10  # of the cheapest person


@pytest.fixture(autouse=True)
def in_a_site(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(DATA / "week", tmp_path / "site"))


def cost(cli, *flags):
    return json.loads(cli("roster", *flags, "--format json")[0])["cost"]


def test_the_file_in_the_present_folder_is_used_with_a_note(cli):
    Path("queuectl.toml").write_text(SITE)
    out, errors = cli("roster", MARCH, "--format json")
    assert json.loads(out)["cost"] == FIVE_DAYS
    assert "queuectl.toml" in errors


def test_a_table_overrules_the_top_and_the_command_line_both(cli):
    Path("queuectl.toml").write_text("max-days-in-row = 1\n" + SITE + "max-days-in-row = 4\n")
    assert cost(cli, MARCH) == FIVE_DAYS + 80
    assert cost(cli, MARCH, "--max-days-in-row 5") == FIVE_DAYS


def test_paths_start_from_the_files_folder(cli, monkeypatch):
    Path("own.toml").write_text(SITE)
    monkeypatch.chdir("..")
    assert cost(cli, MARCH, "--config site/own.toml") == FIVE_DAYS


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ('min-rets = "12h"', ["own.toml", "min-rets", "did you mean min-rest"]),
        ('min-rest = "long"', ["own.toml", "min", "rest", "long"]),
        ('weeks = "many"', ["own.toml", "weeks", "many"]),
        ('week-start = "someday"', ["own.toml", "week", "someday"]),
        ('requests = "gone.csv"', ["own.toml", "requests", "no file", "gone.csv"]),
        ("requests = 3", ["own.toml", "requests", "name of a file"]),
        ("holidays = 'GB'", ["own.toml", "holidays", "no flag here"]),
        ("min-rest = 12h", ["own.toml", "not valid TOML", "line 6"]),
        ("[rooster]", ["own.toml", "rooster", "did you mean roster"]),
    ],
)
def test_a_fault_in_the_file_is_named(line, said, cli):
    Path("own.toml").write_text(SITE + line)
    error = cli("roster --from 2027-03-01 --config own.toml", status=2)[1].splitlines()[-1]
    assert [word for word in said if word not in error] == []


def test_a_missing_file_is_named(cli):
    assert "gone.toml" in cli("roster --config gone.toml", status=2)[1]


def test_saved_flags_make_the_next_month_and_all_its_outputs(cli):
    Path("queuectl.toml").write_text("# Ours.\n[plan]\nsurge = '5%'  # enough\n")
    flags = "--shifts day.csv --people people.csv --soft max_hours=30 --calendars calendars"
    outputs = "--output {from}.html --output {from}.xlsx"
    cli("roster weekdays.csv", MARCH, flags, outputs, "--save-config queuectl.toml")
    saved = Path("queuectl.toml").read_text()
    assert saved.startswith("# Ours.\n[plan]\nsurge = '5%'  # enough\n")
    assert "22 shifts" in cli("roster --from 2027-04-01 --to 2027-04-30")[1]
    written = {path.name for path in Path().glob("2027-*")}
    assert written == {f"2027-0{month}-01.{end}" for month in "34" for end in ("html", "xlsx")}
    assert Path("calendars/Ansa.ics").read_text().count("BEGIN:VEVENT") == 5 + 22
    assert Path("queuectl.toml").read_text() == saved


def test_a_run_that_fails_saves_nothing(cli):
    cli("roster weekdays.csv --shifts day.csv --people people.csv --save-config a.toml", status=2)
    assert not Path("a.toml").exists()


def test_the_library_reads_a_file_only_when_it_is_told_to():
    Path("queuectl.toml").write_text(SITE)
    assert queuectl.roster(config="queuectl.toml", from_date="2027-03-01").cost == FIVE_DAYS
    with pytest.raises(queuectl.InputError, match="shifts: is missing"):
        queuectl.roster("weekdays.csv", from_date="2027-03-01")
