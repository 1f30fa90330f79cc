#!/usr/bin/env -S python3 -B
"""Fits a cost model of the default method to a scaling study and carries it to more ranks.

Prints three Markdown tables: the scaling measured, the model beside it, and a projection.
The constants come from the first study alone, so that any further ones test the model.
"""
import argparse
import math
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from plots import study as studies
from plots.study import Row, Study

PRODUCTS_AN_EXPONENTIAL = 10
SMALLEST_PIECE_BYTES = 1 << 20
MESSAGE_BYTES = 1 << 16
FITTED_STAGES = ("fft", "exponential", "communication", "rest")


@dataclass(frozen=True)
class Solve:
    length: float
    block_size: float
    points: float
    live_fraction: float
    ranks: float
    groups: float

    @staticmethod
    def of(row: Row) -> "Solve":
        return Solve(row["length"], row["block_size"], row["points"], row["live_fraction"],
                     row["ranks"], row["groups"])

    @property
    def members(self) -> float:
        return self.ranks // self.groups

    @property
    def passes(self) -> int:
        return math.ceil(self.points / self.groups)

    @property
    def entries(self) -> float:
        """Of the series, on one member of a group."""
        return self.length * self.block_size ** 2 / self.members

    def work(self) -> Row:
        """What the busiest rank does: flops, flops, bytes sent, and bytes of its slab."""
        transposes = 2 * self.passes * 16 * self.entries * (1 - 1 / self.members)
        redistribution = 2 * 8 * self.entries * (1 - 1 / self.ranks)
        return {"fft": 2 * self.passes * 5 * self.entries * math.log2(max(2, self.length)),
                "exponential": self.passes * self.live_fraction * PRODUCTS_AN_EXPONENTIAL
                * 8 * self.block_size * self.entries,
                "communication": transposes + redistribution,
                "rest": 8 * self.length * self.block_size ** 2 / self.ranks}

    def messages(self) -> float:
        whole_row = 16 * self.block_size ** 2 * math.sqrt(2 * self.length)
        piece = max(SMALLEST_PIECE_BYTES, MESSAGE_BYTES * self.members, whole_row)
        if self.members > 2:
            piece = min(piece, max(whole_row, 16 * self.entries / 4))
        pieces = math.ceil(16 * self.entries / piece)
        return 2 * self.passes * pieces * (self.members - 1) + 2 * (self.ranks - 1)


@dataclass(frozen=True)
class Machine:
    costs: Row  # seconds for a unit of each kind of work
    latency: float

    def seconds(self, solve: Solve) -> Row:
        stages = {stage: amount * self.costs[stage] for stage, amount in solve.work().items()}
        stages["communication"] += self.latency * solve.messages()
        return stages


def fit(rows: list[Row]) -> Machine:
    """Each cost is a stage's total time over its total work. Latency shows only on many nodes."""
    costs = {}
    for stage in FITTED_STAGES:
        parts = ("plan", "other") if stage == "rest" else (stage,)
        work = sum(Solve.of(row).work()[stage] for row in rows)
        seconds = sum(row[f"seconds_{part}"] for row in rows for part in parts)
        if not (work > 0 and seconds > 0):
            raise ValueError(f"the first study has no time in the stage '{stage}' to fit; "
                             "it needs a run on more than one rank")
        costs[stage] = seconds / work
    return Machine(costs, latency=0)


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"| {' | '.join(header)} |\n" + "|---" * len(header) + "|")
    for row in rows:
        print(f"| {' | '.join(row)} |")
    print()


def layout(study: Study, row: Row) -> list[str]:
    return [study.kind, *(f"{row[name]:.0f}" for name in ("blocks", "block_size", "ranks",
                                                          "groups"))]


def print_measured(measured: list[Study]) -> None:
    print_table(
        ("Study", "n", "m", "Ranks", "Groups", "Solve, s (range)", "Speed-up", "Efficiency",
         "FFT", "Communication", "Exponentials", "I/O"),
        ([*layout(study, row),
          f"{row['seconds_solve']:.3g} ({row['seconds_solve_min']:.3g} to "
          f"{row['seconds_solve_max']:.3g})", f"{row['speedup']:.2f}", f"{row['efficiency']:.0%}",
          *(f"{row['share_' + stage]:.0%}" for stage in ("fft", "communication", "exponential",
                                                         "io"))]
         for study in measured for row in study.rows))


