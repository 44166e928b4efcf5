from ca_io.reader import ReadOptions, preview
from tests.io.helpers import CSV, FILES, lines, refusal, xlsx


def test_raw_cells_and_guesses():
    shown = preview((FILES / "title_and_footnote.csv").read_bytes(), ReadOptions())
    assert shown.cells[2] == ("eye", "black", "brunette", "red", "blond")
    assert shown.size == (9, 5)
    assert (shown.options.header_row, shown.options.shape, shown.problem) == (3, "crosstab", "")


def test_a_bad_cell_deep_in_a_file_is_shown():
    rows = [["x", *(f"c{j}" for j in range(50))]]
    rows += [[f"r{i}", *range(i, i + 50)] for i in range(100)]
    rows[90][45] = "oops"
    data = lines(rows).encode()
    shown = preview(data, ReadOptions(), lines=3, columns=2)
    assert (shown.line_numbers, shown.column_numbers) == ((0, 1, 2, 90), (0, 1, 45))
    assert (shown.cells[-1][-1], shown.problem_cell) == ("oops", (90, 45))
    assert shown.options.separator == ","
    fixed = preview(data, ReadOptions(corrections=[(90, 45, "7")]), around=(90, 45))
    assert (fixed.cells[-1][-1], fixed.problem) == ("7", "")


def test_columns_are_offered_when_the_variables_are_wrong():
    shown = preview((FILES / "cases.csv").read_bytes(), ReadOptions(variables=("a", "b")))
    assert shown.columns == ("id", "eye", "hair")
    assert "no column" in shown.problem


def test_sheets_are_offered_when_the_chosen_one_is_no_table():
    shown = preview(xlsx(A=[["hello"]], B=[]), ReadOptions(sheet="A"))
    assert (shown.cells, shown.sheets) == ((("hello",),), ("A", "B"))


def test_a_correction_outside_the_file():
    assert "outside" in str(refusal(CSV, corrections=[(10**12, 0, "1")]))
    assert preview(CSV.encode(), ReadOptions(corrections=[(99, 0, "1")])).size == (5, 5)
