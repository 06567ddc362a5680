"""Shifts for the day whose queue carries over.

`conditions` says what it is for head counts to hold, and `model` is the `DayModel`. `choosing`
orders its search: a `bound` from each team on its own, `steps` from tables around the present plan,
`cuts` in a small room, and `memory` where the queue lasts. `trials` simulates a finished plan.
"""
