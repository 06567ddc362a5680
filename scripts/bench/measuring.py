"""What the benchmark's sections share: their options, and processes whose memory is their own."""

import compileall
import os
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple, TypeVar

import click

import queuectl

QUEUECTL = (sys.executable, "-m", "queuectl")
# A target in words, with the figure reached, and whether that meets it.
Verdict = tuple[str, str, bool]
_MEGABYTE = 1e6 if sys.platform == "darwin" else 1e3  # in the unit of getrusage
Answer = TypeVar("Answer")


class Options(NamedTuple):
    """Take every nth instance, with this limit on a solve. The rest are the command's inputs."""

    every: int
    time_limit: float
    calls: Path
    history: Path | None = None
    rosters: Path | None = None
    days: Path | None = None
    wards: Path | None = None
    histories: Path | None = None
    skills: Path | None = None
    beside: Path | None = None


def peak_megabytes() -> float:
    """Of this process."""
    status = Path("/proc/self/status")
    if status.exists():  # unlike getrusage, it forgets the process that started this one
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1e3
    if sys.platform == "win32":
        raise click.ClickException("the benchmark measures memory as Unix does")
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / _MEGABYTE


def apart(function: Callable[..., Answer], *arguments: object) -> Answer:
    """Call a function in a new process."""
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def run_measured(
    command: Sequence[object], more: Mapping[str, str] | None = None
) -> tuple[float, float]:
    """The seconds and peak megabytes of a command, with `more` in its environment."""
    words = list(map(str, command))
    _compile_once()
    # Linux starts a child's peak at its parent's size, so the parent is a bare Python.
    done = subprocess.run(
        [sys.executable, "-S", "-c", _WATCHER, *words],
        env={**os.environ, **(more or {})},
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise click.ClickException(f"{' '.join(words)} failed: {done.stderr}")
    seconds, peak = map(float, done.stdout.split())
    return seconds, peak / _MEGABYTE


@cache
def _compile_once() -> None:
    """An installed package has its bytecode, as the peers do, but a checkout may not."""
    compileall.compile_dir(Path(queuectl.__file__).parent, quiet=1)


_WATCHER = """
import os, subprocess, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL).pid, 0)
print(time.perf_counter() - start, usage.ru_maxrss)
sys.exit(status != 0)
"""
