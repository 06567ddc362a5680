"""Reference data, and driving the command."""

import csv
import io
import json
import os
import subprocess
import sys
import time
from contextlib import redirect_stderr, redirect_stdout
from functools import partial
from pathlib import Path
from unittest.mock import patch

import openpyxl

from queuectl import Instance, plan
from queuectl.cli.main import run
from queuectl.clock import Clock
from queuectl.model.instance import PARAMETERS
from queuectl.model.result import Statistics
from queuectl.queueing.paper.weights import Runs, Weights
from queuectl.solvers.paper.incumbent import Incumbent
from queuectl.solvers.paper.state import Search

ROOT = Path(__file__).parent.parent
INSTANCES = ROOT / "instances"
DATA = ROOT / "tests" / "data"
BIN = Path(sys.executable).parent
ENVIRONMENT = os.environ | {"COLUMNS": "80"}

PAPER = Instance(6, 3, 15, 3, 0.32)
PAPER_WQ = 0.3063230008984726
PAPER_FILE = INSTANCES / "paper-example.json"
PAPER_FLAGS = "--capacity 6 --workers 3 --arrival-rate 15 --service-rate 3 --back-room-min 0.32"
HEADER = "name,capacity,workers,arrival_rate,service_rate,back_room_min\n"
EASY_ROW = "easy,6,3,15,3,0.32\n"
# With SLOW, CP-SAT does not finish HARD_ROW in hours.
HARD_ROW = "hard,100,21,93,4,2\n"
SLOW = "--method cp --model psums --shaving none --no-dominance --gap 0"

steady_plan = partial(plan, carry_over=False)


def reference(name):
    with (INSTANCES / name).open(newline="") as file:
        return list(csv.DictReader(file))


def instance_of(row):
    return Instance(**{field: row.get(field, 0) for field in PARAMETERS})


def new_search(instance, gap=1e-9):
    clock = Clock(60)
    weights = Weights(instance, Runs(instance))
    return Search(weights, Incumbent(instance, gap, clock), clock, Statistics())


def command_line(parts):
    """Text is split at spaces; a path or a list is taken as it is."""
    words = [str(BIN / "queuectl")]
    for part in parts:
        if isinstance(part, str):
            words += part.split()
        else:
            words += map(str, part if isinstance(part, list) else [part])
    return words


def in_this_process(words):
    """What `subprocess.run` would give, without the time that it takes to start Python."""
    output, errors = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2))
    with redirect_stdout(output), redirect_stderr(errors), patch.dict(os.environ, COLUMNS="80"):
        status = run(words[1:])
    printed = (each.buffer.getvalue().decode() for each in (output, errors))
    return subprocess.CompletedProcess(words, status, *printed)


def queuectl(*parts, status=0, installed=False, **options):
    """Run the command, and check its exit status and that it left no traceback.

    It gets a process of its own if it is to be the `installed` one, or has options for that.
    """
    words = command_line(parts)
    if installed or options:
        options = {"env": ENVIRONMENT, "stdout": subprocess.PIPE, "timeout": 200} | options
        done = subprocess.run(words, stderr=subprocess.PIPE, encoding="utf-8", **options)
    else:
        done = in_this_process(words)
    assert "Traceback" not in done.stderr
    assert done.returncode == status, done.stderr
    return done


def start(*parts):
    """Start the command in a process group of its own, as a terminal would."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(
        command_line(parts), env=ENVIRONMENT, text=True, start_new_session=True, **pipes
    )


def without_notes(errors):
    return "".join(line for line in errors.splitlines(True) if not line.startswith("note: "))


def refusal(*parts, **options):
    """The one line with which the command refuses bad input."""
    done = queuectl(*parts, status=2, **options)
    [line] = without_notes(done.stderr).splitlines()
    return line


def csv_rows(text):
    return list(csv.DictReader(io.StringIO(text, newline="")))


def results(*parts, **options):
    return json.loads(queuectl(*parts, "--format json", **options).stdout)


def untimed(rows):
    return [{k: v for k, v in row.items() if k not in ("seconds", "trace")} for row in rows]


def wait_until(condition):
    """The limit only keeps a broken test from hanging."""
    end = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < end
        time.sleep(0.02)
    return value


def timed_instance(row):
    """From a row of a reference file that has units."""
    fields = "arrivals interval service_time patience switch_time capacity workers back_room_min"
    return Instance(**{field: row[field] for field in fields.split() if field in row})


def workbook(*rows, change=None, **sheets):
    """The bytes of a workbook. `change` is called with its first sheet."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, content in (sheets or {"Day": rows}).items():
        sheet = book.create_sheet(title)
        for row in content:
            sheet.append(row)
    if change:
        change(book.worksheets[0])
    book.save(saved := io.BytesIO())
    return saved.getvalue()
