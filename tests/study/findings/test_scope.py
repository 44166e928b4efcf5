"""A finding about a part of the data says which part."""

import numpy as np
import pandas as pd
import pytest

from ca_core import Table
from ca_study import read_dataset
from ca_study.prepare.crossing import prepared_dataset
from ca_study.report_sentence import report_sentence
from ca_study.run import run
from ca_study.settings import validate
from layouts.exports.footnote import footnote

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


@pytest.mark.filterwarnings("ignore:The table crosses")
@pytest.mark.parametrize("count", [1, 4, 30])
def test_no_number_of_filters_makes_a_title_long(tmp_path, count):
    rng = np.random.default_rng(0)
    names = [f"Background question {k}" for k in range(30)]
    frame = pd.DataFrame({x: rng.choice(["tea", "milk", "beer"], 300) for x in ["a", "b", *names]})
    frame.loc[:2, names] = "none"
    frame.to_csv(tmp_path / "a.csv", index=False)
    settings = {"method": "mca", "questions": ["a", "b"], "view": "respondents"}
    settings["dropped"] = {x: ["none"] for x in names[:count]}
    analysis = run(read_dataset(tmp_path / "a.csv"), validate(settings))
    scope = "where Background question 0 is anything but none" if count == 1 else "in a subgroup"
    assert analysis.maps[0].title == f"Map of the respondents, {scope}"
    said = footnote(analysis, analysis.maps)
    assert "Only 297 of 300 cases" in said and len(said) < 1000
    assert all(x in said for x in names[: min(count, 10)])
    assert ("and more conditions that the methods paragraph lists" in said) == (count == 30)
