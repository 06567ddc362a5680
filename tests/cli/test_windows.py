"""What Windows does differently, as far as it can be played out here."""

import errno
import io
import subprocess
import sys
import threading
from concurrent.futures import Future

import pytest

from queuectl.cli.output import ClosedPipeError, Output
from queuectl.files.writing.replacing import Draft
from queuectl.running import processes
from tests.support import ROOT


def test_a_closed_pipe_may_be_an_invalid_argument():
    class Pipe(io.RawIOBase):
        def write(self, data):
            raise OSError(errno.EINVAL, "Invalid argument")

    with pytest.raises(ClosedPipeError):
        Output(Draft(Pipe()), "standard output", "utf-8", None).write("x")


def test_waiting_for_a_worker_always_has_a_time_out(monkeypatch):
    future, waits = Future(), []
    monkeypatch.setattr(
        threading.Event,
        "wait",
        lambda self, seconds=None: waits.append(seconds) or future.set_result(7),
    )
    assert (processes._Awaited(future).result(), waits) == (7, [processes.POLL_SECONDS])


def test_the_set_up_needs_no_fcntl_and_takes_over_a_stale_lock(tmp_path):
    code = f"""
import os, pathlib, sys
sys.modules["fcntl"] = None
import environment, run, test
lock = environment._LOCK = pathlib.Path({str(tmp_path / "lock")!r})
lock.mkdir()
os.utime(lock, (0, 0))
with environment._locked():
    environment._run(sys.executable, "-V")
print(lock.exists())
"""
    assert (
        subprocess.check_output([sys.executable, "-c", code], cwd=ROOT / "scripts", text=True)
        == "False\n"
    )
