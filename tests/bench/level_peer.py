"""A finite buffer as a SciPy user would solve it.

    level_peer.py eigenvectors|schur MODEL TIME SIZE THRESHOLDS SECONDS

Both methods give P[X > y] from an empty buffer at an exponential time, as (thresholds, phases), for
no zero rate. The free walk's solution is a step at each threshold, smoothed by modes that decay
from it; its echo from the barriers cancels the slope in the phases that wait there. The inversion
and the output are those of fluid_peer.py.
"""
import sys

import numpy as np
import scipy.linalg

from fluid_peer import Array, invert, print_timed


def by_eigenvectors(slope: Array, down: Array, size: float, thresholds: Array) -> Array:
    growth, modes = scipy.linalg.eig(slope)
    rising = (growth.real > 0)[:, None]
    decay = np.where(rising, -growth[:, None], growth[:, None])
    step = np.linalg.solve(modes, np.ones(len(slope)))[:, None]
    free_at_floor = rising * step * np.exp(decay * thresholds)
    free_at_ceiling = ~rising * -step * np.exp(decay * (size - thresholds))
    across = np.exp(decay * size)
    at_floor, at_ceiling = np.where(rising, across, 1), np.where(rising, 1, across)
    slopes = modes * growth
    echo = np.linalg.solve(np.where(down, slopes * at_floor.T, slopes * at_ceiling.T),
                           -np.where(down, slopes @ free_at_floor, slopes @ free_at_ceiling))
    return np.transpose(modes @ (free_at_floor + at_floor * echo))


def half_spectrum(slope: Array, side: str) -> tuple[Array, Array]:
    triangle, basis, count = scipy.linalg.schur(slope, "complex", sort=side)
    return basis[:, :count], triangle[:count, :count]


def by_schur_forms(slope: Array, down: Array, size: float, thresholds: Array) -> Array:
    expm = scipy.linalg.expm
    (falling, decay), (rising, growth) = half_spectrum(slope, "lhp"), half_spectrum(slope, "rhp")
    step_above, step_below = np.split(
        np.linalg.solve(np.hstack([falling, rising]), np.ones(len(slope))), [len(decay)])
    free_at_floor = rising @ np.transpose([expm(-y * growth) @ step_below for y in thresholds])
    free_at_ceiling = -falling @ np.transpose([expm((size - y) * decay) @ step_above
                                               for y in thresholds])
    at_floor = np.hstack([falling, rising @ expm(-size * growth)])
    at_ceiling = np.hstack([falling @ expm(size * decay), rising])
    echo = np.linalg.solve(np.where(down, slope @ at_floor, slope @ at_ceiling),
                           -np.where(down, slope @ free_at_floor, slope @ free_at_ceiling))
    return np.transpose(free_at_floor + at_floor @ echo)


def main(method: str, model: str, time: str, size: str, thresholds: str, budget: str) -> None:
    table, heights = np.loadtxt(model), np.array(thresholds.split(","), dtype=float)
    generator, rates = table[:, :-1], table[:, -1:]
    transform = {"eigenvectors": by_eigenvectors, "schur": by_schur_forms}[method]

    def at_rate(s: complex) -> Array:
        slope = (s * np.eye(len(rates)) - generator) / rates
        return transform(slope, rates < 0, float(size), heights)

    print_timed("above", float(budget), lambda: invert(at_rate, float(time)))


if __name__ == "__main__":
    main(*sys.argv[1:])
