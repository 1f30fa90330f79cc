"""Pictures of results show the numbers in the file."""
import subprocess

import h5py
import numpy as np
import pytest
from scipy.stats import poisson

from plotting import plot, run_script
from support.job_site import JOBS

pytestmark = pytest.mark.unsanitized
QUEUE = JOBS / "examples" / "queue.txt"


def curves(axes):
    return {line.get_label(): np.array(line.get_data(), dtype=float) for line in axes.lines}


def write(path, attributes=(), **arrays):
    with h5py.File(path, "w") as file:
        file.update(arrays)
        file.attrs.update(attributes)
    return path


@pytest.mark.parametrize("suffix", ["h5", "npy", "mat", "csv"])
def test_a_series_in_each_format_is_not_transposed(btexp, tmp_path, suffix):
    (tmp_path / "U.txt").write_text("-3 0\n0 -3\n0 1\n0 0\n")
    btexp("exp", "U.txt", "--blocks", 3, "-o", f"A.{suffix}")
    linear, log = plot(tmp_path / f"A.{suffix}").axes
    assert np.allclose(curves(linear)["(0, 1)"], [[0, 1, 2], [0, np.exp(-3), 0]])
    assert np.allclose(curves(linear)["(1, 0)"][1], 0)
    assert log.get_yscale() == "log"


def test_errors_stand_beside_the_blocks(tmp_path):
    a = np.full((5, 3, 3), 0.1)
    sizes = curves(plot(write(tmp_path / "a.h5", {"noise_floor": 1e-15}, A=a)).axes[1])
    assert np.allclose(sizes["norm"][1], 0.3) and sizes["noise floor"][1, 0] == 1e-15
    sizes = curves(plot(write(tmp_path / "b.h5", A=a, block_error=np.full(5, 1e-310))).axes[1])
    assert list(sizes["error bound"][1]) == [1e-310] * 5


def test_counts_on_both_scales(btexp, tmp_path):
    (tmp_path / "poisson.txt").write_text("-1\n1\n")
    btexp("counts", "poisson.txt", "--time", 400, "-o", "N.h5")
    linear, log = plot(tmp_path / "N.h5").axes
    k, drawn = linear.lines[0].get_data()
    assert k[0] < 350 and k[-1] > 450 and np.allclose(drawn, poisson.pmf(k, 400))
    k, drawn = curves(log)["P[N > k]"]
    assert np.allclose(np.nan_to_num(drawn), poisson.sf(k, 400))
    assert (linear.get_yscale(), log.get_yscale()) == ("linear", "log")


@pytest.mark.parametrize("suffix", ["h5", "mat"])
def test_counts_with_a_unit_are_drawn_in_amounts(btexp, tmp_path, suffix):
    btexp("counts", "-", "--time", 1, "--unit", 0.25, "--quantile", 0.9, "-o", f"S.{suffix}",
          stdin=b"loss,rate\n0.25,400\n")
    linear, log = plot(tmp_path / f"S.{suffix}").axes
    x, drawn = linear.lines[0].get_data()
    assert x[0] < 90 and x[-1] > 110 and np.allclose(drawn, poisson.pmf(4 * x, 400))
    x, drawn = curves(log)["P[S > x]"]
    assert np.allclose(np.nan_to_num(drawn), poisson.sf(4 * x, 400))


@pytest.mark.parametrize("suffix, ranks", [("h5", 1), ("h5", 3), ("mat", 1)])
def test_the_true_curve_is_drawn_with_its_horizons_and_start(btexp, tmp_path, suffix, ranks):
    for name in {"P.h5", f"P.{suffix}"}:
        btexp("fluid", QUEUE, "--horizon", "2,inf,1", "--level", "0.5,1", "--stages", 8,
              "--start", "stationary", "-o", name, ranks=ranks)
    axes = plot(tmp_path / f"P.{suffix}").axes[1]
    dots = [line.get_data() for line in axes.lines if line.get_linestyle() == "None"]
    with h5py.File(tmp_path / "P.h5") as file:
        assert np.array_equal(curves(axes)["phase 3"], [file["curve_time"], file["curve"][:, 1, 2]])
        assert np.array_equal(curves(axes)["mixed start"][1], file["curve_mixed"][:, 1])
        assert np.array_equal(dots[2], [[2, 1], file["probability"][::2, 1, 2]])
    assert axes.get_title() == "from level 1"


def test_the_curves_figure_is_a_band(tmp_path):
    curve = np.full((3, 1, 1), 0.5)
    path = write(tmp_path / "P.h5", curve=curve, curve_error=curve / 4, curve_time=[1, 2, 3],
                 probability=curve[:1], probability_error=0 * curve[:1], horizon=[3], level=[1])
    band, = plot(path).axes[0].collections
    assert set(band.get_paths()[0].vertices[:, 1]) == {0.375, 0.625}


