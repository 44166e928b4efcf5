import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from ca_core import InputError, Table
from ca_core.two_way.seriation import falling_order, seriation
from tests.support import paper_table


def test_brands_in_collins_order():
    table = paper_table("brands")
    result = seriation(table)
    assert " ".join(result.rows) == "Fedex H Nokia F I Oracle A D B E G C"
    assert (
        " ".join(result.columns)
        == "trusted efficient rapport leader relevant solution innovative essential"
    )
    assert_array_equal(result.counts, table.counts[result.row_order][:, result.column_order])
    assert_array_equal(result.counts[2], [408, 351, 318, 350, 284, 274, 375, 91])
    averages = [601, 497, 306, 290, 189, 126, 89, 28, 28, 22, 19, 13]
    assert_allclose(result.row_averages, averages, atol=0.5)
    assert_allclose(result.column_averages, [240, 223, 204, 202, 183, 176, 162, 83], atol=0.5)
    assert round(result.average) == 184


def test_the_papers_bold_cells_are_molehills():
    result = seriation(paper_table("brands"))
    marked = {(result.rows[i], result.columns[j]) for i, j in np.argwhere(result.molehills)}
    bold = {
        "leader": ["Nokia", "I", "Oracle"],
        "solution": ["A", "D"],
        "innovative": ["Nokia", "Oracle", "B", "C"],
    }
    assert {(row, column) for column, rows in bold.items() for row in rows} <= marked


def test_a_molehill_exceeds_its_left_or_upper_neighbour():
    result = seriation(Table([[9, 5, 1], [4, 6, 0], [5, 0, 0]]))
    assert np.argwhere(result.molehills).tolist() == [[1, 1], [2, 0]]


def test_independence_has_no_molehills():
    assert not seriation(Table(np.outer([0.3, 7, 0.1 + 0.2], [2, 9, 4, 4]))).molehills.any()


def test_ties_keep_the_tables_order_despite_rounding():
    assert falling_order(np.array([0.3, -1, 0.1 + 0.2, 2])).tolist() == [3, 0, 2, 1]


def test_a_missing_cell_is_named():
    with pytest.raises(InputError, match="row 2, column 1"):
        seriation(Table([[1, 2], [np.nan, 3]]))
