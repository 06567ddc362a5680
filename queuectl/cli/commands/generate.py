"""`queuectl generate`."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import click

from queuectl.cli.flags import Command, shared
from queuectl.cli.help import TopicCommand
from queuectl.cli.output import Destinations
from queuectl.cli.sinks import write_rows
from queuectl.errors import InputError, quoted
from queuectl.files.reading.fields import flag_of
from queuectl.files.writing.replacing import cannot_write, save_file
from queuectl.model.cells import Cells, json_text
from queuectl.model.instance import MAX_CAPACITY, PARAMETERS
from queuectl.model.numbers import whole
from queuectl.solvers.paper.generate import PAPER_CAPACITIES, PAPER_SPANS, Span, generate


def _span_options(command: Command) -> Command:
    for name, (least, most) in reversed(PAPER_SPANS.items()):
        command = click.option(
            flag_of(name),
            default=f"{least}:{most}",
            show_default=True,
            metavar="LOW:HIGH",
            help="Whole numbers to draw from.",
        )(command)
    return command


@click.command("generate", cls=TopicCommand)
@click.option(
    "--capacity",
    default=",".join(map(str, PAPER_CAPACITIES)),
    metavar="LIST",
    help="Capacities, split by commas.  [default: 10,20,...,100]",
)
@click.option(
    "--count",
    type=click.IntRange(1, 1_000_000),
    default=30,
    metavar="COUNT",
    help="Instances for each capacity.  [default: 30]",
)
@click.option(
    "--seed", type=int, default=0, show_default=True, help="The same seed repeats a draw."
)
@_span_options
@click.option("--format", "form", type=click.Choice(["csv", "json", "xlsx"]), help="[default: csv]")
@click.option(
    "--output",
    "outputs",
    type=click.Path(readable=False),
    multiple=True,
    metavar="DIR|FILE",
    help="A .csv, .xlsx, .json or .jsonl file, or a directory for a JSON file each. Repeatable.",
)
@shared("bom")
def command(
    capacity: str,
    count: int,
    seed: int,
    form: str | None,
    outputs: Sequence[str],
    bom: bool,
    **spans: str,
) -> None:
    """Draw instances by the paper's recipe.

    Each is feasible, and neither its fastest nor its slowest policy is optimal.

    \b
    Examples:
      queuectl generate --seed 1 | queuectl batch - --format csv
      queuectl generate --capacity 500 --workers 50:200 --service-rate 1 \\
          --arrival-rate 40:220 --output large.csv
    """
    capacities = [whole("capacity", text, 1, MAX_CAPACITY) for text in capacity.split(",")]
    ranges = {name: _span(name, text) for name, text in spans.items()}
    # All are drawn first, so that ranges which fail at a later capacity leave no partial output.
    rows = [
        {"name": instance.name} | {name: int(getattr(instance, name)) for name in PARAMETERS}
        for instance in generate(capacities, count, seed, **ranges)
    ]
    folders = [Path(each) for each in outputs if _is_directory(each, Path(each))]
    files = [Path(each) for each in outputs if Path(each) not in folders]
    destinations = Destinations.choose(files, form, "csv", bom=bom) if files or not folders else ()
    for folder in folders:
        _write_directory(folder, rows)
    for each in destinations:
        write_rows(replace(each, form="csv") if each.form == "table" else each, rows)


def _span(name: str, text: str) -> Span:
    match = re.fullmatch(r"\s*([0-9]{1,18})\s*(?:(?:[:,-]|\.\.)\s*([0-9]{1,18})\s*)?", text)
    if match is None or int(match[1]) > int(match[2] or match[1]):
        raise InputError(
            f"must be whole numbers LOW:HIGH, as in 2:38, got {quoted(text)}", field=name
        )
    return int(match[1]), int(match[2] or match[1])


def _is_directory(text: str, path: Path) -> bool:
    if text == "-" or (path.exists() and not path.is_dir()):
        return False
    return path.is_dir() or text.endswith(("/", os.sep)) or not path.suffix


def _write_directory(directory: Path, rows: Sequence[Cells]) -> None:
    try:
        directory.mkdir(parents=True, exist_ok=True)
        for row in rows:
            save_file(directory / f"{row['name']}.json", f"{json_text(row)}\n".encode())
    except OSError as error:
        raise cannot_write(directory, error) from None
