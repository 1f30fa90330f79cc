"""The C API through ctypes, which releases the GIL for each call."""
from __future__ import annotations

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ._errors import ERROR_OF_STATUS, BtexpError, InputError

# This build has no readers or writers, and so no HDF5 that could meet h5py's.
lib = ctypes.CDLL(str(Path(__file__).with_name("libbtexp_core.so")))

Handle = ctypes.c_void_p

_TYPES = {"p": Handle, "d": ctypes.c_double, "t": ctypes.c_char_p, "i": ctypes.c_int,
          "l": ctypes.c_int64, "s": ctypes.c_int, "v": None}

# The result, then the arguments: pointer, double, text, int, int64 (l), status or void.
_SIGNATURES = {
    "version": "t", "last_message": "t", "set_option_namer": "vp", "method_name": "ti",
    "serial_comm": "p", "comm_from_fortran": "pi", "memory_check": "spdt",
    "solver_create": "spp", "solver_destroy": "vp", "solver_cancel": "vp", "solver_report": "pp",
    "solver_block_error": "pp", "solver_set_method": "spi", "solver_set_kernel": "spi",
    "solver_set_time": "spd", "solver_set_tolerance": "spd", "solver_set_tails": "spi",
    "solver_set_groups": "spi", "solver_set_epsilon": "spdd", "solver_set_points": "spi",
    "solver_set_embedding": "spl", "solver_set_scaling": "spi", "exp": "sppp",
    "slab": "vliipp", "series_wrap": "spliipp", "series_resize": "splp", "series_destroy": "vp",
    "series_data": "pp", "series_local_blocks": "lp", "series_local_first": "lp",
    "series_rows": "ip", "series_columns": "ip",
    "report_create": "sp", "report_destroy": "vp", "report_count": "ip", "report_name": "tpi",
    "report_kind": "ipt", "report_integer": "lpt", "report_real": "dpt", "report_text": "tpt",
    "report_warning_count": "ip", "report_warning": "tpi",
    "question_create": "sp", "question_destroy": "vp", "question_set_times": "spip",
    "question_set_levels": "spip", "question_set_target": "spd", "question_set_origin": "spd",
    "question_set_thresholds": "spip", "question_set_by_phase": "spi",
    "question_set_floor": "spid", "question_set_ceiling": "spid", "question_set_start": "spip",
    "question_set_curve": "spi", "question_set_stages": "spl", "question_set_blocks": "spl",
    "question_set_quantiles": "spip", "question_set_lost": "spi",
    "answer_count": "ip", "answer_name": "tpi", "answer_values": "ppt", "answer_destroy": "vp",
    "answer_dimension_count": "ipt", "answer_dimensions": "ppt", "answer_erlang_curve": "pp",
    "answer_erlang_times": "pp",
    "fluid_create_noisy": "sippppp", "fluid_set_start": "spip", "fluid_destroy": "vp",
    "fluid_phases": "ip", "fluid_rate": "dpi", "fluid_generator": "dpii", "fluid_clock": "dpi",
    "fluid_variance": "dpi", "fluid_start": "dpi", "fluid_passages": "spppp",
    "fluid_level": "spppp", "fluid_create_insurer": "sdppdp", "insurer_report": "sdppp",
    "phase_type_create": "sippp", "phase_type_parse": "stp", "phase_type_destroy": "vp",
    "process_from_series": "spp", "process_from_entries": "silppppp",
    "process_from_sizes": "slppdp", "process_from_severity": "slppddp", "process_set_unit": "spd",
    "process_destroy": "vp", "count": "spppp", "counts_pmf": "pp", "counts_cdf": "pp",
    "counts_tail": "pp", "counts_pmf_error": "pp", "counts_answer": "pp", "counts_destroy": "vp",
}


def _raise_failure(status: Any, function: object, arguments: object) -> Any:
    if status:
        raise ERROR_OF_STATUS.get(status, BtexpError)(
            lib.btexp_last_message().decode(errors="replace"))
    return status


for _name, _signature in _SIGNATURES.items():
    _function = getattr(lib, "btexp_" + _name)
    _function.restype, *_arguments = (_TYPES[letter] for letter in _signature)
    _function.argtypes = _arguments
    if _signature[0] == "s":
        _function.errcheck = _raise_failure


def whole(value: Any, name: str, bits: int = 63) -> int:
    """A count of at least 1, or 0 for None. ctypes would cut a larger one to its low bits."""
    if value is None:
        return 0
    if not (1 <= value < 2 ** bits and value == int(value)):
        raise InputError(f"{name} is {value!r}: it must be a whole number from 1 to 2^{bits} - 1")
    return int(value)


def create(constructor: Any, *arguments: object) -> Handle:
    """Calls a function whose last argument receives a new object."""
    handle = Handle()
    constructor(*arguments, ctypes.byref(handle))
    return handle


@contextmanager
def owned(destructor: Any, constructor: Any, *arguments: object) -> Iterator[Handle]:
    handle = create(constructor, *arguments)
    try:
        yield handle
    finally:
        destructor(handle)


_KEYWORDS = {b"embedding": ctypes.create_string_buffer(b"embed"),
             b"origin": ctypes.create_string_buffer(b"initial"),
             b"tolerance": ctypes.create_string_buffer(b"tol")}


def _keyword_of_option(option: bytes) -> int | None:
    return ctypes.addressof(_KEYWORDS[option]) if option in _KEYWORDS else None


keyword_of_option = ctypes.CFUNCTYPE(Handle, ctypes.c_char_p)(_keyword_of_option)
