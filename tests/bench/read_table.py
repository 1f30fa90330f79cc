#!/usr/bin/python3
"""Times reading a table of the usual size and one ten times as large, in two layouts.

Usage: tests/bench/read_table.py BTEXP [BLOCKS]. The usual size is 65536 blocks of 2 x 2.
Fails if ten times the table takes more than fifteen times as long.
"""
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

REPEATS = 3


def seconds_to_read(program: str, table: Path) -> float:
    """A table is parsed whole, so solving for its first block alone measures all of the reading."""
    command = [program, "exp", str(table), "--blocks", "1", "--json", "--quiet",
               "-o", str(table.with_suffix(".npy"))]
    return min(float(json.loads(subprocess.check_output(command))["seconds_read"])
               for _ in range(REPEATS))


def main(program: str, blocks: str = "65536") -> int:
    print("| Layout | Blocks | MB | Seconds | MB/s |\n|---|---|---|---|---|")
    ratios = {}
    with tempfile.TemporaryDirectory() as directory:
        table = Path(directory, "table.csv")
        for layout in ("stacked", "block row"):
            seconds = []
            for count in (int(blocks), 10 * int(blocks)):
                shape = (2 * count, 2) if layout == "stacked" else (2, 2 * count)
                np.savetxt(table, np.random.default_rng(1).random(shape), "%.17g", ",")
                seconds.append(seconds_to_read(program, table))
                size = table.stat().st_size / 1e6
                print(f"| {layout} | {count} | {size:.1f} | {seconds[-1]:.3f} "
                      f"| {size / seconds[-1]:.0f} |")
            ratios[layout] = seconds[1] / seconds[0]
    for layout, ratio in ratios.items():
        print(f"{layout}: ten times the table takes {ratio:.1f} times as long")
    return max(ratios.values()) > 15


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if 2 <= len(sys.argv) <= 3 else __doc__)
