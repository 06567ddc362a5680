"""Gathering a pipeline's answers for a program."""

import sys
import traceback
import warnings
from dataclasses import fields
from itertools import takewhile
from typing import Any, TypeVar

from queuectl.control import current_control
from queuectl.errors import InputError
from queuectl.files.reading.intervals.purpose import Purpose
from queuectl.files.writing.results import Survey
from queuectl.model.instance import Instance
from queuectl.model.result import Interrupted
from queuectl.model.rows import Rows
from queuectl.options.reading import Queue, Reading
from queuectl.options.searching import Running
from queuectl.pipelines.base import Answers, Pipeline
from queuectl.pipelines.inputs import Inputs, open_inputs
from queuectl.running.batch import executor_for

Value = TypeVar("Value")


def answers_of(
    pipeline: Pipeline[Any, Value], running: Running, *, strictly: bool = False
) -> list[Answers[Value]]:
    """Answer everything, or all that is reached before the caller cancels.

    A bad row gets a warning, but is raised if all are bad, or `strictly`.
    """
    if not pipeline.survey.has_sound_rows:
        pipeline.survey.require_valid()
    found, whole = list[Answers[Value]](), f"of {pipeline.total:,} {pipeline.unit}"
    try:
        with executor_for(running.jobs, running.scheduler) as executor:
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


def rows_of(pipeline: Pipeline[Any, Any], running: Running, inputs: Inputs) -> Rows:
    """All a pipeline's answers as flat rows."""
    return Rows.joined([each.columns for each in answers_of(pipeline, running)], inputs.notes)


def warn(message: str) -> None:
    """Give a warning that names the program's own line."""
    frames = (frame for frame, _ in traceback.walk_stack(sys._getframe()))
    ours = takewhile(lambda frame: frame.f_globals.get("__package__") == __package__, frames)
    warnings.warn(message, stacklevel=1 + len(list(ours)))


def with_fields(instance: Instance, options: Queue) -> Instance:
    """The instance with any fields that the options override."""
    for name in {each.name for each in fields(Reading)} - {
        "time_unit",
        "decimal",
        "config",
        "save_config",
    }:
        if getattr(options, name):
            raise InputError("says how to read a table, but this is an Instance", field=name)
    if not options.stated:
        return instance
    with open_inputs() as inputs:
        [block] = inputs.instances(
            instance, options, Purpose(optional=["workers"], allow_surplus=True)
        )
    Survey.of([block]).require_valid()
    return block.row(0).instance
