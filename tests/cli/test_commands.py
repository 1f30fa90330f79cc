"""Every command but exp, against dense matrices and closed forms."""
import io
import json
import re
import shlex

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.stats import poisson

from series_files import CASES, attributes, dense, first_block_row, load, names_in, norm, save

U, V = np.random.default_rng(1).normal(size=(2, 5, 3, 3)) / 4

# Claims at rate 1 with sizes of mean 1, and a premium of 1.1.
INSURER = b"-1 1 1.1 1\n1 -1 -1 0\n"


def assert_close(computed, exact, tolerance=1e-12):
    np.testing.assert_allclose(computed, exact, rtol=0, atol=tolerance)


@pytest.mark.parametrize("options, epsilon", [([], 1), (["--epsilon", "-0.3-i"], -0.3 - 1j)])
def test_circulant(btexp, tmp_path, options, epsilon):
    save(tmp_path / "U.h5", U=U)
    btexp("circulant", "U.h5", "--time", -2, *options, "-o", "A.h5")
    exact = first_block_row(expm(-2 * dense(U, epsilon)), 3)
    assert_close(load(tmp_path / "A.h5", "A"), exact.real)
    if options:
        assert_close(load(tmp_path / "A.h5", "A_imag"), exact.imag)
    else:
        pytest.raises(KeyError, load, tmp_path / "A.h5", "A_imag")


@pytest.mark.parametrize("options, epsilon", [([], 0), (["--circulant"], 1)])
def test_multiply_and_apply(btexp, tmp_path, options, epsilon):
    save(tmp_path / "in.h5", U=U, V=V, X=V[:, :, :2])
    btexp("multiply", "in.h5", "in.h5:V", *options, "-o", "A.h5")
    assert_close(load(tmp_path / "A.h5", "A"),
                 first_block_row(dense(U, epsilon) @ dense(V, epsilon), 3))
    assert "5 blocks of 3 x 2" in btexp("apply", "in.h5", "in.h5", *options, "-o", "X.h5").stderr
    exact = dense(U, epsilon) @ V[:, :, :2].reshape(15, 2)
    assert_close(load(tmp_path / "X.h5", "X"), exact.reshape(5, 3, 2))


def test_compare(btexp, tmp_path):
    save(tmp_path / "in.h5", A=U, V=V, zero=0 * V)
    lines = btexp("compare", "in.h5", "in.h5:V", ranks=3).stdout.splitlines()
    assert [line.split()[0] for line in lines] == ["cw-abs", "cw-rel", "nw-abs", "nw-rel"]
    exact = [abs(U - V).max(), abs((U - V) / V).max(), norm(U - V), norm(U - V) / norm(V)]
    assert [float(line.split()[1]) for line in lines] == pytest.approx(exact, rel=1e-14)
    against_zero = json.loads(btexp("compare", "in.h5", "in.h5:zero", "--json").stdout)
    assert (against_zero["cw_abs"], against_zero["nw_rel"]) == (abs(U).max(), None)


def test_compare_takes_a_table_in_the_shape_of_the_other_file(btexp, tmp_path):
    save(tmp_path / "X.h5", X=V[:, :, :1])
    np.savetxt(tmp_path / "X.txt", V[:, :, 0].ravel())
    for files in [("X.txt", "X.h5"), ("X.h5", "X.txt")]:
        assert btexp("compare", *files).stdout.split()[1::2] == ["0"] * 4


def test_generate_depends_on_the_seed_alone(btexp, tmp_path):
    def generate(seed, ranks):
        btexp("generate", "--blocks", 50, "--size", 3, "--seed", seed, "-o", "U.h5", ranks=ranks)
        assert attributes(tmp_path / "U.h5")["seed"] == seed
        return load(tmp_path / "U.h5", "U")

    u = generate(7, 1)
    assert u.shape == (50, 3, 3)
    assert_close(u.sum(axis=(0, 2)), 0)
    assert np.array_equal(u, generate(7, 3)) and not np.array_equal(u, generate(2**63 - 1, 1))


def test_plan_for_a_cluster(btexp, tmp_path):
    words = ["-", "--blocks", "4e9", "--groups=2", "--time", "1e3", "-o", "big A.h5"]
    call = ["plan", "--ranks", "4096", *words]
    plan = json.loads(btexp(*call, "--json", stdin=b"-1\n1\n").stdout)
    assert (plan["ranks"], plan["blocks"], plan["blocks_read"]) == (4096, 4e9, 2)
    assert plan["output_bytes"] == pytest.approx(8 * 4e9, rel=0.01)
    assert plan["memory_per_rank_bytes"] > 2 * 8 * 4e9 / 4096
    text = btexp(*call, stdin=b"-1\n1\n").stdout
    assert "#SBATCH --ntasks=4096\n" in text
    requested = int(re.search(r"#SBATCH --mem-per-cpu=(\d+)M", text).group(1)) * 2**20
    assert 1 < requested / plan["memory_per_rank_bytes"] < 4
    assert shlex.split(text.splitlines()[-1]) == ["srun", "--mpi=pmix", "btexp", "exp", *words]
    assert names_in(tmp_path) == set()


