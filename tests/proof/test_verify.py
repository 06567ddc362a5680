"""Certificates verify, and a false result never does."""

import ast
import copy
import json
import random
import subprocess
import sys
from fractions import Fraction

import pytest

import queuectl
from queuectl import Instance
from queuectl.model.numbers import decimal_text
from queuectl.proof import checker
from queuectl.proof.certify import verdict_on
from tests.oracle import feasible_policies, random_instances
from tests.support import INSTANCES, PAPER_FILE, reference

SMALL = [row for row in reference("switching.csv") if int(row["workers"]) <= 20]


def certified(table, **options):
    rows = list(queuectl.batch(table, certificate=True, **options))
    return [row | {"certificate": json.loads(row["certificate"])} for row in rows]


def rows_for(instances, **options):
    fields = ("capacity", "workers", "arrival_rate", "service_rate", "back_room_min")
    usable = [each for each in instances if 10**30 % each.back_room_min.denominator == 0]
    # Results as the command writes them, with every digit of the instance.
    rows = certified([{name: getattr(each, name) for name in fields} for each in usable], **options)

    return [
        (each, row | {name: decimal_text(Fraction(getattr(each, name))) for name in fields})
        for each, row in zip(usable, rows, strict=True)
    ]


def never_verified(row):
    """Neither with its certificate nor with a fresh one."""
    return checker.check(row)[0] == verdict_on(row | {"certificate": None})[0] == "refuted"


@pytest.mark.parametrize(
    ("name", "dedicated"),
    [
        ("suite.csv", False),
        ("suite.csv", True),
        ("large.csv", False),
        ("edges.csv", False),
        ("edges.csv", True),
    ],
)
def test_the_stored_instances_verify(name, dedicated):
    assert {
        checker.check(row)[0]
        for row in certified(INSTANCES / name, dedicated=dedicated, method="bnb")
    } == {"verified"}


def test_the_switching_cases_verify_with_and_without_a_certificate():
    for row in certified(SMALL):
        assert checker.check(row)[0] == verdict_on(row | {"certificate": ""})[0] == "verified"


@pytest.mark.parametrize("dedicated", [False, True])
@pytest.mark.parametrize("gap", [0, 1e-9])
def test_no_false_result_of_the_papers_model_is_verified(dedicated, gap):
    chance, worse_seen = random.Random(1), 0
    for instance, row in rows_for(
        random_instances(seed=11, count=70), dedicated=dedicated, gap=gap
    ):
        assert checker.check(row)[0] == "verified", row
        if row["status"] == "infeasible":
            assert never_verified(row | {"back_room_min": 0})
            continue
        policies = feasible_policies(instance, dedicated)
        best = min(each.wq for each in policies)
        for worse in [each for each in policies if each.wq > best * Fraction(1 + 1e-8)][:3]:
            measured = queuectl.evaluate(
                instance, worse.policy, instance.workers + 1 - len(worse.policy)
            )
            figures = {
                name: getattr(measured, name)
                for name in ("wq", "back_room", "front_room", "customers", "blocking")
            }
            claim = {
                "policy": list(worse.policy),
                "dedicated": None,
                "gap": 0,
                "wq_lower_bound": measured.wq,
            }
            assert never_verified(row | figures | claim)
            worse_seen += 1
        if row["wq"]:
            assert never_verified(
                row | {name: row[name] * (1 - 1e-9) for name in ("wq", "wq_lower_bound")}
            )
        assert never_verified(row | {"back_room_min": row["back_room"] + 1e-9})
        assert never_verified(row | {"status": "infeasible"})
        for team, parts in row["certificate"]["trees"].items():
            cut = copy.deepcopy(row)
            del cut["certificate"]["trees"][team][chance.randrange(len(parts))]
            assert checker.check(cut)[0] == "refuted"
            del cut["certificate"]["trees"][team]
            assert checker.check(cut)[0] == "refuted"
    assert worse_seen > 30


