"""Passage probabilities at fixed times from sums of nonnegative terms, in extended precision.

Each function takes a table (generator, rates, clock weights), K times and L levels >= 0, and gives
an array (K, L, m). Terms below `negligible` are dropped.
"""
import ctypes
import functools
import os

import numpy as np

REAL = np.longdouble


@functools.cache
def loops():
    return ctypes.CDLL(f"{os.environ['BTEXP_BUILD_DIR']}/tests/models/libuniformization.so")


def c_value(value):
    if isinstance(value, np.ndarray):
        return ctypes.c_void_p(value.ctypes.data)
    if isinstance(value, tuple):
        members = [c_value(member) for member in value]
        fields = [(f"field{k}", type(member)) for k, member in enumerate(members)]
        return ctypes.pointer(type("Record", (ctypes.Structure,), {"_fields_": fields})(*members))
    return ctypes.c_int(value)


def call(function, *arguments):
    """Passes arrays by address, and tuples as pointers to structs."""
    function.restype = ctypes.c_bool
    if not function(*map(c_value, arguments)):
        raise MemoryError


def sparse(matrix):
    rows, columns = np.nonzero(matrix)
    first = np.searchsorted(rows, np.arange(len(matrix) + 1))
    return len(matrix), first.astype(np.intc), columns.astype(np.intc), matrix[rows, columns]


def poisson_laws(means, negligible):
    """A row for each mean, on a common range outside which every law is negligible."""
    depth, most = -float(np.log(REAL(negligible))), float(max(means))
    counts = np.arange(1, int(most + (2 * depth * most)**0.5 + depth), dtype=REAL)
    laws = np.ones((len(means), len(counts) + 1), REAL)
    for law, mean in zip(laws, means):
        mode = int(mean)
        law[mode + 1:] = np.cumprod(mean / counts[mode:])
        law[:mode] = np.cumprod(counts[:mode][::-1] / mean)[::-1]
        law /= law.sum()
    laws[laws < negligible] = 0
    return laws[:, :np.flatnonzero(laws.any(axis=0))[-1] + 1].copy()


def parts(table):
    """The rates of changing phase, the level's rates and the clock weights."""
    table, m = np.array(table, REAL), len(table)
    return table[:, :m] * (1 - np.eye(m)), table[:, m], table[:, m + 1]


def by_marks(table, times, levels, negligible=1e-22):
    """For models whose rising phases all take a time a per unit of level, and falling ones b.

    A passage from x that rises by u in all takes b x + (a + b) u. The falling phases change at
    Poisson marks on the level's axis. So the phase and the number of marks below the level are a
    Markov chain in u, which passes when it falls with no mark left.
    """
    changes, rates, clock = parts(table)
    falls, paces = rates < 0, clock / abs(rates)
    rise_pace, fall_pace = paces[~falls][0], paces[falls][0]
    assert np.allclose(paces, np.where(falls, fall_pace, rise_pace), rtol=1e-15, atol=0)
    changes = changes / abs(rates)[:, None]
    outflow = changes.sum(axis=1)
    mark_rate, rise_rate = outflow[falls].max(), outflow[~falls].max()
    step = changes + np.diag(np.where(falls, mark_rate, rise_rate) - outflow)
    step /= np.where(falls, mark_rate, mark_rate + rise_rate)[:, None]

    times, levels = np.array(times, REAL), np.array(levels, REAL)
    rises = (times[:, None] - fall_pace * levels) / (rise_pace + fall_pace)
    step_laws = poisson_laws((mark_rate + rise_rate) * rises.clip(0).ravel(), negligible)
    marks = poisson_laws(mark_rate * levels, negligible)
    most_marks = poisson_laws([mark_rate * (levels + rises.clip(0)).max()], negligible).shape[1]
    steps = step_laws.shape[1] - 1
    passed = np.zeros((steps + 1, len(levels), len(rates)), REAL)
    call(loops().pass_by_marks, sparse(step), falls,
         np.array([mark_rate / (mark_rate + rise_rate)]), (*marks.shape, marks), steps, most_marks,
         np.array([negligible], REAL), passed)
    step_laws = step_laws.reshape(*rises.shape, -1) * (rises >= 0)[:, :, None]
    return np.einsum("kln,nli->kli", step_laws, passed).astype(float)


def by_wedges(table, times, levels, negligible=1e-22):
    """For models whose clock weights are all positive: Sericola's recursion, with a barrier.

    Given n uniformized steps by time t, the probability is a polynomial of degree n in x / t
    between each two neighbouring speeds of falling.
    """
    changes, rates, clock = parts(table)
    changes, fall = changes / clock[:, None], -rates / clock
    outflow = changes.sum(axis=1)
    step = (changes + np.diag(outflow.max() - outflow)) / outflow.max()
    speeds = np.unique(np.append(fall[fall > 0], 0))

    times, levels = np.array(times, REAL), np.array(levels, REAL)
    needed = (levels / times[:, None]).ravel()
    wedge = (np.searchsorted(speeds, needed) - 1).clip(0, len(speeds) - 2).astype(np.intc)
    share = ((needed - speeds[wedge]) / np.diff(speeds)[wedge]).clip(0, 1)
    laws = poisson_laws(outflow.max() * times, negligible).repeat(len(levels), axis=0)
    laws[needed > speeds[-1]] = 0
    passed = np.zeros((len(times), len(levels), len(rates)), REAL)
    call(loops().pass_by_wedges, sparse(step), fall, len(speeds) - 1, speeds,
         (len(needed), wedge, share, laws), laws.shape[1] - 1, passed)
    return passed.astype(float)
