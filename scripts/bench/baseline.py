"""The baseline: the MILP that one would write without queuectl, solved by SCIP.

Each state's weight is split by the workers in front, with a binary for each choice. Dividing all
weights by A makes the ratio linear: those below the capacity then sum to 1, and the top one is
1 / A.
"""

from time import perf_counter

from pyscipopt import Model, quicksum

from queuectl import Instance


def solve_milp(instance: Instance, time_limit: float, gap: float) -> tuple[bool, list[int] | None]:
    """Whether SCIP claims a proof within the limit, which covers building too, and its policy."""
    start = perf_counter()
    capacity, workers, load = instance.places, instance.workers, float(instance.load)
    model = Model()
    model.hideOutput()
    counts = [
        range(max(workers - (capacity - state), 0), min(state, workers) + 1)
        for state in range(capacity + 1)
    ]
    cells = [(state, count) for state in range(capacity + 1) for count in counts[state]]
    chosen = {cell: model.addVar(vtype="B") for cell in cells}
    weight = {cell: model.addVar(lb=0) for cell in cells}
    total = [quicksum(weight[state, count] for count in each) for state, each in enumerate(counts)]

    for state, each in enumerate(counts):
        model.addCons(quicksum(chosen[state, count] for count in each) == 1)
        if state:
            served = quicksum(count * weight[state, count] for count in each)
            model.addCons(load * total[state - 1] == served)
    for state, count in cells[:-1]:
        model.addCons(weight[state, count] <= chosen[state, count])
        above = (
            chosen[state + 1, more] for more in (count, count + 1) if more in counts[state + 1]
        )
        model.addCons(chosen[state, count] <= quicksum(above))
    model.addCons(quicksum(total[:-1]) == 1)
    if instance.mass_limit is not None:
        model.addCons(float(instance.mass_limit) * total[-1] >= 1)
    model.setObjective(quicksum((state - count) * weight[state, count] for state, count in cells))

    model.setParam("limits/gap", gap)
    model.setParam("limits/time", max(time_limit - (perf_counter() - start), 0))
    model.optimize()
    if not model.getNSols():
        return False, None
    # The last state at which each count is chosen is its switching point.
    last = {count: state for state, count in cells if model.getVal(chosen[state, count]) > 0.5}
    return model.getStatus() in ("optimal", "gaplimit"), list(last.values())
