"""Launchers that are not btexp's own, farms of separate runs, and MPI that fails."""
import os
import subprocess

import h5py
import numpy as np
import pytest
from scipy.stats import poisson

from series_files import CASES, names_in

SOLVE = ["exp", "U.txt", "--blocks", "40", "-q"]
SOLVE_IN_SHELL = '"$BTEXP" ' + " ".join(SOLVE)
MPIRUN = [os.environ["BTEXP_MPIRUN"], "-q", "-n"]


@pytest.fixture(autouse=True)
def model(tmp_path):
    (tmp_path / "U.txt").write_text("-1\n1\n")


def check_poisson(path, mean, ranks=1):
    with h5py.File(path) as file:
        assert np.abs(file["A"][:, 0, 0] - poisson.pmf(range(40), mean)).sum() < 1e-12
        assert file.attrs["ranks"] == ranks


def run(directory, *command, **settings):
    return subprocess.run(command, cwd=directory, env={**os.environ, **settings}, text=True,
                          capture_output=True, timeout=60, check=False)


@pytest.mark.parametrize("settings", [
    {"PMI_SIZE": "2"},
    {"PMI_SIZE": "2", "PMI_RANK": "1", "SLURM_JOB_ID": "7", "SLURM_STEP_ID": "0",
     "SLURM_NODELIST": "node", "SLURM_STEP_NUM_TASKS": "1"},
    {"MV2_COMM_WORLD_SIZE": "2", "MV2_COMM_WORLD_RANK": "0"}])
def test_the_launcher_of_another_mpi_is_refused(btexp, tmp_path, settings):
    message, = btexp(*SOLVE, "-o", "A.h5", env=settings, status=2).stderr.splitlines()
    assert "another MPI's launcher started 2 tasks" in message and "BTEXP_ALONE=1" in message
    assert names_in(tmp_path) == {"U.txt"}


@pytest.mark.parametrize("settings", [{"PMI_SIZE": "1", "PMI_RANK": "0"},
                                      {"PMI_SIZE": "2", "PMI_RANK": "1", "BTEXP_ALONE": "1"}])
def test_that_launcher_may_start_lone_runs(btexp, tmp_path, settings):
    btexp(*SOLVE, "-o", "A.h5", env=settings)
    check_poisson(tmp_path / "A.h5", mean=1)


def test_a_script_under_that_launcher_may_call_btexp_again_and_again(tmp_path):
    script = f'for t in 2 3; do {SOLVE_IN_SHELL} --time $t -o A.h5; done && "$BTEXP" --version'
    done = run(tmp_path, "bash", "-ec", script + "; true", PMI_SIZE="2", PMI_RANK="1")
    assert done.returncode == 0 and done.stdout.startswith("btexp "), done.stderr
    check_poisson(tmp_path / "A.h5", mean=3)
    assert names_in(tmp_path) == {"U.txt", "A.h5"}


def test_a_wrapper_does_not_hide_copies(tmp_path):
    wrapped = ["bash", "-c", '"$BTEXP" exp - --blocks 40 -q -o A.h5; exit']
    with subprocess.Popen(wrapped, cwd=tmp_path, stdin=subprocess.PIPE,
                          env={**os.environ, "PMI_SIZE": "2", "PMI_RANK": "0"}) as first:
        first.stdin.write(b"# more than a pipe holds\n" * 100000)
        second = run(tmp_path, *wrapped, PMI_SIZE="2", PMI_RANK="1")
        first.communicate(b"-1\n1\n", 60)
    assert second.returncode == 2 and "started 2 tasks" in second.stderr


def test_a_script_may_try_again_after_a_kill(tmp_path):
    script = f"""mkfifo never; "$BTEXP" exp never -o A.h5 & exec 3>never
                 kill -KILL $!; wait; {SOLVE_IN_SHELL} -o A.h5; exit"""
    done = run(tmp_path, "bash", "-c", script, PMI_SIZE="2", PMI_RANK="1", TMPDIR=str(tmp_path))
    assert done.returncode == 0, done.stderr
    check_poisson(tmp_path / "A.h5", mean=1)


def test_ranks_with_different_results_are_different_runs(tmp_path):
    script = f"t=$((OMPI_COMM_WORLD_RANK / 2 + 1)); {SOLVE_IN_SHELL} --time $t -o A$t.h5"
    done = run(tmp_path, *MPIRUN, "3", "bash", "-c", script)
    assert done.returncode == 0, done.stderr
    check_poisson(tmp_path / "A1.h5", mean=1, ranks=2)
    check_poisson(tmp_path / "A2.h5", mean=2)


@pytest.mark.parametrize("alone", ["0", "1"])
def test_ranks_in_different_directories_are_different_runs(tmp_path, alone):
    for rank in range(2):
        (tmp_path / str(rank)).mkdir()
        (tmp_path / str(rank) / "U.txt").write_text(f"-{rank + 2}\n{rank + 2}\n")
    done = run(tmp_path, *MPIRUN, "2", "bash", "-c",
               f"cd $OMPI_COMM_WORLD_RANK && {SOLVE_IN_SHELL} -o A.h5", BTEXP_ALONE=alone)
    assert done.returncode == 0, done.stderr
    for rank in range(2):
        check_poisson(tmp_path / str(rank) / "A.h5", mean=rank + 2)


def test_different_commands_for_one_result_are_refused(tmp_path):
    done = run(tmp_path, *MPIRUN, "2", "bash", "-c",
               f"{SOLVE_IN_SHELL} --time 1$OMPI_COMM_WORLD_RANK -o A.h5")
    assert done.returncode == 2 and done.stderr.count("commands that differ") == 1
    assert names_in(tmp_path) == {"U.txt"}


@pytest.mark.unsanitized
@pytest.mark.parametrize("call, ranks", [("MPI_Init", 1), ("MPI_Barrier", 1), ("MPI_Finalize", 1),
                                         ("MPI_Sendrecv", 2)])
def test_an_mpi_error_is_a_failure(btexp, tmp_path, call, ranks):
    shim = os.environ["BTEXP_BUILD_DIR"] + "/tests/cli/libmpi_shim.so"
    done = btexp("exp", CASES / "queue-horizon2-n4096.h5", "-o", "A.h5", ranks=ranks, status=None,
                 env={"LD_PRELOAD": shim, "FAILING_CALL": call})
    if call == "MPI_Sendrecv":  # The library leaves the ending to MPI.
        assert done.returncode > 0 and "A.h5" not in names_in(tmp_path)
    else:
        assert done.returncode == 1 and "btexp: error: MPI failed" in done.stderr
