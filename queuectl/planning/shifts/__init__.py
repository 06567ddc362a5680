"""A day's plan: which shifts to run, and when the back-room work gets done.

`day.plan_days` is the way in. Its `runs` expand the kinds of shift, build their `Cover` of the
days, and hand the choice to a `DayModel`: `steady`, `carried` or `fixed_teams`.
"""
