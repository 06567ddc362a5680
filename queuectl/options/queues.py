"""The options of the commands that answer each row of a table by itself."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY
from functools import partial

from queuectl.model.durations import Duration
from queuectl.model.instance import Instance
from queuectl.model.settings import Settings
from queuectl.options.declaring import (
    ARGUMENT,
    KEYWORD_ONLY,
    Options,
    command_options,
    group,
    option,
)
from queuectl.options.goals import Measured, Targets, TargetTime
from queuectl.options.searching import Dedicating, Methods, Running
from queuectl.options.tables import AnyTable
from queuectl.solvers.paper.state import Observer

ROWS = "One queue, or a table of them. With None, the keywords are the one row."
argument = partial(option, "", None)


@command_options
class _OneInstance(Options):
    instance: Instance = argument("The queue and its workers.", ARGUMENT, is_required=True)


@command_options
class SolveOptions(Methods, TargetTime, _OneInstance):
    """One instance in the library. The command takes a table, as `batch` does."""

    settings: Settings | None = None
    _: KW_ONLY
    observer: Observer | None = argument(
        "Called after each step of the search, with the domains that are left.", KEYWORD_ONLY
    )


@group
class Solving(Measured, Methods, Running):
    """A table of instances to solve."""

    certificate: bool | None = option("Output", None, "Add a proof that `verify` can check.")


@command_options
class _Table(Options):
    table: AnyTable = argument(ROWS, ARGUMENT, is_required=True)


@command_options
class BatchOptions(Solving, _Table):
    """The options of `batch`, and of the command `solve`."""

    settings: Settings | None = None


@command_options
class _Grid(Options):
    instance: AnyTable = argument(
        "The one to start from, or a table of one row.", ARGUMENT, is_required=True
    )
    vary: Mapping[str, Iterable[Duration | None]] | Sequence[str] = option(
        "The sweep",
        "NAME=START:END:STEP",
        "A field and its values, end included; or NAME=A,B,C. The last field changes fastest.",
        is_required=True,
        is_repeatable=True,
    )


@command_options
class SweepOptions(Solving, _Grid):
    """The options of `sweep`."""

    settings: Settings | None = None


@command_options
class Instances(Options):
    """The argument of a command that takes one queue or a table."""

    instance: AnyTable = argument(ROWS, ARGUMENT)


@command_options
class StaffOptions(Targets, Dedicating, Running, Instances):
    """The options of `staff`."""

    settings: Settings | None = None
