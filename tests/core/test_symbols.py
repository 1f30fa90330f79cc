"""What the shared library exports, and what it must never call."""
import os
import re
import subprocess
from pathlib import Path

HEADERS = Path(__file__).resolve().parents[2] / "include" / "btexp"


def symbols(selection):
    library = Path(os.environ["BTEXP_BUILD_DIR"]) / "libbtexp.so"
    listing = subprocess.check_output(["nm", "-D", selection, library], text=True)
    return {line.split()[-1].split("@")[0] for line in listing.splitlines()}


def test_exactly_the_declared_functions_are_exported():
    declared = {name for header in HEADERS.glob("*.h")
                for name in re.findall(r"^BTEXP_API[^(;]*?(\w+)\(", header.read_text(), re.M)}
    assert "btexp_exp" in declared
    assert all(name.startswith("btexp_") for name in declared)
    assert symbols("--defined-only") == declared


def test_the_library_leaves_the_process_to_its_caller():
    called = symbols("--undefined-only")
    assert "MPI_Allreduce" in called
    assert not called & {
        "printf", "__printf_chk", "puts", "putchar", "perror", "stdout", "stderr",
        "exit", "_exit", "abort", "__assert_fail", "signal", "sigaction", "setlocale",
        "MPI_Abort", "MPI_Init", "MPI_Finalize", "ompi_mpi_comm_world"}
