"""`--method direct` on the stored cases, and what it says."""
import os
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest

CASES = Path(__file__).parents[2] / "data" / "cases"
SIGNED = {"signed", "rotation"}
NONNEGATIVE = sorted({path.stem for path in CASES.glob("*.h5")} - SIGNED)


@pytest.mark.parametrize(
    "name, ranks", [(name, 1) for name in NONNEGATIVE] + [("queue-horizon2-n4096", 3)])
def test_every_entry_is_right(btexp, tmp_path, name, ranks):
    btexp("exp", CASES / f"{name}.h5", "--method", "direct", "-o", "a.h5", ranks=ranks)
    with h5py.File(CASES / f"{name}.h5") as case, h5py.File(tmp_path / "a.h5") as result:
        exact = case["A"][()]
        error = np.abs(result["A"][()] - exact)
        normwise = error.sum(axis=(0, 2)).max() / exact.sum(axis=(0, 2)).max()
        entrywise = (error / np.maximum(exact, 1e-290)).max()
        assert entrywise <= result.attrs["entry_error_estimate"] <= 1e-11
        assert normwise <= result.attrs["error_estimate"]
        assert result.attrs["tolerance_met"] == 1


def test_signed_input_is_refused_with_the_reason(btexp):
    message = btexp("exp", CASES / "rotation.h5", "--method", "direct", status=2).stderr
    assert "block 0, entry (1, 0)" in message and "negative" in message


def test_a_very_slow_run_says_so_first(btexp, tmp_path):
    btexp("generate", "--blocks", 400000, "--size", 2, "-o", "u.h5")
    command = [os.environ["BTEXP"], "exp", "u.h5", "--method", "direct", "-o", "a.h5"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert "very slow" in process.stderr.readline()
        finally:
            process.kill()
