"""The sections of `scripts/benchmark`, and the other solvers that they set beside ours."""
