"""The rows of the benchmark: what is timed, against what, and the target."""
import json
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

import h5py
import numpy as np

import counts_rows
import level_rows
import passage_rows
from runner import (HERE, QUEUE_MODEL, Failure, Run, Runner, Timing, difference, output_of,
                    summary_of, within)
from tables import Tables, at_least, at_most, duration, figure

MEGA = 2 ** 20
PRIME = 1048573
KERNEL_SIZES = (2, 3, 4, 5, 6, 7, 8, 12, 16, 24, 32, 48, 64)
# The peers' own errors set this: their squarings lose digits in proportion to the norm.
PEER_AGREEMENT = 1e-8


def named(runner: Runner, blocks: int, size: int = 0) -> str:
    n = runner.blocks(blocks)
    count = f"2^{n.bit_length() - 1}" if n > 65536 and n & (n - 1) == 0 else str(n)
    return f"dense, m = {size}, n = {count}" if size else f"queue, n = {count}"


def source(runner: Runner, blocks: int, size: int = 0) -> Path:
    return runner.dense(size, blocks) if size else runner.queue(blocks)


def within_estimates(first: Timing, second: Timing) -> float:
    return difference(first.run.result, second.run.result,
                      first.middle("error_estimate") + second.middle("error_estimate"))


def floor(runner: Runner, tables: Tables) -> None:
    work = named(runner, MEGA)
    limit = summary_of(runner.tool("floor"), runner.blocks(MEGA), 2, runner.budget(2))
    ours, = runner.time(runner.btexp("exp", runner.queue(MEGA)), repeats=7)
    theirs, = runner.time(runner.peer("emb", runner.queue(MEGA)), repeats=1)
    tables.ratio(work, ours.seconds, "FFT floor", limit["seconds"], at_most(4))
    tables.ratio(work, ours.seconds, "NumPy `emb`", theirs.seconds, None,
                 difference(ours.run.result, theirs.run.result, PEER_AGREEMENT))
    tables.stages(work, ours)
    overhead = median(run["seconds_process"] - run["seconds_solve"] for run in ours.summaries)
    tables.amount(f"{work}: starting, reading and writing", overhead, at_most(1))


def dense_over_floor(runner: Runner, tables: Tables) -> None:
    for blocks, size, target in ((MEGA, 2, 1.4), (65536, 2, 3.3), (65536, 4, 3.6), (16384, 8, 5)):
        work = named(runner, blocks, size)
        limit = summary_of(runner.tool("floor"), runner.blocks(blocks), size, runner.budget(2))
        ours, = runner.time(runner.btexp("exp", runner.dense(size, blocks)), repeats=9)
        tables.ratio(work, ours.seconds, "FFT floor", limit["seconds"], at_most(target))
        tables.stages(work, ours)


def dense_growth(runner: Runner, tables: Tables) -> None:
    small, large = runner.time(
        *(runner.btexp("exp", runner.dense(2, count * MEGA)) for count in (4, 32)), repeats=3,
        rehearse=True)
    if not large.middle("tolerance_met"):
        raise Failure("the tolerance is not met")
    work = named(runner, 32 * MEGA, 2)
    tables.ratio(work, large.seconds, named(runner, 4 * MEGA, 2), small.seconds, at_most(10))
    tables.stages(work, large)


def against_numpy(runner: Runner, tables: Tables, blocks: int, size: int,
                  targets: tuple[float, ...]) -> None:
    work, path = named(runner, blocks, size), source(runner, blocks, size)
    ours, theirs = runner.time(runner.btexp("exp", path), runner.peer("emb", path), repeats=3)
    error = difference(ours.run.result, theirs.run.result, PEER_AGREEMENT)
    for target in targets:
        tables.ratio(work, ours.seconds, "NumPy `emb`", theirs.seconds, at_least(target), error)
    tables.stages(work, ours)


def two_ranks(runner: Runner, tables: Tables) -> None:
    for blocks, size, target in ((MEGA, 0, 1.4), (8192, 16, 1.7), (4 * MEGA, 2, 1.8)):
        work, path = named(runner, blocks, size), source(runner, blocks, size)
        one, two = runner.time(runner.btexp("exp", path), runner.btexp("exp", path, ranks=2),
                               rehearse=True)
        tables.ratio(f"{work}, two ranks", two.seconds, "one rank", one.seconds, at_least(target),
                     within_estimates(two, one))
        tables.stages(work, one)
        tables.stages(f"{work}, two ranks", two)


