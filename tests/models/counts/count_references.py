"""Laws of counts from sums of nonnegative terms in long double. A process maps k to D_k."""
import numpy as np
from scipy import sparse

LONG = np.longdouble


def panjer(rates, size):
    """`rates[k]` is the mean number of batches of size k. The last may lie past `size`."""
    rates = np.asarray(rates, LONG)
    flows, pmf = np.arange(len(rates)) * rates, np.zeros(size, LONG)
    pmf[0] = np.exp(-rates[1:].sum())
    for k in range(1, size):
        reach = min(k, len(rates) - 1)
        pmf[k] = flows[reach:0:-1] @ pmf[k - reach:k] / k
    return pmf


def poisson(mean, size):
    """Outward from the mode, and normalised, so that no large exponent is rounded."""
    mode, end = int(mean), max(size, int(mean + 40 * mean**0.5 + 200))
    above = np.cumprod(LONG(mean) / np.arange(mode + 1, end))
    below = np.cumprod(np.arange(mode, 0, -1) / LONG(mean))
    weights = np.concatenate([below[::-1], [1], above])
    return weights[:size] / weights.sum()


def rates_of(process):
    """Without the diagonal of D_0, which is taken to balance its row."""
    rates = {k: np.array(block, LONG) for k, block in process.items()}
    np.fill_diagonal(rates[0], 0)
    return rates, sum(rates.values()).sum(axis=1)


def uniformized(process, time, start, size, deviations=12):
    """38 deviations of the number of steps reach the least doubles."""
    rates, outflow = rates_of(process)
    pace = outflow.max() * 1.25
    rates[0] += np.diag(pace - outflow)
    steps = {k: sparse.csr_matrix(block.T / pace) for k, block in rates.items() if k < size}
    mean = pace * LONG(time)
    state, pmf = np.zeros((len(start), size), LONG), np.zeros(size, LONG)
    state[:, 0] = np.asarray(start, LONG) / np.sum(start, dtype=LONG)
    for weight in poisson(mean, int(mean + deviations * mean**0.5 + deviations**2 / 4)):
        pmf += weight * state.sum(axis=0)
        state, before = steps[0] @ state, state
        for k in steps.keys() - {0}:
            state[:, k:] += steps[k] @ before[:, :-k]
    return pmf


def sums_beyond(pmf):
    return np.append(np.cumsum(pmf[::-1])[::-1][1:], 0)


def moments(pmf):
    k = np.arange(len(pmf))
    return float(k @ pmf), float((k - k @ pmf)**2 @ pmf)


def stationary(process):
    """By the elimination of Grassmann, Taksar and Heyman."""
    rates = sum(rates_of(process)[0].values())
    for k in range(len(rates) - 1, 0, -1):
        rates[:k, k] /= rates[k, :k].sum()
        rates[:k, :k] += np.outer(rates[:k, k], rates[k, :k])
    weights = np.ones(len(rates), LONG)
    for k in range(1, len(rates)):
        weights[k] = weights[:k] @ rates[:k, k]
    return weights / weights.sum()


def until_stopped(process, stops, start, size):
    """The jump chain, followed until no mass is left in the window."""
    rates, outflow = rates_of(process)
    outflow += stops
    state, pmf = np.zeros((size, len(start)), LONG), np.zeros(size, LONG)
    state[0] = start
    while (state.sum(axis=1) > 1e-22 * pmf).any():
        times, state = state / outflow, np.zeros_like(state)
        pmf += times @ stops
        for k, block in rates.items():
            state[k:] += times[:size - k] @ block
    return pmf
