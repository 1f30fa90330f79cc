"""Fresh processes pinned to cores, their inputs, and the check that two answers agree."""
import json
import os
import shlex
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any, Union

import h5py
import numpy as np

HERE = Path(__file__).resolve().parent
QUEUE_MODEL = HERE.parents[1] / "jobs" / "examples" / "queue.txt"
# One machine: shared memory and loopback only. Pinning is left to the mask that ranks inherit.
ENVIRONMENT = {
    "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1",
    "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_btl": "self,vader", "OMPI_MCA_pml": "ob1", "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_ess_singleton_isolated": "1", "OMPI_MCA_rmaps_base_oversubscribe": "1",
}

Word = Union[str, int, float, Path]
Summary = dict[str, Any]


class Failure(Exception):
    """A program failed, or two answers differ."""


def launcher(ranks: int) -> list[Word]:
    if ranks == 1:
        return ["taskset", "--cpu-list", max(os.sched_getaffinity(0))]
    return [os.environ.get("BTEXP_MPIRUN", "mpirun"), "-n", ranks]


def output_of(*words: Word, ranks: int = 1) -> str:
    command = [str(word) for word in (*launcher(ranks), *words)]
    try:
        done = subprocess.run(command, env={**ENVIRONMENT, **os.environ}, capture_output=True,
                              stdin=subprocess.DEVNULL, text=True, check=False)
    except OSError as error:
        raise Failure(f"cannot run {command[0]}: {error.strerror}") from error
    if done.returncode:
        raise Failure(f"{shlex.join(command)} ended with status {done.returncode}\n{done.stderr}")
    return done.stdout


def summary_of(*words: Word, ranks: int = 1) -> Summary:
    start = time.perf_counter()
    text = output_of(*words, ranks=ranks)
    return {**json.loads(text), "seconds_process": time.perf_counter() - start}


@dataclass(frozen=True)
class Run:
    """A command that prints JSON, whose field `clock` is its time, and may write `result`."""
    words: tuple[Word, ...]
    clock: str
    result: Path = Path(os.devnull)
    ranks: int = 1


@dataclass
class Timing:
    run: Run
    summaries: list[Summary]

    @property
    def seconds(self) -> float:
        return self.middle(self.run.clock)

    def middle(self, name: str) -> float:
        return median(float(summary[name]) for summary in self.summaries)


class Runner:
    def __init__(self, build: Path, scratch: Path, smoke: bool) -> None:
        self.build, self.scratch, self.smoke = build, scratch, smoke
        self.program = build / "btexp"
        self.made = 0

    def blocks(self, count: int) -> int:
        """Under about 64 blocks the peers lose their agreement to aliasing."""
        return 64 + int(count ** 0.4) if self.smoke else count

    def budget(self, seconds: float) -> float:
        return 1e-4 if self.smoke else seconds

    def tool(self, name: str) -> Path:
        return self.build / "tests" / "bench" / f"bench_{name}"

    def new_result(self) -> Path:
        self.made += 1
        return self.scratch / f"result-{self.made}.h5"

    def discard_results(self) -> None:
        for path in self.scratch.glob("result-*.h5"):
            path.unlink()

    def make_input(self, name: str, *words: Word) -> Path:
        path = self.scratch / f"{name}.h5"
        if not path.exists():
            output_of(self.program, *words, "-o", path)
        return path

    def queue(self, blocks: int) -> Path:
        return self.make_input(f"queue-{blocks}", "erlangize", QUEUE_MODEL, "--horizon", 2,
                               "--stages", self.blocks(blocks))

    def dense(self, size: int, blocks: int) -> Path:
        return self.make_input(f"dense-{size}-{blocks}", "generate", "--size", size,
                               "--blocks", self.blocks(blocks))

    def btexp(self, *words: Word, ranks: int = 1) -> Run:
        result = self.new_result()
        return Run((self.program, *words, "-o", result, "--json"), "seconds_solve", result, ranks)

    def peer(self, method: str, source: Path, budget: float = 0) -> Run:
        result = self.new_result()
        return Run((sys.executable, HERE / "peers.py", method, source, result, self.budget(budget)),
                   "seconds", result)

    def time(self, *runs: Run, repeats: int = 5, rehearse: bool = False) -> list[Timing]:
        """In turn, so that a slow spell of the machine falls on all of them. A virtual machine may
        take idle pages back, and hands them out again slowly; with `rehearse`, an untimed run comes
        before each, so that the run with more memory does not pay for that alone."""
        timings = [Timing(run, []) for run in runs]
        for _ in range(1 if self.smoke else repeats):
            for timing in timings:
                if rehearse and not self.smoke:
                    output_of(*timing.run.words, ranks=timing.run.ranks)
                timing.summaries.append(summary_of(*timing.run.words, ranks=timing.run.ranks))
        return timings


def difference(result: Path, reference: Path, allowed: float) -> float:
    """nw-rel between two results, which must be at most `allowed`."""
    with h5py.File(result) as first, h5py.File(reference) as second:
        a, exact = first["A"][:], second["A"][:]
    if a.shape != exact.shape:
        raise Failure(f"the answers have the shapes {a.shape} and {exact.shape}")
    error = np.abs(a - exact).sum(axis=(0, 2)).max() / np.abs(exact).sum(axis=(0, 2)).max()
    return within(float(error), allowed)


def within(error: float, allowed: float) -> float:
    if not error <= allowed:
        raise Failure(f"the answers differ by {error:.2g}, where {allowed:.2g} is allowed")
    return error
