"""First passage as a SciPy user would write it: fluid_peer.py MODEL HORIZON LEVELS SECONDS.

The Laplace transform comes from an ordered Schur form, and is inverted on a Bromwich line, with no
error figure. Prints the probabilities, and the median time of the calls that fit in SECONDS.
"""
import json
import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.linalg
import scipy.special
from numpy.typing import NDArray

Array = NDArray[Any]
NODES = 96
DAMPING = 26  # aliasing is exp(-DAMPING)
TAPER_STEEPNESS = 10.4


def transform(generator: Array, rates: Array, s: complex, levels: Array) -> Array:
    """E exp(-s tau), (levels, phases), for positive levels and no zero rate."""
    down = rates < 0
    count = np.count_nonzero(down)
    slope = (s * np.eye(len(rates)) - generator) / rates[:, None]
    triangle, basis, _ = scipy.linalg.schur(slope, "complex", sort="lhp")
    decay, modes = triangle[:count, :count], basis[:, :count]
    at_zero = np.linalg.solve(modes[down], np.ones(count))
    return np.array([modes @ (scipy.linalg.expm(level * decay) @ at_zero) for level in levels])


def invert(at_rate: Callable[[complex], Array], horizon: float) -> Array:
    """From exponential times to a fixed one, by a tapered trapezoidal rule of period 4 horizons."""
    k = np.arange(NODES)
    nodes = (DAMPING + 2j * np.pi * k) / (4 * horizon)
    taper = scipy.special.erfc(TAPER_STEEPNESS * (k / NODES - 0.5)) / 2
    weights = taper * np.exp(nodes * horizon) / (2 * horizon * nodes)
    weights[0] /= 2
    return np.tensordot(weights, np.array([at_rate(s) for s in nodes]), 1).real


def print_timed(name: str, budget: float, solve: Callable[[], Array],
                **measures: Callable[[], float]) -> None:
    seconds: list[float] = []
    while not seconds or sum(seconds) < budget:
        start = time.perf_counter()
        answer = solve()
        seconds.append(time.perf_counter() - start)
    print(json.dumps({"seconds": statistics.median(seconds), name: [answer.tolist()],
                      **{key: measure() for key, measure in measures.items()}}))


def main(model: str, horizon: str, levels: str, budget: str) -> None:
    table, starts = np.loadtxt(model), np.array(levels.split(","), dtype=float)
    print_timed("probability", float(budget), lambda: invert(
        lambda s: transform(table[:, :-1], table[:, -1], s, starts), float(horizon)))


if __name__ == "__main__":
    main(*sys.argv[1:])
