"""The row behind `to_dict`: one answer, through the pipeline that the command would use for it."""

from collections.abc import Callable
from typing import Any

from queuectl.model.cells import Cells
from queuectl.model.instance import Instance
from queuectl.model.result import Result
from queuectl.model.targets import TARGET_NAMES
from queuectl.pipelines.base import RowPipeline
from queuectl.pipelines.inputs import open_inputs
from queuectl.pipelines.keywords import Keywords, settings_of
from queuectl.simulation.simulate import Simulated, Simulation

_SHAPING_A_ROW = (*TARGET_NAMES, "policy", "dedicated", "lag")


class Printer:
    """Gives an answer's cells. It keeps only the keywords that shape them, so it can be pickled."""

    def __init__(
        self, kind: Callable[..., RowPipeline[Any]], given: Keywords, one: Instance | None = None
    ) -> None:
        self._kind, self._instance = kind, one
        self._given = {name: given.get(name) for name in _SHAPING_A_ROW}
        self._given |= {"settings": settings_of({**given, "dedicated": None}), "trace": True}

    def __call__(self, answer: Any) -> Cells:
        has_proof = isinstance(answer, Result) and answer.certificate is not None
        with open_inputs() as inputs:
            given = self._given | {"certificate": has_proof}
            pipeline = self._kind(inputs, self._instance or answer.instance, given)
        value = Simulated(answer, "") if isinstance(answer, Simulation) else answer
        [answers] = pipeline.answers(next(pipeline.jobs(pipeline.blocks)), value)
        return next(answers.each())[1]
