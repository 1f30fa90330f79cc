"""What `counts` prints and writes for amounts, quantiles, lost batches and the final count."""
import io
import json

import h5py
import numpy as np
import pytest

from support.job_site import JOBS

pytestmark = pytest.mark.parametrize("ranks", [1, 3])
EXAMPLES = JOBS / "examples"


def test_the_compound_loss_of_actuar(btexp, tmp_path, ranks):
    done = btexp("counts", EXAMPLES / "gamma-claims.csv", "--rate", 10, "--unit", 0.5, "--time", 1,
                 "--quantile", "0.9,0.95,0.99,0.995", "-o", "S.h5", "--json", ranks=ranks)
    with h5py.File(tmp_path / "S.h5") as file:
        assert list(file["quantile_level"]) == [0.9, 0.95, 0.99, 0.995]
        assert list(file["quantile"]) == json.loads(done.stdout)["quantile"] == [30.5, 34, 41, 43.5]
        assert file["tail_mean"][:3] == pytest.approx([35.42, 38.55, 45.01], rel=1e-3)
        assert file["amount"][:] @ file["pmf"][:] == pytest.approx(20)


def test_the_table_is_in_amounts(btexp, ranks):
    done = btexp("counts", EXAMPLES / "loss-table.csv", "--time", 1, "--unit", 0.75, ranks=ranks)
    amounts, pmf = np.loadtxt(io.StringIO(done.stdout))[:, :2].T
    assert amounts[1] == 0.75 and amounts @ pmf == pytest.approx(0.37)
    assert "sizes from 'loss', rates from 'rate'" in done.stderr and "P[S >= " in done.stderr


def test_lost_batches_leave_bounds(btexp, ranks):
    summary = btexp("counts", "-", "--time", 1, "--lost", "beyond", "--blocks", 50,
                    stdin=b"-1\n0.5\n0.25\n", ranks=ranks).stderr
    assert "means are lower bounds" in summary and "99%: 3 or more" in summary


def test_the_final_count(btexp, ranks):
    report = json.loads(btexp("counts", EXAMPLES / "until-absorbed.txt", "--time", "inf", "--lost",
                              "stop", "--start", "phase_1", "--json", ranks=ranks).stdout)
    assert [report["mean"], report["variance"]] == pytest.approx([5.5, 17.75])
