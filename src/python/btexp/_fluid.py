"""Fluid queues, and the questions that they answer."""
from __future__ import annotations

import functools
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

import numpy as np

from . import _arrays as arrays
from ._arrays import Array, Names, address, vector
from ._errors import InputError
from ._fluid_results import Level, Passage
from ._library import Handle, lib, owned, whole
from ._question import Barrier, barrier_of, new_question, set_list, set_start, start_of
from ._ranks import together
from ._result import Result, read_report
from ._solver import Options, solve

R = TypeVar("R", bound=Result)

_CURVE_POINTS = 200


def _frozen(array: Array) -> Array:
    copy = array.copy()
    copy.flags.writeable = False
    return copy


class Fluid:
    """A level that moves at rates[i] while a Markov chain with the generator Q is in phase i.

    clock     the real time that passes in a unit of each phase's own time (1); 0 suits a claim
    variance  of a Brownian term in each phase (0)
    start     the first phase, for questions that give none: probabilities, or a phase's name
    names     of the phases; by default the labels of a pandas Q, by which vectors are then aligned

    The model keeps these as attributes, in read-only copies.
    """

    def __init__(self, Q: Any, rates: Any, clock: Any = None, variance: Any = None, *,
                 start: Any = None, names: Sequence[str] | None = None) -> None:
        self.names: Names = (tuple(map(str, names)) if names is not None
                             else arrays.phase_names([Q]))
        self.Q = _frozen(arrays.square(Q, "Q", self.names))
        self.phases = len(self.Q)
        self.names = self.names or arrays.labels(rates)
        if self.names is not None and len(self.names) != self.phases:
            raise InputError(f"there are {len(self.names)} names for {self.phases} phases")

        def by_phase(value: Any, name: str) -> Array:
            return _frozen(arrays.by_phase(value, name, self.phases, self.names))

        self.rates = by_phase(rates, "rates")
        self.clock = by_phase(np.ones_like(self.rates) if clock is None else clock, "clock")
        self.variance = by_phase(np.zeros_like(self.rates) if variance is None else variance,
                                 "variance")
        self.start = None if start is None else _frozen(start_of(start, self.phases, self.names))
        with self._created():  # so that a faulty model is refused here
            pass

    def __repr__(self) -> str:
        up, down = np.count_nonzero(self.rates > 0), np.count_nonzero(self.rates < 0)
        return (f"<btexp.Fluid: {self.phases} phases ({up} up, {down} down, "
                f"{np.count_nonzero(self.variance)} noisy)>")

    @contextmanager
    def _created(self) -> Iterator[Handle]:
        """Made for each question, so that a model is plain data, which pickles."""
        m = self.phases
        parts = [arrays.square(self.Q, "Q", None).reshape(m, m), vector(self.rates, "rates", m),
                 vector(self.clock, "clock", m), vector(self.variance, "variance", m)]
        with owned(lib.btexp_fluid_destroy, lib.btexp_fluid_create_noisy, m,
                   *map(address, parts)) as model:
            yield model

    def _ask(self, call: Any, kind: type[R], pose: Callable[[Handle], None], times: Array,
             floor: Barrier, ceiling: Barrier, start: Any, stages: int | None, options: Options,
             comm: Any) -> R:
        first = self.start if start is None else start_of(start, self.phases, self.names)

        def prepare(held: ExitStack) -> tuple[Handle, Handle]:
            question = held.enter_context(new_question())
            set_list(lib.btexp_question_set_times, question, times)
            lib.btexp_question_set_floor(question, *barrier_of(floor, "floor"))
            lib.btexp_question_set_ceiling(question, *barrier_of(ceiling, "ceiling"))
            lib.btexp_question_set_stages(question, whole(stages, "stages"))
            set_start(question, first)
            pose(question)
            return held.enter_context(self._created()), question

        def work(solver: Handle) -> R:
            with ExitStack() as held:
                model, question = together(comm, lambda: prepare(held))
                answer = held.enter_context(
                    owned(lib.btexp_answer_destroy, call, solver, model, question))
                found = arrays.arrays_of(answer)
                if curve := lib.btexp_answer_erlang_curve(answer):
                    found["passage"] = arrays.slab_of(curve).transpose(1, 0, 2)
                    found["time"] = arrays.slab_of(lib.btexp_answer_erlang_times(answer)).ravel()
            return kind(found, read_report(lib.btexp_solver_report(solver)))

        return solve(work, options, comm)

    def passage(self, horizon: Any, level: Any, target: float = 0, floor: Barrier = None,
                ceiling: Barrier = None, start: Any = None, *, tol: float | None = None,
                tails: bool = False, curve: int | None = None, stages: int | None = None,
                comm: Any = None, groups: int | None = None, kernel: str | None = None) -> Passage:
        """The probability of reaching `target` by each horizon, from each level and phase.

        horizon, level  numbers or lists; a horizon may be inf
        floor, ceiling  a barrier on the far side of the levels: X, (X, "reflect") or (X, "absorb")
        start           probabilities, "stationary" or a phase's name; gives `mixed`
        tol             the wanted error: 1e-9, or with `tails` a relative 1e-7
        tails           make tiny probabilities accurate relative to their size
        curve           solve for the curve now, at so many times
        stages          also give `passage`, at Erlang times of 1 to so many stages
        comm, groups, kernel
                        as for `exp`. Every rank gets the whole answer, but a slab of `passage`
        """
        horizons, levels = vector(horizon, "horizon").copy(), vector(level, "level").copy()

        def pose(question: Handle) -> None:
            set_list(lib.btexp_question_set_levels, question, levels)
            lib.btexp_question_set_target(question, float(target))
            lib.btexp_question_set_curve(question, whole(curve, "curve", 31))

        result = self._ask(lib.btexp_fluid_passages, Passage, pose, horizons, floor, ceiling, start,
                           stages, Options(tol, tails, groups, kernel), comm)
        if curve is None:
            result._with_curve = functools.partial(
                self.passage, horizons, levels, target, floor, ceiling,
                vars(result).get("start"), tol=tol, tails=tails, curve=_CURVE_POINTS, kernel=kernel)
        return result

    def level(self, time: Any, above: Any, initial: float = 0, floor: Barrier = None,
              ceiling: Barrier = None, start: Any = None, *, by_phase: bool = False,
              tol: float | None = None, tails: bool = False, stages: int | None = None,
              comm: Any = None, groups: int | None = None, kernel: str | None = None) -> Level:
        """The law of the level at each time, from the level `initial` and each phase.

        time, above  numbers or lists; the time inf gives the stationary law
        by_phase     also split the law by the phase at the time
        stages       make each time the mean of an Erlang time of so many stages

        The other options are those of `passage`; there may be two barriers.
        """
        thresholds = vector(above, "above")

        def pose(question: Handle) -> None:
            set_list(lib.btexp_question_set_thresholds, question, thresholds)
            lib.btexp_question_set_origin(question, float(initial))
            lib.btexp_question_set_by_phase(question, bool(by_phase))

        return self._ask(lib.btexp_fluid_level, Level, pose, vector(time, "time"), floor, ceiling,
                         start, stages, Options(tol, tails, groups, kernel), comm)
