import itertools
import signal
import time
from functools import partial

import highspy
import pytest

pytest.register_assert_rewrite("tests.answers", "tests.oracle", "tests.support")

# A suite that is started in the background has Ctrl-C ignored, and would pass that on to commands.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def save(tmp_path):
    """Write text or bytes to a new file, and return its path."""

    def write(content, name="input.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def ticking_clock(monkeypatch):
    """Each look at the clock takes a tenth of a second, and nothing else takes any time."""
    monkeypatch.setattr("queuectl.clock.perf_counter", partial(next, itertools.count(step=0.1)))


@pytest.fixture
def patient_clock(monkeypatch):
    """A hundred seconds count as one, so no time limit ends a search that would close."""
    monkeypatch.setattr("queuectl.clock.perf_counter", lambda: time.perf_counter() / 100)
    set_option = highspy.Highs.setOptionValue

    def set_patiently(highs, name, value):  # HiGHS has a clock of its own
        return set_option(highs, name, 100 * value if name == "time_limit" else value)

    monkeypatch.setattr(highspy.Highs, "setOptionValue", set_patiently)


@pytest.fixture
def cli():
    """Run the command in this process, and return its output and its errors."""
    from tests.support import queuectl

    def run(*parts, status=0):
        done = queuectl(*parts, status=status)
        return done.stdout, done.stderr

    return run
