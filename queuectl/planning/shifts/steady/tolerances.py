"""The tolerances and the tuning of steady-state plans, each with its reason."""

# Up to this load a head count's rules are searched to the end. Above, that would take minutes.
SMALL_LOAD = 50
# Up to this sum of the day's loads, spare hours are worth a search for less delay.
SMALL_DAY_LOAD = 20 * SMALL_LOAD
# Searches for a price end far sooner. These only stop one that cycles on rounding.
MOST_PRICES = MOST_ROUNDS = 60

# The error allowed in a service level. In a large room the finer one would cost seconds.
LEVEL_ERROR_SMALL, LEVEL_ERROR_LARGE = 1e-10, 1e-5
# A blend of two rules stays this far inside a target, so that rounding cannot put it outside.
INSIDE_TARGET = 1e-11
# A bound gives this share away, for the rounding in the figures that it is made from.
BOUND_MARGIN = 1e-10
# The day's budget of front-room time is off by at most this share, from adding up its intervals.
BUDGET_ROUNDING = 1e-13
# Front-room time is settled once it is known to this share of the load.
SETTLED_SHARE = 1e-8
# In a large room it is enough to know it to this many square roots of the load.
SETTLED_LARGE = 1 / 50
# How far a price's bound may fall short of its rule's cost, relative to that cost or to the least.
PRICE_SLACK, LEAST_PRICED_COST = 1e-9, 1e-3
# A price that is tried beside a tie is this share below it, since at one the search may not settle.
BESIDE_TIE = 1e-7
# Prices that agree to this many digits are equal, so that equal intervals are treated alike.
PRICE_DIGITS = 8
# A head count that is short of an interval's own need by less than this meets it.
NEED_TIE = 1e-8
# A smaller cost is an underflow, and has no relative gap.
LEAST_COST = 1e-200

# Teams more than this many square roots above the load change nothing that could be measured.
USEFUL_TEAM_ROOTS = 9
# In a large room, head counts are searched up to this many square roots above the fewest.
SEARCHED_ROOTS = 2
