"""A quick part of figure_survey.py: no figure is below its error, and no right answer warns."""
import numpy as np
import pytest
from deceptive_families import FAMILIES, seeded_case
from figure_survey import Tally, check_figures, survey

pytestmark = pytest.mark.unsanitized

SMALL = 0.3


@pytest.mark.parametrize("family", FAMILIES)
def test_figures_cover_the_errors(family):
    assert survey(family, range(2), SMALL).faults == []


@pytest.mark.parametrize("family", FAMILIES)
def test_default_tolerance_is_met(family):
    tally = survey(family, range(4, 6), SMALL, settings=[""])
    assert tally.faults + tally.false_warnings + tally.fair_warnings == []


@pytest.mark.parametrize("family", ["tails_of_ruin", "tails_of_sources"])
def test_tails_meet_their_tolerance(family):
    tally = survey(family, range(8, 12), SMALL, settings=["--tails"])
    assert tally.faults + tally.false_warnings + tally.fair_warnings == []


@pytest.mark.parametrize("family, seed", [("near_a_jump", 100), ("on_a_jump", 3),
                                          ("on_a_jump", 103)])
def test_tails_where_damping_makes_a_peak_of_a_jump(family, seed):
    tally = survey(family, [seed], SMALL, settings=["--tails --tol 1e-4", "--tails"])
    assert tally.faults + tally.false_warnings + tally.fair_warnings == []


@pytest.mark.parametrize("name, value", [("BTEXP_ROUTES", "blas"), ("BTEXP_ROUTES", "no-blas"),
                                         ("BTEXP_KERNEL", "portable")])
@pytest.mark.parametrize("family", ["erlang_waits", "distant_rates", "several_speeds", "zero_drift",
                                    "tails_of_sources"])
def test_figures_on_each_route(monkeypatch, family, name, value):
    monkeypatch.setenv(name, value)
    assert survey(family, [12, 13], SMALL, settings=["", "--tails"]).faults == []


@pytest.mark.parametrize("value, figure, faults", [
    (0.5 + 1e-12, 2e-12, 0), (0.5 + 1e-12, 5e-13, 1), (np.nan, 1, 1), (0.5, np.nan, 1), (1.1, 1, 1),
])
def test_survey_sees_faults(value, figure, faults):
    tally, answer = Tally(), {"curve": np.array([value]), "curve_error": np.array([figure])}
    check_figures(tally, "", seeded_case("on_a_jump", 0, SMALL), answer, "curve", np.array([0.5]))
    assert len(tally.faults) == faults
