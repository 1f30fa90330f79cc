"""Pictures of the level's law show the numbers in the file, and titles state the question."""
import h5py
import numpy as np
import pytest

from plotting import plot
from support.job_site import JOBS

pytestmark = pytest.mark.unsanitized
KOU, BUFFER = JOBS / "examples" / "kou.txt", JOBS / "examples" / "on-off-buffer.txt"


def drawn(axes, label):
    return next(line.get_ydata() for line in axes.lines if line.get_label() == label)


def title(figure):
    return figure.texts[0].get_text()


@pytest.mark.parametrize("suffix, ranks", [("h5", 1), ("h5", 3), ("mat", 1)])
@pytest.mark.parametrize("start", [[], ["--start", "stationary"]])
def test_the_law_the_mean_and_the_masses(btexp, tmp_path, start, suffix, ranks):
    for name in {"L.h5", f"L.{suffix}"}:
        btexp("level", BUFFER, "--time", "20,inf,10", "--above", "1,2,3", "--floor", 0, "--ceiling",
              "4:absorb", "--by-phase", *start, "-o", name, ranks=ranks)
    figure = plot(tmp_path / f"L.{suffix}")
    law, mean, masses = figure.axes
    assert "reflecting floor at 0, absorbing ceiling at 4" in title(figure)
    with h5py.File(tmp_path / "L.h5") as file:
        above, full = ((file["mixed"][:], file["mixed_at_ceiling"][:]) if start
                       else (file["above"][..., 0], file["at_ceiling"][:, 0]))
        assert np.allclose(drawn(law, "t = 10"), above[2]) and law.get_yscale() == "linear"
        assert np.allclose(drawn(mean, "phase 2"), file["mean"][:][[2, 0], 1])
        assert np.allclose(drawn(masses, "at the ceiling"), full[[2, 0]])


def test_tails_get_a_logarithmic_scale(btexp, tmp_path):
    btexp("level", KOU, "--time", 1, "--above", "0:1:3", "--tails", "-o", "L.h5")
    law, _ = plot(tmp_path / "L.h5").axes
    assert law.get_yscale() == "log"


def test_the_stationary_law_stands_alone(btexp, tmp_path):
    btexp("level", BUFFER, "--time", "inf", "--above", "0:1:3", "--floor", 0, "-o", "L.h5")
    law, = plot(tmp_path / "L.h5").axes
    assert len(drawn(law, "long run")) == 4


@pytest.mark.parametrize("horizon", [1, "inf"])
def test_a_passage_names_its_target_and_barrier(btexp, tmp_path, horizon):
    btexp("fluid", KOU, "--horizon", horizon, "--level", 0, "--target", 0.3, "--floor", "-1:absorb",
          "-o", "P.h5")
    assert title(plot(tmp_path / "P.h5")) == "P.h5: first passage to 0.3\nabsorbing floor at -1"
