"""The search and the bound for a queue that lasts: through long services, or a lax target.

`tables` has what each team does to any room, at each size, with the `outlooks` that carry the
target time past its end. `annealing` finds plans on those tables. A `diagram` of all plans is built
from them too, and a mix of its `paths` gives the bound. `rounds` takes these in turn.
"""
