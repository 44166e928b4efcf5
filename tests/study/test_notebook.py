import pickle
from dataclasses import asdict

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ca_core import InputError, Table
from ca_io import example
from ca_io.examples import EXAMPLES
from ca_study import analyse
from tests.support import structured_counts


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_gives_a_labelled_figure(name):
    figure = analyse(example(name), **EXAMPLES[name].settings).figure()
    assert figure.layout.title.text
    if figure.data[0].type == "heatmap":  # a seriation
        assert {x.split()[-1] for x in figure.data[0].y} == {*example(name).table.rows}
        return
    assert figure.layout.yaxis.scaleanchor == "x"
    assert any(trace.text is not None and len(trace.text) for trace in figure.data)


def test_the_figure_has_the_tables_coordinates():
    results = analyse(example("hair_eye"))
    (eyes,) = (trace for trace in results.figure().data if trace.text and "hazel" in trace.text)
    rows = results.tables["row_coordinates"]
    assert_allclose(np.transpose([eyes.x, eyes.y]), rows.loc[list(eyes.text)].iloc[:, :2])
    assert "text" in eyes.mode


def test_large_sets_and_respondents_are_in_the_figure_whole():
    large = analyse(Table(structured_counts(0, 6_000, 5))).figure()
    assert sum(len(trace.x) for trace in large.data if trace.text) == 6_005
    settings = EXAMPLES["election"].settings | {"view": "respondents", "colour_by": "Vote"}
    voters = analyse(example("election"), **settings).figure()
    assert {x.name: len(x.x) for x in voters.data if x.type == "scattergl"} == {
        "Dole": 393,
        "Clinton": 551,
    }


def test_a_second_map_is_chosen_by_position_and_a_missing_one_is_refused():
    results = analyse(example("referenda"), method="matched")
    assert results.figure(0).layout.title.text != results.figure(1).layout.title.text
    with pytest.raises(InputError, match="2 maps"):
        results.figure(2)


def test_labels_stay_text_in_a_notebook_and_results_still_travel():
    table = Table([[9, 1, 4], [2, 8, 3], [3, 3, 9]], [["<img src=x>", "b", "c"], list("xyz")])
    results = analyse(table)
    page = results._repr_html_()
    assert "<img src=x" not in page and "&lt;img src=x&gt;" in page.partition("</iframe>")[2]
    copy = pickle.loads(pickle.dumps(results))
    assert copy.reading == results.reading and copy._repr_html_() is None
    assert list(asdict(results)) == ["method", "summary", "tables", "notes", "reading"]
