"""Discrete-event simulation, with replications and confidence intervals."""
