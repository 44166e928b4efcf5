"""The reading, notes, tables and maps of `ca3` and `nsca3`."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.stats import chi2

from ca_core import Table
from ca_study.compute.scheduler import Scheduler
from ca_study.maps.calibration import calibrated_axis
from ca_study.messages import Misfit, Refusal
from ca_study.methods.three_way.findings import ModelFit, find_dependence
from ca_study.methods.three_way.maps import Coefficients
from ca_study.names import Names
from tests.study.findings.built import H1, H2, H3, frame, named, note, offers, said, study, values
from tests.support import random_table
from tests.three_way_tables import BERKELEY, HAIR_EYE_SEX

REVERSED = "there, what the map puts together is relatively rare."
SIGNS = np.array([1, -1])
UNEVEN = random_table(3, 3, 4, 2).counts
P = UNEVEN / UNEVEN.sum()
R, C, D = (P.sum(axis=axes, keepdims=True) for axes in ((1, 2), (0, 2), (0, 1)))


def with_terms(ij=0.0, ik=0.0, jk=0.0, ijk=0.0):
    """4 × 4 × 2 cells with even margins and n = 3,200. Each term's inertia is its size squared."""
    pattern = ij * np.outer(H1, H1)[:, :, None] + ik * np.outer(H2, SIGNS)[:, None]
    pattern = pattern + jk * np.outer(H2, SIGNS) + ijk * np.outer(H3, H3)[:, :, None] * SIGNS
    return named(np.round(100 * (1 + pattern)))


LINKED = with_terms(0.2, 0.4, 0.1, 0.1)


def test_a_real_link_is_placed_in_its_terms_beside_chance():
    analysis = study(LINKED, method="ca3")
    reading = said(analysis)
    assert analysis.reading[0].text == (
        "There is a moderate link among shop, good and wave, above all between shop and wave."
    )
    assert "(χ² = 704.0 on 24 df, p < 0.0001)" in reading["Evidence"]
    assert "net of chance, is 0.46" in reading["Evidence"]
    assert reading["Where it lies"] == (
        "There are links between shop and wave (72.7% of the dependence in this table), between "
        "shop and good (18.2%) and between good and wave (4.5%)."
    )
    assert (analysis.summary["statistic"], analysis.summary["df"]) == approx((704, 24))
    assert "tau" not in analysis.summary
    assert analysis.notes == ()


def test_the_partition_holds_the_terms_that_were_built_in():
    analysis = study(LINKED, method="ca3")
    table, inertias = frame(analysis, "partition"), np.array([4, 16, 1, 1, 22]) / 100
    df = [9, 3, 3, 9, 24]
    assert list(table.index[[0, 3, 4]]) == ["shop × good", "shop × good × wave", "total"]
    known = [inertias, inertias / 0.22, 3200 * inertias, df]
    assert table.iloc[:, :4].to_numpy() == approx(np.transpose(known), rel=1e-6, abs=0)
    p_values = np.delete(chi2.sf(3200 * inertias, df), 3)
    assert np.delete(table["p"], 3) == approx(p_values, rel=1e-6, abs=0)
    assert analysis.tables.title("partition") == "Lancaster's partition of χ²/n"
    assert list(frame(study(LINKED, method="ca3", cells="amounts"), "partition")) == [
        "inertia",
        "share",
    ]


def test_a_term_that_is_largest_only_by_its_many_cells_is_not_headlined():
    shares = np.ones((8, 8, 6))
    shares[:2, :2] += 0.6 * np.outer(SIGNS, SIGNS)[:, :, None]
    table = Table(np.random.default_rng(0).poisson(15 * shares))
    analysis = study(table, method="ca3", ranks=[1, 1, 1])
    assert frame(analysis, "partition")["share"][:4].idxmax() == "row × column × layer"
    assert analysis.reading[0].text.endswith("above all between the rows and the columns.")


def test_a_single_term_is_named_alone():
    assert said(study(with_terms(ij=0.3), method="ca3"))["Where it lies"] == (
        "There is a link between shop and good (100.0% of the dependence in this table)."
    )


