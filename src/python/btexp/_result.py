"""What every result has: its arrays, the library's report, and the warnings."""
from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, Union

import numpy as np

from ._arrays import Array
from ._library import lib

Value = Union[int, float, str]


class Report(NamedTuple):
    values: dict[str, Value]
    warnings: tuple[str, ...]


_GETTERS: dict[int, Callable[[object, bytes], Value]] = {
    1: lib.btexp_report_integer, 2: lib.btexp_report_real,
    3: lambda report, name: str(lib.btexp_report_text(report, name), "utf-8")}


def read_report(report: object) -> Report:
    values = {}
    for index in range(lib.btexp_report_count(report)):
        name = lib.btexp_report_name(report, index)
        values[name.decode()] = _GETTERS[lib.btexp_report_kind(report, name)](report, name)
    return Report(values, tuple(lib.btexp_report_warning(report, index).decode()
                                for index in range(lib.btexp_report_warning_count(report))))


class Result:
    """Arrays with the names and shapes of a result file's datasets.

    error_estimate  how wrong they may be, in the sense of the tolerance
    tolerance_met   whether that is within it
    report          all that the library says about the solve, by name
    warnings        the messages that were also given as warnings
    """

    def __init__(self, arrays: dict[str, Array], report: Report) -> None:
        self.report, self.warnings = report
        self.error_estimate = float(self.report["error_estimate"])
        self.tolerance_met = bool(self.report["tolerance_met"])
        vars(self).update(arrays)

    def __repr__(self) -> str:
        arrays = ", ".join(f"{name} {value.shape}" for name, value in vars(self).items()
                           if isinstance(value, np.ndarray) and not name.endswith("_error"))
        return (f"<btexp.{type(self).__name__}: {arrays}; error {self.error_estimate:.1e}, "
                f"tolerance {'met' if self.tolerance_met else 'NOT met'}>")
