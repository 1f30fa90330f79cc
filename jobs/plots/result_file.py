"""The arrays and attributes of a result file, left on disk where its format allows."""
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional

import h5py
import numpy as np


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


def format_of(path: Path) -> Optional[str]:
    if not path.is_file():
        return None
    with path.open("rb") as file:
        start = file.read(8)
    if start.startswith(b"\x93NUMPY"):
        return "npy"
    return "hdf5" if h5py.is_hdf5(path) else None


@contextmanager
def open_result(path: Path) -> Iterator[Result]:
    if format_of(path) == "npy":
        array = np.load(path, mmap_mode="r")
        yield Result(path.name, {"pmf" if array.ndim == 1 else "A": array}, {})
        return
    with h5py.File(path, "r") as file:
        arrays = {name: item for name, item in file.items() if isinstance(item, h5py.Dataset)}
        yield Result(path.name, arrays, dict(file.attrs))
