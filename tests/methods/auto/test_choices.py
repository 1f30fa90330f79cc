"""The default method's routes, each on small input, and the plan's agreement with the solve."""
import json
import re

import h5py
import mpmath
import numpy as np
import pytest


@pytest.fixture
def solve(btexp, tmp_path):
    def run(u, *options, routes="", ranks=1):
        with h5py.File(tmp_path / "u.h5", "w") as file:
            file["U"] = u
        done = btexp("exp", "u.h5", "-o", "a.h5", "--json", *options, ranks=ranks,
                     env={"BTEXP_ROUTES": routes})
        with h5py.File(tmp_path / "a.h5") as file:
            return {name: file[name][()] for name in file}, json.loads(done.stdout)

    return run


def norm(series):
    return np.abs(series).sum(axis=(0, 2)).max()


def switching_phases(speed, blocks, rate=8):
    """U = speed Q + rate (z - 1) I and its exponential, whose two factors commute."""
    exchange = np.array([[-1.0, 1.0], [1.0, -1.0]])
    u = np.zeros((blocks, 2, 2))
    u[0], u[1] = speed * exchange - rate * np.eye(2), rate * np.eye(2)
    with mpmath.workdps(40):
        counts = [float(mpmath.exp(-rate) * rate**h / mpmath.factorial(h)) for h in range(blocks)]
    return u, np.multiply.outer(counts, np.eye(2) - np.expm1(-2 * speed) / 2 * exchange)


def two_modes(blocks=80, batch=50):
    """Single arrivals and batches, with a valley between them that no tilt reaches."""
    u = np.zeros((blocks, 1, 1))
    u[[0, 1, batch], 0, 0] = -2, 1, 1
    with mpmath.workdps(40):
        exact = [float(sum(mpmath.exp(-2) / mpmath.factorial(k) / mpmath.factorial(h - k * batch)
                           for k in range(h // batch + 1))) for h in range(blocks)]
    return u, np.array(exact)


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("speed, blocks, routes, route, limit", [
    (1, 4, "", "small", 1e-12),
    (1, 48, "", "contour", 1e-12),
    (1e5, 48, "", "careful", 1e-12),
    (1e8, 48, "direct-finish", "direct", 1e-12),
    (1e8, 48, "no-direct-finish", "careful", 1e-9),
])
def test_each_route_is_right(solve, speed, blocks, routes, route, limit, ranks):
    u, exact = switching_phases(speed, blocks)
    result, report = solve(u, routes=routes, ranks=ranks)
    assert report["route"] == route
    assert norm(result["A"] - exact) / norm(exact) <= report["error_estimate"] <= limit


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("routes", ["direct-finish", "no-direct-finish"])
def test_tails_with_and_without_a_direct_finish(solve, routes, ranks):
    u, exact = two_modes()
    result, report = solve(u, "--tails", routes=routes, ranks=ranks)
    error, bound = np.abs(result["A"].ravel() - exact), result["block_error"].ravel()
    assert (error <= bound).all()
    if routes == "direct-finish":
        assert report["direct_blocks"] > 0 and report["loose_blocks"] == 0
        assert (bound <= 1e-10 * exact).all()
    else:
        assert "direct_blocks" not in report and report["loose_blocks"] > 0
    assert report["tolerance_met"] == (report["loose_blocks"] == 0)


@pytest.mark.parametrize("tails", [[], ["--tails"]])
@pytest.mark.parametrize("tolerance", [[], ["--tol", 1e-4], ["--tol", 1e-8]])
@pytest.mark.parametrize("rate, blocks", [(8, 48), (300, 301), (1800, 2000)])
def test_plan_and_solve_choose_the_same_nodes(btexp, solve, rate, blocks, tolerance, tails):
    _, report = solve(switching_phases(1, blocks, rate)[0], *tolerance, *tails)
    plan = json.loads(btexp("plan", "u.h5", "--json", *tolerance, *tails).stdout)
    for name in "points", "length", "log_radius":
        assert plan[name] == report[name]


def test_tilting_alone_reaches_the_far_tails_of_a_long_map(solve):
    """Most nodes underflow here, though their logarithmic norms are huge."""
    u = np.array([[[-2.5, 1, 0.5], [0.25, -4.75, 0.5], [1, 0.5, -11.5]], np.diag([1.0, 4, 10])])
    size = "--time", 3000, "--blocks", 24000
    result, report = solve(u, *size, "--tails", routes="no-direct-finish")
    assert (report["loose_blocks"], report["tolerance_met"]) == (0, 1)
    exact = solve(u, *size, "--method", "direct")[0]["A"].sum(axis=2)
    judged = exact > 1e-290
    assert exact[judged].min() < 1e-289 and not judged[[0, -1]].any()
    np.testing.assert_allclose(result["A"].sum(axis=2)[judged], exact[judged], rtol=1e-9)


@pytest.mark.unsanitized
def test_a_retry_that_does_not_fit_names_the_memory(btexp, tmp_path):
    """The cap allows the first pass, but no second result beside it."""
    n = 2**22
    u = 0.3 * np.random.default_rng(0).normal(size=n) / np.sqrt(np.arange(1, n + 1))
    np.save(tmp_path / "u.npy", u.reshape(n, 1, 1))
    first = json.loads(btexp("plan", "u.npy", "--json").stdout)["memory_per_rank_bytes"]
    cap = {"SLURM_MEM_PER_NODE": str(int((first + u.nbytes / 2) / 2**20))}
    message = btexp("exp", "u.npy", "-o", "a.h5", env=cap, status=None).stderr
    needed = re.search(r"ran out of memory: it needs about (\d+) MB a rank", message)
    assert needed and "aliasing" not in message
    assert 1e6 * int(needed[1]) == pytest.approx(first + u.nbytes, rel=0.1)
