import copy
import pickle
from dataclasses import asdict

import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from ca_core import InputError, Table, correspondence
from ca_io import example
from ca_io.writer.result_table import ResultTable
from ca_study import analyse, read_dataset
from tests.support import SURVEY


def test_a_frame_brings_its_labels_and_must_be_wrapped():
    frame = analyse(example("hair_eye")).tables["counts"]
    assert Table(frame).labels == example("hair_eye").labels
    with pytest.raises(InputError, match="A Table is needed, not DataFrame"):
        correspondence(frame)


def test_only_the_tables_that_are_read_are_built(monkeypatch):
    built, build = [], ResultTable.__init__

    def recording(self, title, *parts, **named):
        built.append(title)
        build(self, title, *parts, **named)

    monkeypatch.setattr(ResultTable, "__init__", recording)
    results = analyse(example("brands"))
    assert "quotients" in results.tables and len(results.tables) > 20
    assert built == []
    assert results.tables["axes"] is results.tables["axes"]
    assert set(built) == {"Axes"}


@pytest.mark.parametrize(
    "frames_of",
    [
        lambda results: dict(results.tables).values(),
        lambda results: {**results.tables}.values(),
        lambda results: (results.tables | {}).values(),
        lambda results: ({} | results.tables).values(),
        lambda results: results.tables.copy().values(),
        lambda results: results.tables.values(),
        lambda results: [frame for _, frame in results.tables.items()],
        lambda results: [results.tables.get("axes"), results.tables.pop("counts")],
        lambda results: [results.tables.setdefault("axes"), results.tables.popitem()[1]],
        lambda results: asdict(results)["tables"].values(),
        lambda results: copy.deepcopy(results).tables.values(),
        lambda results: pickle.loads(pickle.dumps(results)).tables.values(),
    ],
)
def test_the_tables_behave_as_a_plain_dict(frames_of):
    results = analyse(example("hair_eye"))
    assert isinstance(results.tables, dict)
    assert {type(frame) for frame in frames_of(results)} == {pd.DataFrame}


def test_a_survey_is_read_once_and_crossed_in_any_way(tmp_path):
    SURVEY.to_csv(tmp_path / "survey.csv", index=False)
    with pytest.warns(UserWarning, match="Not used"):
        survey = read_dataset(tmp_path / "survey.csv")
    counts = analyse(survey, crossed=["brand", "town"]).tables["counts"]
    expected = pd.crosstab(SURVEY["brand"], SURVEY["town"])
    assert_array_equal(counts.loc[expected.index, expected.columns], expected)


@pytest.mark.parametrize("name", ["view", "effective_n", "language"])
def test_a_setting_given_as_none_gets_no_note(name):
    assert analyse(example("hair_eye"), **{name: None}).notes == analyse(example("hair_eye")).notes
