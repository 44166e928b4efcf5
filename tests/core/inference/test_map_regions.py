import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from benchmarks.calibration.designs import Scene
from benchmarks.calibration.regions import MAPS, coverage, offsets_to
from ca_core import InputError, Table, ca3, correspondence, matched, nsca3, square
from ca_core.inference import Sampling, confidence_regions, regions
from ca_core.inference.sample import sample_of
from tests.support import paper_table, random_table

PAIR = matched(random_table(0, 5, 4), random_table(1, 5, 4))
FLOWS = square(Table(random_table(2, 5, 5).counts, ["abcde"] * 2))
CUBE = nsca3(random_table(3, 4, 3, 3))
OPTIONS = {
    "matched": [{}, {"equal_totals": True}, {"transform": "none"}],
    "square": [{}, {"transform": "none"}],
    "nsca3": [{}, {"remove": ["JK"]}],
    "ca3": [{}, {"remove": ["IJ", "IK"]}],
}


@pytest.mark.parametrize(
    ("method", "part", "options"),
    [(m, part, x) for m, part in MAPS for x in OPTIONS.get(m.split(",")[0], [{}])],
)
def test_a_small_change_of_the_cells_moves_the_points_as_a_new_fit_does(method, part, options):
    scene = Scene(method, "counts", 1e4, True, 0.8)
    cells = next(scene.samples(1))[0]
    result = scene.fit(cells, **options)
    sample = sample_of(result, None)
    moved = cells * (1 + 1e-4 * np.random.default_rng(0).normal(size=cells.shape)) * sample.known
    moved *= sample.totals(sample.cells) / sample.totals(moved)
    plane = [0] if part in ("complex", "skew") else [0, 1]
    points = regions._map_errors(result, sample, part, plane, 2, 0)
    errors = points.errors(moved[None], np.random.default_rng(0))[0]
    expected = offsets_to(scene.kind, part, result, scene.fit(moved, **options))
    assert_allclose(errors, expected, atol=0.02 * abs(expected).max())


@pytest.mark.parametrize(
    ("method", "part", "design"),
    [
        ("ca", None, "weighted"),
        ("nsca", None, "ticks"),
        ("matched, unequal", "specific", "counts"),
        ("matched", "complex", "panel"),
        ("square", "skew", "effective"),
        ("nsca3", "interactive", "counts"),
        ("ca3", "joint", "weighted"),
    ],
)
def test_regions_cover_near_their_level(method, part, design):
    covered, reliable = coverage(Scene(method, design, 60, False, 0.8), part, 25)
    assert reliable.all() and 0.91 <= covered.mean() <= 0.99


def test_a_later_skew_plane_has_the_spread_of_roots():
    # Each cell of the skew part has a variance of ⅛, and a point is its line times y/s or x/s.
    scene = Scene("square", "counts", 1e4, False, 0.8)
    result = scene.fit(next(scene.samples(1))[0])
    found = confidence_regions(result, part="skew", plane=(1,))
    spread = np.trace(found.row_covariances, axis1=1, axis2=2).sum()
    assert spread == pytest.approx(2 * 5 / 8 / result.skew.singular_values[1], rel=0.07)
    assert (found.rows, found.columns, found.plane) == (result.categories, (), (1,))


@pytest.mark.parametrize("reference", [0, 1, 2])
def test_a_joint_biplot_does_not_depend_on_the_order_of_the_ways(reference):
    table = Table(100 * random_table(3, 4, 3, 5).counts)
    order = [*(way for way in range(3) if way != reference), reference]
    ours, turned = (
        confidence_regions(ca3(x), part="joint", reference=way, component=1, plane=(0,))
        for x, way in ((table, reference), (table.transpose(*order), 2))
    )
    assert (ours.rows, ours.columns) == (turned.rows, turned.columns)
    assert_allclose(ours.row_covariances, turned.row_covariances, rtol=0.25)
    assert_allclose(ours.column_covariances, turned.column_covariances, rtol=0.25)


def test_pairs_are_those_that_occur_and_need_twenty_cases():
    cells = np.array([[[10, 0], [9, 30]], [[10, 0], [10, 5]], [[0, 0], [0, 19]]])
    result = nsca3(Table(cells, ["abc", "jk", "xy"]))
    found = confidence_regions(result, part="interactive", samples=19)
    assert found.columns == ("j · x", "k · x", "k · y")
    assert_array_equal(found.column_reliable, [True, False, True])
    assert_array_equal(found.row_reliable, [True, True, False])
    assert np.isfinite(found.column_covariances).all()


def test_paired_points_need_twenty_cases_in_all():
    cells = np.array([[0, 5, 5], [40, 9, 4], [20, 30, 1]])
    found = confidence_regions(matched(Table(cells), Table(cells - np.eye(3)[::-1])), part="common")
    assert [*found.row_reliable, *found.column_reliable] == [False, True, True, True, True, False]
    flows = square(Table([[0, 5, 5], [15, 9, 4], [13, 17, 3]], ["abc"] * 2))
    assert_array_equal(confidence_regions(flows, part="skew").row_reliable, [False, True, True])


def test_cases_allow_for_their_estimated_spread_as_hotelling_does():
    ratios = [
        2 * n / (n - 2) * stats.f.ppf(0.9, 2, n - 2) / stats.chi2.ppf(0.9, 2) for n in (8, 30)
    ]
    assert_allclose(regions.hotelling_allowance(np.array([1, 30]), 2, 0.9) ** 2, ratios)
    table = paper_table("hair_eye")
    flat = np.repeat(np.arange(16), table.counts.ravel().astype(int))
    few = Sampling.cases(table.labels, np.divmod(flat, 4), None, np.arange(592) % 8)
    found = confidence_regions(correspondence(table), sampling=few)
    assert not found.row_reliable.any() and (found.row_radii > 3.7).all()


@pytest.mark.parametrize(
    ("result", "options", "message"),
    [
        (PAIR, {}, "common or specific or complex, not None"),
        (PAIR, {"part": "skew"}, "not skew"),
        (PAIR, {"part": "common", "plane": (0, 3)}, "no axis 4"),
        (PAIR, {"part": "complex", "plane": (0, 1)}, "one plane at a time"),
        (PAIR, {"part": "complex", "plane": (3,)}, "no plane 4: this result has 3"),
        (FLOWS, {"part": "skew", "plane": (-1,)}, "no plane 0"),
        (FLOWS, {"part": "symmetric", "plane": (-1,)}, "no axis 0"),
        (CUBE, {"part": "joint", "component": 2}, "no joint biplot 3: there are 2"),
        (CUBE, {"part": "joint", "component": -1}, "no joint biplot 0"),
        (CUBE, {"part": "joint", "plane": (2,)}, "no axis 3"),
        (CUBE, {"part": "interactive", "plane": (2,)}, "no axis 3"),
        (correspondence(random_table(0, 3, 3)), {"part": "common"}, "no part common"),
    ],
)
def test_refusals_say_why(result, options, message):
    with pytest.raises(InputError, match=message):
        confidence_regions(result, **options)


@pytest.mark.parametrize("smallest", [4, 5])
@pytest.mark.parametrize("part", ["symmetric", "skew"])
def test_a_fitted_diagonal_needs_five_cases_in_every_cell(smallest, part):
    cells = 10 + random_table(2, 5, 5).counts
    cells[0, 1] = smallest
    result = square(Table(cells, ["abcde"] * 2), leave_out_diagonal=True)
    found = confidence_regions(result, part=part, samples=19)
    assert (found.row_reliable == (part == "skew" or smallest == 5)).all()
