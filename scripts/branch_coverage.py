"""The tests' coverage of statements and branches, for each folder of the package.

Subprocesses count. Compiled code cannot be traced, so a second pass runs the tests of the kernels
with Numba turned off.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import click
from common import markdown

ROOT = Path(__file__).resolve().parent.parent
_LEAST = 0.9


def _measured(scratch: Path) -> tuple[dict[str, dict[str, int]], bool]:
    """Each file's totals, and whether all the tests passed."""
    environment = os.environ | {"COVERAGE_FILE": str(scratch / "data"), "OPENBLAS_NUM_THREADS": "1"}
    environment.pop(
        "PYTHONDONTWRITEBYTECODE", None
    )  # the tests start the command hundreds of times

    def coverage(*arguments: str, **more: str) -> int:
        command = [sys.executable, "-m", "coverage", *arguments]
        return subprocess.call(command, cwd=ROOT, env=environment | more, stdout=sys.stderr)

    tests = "run", "-m", "pytest", "-q", "-n", "auto", "--dist", "worksteal"
    statuses = coverage(*tests), coverage(*tests, "-m", "kernels", NUMBA_DISABLE_JIT="1")
    if coverage("combine", "--quiet") or coverage("json", "-q", "-o", str(scratch / "report.json")):
        raise click.ClickException("coverage wrote no report")
    coverage("report", "--show-missing", "--skip-covered")
    files = json.loads((scratch / "report.json").read_text())["files"]
    return {name: each["summary"] for name, each in files.items()}, not any(statuses)


@click.command()
def main() -> None:
    """Measure each folder's coverage, and exit 1 if one is below 90%, or a test fails."""
    covered, total = Counter[str](), Counter[str]()
    with tempfile.TemporaryDirectory() as scratch:
        summaries, have_passed = _measured(Path(scratch))
    for name, summary in summaries.items():
        folder = Path(name).parent.as_posix()
        covered[folder] += summary["covered_lines"] + summary["covered_branches"]
        total[folder] += summary["num_statements"] + summary["num_branches"]
    shares = {folder: covered[folder] / count for folder, count in sorted(total.items()) if count}
    rows = [
        (k, f"{share:.1%}", "met" if share >= _LEAST else "MISSED") for k, share in shares.items()
    ]
    click.echo(markdown(["Folder", "Covered", "Verdict"], rows))
    sys.exit(min(shares.values()) < _LEAST or not have_passed)


if __name__ == "__main__":
    main(prog_name="scripts/coverage")
