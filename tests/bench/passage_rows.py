"""The rows on first passage at fixed times, for a buffer fed by on-off sources."""
import sys
from pathlib import Path

import numpy as np

from runner import HERE, Run, Runner, Timing, Word, within
from tables import Tables, at_least, at_most

HORIZON, LEVELS = 10, "1,2,5"
AGREEMENT = 1e-9
ON_RATE, OFF_RATE = 0.4, 1


def sized(runner: Runner, phases: int) -> int:
    """With very few phases the curve has kinks, and the peer loses its agreement."""
    return 9 + phases // 500 * 2 if runner.smoke else phases


def on_off_model(runner: Runner, phases: int) -> Path:
    """In phase k, k sources are on, and each sends 1."""
    on, sources = np.arange(phases), phases - 1
    generator = np.diag(ON_RATE * (sources - on[:-1]), 1) + np.diag(OFF_RATE * on[1:], -1)
    np.fill_diagonal(generator, -generator.sum(axis=1))
    path = runner.scratch / f"on-off-{phases}.txt"
    np.savetxt(path, np.column_stack([generator, on - (0.33 * sources + 0.25)]))
    return path


def ours(runner: Runner, phases: int, horizons: Word = HORIZON, ranks: int = 1) -> Run:
    """Without a result file, which would ask for curves that the peer does not compute."""
    return Run((runner.program, "fluid", on_off_model(runner, phases), "--horizon", horizons,
                "--level", LEVELS, "--json"), "seconds_solve", ranks=ranks)


def peer(runner: Runner, phases: int, horizon: float = HORIZON, budget: float = 0) -> Run:
    return Run((sys.executable, HERE / "fluid_peer.py", on_off_model(runner, phases), horizon,
                LEVELS, runner.budget(budget)), "seconds")


def disagreement(first: Timing, second: Timing, horizon: int = -1) -> float:
    """At one of the first's horizons, which must be the second's last."""
    a, b = first.summaries[0]["probability"][horizon], second.summaries[0]["probability"][-1]
    return within(float(np.abs(np.subtract(a, b)).max()), AGREEMENT)


def named(phases: int) -> str:
    return f"`fluid`, {phases} phases"


def against_scipy(runner: Runner, tables: Tables, phases: int, target: float) -> None:
    phases = sized(runner, phases)
    we, they = runner.time(ours(runner, phases), peer(runner, phases, budget=0.3), repeats=3)
    tables.ratio(named(phases), we.seconds, "SciPy, Schur forms", they.seconds, at_least(target),
                 disagreement(we, they))


def two_ranks(runner: Runner, tables: Tables) -> None:
    phases = sized(runner, 101)
    one, two = runner.time(ours(runner, phases), ours(runner, phases, ranks=2))
    check, = runner.time(peer(runner, phases), repeats=1)
    tables.ratio(f"{named(phases)}, two ranks", two.seconds, "one rank", one.seconds,
                 at_least(1.6), max(disagreement(one, check), disagreement(two, check)))


def many_horizons(runner: Runner, tables: Tables) -> None:
    phases = sized(runner, 51)
    one, many = runner.time(ours(runner, phases, 100), ours(runner, phases, "10:90/99:100"))
    first, last = runner.time(peer(runner, phases, 10), peer(runner, phases, 100), repeats=1)
    error = max(disagreement(many, first, 0), disagreement(many, last), disagreement(one, last))
    tables.ratio(f"{named(phases)}, 100 horizons from 10 to 100", many.seconds, "horizon 100",
                 one.seconds, at_most(3), error)


def many_phases(runner: Runner, tables: Tables) -> None:
    phases = sized(runner, 1001)
    we, they = runner.time(ours(runner, phases), peer(runner, phases), repeats=1)
    tables.ratio(named(phases), we.seconds, "SciPy, Schur forms", they.seconds, None,
                 disagreement(we, they))
    peak = we.middle("peak_memory_bytes")
    tables.fact(f"{named(phases)}: peak memory",
                f"{peak / 1e6:.0f} MB, or {peak / (8 * phases ** 2):.0f} m² doubles")
