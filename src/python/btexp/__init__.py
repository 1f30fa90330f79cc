"""Exponentials of block-triangular block-Toeplitz matrices, fluid queues and arrival counts.

    exp      the power series exp(t U(z))
    counts   the number of arrivals of a Markovian arrival process, or a compound Poisson sum
    Fluid    a fluid queue: Fluid.passage and Fluid.level
    risk     an insurer, as a Fluid

Every result says how wrong it may be, and a missed tolerance gives a BtexpWarning. No call starts
MPI. One that is given an mpi4py communicator, `comm`, must be made by all of its ranks.
"""
from ._counts import Counts, counts
from ._errors import (AccuracyError, BtexpError, BtexpWarning, InputError, OutOfMemoryError,
                      ResultOverflowError)
from ._exp import Exponential, exp
from ._fluid import Fluid
from ._fluid_results import Level, Passage
from ._library import lib as _lib
from ._ranks import slab
from ._result import Result
from ._risk import risk

__version__: str = _lib.btexp_version().decode()
__all__ = ["AccuracyError", "BtexpError", "BtexpWarning", "Counts", "Exponential", "Fluid",
           "InputError", "Level", "OutOfMemoryError", "Passage", "Result", "ResultOverflowError",
           "counts", "exp", "risk", "slab"]
