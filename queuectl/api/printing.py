"""The row behind `to_dict`: one answer, through the pipeline that the command would use for it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from queuectl.model.cells import Cells
from queuectl.model.instance import Instance
from queuectl.model.targets import TARGET_NAMES
from queuectl.options.goals import Measured
from queuectl.pipelines.base import RowPipeline
from queuectl.pipelines.inputs import open_inputs
from queuectl.simulation.simulate import Simulated, Simulation


@dataclass(frozen=True)
class Printer:
    """Gives an answer's cells. It has only the `options` that shape them, so as to be pickled."""

    pipeline: Callable[..., RowPipeline[Any]]
    options: Measured
    instance: Instance | None = None

    def __call__(self, answer: Any) -> Cells:
        with open_inputs() as inputs:
            pipeline = self.pipeline(inputs, self.instance or answer.instance, self.options)
        value = Simulated(answer, "") if isinstance(answer, Simulation) else answer
        [answers] = pipeline.answers(next(pipeline.jobs(pipeline.blocks)), value)
        return next(answers.each())[1]


def targets_of(options: Measured) -> dict[str, Any]:
    """The targets, to give to the options of a printer."""
    return {name: getattr(options, name) for name in TARGET_NAMES}
