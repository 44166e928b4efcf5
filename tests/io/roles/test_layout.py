"""Titles, footnotes, headers and label columns of cross-tables."""

import numpy as np
import pandas as pd
import pytest

from tests.io.helpers import CSV, HAIR_EYE, ROWS, assert_hair_eye, lines, note, read, refusal
from tests.support import paper_table

REFERENDA = paper_table("referenda")
BODY = lines(ROWS[1:])


def referenda_series():
    index = pd.MultiIndex.from_product(REFERENDA.labels, names=["vote", "province", "year"])
    return pd.Series(REFERENDA.counts.ravel().astype(int), index)


@pytest.mark.parametrize(
    "content",
    [
        "Eyes, by hair\n" + CSV,
        "Eyes, by hair, in Delaware, USA\n\n" + CSV,
        "Eyes, by hair, in Delaware, USA, as counted, in class\n" + CSV,
        "Survey,Eyes\nWave,3\nExported,2024-01-31\nBy,me\nPlace,here\nSize,592\n\n" + CSV,
        "# made by a script\n# on a Monday\n" + CSV,
        "Eyes,,,,\n,,,,\n" + CSV + ",,,,\nSource: Snee,,,,\n",
        CSV + "Source: Snee, R. D., 1974, The American Statistician, 28, 9\n",
        CSV + "\nCounted in class, by students\n* provisional\n",
        CSV.replace("\nbrown", "\n\nbrown").replace("\ngreen", "\n\ngreen"),
        "\n\n" + lines([["", "", *row] for row in ROWS]),
        lines([[*row[:3], "", *row[3:]] for row in ROWS]),
        lines([[k - 1 if k else "", *row] for k, row in enumerate(ROWS)]),
        lines([[k or "no", *row] for k, row in enumerate(ROWS)]),
        lines([ROWS[0], *([k + 1, *row] for k, row in enumerate(ROWS[1:]))], " "),
        lines(
            [[*row, remark] for row, remark in zip(ROWS, ["note", "", "few", "", ""], strict=True)]
        ),
        lines([[*row, "", *row] for row in ROWS]),
        lines([*ROWS[:3], ROWS[0], *ROWS[3:]]),
    ],
)
def test_clutter_is_skipped(content):
    assert_hair_eye(read(content))


def test_a_second_table_is_offered():
    content = CSV + "\nBy sex\nsex,black,brunette,red,blond\nf,52,143,37,81\nm,56,143,34,46\n"
    reading = read(content)
    assert_hair_eye(reading)
    assert read(content, **note(reading, "Another table").undo).table.rows == ("f", "m")


@pytest.mark.parametrize("corner", ["eye\\hair", "eye / hair", "eye \\ hair"])
def test_a_corner_names_both_variables(corner):
    assert read(CSV.replace("eye", corner)).table.variables == ("eye", "hair")


def test_a_caption_names_the_columns():
    assert read(",hair,,,\n" + CSV).table.variables == ("eye", "hair")


def test_variable_names_are_distinct():
    assert read(CSV.replace("eye", "column")).table.variables == ("column", "column (2)")


def test_numbered_labels_avoid_those_in_use():
    table = read("x,a,a,a (2),\nu,1,9,4,2\nv,7,3,8,1\n").table
    assert table.columns == ("a", "a (3)", "a (2)", "(no label)")


@pytest.mark.parametrize(
    "content", [lines(row[1:] for row in ROWS[1:]), lines(row[1:] for row in ROWS), BODY]
)
def test_numbers_are_not_lost_to_missing_labels(content):
    reading = read(content)
    np.testing.assert_array_equal(reading.table.counts, HAIR_EYE.counts)
    assert reading.notes
    assert all(note.undo for note in reading.notes)


@pytest.mark.parametrize(
    "header", ["eye,2019,2017,2022,2020", ",7,3,9,1", "eye,10,20,50,100", "eye,1,2,3,4+", "1,2,3,4"]
)
def test_numeric_headers(header):
    table = read(f"{header}\n{BODY}").table
    assert table.columns == tuple(header.split(",")[-4:])
    assert table.n == 592


@pytest.mark.parametrize(
    "labels", [(1, 2, 3, 4), (10, 20, 50, 99), ("07", "03", "11", "01"), (0, 1, 2, "3+")]
)
def test_numeric_row_labels(labels):
    content = lines([ROWS[0], *([x, *row[1:]] for x, row in zip(labels, ROWS[1:], strict=True))])
    assert read(content).table.rows == tuple(map(str, labels))


def test_the_header_can_be_chosen():
    assert read(BODY, header_row=1).table.columns == ("68", "119", "26", "7")
    assert read("x,1,2,3,4\n" + BODY, header_row=0).table.shape == (5, 4)
    assert "cannot be the header" in str(refusal(CSV, header_row=40))


@pytest.mark.parametrize("tiers", [["year", "province"], ["province", "year"]])
def test_two_header_rows_from_pandas(tiers):
    content = referenda_series().unstack(tiers, sort=False).sort_index(axis=1, level=0).to_csv()
    table = read(content, variables=("vote", "province", "year")).table
    for way, labels in enumerate(REFERENDA.labels):
        table = table.select(way, labels)
    np.testing.assert_array_equal(table.counts, REFERENDA.counts)


