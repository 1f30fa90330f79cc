"""Text as people, spreadsheets, pandas and R write it gives the clean result, or a reason."""
import codecs
import csv
import itertools
import json
import random
import subprocess

import numpy as np
import pandas as pd
import pytest

from io_support import (BLOCK_ROW, CLOCKED_MODEL, FLUID, MODEL, RESULT, SERIES, STACKED, U, VECTOR,
                        Job, Refusal, check_jobs, run_jobs)

MAP = np.array([[[-3, 1], [0.5, -2]], [[2, 0], [0.25, 1.25]]])
POISSON = np.array([-2, 1.5, 0.5]).reshape(3, 1, 1)
TABLES = [(STACKED, SERIES, U), (BLOCK_ROW, SERIES, U), (MAP.reshape(4, 2), SERIES, MAP),
          (np.hstack(MAP), SERIES, MAP), (MODEL[0, :, :4], FLUID, MODEL),
          (CLOCKED_MODEL[0], FLUID, CLOCKED_MODEL)]


def lines_of(table, separator=" ", spell="{:g}".format):
    return [separator.join(map(spell, row)) for row in table]


def text_of(table, separator=" ", spell="{:g}".format, end="\n"):
    return end.join(lines_of(table, separator, spell)) + end


def with_comma(value):
    return f"{value:g}".replace(".", ",")


def hand_made_forms(table):
    plain, width = text_of(table), table.shape[1]
    names = [f"c{j}" for j in range(width)]
    for separator, end in itertools.product([" ", "\t", ",", ";", ", ", " | ", "  \t"],
                                            ["\n", "\r\n", "\r", "\r\r\n"]):
        yield text_of(table, separator, end=end)
    for separator in ",;\t":
        body, empty = text_of(table, separator), separator * (width - 1) + "\n"
        yield f"Queue 7, with 3 phases{empty}{empty}{separator.join(names)}\n{body}{empty}"
        yield f"sep={separator}\n{body}Source: our own measurements\n"
        yield text_of(table, separator, end=separator * 2 + "\n")
        yield "".join(f"{separator}{line}\n" for line in lines_of(table, separator))
        yield "".join(f"row {i}{separator}{line}\n"
                      for i, line in enumerate(lines_of(table, separator)))
        yield text_of(table, separator, '"{:g}"'.format) + '""\n'
        yield (separator.join([*names, "Notes\n"])
               + text_of(table, separator, end=f"{separator}run 2, checked\n"))
        yield text_of(table, separator, lambda value: f'"{with_comma(value)}"')
    for separator in ";\t ":
        yield text_of(table, separator, with_comma)
        yield text_of(table, separator, lambda value: f"{value:.6E}".replace(".", ","))
    yield plain.rstrip()
    yield f"```\n{plain}```\n"
    yield f"| {' | '.join(names)} |\n{'|---' * width}|\n" + "".join(
        f"| {line} |\n" for line in lines_of(table, " | "))
    yield plain + "\x1a"
    yield plain.replace("-", "\u2212").replace(" ", "\u00a0")
    yield text_of(table, spell="{:+g}".format)
    yield text_of(table, spell=lambda value: f"{value:.8E}".replace("E", "D"))
    yield text_of(table, spell=lambda value: f"{round(value * 16)}/16")
    yield "# a\n% b; 1, 2\n// c\n\n" + text_of(table, end="  # 3 more\n\n")
    yield "Table 1\n" + text_of(table, ",")
    yield "U =\n\n" + text_of(table, end=";\n")
    for encoding in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850",
                     "mac-roman"]:
        yield ("Übergänge für Zustände\r\n" + text_of(table, "\t", end="\r\n")).encode(encoding)
    yield codecs.BOM_UTF16_BE + plain.encode("utf-16-be")
    yield ("待ち行列の表\n" + plain).encode("shift-jis")
    yield plain.replace("-", "\u2013").encode("cp1252")


