"""btexp erlangize against the block recurrence, a stored case and published matrices."""
from pathlib import Path

import h5py
import mpmath
import numpy as np
import pytest
from fluid_references import block_recurrence, mirrored, random_model
from support.model_runs import solve

CASES = Path(__file__).parents[2] / "data" / "cases"


def norm(series):
    return np.abs(series).sum(axis=(0, 2)).max(initial=0)


@pytest.mark.parametrize("rates, clock, horizon, stages, ranks", [
    ([1, 2, -1.5, -3], None, 2, 257, 3),
    ([1, -1, 0, 2, 0, -0.5, -2], None, 10, 64, 1),
    ([1, 0, -1, 0, -2], [1, 0, 0, 2, 0.5], 5, 100, 1),
    ([3, 1, -1, -2], [0, 1, 0, 1], 1, 50, 1),
    ([0.01, -100, 5], None, 1e-3, 40, 1),
    ([1, -1, -1], None, 1e4, 2, 3),
    ([2, -1], None, 3, 1, 1),
    ([-1, 0, -2], None, 3, 30, 1),
    ([1, 2], None, 3, 30, 1),
])
def test_block_recurrence(btexp, tmp_path, rates, clock, horizon, stages, ranks):
    table = random_model(stages, rates, clock)
    result = solve(btexp, tmp_path, "erlangize", table, "--horizon", horizon, "--stages", stages,
                   ranks=ranks)
    expected = (*block_recurrence(table, horizon, stages),
                *block_recurrence(mirrored(table), horizon, stages))
    assert result["error_estimate"] <= 1e-11
    for name, exact in zip(["U", "Psi", "U_hat", "Psi_hat"], expected):
        assert result[name].shape == exact.shape
        scale = norm(exact) if name.startswith("U") else 1
        assert norm(result[name] - exact) <= result["error_estimate"] * scale, name


@pytest.mark.parametrize("speed, horizon, met", [
    (2, 1, 1), (2, 1e6, 1), (2, 1e12, 1), (2, 1e200, 1), (1, 100, 1), (1, 1e14, 0),
    (1 + 2.0**-20, 1e14, 0),
])
def test_long_horizons(btexp, tmp_path, speed, horizon, met):
    """With two phases H is the root of a quadratic. Near zero drift, rounding a speed moves it."""
    stages = 8
    result = solve(btexp, tmp_path, "erlangize", [[-1, 1, 1], [1, -1, -speed]],
                   "--horizon", horizon, "--stages", stages)
    with mpmath.workdps(300):
        def descent(z):
            leaving = 1 + stages / mpmath.mpf(horizon) * (1 - z)
            both = leaving * (1 + speed)
            psi = (both - mpmath.sqrt(both**2 - 4 * speed)) / 2
            return (psi - leaving) / speed

        exact = np.array(mpmath.taylor(descent, 0, stages - 1), dtype=float)
    assert abs(result["U"].ravel() - exact).sum() <= result["error_estimate"] * abs(exact).sum()
    assert result["tolerance_met"] == met


@pytest.mark.parametrize("kernel", ["portable", "best"])
def test_stored_queue(btexp, tmp_path, kernel):
    result = solve(btexp, tmp_path, "erlangize", np.loadtxt(CASES / "queue.txt"), "--horizon", 2,
                   "--stages", 4096, env={"BTEXP_KERNEL": kernel})
    with h5py.File(CASES / "queue-horizon2-n4096.h5") as case:
        assert norm(result["U"] - case["U"][...]) <= 2e-12
    assert result["U"][1:].min() >= 0 and result["Psi"].min() >= 0