@pytest.mark.parametrize(
    ("method", "text"),
    [
        ("ca3", "No link among shop, good and wave stands out from chance"),
        ("nsca3", "Knowing good and wave is not shown to help in guessing shop"),
    ],
)
def test_terms_within_chance_are_not_named(method, text):
    analysis = study(with_terms(0.02, 0.01), method=method)
    assert analysis.reading[0].text == f"{text}, so the map may show only noise."
    assert not {"Where it lies", "Each predictor"} & {*said(analysis)}
    assert analysis.summary["suggested_ranks"] is None
    assert "No ranks are suggested" in said(analysis)["The model"]


def test_an_untested_link_is_only_described():
    analysis = study(LINKED, method="ca3", cells="amounts")
    assert analysis.reading[0].text == (
        "In this table, the map describes the links among shop, good and wave, though that is not "
        "tested against chance."
    )
    assert said(analysis)["Where it lies"].startswith(
        "In this table, 72.7% of the dependence lies between shop and wave, 18.2% between shop and"
    )
    assert "statistic" not in analysis.summary


@pytest.mark.parametrize("method", ["ca3", "nsca3"])
def test_exact_independence_leaves_only_the_partition(method):
    analysis = study(with_terms(), method=method)
    assert [x.heading for x in analysis.reading] == ["No association"]
    assert list(analysis.tables) == [
        *("summary", "partition"),
        *("row_percentages", "column_percentages", "expected", "cell_residuals"),
        *("table_1", "table_2"),
    ]
    assert analysis.notes == ()


def test_two_predictors_give_gray_and_williams_tau():
    analysis = study(with_terms(0.3, 0.6), method="nsca3")  # τ = (0.09 + 0.36) / 3
    assert analysis.reading[0].text == (
        "Knowing good and wave avoids 15% of the errors in guessing shop (Gray and Williams' τ)."
    )
    assert said(analysis)["Each predictor"] == (
        "Once good is known, wave still helps: in this table it avoids a further 12% of the "
        "errors. Once wave is known, good still helps: in this table it avoids a further 3% of the "
        "errors."
    )
    assert frame(analysis, "partition")["tau"].tolist() == approx([0.03, 0.12, 0, 0, 0.15])
    assert analysis.summary["gray_williams_tau"] == approx(0.15)


def test_the_partition_of_berkeley_holds_the_log_linear_tests_of_r():
    analysis = study(BERKELEY, method="nsca3")
    models, partition = frame(analysis, "loglinear"), frame(analysis, "partition")
    assert models[["G²", "df"]].to_numpy()[[0, 3]] == approx(
        np.array([[21.735507, 6], [20.204275, 5]])
    )
    assert partition["p given the third"].iloc[0] == approx(chi2.sf(21.735507, 6), rel=1e-5)
    assert partition["p"].iloc[3] == approx(chi2.sf(20.204275, 5), rel=1e-5)
    assert said(analysis)["All three together"] == "How Admit goes with Gender depends on Dept."


def test_related_predictors_suggest_no_effect_that_is_absent():
    counts = BERKELEY.counts
    fair = np.round(counts.sum(1, keepdims=True) * counts.sum(0) / counts.sum((0, 1)))
    table = Table(fair, BERKELEY.labels, BERKELEY.variables)
    for view in ("joint-1", "joint-2", "interactive"):
        analysis = study(table, method="nsca3", view=view)
        reading = said(analysis)
        assert not any("Male" in text or "profiles" in text for text in reading.values())
        assert reading["How to read it"].startswith("Do not read effects on Admit")
    assert reading["Each predictor"].endswith(
        "Once Dept is known, Gender is not shown to help. What it seems to tell may come from Dept."
    )
    assert "All three together" not in reading
    assert frame(analysis, "partition")["p tests that"].iloc[[0, 3]].tolist() == [
        "these two are linked: yes",
        "their links depend on the third: not shown",
    ]
    change = offers(note(analysis, "predicts nothing"))["Map the true percentages"]
    assert values(study(table, **change), "profiles") == approx((fair / fair.sum(0)).reshape(2, -1))
    where = said(study(table, method="ca3"))["Where it lies"]
    assert where.endswith("Admit and Gender no longer stands out from chance once Dept is known.")


