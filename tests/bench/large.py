#!/usr/bin/python3 -B
"""One very large solve, checked block by block against a closed form.

With P the projector on the stationary vector of a two-state chain, and g_j(z) = p_j / (1 - q_j z)
two geometric laws, U(z) = log g_1(z) P + log(w g_2(z)) (I - P) is a generator with no zero entry,
and A_h = p_1 q_1^h P + w p_2 q_2^h (I - P). Both fill the whole window, and no frequency is dead.
"""
import argparse
import math
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

from runner import Failure, summary_of

Reals = NDArray[np.float64]
PIECE = 1 << 18
PROJECTOR = np.array([[0.25, 0.75], [0.25, 0.75]])
# Each mode: its matrix, its weight, and -n log q. A weight under 4/6 keeps U_0's off-diagonal > 0.
MODES = ((PROJECTOR, 1.0, 4.0), (np.eye(2) - PROJECTOR, 0.5, 6.0))


def pieces(blocks: int) -> Iterator[tuple[slice, Reals]]:
    for first in range(0, blocks, PIECE):
        end = min(blocks, first + PIECE)
        yield slice(first, end), np.arange(first, end, dtype=float)


def generator_blocks(h: Reals, blocks: int) -> Reals:
    total = np.zeros((len(h), 2, 2))
    for matrix, weight, decay in MODES:
        coefficients = np.exp(-decay / blocks * h) / np.maximum(h, 1)
        coefficients[h == 0] = math.log(-weight * math.expm1(-decay / blocks))
        total += coefficients[:, None, None] * matrix
    return total


def exact_blocks(h: Reals, blocks: int) -> Reals:
    total = np.zeros((len(h), 2, 2))
    for matrix, weight, decay in MODES:
        law = -weight * math.expm1(-decay / blocks) * np.exp(-decay / blocks * h)
        total += law[:, None, None] * matrix
    return total


def write_input(path: Path, blocks: int) -> None:
    with h5py.File(path, "w") as file:
        series = file.create_dataset("U", (blocks, 2, 2), float)
        for place, h in pieces(blocks):
            series[place] = generator_blocks(h, blocks)


def relative_error(path: Path, blocks: int) -> float:
    error, norm = np.zeros(2), np.zeros(2)
    with h5py.File(path) as file:
        for place, h in pieces(blocks):
            exact = exact_blocks(h, blocks)
            error += np.abs(file["A"][place] - exact).sum(axis=(0, 2))
            norm += np.abs(exact).sum(axis=(0, 2))
    return float(error.max() / norm.max())


def solve_and_check(program: Path, scratch: Path, blocks: int, ranks: int) -> bool:
    source, result = scratch / "U.h5", scratch / "A.h5"
    write_input(source, blocks)
    plan = summary_of(program, "plan", source, "--ranks", ranks, "--groups", 1, "--json")
    run = summary_of(program, "exp", source, "--groups", 1, "-o", result, "--json", ranks=ranks)
    error = relative_error(result, blocks)
    print("| n | Input | Ranks | nw-rel | Its estimate | Solve | Reading | Writing "
          "| Peak memory a rank | As planned |\n" + "|---" * 10 + "|")
    print(f"| {blocks} | {32 * blocks / 2 ** 30:.3g} GiB | {ranks} | {error:.1e} "
          f"| {run['error_estimate']:.1e} | "
          + "".join(f"{run['seconds_' + stage]:.3g} s | " for stage in ("solve", "read", "write"))
          + f"{run['peak_memory_bytes'] / 2 ** 30:.3g} GiB "
          f"| {plan['memory_per_rank_bytes'] / 2 ** 30:.3g} GiB |")
    return bool(error <= min(run["error_estimate"], run["tolerance"]))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the btexp to run")
    parser.add_argument("--blocks", type=int, default=2 ** 26, help="n (2^26)")
    parser.add_argument("--ranks", type=int, default=1)
    parser.add_argument("--directory", help="with room for 64 n bytes (that of temporary files)")
    arguments = parser.parse_args()
    if min(arguments.blocks, arguments.ranks) < 1:
        parser.error("--blocks and --ranks must be positive")
    try:
        with tempfile.TemporaryDirectory(prefix="btexp-large-", dir=arguments.directory) as scratch:
            if not solve_and_check(arguments.program.resolve(), Path(scratch), arguments.blocks,
                                   arguments.ranks):
                raise Failure("the error is above its estimate or the tolerance")
    except (Failure, OSError) as failure:
        print(f"large.py: {failure}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
