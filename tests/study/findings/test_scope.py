"""A finding about a part of the data says which part."""

import pandas as pd
import pytest

from ca_core import Table
from ca_study import read_dataset
from ca_study.prepare.crossing import prepared_dataset
from ca_study.report_sentence import report_sentence
from ca_study.run import run
from ca_study.settings import validate

COUNTS = [[[80, 20], [20, 80]], [[20, 80], [80, 20]]]
TABLE = Table(COUNTS, [["tea", "milk"], ["young", "old"], ["A", "B"]], ["drink", "age", "Dept"])


@pytest.mark.parametrize("method", ["ca", "taxicab", "nsca"])
def test_a_slice_is_named_in_the_title_and_the_finding(method):
    analysis = run(TABLE, validate({"method": method, "third": "slice", "level": "B"}))
    for text in (
        analysis.presentation.title,
        analysis.short_reading[0].text,
        analysis.reading[0].text,
    ):
        assert text.startswith(("In Dept B, ", "In this table, in Dept B, "))
    assert "Only where Dept is “B”" in report_sentence(analysis)


def test_a_method_that_takes_every_category_names_none():
    assert (
        "Dept B"
        not in run(TABLE, validate({"method": "ca3", "third": "slice", "level": "B"})).maps[0].title
    )


def test_a_filter_is_named_and_a_link_still_names_it(tmp_path):
    lines = [("tea", "young"), ("milk", "old")] * 40 + [("tea", "old"), ("milk", "young")] * 5
    cases = [(*line, town) for line in lines for town in ("Leeds", "York")]
    pd.DataFrame(cases, columns=["drink", "age", "town"]).to_csv(tmp_path / "a.csv", index=False)
    dataset = read_dataset(tmp_path / "a.csv").crossing(["drink", "age"])
    settings = validate({"filters": {"town": ["York"]}})
    analysis = run(dataset, settings)
    assert analysis.maps[0].title.startswith("Where town is York, ")
    assert analysis.short_reading[0].text.startswith("Where town is York, ")
    shared = run(prepared_dataset(dataset, settings).as_table(), validate({}))
    assert shared.maps[0].title.startswith("Where town is York, ")
    assert "York" not in run(dataset, validate({})).maps[0].title
