"""Final counts, lost mass, quantiles and units."""
import numpy as np
import pytest
from count_calls import count, count_sizes
from count_families import balanced, ring, scattered, spread
from count_references import moments, panjer, poisson, sums_beyond, uniformized, until_stopped

pytestmark = pytest.mark.unsanitized


def leaking(seed):
    """A process, what each row lacks, and a start."""
    rng = np.random.default_rng(seed)
    m = int(rng.integers(1, 7))
    process = balanced({0: ring(m), 1: scattered(rng, m) + np.eye(m), 3: scattered(rng, m)})
    lost = rng.uniform(0.5, 2, m)
    process[0] -= np.diag(lost)
    return process, lost, rng.dirichlet(np.ones(m))


def with_last_phase(process, lost):
    whole = {k: np.pad(block, (0, 1)) for k, block in process.items()}
    whole[0][:-1, -1] = lost
    return whole


@pytest.mark.parametrize("odds", [1e-9, 1, 1023])
def test_geometric_final_count(odds):
    result = count([[[-1 - odds]], [[odds]]], np.inf, lost="stop", tails=True)
    stop = np.longdouble(1 + odds) - odds
    going_on, k = odds / (stop + odds), np.arange(len(result["pmf"]))
    assert np.all(np.abs(result["pmf"] - (1 - going_on) * going_on**k) <= result["block_error"])
    assert np.abs(result["tail"] / going_on**(k + 1) - 1).max() <= 1e-12
    assert result["mean"] == pytest.approx(odds, rel=1e-14) and result["tolerance_met"]


@pytest.mark.parametrize("seed", range(6))
def test_final_count_with_batches(seed):
    process, lost, start = leaking(seed)
    stopped = count(process, np.inf, start=start, lost="stop")
    absorbed = count(with_last_phase(process, lost), np.inf, start=[*start, 0])
    exact = until_stopped(process, lost, start, 2 * len(stopped["pmf"]))
    for result in (stopped, absorbed):
        assert np.abs(result["pmf"] - exact[:len(result["pmf"])]).sum() <= result["error_estimate"]
        assert (result["mean"], result["variance"]) == pytest.approx(moments(exact), rel=1e-13)
        assert result["tolerance_met"] and not result["warnings"]


@pytest.mark.parametrize("routes", ["vector", "no-vector"])
@pytest.mark.parametrize("seed", range(6))
def test_lost_mass_at_a_finite_time(seed, routes):
    process, lost, start = leaking(seed)
    stopped = count(process, 2, start=start, lost="stop", routes=routes)
    exact = uniformized(with_last_phase(process, lost), 2, [*start, 0], len(stopped["pmf"]))
    assert np.abs(stopped["pmf"] - exact).sum() <= stopped["error_estimate"] <= 1e-12
    for size in (4, 9):
        exact = uniformized({**process, size: lost[:, None] * ring(len(lost))}, 2, start, 12)
        for blocks in (0, 12):
            cut = count(process, 2, start=start, lost="beyond", routes=routes, blocks=blocks)
            assert np.abs(cut["pmf"] - exact[:blocks or 4]).sum() <= cut["error_estimate"]
            assert bool(cut["tolerance_met"]) == (not cut["warnings"]) == (blocks == 0)


def test_endless_arrivals_have_no_final_count():
    with pytest.raises(RuntimeError, match="for ever"):
        count([[[-1]], [[1]]], np.inf)


def test_an_absorbing_phase_is_no_stationary_start():
    process = balanced({0: np.diag([6, 3, 1], 1), 1: np.diag([6, 4.5, 3, 0])})
    with pytest.raises(RuntimeError, match="nothing arrives there; give .*start"):
        count(process, 100)
    assert count(process, 100, start=[1, 0, 0, 0])["mean"] == pytest.approx(5.5, rel=1e-13)


