"""Bands of team sizes, and groups of things that are nearly alike, to keep a diagram small."""

import math
from typing import NamedTuple

import numpy as np

from queuectl.backends.compiled import compiled
from queuectl.model.arrays import Counts, Floats

_FINEST_CELL = 1e-4  # in customers; things that are closer than this are the same
_COARSEST_LEVEL = 6  # a cell with leeway is at most 2 to this power times as wide
_HALVINGS = 7  # of the range in which the width of a cell is sought


class Bands(NamedTuple):
    """A team's sizes in bands, each from its `least` to its `most`, with no gap between them."""

    least: Counts
    most: Counts


def bands_around(centre: int, least: int, most: int, count: int, single_share: float) -> Bands:
    """About `count` bands: a share of single sizes near the centre, and then wider ones."""
    centre = min(max(centre, least), most)
    below, above = centre - least, min(most - centre, int(3 * math.sqrt(centre)) + 6)
    fewer = min(below, max(round(count * below / max(below + above, 1)), count // 3))

    def offsets(reach: int, count: int) -> Counts:
        steps = np.arange(min(count, reach) + 1)
        beyond = np.maximum(steps - single_share * steps[-1], 0)
        widening = (beyond / max(beyond[-1], 1e-9)) ** (1 + single_share)
        return np.asarray(np.round(steps + (reach - steps[-1]) * widening), np.intp)

    firsts = np.union1d(centre - offsets(below, fewer), centre + offsets(above, count - fewer))
    return Bands(firsts, np.append(firsts[1:] - 1, most))


def merged(
    values: Floats, features: Floats, most: int, leeway: Floats | float = 0.0
) -> tuple[Floats, Counts]:
    """The highest of the values in each of at `most` groups, and the group of each row.

    A group is the rows whose features lie in one cell of a grid, which is as fine as it can be. A
    row with some `leeway` goes in a cell up to that wide.
    """
    features, leeway = features - features.min(axis=0), leeway + np.zeros(len(features))

    def cells(width: float) -> Counts:
        levels = np.log2(np.clip(leeway / width, 1, 2**_COARSEST_LEVEL)).astype(np.int64)
        places = (features.T / (width * 2**levels)).astype(np.int64)
        keys = np.vstack((levels, places))
        return np.asarray(np.ravel_multi_index(tuple(keys), tuple(keys.max(axis=1) + 1)))

    def fits(width: float) -> bool:
        return bool(np.count_nonzero(np.diff(np.sort(cells(width)))) < most)

    fine, coarse = _FINEST_CELL, 2 * float(features.max()) + _FINEST_CELL
    coarse = fine if fits(fine) else coarse
    for _ in range(_HALVINGS if coarse > fine else 0):
        width = math.sqrt(fine * coarse)
        fine, coarse = (fine, width) if fits(width) else (width, coarse)
    groups = np.unique(cells(coarse), return_inverse=True)[1]
    return highest_of(values, groups), groups


def highest_of(values: Floats, groups: Counts) -> Floats:
    """For each group, the highest of its rows' values."""
    highest = np.full((groups.max() + 1, *values.shape[1:]), -np.inf)
    rows = np.ascontiguousarray(values).reshape(len(values), -1)
    _raise_to(highest.reshape(len(highest), -1), groups, rows)
    return highest


@compiled
def _raise_to(highest: Floats, groups: Counts, values: Floats) -> None:
    for row in range(len(values)):
        own = highest[groups[row]]
        for column in range(len(own)):
            own[column] = max(own[column], values[row, column])
