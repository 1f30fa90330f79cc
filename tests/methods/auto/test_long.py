"""Long series, whose error is noise in every block, against transforms in extended precision."""
import json

import numpy as np
import pytest
import scipy.fft

import btexp as bt

pytestmark = pytest.mark.unsanitized


def heavy_tailed(n, m, rate, decay=1.5, spike=0, switching=0, signed=False):
    random = np.random.default_rng(n + m)
    u = random.random((n, m, m)) * np.arange(1.0, n + 1)[:, None, None] ** -decay
    u[5] += spike * random.random((m, m))
    u[0] *= 1 - np.eye(m)
    u *= rate / u.sum(axis=(0, 2))[:, None]
    u[0] += switching * (1 - np.eye(m))
    u[0] -= np.diag(u.sum(axis=(0, 2)))
    return u * random.choice([-1, 1], u.shape) if signed else u


def exact(u):
    """For m = 1 or 2. The tilt leaves e^-36 of what wraps, and raises the noise 90 times."""
    n = len(u)
    tilt = np.exp(np.arange(n, dtype=np.longdouble) * -4.5 / n)[:, None, None]
    v = scipy.fft.rfft(u * tilt, 8 * n, axis=0)
    centre = (v[:, :1, :1] + v[:, -1:, -1:]) / 2
    values = np.exp(centre)
    if u.shape[1] == 2:  # a matrix without trace squares to a number
        v -= centre * np.eye(2)
        root = np.sqrt(v[:, :1, :1] ** 2 + v[:, :1, 1:] * v[:, 1:, :1])
        values = values * (np.cosh(root) * np.eye(2) + np.sinh(root) / root * v)
    return scipy.fft.irfft(values, 8 * n, axis=0)[:n] / tilt


@pytest.mark.parametrize("m, family", [
    (1, {"rate": 0.05, "decay": 2.5}), (1, {"rate": 20, "spike": 30}),
    (1, {"rate": 1, "signed": True}), (2, {"rate": 20}), (2, {"rate": 0.05, "decay": 2.5}),
    (2, {"rate": 1, "switching": 5})])
def test_the_estimate_keeps_a_margin_and_no_wide_one(m, family):
    u = heavy_tailed(70000, m, **family)
    result, truth = bt.exp(u), exact(u)
    error = abs(result.A - truth).sum(axis=(0, 2)).max() / abs(truth).sum(axis=(0, 2)).max()
    assert result.tolerance_met and 2 * error < result.error_estimate < 40 * error


@pytest.mark.parametrize("speed", [18, 36])
def test_the_estimate_covers_the_noisiest_family_known(speed):
    """Every node is alive and takes many squarings. Two lengths have independent noise."""
    n = 2 ** 19
    u = heavy_tailed(n, 3, rate=0.05, decay=2.2)
    u[0] += speed * (np.eye(3, k=1) - np.diag([1, 1, 0]))
    first, second = (bt.exp(u, blocks=blocks, tol=1e-9) for blocks in (n, n + 1))
    noise = abs(first.A - second.A[:n]).sum(axis=(0, 2)).max() / np.sqrt(2)
    assert 1.7 * noise < first.error_estimate < 5 * noise


def test_a_flat_spectrum_meets_its_default_and_a_given_tolerance_stays():
    u = heavy_tailed(2 ** 23, 1, rate=0.05)
    result = bt.exp(u)
    assert result.tolerance_met and not result.warnings and result.error_estimate > 1e-12
    with pytest.warns(bt.BtexpWarning, match="above the tolerance 1e-12"):
        assert not bt.exp(u, tol=1e-12).tolerance_met


@pytest.mark.parametrize("blocks, tolerance", [(2 ** 20, 1e-12), (2 ** 32, 64e-12)])
def test_a_plan_follows_the_stated_rule(btexp, blocks, tolerance):
    btexp("generate", "--blocks", 100, "--size", 2, "-o", "U.h5")
    assert json.loads(btexp("plan", "U.h5", "--blocks", blocks, "--json").stdout)[
        "tolerance"] == tolerance
