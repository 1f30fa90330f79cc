#!/usr/bin/env python3
"""Repeats the experiments of Bini, Dendievel, Latouche and Meini on two Erlangized fluid queues.
Each experiment writes NAME.csv and NAME.png; `tables` and `times` also print Markdown."""
import argparse
import csv
import json
import math
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

JOBS = Path(__file__).resolve().parent
HORIZONS = (10, 100)
ERRORS = ("cw_abs", "cw_rel", "nw_abs", "nw_rel")
COLUMNS = ("experiment", "horizon", "blocks", "method", "scaling", "epsilon", "points",
           "embedding", *ERRORS, "error_estimate", "ranks", "seconds")

Row = dict[str, str | float]


@dataclass(frozen=True)
class Sizes:
    tables: tuple[int, ...] = (128, 256, 512, 1024)
    curves: int = 512
    times: tuple[int, ...] = (256, 512, 1024, 2048, 4096)
    epsilons: tuple[float, ...] = tuple(10 ** (step / 2) for step in range(-20, 3))
    embeddings: tuple[float, ...] = (1, 1.25, 1.5, 2, 3, 4, 6, 8, 12, 16)
    repeats: int = 5


QUICK = Sizes(tables=(16,), curves=16, times=(16,), epsilons=(0.01,), embeddings=(2,), repeats=1)

# The paper's settings. Its Taylor series runs to the machine precision.
SETTINGS: dict[str, list[str]] = {
    "epc": ["--epsilon", "0.01i"], "emb": [], "taylor": ["--tol", "1e-16"], "auto": []}
SCALINGS: list[list[str]] = [["--no-scaling"], []]


class Bench:
    """Runs btexp on the queues, which it builds and solves for reference once each."""

    def __init__(self, program: str, launcher: list[str], directory: Path) -> None:
        self.program, self.launcher, self.directory = program, launcher, directory

    def run(self, *arguments: object, launched: bool = False) -> Row:
        command = [*(self.launcher if launched else []), self.program, *map(str, arguments),
                   "--json"]
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True,
                              check=False)
        if done.returncode != 0:
            raise RuntimeError(f"{shlex.join(command)} failed:\n{done.stderr.strip()}")
        # JSON has no infinity; btexp writes null for it.
        return {name: math.inf if value is None else value
                for name, value in json.loads(done.stdout).items()}

    def queue(self, horizon: int, blocks: int) -> Path:
        path = self.directory / f"queue-{horizon}-{blocks}.h5"
        if not path.exists():
            self.run("erlangize", JOBS / "examples" / "queue.txt", "--horizon", horizon,
                     "--stages", blocks, "-o", path)
        return path

    def reference(self, horizon: int, blocks: int) -> Path:
        path = self.directory / f"reference-{horizon}-{blocks}.h5"
        if not path.exists():
            self.run("exp", self.queue(horizon, blocks), "--method", "direct", "--tol", "1e-16",
                     "-o", path)
        return path

    def solve(self, horizon: int, blocks: int, method: str, *options: object) -> Row:
        result = self.directory / "result.h5"
        summary = self.run("exp", self.queue(horizon, blocks), "--method", method, *options,
                           "-o", result, launched=True)
        errors = self.run("compare", result, self.reference(horizon, blocks))
        row = {name: value for name, value in {**errors, **summary}.items() if name in COLUMNS}
        row.update(horizon=horizon, method=method, seconds=summary["seconds_solve"])
        if method in ("epc", "avg", "emb"):
            row["scaling"] = int("--no-scaling" not in options)
        if method in ("epc", "avg"):
            row["epsilon"] = summary["epsilon_imag" if method == "epc" else "epsilon_real"]
        return row


def tables(bench: Bench, sizes: Sizes, horizon: int) -> Iterator[Row]:
    for method, options in SETTINGS.items():
        for blocks in sizes.tables:
            yield bench.solve(horizon, blocks, method, *options)


def epsilon(bench: Bench, sizes: Sizes, horizon: int) -> Iterator[Row]:
    for scaling in SCALINGS:
        for modulus in sizes.epsilons:
            yield bench.solve(horizon, sizes.curves, "epc", "--epsilon", f"{modulus}i", *scaling)
    yield bench.solve(horizon, sizes.curves, "auto")


def points(bench: Bench, sizes: Sizes, horizon: int) -> Iterator[Row]:
    for scaling in SCALINGS:
        for count in (1, 2, 4):
            for modulus in sizes.epsilons:
                yield bench.solve(horizon, sizes.curves, "avg", "--points", count,
                                  "--epsilon", modulus, *scaling)
    yield bench.solve(horizon, sizes.curves, "auto")


def embedding(bench: Bench, sizes: Sizes, horizon: int) -> Iterator[Row]:
    for scaling in SCALINGS:
        for factor in sizes.embeddings:
            yield bench.solve(horizon, sizes.curves, "emb", "--embed",
                              round(factor * sizes.curves), *scaling)
    yield bench.solve(horizon, sizes.curves, "auto")


