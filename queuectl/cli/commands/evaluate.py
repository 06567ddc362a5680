"""`queuectl evaluate`."""

import math
from collections.abc import Sequence
from dataclasses import fields
from itertools import pairwise

import click
from rich.table import Table

from queuectl.cli import options
from queuectl.cli.inputs import Inputs
from queuectl.cli.output import Destination
from queuectl.cli.per_instance import Answer, answer_each, dedicated_under
from queuectl.cli.views.answer import measure_facts, staffing_table
from queuectl.cli.views.text import facts, new_table, percent, policy_text, span_text
from queuectl.files.reading.instances import Row
from queuectl.queueing.policy import Policy
from queuectl.queueing.steady_state import Evaluation, evaluate

_COLUMNS = ("policy", "dedicated", *(field.name for field in fields(Evaluation)))
_MOST_BARS = 25
_LONGEST_BAR = 40


@click.command("evaluate")
@options.file_argument
@options.instance_options()
@click.option("--policy", required=True, metavar="POINTS", help='k_0 to k_N, as in "0 3 4 6".')
@click.option("--dedicated", is_flag=True, help="Workers beyond the policy's stay in the back.")
@options.output_options
def command(
    paths: Sequence[str], inputs: Inputs, policy: str, dedicated: bool, destination: Destination
) -> int:
    """Measure a given policy, and show its queue lengths.

    Without a back-room need, it is taken as 0.

    \b
    Example:
      queuectl evaluate instances/paper-example.json --policy "0 3 4 6"
    """
    points = Policy(policy)

    def measure_row(row: Row) -> Answer:
        assert row.instance is not None
        in_back = dedicated_under(row.instance, points, allowed=dedicated)
        evaluation = evaluate(row.instance, points, in_back)
        verdict = "yes" if evaluation.feasible else "no: too few workers in the back room"
        return vars(evaluation) | {"dedicated": in_back}, [
            staffing_table(points, row.instance.workers),
            "",
            facts(
                ("Policy", policy_text(points)),
                *measure_facts(row, evaluation),
                ("Present", f"{evaluation.customers:.6g} customers on average"),
                ("Feasible", verdict),
            ),
            "",
            _histogram(evaluation.distribution),
        ]

    defaults = {"back_room_min": "0"}
    with inputs.read(paths, [destination.path], allow_surplus=dedicated, defaults=defaults) as rows:
        return answer_each(rows, destination, _COLUMNS, measure_row)


def _histogram(shares: Sequence[float]) -> Table:
    """The distribution of the queue length. The rare lengths at either end share a bar."""
    likely = [count for count, share in enumerate(shares) if share >= 1e-3 * max(shares)]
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
