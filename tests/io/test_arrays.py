"""Files that NumPy, SciPy, h5py and Octave have written, whole and damaged."""
import io
import struct
import zipfile

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse

from io_support import (BLOCK_ROW, CLOCK, CLOCKED_MODEL, FLUID, MODEL, Q, RATES, RESULT, STACKED, U,
                        VECTOR, Job, check_jobs, run_octave)

WHOLE = np.arange(45).reshape(5, 3, 3)
PAGES = U.transpose(1, 2, 0)
COLUMN = U[:, :, :2]
NOT_FINITE = np.where(WHOLE == 34, np.nan, U)
ORDINARY = {"series": U, "stacked": STACKED, "row": BLOCK_ROW}
TYPES = ["<f8", ">f8", "<f4", ">f4", "f2", "g", "i1", "u1", ">i2", "u2", "<i4", ">u4", ">i8", "u8"]


def typed(name):
    expected = U if np.dtype(name).kind == "f" else WHOLE - 20 * (np.dtype(name).kind == "i")
    return expected.astype(name), expected


def cell_of(blocks):
    cell = np.empty(len(blocks), dtype=object)
    for h, matrix in enumerate(blocks):
        cell[h] = matrix
    return cell


def save_hdf5(path, **arrays):
    with h5py.File(path, "w") as file:
        file.update(arrays)


def numpy_cases(directory):
    for name, array in ORDINARY.items():
        for order in "CF":
            np.save(directory / f"{name}{order}.npy", np.asarray(array, order=order))
            np.savez_compressed(directory / f"{name}{order}.npz", np.asarray(array, order=order))
            for source in (f"{name}{order}.npy", f"{name}{order}.npz"):
                yield Job(source), U
                yield Job(source, blocks=2), U[:2]
                yield Job(source, blocks=17), np.concatenate([U, np.zeros((12, 3, 3))])
    for number, (array, expected) in enumerate(map(typed, TYPES)):
        np.save(directory / f"type{number}.npy", array)
        yield Job(f"type{number}.npy"), expected
    with open(directory / "version:2.csv", "wb") as file:
        np.lib.format.write_array(file, U, version=(2, 0))
    yield Job("version:2.csv"), U
    np.savez(directory / "many.npz", first=WHOLE, second=U, X=np.asfortranarray(COLUMN),
             flat=U.ravel(), z=U * 1j, nan=NOT_FINITE, four=U[None], objects=cell_of(U),
             flags=U > 8)
    yield Job("many.npz:second"), U
    yield Job("many.npz:flags"), U > 8
    yield Job("many.npz:flat"), U.reshape(45, 1, 1)
    yield Job("many.npz", VECTOR, 3), COLUMN
    yield Job("many.npz", VECTOR, 2), "X has the shape (5, 3, 2)|2 are needed"
    yield Job("many.npz"), "FILE:NAME|first [(5, 3, 3)]|second|z [is complex"
    for name, words in {"X": "not square", "z": "z is complex", "four": "three dimensions",
                        "nan": "block 3, entry (2, 1) is NaN", "objects": "pickled",
                        "absent": "no array is named absent|first"}.items():
        yield Job(f"many.npz:{name}"), words


def hdf5_cases(directory):
    with h5py.File(directory / "forms.h5", "w") as file:
        file.update(ORDINARY)
        file.create_dataset("deep/er/gzip", data=U, chunks=(2, 2, 3), compression="gzip",
                            shuffle=True, fletcher32=True)
        file["link"] = h5py.SoftLink("/series")
        layout = h5py.VirtualLayout(U.shape, float)
        layout[:] = h5py.VirtualSource(file["series"])
        file.create_virtual_dataset("virtual", layout)
        for name in [*ORDINARY, "/deep/er/gzip", "link", "virtual"]:
            yield Job(f"forms.h5:{name}"), U
        for number, (array, expected) in enumerate(map(typed, TYPES)):
            file[f"type{number}"] = array
            yield Job(f"forms.h5:type{number}"), expected
        file.update(z=U * 1j, text="words", empty=np.zeros((0, 2, 2)), pages=PAGES, nan=NOT_FINITE)
        file.create_dataset("unwritten", (2**40, 2, 2), float, chunks=(8, 2, 2))
        file.create_dataset("wide", (1, 20000, 20000), float, chunks=(1, 8, 8))[0, 0, 0] = 1
    for name, words in {"z": "z is complex", "text": "not an array of numbers", "empty": "is empty",
                        "pages": "(3, 3, 5)|not square", "nan": "block 3, entry (2, 1) is NaN",
                        "unwritten": "never written", "wide": "limit is 16384"}.items():
        yield Job(f"forms.h5:{name}"), words
    save_hdf5(directory / "both.h5", A=WHOLE, U=U, X=COLUMN)
    yield Job("both.h5"), U
    yield Job("both.h5", RESULT), WHOLE
    yield Job("both.h5", VECTOR, 3), COLUMN
    with h5py.File(directory / "later.h5", "w", userblock_size=512) as file:
        file["U"] = U
        file.attrs["format_version"] = 2
    yield Job("later.h5"), "format_version is 2"


