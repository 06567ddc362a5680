"""Teams and rules, against the reference and against a dense chain written here."""

import random

import numpy as np
import pytest
from scipy.linalg import expm

import queuectl
from queuectl import InputError, Instance, Rule, evaluate, staff
from queuectl.model.rule import short_text
from tests.support import PAPER, reference, timed_instance


@pytest.mark.parametrize("row", reference("erlang.csv"), ids=lambda row: row["name"])
def test_the_erlang_reference(row):
    instance = timed_instance(row)
    found = evaluate(instance, dedicated=0, target_time="20s")
    for name in ("wq", "service_level", "abandonment", "blocking"):
        assert getattr(found, name) == pytest.approx(float(row[f"right_{name}"]), rel=1e-8, abs=0)
    if row["fewest_for_80_in_20s"]:
        assert staff(instance, service_level="80/20s").workers == int(row["fewest_for_80_in_20s"])


def by_dense_matrices(load, giving_up, top, rule, target):
    """The wait, trips and service level in a limited room, with the matrix exponential."""

    def after(present, front, serving):
        lo, hi = sum(c <= present for c in rule.call_at), sum(r < present for r in rule.release_at)
        return max(lo, min(front, hi), serving)

    def moves(j, w):
        busy = min(j, w)
        return [
            (load * (j < top), min(j + 1, top), busy),
            (busy, j - 1, busy - 1),
            ((j - busy) * giving_up, j - 1, busy),
        ]

    states = [(j, w) for j in range(top + 1) for w in range(rule.workers + 1)]
    tagged = [(j, w, k) for j, w in states for k in range(j - w)]
    chain, queue = np.zeros((len(states),) * 2), np.zeros((len(tagged) + 1,) * 2)
    calls = np.zeros(len(states))
    for n, (j, w) in enumerate(states):
        for rate, present, serving in (move for move in moves(j, w) if move[0]):
            front = after(present, w, serving)
            chain[n, states.index((present, front))] += rate
            chain[n, n] -= rate
            calls[n] += rate * max(front - w, 0)
    shares = expm(5000 * chain)[states.index((top, after(top, 0, 0)))]
    for n, (j, w, k) in enumerate(tagged):
        arrive, finish, _ = moves(j, w)
        events = [
            (*arrive, 0),
            (*finish, 0),
            (k * giving_up, j - 1, w, 1),
            ((j - w - k - 1) * giving_up, j - 1, w, 0),
        ]
        queue[n, n] -= giving_up
        for rate, present, serving, gone in (event for event in events if event[0]):
            front = after(present, w, serving)
            place = k - gone - (front - serving)
            queue[n, -1 if place < 0 else tagged.index((present, front, place))] += rate
            queue[n, n] -= rate
    in_time, level = expm(target * queue)[:, -1], 0
    for share, (j, w) in zip(shares, states, strict=True):
        front = after(j + 1, w, min(j, w))
        level += (
            share
            * (j < top)
            * (1 if front > j or j == top else in_time[tagged.index((j + 1, front, j - front))])
        )
    return shares @ [max(j - w, 0) for j, w in states], shares @ calls, level


def test_random_rules_agree_with_dense_matrices():
    chance = random.Random(5)
    for _ in range(40):
        workers, top = chance.randint(1, 4), chance.randint(4, 8)
        calls = sorted(chance.randint(0, top) for _ in range(workers))
        rule = Rule.read(calls, [chance.randint(max(call - 4, -1), call - 1) for call in calls])
        load = chance.uniform(0.5, 4)
        patience = chance.choice([None, 0.5, 3])
        target = chance.choice([0, 0.3, 2])
        found = evaluate(
            Instance(top, workers, load, 1, patience=patience, switch_time=0.1),
            rule,
            target_time=target,
        )
        waiting, trips, level = by_dense_matrices(
            load, 1 / patience if patience else 0, top, rule, target
        )
        assert found.wq * load * (1 - found.blocking) == pytest.approx(waiting, abs=1e-8)
        assert (found.trip_rate, found.service_level) == pytest.approx((trips, level), abs=1e-8)


def test_the_service_level_of_the_papers_policy():
    rule = Rule.of_policy((0, 3, 4, 6))
    level = by_dense_matrices(5, 0, 6, rule, 0.6)[2]
    assert evaluate(PAPER, "0 3 4 6", target_time=0.2).service_level == pytest.approx(
        level, abs=1e-9
    )


@pytest.mark.parametrize("patience", [None, 2])
def test_an_unlimited_room_is_a_very_large_one(patience):
    rule = Rule.read("0*95 100..114", "-1*95 80..94")
    far, endless = (
        evaluate(
            Instance(capacity, 110, 100, 1, patience=patience, switch_time=1), rule, target_time=0.1
        )
        for capacity in (900, None)
    )
    for name in ("wq", "back_room", "service_level"):
        assert getattr(endless, name) == pytest.approx(getattr(far, name), rel=1e-9)


def test_a_team_that_cannot_keep_up():
    found = evaluate(Instance(None, 4, 4, 1), target_time=1)
    assert (found.wq, found.service_level, found.feasible) == (float("inf"), 0, False)


def test_short_text_reads_back():
    numbers = [0] * 7 + [3, 4, 5, 6, 7, 8, 11, 11, 20]
    assert short_text(numbers) == "0*7 3..8 11 11 20"
    assert list(Rule.read(short_text(numbers), "-1*16").call_at) == numbers


@pytest.mark.parametrize(
    ("call_at", "release_at", "cause"),
    [
        ("1 3", "0 3", "must be below"),
        ("1 3", "0", "a number for each"),
        ("-1", "-2", "at least 0"),
        ("x", "0", "a number"),
    ],
)
def test_a_bad_rule_is_refused(call_at, release_at, cause):
    with pytest.raises(InputError, match=cause):
        Rule.read(call_at, release_at)


@pytest.mark.parametrize(
    ("given", "field"),
    [
        ({"dedicated": 3}, "dedicated"),
        ({"policy": "0 3 4 6", "call_at": "0 1 2"}, "policy"),
        ({"call_at": "0 1 2"}, "release_at"),
        ({"call_at": "1 2 3 4", "release_at": "0 1 2 3"}, "call_at"),
    ],
)
def test_a_policy_or_rule_that_does_not_fit_is_refused(given, field):
    with pytest.raises(queuectl.InputError) as caught:
        queuectl.evaluate(queuectl.Instance(6, 3, 15, 3, 0.32), **given)
    assert caught.value.field == field


def test_the_papers_policy_can_be_measured_with_a_patience():
    """One so long that nobody gives up leaves the paper's own wait."""
    patient = queuectl.Instance(6, 3, 15, 3, 0.32, patience=10**9)
    assert queuectl.evaluate(patient, "0 3 4 6").wq == pytest.approx(0.306323, abs=1e-6)
