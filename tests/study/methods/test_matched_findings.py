"""The reading, notes, tables and maps of two matched tables."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import binomtest, chi2_contingency

from ca_core import InputError, Table
from ca_io import example
from ca_io.notes import Rank
from ca_study.findings.verdict import Evidence
from ca_study.maps.calibration import calibrated_axis, triangle
from ca_study.messages import Misfit, Refusal
from ca_study.methods.paired.matched.findings import Change, CloserApproach, LargestChanges
from ca_study.methods.paired.matched.moves import ChangedProfiles, Moves
from tests.study.findings.built import (
    H1,
    H2,
    H3,
    UNEVEN,
    Postponing,
    centred,
    frame,
    named,
    note,
    offers,
    said,
    study,
    values,
    with_axes,
)

BEFORE = with_axes(0.4, 0.2, 0.1).counts  # 1,600 cases
MOVED = BEFORE.copy()
MOVED[0, 3] += 100  # from 50
MOVED[2, 2] -= 100  # from 170
COMMON = 3 * np.outer(H1, H1) + np.outer(H2, H2) + 0.5 * np.outer(H3, H3)
SPECIFIC = 2 * np.outer(H2, H3) + np.outer(H3, H1)
ROOTS = ((12 + COMMON - SPECIFIC) ** 2, (12 + COMMON + SPECIFIC) ** 2)


def compare(*waves, scheduler=None, **settings):
    return study(named(np.dstack(waves)), scheduler, method="matched", **settings)


def test_a_real_change_names_what_rose_and_what_fell():
    analysis = compare(BEFORE, MOVED)
    reading, test = said(analysis), chi2_contingency([BEFORE.ravel(), MOVED.ravel()])
    rose = "“a” with “S” rose from 3.12% to 9.38% of the total"
    assert analysis.reading[0].text == f"“new” differs from “old”: most clearly, {rose}."
    assert reading["Evidence"].startswith(
        "The difference as a whole is more than chance would give (χ² = 91.7 on 15 df, p < 0.0001)."
    )
    assert analysis.summary["p_value"] == approx(test.pvalue, rel=1e-6, abs=0)
    assert reading["What moved"] == (
        "Allowing for the 16 cells looked at, 2 moved by more than sampling error, beyond any "
        f"shift of whole rows and columns: {rose}; “c” with “R” fell from 10.6% to 4.38% of the "
        "total."
    )
    assert (
        reading["Rows and columns"]
        == "These changed by more than sampling error: “a”, “S”, “c” and “R”."
    )
    assert "Largest changes" not in reading
    assert analysis.notes == ()


def test_the_levels_decide_which_way_is_a_gain():
    first = compare(BEFORE, MOVED, levels=["new", "old"]).reading[0].text
    assert first.startswith("“old” differs from “new”: most clearly, “a” with “S” fell from 9.38%")


def test_the_tables_of_moves():
    analysis = compare(BEFORE, MOVED)
    cells, points = frame(analysis, "changed_cells"), frame(analysis, "changed_points")
    assert list(cells.index[:2]) == ["a × S", "c × R"]
    assert cells.iloc[:2, :2].to_numpy() * 1600 == approx(np.array([[50, 150], [170, 70]]))
    assert (cells["p, allowing for all"] / cells["p"]).tolist()[:2] == approx([16, 15])
    assert cells["p"].tolist()[2:] == approx([1] * 14)
    lines = [*zip(BEFORE, MOVED, strict=True), *zip(BEFORE.T, MOVED.T, strict=True)]
    assert points["p"].tolist() == approx(
        [chi2_contingency(x).pvalue for x in lines], rel=1e-6, abs=0
    )
    assert points.loc["S", "p, allowing for all"] == approx(
        8 * points.loc["S", "p"], rel=1e-6, abs=0
    )
    assert points["set"].tolist() == ["shop"] * 4 + ["good"] * 4


def test_a_small_cell_is_tested_exactly_and_empty_ones_are_not_looked_at():
    before, after = np.array([[3, 200, 0], [200, 97, 50]]), np.array([[25, 200, 0], [200, 75, 50]])
    analysis = compare(before, after)
    assert frame(analysis, "changed_cells").loc["a × P", "p"] == approx(binomtest(3, 28).pvalue)
    assert analysis.findings.fact(Moves).looked_at == 5


def test_moves_too_clear_for_p_to_rank_go_by_size_and_three_are_named():
    later = BEFORE.copy()
    later[0], later[1, 3] = later[0] + [30, -80, 60, -40], later[1, 3] + 30
    analysis = compare(1e6 * BEFORE, 1e6 * later)
    order = ["a × Q", "a × S", "a × R", "b × S", "a × P"]
    assert list(frame(analysis, "changed_cells").index[:5]) == order
    assert (
        "“a” with “R” rose from 4.38% to 8.12% of the total; and 2 more."
        in (said(analysis)["What moved"])
    )


def test_a_change_spread_over_all_cells_names_none():
    analysis = compare(BEFORE, BEFORE + np.round(2 * np.sqrt(BEFORE)) * np.outer(H1, H2))
    assert analysis.reading[0].text == "“new” differs from “old”."
    assert said(analysis)["What moved"].startswith(
        "Allowing for the 16 cells looked at, no single one moved by more than sampling error."
    )


def test_a_change_within_chance_names_nothing_and_stands_beside_chance():
    analysis = compare(BEFORE, BEFORE + 5 * np.outer(H2, H3))
    reading = said(analysis)
    assert reading["Change"] == (
        "No change from “old” to “new” stands out from chance, so the map of change may show only "
        "noise."
    )
    assert not {"What moved", "Largest changes"} & set(reading)
    share, chance = analysis.summary["specific_share"], analysis.summary["chance_effect"]
    assert reading["How much changed"].startswith(
        f"{share:.1%} of the pattern is change, where chance alone would give {chance:.1%}. "
    )
    # A root has variance ¼, so half the difference of two has ⅛, on each of 9 df.
    assert chance == approx(9 / 8 / (9 / 8 + np.sum(centred(np.sqrt(BEFORE)) ** 2)), rel=0.1)


def test_a_real_shift_of_whole_rows_does_not_vouch_for_the_map_of_change():
    later = (np.sqrt(BEFORE) + 2 * H1[:, None] + 0.2 * np.outer(H2, H3)) ** 2
    analysis = compare(BEFORE, later.round())
    assert analysis.findings.fact(Change).outcome == "real"
    assert ", so its map may show only noise." in said(analysis)["How much changed"]


def test_a_reversed_pattern_is_not_called_noise_for_want_of_a_common_part():
    analysis = compare(with_axes(0.5).counts, with_axes(-0.5).counts)
    assert analysis.findings.fact(Evidence).test.chance_share > 0.9
    assert "noise" not in said(analysis)["How much changed"]
    assert analysis.maps[0].caption == "No common pattern beyond whole rows and columns."


def test_a_shift_of_whole_rows_alone_is_said_to_be_off_the_maps():
    roots = 12 + 2 * COMMON
    analysis = compare(roots**2, (roots + 3 * H1[:, None]) ** 2)
    assert analysis.reading[0].text.endswith(
        "Only whole rows or columns shifted, which the maps leave out."
    )
    assert [x.caption for x in analysis.maps] == [
        "",
        "No difference beyond whole rows and columns.",
    ]


def test_equal_tables_have_no_difference():
    text = "There is no difference between the tables' patterns to map."
    same = compare(BEFORE, BEFORE)
    assert same.reading[0].text == text
    assert same.maps[1].caption == "No difference."
    assert not {"How much changed", "Which fits better"} & set(said(same))
    flat = compare(*[np.full((3, 3), 40)] * 2)
    assert flat.reading[0].text.startswith(f"{text} Neither has any association")
    assert flat.maps == ()


def test_untested_tables_name_the_largest_gain_and_loss():
    analysis = compare(BEFORE, MOVED, cells="amounts")
    reading = said(analysis)
    assert reading["Change"] == (
        "In this table, “new” differs from “old” as the maps show, though that is not tested "
        "against chance."
    )
    assert "is change; how much of that is chance is not known." in reading["How much changed"]
    assert reading["Largest changes"] == (
        "On the map of change, “a” with “S” (50, then 150) gains most relative to its row and "
        "column, and “c” with “R” (170, then 70) loses most."
    )
    assert not {"changed_cells", "changed_points"} & set(analysis.tables)
    assert "p" not in frame(analysis, "joint_models")


def test_nothing_is_named_while_the_tests_run():
    waiting = compare(BEFORE, MOVED, scheduler=Postponing("Testing against chance"))
    assert waiting.reading[0].text.endswith("that is not yet tested against chance.")
    assert not {"What moved", "Largest changes"} & set(said(waiting))
    later = compare(BEFORE, MOVED, scheduler=Postponing("Testing each cell"))
    assert later.reading[0].text == "“new” differs from “old”."


@pytest.mark.parametrize("wave", [0, 1])
def test_a_fitted_cell_is_never_quoted_as_if_observed(wave):
    change = np.outer([4, 1, -2, -3], [4, 0, -1, -3]) / 4
    waves = [(20 + 3 * np.outer(H2, H3) + sign * change) ** 2 for sign in (-1, 1)]
    waves[wave][0, 0] = np.nan
    analysis = compare(*waves, axes=1, view="complex")
    assert analysis.result.specific.matrix.argmax() == 0
    assert analysis.findings.fact(LargestChanges).gain.before == waves[0][3, 3]
    assert triangle(analysis.maps[0], ("shop: a", "good: P")).in_the_table == (
        "A table lacks this cell."
    )
    assert analysis.summary["fitted_cells"] == 1
    assert note(analysis, "missing").text.startswith(
        "1 missing cell was fitted by iteration, from row and column effects and 1 axis. The fit "
        "converged in "
    )


def test_a_missing_cell_is_left_out_of_the_moves():
    before = BEFORE.copy()
    before[1, 1] = np.nan
    analysis = compare(before, MOVED)
    assert analysis.findings.fact(Moves).looked_at == len(frame(analysis, "changed_cells")) == 15


def test_the_parts_and_their_axes_are_those_that_were_built_in():
    analysis = compare(*ROOTS)
    assert analysis.summary["specific_share"] == approx(5 / 15.25)
    assert said(analysis)["How much changed"].startswith("32.8% of the pattern is change")
    known = {"earlier": ROOTS[0], "later": ROOTS[1], "common": COMMON, "specific": SPECIFIC}
    known["common_approximation"] = COMMON - 0.5 * np.outer(H3, H3)
    known["specific_approximation"] = SPECIFIC
    for key, matrix in known.items():
        assert values(analysis, key) == approx(matrix), key
    assert frame(analysis, "common_axes")["eigenvalue"].tolist() == approx([144, 16, 4])
    assert frame(analysis, "specific_axes")["share"].tolist() == approx([0.8, 0.2])
    ranked = frame(analysis, "ranked_axes")
    assert list(ranked.index[[0, 1, -1]]) == ["common 1", "change 1", "common 3"]
    assert ranked["share"].tolist() == approx(np.array([144, 64, 16, 16, 4]) / 244)
    rows, columns = (values(analysis, f"{x}_specific_markers") for x in ("row", "column"))
    assert rows @ columns.T == approx(SPECIFIC)
    assert said(analysis)["The common map"].startswith("It shows 97.6% of the common part.\n")
    assert frame(analysis, "points")["cos²"].tolist() == approx([160 / 164] * 8 + [1] * 8)
    assert frame(analysis, "points")["contribution up"].tolist() == approx([0.25] * 16)
    assert [x.title for x in analysis.maps] == ["Common to both", "Change: new against old"]
    assert "more so in “new” on the second" in said(analysis)["How to read it"]


@pytest.mark.parametrize("scaling", ["sqrt", "rows", "columns"])
def test_the_map_of_change_reads_off_the_change(scaling):
    analysis = compare(*ROOTS, scaling=scaling)
    axis = calibrated_axis(analysis.maps[1], ("good: Q",))
    assert axis.read_off == approx(SPECIFIC[:, 1])
    assert axis.ruler.observed == approx(SPECIFIC[:, 1])
    assert analysis.names.fill(axis.ruler.meaning) == (
        "The change for Q, in centred square roots of the cells"
    )


@pytest.mark.parametrize("dimension", [1, 2])
def test_the_complex_map_is_a_term_of_the_complex_svd(dimension):
    before, after = UNEVEN, UNEVEN[::-1] + UNEVEN // 2
    analysis = compare(before, after, view="complex", dimension=dimension, transform="none")
    matrix = centred(after + before) / 2 + 1j * centred(after - before) / 2
    u, sigma, v = np.linalg.svd(matrix)
    k = dimension - 1
    term, share = sigma[k] * np.outer(u[:, k], v[k]), sigma[k] ** 2 / np.sum(sigma**2)
    assert values(analysis, "common_complex_approximation") == approx(term.real)
    assert values(analysis, "specific_complex_approximation") == approx(term.imag)
    assert analysis.tables["common"].caption == "The cells, less their row and column means."
    (chart,) = analysis.maps
    assert chart.axis_titles == (f"Plane {dimension} ({share:.1%})", "")
    assert said(analysis)["How much is shown"].startswith(f"This map shows {share:.1%} of both")
    for points, side, axis in zip(chart.sets, ("row", "column"), (1, 0), strict=True):
        assert points.cos2 == approx((abs(term) ** 2).sum(axis) / (abs(matrix) ** 2).sum(axis))
        markers = frame(analysis, f"{side}_complex_markers")
        assert markers[[f"plane {dimension} x", f"plane {dimension} y"]].values == approx(points.xy)
    picked = triangle(chart, ("shop: b", "good: R"))
    assert np.array([x[1:] for x in picked.readings]) == approx(
        np.array([[term[1, 2].real, matrix[1, 2].real], [term[1, 2].imag, matrix[1, 2].imag]])
    )
    assert picked.in_the_table == "The cell holds 48, and then 42."
    assert "more in “new”" in said(analysis)["How to read it"]


def test_the_models_and_which_approach_fits_better():
    analysis = compare(*(4 * wave for wave in ROOTS))
    closer = analysis.findings.fact(CloserApproach)
    sigma = np.linalg.svd(2 * (COMMON + 1j * SPECIFIC))[1]
    assert closer.separate_residual == approx(4 * (16 + 4 + 16))
    assert closer.complex_residual == approx(np.sum(sigma[1:] ** 2))
    assert said(analysis)["Which fits better"].startswith("The two separate maps leave the smaller")
    assert "each part misses 14.8% (144)." in said(analysis)["Which fits better"]  # of 4 × 244
    models = frame(analysis, "joint_models")
    assert models["sum of squares"].tolist()[1:] == approx(-np.diff(models["residual"]))
    assert models["df"].tolist()[1:] == approx(-np.diff(models["residual df"]))
    assert np.isnan(models["df"].iloc[0])
    assert "p" in models
    assert "not a test of change" in analysis.tables["joint_models"].caption


@pytest.mark.parametrize(
    ("ratio", "noted"), [(1.2, False), (1.3, True), (0.82, False), (0.7, True)]
)
def test_totals_that_differ_by_a_quarter_are_pointed_out(ratio, noted):
    found = note(compare(ROOTS[0], ratio * ROOTS[0][::-1, [1, 0, 3, 2]].T[[0, 2, 1, 3]]), "times")
    assert bool(found) == noted
    assert not found or found.text == (
        f"The total of “new” is {ratio:.2f} times that of “old”. If that is only the size of the "
        "samples, rescale to equal totals, or the maps will show it as change."
    )


@pytest.mark.parametrize(("transform", "power"), [("sqrt", 2), ("none", 1)])
@pytest.mark.parametrize(("from_totals", "noted"), [(0.09, False), (0.11, True)])
def test_so_are_totals_that_cause_a_tenth_of_the_change(from_totals, noted, transform, power):
    # Scaling by 1.1 leaves 0.05 of the pattern in the specific part, beside the real change.
    pattern, size = np.outer(H1, H1), 0.05 * np.sqrt(1 / from_totals - 1)
    later = 1.1 * (10 + pattern) + 2 * size * np.outer(H2, H2)
    analysis = compare((10 + pattern) ** power, later**power, transform=transform)
    assert bool(note(analysis, "times")) == noted


def test_unequal_totals_are_no_change_and_rescaling_removes_them():
    analysis = compare(BEFORE, 4 * BEFORE)
    assert analysis.reading[0].text.startswith("Apart from the totals, no change from “old”")
    assert "where chance and the unequal totals alone" in said(analysis)["How much changed"]
    unequal = note(analysis, "4.00 times")
    assert unequal.text.endswith("The main test allows for it either way.")
    rescaled = compare(BEFORE, 4 * BEFORE + np.eye(4), **unequal.offers[0].change)
    assert [x.text for x in rescaled.notes] == ["Both tables were rescaled to their mean total."]
    assert "where chance alone" in said(rescaled)["How much changed"]
    assert note(compare(400 * BEFORE, BEFORE), "add up to 1/400 of")


def test_categories_that_one_table_lacks_are_refused_and_then_named():
    before, after = BEFORE.copy(), MOVED.copy()
    before[1], after[:, 0] = np.nan, np.nan
    with pytest.raises(
        Refusal, match=r"Only old has the column P\. Only new has the row b"
    ) as error:
        compare(before, after)
    assert note(compare(before, after, **error.value.offers[0].change), "only").text == (
        "Left out because only “old” has them: “P”. Left out because only “new” has them: “b”."
    )


def test_a_category_without_counts_in_one_table_can_be_left_out():
    before, after = UNEVEN * [[1], [1], [0], [1], [1]], UNEVEN * [1, 0, 1, 1]
    empty = note(compare(before, after, left_out={"shop": ["e"]}), "no counts at all")
    assert empty.text == (
        "“old” has no counts at all for c; “new” has no counts at all for Q, which reads as change."
    )
    assert offers(empty) == {"Leave out": {"left_out": {"shop": ("e", "c"), "good": ("Q",)}}}
    assert note(compare(before, after, transform="none"), "no counts at all") is None


@pytest.mark.parametrize(("size", "noted"), [(0.05, True), (0.6, False)])
def test_a_common_part_that_is_mostly_size_is_pointed_out(size, noted):
    sizes = np.outer([1, 9, 1, 9], [1, 1, 16, 16]) * 40
    counts = sizes * (1 + size * np.outer(H1, H2))
    found = note(compare(0.9 * counts, 1.1 * counts), "without any association")
    part = centred(np.sqrt(0.9 * counts) + np.sqrt(1.1 * counts)) / 2
    share = 1 - np.sum((part - centred(np.sqrt(sizes))) ** 2) / np.sum(part**2)
    assert bool(found) == noted == (share > 0.5)
    assert not found or found.text.startswith(f"{share:.0%} of the common part")


def test_which_two_levels_are_compared():
    three = compare(BEFORE, MOVED, BEFORE)
    assert note(three, "wave").text == "wave has 3 categories, and the first two are compared."
    assert compare(BEFORE, MOVED, BEFORE, levels=["new", "next"]).notes == ()
    cells = np.dstack([BEFORE, MOVED])
    years = Table(cells, ["abcd", "PQRS", ["2020", "2010"]])
    (backwards,) = study(years, method="matched").notes
    assert backwards.text.startswith("“2020” comes first")
    assert backwards.rank == Rank.MISLEADING
    assert study(years, method="matched", **backwards.offers[0].change).summary["later"] == "2020"
    assert study(Table(cells, ["abcd", "PQRS", ["9", "10"]]), method="matched").notes == ()


def test_what_cannot_be_compared_is_refused():
    with pytest.raises(Misfit, match="needs two tables"):
        study(named(BEFORE), method="matched")
    with pytest.raises(InputError, match="no counts where wave is new"):
        compare(BEFORE, 0 * BEFORE)
    with pytest.raises(InputError, match="Two different categories of wave"):
        compare(BEFORE, MOVED, levels=["old", "old"])


def test_the_complex_map_is_not_said_to_be_a_line():
    assert note(compare(BEFORE[:2], MOVED[:2]), "along a line")
    assert note(compare(BEFORE[:2], MOVED[:2], view="complex"), "along a line") is None


def test_five_changed_profiles_are_named_and_two_hundred_cells_listed():
    waves = np.random.default_rng(0).integers(100, 900, (2, 15, 14))
    analysis = study(Table(np.dstack(waves)), method="matched")
    assert said(analysis)["Rows and columns"].endswith("” and 25 more.")
    assert len(frame(analysis, "changed_cells")) == 200


def test_a_row_that_gains_evenly_is_named_as_a_total_and_none_of_its_cells_is():
    analysis = compare(4 * BEFORE, 4 * BEFORE * np.array([[2], [1], [1], [1]]))
    reading, rose = said(analysis), "“a” as a whole rose from 25% to 40% of the total"
    assert reading["Change"] == f"“new” differs from “old”: most clearly, {rose}."
    assert reading["Totals"].startswith(f"Most clearly, {rose}")
    assert reading["What moved"].endswith("So do not read single pairs off the map of change.")
    assert set(analysis.findings.fact(ChangedProfiles).named) == set("PQRS")
    cells = frame(analysis, "changed_cells")
    assert cells["p, allowing for all"].min() < 1e-4
    assert cells["p, beyond the totals"].tolist() == approx([1] * 16)


def test_a_non_answer_is_not_headlined():
    table = Table(np.dstack([BEFORE, MOVED]), [["Don't know", *"bcd"], "PQRS", ["old", "new"]])
    assert "most clearly, “c” with “R” fell" in study(table, method="matched").reading[0].text


@pytest.mark.parametrize("view", ["parts", "complex", "concatenated"])
def test_the_change_has_one_name(view):
    analysis = compare(BEFORE, MOVED + np.outer(H1, H2), view=view, regions=True)
    texts = [f"{x.heading} {x.text}" for x in analysis.reading]
    for table in analysis.tables.values():
        texts += map(str, (table.title, table.caption, table.index, table.data.tolist()))
    assert not [text for text in texts if "specific" in text.lower()]


@pytest.mark.parametrize(("way", "key"), [(0, "stacked"), (1, "side_by_side")])
def test_the_joined_tables_are_those_of_the_papers_section_4_1(way, key):
    # Its Table 2, with the provinces as Sud, Nord and Îles.
    common = [[-11.21, -4.9, 16.11], [-13.87, 4.68, 9.19], [-3.24, 11.06, -7.82]]
    change = [[-9.9, 2.19, 7.71], [-6.12, 1.72, 4.4], [13.82, -5.21, -8.61], [2.2, 1.3, -3.5]]
    c, d = np.array([*common, [28.32, -10.84, -17.48]]), np.array(change)
    joined = np.concatenate([c - d, c + d], axis=way)
    analysis = study(example("referenda"), method="matched", view="concatenated")
    eigenvalues = frame(analysis, f"{key}_axes")["eigenvalue"].to_numpy()
    assert eigenvalues.sum() == approx(2 * 2660.41, abs=0.02)  # twice its Table 3
    u, sigma, v = np.linalg.svd(joined, full_matrices=False)
    assert np.sqrt(eigenvalues) == approx(sigma[: len(eigenvalues)], abs=0.02)
    markers = frame(analysis, f"{key}_markers").filter(like="axis").to_numpy(float)
    assert markers[: len(joined)] @ markers[len(joined) :].T == approx(joined, abs=0.01)
    moving, still = (analysis.maps[way].sets[side] for side in (way, 1 - way))
    drawn = np.concatenate([moving.trails[:, k] @ still.xy.T for k in (0, 1)])
    in_plane = u[:, :2] * sigma[:2] @ v[:2]
    assert drawn == approx(in_plane.T if way else in_plane, abs=0.03)
    assert (moving.xy == moving.trails[:, 1]).all()
    assert moving.contributions.sum(axis=0) == approx([1, 1])