def named_cases(directory):
    """The same variables in every format that has names."""
    files = {
        "only": ({"rates": STACKED, "t": 2.0}, 0, U),
        "map": ({f"D{h}": U[h] for h in range(5)}, 0, U),
        "gap": ({"D0": U[0], "D1": U[1], "D3": U[3]}, 0,
                np.array([U[0], U[1], 0 * U[2], U[3]])),
        "unequal": ({"D0": U[0], "D1": U[1, :2, :2]}, 0, "D1 is not"),
        "qc": ({"Q": Q, "c": RATES}, FLUID, MODEL),
        "qr": ({"Q": Q, "R": np.diag(RATES), "clock": CLOCK[:, None]}, FLUID, CLOCKED_MODEL),
        "table": ({"model": MODEL[0, :, :4]}, FLUID, MODEL),
        "q": ({"Q": Q}, FLUID, "Q with the rates c or R|Q [3 x 3]"),
        "short": ({"Q": Q, "c": RATES[:2]}, FLUID, "model has 3 phases"),
        "full": ({"Q": Q, "R": Q}, FLUID, "R must be diagonal|(0, 1)"),
        "clash": ({"Q": Q, "c": RATES, "R": np.eye(3)}, FLUID, "different rates for phase 1"),
        "nan": ({"Q": Q, "c": RATES * [1, np.nan, 1]}, FLUID, "of c is NaN"),
    }
    for name, (variables, role, expected) in files.items():
        np.savez(directory / f"{name}.npz", **variables)
        save_hdf5(directory / f"{name}.h5", **variables)
        scipy.io.savemat(directory / f"{name}.mat", variables)
        for extension in ("npz", "h5", "mat"):
            yield Job(f"{name}.{extension}", role), expected


def scipy_cases(directory):
    variables = {"pages": PAGES, "stacked": STACKED, "row": BLOCK_ROW, "cell": cell_of(U),
                 "single": PAGES.astype("f4"), "sparse": scipy.sparse.csc_matrix(STACKED),
                 "mixed": cell_of([U[0], *map(scipy.sparse.csc_matrix, U[1:])]),
                 "record": {"U": PAGES, "name": "x"}}
    refused = {"z": (PAGES * 1j, "z is complex"), "as_in_numpy": (U, "5 x 3 x 3|m x m x n"),
               "ragged": (cell_of([U[0], U[1, :2]]), "ragged is a cell array, but")}
    for name, packed in (("v5.mat", False), ("v7.mat", True)):
        scipy.io.savemat(directory / name, {
            **variables, **{key: value for key, (value, _) in refused.items()},
            "whole": WHOLE.transpose(1, 2, 0).astype("i2")}, do_compression=packed)
        yield from ((Job(f"{name}:{key}"), U) for key in variables)
        yield from ((Job(f"{name}:{key}"), words) for key, (_, words) in refused.items())
        yield Job(f"{name}:whole"), WHOLE
    scipy.io.savemat(directory / "v4.mat", {"U": STACKED}, format="4")
    yield Job("v4.mat"), U
    scipy.sparse.save_npz(directory / "sparse.npz", scipy.sparse.csr_matrix(STACKED))
    yield Job("sparse.npz"), U


