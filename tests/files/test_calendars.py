"""A roster as calendars."""

import datetime

import pytest
from icalendar import Calendar

import queuectl
from queuectl import InputError

SHIFTS = [
    {"name": "day", "start": "09:00", "end": "17:00", "break": "12:00-12:30"},
    {"name": "night", "start": "22:00", "end": "06:00"},
]


def events(path):
    return Calendar.from_ical(path.read_bytes()).walk("VEVENT")


def need(shift, date="2027-03-27", required=1):
    return [{"date": date, "shift": shift, "required": required}]


@pytest.mark.parametrize(("date", "hours"), [("2027-03-27", 7), ("2027-10-30", 9)])
def test_a_night_is_right_across_a_change_of_the_clocks(date, hours, tmp_path):
    people = [{"name": "P1"}]
    queuectl.roster(
        need("night", date), SHIFTS, people, calendars=tmp_path, time_zone="europe/london"
    )
    [event] = events(tmp_path / "P1.ics")
    assert event.end - event.start == datetime.timedelta(hours=hours)
    assert event.start.hour == (22 if hours == 7 else 21)


def test_an_event_keeps_its_identity_when_it_is_moved(tmp_path):
    first = queuectl.roster(need("day"), SHIFTS, [{"name": "P1"}], calendars=tmp_path)
    [before] = events(tmp_path / "P1.ics")
    queuectl.roster(need("night"), SHIFTS, [{"name": "P1"}], keep=first, calendars=tmp_path)
    [after] = events(tmp_path / "P1.ics")
    assert (after["uid"], after["sequence"] >= before["sequence"]) == (before["uid"], True)
    assert (before.start, after.start.hour) == (datetime.datetime(2027, 3, 27, 9), 22)
    assert before["description"] == "Break 12:00-12:30"


def test_names_stay_text_and_make_safe_files(save, cli, tmp_path):
    names = ["../../up", "a/b", "a:b", "CON", "x;y,z\nEND:VEVENT", "Ünï", "?", "L" * 300]
    people = save("name\n" + "\n".join(f'"{name}"' for name in names), "people.csv")
    needs = save("date,shift,required\n2027-03-01,day,8", "needs.csv")
    folder, whole = tmp_path / "in" / "here", tmp_path / "all.ics"
    shifts = save("name,length\nday,8h", "shifts.csv")
    cli(
        "roster",
        needs,
        "--shifts",
        shifts,
        "--people",
        people,
        "--calendars",
        folder,
        "--output",
        whole,
    )
    files = sorted(folder.iterdir())
    assert len(files) == len(names) == len({events(path)[0]["uid"] for path in files})
    assert {"up.ics", "Ünï.ics"} <= {path.name for path in files}
    assert all(path.stem.lower() != "con" and len(path.name) < 80 for path in files)
    summaries = [str(event["summary"]) for event in events(whole)]
    assert summaries == [f"{name.replace(chr(10), ' ')}: day" for name in names]
    assert events(whole)[0].start == datetime.date(2027, 3, 1)


def test_an_unknown_zone_is_refused():
    with pytest.raises(InputError, match="did you mean Europe/London"):
        queuectl.roster(need("day"), SHIFTS, [{"name": "P1"}], time_zone="London")
