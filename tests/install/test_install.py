"""The installed tree and the Debian package, used as someone without the checkout would."""
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest

pytestmark = pytest.mark.unsanitized

HERE = Path(__file__).resolve().parent
CHECKOUT = HERE.parents[1]
BUILD = Path(os.environ["BTEXP_BUILD_DIR"])
CMAKE = Path(os.environ["BTEXP_CMAKE"])
MPIRUN = os.environ["BTEXP_MPIRUN"]


def run(*command, cwd, **variables):
    done = subprocess.run([str(word) for word in command], cwd=cwd, capture_output=True, text=True,
                          env={**os.environ, **variables}, stdin=subprocess.DEVNULL, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """Installed in one place and then moved, so that no absolute path can work."""
    base = tmp_path_factory.mktemp("install")
    run(CMAKE, "--install", BUILD, "--prefix", base / "first", cwd=base)
    return (base / "first").rename(base / "moved")


def check_main_job(prefix, directory):
    program = prefix / "bin" / "btexp"
    loaded = re.search(r"libbtexp\.so\.1 => (\S+)", run("ldd", program, cwd=directory))
    assert prefix.resolve() in Path(loaded[1]).resolve().parents
    with h5py.File(directory / "U.h5", "w") as file:
        file["U"] = np.array([-3.0, 3.0] + [0.0] * 30).reshape(32, 1, 1)
    run(MPIRUN, "-n", 2, program, "exp", "U.h5", "-o", "A.h5", cwd=directory)
    poisson = np.cumprod([np.exp(-3), *(3 / np.arange(1, 32))])
    with h5py.File(directory / "A.h5") as file:
        assert np.abs(file["A"][:, 0, 0] - poisson).sum() <= 1e-12


def check_octave(prefix, directory):
    """Nothing but their own place tells the functions where the program is."""
    printed = run("octave-cli", "--norc", "--path", prefix / "share/octave/site/m/btexp", "--eval",
                  "r = btexp_exp([-3 3]); printf('%.17g ', r.A)", cwd=directory, BTEXP="")
    assert np.allclose(np.array(printed.split(), float), np.exp(-3) * np.array([1, 3]), 1e-12, 0)


def check_consumer(program, **variables):
    printed = run(MPIRUN, "-n", 3, program, cwd=program.parent, **variables)
    rates, errors = np.loadtxt(printed.splitlines()).T
    assert sorted(rates) == [4, 4, 30]
    assert errors.max() <= 1e-12


def test_the_program_runs_from_its_own_library(prefix, tmp_path):
    check_main_job(prefix, tmp_path)


def test_the_octave_functions_find_their_program(prefix, tmp_path):
    check_octave(prefix, tmp_path)


def test_the_r_package_installs_and_finds_the_program_on_the_path(prefix, tmp_path):
    run("R", "CMD", "INSTALL", "--no-docs", "--no-byte-compile", "--no-test-load", "-l", tmp_path,
        prefix / "share" / "btexp" / "r", cwd=tmp_path)
    run("Rscript", "-e", "stopifnot(all.equal(btexp::btexp_exp(-3)$A[1], exp(-3)))", cwd=tmp_path,
        R_LIBS=str(tmp_path), BTEXP="", PATH=f"{prefix}/bin:{os.environ['PATH']}")


def test_an_installed_example_is_solved_and_plotted(prefix, tmp_path):
    jobs = prefix / "share" / "btexp" / "jobs"
    run(prefix / "bin" / "btexp", "fluid", jobs / "examples" / "on-off-buffer.txt",
        "--horizon", 10, "--level", 1, "--stages", 64, "-o", "passage.h5", cwd=tmp_path)
    run(jobs / "plot.py", "passage.h5", "-o", "passage.png", cwd=tmp_path)
    assert (tmp_path / "passage.png").read_bytes().startswith(b"\x89PNG")


def test_every_part_is_installed_and_none_points_at_the_checkout(prefix):
    assert (prefix / "share" / "man" / "man1" / "btexp.1").is_file()
    scripts = {path.name for path in (CHECKOUT / "jobs").rglob("*.sbatch")}
    assert scripts and scripts == {path.name for path in prefix.rglob("*.sbatch")}
    for path in [*prefix.rglob("*.cmake"), *prefix.rglob("*.pc")]:
        assert f"{CHECKOUT}/" not in path.read_text() and f"{BUILD}/" not in path.read_text()


@pytest.mark.parametrize("language", ["C", "CXX"])
def test_a_cmake_project_finds_the_library(prefix, tmp_path, language):
    source = shutil.copytree(HERE / "consumer", tmp_path / "source")
    run(CMAKE, "-S", source, "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}",
        f"-DCONSUMER_LANGUAGE={language}", cwd=tmp_path)
    run(CMAKE, "--build", "build", cwd=tmp_path)
    check_consumer(tmp_path / "build" / "consumer")


def test_pkg_config_gives_all_that_a_plain_compiler_needs(prefix, tmp_path):
    directory = next(prefix.rglob("btexp.pc")).parent
    flags = run("pkg-config", "--cflags", "--libs", "btexp", cwd=tmp_path,
                PKG_CONFIG_PATH=str(directory))
    run("cc", "-std=c99", "-Wall", "-Wextra", "-Werror", HERE / "consumer" / "poisson.c",
        "-o", "consumer", *shlex.split(flags), "-lm", cwd=tmp_path)
    search = [str(directory.parent), *filter(None, [os.environ.get("LD_LIBRARY_PATH")])]
    check_consumer(tmp_path / "consumer", LD_LIBRARY_PATH=":".join(search))


def test_the_library_keeps_every_released_symbol(prefix):
    exported = run("nm", "--dynamic", "--defined-only", next(prefix.rglob("libbtexp.so.1")),
                   cwd=prefix).split()
    assert set((HERE / "released_symbols.txt").read_text().split()) <= set(exported)


def test_each_header_stands_alone(prefix, tmp_path):
    headers = sorted((prefix / "include" / "btexp").glob("*.h"))
    assert len(headers) == len(list((CHECKOUT / "include" / "btexp").glob("*.h")))
    flags = run("pkg-config", "--cflags", "btexp", cwd=tmp_path,
                PKG_CONFIG_PATH=str(next(prefix.rglob("btexp.pc")).parent))
    run("cc", "-fsyntax-only", "-Wall", "-Werror", *shlex.split(flags), "-x", "c", *headers,
        cwd=tmp_path)


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="needs Debian's packaging tools")
def test_the_debian_package_names_its_dependencies_and_runs(tmp_path):
    run(CMAKE.with_name("cpack"), "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path,
        cwd=tmp_path)
    [package] = tmp_path.glob("btexp_*.deb")
    depends = run("dpkg-deb", "--field", package, "Depends", cwd=tmp_path)
    for name in ("openmpi-bin", "libfftw3-mpi", "libhdf5-openmpi", "libopenblas", "libzip"):
        assert name in depends
    run("dpkg-deb", "--extract", package, "root", cwd=tmp_path)
    check_main_job(tmp_path / "root" / "usr", tmp_path)
    check_octave(tmp_path / "root" / "usr", tmp_path)


def test_the_example_of_the_api_page_runs_as_printed(prefix, tmp_path):
    page = (CHECKOUT / "docs" / "api.md").read_text()
    (tmp_path / "example.c").write_text(re.search(r"```c\n(.*?)```", page, re.DOTALL)[1])
    library = next(prefix.rglob("libbtexp.so")).parent
    run("mpicc", "example.c", f"-I{prefix}/include", f"-L{library}", "-lbtexp", cwd=tmp_path)
    printed = run(MPIRUN, "-n", 3, "./a.out", cwd=tmp_path, LD_LIBRARY_PATH=str(library))
    assert printed.count("P[N = 1000] = 0.0126146113487,") == 3
