"""The choices of how many workers stay in the back room for good."""

import math

from queuectl.model.instance import Instance


def dedication_choices(instance: Instance, *, dedicated: bool) -> range:
    """The numbers of dedicated workers that can be optimal.

    Once they cover the back-room need, one more only takes a server away. At least one worker
    must switch, and no more may than the room has places.
    """
    if not dedicated:
        instance.require_no_surplus()
        return range(1)
    least = max(instance.workers - instance.places, 0)
    most = min(math.ceil(instance.back_room_min), instance.workers - 1)
    return range(least, max(least, most) + 1)
