"""The job scripts under plain bash: resuming, changed points, and bad input."""
import os
import subprocess

import h5py
import numpy as np
import pytest

from plotting import plot, read_rows
from support.job_site import BLOCKS, JOBS, MODEL, Site

pytestmark = pytest.mark.unsanitized
SWEEP = ("sweep", "points.txt", "out")

# One rank needs no mpirun, which takes most of a short run's time.
ALONE = """local_launcher=(alone)
alone() { [[ $1 == --version ]] || exec "${@:3}"; }"""


@pytest.fixture
def site(tmp_path):
    site = Site(tmp_path, ALONE)
    site.environment = {name: value for name, value in site.environment.items()
                        if not name.startswith("SLURM_")}
    return site


def start(site, script, *words):
    return subprocess.Popen(["bash", JOBS / f"{script}.sbatch", *map(str, words)], cwd=site.home,
                            env=site.environment, stderr=subprocess.PIPE, text=True)


def run(site, *words, status=0):
    job = start(site, *words)
    messages = job.communicate(timeout=120)[1]
    assert job.returncode == status, messages
    return messages


def test_only_what_changed_is_done_again(site):
    site.write_points({"a": 2, "b": 3, "c": 5})
    run(site, *SWEEP)
    assert site.take_starts() == ["a", "b", "c"]
    site.write_points({"new": 1, "a": 2, "b": 4, "c": 5})
    (site.home / "out" / "c.h5").unlink()
    run(site, *SWEEP)
    assert site.take_starts() == ["new", "b", "c"]
    site.check_poisson("out/b.h5", mean=4, ranks=1)

    site.write_points({"a": 2})
    before = (site.home / MODEL).stat()
    site.write_model(rate=3)
    os.utime(site.home / MODEL, ns=(before.st_atime_ns, before.st_mtime_ns))
    run(site, *SWEEP)
    site.check_poisson("out/a.h5", mean=6, ranks=1)


def write_linked_data(home, rate):
    blocks = np.array([-rate, rate], float).reshape(2, 1, 1)
    blocks.tofile(home / "raw data")
    with h5py.File(home / "data.h5", "w") as file:
        file["U"] = blocks


def test_data_behind_links_counts_as_input(site):
    write_linked_data(site.home, rate=2)
    with h5py.File(site.home / "virtual.h5", "w") as file:
        layout = h5py.VirtualLayout((2, 1, 1), float)
        layout[:] = h5py.VirtualSource("data.h5", "U", (2, 1, 1))
        file.create_virtual_dataset("U", layout)
    with h5py.File(site.home / "link.h5", "w", userblock_size=512) as file:
        file["U"] = h5py.ExternalLink("virtual.h5", "U")
    with h5py.File(site.home / "raw.h5", "w") as file:
        file.create_dataset("U", (2, 1, 1), float, external=[("raw data", 0, 16)])
    names = ["virtual", "link", "raw"]
    (site.home / "points.txt").write_text(
        "".join(f"{name} exp {name}.h5:U --blocks {BLOCKS}\n" for name in names))
    run(site, *SWEEP)
    run(site, *SWEEP)
    assert site.take_starts() == names
    write_linked_data(site.home, rate=3)
    run(site, *SWEEP)
    for name in names:
        site.check_poisson(f"out/{name}.h5", mean=3, ranks=1)


def test_a_failed_point_spares_the_others_and_its_older_result(site):
    site.write_points({"a": 2})
    run(site, *SWEEP)
    site.write_points({"a": "never", "b": 3})
    assert "1 point(s) failed" in run(site, *SWEEP, status=1)
    assert "never" in (site.home / "out" / "a.h5.attempt" / "log.txt").read_text()
    site.check_poisson("out/a.h5", mean=2, ranks=1)
    site.check_poisson("out/b.h5", mean=3, ranks=1)


def test_a_terminated_sweep_stops_its_run_and_resumes(site):
    site.write_points({"a": 2, "b": 3, "c": 5})
    site.hold("3")
    job = start(site, *SWEEP)
    held = site.wait_for_hold()
    job.terminate()
    job.communicate(timeout=30)
    assert job.returncode == 143 and not os.path.exists(f"/proc/{held}")
    assert site.take_starts() == ["a", "b"]
    run(site, *SWEEP)
    assert site.take_starts() == ["b", "c"]


