"""An insurer as a fluid model."""
from __future__ import annotations

from collections.abc import Mapping
from contextlib import ExitStack
from typing import Any

from . import _arrays as arrays
from ._errors import InputError, warn
from ._fluid import Fluid
from ._library import Handle, lib, owned
from ._result import read_report


def _law(held: ExitStack, law: Any, name: str) -> Handle:
    if isinstance(law, Mapping) and set(law) == {"alpha", "S"}:
        law = law["alpha"], law["S"]
    if isinstance(law, str) and "\0" not in law:
        making = [lib.btexp_phase_type_parse, law.encode()]
    elif isinstance(law, (tuple, list)) and len(law) == 2:
        names = arrays.phase_names([law[1]])
        S = arrays.square(law[1], f"S of {name}", names)
        alpha = arrays.by_phase(law[0], f"alpha of {name}", len(S), names)
        making = [lib.btexp_phase_type_create, len(S), arrays.address(alpha), arrays.address(S)]
    else:
        raise InputError(f"{name} must be a formula such as 'erlang:3:1.5', or (alpha, S)")
    try:
        return held.enter_context(owned(lib.btexp_phase_type_destroy, *making))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def risk(premium: float, waits: Any, claims: Any, variance: float = 0) -> Fluid:
    """An insurer's reserve, which starts at the beginning of a wait for a claim.

    premium        the income in a unit of time
    waits, claims  the laws of the time between claims, and of their size: "exp:RATE",
                   "erlang:K:RATE", "hyperexp:P1:RATE1:P2:RATE2...", or a phase-type (alpha, S)
    variance       of a Brownian term, in a unit of time

    The probability of ruin is risk(...).passage(horizon, reserve).mixed.
    """
    with ExitStack() as held:
        laws = _law(held, waits, "waits"), _law(held, claims, "claims")
        model = held.enter_context(owned(lib.btexp_fluid_destroy, lib.btexp_fluid_create_insurer,
                                         float(premium), *laws, float(variance)))
        handle = held.enter_context(owned(lib.btexp_report_destroy, lib.btexp_report_create))
        lib.btexp_insurer_report(float(premium), *laws, handle)
        report = read_report(handle)
        phases = range(lib.btexp_fluid_phases(model))
        Q = [[lib.btexp_fluid_generator(model, i, j) for j in phases] for i in phases]
        rates, clock, noise, start = (
            [getter(model, i) for i in phases]
            for getter in (lib.btexp_fluid_rate, lib.btexp_fluid_clock, lib.btexp_fluid_variance,
                           lib.btexp_fluid_start))
    warn(report.warnings)
    names = [f"{kind}_{i + 1}" for kind in ("wait", "claim")
             for i in range(int(report.values[f"{kind}_phases"]))]
    return Fluid(Q, rates, clock, noise, start=start, names=names)
