"""The job scripts under sbatch. private_slurm.sh provides the SLURM."""
import csv
import os
import shutil
import subprocess
import sys

import h5py
import numpy as np
import pytest

from support.job_site import BLOCKS, JOBS, MODEL, Site, wait_until

assert os.environ.get("BTEXP_PRIVATE_SLURM"), "run this through private_slurm.sh"
pytestmark = pytest.mark.unsanitized


@pytest.fixture
def site(tmp_path):
    # The default partition takes no jobs, so submit.sh must pass this one on.
    return Site(tmp_path, "partition=test\naccount=queues")


def slurm(*words):
    return subprocess.run(words, check=True, capture_output=True, text=True).stdout.strip()


def submit(site, *words, command=JOBS / "submit.sh"):
    done = subprocess.run([command, "--parsable", *map(str, words)], cwd=site.home,
                          env=site.environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def finish(site, job, state="COMPLETED"):
    wait_until(lambda: not slurm("squeue", "-h", "-j", job))
    states = set(slurm("squeue", "-h", "-t", "all", "-j", job, "-o", "%T").split())
    assert states == {state}, "".join(log.read_text() for log in site.home.glob("*.log"))


@pytest.mark.parametrize("launcher", ["srun --mpi=pmix", "mpirun"])
def test_a_solve_keeps_its_record(site, launcher):
    with open(site.home / "site.sh", "a") as settings:
        settings.write(f"launcher=({launcher})\n")
    job = submit(site, "--ntasks=3", JOBS / "solve.sbatch", "exp", MODEL, "--blocks", BLOCKS,
                 "-o", "A 1.h5", "--time", 7)
    finish(site, job)
    site.check_poisson("A 1.h5", mean=7, ranks=3)
    assert slurm("squeue", "-h", "-t", "all", "-j", job, "-o", "%a") == "queues"
    record = site.home / "A 1.h5.record"
    assert f"&& {launcher} -n 3 " in (record / "command.txt").read_text()
    versions = (record / "versions.txt").read_text()
    assert versions.startswith("btexp ") and f"job: {job}\n" in versions and "fftw" in versions
    assert site.summary("A 1.h5")["seconds_communication"] > 0


def test_an_installed_script_finds_its_parts_under_plain_sbatch(site):
    prefix = site.home / "opt"
    shutil.copytree(JOBS, prefix / "share" / "btexp" / "jobs")
    (prefix / "bin").mkdir()
    shutil.copy(site.home / "watched btexp", prefix / "bin" / "btexp")
    del site.environment["BTEXP_SITE"], site.environment["BTEXP"]
    words = ["--partition=test", "opt/share/btexp/jobs/solve.sbatch", "exp", f"./{MODEL}",
             "--blocks", BLOCKS]
    good = submit(site, *words, "-o", "A.h5", command="sbatch")
    bad = submit(site, *words, "-o", "B.h5", "--method", "none", command="sbatch")
    finish(site, good)
    site.check_poisson("A.h5", mean=1, ranks=1)
    assert "A.h5" in (prefix / "bin" / "starts").read_text()
    finish(site, bad, "FAILED")
    assert "none" in (site.home / "B.h5.attempt" / "log.txt").read_text()


def test_a_cancelled_sweep_goes_on_without_redoing_a_point(site):
    times = {"a": 2, "b": 3, "c": 5, "d": 7, "e": 11}
    site.write_points(times)
    words = ["--ntasks=2", JOBS / "sweep.sbatch", "points.txt", "out put"]
    site.hold("5")
    job = submit(site, "--array=1-2", *words)
    site.wait_for_hold()
    wait_until((site.home / "out put" / "d.h5.record").exists)
    slurm("scancel", job)
    wait_until(lambda: not slurm("squeue", "-h", "-j", job))
    assert sorted(site.take_starts()) == ["a", "b", "c", "d"]
    assert sorted(path.stem for path in site.home.glob("out put/*.h5")) == ["a", "b", "d"]

    finish(site, submit(site, *words))
    assert sorted(site.take_starts()) == ["c", "e"]
    for name, time in times.items():
        site.check_poisson(f"out put/{name}.h5", mean=time, ranks=2)


def table(directory):
    subprocess.run([sys.executable, JOBS / "plot.py", directory], check=True)
    assert directory.with_suffix(".png").stat().st_size > 10000
    with open(directory / "scaling.csv") as file:
        return [tuple(int(row[name]) for name in ("ranks", "groups", "blocks", "repeats"))
                for row in csv.DictReader(file)]


def test_a_requeued_strong_study_goes_on_and_is_plotted(site):
    site.hold(str(site.home / "strong" / "ranks2-groups2-repeat1.h5"))
    job = submit(site, "--ntasks=2", JOBS / "strong_scaling.sbatch", "strong", "--blocks", 500,
                 "--repeats", 1, "--keep-results")
    site.wait_for_hold()
    assert len(site.take_starts()) == 4
    slurm("scontrol", "requeue", job)
    wait_until(lambda: slurm("squeue", "-h", "-j", job, "-o", "%T") == "PENDING")
    # slurmd refuses a credential made in the second in which it revoked the job's last one.
    slurm("scontrol", "update", f"JobId={job}", "StartTime=now+2")
    finish(site, job)
    assert site.take_starts() == ["ranks2-groups2-repeat1"]
    assert table(site.home / "strong") == [(1, 1, 500, 1), (2, 1, 500, 1), (2, 2, 500, 1)]
    first, *others = (h5py.File(path)["A"][:] for path in site.home.glob("strong/ranks*.h5"))
    assert len(others) == 2 and first.sum() > 0.01
    assert all(np.abs(a - first).sum() < 1e-11 for a in others)


def test_a_weak_study_grows_with_the_ranks(site):
    finish(site, submit(site, "--ntasks=3", JOBS / "weak_scaling.sbatch", "weak", "--blocks=100",
                        "--ranks=1,3", "--groups=1", "--repeats=1"))
    assert table(site.home / "weak") == [(1, 1, 100, 1), (3, 1, 300, 1)]
    assert not list(site.home.glob("weak/ranks*.h5"))
