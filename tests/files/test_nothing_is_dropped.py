"""Seeded properties of the one reader, for each kind of table."""

import csv
import datetime
import io
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import queuectl
from queuectl import InputError
from queuectl.options.planning import RosterOptions
from queuectl.pipelines.inputs import open_inputs
from queuectl.pipelines.rostering import read_problem

seeded = settings(max_examples=25, derandomize=True, database=None, deadline=None)
DATES = [datetime.date(2027, 3, 12) + datetime.timedelta(n) for n in range(3)]
NAMES = ["Zoë Müller", "José Muñoz", "P3"]
SITE = {
    "needs": [["date", "shift", "required"], *([date, "early", 1] for date in DATES)],
    "shifts": [["name", "start", "end"], ["early", "07:00", "15:00"], ["late", "13:00", "21:00"]],
    "people": [["name", "wage", "max_hours"], *([n, w, 40] for w, n in enumerate(NAMES, 10))],
    "requests": [["name", "date", "request"], [NAMES[0], DATES[0], "off"]],
    "availability": [["name", "date", "start", "end"], [NAMES[1], DATES[1], "07:00", "15:00"]],
    "keep": [["name", "date", "shift"], [NAMES[0], DATES[1], "early"]],
}
OTHERS = {
    "forecast": [["date", "time", "calls", "aht (s)"]]
    + [[DATES[0], f"{hour:02}:00", 50 + hour, 240] for hour in range(9, 13)],
    "events": [["name", "date", "factor"], ["Sale", DATES[0], 1.5]],
}
HISTORY = [{"date": DATES[0] - datetime.timedelta(n), "calls": 100} for n in range(1, 22)]
MARK = "zqx"  # in everything that is added, and in nothing else
WORDS = ["max", "not", "paid", "total", "printed", "off", "2", "wks", "(old)", "hours", "Mon", "%"]
CELLS = ["", "1", "0", "yes", "12.5", "09:00", "2027-03-12", "early", "P3", "Vacation", "some text"]
phrases = st.lists(st.sampled_from(WORDS), max_size=2).flatmap(
    lambda words: st.permutations([*words, MARK]).map(" ".join)
)


def as_file(rows, delimiter=",", encoding="utf-8", spelling="%Y-%m-%d"):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(
        [cell.strftime(spelling) if isinstance(cell, datetime.date) else cell for cell in row]
        for row in rows
    )
    return io.BytesIO(text.getvalue().encode(encoding))


def what_is_said(kind, rows):
    """The refusal, or else the notes and any names that the table gave."""
    try:
        if kind == "forecast":
            found = queuectl.staff(as_file(rows), service_level="80/20s", carry_over=False)
            return str([found.notes, found["name"]])
        if kind == "events":
            found = queuectl.forecast(HISTORY, events=as_file(rows))
            return str([found.notes, list(found)])
        tables = {name: as_file(own) for name, own in (SITE | {kind: rows}).items()}
        with open_inputs() as inputs:
            problem = read_problem(inputs, RosterOptions(**tables))
        return str([inputs.notes, [each.name for each in (*problem.people, *problem.shifts)]])
    except (InputError, UserWarning):
        return None


def is_refused_or_quoted(kind, rows):
    said = what_is_said(kind, rows)
    return said is None or MARK in said


TABLES = SITE | OTHERS
each_kind = pytest.mark.parametrize("kind", TABLES)
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@each_kind
def test_the_tables_themselves_are_read(kind):
    assert MARK not in what_is_said(kind, TABLES[kind])


@each_kind
@seeded
@given(data=st.data())
def test_an_added_line_is_refused_or_quoted(kind, data):
    rows = list(TABLES[kind])
    cells = data.draw(st.lists(st.sampled_from(CELLS), max_size=len(rows[0])))
    cells.insert(data.draw(st.integers(0, len(cells))), data.draw(phrases))
    rows.insert(data.draw(st.integers(0, len(rows))), cells)
    assert is_refused_or_quoted(kind, rows)


@each_kind
@seeded
@given(data=st.data())
def test_an_added_column_is_refused_or_quoted(kind, data):
    header, *rows = TABLES[kind]
    added = [data.draw(phrases), *(data.draw(st.sampled_from(CELLS)) for _ in rows)]
    at = data.draw(st.integers(0, len(header)))
    table = [[*row[:at], cell, *row[at:]] for row, cell in zip(TABLES[kind], added, strict=True)]
    assert is_refused_or_quoted(kind, table)


