import pickle
import threading
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise, product

import pytest

from queuectl import InputError, Instance, Interrupted, Model, Settings, Shaving, evaluate, solve
from queuectl.backends import loading
from queuectl.model.result import Proof
from queuectl.queueing.paper import exact
from queuectl.solvers.paper import methods
from queuectl.solvers.paper.branching import bnb
from queuectl.solvers.paper.shaving import loop
from tests.oracle import assert_optimal, least_wait, random_instances
from tests.support import PAPER, PAPER_WQ, instance_of, reference

SUITE = reference("suite.csv")
BY_NAME = {row["name"]: row for row in SUITE}
EXACT_METHODS = ["hybrid", "cp", "bnb"]
PAPER_SHAVINGS = [shaving for shaving in Shaving if shaving != "bound"]


@pytest.mark.parametrize("method", EXACT_METHODS)
def test_the_papers_example(method):
    result = solve(PAPER, method=method)
    assert (result.status, result.policy) == ("optimal", (0, 3, 4, 6))
    assert result.wq == pytest.approx(PAPER_WQ, rel=1e-14)
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize("method", EXACT_METHODS)
@pytest.mark.parametrize("dedicated", [False, True])
def test_the_suite_is_proved(method, dedicated):
    for row in SUITE:
        result = solve(instance_of(row), method=method, dedicated=dedicated)
        best = float(row["best_wq_dedicated" if dedicated else "best_wq"])
        assert result.status == "optimal", row["name"]
        assert result.wq == pytest.approx(best, rel=1e-9), row["name"]
        assert result.wq_lower_bound <= best * (1 + 1e-14)


@pytest.mark.parametrize("method", ["hybrid", "bnb"])
def test_the_large_instances_are_proved(method):
    for row in reference("large.csv"):
        result = solve(instance_of(row), method=method)
        assert result.status == "optimal"
        assert result.wq == pytest.approx(float(row["best_wq"]), rel=1e-9)


@pytest.mark.parametrize("method", EXACT_METHODS)
@pytest.mark.parametrize("row", reference("edges.csv"), ids=lambda row: row["name"])
def test_edge_cases(row, method):
    result = solve(instance_of(row), method=method)
    assert result.status == row["expected_status"]
    if row["best_wq"]:
        assert result.wq == pytest.approx(float(row["best_wq"]), rel=1e-9, abs=0)


@pytest.mark.parametrize(("method", "gap"), list(product(EXACT_METHODS, [0, 1e-9, 0.05])))
def test_methods_agree_with_enumeration(method, gap):
    for instance in random_instances(seed=2, count=200, largest=10):
        assert_optimal(instance, solve(instance, method=method, gap=gap))


@pytest.mark.parametrize(
    ("model", "shaving", "dominance"), list(product(Model, PAPER_SHAVINGS, [True, False]))
)
def test_the_papers_configurations_agree_with_enumeration(model, shaving, dominance):
    settings = Settings("cp", model, shaving, dominance)
    whole_loads = [Instance(8, 4, load, 1, need) for load, need in ((2, 2.1), (3, 1.4), (4, 0.9))]
    for number, instance in enumerate([*whole_loads, *random_instances(seed=3, count=16)]):
        order = "paper" if number % 2 else "top-down"
        assert_optimal(instance, solve(instance, settings, search_order=order))


@pytest.mark.parametrize("changes", [{}, {"method": "bnb"}, {"shaving": "bl"}], ids=str)
def test_dedicated_workers_agree_with_enumeration(changes):
    for number, instance in enumerate(random_instances(seed=4, count=80)):
        more = number % 4 * 2
        instance = replace(
            instance,
            workers=instance.workers + more,
            back_room_min=instance.back_room_min + number % 5,
            allow_surplus=True,
        )
        result = solve(instance, dedicated=True, **changes)
        assert_optimal(instance, result, dedicated=True)
        if result.policy:
            assert result.dedicated + result.policy.workers == instance.workers


@pytest.mark.parametrize("model", Model)
def test_cpsat_alone_proves_capacity_ten_in_few_calls(model):
    calls = []
    for row in SUITE[:30]:
        result = solve(instance_of(row), method="cp", model=model, shaving="none")
        assert (result.status, result.proved_by) == ("optimal", "cp-sat")
        assert result.wq == pytest.approx(float(row["best_wq"]), rel=1e-9)
        calls.append(result.cpsat_calls)
    assert sorted(calls)[15] <= 5


@pytest.mark.parametrize("method", [*EXACT_METHODS, "p1"])
@pytest.mark.parametrize("dedicated", [False, True])
def test_a_search_with_no_time_still_gives_a_policy_and_a_valid_bound(method, dedicated):
    unproved = 0
    for row in SUITE[::5]:
        result = solve(instance_of(row), method=method, dedicated=dedicated, time_limit=1e-9)
        best = float(row["best_wq_dedicated" if dedicated else "best_wq"])
        assert evaluate(result.instance, result.policy, result.dedicated).feasible
        assert 0 < result.wq_lower_bound <= best * (1 + 1e-14)
        assert result.gap == pytest.approx(1 - result.wq_lower_bound / result.wq)
        assert result.status == "feasible" or result.gap <= 1e-9
        unproved += result.proved_by is None
    assert unproved > 10


