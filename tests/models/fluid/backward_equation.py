"""The law of the level at exponential times of rates s, from the eigenvectors of

    V u'' / 2 + C u' + (Q - s W) u + s W g = 0,

in double precision or in mpmath's. The state z is u in the phases that move, then u' in the noisy.
"""
from types import SimpleNamespace

import mpmath
import numpy as np
from library_calls import ABSORBING


def precise_solve(matrices, sides):
    """Gauss-Jordan elimination, which unlike mpmath's accepts rows of any scale."""
    size = matrices.shape[-1]
    systems = np.concatenate([matrices, sides], axis=-1)
    for rows in systems:
        for k in range(size):
            pivot = k + abs(rows[k:, k]).argmax()
            rows[[k, pivot]] = rows[[pivot, k]]
            rows[k, k:] /= rows[k, k]
            others = np.arange(size) != k
            rows[others, k:] -= rows[others, k:k + 1] * rows[k, k:]
    return systems[..., size:]


def precise_eig(matrices):
    if matrices.shape[-1] == 1:
        return matrices[:, 0], np.full_like(matrices, mpmath.mpf(1))
    pairs = [mpmath.eig(mpmath.matrix(matrix.tolist())) for matrix in matrices]
    return (np.array([values for values, _ in pairs]),
            np.array([vectors.tolist() for _, vectors in pairs]))


DOUBLE = SimpleNamespace(number=np.asarray, solve=np.linalg.solve, eig=np.linalg.eig, exp=np.exp)
PRECISE = SimpleNamespace(number=np.frompyfunc(mpmath.mpmathify, 1, 1), solve=precise_solve,
                          eig=precise_eig, exp=np.frompyfunc(mpmath.exp, 1, 1))


class Equation:
    """Arrays have an axis for s first, and the columns of arrays_of_columns last."""

    def __init__(self, question, s, arithmetic):
        self.question, self.arithmetic, m = question, arithmetic, len(question.table)
        table, self.identity = arithmetic.number(question.table), np.eye(m, dtype=int)
        self.rates, self.noisy = question.table[:, m], question.table[:, m + 2] > 0
        self.moves = self.noisy | (self.rates != 0)
        changes = table[:, :m] * (1 - self.identity)
        self.ticks = s[:, None, None] * np.diag(table[:, m + 1])
        self.killed = changes - np.diag(changes.sum(axis=1)) - self.ticks
        self.last_phase = arithmetic.solve(-self.killed, self.ticks)
        self.travel = arithmetic.solve(-self.killed, np.tile(table[:, m, None], (len(s), 1, 1)))
        self.find_modes(table[:, m], table[:, m + 2])

    def with_resting(self, moving, forcing):
        """u in all phases, from u in those that move and s W g."""
        rests = ~self.moves
        whole = np.zeros_like(forcing)
        whole[:, self.moves] = moving
        if rests.any():
            whole[:, rests] = self.arithmetic.solve(-self.killed[:, rests][:, :, rests],
                                                    (self.killed @ whole + forcing)[:, rests])
        return whole

    def find_modes(self, rates, variance):
        moving, noisy = np.flatnonzero(self.moves), np.flatnonzero(self.noisy)
        self.count, size = len(moving), len(moving) + len(noisy)
        self.slope_row = dict(zip(noisy, range(self.count, size)))
        lift = self.with_resting(np.eye(self.count, dtype=int), 0 * self.killed[:, :, moving])
        censored = self.killed @ lift
        system = np.zeros((len(lift), size, size), lift.dtype) + 0 * rates[0]
        for row, phase in enumerate(moving):
            if self.noisy[phase]:
                slope = self.slope_row[phase]
                system[:, row, slope] += 1
                system[:, slope, slope] = -2 * rates[phase] / variance[phase]
                system[:, slope, :self.count] = -2 * censored[:, phase] / variance[phase]
            else:
                system[:, row, :self.count] = -censored[:, phase] / rates[phase]
        roots, vectors = self.arithmetic.eig(system)
        order = np.argsort([[root.real for root in row] for row in roots], axis=1)
        self.roots = np.take_along_axis(roots, order, 1)
        self.vectors = np.take_along_axis(vectors, order[:, None], 2)
        self.fades_upward = np.arange(size) < np.sum(self.noisy | (self.rates < 0))
        self.step = np.concatenate([self.last_phase[:, moving], 0 * self.last_phase[:, noisy]], 1)
        self.step_weights = self.arithmetic.solve(self.vectors, self.step)

    def modes(self, x, anchor, chosen):
        distance = self.arithmetic.number(x) - self.arithmetic.number(anchor)
        growth = self.arithmetic.exp(self.roots[:, None, chosen] * distance)
        return self.vectors[:, :, chosen] * growth

    def free_state(self, x):
        """z without barriers."""
        columns = []
        for y in self.question.thresholds:
            chosen = self.fades_upward == (x > y)
            waves = self.modes(x, y, chosen) @ self.step_weights[:, chosen] if chosen.any() else 0
            columns.append(self.step - waves if x > y else 0 * self.step + waves)
        slopes = 0 * self.travel[:, self.noisy] + 1
        mean = np.concatenate([self.travel[:, self.moves] + x, slopes], axis=1)
        return np.concatenate([*columns, 0 * mean, 0 * mean, mean], axis=2)

    def forcing(self, x):
        waits = {name: ~self.noisy & (outward * self.rates >= 0)
                 for name, outward, kind, level in self.question.barriers()
                 if level == x and kind != ABSORBING}
        return self.ticks @ np.column_stack([
            *(self.identity * (x > y) for y in self.question.thresholds),
            *(waits.get(name, 0 * self.rates) for name in ("at_floor", "at_ceiling")),
            np.full(len(self.rates), x)])

    def barrier_modes(self, x):
        return np.concatenate([self.modes(x, level, self.fades_upward == (outward < 0))
                               for _, outward, _, level in self.question.barriers()], axis=2)

    def conditions(self, outward, kind, state, forcing):
        """What must vanish at a barrier, in the phases that it binds."""
        whole = self.with_resting(state[:, :self.count], forcing)
        if kind != ABSORBING:
            whole = self.killed @ whole + forcing
            whole[:, self.noisy] = state[:, self.count:]
        return whole[:, self.noisy | (outward * self.rates > 0)]

    def barrier_weights(self):
        matrices, sides = [], []
        for name, outward, kind, level in self.question.barriers():
            modes = self.barrier_modes(level)
            unforced = np.zeros((len(modes), len(self.rates), modes.shape[2]), modes.dtype)
            matrices.append(self.conditions(outward, kind, modes, unforced))
            sides.append(-self.conditions(outward, kind, self.free_state(level),
                                          self.forcing(level)))
            sides[-1][..., -3 if name == "at_floor" else -2] += int(kind == ABSORBING)
        return self.arithmetic.solve(np.concatenate(matrices, 1), np.concatenate(sides, 1))

    def solution(self):
        origin = self.question.origin
        state = self.free_state(origin)
        if self.question.barriers() and self.barrier_modes(origin).size:
            state = state + self.barrier_modes(origin) @ self.barrier_weights()
        return self.with_resting(state[:, :self.count], self.forcing(origin))
