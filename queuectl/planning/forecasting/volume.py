"""A day's calls: what the calendar makes of them, times the level of the latest days.

The logarithm of each day's calls is fitted by ridge regression on the calendar, beside a level that
is linear between knots. A day that is far from its neighbours for no known reason weighs little.
The present level is the mean of a few moving averages of what the calendar leaves.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from queuectl.model.arrays import Counts, Flags, Floats
from queuectl.planning.forecasting.calendar import Calendar, Part, weekdays_of
from queuectl.planning.forecasting.tuning import MODEL

_LEAST_NOISE = 1e-4  # that of a history with none
_DEVIATION_PER_MEDIAN = 1.4826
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
        is_special = calendar.is_special[rows]
        middles = _weekday_middles(weekdays_of(days), logs, ~is_special)
        off = _off_the_median(logs - middles.mean(axis=1)[weekdays_of(days)])
        self.noise = _noise(off[~is_special], len(np.unique(weekdays_of(days))))
        # Where a weekday's two middle days disagree, the odd one is that which is less like others.
        nearer = middles[range(7), np.abs(middles - np.median(logs)).argmin(axis=1)]
        is_split = np.ptp(middles, axis=1) > MODEL.outlier_deviations * self.noise
        weekdays = np.where(is_split, nearer, middles.mean(axis=1))
        self.oddness = _off_the_median(logs - weekdays[weekdays_of(days)])
        columns, spreads, means = self._design(days, weekdays)
        knots = np.arange(days[0], days[-1], MODEL.knot_days)
        level = np.clip((days[:, None] - knots) / MODEL.knot_days, 0, 1)
        design = np.column_stack((columns[rows], level, np.ones(len(days))))
        spreads = np.concatenate((spreads, np.full(len(knots), MODEL.level_spread), [100]))
        used = np.flatnonzero(design.any(axis=0) & (spreads > 0))
        design, targets = design[:, used] * spreads[used], logs - columns[rows] @ means
        ages = weights * 0.5 ** ((days[-1] - days) / MODEL.calendar_memory)
        is_explained = is_special | calendar.columns[rows][:, calendar.parts == Part.NEAR].any(
            axis=1
        )
        self.trust, fitted = (
            np.where(is_explained, 1, self._trust(self.oddness)),
            np.zeros(len(spreads)),
        )
        for _ in range(2):
            weighted = design.T * (ages * self.trust)
            normal = weighted @ design + self.noise**2 * np.eye(len(used))
            fitted[used] = spreads[used] * np.linalg.solve(normal, weighted @ targets)
            factors = means + fitted[: len(means)]
            self.effects = columns @ factors
            off = _off_the_median(logs - self.effects[rows])
            self.trust = np.where(is_special, 1, self._trust(off))
        is_usual = np.append(calendar.parts < Part.NEAR, False)
        self.usual = columns[:, is_usual] @ factors[is_usual]

    def _design(self, days: Counts, weekdays: Floats) -> tuple[Floats, Floats, Floats]:
        """The columns for every day of the calendar, with each one's spread and expected effect."""
        calendar, seen = self._calendar, np.unique(weekdays_of(days))
        has_seasons = days[-1] - days[0] >= MODEL.days_for_seasons
        doubt = self.noise**2 * len(seen) / len(days)
        spreads = {
            Part.WEEKDAY: np.sqrt(max(weekdays[seen].var() - doubt, MODEL.least_weekday_spread**2)),
            Part.SEASON: MODEL.season_spread * has_seasons,
            Part.MONTH: MODEL.month_spread,
            Part.NEAR: MODEL.near_spread,
            Part.HOLIDAY: MODEL.holiday_spread,
            Part.NAME: MODEL.name_spread,
            Part.EVENT: MODEL.event_spread,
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

    def _trust(self, off: Floats, deviations: float = MODEL.outlier_deviations) -> Floats:
        return np.asarray(1 / (1 + (off / (deviations * self.noise)) ** 4))

    def level(self, days: Counts, calls: Floats, weights: Floats) -> float:
        """The level of the latest of some days, which may go on past those that were fitted."""
        rows = days - self._calendar.first
        left = np.log(calls + _ADDED) - self.effects[rows]
        # A special day was fitted to itself, so it says little of the level.
        trust = self._trust(_off_the_median(left), MODEL.level_deviations) * np.where(
            self._calendar.is_special[rows], 0.1, 1
        )
        weights = (
            weights * trust * 0.5 ** ((days[-1] - days) / np.array(MODEL.level_memories)[:, None])
        )
        return float(np.mean(weights @ np.exp(left) / weights.sum(axis=1)))

    def calls(self, level: float, day: int, *, as_usual: bool = False) -> float:
        """A day's calls at a level: as the calendar has it, or as if it were not special."""
        effect = (self.usual if as_usual else self.effects)[day - self._calendar.first]
        return max(level * float(np.exp(effect)) - _ADDED, 0.0)


def _weekday_middles(weekdays: Counts, logs: Floats, is_ordinary: Flags) -> Floats:
    """For each weekday, the two values that its median lies between."""
    middles = np.full((7, 2), np.median(logs))
    for weekday in range(7):
        if len(own := np.sort(logs[is_ordinary & (weekdays == weekday)])):
            middles[weekday] = own[(len(own) - 1) // 2], own[len(own) // 2]
    return middles


def _off_the_median(values: Floats) -> Floats:
    """How far each is from the median of those round it. The ends share their nearest full span."""
    width = min(MODEL.median_days, len(values) - 1 + len(values) % 2)
    medians = np.sort(sliding_window_view(values, width), axis=1)[:, width // 2]
    places = np.clip(np.arange(len(values)) - width // 2, 0, len(medians) - 1)
    return np.asarray(values - medians[places])


def _noise(off: Floats, fitted: int) -> float:
    """The standard deviation of ordinary days, of which so many were used up in fitting."""
    if len(off) <= fitted:
        return _LEAST_NOISE
    scale = _DEVIATION_PER_MEDIAN * np.median(np.abs(off)) * len(off) / (len(off) - fitted)
    return max(float(scale), _LEAST_NOISE)
