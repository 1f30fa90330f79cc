"""btexp exp from file to file: accuracy, options, attributes and summaries."""
import io
import json
import os
import re
import shlex
import subprocess

import numpy as np
import pytest
from scipy.stats import poisson

from series_files import CASES, attributes, load, norm, save

FILES = sorted(CASES.glob("*.h5"))
QUEUE = CASES / "queue-horizon10-n512.h5"
POISSON = b"-1\n1\n"


@pytest.fixture(scope="module")
def kernels():
    version = subprocess.check_output([os.environ["BTEXP"], "--version"], text=True)
    return re.search(r"kernels: (.*)", version).group(1).split()


@pytest.mark.parametrize("index", range(len(FILES)), ids=[path.stem for path in FILES])
def test_cases_agree_with_ball_arithmetic(btexp, tmp_path, kernels, index):
    ranks, kernel = 1 + index % 4, kernels[index % len(kernels)]
    btexp("exp", FILES[index], "-o", "A.h5", "--kernel", kernel, ranks=ranks)
    exact, said = load(FILES[index], "A"), attributes(tmp_path / "A.h5")
    error = norm(load(tmp_path / "A.h5", "A") - exact) / norm(exact)
    assert error <= 1e-12
    assert error <= said["error_estimate"] <= 1e-9
    assert (said["ranks"], said["kernel"]) == (ranks, kernel)


def test_json_and_attributes_tell_the_same(btexp, tmp_path):
    words = ["exp", str(QUEUE), "--tol=1e-10", "--groups", "1", "-o", "the A.h5", "--json"]
    done = btexp(*words, ranks=2)
    summary, said = json.loads(done.stdout), attributes(tmp_path / "the A.h5")
    assert done.stderr == ""
    assert (said.pop("format_version"), said.pop("warnings")) == (1, "")
    assert 1e6 < said.pop("peak_memory_bytes") <= summary["peak_memory_bytes"] < 1e10
    assert said.items() <= summary.items()
    assert {"command": "exp", "method": "auto", "ranks": 2, "groups": 1, "blocks": 512,
            "block_size": 2, "tolerance": 1e-10, "tolerance_met": 1}.items() <= said.items()
    assert shlex.split(said["command_line"]) == ["btexp", *words]
    assert all(summary[f"seconds_{stage}"] > 0 for stage in ["read", "solve", "write"])
    assert (summary["output"], summary["warnings"]) == ("the A.h5", [])


def test_any_file_name_stays_text(btexp, tmp_path):
    name = os.fsdecode(b"a\"b\\c'$(d)\t\xc3\xa9\xff.h5")
    summary = json.loads(btexp("exp", "-", "-o", name, "--json", stdin=POISSON).stdout)
    assert summary["output"] == name.replace("\udcff", "\ufffd")
    line = attributes(tmp_path / name)["command_line"]
    read_back = subprocess.check_output(["bash", "-c", "printf '%s\\n' " + line], cwd=tmp_path)
    assert read_back.splitlines()[4] == os.fsencode(name)


def test_a_very_long_command_line_is_cut(btexp, tmp_path):
    btexp("exp", "-", "-o", "A.h5", *["--time=1"] * 1000, stdin=POISSON)
    line = attributes(tmp_path / "A.h5")["command_line"]
    assert line.startswith("btexp exp - -o A.h5 --time=1") and line.endswith("=1 ...")


@pytest.mark.parametrize("blocks, count", [("2^5", 32), ("1e2", 100), ("1", 1)])
def test_time_and_blocks_give_a_poisson_table(btexp, blocks, count):
    done = btexp("exp", "-", "--time=7/2", "--blocks", blocks, stdin=POISSON)
    table = np.loadtxt(io.StringIO(done.stdout), ndmin=1)
    np.testing.assert_allclose(table, poisson.pmf(np.arange(count), 3.5), rtol=0, atol=1e-13)


def test_summary_comes_once(btexp):
    done = btexp("exp", QUEUE, "-o", "A.h5", ranks=3)
    assert done.stdout == ""
    lines = dict(line.split(None, 1) for line in done.stderr.splitlines())
    assert list(lines) == ["input", "note", "size", "method", "error", "noise", "time", "result"]
    assert done.stderr.count("\n") == len(lines)
    assert lines["size"].startswith("512 blocks of 2 x 2, on 3 ranks")


def test_quiet_leaves_only_warnings(btexp, tmp_path):
    assert btexp("exp", QUEUE, "-o", "A.h5", "-q", "--progress", 0).stderr == ""
    done = btexp("exp", QUEUE, "-o", "A.h5", "--quiet", "--tol", "1e-19", "--json")
    warnings = json.loads(done.stdout)["warnings"]
    assert warnings and done.stderr == "".join(f"btexp: warning: {text}\n" for text in warnings)
    assert attributes(tmp_path / "A.h5")["tolerance_met"] == 0


def test_tails_write_a_bound_for_each_block(btexp, tmp_path):
    case = CASES / "poisson-1000.h5"
    assert "noise" not in btexp("exp", case, "--tails", "-o", "A.h5").stderr
    exact, bound = load(case, "A").ravel(), load(tmp_path / "A.h5", "block_error")
    error = np.abs(load(tmp_path / "A.h5", "A").ravel() - exact)
    large = exact > 1e-290
    assert bound.shape == exact.shape and np.all(error[large] <= bound[large])
    assert np.all(error[large] <= 1e-10 * exact[large])


@pytest.mark.parametrize("options, expected", [
    ("epc --epsilon 0.01i", {"epsilon_real": 0, "epsilon_imag": 0.01}),
    ("epc --epsilon -1e-3+2e-3j", {"epsilon_real": -1e-3, "epsilon_imag": 2e-3}),
    ("epc --epsilon 1e-8 --no-scaling", {"epsilon_real": 1e-8, "squarings": 0}),
    ("avg --points 3", {"points": 3}),
    ("emb --embed 2^6", {"embedding": 64}),
])
def test_options_reach_the_method(btexp, tmp_path, options, expected):
    save(tmp_path / "U.h5", U=np.array([-5.0, 5.0]).reshape(2, 1, 1))
    btexp("exp", "U.h5", "--blocks", 16, "-o", "A.h5", "--method", *options.split())
    assert {"method": options[:3], **expected}.items() <= attributes(tmp_path / "A.h5").items()
