"""Files of format version 4. Commit 71d2266 wrote the results in data/version-4."""

import json
import shutil

import icalendar
import pytest

import queuectl
from tests.support import DATA

OLD = DATA / "version-4"
SITE = {name: OLD / f"{name}.csv" for name in ("needs", "shifts", "people")}
SITE["from_date"] = "2027-03-01"


@pytest.mark.parametrize("ending", ["csv", "json", "xlsx"])
def test_a_stored_roster_is_read_whole(ending):
    stored = json.loads((OLD / "roster.json").read_text())
    found = queuectl.roster(**SITE, given=OLD / f"roster.{ending}").to_dict()
    assert (found["cost"], found["assignments"]) == (stored["cost"], stored["assignments"])
    assert found.keys() >= stored.keys()


def test_stored_calendars_keep_their_events(tmp_path):
    def uids(folder):
        calendars = (icalendar.Calendar.from_ical(each.read_bytes()) for each in folder.iterdir())
        return sorted(event["uid"] for each in calendars for event in each.walk("VEVENT"))

    shutil.copytree(OLD / "calendars", tmp_path, dirs_exist_ok=True)
    queuectl.roster(**SITE, keep=OLD / "roster.csv", calendars=tmp_path, time_zone="Europe/London")
    assert uids(tmp_path) == uids(OLD / "calendars")
