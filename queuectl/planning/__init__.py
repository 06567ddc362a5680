"""Decisions built on many solves: head counts, sweeps and days."""
