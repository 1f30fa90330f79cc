"""Both routes on seeded families: errors within their figures, and no needless warning."""
import json

import numpy as np
import pytest
from count_calls import count
from count_families import FAMILIES, balanced, draw, ring, scattered, sources, spread
from count_references import moments, poisson, stationary, sums_beyond, uniformized
from scipy import sparse, stats
from support.model_runs import solve

pytestmark = pytest.mark.unsanitized
ROUTES = ("vector", "no-vector")


def assert_right(result, exact):
    size = len(result["pmf"])
    assert result["tolerance_met"] and not result.get("warnings")
    assert np.abs(result["pmf"] - exact[:size]).sum() <= result["error_estimate"]
    assert np.abs(result["tail"] - sums_beyond(exact)[:size]).max() <= result["error_estimate"]
    assert exact[size:].sum() <= 1e-12
    assert (result["mean"], result["variance"]) == pytest.approx(moments(exact), rel=1e-11, abs=0)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("family", FAMILIES)
def test_families(family, seed):
    process, time, start = draw(family, seed)
    results = [count(process, time, start=start, routes=route) for route in ROUTES]
    exact = uniformized(process, time, start, 2 * len(results[0]["pmf"]) + 60 + 4 * max(process))
    assert [result["route"] == "vector" for result in results] == [True, False]
    for result in results:
        assert_right(result, exact)


@pytest.mark.parametrize("family", FAMILIES)
def test_tails_are_relatively_accurate(family):
    process, time, start = draw(family, 1)
    exact = uniformized(process, time, start, 700 + 4 * max(process), deviations=38)
    for route in ROUTES:
        result = count(process, time, start=start, routes=route, tails=True, blocks=300)
        assert result["tolerance_met"]
        assert np.all(np.abs(result["pmf"] - exact[:300]) <= result["block_error"] + 1e-305)
        for name, values in (("pmf", exact[:300]), ("tail", sums_beyond(exact)[:300])):
            assert np.all(np.abs(result[name] - values) <= 1e-10 * np.maximum(values, 1e-290))


@pytest.mark.parametrize("mean", [1e3, 3e4])
def test_large_means(mean):
    process = balanced({0: ring(8), 1: mean * np.eye(8)})
    assert_right(count(process, 1, routes="vector"), poisson(mean, int(2 * mean)))


def test_thousands_of_equal_phases_lose_no_digits():
    m = 30000
    process = [-sparse.identity(m), sparse.identity(m)]
    assert_right(count(process, 1, start=np.full(m, 1 / m)), poisson(1, 60))


@pytest.mark.parametrize("share", [1, 1e-9, 0])
@pytest.mark.parametrize("batch, moves", [(2, 0), (1, 1)])
def test_nodes_that_live_again_are_not_skipped(batch, moves, share):
    """Where single arrivals leave nothing, the arrivals of another phase still do."""
    process = balanced({0: np.zeros((3, 3)), 1: np.diag([400.0, 0, 0])})
    process[batch] = process.get(batch, 0) + np.pad(300 * np.roll(np.eye(2), moves, 1), (1, 0))
    process, start = balanced(process), [1 - share, share, 0]
    assert_right(count(process, 1, start=start, routes="vector"),
                 uniformized(process, 1, start, 1200))


@pytest.mark.parametrize("busy", [100, 3000])
def test_a_silent_phase_beside_a_busy_one(busy):
    """The atom at 0 keeps every node alive."""
    process = balanced({0: np.zeros((2, 2)), 1: np.diag([0, busy])})
    exact = poisson(busy, 3 * busy) / 2
    exact[0] += 0.5
    assert_right(count(process, 1, start=[0.5, 0.5], routes="vector"), exact)


def test_a_rare_batch_far_beyond_the_others():
    """The transform's noise adds up over the empty counts between."""
    far, size = 10**6, 40
    process = balanced({0: ring(2), 1: np.eye(2), far: 1e-11 * np.eye(2)})
    exact = np.zeros(3 * far, np.longdouble)
    for batches, weight in enumerate(poisson(1e-11, 3)):
        exact[batches * far:][:size] = weight * poisson(1, size)
    assert_right(count(process, 1, routes="vector"), exact)


