"""Random instances by the paper's recipe."""

import math
import random
from collections.abc import Iterable, Iterator

from queuectl.errors import InputError
from queuectl.model.instance import MAX_CAPACITY, MAX_WORKERS, Instance
from queuectl.model.numbers import whole
from queuectl.model.policy import fastest, slowest
from queuectl.queueing.paper.weights import Runs, Weights

Span = tuple[int, int]

PAPER_CAPACITIES = range(10, 101, 10)
PAPER_SPANS = {
    "workers": (2, 38),
    "arrival_rate": (5, 99),
    "service_rate": (1, 49),
    "back_room_min": (1, 4),
}
_MOST_DRAWS = 100_000


def generate(
    capacities: Iterable[int | str],
    count: int,
    seed: int,
    *,
    workers: Span,
    arrival_rate: Span,
    service_rate: Span,
    back_room_min: Span,
) -> Iterator[Instance]:
    """So many instances for each capacity, with each field drawn evenly from its span."""
    spans = [workers, arrival_rate, service_rate, back_room_min]
    for name, (least, most) in zip(PAPER_SPANS, spans, strict=True):
        floor = int(name in ("workers", "service_rate"))
        limit = MAX_WORKERS if name == "workers" else 10**18
        whole(name, most, whole(name, least, floor, limit), limit)
    for capacity in dict.fromkeys(whole("capacity", each, 1, MAX_CAPACITY) for each in capacities):
        chance = random.Random(f"{seed}/{capacity}")
        # With a worker for every place there is only one policy.
        fitting = [(workers[0], min(workers[1], capacity - 1)), *spans[1:]]
        for number in range(1, count + 1):
            yield _draw(chance, capacity, fitting, f"s{capacity:03}-{number:02}")


def _draw(chance: random.Random, capacity: int, spans: list[Span], name: str) -> Instance:
    combinations = math.prod(max(most - least + 1, 0) for least, most in spans)
    rejected: set[tuple[int, ...]] = set()
    while len(rejected) < min(combinations, _MOST_DRAWS):
        workers, arrivals, service, need = draw = tuple(chance.randint(*span) for span in spans)
        if draw not in rejected and 0 < (workers - need) * service < arrivals:
            instance = Instance(capacity, workers, arrivals, service, need, name)
            if _is_interesting(instance):
                return instance
        rejected.add(draw)
    extent = "all" if len(rejected) == combinations else "a sample of"
    raise InputError(
        f"the ranges admit no instance at capacity {capacity}: "
        + (
            f"in {extent} {len(rejected):,} combinations the need cannot be met, or an extreme "
            "policy is optimal; widen the ranges"
            if combinations
            else "workers must be fewer than the capacity"
        )
    )


def _is_interesting(instance: Instance) -> bool:
    weights = Weights(instance, Runs(instance))
    first, *others = slowest(instance)
    return weights.fits([first - 1, *others]) and not weights.fits(fastest(instance))
