import io
import json
import re
import subprocess
import sys
import zipfile
from typing import NamedTuple

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

from ca_cli import main
from tests.support import (
    DATA,
    EXAMPLES,
    ROOT,
    as_csv,
    paper_table,
    structured_counts,
    up_to_rounding,
)

FILES = DATA / "files"
HAIR_EYE_INERTIA = 0.233598


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def command(capfd):
    def run(*words):
        try:
            code = main(["analyse", *map(str, words)])
        except SystemExit as stop:
            code = stop.code
        return Outcome(code, *capfd.readouterr())

    return run


@pytest.fixture
def analysed(command):
    def run(*words):
        outcome = command(*words, "--json")
        assert outcome.code == 0, outcome.err
        document = json.loads(outcome.out, parse_constant=pytest.fail)
        assert all(note in outcome.err for note in document["notes"] if "Too large" not in note)
        return document

    return run


def column(document, table, name):
    listed = document["tables"][table]
    return [line[listed["columns"].index(name)] for line in listed["data"]]


SAME_AS_HAIR_EYE = {
    "totals.csv": (592, "totals"),
    "title_and_footnote.csv": (592, ""),
    "french_excel.csv": (296, "châtain"),
    "unicode_thousands.txt": (59_200, ""),
    "r_write_table.txt": (592, ""),
    "numeric_labels.csv": (592, '"2020"'),
    "label_na.csv": (592, '"NA", "None", "007", "TRUE"'),
    "empty_row_and_column.csv": (592, "amber (eye); grey"),
    "repeated_label.csv": (592, '"mixed", "mixed (2)"'),
    "markup_labels.csv": (592, '"=1+1", "<b>under 18</b>", "$5 to $10", "R&D *new*"'),
    "long.csv": (592, ""),
    "cases.csv": (592, ""),
    "second_sheet.xlsx": (592, "sheet"),
}
WITH_A_NOTE = {
    "two_header_rows.csv": "summed over",
    "blank_cells.csv": "[Bb]lank",
    "column_percent.csv": "weights.*No tests or confidence regions",
    "two_columns.csv": "Two columns give one axis",
    "disconnected.csv": r"2 separate blocks.*\(w, x, a and b\) and \(y, z, c and d\)",
    "independent.csv": "no association to map",
}
REFUSED = {
    "one_column.csv": "two rows and two columns",
    "negative.csv": "hazel, brunette",
    "suppressed.csv": "green, black.*<6",
}


def test_every_sample_file_has_its_expected_result():
    expected = {*SAME_AS_HAIR_EYE, *WITH_A_NOTE, *REFUSED}
    assert expected == {path.name for path in FILES.iterdir() if path.suffix != ".md"}


@pytest.mark.parametrize("name", SAME_AS_HAIR_EYE)
def test_files_that_hold_the_hair_and_eye_table(analysed, name):
    document, (n, text) = analysed(FILES / name), SAME_AS_HAIR_EYE[name]
    assert document["summary"]["n"] == n
    assert document["summary"]["inertia"] == pytest.approx(HAIR_EYE_INERTIA, abs=5e-7)
    assert text in json.dumps(document, ensure_ascii=False)


@pytest.mark.parametrize("name", WITH_A_NOTE)
def test_files_that_need_a_note(analysed, name):
    assert re.search(WITH_A_NOTE[name], " ".join(analysed(FILES / name)["notes"]))


def test_what_those_files_give(analysed):
    assert analysed(FILES / "blank_cells.csv")["summary"]["n"] == 20
    assert "p_value" not in analysed(FILES / "column_percent.csv")["summary"]
    assert len(column(analysed(FILES / "two_columns.csv"), "axes", "eigenvalue")) == 1
    assert column(analysed(FILES / "disconnected.csv"), "axes", "eigenvalue")[0] == pytest.approx(1)
    assert column(analysed(FILES / "independent.csv"), "axes", "eigenvalue") == []
    matched = analysed(FILES / "two_header_rows.csv", "--method", "matched")
    assert_allclose(column(matched, "complex_axes", "eigenvalue"), [2348.20, 312.21], atol=5e-3)


@pytest.mark.parametrize("name", REFUSED)
def test_files_that_are_refused(command, name):
    outcome = command(FILES / name)
    assert (outcome.code, outcome.out) == (2, "")
    assert re.search(REFUSED[name], outcome.err)


def test_ca(analysed):
    document = analysed(EXAMPLES / "hair_eye.csv", "--beta", 3, "--axes", 2)
    figures = [
        document["summary"][x] for x in ("inertia", "row_eccentricity", "column_eccentricity")
    ]
    assert_allclose(figures, [0.668876, 0.275161, 0.125064], atol=5e-7)
    assert document["tables"]["axes"]["index"] == [1, 2]
    assert np.shape(document["tables"]["column_coordinates"]["data"]) == (4, 2)