@each_kind
@seeded
@given(data=st.data())
def test_words_added_to_a_header_are_refused_or_quoted(kind, data):
    header, *rows = map(list, TABLES[kind])
    form = data.draw(st.sampled_from(["{0} {1}", "{1} {0}", "{0} ({1})", "{0} [{1}]", "{0}_{1}"]))
    at = data.draw(st.integers(0, len(header) - 1))
    header[at] = form.format(header[at], data.draw(phrases))
    assert is_refused_or_quoted(kind, [header, *rows])


WORKED = {(NAMES[0], DATES[0]): "early", (NAMES[1], DATES[0]): "late"}
WORKED |= {(NAMES[1], DATES[1]): "late", (NAMES[2], DATES[2]): "early"}
KINDS = ["early", "late"]


def names_on(date, kind):
    return "; ".join(name for name in NAMES if WORKED.get((name, date)) == kind)


ROTAS = [
    [["name", "date", "shift"], *([*key, kind] for key, kind in WORKED.items())],
    [["name", *DATES], *([n, *(WORKED.get((n, d), "") for d in DATES)] for n in NAMES)],
    [["date", *NAMES], *([d, *(WORKED.get((n, d), "") for n in NAMES)] for d in DATES)],
    [["shift", *DATES], *([kind, *(names_on(d, kind) for d in DATES)] for kind in KINDS)],
]
COUNTS = {(date, kind): int(bool(names_on(date, kind))) for date, kind in product(DATES, KINDS)}
NEEDS = [
    [["date", "shift", "required"], *([*key, count] for key, count in COUNTS.items())],
    [["date", *KINDS], *([date, *(COUNTS[date, kind] for kind in KINDS)] for date in DATES)],
    [["shift", *DATES], *([kind, *(COUNTS[date, kind] for date in DATES)] for kind in KINDS)],
]
savings = st.fixed_dictionaries(
    {
        "delimiter": st.sampled_from(",;\t|"),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        "spelling": st.sampled_from(
            ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d %b %Y", "%a %d %B %Y", "%Y%m%d"]
        ),
    }
)


@settings(seeded, max_examples=60)
@given(needs=st.sampled_from(NEEDS), rota=st.sampled_from(ROTAS), saving=savings)
def test_a_rota_has_one_cost_in_any_layout_separator_encoding_and_spelling(needs, rota, saving):
    tables = {"needs": needs, "shifts": SITE["shifts"], "people": SITE["people"], "given": rota}
    found = queuectl.roster(**{name: as_file(rows, **saving) for name, rows in tables.items()})
    assert (found.status, found.cost) == ("feasible", 8 * (10 + 11 + 11 + 12))


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize("rota", ROTAS)
def test_the_files_of_a_run_share_their_evidence_of_a_code_page(rota, delimiter):
    tables = {"needs": NEEDS[0], "shifts": SITE["shifts"], "people": SITE["people"], "given": rota}
    files = {name: as_file(rows, delimiter, "cp1252") for name, rows in tables.items()}
    assert queuectl.roster(**files).cost == 8 * (10 + 11 + 11 + 12)


CALLS = {(date, f"{hour}:00"): 10 * hour + date.day for date in DATES for hour in (10, 11, 12)}
TIMES = sorted({time for _, time in CALLS})
FORECASTS = [
    [["date", "time", "calls"], *([*key, calls] for key, calls in CALLS.items())],
    [["date", *TIMES], *([date, *(CALLS[date, time] for time in TIMES)] for date in DATES)],
    [["time", *DATES], *([time, *(CALLS[date, time] for date in DATES)] for time in TIMES)],
]


@settings(seeded, max_examples=60)
@given(forecast=st.sampled_from(FORECASTS), saving=savings)
def test_a_forecast_reads_the_same_in_any_layout_separator_encoding_and_spelling(forecast, saving):
    rows = queuectl.read_table(as_file(forecast, **saving))
    found = {(row["date"], row["time"]): int(row["arrivals"]) for row in rows}
    assert found == {(date.isoformat(), time): calls for (date, time), calls in CALLS.items()}


def test_a_note_names_the_many_dates_of_a_grid_by_their_ends():
    dates = [DATES[0] + datetime.timedelta(n) for n in range(8)]
    grid = as_file([["name", *dates], ["P1", *["early"] * 8]])
    notes = queuectl.read_table(grid, kind="rota").notes
    assert "shift from the 8 columns '2027-03-12' to '2027-03-19' by date" in " ".join(notes)
