"""Every column is accounted for, and no answer depends on where in the file something stands."""

import gzip
import io
import random
import shlex
import zipfile

import pytest

import queuectl
from queuectl import InputError
from queuectl.files.formats import archives
from tests.support import DATA, csv_rows

EXPORTS = DATA / "exports"
CALLS = {"service_time": "4m", "service_level": "80/20s"}


def answers(path, **options):
    rows = queuectl.staff(path, **CALLS | options)
    return sorted(zip(rows["name"], rows["arrivals"], rows["workers"], strict=True))


def draw_forecast(chance):
    dates = chance.choice([["2027-03-01", "2027-03-02"], ["12/03/2027", "13/03/2027"]])
    queues, first = chance.choice([["A"], ["1", "2"], ["Sales", "Care"]]), chance.choice([0, 6, 11])
    rows = [
        f"{date},{hour:02}:00,{queue},{chance.randint(0, 90)}"
        for date in dates
        for queue in queues
        for hour in range(first, first + 12)
    ]
    return "date,time,queue,calls", rows, {}


def draw_log(chance):
    dates = chance.choice([[""], ["2027-03-01 ", "2027-03-02 "]])
    rows = [
        f"{chance.choice(dates)}{chance.randint(6, 17):02}:{chance.randint(0, 59):02},{n}"
        for n in range(60)
    ]
    return "start,call id", rows, {"log": True, "interval": "1h"}


@pytest.mark.parametrize("draw", [draw_forecast, draw_log])
@pytest.mark.parametrize("seed", range(8))
def test_the_order_of_rows_with_their_own_times_does_not_matter(draw, seed, save):
    chance = random.Random(seed)
    header, rows, options = draw(chance)
    orders = sorted(rows), sorted(rows, reverse=True), chance.sample(rows, len(rows))
    first, *others = (answers(save("\n".join([header, *each])), **options) for each in orders)
    assert others == [first, first]


@pytest.mark.parametrize("header", ["queue", "Skill", "site"])
@pytest.mark.parametrize("seed", range(3))
def test_it_does_not_matter_how_late_something_first_occurs(header, seed, save):
    days = random.Random(seed).randint(13, 28)
    usual = [f"{day}/03/2027,{hour:02}:00,7,10" for day in range(1, days) for hour in range(24)]
    odd = [f"1/03/2027,{hour:02}:00,8,1450.5" for hour in range(24)]
    early, late = (
        answers(save("\n".join([f"date,time,{header},calls", *rows])))
        for rows in (odd + usual, usual + odd)
    )
    assert early == late
    assert len({name for name, _, _ in late}) == len(late) == 24 * days


def test_read_says_what_became_of_each_column(cli, save):
    path = save("Hora;Llamadas;TMO (seg);Comentario\n09:00;10;200;a\n09:30;12;210;b\nTotal;22;;\n")
    out, errors = cli("read", path)
    lines = [" ".join(line.split()) for line in out.splitlines()]
    for line in (
        "Hora time",
        "Llamadas arrivals",
        "TMO (seg) service_time, in seconds",
        "Comentario not used",
    ):
        assert line in lines
    assert "left out as totals" in errors


@pytest.mark.parametrize(
    "name", ["wide-weekdays.csv", "segundos.csv", "log-start-end.csv", "queues-across.csv"]
)
def test_the_csv_of_read_is_a_clean_input(name, cli, save):
    [case] = (row for row in csv_rows((EXPORTS / "answers.csv").read_text()) if row["file"] == name)
    clean = save(cli("read --format csv", EXPORTS / name, shlex.split(case["flags"]))[0])
    assert (
        " ".join(map(str, queuectl.staff(clean, service_level="80/20s")["workers"]))
        == case["workers"]
    )


def test_an_archive_that_unpacks_too_large_is_refused(save, monkeypatch):
    monkeypatch.setattr(archives, "MAX_FILE_BYTES", 10_000)
    content, packed = b"calls\n" + b"1\n" * 10_000, io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", content)
    # The second member of a .gz hides the size of the first.
    for data in (packed.getvalue(), gzip.compress(content) + gzip.compress(b"1\n")):
        with pytest.raises(InputError, match="unpacks to more than the limit"):
            queuectl.staff(save(data, "a.zip"), interval="1h", **CALLS)
