"""The reference values are those of `loglin` in R 4.2.2, with df corrected for zeros."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from ca_core.chance.loglinear import (
    conditional_independence,
    fit_loglinear,
    margin,
    no_three_way_interaction,
    quasi_symmetry,
)
from tests.three_way_tables import BERKELEY, TITANIC

# R's occupationalStatus[1:6, 1:6], from Goodman (1979).
STATUS = np.array(
    [
        [50, 19, 26, 8, 7, 11],
        [16, 40, 34, 18, 11, 20],
        [12, 35, 65, 66, 35, 88],
        [11, 20, 58, 110, 40, 183],
        [2, 8, 12, 23, 25, 46],
        [12, 28, 102, 162, 90, 554],
    ],
    float,
)


@pytest.mark.parametrize("possible", [None, ~np.eye(6, dtype=bool)])
def test_quasi_symmetry_agrees_with_r_with_or_without_the_diagonal(possible):
    fit = quasi_symmetry(STATUS, possible)
    assert_allclose([fit.g_squared, fit.df, fit.p_value], [9.927043, 10, 0.4469173], atol=1e-6)


@pytest.mark.parametrize(
    ("table", "given", "within", "alike"),
    [(BERKELEY, 2, (21.735507, 6), (20.204275, 5)), (TITANIC, 0, (54.789333, 3), (29.206287, 2))],
)
def test_three_way_models_agree_with_r(table, given, within, alike):
    fits = conditional_independence(table.counts, given), no_three_way_interaction(table.counts)
    assert_allclose([(fit.g_squared, fit.df) for fit in fits], [within, alike], atol=1e-6)


def test_a_sparse_table_takes_its_p_from_pearson():
    counts = np.array([[3.0, 1, 0], [1, 4, 2]])
    fit = fit_loglinear(counts, [margin(counts.shape, 0), margin(counts.shape, 1)])
    assert fit.p_value == pytest.approx(stats.chi2_contingency(counts).pvalue)
    assert fit.g_squared != pytest.approx(fit.pearson)


def test_df_is_the_filled_cells_less_the_rank_of_their_totals():
    rng = np.random.default_rng(0)
    for _ in range(30):
        counts = rng.poisson(0.8, (3, 4, 3)).astype(float)
        fit = no_three_way_interaction(counts)
        sets = [margin(counts.shape, *ways) for ways in ((0, 1), (0, 2), (1, 2))]
        numbers = [np.broadcast_to(x, counts.shape)[fit.fitted > 0] for x in sets]
        indicators = np.hstack([np.eye(12)[x] for x in numbers])
        assert fit.df == len(indicators) - np.linalg.matrix_rank(indicators)


def test_no_p_is_given_without_df_or_convergence():
    assert quasi_symmetry(np.array([[5.0, 9], [2, 7]])).p_value is None
    assert quasi_symmetry(np.zeros((3, 3))).p_value is None
    # Zeros in opposite corners leave every total positive, and the model without a finite fit.
    fit = no_three_way_interaction(np.array([0.0, 5, 6, 7, 8, 9, 4, 0]).reshape(2, 2, 2))
    assert (fit.converged, fit.df, fit.p_value) == (False, 1, None)
