"""Writes a first corpus for each fuzzer under the directory argv[1]."""
import datetime
import io
import re
import sys
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import scipy.io
import scipy.sparse

OCTAVE = """# name: U\n# type: cell\n# rows: 1\n# columns: 3
# name: <cell-element>\n# type: matrix\n# rows: 2\n# columns: 2\n 1 2\n 3 4
# name: <cell-element>\n# type: sparse matrix\n# nnz: 1\n# rows: 2\n# columns: 2\n2 1 5
# name: <cell-element>\n# type: diagonal matrix\n# rows: 2\n# columns: 2\n1\n2
# name: s\n# type: scalar struct\n# ndims: 2\n 1 1\n# length: 1\n# name: x\n# type: scalar\n3
# name: c\n# type: int32 matrix\n# ndims: 3\n 1 1 2\n 1\n 2\n"""
TEXTS = [
    "-3 1 # D0\n0.5 -2\n\nD1\n2 0\n1/4 1D0\n", ",0,1\n0,-1.0,1.0\n1,2.0,-2.0\n", "-2\n1,5\n0,5\n",
    'Table 1\r\n"a";"b";notes\r\n"-1.234,5";1;x\r\n2;\u22122\r\n', "a\tb\nx\t1\t2\ny\t3\t4\n",
    "# blocks: 1 of 2 x 1\n1\n2\n", "Q = [-1 1; 2 ...\n -2]; c = [1 -1]'; R = [1 0\n0 -1];",
    "D0 = np.array([[1, 2], [3, 4]], dtype=float)\nD1 = [[1, 2], [3, 4]]",
    "{[1 2; 3 4], [5 6; 7 8]}", OCTAVE,
    "a,b,rate,start,sigma\n-1,1,1,1,2\n2,-2,-1,0,0\n",
    ",on,rate,off\noff,1,-1,\non,,3,2\n", "k,state,a,b,drift\n1,a,-,1,1\n2,b,2,*,-1\n",
    "# Q\n-1 1\n2 -2\nc,1,-1\n", "D0,x,y\nx,-1,0\ny,0,-1\nk = 2\ny,0,1\nx,1,0\n", "D2,D0\n1,-1\n",
    "Q = [0]; c = [1]; sigma = [2]; variance = [4]; start = [1]",
    "U =\nans(:,:,1) =\n 1.0e+03 *\n Columns 1 and 2:\n 1 2\n Column 3:\n 3\ns =\n  c = 1\n",
    "$Q\n   a\nx -1\ny  2\n   b\nx  1\ny -2\n\n$c\n[1] 1\n[2] 2\n$w\na b\n1 2\n",
    "   0  1 \\\nk\n0 .5 .5\n1 .5 .5\n\n   2\nk\n0 .5\n1 .5\n", "-1\t1\t-1 500\n2\t-2\t3 000\n",
    "U <- list(matrix(c(1, 2L, 3:4), nc = 2, byrow = T), t(rbind(a = c(x = 1, y = 2), 3:4)))",
    'structure(c(1, 2), dim = 2:1, dimnames = list(c("a", "b"), NULL)); cbind(diag = 1, "a")',
    "Out[1]= {{1.`3*^2, 1/2}, (* x *) {3, 4}}\nD{1} = diag([1 2]); D(:,:,2) = [1 2; 3 4]'",
    '{"m": {"columns": ["a"], "index": ["\\u00e4"], "data": [[1]]}, "U": [{"k": "a", "p": 1}], '
    '"c": {"0": 1, "1": 2}, "t": [["a"], null]}',
    r"D_0 = \left(\begin{array}{cc} -\frac12 & 1\,000 \\ 2 \cdot 10^{3} & 0{,}5 \end{array}"
    r"\right)^T, c = (1, 2)", "a & b \\\\ \\hline\n1 & $2$ \\\\\n3 & 4",
    "%%MatrixMarket matrix coordinate real symmetric\n% note\n2 2 2\n1 1 -1\n2 1 1e0\n",
    "%%MatrixMarket matrix coordinate pattern general\n4 2 1\n3 2\n",
    "%%MatrixMarket matrix array integer skew-symmetric\n3 3\n1\n2\n3\n"]
