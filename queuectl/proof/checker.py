"""Check queuectl's results from their instances alone: `python checker.py results.json`.

This file stands alone, uses only the standard library, and decides everything in exact rational
arithmetic. It prints a verdict for each result, and exits with 4 if one is refuted, or with
`--strict` unless all are verified. Input that is no results makes it exit with 2. The format of a
certificate, and the three lemmas that its parts rest on, are in docs/proofs.md.
"""

import csv
import json
import math
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

VERSION = 1
VERIFIED, REFUTED, UNCHECKED = "verified", "refuted", "unchecked"
STATUSES = ("optimal", "feasible", "infeasible", "error")
WIDE_GAP = Fraction(1, 10**6)  # the widest that is a default
NO_CERTIFICATE = "it has no certificate"
MOST_PARTS = 20_000
MOST_WORK = 2 * 10**11  # steps times the bits of their numbers
MOST_RULE_WORKERS = 20
MOST_RULE_BITS = 100_000  # states times the bits of their rates
MOST_CELLS = 30_000
# Results that claim a head count or a day have one of these.
_OTHER_CLAIMS = (
    "min_service_level max_wait max_blocking max_abandonment max_occupancy back_room_hours "
    "workers_lower_bound paid_hours"
)
_NUMBER = re.compile(
    r"-?(?:[0-9]{1,220}(?:\.[0-9]{0,220})?|\.[0-9]{1,220})(?:[eE][+-]?[0-9]{1,3})?"
)
_SMALLEST = Fraction(1, 10**300)
Row = Mapping[str, Any]


class RefutedError(Exception):
    """The result is false, or its certificate does not prove it."""


class UncheckedError(Exception):
    """The result is of a kind or size that this checker does not cover."""


def require(condition: object, otherwise: str) -> None:
    """Refute the result unless the condition holds."""
    if not condition:
        raise RefutedError(otherwise)


def is_given(value: object) -> bool:
    """Whether a cell is filled."""
    return value is not None and value != ""


def number(value: object, name: str) -> Fraction:
    """A decimal, exactly. A duration in seconds may end in `s`."""
    text = str(value).strip().removesuffix("s") if isinstance(value, str | int | float) else ""
    require(_NUMBER.fullmatch(text), f"{name} is missing or is not a number")
    return Fraction(text)


def whole(value: object, name: str) -> int:
    """A whole number."""
    exact = number(value, name)
    require(exact.denominator == 1, f"{name} must be a whole number")
    return exact.numerator


def wholes(value: object, name: str) -> list[int]:
    """A list of whole numbers, or the same with spaces between them."""
    items = value.split() if isinstance(value, str) else [] if value is None else value
    if not isinstance(items, list | tuple) or len(items) > 10_001:
        raise RefutedError(f"{name} must be a list of at most 10,001 numbers")
    return [whole(item, name) for item in items]


class ExactInstance(NamedTuple):
    """An instance. `load` is in workers, and `patience` and `trip` are in mean service times."""

    capacity: int | None
    workers: int
    load: Fraction
    service_time: Fraction
    need: Fraction
    patience: Fraction | None
    trip: Fraction | None

    @classmethod
    def of(cls, row: Row) -> "ExactInstance":
        """From a result's own columns."""
        names = (
            "capacity workers arrival_rate service_rate arrivals interval service_time "
            "back_room_min patience switch_time"
        )
        in_rates = is_given(row.get("arrival_rate"))
        skipped = ("arrivals", "interval", "service_time") if in_rates else ()
        given = {
            n: number(row[n], n) for n in names.split() if is_given(row.get(n)) and n not in skipped
        }
        require(all(value >= 0 for value in given.values()), "the instance has a negative number")
        if in_rates:
            time = 1 / given["service_rate"]
            load = given["arrival_rate"] * time
        else:
            time = (
                given["service_time"]
                if given["arrivals"]
                else given.get("service_time", Fraction(1))
            )
            load = given["arrivals"] / given["interval"] * time
        capacity = whole(row["capacity"], "capacity") if "capacity" in given else None
        workers = whole(row.get("workers"), "workers")
        require(
            workers <= 10_000 and 1 <= (1 if capacity is None else capacity) <= 100_000,
            "the instance is out of range",
        )
        patience, trip = (
            given[n] / time if n in given else None for n in ("patience", "switch_time")
        )
        require(time > 0 and patience != 0, "the instance has a time of 0")
        return cls(capacity, workers, load, time, given["back_room_min"], patience, trip)

    @property
    def has_rules(self) -> bool:
        """Whether it is of the switching model, and not the paper's."""
        return (
            self.capacity is None or (self.patience, self.trip) != (None, None) or not self.workers
        )

    @property
    def refusal(self) -> Fraction:
        """K: the wait that a customer who is turned away counts as."""
        return self.patience or Fraction(self.capacity or 0)


