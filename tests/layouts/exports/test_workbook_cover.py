"""The first sheet of a workbook."""

import io

import openpyxl

from ca_core import Table
from ca_study import analyse


def test_the_first_sheet_is_in_words_and_keeps_the_user_s_text_as_text(tmp_path):
    counts = [[50, 5, 9], [6, 40, 8], [7, 9, 60], [5, 5, 5]]
    table = Table(counts, (("=1+1", "Bolt", "Cato", "Dyna"), ("x", "y", "z")), ("brand", "trait"))
    results = analyse(table, left_out={"brand": ["Dyna"]}, study_name="{=A2}", footnote="=B1")
    results.save(tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(io.BytesIO((tmp_path / "out.xlsx").read_bytes()))
    sheet = book["about"]
    lines = dict(sheet.iter_rows(values_only=True))
    assert sheet["A1"].value == "{=A2}"
    assert sheet["A2"].value.endswith("go together")
    assert lines["Method"].startswith("Correspondence analysis, β = 1; n = 194.")
    assert (lines["Left out"], lines["Data"]) == ("brand: Dyna", "=B1")
    assert lines["row_coordinates"] == "Coordinates of brand"
    assert {x.data_type for line in sheet for x in line if x.value} == {"s"}
    assert not any(sign in str(text) for text in lines.values() for sign in ("['", "{'", "\x02"))
