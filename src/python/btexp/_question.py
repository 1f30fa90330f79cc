"""The parts of a question that several calls share."""
from __future__ import annotations

from collections.abc import Mapping
from contextlib import AbstractContextManager
from typing import Any, Optional, Union

import numpy as np

from ._arrays import Array, Names, address, by_phase
from ._errors import InputError
from ._library import Handle, lib, owned
from ._solver import choice

Barrier = Optional[Union[float, str, tuple[float, str]]]


def new_question() -> AbstractContextManager[Handle]:
    return owned(lib.btexp_question_destroy, lib.btexp_question_create)


def set_list(setter: Any, question: Handle, values: Array) -> None:
    setter(question, values.size, address(values))


def barrier_of(barrier: Any, name: str) -> tuple[int, float]:
    """The library's kind, and the level."""
    if barrier is None:
        return 0, 0.0
    if isinstance(barrier, str):
        barrier = barrier.split(":")
    parts = [*barrier, "reflect"] if isinstance(barrier, (tuple, list)) else [barrier, "reflect"]
    try:
        level, kind = parts[:2] if len(parts) <= 3 else ()
        level = float(level)
    except (TypeError, ValueError):
        raise InputError(f"{name} is {barrier!r}: give X or (X, 'absorb')") from None
    return 1 + choice(kind, ["reflect", "absorb"], f"the kind of {name}"), level


def start_of(start: Any, phases: int, names: Names) -> Array:
    """From probabilities, a dict of them by name, or a phase's name. Empty means stationary."""
    if isinstance(start, str):
        if start == "stationary" and start not in (names or ()):
            return np.empty(0)
        start = {start: 1}
    if not isinstance(start, Mapping):
        return by_phase(start, "start", phases, names).copy()
    known = list(names or (f"phase_{i + 1}" for i in range(phases)))
    probabilities = np.zeros(phases)
    for name, probability in start.items():
        if known.count(str(name)) != 1:
            raise InputError(f"start names {name!r}, which is not one of the phases "
                             f"{', '.join(known[:20])}{', ...' if phases > 20 else ''}")
        probabilities[known.index(str(name))] = probability
    return probabilities


def set_start(question: Handle, start: Array | None) -> None:
    if start is not None:
        lib.btexp_question_set_start(question, start.size, address(start) if start.size else None)
