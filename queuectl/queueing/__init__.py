"""Measuring a queue under a given policy, rule or set of head counts. Nothing here searches."""
