"""Every method through the Python package, which never starts MPI, and Ctrl-C in large products."""
import signal
import threading

import btexp
import numpy as np
import pytest

pytestmark = pytest.mark.unsanitized


@pytest.mark.parametrize("method, routes, limit", [
    ("auto", "few-blocks", 1e-13), ("auto", "no-few-blocks", 1e-12), ("epc", "", 1e-8),
    ("avg", "", 1e-12), ("emb", "", 1e-5), ("taylor", "", 1e-12), ("direct", "", 1e-13),
    ("dense", "", 1e-13)])
def test_each_method_works_without_mpi(monkeypatch, method, routes, limit):
    """U = Q + (z - 1) I, where Q^2 = -Q; a wrong transposition would show."""
    monkeypatch.setenv("BTEXP_ROUTES", routes)
    m = 70
    identity, weights = np.eye(m), np.arange(1.0, m + 1)
    q = weights / weights.sum() - identity
    result = btexp.exp([q - identity, identity], blocks=4, method=method)
    exact = np.multiply.outer(np.exp(-1) / np.array([1, 1, 2, 6]), identity - np.expm1(-1) * q)
    assert np.abs(result.A - exact).max() <= limit


def test_dense_products_of_several_panels():
    m = 1300
    weights = np.arange(1.0, m + 1)
    q = weights / weights.sum() - np.eye(m)
    result = btexp.exp(q, method="dense")
    assert np.abs(result.A[0] - (np.eye(m) - np.expm1(-1) * q)).max() <= 1e-13


@pytest.mark.parametrize("method, n, m", [("auto", 16, 700), ("dense", 50, 100)])
def test_an_interrupt_ends_the_products(method, n, m):
    """Each would take about a minute."""
    u = np.random.default_rng(1).random((n, m, m))
    u[0] -= np.diag(u.sum(axis=(0, 2)))
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.5)
    try:
        with pytest.raises(KeyboardInterrupt):
            btexp.exp(u, method=method)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
    for worker in [thread for thread in threading.enumerate() if thread.name == "btexp"]:
        worker.join(10)
        assert not worker.is_alive()
