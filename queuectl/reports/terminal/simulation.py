"""Simulated figures beside the analytic ones."""

from collections.abc import Callable

from rich.console import RenderableType

from queuectl.model.input_rows import Row
from queuectl.model.words import joined
from queuectl.reports.phrases import percent, wait_text
from queuectl.reports.rule_words import rule_summary
from queuectl.reports.terminal.text import facts, new_table, policy_text
from queuectl.simulation.simulate import PERCENTILES, Simulated


def simulation_tables(row: Row, simulated: Simulated) -> list[RenderableType]:
    """What was run, and each measure with its confidence interval."""
    simulation, note = simulated
    if simulation is None:
        return [note]
    plan, policy, rule = simulation.experiment, simulation.analytic.policy, simulation.analytic.rule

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
    if rule is not None:
        # A rule's own terms take the place of the two that count only served customers and moves.
        lines[-2:] = [
            ("service_level", f"Answered within {wait(plan.target_time or 0.0)}", share),
            ("abandonment", "Gave up", share),
            ("trip_rate", f"Trips per {period}", lambda value: f"{value * length:,.4g}"),
        ]
    unused = {"blocking": row.instance.capacity, "abandonment": row.instance.patience}
    lines = [line for line in lines if unused.get(line[0], True) is not None]
    table = new_table("Measure", "Analytic", "Simulated", f"{100 * plan.confidence:g}% interval")
    for name, label, text in lines:
        mean, low, high = simulation.estimates[name]
        analytic = getattr(simulation.analytic, name, None)
        known = "" if analytic is None else text(analytic)
        table.add_row(label, known, text(mean), f"{text(low)} to {text(high)}")

    service = plan.service + (f", cv {plan.cv:g}" if plan.service == "lognormal" else "")
    if plan.service != "exponential":
        service += " (the analytic values assume exponential)"
    runs = (
        f"{plan.replications} of {plan.customers:,} arrivals, after {plan.warm_up:,} to warm up; "
        f"seed {plan.seed}"
    )
    if policy is not None:
        dedicated = row.instance.workers - policy.workers
        followed = (
            "Policy",
            joined(
                policy_text(policy), f"with {dedicated} dedicated" if dedicated else "", by=", "
            ),
        )
    else:
        assert rule is not None
        part = percent(simulation.second_share)
        second = f"a second rule for {part} of the time" if simulation.second_rule else ""
        followed = ("Rule", joined(rule_summary(rule), second, by="; "))
    lag = [("Lag", f"{wait(plan.lag)} (the analytic values assume none)")] if plan.lag else []
    return [facts(followed, ("Service", service), *lag, ("Runs", runs)), "", table]
