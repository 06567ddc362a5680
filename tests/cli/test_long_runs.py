"""Interruptions, crashes, failing outputs and resuming, through the command."""

import os
import signal
from pathlib import Path

import psutil
import pytest

from tests.support import (
    EASY_ROW,
    HARD_ROW,
    HEADER,
    INSTANCES,
    PAPER_FILE,
    SLOW,
    csv_rows,
    queuectl,
    refusal,
    start,
    untimed,
    wait_until,
    without_notes,
)

SUITE = INSTANCES / "suite.csv"
FOREVER = f"{SLOW} --time-limit 3000"


def in_cpsat(process):
    """Whether the process has loaded OR-Tools and worked for longer than that takes."""
    loaded = any("ortools" in part.path for part in process.memory_maps())
    return loaded and process.cpu_times().user > 2


def busy_worker(batch):
    return wait_until(lambda: [w for w in psutil.Process(batch.pid).children() if in_cpsat(w)])[0]


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_ctrl_c_inside_cpsat_prints_the_best_answer(save):
    run = start("solve --format csv", FOREVER, save(HEADER + HARD_ROW))
    wait_until(lambda: in_cpsat(psutil.Process(run.pid)))
    run.send_signal(signal.SIGINT)
    output, errors = run.communicate(timeout=100)
    [row] = csv_rows(output)
    assert (run.returncode, errors, row["status"]) == (130, "interrupted\n", "feasible")
    assert float(row["wq_lower_bound"]) < 1.0175627 < float(row["wq"])


@pytest.mark.parametrize("send", [os.kill, os.killpg])
def test_ctrl_c_in_a_batch_keeps_what_is_known_and_leaves_no_process(save, send):
    run = start("batch --format csv --jobs 1", FOREVER, save(HEADER + EASY_ROW + HARD_ROW * 3))
    worker = busy_worker(run)
    send(run.pid, signal.SIGINT)
    output, errors = run.communicate(timeout=100)
    assert (run.returncode, errors) == (130, "interrupted\n")
    assert [row["status"] for row in csv_rows(output)] == ["optimal", "feasible"]
    assert is_gone(worker)


def test_a_worker_that_dies_costs_only_its_instance(save):
    run = start("batch --format csv --jobs 1", FOREVER, save(HEADER + HARD_ROW + EASY_ROW))
    busy_worker(run).kill()
    dead, solved = csv_rows(run.communicate(timeout=100)[0])
    assert (run.returncode, dead["status"], solved["status"]) == (1, "error", "optimal")
    assert "row 2: the worker process died" in dead["message"]


def test_workers_leave_when_their_batch_is_killed(save):
    run = start("batch", FOREVER, save(HEADER + HARD_ROW))
    worker = busy_worker(run)
    run.kill()
    run.communicate()
    assert wait_until(lambda: is_gone(worker))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_resume_gives_every_row_exactly_once(save, tmp_path, number):
    path, instances = tmp_path / "results.csv", SUITE.read_text().splitlines(keepends=True)[:41]
    command = ["batch --compare --resume", save("".join(instances)), "--output", path]
    run = start(*command)
    wait_until(lambda: path.exists() and path.read_text().count("\n") > 50)
    os.killpg(run.pid, number)
    run.communicate(timeout=100)
    kept = path.read_text()[:-40]
    path.write_text(kept)
    summary = queuectl(*command).stderr
    rows = csv_rows(path.read_text())
    fresh = csv_rows(queuectl("batch --compare --format csv", command[1]).stdout)
    assert path.read_text().startswith("".join(kept.splitlines(keepends=True)[:45]))
    for column in ("name", "method", "status"):
        assert [row[column] for row in rows] == [row[column] for row in fresh]
    assert "40/40" in summary


def test_resume_solves_an_interrupted_row_again(save, tmp_path):
    path = tmp_path / "results.csv"
    command = ["batch --resume", save(HEADER + EASY_ROW * 2), "--output", path]
    queuectl(*command)
    whole = path.read_text()
    *first, last = whole.splitlines(keepends=True)
    path.write_text("".join(first) + last.replace(",,", ",interrupted before the search ended,"))
    assert "resuming after 1 of 2" in queuectl(*command).stderr
    assert untimed(csv_rows(path.read_text())) == untimed(csv_rows(whole))


@pytest.mark.parametrize(
    "change",
    ["--method bnb", "--gap 0.01", "--time-limit 5", "--model psums", "--dedicated", "--workers 4"],
)
def test_resume_refuses_other_settings(tmp_path, change):
    path = tmp_path / "results.csv"
    queuectl("batch", PAPER_FILE, "--output", path)
    before = path.read_bytes()
    assert "cannot be resumed" in refusal("batch --resume", PAPER_FILE, change, "--output", path)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    "command", [["batch", SUITE], ["batch --format json", SUITE], ["generate"]]
)
def test_a_closed_pipe_ends_quietly(command):
    run = start(*command)
    run.stdout.close()
    assert (without_notes(run.stderr.read()), run.wait(100)) == ("", 0)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("command", ["solve", "batch", "batch --format json"])
def test_a_full_disk_is_a_clear_error(command):
    assert "No space left" in refusal(command, PAPER_FILE, "--output /dev/full")
    with open("/dev/full", "w") as full:
        assert "No space left" in refusal(command, PAPER_FILE, stdout=full)


def test_an_unwritable_output_is_a_clear_error(tmp_path):
    assert "cannot be written" in refusal(
        "batch", PAPER_FILE, "--output", tmp_path / "no" / "a.csv"
    )


def test_an_output_never_overwrites_an_input(save, tmp_path):
    path, link = save(HEADER + EASY_ROW), tmp_path / "link"
    link.symlink_to(path)
    for command in (
        ["solve", path],
        ["batch", tmp_path],
        ["batch --resume", path],
        ["report", path],
    ):
        assert "is also an input" in refusal(*command, "--output", link)
    with path.open() as redirected:
        assert "is also an input" in refusal("batch - --output", path, stdin=redirected)
    assert "cannot be resumed" in refusal("batch --resume", PAPER_FILE, tmp_path, "--output", path)
    assert path.read_text() == HEADER + EASY_ROW


def test_a_long_input_is_not_held_in_memory(save):
    """The first results come out while the reader is still near the start of the file."""
    path = save(HEADER + EASY_ROW * 30_000)
    run = start("batch --format csv", path)
    assert "optimal" in run.stdout.readline() + run.stdout.readline()
    files = psutil.Process(run.pid).open_files()
    run.stdout.close()
    run.wait(100)
    [position] = [file.position for file in files if file.path == str(path)]
    assert position < path.stat().st_size / 4
