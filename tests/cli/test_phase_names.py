"""The names that a file gives its phases: in printed tables, in results, and for --start."""
import json
import subprocess
import unicodedata

import h5py
import pytest
import scipy.io

from named_models import NAMES, write_model, write_process

QUESTION = ("--horizon", 2, "--level", 1)
FOREIGN = ["cafe\N{COMBINING ACUTE ACCENT} ouvert tard le soir", "東京", "up \N{ROCKET}"]


@pytest.fixture
def fluid(btexp, tmp_path):
    return lambda names, *words, **options: btexp(
        "fluid", write_model(tmp_path / "m.csv", names), *QUESTION, *words, **options)


def columns(text):
    return sum(0 if unicodedata.combining(letter)
               else 1 + (unicodedata.east_asian_width(letter) == "W") for letter in text)


def test_names_stand_over_their_numbers(fluid):
    *_, heading, row = fluid(FOREIGN, "--start", "stationary").stdout.splitlines()
    for name, number in zip([*FOREIGN, "mixed", "error"], row.split()[1:], strict=True):
        assert columns(heading[:heading.index(name)]) == row.index(number)


def test_a_name_cannot_steer_the_terminal(btexp, tmp_path):
    model = write_model(tmp_path / "m.csv", ["a\x9b2J", "b\u202ec", "d\x7fe"])
    done = btexp("level", model, "--time", 1, "--above", 0, "--by-phase")
    assert done.stdout.replace("\n", "").isprintable() and "ends in b" in done.stdout


@pytest.mark.parametrize("ranks", [1, 3])
def test_results_hold_the_names(fluid, tmp_path, ranks):
    done = fluid(FOREIGN, "-o", "F.h5", "--json", ranks=ranks)
    assert json.loads(done.stdout)["phase_name"] == FOREIGN
    with h5py.File(tmp_path / "F.h5") as file:
        assert list(file["phase_name"].asstr("utf-8")) == FOREIGN
    fluid(FOREIGN, "-o", "F.mat", ranks=ranks)
    assert list(scipy.io.loadmat(tmp_path / "F.mat", squeeze_me=True)["phase_name"]) == FOREIGN


def test_octave_loads_the_names(fluid, tmp_path):
    for name in ("F.h5", "F.mat"):
        fluid(FOREIGN, "-o", name)
    script = ('h = load("F.h5"); m = load("F.mat"); assert(numel(h.probability), 3); '
              'printf("%s\\n", m.phase_name{:}, cellstr(h.phase_name){:})')
    lines = subprocess.check_output(["octave-cli", "--norc", "--eval", script], cwd=tmp_path)
    assert [line.rstrip("\0") for line in lines.decode().splitlines()] == 2 * FOREIGN


@pytest.mark.parametrize("name", ["H.h5", "H.mat"])
def test_a_result_with_names_is_still_an_input(btexp, tmp_path, name):
    btexp("erlangize", write_model(tmp_path / "m.csv"), "--horizon", 2, "--stages", 4, "-o", name)
    assert btexp("exp", name).stdout == btexp("exp", f"{name}:U").stdout != ""
    if name == "H.h5":
        with h5py.File(tmp_path / name) as file:
            assert [*file["down_phase_name"].asstr(), *file["up_phase_name"].asstr()] == NAMES


def test_counts_keep_the_names(btexp, tmp_path):
    btexp("counts", write_process(tmp_path / "map.csv"), "--time", 1, "--start", "storm",
          "-o", "N.h5", ranks=3)
    with h5py.File(tmp_path / "N.h5") as file:
        assert dict(zip(file["phase_name"].asstr(), file["start"])) == {"calm": 0, "storm": 1}


@pytest.mark.parametrize("names, start, phase, note", [
    (NAMES, "burst", 2, ""), (NAMES, "BUSY", 1, ""), (NAMES, "phase_2", 1, ""),
    (["2G", "-x", "busy, high"], "2G", 0, ""), (["2G", "-x", "busy, high"], "-x", 1, ""),
    (["2G", "-x", "busy, high"], "busy, high", 2, ""),
    (["off", "0,1", "x"], "0,1", 1, ""),
    (["phase_0", "phase_1", "phase_2"], "phase_1", 1, "in row 2"),
    (["moving", "stationary", "off"], "stationary", None, "give phase_2")])
def test_the_start_by_name(fluid, names, start, phase, note):
    done = fluid(names, "--start", start, "--json")
    found = json.loads(done.stdout)["start"]
    assert min(found) > 0 if phase is None else found[phase] == 1
    assert note in done.stderr and ("--start" in done.stderr) == bool(note)


@pytest.mark.parametrize("start, ranks", [("bust", 3), ("2", 1), ("phase_4", 1)])
def test_a_wrong_name_lists_the_right_ones(fluid, start, ranks):
    message, = fluid(NAMES, "--start", start, status=2, ranks=ranks).stderr.splitlines()
    assert "'idle', 'busy', 'burst', or phase_1 to phase_3" in message and f"'{start}'" in message
