"""A day's calls: what the calendar makes of them, times the level of the latest days.

The logarithm of each day's calls is fitted by ridge regression on the calendar, beside a level that
is linear between knots. A day that is far from its neighbours for no known reason weighs little.
The present level is a mean of a few moving averages of what the calendar leaves, which leans to the
short one while the level is on the move.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from queuectl.model.arrays import Counts, Flags, Floats
from queuectl.planning.forecasting.calendar import Calendar, Part, weekdays_of
from queuectl.planning.forecasting.tuning import LEAD_DAYS, ForecastModelTuning

_LEAST_NOISE = 1e-4  # that of a history with none
_DEVIATION_PER_MEDIAN = 1.4826
_ANY_SIZE = 100.0  # the spread of the mean, of which nothing is expected
_OLDEST = 2000  # days, at which a weight is negligible and still above 0
_FITS = 2  # each weighs the days by what the last one left
_ADDED = 0.5  # to each day's calls, so that a day with none has a logarithm
# How much of its weekday's own effect a holiday is expected to lose, and the doubt of that.
_WEEKDAY_LOST, _WEEKDAY_LOST_SPREAD = 0.5, 0.4


class Volume:
    """The calendar's effect on each of its days, as it was fitted on some `days` and their calls.

    `usual` has the logarithm of that effect with no special day, and `effects` with them. `trust`
    is the weight that each fitted day earned, and `oddness` how far it was from an ordinary one.
    """

    def __init__(self, calendar: Calendar, days: Counts, calls: Floats, weights: Floats) -> None:
        self._calendar, rows, logs = calendar, days - calendar.first, np.log(calls + _ADDED)
        self._tuning, is_special = calendar.tuning, calendar.is_special[rows]
        weekdays, self.noise = _first_look(weekdays_of(days), logs, ~is_special, self._tuning)
        self.oddness = _off_the_median(logs - weekdays[weekdays_of(days)], self._tuning)
        columns, spreads, means = self._design(days, weekdays)
        is_near = calendar.columns[rows][:, calendar.parts == Part.NEAR].any(axis=1)
        self.trust = np.where(is_special | is_near, 1, self._trust(self.oddness))
        weights = weights * 0.5 ** ((days[-1] - days) / self._tuning.calendar_memory)
        targets = logs - columns[rows] @ means
        for _ in range(_FITS):
            factors = means + self._ridge(
                days, columns[rows], spreads, targets, weights * self.trust
            )
            self.effects = columns @ factors
            off = _off_the_median(logs - self.effects[rows], self._tuning)
            self.trust = np.where(is_special, 1, self._trust(off))
        is_usual = np.append(calendar.parts < Part.NEAR, False)
        self.usual = columns[:, is_usual] @ factors[is_usual]

    def _ridge(
        self, days: Counts, columns: Floats, spreads: Floats, targets: Floats, weights: Floats
    ) -> Floats:
        """Each column's effect, fitted beside a level that is linear between knots."""
        knots = np.arange(days[0], days[-1], self._tuning.knot_days)
        level = (
            np.clip((days[:, None] - knots) / self._tuning.knot_days, 0, 1)
            * self._tuning.level_spread
        )
        used = np.flatnonzero(columns.any(axis=0) & (spreads > 0))
        constant = np.full(len(days), _ANY_SIZE)
        design = np.column_stack((columns[:, used] * spreads[used], level, constant))
        weighted, effects = design.T * weights, np.zeros(len(spreads))
        normal = weighted @ design + self.noise**2 * np.eye(design.shape[1])
        effects[used] = spreads[used] * np.linalg.solve(normal, weighted @ targets)[: len(used)]
        return effects

    def _design(self, days: Counts, weekdays: Floats) -> tuple[Floats, Floats, Floats]:
        """The columns for every day of the calendar, with each one's spread and expected effect."""
        calendar, seen = self._calendar, np.unique(weekdays_of(days))
        has_seasons = days[-1] - days[0] >= self._tuning.days_for_seasons
        doubt = self.noise**2 * len(seen) / len(days)
        spreads = {
            Part.WEEKDAY: np.sqrt(
                max(weekdays[seen].var() - doubt, self._tuning.least_weekday_spread**2)
            ),
            Part.SEASON: self._tuning.season_spread * has_seasons,
            Part.MONTH: self._tuning.month_spread,
            Part.NEAR: self._tuning.near_spread,
            Part.HOLIDAY: self._tuning.holiday_spread,
            Part.NAME: self._tuning.name_spread,
            Part.EVENT: self._tuning.event_spread,
        }
        # At a station a holiday is the same on any weekday, and in a ward it is not.
        own = calendar.columns[:, :7] @ (np.median(weekdays[seen]) - weekdays) * calendar.is_holiday
        means = np.append(np.zeros(len(calendar.parts)), _WEEKDAY_LOST)
        means[-1] *= calendar.is_holiday[days - calendar.first].any()
        by_column = np.array([spreads[part] for part in Part])[calendar.parts]
        return (
            np.column_stack((calendar.columns, own)),
            np.append(by_column, _WEEKDAY_LOST_SPREAD),
            means,
        )

    def _trust(self, off: Floats, deviations: float | None = None) -> Floats:
        deviations = deviations or self._tuning.outlier_deviations
        return np.asarray(1 / (1 + (off / (deviations * self.noise)) ** 4))

    def level(self, days: Counts, calls: Floats, weights: Floats) -> float:
        """The level of the latest of some days, which may go on past those that were fitted."""
        rows = days - self._calendar.first
        left = np.log(calls + _ADDED) - self.effects[rows]
        # A special day was fitted to itself, so it says little of the level.
        trust = self._trust(
            _off_the_median(left, self._tuning), self._tuning.level_deviations
        ) * np.where(self._calendar.is_special[rows], 0.1, 1)
        return _mixed_averages(days, left, weights * trust, self._tuning)

    def calls(self, level: float, day: int, *, as_usual: bool = False) -> float:
        """A day's calls at a level: as the calendar has it, or as if it were not special."""
        effect = (self.usual if as_usual else self.effects)[day - self._calendar.first]
        return max(level * float(np.exp(effect)) - _ADDED, 0.0)


