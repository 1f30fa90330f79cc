"""A file's headings, labels, titles and names of arrays decide how it is read."""
import json
import re
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.linalg
import scipy.sparse

from io_support import CLOCK, CLOCKED_MODEL, FLUID, MODEL, Q, RATES, Job, check_jobs

ROOT = Path(__file__).parents[2]
on_ranks = pytest.mark.parametrize("ranks", [1, 3])
D0, D1, D3 = np.array([[[-3, 1], [0.5, -2.5]], [[1.5, 0], [0.25, 1.25]], [[0, 0.5], [0, 0.5]]])
BMAP = np.array([D0, D1, 0 * D0, D3])
ON_OFF = [[[-1, 1, -1, 1], [2, -2, 3, 1]]]


def check_texts(directory, cases, *wanted, **options):
    for number, (text, _) in enumerate(cases):
        (directory / f"t{number}").write_text(text)
    check_jobs(directory, [(Job(f"t{number}", *wanted), expected)
                           for number, (_, expected) in enumerate(cases)], **options)


def counted(btexp, *arguments, **options):
    return json.loads(btexp("counts", *arguments, "--time", 1, "--json", **options).stdout)


def mean_count(blocks, start):
    """By Van Loan's integral of the rate of arrivals."""
    m = len(start)
    augmented = np.zeros((m + 1, m + 1))
    augmented[:m, :m] = sum(blocks)
    augmented[:m, m] = sum(k * block for k, block in enumerate(blocks)).sum(1)
    return pytest.approx(start @ scipy.linalg.expm(augmented)[:m, m], rel=1e-10)


def test_the_docs_print_the_table_of_names():
    source = re.sub(r'"\s+"', "", (ROOT / "src/io/names.c").read_text())
    rows = re.findall(r'BT_NAME_\w+,\s+"(.*?)",\s+"(.*?)"}', source)
    page = (ROOT / "docs/formats.md").read_text().split("### Accepted names")[1].split("\n#")[0]
    printed = re.findall(r"^\|[^|]*\| (.*?) \| (`.*`) \|$", page, re.MULTILINE)
    assert len(rows) > 10
    assert [(noun, names.replace("`", "")) for noun, names in printed] == rows


@pytest.mark.parametrize("phases", [["off", "on", "peak"], ["a", "b", "c"], [0, 1, 2], [1, 2, 3],
                                    ["start", "q", "r"], ["d0", "d1", "d2"]])
def test_pandas_frames_in_any_order(tmp_path, phases):
    frame = pd.DataFrame(Q, phases, phases).assign(Drift=RATES, clock_weight=CLOCK)
    cases = []
    for order in ([0, 1, 2, 3, 4], [3, 0, 1, 2, 4], [4, 3, 0, 1, 2], [2, 4, 0, 3, 1]):
        mixed = frame.iloc[:, order]
        texts = [mixed.to_csv(), mixed.to_csv(index_label="state", sep=";", decimal=","),
                 mixed.to_string(), mixed.rename_axis("phase").reset_index().to_csv()]
        if order[0] != 2:
            texts.append(mixed.to_csv(index=False))
        cases += [(text, CLOCKED_MODEL) for text in texts]
    check_texts(tmp_path, cases, FLUID)


def test_tables_from_r(tmp_path):
    subprocess.run(["Rscript", "--vanilla", "-e", """
        Q <- matrix(c(-2, 1.5, 0.5, 0.25, -1, 0.75, 3, 1, -4), 3, byrow = TRUE)
        cc <- rate <- c(1, -2.5, 3)
        write.csv(cbind(Q, cc), "1"); write.csv(cbind(rate, Q), "2")
        write.csv2(data.frame(rate, Q), "3"); write.table(data.frame(Q, rate), "4")
        phase <- c("low load", "mid load", "high load"); dimnames(Q) <- list(phase, phase)
        write.csv(data.frame(rate, Q[, 3:1]), "5"); write.table(cbind(Q[, 3:1], rate), "6")
        write.csv(data.frame(phase, Q[, 3:1], rate, row.names = NULL), "7")
        dimnames(Q) <- rep(list(c("a", "b", "c")), 2)
        capture.output(list(Q = Q[, 3:1], rate = c(c = 3, a = 1, b = -2.5)), file = "8")
        diag(Q) <- NA; write.csv(cbind(Q, rate), "9", na = "")"""], cwd=tmp_path, check=True)
    check_jobs(tmp_path, [(Job(name, FLUID), MODEL) for name in "123456789"])


