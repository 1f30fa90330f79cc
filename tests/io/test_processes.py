"""The forms in which `counts` takes a process: tables of sizes, laws, and sparse matrices."""
import json

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse

from io_support import FLUID, MODEL, STACKED, Job, U, check_jobs, run_octave

on_ranks = pytest.mark.parametrize("ranks", [1, 3])
SIZES, RATES = np.array([5, 1, 2, 5]), np.array([0.25, 2, 1, 0.25])
D = np.array([[[-3, 1], [0.5, -2.5]], [[1.5, 0], [0.25, 1.25]], [[0, 0.5], [0, 0.5]]])


def counted(btexp, *arguments, **options):
    return json.loads(btexp("counts", *arguments, "--time", 1, "--json", **options).stdout)


def moments(report):
    return pytest.approx([report["mean"], report["variance"]], rel=1e-11)


@pytest.mark.parametrize("text, options", [
    ("loss,rate\n5,0.25\n1,2\n2,1\n5,0.25\n", ""),
    (",rate\n0,-3.5\n1,2.0\n2,1.0\n5,0.5\n", ""),
    (",0\n1,2.0\n2,1.0\n5,0.5\n", ""),
    ('"","EventID","Annual Rate","Loss"\n"1",71,2,1\n"2",72,1,2\n"3",75,0.5,5\n', ""),
    ('"size" "rate"\n"1" 1 2\n"2" 2 1\n"3" 5 0.5\n', ""),
    ("# lambda k\n2 1\n1 2\n0.5 5\n", ""),
    ("claim rate   claim size\n2 1\n1 2\n0.5 5\n", ""),
    ("Schaden;Häufigkeit\n1;2\n2;1\n5;0,5\n", ""),
    ("1 2.0\n2 1.0\n3 0.0\n4 0.0\n5 0.5\n", ""),
    ("rate,2,1,0.5\nsize,1,2,5\n", ""),
    ("0 0\n1 2\n2 1\n5 0.5\n", ""),
    ("rates = [2 1 0.5]; sizes = [1 2 5];", ""),
    ('"","x"\n"1",-3.5\n"2",2\n"3",1\n"4",0\n"5",0\n"6",0.5\n', ""),
    ("k,rate\n1,-3.5\n2,2\n3,1\n4,0\n5,0\n6,0.5\n", ""),
    ("amount,probability\n1,4/7\n2,2/7\n5,1/7\n", "--rate 3.5"),
    ('c("1" = 4/7, "5" = 1/7, "2" = 2/7)', "--rate 3.5"),
    ("0 4/7 2/7 0 0 1/7\n", "--rate 3.5"),
    (",p\n0,0\n1,4/7\n2,2/7\n3,0\n4,0\n5,1/7\n", "--rate 3.5"),
])
def test_one_compound_process_in_many_spellings(btexp, text, options):
    assert moments(counted(btexp, "-", *options.split(), stdin=text.encode())) == [6.5, 18.5]


@on_ranks
def test_tables_of_sizes_in_binary_files(btexp, tmp_path, ranks):
    np.save(tmp_path / "t.npy", np.column_stack([SIZES, RATES]))
    scipy.io.savemat(tmp_path / "t.mat", {"Rate": RATES, "Loss": SIZES})
    with h5py.File(tmp_path / "t.h5", "w") as file:
        file["size"], file["prob"] = SIZES, RATES / 3.5
    for line in ("t.npy", "t.mat", "t.h5 --rate 3.5"):
        assert moments(counted(btexp, *line.split(), ranks=ranks)) == [6.5, 18.5]


@pytest.mark.parametrize("text, mean", [
    ("0 0\n0 -3\n0 0\n0 3\n", 3), ("k,lambda,mu\n0,-1,0\n1,0,-3\n2,1,0\n3,0,3\n", 3)])
