"""Charts over hours or days, as SVG paths in a box of 100 by 100."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import accumulate, pairwise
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


class Axis:
    """Spans of these `lengths` side by side, from 0 to 100."""

    def __init__(self, lengths: Iterable[float]) -> None:
        ends = list(accumulate(lengths, initial=0.0))
        self._span = ends[-1]
        self.edges = [100 * end / self._span for end in ends]

    def areas(
        self,
        title: str,
        series: Mapping[str, Sequence[float]],
        keys: Mapping[str, str],
        lines: Collection[str] = (),
    ) -> Chart:
        """Areas from 0 under a round top, the tallest first. Some are `lines`, which skip NaN."""
        known = (value for values in series.values() for value in values if not math.isnan(value))
        tallest = max(known, default=0) or 1.0
        size = 10 ** math.floor(math.log10(tallest))
        top, paths = next(size * k for k in _ROUND_TOPS if size * k >= tallest), {}
        for kind, values in series.items():
            heights = [value / top for value in values]
            paths[kind] = (
                self._line(heights) if kind in lines else f"M0 100{self._steps(heights)}V100Z"
            )
        return Chart(title, paths, keys, [figure(top * part, 2) for part in (1, 0.5, 0)])

    def _line(self, heights: Sequence[float]) -> str:
        spans = zip([math.nan, *heights], heights, pairwise(self.edges), strict=False)
        return "".join(
            f"M{left:.3f} {100 - 100 * height:.2f}" * math.isnan(before)
            + f"V{100 - 100 * height:.2f}H{right:.3f}"
            for before, height, (left, right) in spans
            if not math.isnan(height)
        )

    def _steps(self, heights: Sequence[float]) -> str:
        return "".join(
            f"V{100 - 100 * height:.2f}H{edge:.3f}"
            for height, edge in zip(heights, self.edges[1:], strict=True)
        )


class TimeAxis(Axis):
    """A day's intervals."""

    def __init__(self, intervals: Sequence[Interval]) -> None:
        super().__init__(float(each.seconds) for each in intervals)
        self._start = intervals[0].start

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
        paths = {kind: self._line(own) for kind, own in heights.items()}
        return Chart(title, paths, keys, [f"{each:.0%}" for each in (1, (1 + bottom) / 2, bottom)])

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