def pandas_and_r_forms(table):
    frame = pd.DataFrame(table)
    named = frame.add_prefix("V")
    yield frame.to_csv()
    yield frame.to_csv(index=False)
    yield frame.to_csv(header=False)
    yield frame.to_csv(sep=";", decimal=",")
    yield frame.to_csv(sep="\t", quoting=csv.QUOTE_ALL)
    yield frame.to_csv(index_label="index")
    yield frame.to_string()
    yield frame.rename(index="s{}".format).to_csv()
    yield frame.rename(index="s{}".format).to_string()
    yield named.to_csv(index=False)
    yield named.to_csv(index_label="phase")
    yield named.reset_index(names="Unnamed: 0").to_csv()
    named.index = [str(i + 1) for i in range(len(table))]
    yield named.to_csv(quoting=csv.QUOTE_NONNUMERIC)  # as R's write.csv
    yield named.to_csv(quoting=csv.QUOTE_NONNUMERIC, sep=" ", index_label=False)  # write.table
    yield (" ".join(f"[,{j + 1}]" for j in range(table.shape[1])) + "\n"
           + "".join(f"[{i + 1},] {line}\n" for i, line in enumerate(lines_of(table))))


def literal_forms(table):
    yield f"U = [{'; '.join(lines_of(table))}];"
    yield f"% pasted\nU = [ ...\n{text_of(table, ', ', end='; % a row' + chr(10))}]\n"
    yield f"[{text_of(table)}]"
    yield f"U = [{'; '.join(lines_of(table.T))}]';"
    yield f"import numpy as np\nU = np.array({table.tolist()}, dtype=float)\n"
    yield repr(table)
    yield str(table)
    yield json.dumps(table.tolist(), indent=1)


def saved(directory, cases):
    """From (text, expected, role, block rows), of which the last two are optional."""
    jobs = []
    for number, (text, expected, *wanted) in enumerate(cases):
        (directory / f"t{number}").write_bytes(text.encode() if isinstance(text, str) else text)
        jobs.append((Job(f"t{number}", *wanted), expected))
    return jobs


@pytest.mark.parametrize("forms", [hand_made_forms, pandas_and_r_forms, literal_forms])
def test_every_form_gives_the_clean_result(tmp_path, forms):
    check_jobs(tmp_path, saved(tmp_path, [(text, expected, role) for table, role, expected in TABLES
                                          for text in forms(table)]))


def block(*rows):
    return np.array([rows], dtype=float)


