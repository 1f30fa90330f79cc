"""`counts` as actuaries and traffic engineers ask it: amounts, quantiles and lost mass."""
import io
import json

import h5py
import numpy as np
import pytest
from scipy import stats

from models.counts.count_references import panjer
from support.job_site import JOBS
from support.model_runs import solve

on_ranks = pytest.mark.parametrize("ranks", [1, 3])
EXAMPLES = JOBS / "examples"
ABSORBING = b"D0 = [-12 6 0 0; 0 -7.5 3 0; 0 0 -4 1; 0 0 0 0]; D1 = diag([6 4.5 3 0]);"


@on_ranks
def test_the_compound_loss_of_actuar(btexp, tmp_path, ranks):
    done = btexp("counts", EXAMPLES / "gamma-claims.csv", "--rate", 10, "--unit", 0.5, "--time", 1,
                 "--quantile", "0.9,0.95,0.99,0.995", "-o", "S.h5", "--json", ranks=ranks)
    assert json.loads(done.stdout)["warnings"] == []
    with h5py.File(tmp_path / "S.h5") as file:
        assert list(file["quantile_level"]) == [0.9, 0.95, 0.99, 0.995]
        assert list(file["quantile"]) == json.loads(done.stdout)["quantile"] == [30.5, 34, 41, 43.5]
        assert file["tail_mean"][:3] == pytest.approx([35.42, 38.55, 45.01], abs=0.005)
        assert file["amount"][:] @ file["pmf"][:] == pytest.approx(20)


def test_the_claims_of_that_example_are_a_gamma_law():
    amounts, law = np.loadtxt(EXAMPLES / "gamma-claims.csv", delimiter=",", skiprows=4).T
    limited_mean = 2 * stats.gamma(3).cdf(amounts) + amounts * stats.gamma(2).sf(amounts)
    assert np.abs(np.minimum.outer(amounts, amounts) @ law - limited_mean).max() < 1e-12


def test_a_loss_table_is_no_pair_of_phases(btexp):
    done = btexp("counts", EXAMPLES / "loss-table.csv", "--time", 1)
    pmf, rates = np.loadtxt(io.StringIO(done.stdout))[:, 1], np.zeros(11)
    rates[[1, 2, 5, 10]] = 0.2, 0.05, 0.01, 0.002
    assert np.abs(pmf - panjer(rates, len(pmf))).sum() < 1e-12
    assert "mean      0.37\n" in done.stderr


@on_ranks
def test_an_amount_is_split_between_its_neighbours(btexp, ranks):
    done = btexp("counts", "-", "--time", 1, "--unit", 0.75, stdin=b"loss,rate\n1,3\n", ranks=ranks)
    amounts, pmf = np.loadtxt(io.StringIO(done.stdout))[:, :2].T
    assert np.array_equal(amounts, 0.75 * np.arange(len(pmf)))
    assert np.abs(pmf - panjer([0, 2, 1], len(pmf))).sum() < 1e-12
    assert "sizes from 'loss', rates from 'rate'" in done.stderr and "P[S >= " in done.stderr


def test_lost_batches_leave_bounds(btexp):
    summary = btexp("counts", "-", "--time", 1, "--lost", "beyond", "--blocks", 50,
                    stdin=b"-1\n0.5\n0.25\n").stderr
    assert "means are lower bounds" in summary and "99%: 3 or more" in summary


@on_ranks
def test_a_quantile_past_the_window_extends_it(btexp, tmp_path, ranks):
    result = solve(btexp, tmp_path, "counts", [[-50], [50]], "--time", 1, "--blocks", 2,
                   "--quantile", "0.5,0.999", ranks=ranks)
    exact, k = stats.poisson(50), np.arange(300)
    assert list(result["quantile"]) == list(exact.ppf([0.5, 0.999]))
    assert result["tail_mean"] == pytest.approx(
        [np.average(k, weights=exact.pmf(k) * (k > q)) for q in result["quantile"]], rel=1e-8)


@on_ranks
def test_the_final_count(btexp, tmp_path, ranks):
    btexp("counts", EXAMPLES / "until-absorbed.txt", "--time", "inf", "--lost", "stop",
          "--start", "1,0,0", "-o", "N.h5", ranks=ranks)
    exact = [1]
    for leaving in (6 / 12, 3 / 7.5, 1 / 4):  # each stage adds a geometric count
        exact = np.convolve(exact, stats.geom(leaving, loc=-1).pmf(range(60)))
    with h5py.File(tmp_path / "N.h5") as file:
        assert [file.attrs["mean"], file.attrs["variance"]] == pytest.approx([5.5, 17.75])
        assert file["pmf"][:60] == pytest.approx(exact[:60], rel=1e-12, abs=0)


def test_an_absorbing_phase_gives_the_same_count(btexp):
    report = json.loads(btexp("counts", "-", "--time", 100, "--start", "phase_1", "--json",
                              stdin=ABSORBING).stdout)
    assert [report["mean"], report["variance"]] == pytest.approx([5.5, 17.75])


@pytest.mark.parametrize("text, options, words, ranks", [
    (b"B = {[-1003 1000;1000 -1002],[3 0;0 2],[2 0;0 1],[1 0;0 1]}", "--time 1", "LINE", 3),
    (ABSORBING, "--time 100", "give --start", 3),
    (b"D0 = [-12 6; 0 -4]; D1 = diag([6 3]);", "--time inf --start 1,0", "--lost stop", 1),
    (b"D0 = [-12 6; 0 -4]; D1 = diag([6 3]);", "--time inf --lost stop", "give --start", 1),
    (b"-1\n1\n", "--time inf", "no final count", 1),
    (b"-1\n0.5\n0.25\n", "--time 1 --quantile 0.99", "give a longer input", 3),
])
def test_what_cannot_be_known_is_refused(btexp, text, options, words, ranks):
    message = btexp("counts", "-", *options.split(), stdin=text, status=2, ranks=ranks).stderr
    assert words in message and message.count("btexp: error") == 1
