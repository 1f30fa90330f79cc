"""btexp counts against closed forms, Panjer's recursion and uniformization."""
import numpy as np
import pytest
from count_references import panjer, sums_beyond, uniformized
from support.model_runs import solve
from scipy import linalg, stats

BURSTY = np.array([[[-2.1, 0.1], [1, -41]], [[2, 0], [0, 40]]])


@pytest.fixture
def counts(btexp, tmp_path):
    def run(blocks, time, *arguments, **options):
        table = np.reshape(blocks, (-1, np.shape(blocks)[-1] if np.ndim(blocks) == 3 else 1))
        return solve(btexp, tmp_path, "counts", table, "--time", time, *arguments, **options)

    return run


@pytest.mark.parametrize("ranks", [1, 3])
def test_poisson(counts, ranks):
    result, exact = counts([-50, 50], 20, ranks=ranks), stats.poisson(1000)
    k = np.arange(len(result["pmf"]))
    assert exact.sf(k[-1]) <= 1e-12 < exact.sf(k[-1] - 40)
    for name, function in [("pmf", exact.pmf), ("cdf", exact.cdf), ("tail", exact.sf)]:
        assert np.abs(result[name] - function(k)).max() <= 1e-12
    assert (result["mean"], result["variance"]) == pytest.approx((1000, 1000), rel=1e-14)
    assert [result[f"quantile_{name}"] for name in ("50", "90", "99", "99_9")] == \
        exact.ppf([0.5, 0.9, 0.99, 0.999]).tolist()


@pytest.mark.parametrize("start", ["stationary", "0.2,0.8"])
def test_batch_arrivals(counts, start):
    process = np.random.default_rng(1).exponential(size=(4, 2, 2))
    process[0] -= np.diag(process.sum(axis=(0, 2)))
    phases = linalg.null_space(process.sum(axis=0).T)[:, 0] if start == "stationary" else [1, 4]
    phases = phases / np.sum(phases)
    result = counts(process, 3, "--start", start)
    exact = uniformized(dict(enumerate(process)), 3, phases, 400)
    size, k = len(result["pmf"]), np.arange(400)
    assert np.abs(result["start"] - phases).max() <= 1e-15
    assert np.abs(result["pmf"] - exact[:size]).sum() <= 1e-12 and exact[size:].sum() <= 1e-12
    assert result["mean"] == pytest.approx(k @ exact, rel=1e-12)
    assert result["variance"] == pytest.approx((k - k @ exact)**2 @ exact, rel=1e-12)


def test_compound_poisson(counts):
    rates = np.append(0, 20 * np.arange(1, 200.0)**-2.5)
    exact = panjer(rates, 150)
    result = counts([-rates.sum(), *rates[1:]], 1, "--blocks", 150)
    assert np.abs(result["pmf"] - exact).sum() <= 1e-12
    assert result["mass_beyond"] == pytest.approx(1 - sum(exact), abs=1e-12)
    assert result["variance"] == pytest.approx(np.arange(200)**2 @ rates, rel=1e-14)


@pytest.mark.parametrize("ranks", [1, 3])
def test_far_tail_does_not_cancel(counts, ranks):
    result = counts(BURSTY, 2, "--start", "1,0", "--blocks", 400, "--tails", ranks=ranks)
    exact = uniformized(dict(enumerate(BURSTY)), 2, [1, 0], 500, deviations=38)
    assert result["tail"][-1] < 1e-100
    assert np.abs(result["pmf"] / exact[:400] - 1).max() <= 1e-9
    assert np.abs(result["tail"] / sums_beyond(exact)[:400] - 1).max() <= 1e-9
    assert np.all(abs(result["pmf"] - exact[:400]) <= result["block_error"] + 1e-12 * exact[:400])


