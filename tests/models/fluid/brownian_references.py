"""Closed forms for one noisy phase: free, above a floor at 0, or in an absorbing strip from 0."""
import mpmath
import numpy as np
from library_calls import ABSORBING


def positive_part(mean, deviation):
    return mean * mpmath.ncdf(mean / deviation) + deviation * mpmath.npdf(mean / deviation)


def by_images(question, drift, variance, x, time):
    deviation, shift = mpmath.sqrt(variance * time), drift * time

    def beyond(mean, y):
        return mpmath.ncdf((mean - y) / deviation)

    thresholds = [mpmath.mpf(y) for y in question.thresholds]
    if not question.floor:
        return {"above": [beyond(x + shift, y) for y in thresholds], "mean": x + shift}
    if question.floor[0] != ABSORBING:
        return {"above": [beyond(x + shift, y) + mpmath.exp(2 * drift * y / variance)
                          * beyond(-x - shift, y) for y in thresholds], "at_floor": 0}
    image = mpmath.exp(-2 * drift * x / variance)
    return {"above": [beyond(x + shift, y) - image * beyond(shift - x, y) for y in thresholds],
            "at_floor": beyond(-x - shift, 0) + image * beyond(shift - x, 0),
            "mean": (positive_part(x + shift, deviation)
                     - image * positive_part(shift - x, deviation))}


def by_sines(question, drift, variance, x, time):
    width, tilt = mpmath.mpf(question.ceiling[1]), drift / variance
    up = mpmath.expm1(-2 * tilt * x) / mpmath.expm1(-2 * tilt * width) if tilt else x / width
    law = {"above": np.zeros(len(question.thresholds), object), "at_floor": 1 - up,
           "at_ceiling": up}
    for k in range(1, 3 + int(width * mpmath.sqrt(200 / (variance * time)))):
        wave = k * mpmath.pi / width
        square = wave**2 + tilt**2
        weight = (2 / width * mpmath.sin(wave * x) / square
                  * mpmath.exp(-tilt * x - variance * square * time / 2))

        def integral(y):
            return mpmath.exp(tilt * y) * (tilt * mpmath.sin(wave * y)
                                           - wave * mpmath.cos(wave * y))

        law["above"] += [weight * (integral(width) - integral(y)) for y in question.thresholds]
        law["at_floor"] += weight * integral(0)
        law["at_ceiling"] -= weight * integral(width)
    return law


def brownian_law(question):
    with mpmath.workdps(400 if question.ceiling else 60):
        _, drift, clock, variance = map(mpmath.mpf, question.table[0])
        formula = by_sines if question.ceiling else by_images
        laws = [formula(question, drift, variance, mpmath.mpf(question.origin), time / clock)
                for time in question.times]
    values = {name: np.array([law[name] for law in laws], float)[..., None] for name in laws[0]}
    return {name: (value, 2e-16 * abs(value) + 1e-310) for name, value in values.items()}
