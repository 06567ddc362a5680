"""One instance's answer, in terms that a manager can act on."""

from collections.abc import Sequence
from itertools import groupby

from rich.console import RenderableType
from rich.table import Table

from queuectl.cli.views.text import (
    counted,
    facts,
    new_table,
    percent,
    policy_text,
    span_text,
    wait_text,
)
from queuectl.files.reading.instances import Row
from queuectl.queueing.numbers import decimal_text
from queuectl.queueing.policy import Policy
from queuectl.queueing.steady_state import Measures, measure
from queuectl.search.result import Proof, Result, Status

_PROOFS = {
    Proof.TRIVIAL: "inspection",
    Proof.SHAVING: "shaving",
    Proof.CP_SAT: "CP-SAT",
    Proof.BNB: "branch and bound",
}


def staffing_table(policy: Policy, workers: int) -> Table:
    """Who is where at each queue length. A long one-for-one climb takes a single line."""
    table = new_table("When there are", "Front room", "Back room", left=3)
    for single, group in groupby(policy.bands(), key=lambda band: band.first == band.last):
        bands = list(group)
        spans = [(bands[0], bands[-1])] if single and len(bands) > 4 else [(b, b) for b in bands]
        for low, high in spans:
            customers = span_text(low.first, high.last)
            front = f"{span_text(low.front, high.front)} worker{'' if high.front == 1 else 's'}"
            table.add_row(
                f"{customers} customer{'' if customers == '1' else 's'}",
                f"{front} in front" + ("" if low is high else ", one more for each"),
                f"{span_text(workers - low.front, workers - high.front)} in back",
            )
    return table


def measure_facts(row: Row, measures: Measures) -> list[tuple[str, str]]:
    """The wait, and the two figures that must be read beside it."""
    assert row.instance is not None
    need = decimal_text(row.instance.back_room_min)
    unit = "" if row.in_seconds else " (in the time unit of the rates)"
    return [
        ("Average wait", wait_text(measures.wq, row.in_seconds) + unit),
        ("Back room", f"{measures.back_room:.6g} workers on average (needs {need})"),
        ("Turned away", f"{percent(measures.blocking)} of customers"),
    ]


def answer(row: Row, result: Result, *first: tuple[str, str]) -> list[RenderableType]:
    """The policy, its measures and what was proved."""
    if result.policy is None:
        return [f"{result.status.capitalize()}: {result.message}."]
    lines = [*first, ("Policy", policy_text(result.policy))]
    if result.settings.dedicated:
        lines.append(("Dedicated", f"{counted(result.dedicated or 0, 'worker')} always in back"))
    lines += measure_facts(row, measure(result.instance, result.policy))
    lines.append(("Status", _verdict(row, result)))
    return [staffing_table(result.policy, result.instance.workers), "", facts(*lines)]


def comparison(row: Row, results: Sequence[Result]) -> Table:
    """The methods side by side."""
    table = new_table(
        "Method",
        "Status",
        "Proved by",
        "Wait",
        "Back room",
        "Turned away",
        "Gap",
        "Seconds",
        left=3,
    )
    for result in results:
        figures = ["", "", "", ""]
        if result.policy is not None:
            measures = measure(result.instance, result.policy)
            figures = [
                wait_text(measures.wq, row.in_seconds),
                f"{measures.back_room:.4f}",
                percent(measures.blocking),
                f"{result.gap:.2g}",
            ]
        proof = result.proved_by or ""
        table.add_row(result.method, result.status, proof, *figures, f"{result.seconds:.3f}")
    return table


def _verdict(row: Row, result: Result) -> str:
    if result.status is Status.OPTIMAL and result.proved_by is not None:
        within = f" to a relative gap of {result.settings.gap:g}" if result.gap else ""
        return f"optimal, proved by {_PROOFS[result.proved_by]}{within}"
    bound = wait_text(result.wq_lower_bound or 0.0, row.in_seconds)
    cause = f"; {result.message}" if result.message else ""
    return f"feasible, not proved optimal: no wait is below {bound} (gap {result.gap:.2g}){cause}"