def test_tails_beside_a_busier_phase(counts):
    """Out of reach, it does no harm. Barely in reach, it drowns the tail, which is found anew."""
    arguments, exact = ["--start", "1,0", "--blocks", 60, "--tails"], stats.poisson(2)
    apart = counts([np.diag([-1, -9]), np.diag([1, 9])], 2, *arguments, ranks=3)
    assert np.abs(apart["pmf"] / exact.pmf(np.arange(60)) - 1).max() <= 1e-10
    assert apart["loose_blocks"] == 0
    linked = [[[-1, 1e-90], [0, -9]], np.diag([1, 9])]
    drowned = counts(linked, 2, *arguments, env={"BTEXP_ROUTES": "no-direct-finish"})
    assert drowned["loose_blocks"] > 0 and "direct" in drowned["stderr"]
    assert not drowned["tolerance_met"]
    for method in ("auto", "direct"):
        found = counts(linked, 2, *arguments, "--method", method)
        assert np.abs(found["tail"] / exact.sf(np.arange(60)) - 1).max() <= 1e-10
        assert found["tolerance_met"] and found["loose_blocks"] == 0


def test_window_far_below_the_mean(counts):
    """The variance of a two-phase MMPP is known in closed form."""
    result = counts(BURSTY, 1e7, "--blocks", 4)
    mean, excess = 60 / 11 * 1e7, 2 * 38**2 * 0.1 / 1.1**3
    assert result["mean"] == pytest.approx(mean, rel=1e-13)
    assert result["variance"] == pytest.approx(mean + excess * (1e7 - 1 / 1.1), rel=1e-10)
    assert result["tail"].tolist() == [1] * 4 and "quantile_50" not in result


@pytest.mark.parametrize("process, time", [([-1, 1], 0), ([0, 0], 5)])
def test_no_arrivals(counts, process, time):
    result = counts(process, time)
    assert (result["pmf"].tolist(), result["tail"].tolist()) == ([pytest.approx(1)], [0])


def test_rounded_rates_and_start_are_mended(counts):
    process = [[[-1, 0.333], [1, -3]], [[0.333, 0.333], [1, 1]]]
    result = counts(process, 50, "--start", "0.333,0.666")
    assert "row 1" in result["stderr"] and "start vector sums to 0.999" in result["stderr"]
    assert result["cdf"][-1] == pytest.approx(1, abs=1e-11)


def test_a_cut_tail_is_not_mended(counts):
    k = np.arange(1, 301)
    result = counts([-5.8, *(5.8 / (k * (k + 1)))], 1, "--blocks", 301)
    exact = panjer([0, *(5.8 / (k * (k + 1))), 5.8 / 301], 301)
    assert np.abs(result["pmf"] - exact).sum() <= result["error_estimate"] <= 1e-12
    assert result["mass_beyond"] == pytest.approx(0.02137, abs=5e-6)
    assert result["quantile_90"] == 77 and "past 300" in result["stderr"]


def test_the_count_until_absorption(counts):
    process = [[[-12, 6, 0], [0, -7.5, 3], [0, 0, -4]], np.diag([6, 4.5, 3])]
    result = counts(process, "inf", "--start", "1,0,0", "--lost", "stop")
    assert (result["mean"], result["variance"], result["pmf"][1]) == \
        pytest.approx((5.5, 17.75, 0.0925), rel=1e-14)


def test_tails_at_a_long_time(counts):
    process = [[[-2.5, 1, 0.5], [0.25, -4.75, 0.5], [1, 0.5, -11.5]], np.diag([1, 4, 10])]
    result = counts(process, 3000, "--tails")
    assert result["pmf"][[12189, 9099]] / [5.8727391199e-27, 2.8372315783e-172] == \
        pytest.approx(1, abs=1e-9)
    assert result["tolerance_met"] and result["loose_blocks"] == 0


def test_a_rounded_diagonal_loses_no_mass(counts):
    result = counts([[[-0.01, 0.01], [0.02, -50.02]], np.diag([0, 50])], 1e5)
    assert abs(result["pmf"].sum() + result["mass_beyond"] - 1) <= result["error_estimate"]
    assert result["tolerance_met"]
