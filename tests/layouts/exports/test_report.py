"""What a report says under its maps and its tables."""

import io
import re
import zipfile

import numpy as np

from ca_core import Table
from ca_core.data.dataset import Dataset
from ca_study.settings import validate
from ca_study.study import Study
from layouts.exports.documents import writer_for
from layouts.exports.report import report
from tests.layouts.exports.test_word import analysed, example


def hints(study, analysis):
    return re.findall(r'<p class="hint">([^<]*)</p>', report(study, analysis).decode())


def test_a_map_of_simulated_data_says_so_before_the_users_own_words():
    (note,) = (x for x in hints(*example("coffee", footnote="Spring")) if x.endswith("Spring"))
    assert note.endswith("The brands are invented. Spring")


def test_a_table_that_is_cut_names_an_export_that_holds_it_however_large():
    table = Table(np.random.default_rng(0).poisson(5, (320, 320)))
    study, analysis = analysed(Study("", Dataset(table, "counts"), validate({})))
    assert any(x.endswith("the CSV export holds all.") for x in hints(study, analysis))
    assert analysis.tables.is_larger("cell_residuals", 100_000, table.size)  # so no workbook has it
    with zipfile.ZipFile(io.BytesIO(writer_for(".zip")(study, analysis))) as archive:
        assert len(archive.read("cell_residuals.csv").splitlines()) > 320
