"""Builds the wheel with CMake alone (PEP 517), so that it installs offline with any pip.

CMAKE_ARGS adds to the configuration, and CMAKE_BUILD_PARALLEL_LEVEL limits the jobs.
"""
from __future__ import annotations

import base64
import hashlib
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

ROOT = Path(__file__).resolve().parents[2]
SOURCES = ("CMakeLists.txt", "README.md", "pyproject.toml", "cmake", "docs", "include", "jobs",
           "src")
ADVICE = ("btexp needs CMake, a C compiler and the libraries that README.md lists; on Debian and "
          "Ubuntu, jobs/quickstart.sh installs them")


def _version() -> str:
    project = (ROOT / "CMakeLists.txt").read_text()
    return str(re.findall(r"project\(btexp VERSION (\S+)", project)[0])


def _metadata() -> bytes:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    lines = ["Metadata-Version: 2.1", f"Name: {project['name']}", f"Version: {_version()}",
             f"Summary: {project['description']}",
             f"Requires-Python: {project['requires-python']}",
             *(f"Requires-Dist: {name}" for name in project["dependencies"])]
    return "\n".join(lines + [""]).encode()


def _compile(build: str) -> dict[str, bytes]:
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(min(os.cpu_count() or 1, 8))
    extra = shlex.split(os.environ.get("CMAKE_ARGS", ""))
    for arguments in (["-S", str(ROOT), "-B", build, *extra],
                      ["--build", build, "--target", "btexp_python", "--parallel", jobs]):
        if not shutil.which("cmake") or subprocess.run(["cmake", *arguments]).returncode != 0:
            raise SystemExit(ADVICE)
    return {f"btexp/{path.name}": path.read_bytes()
            for path in sorted(Path(build, "python", "btexp").iterdir()) if path.is_file()}


def _record(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}\n"


def build_wheel(wheel_directory: str, config_settings: object = None,
                metadata_directory: object = None) -> str:
    with tempfile.TemporaryDirectory() as build:
        files = _compile(build)
    tag = "py3-none-" + re.sub(r"[-.]", "_", sysconfig.get_platform())
    info = f"btexp-{_version()}.dist-info"
    files[f"{info}/METADATA"] = _metadata()
    files[f"{info}/WHEEL"] = (
        f"Wheel-Version: 1.0\nGenerator: btexp\nRoot-Is-Purelib: false\nTag: {tag}\n".encode())
    records = "".join(_record(*file) for file in files.items())
    files[f"{info}/RECORD"] = f"{records}{info}/RECORD,,\n".encode()
    name = f"btexp-{_version()}-{tag}.whl"
    with zipfile.ZipFile(Path(wheel_directory, name), "w", zipfile.ZIP_DEFLATED) as wheel:
        for path, content in files.items():
            wheel.writestr(path, content)
    return name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    folder = f"btexp-{_version()}"
    with tarfile.open(Path(sdist_directory, f"{folder}.tar.gz"), "w:gz") as archive:
        for source in SOURCES:
            archive.add(ROOT / source, f"{folder}/{source}",
                        filter=lambda entry: None if "__pycache__" in entry.name else entry)
        with tempfile.NamedTemporaryFile() as metadata:
            Path(metadata.name).write_bytes(_metadata())
            archive.add(metadata.name, f"{folder}/PKG-INFO")
    return f"{folder}.tar.gz"
