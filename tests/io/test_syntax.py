"""What consoles print and what people paste gives the clean numbers, or a reason."""
import json
import subprocess

import numpy as np
import pandas as pd
import pytest

from io_support import (CLOCK, CLOCKED_MODEL, FLUID, MODEL, Q, RATES, VECTOR, Job, check_jobs,
                        run_octave)

MAP = np.array([[[-3, 1], [0.5, -2]], [[2, 0], [0.25, 1.25]]])
POISSON = np.array([-2, 1.5, 0.5]).reshape(3, 1, 1)
# Each entry has four digits, which every console prints in full.
WIDE = (1000 + 7 * np.arange(144.0).reshape(1, 12, 12)) / 1000
LONG = WIDE.reshape(144, 1, 1)
THOUSANDS = np.array([[[-1, 1, -1500, 1], [2, -2, 3200, 1]]])


def check_texts(directory, cases, **options):
    """From (text, expected, role, block rows), of which the last two are optional."""
    for number, (text, *_) in enumerate(cases):
        (directory / f"t{number}").write_text(text)
    check_jobs(directory, [(Job(f"t{number}", *wanted), expected)
                           for number, (_, expected, *wanted) in enumerate(cases)], **options)


def test_what_octave_prints(tmp_path):
    printed = [
        ("W", WIDE), ("disp(W)", WIDE), ("U = W * 1000 + 0.0 * pi", np.round(WIDE * 1000)),
        ("U = reshape(W', 1, [])", LONG), ("U = cat(3, D0, D1)", MAP), ("D = {D0, D1}", MAP),
        ("D = {D0; D1}", MAP), ("D1, D0", MAP), ("U = cat(3, W, W)", np.vstack([WIDE, WIDE])),
        ("U = cat(3, [-2100.5 100; 1 -4100], D0 / 1e4)",
         [[[-2100.5, 100], [1, -4100]], [[-3e-4, 1e-4], [5e-5, -2e-4]]]),
        ("U = cat(3, -2, 1.5, 0.5)", POISSON), ("Q, c", MODEL, FLUID),
        ("Q, R = diag(c)", MODEL, FLUID), ("s = struct('Q', Q, 'c', c, 'by', 'me')", MODEL, FLUID),
        ("sparse(Q)", "line 5|full("), ("U = Q * i", "not a number")]
    script = f"""W = reshape(1000 + 7 * (0:143), 12, 12)' / 1000; D0 = [-3 1; .5 -2];
        D1 = [2 0; .25 1.25]; Q = [{'; '.join(' '.join(map(str, row)) for row in Q)}];
        c = {RATES.tolist()};
        s = struct('Q', Q, 'c', c, 'by', 'me'); save -text struct s
        t.inner.U = cat(3, D0, D1); t.other = {{s}}; save -text nested t
        for k = 1:40, s = struct('a', s); end; save -text deep s\n"""
    cases = [(Job("struct", FLUID), MODEL), (Job("nested:t.inner.U"), MAP),
             (Job("deep"), "limit of 32 levels")]
    for style in ["fixed_point_format(true)", "format compact", "format long"]:
        script += style + "\n"
        for command, expected, *role in printed:
            if "full(" in str(expected) and "compact" not in style:
                expected = "full("
            elif isinstance(expected, str):
                continue
            name = f"p{len(cases)}"
            script += f'f = fopen("{name}", "w"); fputs(f, evalc("{command}")); fclose(f);\n'
            cases.append((Job(name, *role), expected))
    run_octave(tmp_path, script)
    assert "1.0e+03 *" in (tmp_path / "p12").read_text()
    check_jobs(tmp_path, cases)