def _mixed_averages(
    days: Counts, logs: Floats, weights: Floats, tuning: ForecastModelTuning
) -> float:
    """A mean of moving averages, in which one counts less if it has missed the latest days."""
    ages = np.minimum(days[-1] - days, _OLDEST)
    kept = weights * 0.5 ** (ages / np.array(tuning.level_memories)[:, None])
    averages = np.cumsum(kept * np.exp(logs), axis=1) / np.cumsum(kept, axis=1)
    earlier = days.searchsorted(days - LEAD_DAYS, "right") - 1
    judged = weights * 0.5 ** (ages / tuning.judging_memory) * (earlier >= 0)
    errors = (np.log(averages[:, earlier]) - logs) ** 2 @ judged + _LEAST_NOISE**2
    shares = np.maximum(errors / errors.min() / tuning.judging_margin, 1) ** -tuning.judging_power
    return float(shares @ averages[:, -1] / shares.sum())


def _first_look(
    weekdays: Counts, logs: Floats, is_ordinary: Flags, tuning: ForecastModelTuning
) -> tuple[Floats, float]:
    """Each weekday's usual size and the noise about it, by medians that no odd day can move."""
    middles = _weekday_middles(weekdays, logs, is_ordinary)
    off = _off_the_median(logs - middles.mean(axis=1)[weekdays], tuning)
    noise = _noise(off[is_ordinary], len(np.unique(weekdays)))
    # Where a weekday's two middle days disagree, the odd one is that which is less like others.
    nearer = middles[range(7), np.abs(middles - np.median(logs)).argmin(axis=1)]
    is_split = np.ptp(middles, axis=1) > tuning.outlier_deviations * noise
    return np.where(is_split, nearer, middles.mean(axis=1)), noise


def _weekday_middles(weekdays: Counts, logs: Floats, is_ordinary: Flags) -> Floats:
    """For each weekday, the two values that its median lies between."""
    middles = np.full((7, 2), np.median(logs))
    for weekday in range(7):
        if len(own := np.sort(logs[is_ordinary & (weekdays == weekday)])):
            middles[weekday] = own[(len(own) - 1) // 2], own[len(own) // 2]
    return middles


def _off_the_median(values: Floats, tuning: ForecastModelTuning) -> Floats:
    """How far each is from the median of those round it. The ends share their nearest full span."""
    width = min(tuning.median_days, len(values) - 1 + len(values) % 2)
    medians = np.sort(sliding_window_view(values, width), axis=1)[:, width // 2]
    places = np.clip(np.arange(len(values)) - width // 2, 0, len(medians) - 1)
    return np.asarray(values - medians[places])


def _noise(off: Floats, fitted: int) -> float:
    """The standard deviation of ordinary days, of which so many were used up in fitting."""
    if len(off) <= fitted:
        return _LEAST_NOISE
    # With a few calls a day, most days may be exactly the usual one.
    middle, upper = np.quantile(np.abs(off), (0.5, 0.8))
    usual = middle if middle > _LEAST_NOISE else upper
    scale = _DEVIATION_PER_MEDIAN * usual * len(off) / (len(off) - fitted)
    return max(float(scale), _LEAST_NOISE)