def test_published_first_returns(btexp, tmp_path):
    """From BuTools' documentation of FluidFundamentalMatrices."""
    table = [[-5, 1, 2, 1, 1, 1], [2, -3, 1, 0, 0, 1], [3, 0, -8, 4, 1, -1], [2, 5, 2, -12, 3, -1],
             [0, 0, 2, 0, -2, -1]]
    psi = [[0.33722394414970486, 0.16516588217551262, 0.4976101736747833],
           [0.3317962853815385, 0.12995245394948857, 0.5382512606689742]]
    result = solve(btexp, tmp_path, "erlangize", table, "--horizon", "inf", ranks=3)
    assert np.abs(result["Psi"] - [psi]).max() <= 1e-14


def test_zero_drift(btexp, tmp_path):
    jumps = np.array([[0, 1, 2, 3], [1, 0, 5, 0.5], [2, 5, 0, 0.25], [3, 0.5, 0.25, 0]])
    generator, rates = jumps - np.diag(jumps.sum(axis=1)), np.array([1, 3, -1.5, -2.5])
    result = solve(btexp, tmp_path, "erlangize", np.column_stack([generator, rates]),
                   "--horizon", "inf")
    for name in ("Psi", "Psi_hat"):
        assert np.abs(result[name].sum(axis=2) - 1).max() <= 1e-14
    g, psi = generator / abs(rates)[:, None], result["Psi"][0]
    residual = g[:2, 2:] + g[:2, :2] @ psi + psi @ g[2:, 2:] + psi @ g[2:, :2] @ psi
    assert np.abs(residual).max() <= 1e-14


def test_closed_classes_of_every_drift(btexp, tmp_path):
    """With rates 1 and -1, Psi = min(1, a / b) for the leaving rates a and b."""
    table = np.zeros((7, 8))
    for first, (a, b) in zip((0, 2, 4), [(1, 1), (1, 4), (5, 1)]):
        table[first:first + 2, first:first + 2] = [[-a, a], [b, -b]]
        table[first:first + 2, 7] = 1, -1
    result = solve(btexp, tmp_path, "erlangize", table, "--horizon", "inf")
    assert np.abs(result["Psi"] - np.diag([1, 0.25, 1])).max() <= 1e-14
    assert np.abs(result["Psi_hat"] - np.diag([1, 1, 0.2])).max() <= 1e-14


@pytest.mark.parametrize("seed", range(4))
def test_stiff_rates_keep_every_entry(btexp, tmp_path, seed):
    """Against the eigenvectors in 80 digits, also for passages from far away."""
    random = np.random.default_rng(seed)
    jumps = 10 ** random.uniform(-6, 6, (4, 4)) * (1 - np.eye(4))
    rates = np.array([1, 1, -1, -1]) * 10 ** random.uniform(-6, 2, 4)
    table = np.column_stack([jumps - np.diag(jumps.sum(axis=1)), rates])
    levels = [1e-6, 1e-3, 1, 1e3]
    with mpmath.workdps(80):
        generator = mpmath.matrix(jumps.tolist())
        generator -= mpmath.diag(generator * mpmath.ones(4, 1))
        values, vectors = mpmath.eig(mpmath.diag([-1 / mpmath.mpf(c) for c in rates]) * generator)
        low = sorted(range(4), key=lambda k: values[k].real)[:2]
        basis = mpmath.matrix([[vectors[i, k] for k in low] for i in range(4)])
        passages = [basis * mpmath.diag([mpmath.exp(level * values[k]) for k in low])
                    * basis[2:, :]**-1 for level in [0, *levels]]
        exact = np.array([passage.tolist() for passage in passages], dtype=complex).real
    psi = solve(btexp, tmp_path, "erlangize", table, "--horizon", "inf")["Psi"][0]
    assert np.abs(psi / exact[0, :2] - 1).max() <= 1e-13
    ever = solve(btexp, tmp_path, "fluid", table, "--horizon", "inf", "--level", "1e-6,1e-3,1,1e3")
    assert np.all(abs(ever["at_horizon"] - exact[1:].sum(axis=2))
                  <= ever["at_horizon_error"] + 1e-300)
    assert ever["tolerance_met"] == 1
