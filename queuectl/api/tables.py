"""Gathering a pipeline's answers for a program."""

import sys
import traceback
import warnings
from collections.abc import Callable
from dataclasses import replace
from itertools import takewhile
from typing import Any, TypeVar

from queuectl.control import current_control
from queuectl.errors import InputError
from queuectl.files.writing.results import Survey
from queuectl.model.instance import Instance
from queuectl.model.result import Interrupted
from queuectl.model.rows import Rows
from queuectl.model.targets import ServiceTargets
from queuectl.pipelines.base import Answers, Pipeline
from queuectl.pipelines.inputs import AnyTable, Inputs, open_inputs
from queuectl.pipelines.keywords import (
    Keywords,
    ReadingKeywords,
    TargetsByUnit,
    read_options,
)
from queuectl.running.batch import executor_for

Value = TypeVar("Value")


def answers_of(
    pipeline: Pipeline[Any, Value], running: Keywords, *, strictly: bool = False
) -> list[Answers[Value]]:
    """Answer everything, or all that is reached before the caller cancels.

    A bad row gets a warning, but is raised if all are bad, or `strictly`.
    """
    if not pipeline.survey.has_sound_rows:
        pipeline.survey.require_valid()
    found, whole = list[Answers[Value]](), f"of {pipeline.total:,} {pipeline.unit}"
    try:
        with executor_for(running.get("jobs"), running.get("scheduler")) as executor:
            pipeline.run(executor, found.append)
    except KeyboardInterrupt:
        if not current_control().is_cancelled:
            raise Interrupted([each.value for each in found if each.value is not None]) from None
        if (count := sum(each.size for each in found)) < pipeline.total:
            warn(f"cancelled after {count:,} {whole}")
    if faults := [fault for each in found for fault in each.faults]:
        if strictly:
            raise faults[0].error
        warn(f"{len(faults):,} {whole} have no answer; the first: {faults[0].message}")
    return found


def rows_from(
    opening: Callable[[Inputs, Any, Keywords], Pipeline[Any, Any]], table: AnyTable, given: Keywords
) -> Rows:
    """Open a pipeline on a table, and give all its answers as flat rows."""
    with open_inputs() as inputs:
        answers = answers_of(opening(inputs, table, given), given)
    return Rows.joined([each.columns for each in answers], inputs.notes)


def warn(message: str) -> None:
    """Give a warning that names the program's own line."""
    frames = (frame for frame, _ in traceback.walk_stack(sys._getframe()))
    ours = takewhile(lambda frame: frame.f_globals.get("__package__") == __package__, frames)
    warnings.warn(message, stacklevel=1 + len(list(ours)))


def with_keywords(instance: Instance, given: Keywords) -> tuple[Instance, ServiceTargets]:
    """The instance with any fields that the keywords override, and the targets in its unit."""
    for name in ReadingKeywords.__optional_keys__ - {"time_unit", "decimal"}:
        if given.get(name):
            raise InputError("says how to read a table, but this is an Instance", field=name)
    options = replace(read_options(given), may_lack=("workers",), allow_surplus=True)
    if options.flags:
        with open_inputs() as inputs:
            [block] = inputs.reader(instance, options)
        Survey.of([block]).require_valid()
        instance = block.row(0).instance
    return instance, TargetsByUnit(given, options).for_unit(in_seconds=instance.in_seconds)
