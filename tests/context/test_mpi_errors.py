"""A failed MPI call ends the job, even if the host's communicator returns errors."""
import os
import subprocess
from pathlib import Path

import pytest


def run(*arguments):
    host = Path(os.environ["BTEXP_BUILD_DIR"]) / "tests" / "context" / "failing_mpi"
    return subprocess.run([os.environ["BTEXP_MPIRUN"], "-n", "3", host, *arguments],
                          capture_output=True, text=True, timeout=120)


def test_the_host_solves_if_nothing_fails():
    done = run("nobody", "MPI_", "emb")
    assert (done.returncode, done.stdout) == (0, "status 0\n" * 3)


@pytest.mark.parametrize("library, call, method", [
    ("libbtexp", "MPI_Allreduce", "emb"), ("libbtexp", "MPI_Sendrecv", "emb"),
    ("libfftw3_mpi", "MPI_Alltoall", "emb"), ("libscalapack", "MPI_Bcast", "dense")])
def test_a_failed_call_ends_the_job(library, call, method):
    done = run(library, call, method)
    assert done.stdout == "injected\n"
    assert done.returncode != 0