def compare(
    row: Row, exact: Mapping[str, Fraction], relative: Fraction, absolute: Fraction, needed: str
) -> None:
    """Each stated measure must be the exact one but for rounding, and `needed` must be stated."""
    for name, value in exact.items():
        if is_given(row.get(name)) or name in needed.split():
            error = abs(number(row.get(name), name) - value)
            require(
                error <= relative * abs(value) + absolute,
                f"{name} is {float(value):.12g}, and not {row.get(name)}",
            )


def least_claimed(row: Row, name: str, value: Fraction, rounding: Fraction) -> Fraction:
    """What no policy is claimed to beat, by the gap's limit and by the stated bound."""
    limit, bound = (number(row.get(each), each) for each in ("gap_limit", f"{name}_lower_bound"))
    require(
        0 <= limit < 1 and bound <= value * (1 + rounding) + _SMALLEST,
        "the stated bound is above the answer",
    )
    gap = number(row.get("gap"), "gap")
    require(
        abs(value * (1 - gap) - bound) <= 2 * rounding * value + _SMALLEST,
        "gap is not that of the bound",
    )
    return max(value * (1 - limit), bound * (1 - rounding) - _SMALLEST)


# The paper's model. A policy's states are weighed from the top, where the weight is 1. Its mass A
# is the sum of the other weights, and its queue Q the sum of the weights times those waiting.


def sums(load: Fraction, points: Sequence[int]) -> tuple[Fraction, Fraction]:
    """A and Q, by Horner's rule from the lowest state up."""
    mass, queue, scale = 0, points[0], 1
    for front in range(1, len(points)):
        factor = front * load.denominator
        for present in range(points[front - 1] + 1, points[front] + 1):
            mass = factor * (scale + mass)
            scale *= load.numerator
            queue = (present - front) * scale + factor * queue
    return Fraction(mass, scale), Fraction(queue, scale)


def work_of(problem: ExactInstance) -> int:
    """The cost of one call of `sums`."""
    bits = max(problem.load.numerator, problem.workers * problem.load.denominator).bit_length()
    return (problem.capacity or 0) * ((problem.capacity or 0) * bits + 10_000)


def team_sizes(problem: ExactInstance, dedicated: bool) -> range:
    """The numbers of switching workers that must be covered. Lemma 1 rules out fewer."""
    most = min(problem.workers, problem.capacity or 0)
    require(dedicated or most == problem.workers, "there are more workers than places")
    fewest = max(min(most, math.floor(problem.workers - problem.need)), 1)
    return range(fewest if dedicated else most, most + 1)


def part_fault(
    problem: ExactInstance,
    low: list[int],
    high: list[int],
    part: Sequence[Any],
    wait: Fraction | None,
) -> str:
    """Why a part fails to show that no feasible policy in its box waits less. None is "at all"."""
    load, spare = problem.load, problem.workers - problem.need

    def fits(mass: Fraction) -> bool:
        return load * mass <= spare * (1 + mass)

    if part[0] == "infeasible":
        return f"the policy {_spaced(high)} is feasible" if fits(sums(load, high)[0]) else ""
    if wait is None:
        return "a part is not shown to be infeasible"
    points = low
    if part[0] == "bound":
        index, value = part[1:]
        require(
            0 <= index < len(low) - 1 and low[index] < value <= high[index],
            "a part's bound is outside its box",
        )
        points = [*low[:index], value, *high[index + 1 :]]
    mass, queue = sums(load, points)
    if fits(mass) and queue * problem.service_time < wait * load * mass:
        return f"the feasible policy {_spaced(points)} waits less than is claimed possible"
    if part[0] == "bound" and fits(mass):
        # Lemma 2: go on along the chain, by a fraction of a step, to where the mass is its limit.
        next_mass, next_queue = sums(load, [*low[:index], value - 1, *high[index + 1 :]])
        if load <= spare or next_mass < (limit := spare / (load - spare)):
            return "a part's bound stops short of the need"
        mass, queue = limit, queue + (next_queue - queue) * (limit - mass) / (next_mass - mass)
    return "" if queue * problem.service_time >= wait * load * mass else "a part's bound is too low"