def test_taxicab_gives_the_axes_that_exist(analysed):
    document = analysed(EXAMPLES / "brands.csv", "--method", "taxicab", "--axes", 12)
    assert document["summary"]["exact"] is True
    assert document["notes"] == ["12 axes were asked for, but this table has only 7 axes."]
    assert_allclose(column(document, "axes", "dispersion")[:2], [0.047564, 0.031761], atol=5e-7)
    assert_allclose(column(document, "axes", "qsr")[::6], [0.6701, 1], atol=5e-5)
    covariances = document["tables"]["covariance_along_axis"]
    assert (covariances["index"][0], round(covariances["data"][0][0])) == ("Nokia", 60)


def test_matched_from_a_third_variable_or_two_files(analysed, tmp_path):
    table, paths = paper_table("referenda"), [tmp_path / "1988.csv", tmp_path / "1998.csv"]
    paths[0].write_bytes(as_csv(table.counts[:, :, 0], table.rows, table.columns))
    paths[1].write_bytes(as_csv(table.counts[::-1, :, 1].T, table.columns, table.rows[::-1]))
    for document in (analysed(EXAMPLES / "referenda.csv", "--method", "matched"), analysed(*paths)):
        assert_allclose(column(document, "common_axes", "eigenvalue"), [1795.41, 331.89], atol=5e-3)
        assert_allclose(column(document, "specific_axes", "eigenvalue"), [522.49, 10.62], atol=5e-3)
        assert column(document, "specific", "Nord")[2] == pytest.approx(-5.21, abs=5e-3)
    same = analysed(paths[0], paths[0])
    assert (same["tables"]["specific_axes"]["data"], same["notes"][0]) == ([], "No difference.")
    assert same["notes"][1].endswith("Was one table given twice?")


def test_unmatched_categories_are_named_with_the_flag_that_goes_on(command, analysed, tmp_path):
    (tmp_path / "a.csv").write_text(",x,y,z\np,1,5,2\nq,7,2,4\nr,3,3,9")
    (tmp_path / "b.csv").write_text(",x,y,w\np,2,5,1\nq,4,4,4\nr,9,3,2")
    files = tmp_path / "a.csv", tmp_path / "b.csv"
    outcome = command(*files)
    assert outcome.code == 2
    assert re.search("Only a has the column z.*--set shared_only=true", outcome.err, re.DOTALL)
    assert analysed(*files, "--set", "shared_only=true")["tables"]["common"]["columns"] == [
        "x",
        "y",
    ]


def test_square(analysed):
    document = analysed(EXAMPLES / "mobility.csv", "--method", "square")
    roots = np.sqrt(paper_table("mobility").counts)
    centred = roots - roots.mean(0) - roots.mean(1)[:, None] + roots.mean()
    for name, part in (("symmetric_axes", centred + centred.T), ("skew_axes", centred - centred.T)):
        ours = column(document, name, "eigenvalue")
        assert_allclose(ours, np.linalg.svd(part / 2)[1][: len(ours)] ** 2)
        assert sum(ours) == pytest.approx(np.square(part / 2).sum())


def test_nonsymmetric_methods(analysed):
    students = EXAMPLES / "students.csv"
    tau = analysed(EXAMPLES / "brands.csv", "--method", "nsca")["summary"]["tau"]
    assert tau == pytest.approx(0.00153517, abs=5e-9)
    multiple = analysed(students, "--method", "nsca", "--set", "third=combine")
    assert multiple["summary"]["tau"] == pytest.approx(0.0533260, abs=5e-8)
    three = analysed(students, "--method", "nsca3", "--ranks", "3,4,2")
    assert_allclose([three["summary"][x] for x in ("tau", "fit")], [0.0540653, 0.976242], atol=5e-7)
    terms = [0.012083, 0.027512, 0.000265, 0.001238]
    assert_allclose(column(three, "partition", "inertia")[:4], terms, atol=5e-7)
    turned = analysed(students, "--method", "nsca3", "--variables", "study,sex,occupation")
    assert_allclose(column(turned, "partition", "inertia")[:2], terms[1::-1], atol=5e-7)
    symmetric = analysed(students, "--method", "ca3")
    assert sum(column(symmetric, "partition", "inertia")[:4]) == pytest.approx(
        symmetric["summary"]["inertia"]
    )


