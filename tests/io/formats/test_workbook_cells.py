"""Cells of a workbook that are hidden, hold an error, or were never calculated."""

import io
import re
import zipfile

import numpy as np
import pytest
import xlsxwriter
import xlwt
from odf import table

from ca_io.formats.sheet_xml import scan_sheet
from tests.io.helpers import (
    CASES,
    HAIR_EYE,
    ROWS,
    assert_hair_eye,
    note,
    ods_book,
    read,
    refusal,
    saved,
    xlsx,
    xlsx_book,
)

SHEET = "xl/worksheets/sheet1.xml"
DIALECTS = {
    "plain": lambda xml: xml,
    "prefixed": lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
    "reordered": lambda xml: re.sub(r'<c (r="\w+") ([^>/]+)', r"<c \2 \1", xml),
    "single quotes": lambda xml: xml.replace('"', "'"),
    "no positions": lambda xml: re.sub(r' r="\w+"', "", xml),
    "indented": lambda xml: re.sub(r">(?=<(?:c|f|v|row|/c|/row)\b)", ">\n  ", xml),
}


def rewritten(data, change, part=SHEET):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            text = old.read(name)
            new.writestr(name, change(text.decode()) if name == part else text)
    return file.getvalue()


def with_cell(cell, dialect="plain"):
    def change(xml):
        return DIALECTS[dialect](re.sub(r'<c r="C3".*?</c>', cell, xml))

    return rewritten(xlsx(S=ROWS), change)


