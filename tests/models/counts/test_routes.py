"""Both routes on seeded families: errors within their figures, and no needless warning."""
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