def check_tree(
    problem: ExactInstance, team: int, parts: Sequence[Any], wait: Fraction | None
) -> None:
    """The parts, in preorder, split the box of all policies. So they cover it if they use it up."""
    top = problem.capacity or 0
    boxes = [([*range(team), top], list(range(top - team, top + 1)))]
    for given in parts:
        require(boxes, "the certificate has parts to spare")
        shape = (given[0], len(given)) if isinstance(given, list) and given else None
        require(
            shape in (("split", 3), ("bound", 3), ("slow", 1), ("infeasible", 1)),
            "a part is malformed",
        )
        part = [given[0], *(whole(each, "a part's number") for each in given[1:])]
        low, high = boxes.pop()
        if part[0] != "split":
            require(not (fault := part_fault(problem, low, high, part, wait)), fault)
            continue
        index, value = part[1:]
        require(
            0 <= index < team and low[index] <= value < high[index], "a split is outside its box"
        )
        boxes += split(low, high, index, value)[::-1]
    require(not boxes, "the certificate leaves some policies uncovered")


def split(
    low: list[int], high: list[int], index: int, value: int
) -> list[tuple[list[int], list[int]]]:
    """The boxes with k_index <= value and with k_index > value. The points must still rise."""
    lower = [min(k, value - index + n) if n <= index else k for n, k in enumerate(high)]
    higher = [max(k, value + 1 + n - index) if n >= index else k for n, k in enumerate(low)]
    return [(low, lower), (higher, high)]


def claimed_wait(row: Row, problem: ExactInstance, dedicated: bool) -> Fraction:
    """Check the policy and its measures, and return the wait that nothing is said to beat."""
    points, load = wholes(row.get("policy"), "policy"), problem.load
    team = len(points) - 1
    require(
        team >= 1
        and points[0] >= 0
        and points[-1] == problem.capacity
        and points == sorted(set(points)),
        "the policy does not fit the room",
    )
    require(
        team == problem.workers or (dedicated and team < problem.workers),
        "the policy does not fit the workers",
    )
    serving = waiting = blocking = wait = Fraction(0)
    if load:
        mass, queue = sums(load, points)
        blocking, wait = 1 / (1 + mass), queue / mass / load * problem.service_time
        serving, waiting = load * mass * blocking, queue * blocking
    spare = problem.workers - problem.need
    require(serving <= spare, "the policy does not meet back_room_min")
    exact = {
        "wq": wait,
        "back_room": problem.workers - serving,
        "front_room": serving,
        "blocking": blocking,
    }
    exact |= {
        "customers": waiting + serving,
        "dedicated": Fraction(problem.workers - team),
        "abandonment": Fraction(0),
    }
    exact |= {"occupancy": serving / spare} if spare else {}
    rounding = Fraction(points[-1] + 16, 2**48)
    compare(row, exact, rounding, _SMALLEST, "wq back_room blocking")
    return least_claimed(row, "wq", wait, rounding)


def check_policies(row: Row, problem: ExactInstance, certificate: Row | None) -> None:
    """A result of the paper's model."""
    dedicated = str(row.get("allow_dedicated")).lower() == "true"
    teams = team_sizes(problem, dedicated)
    trees = {} if certificate is None else certificate.get("trees")
    if not isinstance(trees, dict) or not all(isinstance(tree, list) for tree in trees.values()):
        raise RefutedError("the certificate has no trees of parts")
    count = sum(map(len, trees.values()))
    if count > MOST_PARTS or (count + 1) * work_of(problem) > MOST_WORK:
        raise UncheckedError(f"its {count:,} parts at this capacity are past the checker's limits")
    wait = None if row["status"] == "infeasible" else claimed_wait(row, problem, dedicated)
    require_proof(row, certificate)
    if not problem.load:
        require(
            wait is not None or problem.need > problem.workers, "with no arrivals it is feasible"
        )
        return
    for team in teams:
        require(str(team) in trees, f"the certificate leaves out {team} switching workers")
        check_tree(problem, team, trees[str(team)], wait)


