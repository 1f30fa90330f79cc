"""Series in files, and the dense matrices that the program's answers are checked against."""
import pathlib
from typing import Any

import h5py
import numpy as np

ROOT = pathlib.Path(__file__).resolve().parents[2]
CASES = ROOT / "tests" / "data" / "cases"


def save(path: pathlib.Path, **datasets: Any) -> None:
    with h5py.File(path, "w") as file:
        file.update(datasets)


def load(path: pathlib.Path, name: str) -> Any:
    with h5py.File(path, "r") as file:
        return file[name][()]


def attributes(path: pathlib.Path) -> dict[str, Any]:
    with h5py.File(path, "r") as file:
        return {name: value.decode() if isinstance(value, bytes) else value
                for name, value in file.attrs.items()}


def names_in(directory: pathlib.Path) -> set[str]:
    return {path.name for path in directory.iterdir()}


def norm(series: Any) -> float:
    return float(np.abs(series).sum(axis=(0, 2)).max())


def dense(series: Any, epsilon: complex = 0) -> Any:
    """The block epsilon-circulant matrix with this first block row; 0 gives the triangular one."""
    n = len(series)
    return np.block([[series[(j - i) % n] * (1 if j >= i else epsilon) for j in range(n)]
                     for i in range(n)])


def first_block_row(matrix: Any, m: int) -> Any:
    return matrix[:m].reshape(m, -1, m).transpose(1, 0, 2)
