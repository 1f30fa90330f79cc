"""The snippets of docs/formats.md run as printed, and give the exponential of a dense matrix."""
import os
import re
import subprocess
from pathlib import Path

import numpy as np
import scipy.io
import scipy.linalg

from io_support import FLUID, MODEL, Job, check_jobs, run_octave

PAGE = (Path(__file__).parents[2] / "docs/formats.md").read_text()
WHOLE = (np.kron(np.eye(20), [[-3, 1], [0.5, -2]])
         + np.kron(np.eye(20, k=1), [[2, 0], [0.25, 1.25]]))
EXACT = np.array(np.hsplit(scipy.linalg.expm(WHOLE)[:2], 20))


def snippets(heading):
    section = re.search(rf"^#+ {heading}\n(.*?)^## ", PAGE, re.M | re.S)[1]
    return re.findall(r"^```\w+\n(.*?)^```", section, re.M | re.S)


def run_shell(directory, commands):
    path = f"{Path(os.environ['BTEXP']).parent}:{os.environ['PATH']}"
    subprocess.run(["sh", "-ec", commands], cwd=directory, env={**os.environ, "PATH": path},
                   check=True)


def test_python(tmp_path, monkeypatch):
    save, commands, load = snippets("From Python")
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(save, names)
    run_shell(tmp_path, commands)
    exec(load, names)
    for name in ("A", "from_npy", "from_csv"):
        np.testing.assert_allclose(names[name], EXACT, rtol=0, atol=1e-12)
    assert 0 < names["error"] < 1e-9


def test_octave(tmp_path):
    save, commands, load = snippets("From Octave or MATLAB")
    run_octave(tmp_path, save)
    run_shell(tmp_path, commands)
    run_octave(tmp_path, load + "save -v6 seen.mat A from_hdf5 error_estimate")
    seen = scipy.io.loadmat(tmp_path / "seen.mat")
    for name in ("A", "from_hdf5"):
        np.testing.assert_allclose(seen[name].transpose(2, 0, 1), EXACT, rtol=0, atol=1e-12)
    assert 0 < seen["error_estimate"] < 1e-9


def test_a_table_of_sizes(btexp):
    table, = snippets("Arrival processes")
    assert "mean      0.35\n" in btexp("counts", "-", "--time", 1, stdin=table.encode()).stderr


def test_pasted_code(tmp_path):
    (tmp_path / "model.m").write_text(*snippets("Pasted code"))
    check_jobs(tmp_path, [(Job("model.m", FLUID), MODEL)])
