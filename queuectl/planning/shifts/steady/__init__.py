"""A day on which each interval is a steady state, with its own best call/release rules.

`rules` knows one interval at one head count, and `front_time` knows it at every head count.
`placing` spreads the back-room hours, and `model` is the `DayModel` that uses all three.
"""