# The switching model. A state is (customers present, workers in front).


def events(problem: ExactInstance, present: int, front: int) -> Iterator[tuple[Fraction, int, int]]:
    """Each event's rate, the customers present after it, and the workers who are still serving."""
    serving = min(present, front)
    yield problem.load, present + (present != problem.capacity), serving
    if serving:
        yield Fraction(serving), present - 1, serving - 1
    if present > serving and problem.patience:
        yield (present - serving) / problem.patience, present - 1, serving


def stationary(rates: dict[Any, dict[Any, Fraction]]) -> dict[Any, Fraction]:
    """Weights for a chain with one class, by taking out one state after another."""
    order = sorted(rates)
    sources: dict[Any, set[Any]] = {state: set() for state in order}
    for state, row in rates.items():
        for target in row:
            sources[target].add(state)
    inflows = {}
    for state in order[:0:-1]:
        onward = {target: rate for target, rate in rates[state].items() if target < state}
        total = sum(onward.values())
        inflows[state] = {
            each: rates[each][state] / total for each in sources[state] if each < state
        }
        for source, share in inflows[state].items():
            for target, rate in onward.items():
                rates[source][target] = rates[source].get(target, 0) + share * rate
                sources[target].add(source)
    weights = {order[0]: Fraction(1)}
    for state in order[1:]:
        weights[state] = sum(
            (weights[each] * share for each, share in inflows[state].items()), Fraction(0)
        )
    return weights


def rule_flow(
    problem: ExactInstance, calls: Sequence[int], releases: Sequence[int]
) -> dict[str, Fraction]:
    """A rule's averages. With a patience and no capacity, they are too high by under 1e-30."""
    require(
        len(calls) == len(releases) <= problem.workers
        and all(-1 <= r < c for c, r in zip(calls, releases, strict=False)),
        "the rule is malformed",
    )
    team = sum(problem.capacity is None or call <= problem.capacity for call in calls)
    last = min(max([team, *calls]), problem.capacity or max([team, *calls])) if team else 0
    if not problem.load:
        return dict.fromkeys(("waiting", "serving", "trips", "blocking"), Fraction(0)) | {
            "front": Fraction(calls.count(0))
        }
    rates: dict[Any, dict[Any, Fraction]] = {}
    trips: dict[Any, Fraction] = {}
    bits = (
        sum(
            math.prod(each.as_integer_ratio()).bit_length()
            for each in (problem.load, problem.patience or 1)
        )
        + 8
    )
    unseen = [(last, team)]
    while unseen:
        if (state := unseen.pop()) in rates:
            continue
        rates[state], trips[state] = {}, Fraction(0)
        for rate, present, serving in events(problem, *state):
            if present <= last:
                lo, hi = sum(c <= present for c in calls), sum(r < present for r in releases)
                unseen.append(target := (present, max(lo, min(state[1], hi), serving)))
                rates[state][target] = rates[state].get(target, 0) + rate
                trips[state] += rate * max(target[1] - state[1], 0)
        if len(rates) * bits > MOST_RULE_BITS:
            raise UncheckedError("the rule's states are past the checker's limit")
    weights = stationary(rates)
    flow = {
        "mass": sum(weights.values(), Fraction(0)),
        "waiting": sum((p * max(j - w, 0) for (j, w), p in weights.items()), Fraction(0)),
        "serving": sum((p * min(j, w) for (j, w), p in weights.items()), Fraction(0)),
        "front": sum((p * w for (_, w), p in weights.items()), Fraction(0)),
        "trips": sum((p * trips[state] for state, p in weights.items()), Fraction(0)),
    }
    mass, waiting, full, rest = _tail(problem, team, last)
    top = weights[last, team]
    total = flow.pop("mass") + top * mass
    added = {
        "waiting": waiting,
        "serving": team * (mass + rest),
        "front": team * (mass + rest),
        "trips": Fraction(0),
    }
    flow = {name: (value + top * added[name]) / total for name, value in flow.items()}
    return flow | {"front": min(flow["front"], Fraction(team)), "blocking": top * full / total}


