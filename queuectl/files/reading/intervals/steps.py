"""The length of the intervals, from the step between rows, for each queue and day."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cached_property
from itertools import groupby, pairwise

from queuectl.errors import ColumnError
from queuectl.model.durations import DAY, length_text
from queuectl.model.stamps import Stamp

_Group = tuple[str, str, str]

_ADVICE = "give --interval, or a column for it"
# This many equal gaps in a row could as well be longer intervals.
_DOUBTFUL_RUN = 3


class Steps:
    """Rows may come in any order and have gaps, so only the set of a day's times counts."""

    def __init__(self, stamps: Iterable[Stamp]) -> None:
        times: dict[_Group, set[int]] = defaultdict(set)
        for sheet, day, queue, moment, _, _ in stamps:
            if moment is not None:
                times[sheet, day, queue].add(moment.seconds - (moment.offset or 0))
        self.distinct_times = sum(map(len, times.values()))
        self._steps: dict[_Group, int] = {}
        self._doubts: dict[tuple[_Group, int], str] = {}
        self.gaps, self._groups = 0, len(times)
        established: dict[str, set[int]] = defaultdict(set)
        for group, instants in times.items():
            if len(instants) > 1:
                step = self._steps[group] = self._step_of(group, in_order(instants))
                if len(instants) > 2:
                    established[group[2]].add(step)
        # A day with one row, or with two that are hours apart, takes its queue's usual step.
        anywhere = set(self._steps.values()) or _across_midnight(times)
        for group, instants in times.items():
            usual = established[group[2]] or anywhere
            own = self._steps.get(group)
            if len(usual) == 1 and (own is None or (len(instants) == 2 and own > 3600)):
                self._steps[group] = min(usual)

    def lengths(self) -> list[int]:
        """The steps that were found."""
        return sorted(set(self._steps.values()))

    @cached_property
    def only_length(self) -> int | None:
        """The interval of every row, where all have the same one and none is in doubt."""
        lengths, is_sure = self.lengths(), not self._doubts and len(self._steps) == self._groups
        return lengths[0] if is_sure and len(lengths) == 1 else None

    def length(self, stamp: Stamp) -> int:
        """The interval of a row that has a time."""
        group = stamp.group
        if self._doubts and (doubt := self._doubts.get((group, stamp.instant % DAY))):
            raise ColumnError(doubt, field="interval", advice=_ADVICE)
        if group not in self._steps:
            raise ColumnError(
                "is missing, and one time alone has no step", field="interval", advice=_ADVICE
            )
        return self._steps[group]

    def _step_of(self, group: _Group, instants: list[int]) -> int:
        distances = [after - before for before, after in pairwise(instants)]
        counts = Counter(distances)
        if len(counts) == 1:
            return distances[0]
        least, step = min(counts), min(counts, key=lambda each: (-counts[each], each))
        if all(each % least == 0 for each in counts) and (least >= 900 or step <= 2 * least):
            step = least

        def doubt(rows: Iterable[int], cause: str) -> None:
            self._doubts |= {(group, instant % DAY): cause for instant in rows}

        phase, on_grid = Counter(instant % step for instant in instants).most_common(1)[0]
        if on_grid < (0.75 if counts[step] > 1 else 1) * len(instants):
            doubt(instants, "the times are not evenly spaced; if a row is one call, give --log")
            return step
        off_grid = (instant for instant in instants if instant % step != phase)
        doubt(off_grid, f"this time is off the step of {length_text(step)} that the others keep")
        position = 0
        for distance, run in groupby(distances):
            count = len(list(run))
            if distance > step and count >= _DOUBTFUL_RUN:
                apart = f"{length_text(distance)} apart here and {length_text(step)} elsewhere"
                doubt(instants[position : position + count + 1], f"the rows are {apart}")
            elif distance > step:
                self.gaps += count
            position += count
        return step


def in_order(instants: Iterable[int]) -> list[int]:
    """Round the clock from the longest pause, so that a night's rows follow its evening's."""
    ordered = sorted(instants)
    pauses = [after - before for before, after in pairwise(ordered)]
    if ordered[0] + DAY - ordered[-1] >= max(pauses) or ordered[-1] - ordered[0] >= DAY:
        return ordered
    first = pauses.index(max(pauses)) + 1
    return ordered[first:] + [instant + DAY for instant in ordered[:first]]


def _across_midnight(times: dict[_Group, set[int]]) -> set[int]:
    """The step of two rows on either side of midnight, if that is all there is."""
    instants = {instant for each in times.values() for instant in each}
    if len(instants) != 2 or len({queue for _, _, queue in times}) > 1:
        return set()
    first, second = in_order(instants)
    return {second - first} if second >= DAY else set()
