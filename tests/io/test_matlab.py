"""MATLAB's version 4, and the members of structs."""
import struct

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse

from io_support import STACKED, U, Job, check_jobs, run_octave

THIN = np.where(STACKED > 8, STACKED, 0) * (np.arange(15) < 13)[:, None]


def old_variable(name, matrix, kind, code):
    return (struct.pack(kind[0] + "5i", code, *matrix.shape, 0, len(name) + 1) + name + b"\0"
            + matrix.astype(kind).tobytes("F"))


def version_4_cases(directory):
    scipy.io.savemat(directory / "scipy.mat", {
        "text": "words", "z": STACKED * 1j, "rows": scipy.sparse.csr_matrix(THIN),
        "zs": scipy.sparse.csr_matrix(THIN * 1j), "single": STACKED.astype("f4")}, format="4")
    for name, expected in {"text": "not an array", "z": "complex", "zs": "complex", "single": U,
                           "rows": THIN.reshape(U.shape)}.items():
        yield Job(f"scipy.mat:{name}"), expected
    table = np.array([[2, 1, 5], [1, 2, 7], [4, 2, 0]])
    (directory / "big.mat").write_bytes(
        old_variable(b"U", STACKED, ">f8", 1000) + old_variable(b"short", 16 * STACKED, ">i2", 1030)
        + old_variable(b"S", table, ">f8", 1002))
    peer = scipy.io.loadmat(directory / "big.mat")
    yield Job("big.mat"), peer["U"].reshape(U.shape)
    yield Job("big.mat:short"), 16 * U
    yield Job("big.mat:S"), peer["S"].toarray().reshape(2, 2, 2)
    (directory / "outside.mat").write_bytes(old_variable(b"U", table[[2, 0]] + 1, "<f8", 2)
                                            .replace(struct.pack("<d", 2), struct.pack("<d", 3)))
    yield Job("outside.mat"), "an entry lies outside"


def struct_cases(directory):
    np.savetxt(directory / "stacked.txt", STACKED)
    formats = ["v6", "v7", "hdf5"]
    run_octave(directory, """
        x = load("stacked.txt"); S = sparse(x .* (x > 8) .* ((1:15)' < 14));
        s.name = "words"; s.none = []; s.x = x; s.in.cell = mat2cell(x, [3 3 3 3 3], 3);
        s.in.S = S; t.x = 2 * x; many = struct("x", {x, x});
        save -v4 octave.v4 S
        """ + "".join(f"save -{name} octave.{name} s t many\n" for name in formats))
    yield Job("octave.v4"), THIN.reshape(U.shape)
    for name in formats:
        for member, expected in {"s.x": U, "t.x": 2 * U, "s.in.cell": U, "s.none": "is empty",
                                 "s.in.S": THIN.reshape(U.shape), "s.name": "not an array",
                                 "many": "not an array"}.items():
            yield Job(f"octave.{name}:{member}"), expected
    with h5py.File(directory / "v73.mat", "w", userblock_size=512) as file:
        file["s/in/x"] = U.transpose(0, 2, 1)
        for path, kind in {"s": "struct", "s/in": "struct", "s/in/x": "double"}.items():
            file[path].attrs["MATLAB_class"] = np.bytes_(kind)
    yield Job("v73.mat:s.in.x"), U


@pytest.fixture(scope="module", name="files")
def make_files(tmp_path_factory):
    directory = tmp_path_factory.mktemp("matlab")
    return directory, [*version_4_cases(directory), *struct_cases(directory)]


@pytest.mark.parametrize("ranks", [1, 3])
def test_each_file_gives_its_series_or_a_reason(files, ranks):
    check_jobs(*files, ranks=ranks)
