"""The arrays and attributes of a result file, left on disk where its format allows."""
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional

import h5py
import numpy as np

TABLE_START = re.compile(rb"# blocks: \d|-?\d[\d.e+-]*[, \r\n]")
VECTORS = ("block_error", "level", "time", "pmf", "cdf", "tail", "start", "horizon", "curve_time",
           "threshold", "mixed_mean", "mixed_at_floor", "mixed_at_ceiling", "amount")
MATRICES = ("mixed", "mixed_error", "curve_mixed", "curve_mixed_error", "mean", "at_floor",
            "at_ceiling")


@dataclass
class Result:
    name: str
    arrays: dict[str, Any]
    attributes: dict[str, Any]

    def array(self, name: str, *shape: Optional[int]) -> Any:
        """The dataset `name`, which must have this shape; None stands for any positive size."""
        if name not in self.arrays:
            raise ValueError(f"there is no dataset /{name}")
        array = self.arrays[name]
        if array.dtype.kind not in "fiu":
            raise ValueError(f"/{name} does not hold real numbers")
        actual = array.shape or ()
        if len(actual) != len(shape) or 0 in actual or any(
                size not in (None, found) for size, found in zip(shape, actual)):
            wanted = ", ".join("any" if size is None else str(size) for size in shape)
            raise ValueError(f"/{name} has the shape {actual} where ({wanted}) is needed")
        return array

    def number(self, name: str) -> Optional[float]:
        value = np.ravel(self.attributes.get(name, ""))
        return float(value[0]) if value.size == 1 and value.dtype.kind in "fiu" else None

    def text(self, name: str) -> str:
        return "".join(part.decode(errors="replace") if isinstance(part, bytes) else str(part)
                       for part in np.ravel(self.attributes.get(name, "")))

    def phase_name(self, phase: int) -> str:
        """From /phase_name, which only results of a model with names have."""
        names = self.arrays.get("phase_name")
        if names is None or names.dtype.kind not in "SUO" or names.ndim != 1 or phase >= len(names):
            return f"phase {phase + 1}"
        name = names[phase]
        return name.decode(errors="replace") if isinstance(name, bytes) else str(name)


def format_of(path: Path) -> Optional[str]:
    if not path.is_file():
        return None
    with path.open("rb") as file:
        start = file.read(128)
    if start.startswith(b"\x93NUMPY"):
        return "npy"
    if start.startswith(b"MATLAB 5.0"):
        return "mat"
    if TABLE_START.match(start):
        return "table"
    # The blocks of a MATLAB 7.3 file, which btexp never writes, would be drawn transposed.
    return "hdf5" if h5py.is_hdf5(path) and not start.startswith(b"MATLAB") else None


def in_hdf5_shape(name: str, value: Any) -> Any:
    """In a .mat file, a matrix may stand for an array of one, two or three dimensions."""
    if name in VECTORS and value.ndim == 2:
        return value.ravel()
    return value if name in MATRICES else np.moveaxis(np.atleast_3d(value), 2, 0)


def read_mat(path: Path) -> Result:
    try:
        from scipy.io.matlab import MatReadError, loadmat
    except ImportError as error:
        raise ValueError("drawing a .mat file needs SciPy") from error
    try:
        variables = loadmat(path)
    except (MatReadError, IndexError, OSError, TypeError) as error:
        raise ValueError("this is not a whole .mat file") from error
    arrays = {}
    for name, value in variables.items():
        if isinstance(value, np.ndarray) and value.dtype.kind in "fiu":
            arrays[name] = in_hdf5_shape(name, value)
        elif name == "phase_name":
            arrays[name] = np.array(["".join(map(str, np.ravel(cell))) for cell in value.ravel()])
    report = variables.get("report", np.zeros(0))
    fields = report.dtype.names or ()
    return Result(path.name, arrays, {name: report[name].item() for name in fields})


def read_table(path: Path) -> Result:
    with path.open() as file:
        first = file.readline()
    numbers = np.loadtxt(path, delimiter="," if path.suffix.lower() == ".csv" else None, ndmin=2)
    stated = re.match(r"# blocks: \d+ of ([1-9]\d*) x", first)
    rows, columns = int(stated[1]) if stated else numbers.shape[1], numbers.shape[1]
    if len(numbers) % rows:
        raise ValueError(f"its {len(numbers)} rows are not stacked blocks of {rows} x {columns}")
    return Result(path.name, {"A": numbers.reshape(-1, rows, columns)}, {})


def read_npy(path: Path) -> Result:
    array = np.load(path, mmap_mode="r")
    return Result(path.name, {"pmf" if array.ndim == 1 else "A": array}, {})


@contextmanager
def open_result(path: Path) -> Iterator[Result]:
    kind = format_of(path)
    if kind == "hdf5":
        with h5py.File(path, "r") as file:
            arrays = {name: item for name, item in file.items() if isinstance(item, h5py.Dataset)}
            yield Result(path.name, arrays, dict(file.attrs))
    else:
        yield {"mat": read_mat, "table": read_table, "npy": read_npy}[str(kind)](path)
