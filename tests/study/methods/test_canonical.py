"""Canonical CA agrees with vegan, and says only what its tests allow."""

from functools import partial
from itertools import permutations

import numpy as np
import pytest
from numpy.testing import assert_allclose

from benchmarks.calibration.claims.predictors import sites
from benchmarks.calibration.constraints import CHECKS, Design, rejections, surveys
from ca_core import Table, correspondence
from ca_core.data.dataset import Dataset
from ca_core.inference.constraints import overall_test
from ca_core.inference.fitted_arrows import fit_arrows
from ca_core.two_way.canonical import Term, canonical
from ca_io.examples import example_dataset
from ca_study import analyse
from ca_study.messages import Misfit, Refusal
from ca_study.methods.canonical.findings import TermEvidence, adjusted_share
from ca_study.run import run
from ca_study.settings import validate
from ca_study.storage import study_file
from ca_study.study import Study
from layouts.exports import documents
from layouts.exports.snippet import snippet
from tests.dune import FACTS, TABLE, VEGAN, dune
from tests.study.findings.test_every_method import UNFIT
from tests.support import up_to_rounding

MODELS = {"whole": [], "partial": ["Use"]}


def cca(dataset=None, constraints=("A1", "Management"), **more):
    return run(dataset or dune(), validate({"method": "cca", "constraints": constraints} | more))


def said(analysis):
    return " ".join(part.text for part in (*analysis.reading, *analysis.notes))


def test_the_check_values():
    results = analyse(dune(), method="cca", constraints=["A1", "Management"])
    assert_allclose(results.tables["axes"]["eigenvalue"][:2], [0.3187490, 0.2371847], atol=5e-8)
    assert results.summary["inertia"] == pytest.approx(2.1152638, abs=5e-8)
    assert results.summary["pseudo_f"] == pytest.approx(2.1895903, abs=5e-8)


@pytest.mark.parametrize("model", MODELS)
def test_inertias_and_the_f_of_each_term_are_vegans(model):
    analysis, frozen = cca(conditions=MODELS[model]), VEGAN[model]
    result, tables = analysis.result, analysis.tables
    assert_allclose(tables["axes"].data[:, 0], frozen["eigenvalues"], rtol=1e-9)
    assert_allclose(result.points.eigenvalues[4:], frozen["residual_eigenvalues"], rtol=1e-9)
    for name in ("inertia", "conditioned", "constrained", "pseudo_f"):
        assert getattr(result, name) == pytest.approx(frozen[name], rel=1e-9)
    assert result.inflation[0] == pytest.approx(frozen["inflation"], rel=1e-9)
    interset = tables["observed_correlations"].data[0]
    signs = np.sign(result.correlations[0][:4] * frozen["scaling_2"]["biplot"]["values"][0])
    assert_allclose(interset * signs, frozen["interset"], rtol=1e-9)
    for ours, theirs in (("terms_in_order", "terms"), ("terms", "margin")):
        found = tables[ours].to_frame()[["df", "inertia", "pseudo_f"]].T
        assert_allclose(found, list(frozen[theirs].values()), rtol=1e-9)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("scaling", "vegans"), [("rows", "scaling_1"), ("columns", "scaling_2")])
@pytest.mark.parametrize("plane", [(1, 2), (3, 4)])
def test_every_kind_of_score_is_vegans(model, scaling, vegans, plane):
    analysis = cca(conditions=MODELS[model], scaling=scaling, balance=False, plane=plane)
    frozen, axes = VEGAN[model][vegans], np.subtract(plane, 1)
    theirs = {name: np.array(x["values"])[:, axes] for name, x in frozen.items()}
    (observed,), (fitted,) = (view.maps for view in analysis.views.values())
    rows, species, centroids = observed.sets
    signs = np.sign(np.sum(species.xy * theirs["species"], axis=0))
    order = [frozen["centroids"]["names"].index(f"Management{x}") for x in centroids.labels]
    assert_allclose(species.xy * signs, theirs["species"], atol=1e-9)
    assert_allclose(rows.xy * signs, theirs["sites"], atol=1e-9)
    assert_allclose(fitted.sets[0].xy * signs, theirs["constraints"], atol=1e-9)
    assert_allclose(centroids.xy * signs, theirs["centroids"][order], atol=1e-9)
    # All arrows are drawn at a common scale of the figure's own.
    gain = analysis.result.points.singular_values[axes[0]] if scaling == "rows" else 1
    assert_allclose(observed.arrows[0].xy[0] * signs * gain, theirs["biplot"][0], atol=1e-9)


