"""One instance's answer, in terms that a manager can act on."""

import math
from collections.abc import Sequence
from itertools import groupby, pairwise

from rich.console import RenderableType
from rich.table import Table

from queuectl.model.input_rows import Row
from queuectl.model.numbers import decimal_text
from queuectl.model.policy import Policy
from queuectl.model.result import Proof, Result, Status
from queuectl.model.staffing import Staffing
from queuectl.model.targets import ServiceTargets
from queuectl.model.words import counted, span_text
from queuectl.queueing.evaluation import Evaluation
from queuectl.reports.phrases import percent, proof_words, sentence, wait_text
from queuectl.reports.rule_words import misses_alone, rule_sentences, second_rule_sentences
from queuectl.reports.terminal.text import facts, new_table, policy_text

_PROOFS = {
    Proof.TRIVIAL: "inspection",
    Proof.SHAVING: "shaving",
    Proof.CP_SAT: "CP-SAT",
    Proof.BNB: "branch and bound",
    Proof.PRICES: "a bound on every policy",
}
_MOST_BARS = 25
_LONGEST_BAR = 40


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


def _measure_facts(row: Row, measured: Result | Evaluation) -> list[tuple[str, str]]:
    """The wait, and the figures that must be read beside it."""
    instance = row.instance
    need = decimal_text(instance.back_room_min)
    unit = "" if row.in_seconds else " (in the time unit of the rates)"
    lines = [("Average wait", wait_text(measured.wq or 0.0, row.in_seconds) + unit)]
    if measured.service_level is not None:
        within = wait_text(measured.target_time or 0.0, row.in_seconds)
        lines.append(
            (
                "Service level",
                f"{percent(measured.service_level)} of the calls offered are "
                f"answered within {within}",
            )
        )
    lines.append(("Back room", f"{measured.back_room:.6g} workers on average (needs {need})"))
    if instance.patience is not None:
        lines.append(("Give up", f"{percent(measured.abandonment or 0.0)} of customers"))
    if instance.capacity is not None:
        lines.append(("Turned away", f"{percent(measured.blocking or 0.0)} of customers"))
    if measured.rule is not None:
        if instance.capacity is not None:
            lines.append(
                (
                    "Delay",
                    f"{wait_text(measured.delay or 0.0, row.in_seconds)}, with a "
                    "price on those turned away",
                )
            )
        lines.append(("Occupancy", percent(measured.occupancy or 0.0)))
    if measured.trip_rate is not None and instance.switch_time is not None:
        trips = measured.trips_per_hour if row.in_seconds else measured.trip_rate
        lines.append(
            (
                "Trips",
                f"{float(f'{trips:.4g}'):,g} "
                f"{'an hour' if row.in_seconds else 'in a unit of time'}",
            )
        )
    return lines


def answer(
    row: Row, result: Result, *first: tuple[str, str], targets: ServiceTargets | None = None
) -> list[RenderableType]:
    """The policy or rule, its measures and what was proved."""
    lines, workers = [*first], result.instance.workers
    if result.policy is not None:
        parts: list[RenderableType] = [staffing_table(result.policy, workers)]
        lines.append(("Policy", policy_text(result.policy)))
        if result.settings.dedicated:
            lines.append(
                ("Dedicated", f"{counted(result.dedicated or 0, 'worker')} always in back")
            )
    elif result.rule is not None:
        parts = ["\n".join(rule_sentences(result.rule, workers))]
    else:
        return [sentence(f"{proof_words(result.status, result.proved_over)}: {result.message}")]
    lines += _measure_facts(row, result)
    if result.rule is not None:
        lines += _alternatives(row, result, targets)
    return [*parts, "", facts(*lines, ("Status", _verdict(row, result)))]