def _tail(
    problem: ExactInstance, team: int, last: int
) -> tuple[Fraction, Fraction, Fraction, Fraction]:
    """Above `last` everyone serves. The mass, queue and full room there, and the mass left out."""
    weight, mass, waiting = Fraction(1), Fraction(0), Fraction(0)
    if not team and not problem.patience:
        require(problem.capacity is not None, "the rule's workers cannot keep up")
        return mass, Fraction(problem.capacity or 0), weight, mass  # it is full for good
    for present in range(last + 1, last + 3_000):
        if problem.capacity is not None and present > problem.capacity:
            return mass, waiting, weight, Fraction(0)
        ratio = problem.load / (
            team + ((present - team) / problem.patience if problem.patience else 0)
        )
        if problem.capacity is None and (
            not problem.patience or (ratio < 1 and weight * present < (1 - ratio) ** 2 / 10**31)
        ):
            # The rest falls at least this fast, and without a patience exactly so.
            require(ratio < 1, "the rule's workers cannot keep up")
            rest = weight * ratio / (1 - ratio)
            waiting += rest * (present - team + ratio / (1 - ratio))
            return (
                mass + rest * (not problem.patience),
                waiting,
                Fraction(0),
                rest * bool(problem.patience),
            )
        weight *= ratio
        mass, waiting = mass + weight, waiting + weight * (present - team)
    raise UncheckedError("the queue is longer than the checker's limit of 3,000")


def team_flow(problem: ExactInstance, team: int) -> dict[str, Fraction]:
    """The flow of workers who never leave the front."""
    return rule_flow(problem, [0] * team, [-1] * team)


def delay_of(problem: ExactInstance, flow: Mapping[str, Fraction]) -> Fraction:
    """The objective, in the instance's unit of time."""
    waited = flow["waiting"] / problem.load if problem.load else Fraction(0)
    return (waited + problem.refusal * flow["blocking"]) * problem.service_time


def priced_delay(problem: ExactInstance, certificate: Row) -> Fraction:
    """Lemma 3: the bound from the least Bellman residual, over every state and every choice."""
    table, width = certificate.get("potentials"), problem.workers + 1
    if not isinstance(table, list) or not all(
        isinstance(row, list) and len(row) == width for row in table
    ):
        raise RefutedError("the potentials must have a number for each head count in each row")
    if len(table) * width > MOST_CELLS:
        raise UncheckedError(f"it has more than the checker's limit of {MOST_CELLS:,} potentials")
    price, slope = (number(certificate.get(name), name) for name in ("price", "slope"))
    heights = [[number(value, "a potential") for value in row] for row in table]
    require(price >= 0 and heights, "the price is negative, or there are no potentials")
    fare = price * (problem.trip or 0)

    def after_calls(row: list[Fraction]) -> list[Fraction]:
        """For each head count, the least potential that calling more workers could lead to."""
        values = row.copy()
        for front in range(width - 2, -1, -1):
            values[front] = min(values[front], values[front + 1] + fare)
        return values

    if problem.capacity is None:
        # Rows go on from the last one at this slope. Out there, one more customer adds 1 to a
        # residual for waiting, and one more chance of giving up. Each of those drops the potential
        # by the slope, and by what a call made at that moment would gain. So the residuals only
        # grow if these two together are at most the patience.
        gain = max(
            own - least for own, least in zip(heights[-1], after_calls(heights[-1]), strict=True)
        )
        require(
            len(heights) > width and (not problem.patience or slope + gain <= problem.patience),
            "the potentials do not cover long queues",
        )
        heights += [[value + step * slope for value in heights[-1]] for step in (1, 2)]
    else:
        require(len(heights) == problem.capacity + 1, "the potentials do not cover the room")

    def residual(present: int, front: int) -> Fraction:
        total = (
            max(present - front, 0)
            + price * front
            + problem.refusal * problem.load * (present == problem.capacity)
        )
        for rate, after, serving in events(problem, present, front):
            best = min([calling[after][front], *heights[after][serving:front]])
            total += rate * (best - heights[present][front])
        return total

    calling = list(map(after_calls, heights))
    rows = len(heights) - (problem.capacity is None)
    least = min(residual(present, front) for present in range(rows) for front in range(width))
    return (least - price * (problem.workers - problem.need)) / problem.load * problem.service_time


