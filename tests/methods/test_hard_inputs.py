"""Published hard matrices, and inputs of the kinds that broke other libraries."""
import json
from pathlib import Path

import h5py
import mpmath
import numpy as np
import pytest

DATA = Path(__file__).parents[1] / "data"
CASES = json.loads((DATA / "hard-matrices.json").read_text())["cases"]
HARD = {case["name"]: case for case in CASES}
EXCHANGE = np.array([[[-1.0, 1.0], [1.0, -1.0]]])


@pytest.fixture
def run_exp(btexp, tmp_path):
    def run(u, *options, **how):
        with h5py.File(tmp_path / "u.h5", "w") as file:
            file["U"] = u
        return btexp("exp", "u.h5", "-o", "a.h5", *options, **how)

    return run


@pytest.fixture
def solve(run_exp, tmp_path):
    def run(u, *options, **how):
        run_exp(u, *options, **how)
        with h5py.File(tmp_path / "a.h5") as file:
            return file["A"][()], float(file.attrs["error_estimate"])

    return run


def norm(series):
    return np.abs(series).sum(axis=(0, 2)).max()


def dense_exponential(u):
    """The first block row of the exponential of the whole Toeplitz matrix, in 70 digits."""
    n, m, _ = u.shape
    whole = sum(np.kron(np.eye(n, k=h), u[h]) for h in range(n))
    with mpmath.workdps(70):
        rows = mpmath.expm(mpmath.matrix(whole.tolist())).tolist()[:m]
    return np.array(rows, dtype=float).reshape(m, n, m).transpose(1, 0, 2)


def poisson(rate, blocks):
    u = np.zeros((blocks, 1, 1))
    u[:2, 0, 0] = -rate, rate
    return u


def check_hard(solve, u, exact):
    a, estimate = solve(u)
    error = norm(a - exact) / norm(exact)
    triangular = not np.tril(u[0], -1).any()
    assert error <= estimate
    assert error <= (1e-12 if triangular else max(1e-12, 4e-16 * norm(u)))


@pytest.mark.parametrize("name", HARD)
def test_hard_matrix_alone(solve, name):
    case = HARD[name]
    check_hard(solve, np.array([case["matrix"]], float), np.array([case["exponential"]]))


@pytest.mark.parametrize("full", [False, True], ids=["diagonal", "full"])
@pytest.mark.parametrize("name", HARD)
def test_hard_matrix_with_a_small_second_block(solve, name, full):
    first = np.array(HARD[name]["matrix"], float)
    second = 1e-3 * np.random.default_rng(5).random(first.shape)
    u = np.array([first, second if full else np.diag(np.diag(second)), 0 * first])
    check_hard(solve, u, dense_exponential(u))


def long_series(first, exponential):
    """A multiple of the identity commutes: exp(U_0 + c z) = exp(U_0) exp(c z)."""
    u = np.zeros((64, len(first), len(first)))
    u[:2] = first, 1e-3 * np.eye(len(first))
    return u, np.multiply.outer(np.cumprod([1, *(1e-3 / np.arange(1, len(u)))]), exponential)


@pytest.mark.parametrize("name", HARD)
def test_hard_matrix_in_a_long_series(solve, name):
    check_hard(solve, *long_series(HARD[name]["matrix"], HARD[name]["exponential"]))


@pytest.mark.parametrize("first", [
    [[-1, 1e17], [0, -1e17]], [[1, -1e17], [0, -1]], [[2, 1e8, -5], [0, -1e30, 1e30], [0, 0, -1]]])
def test_triangular_of_any_norm_in_a_long_series(solve, first):
    check_hard(solve, *long_series(first, dense_exponential(np.array([first], float))[0]))


def test_fast_exchange(solve):
    np.testing.assert_allclose(solve(800 * EXCHANGE)[0], 0.5, rtol=1e-12)


def test_exchange_beyond_rounding_is_right_or_refused(run_exp, tmp_path):
    done = run_exp(1e40 * EXCHANGE, status=None, timeout=20)
    if done.returncode == 0:
        with h5py.File(tmp_path / "a.h5") as file:
            np.testing.assert_allclose(file["A"][()], 0.5, rtol=1e-9)
    else:
        assert "rounding" in done.stderr and "swamp" in done.stderr


def test_slow_exchange_keeps_its_tiny_entries(solve):
    np.testing.assert_allclose(solve(1e-17 * EXCHANGE)[0], [[[1, 1e-17], [1e-17, 1]]], rtol=1e-12)


@pytest.mark.parametrize("blocks", [1, 5])
def test_zeros_give_the_identity(solve, blocks):
    identity = np.zeros((blocks, 3, 3))
    identity[0] = np.eye(3)
    np.testing.assert_allclose(solve(0 * identity)[0], identity, rtol=0, atol=1e-15)


def test_nilpotent(solve):
    np.testing.assert_array_equal(solve([[[0.0, 1], [0, 0]]])[0], [[[1, 1], [0, 1]]])


def test_integers_are_as_their_float_copy(solve):
    u = np.array([[[-3, 1], [2, -5]], [[2, 0], [1, 2]]], dtype=np.int32)
    np.testing.assert_array_equal(solve(u)[0], solve(u.astype(float))[0])


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("block, value, word", [(2, np.inf, "Inf"), (6, np.nan, "NaN")])
def test_what_is_not_finite_is_named(run_exp, ranks, block, value, word):
    u = np.zeros((7, 2, 2))
    u[block, 1, 0] = value
    message = run_exp(u, ranks=ranks, status=2).stderr
    assert message.count(f"block {block}, entry (1, 0) is {word}") == 1


def test_poisson_has_no_negative_entry(solve):
    assert solve(poisson(100, 400))[0].min() >= 0


def test_tails_give_the_first_poisson_probability(solve):
    a, _ = solve(poisson(100, 400), "--tails")
    assert a[0, 0, 0] == pytest.approx(3.720076e-44, rel=1e-6, abs=0)


def test_mass_beyond_the_window_does_not_wrap_round(solve):
    a, _ = solve(poisson(100, 16))
    assert 0 < np.abs(a).max() < 1e-25


def test_poisson_mode(solve):
    assert solve(poisson(1000, 2000))[0][1000, 0, 0] == pytest.approx(0.0126146113487, abs=1e-13)


def test_overflow_is_an_error(run_exp):
    done = run_exp([[[800.0]]], status=None)
    assert done.returncode != 0 and "overflows" in done.stderr
