"""Telling a call's mean service time from the total of all the calls of its row.

A total grows with the calls, and a mean does not. The header says which it is, or else the cells.
"""

import numpy as np

from queuectl.files.reading.columns.vocabulary import MEAN_WORDS, TOTAL_WORDS, parse_name
from queuectl.model.arrays import Floats

_CLEARLY = 0.5  # the spread of one reading over the other's, below which it is the true one
_SURE_ROWS = 6  # fewer rows could vary together by chance


def is_a_total(header: str, times: Floats, calls: Floats, *, surely: bool = False) -> bool | None:
    """Whether a column holds totals, or None if nothing tells. `surely` asks for enough rows."""
    words = parse_name(header).words
    if not (MEAN_WORDS.isdisjoint(words) and TOTAL_WORDS.isdisjoint(words)):
        return MEAN_WORDS.isdisjoint(words)
    if len(times) != len(calls):
        return None
    is_known = (times > 0) & (calls > 0)
    if is_known.sum() < (_SURE_ROWS if surely else 2):
        return None
    own, counts = np.log(times[is_known]), np.log(calls[is_known])
    as_mean, as_total = float(own.std()), float((own - counts).std())
    if as_total < _CLEARLY * as_mean:
        return True
    return False if as_mean < _CLEARLY * as_total else None