@on_ranks
def test_fluid_models_typed_by_hand(tmp_path, ranks):
    noisy = [[[-1, 1, -1, 1, 0.5], [2, -2, 3, 1, 2]]]
    check_texts(tmp_path, [(text, ON_OFF) for text in [
        "RATE (MW),off,on\n-1,-1,1\n3,2,-2", ",on,off,rate\noff,1,-1,-1\non,-2,2,3",
        "from,to on,to off,Net Rate\nOff,1,-1,-1\nOn,-2,2,3", "index,2,1,r\n1,1,-1,-1\n2,-2,2,3",
        "Zustand;aus;an;Fluss\n1;-1;1;-1\n2;2;-2;3", ",an,aus,Fluss\naus,1,-1,-1\nan,-2,2,3",
        "# rate off on\n-1 -1 1\n3 2 -2", "# generator and rates\n-1 1 -1\n2 -2 3",
        "off,on,rate,state\n-1,1,-1,off\n2,-2,3,on", "rate,off,on\nMW,per s,per s\n-1,-1,1\n3,2,-2",
        "- 1 -1\n2 - 3", "*,1,-1\n2,*,3", ",1,-1\n2,,3", ",rate,on,off\noff,-1,1,\non,3,,2",
        "Q\n-1 1\n2 -2\nrates\n-1 3", "# c\n-1\n3\n# Q\n- 1\n2 -", "Q,-1,1\n,2,-2\nc,-1,3",
        ",off,on\noff,-1,1\non,2,-2\nrate,-1,3", "Q\n,off,on\noff,,1\non,2,\nrate\non,3\noff,-1",
        "q = [-1 1; 2 -2]; Rates = [-1 3]; r = 0.05; w = 7"]] + [
        ("# off on rate variance\n-1 1 -1 0.5\n2 -2 3 2", noisy),
        ("off on variance rate net rate\n-1 1 0.5 -1\n2 -2 2 3", noisy),
        ("Q = [-1 1; 2 -2]; r = [-1 3]; w = [1 0]", [[[-1, 1, -1, 1], [2, -2, 3, 0]]]),
        ("off,on,rate,jump\n-1,1,-1,1\n2,-2,3,0", "'jump' is not understood|clock, w|variance"),
        ("off,on,flux,variance_mw\n-1,1,-1,1\n2,-2,3,0", "'variance_mw' is not understood"),
        ("off,on,rate,drift\n-1,1,-1,1\n2,-2,3,0", "'rate' and column 'drift'|keep one"),
        ("off,on,clock\n-1,1,1\n2,-2,0", "holds the rates"),
        (",on,of,rate\noff,1,-1,-1\non,-2,2,3", "'on' is phase 2 in one place and phase 1"),
        ("-1 - -1\n- -2 3", "only the whole diagonal"), ("- 1 -1\n2 -2 3", "line 1: '-'"),
        ("Q = [-1 1; 2 -2]; c = [-1 3]; z = [1 0]", "z has a value for each phase|clock, w"),
        ("Q = [-1 1; 2 -2]; c = [-1 3]; Z = diag([1 0])", "Z has a value for each phase"),
        ("Q = [-1 1; 2 -2]; c = [-1 3]; r = [1 3]", "c and r give different rates")],
        FLUID, ranks=ranks)


