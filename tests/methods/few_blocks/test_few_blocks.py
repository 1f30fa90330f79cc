"""Scaling and squaring on few large blocks: its figure, on inputs built to deceive it."""
import json
from pathlib import Path

import h5py
import numpy as np
import pytest

CASES = json.loads((Path(__file__).parents[2] / "data" / "hard-matrices.json").read_text())["cases"]


@pytest.fixture
def solve(btexp, tmp_path):
    def run(u, *options, routes="", ranks=1):
        with h5py.File(tmp_path / "u.h5", "w") as file:
            file["U"] = u
        done = btexp("exp", "u.h5", "-o", "a.h5", "--json", *options, ranks=ranks,
                     env={"BTEXP_ROUTES": routes})
        with h5py.File(tmp_path / "a.h5") as file:
            return file["A"][()], json.loads(done.stdout)

    return run


def norm(series):
    return np.abs(series).sum(axis=(0, 2)).max()


def times(a, b):
    return np.array([sum(a[g] @ b[h - g] for g in range(h + 1)) for h in range(len(a))])


def exponential(u):
    """In long doubles, which round 2048 times less. Small powers are kept as exp - I."""
    squarings = int(np.log2(1 + norm(u))) + 4
    x = u.astype(np.longdouble) / 2**squarings
    identity = np.zeros_like(x)
    identity[0] = np.eye(u.shape[1])
    a = x / 12
    for k in range(11, 0, -1):
        a = (x + times(x, a)) / k
    while squarings and norm(a) < 0.5:
        a, squarings = 2 * a + times(a, a), squarings - 1
    a += identity
    for _ in range(squarings):
        a = times(a, a)
    return a


def generator(rates):
    rates[0] -= np.diag(rates.sum(axis=(0, 2)))
    return rates


def rotated(u, rng):
    q = np.linalg.qr(rng.normal(size=u.shape[1:]))[0]
    return q @ u @ q.T


def first(block, n):
    """With a small multiple of the identity in the later blocks."""
    return np.array([block] + [np.eye(len(block)) / 8] * (n - 1))


def hub(n, m, rate):
    rates = np.zeros((n, m, m))
    rates[:, 0, 1:], rates[:, 1:, 0] = rate / m, rate
    return generator(rates)


def badly_scaled(u, rng):
    scales = 10 ** rng.uniform(-1.5, 1.5, u.shape[1])
    return scales[:, None] * u / scales


def nilpotent(n, m, rng):
    left, right = rng.normal(size=(2, m))
    return first(np.outer(left, right - left * (left @ right) / (left @ left)), n)


def repeated(block, m):
    """Equal entries, whose roundings would agree."""
    copies = m // len(block)
    return np.kron(block, np.ones((copies, copies)) / copies)