def test_plan_for_several_hosts(btexp):
    btexp("generate", "--blocks", 100, "--size", 2, "-o", "U.h5")
    printed = btexp("plan", "U.h5", "--ranks", 7, "--hosts=2").stdout
    assert "#SBATCH --nodes=2\n#SBATCH --ntasks-per-node=4\n#SBATCH --ntasks=7\n" in printed
    assert printed.endswith("btexp exp -o A.h5 U.h5\n")
    refusal = btexp("plan", "U.h5", "--ranks", 2, "--hosts", 3, status=2).stderr
    assert "3 hosts need at least as many ranks, not 2" in refusal


def test_plan_reads_only_the_start_of_a_huge_file(btexp, tmp_path):
    u = np.lib.format.open_memmap(tmp_path / "U.npy", "w+", np.float64, (2**27, 1, 1))
    u[:2, 0, 0], u[-1] = (-1, 1), np.nan
    u.flush()
    done = btexp("plan", "U.npy", "--json")
    (tmp_path / "U.npy").unlink()
    assert json.loads(done.stdout)["blocks"] == 2**27
    assert f"only the first {2**22} of the file's {2**27} blocks" in done.stderr


def test_erlangize_gives_the_stored_queue(btexp, tmp_path):
    btexp("erlangize", CASES / "queue.txt", "--horizon", 2, "--stages", 4096, "-o", "H.h5")
    exact = load(CASES / "queue-horizon2-n4096.h5", "U")
    assert norm(load(tmp_path / "H.h5", "U") - exact) <= 1e-11 * norm(exact)
    assert load(tmp_path / "H.h5", "Psi").shape == load(tmp_path / "H.h5", "Psi_hat").shape


def test_erlangize_without_up_phases(btexp, tmp_path):
    btexp("erlangize", "-", "--horizon", "inf", "-o", "H.h5", stdin=b"-1 1 -1\n4 -4 -2\n")
    assert_close(load(tmp_path / "H.h5", "U"), [[[-1, 1], [2, -2]]])
    assert load(tmp_path / "H.h5", "Psi").shape == (1, 0, 2)


def test_fluid_prints_a_table_that_numpy_reads(btexp):
    done = btexp("fluid", "-", "--horizon", "inf", "--level", "-1,0", "--level=5", stdin=INSURER)
    levels, up, _, error = np.loadtxt(io.StringIO(done.stdout)).T
    assert list(levels) == [-1, 0, 5]
    ever_ruined = np.exp(-5 * (1 - 1 / 1.1)) / 1.1
    assert np.all(np.abs(up[[0, 2]] - [1, ever_ruined]) <= error[[0, 2]]) and error.max() < 1e-9


def test_fluid_writes_the_curves(btexp, tmp_path):
    done = btexp("fluid", "-", "--horizon", 10, "--level", "0,5,10", "-o", "F.h5", "--json",
                 stdin=INSURER, ranks=3)
    summary = json.loads(done.stdout)
    for name in ["level", "at_horizon", "at_horizon_error"]:
        assert np.array_equal(load(tmp_path / "F.h5", name), summary[name])
    # From the classical integral formula for exponential claims.
    assert_close(np.array(summary["at_horizon"])[:, 0],
                 [0.785426843999, 0.190566840499, 0.031903024090], 1e-9)
    assert load(tmp_path / "F.h5", "passage").shape == (3, summary["stages"], 2)
    assert load(tmp_path / "F.h5", "time")[-1] == 10


def test_counts_prints_the_distribution(btexp):
    done = btexp("counts", "-", "--time", 2000, stdin=b"-1.5\n1.5\n", ranks=3)
    k, *columns = np.loadtxt(io.StringIO(done.stdout)).T
    law = poisson(3000)
    assert np.array_equal(k, np.arange(len(k))) and law.sf(k[-1]) < 1e-11
    assert_close(columns, [law.pmf(k), law.cdf(k), law.sf(k)], 1e-11)
    assert re.search(r"^mean +3000\nvariance +3000 ", done.stderr, re.MULTILINE)
    assert f"50%: {law.ppf(0.5):.0f}, 90%: {law.ppf(0.9):.0f}," in done.stderr


def test_counts_from_a_given_phase_with_tails(btexp, tmp_path):
    two_poisson_streams = b"-1 0\n0 -9\n1 0\n0 9\n"
    btexp("counts", "-", "--time", 2, "--start", "1/4,3/4", "--blocks", 150, "--tails",
          "-o", "N.h5", stdin=two_poisson_streams)
    k = np.arange(150)
    for name, law in [("pmf", poisson.pmf), ("cdf", poisson.cdf), ("tail", poisson.sf)]:
        np.testing.assert_allclose(load(tmp_path / "N.h5", name),
                                   (law(k, 2) + 3 * law(k, 18)) / 4, rtol=1e-9)
