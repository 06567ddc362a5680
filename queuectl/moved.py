"""The module paths of earlier releases, which programs and pickles may still name."""

import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType


def _moved_together(old: str, new: str, names: str) -> dict[str, str]:
    return {f"{old}.{name}": f"{new}.{name}" for name in names.split()}


# Each old module, with the modules that now hold its names.
_MODULES = {
    **_moved_together("studies", "running", "batch cluster executor processes worker"),
    **_moved_together("studies", "simulation", "confidence facility"),
    **dict.fromkeys(("studies.summary", "running.summary"), "model.summary"),
    **dict.fromkeys(("studies.generate", "planning.generate"), "solvers.paper.generate"),
    **dict.fromkeys(("studies.sweep", "planning.sweep"), "api.solving pipelines.sweep"),
    "studies.simulate": "api.measuring simulation.simulate simulation.experiment",
    "studies.staff": "api.staffing model.staffing",
    **_moved_together(
        "files", "files.formats", "delimited encoding json_text limits records sources workbook"
    ),
    **_moved_together("files", "files.reading", "fields instances numerals saved_runs"),
    **_moved_together("files", "files.writing", "results resume writers"),
    "files.headers": "files.reading.columns.headers",
    "files.durations": "model.durations",
    "files.writing.plans": "model.plan",
    **_moved_together("queueing", "model", "durations instance numbers policy"),
    **_moved_together("queueing", "queueing.paper", "exact weights"),
    "queueing.steady_state": "api.measuring queueing.paper.steady_state queueing.evaluation",
    "queueing.rules.rule": "model.rule",
    **_moved_together("search", "model", "result settings"),
    **_moved_together(
        "search",
        "solvers.paper",
        "dedication domains incumbent infeasibility methods portfolio state "
        "branching.bnb branching.bound branching.branch branching.exact_fill "
        "shaving.by_bound shaving.cuts shaving.loop shaving.p1 shaving.procedures",
    ),
    **_moved_together("search", "solvers.paper.shaving", "cuts loop p1"),
    **_moved_together("search", "solvers.paper.branching", "bnb bound exact_fill"),
    **_moved_together("search.switching", "solvers.rules", "frontier grid iteration prices solve"),
    "search.bisection": "solvers.bisection solvers.paper.domains",
    "search.bound_shaving": "solvers.paper.shaving.by_bound",
    "search.clock": "clock",
    "search.solve": "api.solving solvers.solve",
    "search.targets": "planning.staffing.policy_targets",
    **_moved_together(
        "cpsat",
        "solvers.paper.models",
        "dual encoding envelope if_then problem psums scale solver states",
    ),
    "planning.forecasting.history": "model.history",
    "planning.forecasting.weekdays": "model.forecasts planning.forecasting.accuracy",
    "planning.targets": "model.targets",
    "library.calls": "api.measuring api.reading api.solving api.staffing",
    "library.planning": "api.planning",
    "library.tables": "model.rows",
    "library.verifying": "api.reading",
}
# Each old package. Two of them were single modules in release 0.1, and keep those names.
_PACKAGES = {
    **dict.fromkeys(("studies", "search", "search.switching", "cpsat", "library"), ""),
    "search.branching": "solvers.paper.branching.branch",
    "search.shaving": "solvers.paper.shaving.procedures",
}


def names_of(*homes: str) -> Callable[[str], object]:
    """A module's `__getattr__`, which finds the names that have gone to other modules."""

    def find(name: str) -> object:
        for home in () if name.startswith("__") else homes:
            if name in (found := vars(import_module(f"queuectl.{home}"))):
                return found[name]
        raise AttributeError(name)

    return find


class _Finder:
    """The last place that Python looks for a module. It answers for the old paths."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package, _, rest = name.partition(".")
        if package != "queuectl" or not (rest in _MODULES or rest in _PACKAGES):
            return None
        return ModuleSpec(name, self, is_package=rest in _PACKAGES)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__.partition(".")[2]
        homes = (_MODULES | _PACKAGES)[old].split()
        if old in _MODULES and len(homes) == 1:
            sys.modules[module.__name__] = import_module(f"queuectl.{homes[0]}")
        else:
            vars(module)["__getattr__"] = names_of(*homes)


def install() -> None:
    """Let the old paths be imported."""
    sys.meta_path.append(_Finder())
