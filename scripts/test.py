"""Run the tests, on every core. Arguments go to pytest."""

import os
import sys

from environment import ROOT, hand_over

if __name__ == "__main__":
    os.chdir(ROOT)
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # the tests start the command hundreds of times
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    hand_over(
        "test,plot,simulate,cluster,bench",
        "pytest",
        ["-n", "auto", "--dist", "worksteal", *sys.argv[1:]],
    )
