"""HDF5 files whose numbers lie elsewhere or nowhere, locks, large chunks, and long doubles."""
import fcntl
import os
import struct
from fractions import Fraction
from pathlib import Path

import h5py
import numpy as np
import pytest

from io_support import U, Job, check_jobs, run_jobs

ENDLESS = h5py.h5s.UNLIMITED


def save(path, array=U, **options):
    with h5py.File(path, "w") as file:
        file.create_dataset("U", data=array, **options)


def save_virtual(path, *pieces, **options):
    """A piece is the blocks that it fills, a file, and the blocks that it takes from five there."""
    layout = h5py.VirtualLayout(U.shape, float)
    for blocks, name, taken in pieces:
        layout[blocks] = h5py.VirtualSource(name, "U", U.shape)[taken]
    with h5py.File(path, "w") as file:
        file.create_virtual_dataset("U", layout, **options)


def save_endless(path, *pieces):
    """A piece is a first block, a stride, and a source that is endless or has a file a block."""
    def space(blocks, first=0, stride=1):
        made = h5py.h5s.create_simple((blocks, 3, 3), (ENDLESS, 3, 3))
        made.select_hyperslab((first, 0, 0), (ENDLESS, 1, 1), (stride, 1, 1), (1, 3, 3))
        return made

    creation = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    for first, stride, name in pieces:
        source = h5py.h5s.create_simple((1, 3, 3)) if "%b" in name else space(1)
        creation.set_virtual(space(5, first, stride), name.encode(), b"U", source)
    with h5py.File(path, "w") as file:
        h5py.h5d.create(file.id, b"U", h5py.h5t.NATIVE_DOUBLE, space(5), dcpl=creation)


def save_link(path, target):
    with h5py.File(path, "w") as file:
        file["U"] = h5py.ExternalLink(target, "U")


def save_raw(path, *files):
    with h5py.File(path, "w") as file:
        file.create_dataset("U", U.shape, float, external=list(files))


def virtual_cases(directory):
    save(directory / "full.h5")
    save(directory / "three.h5", U[:3])
    save(directory / "blank.h5", None, shape=U.shape, dtype=float)
    save(directory / "lzf.h5", np.zeros((5, 3, 3)), compression="lzf")
    h5py.File(directory / "nothing.h5", "w").close()
    (directory / "text.h5").write_text("1 2")
    head, tail, whole = np.s_[:2], np.s_[2:], np.s_[...]
    for name, expected in {
            "full": U, "gone": "gone.h5:|file is missing", "nothing": "dataset is missing",
            "three": "three.h5:|too short|9 numbers for 27", "blank": "blank.h5:|never written",
            "text": "text.h5:|cannot be opened", "lzf": "LZF",
            "v-gone": "v-gone.h5:|source gone.h5:|missing", "v-full": U}.items():
        save_virtual(directory / f"v-{name}.h5", (head, "full.h5", head),
                     (tail, name + ".h5", tail))
        yield Job(f"v-{name}.h5"), expected
    save_virtual(directory / "all.h5", (whole, "three.h5", whole))
    yield Job("all.h5"), "too short"
    save_virtual(directory / "loop.h5", (whole, "loop.h5", whole))
    yield Job("loop.h5"), "limit"
    save_virtual(directory / "overlap.h5", *((part, "full.h5", part) for part in np.s_[:3, 2:4]))
    yield Job("overlap.h5"), "9 of its 45 numbers have no source|fill value 0"
    save_virtual(directory / "padded.h5", (head, "full.h5", head), fillvalue=0)
    yield Job("padded.h5"), np.concatenate([U[:2], 0 * U[2:]])
    (directory / "below").mkdir()
    save(directory / "below/near.h5")
    save_virtual(directory / "below/moved.h5", (np.s_[::2], "near.h5", np.s_[::2]),
                 (np.s_[1::2], "/no/longer/near.h5", np.s_[1::2]))
    yield Job("below/moved.h5"), U
    for name, blocks in {"even": U[::2], "odd": U[1::2], "one": U[1:2], "b0": U[:1], "b1": U[2:3],
                         "b2": U[4:], "c0": U[1:2]}.items():
        save(directory / f"{name}.h5", blocks, maxshape=(None, 3, 3))
    for number, (even, odd, expected) in enumerate([
            ("even", "odd", U), ("even", "one", "one.h5:|too short"), ("b%b", "odd", U),
            ("even", "c%b", "c1.h5:|missing")]):
        save_endless(directory / f"endless{number}.h5", (0, 2, even + ".h5"), (1, 2, odd + ".h5"))
        yield Job(f"endless{number}.h5"), expected
    save(directory / "c3.h5", U[3:4])
    save_endless(directory / "skips.h5", (0, 1, "c%b.h5"))
    yield Job("skips.h5"), "c1.h5:|missing"
    save_endless(directory / "ends.h5", (0, 2, "one.h5"), (1, 2, "gone.h5"))
    yield Job("ends.h5"), "gone.h5:|missing"


