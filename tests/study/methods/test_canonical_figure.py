"""What a canonical map draws, labels and names first, on a table of many sites and species."""

import pytest

from ca_study.methods import as_opened
from ca_study.methods.canonical.findings import TermEvidence
from ca_study.run import run
from ca_study.settings import validate
from layouts.exports.footnote import footnote
from layouts.figures.biplot import biplot, shown_points
from tests.field_survey import GROUPS, field_survey
from tests.study.paragraphs import text_of


def study(dataset=None, **settings):
    return run(dataset or field_survey(), validate({"method": "cca", **settings}))


def species_drawn(analysis):
    return len(shown_points(analysis.maps[0], analysis.settings)[1])


def traces(analysis, kind):
    return [
        x for x in biplot(analysis.maps[0], analysis.settings)["data"] if kind in x.get("meta", {})
    ]


@pytest.fixture(scope="module")
def opened():
    return study(**as_opened({"method": "cca"}))


def test_the_page_opens_on_the_commonest_species_and_every_account_says_so(opened):
    assert species_drawn(opened) == 20
    said = "only the commonest 20 of the 60 analysed are drawn"
    assert said in footnote(opened, opened.maps)
    assert any(said in part.text for part in opened.reading)
    assert "20 of 60 were drawn" in text_of(opened)


def test_a_call_or_a_stored_study_without_the_setting_draws_every_species():
    analysis = study()
    assert species_drawn(analysis) == 60
    assert "commonest" not in footnote(analysis, analysis.maps) + text_of(analysis)
    assert [species_drawn(study(species_drawn=x)) for x in (0, 7, "all")] == [0, 7, 60]


def test_a_table_that_is_not_of_species_is_not_thinned_unasked():
    assert species_drawn(study(field_survey(added=1), species_drawn="auto")) == 60


@pytest.mark.parametrize("black_and_white", [False, True])
def test_each_grouping_has_a_mark_that_nothing_else_has(black_and_white):
    analysis = study(black_and_white=black_and_white)
    marks = [x["marker"]["symbol"] for x in traces(analysis, "side")]
    assert len(marks) == len(set(marks)) == 2 + len(GROUPS)


def test_a_group_that_says_little_is_labelled_with_its_grouping(opened):
    labels = [x["meta"]["labels"] for x in traces(opened, "areCentroids")]
    assert sorted(labels[0]) == ["clay", "peat", "sand"]
    assert sorted(labels[1]) == ["Stream: No", "Stream: Yes"]


def test_centroids_are_labelled_first_then_species_and_numbered_sites_last(opened):
    sites, species, *centroids = opened.maps[0].sets
    figure = biplot(opened.maps[0], opened.settings, named=sites.keys[:1])
    first, keys = figure["layout"]["meta"]["labelledFirst"], {k for x in centroids for k in x.keys}
    assert set(first[: len(keys)]) == keys
    assert len(first) == len(keys) + 20 and set(first[len(keys) :]) < set(species.keys)
    assert [x["meta"]["keys"] for x in traces(opened, "areLast")] == [sites.keys]
    named = field_survey(sites=[a + b for a in "ABCDEFG" for b in "abcdefghij"])
    assert not traces(study(named), "areLast")


def test_predictors_are_named_in_order_of_what_they_explain(opened):
    assert opened.result.constraints[0].name == "Slope"
    assert opened.findings.fact(TermEvidence).named == ("Water", "Soil")
    assert opened.maps[0].title.endswith("varies with Water and Soil")
    assert "by Water, Soil" in opened.names.fill(opened.maps[0].subject)
    assert any(x.text.startswith("Water, Soil and 3 more together") for x in opened.short_reading)


def test_how_sure_gives_the_figure_of_the_evidence_and_says_what_the_other_is_of(opened):
    how_sure = next(x.text for x in opened.short_reading if x.heading == "How sure")
    assert opened.summary["p_value"] == 0.001
    assert (
        "once in 1,000 samples. Very sure of Water and Soil individually: once in 200" in how_sure
    )
