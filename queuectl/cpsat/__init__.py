"""The three CP-SAT models. Every module here but `problem` and `scale` loads OR-Tools."""
