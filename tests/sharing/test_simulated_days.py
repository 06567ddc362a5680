"""Queues that share people, against published figures and the exact model."""

import pytest
from bench import published

import queuectl
from tests.support import DATA, csv_rows

SKILLS = DATA / "skills"
LEVELS = csv_rows((SKILLS / "levels.csv").read_text())
HOURS = ["09:00", "10:00", "11:00"]


def measured(folder, **more):
    files = {
        name.replace("-", "_"): SKILLS / folder / f"{name}.csv" for name in ("teams", "on-duty")
    }
    return queuectl.plan(SKILLS / folder / "forecast.csv", service_level="80/20s", **files, **more)[
        0
    ]


def test_the_published_example():
    assert published.is_inside(published.answered_in_time(SKILLS / "published", 2000)).all()


@pytest.mark.parametrize(
    ("folder", "routing"), sorted({(r["folder"], r["routing"]) for r in LEVELS})
)
def test_the_reference_levels(folder, routing):
    rows = [row for row in LEVELS if (row["folder"], row["routing"]) == (folder, routing)]
    found = measured(folder, routing=routing, replications=2000)
    right = {row["queue"]: float(row["service_level"]) for row in rows}
    assert {q["name"]: q["service_level"] for q in found.queues} == pytest.approx(right, abs=0.007)


def test_a_seed_repeats_a_measure():
    first, again, other = (measured("three-queues", seed=n, replications=40) for n in (1, 1, 2))
    assert first.queues == again.queues != other.queues


@pytest.mark.parametrize(
    "room",
    [{}, {"patience": "2m"}, {"capacity": 8, "patience": "20m"}],
    ids=["plain", "patience", "small"],
)
def test_queues_that_share_nobody_are_the_exact_model(room):
    """They differ in their steps and their hours, and people leave while calls are in progress."""
    rows = [
        {
            "time": time,
            "queue": queue,
            "arrivals": calls,
            "service_time": seconds,
            "workers": people,
        }
        | {"interval": step}
        for queue, step, own in (
            ("A", "1h", zip(HOURS, (50, 90, 20), ("4m", "3m", "9m"), (6, 6, 4), strict=True)),
            ("B", "30m", zip(["09:30", "10:00"], (9, 25), ("5m", "4m"), (3, 4), strict=True)),
        )
        for time, calls, seconds, people in own
    ]
    counts = {"09:00": (6, 0), "09:30": (6, 3), "10:00": (6, 4), "11:00": (4, 4)}
    on_duty = [
        {"time": time, "team": team, "workers": people}
        for time, own in counts.items()
        for team, people in zip("AB", own, strict=True)
    ]
    teams = [{"name": queue, "queues": queue} for queue in "AB"]
    [found] = queuectl.plan(rows, teams=teams, on_duty=on_duty, target_time="30s", **room)
    for queue, exact in zip(
        found.queues, queuectl.plan(rows, target_time="30s", **room), strict=True
    ):
        reach = queue["service_level_high"] - queue["service_level_low"]
        assert queue["service_level"] == pytest.approx(exact.service_level, abs=reach)
        admitted = 1 - queue["blocking"]
        assert queue["wq"] * admitted == pytest.approx(exact.delay, rel=0.06)


def test_a_first_priority_is_answered_sooner():
    rows = [{"time": t, "queue": q, "arrivals": 40} for t in HOURS for q in ("A", "B")]
    given = {"on_duty": [{"time": "09:00", "team": "T", "workers": 6}], "service_time": "4m"}

    def waits(queues):
        [found] = queuectl.plan(rows, teams=[{"name": "T", "queues": queues}], **given)
        return [queue["wq"] for queue in found.queues]

    equal, ordered = waits("A, B"), waits("B > A")
    assert equal[0] == pytest.approx(equal[1], rel=0.03)
    assert ordered[0] > 3 * ordered[1]
    # The order of service changes nobody's work, so the mean wait stays.
    assert sum(ordered) == pytest.approx(sum(equal), rel=0.03)


@pytest.mark.parametrize(
    ("routing", "other"), [("longest-idle", "fewest-skills"), ("fewest-skills", "")]
)
def test_the_better_routing_is_named(routing, other):
    """Under longest-idle, English calls take the few people who have the other languages."""
    files = {
        name: SKILLS / "languages" / f"{name}.csv" for name in ("forecast", "teams", "on-duty")
    }
    [plan] = queuectl.plan(
        files["forecast"],
        teams=files["teams"],
        on_duty=files["on-duty"],
        routing=routing,
        service_level="80/20s",
        per="day",
        replications=40,
    )
    assert other in plan.better_routing if other else plan.better_routing is None
