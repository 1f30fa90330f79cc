"""What level prints, writes and refuses, and fluid with a target or a barrier."""
import io
import json

import h5py
import numpy as np
import pytest

from support.job_site import JOBS

BUFFER, KOU = JOBS / "examples" / "on-off-buffer.txt", JOBS / "examples" / "kou.txt"
FINITE = "--time 10,inf --above -2,0.5,2 --floor -3 --ceiling 4:reflect --from -1".split()
ON_RANKS = pytest.mark.parametrize("ranks", [1, 3])


def datasets(path):
    with h5py.File(path) as file:
        return {name: item[()] for name, item in file.items()}


@ON_RANKS
def test_table_file_and_json_hold_the_same_law(btexp, tmp_path, ranks):
    line = ("level", BUFFER, *FINITE, "--start", "stationary", "--by-phase")
    text = btexp(*line, ranks=ranks).stdout
    summary = json.loads(btexp(*line, "-o", "L.h5", "--json", ranks=ranks).stdout)
    file = datasets(tmp_path / "L.h5")
    with_figures = {"above": (2, 3, 4), "above_by_phase": (2, 3, 4, 4), "mixed": (2, 3),
                    **{name: (2, 4) for name in ("at_floor", "at_ceiling", "mean")},
                    **{f"mixed_{name}": (2,) for name in ("at_floor", "at_ceiling", "mean")}}
    assert {name: array.shape for name, array in file.items()} == {
        **with_figures, **{f"{name}_error": shape for name, shape in with_figures.items()},
        "time": (2,), "threshold": (3,), "start": (4,)}
    assert summary["time"] == [10, None]
    assert all(np.array_equal(summary[name], file[name]) for name in file.keys() - {"time"})

    def check(printed, expected):
        np.testing.assert_allclose(printed, expected, rtol=1e-11, atol=1e-15)

    table, lines = np.loadtxt(io.StringIO(text)), text.splitlines()
    assert lines[1] == "# with a reflecting floor at -3 and a reflecting ceiling at 4"
    assert table[:, :2].tolist() == [[t, y] for t in (10, np.inf) for y in (-2, 0.5, 2)]
    check(table[:, 2:-1], np.dstack([file["above"], file["mixed"]]).reshape(6, 5))
    for name in ("at_floor", "at_ceiling", "mean"):
        check(np.loadtxt([row for row in lines if name in row], comments=None, usecols=range(3, 8)),
              np.column_stack([file[name], file[f"mixed_{name}"]]))
    part = lines[lines.index("# the part that ends in phase_2") + 1:][:6]
    check(np.loadtxt(part, comments=None, usecols=range(3, 7)),
          file["above_by_phase"][..., 1].reshape(6, 4))


def test_a_file_of_one_array_holds_the_law(btexp, tmp_path):
    for name in ("L.h5", "L.npy"):
        summary = btexp("level", BUFFER, *FINITE, "-o", name).stderr
    assert np.array_equal(np.load(tmp_path / "L.npy"), datasets(tmp_path / "L.h5")["above"])
    assert "at_ceiling" in summary and "2 times up to inf" in summary and "horizon" not in summary


@ON_RANKS
def test_stages_make_the_time_random(btexp, ranks):
    done = btexp("level", "-", "--time", 2, "--above", 3, "--stages", 1, stdin=b"0 1\n",
                 ranks=ranks)
    assert "Erlang time of 1 stage" in done.stdout
    assert abs(np.loadtxt(io.StringIO(done.stdout))[1] - np.exp(-1.5)) < 1e-9


def test_the_models_start_gives_way_to_the_option(btexp):
    line = ("level", KOU, "--time", 1, "--above", 0.1, "--json")
    for options, phase in (((), 0), (("--start", "phase_2"), 1)):
        law = json.loads(btexp(*line, *options).stdout)
        assert law["mixed"][0][0] == law["above"][0][0][phase]


def test_the_title_of_a_passage_states_the_question(btexp):
    done = btexp("fluid", BUFFER, "--horizon", 2, "--level", 0, "--target", -1.5,
                 "--ceiling", "2:absorb")
    assert done.stdout.splitlines()[:2] == [
        "# P[the level reaches -1.5 by time 2, before it is absorbed], by starting level and phase",
        "# with an absorbing ceiling at 2"]


@pytest.mark.parametrize("model, options", [
    (BUFFER, "--target 0"), (BUFFER, "--ceiling 3"), (BUFFER, "--target 2 --floor 0"), (KOU, "")])
def test_only_a_plain_question_gets_an_erlang_curve_unasked(btexp, tmp_path, model, options):
    for stages in ([], ["--stages", 4]):
        btexp("fluid", model, "--horizon", 2, "--level", 1, *options.split(), *stages, "-o", "F.h5")
        assert ("passage" in datasets(tmp_path / "F.h5")) == bool(stages)


@ON_RANKS
@pytest.mark.parametrize("line, cause", [
    ("level --time 1 --above 1 --floor 2", "below the floor 2; --from sets"),
    ("level --time 1 --above 1 --ceiling 2 --from 3", "above the ceiling 2"),
    ("level --time 1 --above 1 --floor 1 --ceiling -1", "ceiling -1 must lie above the floor 1"),
    ("level --time 1 --above 1 --floor 0:sticky", "X:reflect or X:absorb, not '0:sticky'"),
    ("level --time 1 --above 1 --ceiling inf", "--ceiling takes a finite level"),
    ("level --time inf --above 1 --ceiling 3", "drift"),
    ("level --time -1 --above 1", "is negative"),
    ("level --time 1", "needs --above"),
    ("fluid --horizon 1 --level 1 --floor -1 --ceiling 3", "--floor or --ceiling, not both"),
    ("fluid --horizon 1 --level 4 --ceiling 3", "not between the ceiling 3 and the target 0"),
])
def test_a_bad_question_gets_its_cause(btexp, tmp_path, line, cause, ranks):
    message, = btexp(*line.split(), BUFFER, "-o", "L.h5", status=2, ranks=ranks).stderr.splitlines()
    assert cause in message and not (tmp_path / "L.h5").exists()
