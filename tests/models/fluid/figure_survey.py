"""Holds the error figures of fixed-time passages against the truth, on the deceptive families.

    BTEXP_BUILD_DIR=build python3 tests/models/fluid/figure_survey.py --seeds 200

checks 200 models of each family. It lists each fault and each warning, and fails on a fault.
"""
import argparse
import sys
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from deceptive_families import FAMILIES, seeded_case
from fluid_references import listed
from library_calls import passages

CURVE_POINTS = 16
SMALLEST_RELATIVE = 1e-290
# A reference drops fewer negligible terms than this.
DROPPED_TERMS = 1e7

# The program's options, with the tolerance and whether it is relative.
SETTINGS = {"": (1e-9, False), "--tol 1e-4": (1e-4, False), "--tol 1e-6": (1e-6, False),
            "--tol 1e-11": (1e-11, False), "--tails": (1e-7, True),
            "--tails --tol 1e-4": (1e-4, True)}


@dataclass
class Tally:
    models: int = 0
    runs: int = 0
    answers: int = 0
    worst_ratio: float = 0
    faults: list = field(default_factory=list)
    false_warnings: list = field(default_factory=list)
    fair_warnings: list = field(default_factory=list)

    def __str__(self):
        return (f"{self.models} models, {self.runs} runs, {self.answers} answers, error/figure <= "
                f"{self.worst_ratio:.3g}, {len(self.faults)} faults, warnings on "
                f"{len(self.false_warnings)} right and {len(self.fair_warnings)} wrong runs")


def proven_error(case, values, truth):
    doubt = case.relative_error * truth + DROPPED_TERMS * case.negligible
    return (abs(values - truth) - doubt).clip(0)


def check_figures(tally, command, case, answer, name, truth):
    values, figures = answer[name], answer[name + "_error"]
    errors = proven_error(case, values, truth)
    with np.errstate(all="ignore"):
        ratios = np.nan_to_num(np.where(errors == 0, 0, errors / figures), nan=np.inf)
    ratios[~((values >= 0) & (values <= 1) & (figures >= 0))] = np.inf
    worst = np.unravel_index(ratios.argmax(), ratios.shape)
    tally.answers += ratios.size
    tally.worst_ratio = max(tally.worst_ratio, ratios[worst])
    if ratios[worst] > 1:
        tally.faults.append(f"{command}: {name}{list(worst)} = {values[worst]:.15g} +- "
                            f"{figures[worst]:.2g}, right {truth[worst]:.15g}, "
                            f"ratio {ratios[worst]:.3g}")


def check_verdict(tally, command, case, answer, truth, setting):
    tolerance, tails = SETTINGS[setting]
    allowed = tolerance * (truth.clip(SMALLEST_RELATIVE) if tails else 1)
    right = np.all(proven_error(case, answer["probability"], truth) <= allowed)
    if not answer["tolerance_met"]:
        warnings = tally.false_warnings if right else tally.fair_warnings
        warnings.append(f"{command}: {answer['nodes']} nodes: {' '.join(answer['warnings'])}")
    elif not right:
        tally.faults.append(f"{command}: says that the tolerance is met")
    if answer["tolerance_met"] == bool(answer["warnings"]):
        tally.faults.append(f"{command}: the verdict and the warnings {answer['warnings']} differ")


def check_case(tally, name, case, random, settings=tuple(SETTINGS)):
    """Asks all at once, and single questions too: there, no harder one can add nodes."""
    count, m = len(case.times), len(case.table)
    curve_times = case.times.max() * np.arange(1, CURVE_POINTS + 1) / CURVE_POINTS
    truth, curve = np.split(case.truth(np.append(case.times, curve_times)), [count])
    start = random.dirichlet(np.ones(m))
    tally.models += 1

    def ask(setting, times, levels, **more):
        command = (f"fluid {name}.txt --horizon {listed(case.times[times])} "
                   f"--level {listed(case.levels[levels])} {setting}")
        answer = passages(case.table, case.times[times], case.levels[levels], *SETTINGS[setting],
                          **more)
        tally.runs += 1
        check_figures(tally, command, case, answer, "probability", truth[times, levels])
        check_verdict(tally, command, case, answer, truth[times, levels], setting)
        return command, answer

    for setting in dict.fromkeys([settings[0], random.choice(settings)]):
        command, answer = ask(setting, slice(None), slice(None), curve=CURVE_POINTS, start=start)
        assert np.allclose(answer["curve_time"], curve_times, rtol=1e-15, atol=0)
        for array, right in [("mixed", truth @ start), ("curve", curve),
                             ("curve_mixed", curve @ start)]:
            check_figures(tally, command, case, answer, array, right)
    for setting in settings:
        time, level = random.integers(count), random.integers(len(case.levels))
        ask(setting, slice(time, time + 1), slice(level, level + 1))


def survey(family, seeds, size, settings=tuple(SETTINGS)):
    tally = Tally()
    for seed in seeds:
        check_case(tally, f"{family}-{seed}", seeded_case(family, seed, size),
                   np.random.default_rng(seed), settings)
    return tally


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("families", nargs="*", default=FAMILIES, help=", ".join(FAMILIES))
    parser.add_argument("--seeds", type=int, default=200, help="models of each family")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--size", type=float, default=1, help="from 0.2 to 1, for 100 phases")
    parser.add_argument("--keep", type=Path, help="a folder for the models that are listed")
    options = parser.parse_args()
    seeds, failed = range(options.first, options.first + options.seeds), False
    for family in options.families:
        tally = survey(family, seeds, options.size)
        lines = [f"{kind}: {line}" for kind, found in [
            ("fault", tally.faults), ("false warning", tally.false_warnings),
            ("fair warning", tally.fair_warnings)] for line in found]
        print(*lines, f"{family}: {tally}", sep="\n", flush=True)
        for seed in seeds:
            name = f"{family}-{seed}.txt"
            if options.keep and any(name in line for line in lines):
                np.savetxt(options.keep / name, seeded_case(family, seed, options.size).table,
                           fmt="%.17g")
        failed = failed or bool(tally.faults)
    return failed


if __name__ == "__main__":
    sys.exit(main())
