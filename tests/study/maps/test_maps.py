"""What is read off the plotted figures must be what the mathematics says."""

import numpy as np
import plotly.graph_objects as go
import pytest
from numpy.testing import assert_allclose

from ca_core import Table, correspondence, nsca3, taxicab
from ca_core.two_way.quotients import inverse_power, quotients
from ca_io import example
from ca_study.maps.calibration import calibrated_axis, triangle
from ca_study.run import run
from ca_study.settings import validate
from layouts.figures.biplot import biplot, shown_points
from layouts.figures.plotly_script import plotly_script
from tests.support import keyframes_of, random_table, structured_counts


def analysis_of(table, **settings):
    return run(example(table) if isinstance(table, str) else table, validate(settings))


def read_with_a_ruler(chart, key):
    """Project the drawn points on the drawn axis, and interpolate between its drawn ticks."""
    scale = calibrated_axis(chart, (key,))
    direction = scale.marker.xy / np.linalg.norm(scale.marker.xy)
    assert len(scale.tick_values) >= 3
    assert_allclose(scale.feet @ direction, scale.others.xy @ direction, atol=1e-12)
    line = np.polyfit(scale.tick_xy @ direction, scale.ruler.to_product(scale.tick_values), 1)
    values = scale.ruler.from_product(np.polyval(line, scale.others.xy @ direction))
    assert_allclose(values, scale.read_off, atol=1e-8)
    return values, scale


@pytest.mark.parametrize("beta", [0, 0.5, 1, 3])
@pytest.mark.parametrize("scaling", ["rows", "columns", "sqrt", "contribution"])
def test_a_calibrated_axis_reads_the_rank_two_quotients(beta, scaling):
    table = example("hair_eye")
    result = correspondence(table, beta=beta, axes=2)
    fitted = result.row_coordinates / np.sqrt(result.eigenvalues) @ result.column_coordinates.T
    chart = analysis_of(table, beta=beta, scaling=scaling, flip_x=True).maps[0]
    values, scale = read_with_a_ruler(chart, "hair: blond")
    assert_allclose(values, inverse_power(fitted[:, 3], beta))
    assert_allclose(scale.ruler.observed, quotients(table)[:, 3])
    if scaling == "contribution":
        assert calibrated_axis(chart, ("eye: blue",)) is None
    else:
        assert_allclose(read_with_a_ruler(chart, "eye: blue")[0], inverse_power(fitted[3], beta))


def test_there_is_no_calibrated_axis_with_both_sets_in_principal_coordinates():
    assert calibrated_axis(analysis_of("hair_eye").maps[0], ("hair: blond",)) is None


@pytest.mark.parametrize(
    "settings",
    [
        {"scaling": "rows", "units": "percent"},
        {"method": "taxicab", "scaling": "sqrt"},
        {"method": "taxicab", "scaling": "columns"},
        {"method": "nsca"},
        {"method": "nsca", "scaling": "rows"},
    ],
)
def test_a_plane_that_holds_everything_reads_the_observed_values(settings):
    for chart in analysis_of(random_table(0, 7, 3), **settings).maps:
        for key in ("row: row 2", "column: column 3"):
            values, scale = read_with_a_ruler(chart, key)
            assert_allclose(values, scale.ruler.observed, atol=1e-9)


def test_the_taxicab_maps_draw_the_scores_and_the_coordinates():
    tca, tcov = analysis_of("brands", method="taxicab").maps
    result = taxicab(example("brands"))
    assert_allclose(tca.sets[0].xy, result.row_coordinates)
    assert_allclose(tcov.sets[1].xy, result.column_scores)


def test_matched_maps_read_the_papers_values():
    common, specific = analysis_of("referenda", method="matched", scaling="rows").maps
    assert read_with_a_ruler(common, "province: Nord")[0][2] == pytest.approx(11.06, abs=5e-3)
    assert read_with_a_ruler(specific, "vote: oui")[0][1] == pytest.approx(-5.21, abs=5e-3)


@pytest.mark.parametrize("turned", [{}, {"rotation": 70}, {"flip_x": True}])
def test_the_plotted_triangle_of_oui_and_nord(turned):
    picked = ["vote: oui", "province: Nord"]
    analysis = analysis_of("referenda", method="matched", view="complex", selected=picked, **turned)
    figure = biplot(analysis.maps[0], analysis.settings)
    drawn = next(trace for trace in figure["data"] if trace.get("name") == "triangle")
    x, y = np.array(drawn["x"]), np.array(drawn["y"])
    assert x[:-1] @ y[1:] - y[:-1] @ x[1:] == pytest.approx(-3.99, abs=5e-3)


