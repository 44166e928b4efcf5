"""The first sheet of a workbook."""

import io

import openpyxl

from ca_core import Table
from ca_core.data.dataset import Dataset
from ca_study.compute.scheduler import Scheduler
from ca_study.run import run
from ca_study.settings import Settings
from ca_study.study import Study
from layouts.exports.documents import writer_for


def test_the_first_sheet_is_in_words_and_keeps_the_user_s_text_as_text():
    counts = [[50, 5, 9], [6, 40, 8], [7, 9, 60], [5, 5, 5]]
    table = Table(counts, (("=1+1", "Bolt", "Cato", "Dyna"), ("x", "y", "z")), ("brand", "trait"))
    settings = Settings(left_out={"brand": ["Dyna"]}, footnote="=B1")
    study = Study("{=A2}", Dataset.of(table), settings)
    file = writer_for(".xlsx")(study, run(study.dataset, settings, Scheduler()))
    book = openpyxl.load_workbook(io.BytesIO(file))
    sheet = book["about"]
    lines = dict(sheet.iter_rows(values_only=True))
    assert sheet["A1"].value == "{=A2}"
    assert sheet["A2"].value.endswith("go together")
    assert lines["Method"].startswith("Correspondence analysis, β = 1; n = 194.")
    assert (lines["Left out"], lines["Data"]) == ("brand: Dyna", "=B1")
    assert lines["row_coordinates"] == "Coordinates of brand"
    assert {x.data_type for line in sheet for x in line if x.value} == {"s"}
    assert not any(sign in str(text) for text in lines.values() for sign in ("['", "{'", "\x02"))
