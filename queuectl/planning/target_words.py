"""The targets that an interval misses, in words."""

from collections.abc import Iterable

from queuectl.model.words import listing

# Each target, as a sentence names it.
TARGET_WORDS = {
    "service_level": "the service level",
    "floor": "the floor under the service level",
    "max_wait": "the limit on the wait",
    "max_abandonment": "the limit on callers who give up",
    "max_blocking": "the limit on callers turned away",
    "max_occupancy": "the limit on occupancy",
    "back_room_min": "the back room's least staff",
    "patience": "serving every caller",
}


def failure_of(targets: Iterable[str]) -> str:
    """What an interval's `failure` says of the targets that it misses."""
    words = [TARGET_WORDS[name] for name in targets]
    return f"{listing(words)} cannot be met" if words else ""