def test_a_predictor_that_does_not_help_is_not_put_on_an_axis():
    counts = np.random.default_rng(0).poisson(with_terms(ik=0.4).counts)
    analysis = study(named(counts), method="nsca3")
    assert "(shop)" in said(analysis)["Axis 1"] and "(good)" not in said(analysis)["Axis 1"]
    assert note(analysis, "predicts nothing") is None


def test_terms_are_removed_before_fitting_or_subtracted_from_the_model():
    table, chosen = with_terms(0.2, 0.4), {"method": "nsca3", "ranks": [1, 1, 1], "remove": ["IK"]}
    refitted = study(table, **chosen)
    assert refitted.notes[0].text.startswith("Removed before fitting: shop × wave.")
    assert "100.0% of the dependence that is left" in said(refitted)["The model"]
    # At these ranks the whole table's model is that term and no more.
    assert not study(table, **chosen, refit=False).views
    subtracted = study(table, **chosen | {"ranks": [2, 2, 2]}, refit=False, regions=True)
    assert values(subtracted, "fitted") == approx(values(refitted, "fitted"))
    assert note(subtracted, "Subtracted").text.endswith("the whole table: shop × wave.")
    assert offers(note(subtracted, "no regions")) == {"Fit the model again": {"refit": True}}


def test_the_model_and_what_it_could_not_fit():
    analysis = study(with_terms(0.2, 0.4), method="ca3", ranks=[1, 1, 1])
    assert said(analysis)["The model"] == (
        "Ranks 1, 1, 1 fit 80.0% of the dependence: the best of 12 tries, which converged."
        " The suggested ranks are 2, 2, 2."
    )
    fits = frame(analysis, "category_fit")
    assert fits["share"].tolist() == approx([0.25] * 8 + [0.5] * 2)
    assert fits["fit"].tolist() == approx([0.8] * 10)
    assert fits["variable"].tolist() == ["shop"] * 4 + ["good"] * 4 + ["wave"] * 2
    assert values(analysis, "term_ij_observed") == approx(0.2 * np.outer(H1, H1))
    assert values(analysis, "term_ij_fitted") == approx(np.zeros((4, 4)), abs=1e-6)
    assert values(analysis, "term_ik_fitted") == approx(0.4 * np.outer(H2, SIGNS), abs=1e-6)
    assert analysis.tables["term_ik_fitted"].caption == (
        "As a share of the expected. The model fits 100.0% of this term."
    )
    assert analysis.tables["term_jk_fitted"].caption == "As a share of the expected."
    assert said(analysis)["How much is shown"] == (
        "This component holds 80.0% of the dependence, and the axes on show hold all of that."
    )
    assert note(study(with_terms(0.2), method="ca3"), "empty").text.endswith("are 1, 1, 1.")


def test_nothing_left_and_no_convergence_are_said():
    emptied = study(with_terms(0.2), method="ca3", remove=["IJ"])
    assert said(emptied)["The model"] == "Nothing is left to map once those terms are removed."
    fit = study(LINKED, method="ca3").fit
    failed = replace(fit, result=replace(fit.result, converged=False, iterations=500))
    findings = find_dependence(failed, Scheduler())
    assert "which did not converge." in findings.fact(ModelFit).statement().text
    assert [x.text for x in findings.notes] == ["The model did not converge in 500 iterations."]


def test_small_counts_and_pairs_without_cases_are_noted():
    counts = UNEVEN // 6
    counts[:, 1, 0] = 0
    analysis = study(named(counts), method="nsca3", view="interactive")
    assert note(analysis, "no cases").text == "Combinations of good and wave that have no cases: 1."
    margins = [counts.sum(axis=axes) for axes in ((1, 2), (0, 2), (0, 1))]
    by_chance = np.einsum("i,j,k", *margins) / counts.sum() ** 2
    assert note(analysis, "below 5").text.startswith(
        f"{np.mean(by_chance < 5):.0%} of the expected counts are below 5 (the smallest is "
        f"{by_chance.min():.2g})"
    )
    assert "Q · old" not in analysis.maps[0].sets[1].labels + tuple(frame(analysis, "fitted"))
    assert note(study(named(counts), method="nsca3", cells="amounts"), "below 5") is None


