"""The forms in which an arrival process comes. Each is plain data, and its own copy."""
from __future__ import annotations

import hashlib
from collections.abc import Mapping
from contextlib import ExitStack
from typing import Any, NamedTuple, Union

import numpy as np
from numpy.typing import NDArray

from . import _arrays as arrays
from ._arrays import Array, Names, address
from ._errors import InputError
from ._library import Handle, lib, owned
from ._ranks import slab, together, whole_shape, wrapped


def _hold(held: ExitStack, *making: Any) -> Handle:
    return held.enter_context(owned(lib.btexp_process_destroy, *making))


class Blocks(NamedTuple):
    own: Array
    blocks: int
    phases: int
    names: Names
    unit: float

    def create(self, held: ExitStack, comm: Any) -> Handle:
        series = held.enter_context(wrapped(self.own, self.blocks, self.phases, comm))
        process = _hold(held, lib.btexp_process_from_series, series)
        if self.unit:
            lib.btexp_process_set_unit(process, self.unit)
        return process


class Entries(NamedTuple):
    batches: NDArray[np.int64]
    rows: NDArray[np.intc]
    columns: NDArray[np.intc]
    rates: Array
    phases: int
    names: Names
    unit: float

    def create(self, held: ExitStack, comm: Any) -> Handle:
        process = _hold(held, lib.btexp_process_from_entries, self.phases, self.rates.size,
                        *map(address, self[:4]))
        if self.unit:
            lib.btexp_process_set_unit(process, self.unit)
        return process


class Sizes(NamedTuple):
    sizes: Array | None
    weights: Array
    rate: float | None
    unit: float
    phases: int = 1
    names: Names = None

    def create(self, held: ExitStack, comm: Any) -> Handle:
        table = self.weights.size, address(self.sizes), address(self.weights)
        if self.rate is None:
            return _hold(held, lib.btexp_process_from_sizes, *table, self.unit)
        return _hold(held, lib.btexp_process_from_severity, *table, self.rate, self.unit)


Process = Union[Blocks, Entries, Sizes]


def _entries(matrices: Mapping[Any, Any], unit: float) -> Entries:
    names = arrays.phase_names(list(matrices.values()))
    parts, shapes = [], set()
    for batch, matrix in matrices.items():
        if not isinstance(batch, (int, np.integer)) or not 0 <= batch < 2 ** 62:
            raise InputError(f"D has the key {batch!r}, which is not a number of arrivals")
        if arrays.is_sparse(matrix):
            matrix = matrix.tocoo()
            rows, columns, rates = matrix.row, matrix.col, arrays.doubles(matrix.data, f"D{batch}")
        else:
            matrix = arrays.square(matrix, f"D{batch}", names)
            rows, columns = matrix.nonzero()
            rates = matrix[rows, columns]
        parts.append((np.full(rates.size, batch), rows, columns, rates))
        shapes.add(matrix.shape)
    phases = max(shape[0] for shape in shapes)
    if shapes != {(phases, phases)} or phases >= 2 ** 31:
        raise InputError(f"the matrices of D must be square and of one size, not {sorted(shapes)}")
    batches, rows, columns, rates = (np.concatenate(part) for part in zip(*parts))
    return Entries(batches.astype(np.int64), rows.astype(np.intc), columns.astype(np.intc), rates,
                   phases, names, unit)


_COLUMNS = {"size": "size", "loss": "size", "amount": "size", "rate": "rate",
            "probability": "probability", "id": "id", "eventid": "id"}


def _labelled_table(D: Any, rate: float | None) -> tuple[Any, Any] | None:
    """The sizes and weights of a dict of numbers, a Series or a DataFrame of such columns."""
    if isinstance(D, Mapping) and all(np.isscalar(value) for value in D.values()):
        return list(D), list(D.values())
    if len(getattr(D, "axes", ())) == 1 and arrays.labels(D):
        return D.index, D
    given = list(getattr(D, "columns", ()))
    names = [_COLUMNS.get(str(name).lower(), "other") for name in given]
    if not {"size", "rate", "probability"} & set(names):
        return None
    weight = "rate" if rate is None else "probability"
    if sorted(name for name in names if name != "id") != [weight, "size"]:
        raise InputError(f"D has the columns {given}; a table has size (or loss) and rate, or size "
                         "and probability with the option rate")
    return D[given[names.index("size")]], D[given[names.index(weight)]]


def _form_of(D: Any, sizes: Any, rate: float | None, unit: float) -> Process:
    if sizes is None:
        sizes, D = _labelled_table(D, rate) or (None, D)
    if sizes is not None or rate is not None:
        weights = arrays.vector(D, "D").copy()
        return Sizes(None if sizes is None else arrays.vector(sizes, "sizes", weights.size).copy(),
                     weights, None if rate is None else float(rate), unit)
    if isinstance(D, Mapping):
        return _entries(D, unit)
    listed = isinstance(D, (list, tuple))
    if listed and any(map(arrays.is_sparse, D)):
        return _entries(dict(enumerate(D)), unit)
    own = arrays.stacked(D, "D").copy()
    return Blocks(own, len(own), own.shape[1], arrays.phase_names(D) if listed else None, unit)


def process_of(D: Any, sizes: Any, rate: float | None, unit: float | None, comm: Any) -> Process:
    if unit is not None and not unit > 0:
        raise InputError(f"unit is {unit!r}: it must be positive")
    process = together(comm, lambda: _form_of(D, sizes, rate, float(unit or 0)))
    if comm is None:
        return process
    digest = hashlib.sha256()
    for part in process:
        digest.update(part.data if isinstance(part, np.ndarray) else repr(part).encode())
    is_whole = len(set(comm.allgather(digest.digest()))) == 1
    if not isinstance(process, Blocks):
        if not is_whole:
            raise InputError("D differs between the ranks; only dense blocks may come in slabs")
        return process
    # Only the first slab has a negative diagonal, so equal arrays cannot be slabs.
    own = process.own[slab(process.blocks, comm)] if is_whole else process.own
    blocks, phases = whole_shape(own, comm, "D")
    return Blocks(own, blocks, phases, comm.bcast(process.names), process.unit)
