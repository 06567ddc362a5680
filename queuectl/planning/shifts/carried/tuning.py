"""The tuning of the search for a carried-over plan. No value here bears on what is true.

A *share* is of the time that is left when its phase starts. A size in *roots* is in square roots of
a team's size, or of the load.
"""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Detail:
    """How fine a room's tables are: each team's bands, at first and later, and the outlooks."""

    first_bands: int
    bands: int
    single_share: float
    outlooks: int


@dataclass(frozen=True)
class MemoryTuning:
    """How fine the rounds with memory are, and how they anneal."""

    small_room: Detail = Detail(18, 24, 0.6, 48)
    large_room: Detail = Detail(14, 14, 0.0, 8)
    rare: float = 1e-4  # the chance of a fuller room than the tables have, at the centre
    more_states: int = 10  # beyond that room
    nearly_all: float = 0.8  # of the bands that are wanted; tables that have these are used again
    worthwhile: float = 0.05  # a round with no new plan must close this much of the gap

    first_arcs: int = 150_000  # of a diagram, which has `growth` times as many in each round
    most_arcs: int = 16_000_000
    growth: int = 4
    spread_weight: float = 0.5  # of a room's deviation beside its mean, in telling rooms apart
    leeway: float = 0.4  # a dearer room may gain this share of the difference back
    # Prices swing from round to round. Pricing this far toward the best ones so far calms them.
    smoothing: float = 0.6
    paths_a_round: int = 40
    most_cuts: int = 12  # that a diagram passes on to the programme

    annealing_share: float = 0.6
    moves_a_pair: int = 20  # in a first cooling, for each team and each person
    most_moved: int = 40  # people who count for that
    most_patterns: int = 3000  # shifts, each with its breaks placed
    most_ways: int = 2000  # of placing one shift's breaks, to draw those from
    near_patterns: int = 24  # to which a person may move
    # In hours of work that the accounts lack: at the start of a cooling, and at its end.
    hottest: float = 0.5
    coldest: float = 0.02


@dataclass(frozen=True)
class CarriedTuning:
    """How the search divides its time, how far its steps go, and when it gives up."""

    # The phases, in order. What is left after them seeks headroom.
    bound_share: float = 0.35
    steps_share: float = 0.7
    cuts_share: float = 0.85
    rounds_share: float = 0.95
    share_before_rounds: float = 0.45  # the steps and the cuts together, where rounds may follow
    first_cuts_seconds: float = 1.0  # cuts that need longer do better after the rounds

    # A first plan has the load plus this many roots, or else the next in line.
    first_plan_roots: tuple[float, ...] = (0.5, 1.5, 3, 6)
    first_plan_seconds: float = 3.0  # even past the time limit
    grace_seconds: float = 0.5  # the same, for each of a plan's standby and its headroom

    # The other sizes of a team that are measured, up and down. A large team's effects bend slowly.
    offsets: tuple[int, ...] = (1, 2, 4, 8)
    offsets_when_large: tuple[int, ...] = (1, 4, 16, 64)
    large_team: int = 50
    offset_roots: float = 1.0  # the furthest offset

    # After so many steps in a row that fail, the search gives up, or with no plan only adds people.
    most_failures: int = 6
    failures_before_adding: int = 3
    teams_tried: int = 3  # for one more person: that with the most waiting, and those before it
    most_safety_steps: int = 3  # toward more headroom
    far_off: float = 0.1  # the queue lasts if the first bound's plan has a slack this far below 0
    # How far a step is then trusted, and how that changes after one that holds and one that fails.
    first_roots: float = 0.5
    trust_growth: float = 1.5
    trust_decay: float = 0.6
    # In roots, where the bound had no time to give floors. More could starve a team past mending.
    fall_without_floors: float = 2.0
    # What one step's programme may take: a share, at most, and at most with limited trust.
    step_share: float = 0.2
    step_seconds: float = 4.0
    short_step_seconds: float = 1.0

    most_rounds_at_one_cost: int = 80  # of cuts
    most_cuts_a_round: int = 12
    most_exclusions: int = 40  # cuts that rule out only one candidate; more would seldom end
    cutting_share: float = 0.8  # the rest is for the second solver's proof

    memory: MemoryTuning = field(default_factory=MemoryTuning)