@pytest.mark.parametrize("ranks", [1, 3])
def test_special_tables(tmp_path, ranks):
    series = pd.Series(POISSON.ravel())
    check_jobs(tmp_path, saved(tmp_path, [
        (text_of(STACKED), U), (text_of(BLOCK_ROW), U), (repr(U), U), (str(U), U),
        ("-2\n1.5\n0.5\n", POISSON), ("-2 1.5 0.5", POISSON), ("-2;1,5;0,5", POISSON),
        ("-2\n1,5\n0,5\n", POISSON), ("rate\n-2,00\n1,50\n0,50\n", POISSON),
        ("[-2, 1.5, .5]", POISSON), (series.to_csv(), POISSON),
        (series.to_csv(header=False), POISSON), ("U0,-2\nU1,1.5\nU2,0.5\n", POISSON),
        ("7", block([7])), ("0\n0.5\n0.5\n", np.reshape([0, 0.5, 0.5], (3, 1, 1))),
        ("0 1\n-1 0\n", block([0, 1], [-1, 0])), ("1 2\n3 4\n", block([1, 2], [3, 4])),
        ("0, 1\n0, 0\n", block([0, 1], [0, 0])), ("-1,1\n2,-2\n", block([-1, 1], [2, -2])),
        ("a,b\n1,2\n3,4\n", block([1, 2], [3, 4])),
        ("0,1,2\n3,4,5\n6,7,8\n", np.arange(9.0).reshape(1, 3, 3)),
        ("-1.234,5;1.234\n0,5;2\n", block([-1234.5, 1234], [0.5, 2])),
        ('"-1,234.5","1,234"\n0.5,2\n', block([-1234.5, 1234], [0.5, 2])),
        ('0,1,"2,000"\n"1,000.5",1,2\n3,4,5', block([0, 1, 2000], [1000.5, 1, 2], [3, 4, 5])),
        ("-1\u202f234,5;1'234\n0,5;1,125\n", block([-1234.5, 1234], [0.5, 1.125])),
        ("D0\n-3 1\n0.5 -2\n\nD1\n2 0\n0.25 1.25\n", MAP),
        ("Block 0\n-3 1\n0.5 -2\nBlock 1\n2 0\n0.25 1.25\n", MAP),
        ("D0,-3,1\n,0.5,-2\nD1,2,0\n,0.25,1.25\n", MAP), ("-3,1,,2,0\n0.5,-2,,0.25,1.25\n", MAP),
        ("block,row,a,b\n0,0,-3,1\n0,1,0.5,-2\n1,0,2,0\n1,1,0.25,1.25\n", MAP),
        ("from/to,1,2\n1,-3,1\n2,0.5,-2\n", MAP[:1]), ("-3\t1\n0.5\t\t-2\n", MAP[:1]),
        (pd.concat(map(pd.DataFrame, MAP)).to_csv(), MAP),
        (pd.concat(map(pd.DataFrame, MAP), keys=[0, 1]).to_csv(), MAP),
        ("D0 = [-3 1; 1/2 -2];\nD1 = [2 0\n.25 1.25];", MAP),
        ("D = {[-3 1; 0.5 -2], [2 0; 0.25 1.25]};", MAP),
        ("U = cat(3, [-3 1; 0.5 -2], ...\n[2 0; 0.25 1.25]);", MAP),
        ("[[-3 1; 0.5 -2], [2 0; 0.25 1.25]]", MAP), ("[[-3 1]; [0.5 -2]]", MAP[:1]),
        ("Q = [-2 1.5 .5; .25 -1 .75; 3 1 -4]\nR = diag([1 -2.5 3])", MODEL, FLUID),
        ("Q = [-2 1.5 .5; .25 -1 .75; 3 1 -4]; c = [1 -2.5 3]';", MODEL, FLUID),
        ("0 0 1\n1 -1 -2\n", block([0, 0, 1, 1], [1, -1, -2, 1]), FLUID),
        (text_of(STACKED[:, :2]), U[:, :, :2], VECTOR, 3),
        (text_of(STACKED[:, :1].T), U[:, :, :1], VECTOR, 3),
        ("# blocks: 5 of 3 x 1\n" + text_of(STACKED[:, :1]), U[:, :, :1], RESULT),
    ]), ranks=ranks)


