"""Working with an mpi4py communicator, or without one."""
from __future__ import annotations

import ctypes
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, TypeVar

from ._arrays import Array, address
from ._errors import InputError
from ._library import Handle, lib, owned

T = TypeVar("T")

_SERIAL: int = lib.btexp_serial_comm()


def handle_of(comm: Any) -> int:
    if comm is None:
        return _SERIAL
    if not hasattr(comm, "py2f"):
        raise InputError(f"comm must be an mpi4py communicator, not {type(comm).__name__}")
    return int(lib.btexp_comm_from_fortran(comm.py2f()))


def together(comm: Any, work: Callable[[], T]) -> T:
    """What fails on one rank is raised on all, so that none is left waiting."""
    if comm is None:
        return work()
    handle_of(comm)
    try:
        result = work()
    except Exception as error:
        comm.allgather(error)
        raise
    for failure in comm.allgather(None):
        if failure is not None:
            raise failure
    return result


def slab(blocks: int, comm: Any = None) -> slice:
    """This rank's part of so many blocks, which is what numpy.array_split deals it."""
    if comm is None:
        return slice(0, blocks)
    first, count = ctypes.c_int64(), ctypes.c_int64()
    lib.btexp_slab(blocks, comm.size, comm.rank, ctypes.byref(first), ctypes.byref(count))
    return slice(first.value, first.value + count.value)


def whole_shape(own: Array, comm: Any, name: str) -> tuple[int, int]:
    """The n and m of a series that the ranks hold in slabs."""
    if comm is None:
        return own.shape[0], own.shape[1]
    shapes = comm.allgather(own.shape)
    counts = [shape[0] for shape in shapes]
    sizes = {shape[1] for shape in shapes if shape[0] > 0} or {1}
    if len(sizes) > 1:
        raise InputError(f"the ranks' blocks of {name} differ in size: {sorted(sizes)}")
    part = slab(sum(counts), comm)
    wanted = comm.allgather(part.stop - part.start)
    if counts != wanted:
        raise InputError(f"the ranks hold {counts} blocks of {name}, but their slabs are {wanted}: "
                         "give each U[btexp.slab(n, comm)]")
    return sum(counts), sizes.pop()


def wrapped(own: Array, blocks: int, size: int, comm: Any) -> AbstractContextManager[Handle]:
    """A series on the array's own memory."""
    return owned(lib.btexp_series_destroy, lib.btexp_series_wrap, handle_of(comm), blocks, size,
                 size, address(own))
