"""Routes that are chosen by cost, forced both ways with BTEXP_ROUTES."""
import h5py
import mpmath
import numpy as np
import pytest

EXCHANGE = np.array([[-1.0, 1.0], [1.0, -1.0]])


@pytest.fixture
def solve(btexp, tmp_path):
    def run(u, routes, ranks=1):
        with h5py.File(tmp_path / "u.h5", "w") as file:
            file["U"] = u
        btexp("exp", "u.h5", "-o", "a.h5", ranks=ranks, env={"BTEXP_ROUTES": routes})
        with h5py.File(tmp_path / "a.h5") as file:
            return file["A"][()], dict(file.attrs)

    return run


def norm(series):
    return np.abs(series).sum(axis=(0, 2)).max()


def poisson_arrivals(rate, blocks):
    """U = EXCHANGE + rate (z - 1) I and its exponential, whose two factors commute."""
    u = np.zeros((blocks, 2, 2))
    u[0], u[1] = EXCHANGE - rate * np.eye(2), rate * np.eye(2)
    with mpmath.workdps(40):
        counts = [float(mpmath.exp(-rate) * mpmath.mpf(rate) ** h / mpmath.factorial(h))
                  for h in range(blocks)]
    return u, np.multiply.outer(counts, np.eye(2) - np.expm1(-2) / 2 * EXCHANGE)


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("rate, blocks, routes, pruned", [
    (440, 500, "", False), (440, 500, "pruning", True),
    (1800, 2000, "", True), (1800, 2000, "no-pruning", False),
])
def test_pruning_both_ways(solve, rate, blocks, routes, pruned, ranks):
    u, exact = poisson_arrivals(rate, blocks)
    a, report = solve(u, routes, ranks)
    assert (report["band_step"] > 1) == pruned
    assert norm(a - exact) / norm(exact) <= report["error_estimate"] <= 1e-12


def test_pruning_is_not_forced_on_a_wide_band(solve):
    u, exact = poisson_arrivals(100, 200)
    a, report = solve(u, "pruning")
    assert report["band_step"] == 1
    assert norm(a - exact) / norm(exact) <= report["error_estimate"] <= 1e-12
