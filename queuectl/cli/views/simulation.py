"""Simulated figures beside the analytic ones."""

from collections.abc import Callable

from rich.console import RenderableType

from queuectl.cli.views.text import facts, new_table, percent, policy_text, wait_text
from queuectl.files.reading.instances import Row
from queuectl.simulation.simulate import PERCENTILES, Simulation


def simulation_tables(row: Row, simulation: Simulation, dedicated: int) -> list[RenderableType]:
    """What was run, and each measure with its confidence interval."""
    plan = simulation.experiment

    def wait(value: float) -> str:
        return wait_text(value, True) if row.in_seconds else f"{value:.4g}"

    def share(value: float) -> str:
        return percent(min(value, 1.0))

    period, length = ("hour", 3600) if row.in_seconds else ("time unit", 1)
    lines: list[tuple[str, str, Callable[[float], str]]] = [
        ("wq", "Average wait", wait),
        ("back_room", "Workers in back", "{:.4g}".format),
        ("blocking", "Turned away", share),
        *((f"wait_p{rank}", f"Wait, {rank}th percentile", wait) for rank in PERCENTILES),
        ("within_target", f"Waited at most {wait(plan.target_time or 0.0)}", share),
        ("switch_rate", f"Switches per {period}", lambda value: f"{value * length:,.5g}"),
    ]
    table = new_table("Measure", "Analytic", "Simulated", f"{100 * plan.confidence:g}% interval")
    for name, label, text in lines:
        mean, low, high = simulation.estimates[name]
        analytic = getattr(simulation.analytic, name, None)
        known = "" if analytic is None else text(analytic)
        table.add_row(label, known, text(mean), f"{text(low)} to {text(high)}")

    service = plan.service + (f", cv {plan.cv:g}" if plan.service == "lognormal" else "")
    if plan.service != "exponential":
        service += " (the analytic values assume exponential)"
    in_back = f", with {dedicated} dedicated" if dedicated else ""
    runs = (
        f"{plan.replications} of {plan.customers:,} arrivals, after {plan.warm_up:,} to warm up; "
        f"seed {plan.seed}"
    )
    policy = policy_text(simulation.analytic.policy) + in_back
    return [facts(("Policy", policy), ("Service", service), ("Runs", runs)), "", table]
