"""Groups of respondents: their mean points, variances, tests and maps."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy.stats import f as f_law
from scipy.stats import f_oneway

from benchmarks.calibration.claims.groups import one_factor, two_factors
from benchmarks.calibration.group_regions import DESIGNS, coverage
from ca_core.data.dataset import Dataset
from ca_core.multiple.coding import coded
from ca_study.compute.scheduler import Scheduler
from ca_study.methods.multiple.comparison import FactorsInteract, GroupsApart, GroupsDiffer
from ca_study.methods.multiple.fitted import scores
from ca_study.methods_paragraph import methods_paragraph
from ca_study.settings import validate
from ca_study.sharing.effects import other_view
from ca_study.storage import study_file
from ca_study.study import Study
from layouts.figures.biplot import biplot
from tests.study.findings.built import note, said, study

TEA = pd.read_csv(Path(__file__).parents[3] / "data" / "surveys" / "tea.csv")
QUESTIONS = list(TEA.columns[:18])
AGES = ["15-24", "25-34", "35-44", "45-59", "60+"]
# Two more columns of FactoMineR's tea
TEA["age_Q"] = pd.cut(TEA["age"], [0, 24, 34, 44, 59, 200], labels=AGES)
TEA["sex"] = list(
    "MFFMMMMFMMMMMMMMMFFFFFFFFFFFFFFFFFFMFFFFFFFFFFFFFFFFFFFFFMFFFFFFFFFFFFMMMMM"
    "FFFFFFFFFFFFFMMMMMMMMMMMMFMFFFMFFFFFFMMFFMMMFFFMMFFFFFMFMMMFFFFFFFMMFMMFMMM"
    "FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFMMMMMMMMMMMMMFMMMMMMMMMMMMMMMMMMMMMMMMMMMMMMM"
    "FFFFFFFFFFFFFFFFFFFFFFFFFMFFMMMMMMMMMMMFMFFMFFMFMMFMFFFMFFFMFFMMMFFFFFFMFFM"
)
ROLES = {"method": "mca", "questions": QUESTIONS, "supplementary_variables": ["sex", "age_Q"]}


def tea_dataset(frame=TEA, weights=None, cells="weighted"):
    return Dataset(coded(frame, ["age"], weights), "counts" if weights is None else cells)


def tea(*factors, data=None, **settings):
    shown = {"view": "respondents", "group_by": factors}
    return study(data or tea_dataset(), **ROLES | shown | settings)


def frame(analysis, key):
    return analysis.tables[key].to_frame()


def on_axes(analysis):
    return scores(analysis.fit, axes=(0, 1))


def claim(analysis, kind):
    return analysis.findings.fact(kind)


def traces(analysis, name):
    drawn = biplot(analysis.maps[0], analysis.settings)["data"]
    return [x for x in drawn if x.get("name") == name]


def linked(dataset, settings):
    given = Study("survey", dataset, validate(settings))
    opened = study_file.decode(study_file.encode(given.without_cases()))
    return opened.dataset, opened.settings.model_dump(exclude_defaults=True)


def test_tea_gives_the_values_of_gdatools():
    analysis = tea("age_Q", "sex")
    means, variance = frame(analysis, "group_means"), frame(analysis, "group_variance")
    assert abs(means.loc["age_Q: 60+"]).tolist()[:2] == approx([0.0303704, 0.1409040], abs=1e-7)
    assert list(means.columns) == [f"axis {k + 1}" for k in range(analysis.axes)]
    eta2 = variance.loc["age_Q", ["η², axis 1", "η², axis 2"]]
    assert eta2.tolist() == approx([0.0080066, 0.0766311], abs=1e-7)
    total = variance["between, axis 1"] + variance["within, axis 1"]
    assert total.tolist() == approx([0.1482744] * 2, abs=1e-7)
    sexes = frame(analysis, "scaled_deviations").loc["sex: F vs M"].filter(like="deviation")
    assert abs(sexes).tolist() == approx([0.3718282, 0.2681383], abs=1e-7)
    crossed = frame(analysis, "crossed_factors")
    parts = crossed.loc[["age_Q", "sex", "Additive", "Between the cells"], "variance, axis 1"]
    assert parts.tolist() == approx([0.0011872, 0.0049464, 0.0065803, 0.0100614], abs=1e-7)
    assert crossed.loc["Interaction", "share, axis 1"] == approx(1 - 65803 / 100614, abs=1e-4)


def test_supplementary_questions_alone_give_the_tables():
    assert len(frame(tea(view="categories"), "group_means")) == 7
    assert "group_means" not in tea(supplementary_variables=[]).tables


@pytest.mark.parametrize("variable", ["age_Q", "How", "unused"])
@pytest.mark.parametrize("more", [{}, {"within": {"sex": ["F"]}}])
def test_a_mean_point_is_the_weighted_mean_of_its_respondents(variable, more):
    rng = np.random.default_rng(0)
    data = TEA.assign(unused=rng.choice(list("abc"), len(TEA))).astype({variable: object})
    data.loc[rng.random(len(data)) < 0.1, variable] = None
    weights = rng.lognormal(0, 0.7, len(data)) * (rng.random(len(data)) > 0.05)
    passive = {"supplementary": {"How": ["other"]}}
    analysis = tea(variable, data=tea_dataset(data, weights), **passive, **more)
    kept = (data["sex"] == "F").to_numpy() if more else np.ones(len(data), bool)
    answers, xy = data[variable].fillna("(no answer)")[kept], on_axes(analysis)
    means = analysis.maps[0].sets[1]
    assert means.labels[-1] == "(no answer)"
    for label, point, ellipse in zip(means.labels, means.xy, means.ellipses, strict=True):
        own, w = xy[answers == label], weights[kept][answers == label]
        assert_allclose(point, np.average(own, axis=0, weights=w), atol=1e-9)
        if np.count_nonzero(w) >= 5:
            inverse, around = np.linalg.inv(np.cov(own.T, aweights=w, ddof=0)), ellipse - point
            assert_allclose(np.einsum("ni,ij,nj->n", around, inverse, around), 4)
        else:
            assert np.isnan(ellipse).all()


def test_a_confidence_ellipse_is_hotellings():
    analysis = tea("sex", group_ellipses="confidence")
    own, means = on_axes(analysis)[TEA["sex"] == "F"], analysis.maps[0].sets[1]
    n, around = len(own), means.ellipses[0] - means.xy[0]
    squares = n * np.einsum("ni,ij,nj->n", around, np.linalg.inv(np.cov(own.T)), around)
    assert_allclose(squares, 2 * (n - 1) / (n - 2) * f_law.ppf(0.95, 2, n - 2))
    assert traces(analysis, "Confidence ellipse of the mean (95%)")
    assert not traces(analysis, "concentration ellipses")


def test_without_weights_the_test_is_near_the_analysis_of_variance_and_never_bolder():
    analysis = tea("age_Q")
    for name in ("age_Q", "sex"):
        by_f = f_oneway(*(on_axes(analysis)[TEA[name] == x] for x in set(TEA[name]))).pvalue
        ours = frame(analysis, "group_variance").loc[name].filter(regex="^p,").to_numpy()
        assert (ours >= by_f * (1 - 1e-9)).all() and (ours < 1.5 * by_f).all()


def test_counted_lines_are_tested_as_the_people_they_stand_for():
    counts = np.random.default_rng(1).integers(1, 4, len(TEA))
    by_count = tea("age_Q", "sex", data=tea_dataset(TEA, counts, "counts"))
    spelt_out = tea("age_Q", "sex", data=tea_dataset(TEA.loc[TEA.index.repeat(counts)]))
    for key in ("group_variance", "crossed_factors"):
        assert_allclose(frame(by_count, key), frame(spelt_out, key), rtol=1e-6)


def test_the_scale_of_sampling_weights_changes_no_test():
    weights = TEA["age"].to_numpy(float)
    small, large = (tea("age_Q", "sex", data=tea_dataset(TEA, k * weights)) for k in (1e-4, 1e4))
    assert_allclose(frame(small, "crossed_factors"), frame(large, "crossed_factors"), rtol=1e-6)


@pytest.mark.parametrize(
    ("factor", "why"), [("where", "helped to make the axes"), ("Segment", "cut from the axes")]
)
def test_what_made_the_axes_gets_no_test(factor, why):
    analysis = tea(factor, segments=3, group_ellipses="confidence")
    assert why in said(analysis)[f"The groups of {factor}"]
    assert claim(analysis, GroupsDiffer).outcome == claim(analysis, GroupsApart).outcome
    assert claim(analysis, GroupsDiffer).outcome == "untested"
    assert frame(analysis, "group_variance").loc[factor].filter(regex="^p,").isna().all()
    assert why in note(analysis, "no confidence ellipses").text
    assert analysis.maps[0].sets[1].ellipses is None
    crossed = tea("sex", factor, segments=3)
    assert claim(crossed, FactorsInteract).outcome == "untested"
    assert "only descriptive" in said(crossed)[f"sex by {factor}"]


def test_the_reading_names_only_the_axes_and_the_pair_that_pass():
    reading = said(tea("age_Q"))
    assert "differ on axis 2 (p = 0.0002). No difference is shown on axis 1" in str(reading)
    assert reading["Widest gap"].startswith("“15-24” and “60+” lie 0.80 standard deviations")
    assert "axis 1" not in reading["Widest gap"]


@pytest.mark.parametrize("kind", ["tiny groups and weights", "clusters, weights and routing"])
def test_groups_that_do_not_differ_are_seldom_said_to(kind):
    made = 0
    for seed in range(12):
        dataset, settings = one_factor(kind, np.random.default_rng(seed), False)
        made += claim(study(dataset, **settings), GroupsDiffer).is_made
    assert made <= 2


@pytest.mark.parametrize("has_effect", [False, True])
def test_an_interaction_is_found_where_it_was_planted(has_effect):
    dataset, settings = two_factors("log-normal weights", np.random.default_rng(1), has_effect)
    assert claim(study(dataset, **settings), FactorsInteract).is_made == has_effect


def test_blanks_that_make_the_difference_are_named_and_not_tested():
    dataset, settings = one_factor("skipped blanks are categories", np.random.default_rng(0), False)
    analysis = study(dataset, **settings)
    assert "those who gave no answer" in said(analysis)["The groups of region"]
    assert claim(analysis, GroupsDiffer).outcome == "chance"


def test_nested_factors_have_no_interaction():
    data = TEA.assign(young=np.where(TEA["age"] < 35, "young", "old"))
    analysis = tea("age_Q", "young", data=tea_dataset(data))
    assert "Too few cells" in said(analysis)["age_Q by young"]
    assert claim(analysis, FactorsInteract).outcome == "untested"


def test_mean_points_and_supplementary_answers_are_never_on_one_map():
    views = tea("sex").views
    assert not any(x.are_means for x in views["categories"].maps[0].sets)
    assert all(x.are_means or x.is_cloud for x in views["respondents"].maps[0].sets)


def test_tables_follow_the_flips_and_the_plane_of_the_map():
    analysis = tea("age_Q", plane=[3, 2], flip_x=True)
    means = frame(analysis, "group_means").iloc[:5]
    assert_allclose(means[["axis 3", "axis 2"]], analysis.maps[0].sets[1].xy)
    assert_allclose(means["axis 3"], -frame(tea("age_Q"), "group_means")["axis 3"].iloc[:5])
    gap = frame(analysis, "scaled_deviations")["deviation, axis 3"].iloc[0]
    assert np.sign(gap) == np.sign(means["axis 3"].iloc[0] - means["axis 3"].iloc[1])


def test_lines_run_through_the_first_factor_for_each_level_of_the_second():
    analysis = tea("age_Q", "sex")
    cells = frame(analysis, "cell_means")["axis 1"]
    expected = [[cells[f"{age} · {sex}"] for age in AGES] for sex in "FM"]
    assert_allclose(sorted(x["x"] for x in traces(analysis, "lines")), sorted(expected))


def test_panels_keep_each_groups_place_on_common_axes():
    analysis = tea("age_Q", group_layout="panels", hidden_levels={"age_Q": ["35-44"]})
    figure, means = biplot(analysis.maps[0], analysis.settings), analysis.maps[0].sets[1]
    headings = [x["text"] for x in figure["layout"]["meta"]["ticks"] if x.get("emphasised")]
    assert headings == [x for x in AGES if x != "35-44"]
    (frames,) = traces(analysis, "panels")
    corners = np.array([frames["x"][::6], frames["y"][::6]]).T
    drawn = {x["meta"]["labels"][0]: x for x in figure["data"] if x.get("meta", {}).get("labels")}
    shifts = [np.r_[drawn[x]["x"], drawn[x]["y"]] - means.xy[AGES.index(x)] for x in headings]
    assert_allclose(np.ptp(shifts - corners, axis=0), 0, atol=1e-9)


@pytest.mark.parametrize(
    ("name", "why"),
    [("age", "it is a number"), ("nope", "no such question"), ("Segment", "no segments")],
)
def test_a_choice_that_makes_no_groups_is_explained(name, why):
    analysis = tea(name)
    assert note(analysis, why).offers[0].change == {"group_by": []}
    assert len(analysis.maps[0].sets) == 1


def test_a_link_has_the_means_variances_and_tests_but_no_ellipses():
    dataset = tea_dataset(TEA, TEA["age"].to_numpy(float))
    shared, settings = linked(dataset, ROLES | {"group_by": ["age_Q"], "view": "respondents"})
    opened, original = study(shared, **settings), tea("age_Q", data=dataset)
    for key in ("group_means", "group_variance", "scaled_deviations"):
        assert_allclose(frame(opened, key), frame(original, key), atol=1e-6)
    (means,) = opened.maps[0].sets
    assert means.are_means and means.ellipses is None
    elsewhere = study(shared, **settings | {"plane": [1, 3], "group_layout": "panels"})
    assert "holds no respondents" in said(elsewhere)["The groups of age_Q"]
    assert note(elsewhere, "There are no panels")


def lacking(dataset, **settings):
    own = Study("survey", dataset, validate(ROLES | {"view": "respondents"} | settings))
    return other_view(own, own.without_cases(), Scheduler())


@pytest.mark.parametrize("weights", [None, TEA["age"].to_numpy(float)])
def test_a_link_keeps_the_cells_on_its_own_axes(weights):
    dataset = tea_dataset(TEA, weights)
    shared, settings = linked(
        dataset, ROLES | {"group_by": ["age_Q", "sex"], "view": "respondents"}
    )
    for data, kept in ((shared, settings), linked(shared, settings)):
        opened, original = study(data, **kept), tea("age_Q", "sex", data=dataset)
        for key in ("cell_means", "crossed_factors"):
            assert_allclose(frame(opened, key), frame(original, key), atol=1e-6)
        assert opened.maps[0].sets[0].labels == original.maps[0].sets[0].labels
    assert lacking(dataset, group_by=["age_Q", "sex"]) == ""
    assert note(study(shared, **settings | {"plane": [1, 3]}), "are not crossed")


def test_with_one_small_cell_a_link_keeps_none_and_says_so():
    is_cut = (TEA["age_Q"] == "60+") & (TEA["sex"] == "M")
    dataset = tea_dataset(TEA.assign(sex=TEA["sex"].mask(is_cut & (is_cut.cumsum() > 4), "F")))
    shared, settings = linked(dataset, ROLES | {"group_by": ["age_Q", "sex"]})
    assert not any("cells" in key for key in shared.data.retained)
    opened = study(shared, **settings | {"view": "respondents"})
    assert note(opened, "are not crossed") and "crossed_factors" not in opened.tables
    assert opened.names.fill(opened.maps[0].title) == "Mean points by age_Q, and by sex"
    keys = {
        x["name"]: x["marker"]["symbol"] for x in biplot(opened.maps[0], opened.settings)["data"]
    }
    assert keys["age_Q (mean points)"] != keys["sex (mean points)"]
    assert "not have the mean points of age_Q × sex." in lacking(dataset, group_by=["age_Q", "sex"])


def test_share_names_all_that_the_links_map_will_lack():
    dataset = tea_dataset(TEA.assign(unused=TEA["sex"]))
    text = lacking(dataset, group_by=["sex"], group_layout="panels")
    assert "not have the cloud of respondents, the panels or the ellipses." in text
    assert lacking(dataset, group_by=["sex"], group_layout="means") == ""
    assert "needs every case" in lacking(dataset, group_by=["unused"])
    assert "the mean points of sex × unused" in lacking(dataset, group_by=["sex", "unused"])


def test_in_black_and_white_all_panels_have_one_cloud_and_one_kind_of_mean():
    analysis = tea("age_Q", group_layout="panels", black_and_white=True)
    data = biplot(analysis.maps[0], analysis.settings)["data"]
    for kind in ("cloud", "areMeans"):
        assert sum(kind in x.get("meta", {}) for x in data) == 1


def test_a_link_holds_nothing_more_about_a_small_group_or_an_unused_question():
    data = TEA.assign(sex=["X", "X", *TEA["sex"][2:]], unused=TEA["sex"])
    shared, settings = linked(tea_dataset(data), ROLES | {"group_by": ["sex", "unused"]})
    assert "unused" not in str([shared.data.variables, shared.data.retained])
    pairs = frame(study(shared, **settings), "scaled_deviations")["p, axis 1"]
    assert pairs.isna().to_dict() == {
        "sex: F vs M": False,
        "sex: F vs X": True,
        "sex: M vs X": True,
    }


def test_a_paper_gets_the_tables_and_says_how_they_were_made():
    analysis = tea("age_Q", "sex", group_ellipses="confidence", flip_y=True)
    printed = {x.title: x for x in analysis.method.paper_tables(analysis)}
    means = printed["Mean points of the groups"]
    assert means.sections == {0: "age_Q", 5: "sex"} and means.data[4, 0] == 38
    assert_allclose(means.data[:, 2:], frame(analysis, "group_means").iloc[:, :2])
    assert {"Variance of age_Q by sex", "Scaled deviations between the groups"} <= {*printed}
    text = str(methods_paragraph(Study("tea", tea_dataset(), analysis.settings), analysis).text)
    assert "confidence ellipses" in text and "sandwich score test" in text and "interaction" in text


def test_confidence_ellipses_hold_the_true_means_of_weighted_clusters():
    assert min(coverage(*DESIGNS["clusters and weights"], 400)) > 0.9


@pytest.mark.parametrize("turn", [{}, {"angle": 30}])
def test_a_paper_gives_an_answer_and_its_mean_point_the_same_signs(turn):
    analysis = tea("sex", flip_x=True, **turn)
    tables = {x.title: x for x in analysis.method.paper_tables(analysis)}
    answers, means = (
        tables["Supplementary answers on the axes"],
        tables["Mean points of the groups"],
    )
    coordinates = answers.data[:2, answers.columns.index("Coordinate Axis 1")].astype(float)
    assert (coordinates * means.data[:, means.columns.index("axis 1")] > 0).all()


def test_a_link_that_lacks_the_respondents_map_keeps_the_notes_of_the_map_it_shows():
    passive = {"supplementary": {"How": ["other"]}, "passive_shown": False}
    dataset, settings = linked(tea_dataset(), ROLES | passive)
    analysis = study(dataset, **settings | {"view": "respondents"})
    assert note(analysis, "The categories are shown")
    assert note(analysis, "Passive, and so not drawn")
