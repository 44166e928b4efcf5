"""Past a limit the reader refuses, without first taking the memory."""

import io
import subprocess
import sys
import tracemalloc
import zipfile

import pytest
from odf import table

from ca_io import limits
from ca_io.cells.grid import grid_from_rows
from ca_io.reader import MAX_UPLOAD_BYTES, ReadError, read_file
from tests.io.helpers import (
    CASES,
    CSV,
    ROWS,
    assert_hair_eye,
    lines,
    ods_book,
    read,
    refusal,
    saved,
    statistics_file,
    xlsx,
    xlsx_book,
)
from tests.support import ROOT


def refusal_and_peak(content, **options):
    tracemalloc.start()
    try:
        return str(refusal(content, **options)), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_a_large_file(tmp_path):
    path = tmp_path / "large.csv"
    with path.open("wb") as file:
        file.truncate(MAX_UPLOAD_BYTES + 1)
    with pytest.raises(ReadError, match="500 MB"):
        read_file(path)


def test_crossing_two_id_columns():
    content = lines([["a", "b"], *([f"a{k}", f"b{k}"] for k in range(5_000))])
    message, peak = refusal_and_peak(content, variables=("a", "b"))
    assert "25,000,000 cells" in message
    assert peak < 10 * limits.MEGABYTE


def test_the_last_case_row_that_fits(monkeypatch):
    monkeypatch.setattr(limits, "MAX_CASE_ROWS", len(CASES))
    assert_hair_eye(read(lines([["eye", "hair"], *CASES])))
    assert "limit of 592 rows" in str(refusal(lines([["eye", "hair"], *CASES, CASES[0]])))


def test_too_many_lines():
    assert "1,000,000 rows" in str(refusal("a,b\n" * 1_100_000))


def test_a_crosstab_with_too_many_cells(monkeypatch):
    monkeypatch.setattr("ca_core.data.table.MAX_TABLE_CELLS", 15)
    assert "16 cells" in str(refusal(CSV))


def test_one_long_line_does_not_make_a_giant_grid():
    message, peak = refusal_and_peak("a,b\n" * 5_000 + "," * 50_000 + "x\n")
    assert "spread over" in message
    assert peak < 10 * limits.MEGABYTE


def test_a_far_cell_in_xlsx_spoils_only_its_sheet():
    book = xlsx_book(Far=ROWS, Near=ROWS)
    book["Far"]["XFD1048576"] = "stray"
    book["Near"]["XFD1048576"].number_format = "0%"
    data = saved(book)
    assert "line 1,048,576 and column 16,384" in str(refusal(data, sheet="Far"))
    assert_hair_eye(read(data, sheet="Near"))


def test_a_far_cell_in_ods():
    book = ods_book(S=ROWS)
    sheet = book.spreadsheet.firstChild
    gap, last = table.TableRow(numberrowsrepeated=90_000), table.TableRow()
    gap.addElement(table.TableCell())
    last.addElement(table.TableCell(numbercolumnsrepeated=1_000))
    last.addElement(table.TableCell(valuetype="float", value=1))
    sheet.addElement(gap)
    sheet.addElement(last)
    message = str(refusal(saved(book)))
    assert "too large an area" in message or "stray cells" in message


def test_a_workbook_that_unpacks_too_far(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 2 * limits.MEGABYTE)
    file = io.BytesIO(xlsx(S=ROWS))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * (3 * limits.MEGABYTE))
    data = file.getvalue()
    assert "unpacks to 3 MB" in str(refusal(data))
    true, claimed = ((size).to_bytes(4, "little") for size in (3 * limits.MEGABYTE, 100))
    assert "damaged" in str(refusal(data.replace(true, claimed)))


def test_too_many_spss_cases(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CASE_ROWS", 10)
    data = statistics_file(tmp_path, "sav", {"a": [1, 2] * 6, "b": [1, 2, 3] * 4})
    assert "limit of 10 rows" in str(refusal(data))


def test_a_reader_that_does_not_finish(monkeypatch):
    monkeypatch.setattr(limits, "MAX_NATIVE_SECONDS", 0)
    assert "seconds to open" in str(refusal(xlsx(S=ROWS)))


def test_importing_loads_no_heavy_library():
    script = "import sys, ca_io.reader; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    loaded = set(done.stdout.split())
    assert "ca_io.reader" in loaded
    assert not loaded & {"pandas", "pyreadstat", "python_calamine"}


def test_an_endless_line_is_not_split():
    message, peak = refusal_and_peak(b"," * 5_000_000)
    assert "100,000 cells" in message
    assert peak < 20 * limits.MEGABYTE


@pytest.mark.parametrize("levels", [7, 40, 1_000])
def test_a_text_has_one_code_however_often_the_coder_forgets(monkeypatch, levels):
    monkeypatch.setattr("ca_io.cells.grid._MOST_REMEMBERED", 30)
    rows = [[f"r{k}", f"v{k * k % levels}", ""] for k in range(2_000)]
    grid = grid_from_rows(rows)
    assert len(set(grid.texts)) == len(grid.texts)
    assert [grid.spell(line) for line in grid.codes] == rows
    assert not grid.codes[:, 2].any()


def test_a_sheet_that_starts_away_from_its_corner_keeps_its_places():
    rows = [[], [], *([None, None, *row] for row in ROWS)]
    rows[4][3] = "<6"
    assert refusal(xlsx(S=rows)).cell == (4, 3)
