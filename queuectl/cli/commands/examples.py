"""`queuectl examples`."""

from importlib import resources
from pathlib import Path

import click

from queuectl.cli.output import Destination
from queuectl.errors import InputError
from queuectl.files.writing.replacing import cannot_write, save_file


@click.command("examples")
@click.argument(
    "folder", default="queuectl-examples", type=click.Path(path_type=Path, file_okay=False)
)
def command(folder: Path) -> None:
    """Put the example files of the README and the tutorial in a folder.

    The FOLDER is queuectl-examples unless you name another. A file that you have changed is never
    replaced.

    \b
    Example:
      queuectl examples shop
    """
    examples = {
        each.name: each.read_bytes()
        for each in (resources.files("queuectl") / "examples").iterdir()
    }
    try:
        for name, content in examples.items():
            if (folder / name).exists() and (folder / name).read_bytes() != content:
                raise InputError(
                    "is already there, and differs; name another folder", place=str(folder / name)
                )
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in examples.items():
            save_file(folder / name, content)
    except OSError as error:
        raise cannot_write(folder, error) from None
    with Destination(None, "table").open() as output:
        output.write("".join(f"{folder / name}\n" for name in sorted(examples)))
