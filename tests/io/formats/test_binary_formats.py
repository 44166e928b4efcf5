"""Workbooks, and SPSS and Stata files."""

import datetime
import io
import zipfile

import numpy as np
import pytest
from odf import table, text

from tests.io.helpers import (
    CASES,
    HAIR_EYE,
    ROWS,
    assert_hair_eye,
    note,
    ods,
    ods_book,
    read,
    refusal,
    saved,
    statistics_file,
    xls,
    xlsx,
    xlsx_book,
)
from tests.support import DATA

NOTES = [["About", "Eye colours"], ["Author", "Snee"], ["Licence", "open"], ["Place", "Delaware"]]
OTHER = [["x", "a", "b"], ["u", 1.234, 9], ["v", 7, 3]]


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_workbooks(write):
    data = write(Notes=NOTES, Counts=ROWS, Other=OTHER)
    reading = read(data)
    assert_hair_eye(reading)
    assert reading.sheets == ("Notes", "Counts", "Other")
    other = read(data, decimal=",", **note(reading, "“Counts”").undo)
    assert other.table.counts[0, 0] == 1.234
    assert other.notes == ()
    assert "damaged" in str(refusal(data[: len(data) // 2]))


def test_an_unknown_sheet_lists_the_others():
    assert "The sheets are A and B" in str(refusal(xlsx(A=ROWS, B=OTHER), sheet="C"))


def test_a_hidden_sheet_is_not_the_default():
    book = xlsx_book(Old=OTHER, New=ROWS)
    book["Old"].sheet_state = "hidden"
    assert_hair_eye(read(saved(book)))


def test_a_bad_cell_does_not_send_the_reader_to_another_sheet():
    data = xlsx(Notes=NOTES, Counts=[*ROWS[:3], ["green", "<6", 29, 14, 16], ROWS[4]], Other=OTHER)
    error = refusal(data)
    assert "“Counts”" in str(error)
    assert_hair_eye(read(data, corrections=[(*error.cell, "5")]))


def test_merged_headers():
    book = xlsx_book(
        S=[
            ["vote", 1988, None, 1998],
            [None, "S", "N", "S", "N"],
            ["yes", 1, 2, 30, 40],
            ["no", 5, 7, 90, 60],
        ]
    )
    for cells in ("A1:A2", "B1:C1", "D1:E1"):
        book["S"].merge_cells(cells)
    table = read(saved(book)).table
    assert table.labels == (("yes", "no"), ("S", "N"), ("1988", "1998"))
    assert table.variables[0] == "vote"


def test_cells_formatted_as_percentages():
    shares = HAIR_EYE.counts / 300
    book = xlsx_book(
        S=[ROWS[0], *([x, *row] for x, row in zip(HAIR_EYE.rows, shares, strict=True))]
    )
    for row in book["S"]["B2:E5"]:
        for cell in row:
            cell.number_format = "0%"
    table = read(saved(book)).table
    assert table.percentages
    np.testing.assert_allclose(table.counts, shares)


def test_dates_are_labels_but_not_counts():
    day = datetime.datetime(2024, 3, 1)
    rows = [["x", day, True], ["u", 5, 9], [2.5, 7, 3], ["w", 1, 8]]
    assert read(xlsx(S=rows)).table.labels == (("u", "2.5", "w"), ("2024-03-01", "TRUE"))
    assert "“2024-03-01”" in str(refusal(xlsx(S=[*rows, ["z", day, 1]])))


def test_an_error_cell_is_not_a_zero():
    assert "“#DIV/0!”" in str(refusal(xlsx(S=[*ROWS, ["grey", "#DIV/0!", 1, 2, 3]])))


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_errors_saved_by_libreoffice_are_named_and_can_be_corrected(suffix):
    # LibreOffice 7.4 saved these. The first sheet holds an error too, and no table.
    data = (DATA / f"errors.{suffix}").read_bytes()
    error = refusal(data)
    assert "“#DIV/0!”" in str(error)
    reading = read(data, corrections=[(*error.cell, "9")])
    assert "missing" in note(reading, "“#N/A”").text
    expected = [*HAIR_EYE.counts, [4, 4, 9, 3], [np.nan, 1, 2, 3]]
    np.testing.assert_array_equal(reading.table.counts, expected)


def test_an_ods_error_stored_as_zero_is_found_past_repeated_rows():
    book = ods_book(S=[[], *ROWS, ["grey", 1, 2]])
    first, *_, last = book.getElementsByType(table.TableRow)
    first.setAttribute("numberrowsrepeated", 3)
    cell = table.TableCell(valuetype="float", value=0, numbercolumnsrepeated=2)
    cell.addElement(text.P(text="Err:502"))
    last.addElement(cell)
    error = refusal(saved(book))
    assert "“Err:502”" in str(error)
    following = refusal(saved(book), corrections=[(*error.cell, "1")])
    assert following.cell == (error.cell[0], error.cell[1] + 1)


def test_a_formula_without_a_result_is_not_a_zero():
    assert "=B2*2" in str(refusal(xlsx(S=[*ROWS, ["grey", "=B2*2", 1, 2, 3]])))


def test_totals_that_were_never_calculated():
    assert_hair_eye(read(xlsx(S=[*ROWS, ["Total", *(f"=SUM({c}2:{c}5)" for c in "BCDE")]])))


def test_a_zip_of_something_else():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("word/document.xml", "<p/>")
    assert "not a workbook" in str(refusal(file.getvalue()))


@pytest.mark.parametrize("suffix", ["sav", "dta"])
def test_value_labels_and_their_order(tmp_path, suffix):
    cases = CASES[::-1]
    data = statistics_file(
        tmp_path,
        suffix,
        {
            "id": range(len(cases) + 1),
            "eye": [*(HAIR_EYE.rows.index(eye) for eye, _ in cases), np.nan],
            "hair": [*(HAIR_EYE.columns.index(hair) for _, hair in cases), 1],
        },
        variable_value_labels={
            "eye": dict(enumerate(HAIR_EYE.rows)),
            "hair": dict(enumerate(HAIR_EYE.columns)),
        },
    )
    reading = read(data)
    assert_hair_eye(reading)
    assert note(reading, "1 line of 593")
    assert "cut short" in str(refusal(data[: len(data) // 2]))


def test_spss_missing_values_weights_and_shared_labels(tmp_path):
    data = statistics_file(
        tmp_path,
        "sav",
        {"q": [1, 2, 3, 9] * 4, "sex": ["f"] * 8 + ["m"] * 8, "weight": [1.125] * 16},
        variable_value_labels={"q": {1: "yes", 2: "other", 3: "other", 9: "refused"}},
        missing_ranges={"q": [9]},
        compress=True,
    )
    table = read(data).table
    assert table.rows == ("yes", "other", "other (3)")
    assert table.counts.tolist() == [[2.25, 2.25]] * 3
