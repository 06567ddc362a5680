"""pyworkforce from file to file: peer_staffing.py FORECAST OUTPUT [PATIENCE].

The output has a head count for each row, and last the seconds that the staffing alone took.
"""

import csv
import resource
import sys
from time import perf_counter

from pyworkforce.queuing import ErlangA, ErlangC

assert sys.platform != "win32", "the memory cap is Unix's"

if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))
    forecast, output, *patience = sys.argv[1:]
    with open(forecast, newline="") as file:
        rows = [(float(row["Calls"]), float(row["AHT (s)"])) for row in csv.DictReader(file)]
    start = perf_counter()
    if patience:
        counts = [
            ErlangA(
                transactions=calls, aht=aht, asa=20, interval=900, patience=float(patience[0])
            ).required_positions(service_level=0.8)["raw_positions"]
            for calls, aht in rows
        ]
    else:
        counts = [
            ErlangC(calls, aht, 20, 900).required_positions(0.8)["raw_positions"]
            for calls, aht in rows
        ]
    seconds = perf_counter() - start
    with open(output, "w") as file:
        file.writelines(f"{value}\n" for value in (*counts, seconds))
