"""Files from release 0.3. Commit 23f03cf wrote those in data/version-3, from the example files."""

import json

import pytest

import queuectl
from tests.support import DATA, ROOT

OLD, EXAMPLES = DATA / "version-3", ROOT / "queuectl" / "examples"
TEAM = {name: EXAMPLES / f"{name}.csv" for name in ("shifts", "people", "requests")}
GOAL = {"service_level": "80/20s", "per": "day", "surge": "10%", "back_room_hours": 12}


@pytest.mark.parametrize("ending", ["csv", "json", "xlsx"])
def test_a_stored_roster_is_read_whole(ending):
    stored = json.loads((OLD / "roster.json").read_text())
    found = queuectl.roster(
        OLD / "week.csv", **TEAM, **GOAL, given=OLD / f"roster.{ending}"
    ).to_dict()
    assert (found["status"], found["assignments"]) == ("feasible", stored["assignments"])
    assert (found["cost"], found["service_level"]) == pytest.approx(
        (stored["cost"], stored["service_level"])
    )
    assert found.keys() >= stored.keys()
    assert all(found[name][0].keys() >= stored[name][0].keys() for name in ("people", "days"))


@pytest.mark.parametrize("ending", ["csv", "json", "xlsx"])
def test_a_stored_forecast_is_an_input(ending):
    rows = queuectl.staff(OLD / f"week.{ending}", service_level="80/20s")
    assert (len(rows), rows["workers"][:4]) == (48, [4, 6, 7, 8])


def test_a_stored_plan_is_a_rosters_needs():
    found = queuectl.roster(
        OLD / "plan.csv",
        TEAM["shifts"],
        [{"name": n} for n in range(12)],
        columns={"required": "workers"},
    )
    assert (found.status, found.paid_hours <= 259) == ("optimal", True)
