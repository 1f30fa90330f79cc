"""Results open in other tools, read back as they were, and appear whole or not at all."""
import os
import re
import shutil
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from io_support import MEMORY_ERROR, RESULT, U, Job, Refusal, check_jobs, run_jobs, run_octave

EXTENSIONS = ["h5", "csv", "txt", "npy", "mat"]
AWKWARD = np.random.default_rng(2).standard_normal((5, 3, 3)) * np.logspace(-320, 300, 45).reshape(
    5, 3, 3)
SHAPES = {"series": AWKWARD, "column": U[:, :, :2], "vector": U[:, :, :1], "flat": U[:, :1],
          "scalars": U[:, :1, :1], "one": U[:1], "wide": U[:1, :1],
          "counting": np.array([[[0.0, 1], [1, 5]], [[2, 0], [3, 5]]]),
          "from_zero": np.array([0.0, -1, 2]).reshape(3, 1, 1)}
FOURFOLD = np.arange(120).reshape(2, 3, 4, 5)
TABLE = np.arange(1.0, 7).reshape(2, 3)


def check_hdf5(path, series):
    with h5py.File(path) as file:
        assert np.array_equal(file["A"], series) and file["A"].dtype == "<f8"
        assert np.array_equal(file["passage"], series.transpose(1, 0, 2))
        assert np.array_equal(file["table"], TABLE) and np.array_equal(file["time"], TABLE.ravel())
        assert np.array_equal(file["fourfold"], FOURFOLD)
        assert file["nothing"].shape == (4, 0, 2)
        attributes = dict(file.attrs)
    assert re.fullmatch(rb"\d+\.\d+\.\d+", attributes.pop("btexp_version"))
    assert attributes == {"format_version": 1, "method": "café".encode(), "blocks": 5000000000,
                          "time": 0.1, "warnings": b"first warning\nsecond warning"}


def check_mat(path, series):
    file = scipy.io.loadmat(path)
    assert np.array_equal(file["A"], series.transpose(1, 2, 0))
    assert np.array_equal(file["passage"], series.transpose(0, 2, 1))
    assert np.array_equal(file["fourfold"], FOURFOLD.transpose(2, 3, 1, 0))
    assert np.array_equal(file["table"], TABLE) and file["time"].shape == (6, 1)
    assert scipy.io.loadmat(path, simplify_cells=True)["report"] == {
        "method": "café", "blocks": 5e9, "time": 0.1, "warnings": "first warning\nsecond warning"}


@pytest.mark.parametrize("ranks", [1, 3])
def test_results_open_elsewhere_and_read_back(tmp_path, ranks):
    cases = []
    for name, series in SHAPES.items():
        np.save(tmp_path / f"{name}.in.npy", series)
        for path in (f"{name}.{extension}" for extension in EXTENSIONS):
            cases += [(Job(f"{name}.in.npy", RESULT, output=path), series),
                      (Job(path, RESULT), series)]
    cases += [(Job("scalars.in.npy", output=f"pmf.{extension}", layout=1), SHAPES["scalars"])
              for extension in EXTENSIONS]
    check_jobs(tmp_path, cases, ranks=ranks)
    for name, series in SHAPES.items():
        stacked = series.reshape(-1, series.shape[2])
        check_hdf5(tmp_path / f"{name}.h5", series)
        check_mat(tmp_path / f"{name}.mat", series)
        assert np.array_equal(np.load(tmp_path / f"{name}.npy"), series)
        assert np.array_equal(np.loadtxt(tmp_path / f"{name}.txt", ndmin=2), stacked)
        assert np.array_equal(pd.read_csv(tmp_path / f"{name}.csv", header=None, comment="#",
                                          float_precision="round_trip"), stacked)
    assert np.array_equal(np.load(tmp_path / "pmf.npy"), U[:, 0, 0])
    with h5py.File(tmp_path / "pmf.h5") as file:
        assert np.array_equal(file["A"], U[:, 0, 0])
    if ranks > 1:
        run_octave(tmp_path, """
            load series.mat; stacked = csvread("series.csv"); file = load("series.h5");
            assert(A(:, :, 2), stacked(4:6, :)); assert(permute(file.A, [2 1 3]), A);
            assert(table, [1 2 3; 4 5 6]); assert(report.method, "café");""")


def names_in(directory):
    return sorted(path.name for path in directory.iterdir())


