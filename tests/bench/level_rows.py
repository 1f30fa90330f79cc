"""The rows on the law of the level, for a finite buffer fed by on-off sources."""
import sys

import numpy as np

import passage_rows
from passage_rows import AGREEMENT, HORIZON, on_off_model, sized
from runner import HERE, Run, Runner, Timing, within
from tables import Tables, at_least, at_most

PHASES, BUFFER_SIZE, THRESHOLDS = 51, 10.5, 20
GROWTH = 10
# At 51 phases the eigenvectors have a condition of 1e12 and more, and keep about two digits.
# Schur forms keep them all, so they are the check on our answer.
EIGENVECTOR_AGREEMENT = 0.1


def evenly(first: float, last: float, count: int) -> str:
    return ",".join(map(str, np.linspace(first, last, count)))


def thresholds(count: int) -> str:
    return evenly(10 / count, 10, count)


def ours(runner: Runner, count: int = THRESHOLDS, times: str = str(HORIZON)) -> Run:
    return Run((runner.program, "level", on_off_model(runner, sized(runner, PHASES)),
                "--time", times, "--above", thresholds(count), "--floor", 0,
                "--ceiling", BUFFER_SIZE, "--json"), "seconds_solve")


def peer(runner: Runner, method: str = "schur", count: int = THRESHOLDS, time: float = HORIZON,
         budget: float = 0) -> Run:
    return Run((sys.executable, HERE / "level_peer.py", method,
                on_off_model(runner, sized(runner, PHASES)), time, BUFFER_SIZE, thresholds(count),
                runner.budget(budget)), "seconds")


def disagreement(first: Timing, second: Timing, allowed: float = AGREEMENT) -> float:
    """At the last time of each."""
    a, b = (timing.summaries[0]["above"][-1] for timing in (first, second))
    return within(float(np.abs(np.subtract(a, b)).max()), allowed)


def named(runner: Runner, count: int = THRESHOLDS) -> str:
    return f"`level`, {sized(runner, PHASES)} phases, two barriers, {count} thresholds"


def compare_growth(tables: Tables, work: str, many: Timing, base: str, few: Timing,
                   error: float) -> None:
    tables.ratio(work, many.seconds, base, few.seconds, at_most(GROWTH), error)
    peaks = (f"{timing.middle('peak_memory_bytes') / 1e6:.1f} MB" for timing in (many, few))
    tables.fact(f"{work}: peak memory", f"{', against '.join(peaks)} for {base}")


def against_others(runner: Runner, tables: Tables) -> None:
    we, fluid, they = runner.time(ours(runner), passage_rows.ours(runner, sized(runner, PHASES)),
                                  peer(runner, "eigenvectors", budget=0.3), repeats=3)
    check, = runner.time(peer(runner), repeats=1)
    tables.ratio(named(runner), we.seconds, "`fluid`", fluid.seconds, at_most(6))
    tables.ratio(named(runner), we.seconds, "SciPy, eigenvectors", they.seconds, at_least(1),
                 disagreement(we, they, AGREEMENT if runner.smoke else EIGENVECTOR_AGREEMENT))
    tables.ratio(named(runner), we.seconds, "SciPy, Schur forms", check.seconds, None,
                 disagreement(we, check))


def many_thresholds(runner: Runner, tables: Tables) -> None:
    count = GROWTH * THRESHOLDS
    few, many = runner.time(ours(runner), ours(runner, count), repeats=3)
    check, = runner.time(peer(runner, count=count), repeats=1)
    compare_growth(tables, named(runner, count), many, f"{THRESHOLDS} thresholds", few,
                   disagreement(many, check))


def many_times(runner: Runner, tables: Tables) -> None:
    few, many = runner.time(ours(runner, times=evenly(10, 100, 10)),
                            ours(runner, times=evenly(10, 100, 10 * GROWTH)), repeats=3)
    check, = runner.time(peer(runner, time=100), repeats=1)
    compare_growth(tables, f"{named(runner)}, {10 * GROWTH} times from 10 to 100", many, "10 times",
                   few, max(disagreement(few, check), disagreement(many, check)))
