"""Shells in steps, farms, and what a job inherits. private_slurm.sh provides the SLURM."""
import json
import os
import pty
import shlex
import subprocess

import pytest

from submitted_jobs import finish, submit
from support.job_site import BLOCKS, JOBS, MODEL, Site

pytestmark = pytest.mark.unsanitized
SOLVE = ["exp", MODEL, "--blocks", str(BLOCKS)]
IN_SHELL = '"$BTEXP" ' + shlex.join(SOLVE)


@pytest.fixture
def site(tmp_path):
    site = Site(tmp_path, "partition=test")
    # Users have none of the tests' settings for a lone start.
    site.environment.pop("OMPI_MCA_ess_singleton_isolated", None)
    return site


def run(site, tool, *words, status=0, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE):
    done = subprocess.run([tool, "--quiet", "--partition=test", *map(str, words)], cwd=site.home,
                          env=site.environment, stdin=stdin, stdout=stdout, stderr=subprocess.PIPE,
                          text=True, timeout=90)
    assert done.returncode == status, done.stderr
    return done


def check(site, result, mean):
    """As Site.check_poisson, for a run on one rank that left its summary in RESULT.json."""
    record = site.home / f"{result}.record"
    record.mkdir()
    (site.home / f"{result}.json").rename(record / "summary.json")
    site.check_poisson(result, mean, ranks=1)


def solve_in_shell(result, time):
    return f"{IN_SHELL} --time {time} -o {result} --json >{result}.json"


@pytest.mark.parametrize("options", ["-n 1", "-n 2 --mpi=pmix --pty"])
def test_a_shell_in_a_step_runs_btexp_alone(site, options):
    script = f'[[ $SLURM_PROCID == 0 ]] || exit 0; "$BTEXP" plan {shlex.quote(MODEL)}; '
    screen, terminal = pty.openpty()
    run(site, "srun", *options.split(), "bash", "-ec",
        script + solve_in_shell("A.h5", 2) + "; true", stdin=terminal, stdout=terminal)
    os.close(screen)
    os.close(terminal)
    check(site, "A.h5", mean=2)


def test_a_job_script_runs_in_the_shell_of_a_step(site):
    run(site, "srun", "-n", 1, "bash", JOBS / "solve.sbatch", *SOLVE, "-o", "A.h5")
    site.check_poisson("A.h5", mean=1, ranks=1)


@pytest.mark.parametrize("mpi, output", [("none", ["-o", "A.h5"]), ("pmi2", [])])
def test_copies_that_mpi_cannot_join_are_refused_once(site, mpi, output):
    before = set(site.home.iterdir())
    done = run(site, "srun", "-n", 3, f"--mpi={mpi}", os.environ["BTEXP"], *SOLVE, *output,
               status=2)
    assert done.stderr.count("btexp: error: srun started 3 tasks") == 1
    assert "--mpi=pmix" in done.stderr and not done.stdout and set(site.home.iterdir()) == before


@pytest.mark.parametrize("mpi", ["none", "pmix"])
def test_a_farm_gives_each_task_its_own_answer(site, mpi):
    run(site, "srun", "-n", 2, f"--mpi={mpi}", "bash", "-c",
        "exec " + solve_in_shell("A$SLURM_PROCID.h5", "$((SLURM_PROCID + 2))"))
    check(site, "A0.h5", mean=2)
    check(site, "A1.h5", mean=3)
    assert not list(site.home.glob(".btexp*"))


def test_an_array_sent_from_a_step_is_no_part_of_it(site):
    script = solve_in_shell("A$SLURM_ARRAY_TASK_ID.h5", "$SLURM_ARRAY_TASK_ID")
    job = run(site, "srun", "-n", 2, "--mpi=pmix", "bash", "-c",
              '[[ $SLURM_PROCID != 0 ]] || exec "$@"', "bash", "sbatch", "--parsable", "-p", "test",
              "-o", "%a.log", "--array=2-3", "--wrap", script).stdout.strip()
    finish(site, job)
    check(site, "A2.h5", mean=2)
    check(site, "A3.h5", mean=3)


@pytest.mark.parametrize("command", [JOBS / "submit.sh", "sbatch"])
def test_a_job_does_not_inherit_the_sizes_of_an_allocation(site, command):
    """Its series alone is larger than the 20 MB of the allocation."""
    job = run(site, "salloc", "-n", 3, "--mem=20", command, "--parsable", "-p", "test",
              "--mem-per-cpu=500", JOBS / "solve.sbatch", "generate", "--blocks", "2^17",
              "--size", 5, "-o", "U.h5").stdout.strip()
    finish(site, job)
    assert " -n 1 " in (site.home / "U.h5.record" / "command.txt").read_text()
    assert json.loads((site.home / "U.h5.record" / "summary.json").read_text())["blocks"] == 2**17


def test_settings_reach_a_job_that_gets_no_environment(site):
    with open(site.home / "site.sh", "a") as settings:
        settings.write("".join(f"export {name}={shlex.quote(value)}\n"
                               for name, value in site.environment.items()
                               if name.startswith(("OMPI_", "OPENBLAS_"))))
    words = ["-p", "test", JOBS / "solve.sbatch", *SOLVE, "-o"]
    by_option = submit(site, "--export=NONE", *words, "A.h5")
    site.environment["SBATCH_EXPORT"] = "NONE"
    by_variable = submit(site, "--ntasks=2", *words, "B.h5")
    plain = submit(site, *words, "C.h5", "--method", "none", command="sbatch")
    finish(site, by_option)
    finish(site, by_variable)
    finish(site, plain, "FAILED")
    assert sorted(site.take_starts()) == ["A", "B"]
    site.check_poisson("B.h5", mean=1, ranks=2)
    assert "keeps any BTEXP_SITE" in (site.home / f"btexp-solve-{plain}.log").read_text()
