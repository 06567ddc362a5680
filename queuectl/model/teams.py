"""Queues that share people call by call. A *team* is people with the same skills."""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple

from queuectl.errors import InputError, TooLargeError, quoted
from queuectl.model.forecast import Day
from queuectl.model.words import listing

MAX_QUEUES, MAX_TEAMS = 100, 200
MAX_CALLS = 2_000_000  # without a pause
MAX_ON_DUTY = 60_000
SIMULATED = "it holds on simulated days that no search saw, which proves nothing"
Priorities = tuple[tuple[str, ...], ...]  # queues, in groups that are equal, from the first


class Routing(StrEnum):
    """Who gets a call, where several are idle."""

    LONGEST_IDLE = "longest-idle"
    FEWEST_SKILLS = "fewest-skills"


@dataclass(frozen=True)
class Team:
    """A shift of theirs costs its own cost times the `wage`. At `most` so many work on a day."""

    name: str
    priorities: Priorities
    wage: Fraction = Fraction(1)
    most: int | None = None

    @property
    def queues(self) -> list[str]:
        """All that they answer."""
        return [queue for equals in self.priorities for queue in equals]


def priorities_of(queues: Sequence[str], ranks: Sequence[int]) -> Priorities:
    """Some queues in groups by their ranks. With none, they are all equal."""
    pairs = list(zip(queues, [*ranks, *[max(ranks, default=0)] * len(queues)], strict=False))
    levels = sorted({rank for _, rank in pairs})
    return tuple(tuple(queue for queue, rank in pairs if rank == level) for level in levels)


def priorities_text(priorities: Priorities) -> str:
    """As a cell has them: `Sales, Billing > Support`."""
    return " > ".join(map(", ".join, priorities))


class HeadCounts(NamedTuple):
    """Each team's people from a time of day until the next one, on one `date` or on any."""

    date: datetime.date | None
    time: int
    workers: Mapping[str, int]


@dataclass(frozen=True)
class Sharing:
    """The `days` of several queues, and the `teams` that answer them."""

    days: Sequence[Day]
    teams: Sequence[Team]
    routing: Routing = Routing.LONGEST_IDLE
    seed: int = 0

    @property
    def queues(self) -> list[str]:
        """Their names, in order."""
        return list(dict.fromkeys(day.queue for day in self.days))


def require_served(queues: Iterable[str], teams: Sequence[Team], lacking: str) -> None:
    """Refuse a centre past the limits, or with a queue that no team answers."""
    queues, served = list(queues), {queue for team in teams for queue in team.queues}
    for count, most, what in (
        (len(queues), MAX_QUEUES, "queues"),
        (len(teams), MAX_TEAMS, "teams"),
    ):
        if count > most:
            raise TooLargeError(f"{count:,} {what} are past the limit of {most} that share people")
    if unserved := [quoted(queue) for queue in queues if queue not in served]:
        raise InputError(f"{lacking} {listing(unserved, last='or')}")
