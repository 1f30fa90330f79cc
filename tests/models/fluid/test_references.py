"""The references of the error figures' tests, against each other and against known values."""
import numpy as np
import pytest
from fluid_models import day_and_night, table_of
from fluid_references import (risk_model, ruin_probability, two_phase_passage, two_speed_model,
                              two_speed_passage)
from known_passages import KNOWN_PASSAGES
from uniformization import by_marks, by_wedges

pytestmark = pytest.mark.unsanitized


@pytest.mark.parametrize("name", KNOWN_PASSAGES)
def test_known_values(name):
    known = KNOWN_PASSAGES[name]
    reference = by_wedges if known.table[:, -1].all() else by_marks
    found = reference(known.table, [known.horizon], [known.level], 1e-15 * known.value)
    assert abs(found[0, 0, known.phase] - known.value) <= known.last_digit


def test_marks_and_wedges_agree_in_tails_and_on_a_jump():
    question = day_and_night(1.5, 3, 4, 1), [0.5, 2, 30], [0, 0.5, 2, 29], 1e-150
    marks, wedges = by_marks(*question), by_wedges(*question)
    assert np.all(abs(marks - wedges) <= 1e-15 * wedges)
    assert 0 < wedges[2, 3, 0] < 1e-50 and wedges[1, 2, 3] > 0


def test_wedges_give_the_beta_law():
    levels = [0.5, 1, 1.001, 1.5, 2, 2.1]
    table = np.column_stack([two_speed_model(3), [1, 1]])
    exact = [two_speed_passage(3, level, 1) for level in levels]
    assert abs(by_wedges(table, [1], levels)[0] - exact).max() <= 1e-14


@pytest.mark.parametrize("horizon", [0.5, 2, 300])
def test_bessel_density_agrees_with_marks(horizon):
    table, levels = table_of(np.array([[0, 3], [2, 0]]), [1.5, -1]), [0, 0.5, 100]
    marks = by_marks(table, [horizon], levels, 1e-100)[0]
    bessel = [two_phase_passage(table, level, horizon) for level in levels]
    assert np.all(abs(bessel - marks) <= 1e-14 * marks)


def test_bessel_density_agrees_with_the_classical_integral():
    found = two_phase_passage(np.array(risk_model(1.1)), 5, 10)[0]
    assert abs(found - ruin_probability(1.1, 5, 10)) <= 1e-15
