"""The tuning of the forecast. Each value holds for every history.

A *spread* is how large an effect is expected to be before any data is seen: the standard deviation
of the logarithm of its factor. An effect is drawn toward none as far as the history's noise leaves
it in doubt. A *memory* is the days after which a day weighs half as much.
"""

from dataclasses import dataclass

LEAD_DAYS = 7  # by which a past forecast's data is older than its day


@dataclass(frozen=True)
class ForecastModelTuning:
    """What is expected of a history, and how much of it is used."""

    holiday_spread: float = 0.5  # of any holiday
    name_spread: float = 0.25  # of one holiday beyond that
    event_spread: float = 0.5
    near_spread: float = 0.1  # of the days beside a holiday, and round Christmas
    season_spread: float = 0.03  # of each wave of the year
    month_spread: float = 0.01  # of each of the overlapping spells round the turn of a month
    least_weekday_spread: float = 0.03
    level_spread: float = 0.2  # of the level's change from one knot to the next
    knot_days: int = 182
    waves: int = 6
    days_for_seasons: int = 400

    calendar_memory: float = 730.0
    level_memories: tuple[float, ...] = (5.0, 20.0, 60.0)
    # The moving averages count alike while their squared errors, over such a memory, are within
    # this factor of the least. Beyond that, one counts less by this power of the excess.
    judging_margin: float = 2.0
    judging_power: float = 3.0
    judging_memory: float = 28.0
    shape_memories: tuple[float, ...] = (45.0, 500.0)
    longest_history: int = 1830  # days
    outlier_deviations: float = 3.0  # a day this far off has half its weight
    level_deviations: float = (
        8.0  # the same in the level, since a merely busy day is part of a mean
    )
    median_days: int = 9  # in the running median that tells an odd day from a new level

    # A weekday or an hour is open if it was so in this share of the latest weeks, by weight.
    open_share: float = 0.4
    open_weeks: int = 8
    week_kept: float = 0.8  # an older week weighs this much of the next
    retired_days: int = 14  # with no count, while other queues have them

    # Service times this many seconds of the day apart are half alike. A pattern in them must
    # raise twice the logarithm of the history's likelihood by this much.
    service_time_memory: float = 7200.0
    service_time_evidence: float = 4.0

    # Once the history is so many days long, past forecasts share one fit for so many.
    shared_fits: tuple[tuple[int, int], ...] = ((0, 1), (56, 7), (500, 28))
    measured_days: int = 364  # for the error and the surge

    # A day of a year ago is worth a note if it was off by this factor, and these deviations.
    unusual_factor: float = 1.15
    unusual_deviations: float = 3.0
    named_factor: float = 1.05  # from which a day beside a holiday is named too

    # Before the history says otherwise, a day's level is off by this much, and this share of what
    # the morning shows of it lasts. That belief counts as so many days.
    day_spread: float = 0.05
    lasting_share: float = 0.8
    belief_days: float = 5.0
    fading_seconds: float = 7200.0  # in which the part of a surprise that fades is halved
