"""Runs batches of reads and writes through io_jobs, and the data that the tests share."""
import os
import subprocess
from collections import namedtuple
from pathlib import Path

import numpy as np

SERIES, RESULT, VECTOR, FLUID = range(4)
ARGUMENT_ERROR, INPUT_ERROR, MEMORY_ERROR, OUTPUT_ERROR = range(1, 5)

Job = namedtuple("Job", "source role block_rows blocks output layout",
                 defaults=(SERIES, 0, 0, "", 0))
Refusal = namedtuple("Refusal", "status message")

# No two entries are equal, so that any mix-up of indices shows. Each is exact in 16 bits.
U = (np.arange(45.0).reshape(5, 3, 3) - 11.25) * np.array([1, -1, 1]) / 4 + 8
STACKED = U.reshape(15, 3)
BLOCK_ROW = np.hstack(U)
Q = np.array([[-2, 1.5, 0.5], [0.25, -1, 0.75], [3, 1, -4]])
RATES = np.array([1, -2.5, 3])
CLOCK = np.array([1, 0, 0.5])
MODEL = np.column_stack([Q, RATES, np.ones(3)])[None]
CLOCKED_MODEL = np.column_stack([Q, RATES, CLOCK])[None]


def run_jobs(directory, jobs, ranks=1, env=None, stdin=b"", prefix=()):
    """One array or Refusal a job. Pieces are short on several ranks, so files are read by slabs."""
    Path(directory, "jobs").write_text("".join(
        f"{j.role} {j.block_rows} {j.blocks} {j.layout}\t{j.source}\t{j.output}\n" for j in jobs))
    launcher = [os.environ["BTEXP_MPIRUN"], "-n", str(ranks)] if ranks > 1 else []
    pieces = {"BTEXP_PIECE_LIMIT": "7"} if ranks > 1 else {}
    done = subprocess.run(
        [*prefix, *launcher, Path(os.environ["BTEXP_BUILD_DIR"], "tests/io/io_jobs"), "jobs"],
        cwd=directory, env={**os.environ, **pieces, **(env or {})}, input=stdin,
        capture_output=True, timeout=200, check=False)
    assert (done.returncode, done.stderr.decode(errors="replace")) == (0, "")
    answers = [parse_answer(line) for line in done.stdout.decode(errors="replace").split("\n")[:-1]]
    assert len(answers) == len(jobs)
    return answers


def parse_answer(line):
    if line.startswith("refused"):
        _, status, message = line.split(" ", 2)
        return Refusal(int(status), message)
    *shape, bits = line.split()
    return np.frombuffer(bytes.fromhex(bits)).reshape([int(size) for size in shape])


def disagreement(job, answer, expected):
    """None if the answer is the expected array, or a refusal with the file and these words."""
    if isinstance(expected, str):
        name = job.output or job.source.split(":")[0]
        fits = (isinstance(answer, Refusal) and name in answer.message
                and all(words in answer.message for words in expected.split("|")))
    else:
        fits = not isinstance(answer, Refusal) and np.array_equal(answer, expected)
    return None if fits else f"{job.source} {job.output}: got {answer}, wanted {expected}"


def check_jobs(directory, cases, **options):
    """Each case is a Job and what it must give."""
    answers = run_jobs(directory, [job for job, _ in cases], **options)
    faults = [disagreement(job, answer, expected)
              for (job, expected), answer in zip(cases, answers)]
    assert not any(faults), "\n".join(filter(None, faults))


def run_octave(directory, script):
    Path(directory, "script.m").write_text(script)
    done = subprocess.run(["octave-cli", "--quiet", "--norc", "--no-history", "script.m"],
                          cwd=directory, capture_output=True, text=True, timeout=120, check=False)
    assert done.returncode == 0, done.stderr