@pytest.mark.parametrize("ranks", [1, 3])
def test_refusals_give_the_place_and_the_cause(tmp_path, ranks):
    check_jobs(tmp_path, saved(tmp_path, [
        ("", "no numbers"), ("# only\n", "no numbers"), ("hello\n", "no numbers|line 1"),
        ("1 2\n3\n", "line 2 has 1 number|line 1 has 2"), ("4 2\n1 2 3\n", "line 1 has 2"),
        ("1 2 3\n4 5 6\n", "2 rows and 3 columns"), ("1 2\n3 4\n5 6\n", "3 rows and 2 columns"),
        ("1 2\n3 x\n", "line 2: 'x' is not a number"), ("x 2\n3 4\n", "line 1: 'x'"),
        ("1 2x\n3 4\n", "line 1: '2x'"), ("1\nabc\n2\n", "line 2: 'abc'"),
        ("1,2.5\nNA,NA\n", "line 2: 'NA'"), ("#N/A\t1\n2\t3\n", "line 1: '#N/A'"),
        ("#DIV/0!\n1\n", "line 1: '#DIV/0!'"), ("50% 50%\n1 2\n", "'50%'"),
        ("50 %;50 %\n1;2\n", "'50 %'"), ("\t1\n2\t\n", "line"),
        ('1.5\n""\n2\n', "line 2: column 1 is empty"),
        ("a,b\n1.5,\n2,\n", "line 1: 'b' heads a column that is empty"),
        ("1,,3.5\n4,5,6\n7,8,9\n", "line 1: column 2 is empty"),
        ("1 2\n3 4\n5 nan\n7 8\n", "line 3: block 1, entry (0, 1) is NaN"),
        ("1 2 3 4\n5 6 -1e999 8\n", "line 2: block 1, entry (1, 0) is -Inf"),
        ("1 2+3i\n4 5\n", "line 1|complex"), ("(1+2j) (0+0j)\n(0+0j) (1+0j)\n", "complex"),
        ("-1,5\n1,5\n", "line 1: '-1,5' is ambiguous"), ("1,2\n3\n", "ambiguous"),
        ("-1,5, 1,5\n2,5, -2,5\n", "ambiguous"), ("-1,000,1,000\n2,000,-2,000\n", "ambiguous"),
        ("1,000\t0.5\n2\t3\n", "'1,000' is ambiguous"), ("1.000;0,5\n2;3\n", "'1.000' is ambig"),
        ("0,5;0.5\n1;2\n", "decimal comma"), ("0\n-1.5\n1.5\n", "line 1 is ambiguous"),
        ("0 1\n1 -2\n2 0.5\n3 0\n", "first column|ambiguous"),
        ("a b c\n0 -1 0.5 0.5\n", "first column|ambiguous"),
        ("Table 1\nU0 -1\nU1 1\n", "line 1 is ambiguous"),
        ("1 2\nD1\n3 4\n", "line 2: 'D1'"), ("1 2\n3\x004\n", "not text|line 2"),
        ("1 2\n3 4\n".encode("utf-16")[:-1], "UTF-16"), (b"\x1f\x8b\x08", "gzip"),
        ("# blocks: 2 of 2 x 1\n1\n2\n3\n", "line 1 states 2 blocks", RESULT),
        ("1 2\n3 4\n", "fluid model has m rows", FLUID),
        ("1\n2\n3\n", "blocks of 2 rows", VECTOR, 2),
        ("U = [1 2; 3 4] / 2;", "line 1: '/' is not understood"), ("[1 2; 3 4", "ends before"),
        ("U = [1 - 2; 3 - 4]", "'-' is not a number"), ("[1 2\n3]", "line 2|differs in length"),
        ("[1, 2,\n3, 4]", "line 2|ambiguous"), ("[[1, 2], [3]]", "differs in shape"),
        ("U = 2 * [1 2; 3 4]", "line 1: '*'"), ("U = []", "U is empty"),
        (repr(np.ones((2000, 2))), "left out"), (str(np.ones(2000)), "left out"),
        ("[[1 2], [3 4]]", "ambiguous"),
        ("[[1 2; 3 4] [5 6; 7 8]; [0 0; 0 0] [1 2; 3 4]]", "ambiguous"),
        ("b = [1 2]; e = [3 4];", "FILE:NAME|b [2 x 1], e [2 x 1]"),
    ]) + [(Job("absent.txt"), "No such file"), (Job("."), "Is a directory")], ranks=ranks)


def test_a_damaged_cell_never_gives_a_series(tmp_path):
    choose = random.Random(6)
    cases = []
    for _ in range(400):
        table, role, _ = choose.choice(TABLES)
        cells = [[f"{value:g}" for value in row] for row in table]
        cells[choose.choice([0, -1, choose.randrange(len(cells))])][
            choose.choice([0, -1, choose.randrange(len(cells[0]))])] = choose.choice(
                ["", "x", "NA", "-", "1.2.3", "?", "#REF!", "5%", "O.5", "1e", "--1"])
        separator = choose.choice(" \t,;")
        cases.append(("\n".join(map(separator.join, cells)), None, role))
    answers = run_jobs(tmp_path, [job for job, _ in saved(tmp_path, cases)])
    assert [text for (text, *_), answer in zip(cases, answers)
            if not (isinstance(answer, Refusal) and "line" in answer.message)] == []


@pytest.mark.parametrize("ranks", [1, 3])
def test_standard_input(tmp_path, ranks):
    check_jobs(tmp_path, [(Job("-"), U)], ranks=ranks, stdin=text_of(BLOCK_ROW).encode("utf-16"))


@pytest.mark.unsanitized  # glibc leaks its copy of LOCPATH
def test_a_locale_with_decimal_commas_changes_nothing(tmp_path):
    subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", tmp_path / "comma"], check=True)
    (tmp_path / "u.txt").write_text(text_of(STACKED))
    check_jobs(tmp_path, [(Job("u.txt", output="a.csv"), U)],
               env={"LOCPATH": str(tmp_path), "JOBS_LOCALE": "comma"})
    assert np.array_equal(np.loadtxt(tmp_path / "a.csv", delimiter=","), STACKED)