def octave_cases(directory):
    np.savetxt(directory / "stacked.txt", STACKED)
    np.savetxt(directory / "model.txt", CLOCKED_MODEL[0])
    formats = ["text", "hdf5", "v6", "v7"]
    run_octave(directory, """
        stacked = load("stacked.txt"); model = load("model.txt");
        cell = mat2cell(stacked, [3 3 3 3 3], 3); U = cat(3, cell{:}); row = [cell{:}];
        mixed = cell'; mixed{2} = sparse(mixed{2}); thin = sparse(row); short = single(U);
        long = num2cell(1:12); whole = int16(16 * U); z = U * i; square = {1 2; 3 4};
        Q = sparse(model(:, 1:3)); R = diag(model(:, 4)); clock = model(:, 5)';
        note = "# name: U"; record.U = 1; record.inner = {2, "x"}; none = [];
        save -ascii -double octave.ascii stacked
        save -binary octave.binary U
        """ + "".join(f"save -{name} octave.{name}\n" for name in formats))
    for source in (f"octave.{name}" for name in formats):
        for name in ["", ":stacked", ":row", ":cell", ":mixed", ":thin", ":short"]:
            yield Job(source + name), U
        yield Job(source + ":whole"), 16 * U
        yield Job(source + ":long"), np.arange(1.0, 13).reshape(12, 1, 1)
        yield Job(source, FLUID), CLOCKED_MODEL
        for name, words in {"z": "z is complex", "square": "square is a cell array, but",
                            "note": "not an array", "none": "none is empty"}.items():
            yield Job(f"{source}:{name}"), words
    yield Job("octave.ascii"), U
    yield Job("octave.binary"), "save it with -v7"


def damaged_cases(directory):
    def altered(name, source, change, words):
        (directory / name).write_bytes(change((directory / source).read_bytes()))
        return Job(name), words

    np.savez(directory / "stored.npz", U=U)
    scipy.io.savemat(directory / "u5.mat", {"U": PAGES, "after": np.ones(99)})
    scipy.io.savemat(directory / "u7.mat", {"U": PAGES}, do_compression=True)
    for source in ["seriesC.npy", "stored.npz", "both.h5", "u5.mat", "u7.mat", "v4.mat"]:
        yield altered("cut-" + source, source, lambda data: data[:-9], "cut short")
    yield altered("twice.npy", "seriesC.npy", lambda data: data * 2, "more than one array")
    yield altered("flipped.npz", "stored.npz",
                  lambda data: data.replace(U[4, 2, 2].tobytes(), bytes(8)), "U.npy|damaged")
    yield altered("flipped.mat", "u7.mat",
                  lambda data: data[:-1] + bytes([data[-1] ^ 1]), "damaged")
    for blocks in (6, 2**27):
        yield altered(f"claims{blocks}.mat", "u5.mat", lambda data: data.replace(
            struct.pack("<3i", 3, 3, 5), struct.pack("<3i", 3, 3, blocks)), "header claims")
    yield altered("claims.txt", "octave.text",
                  lambda data: data.replace(b" 3 3 5\n", b" 3 3 500000000\n"), "line|claim more")
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "<f8", "fortran_order": False, "shape": (2**40, 2, 2)})
    (directory / "claims.npy").write_bytes(header.getvalue() + bytes(64))
    yield Job("claims.npy"), "claims 35184372088832 bytes|has 64"
    with zipfile.ZipFile(directory / "claims.npz", "w") as archive:
        archive.write(directory / "claims.npy", "U.npy")
    yield Job("claims.npz"), "U.npy|claims 35184372088832 bytes"
    with zipfile.ZipFile(directory / "sheet.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", "")
    yield Job("sheet.xlsx"), "save the sheet as CSV"


@pytest.fixture(scope="module", name="files")
def make_files(tmp_path_factory):
    directory = tmp_path_factory.mktemp("arrays")
    makers = [numpy_cases, hdf5_cases, named_cases, scipy_cases, octave_cases, damaged_cases]
    return directory, [case for maker in makers for case in maker(directory)]


@pytest.mark.parametrize("ranks", [1, 3])
def test_each_file_gives_its_series_or_a_reason(files, ranks):
    check_jobs(*files, ranks=ranks)


@pytest.mark.parametrize("source, ranks", [("rowF.npy", 3), ("both.h5", 3), ("u7.mat", 1),
                                           ("seriesF.npz", 1)])
def test_binary_standard_input(files, source, ranks):
    directory, _ = files
    check_jobs(directory, [(Job("-"), U)], ranks=ranks, stdin=(directory / source).read_bytes())


def test_arrays_larger_than_the_buffers(tmp_path):
    large = np.random.default_rng(1).random((30011, 3, 3), dtype="f4")
    np.save(tmp_path / "f.npy", np.asfortranarray(large))
    np.savez(tmp_path / "row.npz", np.hstack(large))
    save_hdf5(tmp_path / "u.h5", U=large)
    check_jobs(tmp_path, [(Job(name), large) for name in ["f.npy", "row.npz", "u.h5"]])
