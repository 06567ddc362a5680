"""From a history of calls to a forecast, with its error measured on that same history.

A day's calls are its `volume` times its `shape`, in the `hours` that it is open. Both are fitted on
the `calendar`. The `forecaster` puts them together, from only the days that were known at the time.
"""
