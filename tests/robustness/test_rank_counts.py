"""The answer does not depend on the rank count, the transport or the size of messages."""
import h5py
import numpy as np
import pytest
from scipy.linalg import expm

BLOCKS, SIZE = 101, 3


@pytest.fixture(scope="module")
def problem(tmp_path_factory):
    """A file with a random generator, and the exponential of its whole matrix by SciPy."""
    u = np.random.default_rng(5).random((BLOCKS, SIZE, SIZE))
    u /= np.arange(1, BLOCKS + 1)[:, None, None] ** 1.5
    u[0] -= np.diag(u.sum(axis=(0, 2)))
    whole = sum(np.kron(np.eye(BLOCKS, k=h), block) for h, block in enumerate(u))
    path = tmp_path_factory.mktemp("problem") / "U.h5"
    with h5py.File(path, "w") as file:
        file["U"] = u
    return path, expm(whole)[:SIZE].reshape(SIZE, BLOCKS, SIZE).swapaxes(0, 1)


def norm(series):
    return np.abs(series).sum(axis=(0, 2)).max()


@pytest.fixture
def check(btexp, problem, tmp_path):
    def solve_and_check(ranks, *options, env=None):
        path, exact = problem
        btexp("exp", path, "-o", "A.h5", *options, ranks=ranks, env=env)
        with h5py.File(tmp_path / "A.h5") as file:
            assert file.attrs["ranks"] == ranks
            assert norm(file["A"][:] - exact) / norm(exact) <= file.attrs["error_estimate"] <= 1e-11

    return solve_and_check


@pytest.mark.parametrize("ranks", [1, 2, 3, 4, 6, 11, 16])
def test_any_rank_count(check, ranks):
    check(ranks)


@pytest.mark.parametrize("ranks, groups", [(3, 1), (5, 2)])
def test_over_tcp(check, ranks, groups):
    check(ranks, "--groups", groups,
          env={"OMPI_MCA_btl": "self,tcp", "OMPI_MCA_btl_tcp_if_include": "lo"})


@pytest.mark.parametrize("ranks, groups, limit", [(1, 1, 7), (3, 1, 7), (3, 1, 100), (5, 2, 31)])
def test_in_small_pieces(check, ranks, groups, limit):
    check(ranks, "--groups", groups, env={"BTEXP_PIECE_LIMIT": str(limit)})