def other_length(runner: Runner, tables: Tables, blocks: int, target: float, repeats: int) -> None:
    work, path = named(runner, blocks), runner.queue(blocks)
    base, ours = runner.time(runner.btexp("exp", runner.queue(MEGA)), runner.btexp("exp", path),
                             repeats=repeats)
    # No peer finishes soon enough here; a tighter tolerance takes another contour.
    check, = runner.time(runner.btexp("exp", path, "--tol", 1e-13), repeats=1)
    tables.ratio(work, ours.seconds, named(runner, MEGA), base.seconds, at_most(target),
                 within_estimates(ours, check))
    tables.stages(work, ours)


def repeated(runner: Runner, tables: Tables) -> None:
    work, path, result = named(runner, 4096), runner.queue(4096), runner.new_result()
    calls = Run((runner.tool("repeat"), path, result, 4 if runner.smoke else 400), "seconds",
                result)
    ours, theirs = runner.time(calls, runner.peer("emb", path, budget=0.3), repeats=3)
    tables.ratio(f"{work}, repeated library calls", ours.seconds, "NumPy `emb`", theirs.seconds,
                 at_least(15), difference(result, theirs.run.result, PEER_AGREEMENT))
    # The first call must allocate: if none was seen, this build cannot count them.
    if ours.middle("first_allocations"):
        tables.amount(f"{work}: allocations, and so FFT plans, after the first call",
                      max(run["later_allocations"] for run in ours.summaries), at_most(0), unit="")


def from_python(runner: Runner, tables: Tables) -> None:
    def calls(path: Path, count: int) -> list[Timing]:
        script = ("env", f"PYTHONPATH={runner.build / 'python'}", sys.executable,
                  HERE / "repeat.py")
        runs = [Run((*program, path, result, 4 if runner.smoke else count), "seconds", result)
                for program, result in ((script, runner.new_result()),
                                        ((runner.tool("repeat"),), runner.new_result()))]
        return runner.time(*runs)

    small, _ = calls(runner.make_input("dense-40", "generate", "--size", 2, "--blocks", 40), 1000)
    tables.amount("dense, m = 2, n = 40, repeated from Python", small.seconds, at_most(3e-4))
    ours, theirs = calls(runner.dense(2, MEGA), 6)
    tables.ratio(f"{named(runner, MEGA, 2)}, repeated from Python", ours.seconds, "from C",
                 theirs.seconds, at_most(1.05),
                 difference(ours.run.result, theirs.run.result, 1e-12))


def twins(runner: Runner, tables: Tables) -> None:
    path = runner.queue(65536)
    for method in ("epc", "emb"):
        options = ["--epsilon", "0.01i"] if method == "epc" else []
        work = f"{named(runner, 65536)}, `{method}`"
        ours, theirs = runner.time(runner.btexp("exp", path, "--method", method, *options),
                                   runner.peer(method, path), repeats=3)
        tables.ratio(work, ours.seconds, f"NumPy `{method}`", theirs.seconds, at_least(3),
                     difference(ours.run.result, theirs.run.result, PEER_AGREEMENT))
        tables.stages(work, ours)


def scipy(runner: Runner, tables: Tables) -> None:
    path = runner.queue(1024)
    ours, = runner.time(runner.btexp("exp", path))
    for method in ("expm", "expm_multiply"):
        theirs, = runner.time(runner.peer(method, path), repeats=1)
        tables.ratio(named(runner, 1024), ours.seconds, f"SciPy `{method}`", theirs.seconds, None,
                     difference(ours.run.result, theirs.run.result, 1e-11))


def tails(runner: Runner, tables: Tables) -> None:
    work, path = f"{named(runner, MEGA)}, `--tails`", runner.queue(MEGA)
    plain, ours = runner.time(runner.btexp("exp", path), runner.btexp("exp", path, "--tails"),
                              repeats=3)
    tables.ratio(work, ours.seconds, "default solve", plain.seconds, at_most(40),
                 within_estimates(ours, plain))
    tables.stages(work, ours)


