"""A hunt for false proofs, which sets CP-SAT against branch and bound, and against HiGHS."""

import random
import sys
from time import monotonic

import click
from common import draw_binding
from shift_programmes import disagreement, draw_programme

from queuectl import Model, SearchOrder, Settings, Shaving, Status, solve


@click.command()
@click.option("--seconds", default=120.0, show_default=True, help="How long to hunt.")
@click.option("--capacity", default=14, type=click.IntRange(3), help="The largest.  [default: 14]")
@click.option("--seed", default=0, show_default=True)
def main(seconds: float, capacity: int, seed: int) -> None:
    """Solve random instances and shift models in two ways each. Exits 1 if they disagree.

    \b
    Example:
      scripts/crosscheck --seconds 600 --capacity 40
    """
    chance = random.Random(seed)
    end = monotonic() + seconds
    compared = programmes = proved = disagreements = 0
    while monotonic() < end:
        if compared > 5 * programmes:
            programmes += 1
            if report := disagreement(draw_programme(chance), seconds=5):
                disagreements += 1
                click.echo(report)
        size = chance.randint(3, capacity)
        workers = chance.randint(1, min(size - 1, chance.choice([4, 8, 40])))
        near = round(chance.uniform(0.2, 1.6) * workers, chance.choice([1, 2, 12]))
        far = round(10 ** chance.uniform(-1.5, 2), 4)
        load = chance.choice([near, far, chance.randint(1, workers + 1)])
        instance = draw_binding(chance, size, workers, load, chance.choice([2, 6, 14]))
        if instance is None:
            continue
        settings = Settings(
            model=chance.choice(list(Model)),
            shaving=chance.choice([Shaving.NONE, Shaving.NONE, *Shaving]),
            dominance=chance.random() < 0.7,
            search_order=chance.choice(list(SearchOrder)),
            time_limit=1,
        )
        one, other = solve(instance, settings, method="cp"), solve(instance, method="bnb")
        compared += 1
        proved += one.status is Status.OPTIMAL
        bound = max(one.wq_lower_bound or 0, other.wq_lower_bound or 0)
        # A proof by cp that is bnb's is one that the recheck overturned.
        if one.proved_by == "bnb" or bound > min(one.wq or 0, other.wq or 0) * (1 + 1e-12):
            disagreements += 1
            click.echo(f"{instance}\n  {settings}\n  cp: {one.policy}\n  bnb: {other.policy}")
    click.echo(
        f"{compared} instances, {proved} proved by cp, {programmes} shift models, "
        f"{disagreements} disagreements"
    )
    sys.exit(disagreements > 0)


if __name__ == "__main__":
    main(prog_name="scripts/crosscheck")
