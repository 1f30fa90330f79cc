"""Questions on fluid models through ctypes, which saves starting a process for each model."""
import contextlib
import ctypes
import functools
import os

import numpy as np

HANDLE = ctypes.c_void_p
REFLECTING, ABSORBING = 1, 2


@functools.cache
def library():
    loaded = ctypes.CDLL(f"{os.environ['BTEXP_BUILD_DIR']}/tests/models/liblone_solver.so",
                         ctypes.RTLD_GLOBAL)
    for name, result in [("last_message", ctypes.c_char_p), ("answer_name", ctypes.c_char_p),
                         ("report_warning", ctypes.c_char_p), ("solver_report", HANDLE),
                         ("report_integer", ctypes.c_int64),
                         ("answer_values", ctypes.POINTER(ctypes.c_double)),
                         ("answer_dimensions", ctypes.POINTER(ctypes.c_int64))]:
        getattr(loaded, "btexp_" + name).restype = result
    return loaded


def check(status):
    if status:
        raise RuntimeError(library().btexp_last_message().decode())


def doubles(values):
    values = np.ravel(values)
    return (ctypes.c_double * len(values))(*values)


def arrays_of(answer):
    calls, arrays = library(), {}
    for index in range(calls.btexp_answer_count(answer)):
        name = calls.btexp_answer_name(answer, index)
        count = calls.btexp_answer_dimension_count(answer, name)
        shape = tuple(calls.btexp_answer_dimensions(answer, name)[:count])
        values = calls.btexp_answer_values(answer, name)
        arrays[name.decode()] = np.ctypeslib.as_array(values, shape).copy()
    return arrays


def report_of(solver):
    calls = library()
    report = HANDLE(calls.btexp_solver_report(solver))
    return {"tolerance_met": calls.btexp_report_integer(report, b"tolerance_met"),
            "nodes": calls.btexp_report_integer(report, b"nodes"),
            "warnings": [calls.btexp_report_warning(report, index).decode()
                         for index in range(calls.btexp_report_warning_count(report))]}


def c_arguments(value):
    """A barrier is a tuple of its kind and level."""
    if isinstance(value, tuple):
        return int(value[0]), ctypes.c_double(value[1])
    if isinstance(value, (ctypes.c_int, ctypes.c_int64)):
        return (value,)
    return (len(value), doubles(value)) if np.ndim(value) else (ctypes.c_double(value),)


def ask(function, table, tolerance, tails, **parts):
    """The answer's arrays, and the report's tolerance_met, nodes and warnings."""
    calls, m = library(), len(table)
    solver, model, question, answer = (HANDLE() for _ in range(4))
    variance = doubles(table[:, m + 2]) if table.shape[1] > m + 2 else None
    with contextlib.ExitStack() as held:
        held.callback(calls.btexp_solver_destroy, solver)
        held.callback(calls.btexp_fluid_destroy, model)
        held.callback(calls.btexp_question_destroy, question)
        held.callback(calls.btexp_answer_destroy, answer)
        check(calls.lone_solver_create(ctypes.byref(solver)))
        check(calls.btexp_solver_set_tolerance(solver, ctypes.c_double(tolerance)))
        check(calls.btexp_solver_set_tails(solver, bool(tails)))
        check(calls.btexp_fluid_create_noisy(
            m, doubles(table[:, :m]), doubles(table[:, m]), doubles(table[:, m + 1]), variance,
            ctypes.byref(model)))
        check(calls.btexp_question_create(ctypes.byref(question)))
        for name, value in parts.items():
            if value is not None:
                check(getattr(calls, "btexp_question_set_" + name)(question, *c_arguments(value)))
        check(function(solver, model, question, ctypes.byref(answer)))
        return {**arrays_of(answer), **report_of(solver)}


def passages(table, times, levels, tolerance=0, tails=False, curve=0, **parts):
    """`parts` are a start, a target, a floor or a ceiling."""
    return ask(library().btexp_fluid_passages, table, tolerance, tails, times=times, levels=levels,
               curve=ctypes.c_int(curve), **parts)


def level(table, times, thresholds, tolerance=0, tails=False, stages=0, by_phase=False, **parts):
    """`parts` are a start, an origin, a floor and a ceiling."""
    return ask(library().btexp_fluid_level, table, tolerance, tails, times=times,
               thresholds=thresholds, stages=ctypes.c_int64(stages),
               by_phase=ctypes.c_int(by_phase), **parts)
