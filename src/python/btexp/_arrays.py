"""From what users pass to C-ordered doubles, and from the library's memory to NumPy."""
from __future__ import annotations

import ctypes
import math
from collections.abc import Mapping, Sequence
from typing import Any, Optional

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError
from ._library import lib

Array = NDArray[np.float64]
Names = Optional[tuple[str, ...]]

_CACHE_LINE = 64


def is_sparse(value: object) -> bool:
    return hasattr(value, "tocoo")


def doubles(value: Any, name: str) -> Array:
    """The array itself, if it already has the library's layout."""
    if is_sparse(value):
        value = value.toarray()
    if isinstance(value, np.ma.MaskedArray) and np.ma.count_masked(value):  # type: ignore
        raise InputError(f"{name} has masked entries")
    try:
        array = np.asarray(value)
        if array.dtype.kind == "O" and not any(
                entry is None or isinstance(entry, (str, bytes, np.complexfloating))
                for entry in array.flat):
            array = array.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} is not an array of real numbers: {error}") from None
    if array.dtype.kind not in "fiub":
        raise InputError(f"{name} must hold real numbers, not {array.dtype.name} entries")
    if array.dtype == np.float64 and array.flags.c_contiguous and array.flags.aligned:
        return array
    return np.array(array, np.float64, order="C")


def vector(value: Any, name: str, length: int | None = None) -> Array:
    """A number, a list, a row or a column."""
    array = doubles(value, name)
    if array.size != max(array.shape, default=1):
        raise InputError(f"{name} must be a vector, not an array of shape {array.shape}")
    if length is not None and array.size != length:
        raise InputError(f"{name} has {array.size} entries, where {length} are needed")
    return array.reshape(-1)


def labels(value: Any, axis: int = 0) -> Names:
    """The labels of a pandas object, unless they only count from 0."""
    axes = getattr(value, "axes", ())
    if axis >= len(axes) or list(axes[axis]) == list(range(len(axes[axis]))):
        return None
    return tuple(map(str, axes[axis]))


def _order(given: Sequence[str], names: Sequence[str], what: str) -> list[int]:
    place = {label: index for index, label in enumerate(given)}
    if len(place) != len(given) or sorted(given) != sorted(names):
        raise InputError(f"the labels of {what} are {list(given)}, but the phases are "
                         f"{list(names)}; pass its .to_numpy() to go by position")
    return [place[name] for name in names]


def _numbers(count: int) -> tuple[str, ...]:
    return tuple(map(str, range(count)))


def _phase_order(given: Names, names: Names, what: str) -> list[int] | None:
    """Labels decide where the phases have names, or where they are the phases' numbers."""
    if given and not names and sorted(given) == sorted(_numbers(len(given))):
        names = _numbers(len(given))
    return _order(given, names, what) if given and names and given != names else None


def phase_names(matrices: Sequence[Any]) -> Names:
    """The names that the first labelled matrix gives its phases."""
    for matrix in matrices:
        if len(getattr(matrix, "axes", ())) == 2:
            rows, columns = labels(matrix), labels(matrix, 1)
            if rows and sorted(rows) != sorted(_numbers(len(rows))):
                return rows
            if columns and sorted(columns) != sorted(_numbers(len(columns))):
                return columns
    return None


def square(value: Any, name: str, names: Names) -> Array:
    """A matrix, with any labelled rows and columns in the order of the phases."""
    array = doubles(value, name)
    array = array.reshape(1, 1) if array.size == 1 else array
    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        raise InputError(f"{name} must be a square matrix, not an array of shape {array.shape}")
    for axis in (0, 1):
        given = labels(value, axis)
        # Columns such as V1, V2 beside named rows say nothing about their order.
        if axis == 1 and given and names and not set(given) & set(names):
            continue
        order = _phase_order(given, names, name)
        array = array if order is None else np.ascontiguousarray(array.take(order, axis))
    return array


def by_phase(value: Any, name: str, phases: int, names: Names) -> Array:
    """A value for each phase, from a vector, a labelled one, or a dict by name."""
    if isinstance(value, Mapping):
        order = _order([str(key) for key in value], names or _numbers(phases), name)
        return vector(list(value.values()), name)[order]
    array = vector(value, name, phases)
    axis = 1 if getattr(value, "shape", ()) == (1, phases) and phases > 1 else 0
    known = _phase_order(labels(value, axis), names, name)
    return array if known is None else array[known]


def stacked(value: Any, name: str) -> Array:
    """Blocks as (n, m, m), from that, a list of matrices, one matrix, or n numbers."""
    if isinstance(value, (list, tuple)) and any(
            is_sparse(block) or hasattr(block, "axes") for block in value):
        names = phase_names(value)
        value = [square(block, f"block {h} of {name}", names) for h, block in enumerate(value)]
    elif len(getattr(value, "axes", ())) == 2 and value.shape[0] == value.shape[1]:
        value = square(value, name, phase_names([value]))
    array = doubles(value, name)
    if array.ndim <= 1 or (array.ndim == 2 and 1 in array.shape):
        return array.reshape(-1, 1, 1)
    if array.ndim > 3 or array.shape[-1] != array.shape[-2]:
        raise InputError(f"{name} has the shape {array.shape}, but n blocks of m x m are (n, m, m)")
    return array if array.ndim == 3 else array[np.newaxis]


def address(array: NDArray[Any] | None) -> int | None:
    return None if array is None else int(array.__array_interface__["data"][0])


def aligned(shape: Sequence[int]) -> Array:
    """An empty array that starts a cache line, so that the transform writes whole lines."""
    count = math.prod(shape)
    room = np.empty(count + _CACHE_LINE // 8)
    first = -(address(room) or 0) % _CACHE_LINE // 8
    return room[first:first + count].reshape(shape)


def copied(pointer: int, shape: Sequence[int]) -> Array:
    array = np.empty(shape)
    ctypes.memmove(address(array) or 0, pointer, array.nbytes)
    return array


def slab_of(series: int) -> Array:
    return copied(lib.btexp_series_data(series),
                  (lib.btexp_series_local_blocks(series), lib.btexp_series_rows(series),
                   lib.btexp_series_columns(series)))


def arrays_of(answer: object) -> dict[str, Array]:
    arrays = {}
    for index in range(lib.btexp_answer_count(answer)):
        name = lib.btexp_answer_name(answer, index)
        sizes = ctypes.c_int64 * lib.btexp_answer_dimension_count(answer, name)
        shape = list(sizes.from_address(lib.btexp_answer_dimensions(answer, name)))
        arrays[name.decode()] = copied(lib.btexp_answer_values(answer, name), shape)
    return arrays
