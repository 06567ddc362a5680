"""The steady state of the paper's policies, in floating point and in exact arithmetic."""
