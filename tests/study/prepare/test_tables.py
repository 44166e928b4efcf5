import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from ca_core import Table, correspondence, nsca3
from ca_io import example
from ca_study import analyse
from tests.support import random_table


def test_leaving_out_is_analysing_the_smaller_table():
    table = example("brands")
    results = analyse(table, left_out={"brand": ["C"]}, variables=["attribute", "brand"])
    smaller = table.select(0, [x for x in table.rows if x != "C"]).transpose()
    assert_allclose(results.tables["row_coordinates"], correspondence(smaller).row_coordinates)


def test_a_third_variable_is_summed_sliced_or_combined():
    table = example("referenda")
    for choice, counts in [
        ({}, table.counts.sum(axis=2)),
        ({"third": "slice", "level": "1998"}, table.counts[:, :, 1]),
        ({"third": "combine"}, table.counts.reshape(4, 6)),
    ]:
        assert_array_equal(analyse(table, **choice).tables["counts"], counts)


def test_a_row_whose_only_counts_are_supplementary_is_set_aside():
    table = Table([[5, 1, 2], [2, 7, 1], [0, 0, 4], [3, 3, 3]], ["abcd", "xyz"])
    results = analyse(table, supplementary={"column": ["z"]})
    assert list(results.tables["row_coordinates"].index) == ["a", "b", "d"]
    assert "no counts outside the supplementary categories: c (row)" in results.notes[0]


def test_three_way_analysis_sets_empty_categories_aside():
    counts = random_table(0, 4, 5, 3).counts.copy()
    counts[:, 1], counts[:, 3, 2] = 0, 0
    results = analyse(Table(counts), method="nsca3", view="interactive")
    assert results.summary["fit"] == pytest.approx(nsca3(Table(np.delete(counts, 1, axis=1))).fit)
    assert "no counts: column 2" in " ".join(results.notes)
    assert "have no cases: 1" in results.notes[-1]
    assert len(results.tables["points"]) == 4 + 4 * 3 - 1
