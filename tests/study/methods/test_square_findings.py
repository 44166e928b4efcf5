"""The reading, notes, tables and maps of a square table."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.stats import chi2

from ca_core import Table
from ca_core.data.bases import Bases
from ca_core.data.dataset import Dataset
from ca_io import example
from ca_io.notes import Rank
from ca_study.maps.calibration import calibrated_axis, triangle
from ca_study.messages import Misfit
from ca_study.methods.paired.parts import find_gaps
from ca_study.methods.paired.square.claims import NetGains, OneWayFlow, StrongestLean
from tests.study.findings.built import (
    H1,
    H2,
    H3,
    centred,
    flows,
    frame,
    named,
    note,
    offers,
    said,
    study,
    values,
)

SYMMETRIC = 3 * np.outer(H1, H1) + 2 * np.outer(H2, H2) - np.outer(H3, H3)
SKEW = np.outer(H1, H2) - np.outer(H2, H1)
EVEN = (15.0 + SYMMETRIC) ** 2
LEANING = (15.0 + SYMMETRIC + SKEW) ** 2
ONE_WAY = EVEN.copy()
ONE_WAY[1, 3] += 200  # b to d, from 225
ONE_WAY[0, 2] += 20


def square(counts, **settings):
    return study(flows(counts), method="square", **settings)


def test_a_one_way_flow_is_named_in_its_direction():
    analysis = square(ONE_WAY)
    reading, bowker = said(analysis), 200**2 / 650 + 20**2 / 470
    assert analysis.reading[0].text == (
        "The flows are not the same both ways: most clearly, the flow from “b” to “d” is 425, and "
        "the flow back is 225."
    )
    assert f"more than chance would give (χ² = {bowker:.1f} on 6 df" in reading["Evidence"]
    assert analysis.summary["p_value"] == approx(chi2.sf(bowker, 6), rel=1e-6, abs=0)
    asymmetry = np.sqrt(ONE_WAY) - np.sqrt(ONE_WAY).T
    share = 1 - np.sum(centred(asymmetry) ** 2) / np.sum(asymmetry**2)
    assert reading["Net flows"] == (
        "Most clearly, “d” gains (200 more in than out), and “b” loses (200 more out than in). "
        f"Overall gains and losses make {share:.0%} of the imbalance in this table, and the maps "
        "leave them out."
    )
    assert reading["Strongest lean"] == (
        "Once every overall gain is taken out, the exchange leans most clearly from “b” to “d”. "
        "With those gains, the table has 425 that way and 225 back."
    )
    moving = ONE_WAY - np.diag(np.diag(ONE_WAY))
    assert frame(analysis, "net_flows").iloc[:, :3].to_dict("list") == {
        "out": moving.sum(axis=1).tolist(),
        "in": moving.sum(axis=0).tolist(),
        "net gain": [-20, -200, 20, 200],
    }
    assert analysis.notes == ()


def test_the_clearest_flow_is_not_merely_the_largest_difference():
    counts = [[50, 1100, 70], [1000, 50, 30], [10, 28, 50]]
    assert square(counts).findings.fact(OneWayFlow).leading[3:5] == (70, 10)
    counts = [[50, 1300, 12], [1000, 50, 30], [1, 28, 50]]
    assert square(counts).findings.fact(OneWayFlow).leading[3:5] == (1300, 1000)


def test_flows_within_chance_name_no_winner():
    analysis = square(EVEN + 10 * np.triu(np.ones((4, 4)), 1))
    assert analysis.reading[0].text == (
        "No one-way flow stands out from chance, so any lean may be only noise."
    )
    assert not {"Net flows", "Strongest lean"} & set(said(analysis))
    share, chance = analysis.summary["skew_share"], analysis.summary["chance_effect"]
    assert said(analysis)["Symmetry"] == (
        f"Flows run from origin to goal. Beyond each category's overall gain, {share:.1%} of their "
        f"pattern leans one way, where chance alone would give {chance:.1%}. The rest is the same "
        "both ways."
    )
    # Half the difference of two roots has variance ⅛, and the 3 df each fill two cells.
    assert chance == approx(0.75 / (0.75 + np.sum(SYMMETRIC**2)), rel=0.15)


def test_real_gains_do_not_vouch_for_a_lean_that_chance_would_give():
    analysis = square(((15 + SYMMETRIC + 0.1 * SKEW + H3 - H3[:, None]) ** 2).round())
    assert analysis.findings.fact(NetGains).named[0] in "ad"
    assert "so its map may show only noise" in said(analysis)["Symmetry"]
    assert "Strongest lean" not in said(analysis)


def test_a_cycle_is_a_lean_without_gains_however_faint_the_symmetric_part():
    analysis = square([[100, 144, 64], [64, 100, 144], [144, 64, 100]])
    assert "noise" not in said(analysis)["Symmetry"]
    assert "Net flows" not in said(analysis)
    lean = analysis.findings.fact(StrongestLean).flow
    assert (lean.there, lean.back) == (144, 64)
    assert [x.caption for x in analysis.maps] == ["No symmetric pattern.", ""]


def test_symmetric_amounts_have_no_gains_left_by_rounding():
    cells = np.random.default_rng(0).random((8, 8))
    analysis = square(cells + cells.T)
    assert analysis.reading[0].text == "As many go each way between every two categories."
    assert not {"Net flows", "Strongest lean", "The second map"} & set(said(analysis))


def test_untested_flows_are_only_described():
    assert square(ONE_WAY, cells="amounts").reading[0].text == (
        "In this table, the least even exchange is from “b” to “d” (425, against 225 back), though "
        "that is not tested against chance."
    )


def test_a_flat_table_has_nothing_to_map():
    analysis = square(np.full((3, 3), 9))
    assert analysis.reading[0].text.endswith("beyond each category's row and column mean.")
    assert "Symmetry" not in said(analysis)
    assert analysis.maps == ()


def test_a_fitted_flow_is_never_quoted_as_if_observed():
    mobility = example("mobility")
    lean = study(mobility, method="square", cells="amounts").findings.fact(StrongestLean)
    start, end = lean.flow.labels
    for pair in ((start, end), (end, start)):
        counts = mobility.counts.copy()
        counts[tuple(map(mobility.rows.index, pair))] = np.nan
        table = Table(counts, mobility.labels, mobility.variables)
        analysis = study(table, method="square", cells="amounts")
        other = analysis.findings.fact(StrongestLean)
        assert set(other.flow.labels) != set(pair)
        picked = triangle(analysis.maps[1], (f"father: {start}", f"father: {end}"))
        assert picked.in_the_table == "The table lacks one of these two flows."


def test_symmetry_is_claimed_only_of_the_flows_that_are_known():
    counts = EVEN.copy()
    counts[0, 1] = np.nan
    assert square(counts).reading[0].text.endswith("categories whose flows are both known.")
    assert square(EVEN, leave_out_diagonal=True).reading[0].text.endswith("every two categories.")


def test_the_parts_and_their_axes_are_those_that_were_built_in():
    analysis = square(LEANING)
    assert analysis.summary["skew_share"] == approx(2 / 16)
    known = {"counts": LEANING, "symmetric": SYMMETRIC, "skew": SKEW, "skew_approximation": SKEW}
    known["symmetric_approximation"] = SYMMETRIC + np.outer(H3, H3)
    known["symmetric_axes"] = [[144, 9 / 14, 12], [64, 4 / 14, 8], [16, 1 / 14, -4]]
    known["skew_axes"] = [[16, 0.5, 0.5], [16, 0.5, 1]]
    for key, matrix in known.items():
        assert values(analysis, key) == approx(np.array(matrix)), key
    assert list(frame(analysis, "symmetric_axes").index) == [1, 2, 3]
    points = values(analysis, "symmetric_coordinates")
    assert points * [1, 1, -1] @ points.T == approx(SYMMETRIC)
    x, y = values(analysis, "skew_coordinates").T
    assert np.outer(x, y) - np.outer(y, x) == approx(SKEW)
    assert frame(analysis, "points")["cos²"].tolist() == approx([13 / 14] * 4 + [1] * 4)
    assert said(analysis)["The first map"] == (
        "It shows 92.9% of the symmetric part. Points that lie the same way from the centre "
        "exchange more than their means predict."
    )
    assert said(analysis)["The second map"].startswith(
        "It shows 100.0% of the lean, as it must with so few categories. "
    )
    assert analysis.maps[0].axis_titles == ("Axis 1 (64.3%)", "Axis 2 (28.6%)")
    axis = calibrated_axis(analysis.maps[0], ("origin: b",))
    assert axis.read_off == approx(known["symmetric_approximation"][1])
    assert axis.ruler.observed == approx(SYMMETRIC[1])


def test_a_reversed_axis_is_marked_and_gets_no_ruler():
    analysis = square(LEANING, plane=[1, 3])
    assert analysis.maps[0].axis_titles[1] == "Axis 3 (7.1%, reversed)"
    assert said(analysis)["The first map"].endswith("it is the opposite points that do.")
    assert calibrated_axis(analysis.maps[0], ("origin: b",)) is None


def test_counter_clockwise_is_the_way_that_the_exchange_leans():
    picked = triangle(square(LEANING).maps[1], ("origin: b", "origin: a"))
    assert picked.twice_area == approx(SKEW[1, 0]) == 2
    assert square(LEANING).names.fill(picked.in_the_table) == (
        "In the table, 361 go from b to a, and 225 come back."
    )


@pytest.mark.parametrize(("dimension", "way"), [(1, "the same way"), (3, "opposite ways")])
def test_the_complex_map_is_a_term_of_the_hermitian_matrix(dimension, way):
    analysis = square((15.0 + SYMMETRIC + 0.5 * SKEW) ** 2, view="complex", dimension=dimension)
    matrix = SYMMETRIC + 0.5j * SKEW
    roots, vectors = np.linalg.eigh(matrix)
    k = np.argsort(-np.abs(roots))[dimension - 1]
    term = roots[k] * np.outer(vectors[:, k], vectors[:, k].conj())
    assert values(analysis, "symmetric_complex_approximation") == approx(term.real)
    assert values(analysis, "skew_complex_approximation") == approx(term.imag)
    picked = triangle(analysis.maps[0], ("origin: b", "origin: a"))
    assert [x[1] for x in picked.readings] == approx([term[1, 0].real, term[1, 0].imag])
    assert said(analysis)["How to read it"].startswith(f"Points that lie {way} exchange more")
    share = roots[k] ** 2 / np.sum(roots**2)
    assert said(analysis)["How much is shown"].startswith(f"This map shows {share:.1%}")
    assert analysis.maps[0].sets[0].cos2 == approx([share] * 4)


@pytest.mark.parametrize(("stay", "noted"), [(29, False), (31, True)])
@pytest.mark.parametrize("unit", [1, 0.001])
def test_a_diagonal_with_twice_its_share_is_pointed_out(stay, noted, unit):
    found = note(square(unit * np.where(np.eye(4), stay, 10)), "diagonal")
    assert bool(found) == noted
    assert not found or found.text.startswith("51% of the total stays on the diagonal")


def test_a_blank_diagonal_can_be_left_out():
    blank = LEANING * (1 - np.eye(4))
    found = note(square(blank), "The diagonal is blank or zero")
    assert offers(found) == {"Leave the diagonal out": {"leave_out_diagonal": True}}
    assert note(square(blank, leave_out_diagonal=True), "diagonal").text.startswith(
        "The diagonal is left out. In all, 4 cells were fitted by iteration"
    )
    assert note(square([[0, 5], [9, 0]]), "diagonal") is None
    assert note(square(blank[:3, :3]), "diagonal is blank")


@pytest.mark.parametrize(
    ("ranks", "model", "ways_out"),
    [((0, 0), "effects.", 0), ((0, 1), "effects and 1 axis.", 0), ((2, 1), "and 2 axes.", 1)],
)
def test_a_fit_that_did_not_converge_is_not_to_be_trusted(ranks, model, ways_out):
    missing = square(LEANING, leave_out_diagonal=True).result.missing
    failed = replace(
        missing, converged=False, iterations=1000, common_rank=ranks[0], specific_rank=ranks[1]
    )
    (found,) = find_gaps(failed).notes
    assert found.text.startswith("4 missing cells were fitted")
    assert found.text.endswith(
        f"{model} The fit did not converge in 1,000 iterations: do not trust it."
    )
    assert found.rank == Rank.MISLEADING
    assert [x.change for x in found.offers] == [{"axes": 1}] * ways_out


def test_a_category_is_dropped_on_both_sides():
    counts = np.pad(LEANING, (0, 2))
    counts[4, 0] = 30  # e only sends, and f has no flow at all
    analysis = square(counts, left_out={"goal": ["b"]})
    assert analysis.table.rows == analysis.table.columns == tuple("acde")
    assert note(analysis, "Set aside").text == "Set aside because they have no counts: f."
    with pytest.raises(Misfit, match="labels differ"):
        study(named(LEANING), method="square")


def test_size_alone_is_pointed_out_for_roots_only():
    counts = np.outer([1, 4, 30], [1, 4, 30])
    assert note(square(counts), "100% of the symmetric part would be there")
    assert note(square(counts, transform="none"), "would be there") is None


def test_only_maps_that_are_lines_are_called_so():
    one_axis = 15.0 + 3 * np.outer(H1, H1)
    assert note(square(one_axis**2), "along a line")
    assert note(square((one_axis + SKEW) ** 2), "along a line") is None
    assert note(square(one_axis**2, view="complex"), "along a line") is None


def test_a_new_name_reaches_every_sentence():
    reading = said(square(ONE_WAY, names={"origin: b": "Bee"}))
    assert all("“Bee”" in reading[key] for key in ("One-way flow", "Net flows", "Strongest lean"))


def test_quasi_symmetry_is_that_of_r():
    # loglin in R 4.2.2, on occupationalStatus[1:6, 1:6].
    counts = example("mobility").counts[:6, :6]
    analysis = square(counts)
    assert analysis.summary["quasi_symmetry_p"] == approx(0.4469173, abs=1e-7)
    assert said(analysis)["Beyond gains and losses"].startswith(
        "The categories' overall gains and losses could explain any one-way flow (test of "
        "quasi-symmetry: G² = 9.9 on 10 df, p = 0.4469)."
    )
    shuffled = flows(counts).select(1, list("fbdace"))
    for same in (study(shuffled, method="square"), square(counts, leave_out_diagonal=True)):
        assert same.summary["quasi_symmetry_p"] == approx(0.4469173, abs=1e-7)
    assert said(square(ONE_WAY))["Beyond gains and losses"].startswith("Some exchanges lean")


@pytest.mark.parametrize(
    ("counts", "settings"),
    [([[9, 50], [20, 9]], {}), (ONE_WAY, {"cells": "weighted", "effective_n": 2000})],
)
def test_quasi_symmetry_needs_plain_counts_and_three_categories(counts, settings):
    analysis = square(counts, **settings)
    assert analysis.summary["p_value"] < 0.05
    assert analysis.summary["quasi_symmetry_p"] is None
    assert "Beyond gains and losses" not in said(analysis)


def test_weighted_flows_are_given_as_shares():
    text = said(square(1000 * ONE_WAY, cells="weighted", effective_n=4000))
    there, back = (100 * x / ONE_WAY.sum() for x in (425, 225))
    assert (
        f"is {there:.3g}% of the total, and the flow back is {back:.3g}%." in text["One-way flow"]
    )
    assert f"({there - back:.2g}% of the total more in than out)" in text["Net flows"]


def test_a_category_that_draws_evenly_from_all_makes_no_lean():
    analysis = square(20 * EVEN * [4, 1, 1, 1])
    assert analysis.summary["skew_share"] > 0.01
    assert analysis.findings.fact(NetGains).named[0] == "a"
    assert analysis.summary["quasi_symmetry_p"] == approx(1)
    assert "Strongest lean" not in said(analysis)


def test_flows_that_are_uneven_only_as_a_whole_name_no_pair():
    analysis = square(200 + 45 * np.triu(np.ones((4, 4)), 1))
    assert analysis.reading[0].text == "The flows are not the same both ways."
    assert "no single one is uneven" in said(analysis)["Uneven pairs"]


@pytest.mark.parametrize(("axis", "whole"), [(1, 100), (0, 100), (1, 1)])
@pytest.mark.parametrize("marked", [True, False])
def test_percentages_of_rows_or_columns_give_no_gains(axis, whole, marked):
    counts = np.array([[9000, 600, 400], [30, 60, 10], [40, 10, 53]])  # a loses, and seems to gain
    shares = whole * counts / counts.sum(axis, keepdims=True)
    analysis = study(Table(shares, ["abc"] * 2, percentages=marked), method="square")
    assert "cannot be known" in analysis.reading[0].text
    assert not analysis.presentation.claims
    assert "net_flows" not in analysis.tables
    assert analysis.summary["net_flow_share"] is None
    assert note(analysis, "equally large").rank == Rank.MISLEADING
    of_all = Table(whole * counts / counts.sum(), ["abc"] * 2, percentages=True)
    assert "“a” loses" in said(study(of_all, method="square"))["Net flows"]


@pytest.mark.parametrize(("times", "is_tested"), [(1, True), (1000, False)])
def test_percentages_with_their_bases_are_turned_into_flows(times, is_tested):
    shares, sizes = [[90, 6, 4], [30, 60, 10], [40, 10, 50]], times * np.array([1000, 100, 100])
    table = Table(shares, ["abc"] * 2, ["origin", "goal"], percentages=True)
    bases = Bases(("origin",), (tuple("abc"),), sizes, 100, 0.1 if is_tested else 1)
    analysis = study(Dataset(table, "percentages", bases=bases), method="square")
    assert frame(analysis, "net_flows")["net gain"].tolist() == [times * x for x in (-30, 30, 0)]
    assert ("p_value" in analysis.summary) == is_tested
    assert note(analysis, "turned into numbers of cases")


def test_bases_that_are_not_shared_out_in_full_give_no_flows_and_no_test():
    table = Table([[90, 60, 4], [30, 60, 50], [40, 10, 20]], ["abc"] * 2, percentages=True)
    bases = Bases(("row",), (tuple("abc"),), np.array([900, 100, 100]), 100, 1)
    analysis = study(Dataset(table, "percentages", bases=bases), method="square")
    assert "cannot be known" in analysis.reading[0].text
    assert "p_value" not in analysis.summary


def test_net_flows_are_called_so_and_nothing_is_tested():
    gross = np.array([[0, 90, 40, 70], [50, 0, 80, 30], [60, 20, 0, 95], [10, 45, 35, 0]])
    analysis = square(np.maximum(gross - gross.T, 0))
    assert analysis.presentation.title == "No pair has flow both ways, so these may be net flows"
    assert analysis.reading[0].text.endswith(
        "“d” gains (105 more in than out), and “a” loses (80 more out than in)."
    )
    assert "How sure" not in [x.heading for x in analysis.short_reading]
    assert analysis.summary.get("p_value") is None and "uneven_pairs" not in analysis.tables
    assert note(analysis, "who exchanges most").rank is Rank.MISLEADING
    assert square(gross).summary["p_value"] < 0.001


def test_one_triangle_is_not_taken_for_one_way_flow():
    analysis = square(np.tril(EVEN))
    assert "one triangle of a matrix" in analysis.reading[0].text
    assert analysis.findings.fact(OneWayFlow) is None


def test_a_few_cases_that_go_one_way_or_a_single_flow_back_are_still_tested():
    few, one_back = np.triu(np.full((4, 4), 2)), np.triu(EVEN)
    one_back[3, 0] = 1
    assert square(few).summary["p_value"] > 0.001 > square(one_back).summary["p_value"]
