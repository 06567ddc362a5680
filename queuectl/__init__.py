"""Provably optimal policies for switching workers between a queue and back-room work.

>>> from queuectl import Instance, solve
>>> result = solve(Instance(6, 3, 15, 3, 0.32))
>>> print(result.status, result.policy, round(result.wq, 6))
optimal 0 3 4 6 0.306323
"""

from importlib import import_module
from typing import TYPE_CHECKING

from queuectl import moved

__version__ = "0.2.0"

# Names load on first use, so that the command can handle Ctrl-C before NumPy is imported.
_HOMES = {
    "errors": ["InputError"],
    "library.calls": ["batch", "evaluate", "flatten", "read", "staff"],
    "files.writing.plans": ["Plan"],
    "library.planning": ["plan"],
    "library.verifying": ["verify"],
    "library.tables": ["Rows"],
    "planning.generate": ["generate"],
    "planning.staffing": ["Staffing"],
    "planning.sweep": ["sweep"],
    "queueing.evaluation": ["Evaluation"],
    "queueing.instance": ["Instance"],
    "queueing.policy": ["Policy"],
    "queueing.rules.rule": ["Rule"],
    "search.result": ["Interrupted", "Proof", "Result", "Status"],
    "search.settings": ["Method", "Model", "SearchOrder", "Settings", "Shaving"],
    "search.solve": ["solve"],
    "simulation.experiment": ["Experiment"],
    "simulation.simulate": ["Simulation", "simulate"],
}

moved.install()

if TYPE_CHECKING:
    from queuectl.errors import InputError as InputError
    from queuectl.files.writing.plans import Plan as Plan
    from queuectl.library.calls import batch as batch
    from queuectl.library.calls import evaluate as evaluate
    from queuectl.library.calls import flatten as flatten
    from queuectl.library.calls import read as read
    from queuectl.library.calls import staff as staff
    from queuectl.library.planning import plan as plan
    from queuectl.library.tables import Rows as Rows
    from queuectl.library.verifying import verify as verify
    from queuectl.planning.generate import generate as generate
    from queuectl.planning.staffing import Staffing as Staffing
    from queuectl.planning.sweep import sweep as sweep
    from queuectl.queueing.evaluation import Evaluation as Evaluation
    from queuectl.queueing.instance import Instance as Instance
    from queuectl.queueing.policy import Policy as Policy
    from queuectl.queueing.rules.rule import Rule as Rule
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
    from queuectl.simulation.experiment import Experiment as Experiment
    from queuectl.simulation.simulate import Simulation as Simulation
    from queuectl.simulation.simulate import simulate as simulate
else:
    __all__ = [name for names in _HOMES.values() for name in names]

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"queuectl.{home}"), name)
        raise AttributeError(f"module 'queuectl' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
