"""The arrivals from on-off sources, by either side: counts_peer.py WHO KIND SOURCES BLOCKS SECONDS.

WHO is btexp, or scipy for uniformization on sparse matrices, which has no error figure. Both get
the same matrices and start. Sources that are `alike` need a phase for each number that are on, and
`distinct` ones a phase for each subset. The output is that of fluid_peer.py, and the peak memory.
"""
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse, stats

import btexp
from fluid_peer import Array, print_timed
from passage_rows import OFF_RATE, ON_RATE

TIME = 5
Model = tuple[Any, Array, Array]  # the generator, the rate of arrivals in each phase, the start


def alike(sources: int) -> Model:
    on = np.arange(sources + 1.0)
    up, down = ON_RATE * (sources - on), OFF_RATE * on
    return (sparse.diags([down[1:], -up - down, up[:-1]], [-1, 0, 1]), on,
            stats.binom.pmf(on, sources, ON_RATE / (ON_RATE + OFF_RATE)))


def distinct(sources: int) -> Model:
    generator, sending, start = sparse.csr_matrix((1, 1)), np.zeros(1), np.ones(1)
    for pace in np.linspace(0.5, 1.5, sources):
        one, its_sending, its_start = alike(1)
        generator = sparse.kronsum(pace * one, generator)
        sending = np.add.outer(sending, (2 - pace) * its_sending).ravel()
        start = np.outer(start, its_start).ravel()
    return generator, sending, start


def by_scipy(d0: Any, d1: Any, start: Array, blocks: int) -> Array:
    rate = -d0.diagonal().min()
    silent, arriving = (d0 / rate + sparse.identity(len(start))).T.tocsr(), (d1 / rate).T.tocsr()
    steps = np.arange(stats.poisson.isf(1e-14, rate * TIME) + 1)
    state, pmf = np.zeros((len(start), blocks)), np.zeros(blocks)
    state[:, 0] = start
    for weight in stats.poisson.pmf(steps, rate * TIME):
        pmf += weight * state.sum(axis=0)
        state, before = silent @ state, state
        state[:, 1:] += (arriving @ before)[:, :-1]
        state[state < 1e-200] = 0  # subnormal numbers are slow
    return pmf


def by_btexp(d0: Any, d1: Any, start: Array, blocks: int) -> Array:
    result = btexp.counts([d0, d1], TIME, start, blocks=blocks)
    if not result.report["tolerance_met"]:
        sys.exit("the tolerance is not met")
    return result.pmf


def peak_memory() -> int:
    """Unlike getrusage's, this figure owes nothing to the parent."""
    return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def main(who: str, kind: str, sources: str, blocks: str, budget: str) -> None:
    generator, sending, start = {"alike": alike, "distinct": distinct}[kind](int(sources))
    d1 = sparse.diags(sending).tocsr()
    d0 = (generator - d1).tocsr()
    solve: Callable[..., Array] = {"btexp": by_btexp, "scipy": by_scipy}[who]
    print_timed("pmf", float(budget), lambda: solve(d0, d1, start, int(blocks)),
                peak_memory_bytes=peak_memory)


if __name__ == "__main__":
    main(*sys.argv[1:])
