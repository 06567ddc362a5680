"""The rows behind `to_dict`: one answer, through the pipeline that the command would use for it."""

from collections.abc import Mapping
from typing import Any

from queuectl.files.reading.instances import InstanceReader
from queuectl.files.reading.options import ReadOptions
from queuectl.model.cells import Cells
from queuectl.model.instance import Instance
from queuectl.model.result import Result
from queuectl.model.settings import Settings
from queuectl.model.staffing import Staffing
from queuectl.pipelines.base import RowPipeline
from queuectl.pipelines.inputs import open_inputs
from queuectl.pipelines.keywords import TargetsByUnit
from queuectl.pipelines.measuring import EvaluatePipeline, Followed, SimulatePipeline
from queuectl.pipelines.solving import SolvePipeline
from queuectl.pipelines.staffing import StaffPipeline
from queuectl.queueing.evaluation import Evaluation
from queuectl.simulation.simulate import Simulated, Simulation


def solved_cells(settings: Settings, targets: Mapping[str, Any], result: Result) -> Cells:
    """For `solve` and `sweep`."""
    reader = _reader(result.instance, SolvePipeline.reading(ReadOptions(), settings))
    has_proof = result.certificate is not None
    return _cells(
        SolvePipeline(
            reader, [settings], TargetsByUnit(targets), trace=True, certificate=has_proof
        ),
        result,
    )


def staffed_cells(
    instance: Instance, settings: Settings, targets: Mapping[str, Any], result: Staffing
) -> Cells:
    """For `staff`."""
    reader = _reader(instance, StaffPipeline.reading(ReadOptions(), settings))
    return _cells(StaffPipeline(reader, settings, TargetsByUnit(targets), trace=True), result)


def evaluated_cells(
    instance: Instance, followed: Followed, targets: Mapping[str, Any], evaluation: Evaluation
) -> Cells:
    """For `evaluate`."""
    reader = _reader(instance, followed.reading(ReadOptions()))
    return _cells(EvaluatePipeline(reader, followed, TargetsByUnit(targets)), evaluation)


def simulated_cells(instance: Instance, followed: Followed, simulation: Simulation) -> Cells:
    """For `simulate`."""
    reader, experiment = _reader(instance, followed.reading(ReadOptions())), simulation.experiment
    lag = experiment.lag or None
    pipeline = SimulatePipeline(reader, followed, Settings(), TargetsByUnit({}), experiment, lag)
    return _cells(pipeline, Simulated(simulation, ""))


def _reader(instance: Instance, options: ReadOptions) -> InstanceReader:
    with open_inputs() as inputs:
        return inputs.reader(instance, options)


def _cells(pipeline: RowPipeline[Any], value: object) -> Cells:
    [answers] = pipeline.answers(next(pipeline.jobs(pipeline.blocks)), value)
    return next(answers.each())[1]
