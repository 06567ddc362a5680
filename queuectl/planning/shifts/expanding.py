"""From the kinds of shift to the shifts on offer on some days, and the grid that they need."""

import datetime
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice, pairwise

from queuectl.errors import InputError, TooLargeError
from queuectl.model.durations import DAY
from queuectl.model.forecast import Day, Interval
from queuectl.model.shifts import Break, BreakRule, Shift, ShiftKind

MAX_SHIFTS = 5_000  # starts times lengths, on one day
MAX_PLACINGS = 40_000  # times at which their breaks may start
FINEST_CUT = 300  # seconds; work at finer times than this is rounded inward

# From a kind, a time of day and a length to the shift's start, or None if it is not on offer.
Placer = Callable[[ShiftKind, int, int], int | None]


def finest_step(intervals: Iterable[Interval]) -> int:
    """The step of the windows that have none of their own, which is the shortest interval."""
    return max(round(min(each.seconds for each in intervals)), 1)


def shifts_on(day: Day, kinds: Sequence[ShiftKind]) -> list[Shift]:
    """Each start and length, on the scale of the day's intervals."""
    step = finest_step(day.intervals)

    def place(kind: ShiftKind, clock: int, length: int) -> int | None:
        start = _on_the_day(clock, length, day)
        fits = day.is_round_the_clock or (day.opens <= start and start + length <= day.closes)
        return start if fits or not kind.has_windows else None

    return expand((kind for kind in kinds if kind.is_on_offer(day.date, day.weekday)), step, place)


