"""Run queuectl from this checkout: python scripts/run.py solve instances/paper-example.json"""

import sys

from environment import hand_over

if __name__ == "__main__":
    on_a_cluster = any(argument.startswith("--scheduler") for argument in sys.argv)
    hand_over(
        "plot,simulate,calendars,holidays" + ",cluster" * on_a_cluster, "queuectl", sys.argv[1:]
    )