SIZES = ["id,loss,rate\n7,1,0.2\n9,5,0.1\n", ",0\n0,-3.5\n2,3.5\n", "# p k\n0.5 1\n0.5 2\n",
         "size = [1 2]; prob = [0.5 0.5]", "probability\n0.5\n0.5\n", "size,1,2\nrate,3,4\n",
         "a,b,lambda\n,1,2\n1,,3\n", "D0\n- 1\n1 -\nD2\n1 0\n0 1\nalpha 1 0\n"]
LAWS = ["alpha\n1 0\nS\n-2 2\n0 -2\n", "# S\n-1\nalpha: 1", "exp:2", "erlang:3:1.5",
        "hyperexp:1/4:1:0.75:2"]


def workbook_parts(last):
    """Names and contents in turn, each ended by a zero, and short enough for the fuzzer."""
    book, packed = openpyxl.Workbook(), io.BytesIO()
    for row in (["a", "b"], [1, 2], [3, last]):
        book.active.append(row)
    book.save(packed)
    with zipfile.ZipFile(packed) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()
                 if not re.search("theme|docProps|Content", name)}
    unread = (rb' xmlns\S*"|http://[^"]*(?=/\w+")|<(?:workbookView|pageMargins|sheetFormatPr)[^>]*>'
              rb"|<(fonts|fills|borders|colors|sheetViews|sheetPr)\b.*</\1>"
              rb'| (?!numFmtId)\w+="0"|<Relationship [^>]*(?:docProps|theme)[^>]*>')
    return b"".join(b"%s\0%s\0" % (name.encode(), re.sub(unread, b"", part))
                    for name, part in parts.items())


def main(root):
    folders = {name: root / name for name in (
        "text", "table_forms", "law", "sizes", "npy", "scipy_sparse", "mat_layout",
        "workbook")}
    for folder in folders.values():
        folder.mkdir(parents=True)
    for number, text in enumerate(TEXTS):
        for role, encoding in enumerate(["utf-8", "utf-16", "utf-8-sig", "utf-8"]):
            seed = bytes([role]) + text.encode(encoding)
            (folders["text"] / f"{number}-{role}").write_bytes(seed)
    for number, text in enumerate(LAWS):
        (folders["law"] / str(number)).write_text(text)
    for number, text in enumerate(SIZES):
        (folders["sizes"] / str(number)).write_text(text)
    for form in range(5):
        parts = [[0], [2, 2], [5, 7], [0, 1, 2], [1, 0], [0, 1], [1, 0], [0, 1]]
        seed = [form] + [byte for part in parts for byte in (1, len(part), *part)]
        (folders["scipy_sparse"] / str(form)).write_bytes(bytes(seed))
    for seed in range(16):
        (folders["table_forms"] / str(seed)).write_bytes(np.random.default_rng(seed).bytes(72))
    series = np.arange(8).reshape(2, 2, 2)
    for number, kind in enumerate(["<f8", ">f4", "f2", "i1", ">u8", "g", "c16"]):
        np.save(folders["npy"] / f"{number}.npy", series.astype(kind, order="CF"[number % 2]))
    variables = {"U": series, "S": scipy.sparse.eye(2).tocsc(), "s": {"x": "text"},
                 "C": np.array([np.eye(2), "x"], dtype=object)}
    for packed in (False, True):
        scipy.io.savemat(folders["mat_layout"] / f"{packed}.mat", variables, do_compression=packed)
    scipy.io.savemat(folders["mat_layout"] / "old.mat",
                     {"U": series[0], "S": variables["S"]}, format="4")
    for number, last in enumerate([4, "=1+3", "#N/A", datetime.date(2024, 3, 1)]):
        (folders["workbook"] / str(number)).write_bytes(bytes([number]) + workbook_parts(last))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
