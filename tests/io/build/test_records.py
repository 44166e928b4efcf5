"""Long tables and case files, and telling them from cross-tables."""

from itertools import permutations

import numpy as np
import pytest

from ca_io.reader import read_file
from tests.io.helpers import (
    CASES,
    CELLS,
    HAIR_EYE,
    assert_hair_eye,
    lines,
    note,
    read,
    refusal,
    suspects,
)
from tests.support import EXAMPLES, paper_table

LONG = lines([["eye", "hair", "n"], *CELLS])


def coded(rows):
    return [
        [HAIR_EYE.rows.index(eye) + 1, HAIR_EYE.columns.index(hair) + 1, *rest]
        for eye, hair, *rest in rows
    ]


@pytest.mark.parametrize("name", ["hair_eye", "brands", "referenda", "students"])
def test_the_papers_tables(name):
    reading, expected = read_file(EXAMPLES / f"{name}.csv"), paper_table(name)
    assert reading.table.labels == expected.labels
    np.testing.assert_array_equal(reading.table.counts, expected.counts)
    assert reading.notes == ()


@pytest.mark.parametrize("heading", ["Freq", "students"])
@pytest.mark.parametrize("codes", [False, True])
@pytest.mark.parametrize("order", [p for p in permutations(range(3)) if p.index(0) < p.index(1)])
def test_the_count_column_may_be_anywhere(heading, codes, order):
    rows = [["eye", "hair", heading], *(coded(CELLS) if codes else CELLS)]
    reading = read(lines([row[k] for k in order] for row in rows))
    np.testing.assert_array_equal(reading.table.counts, HAIR_EYE.counts)
    assert (reading.options.shape, reading.options.count) == ("long", heading)


@pytest.mark.parametrize(
    "content",
    [
        lines(CELLS),
        lines(CASES),
        lines([["", "eye", "hair", "Freq"], *([k + 1, *row] for k, row in enumerate(CELLS))]),
        lines([["eye", "hair"], *([k + 1, *row] for k, row in enumerate(CASES))], " "),
        lines([["eye", "hair", "respondent"], *([*row, f"R{k}"] for k, row in enumerate(CASES))]),
        lines([["name", "eye", "hair"], *([f"P {k}", *row] for k, row in enumerate(CASES))]),
        lines(
            [["eye", "hair", "n", "percent"], *([*row, round(row[2] / 5.92, 1)] for row in CELLS)]
        ),
        "Eyes, by hair\n\n" + lines([["eye", "hair"], *CASES]) + "\nSource: Snee, 1974\n",
        "Eyes, by hair\n" + LONG + "Total,,592\n",
        lines([["eye", "hair"], *CASES[:300], ["eye", "hair"], *CASES[300:]]),
        lines([["eye", "hair", "n"], *([e if h == "black" else "", h, n] for e, h, n in CELLS)]),
    ],
    ids=range(11),
)
def test_records_as_programs_write_them(content):
    assert_hair_eye(read(content))


@pytest.mark.parametrize("first", [None, "id", "", "serial number"])
def test_coded_cases(first):
    rows = [["q1", "q2"], *coded(CASES)]
    if first is not None:
        rows = [[k or first, *row] for k, row in enumerate(rows)]
    reading = read(lines(rows))
    np.testing.assert_array_equal(reading.table.counts, HAIR_EYE.counts)
    # Nothing says what a column of serial numbers is, unless its heading does.
    offered = [other.options for other in reading.readings[1:]]
    assert offered == ([{"shape": "crosstab"}] if first in ("", "serial number") else [])


@pytest.mark.parametrize("label", ["site {}", "{}"])
def test_small_abundances_are_counts(label):
    counts = np.random.default_rng(0).poisson(0.8, (40, 14))
    rows = [["site", *"abcdefghijklmn"], *([label.format(k + 1), *c] for k, c in enumerate(counts))]
    np.testing.assert_array_equal(read(lines(rows)).table.counts, counts)


def test_a_column_named_n_can_be_a_category():
    assert read("wind,N,S\nspring,5,5\nsummer,5,7\nautumn,2,7\nwinter,2,5\n").table.shape == (4, 2)


def test_absent_combinations_are_zero_and_repeats_add_up():
    reading = read("a,b,count\nx,u,3\ny,v,4\nx,v,5\nx,u,10\n")
    assert reading.table.counts.tolist() == [[13, 5], [0, 4]]
    assert note(reading, "added up")


def test_weights():
    content = lines([["eye", "weight", "hair"], *([e, 0.5, h] for e, h in CASES)])
    reading = read(content)
    np.testing.assert_array_equal(reading.table.counts, HAIR_EYE.counts / 2)
    assert_hair_eye(read(content, variables=("eye", "hair"), **note(reading, "weighted").undo))


def test_a_negative_weight_cannot_hide_in_a_sum():
    assert refusal("a,b,weight\nx,u,3\nx,u,-1\ny,v,2\ny,u,1\n").cell == (2, 2)


def test_a_bad_count_names_its_cell():
    assert "green, black (line 10, column 3)" in str(
        refusal(LONG.replace("black,5\n", "black,<6\n"))
    )


def test_choosing_variables():
    content = lines(
        [
            ["id", "eye", "hair", "sex", "town", "height"],
            *([k, *row, "fm"[k % 2], "ABC"[k % 3], 150 + k / 7] for k, row in enumerate(CASES)),
        ]
    )
    reading = read(content)
    assert_hair_eye(reading)
    assert note(reading, "Not used: sex, town and height")
    assert reading.columns == ("id", "eye", "hair", "sex", "town", "height")
    assert read(content, ways=3).table.variables == ("eye", "hair", "sex")
    assert read(content, variables=("Town", "eye")).table.shape == (3, 4)
    assert "no column “age”" in str(refusal(content, variables=("age", "eye")))
    assert "used twice" in str(refusal(content, variables=("id", "eye"), count="id"))


def test_three_variables_are_crossed_unless_two_are_asked_for():
    content = lines([["eye", "hair", "sex"], *([*row, "fm"[k % 2]] for k, row in enumerate(CASES))])
    assert read(content).table.shape == (4, 4, 2)
    assert_hair_eye(read(content, ways=2))


def test_blank_and_na_answers():
    reading = read(lines([["eye", "hair"], ["", "red"], *CASES, ["blue", ""], ["NA", "red"]]))
    assert reading.table.n == 593
    assert note(reading, "2 lines of 595")
    assert suspects(reading, "no answer") == ((0, "NA"),)


def test_capitals_are_pointed_out():
    assert note(read(lines([["eye", "hair"], *CASES, ["Blue", "red"]])), "blue and Blue")


def test_a_sparse_table_as_numbered_triplets():
    rows = [[i, (3 * i + 7 * k) % 29, 1 + i * k] for i in range(20) for k in range(5)]
    table = read(lines([["i", "j", "x"], *rows])).table
    assert (table.shape, table.n) == ((20, 29), sum(row[2] for row in rows))


def test_two_columns_with_ties_stay_a_cross_table():
    assert read("year,a,b\n2001,1,9\n2002,1,3\n2003,2,9\n2004,2,3\n").table.n == 30


def test_one_variable_is_too_few():
    content = lines([["id", "eye"], *([k + 1, eye] for k, (eye, _) in enumerate(CASES))])
    assert "Two columns of categories" in str(refusal(content))
