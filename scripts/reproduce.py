"""The experiments of Terekhov and Beck (2008), as batches that can be resumed."""

import csv
import subprocess
import sys
from collections.abc import Sequence
from itertools import product
from pathlib import Path

import click
from common import INSTANCES, markdown
from paper_plots import Rows, plot_error_against_time, plot_time_against_capacity

from queuectl import InputError
from queuectl.errors import import_extra
from queuectl.files.formats.sources import Source
from queuectl.pipelines.saved import summarise

MODELS = ("if-then", "psums", "dual")
SHAVINGS = ("none", "bl", "wq", "alternating", "alternating-search")
RULES = ("dominance", "no-dominance")


def configurations() -> dict[str, list[str]]:
    """The flags of each batch, by the name of its results file."""
    flags = {
        f"{model}_{shaving}_{rule}": [
            "--method=cp",
            f"--model={model}",
            f"--shaving={shaving}",
            f"--{rule}",
        ]
        for model, shaving, rule in product(MODELS, SHAVINGS, RULES)
    }
    return flags | {
        "p1": ["--method=p1"],
        "hybrid_psums": ["--model=psums", "--shaving=alternating-search", "--no-dominance"],
        "hybrid_dual": ["--shaving=alternating-search"],
        "default": [],
    }


def write_sample(path: Path, count: int) -> None:
    """`count` instances, spread evenly over the suite."""
    header, *rows = (INSTANCES / "suite.csv").read_text().splitlines(keepends=True)
    text = header + "".join(rows[n * len(rows) // count] for n in range(count))
    if path.exists() and path.read_text() != text:
        raise click.UsageError(
            f"{path.parent} holds a run with another --count; use another --output"
        )
    path.write_text(text)


def proved_table(results: dict[str, Rows]) -> str:
    """The paper's table of instances proved: a pair of counts, with and without dominance."""

    def proved(name: str) -> str:
        return str(sum(row["status"] == "optimal" for row in results[name]))

    rows = [
        [
            model,
            *(
                " / ".join(proved(f"{model}_{shaving}_{rule}") for rule in RULES)
                for shaving in SHAVINGS
            ),
        ]
        for model in MODELS
    ]
    return markdown(["Proved, with / without dominance", *SHAVINGS], rows)


def method_table(folder: Path, labels: dict[str, str]) -> str:
    """The paper's comparison of P1, the CP models and the hybrid."""
    paths = [folder / f"{name}.csv" for name in labels]
    summary = summarise(Source(str(path), path) for path in paths)
    rows = [
        [
            label,
            *(row[count] for count in ("best_found", "optimum_found", "optimum_proved")),
            f"{row['mean_seconds']:.3f}",
            f"{row['mean_relative_error']:.1e}",
        ]
        for label, row in zip(labels.values(), summary.rows(), strict=False)
    ]
    headers = ["Best found", "Optimum found", "Optimum proved", "Mean s", "Mean relative error"]
    return markdown(["Method", *headers], rows)


def false_proofs(results: dict[str, Rows]) -> list[str]:
    """The results whose bound is above the suite's known optimum."""
    return [
        f"{name} on {row['name']}"
        for name, rows in results.items()
        for row in rows
        if float(row["wq_lower_bound"]) > float(row["best_wq"]) * (1 + 1e-12)
    ]


def run_batches(folder: Path, shared: Sequence[str]) -> dict[str, Rows]:
    """Run what is still missing of each configuration."""
    results = {}
    every = configurations()
    for number, (name, flags) in enumerate(every.items(), 1):
        click.echo(f"[{number}/{len(every)}] {name}", err=True)
        path = folder / f"{name}.csv"
        command = [
            "batch",
            str(folder / "instances.txt"),
            f"--output={path}",
            "--resume",
            "--trace",
        ]
        if status := subprocess.call([sys.executable, "-m", "queuectl", *command, *flags, *shared]):
            sys.exit(status)
        with path.open(newline="") as file:
            results[name] = list(csv.DictReader(file))
    return results


@click.command(context_settings={"show_default": True})
@click.option("--count", type=click.IntRange(1, 300), default=30, help="Instances of the suite.")
@click.option("--time-limit", default=5.0, help="Seconds for each instance and configuration.")
@click.option(
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    default="results",
    help="The folder for results, tables and plots. A run in it is resumed.",
)
@click.option("--jobs", type=click.IntRange(1), help="Worker processes.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@click.option("--search-order", type=click.Choice(["top-down", "paper"]), default="top-down")
@click.option("--resume", is_flag=True, expose_value=False, help="Implied: every run resumes.")
def main(count: int, output: Path, **batch_options: object) -> None:
    """Run the paper's 30 configurations, P1 and the hybrids, and draw its tables and plots.

    \b
    Example, at the paper's own size:
      scripts/reproduce --count 300 --time-limit 600 --output results/full
    """
    try:
        import_extra("matplotlib", "plot", "plotting")
        output.mkdir(parents=True, exist_ok=True)
        # Not named .csv, so that `queuectl report` can take the whole folder.
        write_sample(output / "instances.txt", count)
    except (InputError, OSError) as error:
        raise click.UsageError(str(error)) from None
    shared = [f"--{k.replace('_', '-')}={v}" for k, v in batch_options.items() if v is not None]
    results = run_batches(output, shared)

    models = {f"{model}_alternating-search_no-dominance": f"cp, {model}" for model in MODELS}
    hybrids = {"hybrid_psums": "hybrid, psums", "hybrid_dual": "hybrid, dual, dominance"}
    compared = {"p1": "P1", **models, **hybrids, "default": "queuectl's default"}
    tables = (
        f"{count} instances, {batch_options['time_limit']:g} s each.\n\n"
        f"{proved_table(results)}\n{method_table(output, compared)}"
    )
    (output / "tables.md").write_text(tables)
    click.echo(tables)
    plot_error_against_time(
        output / "error-against-time.png",
        {label: results[name] for name, label in ({"p1": "P1"} | models).items()},
    )
    plot_time_against_capacity(
        output / "time-against-capacity.png",
        {
            model: {shaving: results[f"{model}_{shaving}_no-dominance"] for shaving in SHAVINGS}
            for model in MODELS
        },
    )
    click.echo(f"The tables and plots are in {output}.")
    if wrong := false_proofs(results):
        sys.exit(f"False proofs: {', '.join(wrong)}")


if __name__ == "__main__":
    try:
        sys.exit(main(prog_name="scripts/reproduce", standalone_mode=False))
    except click.ClickException as failure:
        failure.show()
        sys.exit(failure.exit_code)
    except click.Abort:
        sys.exit(130)