def shifts_over(
    days: Sequence[Day], kinds: Sequence[ShiftKind], *, with_eve: bool = False
) -> Iterator[Shift]:
    """The shifts of each date that some days are open on, for days that are on one scale.

    Nothing wraps round. `with_eve` adds the shifts that run on from the date before the first.
    """
    intervals, opening = [each for day in days for each in day.intervals], _open_spans(days)
    step, first = finest_step(intervals), days[0]
    numbers = sorted({(each.start or 0) // DAY for each in intervals})
    if with_eve:
        numbers.insert(0, numbers[0] - 1)
        opening[0] = first.opens - DAY * first.is_round_the_clock, opening[0][1]

    def place(number: int, kind: ShiftKind, clock: int, length: int) -> int | None:
        start = number * DAY + clock
        fits = any(opens <= start and start + length <= closes for opens, closes in opening)
        is_over = with_eve and (start + length <= first.opens or start >= days[-1].closes)
        return start if (fits or not kind.has_windows) and not is_over else None

    for number in numbers:
        later = number - first.opens // DAY
        date = first.date and first.date + datetime.timedelta(later)
        weekday = None if first.weekday is None else (first.weekday + later) % 7
        offered = (kind for kind in kinds if kind.is_on_offer(date, weekday))
        for shift in expand(offered, step, partial(place, number)):
            yield replace(shift, day=number)


def offered_over(
    days: Sequence[Day], kinds: Sequence[ShiftKind]
) -> tuple[list[Day], list[Shift], int]:
    """A plan's days, cut for their shifts; those shifts; and the period by which times wrap round.

    Only a lone day that never closes wraps round. Several are on one scale, and have an eve.
    """
    if len(days) == 1:
        shifts, period = shifts_on(days[0], kinds), DAY * days[0].is_round_the_clock
        return [cut_for(days[0], shifts, period)], shifts, period
    shifts = list(shifts_over(days, kinds, with_eve=True))
    return [cut_for(each, shifts_during(each, shifts).values()) for each in days], shifts, 0


def _open_spans(days: Sequence[Day]) -> list[tuple[int, float]]:
    """The spans that have no pause. A room that never closes goes on after its last day."""
    spans: list[tuple[int, float]] = []
    for day in days:
        opens, closes = spans.pop() if spans and spans[-1][1] >= day.opens else (day.opens, 0.0)
        spans.append((opens, max(closes, day.closes)))
    unending = {day.closes for day in days if day.is_round_the_clock}
    return [(opens, closes + DAY * (closes in unending)) for opens, closes in spans]


def shifts_during(day: Day, shifts: Sequence[Shift]) -> dict[int, Shift]:
    """The shifts that work any of a day's hours, by their numbers."""
    opens, closes, role = day.opens, day.closes, day.role
    return {
        number: each
        for number, each in enumerate(shifts)
        if each.start < closes and each.end > opens and each.serves(role)
    }


def expand(kinds: Iterable[ShiftKind], step: int, place: Placer) -> list[Shift]:
    """One day's shifts. `step` is that of the windows which have none of their own."""
    shifts, placings = list[Shift](), 0
    for kind in kinds:
        for shift in _shifts_of(kind, kind.every or step, place):
            shifts.append(shift)
            placings += sum(len(each.starts) for each in shift.breaks if len(each.starts) > 1)
            if len(shifts) > MAX_SHIFTS or placings > MAX_PLACINGS:
                raise TooLargeError(
                    f"takes the day past the limit of {MAX_SHIFTS:,} starts and "
                    f"lengths, or of {MAX_PLACINGS:,} placings of breaks; narrow the windows, or "
                    "give them a longer step in a column called every, such as 30m",
                    place=kind.place,
                )
    return shifts


def _shifts_of(kind: ShiftKind, step: int, place: Placer) -> Iterator[Shift]:
    has_any = has_room = False
    for clock in kind.starts.values(step) if kind.starts else [0]:
        for length in _lengths(kind, clock, step):
            if (start := place(kind, clock % DAY, length)) is not None:
                has_any = True
                for breaks in break_orders(kind.breaks, start, length, step):
                    has_room = True
                    yield Shift(kind, start, length, breaks)
    if has_any and not has_room:
        raise InputError("the breaks do not fit in the shift", place=kind.place, field="break")


def _lengths(kind: ShiftKind, start: int, step: int) -> Sequence[int]:
    if kind.lengths is not None:
        return kind.lengths.values(step)
    assert kind.ends is not None and kind.starts is not None
    return [end - start for end in kind.ends.values(step) if 0 < end - start <= DAY]


def _on_the_day(clock: int, length: int, day: Day) -> int:
    """A shift is worked once: on the day, after its midnight, or else the evening before."""

    def overlap(start: int) -> float:
        return max(min(start + length, day.closes) - max(start, day.opens), 0)

    if day.is_round_the_clock:
        return clock if clock >= day.opens else clock + DAY
    start = max((clock, clock + DAY), key=overlap)
    return start if overlap(start) or not overlap(clock - DAY) else clock - DAY


def break_orders(
    rules: Sequence[BreakRule], start: int, length: int, step: int
) -> list[tuple[Break, ...]]:
    """Each order in which one person could take the breaks, with the starts that it leaves them."""
    breaks = [Break(rule.length, _break_starts(rule, start, length, step)) for rule in rules]
    return list(dict.fromkeys(islice(_orders(breaks, 0, length), MAX_SHIFTS)))


def _break_starts(rule: BreakRule, start: int, length: int, step: int) -> tuple[int, ...]:
    if rule.at is not None:
        return ((rule.at - start) % DAY,)
    if rule.after is not None:
        return tuple(rule.after.values(step))
    # A bare length leaves a quarter of the shift on each side.
    first, last = length / 4, 3 * length / 4 - rule.length
    for grid in (step, FINEST_CUT):
        if starts := tuple(time for time in range(0, length, grid) if first <= time <= last):
            return starts
    return ()


def _orders(breaks: Sequence[Break], earliest: int, length: int) -> Iterator[tuple[Break, ...]]:
    possible = [
        each._replace(starts=tuple(t for t in each.starts if earliest <= t <= length - each.length))
        for each in breaks
    ]
    if not possible:
        yield ()
    if not all(each.starts for each in possible):
        return
    for first in dict.fromkeys(possible):
        others = possible.copy()
        others.remove(first)
        for rest in _orders(others, first.starts[0] + first.length, length):
            latest = (rest[0].starts[-1] if rest else length) - first.length
            yield (first._replace(starts=tuple(t for t in first.starts if t <= latest)), *rest)


def cut_for(day: Day, shifts: Iterable[Shift], period: int = 0) -> Day:
    """The day, with its intervals cut where work starts or stops. Times wrap by any `period`."""
    starts, stops = set(), set()
    for shift in shifts:
        starts.add(shift.start)
        stops.add(shift.end)
        for length, times in shift.breaks:
            stops.update(shift.start + time for time in times)
            starts.update(shift.start + time + length for time in times)
    edges = sorted(
        (time - lap, time in starts, time in stops)
        for time in starts | stops
        for lap in {0, period}
    )
    return replace(day, intervals=[p for each in day.intervals for p in _pieces(each, edges)])


def _pieces(interval: Interval, edges: Sequence[tuple[int, bool, bool]]) -> list[Interval]:
    first, cuts = interval.start or 0, set()
    for time, is_start, is_stop in edges[
        bisect_left(edges, (first,)) : bisect_left(edges, (interval.end,))
    ]:
        before = time - (time - first) % FINEST_CUT
        cuts |= {before} if is_stop or before == time else set()
        cuts |= {before + FINEST_CUT} if is_start and before < time else set()
    inside = sorted(time for time in cuts if first < time < interval.end)
    if not inside:
        return [interval]
    return [interval.part(int(a), b) for a, b in pairwise([first, *inside, interval.end])]
