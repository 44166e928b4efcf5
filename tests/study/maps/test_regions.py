"""Confidence regions as they are drawn, read and listed."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import chi2

from ca_study.findings.regions import MapRegions
from tests.study.findings.built import (
    H1,
    H2,
    H3,
    UNEVEN,
    flows,
    frame,
    named,
    said,
    study,
    with_axes,
)

LEAD = "Each outline is a 95% confidence region for its point."
STRONG = with_axes(0.4, 0.3).counts
ROOTS = 20.0 + 3 * np.outer(H1, H1) + 2 * np.outer(H2, H2)
LEAN = np.outer(H1, H2) - np.outer(H2, H1)


def half_widths(points):
    return np.abs(points.outlines - points.xy[:, None]).max(axis=1)


@pytest.mark.parametrize("mean", [400, 1600])
def test_an_ellipse_has_the_size_that_sampling_gives(mean):
    # A row's coordinate is the mean of ±1 over its cases, less that over four times as many.
    analysis = study(with_axes(0.4, 0.3, mean=mean), regions=True)
    known = np.sqrt(chi2.ppf(0.95, 2) * (1 - np.array([0.16, 0.09])) * 0.75 / (4 * mean))
    drawn = np.vstack([half_widths(points) for points in analysis.maps[0].sets])
    assert drawn == approx(np.tile(known, (8, 1)), rel=0.15)
    table = frame(analysis, "regions")
    assert table[["± across", "± up"]].to_numpy() == approx(drawn, rel=0.01)
    assert table["leaves out the origin"].tolist() == ["yes"] * 8
    assert table["set"].tolist() == ["shop"] * 4 + ["good"] * 4
    assert "map" not in table
    assert said(analysis)["Sampling error"] == LEAD


def test_an_outline_is_the_closed_edge_of_its_region():
    analysis = study(named(UNEVEN), regions=True, plane=[3, 1])
    regions = analysis.findings.fact(MapRegions).by_map["map"]
    rows, columns = analysis.maps[0].sets
    assert regions.plane == (2, 0)
    for points, covariances, radii in (
        (rows, regions.row_covariances, regions.row_radii),
        (columns, regions.column_covariances, regions.column_radii),
    ):
        offsets = points.outlines - points.xy[:, None]
        distances = np.einsum("npi,nij,npj->np", offsets, np.linalg.inv(covariances), offsets)
        assert distances / radii[:, None] ** 2 == approx(1)
        assert offsets[:, 0] == approx(offsets[:, -1])
        assert offsets[:, 1:].mean(axis=1) == approx(0)


def test_on_one_axis_a_region_is_an_interval():
    analysis = study(named([[700, 300], [300, 700]]), regions=True)
    known = 1.96 * np.sqrt(0.84 * 0.5 / 1000)
    assert half_widths(analysis.maps[0].sets[0]) == approx(np.array([[known, 0]] * 2), rel=0.15)
    assert "± up" not in frame(analysis, "regions")


@pytest.mark.parametrize(("shift", "apart"), [(10, "no"), (16, "yes")])
def test_a_point_is_apart_when_its_region_leaves_out_the_origin(shift, apart):
    # 400 cases lie 2 and 3.2 standard errors out, and the region reaches about 2.4.
    analysis = study(named(np.vstack([5 * STRONG, 100 + shift * H1])), regions=True)
    assert frame(analysis, "regions").loc["e", "leaves out the origin"] == apart
    central = " On these axes, “e” cannot be told from the average."
    assert said(analysis)["Sampling error"] == LEAD + central * (apart == "no")


def test_a_point_that_differs_only_off_the_plane_is_said_to():
    counts = np.vstack([STRONG, 100 + 30 * H3, 100 - 30 * H3, [100] * 4])
    analysis = study(named(counts), regions=True)
    assert said(analysis)["Sampling error"] == (
        f"{LEAD} On these axes, “e”, “f” and “g” cannot be told from the average."
    )
    others = "Over all axes, “e” and “f” can be told from the average."
    assert said(analysis)["On other axes"] == others
    overall = frame(analysis, "regions")["p over all axes"]
    assert overall["g"] == approx(1)
    assert overall.drop("g").max() < 1e-6


def test_rare_and_supplementary_points_get_no_region():
    counts = np.vstack([STRONG, [4, 3, 3, 2], STRONG[0]])
    analysis = study(named(counts), regions=True, supplementary={"shop": ["f"]})
    rows, _, passive = analysis.maps[0].sets
    assert np.isnan(rows.outlines).all(axis=(1, 2)).tolist() == [False] * 4 + [True]
    assert passive.outlines is None
    table = frame(analysis, "regions")
    assert table.loc["e", "leaves out the origin"] == "too rare to say"
    assert table["± across"].isna().tolist() == [x == "e" for x in "abcdePQRS"]
    assert said(analysis)["Sampling error"] == (
        f"{LEAD} There is too little data for a region around “e”."
    )


def test_no_outline_is_described_where_none_is_drawn():
    assert said(study(named([[3, 1], [1, 4]]), regions=True))["Sampling error"] == (
        "There is too little data for a confidence region around any point."
    )


def test_a_label_of_both_variables_is_named_with_its_own():
    counts = np.pad(STRONG, (0, 1), constant_values=100)
    text = said(study(flows(counts), regions=True))["Sampling error"]
    assert "“origin: e” and “goal: e” cannot be told" in text


def test_two_maps_are_read_each_by_itself():
    change = np.outer([2, -2, 0, 0], H1)
    table = named(np.dstack([(ROOTS - change) ** 2, (ROOTS + change) ** 2]))
    analysis = study(table, method="matched", regions=True)
    assert said(analysis)["Sampling error"] == (
        f"{LEAD} On the change map, “c” and “d” cannot be told from the origin."
    )
    listed = frame(analysis, "regions")
    assert listed["map"].tolist() == ["common"] * 8 + ["change"] * 8
    assert listed["± up"].isna().tolist() == [False] * 8 + [True] * 8
    assert "p over all axes" not in listed


@pytest.mark.parametrize(
    ("method", "view", "keys"),
    [
        ("matched", "parts", ["common", "specific"]),
        ("matched", "complex", ["complex"]),
        ("square", "parts", ["symmetric", "skew"]),
        ("square", "complex", ["complex"]),
        ("ca3", "joint-2", ["joint-2"]),
        ("nsca3", None, ["joint-1"]),
        ("nsca3", "interactive", ["interactive"]),
        ("taxicab", None, ["map"]),
    ],
)
def test_every_map_on_show_gets_regions_that_shrink_with_more_cases(method, view, keys):
    def relative_sizes(times):
        first, second = (times * (ROOTS + sign * LEAN) ** 2 for sign in (1, -2))
        table = flows(first) if method == "square" else named(np.dstack([first, second]))
        analysis = study(table, method=method, view=view, regions=True)
        assert list(analysis.findings.fact(MapRegions).by_map) == keys
        sets = [points for chart in analysis.maps[: len(keys)] for points in chart.sets]
        return np.array([half_widths(x).max() / np.abs(x.xy).max() for x in sets])

    assert relative_sizes(16) == approx(relative_sizes(1) / 4, rel=0.25)


def test_an_empty_map_gets_none():
    analysis = study(flows(ROOTS**2), method="square", regions=True)
    assert list(analysis.findings.fact(MapRegions).by_map) == ["symmetric"]


@pytest.mark.parametrize(("count", "ending"), [(4, "“g” and “h”"), (5, "“g” and 2 more")])
def test_four_central_points_are_named(count, ending):
    analysis = study(named(np.vstack([STRONG, np.full((count, 4), 100)])), regions=True)
    assert f"“e”, “f”, {ending} cannot be told" in said(analysis)["Sampling error"]
