"""Tables and case files as R, pandas and SPSS write them."""

import numpy as np
import pandas as pd
import pytest

from tests.io.helpers import CASES, CELLS, lines, note, read, refusal, suspects, xlsx

TWO_WAY = """\
        "Eye" "Brown" "Blue"
"Hair"
"Black"            68     20
"Red"              26     17
"""
THREE_WAY = """\
                "Sex" "Male" "Female"
"Hair"  "Eye"
"Black" "Brown"           32       36
        "Blue"            11        9
"Red"   "Brown"           10       16
        "Blue"            12        7
"""
CORNER = [["Eye", "Brown", "Blue"], ["Hair", None, None], ["Black", 68, 20], ["Red", 26, 17]]


@pytest.mark.parametrize(
    "content",
    [
        TWO_WAY,
        TWO_WAY.replace('"', " "),
        "Eye,Brown,Blue\nHair,,\nBlack,68,20\nRed,26,17\n",
        "A title\n\n,Eye,Brown,Blue\nHair,,,\nBlack,,68,20\nRed,,26,17\n",
        xlsx(table=CORNER),
    ],
    ids=["quoted", "bare", "csv", "spacer", "xlsx"],
)
def test_a_line_that_names_the_rows(content):
    reading = read(content)
    for table in (reading.table, read(content, **reading.options.model_dump()).table):
        assert table.variables == ("Hair", "Eye")
        assert table.labels == (("Black", "Red"), ("Brown", "Blue"))
        assert table.counts.tolist() == [[68, 20], [26, 17]]


def test_that_line_can_be_a_row_after_all():
    undo = note(read(TWO_WAY), "name the rows").undo
    assert read(TWO_WAY, **undo).table.rows == ("Hair", "Black", "Red")


def test_the_first_of_several_empty_rows_is_a_row():
    table = read("town,a,b\nNorth,,\nLeeds,5,9\nSouth,,\nBath,7,2\nHove,4,6\n").table
    assert table.rows[0] == "North"


@pytest.mark.parametrize("content", [THREE_WAY, THREE_WAY.replace('"', " ")])
def test_a_three_way_ftable(content):
    table = read(content, variables=("Hair", "Eye", "Sex")).table
    assert table.counts.tolist() == [[[32, 36], [11, 9]], [[10, 16], [12, 7]]]


def test_a_printed_pandas_crosstab():
    cases = pd.DataFrame([[*row, "fm"[k % 2]] for k, row in enumerate(CASES)], columns=list("ehs"))
    crossed = pd.crosstab([cases.s, cases.e], cases.h)
    table = read(crossed.to_string() + "\n", variables=("s", "e", "h")).table
    np.testing.assert_array_equal(table.counts.reshape(8, 4), crossed)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("      D x y\nA B C\na b c   1 2\n    d   3 4\n", "down the side"),
        ("  B b   c\n  C x y x y\nA\na   1 2 3 4\nd   5 6 7 9\n", "along the top"),
        ("     Eye colour x y\nHair\nRed             1 2\nFair            3 5\n", "no quotes"),
        (THREE_WAY.replace("11", "  "), "line 4"),
    ],
)
def test_an_ftable_that_cannot_be_read_is_named(content, cause):
    message = str(refusal(content))
    assert "ftable" in message and cause in message and "as.data.frame" in message


@pytest.mark.parametrize("mark", ["NA", "-", "#DIV/0!", "#N/A", "#NAME?"])
def test_marks_for_no_answer(mark):
    cases = lines([["eye", "hair"], *CASES, ["blue", mark]])
    long = lines([["eye", "hair", "n"], *CELLS, ["blue", mark, 3]])
    for content in (cases, long):
        assert suspects(read(content), "no answer") == ((1, mark),)
    assert read(cases, blanks="missing").table.n == len(CASES)
    assert not read(f",a,b\nx,5,9\n{mark},7,2\n").notes


def test_a_measurement_is_not_a_variable():
    rows = [[10 + k * 7 % 31, "AB"[k // 27], "LMH"[k // 9 % 3]] for k in range(54)]
    content = lines([["breaks", "wool", "tension"], *rows])
    reading = read(content)
    assert reading.table.variables == ("wool", "tension")
    assert read(content, **note(reading, "measurement").undo).table.shape == (31, 2)
    alone = lines([["breaks", "wool"], *(row[:2] for row in rows)])
    assert note(read(alone, shape="cases"), "31 different numbers")


def test_doses_are_a_variable():
    rows = [
        [k + 1, 4.5 + k % 43, ("VC", "OJ")[k // 30], (0.5, 1, 2)[k // 10 % 3]] for k in range(60)
    ]
    table = read(lines([["", "len", "supp", "dose"], *rows])).table
    assert table.variables == ("supp", "dose")
    assert table.counts.tolist() == [[10] * 3] * 2


@pytest.mark.parametrize("header", ['"1","2","3","4"', '"10","5","30","7"', "1,2,3,4"])
def test_a_header_of_numbers_without_row_labels(header):
    content = header + "\n50,19,26,8\n16,40,34,18\n12,35,65,66\n"
    reading = read(content)
    assert reading.table.shape == (3, 4)
    assert read(content, **note(reading, "column labels").undo).table.shape == (4, 4)
