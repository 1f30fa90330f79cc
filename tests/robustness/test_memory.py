"""Peak memory, its prediction, and refusals. Peaks are the kernel's figures, not the program's."""
import json
import re
import subprocess
import sys

import h5py
import numpy as np
import pytest
from running import command_line

pytestmark = pytest.mark.unsanitized

# Runs one rank, and adds its peak to the file `peaks`.
MEASURED = [sys.executable, "-S", "-c", """
import os, sys
_, status, usage = os.wait4(os.spawnvp(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)
with open("peaks", "a") as peaks:
    print(1024 * usage.ru_maxrss, file=peaks)
sys.exit(status != 0)
"""]


def measure(directory, arguments, ranks, wrapper=()):
    """The finished process, and the peak of its largest rank."""
    (directory / "peaks").unlink(missing_ok=True)
    done = subprocess.run(command_line(arguments, ranks, [*MEASURED, *wrapper]), cwd=directory,
                          capture_output=True, text=True, timeout=240)
    return done, max(map(int, (directory / "peaks").read_text().split()))


@pytest.fixture(scope="module")
def large_input(tmp_path_factory):
    """128 MiB of a heavy-tailed generator, so that the fixed 100 MB cannot hide a copy."""
    blocks = 2**22
    u = np.array([[1, 2], [3, 0.5]]) * np.arange(1, blocks + 1)[:, None, None] ** -1.5
    u[0] -= np.diag(u.sum(axis=(0, 2)))
    path = tmp_path_factory.mktemp("large") / "U.h5"
    with h5py.File(path, "w") as file:
        file["U"] = u
    yield path, u.nbytes
    path.unlink()


@pytest.mark.parametrize("ranks", [1, 4])
def test_one_group_stays_within_seven_shares_as_planned(btexp, tmp_path, large_input, ranks):
    path, size = large_input
    done, peak = measure(tmp_path, ["exp", path, "--groups", 1, "-o", "A.h5", "--json"], ranks)
    assert done.returncode == 0, done.stderr
    (tmp_path / "A.h5").unlink()
    plan = json.loads(btexp("plan", path, "--ranks", ranks, "--groups", 1, "--json").stdout)
    assert size / ranks < peak <= 7 * size / ranks + 100e6
    assert plan["memory_per_rank_bytes"] == pytest.approx(peak, rel=0.2)
    assert json.loads(done.stdout)["peak_memory_bytes"] == pytest.approx(peak, rel=0.05)


@pytest.mark.parametrize("ranks, wrapper, limit", [
    (1, ["prlimit", "--as=2000000000"], "ulimit -v"),
    (3, ["prlimit", "--data=800000000"], "ulimit -d"),
    (3, ["env", "SLURM_MEM_PER_NODE=2000"], "--mem ")])
def test_a_solve_past_a_cap_is_refused_before_it_allocates(tmp_path, ranks, wrapper, limit):
    (tmp_path / "map.txt").write_text("-3 1\n1 -2\n2 0\n0 1\n")
    # The input, 1 GiB, would fit; with the result and the work space it does not.
    arguments = ["exp", "map.txt", "--blocks", 2**25, "--time", 1e6, "-o", "A.h5"]
    done, peak = measure(tmp_path, arguments, ranks, wrapper)
    [message] = done.stderr.splitlines()
    assert done.returncode == 1 and limit in message
    assert int(re.search(r"about (\d+) ranks", message)[1]) > ranks
    assert peak < 100e6
    assert not list(tmp_path.glob("*A.h5*"))


def test_the_advised_rank_count_fits(btexp, tmp_path, large_input):
    arguments = ["exp", large_input[0], "-o", "A.h5"]
    cap = {"SLURM_MEM_PER_CPU": "200"}
    refusal = btexp(*arguments, env=cap, status=1).stderr
    advised = int(re.search(r"about (\d+) ranks", refusal)[1])
    summary = json.loads(btexp(*arguments, "--json", env=cap, ranks=advised).stdout)
    (tmp_path / "A.h5").unlink()
    assert 100 * 2**20 < summary["peak_memory_bytes"] <= 200 * 2**20


def test_the_plan_of_a_file_too_long_to_read_allows_for_its_tail(btexp, tmp_path, large_input):
    path, _ = large_input
    with h5py.File(path) as short, h5py.File(tmp_path / "long.h5", "w") as long:
        # Only the part that plan reads is stored.
        stored = long.create_dataset("U", (2**26, 2, 2), "f8", chunks=(2**16, 2, 2))
        stored[:2**20] = short["U"][:2**20]
    checked, longer = (json.loads(btexp("plan", name, "--ranks", ranks, "--groups", 1,
                                        "--json").stdout)["memory_per_rank_bytes"]
                       for name, ranks in ((path, 4), ("long.h5", 64)))
    assert longer == pytest.approx(checked, rel=0.2)


@pytest.mark.parametrize("method", ["auto", "epc"])
def test_a_plan_for_billions_of_blocks_takes_little_memory(tmp_path, method):
    blocks, ranks = 4_000_000_000, 4096
    (tmp_path / "map.txt").write_text("-3 1\n1 -2\n2 0\n0 1\n")
    done, peak = measure(tmp_path, ["plan", "map.txt", "--blocks", blocks, "--ranks", ranks,
                                    "--groups", 1, "--method", method, "--json"], 1)
    assert done.returncode == 0, done.stderr
    plan = json.loads(done.stdout)
    size = blocks * 4 * 8
    assert (plan["blocks"], plan["ranks"]) == (blocks, ranks)
    assert plan["output_bytes"] == pytest.approx(size, rel=1e-3)
    assert 2 * size / ranks < plan["memory_per_rank_bytes"] <= 7 * size / ranks + 100e6
    # The default method finds that all but a few blocks are negligible.
    assert (plan["bytes_exchanged"] > size) == (method == "epc")
    assert peak < 100e6
