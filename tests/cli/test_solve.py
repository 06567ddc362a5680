import re
import subprocess
import sys

import pytest

from queuectl import __version__
from queuectl.cli.main import COMMANDS
from tests.support import (
    BIN,
    ENVIRONMENT,
    PAPER_FILE,
    PAPER_FLAGS,
    PAPER_WQ,
    csv_rows,
    queuectl,
    refusal,
    results,
)

RESULT_COLUMNS = (
    "method status policy wq back_room front_room customers blocking wq_lower_bound gap "
    "proved_by cpsat_calls seconds message"
)


def test_compare_shows_the_methods_and_the_policy():
    table = queuectl("solve --compare", PAPER_FILE, installed=True).stdout
    assert re.findall(r"^(\w+) +(optimal|feasible) .*0\.306323", table, re.MULTILINE) == [
        ("p1", "feasible"),
        ("cp", "optimal"),
        ("hybrid", "optimal"),
    ]
    assert re.search(r"1-3 customers +1 worker in front +2 in back", table)
    assert "46.74%" in table


def test_csv_and_json_have_the_fixed_columns():
    [row] = csv_rows(queuectl("solve --format csv", PAPER_FLAGS).stdout)
    assert RESULT_COLUMNS in " ".join(row)
    assert row["policy"] == "0 3 4 6"
    [row] = results("solve", PAPER_FILE)
    assert (row["policy"], row["back_room_min"], row["dedicated"]) == ([0, 3, 4, 6], 0.32, 0)
    assert row["wq"] == pytest.approx(PAPER_WQ, rel=1e-14)
    assert row["trace"][-1][1] == pytest.approx(PAPER_WQ)


def test_38_workers_fit_80_columns_and_get_advice():
    flags = "--capacity 100 --workers 38 --arrival-rate 81 --service-rate 2 --back-room-min 2"
    lines = queuectl("solve --compare", flags).stdout.splitlines()
    assert max(map(len, lines)) <= 80
    assert len(lines) < 30
    assert "41 workers would avoid that" in lines[-1]


def test_an_infeasible_instance_exits_3_and_dedicated_workers_rescue_it():
    done = queuectl("solve --back-room-min 1", PAPER_FILE, status=3, installed=True)
    assert "0.648305" in done.stdout
    assert "--dedicated" in done.stdout
    [row] = results("solve --back-room-min 1 --dedicated", PAPER_FILE)
    assert (row["status"], row["dedicated"], row["policy"]) == ("optimal", 1, [0, 1, 6])


@pytest.mark.parametrize(
    ("flags", "field"),
    [
        ("--arrival-rate -1", "arrival_rate"),
        ("--service-rate inf", "service_rate"),
        ("--back-room-min nan", "back_room_min"),
        ("--capacity six", "capacity"),
        ("--workers 2.5", "workers"),
        ("--workers 7", "workers"),
        ("--time-limit nan", "time_limit"),
        ("--method magic", "method"),
    ],
)
def test_a_bad_value_gets_one_line(flags, field):
    assert field in refusal("solve", PAPER_FILE, flags)


def test_a_missing_value_gets_one_line():
    assert "workers: is missing" in refusal("solve --capacity 6")


def test_verbose_shows_the_domains_shrinking():
    steps = queuectl("solve --verbose --method cp --shaving bl", PAPER_FILE).stderr
    assert steps.index("k0=[0..3] k1=[1..4] k2=[2..5]") < steps.index("k0=[0..1] k1=[1..4]")


def test_a_plot_is_written(tmp_path):
    queuectl("solve", PAPER_FILE, ["--name", r"$\bad$", "--plot", tmp_path / "policy.png"])
    assert (tmp_path / "policy.png").read_bytes().startswith(b"\x89PNG")


def test_evaluate_shows_the_distribution():
    policy = ["--policy", "0 1 2 6"]
    [row] = results("evaluate", PAPER_FILE, policy)
    assert row["feasible"] is False
    assert row["back_room"] == pytest.approx(0.1116577, abs=1e-7)
    assert (len(row["distribution"]), row["distribution"][-1]) == (7, row["blocking"])
    assert re.search(r"6 +42\.23% +#{40}", queuectl("evaluate", PAPER_FILE, policy).stdout)
    assert "policy: 3 switching workers" in refusal("evaluate --policy 0,6", PAPER_FILE)


@pytest.mark.parametrize("arguments", [["--help"], ["solve", str(PAPER_FILE), "--compare"]])
def test_ortools_is_loaded_only_when_needed(arguments):
    code = (
        f"import sys; from queuectl.cli.main import run; assert run({arguments}) == 0; "
        "sys.exit('ortools' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0


def test_staffing_a_file_loads_nothing_for_terminals_or_workers(tmp_path):
    forecast = tmp_path / "forecast.csv"
    forecast.write_text("time,calls\n08:00,30\n08:30,40\n")
    flags = "--service-time 4m --service-level 80/20s --no-carry-over --output"
    arguments = ["staff", str(forecast), *flags.split(), str(tmp_path / "staffed.csv")]
    code = (
        f"import sys; from queuectl.cli.main import run; assert run({arguments}) == 0; "
        "print(*{'rich', 'concurrent', 'numba', 'scipy'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == []


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_every_help_has_an_example(command):
    assert re.search(
        rf"Examples?:\n(.*\n)* +queuectl {command}", queuectl(command, "--help").stdout
    )


def test_version_and_completion():
    assert __version__ in queuectl("--version").stdout
    words = {"COMP_WORDS": "queuectl solve --shaving alt", "COMP_CWORD": "3"}
    environment = ENVIRONMENT | words | {"_QUEUECTL_COMPLETE": "bash_complete"}
    offered = subprocess.check_output([BIN / "queuectl"], env=environment, text=True)
    assert offered.split() == ["plain,alternating-search", "plain,alternating"]


@pytest.mark.parametrize(
    ("package", "extra", "flags"),
    [
        ("simpy", "simulate", "simulate"),
        ("matplotlib", "plot", "solve --plot p.png"),
        ("distributed", "cluster", "batch --scheduler 127.0.0.1:1"),
    ],
)
def test_a_missing_extra_says_what_to_install(package, extra, flags, save):
    hiding = save("raise ImportError", f"{package}.py").parent
    line = refusal(flags, PAPER_FILE, env=ENVIRONMENT | {"PYTHONPATH": str(hiding)}, cwd=hiding)
    assert f".[{extra}]" in line
