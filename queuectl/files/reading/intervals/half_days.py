"""Times on a 12-hour clock that do not say AM or PM: 11:30, 12:00, 12:30, 1:00.

The set of a file's times decides, and not the order of its rows. They are on a 12-hour clock if
none is past 12:59, and the early ones join up with noon far better than with the morning.
"""

from collections.abc import Collection, Sequence
from itertools import pairwise

from queuectl.model.durations import HOUR, NOON, clock_text
from queuectl.model.stamps import Moment

_LONGEST_LUNCH = 2 * HOUR
# A pause this long between the early times and the morning's is a night, in any spelling.
_SHORTEST_NIGHT = 3 * HOUR
_USUAL_OPENING = 7 * HOUR


def is_bare(moment: Moment) -> bool:
    """Whether a time could be in either half of the day."""
    return not (moment.day or moment.names_half) and (not moment.is_certain or bool(moment.length))


def morning_start(times: Collection[int], stated: int | None, *, padded: bool) -> int:
    """The bare times from 1:00 up to this one are in the afternoon. 0 on a 24-hour clock.

    `padded` says that the file writes 01:00, which is more usual on a 24-hour clock.
    """
    if stated == 24 or not times:
        return 0
    ordered = sorted(times)
    night, start = max(
        ((after - before, after) for before, after in pairwise(ordered)), default=(0, 0)
    )
    lunch = ordered[0] + NOON - ordered[-1]
    if stated == 12:
        return start if night > lunch and start < NOON else _USUAL_OPENING
    is_night = night > lunch and (night >= _SHORTEST_NIGHT or not padded)
    return start if could_be_twelve_hours(ordered) and is_night and start <= NOON else 0


def could_be_twelve_hours(times: Collection[int]) -> bool:
    """Whether the times lie from 1:00 to 12:59, and the earliest could follow the latest."""
    first, last = min(times), max(times)
    return first >= HOUR and last < NOON + HOUR and first + NOON - last <= _LONGEST_LUNCH


def afternoon_in_order(times: Sequence[int]) -> int | None:
    """Where the afternoon starts, in a day so long that only the order of its rows can tell.

    The rows must rise to noon, drop back once, and rise again, which no shuffled file does.
    """
    drops = [n for n, (before, after) in enumerate(pairwise(times), 1) if after <= before]
    if len(drops) != 1 or len(times) < NOON // _LONGEST_LUNCH:
        return None
    return drops[0] if could_be_twelve_hours(times[drops[0] - 1 : drops[0] + 1]) else None


def afternoon_note(time: int) -> str:
    """Says that a 12-hour clock was guessed."""
    return (
        f"the times are read on a 12-hour clock, so that {clock_text(time)} is "
        f"{clock_text(time + NOON)}; --clock 24 takes them as they stand"
    )
