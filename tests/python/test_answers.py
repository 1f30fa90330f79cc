"""Each call against SciPy, a closed form or the program, with every form of input."""
import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
import scipy.linalg
import scipy.sparse
import scipy.stats

import btexp as bt
from support.model_runs import solve

Q = np.array([[-1.0, 0.75, 0.25], [2, -3, 1], [0.5, 0.5, -1]])
RATES = np.array([-2.0, 1, 0.5])
D0, D1 = np.array([[-2.1, 0.1], [1, -41]]), np.diag([2.0, 40])


def by_expm(u):
    n, m, _ = u.shape
    whole = sum(np.kron(np.eye(n, k=h), u[h]) for h in range(n))
    return scipy.linalg.expm(whole)[:m].reshape(m, n, m).transpose(1, 0, 2)


def blocks(n=7, m=3):
    return np.random.default_rng(1).normal(size=(n, m, m)) / n


@pytest.mark.parametrize("options, allowed", [
    ({}, 1e-13), ({"tails": True}, 1e-13), ({"kernel": "portable", "tol": 1e-6}, 1e-6),
    ({"method": "epc", "epsilon": 1e-5j, "tol": 1e-8}, 1e-8),
    ({"method": "avg", "points": 8}, 1e-12),
    ({"method": "emb", "embed": 128, "scaling": False}, 1e-12), ({"method": "taylor"}, 1e-13),
    ({"method": "direct"}, 1e-13), ({"method": "dense"}, 1e-13)])
def test_exp_is_that_of_the_whole_matrix(options, allowed):
    u = np.abs(blocks())  # direct takes no negative entry
    result = bt.exp(u, time=0.5, **options)
    assert np.abs(result.A - by_expm(0.5 * u)).max() < allowed
    assert result.report["method"] == options.get("method", "auto")


@pytest.mark.parametrize("form", [
    np.ndarray.tolist, np.asfortranarray, lambda u: u.astype(np.float32), lambda u: u.astype(">f8"),
    lambda u: u.astype(np.int8), lambda u: u.astype(np.longdouble), lambda u: u.astype(object),
    lambda u: np.repeat(u, 2, axis=2)[:, :, ::2], lambda u: u[::-1].copy()[::-1],
    lambda u: list(map(scipy.sparse.csc_matrix, u)), lambda u: list(map(pd.DataFrame, u))])
def test_every_form_of_an_array_gives_the_same_bits(form):
    u = np.random.default_rng(2).integers(-1, 2, size=(4, 3, 3)).astype(float)
    assert np.array_equal(bt.exp(form(u)).A, bt.exp(u).A)


def test_a_c_ordered_input_is_neither_copied_nor_changed():
    u = blocks(50000, 2)
    u.flags.writeable = False
    tracemalloc.start()
    bt.exp(u)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert u.nbytes <= peak < 1.5 * u.nbytes
    assert np.array_equal(u, blocks(50000, 2))


def test_options_do_not_outlast_their_call():
    first = bt.exp([-3, 3], blocks=30)
    bt.exp([-3, 3], time=5, blocks=9, tol=1e-3, tails=True)
    bt.counts([D0, D1], 7)
    again = bt.exp([-3, 3], blocks=30)
    assert np.array_equal(first.A, again.A)
    assert np.allclose(again.A.ravel(), scipy.stats.poisson.pmf(range(30), 3), rtol=0, atol=1e-14)


@pytest.mark.parametrize("call, error, words", [
    (lambda: bt.exp(np.ones((2, 2, 3))), bt.InputError, r"\(n, m, m\)"),
    (lambda: bt.exp([1j]), bt.InputError, "real numbers"),
    (lambda: bt.exp([[[1, 2], [3]]]), bt.InputError, "real numbers"),
    (lambda: bt.exp([]), bt.InputError, "block"),
    (lambda: bt.exp([1, np.nan]), ValueError, "block 1"),
    (lambda: bt.exp(np.ma.masked_equal([1, 2], 2)), bt.InputError, "masked"),
    (lambda: bt.exp([1], blocks=2 ** 64 + 1), bt.InputError, "whole number"),
    (lambda: bt.exp([1], blocks=2 ** 43), MemoryError, "memory"),
    (lambda: bt.exp([1000]), OverflowError, "double"),
    (lambda: bt.exp([1], embed=8), bt.InputError, r"\bembed\b"),
    (lambda: bt.exp([1], method="pade"), bt.InputError, "taylor"),
    (lambda: bt.exp([1], comm=0), bt.InputError, "mpi4py"),
    (lambda: bt.Fluid(Q, [1, 2]), bt.InputError, "3 are needed"),
    (lambda: bt.Fluid(Q + 1, RATES), bt.InputError, "row"),
    (lambda: bt.Fluid(Q, RATES).passage(-1, 1), bt.InputError, "horizon|time"),
    (lambda: bt.Fluid(Q, RATES).level(1, 1, floor=(0, "stick")), bt.InputError, "absorb"),
    (lambda: bt.counts([D0, np.eye(3)], 1), bt.InputError, "D"),
    (lambda: bt.risk(1, "exp:1", "gamma:2"), bt.InputError, "claims")])
def test_bad_input_is_an_exception(call, error, words):
    with pytest.raises(error, match=words) as raised:
        call()
    assert "--" not in str(raised.value)


def test_a_missed_tolerance_is_a_warning_at_the_callers_line():
    with pytest.warns(bt.BtexpWarning, match="toler") as caught:
        result = bt.exp(blocks(), method="epc", epsilon=0.1, tol=1e-12)
    assert caught[0].filename == __file__
    assert not result.tolerance_met and "NOT met" in repr(result) and "A (7, 3, 3)" in repr(result)


