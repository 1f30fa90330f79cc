"""btexp fluid against closed forms, published tables, a simulation and the long way round."""
from pathlib import Path

import h5py
import numpy as np
import pytest
from fluid_references import (listed, random_model, risk_model, ruin_probability, simulate,
                              two_speed_model, two_speed_passage)
from scipy import special, stats
from support.model_runs import solve

EXAMPLES = Path(__file__).parents[3] / "jobs" / "examples"


@pytest.fixture
def fluid(btexp, tmp_path):
    def run(table, horizon, levels, *arguments, **options):
        return solve(btexp, tmp_path, "fluid", table, "--horizon", horizon,
                     "--level", listed(levels), *arguments, **options)

    return run


@pytest.mark.parametrize("horizon, table", [
    (1, {0: 0.463400659402, 1: 0.238055985589}),
    (10, {0: 0.785426843999, 5: 0.190566840499, 10: 0.031903024090}),
    (100, {10: 0.260530654325}),
])
def test_exact_ruin(fluid, horizon, table):
    exact = np.array([ruin_probability(1.1, reserve, horizon) for reserve in table])
    assert np.abs(exact - list(table.values())).max() <= 1e-12
    for stages in ([], ["--stages", 3], ["--stages", 101]):
        result = fluid(risk_model(1.1), horizon, table, *stages)
        assert np.all(abs(result["at_horizon"][:, 0] - exact) <= result["at_horizon_error"][:, 0])
        assert result["at_horizon_error"].max() <= 1e-9 and result["tolerance_met"] == 1


@pytest.mark.parametrize("premium, figures", [
    (0.9, [.97908, .99976, .57207, 1.00000]), (0.95, [.96398, .99695, .18715, .99933]),
    (1, [.94360, .98210, .02749, .47622]), (1.05, [.91852, .94939, .00186, .00814]),
    (1.1, [.88997, .90882, .00007, .00010]),
])
def test_published_ruin(fluid, premium, figures):
    """Thorin and Wikstad, ASTIN Bulletin, 1973, as quoted in the tests of the R package ruin."""
    found = [fluid(risk_model(premium), horizon, reserves)["at_horizon"][:, 0]
             for horizon, reserves in [(100, [0]), (1000, [0, 100]), (10000, [100])]]
    assert np.abs(np.concatenate(found) - figures).max() <= 1e-4


@pytest.mark.parametrize("ranks", [1, 3])
def test_tiny_ruin(fluid, ranks):
    exact = ruin_probability(1.1, 115, 10, digits=50)
    result = fluid(risk_model(1.1), 10, [115], "--tails", ranks=ranks)
    assert 1e-31 < exact < 1e-29
    assert abs(result["at_horizon"][0, 0] - exact) <= result["at_horizon_error"][0, 0]
    assert result["at_horizon_error"][0, 0] <= 1e-7 * exact


def test_ruin_at_any_time(fluid):
    reserves = np.array([0, 1, 50, 3000])
    result = fluid(risk_model(1.25), "inf", reserves)
    exact = 0.8 * np.exp(-0.2 * reserves)
    assert np.abs(result["at_horizon"][:, 0] / exact - 1).max() <= 1e-12
    assert np.array_equal(result["passage"][:, 0], result["at_horizon"])
    assert result["time"].tolist() == [np.inf]


@pytest.mark.parametrize("horizon", ["inf", 1e300])
def test_error_figure_where_rounding_decides_the_drift(fluid, horizon):
    result = fluid(risk_model(1), horizon, [1, 1e9, 1e100], "--tol", 1e-12)
    assert np.all(1 - result["at_horizon"] <= result["at_horizon_error"])
    assert result["at_horizon_error"][0].max() <= 1e-12 and "rounding" in result["stderr"]


def test_only_a_claim_ruins_at_time_zero(fluid):
    result = fluid(risk_model(1.1), 0, [0, 2, -1])
    assert np.abs(result["at_horizon"] - [[0, 1], [0, np.exp(-2)], [0, 0]]).max() <= 1e-15


@pytest.mark.parametrize("ranks", [1, 3])
def test_tails_of_a_whole_curve(fluid, ranks):
    """A steady fall takes a fixed time, in which the stages that pass are Poisson."""
    result = fluid([[0, -2]], 1, [1.5, 0.01], "--stages", 2000, "--tails", "--tol", 1e-9,
                   ranks=ranks)
    for curve, level in zip(result["passage"][:, :, 0], [1.5, 0.01]):
        exact = special.gammaincc(np.arange(1, 2001), 1000 * level)
        assert np.all(abs(curve - exact) <= 1e-9 * np.maximum(exact, 1e-290))
    assert result["loose_entries"] == 0


def test_tails_where_two_ways_compete(fluid):
    """A slow timed rise, or one rare jump: the transform has a kink. Stages come geometrically."""
    result = fluid([[0, 0, 1, 1], [400, -400, 1, 0]], 0.5, [-1], "--stages", 1000, "--tails")
    counts = np.arange(1000)
    mass = 400 * np.exp(-400) / 1600 * 1.25**counts * special.gammainc(counts + 1, 1600)
    exact = np.exp(-400) + np.cumsum(mass)
    assert np.abs(result["passage"][0, :, 1] / exact - 1).max() <= 1e-9