def test_titles_and_labels_place_the_blocks(tmp_path):
    def frame(block, rows=(0, 1), columns=(0, 1)):
        return pd.DataFrame(block, ["up", "down"], ["up", "down"]).iloc[list(rows), list(columns)]

    def titled(title, blocks=((0, D0), (3, D3), (1, D1))):
        return "".join(title.format(k) + "\n" + pd.DataFrame(block).to_csv(
            sep=" ", header=False, index=False) for k, block in blocks)

    check_texts(tmp_path, [(text, BMAP) for text in [
        *map(titled, ["D{}", "d{}:", "# D_{}", "D{} =\n", "Matrix D{} (per hour)", "Block {}",
                      "U{}", "k = {}", "batch size {}", "D({})"]),
        "D0\n" + frame(D0).to_csv() + "D1\n" + frame(D1, (1, 0)).to_csv()
        + "D3\n" + frame(D3, (1, 0), (1, 0)).to_csv(),
        "".join(frame(block, columns=(1, 0)).to_csv(index_label=name)
                for name, block in [("D0", D0), ("D1", D1), ("D3", D3)]),
        pd.concat([frame(block, columns=(1, 0)) for block in (D0, D3, D1)],
                  keys=["D0", "D3", "D1"]).to_csv(),
        pd.concat([frame(D0), *(frame(block, (1, 0)) for block in BMAP[1:])]).to_csv(),
        "D0,-3,1\n,0.5,-2.5\nD3,0,0.5\n,0,0.5\nD1,1.5,0\n,0.25,1.25",
        "D0,,D3,,D1,\n-3,1,0,0.5,1.5,0\n0.5,-2.5,0,0.5,0.25,1.25",
        "D0.1 D0.2 D1.1 D1.2 D3.1 D3.2\n-3 1 1.5 0 0 0.5\n0.5 -2.5 0.25 1.25 0 0.5"]] + [
        ("D0,-2\nD2,2", [[[-2]], [[0]], [[2]]]), ("D2,D0\n2.5,-2.5", [[[-2.5]], [[0]], [[2.5]]]),
        ("block,row,a,b\n0,0,-3,1\n0,1,1,-2\n3,0,2,0\n3,1,0,1", "line 4: '3'|index skips"),
        (",rate\n0,-3.5\n1,2.0\n2,1.0\n5,0.5", "line 5: '5'|index skips"),
        (frame(D0).to_csv(index_label="D0") + frame(D1, columns=(1, 0)).to_csv(index_label="D1"),
         BMAP[:2]),
        (frame(D0).to_csv() + frame(D1, columns=(1, 0)).to_csv(), "line 4: 'up' heads another"),
        (titled("Block {}", [(1, D0), (2, D1)]), BMAP[:2]),
        (titled("D{}", [(1, D0), (2, D1)]), "D0"),
        (titled("D{}", [(0, D0), (1, D1), (1, D3)]), "D1 is given twice")])


@on_ranks
def test_structs_and_groups(tmp_path, ranks):
    with h5py.File(tmp_path / "one.h5", "w") as file:
        file.update({"t": np.arange(9), "model/Q": Q, "model/rates": RATES, "map/D0": D0,
                     "map/D1": D1, "map/D3": D3})
    with h5py.File(tmp_path / "two.h5", "w") as file:
        file.update({"a/Q": Q, "a/c": RATES, "b/Q": Q, "b/c": RATES, "b/W": CLOCK})
    np.savez(tmp_path / "struct.npz", **{"s.Q": Q, "s.r": RATES, "other": CLOCK})
    check_jobs(tmp_path, [
        (Job("one.h5", FLUID), MODEL), (Job("one.h5:map"), BMAP), (Job("struct.npz", FLUID), MODEL),
        (Job("two.h5", FLUID), "both a and b|FILE:b"), (Job("two.h5:/b/", FLUID), CLOCKED_MODEL)],
        ranks=ranks)


@pytest.mark.parametrize("text", [
    "Q = [-1 1; 2 -2]; lambda = [0.5 3]", "Q\n- 1\n2 -\narrival rates\n0.5 3", "-1 1 0.5\n2 -2 3",
    ",rate,on,off\noff,0.5,1,-1\non,3,-2,2", "D0\n* 1\n2 *\nD1\n0.5 0\n0 3", ",1\n2,\n0.5,0\n0,3",
    "A = [-1 1; 2 -2]\nD0 = [-1.5 1; 2 -5]\nD1 = [0.5 0; 0 3]"])
def test_one_mmpp_in_many_spellings(btexp, text):
    arrivals = np.diag([0.5, 3])
    assert counted(btexp, "-", "--start", "phase_1", stdin=text.encode())["mean"] == mean_count(
        [np.array([[-1, 1], [2, -2]]) - arrivals, arrivals], [1, 0])


