"""Imports point one way, and each outside package has one home."""

import ast

import pytest

import queuectl
from tests.support import ROOT

LAYERS = [
    "moved",
    "errors",
    "queueing",
    "cpsat",
    "search",
    "proof",
    "simulation",
    "planning",
    "running",
    "files",
    "library",
    "cli",
]
HOMES = {
    "jinja2": "files",
    "openpyxl": "files",
    "xlsxwriter": "files",
    "ortools": "cpsat",
    "click": "cli",
    "rich": "cli",
}


@pytest.mark.parametrize("layer", LAYERS[2:])
def test_a_layer_imports_only_those_below(layer):
    for path in (ROOT / "queuectl" / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                top, *rest = getattr(node, "module", node.names[0].name).split(".")
                assert HOMES.get(top, layer) == layer, path
                if top == "queuectl" and rest:
                    assert LAYERS.index(rest[0]) <= LAYERS.index(layer), path


def test_every_public_name_loads():
    assert all(getattr(queuectl, name).__name__ == name for name in queuectl.__all__)
