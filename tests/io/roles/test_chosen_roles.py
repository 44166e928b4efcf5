"""What the user can say of a line, a column or a mark, and what the reader keeps beside counts."""

import shlex

import numpy as np
import pytest

from ca_io.flags import as_arguments
from ca_io.reader import ReadError, preview
from tests.io.helpers import CASES, CSV, ROWS, assert_hair_eye, lines, note, read, refusal
from tests.io.reader.test_exports import EXPECTED, EXPORTS, options_of

SURVEY = lines([["sex", "eye", "hair", "k"], *(["fm"[k % 2], *x, 2] for k, x in enumerate(CASES))])


def export(name, flags=""):
    return read((EXPORTS / name).read_bytes(), **options_of(shlex.split(flags)).model_dump())


@pytest.mark.parametrize(
    "case",
    [x for x in EXPECTED if x["file"][-3:] in ("csv", "tsv", "txt")],
    ids=lambda x: x["file"],
)
def test_every_fix_changes_the_reading_and_can_be_typed(case):
    given = shlex.join(case["args"])
    reading = export(case["file"], given)
    for said in filter(lambda x: x.undo, reading.notes):
        flags = shlex.join(as_arguments(said.undo))
        try:
            fixed = export(case["file"], f"{given} {flags}")
        except ReadError:
            continue
        assert fixed.dataset.digest != reading.dataset.digest, said


def test_roles_by_number_range_and_heading():
    table = export("rank_column.csv", "--column-role Rank=count --line-role 2-3=ignored").table
    assert table.rows == ("cider", "juice") and table.columns[-1] == "Rank"
    assert export("wide_three_labels.csv", "--column-role 2,3=label").table.rows[0] == "Hill / I"


def test_a_line_or_a_column_becomes_an_annotation():
    dataset = read(CSV, column_roles={5: "annotation"}, line_roles={2: "annotation"}).dataset
    of_rows, of_columns = dataset.annotations
    assert (of_rows.labels, of_rows.columns[0].name) == (dataset.table.rows, "blond")
    assert of_rows.columns[0].values.tolist() == [row[4] for row in ROWS[2:]]
    assert of_columns.columns[0].values.tolist() == ROWS[1][1:4]


def test_annotations_follow_the_rows_that_are_left():
    content = (
        "site;pH;a;b;c;soil\nu;6,5;5;9;1;clay\nv;7,1;7;3;8;\nw;4,2;2;8;6;sand\nTotal;;14;20;15;\n"
    )
    (facts,) = read(content).dataset.annotations
    assert facts.labels == ("u", "v", "w")
    assert [list(x.values) for x in facts.columns] == [[6.5, 7.1, 4.2], ["clay", "", "sand"]]


def test_a_total_that_is_called_data_is_counted():
    assert read(CSV + "Total,108,286,71,127\n", line_roles={6: "data"}).table.n == 2 * 592


def test_roles_of_records():
    assert_hair_eye(read(SURVEY, column_roles={"sex": "ignored"}))
    assert_hair_eye(read(SURVEY, column_roles={"eye": "variable", "hair": "variable"}))
    for role, cells in (("weight", "weighted"), ("count", "counts")):
        dataset = read(SURVEY, column_roles={"k": role}).dataset
        assert (dataset.table.n, dataset.cells) == (2 * 592, cells)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"column_roles": {"grey": "ignored"}}, "no column “grey”"),
        ({"line_roles": {99: "ignored"}}, "line 99"),
        ({"column_roles": {2: "weight"}, "shape": "crosstab"}, "no weight column"),
        ({"column_roles": dict.fromkeys("12345", "ignored")}, "Every column"),
        ({"variables": ("eye", "black", "red", "blond")}, "two or three"),
    ],
)
def test_a_choice_that_cannot_hold_is_refused(options, cause):
    assert cause in str(refusal(CSV, **options))


def test_missing_marks_are_offered_as_zero():
    assert note(export("na_for_zero.csv"), "Read as missing").undo == {"missing": "zero"}


def test_a_refusal_offers_to_drop_an_unknown_mark():
    content = CSV.replace("119", "119 (est.)")
    assert_hair_eye(read(content, **refusal(content).offers[0][1]))


def test_look_alikes_are_merged_on_request():
    cases = lines([["eye", "hair"], ["BLUE", "red"], *CASES, ["b lue", "Red"]])
    table = read(cases, **note(read(cases), "In eye").undo).table
    assert (set(table.rows), table.shape, table.n) == ({x[0] for x in CASES}, (4, 4), 594)
    crosstab = CSV + "Blue,1,2,3,9\n"
    merged = read(crosstab, **note(read(crosstab), "look like one").undo).table
    assert merged.counts[-1].tolist() == np.add(ROWS[-1][1:], [1, 2, 3, 9]).tolist()


def test_question_text_names_a_variable_and_can_choose_it():
    dataset = export("qualtrics.csv", "--variables 'Which town?,Q1'").dataset
    assert dataset.crossed == ("Q2", "Q1")
    assert dataset.names == {"Q1": "Which drink?", "Q2": "Which town?"}


@pytest.mark.parametrize("mean", [0.5, 3])
def test_only_a_table_that_could_be_codes_is_told_so(mean):
    def notes(cells):
        rows = ([f"site {k}", *row] for k, row in enumerate(cells))
        return read(lines([["site", *"abcdefghij"], *rows])).notes

    rng = np.random.default_rng(0)
    assert notes(rng.poisson(mean, (40, 10))) == ()
    assert "codes" in notes(rng.integers(1, 6, (40, 10)))[0].text


def test_the_preview_has_each_role_with_its_sureness():
    data = "x,big,a,b,Total\nu,9100,5,9,9114\nv,4000,7,3,4010\nw,7500,2,8,7510\n\nSource: none\n"
    shown = preview(data.encode())
    assert [x and x.role for x in shown.line_roles] == ["header", *["data"] * 3, None, None]
    roles = [(x.role, x.sureness) for x in shown.column_roles]
    assert roles[:2] + roles[-1:] == [("label", "sure"), ("count", "sure"), ("total", "sure")]
    # With no total to show that it is a count, so large a column is in doubt.
    doubted = preview(b"x,big,a,b\nu,9100,5,9\nv,4000,7,3\nw,7500,2,8\n").column_roles[1]
    assert doubted.sureness in ("possible", "likely")


def test_a_print_that_hides_rows_says_so():
    assert note(read((EXPORTS / "r_tibble.txt").read_text() + "# ℹ 9 more rows\n"), "leaves part")


def test_one_column_of_counts_beside_its_shares_is_pointed_out():
    reading = read("town,votes,vote_share\nu,12,15.5\nv,56,70.1\nw,36,29.8\n")
    assert "perhaps a statistic" in note(reading, "vote_share").text
