"""The `btexp` fixture, which runs the built program in a test's own directory, and markers."""
import os
import subprocess

import pytest

from support.launcher import without_launcher_noise


def pytest_configure(config):
    config.addinivalue_line("markers", "unsanitized: cannot run under AddressSanitizer")


def pytest_runtest_setup(item):
    if item.get_closest_marker("unsanitized") and os.environ.get("BTEXP_SANITIZED") == "1":
        pytest.skip("cannot run under AddressSanitizer")


@pytest.fixture
def btexp(tmp_path):
    def run(*arguments, ranks=1, status=0, stdin=b"", env=None, timeout=120):
        """Checks the exit status unless that is None; stdout and stderr come back as text."""
        launcher = [os.environ["BTEXP_MPIRUN"], "-q", "-n", str(ranks)] if ranks > 1 else []
        done = subprocess.run(
            [*launcher, os.environ["BTEXP"], *map(str, arguments)], cwd=tmp_path, input=stdin,
            env={**os.environ, **(env or {})}, capture_output=True, timeout=timeout, check=False)
        done.stdout = done.stdout.decode(errors="replace")
        done.stderr = without_launcher_noise(done.stderr.decode(errors="replace"))
        assert status is None or done.returncode == status, done.stderr
        return done

    return run
