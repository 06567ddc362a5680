"""Each interval's share of a day's calls, fitted on the calendar and drawn toward the mean shape.

A day's difference from the mean shape is split into waves, from a slow tilt to a quick ripple. Each
wave is drawn toward none as far as makes the history likeliest. So a thin weekday borrows from the
others, and an interval from its neighbours, while a clear difference is kept whole. The shape is
the mean of one fit with a short memory and one with a long one.
"""

from functools import lru_cache

import numpy as np

from queuectl.model.arrays import Counts, Floats
from queuectl.planning.forecasting.calendar import Calendar, Part

# How much each part of the calendar is expected to move a shape, beside a weekday.
_SPREADS = {
    Part.WEEKDAY: 1.0,
    Part.SEASON: 0.3,
    Part.MONTH: 0.0,
    Part.NEAR: 0.5,
    Part.HOLIDAY: 3.0,
    Part.NAME: 1.0,
    Part.EVENT: 2.0,
}
_PULLS = np.geomspace(1e-7, 1e4, 34)  # those that are tried, in days


class Shape:
    """The shares of every day of a calendar, as fitted on some `days`.

    `calls` has a row for each of those, with every interval filled, and `trust` its weight.
    """

    def __init__(self, calendar: Calendar, days: Counts, calls: Floats, trust: Floats) -> None:
        self._first, totals = calendar.first, calls.sum(axis=1)
        spreads = np.array([_SPREADS[part] for part in Part])[calendar.parts]
        spreads[calendar.parts == Part.SEASON] *= (
            days[-1] - days[0] >= calendar.tuning.days_for_seasons
        )
        used = np.flatnonzero(calendar.columns[days - self._first].any(axis=0) & (spreads > 0))
        self._columns, self._used, self._spreads = calendar.columns, used, spreads[used]
        design = calendar.columns[days - self._first][:, used] * self._spreads
        shares = calls / np.maximum(totals, 1e-300)[:, None]
        # A quiet day's shares are noisier, but a busy one's are not without noise.
        weights = (
            trust * np.minimum(totals / max(np.median(totals), totals.mean(), 1e-300), 1) + 1e-12
        )
        fits = [
            _fit(design, shares, weights * 0.5 ** ((days[-1] - days) / memory))
            for memory in calendar.tuning.shape_memories
        ]
        self._base, self._effects = (np.mean(each, axis=0) for each in zip(*fits, strict=True))

    def shares(self, day: int) -> Floats:
        """A day's shares, which add up to 1 unless no call ever came."""
        own = self._columns[day - self._first, self._used] * self._spreads
        shares = np.maximum(self._base + own @ self._effects, 0)
        return np.asarray(shares / (shares.sum() or 1))


def _fit(design: Floats, shares: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The shares of a day with no column set, and each column's effect on them."""
    weights = weights / weights.max()
    total = weights.sum()
    mean, centre = weights @ shares / total, weights @ design / total
    # Chance moves an interval by the root of its share, so each is measured in that.
    roots, waves = np.sqrt(np.maximum(mean, mean.max() * 1e-3) + 1e-300), _waves(len(mean))
    targets, weighted = (shares - mean) / roots @ waves, (design - centre).T * weights
    sizes, axes = np.linalg.eigh(weighted @ (design - centre))
    sizes, along = np.maximum(sizes, 0), axes.T @ (weighted @ targets)
    unexplained = weights @ targets**2 - 1 / (sizes + _PULLS[:, None]) @ along**2
    # Twice the negative logarithm of the history's likelihood, for each pull and wave.
    doubts = max(total - 1, 1) * np.log(np.maximum(unexplained, 1e-20))
    doubts += np.log1p(sizes / _PULLS[:, None]).sum(axis=1)[:, None]
    effects = axes @ (along / (sizes[:, None] + _PULLS[doubts.argmin(axis=0)])) @ waves.T * roots
    return mean - centre @ effects, effects


@lru_cache(maxsize=8)
def _waves(size: int) -> Floats:
    """The cosine waves over so many intervals, as the columns of an orthogonal matrix."""
    waves = np.cos(np.pi * np.outer(np.arange(size) + 0.5, np.arange(size)) / size)
    return np.asarray(waves / np.linalg.norm(waves, axis=0))