@pytest.mark.parametrize("ranks", [1, 3])
def test_where_a_result_may_go(tmp_path, ranks):
    np.save(tmp_path / "u.npy", U)
    deep = Path("a:b", "c" * 200, "d" * 100)
    for directory in ("folder.h5", "real", deep):
        (tmp_path / directory).mkdir(parents=True)
    for name, target in {"link.npy": "real/new.npy", "same.npy": "u.npy", "loop.h5": "loop.h5",
                         "full.csv": "/dev/full", "full.h5": "/dev/full"}.items():
        (tmp_path / name).symlink_to(target)
    os.link(tmp_path / "u.npy", tmp_path / "hard.npy")
    (tmp_path / "private.npy").write_text("older")
    (tmp_path / "private.npy").chmod(0o640)
    before = names_in(tmp_path)
    check_jobs(tmp_path, [(Job("u.npy", output=str(path)), expected) for path, expected in {
        "link.npy": U, "private.npy": U, "/dev/null": U, deep / "a.h5": U, "a:b/a.h5": U,
        "u.npy": "same file as the input", "./same.npy": "same file", "hard.npy": "same file",
        "folder.h5": "Is a directory", "absent/a.h5": "No such file", "loop.h5": "symbolic links",
        "u.npy/a.h5": "Not a directory", "a.xlsx": "must be .h5, .csv", "/proc/a.h5": "No such",
        "full.csv": "No space left", "full.h5": "regular file"}.items()], ranks=ranks)
    assert names_in(tmp_path) == sorted(before + ["jobs"])
    assert (tmp_path / "link.npy").is_symlink() and names_in(tmp_path / "real") == ["new.npy"]
    assert (tmp_path / "private.npy").stat().st_mode & 0o777 == 0o640
    for name in ("u.npy", "real/new.npy", "private.npy"):
        assert np.array_equal(np.load(tmp_path / name), U)
    check_hdf5(tmp_path / deep / "a.h5", U)


def test_standard_output_by_name_is_not_replaced(tmp_path):
    with open(tmp_path / "log", "w") as log:
        print("# earlier", file=log, flush=True)
        subprocess.run([os.environ["BTEXP"], "generate", "--blocks", "3", "--size", "2", "--quiet",
                        "-o", "/dev/stdout"], stdout=log, check=True)
    assert (tmp_path / "log").read_text().startswith("# earlier\n")
    assert np.loadtxt(tmp_path / "log").shape == (6, 2)


def in_own_mounts(script):
    """A command prefix. `script` runs its arguments as "$@"."""
    prefix = ["unshare", "--mount", *(["--map-root-user"] if os.geteuid() else []), "sh", "-ec"]
    if not shutil.which("unshare") or subprocess.run(
            [*prefix, "mount -t tmpfs none /mnt"], capture_output=True, check=False).returncode:
        pytest.skip("cannot mount a small disk here")
    return [*prefix, script, "sh"]


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_full_disk_harms_no_older_result(tmp_path, ranks):
    """The sizes go in small steps past the free space, so that each stage of a write meets it."""
    np.save(tmp_path / "u.npy", U)
    jobs = [Job("u.npy", blocks=blocks, output=f"{extension}/a.{extension}")
            for extension in EXTENSIONS for blocks in [*range(2000, 0, -150), 8000]]
    disks = " ".join(EXTENSIONS)
    answers = run_jobs(tmp_path, jobs, ranks=ranks, env={"BTEXP_PIECE_LIMIT": "4000"},
                       prefix=in_own_mounts(f"""mkdir {disks} kept
        for disk in {disks}; do mount -t tmpfs -o size=128k none $disk; done
        "$@"; for disk in {disks}; do cp -a $disk/. kept; done"""))
    for extension in EXTENSIONS:
        mine = [answer for job, answer in zip(jobs, answers) if job.output.endswith(extension)]
        written = [answer for answer in mine if not isinstance(answer, Refusal)]
        assert written and isinstance(mine[-1], Refusal)
        assert all("No space left" in each.message for each in mine if isinstance(each, Refusal))
        check_jobs(tmp_path, [(Job(f"kept/a.{extension}", RESULT), written[-1])])
    assert names_in(tmp_path / "kept") == sorted(f"a.{extension}" for extension in EXTENSIONS)


@pytest.mark.parametrize("extension", ["h5", "csv"])
def test_a_limit_on_file_sizes_harms_no_older_result(tmp_path, extension):
    older = tmp_path / f"a.{extension}"
    older.write_text("older")
    done = subprocess.run(
        ["prlimit", "--fsize=100000", os.environ["BTEXP"], "generate", "--blocks", "4000", "--size",
         "2", "-o", older], capture_output=True, text=True, check=False)
    assert done.returncode == 1 and done.stderr.count("\n") == 1 and "too large" in done.stderr
    assert older.read_text() == "older" and names_in(tmp_path) == [older.name]


@pytest.mark.unsanitized
def test_limits_are_refused_before_reading(tmp_path):
    for name, size in (("huge.txt", 2**30 + 1), ("large.txt", 2**30)):
        with open(tmp_path / name, "w") as file:
            file.write("1 2\n" * 4000)
            file.truncate(size)
    np.lib.format.open_memmap(tmp_path / "long.npy", "w+", float, (2**27, 2, 2))
    scipy.io.savemat(tmp_path / "sparse.mat", {"U": scipy.sparse.csc_matrix((2**20, 2**10))})
    huge, *others = run_jobs(tmp_path, [Job(name) for name in (
        "huge.txt", "large.txt", "long.npy", "sparse.mat")], prefix=["prlimit", f"--as={2**31}"])
    assert "huge.txt" in huge.message and "limit of 1 GiB" in huge.message
    assert [answer.status for answer in others] == [MEMORY_ERROR] * 3
