"""A solver for one call: its options, reusing it, and stopping it at Ctrl-C."""
from __future__ import annotations

import itertools
import sys
import threading
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from ._errors import InputError, warn
from ._library import Handle, create, keyword_of_option, lib, whole
from ._ranks import handle_of
from ._result import Result

R = TypeVar("R", bound=Result)

_METHODS = [name.decode()
            for name in itertools.takewhile(bool, map(lib.btexp_method_name, itertools.count()))]
_KERNELS = ["best", "portable", "avx2", "avx512"]
_EMBEDDING_BOUND = -1

# A solver keeps its work space, a few times its result; past this many entries it is let go.
_MOST_ENTRIES_KEPT = 1 << 22

# One large matrix product cannot be stopped; a serial call then leaves it to end on its own.
_PATIENCE_SECONDS, _POLL_SECONDS = 0.4, 0.05


def choice(value: object, choices: list[Any], name: str) -> int:
    if value not in choices:
        raise InputError(f"{name} is {value!r}, which is none of {choices}")
    return choices.index(value)


class Options(NamedTuple):
    tol: float | None = None
    tails: bool = False
    groups: int | None = None
    kernel: str | None = None
    method: str = "auto"
    epsilon: complex | None = None
    points: int | None = None
    embed: int | str | None = None
    scaling: bool = True

    def set_on(self, solver: Handle) -> None:
        if self.tol is not None and not self.tol > 0:
            raise InputError(f"tol is {self.tol!r}: it must be positive")
        lib.btexp_solver_set_tolerance(solver, float(self.tol or 0))
        lib.btexp_solver_set_tails(solver, bool(self.tails))
        lib.btexp_solver_set_groups(solver, whole(self.groups, "groups", 31))
        lib.btexp_solver_set_method(solver, choice(self.method, _METHODS, "method"))
        if self.kernel is not None:
            lib.btexp_solver_set_kernel(solver, choice(self.kernel, _KERNELS, "kernel"))
        if self.epsilon is not None:
            epsilon = complex(self.epsilon)
            lib.btexp_solver_set_epsilon(solver, epsilon.real, epsilon.imag)
        lib.btexp_solver_set_points(solver, whole(self.points, "points", 31))
        lib.btexp_solver_set_embedding(
            solver, _EMBEDDING_BOUND if self.embed == "bound" else whole(self.embed, "embed"))
        lib.btexp_solver_set_scaling(solver, bool(self.scaling))


class _Solver:
    """Destroyed with its last reference, which a thread that is still in it holds."""

    def __init__(self, comm: Any, options: Options) -> None:
        self.handle = Handle()
        self.destroy = lib.btexp_solver_destroy
        self.handle = create(lib.btexp_solver_create, handle_of(comm))
        self.options = options
        options.set_on(self.handle)

    def close(self) -> None:
        handle, self.handle = self.handle, Handle()
        self.destroy(handle)

    __del__ = close


_idle = threading.local()


def _take_solver(comm: Any, options: Options) -> _Solver:
    kept: _Solver | None = vars(_idle).pop("solver", None) if comm is None else None
    return kept if kept and kept.options == options else _Solver(comm, options)


def _may_use_thread(comm: Any) -> bool:
    mpi = sys.modules.get("mpi4py.MPI") if comm is not None else None
    return threading.current_thread() is threading.main_thread() and (
        not mpi or mpi.Query_thread() >= mpi.THREAD_SERIALIZED)


def _interruptibly(work: Callable[[], R], solver: _Solver, must_wait: bool) -> R:
    """Python handles a signal only in the main thread, and only between calls into C."""
    results: list[R] = []
    failures: list[BaseException] = []
    done = threading.Event()

    def attempt() -> None:
        try:
            results.append(work())
        except BaseException as error:
            failures.append(error)
        done.set()

    def stop() -> None:
        while not done.is_set():  # the solve may not have begun yet
            lib.btexp_solver_cancel(solver.handle)
            done.wait(_POLL_SECONDS)

    worker = threading.Thread(target=attempt, name="btexp")
    try:
        worker.start()
        while not done.wait(2 * _POLL_SECONDS):  # another thread may have been sent the signal
            pass
    except BaseException:
        if worker in threading.enumerate():
            threading.Thread(target=stop).start()
            done.wait(None if must_wait else _PATIENCE_SECONDS)
        raise
    worker.join()
    if failures:
        raise failures.pop()
    return results[0]


def solve(work: Callable[[Handle], R], options: Options, comm: Any, quick: bool = False) -> R:
    """`work` may outlive this call, so it must own all that the library uses."""
    solver = _take_solver(comm, options)

    def named_work() -> R:
        lib.btexp_set_option_namer(keyword_of_option)
        return work(solver.handle)

    try:
        if quick or not _may_use_thread(comm):
            result = named_work()
        else:
            result = _interruptibly(named_work, solver, must_wait=comm is not None)
    finally:
        if comm is not None:  # collective, so it cannot wait for the garbage collector
            solver.close()
    size = int(result.report.get("block_size", result.report.get("phases", 1)))
    if comm is None and int(result.report.get("blocks", 1)) * size * size <= _MOST_ENTRIES_KEPT:
        _idle.solver = solver
    warn(result.warnings)
    return result
