"""A few thousand blocks that stand for a series of any length, read by strides."""
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
MOST_BLOCKS = 4096
MOST_NUMBERS = 1 << 22
ZOOM = 16


@dataclass
class Sample:
    index: NDArray[np.int64]
    values: Reals

    def norms(self) -> Reals:
        """The largest row sum of each block; for plain numbers, their size."""
        sizes: Reals = np.abs(self.values)
        if sizes.ndim == 3:
            sizes = sizes.sum(axis=2).max(axis=1)
        return sizes


def stride(length: int, numbers_a_block: int = 1) -> int:
    return math.ceil(length / max(2, min(MOST_BLOCKS, MOST_NUMBERS // numbers_a_block)))


def between(series: Any, first: int, end: int) -> Sample:
    step = stride(end - first, math.prod(series.shape[1:]))
    return Sample(np.arange(first, end, step), np.asarray(series[first:end:step], dtype=float))


def merged(samples: list[Sample]) -> Sample:
    index, places = np.unique(np.concatenate([part.index for part in samples]), return_index=True)
    return Sample(index, np.concatenate([part.values for part in samples])[places])


def overview(series: Any) -> Sample:
    """The whole series, more densely toward its start, where a narrow peak is most likely."""
    end = series.shape[0]
    samples = [between(series, 0, end)]
    while len(samples[-1].index) < end:
        end = math.ceil(end / ZOOM)
        samples.append(between(series, 0, end))
    return merged(samples)


def above(series: Any, coarse: Sample, floor: float) -> Sample:
    """A finer sample of the stretch whose blocks exceed `floor`, with a margin."""
    places = np.flatnonzero(coarse.norms() > floor)
    if not len(places):
        return coarse
    edges = np.concatenate([[0], coarse.index, [series.shape[0]]])
    first, end = int(edges[places[0]]), int(edges[places[-1] + 2])
    margin = (end - first) // 20 + 1
    first, end = max(0, first - margin), min(series.shape[0], end + margin)
    inside = (coarse.index >= first) & (coarse.index < end)
    return merged([between(series, first, end),
                   Sample(coarse.index[inside], coarse.values[inside])])
