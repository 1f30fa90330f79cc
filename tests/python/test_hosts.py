"""The package among threads, forks, signals, h5py and mpi4py; each script has a fresh process."""
import os
import subprocess
import sys
import textwrap

import pytest

PRELUDE = """
import os, signal, sys, threading, time, warnings
import numpy as np
import btexp
warnings.simplefilter("error", btexp.BtexpWarning)
def series(n, m, seed=0):
    return np.random.default_rng(seed).random((n, m, m)) / (n * m)
def on_off(sources):
    on = np.arange(sources + 1.0)
    Q = np.diag(0.8 * on[:0:-1], 1) + np.diag(on[1:], -1)
    return Q - np.diag(Q.sum(axis=1)), on
def every_call(comm=None):
    Q, on = on_off(4)
    model = btexp.Fluid(Q, on - 2.5)
    return [btexp.counts([Q - np.diag(on), np.diag(on)], 3, comm=comm).mean,
            model.passage([1, 4], 1, comm=comm).probability,
            model.level(2, [0.2, 0.9], floor=0, comm=comm).above]
"""


def run(script, *launcher):
    done = subprocess.run([*launcher, sys.executable, "-c", PRELUDE + textwrap.dedent(script)],
                          capture_output=True, text=True, timeout=120, stdin=subprocess.DEVNULL)
    assert done.returncode == 0 and not done.stderr, done.stderr


def test_neither_mpi_nor_hdf5_is_started_and_the_environment_stays():
    run("""
        import ctypes
        def environment():
            entries = ctypes.POINTER(ctypes.c_char_p).in_dll(ctypes.CDLL(None), "environ")
            return list(iter(iter(entries).__next__, None))
        before = environment()
        every_call()
        for method in ("auto", "taylor", "direct", "dense"):
            btexp.exp(series(9, 2), method=method)
        btexp.exp(series(2, 120))
        started = ctypes.c_int(1)
        btexp._lib.MPI_Initialized(ctypes.byref(started))
        assert not started and environment() == before
        assert "libhdf5" not in open("/proc/self/maps").read()
        import h5py
        with h5py.File("unsaved", "w", driver="core", backing_store=False) as file:
            file["U"] = series(9, 2)
            assert np.array_equal(btexp.exp(file["U"]).A, btexp.exp(series(9, 2)).A)
    """)


def test_threads_and_forked_children_get_the_same_bits():
    run("""
        import multiprocessing
        from concurrent.futures import ThreadPoolExecutor
        def work(seed):
            return np.concatenate([btexp.exp(series(3000 + 37 * seed, 2, seed)).A,
                                   *every_call()], axis=None)
        wanted = list(map(work, range(12)))
        with ThreadPoolExecutor(4) as threads:
            running = threads.map(work, range(12))
            with multiprocessing.get_context("fork").Pool(2) as children:
                assert all(map(np.array_equal, children.map(work, range(12)), wanted))
            assert all(map(np.array_equal, running, wanted))
    """)


@pytest.mark.parametrize("call", [
    "btexp.exp(series(40000, 16), method='direct')",
    "btexp.exp(series(4096, 24), method='avg', points=4096)",
    "btexp.Fluid(Q, on - 300).passage(np.geomspace(1, 1e6, 50), 1)",
    "btexp.counts([Q - np.diag(on), np.diag(on)], 2000, start='phase_1')"])
def test_ctrl_c_ends_a_solve_that_would_outlast_the_test(call):
    run(f"""
        Q, on = on_off(600)
        threading.Timer(0.7, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            {call}
            sys.exit("not interrupted")
        except KeyboardInterrupt:
            assert abs(btexp.exp([-1, 1]).A[1, 0, 0] - np.exp(-1)) < 1e-15
    """)


def test_three_ranks_give_the_serial_answers_and_fail_together():
    run("""
        from mpi4py import MPI
        comm = MPI.COMM_WORLD
        for n, blocks in ((2, None), (1000, None), (5, 40)):
            u, part = series(n, 2), btexp.slab(blocks or n, comm)
            own = btexp.exp(u[btexp.slab(n, comm)], blocks=blocks, comm=comm).A
            assert np.allclose(own, btexp.exp(u, blocks=blocks).A[part], rtol=0, atol=1e-13)
            assert len(own) == part.stop - part.start
        for ours, serial in zip(every_call(comm), every_call()):
            assert np.allclose(ours, serial, rtol=0, atol=1e-9)
        pmf = np.concatenate(comm.allgather(btexp.counts([-2, 2], 1, comm=comm).pmf))
        assert np.allclose(pmf, btexp.counts([-2, 2], 1).pmf, rtol=0, atol=1e-14)
        for own in (series(comm.rank + 1, 2), [1j if comm.rank == 1 else 1],
                    [np.nan if comm.rank == 2 else 1]):
            try:
                btexp.exp(own, comm=comm)
                sys.exit("not refused")
            except btexp.InputError:
                pass
    """, os.environ["BTEXP_MPIRUN"], "-n", "3")