def test_same_as_erlangize_then_exp(btexp, tmp_path, fluid):
    table, stages = random_model(1, [1, -1.5, 2, -3, -0.5]), 300
    result = fluid(table, 4, [1.3, -0.7, 0], "--stages", stages, ranks=3)
    matrices = solve(btexp, tmp_path, "erlangize", table, "--horizon", 4, "--stages", stages)
    for curve, level in zip(result["passage"], result["level"]):
        hat = "_hat" if level < 0 else ""
        btexp("exp", f"result.h5:U{hat}", "--time", abs(level), "-o", "a.h5")
        with h5py.File(tmp_path / "a.h5") as file:
            toward = file["A"][...].sum(axis=2).cumsum(axis=0)
        away = [np.einsum("hij,hj->i", matrices["Psi" + hat][:k + 1], toward[k::-1])
                for k in range(stages)]
        heads_for_zero = table[:, 5] > 0 if level < 0 else table[:, 5] < 0
        assert np.abs(curve[:, heads_for_zero] - toward).max() <= 1e-11
        assert np.abs(curve[:, ~heads_for_zero] - away).max() <= 1e-11
    assert np.allclose(result["time"], np.arange(1, stages + 1) * 4 / stages, rtol=1e-15, atol=0)
    assert np.diff(result["passage"], axis=1).min() >= 0 and result["passage"].max() <= 1


def test_simulation(fluid):
    table, paths = random_model(2, [1, 0, -1, 2, -2, 0], [1, 0, 0, 0.5, 1, 2]), 40000
    result = fluid(table, 3, [0, 1.5, -1])
    for level, probabilities in zip(result["level"], result["at_horizon"]):
        for phase, probability in enumerate(probabilities):
            deviation = np.sqrt(probability * (1 - probability) / paths)
            share = simulate(table, level, phase, 3, paths, seed=phase)
            assert abs(share - probability) <= 4 * deviation + 1e-12


@pytest.mark.parametrize("switching", [0.01, 2, 1e4])
def test_error_figure_next_to_jumps_and_steep_rises(fluid, switching):
    offsets = 1 + np.outer([-1, 1], np.geomspace(1e-5, 0.3, 12)).ravel()
    levels = np.concatenate([[1], offsets, 2 * offsets, offsets * 4 / 3])
    result = fluid(two_speed_model(switching), 1, levels)
    exact = [two_speed_passage(switching, level, 1) for level in levels]
    reference_error = 1e-15 * (2 + switching)
    assert np.all(abs(result["at_horizon"] - exact) <= result["at_horizon_error"] + reference_error)


def test_a_horizon_on_a_jump_includes_it(fluid):
    levels = [1, 1.5, 2]
    result = fluid(two_speed_model(3), 1, levels)
    exact = [two_speed_passage(3, level, 1) for level in levels]
    assert np.all(abs(result["at_horizon"] - exact) <= result["at_horizon_error"] + 5e-15)
    assert result["tolerance_met"] == 1 and "warning" not in result["stderr"]


@pytest.mark.parametrize("tails", [[], ["--tails"]])
def test_absorbing_phases(fluid, tails):
    """Phase 1 rests and then falls for good, rests for good, or rises for good."""
    table = [[-4, 2, 1, 1, 0, 1], [0, 0, 0, 0, -1, 1], [0, 0, 0, 0, 0, 0], [0, 0, 0, 0, 2, 1]]
    result = fluid(table, 2, [1, -1], *tails)
    left_by = stats.expon(scale=0.25).cdf
    exact = [[left_by(1) / 2, 1, 0, 0], [left_by(1.5) / 4, 0, 0, 1]]
    assert np.all(abs(result["at_horizon"] - exact) <= result["at_horizon_error"])
    assert result["tolerance_met"] == 1
    assert np.abs(fluid(table, "inf", [1])["at_horizon"] - [0.5, 1, 0, 0]).max() <= 1e-15


def test_a_rate_that_rounding_kept_from_zero(fluid):
    results = [fluid(random_model(3, [1, rate, -1]), 5, [2, -2]) for rate in (0, 6e-17, -6e-17)]
    for result in results[1:]:
        assert result["tolerance_met"] == 1
        assert np.abs(result["passage"] - results[0]["passage"]).max() <= 1e-12


def test_rates_typed_to_three_digits(fluid):
    typed = [[-1, 0.333, 0.666, 1], [0.5, -1, 0.5, -1], [1, 1, -2, -2]]
    result = fluid(typed, 5, [1])
    assert "row 1" in result["stderr"] and "mended" in result["stderr"]
    typed[0][0] = -0.999
    clean = fluid(typed, 5, [1])
    assert "mended" not in clean["stderr"]
    assert np.array_equal(result["at_horizon"], clean["at_horizon"])


@pytest.mark.parametrize("name", ["on-off-buffer", "insurer", "bursty-mmpp", "compound-poisson"])
def test_examples_run_as_their_comments_say(btexp, name):
    path = EXAMPLES / f"{name}.txt"
    command = next(line.split() for line in path.read_text().splitlines() if "  btexp " in line)
    done = btexp(command[2], path, *command[4:])
    assert "warning" not in done.stderr
    probabilities = np.loadtxt(done.stdout.splitlines())[:, 1:]
    assert 0 <= probabilities.min() and 0.5 < probabilities.max() <= 1
