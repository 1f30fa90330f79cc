"""What fluid prints and writes for several horizons, for a start, and for a line of release 1."""
import io
import json

import h5py
import numpy as np
import pytest
import scipy.io

from series_files import load

# Premium 1.1, and claims of mean 1 at rate 1 that take no time.
INSURER = b"-1 1 1.1 1\n1 -1 -1 0\n"
# From the classical integral formula, at levels 0, 5 and 10 in phase 1.
RUIN_BY_10 = [0.785426843999, 0.190566840499, 0.031903024090]
EVER_RUINED = np.exp(-np.array([0, 5, 10]) * (1 - 1 / 1.1)) / 1.1
ON_RANKS = pytest.mark.parametrize("ranks", [1, 3])


@pytest.fixture
def fluid(btexp):
    return lambda horizons, *options, **how: btexp(
        "fluid", "-", "--horizon", horizons, "--level", "0:5:10", *options, stdin=INSURER, **how)


def datasets(path):
    with h5py.File(path) as file:
        return {name: item[()] for name, item in file.items()}


@ON_RANKS
def test_the_table_of_several_horizons_and_a_start(fluid, ranks):
    text = fluid("inf,10", "--start", "1/4,3/4", ranks=ranks).stdout
    assert text.splitlines()[1].split() == "# horizon level phase_1 phase_2 mixed error".split()
    horizon, level, up, down, mixed, error = np.loadtxt(io.StringIO(text)).T
    assert list(horizon) == [np.inf] * 3 + [10] * 3 and list(level) == [0, 5, 10] * 2
    assert np.abs(up - [*EVER_RUINED, *RUIN_BY_10]).max() < 1e-9 and error.max() < 1.1e-9
    assert np.abs(mixed - (up + 3 * down) / 4).max() < 2e-12


def test_the_table_of_one_horizon_has_no_further_column(fluid):
    assert fluid(10).stdout.splitlines()[:2] == [
        "# P[the level reaches 0 by time 10], by starting level and phase",
        "# level    phase_1            phase_2            error"]


@ON_RANKS
def test_file_and_json_hold_the_same_arrays(fluid, tmp_path, ranks):
    done = fluid("10,2", "--start", "phase_1", "-o", "F.h5", "--json", ranks=ranks)
    summary, file = json.loads(done.stdout), datasets(tmp_path / "F.h5")
    with_figures = {"probability": (2, 3, 2), "mixed": (2, 3), "at_horizon": (3, 2),
                    "curve": (200, 3, 2), "curve_mixed": (200, 3)}
    assert {name: array.shape for name, array in file.items()} == {
        **with_figures, **{f"{name}_error": shape for name, shape in with_figures.items()},
        "horizon": (2,), "level": (3,), "start": (2,), "curve_time": (200,)}
    assert (summary["horizon"], summary["horizon_list"]) == (10, [10, 2])
    for name in file.keys() - {"horizon"}:
        assert name not in summary if "curve" in name else np.array_equal(summary[name], file[name])
    assert np.abs(file["mixed"][0] - RUIN_BY_10).max() < 1e-9 and file["curve_time"][-1] == 10
    assert np.all(np.abs(file["curve"][-1, :, 0] - RUIN_BY_10)
                  <= file["curve_error"][-1, :, 0] + 1e-12)


def test_json_has_each_key_once(fluid):
    keys = json.loads(fluid(10, "--json").stdout, object_pairs_hook=lambda pairs: pairs)
    assert len(keys) == len(dict(keys))


@ON_RANKS
@pytest.mark.parametrize("horizons, options, first", [
    (10, [], "passage"), (10, ["--stages", 8], "passage"), ("2,10", [], "probability"),
    ("2,10", ["--stages", 8], "probability"), (10, ["--start", "stationary"], "probability")])
def test_a_file_of_one_array_holds_the_first(fluid, tmp_path, horizons, options, first, ranks):
    for name in ("F.h5", "F.npy", "F.csv"):
        fluid(horizons, *options, "-o", name, ranks=ranks)
    file = datasets(tmp_path / "F.h5")
    assert ("passage" in file) == (first == "passage" or "--stages" in options)
    np.testing.assert_allclose(np.load(tmp_path / "F.npy"), file[first], rtol=0, atol=1e-9)
    np.testing.assert_allclose(np.loadtxt(tmp_path / "F.csv", delimiter=","),
                               file[first].reshape(-1, 2), rtol=0, atol=1e-9)


def test_a_mat_file_has_the_horizon_last(fluid, tmp_path):
    fluid("2,10", "-o", "F.mat")
    probability = scipy.io.loadmat(tmp_path / "F.mat")["probability"]
    assert np.abs(probability[:, 0, 1] - RUIN_BY_10).max() < 1e-9


def test_the_summary_says_what_its_figure_covers(fluid):
    printed, written = fluid("2,10").stderr, fluid(10, "-o", "F.h5").stderr
    assert "2 horizons up to 10" in printed and "(absolute, at the horizons)" in printed
    assert "stage" not in printed and "curve" not in printed
    assert "/curve_error" in written and "/passage is at random times" in written


def test_the_stationary_start_is_in_real_time(fluid):
    assert json.loads(fluid(10, "--start", "stationary", "--json").stdout)["start"] == [1, 0]


@ON_RANKS
@pytest.mark.parametrize("start, cause", [
    ("phase_3", "(phase_1 to phase_2) or stationary, not 'phase_3'"),
    ("0.5,0.25,0.25", "3 entries"), ("0.5,0.25", "sums to 0.75")])
def test_a_start_that_does_not_fit_the_model(fluid, tmp_path, start, cause, ranks):
    message, = fluid(1, "--start", start, "-o", "F.h5", status=2, ranks=ranks).stderr.splitlines()
    assert cause in message and not (tmp_path / "F.h5").exists()


@ON_RANKS
def test_counts_takes_a_phases_name_too(btexp, tmp_path, ranks):
    btexp("counts", "-", "--time", 2, "--start", "phase_2", "-o", "N.h5",
          stdin=b"-1 0\n0 -9\n1 0\n0 9\n", ranks=ranks)
    assert list(load(tmp_path / "N.h5", "start")) == [0, 1]
