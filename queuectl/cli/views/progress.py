"""Progress on standard error: a bar for a batch, and the steps or the state of one search."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from queuectl.cli.output import Output, plain_console, tell

if TYPE_CHECKING:
    from queuectl.solvers.paper.state import Progress

_MOST_DOMAINS_SHOWN = 12


@contextmanager
def progress_bar(
    output: Output, total: int, done: int, *, wanted: bool
) -> Iterator[Callable[[int], None]]:
    """Yields the function that counts rows. There is a bar only on a terminal."""
    if not (wanted and sys.stderr.isatty()):
        yield lambda count: None
        return
    from rich import progress  # slow to import, and most runs have no bar
    from rich.text import Text

    console = plain_console(stderr=True)
    columns = (progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeElapsedColumn())
    unfinished = ""

    def print_above(text: str) -> None:
        nonlocal unfinished
        lines, _, unfinished = (unfinished + text).rpartition("\n")
        if lines:
            console.print(Text.from_ansi(lines), soft_wrap=True)

    try:
        with progress.Progress(
            *columns, console=console, transient=True, redirect_stdout=False
        ) as bar:
            task = bar.add_task("", total=total, completed=done)
            output.divert = print_above if output.is_terminal else None
            yield lambda count: bar.advance(task, count)
    finally:
        output.divert = None
        output.write(unfinished)


def show_step(step: "Progress") -> None:
    """One line of `solve --verbose`: the time, the step, the best wait and the open domains."""
    text = f"{step.seconds:7.3f}s {step.step:<17} wait {step.wq or 0:<10.6g}"
    if step.domains is not None:
        low, high = step.domains.low, step.domains.high
        indices = step.domains.open_indices()
        shown = [f"k{i}=[{low[i]}..{high[i]}]" for i in indices[-_MOST_DOMAINS_SHOWN:]]
        hidden = ["..."] if len(indices) > len(shown) else []
        text += " ".join([f" {step.domains.size()} values left:", *hidden, *shown])
    tell(text.rstrip(" :"))


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """Yields the function that says what a long search is doing. It shows only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda text: None
        return
    from rich import progress  # slow to import

    columns = progress.TimeElapsedColumn(), progress.TextColumn("{task.description}", markup=False)
    with progress.Progress(*columns, console=plain_console(stderr=True), transient=True) as line:
        task = line.add_task("")
        yield lambda text: line.update(task, description=text)
