"""Another package from file to file: peer_staffing.py FORECAST OUTPUT MODEL.

The output has a head count for each row, and last the seconds that the staffing alone took.
"""

import csv
import resource
import sys
from collections.abc import Callable
from time import perf_counter

assert sys.platform != "win32", "the memory cap is Unix's"


def staffer(model: str) -> Callable[[float, float], int]:
    """From a quarter hour's calls and handle time to the head count for 80% in 20 s."""
    if model == "call-center-tools":
        from call_center_tools import calc_staffing

        # It divides by zero where a whole load may keep everyone busy.
        target = {"max_occupancy": 0.999999, "target_answer_time": 20, "target_service_level": 0.8}
        return lambda calls, aht: calc_staffing(4 * calls, aht, **target).agents
    from pyworkforce.queuing import ErlangA, ErlangC

    kind, more = (ErlangA, {"patience": 300.0}) if model == "erlang-a" else (ErlangC, {})
    return lambda calls, aht: kind(
        transactions=calls, aht=aht, asa=20, interval=900, **more
    ).required_positions(service_level=0.8)["raw_positions"]


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))
    forecast, output, model = sys.argv[1:]
    head_count = staffer(model)
    with open(forecast, newline="") as file:
        rows = [(float(row["Calls"]), float(row["AHT (s)"])) for row in csv.DictReader(file)]
    start = perf_counter()
    counts = [head_count(calls, aht) for calls, aht in rows]
    seconds = perf_counter() - start
    with open(output, "w") as file:
        file.writelines(f"{value}\n" for value in (*counts, seconds))
