"""A kernel runs, and is right, whatever has become of the store of its machine code."""

import importlib
import sys

import numba
import pytest

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")

KERNEL = """
from queuectl.backends.compiled import compiled
from offset import OFFSET

@compiled
def shifted(value):
    return value + OFFSET
"""


@pytest.fixture
def kernel(tmp_path, monkeypatch):
    """Gives the kernel as a new process would have it, with a constant from another file."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    (tmp_path / "shifting.py").write_text(KERNEL)

    def load(offset):
        (tmp_path / "offset.py").write_text(f"OFFSET = {offset}")
        importlib.invalidate_caches()
        for name in ("offset", "shifting"):
            sys.modules.pop(name, None)
        return importlib.import_module("shifting").shifted

    return load


def test_the_code_is_kept_until_a_constant_changes(kernel):
    assert kernel(1)(1) == 2
    again = kernel(1)
    assert (again(1), sum(again.stats.cache_hits.values())) == (2, 1)
    assert kernel(5)(1) == 6


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", ["emptied", "unwritable"])
def test_a_damaged_store_is_no_fault(kernel, tmp_path, ending, damage):
    kernel(1)(1)
    [stored] = tmp_path.rglob(f"*.{ending}")
    stored.unlink()
    stored.touch() if damage == "emptied" else stored.mkdir()  # even root cannot write over that
    assert kernel(1)(1) == 2
    again = kernel(1)
    assert (again(1), sum(again.stats.cache_hits.values())) == (2, damage == "emptied")