def check_rules(row: Row, problem: ExactInstance, certificate: Row | None) -> None:
    """A result of the switching model."""
    spare, load = problem.workers - problem.need, problem.load
    if row["status"] == "infeasible":
        is_swamped = load and not problem.patience and problem.capacity is None and load >= spare
        require(spare < 0 or is_swamped, "the instance is feasible")
        return
    if problem.workers > MOST_RULE_WORKERS:
        raise UncheckedError(f"rules are checked up to {MOST_RULE_WORKERS} workers")

    def flow_of(prefix: str) -> dict[str, Fraction]:
        calls, releases = (
            wholes(row.get(prefix + name), prefix + name) for name in ("call_at", "release_at")
        )
        flow = rule_flow(problem, calls, releases)
        return flow | {
            "use": flow["front"] + (problem.trip or 0) * flow["trips"],
            "team": Fraction(len(calls)),
        }

    share, main = number(row.get("second_share"), "second_share"), flow_of("")
    require(0 <= share <= 1, "second_share is no share")
    second = flow_of("second_") if share else main
    flow = {name: value + share * (second[name] - value) for name, value in main.items()}
    require(max(main["use"], flow["use"]) <= spare, "the rules do not meet back_room_min")
    delay, time, offered = delay_of(problem, flow), problem.service_time, load or Fraction(1)
    times = {"delay": delay, "delay_main_alone": delay_of(problem, main)}
    times |= (
        {"wq": flow["waiting"] / offered / (1 - flow["blocking"]) * time}
        if flow["blocking"] < 1
        else {}
    )
    if is_given(row.get("delay_fixed_split")):
        times["delay_fixed_split"] = delay_of(problem, team_flow(problem, math.floor(spare)))
    others = {
        "back_room": problem.workers - flow["use"],
        "front_room": flow["front"],
        "blocking": flow["blocking"],
    }
    others |= {
        "customers": flow["waiting"] + flow["serving"],
        "dedicated": problem.workers - main["team"],
    }
    others |= {
        "abandonment": flow["waiting"] / offered / problem.patience
        if problem.patience
        else Fraction(0)
    }
    others |= {"occupancy": flow["serving"] / spare} if spare else {}
    rounding = Fraction(1, 10**8)
    compare(row, times, rounding, time / 10**15, "delay")
    compare(row, others, rounding, Fraction(1, 10**12), "back_room")
    compare(
        row,
        {"trip_rate": flow["trips"] / time, "trips_per_hour": 3600 * flow["trips"] / time},
        rounding,
        1 / time / 10**8,
        "",
    )
    wanted = least_claimed(row, "delay", delay, rounding)
    if is_given(row.get("wq_lower_bound")):
        require(
            problem.capacity is None and row["wq_lower_bound"] == row["delay_lower_bound"],
            "wq_lower_bound is not the delay's",
        )
    require_proof(row, certificate)
    if certificate is not None and "potentials" in certificate and load:
        least = priced_delay(problem, certificate)
    else:
        # Lemma 1: nothing beats everyone in front.
        least = delay_of(problem, team_flow(problem, problem.workers)) * (1 - Fraction(1, 10**20))
    require(
        least >= wanted,
        f"the certificate shows only that no delay is below {float(max(least, Fraction(0))):.9g}",
    )


def require_proof(row: Row, certificate: Row | None) -> None:
    """The answer itself holds. The rest needs a claim and a certificate."""
    if row["status"] == "feasible":
        raise UncheckedError("its policy and measures hold, but it is not claimed to be optimal")
    if certificate is None:
        raise UncheckedError(NO_CERTIFICATE)


