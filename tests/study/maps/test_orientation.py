"""A rotation, a focus or a moon plot must leave everything that the map claims true."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist

from ca_core import correspondence
from ca_core.two_way.quotients import quotients
from ca_io import example
from ca_study import analyse
from ca_study.maps.calibration import calibrated_axis
from ca_study.run import run
from ca_study.settings import validate
from tests.support import keyframes_of

BRANDS = example("brands")
INERTIA = correspondence(BRANDS).inertia


def first_map(name="brands", **settings):
    return run(example(name), validate(settings)).maps[0]


def every_point(chart):
    return np.vstack([points.xy for points in chart.sets])


def stated_shares(chart):
    return [float(title.split("(")[1].rstrip("%)")) / 100 for title in chart.axis_titles]


@pytest.mark.parametrize(
    ("name", "method", "key"),
    [
        ("brands", "ca", "brand: Nokia"),
        ("brands", "taxicab", "attribute: trusted"),
        ("brands", "nsca", "brand: C"),
        ("coffee", "waves", "brand: Sprout"),
        ("referenda", "matched", "vote: oui"),
        ("mobility", "square", "father: status 3"),
        ("students", "nsca3", "study: Law"),
    ],
)
def test_any_map_turns_rigidly_until_the_chosen_point_is_on_the_right(name, method, key):
    before, after = (first_map(name, method=method, **x) for x in ({}, {"on_right": key}))
    x, y = next(after.find([key])).xy
    assert x > 0 and y == pytest.approx(0, abs=1e-12)
    assert_allclose(pdist(every_point(after)), pdist(every_point(before)), atol=1e-12)
    assert np.linalg.det(np.linalg.lstsq(every_point(before), every_point(after))[0]) > 0


def test_a_quarter_turn_is_counter_clockwise_and_swaps_the_shares():
    before, after = first_map(), first_map(angle=90)
    assert_allclose(every_point(after), every_point(before)[:, ::-1] * [-1, 1], atol=1e-12)
    assert stated_shares(after) == stated_shares(before)[::-1]


@pytest.mark.parametrize("turned", [{"angle": 33}, {"focus": "brand: D"}])
@pytest.mark.parametrize("more", [{}, {"angle": 71, "flip_y": True}])
def test_shares_and_contributions_are_those_of_the_points_as_drawn(turned, more):
    chart = first_map(**turned | more)
    for points in chart.sets:
        inertias = points.masses[:, None] * points.xy**2
        assert_allclose(stated_shares(chart), inertias.sum(axis=0) / INERTIA, atol=5e-4)
        assert_allclose(points.contributions, inertias / inertias.sum(axis=0), atol=1e-12)


@pytest.mark.parametrize("settings", [{"method": "taxicab"}, {"scaling": "sqrt"}])
def test_rotated_axes_that_have_no_share_claim_none(settings):
    assert first_map(angle=30, **settings).axis_titles == ("Rotated axis 1", "Rotated axis 2")


def test_the_stored_rotation_of_area_maps_still_leaves_distance_maps_alone():
    assert_allclose(every_point(first_map(rotation=45)), every_point(first_map()))


def test_regions_turn_with_their_points():
    before, after = (first_map("hair_eye", regions=True, angle=x).sets[0] for x in (0, 180))
    assert_allclose(after.outlines, -before.outlines, atol=1e-12)


def test_a_focus_shows_its_point_perfectly_and_the_rest_as_well_as_can_be():
    chart, result = first_map(focus="brand: D"), correspondence(BRANDS)
    point = next(chart.find(["brand: D"]))
    assert_allclose(point.xy, [np.sqrt(result.row_squared_norms[point.position]), 0], atol=1e-12)
    assert point.among.cos2[point.position] == pytest.approx(1)
    unit = result.row_coordinates[point.position] / point.xy[0]
    rest = result.row_coordinates - np.outer(result.row_coordinates @ unit, unit)
    best = np.linalg.svd(np.sqrt(result.row_masses)[:, None] * rest, compute_uv=False)[0] ** 2
    assert point.among.masses @ point.among.xy[:, 1] ** 2 == pytest.approx(best)


def test_in_a_focus_the_points_calibrated_axis_reads_its_own_cells_exactly():
    scale = calibrated_axis(first_map(focus="brand: D", scaling="rows"), ("brand: D",))
    assert_allclose(scale.read_off, quotients(BRANDS)[BRANDS.rows.index("D")])


def test_a_focus_says_when_too_few_axes_were_kept_or_its_point_is_unknown():
    assert "as well as the axes kept" in " ".join(analyse(BRANDS, focus="brand: D", axes=3).reading)
    assert "no point brand: Z" in analyse(BRANDS, focus="brand: Z").notes[-1]


def test_a_moon_plot_keeps_the_inner_distances_and_the_biplots_directions():
    moon, result = first_map(rim="columns", scaling="principal"), correspondence(BRANDS, axes=2)
    inside, rim = moon.sets
    standard = result.column_coordinates / result.singular_values
    lengths = np.linalg.norm(standard, axis=1)
    assert_allclose(inside.xy, result.row_coordinates)
    assert_allclose(rim.xy, moon.rim * standard / lengths[:, None])
    assert_allclose(rim.strengths, lengths / lengths.max())
    assert np.linalg.norm(inside.xy, axis=1).max() < moon.rim
    assert calibrated_axis(moon, ("attribute: trusted",)) is None


@pytest.mark.parametrize(
    "settings", [{"on_right": "eye: hazel"}, {"focus": "hair: red"}, {"rim": "rows"}]
)
def test_keyframes_are_turned_as_the_exact_maps_are(settings):
    path = keyframes_of(run(example("hair_eye"), validate(settings)), finer=False)
    for frame in path["frames"][::9]:
        exact = first_map("hair_eye", beta=frame["beta"], **settings)
        assert_allclose(np.transpose([frame["x"], frame["y"]]), every_point(exact), atol=1e-4)
        titles = [
            f"{x} ({share:.1%})" for x, share in zip(path["axes"], frame["shares"], strict=True)
        ]
        assert tuple(titles) == exact.axis_titles
