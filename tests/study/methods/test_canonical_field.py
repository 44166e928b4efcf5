"""Canonical CA with blocks, supplementary points and forward selection."""

import json
from itertools import permutations, product

import numpy as np
import pytest
from numpy.testing import assert_allclose

from benchmarks.calibration import selection as simulated
from benchmarks.calibration.constraints import Design, in_blocks, overall, rejections
from ca_core import Table
from ca_core.inference.constraints import overall_test, term_tests
from ca_core.inference.forward_selection import select_forward
from ca_core.two_way.canonical import Term, canonical
from ca_io.examples import example_dataset
from ca_study.compute import result_codec
from ca_study.messages import Refusal
from ca_study.methods.canonical.findings import Explained, PermutationEvidence, TermEvidence
from ca_study.report_sentence import report_sentence
from ca_study.run import run
from ca_study.sharing.shared_study import shared_study
from ca_study.storage import study_file
from ca_study.study import Study
from layouts.exports import documents
from layouts.exports.footnote import footnote
from tests.dune import FACTS, TABLE, dune
from tests.study.methods.test_canonical import cca, said
from tests.study.paragraphs import text_of
from tests.support import DATA, up_to_rounding

VEGAN = json.loads((DATA / "vegan_field_reference.json").read_text("utf-8"))
PASSIVE = {"site": VEGAN["rows"], "species": VEGAN["columns"]}
FARM_SIZE = np.array([{"BF": 3.0, "HF": 1.0, "NM": 8.0, "SF": 2.0}[x] for x in FACTS["Management"]])
GAPPY = np.where(np.isin(TABLE.rows, ["3", "12"]), np.nan, FACTS["A1"])


def passive_sets(analysis):
    sets = analysis.maps[0].sets
    return {x.variable: x for x in sets if x.supplementary and not x.are_centroids}


def test_blocks_give_vegans_f_and_p():
    result, frozen = cca(constraints=["A1", "Manure"], blocks="Management").result, VEGAN["blocks"]
    assert_allclose(result.points.eigenvalues[:2], frozen["eigenvalues"], rtol=1e-9)
    test, last = overall_test(result, permutations=9999), term_tests(result).last
    assert_allclose([x.pseudo_f for x in (test, *last)], [frozen["pseudo_f"], *frozen["margin_f"]])
    assert test.p_value == pytest.approx(frozen["p"], abs=0.015)


def test_p_within_blocks_is_that_of_listing_every_order():
    rng = np.random.default_rng(4)
    table, values = Table(rng.poisson(3, (7, 5)) * rng.integers(1, 9, (7, 1))), rng.normal(size=7)
    blocks = Term("block", np.array([0, 1, 0, 1, 1, 0, 1]), ("a", "b"))
    members, fits = [np.flatnonzero(blocks.values == k) for k in (0, 1)], []
    for first, second in product(*map(permutations, members)):
        order = np.empty(7, int)
        order[np.concatenate(members)] = first + second
        fits.append(canonical(table, [Term("x", values[order])], blocks=blocks))
    exact = np.mean([x.pseudo_f >= fits[0].pseudo_f - 1e-9 for x in fits])
    assert overall_test(fits[0], permutations=20_000).p_value == pytest.approx(exact, abs=0.01)
    (step,) = select_forward(table, [Term("x", values)], (), blocks, permutations=20_000).steps
    assert step.p_value == pytest.approx(exact, abs=0.01)


def test_blocks_that_differ_fool_only_the_test_that_ignores_them():
    design = Design(has_blocks=True)
    assert rejections(in_blocks, design, 0.0, 200) < 0.09
    assert rejections(overall, design, 0.0, 200) > 0.12
    assert rejections(in_blocks, design, 0.6, 30) > 0.6


