"""The carried-over day, against the reference, matrix exponentials and the simulator."""

import random
import shlex

import numpy as np
import pytest
from scipy.linalg import expm

import queuectl
from queuectl.queueing.carried.day import CarriedQueue
from queuectl.queueing.carried.least_front import least_front_seconds
from queuectl.simulation.carried import simulate_carried
from tests.support import DATA, csv_rows

CARRY = DATA / "carry"


@pytest.mark.parametrize(
    "case", csv_rows((CARRY / "measures.csv").read_text()), ids=lambda c: c["file"]
)
def test_the_reference_measures(case, cli):
    out, _ = cli(
        "evaluate --carry-over --format csv", CARRY / case["file"], shlex.split(case["flags"])
    )
    for name in ("service_level", "customers", "back_room"):
        for row, right in zip(csv_rows(out), case[name].split(), strict=True):
            assert right == "-" or float(row[name]) == pytest.approx(
                float(right), rel=1e-6, abs=1e-6
            )


def draw_day(seed, places=np.inf):
    """Every third has a patience below the service time."""
    chance, ones = random.Random(seed), np.ones(4)
    patience = [100, 500, np.inf][seed % 3]
    calls = np.array([chance.uniform(0.2, 4) / 240 for _ in ones])
    queue = CarriedQueue(
        600 * ones, calls, ones / 240, ones / patience, places * ones, 45 * ones, 0 * ones
    )
    return queue, np.array([chance.randint(1, 5) for _ in ones])


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.kernels
def test_matrix_exponentials_agree(seed):
    queue, workers = draw_day(seed, places=12)
    totals, counts, chances = queue.run(workers).totals, np.arange(13), np.eye(13)[0]
    for n, people in enumerate(workers):
        serving = np.minimum(counts, people)
        leaving = serving / 240 + (counts - serving) * queue.impatience[n]
        moves = np.diag(np.full(12, queue.arrival_rate[n]), 1) + np.diag(leaving[1:], -1)
        moves -= np.diag(moves.sum(axis=1))
        both = expm(600 * np.block([[moves, np.eye(13)], [np.zeros((13, 26))]]))
        chances, seconds = chances @ both[:13, :13], chances @ both[:13, 13:]
        found = totals.present[n], totals.serving[n], totals.blocked[n]
        right = seconds @ counts, seconds @ serving, seconds[-1] * queue.arrival_rate[n]
        assert found == pytest.approx(right, rel=1e-7, abs=1e-8)


@pytest.mark.parametrize("seed", range(6))
def test_the_simulator_agrees(seed):
    queue, workers = draw_day(seed, places=[np.inf, 7][seed % 2])
    exact, chance = queue.run(workers, 30, standby=seed // 2).totals, np.random.default_rng(seed)
    days = [simulate_carried(queue, workers, seed // 2, 30, chance) for _ in range(3000)]
    for name in ("answered", "blocked", "abandoned", "trips", "waiting", "serving", "idle"):
        samples = np.array([getattr(day, name) for day in days])
        error = 4.5 * samples.std(axis=0) / np.sqrt(len(days)) + 0.005
        assert (abs(samples.mean(axis=0) - getattr(exact, name)) <= error).all(), name


@pytest.mark.parametrize("seed", range(40))
def test_no_rule_takes_less_front_time_than_its_bound(seed):
    chance, ones = random.Random(seed), np.ones(3)
    service, load = 1 / chance.choice([30, 240, 1200]), chance.choice([0.2, 1, 3, 12])
    calls = np.array([load * service * chance.uniform(0, 2) for _ in ones])
    seconds, trip = chance.choice([300, 3600, 20000]), chance.choice([2, 20, 60, 300])
    impatience = chance.choice([0, service / 2, service])
    queue = CarriedQueue(
        seconds * ones,
        calls,
        service * ones,
        impatience * ones,
        np.inf * ones,
        trip * ones,
        0 * ones,
    )
    workers = np.array([chance.randint(1, int(3 * load + 4)) for _ in ones])
    least = [
        own[min(n, len(own) - 1)]
        for own, n in zip(least_front_seconds(queue), workers, strict=True)
    ]
    for standby in range(6):
        done = queue.back_room(queue.run(workers, standby=standby).totals, workers)
        assert min(least) > 0
        assert (least <= workers * queue.seconds - done).all()


def test_a_round_the_clock_forecast_carries_over_midnight():
    def customers(dates):
        times = [f"{date} {hour:02}:00" for date in dates for hour in range(24)]
        table = {"time": times, "calls": [50] * len(times), "workers": [3] * len(times)}
        return queuectl.evaluate(table, carry_over=True, service_time="4m", patience="1h")[
            "customers"
        ]

    following = customers(["2027-03-01", "2027-03-02"])
    apart = customers(["2027-03-01", "2027-03-03"])
    assert following[24] == pytest.approx(following[23], rel=1e-3)
    assert apart[24] == pytest.approx(apart[0])
    assert apart[24] < following[24]
