"""The paper's three CP-SAT models. All but `problem` and `scale` loads OR-Tools."""
