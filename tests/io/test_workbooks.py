"""Workbooks that openpyxl and pandas have written, and what other programs store in them."""
import datetime
import re
import struct
import zipfile

import numpy as np
import openpyxl
import pandas
import pytest

from io_support import BLOCK_ROW, FLUID, MODEL, Q, RATES, STACKED, U, Job, check_jobs

SHEET = "xl/worksheets/sheet1.xml"
BLOCK = np.array([[[1, 2], [3, 4]]])


def save(path, corner=(1, 1), formats=None, hidden=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row, values in enumerate(rows, corner[0]):
            for column, value in enumerate(values, corner[1]):
                sheet.cell(row, column, value)
        for cell, code in (formats or {}).items():
            sheet[cell].number_format = code
    book.active = len(sheets) - 1
    book.save(path)


def rewrite(source, target, part, pattern, replacement):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            text = old.read(name).decode()
            if name == part:
                text, count = re.subn(pattern, replacement, text)
                assert count
            new.writestr(name, text)


def sheet_cases(directory):
    save(directory / "book.xlsx", hidden=["old"], cover=[["Read me"]], old=BLOCK[0].tolist(),
         first=STACKED.tolist(), **{"Größe & row": BLOCK_ROW.tolist()}, last=[[1, "x"], [2, 3]])
    for name, expected in {"": U, ":first": U, ":größe & ROW": U, ":old": BLOCK,
                           ":cover": "no numbers", ":last": "book.xlsx:last: ",
                           ":none": "no sheet is named none|'cover', 'old' (hidden)"}.items():
        yield Job("book.xlsx" + name), expected
    rows = [["The blocks"], [], *U[0].tolist(), [], *STACKED[3:].tolist()]
    save(directory / "offset.xlsx", corner=(4, 28), data=rows)
    yield Job("offset.xlsx"), U
    names = ["low", "mid", "high"]
    frame = pandas.DataFrame(MODEL[0, :, :4], index=names, columns=[*names, "rate"])
    frame.to_excel(directory / "frame.xlsx", engine="openpyxl")
    yield Job("frame.xlsx", FLUID), MODEL
    pandas.DataFrame(STACKED).to_excel(directory / "counted.xlsx", engine="openpyxl")
    yield Job("counted.xlsx"), U
    save(directory / "blocks.xlsx", about=[["Version", 2]],
         **{f"D{h}": U[h].tolist() for h in (1, 0, 4, 2, 3)})
    yield Job("blocks.xlsx"), U
    yield Job("blocks.xlsx:D2"), U[2:3]
    for name, labels in {"named": names, "numbered": None}.items():
        with pandas.ExcelWriter(directory / f"{name}.xlsx", engine="openpyxl") as writer:
            pandas.DataFrame(Q, index=labels, columns=labels).to_excel(writer, sheet_name="Q")
            pandas.Series(RATES, index=labels).to_excel(writer, sheet_name="c")
        yield Job(f"{name}.xlsx", FLUID), MODEL


def cell_cases(directory):
    for number, (value, code, expected) in enumerate([
            (4, "0.00%", BLOCK), (4, '[Red]0.0E+00 "days"\\h', BLOCK), ("4", "@", BLOCK),
            (None, "0", "line 2"), ("#DIV/0!", "0", "line 2|#DIV/0!"), (4, "d-mmm", "1900-01-03"),
            (datetime.date(2024, 3, 1), "dd/mm/yyyy", "line 2|2024-03-01"), (0.5, "[h]", "12:00"),
            ("=1+3", "0", "cell B2|without a stored value")]):
        save(directory / f"cell{number}.xlsx", formats={"B2": code}, data=[[1, 2], [3, value]])
        yield Job(f"cell{number}.xlsx"), expected
    for number, (cell, expected) in enumerate([
            ('<c r="B2"><f>1+3</f><v>4</v></c>', BLOCK),
            ('<c><f t="shared" si="0"/><v>0.4E1</v></c><c t="str"><f>""</f><v></v></c>', BLOCK),
            ('<c t="inlineStr"><is><r><t>8/</t></r><r><t>2</t></r><rPh><t>9</t></rPh></is></c>',
             BLOCK),
            ('<x:c xmlns:x="urn:x" r="B2"><x:v>4</x:v></x:c><c r="XFD2" s="1"/>', BLOCK),
            ('<c r="B2"><f>1+3</f><v>0</v></c>', "cell B2|without a stored value"),
            ('<c r="B2" t="e"><f>NA()</f><v>#N/A</v></c>', "#N/A"),
            ('<c r="B2" t="s"><v>7</v></c>', "cell B2 is damaged"),
            ('<c r="A2"><v>4</v></c>', "out of order"), ('<c r="XFE2"/>', "outside"),
            ("<a>" * 70 + "</a>" * 70, "nested past the limit"), ("<c>", "damaged|mismatched"),
            ('<c r="' + 5_000_000 * "B" + '"/>', "limit of 4 MiB")]):
        rewrite(directory / "cell0.xlsx", directory / f"stored{number}.xlsx", SHEET,
                '<c r="B2".*?</c>', cell)
        yield Job(f"stored{number}.xlsx"), expected
    rewrite(directory / "stored4.xlsx", directory / "zero.xlsx", "xl/workbook.xml",
            ' fullCalcOnLoad="1"', "")
    yield Job("zero.xlsx"), BLOCK % 4


def refused_cases(directory):
    source = directory / "cell0.xlsx"
    rewrite(source, directory / "entity.xlsx", SHEET, "<worksheet", "<!DOCTYPE a><worksheet")
    yield Job("entity.xlsx"), "DOCTYPE"
    rewrite(source, directory / "binary.xlsb", "_rels/.rels", "workbook.xml", "workbook.bin")
    yield Job("binary.xlsb"), "save it as .xlsx"
    data = source.read_bytes()
    size = data.rindex(SHEET.encode()) - 22  # in the archive's directory
    for name, claim, words in [("huge", 2**31, "limit of 256 MiB"), ("liar", 9, "damaged")]:
        (directory / f"{name}.xlsx").write_bytes(
            data[:size] + struct.pack("<I", claim) + data[size + 4:])
        yield Job(f"{name}.xlsx"), words
    (directory / "cut.xlsx").write_bytes(data[:-30])
    yield Job("cut.xlsx"), "cut short"
    (directory / "old.xls").write_bytes(bytes.fromhex("d0cf11e0a1b11ae1") + bytes(504))
    yield Job("old.xls"), "(.xls)|save it as .xlsx"
    with zipfile.ZipFile(directory / "open.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
    yield Job("open.ods"), "(.ods)|save it as .xlsx"


@pytest.fixture(scope="module", name="files")
def make_files(tmp_path_factory):
    directory = tmp_path_factory.mktemp("workbooks")
    makers = [sheet_cases, cell_cases, refused_cases]
    return directory, [case for maker in makers for case in maker(directory)]


@pytest.mark.parametrize("ranks", [1, 3])
def test_each_workbook_gives_its_table_or_a_reason(files, ranks):
    check_jobs(*files, ranks=ranks)


def test_a_sheet_from_standard_input(files):
    directory, _ = files
    check_jobs(directory, [(Job("-:old"), BLOCK)], stdin=(directory / "book.xlsx").read_bytes())
