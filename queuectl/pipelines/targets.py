"""Each queue's own targets, from the options and from a forecast's columns."""

from collections.abc import Iterable, Sequence
from contextlib import suppress

from queuectl.errors import InputError
from queuectl.files.formats.sources import Source
from queuectl.files.reading.intervals.instances import InstanceReader
from queuectl.files.reading.intervals.purpose import DAYS
from queuectl.files.reading.intervals.targets import target_columns, targets_of
from queuectl.files.reading.reader import Reader
from queuectl.model.input_rows import RowBlock
from queuectl.model.targets import ServiceTargets
from queuectl.options.goals import Measured


def has_targets(options: Measured, sources: Sequence[Source]) -> bool:
    """Whether a table is to be read for its calls, and not for the people that it requires."""
    if options.targets.are_set or options.has_own_targets:
        return True
    with suppress(InputError):  # reading it in earnest reports that
        quiet = Reader(options.read_options(), lambda note: None)
        sheets = InstanceReader(quiet, sources, DAYS, options.columns).sheets(0)
        return any(target_columns(sheet.table) for sheet in sheets)
    return False


def own_targets(
    options: Measured, reader: InstanceReader, blocks: Iterable[RowBlock]
) -> dict[str, ServiceTargets]:
    """Those of each queue that has any. The `reader` has been through its `blocks` once."""
    if not (options.has_own_targets or reader.target_columns):
        return {}
    rows = (row for block in blocks for row in block if not row.fault)
    columns = targets_of(rows, reader.target_columns)
    return options.own_targets(list(columns), columns)
