import pytest

from queuectl import Instance, simulate
from queuectl.simulation.confidence import student_t
from tests.support import PAPER

CASES = [
    (PAPER, None),
    (PAPER, "2 3 5 6"),
    (Instance(12, 1, 1.1, 1, 0.1), None),
    (Instance(10, 3, 88, 35, 1), None),
    (Instance(10, 7, 57, 8, 1), None),
    (Instance(12, 5, 4, 1, 1.6), None),
    (Instance(20, 13, 66, 4, 1), None),
    (Instance(30, 8, 54, 5, 1), None),
    (Instance(5, 4, 0.002, 0.001, 0), None),
    (Instance(8, 2, 3, 1, 0), "3 6 8"),
    (Instance(40, 12, 96, 8, 2), None),
]


@pytest.mark.parametrize(("instance", "policy"), CASES)
def test_intervals_cover_the_analytic_values(instance, policy):
    run = simulate(instance, policy, customers=4000, replications=12, confidence=0.999)
    for name in ("wq", "back_room", "blocking"):
        estimate, analytic = run.estimates[name], getattr(run.analytic, name)
        assert estimate.covers(analytic), name
        assert estimate.high - estimate.low < 0.5 * analytic


def test_fixed_and_lognormal_service_match_pollaczek_khinchine():
    queue = Instance(500, 1, 0.5, 1, 0)
    for service, cv in (("fixed", 0), ("lognormal", 0.5)):
        run = simulate(queue, service=service, cv=cv, customers=10_000, confidence=0.999)
        assert run.estimates["wq"].covers(0.5 * (1 + cv**2))


def test_percentiles_and_switches_match_the_mm1_queue():
    run = simulate(Instance(500, 1, 0.5, 1, 0), customers=10_000, target_time=0, confidence=0.999)
    assert run.estimates["within_target"].covers(0.5)
    assert run.estimates["wait_p90"].covers(3.2189)  # ln(rho / 0.1) / (mu - lambda)
    assert run.estimates["switch_rate"].covers(0.5)  # two for each arrival to an empty room


def test_a_seed_repeats_a_run():
    first, again, other = (simulate(PAPER, seed=seed, customers=200) for seed in (1, 1, 2))
    assert first == again
    assert first.estimates != other.estimates


@pytest.mark.parametrize(("freedom", "t"), [(1, 12.706), (2, 4.303), (9, 2.262), (30, 2.042)])
def test_student_quantiles(freedom, t):
    assert student_t(0.95, freedom) == pytest.approx(t, abs=1e-3)


RULES = [
    (Instance(None, 3, 1.2, 1, switch_time=0.25), "1 2 3", "0 1 2"),
    (Instance(None, 3, 1.6, 1, switch_time=0.5), "0 3 6", "-1 0 3"),
    (Instance(None, 4, 3, 1, patience=1.25, switch_time=0.25), "0 2 4 7", "-1 0 1 4"),
    (Instance(None, 4, 6, 1, patience=0.5, switch_time=1), "0 0 5 7", "-1 -1 2 5"),
    (Instance(8, 4, 3.5, 1, switch_time=0.1), "2 2 5 5", "0 0 1 4"),
    (Instance(6, 3, 4, 1, patience=2, switch_time=0), "1 4 6", "0 3 4"),
    (Instance(None, 9, 2, 1, patience=3, switch_time=2), "3 3 3", "0 0 0"),
    (Instance(None, 2, 0.4, 1, patience=4, switch_time=1), "2 4", "0 0"),
    (Instance(20, 12, 9, 1, patience=1, switch_time=0.3), "0*6 8..13", "-1*6 3..8"),
    (Instance(None, 7, 4, 1, 2.6, patience=1.25, switch_time=0.25), None, None),
    (Instance(9, 5, 4, 1, 1.9, patience=1, switch_time=1), None, None),
]


@pytest.mark.parametrize(("instance", "call_at", "release_at"), RULES)
def test_intervals_cover_a_rules_analytic_values(instance, call_at, release_at):
    run = simulate(
        instance,
        call_at=call_at,
        release_at=release_at,
        customers=3000,
        replications=12,
        confidence=0.999,
        target_time=0.3,
    )
    for name in ("delay", "back_room", "trip_rate", "abandonment", "service_level"):
        estimate, analytic = run.estimates[name], getattr(run.analytic, name)
        assert estimate.covers(analytic), name
        assert estimate.high - estimate.low <= 0.6 * analytic, name


def test_a_lag_is_the_set_up_time_of_a_single_server():
    """M/M/1 with a fixed set-up s waits (2s + load * s * s) / (2 + 2 * load * s) longer."""
    run = simulate(
        Instance(None, 1, 0.5, 1),
        call_at="1",
        release_at="0",
        lag=2,
        customers=5000,
        confidence=0.999,
    )
    assert run.estimates["wq"].covers(1 + 1.5)
    assert not run.estimates["wq"].covers(run.analytic.wq)