@pytest.mark.parametrize("method", ["ca3", "nsca3"])
def test_a_full_model_gives_the_table_back(method):
    analysis = study(named(UNEVEN), method=method, ranks=[3, 4, 2])
    true = P / (R * C * D) - 1 if method == "ca3" else P / (C * D) - R
    assert values(analysis, "fitted") == approx(true.reshape(3, 8))
    a, b, c = (values(analysis, f"components_{mode}") for mode in "abc")
    core = frame(analysis, "core")
    assert (list(core.index), list(core)[3:5]) == (["p1", "p2", "p3"], ["q4 r1", "q1 r2"])
    assert list(frame(analysis, "components_c")) == ["r1", "r2"]
    assert np.einsum("prq,ip,jq,kr->ijk", core.values.reshape(3, 2, 4), a, b, c) == approx(true)
    assert values(analysis, "core_shares") == approx(core.values**2 / np.sum(core.values**2))
    slices = np.dstack([values(analysis, f"inner_products_{k}") for k in (1, 2)])
    assert slices @ c.T == approx(true)
    ij, ik, jk, ijk = (values(analysis, f"term_{x}_observed") for x in ("ij", "ik", "jk", "ijk"))
    assert ij[:, :, None] + ik[:, None] + jk + ijk.reshape(3, 4, 2) == approx(true)
    if method == "nsca3":
        assert ij == approx(P.sum(axis=2) / C[:, :, 0] - R[:, :, 0])
        assert analysis.tables["term_ij_observed"].caption.startswith("In percentage points.")
        assert analysis.tables["term_jk_observed"].caption.startswith("Per 100 cases")


@pytest.mark.parametrize("method", ["ca3", "nsca3"])
@pytest.mark.parametrize("view", ["joint-1", "joint-2", "interactive"])
def test_contributions_add_up_and_the_share_on_show_is_that_of_the_axes(method, view):
    analysis = study(named(UNEVEN), method=method, ranks=[3, 4, 2], view=view)
    (chart,) = analysis.maps
    for points in chart.sets:
        assert points.contributions.sum(axis=0) == approx([1, 1])
        assert points.masses.sum() == approx(1)
    shares, text = values(analysis, "core_shares"), said(analysis)["How much is shown"]
    if view == "interactive":
        assert text.startswith(f"This map shows {shares[:2].sum():.1%} of the dependence.")
        return
    part = np.split(shares, 2, axis=1)[int(view[-1]) - 1]
    assert text.startswith(f"This component holds {part.sum():.1%} of the dependence")
    own_title = f"shop × good, for component {view[-1]} of wave"
    # The title of ca3 names a link that its first map does not hold most of.
    has_finding = (method, view) == ("nsca3", "joint-1")
    assert chart.title == (analysis.presentation.title if has_finding else own_title)


def read_off(key, **settings):
    analysis = study(named(UNEVEN[:2]), ranks=[2, 4, 2], **settings)
    axis = calibrated_axis(analysis.maps[0], (key,))
    assert axis.read_off == approx(axis.ruler.observed)
    return axis.ruler, analysis.names.fill(axis.ruler.meaning + axis.ruler.about_beside), analysis


def test_interactive_rulers_say_what_they_read_and_give_the_true_percentage():
    p = UNEVEN[:2] / UNEVEN[:2].sum()
    r, c, d = (p.sum(axis=axes, keepdims=True) for axes in ((1, 2), (0, 2), (0, 1)))
    true = 100 * (p / p.sum(axis=0)).reshape(2, 8)
    ruler, meaning, _ = read_off("shop: b", method="nsca3", view="interactive")
    assert ruler.observed == approx(100 * (p / (c * d))[1].ravel())
    assert ruler.beside[1] == approx(true[1])
    assert meaning.startswith("Cases of b per 100 that the pair would hold if the predictors were")
    ruler, meaning, _ = read_off("good × wave: Q · new", method="nsca3", view="interactive")
    assert ruler.observed == approx(100 * (p / (c * d) - r)[:, 1, 1])
    assert ruler.beside[1] == approx(true[:, 3])
    assert meaning.startswith("Cases above the expected with Q · new, per 100")
    ruler, meaning, _ = read_off("shop: b", method="ca3", view="interactive")
    assert ruler.observed == approx((p / (r * c * d))[1].ravel())
    assert (meaning, ruler.suffix) == ("How often b occurs, against the expected", "×")