def test_the_recorded_command_runs_again(site):
    (site.home / "site.sh").write_text("")
    site.environment["BTEXP_RANKS"] = "2"
    run(site, "solve", "exp", MODEL, "--output=A.csv", "--blocks", BLOCKS)
    first = (site.home / "A.csv").read_text()
    (site.home / "A.csv").unlink()
    subprocess.run(["bash", site.home / "A.csv.record" / "command.txt"], check=True, cwd="/")
    assert (site.home / "A.csv").read_text() == first and site.summary("A.csv")["ranks"] == 2


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_points_file_from_windows(site, encoding):
    text = f'# times\r\n\r\n"$(touch x) é"\texp "{MODEL}" --blocks {BLOCKS} --time 2'
    (site.home / "points.txt").write_bytes((text + "\r\n").encode(encoding))
    run(site, *SWEEP)
    site.check_poisson("out/$(touch x) é.h5", mean=2, ranks=1)
    assert not (site.home / "x").exists()


@pytest.mark.parametrize("line, cause", [
    ("b exp 'U.h5", "line 2: a quote is not closed"),
    ("b", "line 2: a result's name and a btexp command"),
    ("../b exp U.h5", "line 2: the name '../b'"),
    ("a.h5 exp V.h5", "line 2: a.h5 is also the name on line 1"),
    ("b exp U.h5 -o A.h5", "line 2: the sweep itself sets -o")])
def test_a_bad_points_file_is_refused_before_any_run(site, line, cause):
    (site.home / "points.txt").write_text(f"a exp U.h5\n{line}\n")
    assert f"points.txt, {cause}" in run(site, *SWEEP, status=2)
    assert site.take_starts() == []


@pytest.mark.parametrize("words, cause", [
    (["solve", "exp", "U.h5"], "usage"),
    (["solve", "exp", "U.h5", "-o"], "usage"),
    (["sweep", "none.txt", "out"], "cannot read the points file none.txt"),
    (["strong_scaling"], "usage"),
    (["strong_scaling", "out", "--repeat", "2"], "cannot place '--repeat'"),
    (["strong_scaling", "out", "--ranks", "1,x"], "not 'x'"),
    (["strong_scaling", "out", "--blocks"], "--blocks needs a value"),
    (["strong_scaling", "out", "--input", "none.h5"], "no input file none.h5"),
    (["weak_scaling", "out", "--input", MODEL], "--blocks"),
    (["weak_scaling", "out", "--", "--groups=2"], "the study itself sets --groups")])
def test_bad_usage(site, words, cause):
    assert cause in run(site, *words, status=2)
    assert not (site.home / "out").exists()


def test_modules_are_loaded_before_the_program_runs(site):
    with open(site.home / "site.sh", "a") as settings:
        settings.write('modules=(gcc "mpi/4.1")\nmodule() { export LOADEDMODULES="$*"; }\n')
    run(site, "solve", "exp", MODEL, "-o", "A.h5")
    assert "modules: load gcc mpi/4.1\n" in (site.home / "A.h5.record/versions.txt").read_text()


def test_a_study_that_changed_is_not_mixed_with_its_past(site):
    words = ["strong_scaling", "out", "--ranks", 1, "--input", MODEL, "--repeats"]
    run(site, *words, 1, "--blocks", 32)
    run(site, *words, 2, "--blocks", 32)
    assert site.take_starts() == ["ranks1-groups1-repeat1", "ranks1-groups1-repeat2"]
    site.hold(str(site.home / "out" / "ranks1-groups1-repeat2.h5"))
    job = start(site, *words, 3, "--blocks", 48)
    site.wait_for_hold()
    job.terminate()
    job.communicate(timeout=30)
    plot(site.home / "out")
    row, = read_rows(site.home / "out" / "scaling.csv")
    assert (row["blocks"], row["repeats"]) == ("48", "1")
