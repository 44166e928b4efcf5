"""The files in tests/data/files, each of which stands for a way of saving a table."""

import numpy as np
import pytest

from ca_io.reader import ReadError, ReadOptions, read_file
from tests.io.helpers import FILES, HAIR_EYE, assert_hair_eye, note, suspects
from tests.support import paper_table

REFUSED = {"one_column.csv", "suppressed.csv"}


@pytest.mark.parametrize(
    "name", ["title_and_footnote.csv", "r_write_table.txt", "long.csv", "cases.csv"]
)
def test_plain_readings_need_no_note(name):
    reading = read_file(FILES / name)
    assert_hair_eye(reading)
    assert reading.notes == ()


@pytest.mark.parametrize(
    ("name", "rows", "scale"),
    [
        ("french_excel.csv", ("marron", "noisette", "vert pâle", "bleu"), 0.5),
        ("unicode_thousands.txt", HAIR_EYE.rows, 100),
        ("numeric_labels.csv", ("2020", "2021", "2022", "2023"), 1),
        ("label_na.csv", ("NA", "None", "007", "TRUE"), 1),
        ("repeated_label.csv", ("brown", "mixed", "mixed (2)", "blue"), 1),
        ("markup_labels.csv", ("=1+1", "<b>under 18</b>", "$5 to $10", "R&D *new*"), 1),
    ],
)
def test_labels_stay_as_typed(name, rows, scale):
    table = read_file(FILES / name).table
    assert table.rows == rows
    np.testing.assert_array_equal(table.counts, HAIR_EYE.counts * scale)


def test_totals_are_set_aside_and_can_be_kept():
    reading = read_file(FILES / "totals.csv")
    assert_hair_eye(reading)
    undo = note(reading, "the row Total and the column Total").undo
    kept = read_file(FILES / "totals.csv", ReadOptions(**undo))
    assert kept.table.shape == (5, 5)
    assert suspects(kept, kept.notes[0].text) == ((0, "Total"), (1, "Total"))


def test_second_sheet_is_found_and_named():
    reading = read_file(str(FILES / "second_sheet.xlsx"))
    assert_hair_eye(reading)
    assert note(reading, "“Counts”")
    assert reading.sheets == ("Notes", "Counts")


def test_two_header_rows_give_three_ways():
    table, expected = read_file(FILES / "two_header_rows.csv").table, paper_table("referenda")
    assert table.labels == expected.labels
    np.testing.assert_array_equal(table.counts, expected.counts)


def test_blanks_are_zero_or_missing():
    reading = read_file(FILES / "blank_cells.csv")
    assert reading.table.counts.tolist() == [[5, 0, 2], [0, 7, 1], [3, 2, 0]]
    undone = read_file(FILES / "blank_cells.csv", ReadOptions(**note(reading, "3 blank").undo))
    assert np.isnan(undone.table.counts).sum() == 3


def test_percentages_are_marked():
    reading = read_file(FILES / "column_percent.csv")
    assert reading.table.percentages
    assert reading.table.counts[0].tolist() == [63.0, 41.6, 36.6, 5.5]
    assert note(reading, "change the weights")


@pytest.mark.parametrize(
    ("name", "shape", "n"),
    [
        ("empty_row_and_column.csv", (5, 5), 592),
        ("two_columns.csv", (4, 2), 394),
        ("disconnected.csv", (4, 4), 40),
        ("independent.csv", (3, 3), 48),
        ("negative.csv", (4, 4), 484),
    ],
)
def test_what_the_methods_judge_is_passed_on_whole(name, shape, n):
    table = read_file(FILES / name).table
    assert (table.shape, table.n) == (shape, n)


def test_one_column_is_refused():
    with pytest.raises(ReadError, match="two rows and two columns"):
        read_file(FILES / "one_column.csv")


def test_a_suppressed_cell_is_named_and_can_be_corrected():
    with pytest.raises(ReadError, match=r"green, black .*“<6”") as caught:
        read_file(FILES / "suppressed.csv")
    options = ReadOptions(corrections=[(*caught.value.cell, "5")])
    assert_hair_eye(read_file(FILES / "suppressed.csv", options))


@pytest.mark.parametrize("name", sorted({path.name for path in FILES.iterdir()} - REFUSED))
def test_the_filled_in_options_give_the_same_table(name):
    first = read_file(FILES / name)
    options = ReadOptions.model_validate_json(first.options.model_dump_json())
    again = read_file(FILES / name, options)
    assert again.options == first.options
    assert (again.table.labels, again.table.variables) == (
        first.table.labels,
        first.table.variables,
    )
    np.testing.assert_array_equal(again.table.counts, first.table.counts)
