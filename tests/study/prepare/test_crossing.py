import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from ca_core import InputError, Table
from ca_core.data.annotations import Annotation, Annotations
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import SparseTable
from ca_io import example
from ca_study import analyse
from ca_study.messages import Misfit
from tests.support import SURVEY, WEIGHTED_SURVEY, survey_study, up_to_rounding


def sparse(table):
    places = np.array(np.nonzero(table.counts))
    data = SparseTable.from_cells(
        table.variables, table.labels, places, table.counts[tuple(places)]
    )
    return Dataset(data, "counts")


def test_another_crossing_has_its_own_notes_and_not_those_of_the_first():
    study = survey_study(crossed=["age", "brand"])
    assert "crosses sex by age" in " ".join(survey_study().file_notes)
    assert study.file_notes == ()
    results = analyse(study.dataset, crossed=["age", "brand"])
    assert results.summary["n"] == SURVEY["brand"].count() == 392
    assert "blank in brand: 8 lines of 400, starting with line 9" in results.notes[0]


def test_weights_are_added_up_but_do_not_pass_for_cases():
    results = analyse(survey_study(weighted=True).dataset, crossed=["sex", "town"])
    counts = results.tables["counts"]
    expected = pd.pivot_table(WEIGHTED_SURVEY, "weight", "sex", "town", aggfunc="sum")
    assert_allclose(counts, expected.loc[counts.index, counts.columns])
    assert (results.summary.get("p_value") or 1) > 0.05


def test_what_a_cell_means_can_be_overridden_either_way():
    table = example("hair_eye")
    assert "p_value" not in analyse(table, cells="amounts").summary
    marked = Table(table.counts, percentages=True)
    for method in ("ca", "nsca"):
        assert analyse(marked, method=method, cells="counts").summary["p_value"] < 1e-20


def test_a_choice_about_a_question_waits_until_it_is_crossed():
    dataset, left_out = survey_study().dataset, {"town": ["Hull"]}
    assert "Left out" not in " ".join(analyse(dataset, left_out=left_out).notes)
    assert (
        analyse(dataset, left_out=left_out, crossed=["town", "age"]).tables["counts"].shape[0] == 2
    )


@pytest.mark.parametrize(
    ("data", "settings", "message"),
    [
        (survey_study().dataset, {"crossed": ["age", "income"]}, "no variable income"),
        (survey_study().dataset, {"crossed": ["age", "age"]}, "two or three different"),
        (survey_study().dataset, {"left_out": {"town": ["Paris"]}}, "no category Paris"),
        (example("hair_eye"), {"crossed": ["eye", "hair"]}, "Only a file of cases"),
    ],
)
def test_a_crossing_that_cannot_be_made_says_why(data, settings, message):
    with pytest.raises(InputError, match=message):
        analyse(data, **settings)


@pytest.mark.parametrize(("name", "method"), [("brands", "taxicab"), ("mobility", "square")])
def test_a_sparse_table_that_is_filled_in_gives_what_its_dense_form_does(name, method):
    both = example(name), sparse(example(name))
    dense, other = (analyse(x, method=method, fill_in=True) for x in both)
    assert (other.summary, other.reading) == (up_to_rounding(dense.summary), dense.reading)


def test_a_method_says_which_data_it_needs():
    labels = tuple(map(str, range(3000)))
    huge = SparseTable.from_cells(("a", "b"), (labels, labels), np.array([[0], [0]]), np.ones(1))
    with pytest.raises(Misfit, match="needs a dense table, and this one is sparse"):
        analyse(Dataset(huge, "counts"), method="square", fill_in=True)
    with pytest.raises(Misfit, match="cases"):
        analyse(example("hair_eye"), method="mca")


def test_annotations_follow_their_labels():
    columns = (Annotation("rank", np.array([2.0, 1.0])), Annotation("tone", ("light", "dark")))
    facts = Annotations("eye", ("blue", "brown"), columns)
    dataset = Dataset(example("hair_eye"), "counts", annotations=(facts,))
    results = analyse(dataset, variables=["hair", "eye"], left_out={"eye": ["green"]})
    listed = results.tables["column_annotations"]
    assert listed["tone"].to_dict() == {"brown": "dark", "hazel": "", "blue": "light"}
    assert_allclose(listed["rank"], [1, np.nan, 2])