def test_a_predictor_that_is_constant_within_blocks_is_called_untestable():
    analysis = cca(dune(size=FARM_SIZE), ["size", "A1"], blocks="Management")
    assert "size does not vary within any Management, so it cannot be tested" in said(analysis)
    assert list(analysis.tables["terms"].index) == ["A1"]
    with pytest.raises(Refusal, match="size does not vary within any Management"):
        cca(dune(size=FARM_SIZE), ["size"], blocks="Management")
    with pytest.raises(Refusal, match="both explain the table and form the blocks"):
        cca(blocks="Management")


def test_numbers_can_name_the_blocks():
    by_name = cca(constraints=["A1"], blocks="Management", conditions=["Management"])
    by_number = cca(dune(size=FARM_SIZE), ["A1"], blocks="size")
    assert by_number.result.residual_df == by_name.result.residual_df == 15
    assert by_number.result.pseudo_f == pytest.approx(by_name.result.pseudo_f)


def test_blocks_too_small_to_pass_any_test_are_noted():
    pairs = np.array([0, 0, 1, 1, 2, 2, *range(3, 17)], float)
    assert "only 8 orders" in said(cca(dune(pair=pairs), ["Manure"], blocks="pair"))


@pytest.mark.parametrize(("model", "conditions"), [("whole", []), ("partial", ["Use"])])
def test_supplementary_points_are_vegans_predictions(model, conditions):
    analysis, frozen = cca(conditions=conditions, supplementary=PASSIVE), VEGAN[model]
    tables, spread = analysis.tables, analysis.result.points.singular_values[:4]
    signs = np.sign(tables["column_coordinates"].data[0] * frozen["species"][0])
    assert_allclose(tables["supplementary_column_coordinates"].data * signs, frozen["sp"])
    fitted = tables["supplementary_fitted_row_coordinates"].data
    assert_allclose(fitted * signs / spread, frozen["lc"])
    if not conditions:  # vegan has none for a partial model
        assert_allclose(tables["supplementary_row_coordinates"].data * signs / spread, frozen["wa"])


@pytest.mark.parametrize("view", ["observed", "fitted"])
@pytest.mark.parametrize("more", [{}, {"conditions": ["Manure"], "blocks": "Use"}])
@pytest.mark.parametrize("constraints", [["A1"], ["A1", "Management"]])
def test_a_supplementary_copy_of_a_row_lies_on_it(constraints, more, view):
    counts = np.vstack([3 * TABLE.counts[4], TABLE.counts])
    table = Table(counts, [["copy", *TABLE.rows], TABLE.columns], TABLE.variables)
    facts = {
        name: (x[4], *x) if isinstance(x, tuple) else np.append(x[4], x)
        for name, x in FACTS.items()
    }
    dataset = dune(table, table.rows, **facts)
    analysis = cca(dataset, constraints, supplementary={"site": ["copy"]}, view=view, **more)
    assert_allclose(passive_sets(analysis)["site"].xy[0], analysis.maps[0].sets[0].xy[4])
    assert analysis.summary == up_to_rounding(cca(constraints=constraints, **more).summary)


@pytest.mark.parametrize("constraints", [["A1"], ["A1", "Management"]])
def test_a_site_that_lacks_a_value_is_offered_as_supplementary(constraints):
    before = cca(dune(A1=GAPPY), constraints)
    (offer,) = (x for note in before.notes for x in note.offers if "supplementary" in x.label)
    after = cca(dune(A1=GAPPY), constraints, **offer.change)
    assert passive_sets(after)["site"].labels == ("3", "12")
    assert after.summary == up_to_rounding(before.summary)
    assert "left out for lack" not in said(after)
    assert not passive_sets(cca(dune(A1=GAPPY), constraints, view="fitted", **offer.change))


def test_a_supplementary_row_in_a_block_of_its_own_has_no_place():
    sites = [x for x, kind in zip(TABLE.rows, FACTS["Management"], strict=True) if kind == "BF"]
    passive = {"site": [*sites, "1"]}
    analysis = cca(constraints=["A1"], blocks="Management", supplementary=passive)
    assert passive_sets(analysis)["site"].labels == ("1",)
    assert "Not on the map: supplementary site 2, 10 and 11" in said(analysis)