def test_what_r_prints_and_deparses(tmp_path):
    both = [("W", WIDE), ("named(W)", WIDE), ("as.data.frame(W)", WIDE), ("c(t(W))", LONG),
            ("array(c(D0, D1), c(2, 2, 2))", MAP), ("list(D0, D1)", MAP),
            ("list(D1 = D1, D0 = D0)", MAP), ("list(W, W)", np.vstack([WIDE, WIDE])),
            ("list(named(D0), named(D1))", MAP), ("list(Q = Q, c = rates)", MODEL, FLUID),
            ("list(model = list(Q = Q, c = rates), by = 'me')", MODEL, FLUID),
            ("list(Q = named(Q), c = setNames(rates, letters[1:3]))", MODEL, FLUID),
            ("data.frame(named(Q), drift = rates)", MODEL, FLUID)]
    script = f"""W <- matrix(1000 + 7 * 0:143, 12, byrow = TRUE) / 1000
        D0 <- rbind(c(-3, 1), c(.5, -2)); D1 <- rbind(c(2, 0), c(.25, 1.25))
        Q <- matrix(c{tuple(Q.T.ravel().tolist())}, 3); rates <- c{tuple(RATES.tolist())}
        named <- function(x) `dimnames<-`(x, rep(list(letters[1:nrow(x)]), 2))
        X <- named(W); names(dimnames(X)) <- c("from", "to")
        dump(c("D0", "D1"), "dump")\n"""
    cases = [(Job("dump"), MAP)]
    calls = [(f"{show}({value})", *rest) for value, *rest in both for show in ("print", "dput")]
    calls += [("print(X)", WIDE), ("print(W, max = 72)", "left out")]
    for width in 20, 46, 80:
        for call, expected, *role in calls:
            script += f'options(width = {width}); capture.output({call}, file = "p{len(cases)}")\n'
            cases.append((Job(f"p{len(cases)}", *role), expected))
    (tmp_path / "script.R").write_text(script)
    subprocess.run(["Rscript", "script.R"], cwd=tmp_path, check=True)
    check_jobs(tmp_path, cases)


def test_what_numpy_and_pandas_print(tmp_path):
    frame = pd.DataFrame(WIDE[0])
    named = frame.add_prefix("s").rename(index="s{}".format)
    model = pd.DataFrame(np.column_stack([Q, RATES]), columns=["a", "b", "d", "drift"])
    check_texts(tmp_path, [
        *((table.to_string(line_width=width), WIDE) for width in (20, 50, 80)
          for table in (frame, named, named.rename_axis("from"), named.rename_axis(columns="to"))),
        *((show(array), expected) for show in (str, repr) for array, expected in
          [(WIDE, WIDE), (WIDE[0], WIDE), (WIDE.ravel()[:50], LONG[:50]),
           (np.ones((40, 40)), "left out"),
           (np.ones((300, 2, 2)), "left out"), (np.ones(2000), "left out")]),
        (str(WIDE.ravel()), "line 1|ambiguous|NumPy"), (f"U = {WIDE.ravel()}", WIDE),
        (f"array({WIDE.ravel()})", LONG),
        (frame.to_string(max_cols=6), "line 1|left out"), (frame.to_string(max_rows=6), "left out"),
        (frame.to_string(line_width=50).split("\n\n")[0], "line 1 ends in \\"),
        (model.to_json(orient="records"), MODEL, FLUID),
        (model.to_json(orient="split"), MODEL, FLUID),
        (pd.Series(POISSON.ravel()).to_json(), POISSON), (str(pd.Series(POISSON.ravel())), POISSON),
        (repr({"Q": Q, "c": RATES, "by": None}), MODEL, FLUID)])