@on_ranks
def test_a_process_keeps_its_start_and_its_names(btexp, tmp_path, ranks):
    scipy.io.savemat(tmp_path / "mmpp.mat", {
        "Q": scipy.sparse.csc_matrix(Q), "Lambda": scipy.sparse.diags(CLOCK), "alpha": [0, 0, 1]})
    report = counted(btexp, "mmpp.mat", ranks=ranks)
    assert report["mean"] == mean_count([Q - np.diag(CLOCK), np.diag(CLOCK)], [0, 0, 1])
    assert report["reading"] == "an MMPP of 3 phases; arrival rates from Lambda; start from alpha"
    names = ["up", "down"]
    pd.DataFrame(D0, names, names).to_csv(tmp_path / "D0.csv")
    pd.DataFrame(D1 + D3, names, names).iloc[::-1, ::-1].to_csv(tmp_path / "D1.csv")
    report = counted(btexp, "D0.csv", "D1.csv", "--start", "down", ranks=ranks)
    assert report["mean"] == mean_count([D0, D1 + D3], [0, 1])


@on_ranks
def test_the_summary_tells_what_was_read_and_what_was_not(btexp, tmp_path, ranks):
    def run(text, *options):
        (tmp_path / "model").write_text(text)
        return btexp("fluid", "model", "--horizon", 2, "--level", 1, *options, ranks=ranks)

    named = run("drift,off,on\n-1,-1,1\n3,2,-2")
    assert "2 phases; rates from column 'drift'; no clock weights\n" in named.stderr
    assert "note" not in named.stderr and re.search(r"off +on", named.stdout)
    foreign = run("aus,an,Fluss,Uhr\n-1,1,-1,1\n2,-2,3,0")
    assert "'Fluss' as the rates, column 'Uhr' as the clock weights" in foreign.stderr
    forced = run("aus,an,rate,jump\n-1,1,-1,1\n2,-2,3,0", "--by-position")
    assert forced.stdout.split()[-2:] == foreign.stdout.split()[-2:]
    assert "'jump' as the clock weights" in forced.stderr
    listed = run('{"phases": ["off", "on"], "Q": [[-1, 1], [2, -2]], "rates": [-1, 3]}')
    assert listed.stdout == named.stdout
    arrays = run("Q = [-1 1; 2 -2]; c = [-1 3]; t = 4; z = [1 0]", "--by-position", "--json")
    assert json.loads(arrays.stdout)["notes"] == "left out: t, z"


@on_ranks
def test_an_insurer_from_a_law_with_more_in_its_file(btexp, tmp_path, ranks):
    (tmp_path / "law.txt").write_text("Alpha = [0.25 0.75]; T = [-3 1; 0 -2]; fit = [1 2 3]")
    made = btexp("risk", "--premium", 2, "--waits", "exp:1", "--claims", "law.txt", "-o",
                 "risk.csv", ranks=ranks)
    assert "left out: fit" in made.stderr
    used = btexp("fluid", "risk.csv", "--horizon", 1, "--level", 1, ranks=ranks)
    assert re.search("wait_1 +claim_1 +claim_2", used.stdout) and "note" not in used.stderr


@pytest.mark.parametrize("result", ["risk.h5", "risk.mat"])
def test_an_insurer_from_a_table_keeps_its_phases(btexp, tmp_path, result):
    (tmp_path / "law.csv").write_text(",alpha,fast,slow\nfast,0.25,-3,1\nslow,0.75,0,-2\n")
    made = btexp("risk", "--premium", 2, "--waits", "exp:1", "--claims", "law.csv", "-o", result,
                 "--json")
    assert json.loads(made.stdout)["mean_claim"] == pytest.approx(0.5, rel=1e-14)
    used = btexp("fluid", result, "--horizon", 1, "--level", 1, ranks=3)
    assert re.search("wait_1 +claim_1 +claim_2", used.stdout) and "note" not in used.stderr


@pytest.mark.parametrize("phases", [["2G", "3G", "4G"], ["=1+A1", "b", "c"], ["+1", "-1", "0"],
                                    ["+", "-", "0"], ["0-5", "5-10", "10+"], ["NA", "EU", "US"],
                                    ["state 1", "state 2", "state 3"]])
def test_labels_that_look_like_numbers(tmp_path, phases):
    frame = pd.DataFrame(Q, phases, phases).assign(rate=RATES)
    mixed = frame.iloc[:, [2, 3, 0, 1]]
    texts = [frame.to_csv(), mixed.to_csv(quoting=2), mixed.to_string()]
    check_texts(tmp_path, [(text, MODEL) for text in texts], FLUID)


