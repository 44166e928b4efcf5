"""The order of a table, its fit and its rank intervals, on tables whose order is known."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import block_diag
from scipy.stats import rankdata

from benchmarks.calibration.ranks import DESIGNS, coverage, graves, sherds
from ca_core import Table, correspondence
from ca_core.algebra.ranking import tied_ranks
from ca_core.two_way.first_axis import first_axes
from ca_core.two_way.ordering import order_fit, order_table, supplementary_places
from ca_core.two_way.rank_intervals import loose_rows, rank_intervals
from tests.dune import TABLE


def with_intervals(counts):
    table = Table(counts)
    return replace(order_table(table), intervals=rank_intervals(table).ranks)


def test_dune_is_in_the_order_of_vegans_first_axis():
    ordering = order_table(TABLE)
    assert [TABLE.rows[i] for i in ordering.row_order[:6]] == ["17", "5", "10", "7", "6", "1"]
    assert ordering.eigenvalues == pytest.approx([0.5360051], abs=1e-7)


@pytest.mark.parametrize("shape", [(8, 5), (5, 8), (40, 15), (15, 40)])
def test_a_stack_gets_the_first_axis_of_each_table(shape):
    tables = np.random.default_rng(0).poisson(5, (3, *shape)).astype(float)
    tables[1, 2] = tables[1, :, 3] = 0
    for counts, value, scores in zip(tables, *first_axes(tables), strict=True):
        rows = counts.any(axis=1)
        result = correspondence(Table(counts[rows][:, counts.any(axis=0)]))
        principal = np.sqrt(value) * scores[rows]
        assert_allclose(np.abs(principal), np.abs(result.row_coordinates[:, 0]), atol=1e-9)


def test_a_shuffled_band_is_put_back_without_gaps():
    band = sum(np.eye(12, 14, k) for k in range(3))
    rng = np.random.default_rng(0)
    shuffled = band[rng.permutation(12)][:, rng.permutation(14)]
    ordering = order_table(Table(shuffled))
    assert_array_equal(shuffled[np.ix_(ordering.row_order, ordering.column_order)], band)
    assert order_fit(shuffled, ordering.row_order).gaps == 0


def test_the_fit_of_any_order_by_hand():
    counts = np.array([[10.0, 0], [0, 1], [1, 1]])
    # The columns' middles are at 2/3 and 4/3, and the rows' shares add up to 3.
    assert order_fit(counts, np.arange(3)) == pytest.approx(((4 / 3 + 2 / 3) / 3, 1, 4))
    assert order_fit(counts, np.array([0, 2, 1])) == pytest.approx((4 / 9, 0, 4))


def test_tied_ranks_are_scipys():
    scores = np.random.default_rng(0).integers(0, 4, (5, 9)).astype(float)
    assert_array_equal(tied_ranks(scores), [rankdata(scores, x, axis=1) for x in ("min", "max")])


@pytest.mark.parametrize("design", [*DESIGNS][:4])
def test_intervals_hold_the_planted_ranks_and_are_narrow(design):
    found = coverage(DESIGNS[design], tables=5)
    assert found.singly > 0.92 and found.width < 13


def test_rows_that_are_alike_share_their_ranks():
    counts = sherds(np.random.default_rng(0), (8, 30), 5000)
    ordering = with_intervals(np.vstack([counts, counts[3], 2 * counts[3]]))
    low, high = ordering.intervals[[3, 8, 9]].T
    assert len({*low}) == len({*high}) == 1 and high[0] - low[0] >= 2


def test_a_row_with_a_find_from_each_end_is_loose_and_most_others_are_not():
    counts = sherds(np.random.default_rng(1))
    mixed = np.zeros(15)
    mixed[[1, 13]] = 1
    assert np.flatnonzero(loose_rows(with_intervals(np.vstack([counts, mixed])))).tolist() == [30]


def test_parts_are_ordered_by_themselves_and_keep_their_own_ranks_when_reversed():
    rng = np.random.default_rng(0)
    small, large = sherds(rng, (8, 10), width=0.25), sherds(rng)
    ordering = with_intervals(block_diag(small, [[3]], large))
    assert_array_equal(ordering.row_parts, [1] * 8 + [2] + [0] * 30)
    assert_array_equal(ordering.ranks[:8] - 30, order_table(Table(small)).ranks)
    assert loose_rows(ordering)[8]
    for each in (ordering, ordering.reversed(), ordering.reversed([1])):
        low, high = each.intervals.T
        assert ((low <= each.ranks) & (each.ranks <= high)).all()
        assert low[:8].min() == 31 and high[:8].max() == 38 and high[9:].max() == 30


def test_samples_in_pieces_are_counted_and_too_many_give_way_to_weights():
    rng = np.random.default_rng(0)
    linked = block_diag(rng.poisson(9, (6, 10)), rng.poisson(9, (6, 10)), np.empty((0, 1)))
    linked[5:7, -1] = 1
    once = rank_intervals(Table(linked))
    assert once.discarded == pytest.approx((20 / 21) ** 21, abs=0.04) and not once.is_reweighted
    chain = rank_intervals(Table(np.eye(20, 21) + np.eye(20, 21, 1)))
    assert chain.is_reweighted and chain.ranks[:, 0].tolist() == [*range(1, 21)]


def test_the_seed_decides_the_intervals():
    counts = graves(np.random.default_rng(3), (30, 30), strays=0.05)
    first, again, other = (rank_intervals(Table(counts), seed).ranks for seed in (0, 0, 1))
    assert (first == again).all() and (first != other).any()


def test_a_copy_of_a_row_is_placed_right_after_it():
    counts = block_diag(*(sherds(np.random.default_rng(k), total=500) for k in (0, 1)))
    for ordering in (order_table(Table(counts)), order_table(Table(counts)).reversed()):
        assert_array_equal(supplementary_places(ordering, 3 * counts), ordering.ranks)


def test_separate_cases_give_narrow_intervals_even_with_three_columns():
    draw = DESIGNS["3 columns, 20 a row"]
    of_cases, of_columns = coverage(draw, 10, of_cases=True), coverage(draw, 10)
    assert of_cases.singly > 0.92 and of_cases.width < of_columns.width / 2