@pytest.mark.parametrize("ranks", [1, 3])
def test_matlab_prints_and_spaced_thousands(tmp_path, ranks):
    check_texts(tmp_path, [
        (">> U\n\nU =\n\n   1.0e+03 *\n\n   -0.0030  0.0010\n  0.0005 -0.0020\n\n>> ", MAP[:1]),
        (">> U = [-3 1; .5 -2]\n\nU =\n\n -3 1\n .5 -2\n", MAP[:1]),
        ("Table 1\n1.0e+01 *\n-.3 .1\n.05 -.2\n", MAP[:1]),
        ("1.0e+01 *\n1\n2\nx\n", "line 4: 'x'"),
        ("1.5, 2.5\n3.5 4.5\n", "line 1: '1.5,'|separator"),
        ("Common scale factor is 10\n\n -0.3 0.1\n 0.05 -0.2\n 0.2 0\n 0.025 0.125\n", MAP),
        ("U =\n 1.0e-02 *\n"
         "  Columns 1 through 3\n -300 100 200\n 50 -200 25\n  Column 4\n 0\n 125\n", MAP),
        ("U(:,:,1) =\n\n 1.0e+01 *\n\n -.3 .1\n .05 -.2\n\n\nU(:,:,2) =\n\n 2 0\n .25 1.25\n", MAP),
        ("D{1} =\n -3 1\n .5 -2\nD{2} =\n 2 0\n .25 1.25\n", MAP),
        ("C =\n -3 1\n .5 -2\nD =\n 2 0\n .25 1.25\n", MAP),
        ("U(:,:,1) =\n 1 2\n 3 4\nU(:,:,3) =\n 1 2\n 3 4\n", "line 4|none left out"),
        ("U(:,:,1) =\n 1 2\n 3 4\nU(:,:,2) =\n 1 2\n", "differs in size"),
        ("Columns 1 through 2\n1 2\n3 4\nColumns 5 through 6\n1 2\n3 4", "line 4|column 5"),
        ("Columns 1 through 2\n1 2\n3 4\nColumns 3 through 4\n1 2\n", "1 rows"),
        ("Columns 1 through 3\n1 2\n3 4\n", "line 2 has 2 numbers"),
        ("1.0e+03 *\n\n1 2\n3 4\n\n1 2\n3 4\n", "line 6|ambiguous|'D1 ='"),
        ("1 2\n3 4\n1.0e+03 *\n1 2\n3 4\n", "line 3|ambiguous"),
        ("103 \u00d7\n1 2 3\n4 5 6\n7 8 9\n", "line 1|scale factor"),
        ("[1] 1 2\n3 4\n", "without a place"),
        ("[1] 1 2\n[4] 3 4\n", "line 2|column 4"),
        ("  [,1] [,2]\n[1,] 1 2\n[2,] 3 4\n  [,3] [,4]\n[1,] 1 NA\n[2,] 3 4\n", "line 5: 'NA'"),
        ("  [,1] [,2]\n[1,] 1 2\n[2,] 3 4\n  [,3] [,4]\n[1,] 1 2\n", "line 4 heads further"),
        ("# A tibble: 4 x 2\n a b\n1 .5 .5\n2 .5 .5\n# i 2 more rows\n", "line 5|left out"),
        *((f"-1{s}1{s}-1 500\n2{s}-2{s}3 200\n", THOUSANDS, FLUID) for s in "\t;,|"),
        ("-1;1;-1 500,0\n2;-2;3 200,0\n", THOUSANDS, FLUID),
        ("-1 000 000\t1\n2\t3\n", [[[-1e6, 1], [2, 3]]]),
        ("-1   1   -1 500\n 2  -2    3 200\n", "line 1: '-1 500' is ambiguous|or two", FLUID),
        ("-1 1 -1 500\n2 -2 3 000\n", "line 2: '3 000' is ambiguous", FLUID),
        ("-300 100\t200 100\n100 200\t100 100\n", "ambiguous"),
        ("-3 1\t2 0\n0.5 -2\t0.25 1.25\n", MAP), ("-100 100\n   1  -1\n", [[[-100, 100], [1, -1]]]),
        ("-1,5 100,5\n2,5 100,5\n", [[[-1.5, 100.5], [2.5, 100.5]]]),
        ("100 050\n001 002\n", [[[100, 50], [1, 2]]]),
    ], ranks=ranks)


