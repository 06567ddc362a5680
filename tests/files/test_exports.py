"""Forecasts as they are exported: the right reading, or an error that names the cause."""

import datetime
import io
import shlex
import tracemalloc
import warnings

import pytest
import xlsxwriter

import queuectl
from queuectl import InputError
from queuectl.files.reading.cells.moments import moment_of
from tests.support import DATA, csv_rows, workbook

EXPORTS = DATA / "exports"
ANSWERS = csv_rows((EXPORTS / "answers.csv").read_text())
T = datetime.time


@pytest.fixture
def staff(save):
    def run(content, name="input.csv", **options):
        if "AHT" not in str(content) and name.endswith(".csv") and "log" not in options:
            options.setdefault("service_time", "4m")
        with warnings.catch_warnings(action="ignore"):
            path = save(content, name)
            return queuectl.staff(path, service_level="80/20s", carry_over=False, **options)

    return run


@pytest.mark.parametrize("case", ANSWERS, ids=lambda case: case["file"])
def test_the_example_exports(case, cli):
    flags = shlex.split(f"--service-level 80/20s --no-carry-over --format csv {case['flags']}")
    out, err = cli("staff", EXPORTS / case["file"], flags, status=2 * ("error" in case["workers"]))
    assert " ".join(row["workers"] or row["status"] for row in csv_rows(out)) == case["workers"]
    assert err.count("error:") <= 1


@pytest.mark.parametrize(
    ("times", "minutes"),
    [
        ("08:00 08:30 10:00 10:30", 30),
        ("10:30 10:00 09:30", 30),
        ("23:30 23:45 00:00 00:15", 15),
        ("23:30 00:00", 30),
        ("11:30 12:00 12:30 1:00 1:30", 30),
        ("11:00AM 12:00PM 1:00PM", 60),
        ("11am 12pm 1pm", 60),
        ("800 830 900", 30),
        ("8h00 8h15 8h30", 15),
        ("08:00-08:29 09:30-09:59", 30),
        ("23:45-00:00 00:00-00:15", 15),
        ("2027-03-01T23:30 2027-03-02T00:00", 30),
        ("2027-03-28T01:00 2027-03-28T01:30 2027-03-28T03:00 2027-03-28T03:30", 30),
        ("2027-10-31T01:30 2027-10-31T02:00 2027-10-31T02:30 2027-10-31T02:00", 30),
        ("2027-10-31T02:00+02:00 2027-10-31T02:00+01:00 2027-10-31T03:00+01:00", 60),
    ],
)
@pytest.mark.parametrize("header", ["Time", "Interval"])
def test_the_interval_is_the_step_between_rows(staff, header, times, minutes):
    rows = staff(f"{header},Calls\n" + "".join(f"{time},40\n" for time in times.split()))
    assert rows["interval"] == [60 * minutes] * len(times.split())


@pytest.mark.parametrize(
    ("text", "day", "seconds", "length"),
    [
        ("3/1/2027 8:30 PM", "3/1/2027", 73800, None),
        ("01.03.2027 08:30", "01.03.2027", 30600, None),
        ("Mar 1, 2027 8:30 a.m.", "Mar 1, 2027", 30600, None),
        ("2027-03-01 08:00-08:30", "2027-03-01", 28800, 1800),
        ("2027-03-01 08:00:00 - 2027-03-01 08:15:00", "2027-03-01", 28800, 900),
        ("11:30-12:00AM", "", 84600, 1800),
        ("12:30 - 1:00", "", 45000, 1800),
    ],
)
def test_times_as_people_write_them(text, day, seconds, length):
    moment = moment_of(text)
    assert (moment.day, moment.seconds, moment.length) == (day, seconds, length)


def test_each_queue_and_day_has_its_own_step(staff):
    lines = [f"1 Mar,{t},A" for t in ("8:00", "8:15", "8:30")] + [
        f"1 Mar,{t},B" for t in ("8:00", "8:30")
    ]
    rows = staff(
        "Date,Time,Line,Calls\n" + "".join(f"{line},9\n" for line in [*lines, "2 Mar,9:00,A"])
    )
    assert rows["interval"] == [900, 900, 900, 1800, 1800, 900]
    assert rows["name"][-1] == "2 Mar 9:00 A"


def test_queues_that_spell_the_date_in_two_ways_are_told_apart(staff):
    days = ("2027-03-01", "North"), ("1 Mar 2027", "South")
    lines = [f"{day},{time},{desk},9\n" for day, desk in days for time in ("8:00", "8:30")]
    rows = staff("Date,Time,Floor,Calls\n" + "".join(lines))
    assert [name.split()[-1] for name in rows["name"]] == ["North", "North", "South", "South"]


