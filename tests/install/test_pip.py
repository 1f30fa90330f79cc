"""The Python package, installed offline from a git address and used far from the checkout."""
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.unsanitized

CHECKOUT = Path(__file__).resolve().parents[2]


def test_pip_installs_a_package_that_needs_no_checkout(tmp_path):
    # Unoptimized, since that compiles several times faster.
    variables = {**os.environ, "PYTHONPATH": "", "CMAKE_ARGS": "-DCMAKE_BUILD_TYPE=None"}

    def run(*command, cwd=tmp_path):
        done = subprocess.run(command, cwd=cwd, env=variables, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    run(sys.executable, "-c", f"import sys; sys.path.append({str(CHECKOUT / 'src/python')!r}); "
        "import build_backend; build_backend.build_sdist('.')")
    shutil.unpack_archive(next(tmp_path.glob("btexp-*.tar.gz")), tmp_path / "unpacked")
    [source] = (tmp_path / "unpacked").iterdir()
    run("git", "init", cwd=source)
    run("git", "add", ".", cwd=source)
    run("git", "-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-m", "Copy",
        cwd=source)
    run(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", "venv")
    python = tmp_path / "venv" / "bin" / "python"
    run(python, "-m", "pip", "install", "--no-build-isolation", "--no-index",
        f"git+{source.as_uri()}")
    shutil.rmtree(source)
    place, value = run(python, "-c", "import btexp; print(btexp.__file__); "
                       "print(btexp.exp([-1, 1]).A[1, 0, 0])").splitlines()
    assert Path(place).is_relative_to(tmp_path / "venv")
    assert float(value) == pytest.approx(0.36787944117144233, abs=1e-15)
