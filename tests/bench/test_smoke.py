"""The benchmark at tiny sizes: every row runs and its answers agree. No time is judged."""
import os
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

import large
import peers
import runner
from tables import Tables, at_least, at_most

HERE = Path(__file__).parent
pytestmark = pytest.mark.unsanitized


def script(name, *arguments):
    done = subprocess.run([sys.executable, HERE / name, *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return [[cell.strip() for cell in line.split("|")[1:-1]]
            for line in done.stdout.splitlines() if line.startswith("| ")]


def test_every_row_runs_and_agrees():
    rows = script("benchmark.py", "--build", os.environ["BTEXP_BUILD_DIR"], "--smoke")
    assert sum(row[5] in ("met", "missed") for row in rows) == 40
    assert [row[1] for row in rows if "allocations" in row[0]] == ["0"]
    assert [rows[-13][0], rows[-1][0]] == ["2", "64"]


def test_a_long_row_runs_only_when_named():
    words = ("benchmark.py", "--build", os.environ["BTEXP_BUILD_DIR"], "--smoke")
    assert "peak memory" in script(*words, "passage1001")[-1][0]
    assert len(script(*words, "passage1*")) == 2


def test_the_large_run_across_pieces_and_ranks():
    _, row = script("large.py", os.environ["BTEXP"], "--blocks", str(large.PIECE + 1001),
                    "--ranks", "2")
    assert 0 < float(row[3]) < 1e-12


def test_the_closed_form_is_the_exponential_of_a_generator_without_zeros():
    h = np.arange(24.0)
    u = large.generator_blocks(h, 24)
    assert np.count_nonzero(u <= 0) == 2
    assert np.allclose(peers.expm(u), large.exact_blocks(h, 24), rtol=1e-13, atol=0)


@pytest.mark.parametrize("change", [1e-6, np.nan])
def test_answers_that_differ_are_a_failure(tmp_path, change):
    for name, entry in (("a.h5", 1 + change), ("b.h5", 1.0)):
        with h5py.File(tmp_path / name, "w") as file:
            file["A"] = np.full((3, 2, 2), entry)
    with pytest.raises(runner.Failure, match="differ"):
        runner.difference(tmp_path / "a.h5", tmp_path / "b.h5", 1e-8)


def test_verdicts_follow_the_direction_of_the_target():
    tables = Tables()
    for target in (at_least(3), at_least(5), at_most(0.3), at_most(0.2)):
        tables.ratio("work", 1, "peer", 4, target)
    assert [row[5] for row in tables.rows["speed"]] == ["met", "missed", "met", "missed"]
