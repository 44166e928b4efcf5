import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.cluster import hierarchy

from ca_core import InputError, taxicab
from ca_core.inference.clustering import joint_ward, ward
from ca_core.two_way.correspondence import correspondence
from tests.support import paper_table


def together(clusters):
    return clusters[:, None] == clusters


@pytest.mark.parametrize("axes", [1, 2, 6])
def test_equal_masses_give_scipys_tree(axes):
    points = np.random.default_rng(axes).normal(size=(80, axes))
    ours, theirs = ward(points, np.ones(80)), hierarchy.ward(points)
    assert_array_equal(ours.merges, theirs[:, :2])
    assert_allclose(ours.heights, theirs[:, 2] ** 2 / 2)
    assert_array_equal(ours.sizes, theirs[:, 3])
    assert_array_equal(ours.order, hierarchy.leaves_list(theirs))


@pytest.mark.parametrize("seed", range(3))
def test_a_mass_acts_as_that_many_copies(seed):
    rng = np.random.default_rng(seed)
    points, masses = rng.normal(size=(30, 3)), rng.integers(1, 9, 30)
    ours, theirs = ward(points, masses), hierarchy.ward(np.repeat(points, masses, axis=0))
    assert_allclose(ours.heights, theirs[-29:, 2] ** 2 / 2)
    for k in (2, 5, 17):
        expected = hierarchy.fcluster(theirs, k, "maxclust")[np.cumsum(masses) - 1]
        assert_array_equal(together(ours.cut(k)), together(expected))


def test_the_merges_lose_all_of_a_tables_inertia():
    result = correspondence(paper_table("brands"))
    tree = ward(result.row_coordinates, result.row_masses)
    assert tree.heights.sum() == pytest.approx(result.inertia, rel=1e-12)


def test_clusters_are_numbered_by_their_first_points():
    tree = ward([[9], [0], [4], [0.1], [9.2]], np.ones(5))
    assert tree.cut(3).tolist() == [0, 1, 2, 1, 0]
    assert tree.cut(1).tolist() == [0] * 5
    assert tree.cut(5).tolist() == [0, 1, 2, 3, 4]


@pytest.mark.parametrize(
    "points",
    [np.zeros((1, 2)), np.zeros((6, 0)), np.eye(9) / 3, np.indices((5, 5)).reshape(2, -1).T / 10],
)
def test_ties_still_give_a_tree_with_every_cut(points):
    count = len(points)
    tree = ward(points, np.full(count, 0.1))
    assert sorted(tree.order) == list(range(count))
    assert sorted(tree.merges.ravel()) == list(range(2 * count - 2))
    assert [len(set(tree.cut(k + 1))) for k in range(count)] == list(range(1, count + 1))
    assert tree.heights.sum() == pytest.approx(0.1 * count * points.var(axis=0).sum())


def test_memory_grows_with_the_points_and_not_their_pairs():
    points = np.random.default_rng(0).normal(size=(1500, 2))
    tracemalloc.start()
    ward(points, np.ones(1500))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 40 * points.nbytes


def test_refusals_say_why():
    with pytest.raises(InputError, match="one mass for each point"):
        ward(np.eye(3), [1, 1])
    with pytest.raises(InputError, match="above zero"):
        ward(np.eye(3), [1, 0, 1])
    with pytest.raises(InputError, match="from 1 to 3 clusters"):
        ward(np.eye(3), [1, 1, 1]).cut(4)


def test_rows_and_columns_together_fall_into_choulakians_three_classes():
    # Section 5.3: two quadrants on one side of axis 2, and the whole of the other side.
    result = taxicab(paper_table("brands"))
    x, y = np.vstack([result.row_coordinates, result.column_coordinates]).T
    y = y * np.sign(y[0])
    assert (joint_ward(result).cut(3) == np.where(y < 0, 2, x < 0)).all()
    for axes in ((), (0, 2), (-1,)):
        with pytest.raises(InputError, match="among the 2 axes"):
            joint_ward(result, axes=axes)
