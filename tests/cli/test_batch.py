import json
import os
import pty
import subprocess

import pytest

from tests.support import (
    EASY_ROW,
    ENVIRONMENT,
    HEADER,
    INSTANCES,
    PAPER_FILE,
    command_line,
    csv_rows,
    queuectl,
    reference,
    refusal,
    results,
    untimed,
    without_notes,
)


def test_generate_pipes_into_batch():
    drawn = queuectl("generate --seed 1 --count 4").stdout
    rows = csv_rows(queuectl("batch - --format csv --jobs 2", input=drawn).stdout)
    assert [row["name"] for row in rows] == [row["name"] for row in csv_rows(drawn)]
    assert (len(rows), {row["status"] for row in rows}) == (40, {"optimal"})


def test_a_generated_directory_is_a_batch(tmp_path):
    queuectl("generate --capacity 10,20 --count 2 --workers 3:4 --output", tmp_path / "set")
    rows = results("batch", tmp_path / "set", PAPER_FILE)
    assert [row["capacity"] for row in rows] == [10, 10, 20, 20, 6]
    assert "admit no instance" in refusal("generate --capacity 10 --workers 10:12")


def test_results_read_back_as_input(tmp_path, save):
    source = save("Site,S,N,λ,μ,B_l,status\nNorth,6,3,15.000000000000000000001,3,0.32,open\n")
    for ending in ("csv", "json", "jsonl"):
        saved = tmp_path / f"results.{ending}"
        queuectl("batch", source, "--output", saved)
        assert "15.000000000000000000001" in saved.read_text()
        [row] = results("batch", saved)
        assert untimed([row]) == untimed(results("batch", source))
        assert (row["Site"], row["status"]) == ("North", "optimal")


def test_files_with_different_columns_lose_none(save):
    one = save(HEADER.replace("\n", ",a,a\n") + EASY_ROW.replace("\n", ",1,2\n"))
    two = save(json.dumps(json.loads(PAPER_FILE.read_text()) | {"b": {"c": [1.50]}}), "two.json")
    rows = results("batch", one, two)
    assert [(row["a"], row["a_2"], row["b"]) for row in rows] == [
        ("1", "2", None),
        (None, None, {"c": [1.5]}),
    ]


def test_bad_rows_and_files_become_error_rows(save, tmp_path):
    mixed = save(HEADER + EASY_ROW + "bad,6,x,15,3,1\n" + "tight,6,3,15,3,2\n" + EASY_ROW)
    rows = results(
        "batch", mixed, tmp_path / "absent.csv", save(b"\0\1\2\3" * 9, "b.csv"), status=2
    )
    statuses = ["optimal", "error", "infeasible", "optimal", "error", "error"]
    assert [row["status"] for row in rows] == statuses
    assert rows[1]["message"] == f"{mixed}, row 3: workers: must be a number, got 'x'"
    assert (rows[1]["name"], rows[1]["workers"]) == ("bad", "x")


def test_report_prints_the_summary_that_batch_did(tmp_path):
    saved = tmp_path / "results.csv"
    done = queuectl("batch --method p1 --method bnb --output", saved, INSTANCES / "suite.csv")
    assert queuectl("report", saved).stdout.split() == without_notes(done.stderr).split()
    p1, bnb, *by_capacity = results("report", saved)
    suite = reference("suite.csv")
    errors = [float(row["p1_wq"]) / float(row["best_wq"]) - 1 for row in suite]
    assert (p1["method"], p1["optimum_proved"], bnb["optimum_proved"]) == ("p1", 0, 300)
    assert p1["best_found"] == p1["optimum_found"] == sum(error < 1e-9 for error in errors)
    assert p1["mean_relative_error"] == pytest.approx(sum(errors) / 300, rel=1e-4)
    assert len(by_capacity) == 20
    assert "not a file of results" in refusal("report", PAPER_FILE)


def test_the_table_fits_80_columns_and_ends_with_the_summary(save):
    name = "a name that is much longer than its column"
    source = save(HEADER + f"{name},100,21,93,4,2\n" + "tight,6,3,15,3,3\n")
    table = queuectl("batch --compare --dedicated", source).stdout
    assert max(map(len, table.splitlines())) <= 80
    assert table.index("infeasible") < table.index("Summary") < table.index("By capacity")


def test_a_terminal_gets_a_progress_bar():
    ours, theirs = pty.openpty()
    command = command_line(["batch --format csv", PAPER_FILE])
    environment = ENVIRONMENT | {"TERM": "xterm"}
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=theirs, env=environment)
    assert b"1/1" in os.read(ours, 65536)
    assert csv_rows(done.stdout.decode())[0]["policy"] == "0 3 4 6"
