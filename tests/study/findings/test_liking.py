"""What a tasting says of liking, against pandas and on tastings whose truth is known."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from openpyxl import load_workbook
from pptx import Presentation

from benchmarks.calibration.claims.tastings import tasting_dataset
from ca_core.data.annotations import Annotation
from ca_io.options import ReadOptions
from ca_study.findings.liking import Liking
from ca_study.intake.carry_over import carry_over
from ca_study.intake.loading import File, load
from ca_study.maps.annotated import FittedArrows
from ca_study.run import run
from ca_study.settings import Settings
from ca_study.sharing.shared_study import shared_study
from ca_study.storage import study_file
from ca_study.study import Study
from layouts.exports.deck.charts import charts_of
from layouts.exports.report import report
from layouts.figures.lift_chart import lift_chart
from tests.tastings import ATTRIBUTES, long_frame, tasting


def analysed(dataset=None, **settings):
    return run(dataset or tasting(), Settings(**settings))


def said(analysis):
    return next(x.text for x in analysis.reading if x.heading == "Liking")


def means_on(analysis, score="liking"):
    sets = [x for x in analysis.maps[0].sets if x.variable == "product"]
    pairs = (zip(x.labels, x.traits[f"mean {score}"].values, strict=True) for x in sets)
    return {label: mean for some in pairs for label, mean in some}


def assert_lifts_of(frame, analysis):
    frame = frame.dropna(subset="liking")
    table, numbers = analysis.tables["liking"], frame[["liking", *ATTRIBUTES]]
    own = numbers - numbers.groupby(frame["taster"]).transform("mean")
    assert table.columns[:2] == ["lift", "within_lift"]
    assert {*table.index} == {*ATTRIBUTES}
    for name, line in zip(table.index, table.data, strict=True):
        plain = frame.groupby(name)["liking"].mean().diff().iloc[1]
        assert line[:2] == pytest.approx([plain, np.polyfit(own[name], own["liking"], 1)[0]])


@pytest.mark.parametrize("method", ["ca", "nsca", "taxicab"])
def test_an_incomplete_design_with_blank_scores(method):
    frame = long_frame(120, tasted=3)
    frame.loc[::7, "liking"] = np.nan
    analysis = analysed(tasting(frame), method=method)
    assert_lifts_of(frame, analysis)
    assert means_on(analysis) == pytest.approx(frame.groupby("product")["liking"].mean().to_dict())


@pytest.mark.parametrize(
    ("settings", "kept"),
    [
        ({"left_out": {"product": ["Plain"]}}, "product != 'Plain'"),
        ({"supplementary": {"product": ["Plain"]}}, "product != 'Plain'"),
        ({"filters": {"sex": ["man"]}}, "sex == 'man'"),
        ({"variables": ["attribute", "product"]}, "taster > 0"),
        (
            {"crossed": ["product", "attribute", "sex"], "third": "slice", "level": "man"},
            "sex == 'man'",
        ),
    ],
)
def test_only_what_the_map_is_made_of_takes_part(settings, kept):
    assert_lifts_of(long_frame().query(kept), analysed(**settings))


def test_merged_attributes_and_products():
    frame = long_frame()
    analysis = analysed(merged={"attribute": {"rich": ["creamy", "sweet"]}})
    table, is_rich = analysis.tables["liking"], frame["creamy"] | frame["sweet"]
    plain = frame.groupby(is_rich)["liking"].mean().diff().iloc[1]
    assert table.data[list(table.index).index("rich"), 0] == pytest.approx(plain)
    means = means_on(analysed(merged={"product": {"Ours": ["Plain", "Light"]}}))
    ours = frame.query("product in ('Plain', 'Light')")
    assert means["Ours"] == pytest.approx(ours["liking"].mean())


def test_a_second_serving_is_no_second_taster():
    frame = long_frame(40)
    once, twice = (
        run(
            load(
                [File("tasting.csv", x.to_csv(index=False).encode(), ReadOptions())]
            ).study.dataset,
            Settings(),
        )
        for x in (frame, pd.concat([frame, frame]))
    )
    assert twice.findings.fact(Liking).tasters == 40
    np.testing.assert_allclose(twice.tables["liking"].data, once.tables["liking"].data)


def test_the_means_follow_weights_and_filters():
    frame, dataset, weights = long_frame(), tasting(), np.linspace(0.2, 3, 80)
    dataset = replace(dataset, data=replace(dataset.data, weights=weights), cells="weighted")
    men = frame.assign(weight=weights[frame["taster"] - 1]).query("sex == 'man'")
    means = {k: np.average(x["liking"], weights=x["weight"]) for k, x in men.groupby("product")}
    assert means_on(analysed(dataset, filters={"sex": ["man"]})) == pytest.approx(means)


def test_the_reading_names_what_was_planted_and_nothing_else():
    analysis = analysed(tasting(long_frame(200)), names={"attribute: creamy": "rich"})
    text = said(analysis)
    assert analysis.findings.fact(Liking).named == ("creamy", "bitter")
    assert text.startswith("Higher liking goes with rich (+1.")
    assert "Lower liking goes with bitter (−0." in text
    claims = [line for line in text.splitlines() if "not borne out" not in line]
    assert not any(x in line for x in ATTRIBUTES[2:] for line in claims)
    assert lift_chart(analysis).title == "Higher liking goes with rich; lower with bitter"


def with_a_halo(effect, attributes=4):
    rng = np.random.default_rng(1)
    generosity = rng.normal(size=(300, 1))
    ticks = rng.logistic(2 * generosity[..., None], size=(300, 5, attributes)) > 0
    return tasting_dataset(ticks, rng.normal(2 * generosity + effect * ticks[..., 0]))


def test_plain_lifts_that_are_not_borne_out_are_named():
    analysis = analysed(with_a_halo(1, attributes=3))
    _, *others = analysis.tables["liking"].to_frame()["lift"].nlargest(3).index
    assert f"For {others[0]} and {others[1]}, a clear plain lift is not borne" in said(analysis)


def test_a_plain_lift_that_only_reflects_generous_tickers_is_not_claimed():
    analysis = analysed(with_a_halo(0))
    assert (analysis.tables["liking"].data[:, 0] > 1).all()
    assert "no attribute goes with" in said(analysis)
    first, second, *_ = analysis.tables["liking"].to_frame()["lift"].nlargest(4).index
    assert f"For {first}, {second} and 2 more, a clear plain lift is not" in said(analysis)
    assert not any(bar.is_solid for bar in lift_chart(analysis).bars)


def test_lifts_of_opposite_signs_are_said_to_disagree():
    analysis = analysed(with_a_halo(-0.8))
    assert said(analysis).startswith("The two lifts disagree for a0.")
    assert "it goes with lower liking (−0." in said(analysis)
    bar = lift_chart(analysis).bars[-1]
    assert (bar.name, bar.value > 0, bar.mark) == ("a0", True, "†")


def test_a_small_panel_gets_lifts_but_no_claim():
    analysis = analysed(tasting(long_frame(8)))
    chart = lift_chart(analysis)
    assert analysis.findings.fact(Liking).outcome == "untested"
    assert "not tested" in chart.title
    assert {bar.mark for bar in chart.bars} == {"?"}


def with_second_score():
    dataset = tasting()
    cases, grid = dataset.data, dataset.data.ticks[0]
    scores = [x._replace(name="dislike", variable=f"dis{x.variable}") for x in grid.scores]
    numbers = [Annotation(f"dis{x.name}", 10 - x.values) for x in cases.numbers]
    grid = replace(grid, scores=(*grid.scores, *scores))
    return replace(dataset, data=replace(cases, numbers=(*cases.numbers, *numbers), ticks=(grid,)))


def test_another_score_can_be_chosen():
    first, second, unknown = (analysed(with_second_score(), score=x) for x in ("", "dislike", "x"))
    assert said(first).startswith("Higher liking goes with creamy")
    assert said(second).startswith("Higher dislike goes with bitter")
    assert second.maps[0].sets[0].mean_score == "mean dislike"
    assert "There is no score x, so the lifts are of liking." in [x.text for x in unknown.notes]


def test_a_choice_of_score_lasts_as_long_as_the_new_file_has_it():
    chosen = {"score": "dislike", "colour_by": "mean dislike"}
    before = Study("", with_second_score(), Settings(**chosen))
    for dataset, kept in ((with_second_score(), chosen), (tasting(), {})):
        carried = carry_over(before, Study("", dataset, Settings()), same_cases=False).settings
        assert {name: carried[name] for name in chosen if carried.get(name)} == kept


def test_a_mean_follows_its_name_unless_switched_off():
    mean = long_frame().query("product == 'Classic'")["liking"].mean()
    assert analysed().maps[0].sets[0].drawn_labels[0] == f"Classic ({mean:.1f})"
    assert analysed(means_on_map=False).maps[0].sets[0].drawn_labels[0] == "Classic"


def linked(dataset, **settings):
    shared = shared_study(Study("tasting", dataset, Settings(**settings)))
    return study_file.decode(study_file.encode(shared))


def test_a_link_keeps_the_means_on_show_and_says_what_the_chart_needs():
    link = linked(with_second_score(), left_out={"product": ["Plain"]})
    analysis = run(link.dataset, link.settings)
    (facts,) = link.dataset.annotations
    assert ([x.name for x in facts.columns], len(facts.labels)) == (["mean liking"], 4)
    own = analysed(left_out={"product": ["Plain"]})
    assert analysis.maps[0].sets[0].drawn_labels == own.maps[0].sets[0].drawn_labels
    assert b"The lift chart needs each taster" in report(link, analysis)


def test_an_arrow_of_mean_liking_is_drawn_but_not_tested():
    link = linked(tasting(), arrows=["mean liking"])
    for analysis in (analysed(arrows=["mean liking"]), run(link.dataset, link.settings)):
        (claim,) = [x for x in analysis.presentation.claims if isinstance(x, FittedArrows)]
        assert (claim.outcome, len(analysis.maps[0].arrows)) == ("untested", 1)


def test_canonical_ca_on_mean_liking_claims_only_the_lifts():
    claims = analysed(method="cca").presentation.claims
    assert [type(x) for x in claims if x.outcome != "untested"] == [Liking]


def test_the_report_holds_the_chart_with_names_as_text():
    settings = Settings(names={"attribute: creamy": "<b>rich</b>"})
    page = report(Study("tasting", tasting(), settings), run(tasting(), settings)).decode()
    assert page.count('class="lift-track"') == len(ATTRIBUTES)
    assert '<th scope="row">&lt;b&gt;rich&lt;/b&gt;</th>' in page


def test_thirty_attributes_take_two_native_charts_on_one_scale():
    analysis = analysed(with_a_halo(1, attributes=30), names={"attribute: a0": "=1+1"})
    slides, charts = Presentation(), []
    for chart in charts_of(analysis):
        slide = slides.slides.add_slide(slides.slide_layouts[6])
        chart.draw(slide, 0, 0, 900, 500)
        charts.append(slide.shapes[0].chart)
    values = [x for chart in charts for x in chart.plots[0].series[0].values]
    assert values == pytest.approx(analysis.tables["liking"].data[:, 0])
    assert [x.title for x in charts_of(analysis)] == [
        "Higher liking goes with =1+1 (1 of 2)",
        "The lift in liking of each other attribute (2 of 2)",
    ]
    assert charts[0].value_axis.maximum_scale == charts[1].value_axis.maximum_scale
    cell = load_workbook(io.BytesIO(charts[0].part.chart_workbook.xlsx_part.blob)).active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
