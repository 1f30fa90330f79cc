"""The tutorial's examples, against figures that were published or computed by other means."""
import io
import json

import numpy as np
import pytest

from support.job_site import JOBS

pytestmark = pytest.mark.parametrize("ranks", [1, 3])
PERTURBED_RUIN = [0.6753192379, 0.2353389933]


def answer(btexp, line, ranks):
    command, model, *options = line.split()
    return json.loads(btexp(command, JOBS / "examples" / f"{model}.txt", *options, "--json",
                            ranks=ranks).stdout)


def classical_survival(reserve):
    return 1 - np.exp(-reserve * (1 - 1 / 1.1)) / 1.1


@pytest.mark.parametrize("line, expected", [
    ("level on-off-buffer --time 10 --above 1", [0.1465776068]),
    ("level on-off-buffer --time 10 --above 1,5 --floor 0", [0.5119997651, 0.1218698837]),
    ("level on-off-buffer --time 10 --above 1 --floor 0 --ceiling 4", [0.4792791068]),
    ("level on-off-buffer --time 10 --above 3 --floor 0:absorb --from 2", [0.0747540268]),
    ("fluid on-off-buffer --horizon 10.5 --level 0 --target 4 --floor 0", [0.3403274131]),
    ("fluid classical-insurer --horizon 20 --level 5 --ceiling 8", [0.3577699826]),
    ("fluid classical-insurer --horizon inf --level 5 --target 20 --floor 0:absorb",
     [classical_survival(5) / classical_survival(20)]),
    ("fluid perturbed-insurer --horizon 10 --level 1,5", PERTURBED_RUIN),
    ("fluid kou --horizon 1 --level 0 --target 0.3", [0.25584304008]),
])
def test_from_the_first_phase(btexp, line, expected, ranks):
    arrays = answer(btexp, line, ranks)
    values = np.array(arrays["above" if line.startswith("level") else "probability"])
    assert np.abs(values[0, :, 0] - expected).max() < 1e-9


def test_the_stationary_queue_of_butools(btexp, ranks):
    law = answer(btexp, "level six-phase-queue --time inf --above 0:0.5:1 --floor 0", ranks)
    assert np.abs(1 - np.transpose(law["above"][0]) - [0.23662, 0.70447, 0.87861]).max() < 5e-6
    assert np.abs(np.subtract(law["mean"], 0.40636)).max() < 5e-6


def test_the_model_of_risk_is_read_with_its_start(btexp, ranks):
    model = btexp(*"risk --premium 1.1 --waits exp:1 --claims exp:1 --variance 0.5".split()).stdout
    table = btexp("fluid", "-", "--horizon", 10, "--level", "1,5", stdin=model.encode(),
                  ranks=ranks)
    assert np.abs(np.loadtxt(io.StringIO(table.stdout))[:, -2] - PERTURBED_RUIN).max() < 1e-9
