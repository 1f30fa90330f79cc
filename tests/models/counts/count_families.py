"""Seeded arrival processes. Each family gives the rates by batch, and a time."""
import numpy as np


def balanced(rates):
    process = {k: np.array(block, float) for k, block in rates.items()}
    np.fill_diagonal(process[0], 0)
    process[0] -= np.diag(sum(process.values()).sum(axis=1))
    return process


def spread(rng, low, high, size=None):
    return 10**rng.uniform(low, high, size)


def scattered(rng, m, share=0.3):
    return rng.exponential(size=(m, m)) * (rng.random((m, m)) < share)


def ring(m):
    return np.roll(np.eye(m), 1, axis=1)


def sources(count, on, off, sending):
    active = np.arange(count + 1.0)
    return {0: np.diag(on * active[:0:-1], 1) + np.diag(off * active[1:], -1),
            1: np.diag(sending * active)}


def on_off(rng, m):
    return sources(m, *spread(rng, -1, 0.5, 3)), spread(rng, -1, 0.8)


def cycle(rng, m):
    """Nearly periodic, so the generating function dies slowly."""
    last = np.arange(m)[:, None] == m - 1
    return {0: ring(m) * ~last, int(rng.integers(1, 4)): ring(m) * last}, spread(rng, 0, 2.7)


def stiff(rng, m):
    return {0: (ring(m) + scattered(rng, m)) * spread(rng, -8, 2, (m, 1)),
            1: np.diag(spread(rng, -6, 1, m))}, spread(rng, -1, 0.7)


def rare_huge_batches(rng, m):
    return {0: ring(m), 1: scattered(rng, m) + np.eye(m),
            int(rng.integers(30, 300)): np.diag(spread(rng, -16, -3, m))}, spread(rng, -1, 0.3)


def even_batches(rng, m):
    return {0: ring(m), 2: scattered(rng, m) + np.eye(m), 6: scattered(rng, m)}, spread(rng, -1, 1)


def tiny_mean(rng, m):
    return {0: ring(m) + scattered(rng, m),
            1: np.diag(rng.random(m)) * spread(rng, -25, -2)}, spread(rng, -6, 1.5)


def large_mean(rng, m):
    return {0: ring(m), 1: np.diag(rng.uniform(20, 60, m))}, spread(rng, 0, 1)


def reducible(rng, m):
    arrivals = np.append(rng.exponential(5, m - 1), rng.choice([0, 9]))
    return {0: np.triu(scattered(rng, m) + ring(m)), 1: np.diag(arrivals)}, spread(rng, -1, 1.3)


def valley(rng, m):
    """Slow and busy phases that hardly meet."""
    return {0: ring(m) * spread(rng, -60, -3),
            1: np.diag(np.where(np.arange(m) % 2, 100, rng.random(m)))}, spread(rng, -0.5, 0.5)


def long_silence(rng, m):
    """Each step changes the first phase by a few roundings, beside phases that switch fast."""
    pace = np.append(spread(rng, -15, -10), np.full(m, 1e3))
    switching = np.pad(ring(m), (1, 0))
    switching[0, 1] = 1
    arrivals = np.append(spread(rng, -15, -10), spread(rng, -2, 0, m))
    return {0: switching * pace[:, None], 1: np.diag(arrivals)}, spread(rng, 0, 0.7)


def rare_bursts(rng, m):
    """The mean says little of where the mass is, or of where the generating function dies."""
    pace = np.append(np.full(m - 1, spread(rng, -9, 0)), spread(rng, 0, 2))
    arrivals = np.append(np.zeros(m - 1), spread(rng, 2, 2.5))
    return {0: ring(m) * pace[:, None], 1: np.diag(arrivals)}, spread(rng, -1, 0)


def far_from_unit_scale(rng, m):
    scale = spread(rng, -150, 150)
    return {0: (ring(m) + scattered(rng, m)) * scale,
            1: (np.eye(m) + scattered(rng, m)) * scale}, spread(rng, -2, 1) / scale


FAMILIES = (on_off, cycle, stiff, rare_huge_batches, even_batches, tiny_mean, large_mean,
            reducible, valley, long_silence, rare_bursts, far_from_unit_scale)


def draw(family, seed):
    """A process, a time and a start, which is one phase for an odd seed."""
    rng = np.random.default_rng([seed, FAMILIES.index(family)])
    rates, time = family(rng, int(rng.integers(2, 13)))
    m = len(rates[0])
    return balanced(rates), time, np.eye(m)[0] if seed % 2 else rng.dirichlet(np.ones(m))