def test_a_bare_sum_under_each_run_of_rows_is_left_out_however_long_the_run(staff):
    starts = [datetime.datetime(2027, 3, 1) + datetime.timedelta(hours=n) for n in range(20_502)]
    lines = [f"{start},2\n" for start in starts]
    content = ["Time,Calls\n", *lines[:20_500], ",41000\n", *lines[20_500:], ",4\n"]
    assert staff("".join(content))["arrivals"] == [2] * 20_502


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Time,Calls,Offered\n8:00,1,2\n8:30,1,2\n", "two columns, 'Calls' and 'Offered'"),
        ("Time,Calls,AHT\n8:00,1,200\n8:30,1,200\n", "--time-unit"),
        ("Time,Calls,AHT\n8:00,1,3:20\n8:30,1,3:20\n", "is ambiguous"),
        ("Time,Answered\n8:00,1\n8:30,1\n", "did you mean 'Answered'"),
        ("Time,Calls,capacty\n8:00,1,9\n8:30,1,9\n", "did you mean 'capacty'"),
        ("Time,Calls,Patince (s)\n8:00,1,9\n8:30,1,9\n", "did you mean 'Patince"),
        ("Time,Calls\n8:00,1\n", "one time alone has no step"),
        ("Interval,Calls\n09:00:00,1\n", "may be a time of day or a length"),
        ("Interval,Calls\n1,5\n2,5\n3,5\n", "interval: is missing"),
        ("Time,Calls\n8:02,1\n8:09,1\n8:31,1\n8:44,1\n", "not evenly spaced"),
        ("Date,Calls\n2027-03-01,900\n2027-03-02,800\n", "interval: is missing"),
        ("Time,Calls (%)\n8:00,1\n8:30,1\n", "arrivals: is missing"),
    ],
)
def test_what_is_unsure_is_refused(staff, content, cause):
    with pytest.raises(InputError, match=cause):
        staff(content)


def test_a_bare_interval_in_another_unit_than_the_calls_is_refused(staff):
    with pytest.raises(InputError, match="reads as 30 s, but the rows are 30 min apart"):
        staff("Time,Interval,Calls,AHT\n8:00,30,9,200\n8:30,30,9,200\n", time_unit="seconds")


def test_a_short_clock_as_an_interval_is_never_taken_for_seconds(staff):
    with pytest.raises(InputError, match="would be 30 seconds"):
        staff("Interval,Calls,AHT\n0:30,9,4:00\n", time_unit="minutes")
    assert staff("Interval (mm:ss),Calls\n15:00,9\n")["interval"] == [900]


def test_a_change_of_step_within_a_day_spoils_only_its_rows(staff):
    times = ["8:00", "8:30", "9:00", "9:30", "10:00", "11:00", "12:00", "13:00"]
    rows = staff("Time,Calls\n" + "".join(f"{time},9\n" for time in times))
    assert rows["status"] == ["optimal"] * 4 + ["error"] * 4


@pytest.mark.parametrize(
    "content",
    [
        "Time,Calls,AHT\nhh:mm,calls,s\n8:00,100,240\n8:30,50,240\n",
        "time;calls_offered;AHT_seconds\n8:00;100;240\n8:30;50;240\nGrand Total;150;240\n",
        "Time,Calls per hour,AHT [mm:ss]\n8:00,200,4:00\n8:30,100,4:00\n",
        "Start,End,Volume,AHT (min)\n8:00,8:30,100,4\n11:00,11:30,50,4\n,,150,\n",
        ",Calls,,AHT\nTime,Offered,Abandoned,(s)\n8:00,100,3,240\n8:30,50,1,240\n",
        "```csv\nTime,Calls,AHT\n8:00,100,4m\n8:30,50,4m\n```\n",
        "| Time | Calls | AHT |\n|---|---:|---|\n| 8:00 | 100 | 4m |\n| 8:30 | 50 | 4m |\n",
        "Time,Calls,AHT\n8:00,100,4m\n8:30,50,4m\n\0",
        "Time,Calls,AHT\n8:00\0\0,100,4m\0\n8:30,50,4m\n",
        "Start,Calls,AHT\n46447.333333,100,4m\n46447.354167,50,4m\n",
        "Time,Calls,AHT (s)\n-,-,s\n8:00,100,240\n8:30,50,240\n",
        "Interval,30 min\nTime,Calls,AHT\n8:00,100,4m\n8:30,50,4m\nSales "
        "total,150,\nPrinted today\n",
        '```json\n[{"Time": "8:00", "Calls": 100, "AHT": "4m"},\n{"Time": "8:30", '
        '"Calls": 50, "AHT": "4m"}]\n```',
    ],
    ids=range(13),
)
def test_every_shape_gives_the_clean_result(staff, content):
    rows = staff(content)
    assert (rows["arrivals"], rows["service_time"], rows["workers"]) == (
        [100, 50],
        [240] * 2,
        [17, 10],
    )