def test_reading_overrides(analysed, command):
    assert ": --totals keep\n" in command(FILES / "totals.csv").err
    assert analysed(FILES / "totals.csv", "--totals", "keep")["summary"]["n"] == 4 * 592
    assert analysed(FILES / "suppressed.csv", "--correct", "4,2=5")["summary"]["n"] == 592
    turned = analysed(FILES / "cases.csv", "--variables", "hair,eye")
    assert turned["tables"]["row_coordinates"]["index"][0] == "black"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["missing.csv"], "missing.csv"),
        ([ROOT / "assets" / "css"], "has no table or document"),
        ([FILES / "long.csv", "--beta", "4"], "beta cannot be 4"),
        ([FILES / "long.csv", "--beta", "nan"], "beta cannot be nan"),
        ([FILES / "long.csv", "--axes", "0"], "axes cannot be 0"),
        ([FILES / "long.csv", "--set", "colour=red"], "no setting called colour"),
        ([FILES / "long.csv", "--set", 'left_out={"ear":["x"]}'], "no variable ear"),
        ([FILES / "long.csv", "--set", 'supplementary={"eye":["pink"]}'], "no category pink"),
        ([FILES / "long.csv", "--variables", "eye,nose"], "nose"),
        ([FILES / "long.csv", "--separator", "ab"], "one character"),
        ([FILES / "long.csv", "--method", "nsca3"], "three variables"),
        ([FILES / "long.csv", "--method", "matched"], "two tables"),
        ([FILES / "long.csv", "--output", "map.png"], "must end in"),
        ([FILES / "long.csv", "--output", "no/such/folder.xlsx"], "Cannot write"),
        ([FILES / "blank_cells.csv", "--beta", "0"], "is zero.*\n.*--set constant=0.5"),
        ([EXAMPLES / "brands.csv", "--method", "square"], "not square"),
        ([EXAMPLES / "students.csv", "--method", "nsca3", "--ranks", "5,2,2"], "product"),
        ([EXAMPLES / "students.csv", "--method", "nsca3", "--ranks", "2,2"], "three whole numbers"),
    ],
)
def test_bad_input_exits_with_2_and_a_message(command, words, message):
    outcome = command(*words)
    assert (outcome.code, outcome.out) == (2, "")
    assert re.search(message, outcome.err)


def test_a_flag_that_does_not_apply_is_not_passed_over_in_silence(analysed):
    notes = analysed(FILES / "long.csv", "--method", "taxicab", "--beta", 2)["notes"]
    assert notes == ["beta does not apply to the method taxicab, and was ignored."]


def test_outputs_keep_labels_as_text(command, analysed, tmp_path):
    labels = ["=1+1", "{=SUM(A1)}", "@home", "http://example.org", "<script>x</script>"]
    source = tmp_path / "odd.csv"
    source.write_bytes(as_csv(structured_counts(0, 5, 3), labels, ["+x", "-y", "z"]))
    for ending in ("xlsx", "zip", "html", "study.json"):
        assert command(source, "--beta", 0.5, "--output", tmp_path / f"out.{ending}").code == 0
    document = analysed(source, "--beta", 0.5)

    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert book.sheetnames == ["about", *document["tables"]]
    cells = [cell for sheet in book for line in sheet.iter_rows() for cell in line]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    links = [cell.hyperlink for cell in cells if cell.hyperlink]
    assert [(x.target, x.location) for x in links] == [
        (None, f"'{x}'!A1") for x in book.sheetnames[1:]
    ]
    lines = list(book["row_coordinates"].iter_rows(min_row=5, values_only=True))
    assert [line[0] for line in lines] == labels
    assert_allclose(
        [x[1:] for x in lines], document["tables"]["row_coordinates"]["data"], rtol=1e-15
    )

    with zipfile.ZipFile(tmp_path / "out.zip") as archive:
        counts = io.TextIOWrapper(archive.open("counts.csv"), "utf-8-sig").read()
    assert counts.startswith("row,'+x,'-y,z\n'=1+1,")
    assert "\n'@home," in counts

    report = (tmp_path / "out.html").read_text("utf-8")
    assert "<script>x" not in report
    assert all(x in report for x in ("&lt;script&gt;x", "Bavaud", "<th>beta</th><td>0.5"))
    document["input"] = {"sure": True, "says": "Read a study file.", "alternatives": []}
    assert analysed(tmp_path / "out.study.json") == up_to_rounding(document, 1e-12)


def test_the_input_is_never_overwritten(command, tmp_path):
    path = tmp_path / "data.xlsx"
    path.write_bytes(before := (FILES / "second_sheet.xlsx").read_bytes())
    assert command(path, "--output", path).code == 2
    assert path.read_bytes() == before


def test_the_readable_summary_from_a_real_process():
    words = [sys.executable, "-m", "ca_cli", "analyse", FILES / "totals.csv"]
    done = subprocess.run(words, cwd=ROOT, capture_output=True, encoding="utf-8", check=True)
    assert "This map shows 98.9% of the pattern" in done.stdout
    assert done.stderr.startswith("Note: ")


def test_importing_the_command_leaves_the_collector_as_it_was():
    code = "import gc; gc.set_threshold(900, 8, 7); import ca_cli; print(gc.get_threshold())"
    said = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True)
    assert said.strip() == "(900, 8, 7)"
