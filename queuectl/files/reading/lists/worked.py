"""From the rows of a rota to the shifts that were worked, with their real times and breaks."""

import datetime
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from queuectl.errors import InputError, located, quoted
from queuectl.files.reading.lists.entries import Known
from queuectl.files.reading.lists.rotas import RotaRows
from queuectl.model.durations import DAY, HOUR, clock_text
from queuectl.model.people import Person
from queuectl.model.roster import Assignment, EarlierAssignment, Rota
from queuectl.model.shifts import (
    Break,
    Breaks,
    Shift,
    ShiftKind,
    Window,
    breaks_in_turn,
    breaks_text,
    from_start,
)
from queuectl.model.words import listing
from queuectl.planning.shifts.expanding import break_orders

Warn = Callable[[str], None]
_BREAK_STEP = HOUR // 2


def kept_shifts(
    rows: Sequence[EarlierAssignment], known: Known, as_of: datetime.datetime | None, warn: Warn
) -> list[Assignment]:
    """Those whose times are known, as all must be that lie in the past."""
    kept, past = [], [row for row in rows if as_of and row.date <= as_of.date()]
    for row in past:
        _require_role(row, known)
    for row in rows:
        if as_of is None or row.date > as_of.date():
            with suppress(InputError):  # a kind with windows, and no word of its times
                _stated_breaks(row.breaks, _shift(row, known.kinds))
                kept.append(row)
    return [*_assignments(past, known, warn), *_assignments(kept, known, lambda note: None)]


def given_shifts(rota: RotaRows, known: Known, warn: Warn) -> list[Assignment]:
    """The shifts to measure. Everyone in them must be among the people, for their wage."""
    shifts = shifts_inside(rota, known, warn)
    for each in shifts:
        with located(each.place):
            known.person_names.require("name", each.name)
        _require_role(each, known)
    return _assignments(shifts, known, warn)


def shifts_before(rota: RotaRows, known: Known, opens: int | None, warn: Warn) -> Rota:
    """What was worked before the roster, which it must not overlap.

    A shift that runs on into needs by time of day, which start at `opens`, must say in what role.
    """
    first = known.dates[0]
    for each in rota.shifts:
        if each.date >= first:
            cause = f"{each.date} is not before the roster, which starts on {first}"
            raise InputError(cause, field="date", place=each.place)
    if not (dates := [date for date in rota.dates if date < first]):
        raise InputError("has no date before this roster")
    if (first - max(dates)).days > 1:
        warn(f"ends on {max(dates)}, so the days from then to {first} count as days off")
    assignments = _assignments(rota.shifts, known, warn)
    for row, worked in zip(rota.shifts, assignments, strict=True):
        if opens is not None and worked.counted_from(first).end > opens:
            _require_role(row, known)
    return Rota(min(dates), assignments)


def _needed_roles(name: str, known: Known) -> list[str]:
    person = known.people.get(name)
    return [role for role in person.roles if role in known.roles] if person else []


def _require_role(row: EarlierAssignment, known: Known) -> None:
    if row.role is None and len(own := _needed_roles(row.name, known)) > 1:
        raise InputError(
            f"is missing, and {row.name} may work as {listing(own, last='or')}",
            field="role",
            place=row.place,
            advice=f"write it, as in {row.shift or 'early'} ({own[0]})",
        )


def shifts_inside(rota: RotaRows, known: Known, warn: Warn) -> list[EarlierAssignment]:
    """The shifts on the roster's own dates."""
    inside = [each for each in rota.shifts if known.dates[0] <= each.date <= known.dates[-1]]
    if not inside:
        raise InputError("has no shift on any date of this roster")
    if len(inside) < len(rota.shifts):
        warn("dates outside this roster are left out")
    return inside


def _assignments(rows: Sequence[EarlierAssignment], known: Known, warn: Warn) -> list[Assignment]:
    assignments, turns = [], Counter[tuple[datetime.date, str, int]]()
    for row in rows:
        person = known.people.get(row.name) or Person(row.name)
        own = _needed_roles(row.name, known)
        with located(row.place):
            shift = _shift(row, known.kinds)
            breaks = _stated_breaks(row.breaks, shift)
        if not row.shift:
            warn(f"no shift runs {shift.kind.name}, so an hour of it costs 1")
        if breaks:
            shift = replace(shift, breaks=[Break(end - start, [start]) for start, end in breaks])
        else:
            breaks = breaks_in_turn(shift.breaks, turns[key := (row.date, row.shift, shift.start)])
            turns[key] += 1
            if any(len(each.starts) > 1 for each in shift.breaks):
                warn("where it does not say when a break is, people take theirs in turn")
        only_role = own[0] if len(own) == 1 else ""
        shift = replace(shift, role=only_role if row.role is None else row.role)
        shift = shift.in_zone(row.date, known.zone)
        assignments.append(Assignment(person, row.date, shift, breaks))
    return assignments


def _shift(row: EarlierAssignment, kinds: Sequence[ShiftKind]) -> Shift:
    """A row's own times overrule those of its kind."""
    named = [kind for kind in kinds if kind.name == row.shift]
    kind = max(named, key=lambda k: k.is_on_offer(row.date, row.date.weekday()), default=None)
    if row.start is not None and row.end is not None:
        start, length = row.start, (row.end - row.start) % DAY or DAY
        name = f"{clock_text(start)}-{clock_text(row.end)}"
        kind = kind or ShiftKind(name, Window(start, start), Window(length, length))
    elif kind is None or kind.has_windows or kind.lengths is None:
        cause = f"is missing; {quoted(row.shift)} has several times, so give its start and end"
        raise InputError(cause, field="start")
    else:
        start, length = kind.starts.first if kind.starts else 0, kind.lengths.first
    orders = break_orders(kind.breaks, start, length, kind.every or _BREAK_STEP)
    return Shift(kind, start, length, next(iter(orders), ()))


def _stated_breaks(times: Breaks, shift: Shift) -> Breaks:
    """From the start of their shift. A split shift has its gaps, whether or not they are stated."""
    breaks = from_start(times, shift.start)
    if any(end > shift.length for _, end in breaks):
        cause = (
            f"must be times inside the shift, as in 11:00-11:30, got {quoted(breaks_text(times))}"
        )
        raise InputError(cause, field="break")
    gaps = [(a.last - shift.start, b.first - shift.start) for a, b in pairwise(shift.parts)]
    return tuple(sorted({*breaks, *gaps})) if breaks else ()
