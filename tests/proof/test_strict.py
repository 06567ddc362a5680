"""What is not checked never passes for success, in the command or in the checker alone."""

import json
import subprocess
import sys

import pytest

import queuectl
from queuectl.proof import checker
from tests.support import PAPER_FILE


@pytest.fixture(params=["command", "alone"])
def verify(request, cli):
    def run(*arguments, status):
        if request.param == "command":
            return "".join(cli("verify", list(arguments), status=status))
        done = subprocess.run(
            [sys.executable, checker.__file__, *arguments], capture_output=True, text=True
        )
        assert done.returncode == status, done.stderr
        return done.stdout + done.stderr

    return run


def saved(save, change=(), **settings):
    rows = [row | dict(change) for row in queuectl.batch(PAPER_FILE, certificate=True, **settings)]
    return save(json.dumps(rows), "results.json")


@pytest.mark.parametrize("content", ["hello", "", "[]", "a,b\n1,2\n", '{"a": 1}'])
def test_input_with_no_results_is_an_error(content, verify, save):
    assert "Traceback" not in verify(save(content), status=2)


def test_an_unknown_status_is_an_error(verify, save):
    assert "status" in verify(saved(save, {"status": "Optimal!"}), status=2)


def test_strict_fails_on_what_is_unchecked(verify, save):
    assert "verified" in verify("--strict", saved(save), status=0)
    unproved = saved(save, method="p1")
    assert "unchecked" in verify(unproved, status=0)
    assert "unchecked" in verify("--strict", unproved, status=4)


def test_a_wide_gap_stands_beside_verified(verify, save):
    assert "50% better" in verify(saved(save, gap=0.5, method="bnb"), status=0)
