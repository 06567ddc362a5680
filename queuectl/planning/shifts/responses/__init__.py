"""Best responses: each person in turn takes the shifts that do most good, given everyone else's.

It sees a day only through a `Measure`, so it serves the exact model and the simulated one alike,
and plans as well as rosters. It proves nothing.
"""
