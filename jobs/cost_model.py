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
RANKS_A_HOST = 32
FITTED_STAGES = ("fft", "exponential", "communication", "rest")


@dataclass(frozen=True)
class Solve:
    length: float
    block_size: float
    points: float
    live_fraction: float
    ranks: float
    groups: float
    hosts: float
    crossing: float  # the bytes that a rank sends to other hosts

    @staticmethod
    def of(row: Row) -> "Solve":
        return Solve(row["length"], row["block_size"], row["points"], row["live_fraction"],
                     row["ranks"], row["groups"], row["hosts"],
                     row["bytes_between_hosts"] / row["ranks"])

    def spread(self, ranks: float, groups: float, ranks_a_host: float) -> "Solve":
        solve = replace(self, ranks=ranks, groups=groups, hosts=math.ceil(ranks / ranks_a_host))
        return replace(solve, crossing=solve.sent(parts=solve.hosts))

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

    def sent(self, parts: float) -> float:
        """The bytes that a rank sends out of its part of the ranks; groups keep to parts."""
        transposes = 2 * self.passes * 16 * self.entries * max(0, 1 - self.groups / parts)
        return transposes + 2 * 8 * self.entries * (1 - 1 / parts)

    def work(self) -> Row:
        """What the busiest rank does: flops, flops, bytes sent, and bytes of its slab."""
        return {"fft": 2 * self.passes * 5 * self.entries * math.log2(max(2, self.length)),
                "exponential": self.passes * self.live_fraction * PRODUCTS_AN_EXPONENTIAL
                * 8 * self.block_size * self.entries,
                "communication": self.sent(parts=self.members * self.groups),
                "rest": 8 * self.length * self.block_size ** 2 / self.ranks}

    def messages(self) -> float:
        # The shape that src/transform/grid.c aims at.
        fewest_rows = max(math.sqrt(self.length / 32), 512, 64 * self.members)
        rows = min(math.sqrt(self.length / 4), fewest_rows)
        whole_row = 16 * self.block_size ** 2 * self.length / rows
        piece = max(SMALLEST_PIECE_BYTES, MESSAGE_BYTES * self.members, whole_row)
        if self.members > 2:
            piece = min(piece, max(whole_row, 16 * self.entries / 4))
        pieces = math.ceil(16 * self.entries / piece)
        return 2 * self.passes * pieces * (self.members - 1) + 2 * (self.ranks - 1)


@dataclass(frozen=True)
class Machine:
    costs: Row  # seconds for a unit of each kind of work
    network: float  # seconds for a byte that goes to another host
    latency: float

    def seconds(self, solve: Solve) -> Row:
        stages = {stage: amount * self.costs[stage] for stage, amount in solve.work().items()}
        stages["communication"] += (self.network - self.costs["communication"]) * solve.crossing
        stages["communication"] += self.latency * solve.messages()
        return stages


def cost_of(stage: str, rows: list[Row]) -> float:
    """A stage's total time over its total work; 0 if it has none."""
    parts = ("plan", "other") if stage == "rest" else (stage,)
    work = sum(Solve.of(row).work()[stage] for row in rows)
    return sum(row[f"seconds_{part}"] for row in rows for part in parts) / work if work else 0


def fit(rows: list[Row]) -> Machine:
    """Runs on one host give the cost of a byte there. What the others take beyond that is put down
    to the bytes that crossed hosts. Latency shows only on many nodes."""
    costs = {stage: cost_of(stage, rows) for stage in FITTED_STAGES}
    for stage, cost in costs.items():
        if not cost > 0:
            raise ValueError(f"the first study has no time in the stage '{stage}' to fit; "
                             "it needs a run on more than one rank")
    crossing = [row for row in rows if row["bytes_between_hosts"]]
    inside = cost_of("communication", [row for row in rows if not row["bytes_between_hosts"]])
    if not (crossing and 0 < inside < costs["communication"]):
        return Machine(costs, costs["communication"], latency=0)
    excess = sum(row["seconds_communication"] - inside * Solve.of(row).work()["communication"]
                 for row in crossing)
    return Machine({**costs, "communication": inside},
                   inside + excess / sum(Solve.of(row).crossing for row in crossing), latency=0)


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
    crossed = any(row["bytes_between_hosts"] for row in measured[0].rows)
    network = f" ({1e-9 / machine.network:.3g} between hosts)" if crossed else ""
    print(f"Fitted rates a rank: FFT {rate['fft']:.3g} Gflop/s, exponentials "
          f"{rate['exponential']:.3g} Gflop/s, communication {rate['communication']:.3g} GB/s"
          f"{network}, the rest {rate['rest']:.3g} GB/s.\n")
    lines = []
    for study in measured:
        for row in study.rows:
            model, seconds = sum(machine.seconds(Solve.of(row)).values()), row["seconds_solve"]
            lines.append([*layout(study, row), "yes" if study is measured[0] else "no",
                          f"{seconds:.3g}", f"{model:.3g}", f"{model / seconds - 1:+.0%}"])
    print_table(("Study", "n", "m", "Ranks", "Groups", "In the fit", "Measured, s", "Model, s",
                 "Model's error"), lines)


def print_projection(base: Solve, machine: Machine, most_ranks: int, ranks_a_host: int) -> None:
    print(f"Projection, not measured: n = {base.length:.0f}, m = {base.block_size:.0f}, "
          f"k = {base.points:.0f}, {ranks_a_host} ranks a host, "
          f"{1e-9 / machine.network:.3g} GB/s a rank between hosts and "
          f"{1e6 * machine.latency:.3g} µs a message.\n")
    alone = sum(machine.seconds(base.spread(1, 1, ranks_a_host)).values())
    lines = []
    for ranks in sorted({max(1, most_ranks // share) for share in (64, 16, 4, 1)}):
        for groups in sorted({1, min(base.points, ranks)}):
            solve = base.spread(ranks, groups, ranks_a_host)
            work, stages = solve.work(), machine.seconds(solve)
            total = sum(stages.values())
            lines.append([f"{ranks}", f"{groups:.0f}",
                          f"{(work['fft'] + work['exponential']) / 1e9:.4g}",
                          f"{work['communication'] / 1e9:.3g}", f"{solve.crossing / 1e9:.3g}",
                          f"{solve.messages():.0f}",
                          f"{total:.3g}", f"{stages['communication'] / total:.0%}",
                          f"{alone / total / ranks:.0%}"])
    print_table(("Ranks", "Groups", "Gflop a rank", "GB sent a rank", "Of those, to other hosts",
                 "Messages a rank", "Solve, s", "Communication", "Efficiency"), lines)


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
    parser.add_argument("--ranks-per-host", type=positive, metavar="R",
                        help=f"to project to (the study's on several hosts, else {RANKS_A_HOST})")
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
    largest = Solve.of(measured[0].rows[-1])
    ranks_a_host = largest.ranks / largest.hosts if largest.hosts > 1 else RANKS_A_HOST
    network = 1e-9 / arguments.bandwidth if arguments.bandwidth else machine.network
    print_projection(replace(largest, length=math.ceil(arguments.blocks)),
                     Machine(machine.costs, network, 1e-6 * arguments.latency),
                     math.ceil(arguments.ranks),
                     math.ceil(arguments.ranks_per_host or ranks_a_host))
    return 0


if __name__ == "__main__":
    sys.exit(main())
