"""Levels, barriers and noise against figures that were computed elsewhere."""
import numpy as np
import pytest
from fluid_models import on_off_sources, table_of
from library_calls import ABSORBING, REFLECTING, level, passages

pytestmark = pytest.mark.unsanitized

FLOOR = (REFLECTING, 0)
BUFFER = on_off_sources(3, 0.8, 1.5) * [1, 1, 1, 1, 2, 1]


def insurer(variance):
    return np.array([[-1, 1, 1.1, 1, variance], [1, -1, -1, 0, 0]])


def assert_first_phase(answer, name, right, decimals):
    assert answer["tolerance_met"]
    errors = abs(answer[name][0, :, 0] - right)
    assert np.all(errors <= answer[name + "_error"][0, :, 0] + 0.5 * 10.0**-decimals)


# This and the next are from a separate program, on the backward equation's eigenvectors.
@pytest.mark.parametrize("thresholds, parts, right", [
    ([1], {}, [0.1465776068]),
    ([1, 5], {"floor": FLOOR}, [0.5119997651, 0.1218698837]),
    ([1], {"floor": FLOOR, "ceiling": (REFLECTING, 4)}, [0.4792791068]),
    ([3], {"floor": (ABSORBING, 0), "origin": 2}, [0.0747540268])])
def test_buffer_levels(thresholds, parts, right):
    assert_first_phase(level(BUFFER, [10], thresholds, **parts), "above", right, 10)


@pytest.mark.parametrize("table, horizon, levels, parts, right", [
    (BUFFER, 10.5, [0], {"target": 4, "floor": FLOOR}, [0.3403274131]),
    (insurer(0.5), 10, [1, 5], {}, [0.6753192379, 0.2353389933]),
    (insurer(0), 20, [5], {"ceiling": (REFLECTING, 8)}, [0.3577699826])])
def test_passages(table, horizon, levels, parts, right):
    assert_first_phase(passages(table, [horizon], levels, **parts), "probability", right, 10)


def test_kou_jump_diffusion():
    """Oscar Saleta's KouDJM results, after Belkaid and Utzet."""
    table = np.array([[-3, 1.5, 1.5, 0.1, 1, 0.04], [50, -50, 0, 1, 0, 0],
                      [100 / 3, 0, -100 / 3, -1, 0, 0]])
    assert_first_phase(passages(table, [1], [0], target=0.3), "probability", 0.25584304, 8)


def test_stationary_queue():
    """BuTools' documentation of FluidQueue."""
    generator = np.array([[-9, 2, 4, 0, 1, 2], [6, -25, 5, 3, 7, 4], [1, 3, -4, 0, 0, 0],
                          [0, 0, 0, -8, 3, 5], [7, 3, 0, 2, -13, 1], [7, 8, 0, 3, 8, -26]])
    at_most = np.array([.23662, .39265, .49537, .57807, .6469, .70447, .75265, .79297, .82672,
                        .85497, .87861])
    answer = level(table_of(generator, [-2, 0, 1, 0, -3, 1]), [np.inf], np.arange(11) / 10,
                   floor=FLOOR)
    assert_first_phase(answer, "above", 1 - at_most, 5)
    assert abs(answer["at_floor"] - at_most[0]).max() <= 5e-6
    assert abs(answer["mean"] - 0.40636).max() <= 5e-6
