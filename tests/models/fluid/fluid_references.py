"""Answers for fluid queues that share nothing with the library: no transform and no doubling."""
import mpmath
import numpy as np
from scipy import linalg, special, stats


def listed(levels):
    return ",".join(repr(float(level)) for level in levels)


def random_model(seed, rates, clock=None):
    jumps = np.random.default_rng(seed).exponential(size=(len(rates), len(rates))) / len(rates)
    return np.column_stack([jumps - np.diag(jumps.sum(axis=1)), rates,
                            np.ones(len(rates)) if clock is None else clock])


def risk_model(premium):
    return [[-1, 1, premium, 1], [1, -1, -1, 0]]


def ruin_probability(premium, reserve, horizon, digits=25):
    """The classical integral for claims of rate 1 and mean 1: Asmussen, Ruin Probabilities."""
    with mpmath.workdps(digits):
        load, time = 1 / mpmath.mpf(premium), mpmath.mpf(premium) * horizon
        root = mpmath.sqrt(load)

        def integrand(angle):
            turn = reserve * root * mpmath.sin(angle)
            gap = 1 + load - 2 * root * mpmath.cos(angle)
            size = mpmath.exp(reserve * (root * mpmath.cos(angle) - 1) - time * gap)
            return load * size * (mpmath.cos(turn) - mpmath.cos(turn + 2 * angle)) / gap

        ever = min(1, load * mpmath.exp((load - 1) * reserve))
        pieces = mpmath.linspace(0, mpmath.pi, 3 + int(reserve / 20))
        return float(ever - mpmath.quad(integrand, pieces, method="gauss-legendre") / mpmath.pi)


def two_phase_passage(table, level, horizon):
    """A rising and a falling phase. By Kendall's identity the total rise has a Bessel density."""
    turn_down, turn_up = -np.diag(table) / abs(table[:, 2])
    rise_pace, fall_pace = table[:, 3] / abs(table[:, 2])
    most = (horizon - fall_pace * level) / (rise_pace + fall_pace)
    if most <= 0:
        return np.array([0, np.exp(-turn_up * level) * (most == 0)])
    ends = most * np.union1d(np.geomspace(1e-12, 1, 300), np.linspace(0, 1, 300))
    points, weights = np.polynomial.legendre.leggauss(16)
    halves = np.diff(ends)[:, None] / 2
    rise = ends[:-1, None] + halves * (1 + points)
    ups, downs = turn_up * (level + rise), turn_down * rise
    gap = turn_up * level + (turn_up - turn_down) * rise
    mass = halves * weights * turn_down * np.exp(-(gap / (ups**0.5 + downs**0.5))**2)
    root = np.sqrt(ups * downs)
    even, odd = special.i0e(2 * root), special.i1e(2 * root) / root
    return np.array([np.sum(mass * (level * even + rise * odd) / (level + rise)),
                     np.sum(mass * turn_up * level * odd) + np.exp(-turn_up * level)])


def two_speed_model(switching):
    """Falls at speed 1 or 2, and changes speed `switching` times a unit of level."""
    return [[-switching, switching, -1], [2 * switching, -2 * switching, -2]]


def two_speed_passage(switching, level, horizon):
    """Given k changes, the share of the level covered slowly has a beta distribution."""
    share = 2 * horizon / level - 1
    if not 0 <= share < 1:
        return np.full(2, float(share >= 1))
    mean = switching * level
    changes = np.arange(max(1, int(mean - 12 * mean**0.5 - 40)), int(mean + 12 * mean**0.5 + 40))
    weights = np.append(np.exp(-mean), stats.poisson.pmf(changes, mean))
    first, second = changes // 2 + 1, (changes + 1) // 2
    return np.array([weights @ np.append(0, special.betainc(first, second, share)),
                     weights @ np.append(1, special.betainc(second, first, share))]) / weights.sum()


def product_term(left, right, k):
    return np.einsum("hij,hjk->ik", left[:k + 1], right[k::-1])


def level_generator(table, horizon, stages):
    """The series G on the moving phases, and their rates."""
    m = len(table)
    rates, ticks = table[:, m], np.diag(table[:, m + 1]) * stages / horizon
    series = np.zeros((stages + 1, m, m))
    series[0], series[1] = table[:, :m] - ticks, ticks
    rest, move = rates == 0, rates != 0
    exits = np.zeros((stages, rest.sum(), move.sum()))
    censored = series[:stages, move][:, :, move]
    for k in range(stages if rest.any() else 0):
        inflow = ticks[rest][:, rest] @ exits[k - 1] if k else table[:, :m][rest][:, move]
        exits[k] = np.linalg.solve(-series[0][rest][:, rest], inflow)
        censored[k] += table[:, :m][move][:, rest] @ exits[k]
    return censored / abs(rates[move])[:, None], rates[move]


def block_recurrence(table, horizon, stages):
    """H and Psi, a Sylvester equation a block; the first block from a Schur form."""
    g, rates = level_generator(table, horizon, stages)
    up, down = rates > 0, rates < 0
    uu, ud, du, dd = (g[:, rows][:, :, columns] for rows in (up, down) for columns in (up, down))
    psi, h = np.zeros_like(ud), dd.copy()
    if psi.size == 0:
        return h, psi
    _, basis, _ = linalg.schur(-np.sign(rates)[:, None] * g[0], sort="lhp")
    psi[0] = basis[up, :down.sum()] @ np.linalg.inv(basis[down, :down.sum()])
    h[0] += du[0] @ psi[0]
    for k in range(1, stages):
        h[k] += product_term(du, psi, k)
        known = ud[k] + product_term(uu, psi, k) + product_term(psi, h, k)
        psi[k] = linalg.solve_sylvester(uu[0] + psi[0] @ du[0], h[0], -known)
        h[k] += du[0] @ psi[k]
    return h, psi


def mirrored(table):
    flipped = table.copy()
    flipped[:, len(table)] *= -1
    return flipped


def simulate(table, level, phase, horizon, paths, seed):
    """The share of sample paths that reach level 0 by the horizon."""
    table, m = mirrored(table) if level < 0 else table, len(table)
    random, outflow = np.random.default_rng(seed), -np.diag(table[:, :m])
    thresholds = np.cumsum(table[:, :m] + np.diag(outflow), axis=1) / outflow[:, None]
    levels, phases, times = np.full(paths, abs(level)), np.full(paths, phase), np.zeros(paths)
    hits = 0
    while len(levels):
        stays, rates = random.exponential(1 / outflow[phases]), table[phases, m]
        reaches = (rates < 0) & (levels + rates * stays <= 0)
        stays[reaches] = -levels[reaches] / rates[reaches]
        levels, times = levels + rates * stays, times + table[phases, m + 1] * stays
        hits += np.sum(reaches & (times <= horizon))
        going = ~reaches & (times <= horizon)
        levels, times = levels[going], times[going]
        phases = np.sum(random.random((going.sum(), 1)) > thresholds[phases[going], :-1], axis=1)
    return hits / paths
