"""--table: read with pandas and R, and held against the result file and closed forms."""
import io
import itertools
import json
import os
import resource
import subprocess

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from named_models import GENERATOR, NAMES, RATES, write_model, write_process
from series_files import names_in

FLUID = "fluid model.txt --horizon 2,inf --level 1,0.1,-1".split()
NUMBERED = ["phase_1", "phase_2", "phase_3"]
ON_RANKS = pytest.mark.parametrize("ranks", [1, 3])


@pytest.fixture(autouse=True)
def plain_model(tmp_path):
    np.savetxt(tmp_path / "model.txt", np.column_stack([GENERATOR, RATES]))


def read(source):
    return pd.read_csv(source, float_precision="round_trip")


def datasets(path):
    with h5py.File(path) as file:
        return {name: item[()] for name, item in file.items()}


def with_mixed(file, name, mixed):
    return np.concatenate([file[name], file[mixed][..., None]], axis=-1).ravel().tolist()


@ON_RANKS
def test_passages_have_every_digit(btexp, tmp_path, ranks):
    done = btexp(*FLUID, "--start", "stationary", "--table", "T.csv", "-o", "F.h5", ranks=ranks)
    table, file = read(tmp_path / "T.csv"), datasets(tmp_path / "F.h5")
    assert list(table) == ["horizon", "level", "phase", "probability", "error"]
    assert list(zip(table.horizon, table.level, table.phase)) == list(
        itertools.product([2, np.inf], [1, 0.1, -1], [*NUMBERED, "mixed"]))
    assert list(table.probability) == with_mixed(file, "probability", "mixed")
    assert list(table.error) == with_mixed(file, "probability_error", "mixed_error")
    assert "table     T.csv" in done.stderr and "phase_name" not in file


def test_the_table_adds_to_what_is_printed_or_takes_its_place(btexp, tmp_path):
    assert btexp(*FLUID, "--table", "answers").stdout == btexp(*FLUID).stdout
    assert btexp(*FLUID, "--table", "-", ranks=3).stdout.startswith("horizon,")
    assert btexp(*FLUID, "--table", "/dev/stdout").stdout == (tmp_path / "answers").read_text()
    assert json.loads(btexp(*FLUID, "--table", "T.csv", "--json").stdout)["table"] == "T.csv"


@ON_RANKS
def test_the_whole_law_of_a_level(btexp, tmp_path, ranks):
    btexp("level", write_model(tmp_path / "m.csv"), "--time", "1,inf", "--above", "0.5,1",
          "--floor", 0, "--ceiling", 3, "--by-phase", "--start", "busy", "--table", "T.csv",
          "-o", "L.h5", ranks=ranks)
    table, file = read(tmp_path / "T.csv"), datasets(tmp_path / "L.h5")
    assert list(table) == ["time", "threshold", "phase", "end_phase", "quantity", "value", "error"]
    parts = dict(list(table.groupby("quantity")))
    split = parts.pop("above_by_phase")
    assert list(zip(split.time, split.threshold, split.phase, split.end_phase)) == list(
        itertools.product([1, np.inf], [0.5, 1], NAMES, NAMES))
    assert list(split.value) == list(file["above_by_phase"].ravel())
    assert parts.keys() == {"above", "at_floor", "at_ceiling", "mean"}
    for name, part in parts.items():
        mixed = "mixed" if name == "above" else f"mixed_{name}"
        assert list(part.value) == with_mixed(file, name, mixed)
        assert list(part.error) == with_mixed(file, f"{name}_error", f"{mixed}_error")
        assert list(part.phase[:4]) == [*NAMES, "mixed"] and part.end_phase.isna().all()
        assert part.threshold.isna().all() == (name != "above")


def test_a_free_level_has_no_rows_for_barriers(btexp):
    text = btexp("level", "-", "--time", 2, "--above", 3, "--table", "-", stdin=b"0 2\n").stdout
    table = read(io.StringIO(text))
    assert list(table) == ["time", "threshold", "phase", "quantity", "value", "error"]
    assert dict(zip(table.quantity, table.value)) == pytest.approx({"above": 1, "mean": 4})


@pytest.mark.parametrize("ranks, time, blocks, options", [
    (1, 4000, 5000, []), (3, 4000, 5000, ["--unit", 0.25]), (3, 1, 2, []), (3, 3, 90, ["--tails"])])
