"""The paper's accuracy on the command line, and the script that repeats its experiments."""
import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[3]
PAPER = [(["epc", "--epsilon", "0.01i"], 2.4e-12), (["emb", "--embed", "4096"], 1.0e-13),
         (["taylor", "--tol", "1e-16"], 1.6e-13)]


def extended_exp(u):
    """exp(U(z)) mod z^n by plain sums of nonnegative terms, in extended precision."""
    n, m, _ = u.shape

    def product(a, b):
        return np.array([[sum(np.convolve(a[i, k], b[k, j])[:n] for k in range(m))
                          for j in range(m)] for i in range(m)])

    v = np.moveaxis(u, 0, 2).astype(np.longdouble) / 64
    alpha = -v[:, :, 0].diagonal().min()
    v[:, :, 0] += alpha * np.eye(m)
    term = np.zeros_like(v)
    term[:, :, 0] = np.eye(m)
    total = term.copy()
    for degree in range(1, 24):
        term = product(term, v) / degree
        total += term
    total *= np.exp(-alpha)
    for _ in range(6):
        total = product(total, total)
    return np.moveaxis(total, 2, 0)


def norm(series):
    return np.abs(series).sum(axis=(0, 2)).max()


def test_errors_are_within_the_papers(btexp, tmp_path):
    btexp("erlangize", ROOT / "tests/data/cases/queue.txt", "--horizon", 10, "--stages", 1024,
          "-o", "U.h5")
    with h5py.File(tmp_path / "U.h5") as file:
        exact = extended_exp(file["U"][:])
    for options, published in PAPER:
        for ranks in (1, 3):
            summary = json.loads(btexp("exp", "U.h5", "--method", *options, "-o", "A.h5", "--json",
                                       ranks=ranks).stdout)
            with h5py.File(tmp_path / "A.h5") as file:
                error = norm(file["A"][:] - exact) / norm(exact)
            assert error <= min(2 * published, summary["error_estimate"]), options


@pytest.mark.unsanitized
def test_the_script_writes_tables_and_figures(tmp_path):
    done = subprocess.run([sys.executable, ROOT / "jobs/experiments.py", "--quick", "--horizon",
                           "10", "-o", tmp_path, "--btexp", os.environ["BTEXP"]],
                          capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert "| 10 | `dense` |" in done.stdout
    for name in ("tables", "epsilon", "points", "embedding", "times"):
        with (tmp_path / f"{name}.csv").open() as stream:
            rows = list(csv.DictReader(stream))
        assert "auto" in {row["method"] for row in rows}
        assert all(0 < float(row["nw_rel"]) <= float(row["error_estimate"]) for row in rows)
        assert (tmp_path / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    assert len(list(tmp_path.iterdir())) == 10