def other_cases(directory):
    (directory / "head.bin").write_bytes(bytes(8) + U[:2].tobytes())
    (directory / "tail.bin").write_bytes(U[2:].tobytes())
    (directory / "cut.bin").write_bytes(U[2:].tobytes()[:-1])
    for name, expected in {"tail": U, "cut": "cut.bin is too short|215 bytes of 216",
                           "gone": "gone.bin cannot be opened"}.items():
        save_raw(directory / f"raw-{name}.h5", ("head.bin", 8, 144),
                 (name + ".bin", 0, h5py.h5f.UNLIMITED))
        yield Job(f"raw-{name}.h5"), expected
    yield Job("lzf.h5"), "filter lzf|gzip"
    save_link(directory / "link.h5", "full.h5")
    save_link(directory / "chain.h5", "link.h5")
    save_link(directory / "to-virtual.h5", "v-v-full.h5")
    yield Job("chain.h5"), U


def quad(value):
    """IEEE binary128, rounded down."""
    size, exponent = abs(Fraction(value)), 16383
    while size and not 1 <= size < 2:
        size, exponent = (size * 2, exponent - 1) if size < 1 else (size / 2, exponent + 1)
    bits = size and (value < 0) << 127 | exponent << 112 | int((size - 1) * 2**112)
    return int(bits).to_bytes(16, "little")


def x87(value, padding):
    bits = int.from_bytes(quad(value), "little")
    digits = bits and 1 << 63 | bits >> 49 & 2**63 - 1
    return struct.pack("<QH", digits, bits >> 112) + padding


def long_double_cases(directory):
    values = [Fraction(-1, 3), 0, Fraction(1, 10), 2, Fraction(22, 7), Fraction(1, 10**40)]
    doubles = [float(value) for value in values]
    expected = np.reshape(doubles, (6, 1, 1))
    pairs = [(high, float(value - Fraction(high))) for value, high in zip(values, doubles)]
    files = {
        "quad": ("<f16", map(quad, values), expected),
        "widened": ("<f16", map(quad, doubles), expected),
        "big": (">f16", (x87(value, b"abcdef")[::-1] for value in values), expected),
        "x87": ("<f16", (x87(value, bytes(6)) for value in values), expected),
        "junk": ("<f16", (x87(value, struct.pack("<d", 1.7)[2:]) for value in values), expected),
        "i386": ("<f12", (x87(value, b"ab") for value in values), expected),
        "power": ("<f16", (struct.pack("<2d", *pair) for pair in pairs), "another machine"),
        "plain-power": ("<f16", (struct.pack("<2d", x, 0) for x in doubles), "another machine")}
    if np.finfo("g").nmant != 112:
        files["big-power"] = (">f16", (struct.pack(">2d", *pair) for pair in pairs), "another")
        files["round"] = ("<f16", map(quad, [-3, 1, 0.5, 2, 0, 1]), "astype(float)")
    for name, (kind, items, answer) in files.items():
        with open(directory / f"{name}.npy", "wb") as file:
            np.lib.format.write_array_header_1_0(
                file, {"descr": kind, "fortran_order": False, "shape": (6, 1, 1)})
            file.write(b"".join(items))
        yield Job(f"{name}.npy"), answer


@pytest.fixture(scope="module", name="files")
def make_files(tmp_path_factory):
    directory = tmp_path_factory.mktemp("missing")
    makers = [virtual_cases, other_cases, long_double_cases]
    return directory, [case for maker in makers for case in maker(directory)]


def shim(**settings):
    library = Path(os.environ["BTEXP_BUILD_DIR"], "tests/io/libio_shim.so")
    options = os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
    return {"LD_PRELOAD": str(library), "ASAN_OPTIONS": options, **settings}


@pytest.mark.parametrize("ranks", [1, 3])
def test_each_file_gives_its_numbers_or_a_reason(files, ranks):
    check_jobs(*files, ranks=ranks)


