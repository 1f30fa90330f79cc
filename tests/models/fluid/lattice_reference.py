"""The law of the level at fixed times with no transform, so that it holds on jumps too.

The rates are -1, 0 or 1, the clock weights 1, and all times and levels whole numbers. A walk that
may change phase after each step of length h has a law that is a power series in h, of which
Neville's scheme finds the first term.
"""
import numpy as np
from level_question import truth_of_columns
from library_calls import ABSORBING

STEPS_PER_UNIT = [2, 4, 6, 8, 12, 16, 24, 32, 48, 64]


def walk(question, fineness):
    m, steps = len(question.table), np.rint(question.times * fineness).astype(int)
    rates, changes = question.table[:, m].astype(int), question.table[:, :m] * (1 - np.eye(m))
    changes = changes.astype(np.longdouble) / fineness
    changes += np.diag(1 - changes.sum(axis=1))
    reach = steps.max() + 1
    lowest = max(-reach, (question.floor[1] - question.origin) * fineness - 1
                 if question.floor else -reach)
    highest = min(reach, (question.ceiling[1] - question.origin) * fineness + 1
                  if question.ceiling else reach)
    places = np.arange(int(lowest), int(highest) + 1) + int(question.origin * fineness)
    mass = np.zeros((m, len(places), m), np.longdouble)  # first phase, place, phase
    mass[:, -int(lowest)] = np.eye(m)
    at_barriers, columns = np.zeros((m, 2), np.longdouble), {}
    for step in range(1, reach):
        for phase, rate in enumerate(rates):
            mass[:, :, phase] = np.roll(mass[:, :, phase], rate, axis=1)
        for _, outward, kind, level in question.barriers():
            edge, side = int(level * fineness) - places[0], int(outward > 0)
            if not 0 < edge < len(places) - 1:
                continue
            mass[:, edge] += mass[:, edge + outward]
            mass[:, edge + outward] = 0
            if kind == ABSORBING:
                at_barriers[:, side] += mass[:, edge, rates == outward].sum(axis=1)
                mass[:, edge, rates == outward] = 0
            else:
                at_barriers[:, side] = mass[:, edge].sum(axis=1)
        if step in steps:
            columns[step] = np.column_stack([
                *(mass[:, places > y * fineness].sum(axis=1) for y in question.thresholds),
                at_barriers, mass.sum(axis=2) @ places / fineness])
        mass = mass @ changes
    return np.array([columns[step] for step in steps])


def on_a_lattice(question):
    counts = STEPS_PER_UNIT
    table = [walk(question, count) for count in counts]
    for gap in range(1, len(counts)):
        before = table[-1]
        table = [(finer * counts[k + gap] - coarser * counts[k]) / (counts[k + gap] - counts[k])
                 for k, (coarser, finer) in enumerate(zip(table, table[1:]))]
    return truth_of_columns(table[0], 30 * abs(table[0] - before) + 1e-14)
