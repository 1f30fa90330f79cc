"""The rows on counts with many phases, and on few large blocks."""
import sys

import h5py
import numpy as np

from runner import HERE, Failure, Run, Runner, Timing, difference, within
from tables import Tables, Target, at_least, at_most

# In the sum over all counts. The peer's Poisson weights set this.
AGREEMENT = 1e-10
PEER = "SciPy, sparse uniformization"


def compare(runner: Runner, tables: Tables, work: str, target: float,
            *model: object) -> list[Timing]:
    """Through the Python package, which takes the peer's own matrices."""
    we, they = runner.time(
        *(Run(("env", f"PYTHONPATH={runner.build / 'python'}", sys.executable,
               HERE / "counts_peer.py", who, *map(str, model), runner.budget(0.3)), "seconds")
          for who in ("btexp", "scipy")), repeats=3)
    error = np.abs(np.subtract(we.summaries[0]["pmf"], they.summaries[0]["pmf"])).sum()
    tables.ratio(work, we.seconds, PEER, they.seconds, at_least(target),
                 within(float(error), AGREEMENT))
    return [we, they]


def alike_sources(runner: Runner, tables: Tables) -> None:
    """At full size, the window is the one that `counts` would choose."""
    sources, blocks = (12, 64) if runner.smoke else (240, 600)
    compare(runner, tables, f"`counts`, {sources} on-off sources, {blocks} counts", 15,
            "alike", sources, blocks)


def distinct_sources(runner: Runner, tables: Tables) -> None:
    sources = 5 if runner.smoke else 14
    work = f"`counts`, {2 ** sources} sparse phases, 128 counts"
    we, they = (timing.middle("peak_memory_bytes") / 1e6
                for timing in compare(runner, tables, work, 1, "distinct", sources, 128))
    tables.amount(f"{work}: peak memory with Python and SciPy, where the peer has {they:.0f} MB",
                  round(we), at_most(300), unit="MB")


def large_blocks(runner: Runner, tables: Tables, blocks: int, size: int, target: Target) -> None:
    size = size // 10 if runner.smoke else size
    path = runner.scratch / f"gaussian-{blocks}-{size}.h5"
    with h5py.File(path, "w") as file:
        file["U"] = np.random.default_rng(1).normal(size=(blocks, size, size)) / np.sqrt(size)
    we, they = runner.time(runner.btexp("exp", path), runner.peer("expm", path, budget=0.3))
    if not we.middle("tolerance_met"):
        raise Failure("the tolerance is not met")
    tables.ratio(f"Gaussian blocks, m = {size}, n = {blocks}", we.seconds, "SciPy `expm`",
                 they.seconds, target, difference(we.run.result, they.run.result, 1e-12))
