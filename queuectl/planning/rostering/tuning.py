"""The tuning of the search for a roster. No value here bears on what is true.

A *share* is of the time that is left when its phase starts. The values were tuned on public rosters
of 5 to 120 people.
"""

from dataclasses import dataclass, field

from queuectl.planning.sharing.tuning import SharingTuning
from queuectl.planning.shifts.carried.tuning import CarriedTuning
from queuectl.planning.shifts.responses.tuning import ResponseTuning


@dataclass(frozen=True)
class ForecastTuning:
    """How the search for a roster that meets a forecast's targets divides its time."""

    responses_share: float = 0.6
    cover_share: float = 0.6  # for a roster that covers some head counts that hold
    rows_share: float = 0.4  # for the rows of the bound
    bound_share: float = 0.3  # for their roster
    back_room_share: float = 0.2  # for the rows of that cover's back-room work
    rounds_share: float = 0.85
    round_share: float = 0.35
    measuring_seconds: float = 1.0  # for a roster that was found, even after its share of time
    free_failures: int = 2  # rounds in a row that miss, after which head counts may only rise
    most_idle_rounds: int = 5  # in a row, that find nothing better
    most_idle_responses: int = 3  # the same, of rounds of best responses
    # For each day's own plan. Services past the long one, in seconds, make a queue that lasts.
    day_plan_seconds: float = 2.0
    lasting_day_plan_seconds: float = 20.0
    long_service: int = 600


@dataclass(frozen=True)
class FairnessTuning:
    """How rosters of one cost are compared, and how long the search for a fair one goes on."""

    contract_weight: float = 16.0  # of the hours and kinds, beside the weekends and refusals
    swaps_at_once: int = 128
    aimed_share: float = 0.8  # of the pairs, which are the furthest apart of a `few` people
    few: int = 4
    # It ends after so many pairs in a row that gain nothing.
    idle_swaps: int = 60
    idle_swaps_a_person: int = 12


@dataclass(frozen=True)
class RosterTuning:
    """How the search divides its time, and how hard each of its methods tries."""

    # Sizes, in options that are open to all the people together.
    tiny: int = 400  # CP-SAT takes such a roster first, and often needs no other method
    small: int = 5_000  # such a roster is branched on after the dive, and CP-SAT takes it too

    shortfall_share: float = 0.6
    whole_share: float = 0.25  # for CP-SAT on the whole roster
    quick_seconds: float = 1.0  # the same, in one round of a forecast's search
    # A small roster whose gap lies in its breaks and overlaps, and not in its people's rules, is
    # often closed by CP-SAT in this time, where the mix of lines would never close it.
    glance_seconds: float = 3.0
    smallest_part: int = 100  # variables, of a part of the roster that is solved on its own
    part_shares: float = 1.5  # the equal shares of the time that one such part may take
    bound_share: float = 0.5
    dive_share: float = 0.4
    tree_share: float = 0.3  # for each turn of branching on a small roster
    # Of the time limit, kept for fairness and for measuring, but at most so many seconds.
    finish_share: float = 0.05
    finish_seconds: float = 12.0
    checking_seconds: float = 1e-5  # for each person and day, to set up, recheck and list a roster
    fairness_share: float = 0.7
    # A short roster then gets this much more time, and at least these seconds, for its trials.
    trials_share: float = 0.15
    trial_seconds: float = 1.0
    rule_trial_share: float = 0.3  # for each rule of a flag that is lifted
    trainees: int = 3  # the people who are tried in each short role
    pairs_share: float = 0.7  # of a trial, for planning its person again with each colleague

    # Pricing keeps so many partial lines, and more where it has limits that its table leaves out.
    narrow_beam: int = 4
    loose_beam: int = 32
    pricing_tries: int = 4  # for a first line; a beam that fails is steered better each time
    lines_a_round: int = 2  # for each person or team
    # The step of such a limit's multiplier, as a share of a day's dearest option, and its factors
    # while it moves the same way and when it turns.
    first_step: float = 0.1
    least_step: float = 0.002
    step_growth: float = 1.5
    step_decay: float = 0.5

    # Prices swing from round to round. Pricing this far toward the best ones so far calms them.
    smoothing: float = 0.7
    wide_effort: int = 8  # for the last rounds, before the lines are taken to be complete
    most_lines_a_row: int = 4  # in the linear programme, which is then thinned
    lines_kept_a_row: int = 2
    fixed_a_step: float = 0.1  # the part of the lines in partial use that a step of the dive fixes
    rounds_a_step: int = 8
    # Before it, the people on each shift are rounded: so often, for so long and to this gap.
    most_roundings: int = 4
    rounding_seconds: float = 4.0
    rounding_gap: float = 1e-3

    first_rounds: int = 30  # of a cooling; each is twice as long as the last
    most_rounds: int = 500
    places: int = 32  # for each person's lines
    sweeps_a_round: int = 30
    stiffness: tuple[float, float] = (0.02, 0.1)  # each cooling draws one, times the dearest price
    first_habit: float = 0.015  # times the stiffness
    last_habit: float = 1.5
    melting_share: float = 0.2  # of a cooling, with no habit
    cooling_share: float = 0.85  # which leaves time for some stiffer rounds, to mend what is soft
    last_rounds: int = 8
    last_growth: float = 1.6

    first_choices: int = 600  # people times options, in the first part that is repaired
    part_growth: float = 1.2  # while CP-SAT finishes the parts; otherwise they shrink as much
    repair_seconds: float = 1.0
    most_failed_repairs: int = 5  # in a row

    forecast: ForecastTuning = field(default_factory=ForecastTuning)
    fairness: FairnessTuning = field(default_factory=FairnessTuning)
    responses: ResponseTuning = field(default_factory=ResponseTuning)
    sharing: SharingTuning = field(default_factory=SharingTuning)
    carried: CarriedTuning = field(default_factory=CarriedTuning)