def test_tiny_probabilities_show_on_the_log_scale(btexp, tmp_path):
    btexp("fluid", JOBS / "examples" / "insurer.txt", "--horizon", 20, "--level", 500, "--tails",
          "-o", "P.h5")
    low, high = plot(tmp_path / "P.h5").axes[1].get_ylim()
    assert 0 < low < 1e-38 and 1e-35 < high < 1e-33


def test_a_file_of_release_1_shows_its_erlang_curve_as_such(tmp_path):
    stored = JOBS.parent / "tests" / "data" / "format1"
    plot(stored / "A.h5", "-o", tmp_path / "A.png")
    passage = np.random.default_rng(1).random((2, 8192, 4))
    path = write(tmp_path / "P.h5", passage=passage, level=[0.5, 1], time=np.arange(1, 8193) / 4096)
    axes = plot(path).axes[1]
    time, drawn = curves(axes)["phase 3"]
    assert np.array_equal(drawn, passage[1, 1::2, 2]) and time[-1] == 2
    assert "Erlang" in axes.get_xlabel()


def test_a_horizon_of_zero_is_drawn_against_the_level(btexp, tmp_path):
    btexp("fluid", QUEUE, "--horizon", 0, "--level", "0,1", "-o", "P.h5")
    assert plot(tmp_path / "P.h5").axes[0].get_xlabel() == "level"


def test_an_infinite_horizon_is_drawn_against_the_level(btexp, tmp_path):
    btexp("fluid", QUEUE, "--horizon", "inf", "--level", "-1,-3,-2", "-o", "P.h5")
    level, drawn = curves(plot(tmp_path / "P.h5").axes[0])["phase 1"]
    with h5py.File(tmp_path / "P.h5") as file:
        assert list(level) == [-3, -2, -1]
        assert list(drawn) == list(file["at_horizon"][:, 0][[1, 2, 0]])


def test_a_narrow_peak_in_a_huge_file_is_found_and_resolved(tmp_path):
    with h5py.File(tmp_path / "huge.h5", "w") as file:
        series = file.create_dataset("A", (4_000_000_000, 1, 1), float, chunks=(1024, 1, 1))
        series[:2000, 0, 0] = poisson.pmf(range(2000), 1000)
    block, drawn = curves(plot(tmp_path / "huge.h5").axes[0])["(0, 0)"]
    assert 800 < block[0] and block[-1] < 1200 and drawn.sum() == pytest.approx(1, abs=1e-4)


def test_a_name_stays_text_and_zeros_are_drawn(tmp_path):
    path = write(tmp_path / r"$\nosuch{_$ 表.h5", A=np.zeros((1, 2, 2)))
    done = subprocess.run([JOBS / "plot.py", path, "-o", tmp_path / "out.svg"],
                          capture_output=True, text=True)
    assert done.stderr == f"wrote {tmp_path / 'out.svg'}\n"
    assert "nosuch" in (tmp_path / "out.svg").read_text()


def cut_short(path):
    write(path, A=np.ones((999, 2, 2)))
    path.write_bytes(path.read_bytes()[:3000])


@pytest.mark.parametrize("make, cause", [
    (lambda path: None, "no such file"),
    (lambda path: path.mkdir(), "no btexp result"),
    (lambda path: path.write_text(""), "no btexp result"),
    (lambda path: path.write_bytes(bytes(range(255, 0, -1))), "no btexp result"),
    (lambda path: path.write_text("1 2\n3 4\n5 6\n"), "3 rows are not stacked blocks"),
    (lambda path: path.write_text("MATLAB 5.0 MAT-file"), "not a whole .mat file"),
    (cut_short, "truncated"),
    (lambda path: write(path, B=[1.0]), "it holds /B"),
    (lambda path: write(path, A=np.ones((2, 2))), "/A has the shape (2, 2)"),
    (lambda path: write(path, A=np.ones((2, 1, 1), complex)), "real numbers"),
    (lambda path: write(path, pmf=[0.5, np.nan]), "NaN or Inf in block 1"),
    (lambda path: write(path, passage=np.ones((1, 2, 2)), level=[1]), "no dataset /time"),
    (lambda path: write(path, curve=np.ones((1, 2, 2))), "no dataset /curve_time")])
def test_bad_input_gets_one_line(tmp_path, capsys, make, cause):
    make(tmp_path / "bad.h5")
    assert run_script("plot", tmp_path / "bad.h5") == 2
    message, = capsys.readouterr().err.splitlines()
    assert "bad.h5" in message and cause in message
    assert not list(tmp_path.glob("*.png"))


@pytest.mark.parametrize("output, cause", [
    ("a.h5", "must end in"), ("none/a.png", "no directory"), ("a.png", "would replace")])
def test_bad_output(tmp_path, capsys, output, cause):
    path = write(tmp_path / "a.png", A=np.ones((2, 1, 1)))
    assert run_script("plot", path, "-o", tmp_path / output) == 2
    assert cause in capsys.readouterr().err
