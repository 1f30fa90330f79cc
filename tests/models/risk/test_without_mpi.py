"""The insurer's calls work in a process that has not started MPI."""
import ctypes
import os
from pathlib import Path

import pytest


@pytest.mark.unsanitized
def test_an_insurer_needs_no_mpi():
    library = ctypes.CDLL(str(next(Path(os.environ["BTEXP_BUILD_DIR"]).glob("**/libbtexp.so"))))
    waits, claims, model = (ctypes.c_void_p() for _ in range(3))
    double, address = ctypes.c_double, ctypes.byref
    assert library.btexp_phase_type_parse(b"erlang:2:4", address(waits)) == 0
    assert library.btexp_phase_type_create(1, address(double(1)), address(double(-2)),
                                           address(claims)) == 0
    assert library.btexp_fluid_create_insurer(double(1), waits, claims, double(0.5),
                                              address(model)) == 0
    library.btexp_phase_type_mean.restype = library.btexp_fluid_start.restype = double
    assert library.btexp_phase_type_mean(waits) == 0.5
    assert [library.btexp_fluid_start(model, phase) for phase in range(3)] == [1, 0, 0]
    library.btexp_fluid_destroy(model)
    library.btexp_phase_type_destroy(waits)
    library.btexp_phase_type_destroy(claims)