def test_blocks_stay_blocks(btexp, text, mean):
    report = counted(btexp, "-", "--start", "0,1", stdin=text.encode())
    assert (report["start"], report["mean"]) == ([0, 1], pytest.approx(mean))


@pytest.mark.parametrize("text, options, words", [
    ("size,probability\n1,0.5\n2,0.5\n", "", "give the rate of the batches with --rate"),
    ("probability\n0.5\n0.5\n", "", "with --rate"),
    ("size,rate\n1,0.5\n2,0.5\n", "--rate 2", "'rate' holds rates"),
    ("rate\n2\n1\n", "", "no sizes"),
    ("loss,exceedance probability\n1,0.5\n2,0.1\n", "--rate 2", "'exceedance probability'"),
    ("loss,return period\n1,10\n2,100\n", "", "'return period', is not understood"),
    ("loss,rate,share\n1,0.5,1\n2,0.5,0.5\n", "", "column 3, 'share'"),
    ('"","x"\n"1",0.5\n"2",0.5\n', "--rate 2", "column 1 is ambiguous"),
    ("0.2 1\n0.1 3\n", "--unit 0.1", "ambiguous"),
    ("loss,rate\nsmall,0.5\n2,0.5\n3,0.5\n", "", "line 2"),
    ("loss,rate\n1,0.5\n2,0.5\nx,y\n3,0.5\n4,0.5\n", "", "line 4"),
    ("loss,rate\n1.5,0.5\n", "", "--unit"),
    ("loss,rate\n-1,0.5\n2,0.5\n", "", "size 1"),
    ("-1 1\n1 -2\n0 0\n0 1\n", "--rate 2", "the law of a size"),
])
def test_a_doubtful_table_is_refused(btexp, text, options, words):
    message = btexp("counts", "-", "--time", 1, *options.split(), stdin=text.encode(),
                    status=2).stderr
    assert "standard input: " in message and words in message


def test_matrix_market_and_scipy_files_are_read_as_any_matrix(tmp_path):
    cases = []
    square = U[1]
    for name, matrix in {"general": STACKED, "symmetric": square + square.T,
                         "skew": square - square.T, "whole": (4 * STACKED).astype(int)}.items():
        for form in (np.array, scipy.sparse.coo_matrix):
            scipy.io.mmwrite(tmp_path / f"{name}-{form.__name__}", form(matrix), comment="a\nb")
            cases.append((Job(f"{name}-{form.__name__}.mtx"), matrix.reshape(-1, 3, 3)))
    scipy.io.mmwrite(tmp_path / "pattern", scipy.sparse.coo_matrix(np.tri(3)), field="pattern")
    scipy.io.mmwrite(tmp_path / "model", scipy.sparse.coo_matrix(MODEL[0]))
    cases += [(Job("pattern.mtx"), np.tri(3)[None]), (Job("model.mtx", FLUID), MODEL)]
    sparse = scipy.sparse.csr_matrix(STACKED)
    for matrix in (sparse.tocsc(), sparse.tocoo(), sparse.todia(), sparse.tobsr((5, 3))):
        scipy.sparse.save_npz(tmp_path / matrix.format, matrix)
        cases.append((Job(f"{matrix.format}.npz"), U))
    scipy.sparse.save_npz(tmp_path / "zero", scipy.sparse.csr_matrix((3, 3)))
    scipy.sparse.save_npz(tmp_path / "complex", 1j * sparse)
    np.savez(tmp_path / "damaged", format="coo", shape=[2, 2], data=[1], row=[2], col=[0])
    cases += [(Job("zero.npz"), np.zeros((1, 3, 3))), (Job("complex.npz"), "complex"),
              (Job("damaged.npz"), "damaged|'row'")]
    for number, (text, words) in enumerate([
            ("coordinate complex general\n1 1 1\n1 1 1 0", "line 1|complex"),
            ("coordinate real general\n2 2 2\n1 1 1", "line 3|after 1 of its 2"),
            ("coordinate real general\n2 2 1\n1 1 1\n2 2 1", "line 4|more entries"),
            ("coordinate real general\n2 2 1\n0 1 1", "line 3|row is 0"),
            ("coordinate real general\n2 2 1\n1 1 nan", "line 3|not finite"),
            ("coordinate real general\n2 2 1\n1 1", "line 3|2 fields"),
            ("coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1", "line 4|both sides"),
            ("array real general\n9999 9999\n1", "line 2|more than the file has")]):
        (tmp_path / f"{number}.mtx").write_text(f"%%MatrixMarket matrix {text}\n")
        cases.append((Job(f"{number}.mtx"), words))
    for ranks in (1, 3):
        check_jobs(tmp_path, cases, ranks=ranks)


