"""What the build chooses and refuses on other systems."""
import os
import re
import subprocess
from pathlib import Path

import pytest

TOP = Path(__file__).resolve().parents[2]
CMAKE = os.environ["BTEXP_CMAKE"]
CACHE = (Path(os.environ["BTEXP_BUILD_DIR"]) / "CMakeCache.txt").read_text()


def setting(cache, name):
    return re.search(rf"^{name}:\w+=(.*)$", cache, re.M)[1]


def run(*command):
    return subprocess.run(command, capture_output=True, text=True, timeout=300)


def test_a_scalapack_under_the_prefix_path_beats_the_systems(tmp_path):
    library = tmp_path / "module" / "lib" / "libscalapack.so"
    library.parent.mkdir(parents=True)
    library.symlink_to(setting(CACHE, "SCALAPACK_LIBRARY"))
    prefixes = [str(tmp_path / "module"), *re.findall(r"^CMAKE_PREFIX_PATH:\w+=(.+)$", CACHE, re.M)]
    done = run(CMAKE, "-S", TOP, "-B", tmp_path / "build",
               "-DCMAKE_PREFIX_PATH=" + ";".join(prefixes))
    assert done.returncode == 0, done.stderr
    cache = (tmp_path / "build" / "CMakeCache.txt").read_text()
    assert setting(cache, "SCALAPACK_LIBRARY") == str(library)


@pytest.mark.parametrize("compiler, version, accepted", [
    ("GNU", "7.5.0", False), ("GNU", "8.5.0", True), ("GNU", "12.2.0", True),
    ("Clang", "11.1.0", False), ("Clang", "12.0.0", True), ("IntelLLVM", "2024.0", True)])
def test_an_old_compiler_is_refused(compiler, version, accepted):
    done = run(CMAKE, f"-DCMAKE_C_COMPILER_ID={compiler}", f"-DCMAKE_C_COMPILER_VERSION={version}",
               "-P", TOP / "cmake" / "CompilerChecks.cmake")
    assert (done.returncode == 0) == accepted
    assert ("needs GCC 8 or Clang 12" in done.stderr) != accepted


@pytest.mark.parametrize("flag, words", [
    ("-ffast-math", "IEEE arithmetic"), ("-ffinite-math-only", "IEEE arithmetic"),
    ("-mlong-double-64", "a long double of at least"), ("-mfpmath=387", "computed as doubles")])
def test_unsound_arithmetic_does_not_compile(flag, words):
    compiler = [setting(CACHE, "CMAKE_C_COMPILER"), "-std=c11", "-fsyntax-only", flag]
    if run(*compiler, "-x", "c", os.devnull).returncode != 0:
        pytest.skip(f"this compiler has no {flag}")
    done = run(*compiler, TOP / "src" / "core" / "arithmetic.c")
    assert done.returncode != 0 and words in done.stderr
