"""Whatever ends a run, the result's name holds the older file or a whole new one."""
import os
import subprocess
from pathlib import Path
from signal import SIGKILL, SIGTERM

import h5py
import numpy as np
import pytest

from support.launcher import without_launcher_noise
from running import Running, command_line, wait_until

OLDER = b"an older result"


@pytest.fixture
def results(tmp_path):
    (tmp_path / "poisson.txt").write_text("-3\n3\n")
    (tmp_path / "results").mkdir()
    return tmp_path / "results"


def long_write(name):
    return ["exp", "poisson.txt", "--blocks", 2**22, "-o", f"results/{name}"]


def long_solve(btexp, size, name):
    """Large dense blocks give the most work for the least reading."""
    btexp("generate", "--blocks", 32, "--size", size, "-o", "U.h5")
    return ["exp", "U.h5", "-o", f"results/{name}"]


def contents(directory):
    return {path.name: path.read_bytes()[:100] for path in directory.iterdir()}


def partial_bytes(result):
    try:
        return sum(512 * path.stat().st_blocks
                   for path in result.parent.iterdir() if path != result)
    except FileNotFoundError:
        return 0


def paused_in_write(result, ranks, older):
    """A run that has written some of its file. One that got to the end first is tried again."""
    for _ in range(10):
        result.unlink(missing_ok=True)
        if older:
            result.write_bytes(older)
        run = Running(result.parents[1], long_write(result.name), ranks)
        wait_until(lambda: partial_bytes(result) > 2**16 or not run.living_ranks(), "the write")
        run.pause()
        if partial_bytes(result):
            return run
        run.resume()
        assert run.finish() == 0, run.log
    pytest.fail("no partial file was ever seen")


def strike(run, victim, number):
    os.kill(run.process.pid if victim == "launcher" else run.pids[victim], number)
    run.resume()
    assert run.finish() != 0


@pytest.mark.parametrize("ranks, victim, number", [
    (1, 0, SIGTERM), (1, 0, SIGKILL), (3, "launcher", SIGTERM), (3, 2, SIGKILL)])
def test_a_signal_in_the_solve_leaves_only_the_older_file(btexp, results, ranks, victim, number):
    (results / "A.h5").write_bytes(OLDER)
    with Running(results.parent, long_solve(btexp, 400, "A.h5"), ranks) as run:
        run.let_work(0.15)
        strike(run, victim, number)
    assert "writing" not in run.log
    assert contents(results) == {"A.h5": OLDER}


@pytest.mark.parametrize("name, ranks, victim, number, older", [
    ("A.h5", 1, 0, SIGTERM, OLDER), ("A.h5", 1, 0, SIGKILL, None), ("A.h5", 3, 1, SIGTERM, None),
    ("A.h5", 3, 0, SIGKILL, OLDER), ("A.h5", 3, 2, SIGKILL, OLDER),
    ("A.csv", 2, 1, SIGKILL, OLDER), ("A.npy", 1, 0, SIGTERM, OLDER)])
def test_a_signal_in_the_write_leaves_the_name_as_it_was(results, name, ranks, victim, number,
                                                         older):
    with paused_in_write(results / name, ranks, older) as run:
        strike(run, victim, number)
    left = contents(results)
    assert left.pop(name, None) == older
    assert not any(other.endswith(Path(name).suffix) for other in left)
    assert number == SIGKILL or not left


def test_what_a_killed_run_left_does_not_stop_the_next(btexp, results):
    with paused_in_write(results / "A.h5", 1, OLDER) as run:
        strike(run, 0, SIGKILL)
    btexp("exp", "poisson.txt", "-o", "results/A.h5")
    with h5py.File(results / "A.h5") as file:
        assert np.abs(file["A"][:, 0, 0] / np.exp(-3) - [1, 3]).max() <= 1e-11


def check_one_complaint(status, log, name, cause):
    complaints = [line for line in without_launcher_noise(log).splitlines()
                  if not line.startswith("btexp: after")]
    assert status == 1 and len(complaints) == 1, log
    assert name in complaints[0] and cause in complaints[0].lower()


@pytest.mark.parametrize("name, ranks", [("A.h5", 1), ("A.h5", 3), ("A.npy", 3), ("A.mat", 1)])
def test_a_limit_on_file_size_is_reported(results, name, ranks):
    (results / name).write_bytes(OLDER)
    # Open MPI's shared-memory files must still fit.
    done = subprocess.run(command_line(long_write(name), ranks, ["prlimit", "--fsize=24000000"]),
                          cwd=results.parent, capture_output=True, text=True, timeout=120)
    check_one_complaint(done.returncode, done.stderr, name, "large")
    assert contents(results) == {name: OLDER}


@pytest.fixture
def small_disk(results):
    """Mounts 8 MB on `results` in a namespace of its own. Gives a command that enters the
    namespace, and the path by which the test sees the disk."""
    script = 'mount -t tmpfs -o size=8m tmpfs "$1" && echo mounted && read -r _'
    with subprocess.Popen(["unshare", "--mount", "sh", "-c", script, "sh", results],
                          cwd=results.parent, stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE) as keeper:
        if not keeper.stdout.readline():
            pytest.skip("needs the right to mount")
        yield (["nsenter", f"--target={keeper.pid}", "--mount", "--root", "--wd"],
               Path(f"/proc/{keeper.pid}/root{results}"))


@pytest.mark.parametrize("name, ranks, free", [
    ("A.h5", 1, 0), ("A.h5", 1, 2**20), ("A.h5", 3, 2**20), ("A.csv", 3, 2**20)])
def test_a_disk_that_fills_during_the_solve_is_reported(btexp, results, small_disk, name, ranks,
                                                        free):
    enter, disk = small_disk
    (disk / name).write_bytes(OLDER)
    with Running(results.parent, long_solve(btexp, 160, name), ranks, enter) as run:
        run.pause()
        room = os.statvfs(disk)
        (disk / "filler").write_bytes(bytes(room.f_bavail * room.f_frsize - free))
        run.resume()
        check_one_complaint(run.finish(), run.log, name, "space")
    (disk / "filler").unlink()
    assert contents(disk) == {name: OLDER}