def test_no_certificate_at_all_proves_a_worse_policy():
    """Random trees, whose leaves are chosen to pass wherever any can."""
    chance = random.Random(2)
    problem = checker.ExactInstance(7, 3, Fraction(5), Fraction(1), Fraction("0.3"), None, None)
    best = min(each.wq for each in feasible_policies(Instance(7, 3, 5, 1, "0.3")))

    def covers(low, high, wait):
        leaves = [["slow"], ["infeasible"]] + [
            ["bound", i, v] for i in range(3) for v in range(low[i] + 1, high[i] + 1)
        ]
        if any(not checker.part_fault(problem, low, high, leaf, wait) for leaf in leaves):
            return True
        choices = [(i, v) for i in range(3) for v in range(low[i], high[i])]
        return bool(choices) and all(
            covers(*box, wait) for box in checker.split(low, high, *chance.choice(choices))
        )

    for _ in range(30):
        assert covers([0, 1, 2, 7], [4, 5, 6, 7], best)
        assert not covers([0, 1, 2, 7], [4, 5, 6, 7], best + Fraction(1, 10**20))


def test_no_false_result_of_the_switching_model_is_verified():
    for row in certified(SMALL[:13]):
        assert never_verified(row | {"status": "infeasible"})
        assert never_verified(row | {"back_room_min": row["back_room"] + 1e-6})
        assert never_verified(
            row | {name: row[name] * 0.9999 for name in ("delay", "delay_lower_bound")}
        )
        if row["second_share"]:
            # The rules for a larger need meet this one too, but are not the best for it.
            [worse] = certified(
                [
                    {k: row[k] for k in (*SMALL[0], "time_unit") if k in row}
                    | {"back_room_min": row["back_room_min"] + 0.01}
                ]
            )
            blank = dict.fromkeys(("occupancy", "delay_fixed_split"))
            assert never_verified(worse | blank | {"back_room_min": row["back_room_min"]})
            cut = copy.deepcopy(row)
            del cut["certificate"]["potentials"][0]
            assert checker.check(cut)[0] == "refuted"


@pytest.mark.parametrize(
    "certificate",
    [
        "{",
        "[" * 100_000,
        [1],
        {"version": 1},
        {"version": 1, "trees": {"3": [["bound", "1e999999", 1]]}},
        {"version": 1, "trees": {"3": [["split", -1, 0]]}},
        {"version": 1, "trees": {"3": [None]}},
    ],
    ids=range(7),
)
def test_a_malformed_certificate_is_refuted(certificate):
    [row] = certified(PAPER_FILE)
    assert checker.check(row | {"certificate": certificate})[0] == "refuted"


def test_what_is_not_covered_is_unchecked():
    [row] = certified(PAPER_FILE)
    huge = {"version": 1, "trees": {"3": [["split", 0, 0]] * 30_000}}
    rows = [
        row | {"certificate": huge},
        row | {"certificate": {"version": 2}},
        row | {"status": "error"},
    ]
    rows += [*queuectl.batch(PAPER_FILE, method="p1"), *queuectl.batch(PAPER_FILE, target_time=1)]
    rows += [
        *queuectl.staff(PAPER_FILE, max_wait=0.1),
        *queuectl.batch(reference("switching.csv")[20:22])[1:],
    ]
    assert [verdict_on(each)[0] for each in rows] == ["unchecked"] * 7


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
def test_the_command_and_its_exit_status(ending, cli, tmp_path):
    path = tmp_path / f"results.{ending}"
    cli("solve --certificate", PAPER_FILE, "--output", path)
    assert cli("verify", path)[0].endswith("1 verified\n")
    if ending != "xlsx":
        path.write_text(path.read_text().replace("0.32", "0.34"))
        assert json.loads(cli("verify --format json", path, status=4)[0])[0]["verdict"] == "refuted"
    assert "not a file of results" in cli("verify", PAPER_FILE, status=2)[1]


def test_the_checker_runs_alone_on_the_standard_library(cli, tmp_path):
    source = checker.__loader__.get_source(checker.__name__)
    imports = [
        node
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Import | ast.ImportFrom)
    ]
    assert {
        getattr(node, "module", node.names[0].name).split(".")[0] for node in imports
    } <= sys.stdlib_module_names
    (tmp_path / "check.py").write_text(source)
    cli("solve --certificate", PAPER_FILE, "--output", tmp_path / "results.json")
    done = subprocess.run(
        [sys.executable, "-I", "-S", "check.py", "results.json"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stdout) == (
        0,
        "paper-example: verified: optimal to a gap of 1e-09\n",
    )
