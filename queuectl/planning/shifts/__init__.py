"""A day's plan: which shifts to run, and when the back-room work gets done.

`day.plan_days` is the way in. It expands the kinds of shift, builds their `Cover` of the day, and
hands the choice to a `DayModel`: `steady`, `carried` or `fixed_teams`.
"""