@pytest.mark.parametrize(("scaling", "vegans"), [("rows", "scaling_1"), ("columns", "scaling_2")])
def test_fitted_arrows_are_envfits(scaling, vegans):
    table = analyse(dune(), arrows=["A1", "Manure"], scaling=scaling).tables["fitted_arrows"]
    ours, theirs = table[["across", "up"]].to_numpy(), VEGAN["envfit"][vegans]
    assert_allclose(ours * np.sign(ours[0] * theirs["directions"][0]), theirs["directions"])
    assert_allclose(table["r2"], theirs["lm_r2"], rtol=1e-9)
    assert_allclose(table["r2"], theirs["r2"], atol=0.002)


def test_annotations_of_the_columns_give_the_same_analysis():
    assert cca(dune(TABLE.transpose(1, 0))).summary == pytest.approx(cca().summary)


def test_the_example_finds_the_predictors_that_it_was_built_with():
    names = ["pH", "moisture", "altitude (m)", "slope (°)", "management"]
    analysis = cca(example_dataset("meadows"), names, conditions=["valley"])
    assert analysis.findings.fact(TermEvidence).named == ("management", "pH", "moisture")
    assert analysis.reading[0].text.startswith("With valley allowed for, management, pH")
    assert "more than chance would give" in said(analysis)


def test_noise_is_called_chance_however_much_it_seems_to_explain():
    noise = {f"x{k}": x for k, x in enumerate(np.random.default_rng(0).normal(size=(12, 20)))}
    analysis = cca(dune(**noise), list(noise))
    assert analysis.summary["share"] > 0.5 > 0.1 > analysis.summary["adjusted_share"]
    assert "which could be chance" in analysis.reading[0].text
    assert "So many would fit any table" in said(analysis)
    assert not any(claim.is_made for claim in analysis.presentation.claims)


def test_one_predictor_is_mapped_against_what_it_leaves():
    analysis = cca(constraints=["A1"])
    assert len(analysis.tables["axes"].index) == 1
    assert analysis.maps[0].axis_titles[1].startswith("Unexplained axis 1")
    assert analysis.maps[0].arrows[0].xy[0] ** 2 == pytest.approx([1, 0])


@pytest.mark.parametrize("turn", [{}, {"flip_x": True}, {"angle": 90}, {"view": "fitted"}])
def test_a_predictor_rises_by_its_correlation_with_the_observed_scores(turn):
    analysis = cca(constraints=["A1"], **turn)
    x, y = analysis.maps[0].arrows[0].xy[0]
    side = ("right" if x > 0 else "left") if abs(x) > abs(y) else ("top" if y > 0 else "bottom")
    assert f"A1 rises to the {side} (r = {abs(VEGAN['lone_interset']):.2f})." in said(analysis)


@pytest.mark.parametrize("beside", [[], ["wet"]])
def test_a_random_predictor_is_not_said_to_rise_and_is_drawn_faint(beside):
    dice, wet = (
        np.random.default_rng(0).normal(size=20),
        correspondence(TABLE).row_coordinates[:, 0],
    )
    analysis = cca(dune(dice=dice, wet=wet), ["dice", *beside])
    assert np.abs(analysis.tables["observed_correlations"].data[0]).max() > 0.5
    assert "dice rises" not in said(analysis)
    assert ("wet rises" in said(analysis)) == bool(beside)
    assert [x.names for x in analysis.maps[0].arrows if x.are_faint] == [("dice",)]