def erlang_disagreement(small: Timing, large: Timing) -> float:
    """The ends of two Erlang curves, rid of their error in 1/n, against the fixed horizon."""
    with h5py.File(small.run.result) as rough, h5py.File(large.run.result) as fine:
        few, many = len(rough["time"]), len(fine["time"])
        limit = (many * fine["passage"][:, -1] - few * rough["passage"][:, -1]) / (many - few)
        return within(float(np.abs(limit - fine["at_horizon"][:]).max()), 1e-9 + 10 / (few * many))


def fluid(runner: Runner, tables: Tables) -> None:
    few, many = runner.blocks(MEGA // 8), runner.blocks(MEGA)
    small, large = runner.time(
        *(runner.btexp("fluid", QUEUE_MODEL, "--horizon", 2, "--level", 1, "--stages", stages)
          for stages in (few, many)), repeats=3)
    error = erlang_disagreement(small, large)
    work = f"`fluid`, {named(runner, MEGA)}"
    tables.amount(work, large.seconds, at_most(3))
    # As for the solve: n log n allows 9.4 here, and the larger size leaves the cache.
    tables.ratio(work, large.seconds, named(runner, MEGA // 8), small.seconds, at_most(11), error)
    tables.stages(work, large)


def kernels(runner: Runner, tables: Tables) -> None:
    core, *sizes = map(json.loads, output_of(runner.tool("kernels"), runner.budget(0.1),
                                             *KERNEL_SIZES).splitlines())
    if len(sizes) != len(KERNEL_SIZES):
        raise Failure("bench_kernels left out a size")
    for times in sizes:
        flops = 8 * times["m"] ** 3
        tables.rows["kernels"].append((
            str(times["m"]), figure(flops / times["product"] / 1e9),
            figure(flops / times["zgemm"] / 1e9), f"{flops / times['product'] / core['peak']:.0%}",
            duration(times["exponential"]), figure(times["exponential"] / times["product"])))
    tables.notes["kernels"] = (
        f"A product counts 8m³ flops. The peak is {figure(core['peak'] / 1e9)} Gflop/s, measured "
        f"with independent multiply-adds in the {core['kernel']} instruction set.")


ROWS: dict[str, Callable[[Runner, Tables], None]] = {
    "floor": floor,
    "dense-floor": dense_over_floor,
    "dense-growth": dense_growth,
    "queue": partial(against_numpy, blocks=65536, size=0, targets=(10, 20)),
    "dense4": partial(against_numpy, blocks=65536, size=4, targets=(12,)),
    "dense8": partial(against_numpy, blocks=16384, size=8, targets=(10,)),
    "dense32": partial(against_numpy, blocks=1024, size=32, targets=(3,)),
    "ranks": two_ranks,
    "prime": partial(other_length, blocks=PRIME, target=1.3, repeats=7),
    "growth": partial(other_length, blocks=8 * MEGA, target=11, repeats=3),
    "repeated": repeated,
    "python": from_python,
    "twins": twins,
    "scipy": scipy,
    "tails": tails,
    "fluid": fluid,
    "passage11": partial(passage_rows.against_scipy, phases=11, target=5),
    "passage51": partial(passage_rows.against_scipy, phases=51, target=3),
    "passage201": partial(passage_rows.against_scipy, phases=201, target=2),
    "passage-ranks": passage_rows.two_ranks,
    "passage-horizons": passage_rows.many_horizons,
    "passage1001": passage_rows.many_phases,
    "level": level_rows.against_others,
    "level-thresholds": level_rows.many_thresholds,
    "level-times": level_rows.many_times,
    "counts241": counts_rows.alike_sources,
    "counts16384": counts_rows.distinct_sources,
    "blocks400": partial(counts_rows.large_blocks, blocks=1, size=400, target=at_most(2)),
    "blocks250": partial(counts_rows.large_blocks, blocks=2, size=250, target=at_most(1)),
    "blocks90": partial(counts_rows.large_blocks, blocks=8, size=90, target=at_least(3)),
    "kernels": kernels,
}
# These take minutes or gigabytes, and run only when named in full.
LONG_ROWS = ("passage1001", "dense-growth")
