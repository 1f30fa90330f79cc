"""What a NumPy or SciPy user would run instead: peers.py METHOD INPUT OUTPUT SECONDS.

Writes /A and prints the median time of the calls that fit in SECONDS (at least one).
"""
import json
import math
import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

import h5py
import numpy as np
import scipy.fft
import scipy.linalg
import scipy.sparse.linalg
from numpy.typing import NDArray

Array = NDArray[Any]


def product(a: Array, b: Array) -> Array:
    """Of arrays (m, m, count): sums over whole lines for small m, else BLAS."""
    if len(a) > 4:
        left, right = (np.ascontiguousarray(np.moveaxis(x, 2, 0)) for x in (a, b))
        return np.moveaxis(left @ right, 0, 2)
    result: Array = a[:, 0, None] * b[0]
    for inner in range(1, len(a)):
        result += a[:, inner, None] * b[inner]
    return result


def taylor_exponentials(x: Array) -> Array:
    """Degree 19 in seven products, each matrix scaled to norm 1."""
    squarings = np.ceil(np.log2(np.maximum(np.abs(x).sum(axis=1).max(axis=0), 1))).astype(int)
    powers = [np.eye(len(x))[:, :, None], x / 2.0 ** squarings]
    for _ in range(3):
        powers.append(product(powers[-1], powers[1]))

    def terms_from(degree: int) -> Any:
        return sum(powers[j] / math.factorial(degree + j) for j in range(4))

    y: Array = terms_from(16)
    for degree in (12, 8, 4, 0):
        y = terms_from(degree) + product(y, powers[4])
    for done in range(squarings.max()):
        y = np.where(squarings > done, product(y, y), y)
    return y


def exponentials(v: Array) -> Array:
    """In pieces that stay in cache."""
    result, step = np.empty(v.shape, complex), max(16, 2 ** 14 // len(v) ** 2)
    for start in range(0, v.shape[2], step):
        result[:, :, start:start + step] = taylor_exponentials(v[:, :, start:start + step])
    return result


def scaled(u: Array) -> tuple[Array, int]:
    alpha = -np.diag(u[0]).min()
    squarings = max(0, math.floor(math.log2(alpha)) + 1) if alpha > 0 else 0
    return np.ascontiguousarray(np.moveaxis(u, 0, 2)) / 2 ** squarings, squarings


def squared(y: Array, squarings: int) -> Array:
    n = y.shape[2]
    for _ in range(squarings):
        values = scipy.fft.rfft(y, 2 * n)
        y = scipy.fft.irfft(product(values, values), 2 * n)[:, :, :n]
    return np.moveaxis(y, 2, 0)


def epc(u: Array) -> Array:
    """The paper's epsilon-circulant method, with epsilon = 0.01i."""
    v, squarings = scaled(u)
    theta = np.exp(np.log(0.01j) / len(u) * np.arange(len(u)))
    return squared((scipy.fft.ifft(exponentials(scipy.fft.fft(v * theta))) / theta).real, squarings)


def emb(u: Array) -> Array:
    """The paper's embedding in a circulant of size 4n."""
    v, squarings = scaled(u)
    size = 4 * len(u)
    values = exponentials(scipy.fft.rfft(v, size))
    return squared(scipy.fft.irfft(values, size)[:, :, :len(u)], squarings)


def whole_matrix(u: Array) -> Array:
    n, m, _ = u.shape
    first_row, matrix = np.concatenate(list(u), axis=1), np.zeros((n * m, n * m))
    for start in range(0, n * m, m):
        matrix[start:start + m, start:] = first_row[:, :n * m - start]
    return matrix


def blocks_of(first_row: Array) -> Array:
    m = len(first_row)
    return first_row.reshape(m, -1, m).transpose(1, 0, 2)


def expm(u: Array) -> Array:
    return blocks_of(scipy.linalg.expm(whole_matrix(u))[:u.shape[1]])


def expm_multiply(u: Array) -> Array:
    matrix = whole_matrix(u).T
    return blocks_of(scipy.sparse.linalg.expm_multiply(matrix, np.eye(len(matrix), u.shape[1])).T)


METHODS: dict[str, Callable[[Array], Array]] = {
    "epc": epc, "emb": emb, "expm": expm, "expm_multiply": expm_multiply}


def main(method: str, source: str, target: str, budget: str) -> None:
    with h5py.File(source) as file:
        u = file["U"][:]
    seconds: list[float] = []
    while not seconds or sum(seconds) < float(budget):
        start = time.perf_counter()
        a = METHODS[method](u)
        seconds.append(time.perf_counter() - start)
    with h5py.File(target, "w") as file:
        file["A"] = a
    print(json.dumps({"seconds": statistics.median(seconds)}))


if __name__ == "__main__":
    main(*sys.argv[1:])