def test_rows_around_a_generator(tmp_path):
    table = "off,-1,1,-1\non,2,-2,3\n"
    check_texts(tmp_path, [
        ("state,off,on,rate\n-,1/s,1/s,MB/s\n" + table, ON_OFF),
        ("state,off,on,rate\nidle,-,-,-\n" + table, "line 2"),
        (",on,off\nrate,3,-1\noff,1,-1\non,-2,2\n", ON_OFF),
        (",on,off\noff,1,-1\non,-2,2\nrate,3,-1\n", ON_OFF),
        ("rate -1 3\n-1 1\n2 -2\n", ON_OFF),
        (",V1,V2\n,-1,1\n,2,-2\nrate,-1,3\n", ON_OFF),
        ("2G -1 1 -1\n3G 2 -2 3\n", ON_OFF),
        ("-1x 1 -1 1\n2x -2 3 1\n", "line 1|not a number"),
        (",off,on,rate\n" + table + "start,0.5,0.5\n", "line 4|'start'|Make it a column"),
        ("load 0.8\noff -1 1 -1\non 2 -2 3\n", ON_OFF),
        ("Q = [-1 1; 2 -2]; c = [-1 3]; e = [1; 1]; pi = [2/3 1/3]; weights = [1 2 3 4 5]", ON_OFF),
        ("Q = [-1 1; 2 -2]; c = [-1 3]; pi = [1/3 2/3]", "pi has a value for each phase"),
        ("Q = [-1 1; 2 -2]; c = [-1 3]; ans = [5 6]; C = [1 2; 3 4]; W = [1 1; 1 1]", ON_OFF),
    ], FLUID)


def test_titles_that_may_be_data(tmp_path):
    check_texts(tmp_path, [
        ("a 1.5\nb 2\nc 3 4\nd 5 6\n", "line 1 has 1 number"),
        ("x 1e-3\n-3 1\n5 -6\n", "line 1|factor"),
        ("-3 1\n5 -6\nscale 1000\n", "line 3|factor"),
        ("# x 1e-3\n-3 1\n5 -6\n", [[[-3, 1], [5, -6]]]),
        ("Table 1\nc -3 1\nd 5 -6\n", [[[-3, 1], [5, -6]]]),
        ("size 1\n-3\nBlock 2\n3\n", [[[-3]], [[0]], [[3]]]),
        ("(x 10^-3)\n-3,1\n5,-6\n", "line 1|factor"),
        ("# Taille 0\n-3\n# Taille 2\n3\n", "'# Taille 2', above line 4|D0, D1"),
        ("B1\n-3 1\n0 -2\nB3\n1 1\n2 0\n", "'B3', above line 5"),
        ("# Taille 0\n-3\n# Taille 1\n3\n", [[[-3]], [[3]]]),
        ("D0\n,2G,3G\n2G,-3,1\n3G,0,-2\nD1\n,2G,3G\n3G,2,0\n2G,1,1\n",
         [[[-3, 1], [0, -2]], [[1, 1], [2, 0]]]),
        ("size 0\n-3\nsize 2\n3\n", [[[-3]], [[0]], [[3]]]),
    ])


def test_plan_and_compare_pass_notes_on(btexp, tmp_path):
    (tmp_path / "U.txt").write_text("rates in units of 60 per hour\n-3 1\n5 -6\n")
    for command in (["plan", "U.txt"], ["compare", "U.txt", "U.txt"]):
        assert "units of 60" in btexp(*command).stderr
        assert "units of 60" in json.loads(btexp(*command, "--json").stdout)["notes"]


def test_a_generator_alone_is_no_arrival_process(btexp, tmp_path):
    np.savez(tmp_path / "mmpp.npz", Q=Q, mu=2.0)
    assert "Q and lambda" in btexp("counts", "mmpp.npz", "--time", 1, status=2).stderr


def test_a_sheet_of_notes_comes_last(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.DataFrame([["version", 2], ["year", 2024]]).to_excel(book, sheet_name="Notes")
        pd.DataFrame(Q).assign(rate=RATES).to_excel(book, sheet_name="Model")
    check_jobs(tmp_path, [(Job("book.xlsx", FLUID), MODEL)])