def _alternatives(
    row: Row, result: Result, targets: ServiceTargets | None
) -> list[tuple[str, str]]:
    """What the second rule buys, and what switching does."""
    instance, lines = result.instance, []
    name = "wait" if instance.capacity is None else "delay"
    if result.rule and result.second_rule:
        alone = (
            f"Without it the {name} is {wait_text(result.delay_main_alone or 0.0, row.in_seconds)}"
        )
        if result.service_level_main_alone is not None:
            alone += f", and the service level {percent(result.service_level_main_alone)}"
        if targets is not None and misses_alone(result, targets):
            alone += ", which misses the target"
        change = " ".join(second_rule_sentences(result.rule, result.second_rule))
        lines.append(
            (
                "Second rule",
                f"For {percent(result.second_share or 0.0)} of the time: {change} {alone}.",
            )
        )
    if instance.back_room_min:
        front = math.floor(instance.spare)
        fixed = result.delay_fixed_split
        gives = (
            "the queue would never end"
            if fixed is None
            else f"the {name} would be {wait_text(fixed, row.in_seconds)}"
        )
        lines.append(
            (
                "Fixed split",
                f"with {front} in front and {instance.workers - front} in back, {gives}",
            )
        )
    return lines


def evaluation_tables(
    row: Row, evaluation: Evaluation, *last: tuple[str, str]
) -> list[RenderableType]:
    """A given policy or rule, its measures, and the lengths of its queue."""
    workers, lines = row.instance.workers, _measure_facts(row, evaluation)
    if evaluation.policy is not None:
        parts: list[RenderableType] = [staffing_table(evaluation.policy, workers)]
        lines.insert(0, ("Policy", policy_text(evaluation.policy)))
    else:
        assert evaluation.rule is not None
        parts = ["\n".join(rule_sentences(evaluation.rule, workers))]
    if math.isinf(evaluation.customers):
        verdict = "no: the workers cannot keep up, so the queue grows without end"
    else:
        lines.append(("Present", f"{evaluation.customers:.6g} customers on average"))
        verdict = "yes" if evaluation.feasible else "no: too few workers in the back room"
    parts += ["", facts(*lines, *last, ("Feasible", verdict))]
    return parts + (["", _histogram(evaluation.distribution)] if evaluation.distribution else [])


def _histogram(shares: Sequence[float]) -> Table:
    """The distribution of the queue length. The rare lengths at either end share a bar."""
    least = 1e-3 * max(shares)
    likely = [count for count, share in enumerate(shares) if share >= least]
    first, end = (likely[0], likely[-1] + 1) if len(shares) > _MOST_BARS else (0, len(shares))
    width = math.ceil((end - first) / _MOST_BARS)
    edges = sorted({0, *range(end, first, -width), first, len(shares)})
    bars = [(low, high - 1, sum(shares[low:high])) for low, high in pairwise(edges)]
    tallest = max(share for _, _, share in bars)
    table = new_table("Customers", "Share of time", left=0)
    table.add_column("")
    for low, high, share in bars:
        table.add_row(
            span_text(low, high), percent(share), "#" * round(_LONGEST_BAR * share / tallest)
        )
    return table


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
        if result.wq is not None:
            figures = [
                wait_text(result.wq, row.in_seconds),
                f"{result.back_room:.4f}",
                percent(result.blocking or 0.0),
                f"{result.gap:.2g}",
            ]
        proof = result.proved_by or ""
        table.add_row(result.method, result.status, proof, *figures, f"{result.seconds:.3f}")
    return table


def _verdict(row: Row, result: Result) -> str:
    cause = f"; {result.message}" if result.message else ""
    if result.status is Status.OPTIMAL and result.proved_by is not None:
        is_close = result.gap and result.proved_by is not Proof.TRIVIAL
        within = f" to a relative gap of {result.settings.gap:g}" if is_close else ""
        return (
            f"{proof_words(result.status, result.proved_over)}, "
            f"proved by {_PROOFS[result.proved_by]}{within}{cause}"
        )
    if isinstance(result, Staffing) and (result.workers_lower_bound or 0) < (result.workers or 0):
        return (
            "feasible, not proved optimal: no policy does with fewer than "
            f"{result.workers_lower_bound}{cause}"
        )
    name, least = (
        ("delay", result.delay_lower_bound) if result.rule else ("wait", result.wq_lower_bound)
    )
    bound = wait_text(least or 0.0, row.in_seconds)
    return f"feasible, not proved optimal: no {name} is below {bound} (gap {result.gap:.2g}){cause}"
