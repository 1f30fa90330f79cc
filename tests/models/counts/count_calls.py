"""Counts through ctypes, which saves starting a process for each input."""
import contextlib
import ctypes
import functools
import os
from unittest import mock

import numpy as np
from models.fluid.library_calls import HANDLE, arrays_of, check, doubles, library, report_of
from scipy import sparse

LOST = {None: 0, "beyond": 1, "stop": 2}
REALS = ("mean", "variance", "error_estimate", "tolerance", "mass_beyond", "lost_mass")
SERIES = {"pmf": "pmf", "cdf": "cdf", "tail": "tail", "block_error": "pmf_error"}


@functools.cache
def typed_library():
    calls = library()
    for name in (*SERIES.values(), "answer"):
        getattr(calls, "btexp_counts_" + name).restype = HANDLE
    calls.btexp_series_data.restype = ctypes.POINTER(ctypes.c_double)
    calls.btexp_report_real.restype = ctypes.c_double
    calls.btexp_report_text.restype = ctypes.c_char_p
    return calls


def from_blocks(blocks, process):
    """`blocks` lists each D_k, or maps k to it."""
    parts = {k: sparse.coo_matrix(block)
             for k, block in (blocks.items() if isinstance(blocks, dict) else enumerate(blocks))}
    columns = [np.concatenate(column).astype(kind) for kind, column in zip(
        (np.int64, np.intc, np.intc, float),
        zip(*((np.full(part.nnz, k), part.row, part.col, part.data) for k, part in parts.items())))]
    return library().btexp_process_from_entries(parts[0].shape[0], ctypes.c_int64(len(columns[0])),
                                                *(column.ctypes for column in columns), process)


def from_sizes(sizes, weights, rate, unit, process):
    table = ctypes.c_int64(len(sizes)), doubles(sizes), doubles(weights)
    if rate is None:
        return library().btexp_process_from_sizes(*table, ctypes.c_double(unit), process)
    return library().btexp_process_from_severity(*table, ctypes.c_double(rate),
                                                 ctypes.c_double(unit), process)


def results_of(solver, counts):
    calls = typed_library()
    report = HANDLE(calls.btexp_solver_report(solver))
    results = {name: calls.btexp_report_real(report, name.encode()) for name in REALS}
    for name in ("route", "lost"):
        results[name] = (calls.btexp_report_text(report, name.encode()) or b"").decode()
    for name, function in SERIES.items():
        if series := HANDLE(getattr(calls, "btexp_counts_" + function)(counts)):
            results[name] = np.ctypeslib.as_array(calls.btexp_series_data(series),
                                                  (calls.btexp_series_blocks(series),)).copy()
    return {**results, **report_of(solver), **arrays_of(HANDLE(calls.btexp_counts_answer(counts)))}


def ask(make_process, time, start=None, blocks=0, quantiles=None, lost=None, tails=False,
        tolerance=0, kernel=0, routes=""):
    calls = library()
    solver, process, question, counts = (HANDLE() for _ in range(4))
    with contextlib.ExitStack() as held:
        held.enter_context(mock.patch.dict(os.environ, BTEXP_ROUTES=routes))
        held.callback(calls.btexp_solver_destroy, solver)
        held.callback(calls.btexp_process_destroy, process)
        held.callback(calls.btexp_question_destroy, question)
        held.callback(calls.btexp_counts_destroy, counts)
        check(calls.lone_solver_create(ctypes.byref(solver)))
        check(calls.btexp_solver_set_tolerance(solver, ctypes.c_double(tolerance)))
        check(calls.btexp_solver_set_tails(solver, bool(tails)))
        check(calls.btexp_solver_set_kernel(solver, kernel))
        check(make_process(ctypes.byref(process)))
        check(calls.btexp_question_create(ctypes.byref(question)))
        check(calls.btexp_question_set_blocks(question, ctypes.c_int64(blocks)))
        check(calls.btexp_question_set_lost(question, LOST[lost]))
        for name, values in [("times", [time]), ("start", start), ("quantiles", quantiles)]:
            if values is not None:
                check(getattr(calls, "btexp_question_set_" + name)(question, len(values),
                                                                   doubles(values)))
        check(calls.btexp_count(solver, process, question, ctypes.byref(counts)))
        return results_of(solver, counts)


def count(process, time, **options):
    return ask(functools.partial(from_blocks, process), time, **options)


def count_sizes(sizes, weights, time, rate=None, unit=0, **options):
    return ask(functools.partial(from_sizes, sizes, weights, rate, unit), time, **options)
