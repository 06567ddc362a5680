"""The paper's loop: P1, shaving, CP-SAT and its cuts."""
