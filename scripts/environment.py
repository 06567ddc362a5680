"""Create .venv with some extras on first use, then run one of its programs.

Usage: environment.py EXTRA,EXTRA PROGRAM [ARGUMENT...]. Needs only the standard library.
"""

import fcntl
import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"


def prepare(extras: list[str]) -> None:
    """Install what is missing. A change to pyproject.toml, or a moved checkout, starts afresh."""
    project = ROOT / "pyproject.toml"
    version = hashlib.sha256(project.read_bytes() + bytes(ROOT)).hexdigest()
    stamp = VENV / "installed.txt"
    with project.open() as lock:
        # Both ends of a pipe may get here at once.
        fcntl.flock(lock, fcntl.LOCK_EX)
        usable = stamp.exists() and (VENV / "bin" / "python").exists()
        installed = stamp.read_text().split() if usable else []
        if {version, *extras} <= set(installed):
            return
        print(f"Setting up {VENV}; this happens once.", file=sys.stderr)
        if version not in installed:
            installed = [version]
            _run(sys.executable, "-m", "venv", str(VENV))
        pip = (str(VENV / "bin" / "python"), "-m", "pip", "--disable-pip-version-check")
        _run(*pip, "install", "--editable", f"{ROOT}[{','.join(extras)}]")
        stamp.write_text("\n".join({*installed, *extras}))


def _run(*command: str) -> None:
    # Standard input and output belong to the program that is about to run.
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{done.stdout}{done.stderr}Set-up failed in: {' '.join(command)}")


if __name__ == "__main__":
    wanted, program, *arguments = sys.argv[1:]
    try:
        prepare(wanted.split(","))
    except KeyboardInterrupt:
        sys.exit(130)
    os.execv(VENV / "bin" / program, [str(VENV / "bin" / program), *arguments])