@on_ranks
def test_a_file_for_each_matrix(btexp, tmp_path, ranks):
    np.save(tmp_path / "all.npy", D)
    scipy.io.mmwrite(tmp_path / "D0.mtx", scipy.sparse.coo_matrix(D[0]))
    np.savetxt(tmp_path / "D1.txt", D[1])
    scipy.sparse.save_npz(tmp_path / "D2.npz", scipy.sparse.csc_matrix(D[2]))
    np.savetxt(tmp_path / "wide.txt", np.eye(3))
    whole = counted(btexp, "all.npy")
    assert moments(counted(btexp, "D0.mtx", "D1.txt", "D2.npz", ranks=ranks)) == [
        whole["mean"], whole["variance"]]
    for line, words in [("D0.mtx D2.npz D1.txt", "D2.npz: it is named D2"),
                        ("D0.mtx wide.txt", "wide.txt: D1 is 3 x 3"),
                        ("D0.mtx all.npy", "one square matrix"),
                        ("D0.mtx D2.npz D2.npz D1.txt -o D1.txt", "same file")]:
        message = btexp("counts", *line.split(), "--time", 1, ranks=ranks, status=2).stderr
        assert words in message and message.count("btexp: error") == 1


def save_as_matlab_73(path, matrices):
    with h5py.File(path, "w") as file:
        for name, matrix in matrices.items():
            group, matrix = file.create_group(name), matrix.tocsc()
            group.attrs.update(MATLAB_class=np.bytes_("double"), MATLAB_sparse=matrix.shape[0])
            group.update(data=matrix.data, ir=matrix.indices, jc=matrix.indptr)


@pytest.mark.unsanitized
@on_ranks
def test_many_sparse_phases_stay_sparse(btexp, tmp_path, ranks):
    m = 20000
    one = scipy.sparse.identity(m)
    d0, d1 = scipy.sparse.eye(m, k=1) + scipy.sparse.eye(m, k=1 - m) - 3 * one, 2 * one
    scipy.io.mmwrite(tmp_path / "D0", d0)
    scipy.io.mmwrite(tmp_path / "D1", d1)
    scipy.sparse.save_npz(tmp_path / "stacked", scipy.sparse.vstack([d0, d1]))
    scipy.io.savemat(tmp_path / "v5.mat", {"D0": d0, "D1": d1})
    save_as_matlab_73(tmp_path / "v73.mat", {"D0": d0, "D1": d1})
    run_octave(tmp_path, f"""load v5.mat; D = {{D0, D1}}; U = [D0 D1]; D1 = 2 * eye({m});
        save -v7 cell.mat D; save -hdf5 cell.h5 D; save -text cell.txt D;
        save -v6 row.mat U; save -text diagonal.txt D0 D1""")
    for files in ("D0.mtx D1.mtx", "stacked.npz", "v5.mat", "v73.mat", "cell.mat", "cell.h5",
                  "cell.txt", "row.mat", "diagonal.txt"):
        report = counted(btexp, *files.split(), "--start", "phase_1", ranks=ranks)
        assert (report["block_size"], moments(report)) == (m, [2, 2])
        assert report["peak_memory_bytes"] < 300e6
