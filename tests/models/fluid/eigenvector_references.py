"""The law of the level at Erlang and fixed times, from the backward equation's solution."""
from dataclasses import replace

import mpmath
import numpy as np
from backward_equation import DOUBLE, PRECISE, Equation
from level_question import truth_of_columns
from library_calls import REFLECTING
from scipy import special

real_part = np.frompyfunc(lambda value: float(mpmath.re(value)), 1, 1)


def precise_sums(question, rates, weights):
    values = Equation(question, np.array(rates), PRECISE).solution()
    return real_part(np.tensordot(np.array(weights), values, 1)).astype(float)


def with_all_on_reflecting_barriers(question, sums):
    """At time 0, the mass on such a barrier is all that waits there if timed phases press on it."""
    table, m = np.array(question.table), len(question.table)
    for column, barrier, rate in ((-3, question.floor, -1e-315), (-2, question.ceiling, 1e-315)):
        if barrier and barrier[0] == REFLECTING:
            table[table[:, m + 1] > 0] = [0] * m + [rate, 1, 0]
            pressing = precise_sums(replace(question, table=table), [mpmath.mpf(1)], [1])
            sums[..., column] = pressing[..., column]
    return sums


def at_few_stages(question):
    """The coefficient of z^(n - 1) in f(s (1 - z)) / (1 - z). Times may be 0 and infinite."""
    def at(time):
        if time in (0, np.inf):
            rate = mpmath.mpf(10)**(-340 if time else 680)
            with mpmath.workdps(1800):
                # The level must not creep over a threshold in the first instant.
                raised = PRECISE.number(question.thresholds) + (0 if time else 1e-200)
                sums = precise_sums(replace(question, thresholds=raised), [rate], [1])
                return sums if time else with_all_on_reflecting_barriers(question, sums)
        n = question.stages
        with mpmath.workdps(400 + 25 * n):
            circle = [mpmath.mpf(1e-25) * root for root in mpmath.unitroots(n)]
            return precise_sums(question, [n * (1 - z) / time for z in circle],
                                [z**(1 - n) / (1 - z) / n for z in circle])

    values = np.array([at(time) for time in question.times])
    return truth_of_columns(values, np.full_like(values, 1e-310))


def scale_of(values):
    """The size against which each column is rounded."""
    return np.maximum(1, abs(values).max(axis=0))


def at_many_stages(question):
    n = question.stages
    circle = 1e-15**(1 / (8 * n)) * np.exp(2j * np.pi * np.arange(8 * n) / (8 * n))
    values = np.array([np.tensordot(
        circle**(1 - n) / (1 - circle) / len(circle),
        Equation(question, n * (1 - circle) / time, DOUBLE).solution(), 1).real
        for time in question.times])
    return truth_of_columns(values, 0 * values + 1e-12 * scale_of(values))


def tapered_sums(question, nodes):
    k = np.arange(nodes)
    turns = 32 + 2j * np.pi * k
    weights = (np.exp(32 / 6 + 2j * np.pi * (k % 6) / 6) / turns / (1 + (k == 0))
               * special.erfc(12 * k / nodes - 6))
    return np.array([
        np.tensordot(weights, Equation(question, turns / (6 * time), DOUBLE).solution(), 1)
        for time in question.times])


def on_a_line(question, nodes=1500):
    """A Bromwich sum. A shorter one, rounded otherwise, shows where a jump or a kink spoils it, or
    eigenvectors that are nearly parallel."""
    long = tapered_sums(question, nodes)
    short = tapered_sums(replace(question, table=3 * question.table), nodes * 3 // 5)
    return truth_of_columns(long.real, 100 * abs(long - short) + 5e-12 * scale_of(long))


def by_euler_sums(question, order=24):
    """Abate and Whitt's algorithm in mpmath, for stiff models whose law is smooth in time."""
    def weights(first):
        binomial = [mpmath.binomial(order - 2, j) / 2**(order - 2) for j in range(order - 1)]
        return [(-1)**k * mpmath.exp(shift) / node * sum(binomial[max(0, k - first):])
                / (1 if k else 2) for k, node in enumerate(nodes)]

    with mpmath.workdps(70):
        shift = mpmath.mpf(18)
        nodes = [shift + 1j * mpmath.pi * k for k in range(2 * order)]
        sums = np.array([precise_sums(question, [node / time for node in nodes],
                                      [weights(order + 1), weights(order - 2)])
                         for time in question.times])
    values = sums[:, 0]
    return truth_of_columns(values, 100 * abs(values - sums[:, 1]) + 1e-14 * scale_of(values))
