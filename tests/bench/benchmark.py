"""Times btexp beside its peers and floors, checks that the answers agree, and prints Markdown.

A missed target shows in the table. The exit status is 1 only if a run fails or answers differ.
"""
import argparse
import fnmatch
import os
import platform
import re
import sys
import tempfile
from pathlib import Path

import numpy
import scipy

from rows import LONG_ROWS, ROWS
from runner import Failure, Runner, output_of
from tables import Tables

BUILD_DETAILS = ("build:", "compiler:", "fftw:", "blas:")


def machine(runner: Runner) -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    version, *details = output_of(runner.program, "--version").splitlines()
    build = "; ".join(line for line in details if line.startswith(BUILD_DETAILS))
    return (f"{model[1] if model else platform.machine()}, {len(os.sched_getaffinity(0))} cores; "
            f"{version}; {build}; NumPy {numpy.__version__}; SciPy {scipy.__version__}.")


def rows_matching(word: str) -> list[str]:
    if word in ROWS:
        return [word]
    return [name for name in fnmatch.filter(ROWS, word) if name not in LONG_ROWS]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tests/bench/run.sh", description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW",
                        help=f"of {', '.join(ROWS)}, or a pattern such as 'passage*'; else all. "
                             f"Only when named in full: {', '.join(LONG_ROWS)}")
    parser.add_argument("--smoke", action="store_true",
                        help="tiny sizes, once each: tests the benchmark; its times mean nothing")
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    for name in arguments.rows:
        if not rows_matching(name):
            parser.error(f"there is no row '{name}'; the rows are {', '.join(ROWS)}")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    tables, failed = Tables(), []
    with tempfile.TemporaryDirectory(prefix="btexp-bench-") as scratch:
        runner = Runner(arguments.build.resolve(), Path(scratch), arguments.smoke)
        for name in (row for word in arguments.rows or ["*"] for row in rows_matching(word)):
            print(f"timing {name}", file=sys.stderr)
            try:
                ROWS[name](runner, tables)
            except Failure as failure:
                print(f"{name}: {failure}", file=sys.stderr)
                failed.append(name)
            runner.discard_results()
        print(machine(runner), tables, sep="\n\n")
    if arguments.smoke:
        print("\nA smoke run: these times and verdicts mean nothing.")
    if failed:
        print(f"\nFailed: {', '.join(failed)}.")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