def assert_quantiles(result, exact, levels, unit=1):
    tail = sums_beyond(exact)
    for level, quantile, tail_mean in zip(levels, result["quantile"], result["tail_mean"]):
        k = np.argmax(tail <= 1 - np.longdouble(level))
        assert quantile == unit * k
        assert tail_mean == pytest.approx(float(unit * (k + tail[k:].sum() / tail[k])), rel=1e-6)


@pytest.mark.parametrize("routes", ["vector", "no-vector"])
@pytest.mark.parametrize("seed", range(12))
def test_quantiles_past_the_window(seed, routes):
    rng = np.random.default_rng(seed)
    sizes, rates = rng.integers(1, 40, 5), spread(rng, -4, 1, 5) * (1e-12 if seed % 4 == 3 else 1)
    levels = [0.001, 0.5, 0.995, 1 - (1e-14 if seed % 2 else 1e-7)]
    result = count_sizes(sizes, rates, 1, blocks=3, quantiles=levels, tails=seed % 2, routes=routes)
    assert_quantiles(result, panjer(np.bincount(sizes, rates), 4000), levels)
    assert not result["warnings"]


@pytest.mark.parametrize("routes", ["vector", "no-vector"])
@pytest.mark.parametrize("mean", [1e-6, 1e-11, 1e-14, 1e-25])
def test_the_mean_beyond_a_quantile_with_little_mass_there(mean, routes):
    result = count_sizes([1, 50], [mean, mean], 1, quantiles=[0.5], routes=routes)
    assert_quantiles(result, panjer(np.bincount([1, 50], [mean, mean]), 400), [0.5])


def test_a_level_on_a_step_has_reached_it():
    result = count([[[-2]], [[1]]], np.inf, lost="stop", quantiles=[0.5, 0.75, 0.875, 0.8750001])
    assert result["quantile"].tolist() == [0, 1, 2, 3] and not result["warnings"]
    assert result["tail_mean"] == pytest.approx([2, 3, 4, 5], rel=1e-14)


def test_uncertain_quantiles_are_refused():
    law = {"sizes": [1, 2, 3], "weights": [0.5, 0.3, 0.1], "time": 1, "rate": 1, "lost": "beyond"}
    assert count_sizes(**law, quantiles=[0.5])["quantile"] == 1
    with pytest.raises(RuntimeError, match="past the input's last size"):
        count_sizes(**law, quantiles=[0.95])
    with pytest.raises(RuntimeError, match="lost in the error"):
        count_sizes([1], [50], 1, quantiles=[1e-15])
    assert count_sizes([1], [5], 1, quantiles=[1e-15])["quantile"] == 0


def test_a_table_of_losses():
    assert count_sizes([1, 2, 5, 10], [0.2, 0.05, 0.01, 0.002], 1)["mean"] == \
        pytest.approx(0.37, rel=1e-15)


def test_amounts_keep_their_mean():
    result = count_sizes([0.3, 0.125, 0.04], [0.5, 0.25, 0.25], 2, rate=4, unit=0.1,
                         quantiles=[0.9])
    exact = panjer(8 * np.array([0, 0.25 * (0.75 + 0.4), 0.25 * 0.25, 0.5]), 300)
    assert np.abs(result["pmf"] - exact[:len(result["pmf"])]).sum() <= result["error_estimate"]
    assert result["mean"] == pytest.approx(8 * (0.15 + 0.165 / 4), rel=1e-14)
    assert_quantiles(result, exact, [0.9], 0.1)


def test_a_quantile_in_the_lower_tail():
    exact, levels = poisson(500, 1500), [1e-8, 0.01]
    assert_quantiles(count_sizes([1], [500], 1, quantiles=levels), exact, levels)


def test_a_severity_that_is_nearly_always_zero():
    """The rounding of its mass at zero is large beside the rest, and no cause for a warning."""
    result = count_sizes([0, 1], [1 - 1e-9, 1e-9], 1, rate=5e9, quantiles=[1e-300])
    assert not result.get("warnings") and list(result["quantile"]) == [0]
    assert result["pmf"][:20] == pytest.approx(poisson(5, 20).astype(float), abs=1e-14)