def test_a_proxy_is_not_named_beside_the_predictor_that_acts():
    analysis = cca(sites(np.random.default_rng(0), {"pH": 1.0}), ["proxy", "pH"])
    assert abs(analysis.tables["observed_correlations"].data[0, 0]) > 0.5
    assert {x.named for x in analysis.presentation.claims if x.named} == {("pH",)}


def test_no_arrow_is_tested_on_a_map_that_was_fitted_to_what_it_goes_with():
    analysis = cca(sites(np.random.default_rng(0), {}), ["pH"], arrows=["proxy"], view="fitted")
    arrow = analysis.tables["fitted_arrows"].to_frame().loc["proxy"]
    assert arrow["r2"] > 0.5 and np.isnan(arrow["p_value"])
    assert "not tested against chance" in said(analysis)


def test_arrows_allow_for_how_many_are_tried_and_a_strong_one_still_passes():
    noise = {f"x{k}": x for k, x in enumerate(np.random.default_rng(2).normal(size=(60, 20)))}
    first_axis = correspondence(TABLE).row_coordinates[:, 0]
    analysis = run(dune(axis=first_axis, **noise), validate({"arrows": ["axis", *noise]}))
    table = analysis.tables["fitted_arrows"].to_frame()
    assert (table["p_value"] <= 0.05).sum() > 1
    assert list(table.index[table["adjusted p"] <= 0.05]) == ["axis"]
    assert analysis.maps[0].arrows[0].names == ("axis",)
    assert said(analysis).count(" rises") == 1


@pytest.mark.parametrize("studentised", [False, True])
def test_weights_that_follow_a_number_do_not_make_its_arrow_pass(studentised):
    rng, passed = np.random.default_rng(0), 0
    for _ in range(100):
        xy, age = rng.normal(size=(200, 2)), rng.normal(size=200)
        fit = partial(fit_arrows, xy, weights=np.exp(-0.7 * age), studentised=studentised)
        passed += fit([age])[0].p_value <= 0.05
    assert passed <= 7  # shuffles that are ranked by r² give 11
    assert fit([age + xy[:, 0]])[0].p_value <= 0.05


@pytest.mark.parametrize("studentised", [False, True])
def test_points_on_one_spot_have_no_trend(studentised):
    (arrow,) = fit_arrows(np.zeros((5, 2)), [np.arange(5.0)], np.ones(5), studentised=studentised)
    assert (arrow.r2, arrow.p_value) == (0, 1)


@pytest.mark.parametrize("scale", [1e-12, 1, 1e12])
def test_a_collinear_predictor_is_named_and_changes_nothing(scale):
    analysis = cca(dune(twin=scale * (3 - 2 * FACTS["A1"])), ["A1", "Management", "twin"])
    assert analysis.summary["pseudo_f"] == pytest.approx(VEGAN["whole"]["pseudo_f"])
    assert "twin follows from A1 and Management" in said(analysis)
    assert analysis.tables["terms"].data[:, 0].tolist() == [0, 3, 0]


def test_a_nearly_collinear_predictor_is_noted():
    analysis = cca(dune(near=FACTS["A1"] + np.arange(20) % 2 / 5), ["A1", "near"])
    assert "Nearly collinear" in said(analysis)


def test_rows_without_a_value_are_left_out_and_named():
    analysis = cca(
        dune(A1=np.r_[np.nan, FACTS["A1"][1:]], Management=(*FACTS["Management"][:19], ""))
    )
    by_hand = cca(left_out={"site": ["1", "20"]})
    assert analysis.summary == pytest.approx(by_hand.summary)
    note = analysis.notes[0]
    assert note.text == "2 of 20 left out for lack of A1 (1) and Management (1): site 1 and 20."
    assert note.offers[0].change == {"constraints": ["Management"], "conditions": []}


