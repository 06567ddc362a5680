"""Imports point one way, between layers and inside them, and each outside package has one home."""

import ast
from collections import defaultdict
from graphlib import TopologicalSorter

import pytest

import queuectl
from tests.support import ROOT

LAYERS = [
    "errors",
    "control",
    "clock",
    "threads",
    "model",
    "backends",
    "queueing",
    "solvers",
    "proof",
    "simulation",
    "planning",
    "running",
    "files",
    "reports",
    "options",
    "pipelines",
    "api",
    "cli",
]
HOMES = {
    "ortools": {"backends"},
    "highspy": {"backends"},
    "numba": {"backends"},
    "simpy": {"simulation"},
    "chardet": {"files"},
    "ijson": {"files"},
    "narwhals": {"files"},
    "typeguard": {"options"},
    "tomlkit": {"options"},
    "openpyxl": {"files"},
    "python_calamine": {"files"},
    "xlrd": {"files"},
    "xlsxwriter": {"files"},
    "jinja2": {"reports"},
    "matplotlib": {"reports"},
    "rich": {"reports", "cli"},
    "click": {"cli"},
}
MODULES = {
    path.relative_to(ROOT).with_suffix("").parts: path
    for path in (ROOT / "queuectl").rglob("*.py")
    if path.parent.name != "queuectl" or not path.name.startswith("__")
}


def imports_of(path):
    """Each imported module as a tuple of names, wherever in the file it is imported."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (tuple(each.name.split(".")) for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = tuple(node.module.split("."))
            for each in node.names:
                yield (*module, each.name) if (*module, each.name) in MODULES else module


IMPORTS = {module: set(imports_of(path)) for module, path in MODULES.items()}


@pytest.mark.parametrize("layer", sorted({module[1] for module in MODULES}))
def test_a_layer_imports_only_those_below(layer):
    for module in (each for each in MODULES if each[1] == layer):
        for top, *rest in IMPORTS[module]:
            assert layer in HOMES.get(top, {layer}), (module, top)
            if top == "queuectl" and rest:
                assert LAYERS.index(rest[0]) <= LAYERS.index(layer), (module, rest)


def test_no_modules_and_no_folders_of_a_layer_import_each_other():
    modules, folders = defaultdict(set), defaultdict(set)
    for module, imported in IMPORTS.items():
        for other in imported & MODULES.keys():
            modules[module].add(other)
            if len(module) > 3 and len(other) > 3 and module[:3] != other[:3]:
                folders[module[:3]].add(other[:3])
    for graph in (modules, folders):
        assert set(TopologicalSorter(graph).static_order()) >= graph.keys()


def test_the_checker_imports_nothing_of_ours():
    assert not any(each[0] == "queuectl" for each in IMPORTS["queuectl", "proof", "checker"])


def test_every_public_name_loads():
    assert all(getattr(queuectl, name).__name__ == name for name in queuectl.__all__)