def test_a_report_in_blocks_names_each_blocks_queue(staff):
    block = "Skill:,{}\nTime,Calls\n8:00,100\n8:30,50\nTotal,150\n\n"
    rows = staff(block.format("Sales") + block.format("Care"))
    assert rows["name"] == ["8:00 Sales", "8:30 Sales", "8:00 Care", "8:30 Care"]


def test_the_note_says_how_the_file_was_read(staff):
    [note] = staff("Time,Offered,AHT (s),patience\n8:00,9,200,\n8:30,9,200,5m\n").notes
    for part in (
        "arrivals from 'Offered'",
        "'AHT (s)' in seconds",
        "30 min",
        "unlimited",
        "1 empty patience",
    ):
        assert part in note


def test_a_column_can_be_kept_from_a_field_and_from_a_result(staff):
    content = "Time,Calls,Patience,Service Level\n8:00,9,high,71%\n8:30,9,low,90%\n"
    row = staff(content, columns={"patience": ""})[0]
    assert (row["Patience"], row["input_service_level"], row["abandonment"]) == ("high", "71%", 0)


def test_a_shared_fault_is_said_once(cli):
    _, err = cli("staff --service-level 80/20s", EXPORTS / "bare-seconds.csv", status=2)
    [line] = [line for line in err.splitlines() if line.startswith("error")]
    assert all(part in line for part in ("row 2, column 'aht'", "--time-unit", "5 rows"))


def test_two_merged_header_rows_with_a_queue_over_each_pair(staff):
    def merge(sheet):
        for area in ("A1:A2", "B1:C1", "D1:E1"):
            sheet.merge_cells(area)

    rows = [["Time", "North", None, "South", None], [None, "Calls", "AHT (s)", "Calls", "AHT (s)"]]
    content = workbook(
        *rows, [T(8), 100, 240, 50, 120], [T(8, 30), 50, 240, 100, 120], change=merge
    )
    with pytest.raises(InputError, match="'North Calls' and 'South Calls'"):
        staff(content, "a.xlsx")
    both = ["North", "South"]
    found = staff(content, "a.xlsx", columns={"arrivals": both, "service_time": both})
    assert list(zip(found["arrivals"], found["service_time"], strict=True)) == [
        (100, 240),
        (50, 120),
        (50, 240),
        (100, 120),
    ]


def test_hidden_rows_are_read_and_a_merged_count_is_not_counted_twice(staff):
    def change(sheet):
        sheet.row_dimensions[2].hidden = True
        sheet.merge_cells("B3:B4")

    rows = [["Time", "Calls"], [T(8), 100], [T(8, 30), 50], [T(9), None]]
    found = staff(workbook(*rows, change=change), "a.xlsx", service_time="4m")
    assert found["workers"] == [17, 10, None]
    assert "sheet Day, row 4, column 'Calls': arrivals: is merged" in found[2]["message"]
    assert any("1 hidden row is read" in note for note in found.notes)


