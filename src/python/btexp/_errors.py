"""The library's statuses as exceptions, and its warnings as Python's."""
from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable
from types import FrameType


class BtexpError(Exception):
    """Any failure that btexp reports."""


class InputError(BtexpError, ValueError):
    """An array or an option that is not valid."""


class OutOfMemoryError(BtexpError, MemoryError):
    """The work does not fit in the memory at hand."""


class ResultOverflowError(BtexpError, OverflowError):
    """The result is beyond the range of a double."""


class AccuracyError(BtexpError, ArithmeticError):
    """No digit of the result could be trusted."""


class BtexpWarning(UserWarning):
    """A tolerance was missed, or the input was mended."""


ERROR_OF_STATUS: dict[int, type[BtexpError]] = {
    1: InputError, 2: InputError, 3: OutOfMemoryError, 5: ResultOverflowError, 6: AccuracyError}


def warn(messages: Iterable[str]) -> None:
    """Warns at the line that called into the package."""
    for message in messages:
        level = 1
        frame: FrameType | None = sys._getframe()
        while frame and frame.f_globals.get("__package__") == __package__:
            frame, level = frame.f_back, level + 1
        warnings.warn(message, BtexpWarning, level)
