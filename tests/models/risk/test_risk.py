"""`risk` against published ruin probabilities and models that are built here from their blocks."""
import io
import json

import h5py
import numpy as np
import pytest
import scipy.io

ALPHA = np.array([0.25, 0, 0.75])
S = np.array([[-3, 1, 0.5], [0.25, -1, 0.75], [0, 2, -4]])
EXPONENTIAL = np.ones(1), -np.ones((1, 1))
POISSON_INSURER = "--premium", 1.1, "--waits", "exp:1", "--claims", "exp:1"
on_ranks = pytest.mark.parametrize("ranks", [1, 3])


def erlang(stages, rate):
    return np.eye(stages)[0], rate * (np.eye(stages, k=1) - np.eye(stages))


def insurer(premium, waits, claims, variance=0):
    (alpha, wait), (beta, claim) = waits, claims
    generator = np.block([[wait, -np.outer(wait.sum(1), beta)],
                          [-np.outer(claim.sum(1), alpha), claim]])
    waiting = np.r_[np.ones_like(alpha), 0 * beta]
    return np.column_stack([generator, np.where(waiting, premium, -1), waiting, variance * waiting,
                            np.r_[alpha, 0 * beta]])


def printed_model(done):
    return np.loadtxt(io.StringIO(done.stdout), skiprows=1)


def ruin(btexp, directory, model, **options):
    btexp("fluid", model, "--horizon", 10, "--level", "1,5", "-o", "ruin.h5", **options)
    with h5py.File(directory / "ruin.h5") as file:
        return file["mixed"][0]


@on_ranks
def test_published_ruin_through_a_pipe(btexp, tmp_path, ranks):
    done = btexp("risk", *POISSON_INSURER, "--variance", 0.5, ranks=ranks)
    assert done.stdout.startswith("wait_1 claim_1 rate clock variance start\n")
    assert "safety loading 0.1 " in done.stderr
    np.testing.assert_allclose(ruin(btexp, tmp_path, "-", stdin=done.stdout.encode(), ranks=ranks),
                               [0.6753192379, 0.2353389933], rtol=0, atol=1e-9)


@on_ranks
@pytest.mark.parametrize("extension", ["csv", "txt", "npy", "h5", "mat"])
def test_a_written_model_reads_back(btexp, tmp_path, ranks, extension):
    options = ("--premium", 1.7, "--waits", "hyperexp:1/3:0.5:2/3:2", "--claims", "erlang:2:1.7",
               "--variance", 0.3)
    btexp("risk", *options, "-o", f"model.{extension}", ranks=ranks)
    mixture = np.array([1, 2]) / 3, np.diag([-0.5, -2])
    np.save(tmp_path / "expected.npy", insurer(1.7, mixture, erlang(2, 1.7), 0.3))
    np.testing.assert_allclose(ruin(btexp, tmp_path, f"model.{extension}"),
                               ruin(btexp, tmp_path, "expected.npy"), rtol=0, atol=1e-10)


@on_ranks
@pytest.mark.parametrize("premium, waits, claims, laws", [
    (1.2, "erlang:50:50", "exp:1", (erlang(50, 50), EXPONENTIAL)),
    (1.1, "exp:1", "erlang:30:30", (EXPONENTIAL, erlang(30, 30))),
    (0, "exp:1", "exp:1", (EXPONENTIAL, EXPONENTIAL)),
    (-1 / 3, "exp:1", "exp:1", (EXPONENTIAL, EXPONENTIAL))])
def test_models_are_exact(btexp, ranks, premium, waits, claims, laws):
    done = btexp("risk", "--premium", premium, "--waits", waits, "--claims", claims, ranks=ranks)
    assert np.array_equal(printed_model(done), insurer(premium, *laws))
    assert ("ruin is certain" in done.stderr) == (premium < 1)


LAW_TEXTS = {
    "titles.txt": "Claims of 2020\nalpha\n0.25 0 0.75\n\nS\n-3 1 0.5\n1/4 -1 0.75\n0 2 -4\n",
    "beside.csv": "S,-3,1,0.5\n,0.25,-1,0.75\n,0,2,-4\nAlpha,0.25,0,0.75\n",
    "sheet.csv": "alpha:;;\n0,25;0;0,75\nS:;;\n-3;1;0,5\n0,25;-1;0,75\n0;2;-4\n",
    "comments.txt": "# alpha\n.25\n0\n.75\n# S\n# S is 3 x 3\n-3 1 .5\n.25 -1 .75\n0 2 -4",
    "code.m": "alpha = [.25 0 .75];\nS = [-3 1 .5; .25 -1 .75; 0 2 -4];\n"}