def check(row: Row) -> tuple[str, str]:
    """A verdict on one result, and the reason for it."""
    try:
        require(not (cause := why_no_result(row)), cause)
        if row["status"] == "error":
            raise UncheckedError("it claims nothing")
        if any(is_given(row.get(name)) for name in _OTHER_CLAIMS.split()):
            raise UncheckedError("head counts and day plans are not covered")
        problem, certificate = ExactInstance.of(row), row.get("certificate") or None
        scope = "all policies" if problem.has_rules else "the paper's policies"
        require(row.get("proved_over") in (None, "", scope), f"the proof is over {scope} alone")
        if problem.has_rules and is_given(row.get("policy")):
            raise UncheckedError("it has one of the paper's policies, but not the paper's model")
        if isinstance(certificate, str):
            certificate = json.loads(certificate, parse_float=str, parse_int=str)
        if (
            certificate is not None
            and whole(certificate.get("version"), "the certificate's version") != VERSION
        ):
            raise UncheckedError(f"its certificate is not of version {VERSION}")
        (check_rules if problem.has_rules else check_policies)(row, problem, certificate)
        if is_given(row.get("service_level")):
            raise UncheckedError("all holds but the service level, which is not covered")
    except RefutedError as error:
        return REFUTED, str(error)
    except UncheckedError as error:
        return UNCHECKED, str(error)
    except KeyError as error:
        return REFUTED, f"{error.args[0]} is missing"
    except (ArithmeticError, AttributeError, RecursionError, TypeError, ValueError):
        return REFUTED, "the result or its certificate is malformed"
    if row["status"] == "infeasible":
        return VERIFIED, ""
    claim = f"optimal to a gap of {float(row['gap_limit']):g}"
    if (limit := number(row["gap_limit"], "gap_limit")) > WIDE_GAP:
        claim = (
            f"only {claim}: its gap_limit is wide, "
            f"so a policy may be {float(limit * 100):.3g}% better"
        )
    return VERIFIED, claim


def why_no_result(row: object) -> str:
    """Why a row is not a result at all, or "" if it is one."""
    if not isinstance(row, Mapping) or "status" not in row:
        return "status: is missing, so this is not a file of results"
    if row["status"] not in STATUSES:
        return f"status: must be one of {', '.join(STATUSES)}, got {str(row['status'])[:40]!a}"
    return ""


def _spaced(points: Sequence[int]) -> str:
    return ("... " if len(points) > 30 else "") + " ".join(map(str, points[-30:]))


def read(path: str) -> list[Any]:
    """The results in a JSON, JSON Lines or CSV file, with every number kept as its digits."""
    with open(path, encoding="utf-8-sig", newline="") as file:
        text = file.read(1 << 30).strip()
    if not text.startswith(("[", "{")):
        csv.field_size_limit(1 << 30)
        return list(csv.DictReader(text.splitlines(keepends=True)))
    decoder, rows, position = json.JSONDecoder(parse_float=str, parse_int=str), [], 0
    while position < len(text):
        value, position = decoder.raw_decode(text, position)
        rows += value if isinstance(value, list) else [value]
        while text[position : position + 1].isspace():
            position += 1
    return rows


def main(arguments: Sequence[str]) -> int:
    """Print the verdicts, and return the exit status."""
    paths = [each for each in arguments if each != "--strict"]
    failing = (REFUTED, UNCHECKED) if "--strict" in arguments else (REFUTED,)
    status = 0 if paths else 2
    for path in paths:
        try:
            rows = read(path)
            causes = [
                f"result {n}: {why}" for n, row in enumerate(rows, 1) if (why := why_no_result(row))
            ]
        except (OSError, ValueError, RecursionError, csv.Error) as error:
            rows, causes = [], [f"cannot be read: {error}"]
        if causes or not rows:
            print(f"{path}: {causes[0] if causes else 'holds no results'}", file=sys.stderr)
            status = max(status, 2)
            continue
        for count, row in enumerate(rows, 1):
            verdict, reason = check(row)
            line = ": ".join(
                filter(None, (str(row.get("name") or f"result {count}"), verdict, reason))
            )
            print(ascii(line)[1:-1])
            status = 4 if verdict in failing else status
    return status


if __name__ == "__main__":
    if len(sys.argv) < 2:
        print(__doc__, file=sys.stderr)
    sys.exit(main(sys.argv[1:]))
