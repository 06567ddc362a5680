"""Charts over the hours of a day, as SVG paths in a box of 100 by 100."""

import math
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from queuectl.model.durations import DAY, HOUR, clock_text
from queuectl.model.forecast import Interval
from queuectl.model.plan import ChosenShift
from queuectl.reports.phrases import figure

_MOST_TICKS = 6
_TICK_STEPS = (900, 1800, 3600, 7200, 10800, 14400, 21600)
_ROUND_TOPS = (1, 1.2, 1.6, 2, 3, 4, 5, 6, 8, 10)


class Chart(NamedTuple):
    """A chart's `paths` by their CSS class, and the `keys` that name those classes.

    `scale` runs from the top down.
    """

    title: str
    paths: Mapping[str, str]
    keys: Mapping[str, str]
    scale: Sequence[str]


class TimeAxis:
    """A day's intervals, from 0 to 100."""

    def __init__(self, intervals: Sequence[Interval]) -> None:
        ends = list(accumulate((float(each.seconds) for each in intervals), initial=0.0))
        self._start, self._span = intervals[0].start, ends[-1]
        self._edges = [100 * end / self._span for end in ends]

    def ticks(self) -> list[tuple[float, str]]:
        """Round times, each with its place."""
        step = next(
            (size for size in _TICK_STEPS if self._span / size <= _MOST_TICKS), _TICK_STEPS[-1]
        )
        step *= math.ceil(self._span / step / _MOST_TICKS)
        first = self._start or 0
        return [
            (
                100 * (time - first) / self._span,
                f"{time / HOUR:g} h" if self._start is None else clock_text(time),
            )
            for time in range(-(-first // step) * step, int(first + self._span) + 1, step)
        ]

    def areas(
        self, title: str, series: Mapping[str, Sequence[float]], keys: Mapping[str, str]
    ) -> Chart:
        """Areas from 0, the tallest first, under a round top."""
        tallest = max(max(values) for values in series.values()) or 1.0
        size = 10 ** math.floor(math.log10(tallest))
        top = next(size * k for k in _ROUND_TOPS if size * k >= tallest)
        paths = {
            kind: f"M0 100{self._steps([v / top for v in values])}V100Z"
            for kind, values in series.items()
        }
        return Chart(title, paths, keys, [figure(top * part, 2) for part in (1, 0.5, 0)])

    def levels(
        self, title: str, series: Mapping[str, Sequence[float | None]], keys: Mapping[str, str]
    ) -> Chart:
        """Lines of shares, up to 100%. An interval with no calls counts as all answered."""
        shares = {
            kind: [1.0 if each is None else each for each in values]
            for kind, values in series.items()
        }
        bottom = max(math.floor(5 * min(map(min, shares.values())) - 0.25), 0) / 5
        heights = {
            kind: [(v - bottom) / (1 - bottom) for v in values] for kind, values in shares.items()
        }
        paths = {
            kind: f"M0 {100 - 100 * own[0]:.2f}{self._steps(own)}" for kind, own in heights.items()
        }
        return Chart(title, paths, keys, [f"{each:.0%}" for each in (1, (1 + bottom) / 2, bottom)])

    def _steps(self, heights: Sequence[float]) -> str:
        return "".join(
            f"V{100 - 100 * height:.2f}H{edge:.3f}"
            for height, edge in zip(heights, self._edges[1:], strict=True)
        )

    def bars(self, chosen: ChosenShift) -> list[tuple[float, float]]:
        """The left edge and the width of each stretch of a person's work."""
        shift, breaks = chosen.shift, chosen.breaks
        times, bars = [0, *(time for each in breaks for time in each), shift.length], []
        for lap in (0, DAY) if self._span == DAY and chosen.wraps_round else (0,):
            offset = shift.start - (self._start or 0) - lap
            for begin, end in zip(times[::2], times[1::2], strict=True):
                left, right = max(offset + begin, 0), min(offset + end, self._span)
                if left < right:
                    bars.append((100 * left / self._span, 100 * (right - left) / self._span))
        return bars