def print_check(measured: list[Study], machine: Machine) -> None:
    rate = {stage: 1e-9 / cost for stage, cost in machine.costs.items()}
    print(f"Fitted rates a rank: FFT {rate['fft']:.3g} Gflop/s, exponentials "
          f"{rate['exponential']:.3g} Gflop/s, communication {rate['communication']:.3g} GB/s, "
          f"the rest {rate['rest']:.3g} GB/s.\n")
    lines = []
    for study in measured:
        for row in study.rows:
            model, seconds = sum(machine.seconds(Solve.of(row)).values()), row["seconds_solve"]
            lines.append([*layout(study, row), "yes" if study is measured[0] else "no",
                          f"{seconds:.3g}", f"{model:.3g}", f"{model / seconds - 1:+.0%}"])
    print_table(("Study", "n", "m", "Ranks", "Groups", "In the fit", "Measured, s", "Model, s",
                 "Model's error"), lines)


def print_projection(base: Solve, machine: Machine, most_ranks: int) -> None:
    print(f"Projection, not measured: n = {base.length:.0f}, m = {base.block_size:.0f}, "
          f"k = {base.points:.0f}, {1e-9 / machine.costs['communication']:.3g} GB/s a rank and "
          f"{1e6 * machine.latency:.3g} µs a message.\n")
    alone = sum(machine.seconds(replace(base, ranks=1, groups=1)).values())
    lines = []
    for ranks in sorted({max(1, most_ranks // share) for share in (64, 16, 4, 1)}):
        for groups in sorted({1, min(base.points, ranks)}):
            solve = replace(base, ranks=ranks, groups=groups)
            work, stages = solve.work(), machine.seconds(solve)
            total = sum(stages.values())
            lines.append([f"{ranks}", f"{groups:.0f}",
                          f"{(work['fft'] + work['exponential']) / 1e9:.4g}",
                          f"{work['communication'] / 1e9:.3g}", f"{solve.messages():.0f}",
                          f"{total:.3g}", f"{stages['communication'] / total:.0%}",
                          f"{alone / total / ranks:.0%}"])
    print_table(("Ranks", "Groups", "Gflop a rank", "GB sent a rank", "Messages a rank",
                 "Solve, s", "Communication", "Efficiency"), lines)


def positive(text: str) -> float:
    if not 0 < float(text) < 1e18:
        raise ValueError(text)
    return float(text)


def load(path: Path) -> Study:
    try:
        study = studies.load(path)
        if not all(row["points"] and row["length"] for row in study.rows):
            raise ValueError("the model is of the default method, and these runs used another")
        return study
    except (OSError, ValueError) as error:
        raise ValueError(f"{path}: {error}") from error


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", type=Path, nargs="+", metavar="STUDY",
                        help=f"a study's directory, or its {studies.TABLE}")
    parser.add_argument("--ranks", type=positive, default=4096, help="to project to (4096)")
    parser.add_argument("--blocks", type=positive, default=2 ** 32, help="n to project to (2^32)")
    parser.add_argument("--bandwidth", type=positive, metavar="GB/S",
                        help="a rank's share of the network (as fitted)")
    parser.add_argument("--latency", type=positive, default=2, metavar="MICROSECONDS",
                        help="of a message (2)")
    arguments = parser.parse_args()
    try:
        measured = [load(path) for path in arguments.studies]
        machine = fit(measured[0].rows)
    except ValueError as error:
        print(f"cost_model.py: {error}", file=sys.stderr)
        return 2
    print_measured(measured)
    print_check(measured, machine)
    costs = dict(machine.costs)
    if arguments.bandwidth:
        costs["communication"] = 1e-9 / arguments.bandwidth
    print_projection(replace(Solve.of(measured[0].rows[-1]), length=math.ceil(arguments.blocks)),
                     Machine(costs, 1e-6 * arguments.latency), math.ceil(arguments.ranks))
    return 0


if __name__ == "__main__":
    sys.exit(main())