def test_a_skew_triangle_turns_counter_clockwise_with_the_flow():
    cycle = Table([[9, 30, 2], [2, 9, 30], [30, 2, 9]], ["abc", "abc"])
    for view, position in (("parts", 1), ("complex", 0)):
        chart = analysis_of(cycle, method="square", view=view).maps[position]
        there, back = (triangle(chart, (f"row: {a}", f"row: {b}")) for a, b in ("ab", "ba"))
        assert there.twice_area > 0 > back.twice_area
    assert there.readings[-1][2] == pytest.approx((30**0.5 - 2**0.5) / 2)


def test_values_read_off_the_three_way_biplots_are_the_fitted_ones():
    settings = {"method": "nsca3", "ranks": [2, 3, 2]}
    result = nsca3(example("students"), ranks=(2, 3, 2))
    chart = analysis_of("students", view="interactive", **settings).maps[0]
    values, _ = read_with_a_ruler(chart, "study: Law")
    assert_allclose(values / 100 - result.masses[0][0], result.fitted[0].ravel(), atol=1e-10)
    joint = [
        read_with_a_ruler(analysis_of("students", view=view, **settings).maps[0], "study: Law")[0]
        for view in ("joint-1", "joint-2")
    ]
    assert_allclose(
        np.transpose(joint) @ result.components[2].T / 100, result.fitted[0], atol=1e-10
    )


def test_years_get_trajectories_and_sex_does_not():
    years = analysis_of("referenda", method="nsca3", view="interactive").maps[0]
    assert [years.sets[1].labels[k] for k in years.trajectories[1]] == [
        "Nord · 1988",
        "Nord · 1998",
    ]
    assert analysis_of("students", method="nsca3", view="interactive").maps[0].trajectories == ()


@pytest.mark.parametrize("scaling", ["principal", "rows", "contribution"])
def test_keyframes_are_the_exact_maps_at_their_beta(scaling):
    settings = {
        "scaling": scaling,
        "flip_y": True,
        "plane": [3, 1],
        "supplementary": {"brand": ["C"]},
    }
    path = keyframes_of(analysis_of("brands", beta=0.37, **settings), finer=False)
    for frame in path["frames"][::12]:
        sets = analysis_of("brands", beta=frame["beta"], **settings).maps[0].sets
        assert path["keys"] == [key for points in sets for key in points.keys]
        assert_allclose(
            np.transpose([frame["x"], frame["y"]]), np.vstack([x.xy for x in sets]), atol=1e-5
        )


@pytest.mark.parametrize("method", ["ca", "taxicab", "nsca"])
def test_confidence_regions_follow_their_points_through_scaling_and_flips(method):
    analysis = analysis_of("hair_eye", method=method, regions=True, scaling="rows", flip_x=True)
    for points in analysis.maps[0].sets:
        assert_allclose(points.outlines[:, :-1].mean(axis=1), points.xy, atol=1e-12)


def test_a_very_large_map_draws_its_leading_points_and_leaves_no_hole():
    analysis = analysis_of(Table(structured_counts(0, 12_000, 8)))
    chart = analysis.maps[0]
    rows, columns = shown_points(chart, analysis.settings, most=5_000)
    assert (len(rows), len(columns)) == (4_992, 8)
    ranked = np.argsort(-chart.importance(chart.sets[0]))
    assert np.isin(ranked[:1000], rows).all()
    assert 0.25 < np.isin(ranked[-1000:], rows).mean() < 0.4


def test_coinciding_points_name_each_other():
    analysis = analysis_of(Table([[1, 5, 9], [2, 10, 18], [7, 3, 1], [4, 9, 1]], ["abcd", "xyz"]))
    hovers = biplot(analysis.maps[0], analysis.settings)["data"][0]["hovertext"]
    assert ["at this spot: a and b" in hover for hover in hovers] == [True, True, False, False]


def test_plotly_accepts_a_map_with_every_overlay():
    settings = {"scaling": "sqrt", "selected": ["eye: blue"], "beta": 2, "regions": True}
    analysis = analysis_of("hair_eye", clusters="rows", fade=True, size_by_mass=True, **settings)
    figure = go.Figure(biplot(analysis.maps[0], analysis.settings))
    assert {"regions", "calibrated axis", "cluster 3", "centre of each set"} <= {
        x.name for x in figure.data
    }


def test_the_pinned_plotly_is_one_that_can_be_trimmed():
    script = plotly_script()
    assert len(script) < 1_500_000
    assert "Licensed under the MIT license" in script
