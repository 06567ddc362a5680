"""Create .venv with some extras on first use, then run one of its programs.

Usage: environment.py EXTRA,EXTRA PROGRAM [ARGUMENT...]. Needs only the standard library.
"""

import hashlib
import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NoReturn

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PROGRAMS = VENV / ("Scripts" if sys.platform == "win32" else "bin")
_STAMP = VENV / "installed.txt"
_LOCK = VENV / "installing"
# Whoever holds the lock touches it every second, so one this old was left by a killed process.
_STALE_SECONDS = 20


def prepare(extras: Sequence[str]) -> None:
    """Install what is missing. A change to pyproject.toml, or a moved checkout, starts afresh."""
    version = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if {version, *extras} <= _installed():
        return
    with _locked():  # both ends of a pipe may get here at once
        installed = _installed()
        if {version, *extras} <= installed:
            return
        print(f"Setting up {VENV}; this happens once.", file=sys.stderr)
        if version not in installed:
            installed = {version}
            _run(sys.executable, "-m", "venv", str(VENV))
        pip = (_program("python"), "-m", "pip", "--disable-pip-version-check")
        _run(*pip, "install", "--editable", f"{ROOT}[{','.join(extras)}]")
        _STAMP.write_text("\n".join({*installed, *extras}))


def _program(name: str) -> str:
    return str(PROGRAMS / (name + ".exe" * (sys.platform == "win32")))


def _installed() -> set[str]:
    usable = _STAMP.exists() and os.path.exists(_program("python"))
    return set(_STAMP.read_text().split()) if usable else set()


@contextmanager
def _locked() -> Iterator[None]:
    """A folder as a lock, since making one is atomic everywhere."""
    while True:
        with suppress(FileExistsError):
            _LOCK.mkdir(parents=True)
            break
        with suppress(FileNotFoundError):
            if time.time() - _LOCK.stat().st_mtime > _STALE_SECONDS:
                _LOCK.rmdir()
        time.sleep(0.2)
    try:
        yield
    finally:
        _LOCK.rmdir()


def _run(*command: str) -> None:
    # Standard input and output belong to the program that is about to run.
    with subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    ) as process:
        output = None
        while output is None:
            os.utime(_LOCK)
            with suppress(subprocess.TimeoutExpired):
                output, _ = process.communicate(timeout=1)
    if process.returncode:
        sys.exit(f"{output.decode(errors='replace')}Set-up failed in: {' '.join(command)}")


def hand_over(extras: str, program: str, arguments: Sequence[str]) -> NoReturn:
    """Set up, and become the program."""
    if not (3, 11) <= sys.version_info[:2] < (3, 15):  # any Python may have started this
        sys.exit("queuectl needs Python 3.11 to 3.14.")
    try:
        prepare(extras.split(","))
    except KeyboardInterrupt:
        sys.exit(130)
    command = [_program(program), *arguments]
    if sys.platform == "win32":
        # There, exec would give the prompt back at once. Ctrl-C reaches the program by itself.
        signal.signal(signal.SIGINT, lambda number, frame: None)
        sys.exit(subprocess.call(command))
    else:
        os.execv(command[0], command)


if __name__ == "__main__":
    hand_over(sys.argv[1], sys.argv[2], sys.argv[3:])
