"""`queuectl generate`."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from queuectl.cli.flags import command_of
from queuectl.cli.output import Destinations
from queuectl.cli.sinks import write_rows
from queuectl.files.writing.replacing import cannot_write, save_file
from queuectl.model.cells import Cells, json_text
from queuectl.model.instance import PARAMETERS
from queuectl.options.experiments import GenerateOptions
from queuectl.options.writing import WritingRows


@command_of("generate", "", GenerateOptions, WritingRows)
def command(options: GenerateOptions, writing: WritingRows) -> None:
    """Draw instances by the paper's recipe.

    Each is feasible, and neither its fastest nor its slowest policy is optimal. They are written as
    CSV by default, and an --output that is a directory gets a JSON file for each.

    \b
    Examples:
      queuectl generate --seed 1 | queuectl batch - --format csv
      queuectl generate --capacity 500 --workers 50:200 --service-rate 1 \\
          --arrival-rate 40:220 --output large.csv
    """
    # All are drawn first, so that ranges which fail at a later capacity leave no partial output.
    rows = [
        {"name": instance.name} | {name: int(getattr(instance, name)) for name in PARAMETERS}
        for instance in options.instances()
    ]
    outputs = [os.fspath(each) for each in writing.output or ()]
    folders = [Path(each) for each in outputs if _is_directory(each, Path(each))]
    files = [Path(each) for each in outputs if Path(each) not in folders]
    destinations = Destinations()
    if files or not folders:
        destinations = Destinations.choose(files, writing.form, "csv", bom=bool(writing.bom))
    for folder in folders:
        _write_directory(folder, rows)
    for each in destinations:
        write_rows(replace(each, form="csv") if each.form == "table" else each, rows)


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
