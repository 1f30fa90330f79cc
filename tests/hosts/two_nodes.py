"""The job scripts under a SLURM with a slurmd on each of the hosts alder and birch."""
import pytest

from jobs.plotting import read_rows, run_script
from slurm.submitted_jobs import finish, submit, table
from support.job_site import BLOCKS, JOBS, MODEL, Site

pytestmark = pytest.mark.unsanitized


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path, "partition=test")


def test_a_solve_on_two_nodes(site):
    finish(site, submit(site, "--nodes=2", "--ntasks=3", JOBS / "solve.sbatch", "exp", MODEL,
                        "--blocks", BLOCKS, "-o", "A.h5", "--time", 7))
    site.check_poisson("A.h5", mean=7, ranks=3)
    assert site.summary("A.h5")["hosts"] == 2
    record = site.home / "A.h5.record"
    assert "srun --mpi=pmix" in (record / "command.txt").read_text()
    assert "alder,birch" in (record / "versions.txt").read_text()


def test_a_study_crosses_to_the_second_node_and_the_model_follows(site, capsys):
    from cost_model import Solve
    finish(site, submit(site, "--nodes=2", "--ntasks-per-node=2", "--ntasks=4",
                        JOBS / "strong_scaling.sbatch", "strong", "--blocks", 32768, "--ranks=2,4",
                        "--repeats", 1))
    study = site.home / "strong"
    assert [row[:2] for row in table(study)] == [(2, 1), (2, 2), (4, 1), (4, 2)]
    rows = [{name: float(value) for name, value in row.items() if name != "study"}
            for row in read_rows(study / "scaling.csv")]
    assert [row["hosts"] for row in rows] == [1, 1, 2, 2]
    for row in rows:
        modelled = row["ranks"] * Solve.of(row).sent(parts=row["hosts"])
        assert row["bytes_between_hosts"] == pytest.approx(modelled, rel=0.05)
    assert run_script("cost_model", study) == 0
    printed = capsys.readouterr().out
    assert "between hosts" in printed.partition("Fitted rates")[2].splitlines()[0]
