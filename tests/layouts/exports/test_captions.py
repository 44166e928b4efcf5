"""Captions, legends and notes are true of what is drawn, and a cited table has what is named."""

import numpy as np
import pytest

from ca_core import Table
from ca_core.data.annotations import Annotation, Annotations
from ca_core.data.dataset import Dataset
from ca_study.methods import METHODS
from ca_study.presentation import in_prose
from ca_study.settings import validate
from ca_study.study import Study
from layouts.exports.footnote import footnote
from layouts.figures.biplot import biplot, drawn_count
from tests.layouts.exports.test_word import analysed, example, opened, titled
from tests.study.findings.test_contributions import tea


def community(sites, variables=("row", "column"), **settings):
    """Numbered sites along a gradient, whose ends are the last two lines."""
    rng = np.random.default_rng(0)
    places = np.r_[rng.uniform(1, 5, sites - 2), 0, 6]
    cells = rng.poisson(20 * np.exp(-np.square(places[:, None] - np.linspace(0, 6, 35)) / 2))
    rows = tuple(str(k + 1) for k in range(sites))
    table = Table(cells, [rows, [f"sp{k}" for k in range(35)]], variables)
    facts = Annotations(variables[0], rows, (Annotation("pH", places),))
    return analysed(
        Study("Mites", Dataset(table, "counts", annotations=(facts,)), validate(settings))
    )


def legend(analysis):
    traces = biplot(analysis.maps[0], analysis.settings)["data"]
    return [x["name"] for x in traces if x.get("showlegend")][:2]


def caption(document):
    return next(x.text for x in document.paragraphs if x.text.startswith("Figure 1."))


@pytest.mark.parametrize(
    ("method", "text"),
    [
        ("dca", "Detrended CA of the sites and the species"),
        ("cca", "Canonical CA of the sites and the species, by pH"),
        ("ca", "Correspondence analysis map"),
    ],
)
def test_a_caption_names_the_method_unless_the_user_wrote_it(method, text):
    study, analysis = community(30, method=method)
    assert caption(opened(study, analysis)) == f"Figure 1. {text}."
    titles = {analysis.maps[0].key: "Our mites"}
    assert caption(opened(*community(30, method=method, titles=titles))) == "Figure 1. Our mites."


@pytest.mark.parametrize("method", ["dca", "cca"])
def test_sets_without_names_are_sites_and_species_under_the_same_keys(method):
    _, analysis = community(30, method=method)
    assert legend(analysis) == ["Sites", "Species"]
    assert [x.keys[0] for x in analysis.maps[0].sets[:2]] == ["row: 1", "column: sp0"]
    assert analysis.tables["row_coordinates"].index_name == "row"
    assert legend(community(30, ("grave", "find"), method=method)[1]) == ["grave", "find"]
    _, turned = community(30, method=method, species="row")
    assert (turned.names.of_one("row"), turned.names.of_one("column")) == ("species", "site")


def test_a_table_of_a_few_pages_is_whole():
    document = opened(*community(70, method="dca"))
    assert {x[0] for x in titled(document, "the sites")[1:]} == {str(k + 1) for k in range(70)}
    assert len(titled(document, "the species")[1:]) == 35


@pytest.mark.parametrize(("method", "title"), [("dca", "the sites"), ("seriation", "Ranks of")])
def test_a_cut_table_keeps_the_ends_and_the_points_that_the_text_names(method, title):
    study, analysis = community(520, method=method)
    listed = {x[0] for x in titled(opened(study, analysis), title)[1:]}
    named = {x.text for said in analysis.reading for x in said.pieces if x.key.startswith("row:")}
    assert {"519", "520"} | named <= listed and len(listed) < 300


def test_an_axis_is_described_by_points_that_its_table_lists():
    cells = [[30, 30, 2], *[[3 + k, 7 - k, 20] for k in range(5)]]
    table = Table(cells, [["far", *(f"near{k}" for k in range(5))], ["x", "y", "z"]])
    _, analysis = analysed(Study("", Dataset(table, "counts"), validate({})))
    (axis,) = (x for x in analysis.unnamed_reading if x.heading == "Axis 1")
    prose = in_prose(axis, analysis.names)
    listed = analysis.method.contribution_paper_tables(analysis)[0].data.ravel().tolist()
    assert "far" in listed and not any(str(x).startswith("near") for x in listed)
    assert "near" in axis.text and "near" not in prose and "far" in prose


def test_a_three_way_paper_gives_its_reader_no_orders():
    study, analysis = example("students", method="ca3")
    text = " ".join(x.text for x in opened(study, analysis).paragraphs)
    assert "The map holds as drawn for male" in text and "Read the map" not in text


def test_the_count_of_drawn_answers_includes_a_picked_one():
    plain = tea(min_contribution="average")
    picked = tea(min_contribution="average", selected=["How: milk"])
    counts = [drawn_count(biplot(x.maps[0], x.settings)) for x in (plain, picked)]
    assert counts == [23, 24]
    assert (
        "Drawn: 24 of the 45 active answers, those above the average contribution to axis 1 or "
        "axis 2 or picked"
    ) in footnote(picked, picked.maps)


def test_the_advice_speaks_of_lines_only_where_one_is_drawn():
    def has_line_and_advice(**settings):
        _, analysis = example(METHODS["mca"].example, method="mca", **settings)
        traces = biplot(analysis.maps[0], analysis.settings)["data"]
        return (
            any(x.get("name") == "order" for x in traces),
            any("Lines join" in x.text for x in analysis.reading),
        )

    _, whole = example(METHODS["mca"].example, method="mca")
    ordered = [x.variable for x in whole.maps[0].sets if x.joined]
    assert has_line_and_advice() == (True, True)
    assert has_line_and_advice(hidden=ordered) == (False, False)
