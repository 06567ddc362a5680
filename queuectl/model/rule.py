"""Call/release rules."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from queuectl.errors import InputError, quoted
from queuectl.model.arrays import Counts
from queuectl.model.instance import LONGEST_QUEUE, MAX_WORKERS
from queuectl.model.numbers import Number, whole

Thresholds = str | Iterable[Number]


@dataclass(frozen=True)
class Rule:
    """When to call each worker to the front, and when to release them.

    Worker i is called at `call_at[i]` customers present, and released at `release_at[i]`.

    Only a worker who is free is released. Call 0 with release -1 is always in front, and workers
    who are left out stay in the back room. `Rule.read` checks a user's numbers.
    """

    call_at: tuple[int, ...]
    release_at: tuple[int, ...]

    @classmethod
    def read(cls, call_at: Thresholds, release_at: Thresholds) -> "Rule":
        """Read a rule from numbers or from text, such as "0 0 7" and "-1 -1 3"."""
        calls, releases = _numbers("call_at", call_at, 0), _numbers("release_at", release_at, -1)
        if len(calls) != len(releases):
            raise InputError(
                f"needs a number for each of the {len(calls)} in call_at, got {len(releases)}",
                field="release_at",
            )
        for worker, (call, release) in enumerate(zip(calls, releases, strict=True), 1):
            if release >= call:
                raise InputError(
                    f"worker {worker} is released at {release}, which must be below "
                    f"the call at {call}",
                    field="release_at",
                )
        return cls(tuple(sorted(calls)), tuple(sorted(releases)))

    @classmethod
    def of_policy(cls, points: Sequence[int]) -> "Rule":
        """One of the paper's policies, which releases a worker just below the call."""
        return cls(tuple(point + 1 for point in points[:-1]), tuple(points[:-1]))

    @classmethod
    def fixed(cls, team: int) -> "Rule":
        """A team that never leaves the front."""
        return cls((0,) * team, (-1,) * team)

    @property
    def workers(self) -> int:
        """How many ever serve."""
        return len(self.call_at)

    @property
    def always_in_front(self) -> int:
        """How many are never released."""
        return self.release_at.count(-1)

    def within(self, workers: int) -> "Rule":
        """The rule for its first workers alone."""
        return Rule(self.call_at[:workers], self.release_at[:workers])

    def staircases(self, present: Counts) -> tuple[Counts, Counts]:
        """lo(j) and hi(j): call up to the first, and release down to the second."""
        calls, releases = np.array(self.call_at, np.intp), np.array(self.release_at, np.intp)
        return calls.searchsorted(present, side="right"), releases.searchsorted(present)


@lru_cache(maxsize=2048)
def on_demand(team: int) -> Rule:
    """Each worker comes for a customer, and leaves when there is none."""
    return Rule(tuple(range(1, team + 1)), tuple(range(team)))


def short_text(numbers: Sequence[int]) -> str:
    """Thresholds with their runs shortened, in a form that `Rule.read` takes: `0*12 13..40 45`."""
    runs: list[list[int]] = []
    for number in numbers:
        run = runs[-1] if runs else []
        if run and number - run[-1] in ((0, 1) if len(run) == 1 else (run[1] - run[0],)):
            run.append(number)
        else:
            runs.append([number])
    return " ".join(
        " ".join(map(str, run))
        if len(run) < 5
        else f"{run[0]}*{len(run)}"
        if run[0] == run[1]
        else f"{run[0]}..{run[-1]}"
        for run in runs
    )


def _numbers(field: str, values: Thresholds, least: int) -> list[int]:
    if isinstance(values, str):
        values = re.findall(r"[^\s,;()\[\]']+", values)
    numbers: list[int] = []
    for value in values:
        # "3..7" stands for 3 4 5 6 7, and "0*5" for five zeros.
        first, mark, last = re.split(r"(\.\.|\*|$)", str(value), maxsplit=1)
        if first.startswith("-") and first != str(least):
            raise InputError(f"must be at least {least}, got {quoted(value)}", field=field)
        start = -1 if first == "-1" else whole(field, first, 0, LONGEST_QUEUE)
        if mark == "*":
            numbers += [start] * whole(field, last, 0, MAX_WORKERS)
        else:
            numbers += range(
                start, (whole(field, last, start, LONGEST_QUEUE) if mark else start) + 1
            )
        if len(numbers) > MAX_WORKERS:
            raise InputError(f"has more than the limit of {MAX_WORKERS:,} workers", field=field)
    return numbers
