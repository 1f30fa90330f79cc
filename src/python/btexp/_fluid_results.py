"""The answers about a fluid model."""
from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from ._arrays import Array
from ._result import Result

_CURVE_ARRAYS = ("curve", "curve_error", "curve_time", "curve_mixed", "curve_mixed_error")


class Passage(Result):
    """The result of `Fluid.passage`, for K horizons, L levels and m phases; see also `Result`.

    probability  (K, L, m), over horizon (K) and level (L)
    at_horizon   (L, m): its row for the largest horizon
    mixed        (K, L): from the start distribution, start (m), if there is one
    curve        (J, L, m) over curve_time (J), up to the largest finite horizon. Unless `curve` was
                 given, it is solved for when first read
    passage      (L, n, m) over time (n): with `stages`, at Erlang times

    Each x of probabilities but `passage` has an absolute figure, x_error.
    """
    probability: Array
    probability_error: Array
    horizon: Array
    level: Array
    at_horizon: Array
    at_horizon_error: Array
    mixed: Array
    mixed_error: Array
    start: Array
    curve: Array
    curve_error: Array
    curve_time: Array
    curve_mixed: Array
    curve_mixed_error: Array
    passage: Array
    time: Array
    _with_curve: Callable[[], Passage]

    if not TYPE_CHECKING:  # which would then accept any name
        def __getattr__(self, name: str) -> Array:
            if name in _CURVE_ARRAYS and "_with_curve" in vars(self):
                solved = vars(self._with_curve())
                vars(self).pop("_with_curve", None)
                vars(self).update({key: solved[key] for key in _CURVE_ARRAYS if key in solved})
            return object.__getattribute__(self, name)


class Level(Result):
    """The result of `Fluid.level`, for K times, Y thresholds and m phases; see also `Result`.

    above                 (K, Y, m): P[X(t) > y, and not absorbed], over time (K) and threshold (Y)
    at_floor, at_ceiling  (K, m): waiting there at t, or absorbed there
    mean                  (K, m): E[X(t); not absorbed]
    above_by_phase        (K, Y, m, m): with `by_phase`, split by the phase at t
    mixed (K, Y), mixed_at_floor, mixed_at_ceiling, mixed_mean (K)
                          from the start distribution, start (m), if there is one

    Each x of answers has an absolute figure, x_error.
    """
    above: Array
    above_error: Array
    time: Array
    threshold: Array
    at_floor: Array
    at_floor_error: Array
    at_ceiling: Array
    at_ceiling_error: Array
    mean: Array
    mean_error: Array
    above_by_phase: Array
    above_by_phase_error: Array
    start: Array
    mixed: Array
    mixed_error: Array
    mixed_at_floor: Array
    mixed_at_floor_error: Array
    mixed_at_ceiling: Array
    mixed_at_ceiling_error: Array
    mixed_mean: Array
    mixed_mean_error: Array
