"""A row's sum is mended only as far as its digits explain it."""
import numpy as np
import pytest
from count_calls import count
from count_families import balanced, spread

pytestmark = pytest.mark.unsanitized


def typed(values, form):
    if form == "float32":
        return np.float32(values).astype(float)
    return np.vectorize(lambda value: float(form % value))(values)


@pytest.mark.parametrize("form", ["%.3g", "%.4g", "%.6g", "%.3f", "%.4f", "%.6f", "float32"])
@pytest.mark.parametrize("blocks", [2, 3, 12])
def test_typed_rates_are_mended(form, blocks):
    for seed in range(30):
        rng = np.random.default_rng(seed)
        m = int(rng.integers(1, 5))
        whole = balanced({k: spread(rng, -1, 1, (m, m)) / (k + 1)**2 for k in range(blocks)})
        process = {k: typed(block, form) for k, block in whole.items()}
        rows = sum(process.values()).sum(axis=1)
        if np.any(np.abs(rows) > 0.005 * -np.diag(process[0])):
            continue
        result, mended = (count(rates, 0.1) for rates in (process, balanced(process)))
        assert not result["lost"], seed
        assert result["pmf"] == pytest.approx(mended["pmf"], abs=1e-14)


@pytest.mark.parametrize("form", ["%.4g", "%.6g", "%.6f", "%.17g", "float32"])
@pytest.mark.parametrize("power, last", [(2, 300), (2, 30), (3, 15), (2.5, 40)])
@pytest.mark.parametrize("scale", [0.37, 2.9, 5.8, 120])
def test_cut_tails_are_not_mended(form, power, last, scale):
    """Each lacks more than half a unit in the last digit of all its numbers."""
    rates = scale * np.arange(1.0, 10**5)**-power
    column = typed([-rates.sum(), *rates[:last]], form)
    assert count(column[:, None, None], 1 / scale)["lost"] == "beyond"


@pytest.mark.parametrize("scale", [1e-9, 1e-3, 1, 1e9])
@pytest.mark.parametrize("switching", [0.5, 1000, 1e8])
def test_a_summed_block_is_named(scale, switching):
    first = [[-switching - 3, switching], [switching, -switching - 2]]
    blocks = scale * np.array([first, np.diag([3, 2]), np.diag([2, 1]), np.eye(2)])
    with pytest.raises(RuntimeError, match="LINE"):
        count(blocks, 1 / scale)
    assert count(blocks[[0, 2, 3]], 1 / scale)["mean"] == pytest.approx(3.5, rel=1e-12)


def test_equal_blocks_are_no_summed_block():
    """Batches that are rare beside the switching fit that layout within the typed digits."""
    process = balanced({0: [[0, 1e8], [1e8, 0]], 1: np.eye(2), 2: np.eye(2)})
    assert count(process, 1)["mean"] == pytest.approx(3, rel=1e-12)


def test_a_surplus_is_refused():
    with pytest.raises(RuntimeError, match="digits do not explain"):
        count([[[-1000.25]], [[1001.5]]], 1, lost="beyond")