@pytest.mark.parametrize(
    ("more", "constraints", "conditions", "message"),
    [
        ({"name": TABLE.rows}, ["A1", "name"], [], "too many predictors.* name for 19"),
        ({"twin": 2 * FACTS["A1"]}, ["A1"], ["twin"], "Nothing is left of A1 once twin"),
        ({"year": np.full(20, 1982.1)}, ["year"], [], "Every row has the same year"),
        ({"gaps": np.full(20, np.nan)}, ["A1", "gaps"], [], "Only 0 of 20 rows"),
        ({}, ["A1"], ["A1"], "cannot both"),
        ({}, ["pH"], [], "no annotation pH; choose from A1"),
    ],
)
def test_an_impossible_model_is_refused_with_its_cause(more, constraints, conditions, message):
    with pytest.raises(Refusal, match=message):
        cca(dune(**more), constraints, conditions=conditions)


def test_with_none_chosen_all_are_used_if_they_are_few_and_else_offered():
    assert len(cca(example_dataset("meadows"), None).result.constraints) == 6
    with pytest.raises(Misfit, match="Choose the annotations") as asked:
        cca(constraints=None)
    assert [x.label for x in asked.value.offers] == [*FACTS, "All 4", "Select among all 4"]
    with pytest.raises(Misfit, match="needs annotations"):
        cca(Dataset.of(TABLE))


@pytest.mark.parametrize("seed", range(12))
def test_any_small_table_gives_a_well_formed_reading(seed):
    rng = np.random.default_rng(seed)
    counts = rng.poisson(1.5, (20, 2 + seed % 3)) + (seed % 2)
    if seed < 2:  # nothing to explain, and nothing left unexplained
        counts = np.column_stack([np.ones(20), 1 + seed * (np.array(FACTS["Use"]) == "Pasture")])
    table = Table(counts, [TABLE.rows, "abcd"[: counts.shape[1]]], TABLE.variables)
    analysis = cca(dune(table), ["Use", "A1"], conditions=["Manure"][: seed // 6], angle=seed)
    assert not UNFIT.search(said(analysis))
    assert np.isfinite(list(analysis.summary.values())).all()
    assert all(x.data.shape == (len(x.index), len(x.columns)) for x in analysis.tables.values())
    assert {x.table for x in analysis.reading} <= {None, *analysis.tables}


@pytest.mark.parametrize(
    "name", ["Canonical CA, overall", "Partial canonical CA", "A fitted arrow"]
)
def test_overdispersed_noise_with_uneven_totals_is_seldom_called_an_effect(name):
    check, design = CHECKS[name]
    assert rejections(check, design, 0.0, 100) <= 0.1 < 0.35 < rejections(check, design, 0.6, 20)


def test_p_is_that_of_refitting_with_every_order_of_the_predictor():
    table = Table(np.random.default_rng(3).poisson(np.outer([2, 9, 40, 5, 20], [1, 2, 1, 3])))
    values = np.array([0.0, 1, 3, 4, 9])
    fits = [canonical(table, [Term("x", np.array(order))]) for order in permutations(values)]
    test = overall_test(fits[0], permutations=20_000)
    exact = np.mean([fit.pseudo_f >= fits[0].pseudo_f for fit in fits])
    assert test.p_value == pytest.approx(exact, abs=0.012)
    assert test.chance == pytest.approx(np.mean([fit.constrained for fit in fits]), rel=0.02)


def test_the_share_net_of_chance_averages_nothing_on_noise():
    shares = []
    for survey in surveys(Design(known_acts=True), 0.0, 100):
        result = canonical(survey.table, [survey.number, survey.groups], [survey.known])
        shares.append(adjusted_share(result, overall_test(result, permutations=49)))
    assert abs(np.mean(shares)) < 3 * np.std(shares) / 10 < 0.02


def test_a_study_file_and_every_export_hold_the_analysis(tmp_path, monkeypatch):
    analysis = cca(conditions=["Use"], colour_by="Use", arrows=["Manure"], group_outline="hull")
    study = Study("dune", dune(), analysis.settings)
    for ending in ("xlsx", "html", "json"):
        assert documents.writer_for(f"a.{ending}", False)(study, analysis)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "study.json").write_bytes(study_file.encode(study))
    exec(snippet(study), made := {})
    assert made["results"].summary == up_to_rounding(analysis.summary)