def test_the_steps_have_vegans_f():
    terms = cca().result.constraints
    steps = select_forward(TABLE, terms, level=1).steps
    assert [x.name for x in steps] == ["Management", "A1"]
    assert_allclose([x.pseudo_f for x in steps], VEGAN["steps"])


def test_copies_of_a_candidate_cost_nothing_and_idle_ones_do():
    a1, rng = Term("A1", FACTS["A1"]), np.random.default_rng(0)
    alone = select_forward(TABLE, [a1])
    copies = select_forward(TABLE, [a1, Term("twice", 2 * a1.values), Term("flat", np.ones(20))])
    assert [(x.name, x.p_value) for x in copies.steps] == [("A1", alone.steps[0].p_value)]
    idle = [Term(str(k), rng.normal(size=20)) for k in range(40)]
    assert alone.selected == ("A1",)
    assert select_forward(TABLE, [a1, *idle]).selected == ()


@pytest.mark.parametrize("design", ["None acts, of 10 untidy ones", "Two act, of 10"])
def test_selection_seldom_keeps_an_idle_candidate(design):
    found = simulated.rates(simulated.DESIGNS[design], 100)
    assert found.any_idle <= 0.1
    assert found.all_acting > 0.3


def test_a_selected_model_gets_no_ordinary_test():
    analysis = cca(example_dataset("meadows"), None, forward_selection=True)
    assert {x.name for x in analysis.result.constraints} == {
        "pH",
        "moisture",
        "management",
        "valley",
    }
    steps = analysis.tables["selection"]
    assert list(steps.data[:, 0]) == ["yes"] * 4 + ["no"]
    assert not any(map(analysis.findings.fact, (Explained, PermutationEvidence, TermEvidence)))
    assert not {"p_value", "pseudo_f", "adjusted_share"} & {*analysis.summary}
    assert not {"terms", "terms_in_order"} & {*analysis.tables}
    assert "allowing for the selection" in report_sentence(analysis)
    assert steps.title in [x.title for x in analysis.method.paper_tables(analysis)]
    stored = result_codec.encode(analysis.result)
    assert result_codec.decode(stored).selection.steps == analysis.result.selection.steps


def test_more_candidates_than_sites_are_offered_for_selection_and_none_is_kept():
    rng = np.random.default_rng(1)
    dice = {f"die {k}": rng.normal(size=20) for k in range(30)}
    with pytest.raises(Refusal, match="too many predictors") as refused:
        cca(dune(**dice), list(dice))
    analysis = cca(dune(**dice), list(dice), **refused.value.offers[-1].change)
    assert "among 30 candidates keeps none" in said(analysis)
    assert not any(claim.is_made for claim in analysis.presentation.claims)
    assert all(arrows.are_faint for arrows in analysis.maps[0].arrows)
    assert "none was selected" in footnote(analysis, analysis.maps)


def test_transformed_abundances_give_vegans_eigenvalues_and_are_still_tested():
    analysis = cca(abundance="log1p")
    assert_allclose(analysis.result.points.eigenvalues[:2], [0.3071288, 0.2248626], atol=5e-8)
    assert analysis.summary["p_value"] < 0.05


@pytest.mark.parametrize("selects", [False, True])
def test_all_three_reach_links_and_exports(selects):
    settings = {"blocks": "Use", "supplementary": PASSIVE, "forward_selection": selects}
    analysis = cca(constraints=["A1", "Manure", "Management"], **settings)
    study = Study("dune", dune(), analysis.settings)
    note, paragraph = footnote(analysis, analysis.maps), text_of(study)
    assert "within blocks of Use" in note
    assert "within the 3 blocks of Use" in paragraph
    assert all("supplementary" in x.lower() for x in (note, paragraph))
    assert all(("selection among" in x) == selects for x in (note, paragraph))
    linked = study_file.decode(study_file.encode(shared_study(study)))
    assert run(linked.dataset, linked.settings).summary == up_to_rounding(analysis.summary)
    for ending in ("xlsx", "html", "json"):
        assert documents.writer_for(f"a.{ending}", False)(study, analysis)
