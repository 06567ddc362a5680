"""A surge: the targets hold with more calls, and the figures are those of the forecast."""

import pytest

import queuectl
from queuectl import Instance, Person, ShiftOffer

CALLS = [4, 46, 100, 333]
TIMES = {"interval": "30m", "service_time": "4m"}
TARGET = {"service_level": "80/20s"}


@pytest.mark.parametrize("room", [{}, {"patience": "5m"}, {"back_room_min": 0.5}], ids=str)
def test_a_table_and_its_lone_rows_are_staffed_for_the_surge(room):
    """Many rows are staffed at once, and a lone instance is searched."""
    rows = queuectl.staff({"calls": CALLS}, surge="25%", **TIMES, **TARGET, **room)
    more = queuectl.staff({"calls": [1.25 * n for n in CALLS]}, **TIMES, **TARGET, **room)
    assert rows["workers"] == more["workers"]
    assert rows["service_level_at_surge"] == pytest.approx(more["service_level"])
    for calls, row in zip(CALLS, rows, strict=True):
        instance = Instance(arrivals=calls, **TIMES, **{"back_room_min": 0} | room)
        alone = queuectl.staff(instance, surge="25%", **TARGET)
        assert alone.workers == row["workers"]
        assert alone.service_level_at_surge == pytest.approx(row["service_level_at_surge"])
        assert alone.service_level == pytest.approx(row["service_level"])
        assert alone.service_level > alone.service_level_at_surge >= 0.8


def test_a_roster_holds_at_the_surge_and_reports_the_forecast():
    def rostered(calls, **more):
        table = {"time": ["2027-03-01 09:00", "2027-03-01 10:00"], "calls": calls}
        shifts = [ShiftOffer("first", "09:00", "10:00"), ShiftOffer("second", "10:00", "11:00")]
        people = [Person(f"P{n}") for n in range(14)]
        return queuectl.roster(table, shifts, people, service_time="4m", **TARGET, **more)

    usual, surged, busier = rostered([20, 40]), rostered([20, 40], surge="50%"), rostered([30, 60])
    assert {each.status for each in (usual, surged, busier)} == {"optimal"}
    assert usual.cost < surged.cost == busier.cost
    assert surged.service_level > busier.service_level
    assert surged.days[0]["headroom"] >= 0.5 > usual.days[0]["headroom"]
