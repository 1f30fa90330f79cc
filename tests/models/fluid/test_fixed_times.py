"""btexp fluid at fixed times: known values, lists, a start, the curve, and ranks."""
import numpy as np
import pytest
from fluid_models import erlang_insurer, on_off_sources
from fluid_references import mirrored
from known_passages import KNOWN_PASSAGES
from scipy import stats
from support.model_runs import solve
from uniformization import by_marks, by_wedges

SOURCES = on_off_sources(4, 0.5, 1.5)


@pytest.fixture
def fluid(btexp, tmp_path):
    def run(table, horizons, levels, *arguments, **options):
        return solve(btexp, tmp_path, "fluid", table, "--horizon", horizons, "--level", levels,
                     *arguments, **options)

    return run


def assert_covered(result, name, truth):
    assert result[name].shape == truth.shape
    assert np.all(abs(result[name] - truth) <= result[name + "_error"] + 1e-15 * truth + 1e-20)


@pytest.mark.parametrize("name", KNOWN_PASSAGES)
def test_known_values(fluid, name):
    known = KNOWN_PASSAGES[name]
    result = fluid(known.table, known.horizon, known.level, *known.options)
    figure = result["at_horizon_error"][0, known.phase]
    assert abs(result["at_horizon"][0, known.phase] - known.value) <= figure + known.last_digit
    assert figure <= result["tolerance"] * (known.value if "--tails" in known.options else 1)
    assert result["tolerance_met"] == 1 and "warning" not in result["stderr"]


@pytest.mark.unsanitized
@pytest.mark.parametrize("ranks, route", [(1, "blas"), (1, "no-blas"), (3, "blas"), (3, "no-blas")])
def test_lists_keep_their_order(fluid, ranks, route):
    horizons, levels = [7, 0.01, 1, 1.5, 2, 40, 7], [2.1, 0, 0.4]
    result = fluid(SOURCES, "7,0.01,1:0.5:2,40,7", "2.1,0,0.4,-1.3", ranks=ranks,
                   env={"BTEXP_ROUTES": route})
    truth = np.concatenate([by_wedges(SOURCES, horizons, levels),
                            by_wedges(mirrored(SOURCES), horizons, [1.3])], axis=1)
    assert result["horizon"].tolist() == horizons and result["tolerance_met"] == 1
    assert_covered(result, "probability", truth)
    assert_covered(result, "at_horizon", truth[5])
    assert result["probability_error"].max() <= 1e-9 and "mixed" not in result


def test_zero_and_infinity_in_a_list(fluid):
    result = fluid(erlang_insurer(1.25, 1, 1), "inf,0,1e5", 2)
    ever = np.exp(-0.4) * np.array([[0.8, 1]])
    assert_covered(result, "probability", np.array([ever, [[0, np.exp(-2)]], ever]))
    assert result["curve_time"][-1] == 1e5 and result["tolerance_met"] == 1


@pytest.mark.unsanitized
@pytest.mark.parametrize("text, start", [("0.5,0,0.25,0,0.25", [0.5, 0, 0.25, 0, 0.25]),
                                         ("stationary", stats.binom.pmf(range(5), 4, 1 / 3))])
def test_start_mixes_the_phases(fluid, text, start):
    result = fluid(SOURCES, "3,9", "1,2.5", "--start", text)
    assert_covered(result, "mixed", by_wedges(SOURCES, [3, 9], [1, 2.5]) @ start)
    assert result["mixed_error"].max() <= 1e-9


def test_stationary_start_is_never_within_a_claim(fluid):
    result = fluid(erlang_insurer(1.1, 1, 1), 10, 5, "--start", "stationary")
    assert abs(result["mixed"][0, 0] - 0.190566840499) <= 1e-9


@pytest.mark.unsanitized
@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("table, reference", [(SOURCES, by_wedges),
                                              (erlang_insurer(1.2, 20, 1), by_marks)])
def test_curve_is_the_true_one(fluid, table, reference, ranks):
    result = fluid(table, 10, "1.01,3.01", ranks=ranks)
    times = result["curve_time"]
    assert len(times) >= 100 and times[-1] == 10 and np.all(np.diff(times) > 0)
    assert_covered(result, "curve", reference(table, times, [1.01, 3.01]))
    assert np.median(result["curve_error"]) <= 1e-6


def test_curve_is_zero_before_the_fastest_fall(fluid):
    result = fluid(SOURCES, 10, 1)
    early = result["curve_time"] < 1 / 1.5
    assert early.any() and not result["curve"][early].any() and result["curve"][~early].all()


@pytest.mark.parametrize("horizon, exact", [("inf", 0.8 * np.exp(-0.4)), (0, 0)])
def test_more_ranks_than_nodes(fluid, horizon, exact):
    result = fluid(erlang_insurer(1.25, 1, 1), horizon, 2, ranks=5)
    assert result["nodes"] < 5 and abs(result["probability"][0, 0, 0] - exact) <= 1e-14
