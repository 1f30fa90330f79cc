"""Variances and starts of fluid models, by position and by name."""
import h5py
import numpy as np
import pytest
import scipy.io

from io_support import CLOCK, CLOCKED_MODEL, FLUID, Q, RATES, Job, check_jobs

SIGMA = np.array([0.5, 0, 1.5])
VARIANCE = SIGMA**2
START = np.array([0.25, 0.75, 0])
ONES, ZEROS = np.ones(3), np.zeros(3)


def model(*after_rates):
    return np.column_stack([Q, RATES, *after_rates])[None]


def text(header, *after_rates, index=False):
    separator = "," if "," in header else " "
    rows = [separator.join([str(number)] * index + [f"{value:g}" for value in row])
            for number, row in enumerate(model(*after_rates)[0])]
    return "\n".join([header, *rows])


FULL = model(CLOCK, VARIANCE, START)
TABLES = [
    (text("", CLOCK, VARIANCE), model(CLOCK, VARIANCE)), (text("", CLOCK, VARIANCE, START), FULL),
    (text("0,1,2,3,4,5,6", CLOCK, VARIANCE, START), FULL),
    (text(",0,1,2,3,4,5,6", CLOCK, VARIANCE, START, index=True), FULL),
    (text("", CLOCK, VARIANCE, START, index=True), FULL),
    (text("", CLOCK, index=True), CLOCKED_MODEL),
    (text("a,b,c,drift,Variance", VARIANCE), model(ONES, VARIANCE)),
    (text("a,b,c,drift,variance,", VARIANCE, CLOCK), model(CLOCK, VARIANCE)),
    (text("a,b,c,rate,initial probability", START), model(ONES, ZEROS, START)),
    (text("a b c rate START sigma weight", START, SIGMA, CLOCK), FULL),
    (text("a b c rate variance clock", VARIANCE, CLOCK, index=True), model(CLOCK, VARIANCE)),
    (text("start,sigma,end,rate,weight", CLOCK), CLOCKED_MODEL),
    (text("No variance", CLOCK), CLOCKED_MODEL),
    ("a b rate clock variance\n0 0 1 1 2\n1 -1 -1 1 3", [[[0, 0, 1, 1, 2], [1, -1, -1, 1, 3]]]),
    (text("a,b,c,rate,sigma", -SIGMA), "sigma in row 1|negative"),
    (text("a,b,c,rate,sigma,variance", SIGMA, SIGMA), "not the square of sigma|keep one"),
    (text("", ONES, ONES, ONES, ONES), "3 rows and 8 columns|m + 4"),
    ("Q = [-1 1; 2 -2]; c = [1 -1]; sigma = [2 0]; start = [0 1]",
     [[[-1, 1, 1, 1, 4, 0], [2, -2, -1, 1, 0, 1]]])]
ARRAYS = [
    ({"variance": VARIANCE}, model(ONES, VARIANCE)), ({"start": START}, model(ONES, ZEROS, START)),
    ({"clock": CLOCK, "sigma": np.diag(SIGMA), "start": START}, FULL),
    ({"sigma": SIGMA, "variance": VARIANCE}, model(ONES, VARIANCE)),
    ({"sigma": SIGMA, "variance": SIGMA}, "not the square of sigma"),
    ({"start": START[:2]}, "start is|model has 3 phases")]


@pytest.mark.parametrize("ranks", [1, 3])
def test_tables(tmp_path, ranks):
    np.save(tmp_path / "model.npy", np.asfortranarray(FULL[0]))
    cases = [(Job("model.npy", FLUID), FULL)]
    for number, (content, expected) in enumerate(TABLES):
        (tmp_path / f"{number}.txt").write_text(content)
        cases.append((Job(f"{number}.txt", FLUID), expected))
    check_jobs(tmp_path, cases, ranks=ranks)


@pytest.mark.parametrize("ranks", [1, 3])
def test_arrays(tmp_path, ranks):
    cases = []
    for number, (named, expected) in enumerate(ARRAYS):
        arrays = {"Q": Q, "c": RATES, **named}
        np.savez(tmp_path / f"{number}.npz", **arrays)
        scipy.io.savemat(tmp_path / f"{number}.mat", arrays)
        with h5py.File(tmp_path / f"{number}.h5", "w") as file:
            file.update(arrays)
        cases += [(Job(f"{number}.{kind}", FLUID), expected) for kind in ("npz", "mat", "h5")]
    check_jobs(tmp_path, cases, ranks=ranks)
