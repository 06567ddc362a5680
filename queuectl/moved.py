"""The module paths of release 0.1, which programs and pickles may still name."""

import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType


def _group(old: str, new: str, names: str) -> dict[str, str]:
    return {f"{old}.{name}": f"{new}.{name}" for name in names.split()}


# An old module stands for the new one, or for the names of several.
_MOVED = {
    "studies": "",
    **_group("studies", "running", "batch cluster executor processes summary worker"),
    **_group("studies", "simulation", "confidence facility"),
    **_group("studies", "planning", "generate sweep"),
    "studies.simulate": "simulation.simulate simulation.experiment",
    "studies.staff": "library.calls planning.staffing",
    **_group(
        "files", "files.formats", "delimited encoding json_text limits records sources workbook"
    ),
    **_group("files", "files.reading", "fields instances numerals saved_runs"),
    "files.headers": "files.reading.columns.headers",
    **_group("files", "files.writing", "results resume writers"),
    "files.durations": "queueing.durations",
    **_group("search", "search.shaving", "cuts loop p1"),
    **_group("search", "search.branching", "bnb bound exact_fill"),
    "search.bound_shaving": "search.shaving.by_bound",
    "search.targets": "planning.paper_targets",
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
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package, _, rest = name.partition(".")
        if package != "queuectl" or rest not in _MOVED:
            return None
        return ModuleSpec(name, self, is_package=not _MOVED[rest])  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        homes = _MOVED[module.__name__.partition(".")[2]].split()
        if len(homes) == 1:
            sys.modules[module.__name__] = import_module(f"queuectl.{homes[0]}")
        else:
            vars(module)["__getattr__"] = names_of(*homes)


def install() -> None:
    """Let the old paths be imported."""
    sys.meta_path.append(_Finder())