def test_counts_lie_within_their_figures(btexp, tmp_path, ranks, time, blocks, options):
    (tmp_path / "poisson.txt").write_text("D0 = [-1]; D1 = [1];")
    btexp("counts", "poisson.txt", "--time", time, "--blocks", blocks, *options,
          "--table", "T.csv", "-o", "N.h5", ranks=ranks)
    table, file = read(tmp_path / "T.csv"), datasets(tmp_path / "N.h5")
    assert list(table["count"]) == list(range(blocks))
    for column, name in {"probability": "pmf", "cdf": "cdf", "tail": "tail", "amount": "amount",
                         **({"error": "block_error"} if "--tails" in options else {})}.items():
        assert list(table.get(column, [])) == list(file.get(name, []))
    exact = stats.poisson(time).pmf(table["count"])
    assert np.all(abs(table.probability - exact) <= table.error + 1e-11 * exact)
    assert table.error.max() < 1e-9


def test_counts_name_their_start(btexp, tmp_path):
    for start, name in ("storm", "storm"), ("stationary", "mixed"):
        done = btexp("counts", write_process(tmp_path / "map.csv"), "--time", 1, "--start", start,
                     "--table", "-")
        assert set(read(io.StringIO(done.stdout)).phase) == {name}


@pytest.mark.parametrize("names, cells", [
    (["=1+A1", "-x", "@home"], ["'=1+A1", "'-x", "'@home"]),
    (["+up", 'say "go", now', "café 東京"], ["'+up", 'say "go", now', "café 東京"]),
    (["mixed", "it's", "'=x"], ["mixed", "it's", "''=x"])])
def test_r_and_pandas_read_names_as_text(btexp, tmp_path, names, cells):
    btexp("fluid", write_model(tmp_path / "m.csv", names), "--horizon", "inf", "--level", 1,
          "--start", "stationary", "--table", "T.csv")
    table, cells = read(tmp_path / "T.csv"), [*cells, "mixed_2" if "mixed" in names else "mixed"]
    assert list(table.phase) == cells
    script = ('t <- read.csv("T.csv", encoding = "UTF-8"); stopifnot(t$horizon == Inf); '
              'writeLines(c(t$phase, sprintf("%.17g", t$probability)), useBytes = TRUE)')
    lines = subprocess.check_output(["Rscript", "-e", script], cwd=tmp_path).decode().splitlines()
    assert lines[:4] == cells
    assert list(map(float, lines[4:])) == pytest.approx(list(table.probability), rel=1e-15)


@pytest.mark.parametrize("options, status, cause, ranks", [
    ("--table model.txt", 2, "same file as the input", 3),
    ("--table T.csv -o ./T.csv", 2, "same file as the output", 3),
    ("--table link.csv -o T.csv", 2, "same file as the output", 1),
    ("--table - -o /dev/stdout", 2, "same file as the output", 1),
    ("--table nowhere/T.csv -o F.h5", 1, "cannot write nowhere/T.csv", 1),
    ("--table T.xlsx", 2, "a CSV file", 1), ("--table - --json", 2, "cannot share", 1)])
def test_a_bad_place_is_refused_before_the_reading(btexp, tmp_path, options, status, cause, ranks):
    (tmp_path / "model.txt").write_text("no model")
    (tmp_path / "link.csv").symlink_to("T.csv")
    message, = btexp(*FLUID, *options.split(), status=status, ranks=ranks).stderr.splitlines()
    assert cause in message and names_in(tmp_path) == {"model.txt", "link.csv"}


def test_a_failed_write_leaves_the_older_table(tmp_path):
    (tmp_path / "T.csv").write_text("older")
    most = 1 << 23  # Open MPI needs files of a few MB
    done = subprocess.run(
        [os.environ["BTEXP"], *"counts - --time 1 --blocks 5e5 --table T.csv --json".split()],
        input=b"-1\n1\n", cwd=tmp_path, capture_output=True, check=False,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most, most)))
    assert done.returncode == 1 and b"cannot write T.csv: File too large" in done.stderr
    assert (tmp_path / "T.csv").read_text() == "older"
    assert names_in(tmp_path) == {"model.txt", "T.csv"}


def test_a_table_that_no_disk_holds_is_refused_at_once(btexp):
    done = btexp(*"counts absent.txt --time 1 --blocks 2^44 --table T.csv".split(), status=1)
    assert "cannot write T.csv" in done.stderr and "MB free" in done.stderr


def test_a_full_disk_stops_all_ranks(btexp):
    done = btexp(*"counts - --time 1 --blocks 9000 --table /dev/full".split(), stdin=b"-1\n1\n",
                 status=1, ranks=3)
    assert done.stderr == "btexp: error: cannot write /dev/full: No space left on device\n"
