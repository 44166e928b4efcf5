"""The reading and notes of `ca`, `taxicab` and `nsca`."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.stats import chi2

from ca_core import Table
from ca_io.notes import Rank
from ca_study.findings.association import Association
from ca_study.findings.cell_search import strongest_cells
from ca_study.findings.cells import StrongestCells
from ca_study.findings.inference import Clusters, RealAxes
from ca_study.findings.verdict import Evidence
from tests.study.findings.built import (
    UNEVEN,
    Postponing,
    expected,
    flows,
    frame,
    named,
    note,
    offers,
    said,
    study,
    values,
    with_axes,
)

LINKED = with_axes(0.4, 0.2, 0.1)  # n = 1,600 and χ²/n = 0.21
FAINT = with_axes(0.02, 0.01)
BAND = named(np.abs(np.subtract.outer(range(10), range(10))) < 3)


@pytest.mark.parametrize("method", ["ca", "taxicab"])
def test_a_real_link_leads_the_reading_and_stands_beside_chance(method):
    analysis = study(LINKED, method=method)
    assert [part.text for part in analysis.reading[:2]] == [
        "There is a moderate link between shop and good: above all, “a” goes with “P” relatively "
        "often (42% of “a”, against 25% overall).",
        "The link as a whole is more than chance would give (χ² = 336.0 on 9 df, p < 0.0001). "
        "Its strength, net of chance, is 0.45 (Cohen's w: 0.1 is weak, 0.3 moderate and 0.5 "
        "strong).",
    ]
    known = {"n": 1600, "chi_square": 336, "df": 9, "effect": 0.21, "chance_effect": 9 / 1600}
    known |= {"cramers_v": 0.07**0.5, "corrected_w": (327 / 1600) ** 0.5}
    assert {key: analysis.summary[key] for key in known} == approx(known)
    assert analysis.summary["p_value"] == approx(chi2.sf(336, 9), rel=1e-6, abs=0)
    assert analysis.notes == ()


def test_a_link_within_chance_gets_no_strength_and_no_cell():
    analysis = study(FAINT)
    assert [part.text for part in analysis.reading[:2]] == [
        "No link between shop and good stands out from chance, so the map may show only noise.",
        "The link as a whole is no more than chance could give (χ² = 0.8 on 9 df, p = 0.9998).",
    ]
    assert analysis.summary["corrected_w"] == 0


@pytest.mark.parametrize(("size", "outcome"), [(0.10, "chance"), (0.11, "real")])
def test_the_verdict_turns_at_five_percent(size, outcome):
    # χ² is 16.0 and 19.4, and the limit on 9 df is 16.9.
    assert study(with_axes(size)).findings.fact(Association).outcome == outcome


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        ("ticks", "one respondent can be in several cells, and the respondents are not here"),
        ("amounts", "the cells are amounts, not counts of cases"),
        ("presence", "presences can be tested only as one table of 0 and 1"),
    ],
)
def test_cells_that_are_not_cases_are_described_and_not_tested(cells, reason):
    analysis = study(LINKED, cells=cells, regions=True, axes_test=True)
    assert analysis.reading[0].text == (
        "In this table, above all, “a” goes with “P” relatively often (170, where the totals would "
        "give 100), though that is not tested against chance."
    )
    assert not {"Evidence", "Real axes", "Sampling error"} & set(said(analysis))
    assert not {"p_value", "chi_square", "corrected_w"} & set(analysis.summary)
    (only,) = analysis.notes
    assert only.text == f"No tests or confidence regions are given: {reason}."
    assert offers(only) == {"They are counts of cases": {"cells": "counts"}}


@pytest.mark.parametrize(
    ("table", "settings", "ending"),
    [
        (LINKED, {"cells": "percentages"}, "the cells are percentages, not counts."),
        (LINKED, {"cells": "weighted"}, "are not here. Give the effective n to get them."),
        (LINKED, {"cells": "weighted", "constant": 1}, "a constant was added to the cells."),
        (named(UNEVEN / 7), {"cells": "counts"}, "the cells are not whole counts."),
        (named(UNEVEN / 7), {}, "the cells are amounts, not counts of cases."),
        (named(UNEVEN * 1e14), {}, "is too large."),
    ],
)
def test_no_way_to_a_test_is_offered_that_would_not_give_one(table, settings, ending):
    withheld = note(study(table, **settings), "No tests")
    assert withheld.text.endswith(ending)
    assert withheld.offers == ()


def test_an_untested_table_of_rare_cells_names_none():
    analysis = study(named([[3, 1], [1, 2]]), cells="ticks")
    assert analysis.reading[0].text == (
        "In this table, the map shows the link between shop and good, though that is not tested "
        "against chance."
    )
    assert "Strongest cells" not in said(analysis)


@pytest.mark.parametrize("method", ["ca", "nsca"])
def test_a_test_that_is_still_running_is_not_called_withheld(method):
    analysis = study(LINKED, Postponing("Testing against chance"), method=method)
    assert analysis.reading[0].text.endswith("not yet tested against chance.")
    assert said(analysis)["Evidence"] == "The test is still running."
    assert "p_value" not in analysis.summary
    assert analysis.notes == ()


def test_a_sparse_table_is_tested_by_simulation_and_says_so():
    analysis = study(named([[7, 0, 1], [0, 8, 0], [1, 0, 7]]))
    assert "(p ≤ 0.001, allowing for small counts)" in said(analysis)["Evidence"]
    assert note(analysis, "expected counts").text == (
        "100% of the expected counts are below 5 (the smallest is 2.7), so rare categories may be "
        "placed by chance. The main test allows for that."
    )


@pytest.mark.parametrize("method", ["ca", "taxicab", "nsca"])
def test_presence_gets_no_chi_square_no_w_no_tau_and_no_regions(method):
    analysis = study(BAND, method=method, regions=True)
    assert analysis.reading[0].text == "There is a link between shop and good."
    test = analysis.findings.fact(Evidence).test
    assert said(analysis)["Evidence"] == (
        "The link as a whole is more than chance would give (p ≤ 0.005, against tables of 0 and 1 "
        f"with the same totals). The co-occurrence index is {test.observed:.0f}, where chance "
        f"alone averages {test.chance:.0f}."
    )
    assert not {"chi_square", "cramers_v", "corrected_w", "statistic"} & set(analysis.summary)
    arch = [] if method == "taxicab" else [note(analysis, "The map is an arch").text]
    assert [x.text for x in analysis.notes] == [
        *arch,
        "There are no regions: presences are not a sample of cases.",
    ]


@pytest.mark.parametrize(("method", "side"), [("ca", "row"), ("nsca", "column")])
def test_exact_independence_leaves_nothing_to_map(method, side):
    analysis = study(named(np.outer([1, 2, 3], [10, 20])), method=method)
    assert [part.text for part in analysis.reading] == [
        f"There is no association to map: every {side} has the same percentages, exactly as "
        "independence expects."
    ]
    assert analysis.summary["p_value"] == approx(1)


def test_the_strongest_cells_come_with_their_percentages():
    analysis, by_chance = study(named(UNEVEN)), expected(UNEVEN)
    assert said(analysis)["Strongest cells"] == (
        "Relatively common: “P” in “a” (59%, against 24% overall); “R” in “c” (51%, against 21% "
        "overall).\nRelatively rare: “R” in “a” (5.9%, against 21% overall)."
    )
    parts = ((UNEVEN - by_chance) ** 2 / by_chance).ravel()
    order = np.argsort(-parts)
    columns = [UNEVEN.ravel(), by_chance.ravel(), (UNEVEN / by_chance).ravel(), parts / parts.sum()]
    assert values(analysis, "strongest_cells")[:, :4] == approx(np.transpose(columns)[order])
    listed = frame(analysis, "strongest_cells")
    assert (listed.index.name, listed.index[0]) == ("shop × good", "a × P")


def test_only_twenty_cells_are_listed_and_rare_ones_among_them_are_not_headlined():
    counts = np.full((8, 8), 1.0)
    counts[6:, 6:] = [[90, 30], [28, 80]]
    sizes = np.where(counts == 1, 100.0, 0.0)
    sizes[6:], sizes[:, 6:] = 0, 0
    sizes[6, 6], sizes[7, 7], sizes[6, 7], sizes[7, 6] = 0.3, 0.4, 0.2, 0.1
    cells = strongest_cells(named(counts), sizes, 1)
    assert [cell.observed for cell in cells.listed] == [1] * 20
    assert [cell.observed for cell in cells.commoner] == [80, 90]
    assert [cell.observed for cell in cells.rarer] == [30, 28]


@pytest.mark.parametrize(("one_case", "headlined"), [(2, True), (2.1, False), (0, True)])
def test_a_cell_is_headlined_from_five_cases(one_case, headlined):
    cells = strongest_cells(named([[10, 2], [2, 4]]), np.ones((2, 2)), one_case)
    assert bool(cells.commoner) == headlined


def test_a_cell_as_expected_is_neither_commoner_nor_rarer():
    cells = strongest_cells(named([[30, 20, 10], [10, 20, 30]]), np.array([[1, 9, 1]] * 2), 1)
    assert [cell.observed for cell in (*cells.commoner, *cells.rarer)] == [30, 30, 10, 10]
    assert StrongestCells(LINKED, (), (), ()).statement() is None


def test_labels_are_set_off_and_placed_where_both_variables_have_them():
    table = Table([[40, 5], [9, 30]], [["be seen with", "b"], ["Esquires", "Q"]])
    first = study(table).reading[0]
    assert "above all, “b” goes with “Q” relatively often (77% of “b”," in first.text
    assert [piece.text for piece in first.pieces if piece.is_label] == ["b", "Q", "b"]
    assert [piece.key for piece in first.pieces if piece.key] == ["row: b", "column: Q", "row: b"]
    assert "“Esquires” in “be seen with” (89%, against" in said(study(table))["Strongest cells"]
    assert "“origin: b” goes with “goal: b”" in study(flows([[40, 5], [9, 30]])).reading[0].text
    answers = Table([[40, 5], [9, 30]], [["1", "2"], ["0", "1"]], ["site", "smokes"])
    assert "“site: 2” goes with “smokes: yes”" in study(answers).reading[0].text
    assert "“site: 1”; “smokes: no”." in said(study(answers))["Axis 1"]
    one_shared = Table([[40, 5], [9, 30]], ["ab", "bc"], ["x", "y"])
    assert "“y: c” in “x: b” (77%" in said(study(one_shared))["Strongest cells"]


def test_prediction_is_goodman_and_kruskals_tau():
    # Guessing is wrong half of the time, and 2 · 0.8 · 0.2 of the time once the column is known.
    analysis = study(named([[80, 20], [20, 80]]), method="nsca")
    assert [part.text for part in analysis.reading[:2]] == [
        "Knowing good avoids 36% of the errors in guessing shop (Goodman and Kruskal's τ).",
        "The gain in prediction is more than chance would give (p < 0.0001).",
    ]
    known = {"tau": 0.36, "statistic": 199 * 0.36, "df": 1}
    assert {key: analysis.summary[key] for key in known} == approx(known)


def test_a_tau_that_owes_much_to_chance_is_not_quoted_alone():
    assert study(named([[30, 20], [20, 30]]), method="nsca").reading[0].text == (
        "Knowing good avoids 4% of the errors in guessing shop (Goodman and Kruskal's τ), where "
        "chance alone would give 1%."
    )


def test_prediction_within_chance_or_untested_claims_nothing():
    assert study(FAINT, method="nsca").reading[0].text == (
        "Knowing good is not shown to help in guessing shop, so the map may show only noise."
    )
    untested = study(named([[80, 20], [20, 80]]), method="nsca", cells="amounts")
    assert untested.reading[0].text == (
        "In this table, knowing good avoids 36% of the errors in guessing shop (Goodman and "
        "Kruskal's τ), though that is not tested against chance."
    )
    assert "statistic" not in untested.summary


def test_two_predictors_combined_give_gray_and_williams_tau():
    table = named(np.dstack([[[80, 20], [20, 80]], [[20, 80], [80, 20]]]))
    assert study(table, method="nsca", third="combine").reading[0].text == (
        "Knowing good × wave avoids 36% of the errors in guessing shop (Gray and Williams' τ)."
    )


@pytest.mark.parametrize(
    ("sizes", "settings", "real", "text"),
    [
        ((0.4, 0.2, 0.01), {}, 2, "The first 2 axes stand above noise, of 3 tested."),
        ((0.4, 0.02, 0.01), {}, 1, "Only the first axis stands above noise, of 3 tested."),
        ((0.4, 0.02), {"beta": 0.9, "axes": 2}, 1, "Only the first axis stands above noise, of 2 "
         "tested."),
        ((0.02, 0.01), {}, 0, "No axis stands above noise, of 2 tested."),
        ((0.4, 0.2), {"axes": 1}, 1, "The one axis tested stands above noise."),
        ((0.02,), {}, 0, "The one axis tested does not stand above noise."),
        ((0.4, 0.2), {"beta": 0.9, "axes": 2}, 2, "The first 2 axes stand above noise, of 2 "
         "tested. Away from β = 1, a single pattern can bend over several axes."),
        ((0.07, 0.06, 0.06), {}, 0, "No axis stands above noise, of 3 tested. The link is spread "
         "too thinly for one axis to show it."),
        # By itself the axis would pass, but the main test fails.
        ((0.1,), {}, 0, "The one axis tested does not stand above noise."),
    ],
)  # fmt: skip
def test_the_axes_that_were_built_in_stand_above_noise(sizes, settings, real, text):
    analysis = study(with_axes(*sizes), axes_test=True, **settings)
    assert said(analysis)["Real axes"] == text
    assert analysis.summary["axes_above_noise"] == real


def test_the_table_of_the_axes_test():
    analysis = study(with_axes(0.4, 0.2, 0.01), axes_test=True)
    table = frame(analysis, "axes_test")
    assert list(table.index) == [1, 2, 3]
    assert table["observed"].tolist() == approx([0.16, 0.04, 0.0001])
    assert (table["observed"] > table["noise reaches"]).tolist() == [True, True, False]
    assert (table["p"] < 0.05).tolist() == [True, True, False]
    assert "From 999 seeded tables" in analysis.tables["axes_test"].caption


def test_at_most_five_axes_are_tested():
    assert len(study(BAND, axes_test=True).findings.fact(RealAxes).test.observed) == 5


def test_clusters_are_the_groups_that_were_built_in():
    analysis = study(LINKED, clusters="rows", cluster_count=2)
    table = frame(analysis, "clusters")
    assert table.index.name == "shop"
    assert table.to_dict("list") == {"cluster": [1, 1, 2, 2], "mass": [0.25] * 4}
    assert analysis.tables["clusters"].caption == (
        "Ward's method, weighted by mass, on the 3 axes kept. The clusters hold 76.2% of the "
        "points' spread there."  # 0.16 of 0.21
    )
    assert list(analysis.findings.fact(Clusters).members) == [0]
    assert analysis.notes == ()
    columns = study(named(UNEVEN), clusters="columns")
    assert frame(columns, "clusters")["mass"].tolist() == approx(UNEVEN.sum(axis=0) / UNEVEN.sum())


def test_rows_and_columns_that_go_together_share_a_cluster():
    analysis = study(named(np.vstack([LINKED.counts, LINKED.counts[3]])), clusters="both")
    members = analysis.findings.fact(Clusters).members
    assert members[0].tolist() == [*members[1], members[1][3]]
    assert frame(analysis, "clusters").index.name == "point"
    assert "on the axes on show" in analysis.tables["clusters"].caption
    assert analysis.tables["clusters"].caption.endswith("lie the same way from the origin.")


@pytest.mark.parametrize(
    ("table", "ending"),
    [
        (LINKED, "there are only 4 points. That makes 4 clusters."),
        (with_axes(0.4), "the points lie in only 2 places. That makes 2 clusters."),
    ],
)
def test_fewer_clusters_than_asked_for_are_explained(table, ending):
    analysis = study(table, clusters="rows", cluster_count=5)
    assert note(analysis, "clusters").text == f"5 clusters were asked for, but {ending}"


def test_too_many_points_are_not_clustered():
    counts = np.random.default_rng(0).poisson(9, (20_001, 2)) + 1
    analysis = study(Table(counts), clusters="rows")
    assert note(analysis, "Clusters").text == "Clusters are found for up to 20,000 points."
    assert "clusters" not in analysis.tables


def test_work_left_to_a_job_is_left_out_and_can_be_dropped():
    waiting = Postponing("Permuting the table", "Clustering", "Drawing bootstrap samples")
    analysis = study(LINKED, waiting, axes_test=True, clusters="rows", regions=True)
    assert not {"axes_test", "clusters", "regions"} & set(analysis.tables)
    assert [without for _, without in waiting.pending] == [
        {"regions": False},
        {"axes_test": False},
        {"clusters": "none"},
    ]


def test_nothing_is_resampled_for_axes_that_an_exact_search_will_replace():
    waiting = Postponing("Searching for the proven optimum")
    analysis = study(LINKED, waiting, method="taxicab", axes_test=True, regions=True)
    assert not {"axes_test", "regions"} & set(analysis.tables)


@pytest.mark.parametrize(
    ("counts", "settings", "texts"),
    [
        (UNEVEN, {"axes": 3}, []),
        (UNEVEN, {"axes": 1}, []),
        (UNEVEN[:3], {}, []),
        (UNEVEN, {"axes": 4}, ["4 axes were asked for, but this table has only 3 axes."]),
        (UNEVEN[:2], {}, ["Two rows give one axis, so the points are shown along a line."]),
        (UNEVEN[:, :2], {"axes": 2}, ["2 axes were asked for, but this table has only one axis. "
         "Two columns give one axis, so the points are shown along a line."]),
        (with_axes(0.4).counts, {}, ["One axis holds the whole pattern, so the points are shown "
         "along a line."]),
    ],
)  # fmt: skip
def test_a_map_with_few_axes_says_why_in_one_note(counts, settings, texts):
    assert [x.text for x in study(named(counts), **settings).notes] == texts


def test_three_columns_are_said_to_give_all_of_the_inertia():
    assert said(study(named(UNEVEN[:, :3])))["How much is shown"].startswith(
        "This map shows 100.0% of the pattern. Three columns always fit on a map"
    )


def test_separate_blocks_are_named_and_a_chain_is_one_block():
    counts = 50 * np.array([[2, 1, 0, 0], [0, 0, 1, 2], [0, 1, 0, 0], [0, 0, 2, 1]])
    first = study(named(counts)).notes[0]
    assert first.rank == Rank.MISLEADING
    assert first.text.startswith(
        "The table falls into 2 separate blocks that share no counts: (a, c, P and Q) and (b, d, R "
        "and S)."
    )
    counts[2, 2] = 1
    assert note(study(named(counts)), "blocks") is None


def test_a_rare_category_that_builds_an_axis_can_be_made_supplementary():
    counts = np.vstack([20 * with_axes(0.05, 0.02).counts, [0, 0, 0, 300]])
    analysis = study(named(counts), supplementary={"shop": ["a"]})
    share = frame(analysis, "row_contributions").loc["e", "axis 1"]
    rare = note(analysis, "rare category")
    assert rare.text == (
        f"The rare category e (shop, 1.2% of the total) builds {share:.0%} of axis 1. That leaves "
        "the others little room."
    )
    assert offers(rare)["Make it supplementary"] == {"supplementary": {"shop": ("a", "e")}}


@pytest.mark.parametrize(
    ("sizes", "last", "axis"),
    [((0.4, 0.02), 60, 2), ((0.4, 0.3, 0.02), 60, None), ((0.05, 0.02), 100, None)],
)
def test_only_a_rare_category_on_the_first_two_axes_is_pointed_out(sizes, last, axis):
    counts = np.vstack([with_axes(*sizes).counts, np.array([1, 0, 0, 1]) * last // 2])
    rare = note(study(named(counts)), "rare category")
    assert (rare and int(rare.text.split("of axis ")[1][0])) == axis


def test_clusters_on_one_axis_say_so():
    assert "on the one axis." in study(with_axes(0.4), clusters="rows").tables["clusters"].caption


@pytest.mark.parametrize(
    ("observed", "chance", "mostly"),
    [(0.03, 0.021, True), (0.03, 0.019, False), (0.9, 0.86, True), (0.9, 0.85, False)],
)
def test_a_share_is_mostly_chance_from_two_thirds_of_its_odds(observed, chance, mostly):
    evidence = study(LINKED).findings.fact(Evidence)
    test = replace(evidence.test, observed=observed, chance=chance)
    assert replace(evidence, test=test).is_mostly_chance == mostly


def test_the_time_expected_of_resampling_grows_with_cells_axes_and_taxicab_search():
    def seconds(table, **settings):
        waiting = Postponing("Drawing bootstrap samples", "Permuting the table")
        study(table, waiting, regions=True, axes_test=True, **settings)
        return waiting.seconds

    assert seconds(LINKED) == approx([0.0564, 3 * 0.0564])
    assert seconds(LINKED, method="taxicab") == approx([4 * 0.0564, 12 * 0.0564])
    assert seconds(named(UNEVEN), axes=2) == approx([0.058, 2 * 0.058])


@pytest.mark.parametrize(("cases", "rare"), [(100, True), (200, False)])
def test_among_many_categories_a_rare_one_has_under_half_an_even_share(cases, rare):
    counts = np.vstack([np.tile([100, 100, 100], (14, 1)) + np.eye(14, 3), [0, 0, cases]])
    assert bool(note(study(named(counts)), "rare category")) == rare