def test_formulas_without_a_value_are_errors_and_those_with_one_are_read(staff):
    head, rest = ["arrivals", "interval", "service_time"], ["30m", "4m"]
    found = staff(workbook(head, ["=A3", "=B3", "=C3"], [100, *rest]), "a.xlsx")
    assert (found["status"], "never calculated" in found[0]["message"]) == (
        ["error", "optimal"],
        True,
    )
    with xlsxwriter.Workbook(saved := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([head, *[[0, *rest]] * 4]):
            sheet.write_row(number, 0, row)
        sheet.write_formula("A2", "=50*2", value=100)
        sheet.write_array_formula("A4:A5", "{=D4:D5}")
    assert staff(saved.getvalue(), "b.xlsx")["workers"] == [17, 0, None, None]


def test_a_typed_time_is_read_as_text_would_be(staff):
    assert staff((EXPORTS / "typed-4-00.xlsx").read_bytes(), "a.xlsx", time_unit="minutes")[
        "service_time"
    ] == [240, 270]


def test_no_sheet_is_lost_in_silence(staff):
    rows = [[T(8), 100], [T(8, 30), 50]]
    content = workbook(
        Mon=[["Time", "Calls"], *rows],
        Tue=[["Start", "Volume"], *rows],
        Wed=[["Time", "Cals"], *rows],
        Rates=[["a", "b"], [1, 2]],
    )
    found = staff(content, "a.xlsx", service_time="4m")
    assert (found["sheet"][:4], found["workers"]) == (
        ["Mon", "Mon", "Tue", "Tue"],
        [17, 10, 17, 10, None],
    )
    assert "sheet Wed: arrivals: is missing; did you mean 'Cals'" in found[4]["message"]
    assert any("'Rates' is skipped" in note for note in found.notes)
    assert staff(content, "a.xlsx", service_time="4m", sheet="tue")["name"] == [
        "Tue 08:00",
        "Tue 08:30",
    ]
    with pytest.raises(InputError, match="no sheet called 'Sun'"):
        staff(content, "a.xlsx", sheet="Sun")


def test_a_count_with_a_spreadsheets_noise(save):
    rows = [
        ["capacity", "workers", "lambda", "mu", "Bl"],
        [110.00000000000001, 2.9999999999999996, 1, 1, 0],
    ]
    [instance] = queuectl.read(save(workbook(*rows), "a.xlsx"))
    assert (instance.capacity, instance.workers) == (110, 3)


def test_a_log_in_any_order_over_midnight_with_queues_and_missing_durations(staff):
    calls = [
        "02/03/2027 00:40,A,100",
        "01/03/2027 23:10,A,200",
        "01/03/2027 23:20,A,",
        "01/03/2027 23:15,B,60",
        "soon,A,5",
    ]
    error, *rows = staff("Start,Queue,Duration (s)\n" + "\n".join(calls), log=True, interval="30m")
    assert "row 6: 'soon'" in error["message"]
    assert [(row["name"][11:], row["arrivals"], row["service_time"]) for row in rows] == [
        ("23:00 A", 2, 200),
        ("23:00 B", 1, 60),
        ("23:30 A", 0, None),
        ("00:00 A", 0, None),
        ("00:30 A", 1, 100),
    ]


def test_a_logs_service_runs_from_the_answer_to_the_end(staff):
    calls = ["09:01:00,09:02:00,09:05:00", "09:10:00,09:10:30,09:15:30", "09:20:00,,09:21:00"]
    [row] = staff("Start,Answered,End\n" + "\n".join(calls), log=True, interval="30m")
    assert (row["arrivals"], row["service_time"]) == (3, 240)


def test_a_call_that_ends_before_it_starts_is_named(staff):
    calls = ["09:01:00,09:05:00", "09:10:00,09:09:00"]
    error, row = staff("Start,End\n" + "\n".join(calls), log=True, interval="30m")
    assert "row 3, column 'End': end: '09:09:00' is before the call's start" in error["message"]
    assert (row["arrivals"], row["service_time"]) == (2, 240)


def test_a_day_of_over_twelve_hours_without_am_or_pm_is_read_by_its_order(save):
    hours = [*range(7, 13), *range(1, 10)]
    path = save("Time,Calls\n" + "".join(f"{hour}:00,9\n" for hour in hours))
    with warnings.catch_warnings(action="ignore"):
        [plan] = queuectl.plan(
            path, 0, [{"start": "07:00", "end": "22:00"}], service_time="4m", max_wait="1m"
        )
    assert [each.interval.start // 3600 for each in plan.periods] == list(range(7, 22))


@pytest.mark.parametrize(
    ("header", "calls"),
    [("Calls per interval", 12), ("Calls per 15 min", 24), ("Calls per hour", 6)],
)
def test_a_rate_in_the_header_is_converted_to_the_interval(staff, header, calls):
    rows = staff(f"Time,{header},AHT in seconds\n8:00,12,200\n8:30,12,200\n")
    assert (rows["arrivals"], rows["service_time"]) == ([calls] * 2, [200] * 2)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"columns": {"arrivals": "Nroth"}}, "did you mean 'North'"),
        ({"columns": {"arrivals": "Elsewhere"}}, "no column is called 'Elsewhere'"),
        ({"header_row": 9}, "row 9"),
        ({"sheet": "Day"}, "is not a workbook"),
        ({"log": True}, "--log needs --interval"),
        ({"log": True, "interval": "7m", "service_time": "4m"}, "interval: must divide a day"),
    ],
    ids=str,
)
def test_a_flag_that_does_not_fit_the_file(staff, options, cause):
    with pytest.raises(InputError, match=cause):
        staff("Time,North\n8:00,1\n8:30,1\n", **options)


def test_a_logs_memory_does_not_grow_with_its_calls(save):
    def peak(calls):
        path = save(
            "Start,Duration (s)\n"
            + "".join(
                f"2027-03-01 09:{n % 60:02}:{n % 59:02},{n % 300 + 1}\n" for n in range(calls)
            )
        )
        tracemalloc.start()
        rows = queuectl.staff(
            path, service_level="80/20s", log=True, interval="30m", decimal="point"
        )
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert sum(rows["arrivals"]) == calls
        return used

    peak(10)
    # Checking the encoding holds up to a few megabytes of the file. A row would take 300 bytes.
    assert peak(30_000) - peak(3_000) < 3_000_000
