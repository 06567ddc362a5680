"""Which shifts put people to work in which intervals, and the rows of a programme that say so.

A *schedule* counts the people on each shift, and then, for each break that may move, those who
start it at each of its times (Aykin 1996). So no placing of all a shift's breaks is ever listed.
A *stretch* is a run of intervals in which the people at work cannot change.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain, pairwise, product
from typing import NamedTuple

import numpy as np

from queuectl.backends.programme import Programme
from queuectl.model.arrays import Counts, Floats
from queuectl.model.forecast import Interval, days_in
from queuectl.model.instance import MAX_WORKERS
from queuectl.model.shifts import Breaks, Shift
from queuectl.planning.shifts.costs import CostScale

Schedule = Counts

_HOUR_IN_A_TIE = 1e-9  # what a paid hour adds to a cost, so that the shorter shift wins
# A stretch with more entries than this is written as the one before it plus the changes. That keeps
# the rows sparse, though such a chain of rows is slower to settle.
_LONGEST_ROW = 200


class CoverProgramme(NamedTuple):
    """A programme that starts with a schedule, and the variable of each interval's people."""

    programme: Programme
    on_duty: list[int]


class Cover:
    """The shifts on offer, set against the intervals of one day or of several `days`.

    `present` is the share of those at work who are on duty. Times wrap round by any `period`.
    `inherited` people are at work in each interval already, on the shifts of earlier days. An
    interval that has a role is worked only by the shifts of that role.
    """

    def __init__(
        self,
        intervals: Sequence[Interval],
        shifts: Sequence[Shift],
        present: Fraction = Fraction(1),
        period: int = 0,
        inherited: Counts | None = None,
    ) -> None:
        self.intervals, self.shifts, self.present = intervals, shifts, present
        self.inherited = np.zeros(len(intervals), np.intp) if inherited is None else inherited
        self.days = days_in(intervals)
        self.hours: Floats = np.array([each.hours for each in intervals])
        self._starts = np.array([each.start or 0 for each in intervals])
        self._ends = np.array([each.end for each in intervals])
        self._laps = {0, period}
        roles, places = np.unique([each.role for each in intervals], return_inverse=True)
        self._served = {
            key: np.array([shift.serves(str(role)) for role in roles])[places]
            for key, shift in {(each.role, each.group): each for each in shifts}.items()
        }
        # For each shift and each of its breaks, the schedule's entry for each start. A break that
        # cannot move has none.
        self._placings: list[list[range]] = []
        self._effects = [self._work_of(shift) for shift in shifts]
        for number, shift in enumerate(shifts):
            self._placings.append([])
            for length, starts in shift.breaks:
                first, moving = len(self._effects), starts if len(starts) > 1 else ()
                self._effects += [self._loss_of(number, time, length) for time in moving]
                self._placings[-1].append(range(first, len(self._effects)))
        self._rows = np.concatenate([np.zeros(0, np.intp), *self._effects])
        self._entries = np.repeat(np.arange(self.size), [len(each) for each in self._effects])
        self._signs = np.where(self._entries < len(shifts), 1, -1)
        self._changes = self._find_changes()
        self.stretches = [range(*pair) for pair in pairwise([*self._changes, len(intervals)])]
        self.is_covered = np.bincount(self._rows, minlength=len(intervals)) + self.inherited > 0
        # A kind's limit holds on each day, so each day has kinds of its own.
        numbers: dict[object, int] = {}
        kinds = [numbers.setdefault((id(each.kind), each.day), len(numbers)) for each in shifts]
        self.kinds, self.limits = np.array(kinds, np.intp), np.zeros(len(numbers))
        self.limits[self.kinds] = [math.inf if s.kind.most is None else s.kind.most for s in shifts]
        self.scale = CostScale((shift.cost, MAX_WORKERS) for shift in shifts)

    @property
    def size(self) -> int:
        """The entries of a schedule."""
        return len(self._effects)

    def _work_of(self, shift: Shift) -> Counts:
        """The intervals that a shift works from start to end, less its fixed breaks."""
        works = np.zeros(len(self._starts), bool)
        for lap in self._laps:
            works |= (self._starts + lap >= shift.start) & (self._ends + lap <= shift.end)
        rows = np.flatnonzero(works & self._served[shift.role, shift.group])
        for length, starts in shift.breaks:
            if len(starts) == 1:
                rows = rows[~self._touched(rows, shift.start + starts[0], length)]
        return rows

    def _loss_of(self, number: int, time: int, length: int) -> Counts:
        rows = self._effects[number]
        lost: Counts = rows[self._touched(rows, self.shifts[number].start + time, length)]
        return lost

    def _touched(self, rows: Counts, start: int, length: int) -> np.ndarray:
        starts, ends = self._starts[rows], self._ends[rows]
        laps = [(starts + lap < start + length) & (ends + lap > start) for lap in self._laps]
        return np.asarray(np.logical_or.reduce(laps))

    def _find_changes(self) -> dict[int, dict[int, int]]:
        """For the first interval of each stretch, the entries whose people come or go there."""
        changes: dict[int, dict[int, int]] = defaultdict(dict, {0: {}})
        changes |= {int(row) + 1: {} for row in np.flatnonzero(np.diff(self.inherited))}
        for entry, rows in enumerate(self._effects):
            sign = 1 if entry < len(self.shifts) else -1
            gaps = np.flatnonzero(np.diff(rows) > 1)
            for row in (*rows[:1], *rows[gaps + 1]):
                changes[int(row)][entry] = sign
            for row in (*rows[gaps], *rows[-1:]):
                changes[int(row) + 1][entry] = -sign
        return {row: changes[row] for row in sorted(changes) if row < len(self.intervals)}

    def comers(self, first: int) -> tuple[list[int], int]:
        """The entries whose people start work with a stretch, and the inherited people who do."""
        entries = [entry for entry, sign in self._changes[first].items() if sign > 0]
        return entries, max(int(self.inherited[first] - self.inherited[first - 1]), 0)

    def work_of(self, number: int) -> Counts:
        """The intervals that an entry works or, for a break that moves, takes away."""
        return self._effects[number]

    def scheduled(self, schedule: Schedule) -> Counts:
        """The people at work in each interval."""
        weights = self._signs * schedule[self._entries]
        own = np.maximum(np.bincount(self._rows, weights, len(self.intervals)), 0)
        return own.astype(np.intp) + self.inherited

    def on_duty(self, schedule: Schedule) -> Counts:
        """Those of them whom shrinkage leaves, as whole people."""
        top, bottom = self.present.as_integer_ratio()
        return np.array([people * top // bottom for people in self.scheduled(schedule).tolist()])

    def cost(self, schedule: Schedule) -> Fraction:
        """The cost of a schedule."""
        return sum((self.shifts[n].cost * count for n, count in self._used(schedule)), Fraction(0))

    def paid_hours(self, schedule: Schedule) -> Fraction:
        """The paid hours of a schedule."""
        hours = (self.shifts[n].paid_hours * count for n, count in self._used(schedule))
        return sum(hours, Fraction(0))

    def _used(self, schedule: Schedule) -> Iterator[tuple[int, int]]:
        return ((int(n), int(schedule[n])) for n in np.flatnonzero(schedule[: len(self.shifts)]))

    def only(self, schedule: Schedule, shifts: Sequence[int]) -> Schedule:
        """The part of a schedule that is some of the shifts, by their numbers, and their breaks."""
        entries = [*shifts, *(n for number in shifts for n in chain(*self._placings[number]))]
        kept = np.zeros_like(schedule)
        kept[entries] = schedule[entries]
        return kept

    def people_entries(self, schedule: Schedule) -> Iterator[tuple[int, ...]]:
        """For each person, the entries of their shift and of its breaks that move."""
        for number, count in self._used(schedule):
            placed = (
                np.repeat(each, schedule[each]).tolist() for each in self._placings[number] if each
            )
            yield from zip([number] * count, *placed, strict=True)

    def ways_to_work(self, number: int) -> Iterator[tuple[int, ...]]:
        """The same, for each way in which one person could work a shift."""
        breaks = self.shifts[number].breaks
        for places in product(*(range(len(each.starts)) for each in breaks)):
            times = [
                (b.starts[n], b.starts[n] + b.length) for b, n in zip(breaks, places, strict=True)
            ]
            if all(first[1] <= second[0] for first, second in pairwise(times)):
                placings = zip(self._placings[number], places, strict=True)
                yield number, *(entries[n] for entries, n in placings if entries)

    def entries_of(self, number: int, breaks: Breaks) -> tuple[int, ...] | None:
        """Those of one person who works a shift with these breaks, or None if nobody can."""
        if not self.shifts[number].allows(breaks):
            return None
        own = zip(self.shifts[number].breaks, breaks, self._placings[number], strict=True)
        return number, *(each[rule.starts.index(start)] for rule, (start, _), each in own if each)

    def break_entries_of(self, number: int, breaks: Breaks) -> tuple[int, ...]:
        """The same, less the shift's own. There are none if nobody can."""
        return (self.entries_of(number, breaks) or ())[1:]

    def people(self, schedule: Schedule) -> Counter[tuple[int, Breaks]]:
        """How many work each shift with the same breaks. Whoever breaks first does so each time."""
        people: Counter[tuple[int, Breaks]] = Counter()
        for number, count in self._used(schedule):
            columns = []
            for (length, starts), entries in zip(
                self.shifts[number].breaks, self._placings[number], strict=True
            ):
                times = np.repeat(starts, schedule[entries] if entries else count).tolist()
                columns.append([(time, time + length) for time in times])
            people.update((number, tuple(each[n] for each in columns)) for n in range(count))
        return people

    def programme(self, ample: float, back_room_hours: float = 0.0) -> CoverProgramme:
        """Every schedule that could help, where no interval's queue can use more than `ample`."""
        programme = Programme()
        for number, shift in enumerate(self.shifts):
            most, hours = 0, float(self.hours[self._effects[number]].sum())
            if hours:
                # Breaks that move take some of a shift's people away, so more of them may help.
                moving = sum(map(bool, self._placings[number]))
                enough = ample + back_room_hours / min(hours, *self.hours if moving else [hours])
                most = math.ceil((enough + 1) / self.present) * 2**moving
            limit = most if shift.kind.most is None else min(most, shift.kind.most)
            programme.variable(limit, self.scale.units(shift.cost))
        return self.completed(programme)

    def completed(self, programme: Programme) -> CoverProgramme:
        """Add breaks, limits and head counts to a programme that has a count for each shift."""
        by_kind: dict[int, list[int]] = defaultdict(list)
        for number in range(len(self.shifts)):
            by_kind[self.kinds[number]].append(number)
            for entries in filter(None, self._placings[number]):
                placed = [programme.variable(programme.most[number]) for _ in entries]
                programme.require({**dict.fromkeys(placed, 1), number: -1}, 0, 0)
            self._keep_breaks_apart(programme, number)
        for numbers in by_kind.values():
            if (most := self.shifts[numbers[0]].kind.most) is not None and len(numbers) > 1:
                programme.require(dict.fromkeys(numbers, 1), most=most)
        limits = np.zeros(self.size, np.intp)
        limits[: len(self.shifts)] = programme.most[: len(self.shifts)]
        most_at_work, on_duty, before = self.scheduled(limits), list[int](), dict[int, int]()
        top, bottom = self.present.as_integer_ratio()
        order = np.argsort(self._rows, kind="stable")
        firsts = self._rows[order].searchsorted(np.arange(len(self.intervals) + 1))
        for stretch in self.stretches:
            own = order[firsts[stretch.start] : firsts[stretch.start + 1]]
            terms, given = self._changes[stretch.start] | before, int(self.inherited[stretch.start])
            if len(own) > _LONGEST_ROW and before:
                given -= int(self.inherited[stretch.start - 1])
            else:
                terms = dict(
                    zip(self._entries[own].tolist(), self._signs[own].tolist(), strict=True)
                )
            people = at_work = programme.variable(int(most_at_work[stretch.start]))
            programme.require({**terms, at_work: -1}, -given, -given)
            before = {at_work: 1}
            if self.present != 1:
                people = programme.variable(programme.most[at_work])
                programme.require({at_work: top, people: -bottom}, 0, bottom - 1)
            on_duty += [people] * len(stretch)
        return CoverProgramme(programme, on_duty)

    def _keep_breaks_apart(self, programme: Programme, number: int) -> None:
        """Let no more people start a break, by any time, than have ended the one before it."""
        breaks = zip(self.shifts[number].breaks, self._placings[number], strict=True)
        for (first, earlier), (second, later) in pairwise(breaks):
            for count, time in enumerate(second.starts if earlier and later else (), 1):
                ended = sum(start + first.length <= time for start in first.starts)
                if ended < len(earlier):
                    terms = dict.fromkeys(earlier[:ended], 1) | dict.fromkeys(later[:count], -1)
                    programme.require(terms, 0)

    def greedy(
        self, floors: Counts, spare_hours: Sequence[float], busy: Counts | None = None
    ) -> Schedule:
        """A quick schedule that has the floors, as far as it can.

        Each day also gets its `spare_hours` on duty beyond those who are `busy`, or its floors.
        """
        schedule, count = np.zeros(self.size, np.intp), len(self.shifts)
        wanted = np.ceil(floors / float(self.present) - 1e-9)
        costs = np.array([float(s.cost) + _HOUR_IN_A_TIE * s.paid_hours for s in self.shifts])
        kinds, room = self.kinds, self.limits[self.kinds]
        works, is_useless = self._entries < count, np.zeros(count, bool)
        rows, entries = self._rows[works], self._entries[works]
        taken = floors if busy is None else busy
        for day, spare in [(None, 0.0), *zip(self.days, spare_hours, strict=True)]:
            is_useless[:] = False
            while count:
                if day is None:
                    left = wanted - self.scheduled(schedule)
                    worth = self.hours * (left > 0)
                else:
                    missing = spare - self.hours[day] @ (self.on_duty(schedule) - taken)[day]
                    worth = np.zeros(len(self.hours))
                    worth[day] = self.hours[day] * (missing > 0)
                gains = np.bincount(entries, worth[rows], count) * (room > 0) * ~is_useless
                if not gains[best := int((gains / costs).argmax())]:
                    break
                own = self._effects[best]
                batch = left[own][left[own] > 0].min() if day is None else missing / gains[best]
                batch = int(min(max(batch // 4, 1), room[best]))
                before = schedule.copy()
                self._add_people(schedule, best, batch, wanted)
                if day is None and not (self.scheduled(schedule) - self.scheduled(before)) @ worth:
                    schedule, is_useless[best] = before, True
                else:
                    room[kinds == kinds[best]] -= batch
        return schedule

    def _add_people(self, schedule: Schedule, number: int, count: int, wanted: Floats) -> None:
        """Each of their breaks goes where people are least missed."""
        schedule[number] += count
        earliest = 0
        for (length, starts), entries in zip(
            self.shifts[number].breaks, self._placings[number], strict=True
        ):
            time = starts[0]
            if entries:
                short = wanted - self.scheduled(schedule)
                options = [
                    (t, entry) for t, entry in zip(starts, entries, strict=True) if t >= earliest
                ]
                time, entry = min(
                    options, key=lambda each: short[self._effects[each[1]]].max(initial=-math.inf)
                )
                schedule[entry] += count
            earliest = time + length