@pytest.mark.parametrize("ranks", [1, 3])
def test_pasted_code(tmp_path, ranks):
    model = {"Q": Q.tolist(), "c": RATES.tolist()}
    remarks = {"title": 'a "b" ] \u00e4', "ok": True, "tags": ["x", 1], "by": [{"name": "x"}]}
    check_texts(tmp_path, [
        ("[[2]]\n", [[[2]]]),
        ("c(-2, 1.5,\n 1/2)", POISSON), ("U <- matrix(c(-3, .5, 1, -2), 2)", MAP[:1]),
        ("library(expm)\n> U = matrix(c(-3, 1,\n+ .5, -2), nc = 2L, byrow = T) # D0", MAP[:1]),
        ("matrix(nrow = 2, c(-3, 1, .5, -2), 2, TRUE)", MAP[:1]),
        ("D0 <- rbind(c(-3, 1),\n c(.5, -2)); D1 <- cbind(c(2, .25), c(0, 1.25))", MAP),
        ("rbind(t(matrix(c(-3, 1, .5, -2), 2)), c(2, 0), c(.25, 1.25))", MAP),
        ("list(diag(c(1, 2)), matrix(0, 2, 2))", [[[1, 0], [0, 2]], [[0, 0], [0, 0]]]),
        ("matrix(1:6, 3)", [[[1, 4], [2, 5], [3, 6]]], VECTOR, 3),
        ("matrix(c(1, 2, 3), 2, 2)", "4 numbers|has 3"), ("rbind(c(1, 2), 3)", "differ in length"),
        ("matrix(c(1, 2), 1, foo = 2)", "argument foo"), ("U <- c(1, 2) * 2", "'*'"),
        ("U <- c(1, sqrt(2))", "sqrt(2|nothing to compute"), ("c(1, 2 3)", "comma|missing"),
        ("D0 = [1]; U = 1:2:5", "':5'"), ("t(" * 40 + "1" + ")" * 40, "limit of 32 levels"),
        ("{{-3, 1},\n {1/2, \n-2}}", MAP[:1]), ("{-2, 1.5,\n 5.*^-1}", POISSON),
        ("Out[3]= {{{-3., 1}, {0.5`, -2}}, (* D1 *) {{2, 0}, {2.5`20.*^-1, 125*10^-2}}}", MAP),
        ("Q = {{-2, 3/2, 1/2}, {1/4, -1, 3/4}, {3, 1, -4}};\nR = DiagonalMatrix[{1, -2.5, 3}];",
         MODEL, FLUID),
        ("{{1, 2}, {3}}", "differs in shape"), ("{{1, 2 x}, {3, 4}}", "'x'"),
        ("import numpy.matlib as ml\nD0 = ml.matrix([[-3., 1], [.5, -2]])\n"
         "D1 = ml.matrix([[2, 0],\n [.25, 1.25]])", MAP),
        ("D0 = np.matrix('-3 1; .5 -2'); D1 = ml.matrix(\"2 0; .25 1.25\")", MAP),
        ("U = 1e3*[1 2; 3 4]", "product"), ('{"U": ["1", "0"]}', "in quotes"),
        ('{"U": [true, false], "n": [null]}', [[[1]], [[0]]]),
        ("U = np.diag([1, 2], 1)", "second argument"),
        ("U(:,:,1) = [-3 1; .5 -2];\nU(:, :, 2) = [2 .25; 0 1.25]';", MAP),
        ("D{1} = [-3 1; .5 -2]; D{2} = [2 0; .25 1.25];", MAP),
        ("D{1} = [1 2; 3 4]; D{3} = [1 2; 3 4];", "in order"),
        ("s = struct('D0', [-3 1\n.5 -2], ...\n 'D1', [2 0; .25 1.25]);", MAP),
        (json.dumps({**remarks, **model}), MODEL, FLUID),
        (json.dumps({"model": {**model, "clock": CLOCK.tolist()}}, indent=1), CLOCKED_MODEL, FLUID),
        ("// by hand\n" + json.dumps({"U": MAP.tolist()}, indent=1), MAP),
        ("{{1, 2}, {3, 4}} // Transpose", "'//'"),
        (json.dumps({"U": POISSON.ravel().tolist()}, indent=1), POISSON),
        ('{"U": [[1, null], [2, 3]]}', "'null'"), ('{"U": [1, 2]', "ends before"),
        ('[{"a": 1, "b": 2}, {"a": 3}]', "same keys"),
        ('{"a":' * 40 + "1" + "}" * 40, "limit of 32 levels"), ("[" * 10**5, "limit of 32 levels"),
    ], ranks=ranks)


def test_latex(tmp_path):
    def matrix(rows, kind="pmatrix"):
        return rf"\begin{{{kind}}} {rows} \end{{{kind}}}"
    d0, d1 = matrix(r"-3 & 1 \\ \frac12 & -2"), matrix("2 & 0 \\\\[2pt]\n 0{,}25 &\n 1.25 \\\\")
    check_texts(tmp_path, [
        ("-3 & 1 \\\\\n0.5 & -2 \\\\\n", MAP[:1]), (r"-3 & 1 \\ 0.5 & -2", MAP[:1]), (d0, MAP[:1]),
        (f"\\[\n D_0 = {d0}, \\qquad \\mathbf{{D}}_{{1}} = {d1}.\n\\]", MAP),
        (r"\left[\begin{matrix}- \frac{6}{2} & 10^{0}\\5.0 \cdot 10^{-1} & -2\end{matrix}\right]",
         MAP[:1]),
        (r"$U = \left(\begin{array}{r|r} -3 & .5 \\ \hline 1 & -2 \end{array}\right)^T$", MAP[:1]),
        ("Q = " + matrix(r"-1 & 1 \\ 2 & -2") + r", R = \mathrm{diag}(-1\,500, 3200)",
         THOUSANDS, FLUID),
        ("\\begin{tabular}{lrrr}\n\\toprule\n & on & off & drift \\\\\n\\midrule\n"
         "on & $-1$ & 1 & -1500 \\\\ % a\noff & 2 & -2 & 3200 \\\\\n\\bottomrule\n\\end{tabular}\n",
         THOUSANDS, FLUID),
        (r"U = \frac{1}{2}" + d0, "line 1"), ("U = -" + d0, "line 1"), (d0 + "^{-1}", "line 1"),
        (d0 + r"\times 10^{-3}", "line 1"), ("10^{3}" + d0, "line 1"),
        (matrix(r"1 & 2\frac12 \\ 3 & 4"), "line 1"), (matrix(r"1 & \\ 3 & 4"), "line 1"),
        (matrix("1 & 2 \\\\\n \\vdots & 4"), "line 2|left out"),
        (matrix(r"1,500 & 2 \\ 3 & 4"), "ambiguous"), (matrix(r"-\mu & \mu \\ 3 & 4"), "\\mu")])