@pytest.mark.parametrize("ranks, kernel", [(1, "portable"), (1, "avx2"), (3, "best"), (5, "best")])
def test_ranks_and_kernels(btexp, tmp_path, ranks, kernel):
    if kernel == "avx2" and "avx2" not in open("/proc/cpuinfo").read():
        pytest.skip("this processor has no AVX2")
    process = balanced(sources(20, 0.4, 1, 1))
    result = solve(btexp, tmp_path, "counts", np.vstack(list(process.values())), "--time", 10,
                   "--kernel", kernel, "--tails", ranks=ranks, env={"BTEXP_ROUTES": "vector"})
    exact = uniformized(process, 10, stats.binom.pmf(np.arange(21), 20, 2 / 7), 400)
    assert_right(result, exact)
    assert np.abs(result["pmf"] / exact[:len(result["pmf"])] - 1).max() <= 1e-10


@pytest.mark.parametrize("routes", ["", "iteration"])
@pytest.mark.parametrize("seed", range(12))
def test_stationary_start(seed, routes):
    rng = np.random.default_rng(seed)
    m = int(rng.integers(3, 30))
    rates = ring(m) + scattered(rng, m, 0.1)
    if seed % 3 == 0:
        rates = rates + rates.T
    if seed % 3 == 1:
        halves = np.arange(m) < m // 2
        rates = (rates + 0.1) * np.where(halves[:, None] == halves, 1, 1e-3 if routes else 1e-14)
    process = balanced({0: rates * spread(rng, -3, 1, (m, 1)), 1: np.eye(m)})
    start = count(process, 0.1, routes=routes)["start"]
    assert np.abs(start - stationary(process)).sum() <= 1e-13


def test_a_sticky_phase_does_not_hide_a_slow_mode():
    """It holds all the mass while the iteration runs, but in the end the other ring does."""
    rates = np.kron(np.eye(2), ring(4))
    rates[0, 1], rates[1, 4], rates[5, 1] = 1e-17, 1e-20, 1e-60
    process = balanced({0: rates, 1: np.diag(np.arange(8.0))})
    assert count(process, 1)["start"][4:].sum() == pytest.approx(1)
    with pytest.raises(RuntimeError, match="mix too slowly"):
        count(process, 1, routes="iteration")


def test_tails_from_an_iterated_start():
    """Only the longest queue, of probability 1e-100, sees arrivals."""
    m = 80
    moves = np.eye(m, k=-1) + np.eye(m, k=-2) + 0.1 * np.eye(m, k=1)
    process = balanced({0: moves, 1: np.diag(1.0 * (np.arange(m) == m - 1))})
    result = count(process, 1e-3, routes="iteration", tails=True, blocks=5)
    exact = uniformized(process, 1e-3, stationary(process), 5, deviations=38)
    assert result["tolerance_met"]
    assert np.all(np.abs(result["pmf"] - exact) <= result["block_error"])


def test_the_figure_has_the_error_of_an_iterated_start():
    halves = np.arange(40) < 20
    rates = (ring(40) + 0.1) * np.where(halves[:, None] == halves, 1, 1e-3)
    process = balanced({0: rates, 1: np.diag(1e-3 * halves)})
    eliminated, iterated = (count(process, 0.1, routes=routes) for routes in ("", "iteration"))
    assert iterated["tolerance_met"]
    error = np.abs(iterated["start"] - stationary(process)).sum()
    assert error <= iterated["error_estimate"] - eliminated["error_estimate"]


@pytest.mark.parametrize("m, up", [(3000, 0.5), (3000, 0.499), (40000, 0.2), (40000, 2)])
def test_a_long_queue_with_batches(m, up):
    """Not reversible, and far too slow to iterate. The flows across each cut balance."""
    weights = np.zeros(m + 1, np.longdouble)  # the last stands for the phase before the first
    weights[0] = 1
    for k in range(1, m):
        weights[k] = up * (weights[k - 1] + weights[k - 2])
        if weights[k] > 1e300:
            weights /= weights[k]
    lengths, order = np.arange(m), np.random.default_rng(0).permutation(m)
    down, pairs = (sparse.coo_matrix((rates, (order, order[ends])), (m, m)) for rates, ends in [
        (np.ones(m), np.maximum(lengths - 1, 0)), (np.full(m, up), np.minimum(lengths + 2, m - 1))])
    result = count({0: down - (1 + up) * sparse.identity(m), 2: pairs}, 0.01)
    assert result["tolerance_met"]
    np.testing.assert_allclose(result["start"][order], (weights[:m] / weights.sum()).astype(float),
                               rtol=1e-14, atol=1e-300)


def test_block_size_is_that_of_the_input(btexp, tmp_path):
    """Though the start reaches one phase only."""
    np.savetxt(tmp_path / "d.txt", np.vstack([-np.eye(3), np.eye(3)]))
    done = btexp("counts", "d.txt", "--time", 1, "--start", "1,0,0", "-o", "c.h5", "--json")
    assert json.loads(done.stdout)["block_size"] == 3
