"""Provably optimal policies for switching workers between a queue and back-room work.

>>> from queuectl import Instance, solve
>>> result = solve(Instance(6, 3, 15, 3, 0.32))
>>> print(result.status, result.policy, round(result.wq, 6))
optimal 0 3 4 6 0.306323
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

# Names load on first use, so that the command can handle Ctrl-C before NumPy is imported.
_HOMES = {
    "errors": ["InputError"],
    "queueing.instance": ["Instance"],
    "queueing.policy": ["Policy"],
    "queueing.steady_state": ["Evaluation", "evaluate"],
    "search.result": ["Interrupted", "Proof", "Result", "Status"],
    "search.settings": ["Method", "Model", "SearchOrder", "Settings", "Shaving"],
    "search.solve": ["solve"],
    "studies.generate": ["generate"],
    "studies.simulate": ["Experiment", "Simulation", "simulate"],
    "studies.staff": ["Staffing", "staff"],
    "studies.sweep": ["sweep"],
}

if TYPE_CHECKING:
    from queuectl.errors import InputError as InputError
    from queuectl.queueing.instance import Instance as Instance
    from queuectl.queueing.policy import Policy as Policy
    from queuectl.queueing.steady_state import Evaluation as Evaluation
    from queuectl.queueing.steady_state import evaluate as evaluate
    from queuectl.search.result import Interrupted as Interrupted
    from queuectl.search.result import Proof as Proof
    from queuectl.search.result import Result as Result
    from queuectl.search.result import Status as Status
    from queuectl.search.settings import Method as Method
    from queuectl.search.settings import Model as Model
    from queuectl.search.settings import SearchOrder as SearchOrder
    from queuectl.search.settings import Settings as Settings
    from queuectl.search.settings import Shaving as Shaving
    from queuectl.search.solve import solve as solve
    from queuectl.studies.generate import generate as generate
    from queuectl.studies.simulate import Experiment as Experiment
    from queuectl.studies.simulate import Simulation as Simulation
    from queuectl.studies.simulate import simulate as simulate
    from queuectl.studies.staff import Staffing as Staffing
    from queuectl.studies.staff import staff as staff
    from queuectl.studies.sweep import sweep as sweep
else:
    __all__ = [name for names in _HOMES.values() for name in names]

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"queuectl.{home}"), name)
        raise AttributeError(f"module 'queuectl' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
