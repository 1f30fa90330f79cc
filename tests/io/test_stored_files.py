"""Results that a release wrote, which every later one must open. Never write them anew."""
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.linalg

STORED = Path(__file__).parents[1] / "data" / "format1"
D0, D1, BLOCKS = [[-3, 1], [0.5, -2]], [[2, 0], [0.25, 1.25]], 12


@pytest.mark.parametrize("name", ["A.h5", "A.mat", "A.npy", "A.csv"])
def test_a_format_1_result_opens_whole(btexp, tmp_path, name):
    whole = np.kron(np.eye(BLOCKS), D0) + np.kron(np.eye(BLOCKS, k=1), D1)
    exact = scipy.linalg.expm(whole)[:2].reshape(2, BLOCKS, 2).transpose(1, 0, 2)
    with h5py.File(tmp_path / "exact.h5", "w") as file:
        file["A"] = exact
    printed = btexp("compare", STORED / name, "exact.h5").stdout
    errors = dict(line.split() for line in printed.splitlines())
    assert float(errors["nw-rel"]) <= 1e-12