def times(bench: Bench, sizes: Sizes, horizon: int) -> Iterator[Row]:
    """The fastest of a few fresh processes; a run of over a second is not repeated."""
    for method in (*SETTINGS, "dense"):
        options = SETTINGS.get(method, [])
        for blocks in sizes.times:
            runs = [bench.solve(horizon, blocks, method, *options)]
            while len(runs) < sizes.repeats and float(runs[0]["seconds"]) < 1:
                runs.append(bench.solve(horizon, blocks, method, *options))
            yield min(runs, key=lambda row: float(row["seconds"]))


EXPERIMENTS = {run.__name__: run for run in (tables, epsilon, points, embedding, times)}


def print_markdown(header: list[str], lines: list[list[str]]) -> None:
    for cells in (header, ["---"] * len(header), *lines):
        print(f"| {' | '.join(cells)} |")
    print()


def print_errors(rows: list[Row]) -> None:
    measures = [*ERRORS, "error_estimate"]
    print_markdown(
        ["Horizon", "Method", "n", *(name.replace("_", "-") for name in ERRORS), "Estimate"],
        [[str(row["horizon"]), f"`{row['method']}`", str(row["blocks"]),
          *(f"{float(row[name]):.1e}" for name in measures)] for row in rows])


def print_times(rows: list[Row]) -> None:
    seconds: dict[tuple[str, str], list[str]] = {}
    for row in rows:
        line = seconds.setdefault((str(row["horizon"]), f"`{row['method']}`"), [])
        line.append(f"{float(row['seconds']):.2g}" if float(row["seconds"]) < 10
                    else f"{float(row['seconds']):.0f}")
    sizes = dict.fromkeys(f"n = {row['blocks']}" for row in rows)
    print_markdown(["Horizon", "Method", *sizes], [[*key, *line] for key, line in seconds.items()])


def perform(name: str, bench: Bench, sizes: Sizes, horizons: list[int], directory: Path) -> None:
    print(f"running {name}", file=sys.stderr)
    rows = [row for horizon in horizons for row in EXPERIMENTS[name](bench, sizes, horizon)]
    table = directory / f"{name}.csv"
    with table.open("w", newline="", encoding="utf-8") as stream:
        writer = csv.DictWriter(stream, COLUMNS)
        writer.writeheader()
        writer.writerows({**row, "experiment": name} for row in rows)
    if name == "tables":
        print_errors(rows)
    if name == "times":
        print_times(rows)
    if subprocess.run([sys.executable, JOBS / "plot.py", table], check=False).returncode != 0:
        raise RuntimeError(f"{table} is written, but its figure is not")


def find_program(given: str | None) -> str:
    """The one named, else that of this checkout or installation, else the one on PATH."""
    places = [given] if given else [str(JOBS.parent / "build" / "btexp"),
                                    str(JOBS.parent.parent.parent / "bin" / "btexp"), "btexp"]
    for place in places:
        if found := shutil.which(place):
            return found
    raise RuntimeError(f"there is no program {places[-1]}; name it with --btexp")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="EXPERIMENT",
                        help=f"any of {', '.join(EXPERIMENTS)}; by default all")
    parser.add_argument("-o", "--output", type=Path, default=Path("experiments"),
                        metavar="DIRECTORY", help="where the files go (%(default)s)")
    parser.add_argument("--btexp", default=os.environ.get("BTEXP"), metavar="PROGRAM",
                        help="by default $BTEXP, build/btexp, or the one on PATH")
    parser.add_argument("--launcher", type=shlex.split, default=[], metavar="COMMAND",
                        help="what starts each solve, such as 'mpirun -n 4'")
    parser.add_argument("--horizon", type=int, choices=HORIZONS, help="only this queue")
    parser.add_argument("--quick", action="store_true", help="tiny sizes, to try the set-up")
    arguments = parser.parse_args()
    for name in arguments.names:
        if name not in EXPERIMENTS:
            parser.error(f"there is no experiment '{name}'; choose from {', '.join(EXPERIMENTS)}")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    horizons = [arguments.horizon] if arguments.horizon else list(HORIZONS)
    try:
        program = find_program(arguments.btexp)
        directory = arguments.output.resolve()
        directory.mkdir(parents=True, exist_ok=True)
        # Beside the results, not in /tmp: ranks on other nodes must see these files.
        with tempfile.TemporaryDirectory(prefix="work-", dir=directory) as work:
            bench = Bench(program, arguments.launcher, Path(work))
            for name in arguments.names or EXPERIMENTS:
                perform(name, bench, QUICK if arguments.quick else Sizes(), horizons, directory)
    except (OSError, RuntimeError) as error:
        print(f"experiments.py: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