@pytest.mark.parametrize("method", ["ca3", "nsca3"])
def test_a_ruler_says_when_terms_are_removed(method):
    ruler, meaning, analysis = read_off("shop: b", method=method, view="interactive", remove=["JK"])
    assert "above the expected with b" in meaning
    assert "less the terms removed" in meaning
    assert ruler.observed == approx(100 * values(analysis, "fitted")[1])


@pytest.mark.parametrize(
    ("method", "reference", "key", "beside"),
    [
        ("nsca3", "wave", "shop: b", 2),
        ("nsca3", "good", "shop: b", 1),
        ("nsca3", "shop", "good: Q", None),
        ("ca3", "wave", "shop: b", None),
    ],
)
def test_joint_rulers_read_one_component(method, reference, key, beside):
    ruler, meaning, analysis = read_off(key, method=method, reference=reference)
    assert ruler.observed == approx(100 * values(analysis, "inner_products_1")[1])
    assert f"with {key[-1]}," in meaning
    assert ("percent above" in meaning) == (method == "ca3")
    if beside is None:
        assert ruler.beside is None
        return
    counts = UNEVEN[:2].sum(axis=beside)
    assert ruler.beside[1] == approx(100 * counts[1] / counts.sum(axis=0))
    assert meaning.endswith(f"of shop within {'good' if beside == 2 else 'wave'}")


@pytest.mark.parametrize(
    ("coefficients", "text"),
    [
        (
            [0.5, -1, 0.1],
            f"as drawn for x, and in reverse for y: {REVERSED} It shows how they differ in this "
            "table.",
        ),
        ([0.2, 1, 0.19], "as drawn for y and x. It shows what they share."),
        ([0.3, -2, 0.0], f"in reverse for y: {REVERSED}"),
    ],
)
def test_a_joint_biplot_says_for_whom_it_reads_as_drawn(coefficients, text):
    statement = Coefficients("wave", tuple("xyz"), np.array(coefficients), "").statement()
    assert Names({}).fill(statement.text) == f"Read the map {text}"


@pytest.mark.parametrize(
    ("layers", "ordered", "lines"),
    [
        (["1990", "2000"], None, [[0, 1], [2, 3], [4, 5], [6, 7]]),
        (["2000", "1990"], None, []),
        (["1", "2"], None, []),
        (["1990", "2000"], "", []),
        (["1990", "2000"], "column", [[0, 2, 4, 6], [1, 3, 5, 7]]),
    ],
)
def test_arrows_follow_rising_years_or_the_chosen_variable(layers, ordered, lines):
    table = Table(UNEVEN, ["abc", "PQRS", layers])
    analysis = study(table, method="nsca3", view="interactive", ordered=ordered)
    assert list(analysis.maps[0].trajectories) == lines
    arrows = f"Arrows follow {ordered or 'layer'} in order."
    assert said(analysis)["How to read it"].startswith(arrows) == bool(lines)


def test_what_cannot_be_fitted_is_refused():
    with pytest.raises(Misfit, match="needs three variables"):
        study(named(UNEVEN[:, :, 0]), method="ca3")
    with pytest.raises(Refusal) as refusal:
        study(LINKED, method="ca3", ranks=[2, 2, 3])
    assert offers(refusal.value) == {"Use ranks 2, 2, 2": {"ranks": (2, 2, 2)}}


def test_a_joint_map_of_two_links_with_the_third_names_no_pair():
    # Men apply where many are admitted, though women are admitted more often there.
    reading = said(study(BERKELEY, method="ca3"))
    assert "do not read that they go with each other there" in reading["How to read it"]
    assert "Axis 1" not in reading
    assert "Axis 1" in said(study(HAIR_EYE_SEX, method="ca3"))
