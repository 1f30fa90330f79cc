"""Every route through the Python package, which never starts MPI, and Ctrl-C in each long loop."""
import signal
import threading

import btexp
import numpy as np
import pytest
from count_families import balanced, ring, sources
from count_references import stationary, uniformized, until_stopped
from scipy import sparse

pytestmark = pytest.mark.unsanitized
FORMS = (np.array, sparse.csr_matrix)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("tails", [False, True])
@pytest.mark.parametrize("routes", ["vector", "no-vector", "vector,iteration"])
def test_finite_time(monkeypatch, routes, tails, form):
    monkeypatch.setenv("BTEXP_ROUTES", routes)
    process = balanced({0: ring(9), 1: np.diag(np.arange(9.0)), 2: ring(9) / 2})
    result = btexp.counts([form(block) for block in process.values()], 3, tails=tails, quantile=0.9)
    exact = uniformized(process, 3, stationary(process), len(result.pmf))
    assert result.pmf == pytest.approx(exact.astype(float), rel=1e-10, abs=0 if tails else 1e-14)
    assert result.quantile(0.9) == np.argmax(exact.cumsum() >= 0.9)
    assert (result.report["route"] == "vector") == (routes != "no-vector")


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("tails", [False, True])
def test_final_count(tails, form):
    process, start = balanced(sources(3, 0.4, 1, 1)), np.eye(4)[0]
    result = btexp.counts([form(process[0] - np.eye(4)), form(process[1])], np.inf, start, tails,
                          lost="stop")
    exact = until_stopped(process, np.ones(4), start, len(result.pmf))
    assert result.pmf == pytest.approx(exact.astype(float), rel=1e-13, abs=0)


def circling(m, pace, arrivals, stop=0):
    """The phases go round at uneven rates."""
    rates, phases = pace * (1 + np.arange(m) % 3), np.arange(m)
    moves = sparse.csr_matrix((rates, (phases, (phases + 1) % m)))
    return [moves - sparse.diags(rates + arrivals + stop), arrivals * sparse.identity(m)]


def poorly_mixing(m):
    """Both ways round, so that no sweep follows the flow."""
    d0, d1 = circling(m, 1, 1)
    back = sparse.csr_matrix((np.full(m, 2.0), (np.arange(m), (np.arange(m) - 1) % m)))
    return [d0 + back - 2 * sparse.identity(m), d1]


# Each would take from many seconds to days.
LONG_SOLVES = {
    "bounds": ("vector", lambda: btexp.counts(circling(8, 1e11, 1), 1)),
    "nodes": ("vector", lambda: btexp.counts(circling(50, 1, 3e4), 30, np.eye(50)[0])),
    "tails": ("vector,direct-finish", lambda: btexp.counts(circling(8, 1e5, 1e4), 3, tails=True)),
    "final": ("", lambda: btexp.counts(circling(4, 1, 1, 2.0**-24), np.inf, np.eye(4)[0],
                                       lost="stop")),
    "stationary": ("", lambda: btexp.counts(poorly_mixing(50000), 1)),
}


@pytest.mark.parametrize("name", LONG_SOLVES)
def test_an_interrupt_ends_the_work(monkeypatch, name):
    routes, solve = LONG_SOLVES[name]
    monkeypatch.setenv("BTEXP_ROUTES", routes)
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.4)
    try:
        with pytest.raises(KeyboardInterrupt):
            solve()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
    for worker in [thread for thread in threading.enumerate() if thread.name == "btexp"]:
        worker.join(10)
        assert not worker.is_alive()
