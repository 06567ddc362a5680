"""Provably optimal policies for switching workers between a queue and back-room work.

>>> from queuectl import Instance, solve
>>> result = solve(Instance(6, 3, 15, 3, 0.32))
>>> print(result.status, result.policy, round(result.wq, 6))
optimal 0 3 4 6 0.306323
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.4.0"

# Names load on first use, so that the command can handle Ctrl-C before NumPy is imported.
_HOMES = {
    "api.experiments": ["flatten", "generate", "report", "verify"],
    "api.measuring": ["evaluate", "simulate"],
    "api.planning": ["forecast", "plan", "roster"],
    "api.reading": ["read", "read_table"],
    "api.solving": ["batch", "solve", "sweep"],
    "api.staffing": ["staff"],
    "control": ["Phase", "Progress"],
    "errors": ["InputError"],
    "model.instance": ["Instance"],
    "model.people": ["Person", "Request"],
    "model.plan": ["Plan"],
    "model.policy": ["Policy"],
    "model.result": ["Interrupted", "Proof", "Result", "Scope", "Status"],
    "model.roster": ["Roster"],
    "model.rows": ["Rows"],
    "model.rule": ["Rule"],
    "model.settings": ["Method", "Model", "SearchOrder", "Settings", "Shaving"],
    "model.shifts": ["ShiftOffer"],
    "model.staffing": ["Staffing"],
    "pipelines.forecasting": ["Forecast"],
    "queueing.evaluation": ["Evaluation"],
    "simulation.experiment": ["Experiment"],
    "simulation.simulate": ["Simulation"],
}

if TYPE_CHECKING:
    from queuectl.api.experiments import flatten as flatten
    from queuectl.api.experiments import generate as generate
    from queuectl.api.experiments import report as report
    from queuectl.api.experiments import verify as verify
    from queuectl.api.measuring import evaluate as evaluate
    from queuectl.api.measuring import simulate as simulate
    from queuectl.api.planning import forecast as forecast
    from queuectl.api.planning import plan as plan
    from queuectl.api.planning import roster as roster
    from queuectl.api.reading import read as read
    from queuectl.api.reading import read_table as read_table
    from queuectl.api.solving import batch as batch
    from queuectl.api.solving import solve as solve
    from queuectl.api.solving import sweep as sweep
    from queuectl.api.staffing import staff as staff
    from queuectl.control import Phase as Phase
    from queuectl.control import Progress as Progress
    from queuectl.errors import InputError as InputError
    from queuectl.model.instance import Instance as Instance
    from queuectl.model.people import Person as Person
    from queuectl.model.people import Request as Request
    from queuectl.model.plan import Plan as Plan
    from queuectl.model.policy import Policy as Policy
    from queuectl.model.result import Interrupted as Interrupted
    from queuectl.model.result import Proof as Proof
    from queuectl.model.result import Result as Result
    from queuectl.model.result import Scope as Scope
    from queuectl.model.result import Status as Status
    from queuectl.model.roster import Roster as Roster
    from queuectl.model.rows import Rows as Rows
    from queuectl.model.rule import Rule as Rule
    from queuectl.model.settings import Method as Method
    from queuectl.model.settings import Model as Model
    from queuectl.model.settings import SearchOrder as SearchOrder
    from queuectl.model.settings import Settings as Settings
    from queuectl.model.settings import Shaving as Shaving
    from queuectl.model.shifts import ShiftOffer as ShiftOffer
    from queuectl.model.staffing import Staffing as Staffing
    from queuectl.pipelines.forecasting import Forecast as Forecast
    from queuectl.queueing.evaluation import Evaluation as Evaluation
    from queuectl.simulation.experiment import Experiment as Experiment
    from queuectl.simulation.simulate import Simulation as Simulation
else:
    __all__ = [name for names in _HOMES.values() for name in names]

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"queuectl.{home}"), name)
        raise AttributeError(f"module 'queuectl' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
