import subprocess
import sys

from bench.contenders import BASELINE, race
from common import load_cases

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
    # In a process of its own: OR-Tools has a SCIP too, and older PySCIPOpt crashes beside it.
    score = race(BASELINE, load_cases("suite.csv")[:30:3], 60, 1e-9)
    assert (score.proved, score.wrong) == (10, 0)