ORDINARY = {
    "gaussian": lambda n, m, rng: rng.normal(size=(n, m, m)),
    "scaled gaussian": lambda n, m, rng: rng.normal(size=(n, m, m)) / m**0.5,
    "generator": lambda n, m, rng: generator(rng.random((n, m, m)) / n),
    "equal rates": lambda n, m, rng: generator(np.full((n, m, m), rng.random() / n)),
    "birth and death": lambda n, m, rng: generator(
        first(30 * rng.random() * np.eye(m, k=1) + 10 * np.eye(m, k=-1), n)),
    "decaying": lambda n, m, rng: rng.normal(size=(n, m, m)) / m + first(-600 * np.eye(m), n),
}
DECEPTIVE = {
    "hub": lambda n, m, rng: hub(n, m, 100 * rng.random()),
    "stiff": lambda n, m, rng: generator(10 ** rng.uniform(-12, 4, (n, m, m))),
    "triangular": lambda n, m, rng: np.triu(10 * rng.normal(size=(n, m, m))),
    "hump": lambda n, m, rng: first(20 * np.eye(m, k=1) - np.diag(10 + 5 * rng.random(m)), n),
    "rotated hump": lambda n, m, rng: rotated(first(9 * np.eye(m, k=1) - 9 * np.eye(m), n), rng),
    "rotated pairs": lambda n, m, rng: rotated(
        first(np.kron(np.eye(m // 2), [[-1, 100], [0, -2]]), n), rng),
    "nilpotent": nilpotent,
    "badly scaled": lambda n, m, rng: badly_scaled(rng.normal(size=(n, m, m)), rng),
    "rotation": lambda n, m, rng: first(rotated(
        np.kron(np.diag(300 * rng.random(m // 2)), [[0, 1], [-1, 0]])[None], rng)[0], n),
    "dissipative": lambda n, m, rng: rotated(first(-np.diag(30 + 300 * rng.random(m)), n), rng),
    "repeated": lambda n, m, rng: first(
        repeated(rng.uniform(0.5, 1) * np.array([[-49, 24], [-64, 31]]), m), n),
    "cancelling blocks": lambda n, m, rng: np.multiply.outer(
        [1, 8, -32, 85][:n], np.eye(m) + rng.normal(size=(m, m)) / m),
}


def check(solve, u, *options, **how):
    a, report = solve(u, *options, **how)
    exact = exponential(u)
    assert norm(a - exact) / norm(exact) <= report["error_estimate"]
    return report


@pytest.mark.parametrize("n, m", [(1, 80), (4, 32)])
@pytest.mark.parametrize("name", ORDINARY)
def test_ordinary_blocks_meet_the_tolerance(solve, name, n, m):
    report = check(solve, ORDINARY[name](n, m, np.random.default_rng(1)))
    assert (report["route"], report["passes"], report["tolerance_met"]) == ("few-blocks", 1, 1)


@pytest.mark.parametrize("n, m", [(1, 64), (3, 32)])
@pytest.mark.parametrize("name", DECEPTIVE)
def test_the_figure_is_not_deceived(solve, name, n, m):
    report = check(solve, DECEPTIVE[name](n, m, np.random.default_rng(2)), "--tol", 1e-4)
    assert report["route"] == "few-blocks"


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_hard_matrices_in_large_blocks(solve, case):
    copies = np.eye(-(-32 // len(case["matrix"])))
    a, report = solve(np.kron(case["matrix"], copies)[None], "--tol", 1e-4)
    exact = np.kron(case["exponential"], copies)[None]
    assert norm(a - exact) / norm(exact) <= report["error_estimate"]


@pytest.mark.parametrize("ranks", [1, 3, 4])
@pytest.mark.parametrize("n, m, routes, taken", [
    (3, 37, "", True), (3, 37, "no-few-blocks", False), (9, 3, "", False),
    (9, 3, "few-blocks", True), (2, 1, "few-blocks", True)])
def test_both_ways_on_any_rank_count(solve, n, m, routes, taken, ranks):
    u = np.random.default_rng(3).normal(size=(n, m, m)) / m
    report = check(solve, u, routes=routes, ranks=ranks)
    assert (report["route"] == "few-blocks") == taken and report["tolerance_met"]


def test_a_miss_gives_the_other_routes_their_turn(solve):
    report = check(solve, badly_scaled(np.random.default_rng(6).normal(size=(1, 40, 40)),
                                       np.random.default_rng(7)), "--tol", 1e-14)
    assert report["route"] != "few-blocks" and report["tolerance_met"]


@pytest.mark.parametrize("ranks", [1, 3])
def test_the_squarings_follow_a_contour_that_misses(solve, ranks):
    u = np.random.default_rng(10).normal(size=(24, 24, 24)) * 2
    report = check(solve, u, ranks=ranks)
    assert (report["route"], report["passes"], report["tolerance_met"]) == ("few-blocks", 2, 1)


def test_tails_follow_the_squarings(solve):
    rates = np.zeros((12, 32, 32))
    rates[:2] = np.random.default_rng(4).random((2, 32, 32)) / 1000
    u = generator(rates)
    a, report = solve(u, "--tails")
    assert report["tolerance_met"]
    np.testing.assert_allclose(a.sum(axis=2), exponential(u).sum(axis=2).astype(float), rtol=1e-10)


@pytest.mark.unsanitized
def test_the_plan_knows_the_route(btexp, solve):
    _, report = solve(np.random.default_rng(5).normal(size=(4, 500, 500)) / 500)
    plan = json.loads(btexp("plan", "u.h5", "--json").stdout)
    assert plan["route"] == report["route"] == "few-blocks"
    assert plan["memory_per_rank_bytes"] == pytest.approx(report["peak_memory_bytes"], rel=0.2)


@pytest.mark.parametrize("n, m", [(1, 400), (2, 250), (2, 300), (8, 90)])
def test_large_gaussian_blocks_take_one_pass(solve, n, m):
    u = np.random.default_rng(8).normal(size=(n, m, m))
    a, report = solve(u)
    assert (report["route"], report["passes"], report["tolerance_met"]) == ("few-blocks", 1, 1)
    # One column of the answer, by short Taylor steps on a vector.
    column, steps = np.zeros((n, m, 1), np.longdouble), 16
    column[0, 0], part = 1, u.astype(np.longdouble) / steps
    for _ in range(steps):
        term = column
        for k in range(1, 30):
            term = times(part, term) / k
            column = column + term
    assert norm(a[:, :, :1] - column) <= report["error_estimate"] * norm(column)


@pytest.mark.parametrize("rate", [0.003915647606672656, 0.05667469333590985, 0.05354326803316044])
def test_long_sums_of_equal_terms(solve, rate):
    """Their roundings lean one way, in the polynomial's products too."""
    m = 600
    u = rate * np.ones((m, m)) - rate * m * np.eye(m)
    shift, total = np.longdouble(u[0, 0]) - rate, np.longdouble(rate) * m
    exact = np.exp(shift) * (np.eye(m) + np.expm1(total) / m)[None]
    a, report = solve(u[None])
    assert norm(a - exact) / norm(exact) <= report["error_estimate"] <= 1e-12


@pytest.mark.parametrize("m", [128, 250])
def test_long_sums_of_equal_terms_on_the_contour(solve, m):
    for rate in 1.1 * np.array([2, 4, 6, 8, 11]) / m:
        u = rate * np.ones((m, m)) - rate * m * np.eye(m)
        shift, total = np.longdouble(u[0, 0]) - rate, np.longdouble(rate) * m
        exact = np.exp(shift) * (np.eye(m) + np.expm1(total) / m)[None]
        a, report = solve(u[None], routes="no-few-blocks")
        assert norm(a - exact) / norm(exact) <= report["error_estimate"] <= 1e-12


def test_rank_one_blocks_of_signs(solve):
    """Nearly nilpotent, so that the like errors of equal diagonal entries are magnified."""
    m = 400
    for seed, overlap in enumerate([-16, -16, -10, -8, 2, 20]):
        rng = np.random.default_rng(seed)
        left, size = rng.choice([-1.0, 1.0], m), rng.uniform(0.5, 3)
        right = left * rng.permutation(np.where(np.arange(m) < (m + overlap) / 2, 1, -1))
        u = np.outer(left, right)[None]
        exact = np.eye(m) + np.expm1(np.longdouble(size) * overlap) / overlap * u
        a, report = solve(size * u, "--tol", 1e-4)
        assert norm(a - exact) / norm(exact) <= report["error_estimate"] / 2


def test_many_ranks_turn_the_choice(btexp, tmp_path):
    """The contour would have fewer nodes than ranks."""
    np.save(tmp_path / "u.npy", np.random.default_rng(9).random((2, 256, 256)) / 256)
    routes = [json.loads(btexp("plan", "u.npy", "--blocks", 24, "--ranks", ranks,
                               "--json").stdout).get("route") for ranks in (1, 128)]
    assert routes == [None, "few-blocks"]
