"""repeat.py INPUT OUTPUT CALLS: the loop of repeat.c, through the Python package."""
import json
import statistics
import sys
import time

import h5py

import btexp


def main(source: str, output: str, calls: int) -> None:
    with h5py.File(source) as file:
        u = file["U"][:]
    given, seconds = u[0, 0, 0], []
    for call in range(calls):
        u[0, 0, 0] = given - 0.01 * (calls - 1 - call) / calls
        start = time.perf_counter()
        result = btexp.exp(u)
        seconds.append(time.perf_counter() - start)
    print(json.dumps({"seconds": statistics.median(seconds[1:])}))
    with h5py.File(output, "w") as file:
        file["A"] = result.A


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]))
