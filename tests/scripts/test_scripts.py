import subprocess
import sys

import pytest
from baseline import solve_milp
from common import load_cases

from queuectl import evaluate
from tests.support import ROOT, csv_rows


def script(name, *arguments):
    command = [sys.executable, ROOT / "scripts" / name, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=250)


def test_reproduce_makes_its_tables_and_plots(tmp_path):
    done = script("reproduce.py", "--count", 1, "--time-limit", 60, "--output", tmp_path)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "tables.md").read_text().count("1 / 1") == 15
    assert len(list(tmp_path.glob("*.png"))) == 2
    [row] = csv_rows((tmp_path / "psums_bl_no-dominance.csv").read_text())
    assert (row["model"], row["shaving"], row["dominance"]) == ("psums", "bl", "false")
    mixed = script("reproduce.py", "--count", 1, "--time-limit", 7, "--output", tmp_path)
    assert (mixed.returncode, "cannot be resumed" in mixed.stderr) == (2, True)


def test_the_baseline_finds_the_optima():
    for instance, best_wq in load_cases("suite.csv")[:30:3]:
        proved, policy = solve_milp(instance, 60, 1e-9)
        assert proved
        assert evaluate(instance, policy).wq == pytest.approx(best_wq)
