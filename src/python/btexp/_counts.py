"""The number of arrivals in a time interval."""
from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any, NamedTuple, overload

import numpy as np

from ._arrays import Array, arrays_of, doubles, slab_of, vector
from ._library import Handle, lib, owned, whole
from ._process import Process, process_of
from ._question import new_question, set_list, set_start, start_of
from ._ranks import together
from ._result import Result, read_report
from ._solver import Options, choice, solve


class _Request(NamedTuple):
    process: Process
    time: Array
    start: Array | None
    blocks: int
    lost: int
    options: Options
    comm: Any


class Counts(Result):
    """The result of `counts`; see also `Result`. With `unit`, entry k is the amount k * unit.

    pmf, cdf, tail  (n): P[N = k], P[N <= k] and P[N > k]; with `comm`, this rank's slab
    block_error     (n): with `tails`, a bound on the error of each P[N = k]
    start           (m): the distribution of the first phase
    mean, variance  of N itself, however few its probabilities that are given
    """
    pmf: Array
    cdf: Array
    tail: Array
    block_error: Array
    start: Array
    mean: float
    variance: float
    _request: _Request
    _beyond: dict[float, tuple[float, float]]

    def _at(self, level: Any, which: int) -> Any:
        levels = doubles(level, "level")
        missing = np.array(sorted(set(levels.ravel().tolist()) - set(self._beyond)))
        if missing.size:
            solved = _count(self._request, missing)
            self._beyond.update(solved._beyond)
        values = np.array([self._beyond[float(p)][which] for p in levels.flat])
        values = values.reshape(levels.shape)
        if which == 0 and not self._request.process.unit:
            values = values.astype(np.int64)
        return values if levels.ndim else values.item()

    @overload
    def quantile(self, level: float) -> float: ...
    @overload
    def quantile(self, level: Sequence[float] | Array) -> Array: ...

    def quantile(self, level: Any) -> Any:
        """The least k with P[N <= k] >= level, for a number or a list.

        Levels that `counts` was not given take another solve, which all ranks must ask for.
        """
        return self._at(level, 0)

    @overload
    def tail_mean(self, level: float) -> float: ...
    @overload
    def tail_mean(self, level: Sequence[float] | Array) -> Array: ...

    def tail_mean(self, level: Any) -> Any:
        """E[N given N > quantile(level)]."""
        return self._at(level, 1)


def _count(request: _Request, levels: Array | None) -> Counts:
    def work(solver: Handle) -> Counts:
        with ExitStack() as held:
            question = held.enter_context(new_question())
            set_list(lib.btexp_question_set_times, question, request.time)
            set_start(question, request.start)
            lib.btexp_question_set_blocks(question, request.blocks)
            lib.btexp_question_set_lost(question, request.lost)
            if levels is not None:
                set_list(lib.btexp_question_set_quantiles, question, levels)
            process = together(request.comm, lambda: request.process.create(held, request.comm))
            solved = held.enter_context(
                owned(lib.btexp_counts_destroy, lib.btexp_count, solver, process, question))
            found = arrays_of(lib.btexp_counts_answer(solved))
            for name, getter in (("pmf", lib.btexp_counts_pmf), ("cdf", lib.btexp_counts_cdf),
                                 ("tail", lib.btexp_counts_tail),
                                 ("block_error", lib.btexp_counts_pmf_error)):
                if series := getter(solved):
                    found[name] = slab_of(series).reshape(-1)
        at, quantiles, means = (found.pop(name, np.empty(0))
                                for name in ("quantile_level", "quantile", "tail_mean"))
        result = Counts(found, read_report(lib.btexp_solver_report(solver)))
        result.mean = float(result.report["mean"])
        result.variance = float(result.report["variance"])
        result._request, result._beyond = request, dict(zip(at, zip(quantiles, means)))
        return result

    return solve(work, request.options, request.comm)


def counts(D: Any, time: float, start: Any = None, tails: bool = False, *,
           blocks: int | None = None, tol: float | None = None, quantile: Any = None,
           sizes: Any = None, rate: float | None = None, unit: float | None = None,
           lost: str | None = None, method: str = "auto", comm: Any = None,
           groups: int | None = None, kernel: str | None = None) -> Counts:
    """The distribution of the number N of arrivals in a time, which may be inf.

    D         [D0, D1, ...] or {k: Dk}, dense or scipy.sparse: the rates that bring k arrivals.
              Or the rates of batches by size: {size: rate}, a Series, a DataFrame of the columns
              size (or loss) and rate, or a vector beside `sizes`
    start     probabilities or a phase's name; by default the stationary phase
    tails     make tiny probabilities accurate relative to their size
    blocks    give the counts 0 to blocks - 1; by default as many as leave out less than `tol`
    quantile  levels whose quantiles are found in the same solve
    rate      batches come at this rate, and D has the probabilities of their sizes (from size 0)
    unit      work in amounts, on the multiples of this
    lost      what a row lacks of a zero sum: the rate of batches "beyond" D, or at which to "stop"
    method, comm, groups, kernel
              as for `exp`. With `comm`, every rank passes all of D, or its slab of dense blocks
    """
    process = process_of(D, sizes, rate, unit, comm)
    request = _Request(process, vector(time, "time", 1).copy(),
                       None if start is None else start_of(start, process.phases, process.names),
                       whole(blocks, "blocks"), choice(lost, [None, "beyond", "stop"], "lost"),
                       Options(tol, tails, groups, kernel, method), comm)
    return _count(request, None if quantile is None else vector(quantile, "quantile"))