def test_prefixes_lead_to_sources(files, tmp_path):
    directory, _ = files
    save_virtual(tmp_path / "far.h5", (np.s_[:], "near.h5", np.s_[:]))
    check_jobs(tmp_path, [(Job("far.h5"), U), (Job(str(directory / "raw-tail.h5")), U),
                          (Job(str(directory / "raw-cut.h5")), "too short")],
               env={"HDF5_EXTFILE_PREFIX": "${ORIGIN}",
                    "HDF5_VDS_PREFIX": f"/nowhere:{directory}/below"})


def test_more_sources_than_open_files(tmp_path):
    layout = h5py.VirtualLayout((300, 1, 1), float)
    for h in range(300):
        save(tmp_path / f"{h}.h5", [[h + 1.0]])
        layout[h] = h5py.VirtualSource(f"{h}.h5", "U", (1, 1))
    with h5py.File(tmp_path / "all.h5", "w") as file:
        file.create_virtual_dataset("U", layout)
    limit = ["prlimit", "--nofile=200"]
    check_jobs(tmp_path, [(Job("all.h5"), "raise ulimit -n")], prefix=limit)
    check_jobs(tmp_path, [(Job("all.h5"), np.arange(1, 301).reshape(300, 1, 1))], prefix=limit,
               ranks=3)


def test_data_behind_links_is_not_overwritten(files):
    directory, _ = files
    pairs = [("link.h5", "full.h5"), ("chain.h5", "link.h5"), ("chain.h5:U", "./full.h5"),
             ("v-full.h5", "full.h5"), ("to-virtual.h5", "v-full.h5"), ("endless2.h5", "b2.h5"),
             ("below/moved.h5", "below/near.h5"), ("raw-tail.h5", "tail.csv")]
    (directory / "tail.csv").symlink_to("tail.bin")
    save(directory / "older.h5")
    before = [(directory / output).read_bytes() for _, output in pairs]
    check_jobs(directory, [(Job(source, output=output), "links to it") for source, output in pairs]
               + [(Job("to-virtual.h5", output="older.h5"), U)], ranks=3)
    assert before == [(directory / output).read_bytes() for _, output in pairs]


@pytest.mark.parametrize("error, ranks", [(37, 1), (95, 1), (524, 3)])
def test_file_system_without_locks(files, error, ranks):
    directory, _ = files
    names = ["full.h5", "chain.h5", "to-virtual.h5", "endless0.h5", "endless2.h5"]
    check_jobs(directory, [(Job(name, output="out.h5"), U) for name in names], ranks=ranks,
               env=shim(FLOCK_ERRNO=str(error)))


def test_a_writer_is_named(files):
    directory, _ = files
    with open(directory / "full.h5", "rb") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        check_jobs(directory, [(Job(name), "another program has|open for writing")
                               for name in ["full.h5", "link.h5", "v-full.h5"]])


@pytest.mark.parametrize("chunks, count", [((1, 3, 3), 1), ((1, 3, 2), 2)])
def test_large_chunks_in_matlab_order_are_unpacked_once(tmp_path, chunks, count):
    blocks = 720000
    with h5py.File(tmp_path / "u.mat", "w") as file:
        dataset = file.create_dataset("U", (blocks, 3, 3), float, chunks=(blocks, *chunks[1:]),
                                      compression=1)
        dataset[:5] = U.transpose(0, 2, 1)
        dataset.attrs["MATLAB_class"] = np.bytes_("double")
    log = tmp_path / "inflations"
    answer, = run_jobs(tmp_path, [Job("u.mat", blocks=5)],
                       env=shim(INFLATE_LOG=str(log), BTEXP_PIECE_LIMIT="7"))
    assert np.array_equal(answer, U)
    assert log.stat().st_size == 2 * count  # io_jobs reads each input twice


@pytest.mark.parametrize("ranks", [1, 3])
def test_chunks_are_checked_against_memory(tmp_path, ranks):
    with h5py.File(tmp_path / "u.h5", "w") as file:
        dataset = file.create_dataset("U", U.shape, float, maxshape=(None, 3, 3),
                                      chunks=(50_000_000, 3, 3), compression="gzip")
        dataset.id.write_direct_chunk((0, 0, 0), b"never unpacked")
    check_jobs(tmp_path, [(Job("u.h5"), "compressed chunks of 3.6 GB|smaller chunks")], ranks=ranks,
               env={"SLURM_MEM_PER_NODE": "6000" if ranks > 1 else "2000"})
