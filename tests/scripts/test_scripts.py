import pytest
import reproduce
from bench.contenders import BASELINE, race
from common import load_cases

from tests.support import csv_rows, in_this_process


def test_reproduce_makes_its_tables_and_plots(tmp_path, monkeypatch):
    def run(limit):
        flags = ["--count=1", f"--time-limit={limit}", f"--output={tmp_path}"]
        reproduce.main(flags, standalone_mode=False)

    monkeypatch.setattr("subprocess.call", lambda words: in_this_process(words[2:]).returncode)
    monkeypatch.setattr(reproduce, "SHAVINGS", ("bl", "alternating-search"))
    run(60)
    assert (tmp_path / "tables.md").read_text().count("1 / 1") == 6
    assert len(list(tmp_path.glob("*.png"))) == 2
    [row] = csv_rows((tmp_path / "psums_bl_no-dominance.csv").read_text())
    assert (row["model"], row["shaving"], row["dominance"]) == ("psums", "bl", "false")
    with pytest.raises(SystemExit, match="2"):  # a run is not resumed with another limit
        run(7)


def test_the_baseline_finds_the_optima():
    # In a process of its own: OR-Tools has a SCIP too, and older PySCIPOpt crashes beside it.
    score = race(BASELINE, load_cases("suite.csv")[:30:3], 60, 1e-9)
    assert (score.proved, score.wrong) == (10, 0)