@pytest.mark.parametrize("outline", [False, True])
@pytest.mark.parametrize("year_first", [False, True])
def test_two_label_columns(outline, year_first):
    votes, provinces, years = REFERENDA.labels
    rows = [
        [year, vote, *REFERENDA.counts[i, :, k].astype(int)]
        for k, year in enumerate(years)
        for i, vote in enumerate(votes)
    ]
    rows = [["year", "vote", *provinces], *rows]
    if not year_first:
        rows = [
            [b, a, *rest]
            for a, b, *rest in [rows[0], *sorted(rows[1:], key=lambda r: votes.index(r[1]))]
        ]
    if outline:
        rows = [
            ["" if k and row[0] == rows[k - 1][0] else row[0], *row[1:]]
            for k, row in enumerate(rows)
        ]
    table = read(lines(rows), variables=("vote", "column", "year")).table
    assert table.labels == REFERENDA.labels
    np.testing.assert_array_equal(table.counts, REFERENDA.counts)


def test_a_three_way_table_can_be_summed_by_name():
    content = "year,1988,,1998,\nvote\\place,S,N,S,N\nyes,1,2,30,40\nno,5,7,90,60\n"
    assert read(content).table.variables == ("vote", "place", "year")
    assert read(content, variables=("year", "vote")).table.counts.tolist() == [[3, 12], [70, 150]]
    assert "no variable “sex”" in str(refusal(content, variables=("sex", "vote")))


def test_groups_with_their_own_columns_are_one_way():
    table = read(
        ",Sex,,Age,,\nbrand,f,m,young,middle,old\nA,5,9,3,4,8\nB,7,2,1,6,3\nC,4,4,9,1,1\n"
    ).table
    assert table.shape == (3, 5)
    assert table.columns[0].endswith("f")


def test_nested_label_columns_are_joined():
    table = read("region,town,a,b\nN,Leeds,5,9\nN,York,7,3\nS,Bath,2,8\nS,Hove,6,1\n").table
    assert table.rows == ("N / Leeds", "N / York", "S / Bath", "S / Hove")


def test_a_line_of_suppressed_cells_is_no_header():
    assert refusal("x,a,b\nu,*,*\nv,7,3\nw,2,8\n").cell == (1, 1)
    assert refusal("x,a,b\nu,few,none\nv,7,3\nw,2,8\n").cell == (1, 1)


def test_a_column_of_suppressed_cells_is_no_label_column():
    assert refusal("x,a,b,c\nu,<5,7,2\nv,<5,3,9\nw,<5,8,4\n").cell == (1, 1)


@pytest.mark.parametrize("units", [",Count,Count,Count,Count", ",-,-,-,-", "eye,(n),(n),(n),(n)"])
def test_a_line_of_units_is_skipped(units):
    assert_hair_eye(read(f"{lines(ROWS[:1])}{units}\n{BODY}"))


def test_labels_on_the_right():
    assert_hair_eye(read(lines([*row[1:], row[0]] for row in ROWS)))


def test_cells_pasted_from_spss():
    reading = read(
        "eye * hair Crosstabulation\nCount\n\t\thair\t\t\tTotal\n\t\tblack\tred\tblond\t\n"
        "eye\tbrown\t68\t26\t7\t101\n\tblue\t20\t17\t94\t131\nTotal\t\t88\t43\t101\t232\n"
    )
    assert reading.table.variables == ("eye", "hair")
    assert reading.table.labels == (("brown", "blue"), ("black", "red", "blond"))


@pytest.mark.parametrize(
    "content",
    [
        CSV + "\n\n,,592\n",
        CSV + "grey 1 2 3 4\n",
        CSV.replace("\n", ",,\n").replace("7,,", "7,,592"),
    ],
)
def test_stray_numbers_are_skipped_with_a_note(content):
    reading = read(content)
    assert_hair_eye(reading)
    assert note(reading, "Skipped")


def test_a_sparse_last_row_is_no_footnote():
    assert read(CSV + "\nDo not know or refused,,,,4\n").table.n == 596


def test_sparse_first_rows_do_not_displace_the_header():
    table = read("x,a,b,c\nu,2,,\nv,1,,\nw,1,2,\ny,1,,1\nz,1,1,2\n").table
    assert table.labels == (("u", "v", "w", "y", "z"), ("a", "b", "c"))


def test_small_counts_with_numbered_rows_stay_a_cross_table():
    assert read("x,a,b,c\n1,4,4,7\n2,5,3,2\n3,5,4,12\n").table.shape == (3, 3)


def test_units_may_leave_out_a_column_that_is_no_count():
    content = "x,year,a,b,c\n,,-,-,-\nu,2021,5,9,1\nv,2021,7,3,8\nw,2021,2,8,4\n"
    assert read(content).table.labels == (("u", "v", "w"), ("a", "b", "c"))
