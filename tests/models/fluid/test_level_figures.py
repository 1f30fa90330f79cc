"""A quick part of level_survey.py: no figure is below its error, and no right answer warns."""
import numpy as np
import pytest
from figure_survey import Tally
from level_families import FAMILIES, seeded_question
from level_survey import check_array, survey

pytestmark = pytest.mark.unsanitized

# The others' references are cheap.
SEED_COUNTS = {"stiff_fixed_times": 1, "near_jumps": 1, "cycles": 2, "fixed_times": 4,
               "reducible": 4, "on_jumps": 4, "erlang_times": 4}


def complaints(tally):
    return tally.faults + tally.false_warnings + tally.fair_warnings


@pytest.mark.parametrize("family", FAMILIES)
def test_default_tolerance_is_met(family):
    assert complaints(survey(family, range(SEED_COUNTS.get(family, 17)), [""])) == []


@pytest.mark.parametrize("family, seeds", [
    ("brownian_motion", range(20)), ("exponential_times", range(8)), ("for_ever", [7, 13, 31, 34]),
    ("stiff_exponential_times", [15, 16]), ("fixed_times", [1, 2])])
def test_tails_meet_their_tolerance(family, seeds):
    assert complaints(survey(family, seeds, ["--tails"])) == []


def test_figures_cover_tails_that_fade_with_time():
    assert survey("brownian_strip", range(7), ["--tails"]).faults == []


@pytest.mark.parametrize("name, value", [("BTEXP_ROUTES", "blas"), ("BTEXP_KERNEL", "portable")])
@pytest.mark.parametrize("family", ["stiff_exponential_times", "for_ever", "fixed_times",
                                    "brownian_motion"])
def test_figures_on_each_route(monkeypatch, family, name, value):
    monkeypatch.setenv(name, value)
    assert survey(family, [12, 13], ["", "--tails"]).faults == []


@pytest.mark.parametrize("family", ["on_jumps", "fixed_times"])
def test_references_are_sharp(family):
    _, truth = seeded_question(family, 1)
    assert max(doubts.max() for _, doubts in truth.values()) < 1e-9


@pytest.mark.parametrize("name, value, figure, faults", [
    ("above", 0.5 + 1e-12, 2e-12, 0), ("above", 0.5 + 1e-12, 5e-13, 1), ("above", np.nan, 1, 1),
    ("above", 0.5, np.nan, 1), ("above", 1.1, 1, 1), ("mean", 1.1, 1, 0), ("mean", np.nan, 1, 1)])
def test_survey_sees_faults(name, value, figure, faults):
    tally, answer = Tally(), {name: np.array([value]), name + "_error": np.array([figure])}
    check_array(tally, "", answer, name, np.array([0.5]), np.zeros(1))
    assert len(tally.faults) == faults