def with_formulas(*formulas):
    """Each is a formula and its saved result, in a last row."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        for k, row in enumerate([*ROWS, ["grey", 1, 2, 3, 4]]):
            sheet.write_row(k, 0, row)
        for k, (formula, result) in enumerate(formulas):
            sheet.write_formula(len(ROWS), 1 + k, formula, None, result)
    return file.getvalue()


def as_calculated(data):
    return rewritten(data, lambda xml: xml.replace(' fullCalcOnLoad="1"', ""), "xl/workbook.xml")


@pytest.mark.parametrize("dialect", DIALECTS)
def test_an_error_is_found_however_the_sheet_is_written(dialect):
    error = refusal(with_cell('<c r="C3" t="e"><f>1/0</f><v>#DIV/0!</v></c>', dialect))
    assert ("“#DIV/0!”" in str(error), error.cell) == (True, (2, 2))


@pytest.mark.parametrize(
    "formula",
    [
        '<f t="shared" ref="C3" si="0">50+5</f><v></v>',
        '<f t="shared" si="0"/>',
        '<f t="array" ref="C3">SUM(B2:B3)</f><v/>',
        f"<f>{'1+' * 600}1</f>",
        "<f>50+5</f><v>0</v>",
    ],
)
def test_a_formula_that_was_not_calculated_is_refused(formula):
    error = refusal(with_cell(f'<c r="C3">{formula}</c>'))
    assert ("(not calculated)" in str(error), error.cell) == (True, (2, 2))


def test_an_ods_formula_that_was_not_calculated_is_refused():
    book = ods_book(S=[*ROWS, ["grey", 1, 2, 3]])
    book.getElementsByType(table.TableRow)[-1].addElement(table.TableCell(formula="of:=50+5"))
    assert "=50+5 (not calculated)" in str(refusal(saved(book)))


def test_a_formula_that_gives_an_empty_text_is_a_blank():
    reading = read(with_cell('<c r="C3" t="str"><f>""</f><v></v></c>'))
    assert reading.table.counts[1, 1] == 0
    assert note(reading, "1 blank cell")


def test_a_calculated_zero_is_a_zero():
    reading = read(as_calculated(with_formulas(("=1-1", 0), ("=1+1", 2))))
    assert (reading.table.counts[-1].tolist(), reading.notes) == ([0, 2, 3, 4], ())


def test_doubtful_zeros_are_pointed_out():
    some = with_formulas(("=5+5", 0), ("=1+1", 2))
    assert "line 6, column 2" in note(read(some), "0 for 1 formula").text
    every = as_calculated(with_formulas(("=5+5", 0), ("=1+1", 0)))
    assert note(read(every), "0 for 2 formulas")


def test_uncalculated_answers_are_pointed_out():
    rows = [["eye", "hair"], *CASES, ["brown", "=B2"]]
    assert note(read(xlsx(S=rows)), "No result was saved for 1 formula")


def hiding_xlsx(dialect):
    book = xlsx_book(S=ROWS)
    book["S"].row_dimensions[3].hidden = book["S"].column_dimensions["D"].hidden = True
    return rewritten(saved(book), DIALECTS[dialect])


def hiding_xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("S")
    for (i, j), value in np.ndenumerate(np.array(ROWS, object)):
        sheet.write(i, j, value)
    sheet.row(2).hidden = sheet.col(3).hidden = True
    return saved(book)


def hiding_ods():
    book = ods_book(S=ROWS)
    rows = book.getElementsByType(table.TableRow)
    rows[2].setAttribute("visibility", "filter")
    for column in ({"numbercolumnsrepeated": 3}, {"visibility": "collapse"}):
        rows[0].parentNode.insertBefore(table.TableColumn(**column), rows[0])
    return saved(book)


@pytest.mark.parametrize("kind", ["xls", "ods", "prefixed", "no positions"])
def test_hidden_lines_and_columns_are_counted_and_can_be_left_out(kind):
    data = {"xls": hiding_xls, "ods": hiding_ods}.get(kind, lambda: hiding_xlsx(kind))()
    reading = read(data)
    assert_hair_eye(reading)
    shown = read(data, **note(reading, "1 line that").undo, **note(reading, "1 column that").undo)
    expected = np.delete(np.delete(HAIR_EYE.counts, 1, axis=0), 2, axis=1)
    np.testing.assert_array_equal(shown.table.counts, expected)
    assert not any("hides" in x.text for x in shown.notes)


def test_filtered_cases_can_be_left_out():
    book = xlsx_book(S=[["eye", "hair"], *CASES])
    for k in range(3, len(CASES) + 1, 2):
        book["S"].row_dimensions[k].hidden = True
    reading = read(data := saved(book))
    assert reading.table.n == 592
    assert read(data, **note(reading, "295 lines that").undo).table.n == 592 - 295


def test_hidden_lines_that_are_not_counted_need_no_note():
    totals = ["Total", *HAIR_EYE.counts.sum(axis=0).tolist()]
    book = xlsx_book(S=[["Eyes and hair"], [], *ROWS, totals])
    for k in (1, 2, 8, 20):
        book["S"].row_dimensions[k].hidden = True
    assert not any("hides" in x.text for x in read(saved(book)).notes)


@pytest.mark.parametrize(("size", "dialect"), [(1, "prefixed"), (7, "no positions"), (50, "plain")])
def test_a_scan_does_not_depend_on_where_the_chunks_end(size, dialect):
    data = rewritten(hiding_xlsx("plain"), lambda xml: xml.replace("<v>68</v>", "<f>1</f>"))
    data = rewritten(data, DIALECTS[dialect])
    xml = zipfile.ZipFile(io.BytesIO(data)).read(SHEET)
    scan = scan_sheet(xml[k : k + size] for k in range(0, len(xml), size))
    assert scan == scan_sheet([xml])
    assert (scan.hidden_lines, scan.hidden_columns) == ([2], {3})
    assert list(scan.unsaved.values()) == ["=1"]


def test_a_refusal_offers_the_other_sheets():
    data = xlsx(Draft=[*ROWS, ["grey", "?", 1, 2, 3]], Final=ROWS)
    error = refusal(data)
    assert "also has “Final”" in str(error)
    assert_hair_eye(read(data, **dict(error.offers)["Read Final"]))
