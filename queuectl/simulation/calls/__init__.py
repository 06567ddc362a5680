"""The carried-over day, simulated one call at a time: one queue, or several that share teams.

It uses no queueing formula. Each call's time, work and patience are drawn first, so that any head
counts can be tried on the same calls.
"""
