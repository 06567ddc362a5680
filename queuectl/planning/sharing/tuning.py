"""The tuning of the search where queues share people.

A *share* is of the time that is left when its phase starts. A sample's size comes from the time
limit, and not from the clock, so that a seed repeats it.
"""

from dataclasses import dataclass

from queuectl.planning.shifts.responses.tuning import ResponseTuning

# Simulated effects are trusted for shorter steps than exact ones, and are dearer to correct.
_RESPONSES = ResponseTuning(first_sweeps=15, most_corrections=4, damping=0.03, saving_reward=0.2)


@dataclass(frozen=True)
class SampleSize:
    """So many simulated `calls` for each second of the time limit, within a range of days."""

    calls: int
    fewest_days: int
    most_days: int

    def days(self, calls_a_day: float, time_limit: float) -> int:
        """How many that makes."""
        days = self.calls * time_limit / max(calls_a_day, 1)
        return round(min(max(days, self.fewest_days), self.most_days))


@dataclass(frozen=True)
class SharingTuning:
    """How many days each step simulates, and how the search divides its time."""

    for_effects: SampleSize = SampleSize(250_000, 4, 200)  # all the head counts that are tried
    for_judging: SampleSize = SampleSize(60_000, 60, 600)
    for_checking: SampleSize = SampleSize(500_000, 200, 4_000)
    # The search keeps this many of a check's standard errors to spare.
    margin: float = 3.0
    most_checks: int = 4

    first_roots: float = 0.5  # a first plan has each queue's load, and so many of its square roots
    spare_people: float = 1.3  # the most in a plan, over what a first one takes on short shifts

    memory: float = 0.7  # the weight of earlier rounds in a team's effects
    distrust: float = 0.03  # the share of its effect that a team loses with each step from its size
    distrust_growth: float = 1.5  # after a round in which nothing held
    most_distrust: float = 0.4
    least_effect: float = 0.04  # of a team on a queue, beside the greatest on that queue
    bend_share: float = 0.15  # of the measured gap between one more and one fewer, that is kept

    separate_share: float = 0.25
    rounds_share: float = 0.72
    advice_share: float = 0.08
    most_idle_rounds: int = 20
    skills_tried: int = 16

    responses: ResponseTuning = _RESPONSES
