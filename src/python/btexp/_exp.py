"""The exponential of a series of blocks."""
from __future__ import annotations

from contextlib import ExitStack
from typing import Any

from ._arrays import Array, aligned, slab_of, stacked
from ._library import Handle, lib, owned, whole
from ._ranks import handle_of, slab, together, whole_shape, wrapped
from ._result import Result, read_report
from ._solver import Options, solve

# So few multiplications take milliseconds, too little to be worth a thread that heeds Ctrl-C.
_QUICK_WORK = 1 << 17


class Exponential(Result):
    """The result of `exp`; see also `Result`.

    A            (n, m, m): the blocks; with `comm`, this rank's slab
    block_error  (n): with `tails`, a bound on the largest row sum of each block's error
    """
    A: Array
    block_error: Array


def exp(U: Any, time: float = 1.0, blocks: int | None = None, tol: float | None = None,
        tails: bool = False, method: str = "auto", comm: Any = None, *,
        epsilon: complex | None = None, points: int | None = None, embed: int | str | None = None,
        scaling: bool = True, groups: int | None = None, kernel: str | None = None) -> Exponential:
    """The first blocks of exp(time * U(z)), where U(z) = U[0] + U[1] z + ...

    U        (n, m, m), a list of matrices, one matrix, or n numbers. No copy if C-ordered doubles
    blocks   pad with zero blocks, or cut, to so many
    tol      the wanted error, relative to the result's norm; by default 1e-12 to 1e-9
    tails    make each block accurate relative to its own size
    method   auto, epc, avg, emb, taylor, direct or dense
    comm     an mpi4py communicator; U and A are then this rank's slabs (see `slab`)
    epsilon, points, embed, scaling
             the parameters of epc, avg and emb; embed may be "bound"
    groups   the rank groups that share out the values of epsilon
    kernel   portable, avx2, avx512 or best
    """
    own = together(comm, lambda: stacked(U, "U"))
    given, size = whole_shape(own, comm, "U")
    count = whole(blocks, "blocks") or given
    factor = float(time)
    quick = method == "auto" and not tails and count * size ** 3 <= _QUICK_WORK

    def work(solver: Handle) -> Exponential:
        part = slab(count, comm)
        shape = (part.stop - part.start, size, size)
        if not quick:
            lib.btexp_memory_check(handle_of(comm), 8.0 * shape[0] * size * size, b"the result")
        lib.btexp_solver_set_time(solver, factor)
        with ExitStack() as held:
            u = held.enter_context(wrapped(own, given, size, comm))
            if count != given:
                u = held.enter_context(
                    owned(lib.btexp_series_destroy, lib.btexp_series_resize, u, count))
            arrays = {"A": together(comm, lambda: aligned(shape))}
            lib.btexp_exp(solver, u, held.enter_context(wrapped(arrays["A"], count, size, comm)))
        if tails:
            arrays["block_error"] = slab_of(lib.btexp_solver_block_error(solver)).reshape(-1)
        return Exponential(arrays, read_report(lib.btexp_solver_report(solver)))

    options = Options(tol, tails, groups, kernel, method, epsilon, points, embed, scaling)
    return solve(work, options, comm, quick)
