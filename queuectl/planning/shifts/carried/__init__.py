"""Shifts for the day whose queue carries over.

`conditions` says what it is for head counts to hold, and `model` is the `DayModel`. Its search has
three parts: a `bound` from each stretch on its own, `steps` from tables around the present plan,
and in a small room `cuts`, which close the gap. `trials` simulates a finished plan.
"""