@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.csr_matrix, pd.DataFrame])
def test_counts_are_those_of_the_whole_matrix(form):
    result = bt.counts([form(D0), form(D1)], time=2, start=[1, 0], blocks=150)
    exact = by_expm(2 * np.array([D0, D1] + [0 * D0] * 148))[:, 0].sum(axis=1)
    assert np.abs(result.pmf - exact).max() < 1e-13
    assert np.abs(result.cdf - exact.cumsum()).max() < 1e-12
    assert result.mean == pytest.approx(exact @ np.arange(150), rel=1e-9)
    assert result.quantile(0.995) == np.searchsorted(exact.cumsum(), 0.995)


def test_poisson_tails_and_quantiles_past_the_range():
    result, law = bt.counts([-5, 5], time=10, tails=True, blocks=200), scipy.stats.poisson(50)
    assert np.allclose(result.pmf, law.pmf(range(200)), rtol=1e-9, atol=0)
    assert result.variance == pytest.approx(50)
    assert list(bt.counts([-5, 5], 10, blocks=20).quantile([0.5, 0.999])) == [50, law.ppf(0.999)]


@pytest.mark.parametrize("table", [
    {"D": {1: 1.5, 5: 0.5}}, {"D": pd.Series({5: 0.5, 1: 1.5})},
    {"D": pd.DataFrame({"Rate": [1.5, 0.5], "size": [1, 5]})}, {"D": [0.5, 1.5], "sizes": [5, 1]},
    {"D": pd.DataFrame({"ID": [1, 2], "Rate": [1.5, 0.5], "Loss": [1, 5]})},
    {"D": [0, 0.75, 0, 0, 0, 0.25], "rate": 2}, {"D": {0: [[-2]], 1: [[1.5]], 5: [[0.5]]}}])
def test_every_form_of_a_compound_poisson_sum(table):
    result = bt.counts(time=1, **table)
    assert (result.mean, result.variance) == pytest.approx((4, 14))
    assert result.pmf[5] == pytest.approx(np.exp(-2) * (0.5 + 1.5 ** 5 / 120))


def test_the_final_count_is_geometric():
    result = bt.counts([-4, 3], np.inf, lost="stop")
    assert np.allclose(result.pmf[:9], 0.25 * 0.75 ** np.arange(9), rtol=1e-11)


@pytest.mark.parametrize("method, options, words", [
    ("passage", {"horizon": [1, 5, np.inf], "level": [2, 1], "start": "stationary"},
     "fluid --horizon 1,5,inf --level 2,1 --start stationary"),
    ("passage", {"horizon": 3, "level": 1, "target": 4, "floor": (0, "absorb"), "tails": True},
     "fluid --horizon 3 --level 1 --target 4 --floor 0:absorb --tails"),
    ("passage", {"horizon": 3, "level": [1, 2], "stages": 8},
     "fluid --horizon 3 --level 1,2 --stages 8"),
    ("level", {"time": [1, 5], "above": [0, 1], "initial": 0.5, "floor": 0, "by_phase": True,
               "ceiling": (10, "absorb"), "start": "phase_2"},
     "level --time 1,5 --above 0,1 --from 0.5 --floor 0 --ceiling 10:absorb --by-phase "
     "--start phase_2")])
def test_fluid_arrays_are_the_programs_datasets(btexp, tmp_path, method, options, words):
    clock, variance = [1, 2, 1], [0.5, 0, 0]
    command, *arguments = words.split()
    stored = solve(btexp, tmp_path, command, np.c_[Q, RATES, clock, variance], *arguments)
    result = getattr(bt.Fluid(Q, RATES, clock, variance), method)(**options)
    arrays = {name: value for name, value in vars(result).items()
              if isinstance(value, np.ndarray) and not name.endswith("_error")}
    assert len(arrays) >= 4
    for name, value in arrays.items():
        assert value.shape == stored[name].shape, name
        assert np.allclose(value, stored[name], rtol=0, atol=2e-9), name


def test_the_curve_comes_when_read_and_results_pickle():
    result = pickle.loads(pickle.dumps(bt.Fluid(Q, RATES).passage(4, 1)))
    assert result.curve.shape == (len(result.curve_time), 1, 3) and result.curve_time[-1] == 4
    assert np.allclose(result.curve[-1], result.probability[0], rtol=0, atol=1e-7)


def test_pandas_labels_decide_the_order():
    names = ["off", "on", "half"]
    frame, rates = pd.DataFrame(Q, names, names), pd.Series(RATES, names)
    model = bt.Fluid(frame[names[::-1]], rates.sort_index())
    exact = bt.Fluid(Q, RATES).passage(2, 1).probability
    assert model.passage(2, 1, start="on").mixed[0, 0] == pytest.approx(exact[0, 0, 1], abs=2e-9)
    with pytest.raises(bt.InputError, match="labels"):
        bt.Fluid(frame, rates.rename({"on": "up"}))


@pytest.mark.parametrize("claims", ["exp:2", ([1], [[-2]]), "hyperexp:0.5:2:0.5:2"])
def test_ruin_is_that_of_cramer_and_lundberg(claims):
    reserves = np.array([0, 1, 5])
    ruin = bt.risk(1, "exp:1.5", claims).passage(np.inf, reserves).mixed[0]
    assert np.allclose(ruin, 0.75 * np.exp(-0.5 * reserves), rtol=0, atol=1e-12)