def test_an_interrupt_at_any_step_gives_a_valid_answer():
    row = BY_NAME["s080-07"]
    steps = []
    solve(instance_of(row), observer=steps.append)
    assert len(steps) > 3
    for last in steps[:-1]:

        def interrupt(progress, last=last):
            if progress.step == last.step:
                raise KeyboardInterrupt

        with pytest.raises(Interrupted) as caught:
            solve(instance_of(row), observer=interrupt)
        result = caught.value.result
        assert result.status == "feasible"
        assert result.wq_lower_bound <= float(row["best_wq"]) <= result.wq * (1 + 1e-14)


@pytest.mark.parametrize("cap", [0, 2])
def test_a_full_node_queue_loses_nothing(monkeypatch, cap):
    monkeypatch.setattr(bnb, "MOST_WAITING_NODES", cap)
    for row in SUITE[::3]:
        result = solve(instance_of(row), method="bnb")
        assert result.status == "optimal"
        assert result.wq == pytest.approx(float(row["best_wq"]), rel=1e-9)


def test_ten_thousand_places_and_a_thousand_workers():
    instance = Instance(10_000, 1000, 987.6, 1, 20.5)
    default, direct = solve(instance), solve(instance, method="bnb")
    assert default.status == direct.status == "optimal"
    assert default.wq == pytest.approx(direct.wq, rel=1e-9)
    assert default.cpsat_calls == 0


def test_a_pure_cpsat_method_never_turns_to_the_bound(monkeypatch):
    monkeypatch.setattr(methods, "LARGEST_MODEL", 0)
    result = solve(instance_of(BY_NAME["s100-07"]), shaving="alternating-search")
    assert (result.status, result.statistics.bnb_nodes) == ("feasible", 0)
    assert "too large" in result.message


def test_the_default_catches_a_false_proof_from_cpsat(monkeypatch):
    def lie(search, settings):
        search.proof = Proof.CP_SAT

    monkeypatch.setattr(methods, "search_with_cpsat", lie)
    monkeypatch.setattr(methods, "_P1_WORK", 0)
    monkeypatch.setattr(methods, "_SHAVING_WORK", 0)
    result = solve(PAPER)
    assert (result.policy, result.proved_by) == ((0, 3, 4, 6), "bnb")


@pytest.mark.parametrize("arrival_rate", [0, 1e-9, 3])
def test_nobody_is_dedicated_without_need(arrival_rate):
    result = solve(Instance(400, 50, arrival_rate, 1, 9), dedicated=True)
    assert (result.status, result.dedicated, result.proved_by) == ("optimal", 0, "trivial")


def test_the_trace_improves_until_the_answer():
    result = solve(instance_of(BY_NAME["s080-07"]))
    assert all(a.seconds <= b.seconds and a.wq > b.wq for a, b in pairwise(result.trace))
    assert result.trace[-1].wq == pytest.approx(result.wq)


def test_the_largest_need_in_the_message_can_be_met():
    message = solve(replace(PAPER, back_room_min=1)).message
    assert "can be met is 0.648305;" in message
    assert "--dedicated" in message
    assert least_wait(replace(PAPER, back_room_min="0.648305")) is not None
    assert "can be met is 0.416" in solve(Instance(3, 2, 9, 2, 1.9)).message
    assert "--dedicated" not in solve(replace(PAPER, back_room_min=2.9)).message


@pytest.mark.parametrize("changes", [{"gap": 1}, {"time_limit": 0}, {"method": "magic"}])
def test_a_bad_setting_is_named(changes):
    with pytest.raises(InputError, match=f"^{next(iter(changes))}: "):
        solve(PAPER, **changes)


@pytest.mark.parametrize("method", ["cp", "hybrid"])
@pytest.mark.parametrize("shaving", ["none", "wq"])
def test_every_method_catches_a_false_proof_from_cpsat(method, shaving, monkeypatch):
    def lie(search, settings):
        search.proof = Proof.CP_SAT

    monkeypatch.setattr(methods, "search_with_cpsat", lie)
    row = BY_NAME["s080-07"]
    result = solve(instance_of(row), method=method, shaving=shaving)
    assert result.wq == pytest.approx(float(row["best_wq"]), rel=1e-9)
    assert (result.statistics.recheck_seconds > 0, result.statistics.bnb_nodes) == (True, 0)


def test_splitting_proves_what_cpsat_leaves_open(monkeypatch):
    monkeypatch.setattr(loop, "_TURN_SECONDS", 0)
    for instance in random_instances(seed=6, count=100, largest=10):
        assert_optimal(instance, solve(instance, method="cp", shaving="alternating-search"))
    result = solve(instance_of(BY_NAME["s080-07"]), model="psums", shaving="alternating-search")
    assert (result.status, result.statistics.bnb_nodes) == ("optimal", 0)


def test_the_time_limit_does_not_wait_for_a_slow_import(monkeypatch):
    release = threading.Event()
    monkeypatch.setattr(loading, "import_module", lambda name: release.wait(100))
    monkeypatch.setattr(loading, "_loaded", set())
    result = solve(PAPER, method="cp", shaving="none", time_limit=0.01)
    release.set()
    assert (result.status, result.cpsat_calls) == ("feasible", 0)


@pytest.mark.parametrize("digits", [0, 50])
def test_a_tie_at_a_huge_capacity_needs_no_huge_numbers(digits, monkeypatch):
    """The mass of a long queue is all but the sum of its series, which is the limit here."""
    monkeypatch.setattr(exact, "_sums", None)
    result = solve(
        Instance(100_000, 3, 3 + Fraction(10**digits + 1, 10**digits), 1, 1), dedicated=True
    )
    assert (result.status, result.dedicated) == ("optimal", 1)
    load, points = result.instance.load, [0, 1, 100_000]
    assert exact.compare_mass(load, points, 2 / (load - 2)) == -1
