"""The shift model, which is a plain integer programme, on CP-SAT."""

import math

from ortools.sat.python import cp_model

from queuectl.cpsat.engine import new_solver, solve_model
from queuectl.cpsat.problem import IntegerProgram, Solution


def solve_program(program: IntegerProgram, seconds: float) -> Solution:
    """Search for at most `seconds`."""
    model = cp_model.CpModel()
    variables = [model.new_int_var(0, most, "") for most in program.most]
    for terms, floor in program.rows:
        chosen = [variables[index] for index in terms]
        model.add(cp_model.LinearExpr.weighted_sum(chosen, list(terms.values())) >= floor)
    model.minimize(cp_model.LinearExpr.weighted_sum(variables, program.costs))
    solver = new_solver(seconds)
    # Covering is nearly a linear programme, so here the relaxation does the work.
    solver.parameters.linearization_level = 2
    solver.parameters.search_branching = cp_model.LP_SEARCH
    status = solve_model(solver, model)
    if status == cp_model.INFEASIBLE:
        return Solution(None, math.inf)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Solution(None, 0)
    values = [solver.value(variable) for variable in variables]
    is_proved = status == cp_model.OPTIMAL
    return Solution(values, program.cost(values) if is_proved else solver.best_objective_bound)