@on_ranks
@pytest.mark.parametrize("source", [*LAW_TEXTS, "law.npz", "law.mat", "law.h5:fit", "-"])
def test_laws_from_files(btexp, tmp_path, ranks, source):
    for name, text in LAW_TEXTS.items():
        (tmp_path / name).write_text(text)
    np.savez(tmp_path / "law.npz", alpha=ALPHA, S=S)
    scipy.io.savemat(tmp_path / "law.mat", {"alpha": ALPHA, "S": S})
    with h5py.File(tmp_path / "law.h5", "w") as file:
        file["fit/alpha"], file["fit/S"] = ALPHA, S
    done = btexp("risk", "--premium", 2, "--waits", "erlang:2:3", "--claims", source, "--json",
                 "-o", "model.npy", ranks=ranks,
                 stdin=LAW_TEXTS["titles.txt"].encode() * (source == "-"))
    assert np.array_equal(np.load(tmp_path / "model.npy"), insurer(2, erlang(2, 3), (ALPHA, S)))
    mean = -ALPHA @ np.linalg.solve(S, np.ones(3))
    assert json.loads(done.stdout)["safety_loading"] == pytest.approx(4 / 3 / mean - 1, abs=1e-14)


def test_typed_rounding_is_mended_with_warnings(btexp, tmp_path):
    (tmp_path / "law.txt").write_text("alpha\n.333,.333,.333\nS\n-1,.334,.667\n0,-1,1\n0,0,-1\n")
    done = btexp("risk", "--premium", 1, "--waits", "law.txt", "--claims", "exp:1")
    assert "--waits: alpha sums to 0.999" in done.stderr and "--waits: row 1 of S" in done.stderr
    model = printed_model(done)
    assert abs(model[:, :4].sum(1)).max() < 1e-15 and abs(model[:, -1].sum() - 1) < 1e-15


def check_refusal(btexp, law, words, ranks):
    done = btexp("risk", "--premium", 1, "--waits", "exp:1", "--claims", law, status=None,
                 ranks=ranks)
    assert done.returncode in (1, 2) and not done.stdout and done.stderr.count("btexp: ") == 1
    assert f"--claims {law}: " in done.stderr and words in done.stderr


@pytest.mark.parametrize("law, words, ranks", [
    ("exp:0", "a rate must be positive", 3), ("exp:", "number 1 must be a finite", 1),
    ("exp:inf", "finite", 1), ("exp:1,5", "finite", 1), ("exp:1:2", "one number, not 2", 1),
    ("exp:1e-320", "mean is beyond", 1), ("erlang:3", "two numbers", 1),
    ("erlang:2.5:1", "whole", 1), ("erlang:0:1", "1 to 2047 phases", 1),
    ("erlang:1e12:1", "1 to 2047 phases", 1), ("hyperexp:0.5:1:0.5", "pairs", 1),
    ("hyperexp:0.5:1:0.4:2", "no mass at zero", 1), ("hyperexp:1.5:1:-0.5:2", "entry 2", 1),
    ("hyperexp:0.5:1:0.5:-2", "number 4 is -2", 1), ("gamma:2:1", "erlang:K:RATE", 3)])
def test_bad_formulas(btexp, law, words, ranks):
    check_refusal(btexp, law, words, ranks)


@pytest.mark.parametrize("text, words, ranks", [
    ("alpha\n1 1\nS\n-1 0\n0 -1", "sum to 2, not to 1", 3),
    ("alpha\n1 0\nS\n-1 -1\n0 -1", "row 1, column 2 of S", 1),
    ("alpha\n1 0\nS\n-1 0\n2 -1", "row 2 of S (counting from 1) sums to 1", 1),
    ("alpha\n1 0 0\nS\n-2 1 0\n0 -1 1\n0 1 -1", "row 2 of S (counting from 1) never ends", 1),
    ("alpha\n1 0\nS\n-1 1\n0 x", "S: line 5: 'x'", 3), ("alpha\n1 0\nS\n-1 1", "square", 1),
    ("alpha\n1\nS\n-1 1\n0 -1", "alpha is 1 x 1, but the model has 2 phases", 1),
    ("alpha\n1\n-1", "no array is named S", 1), ("S\n-1\nalpha\n1\nS\n-2", "line 6", 1),
    ("alpha = [1 0]; B = [-1 1; 0 -1]", "no array is named S; it holds", 1)])
def test_bad_files(btexp, tmp_path, text, words, ranks):
    (tmp_path / "law.txt").write_text(text)
    check_refusal(btexp, "law.txt", words, ranks)


def test_too_many_phases_in_all(btexp):
    done = btexp("risk", "--premium", 1, "--waits", "erlang:1500:1", "--claims", "erlang:600:1",
                 status=2)
    assert "--waits has 1500 phases and --claims has 600" in done.stderr


def test_a_law_is_not_overwritten(btexp, tmp_path):
    (tmp_path / "law.txt").write_text(LAW_TEXTS["titles.txt"])
    done = btexp("risk", "--premium", 1, "--waits", "exp:1", "--claims", "law.txt", "-o", "law.txt",
                 status=None)
    assert done.returncode != 0 and (tmp_path / "law.txt").read_text() == LAW_TEXTS["titles.txt"]
