"""Rao and Scott's second-order correction, which refers a χ² to the design of its sample."""

import numpy as np
from scipy.special import fdtrc

from ca_core.algebra.svd import smaller_gram
from ca_core.chance.tails import TIE, Tail
from ca_core.types import Array

# The projection takes a matrix of cells by categories.
_MOST_NUMBERS = 5_000_000
# On few degrees of freedom the test is conservative enough to make up for small cells.
_CAUTIOUS_UP_TO, _LEAST_EXPECTED = 30, 15


def by_rao_scott(statistic: float, deviations: Array, design_df: float, scale: float) -> Tail:
    """Test a sum of squared residuals, whose covariance is `scale` DᵀD for D = `deviations`.

    The statistic over its mean is F on d and d·`design_df` degrees of freedom, where d is
    Satterthwaite's.
    """
    products = smaller_gram(deviations)
    trace = float(np.trace(products))
    if trace * scale <= TIE:
        return Tail(statistic, 0.0, np.nan, "withheld")
    df = trace**2 / float(np.sum(products**2))
    p_value = float(fdtrc(df, df * design_df, statistic / (trace * scale)))
    return Tail(statistic, trace * scale, p_value, "Rao–Scott", df)


def interaction_deviations(deviations: Array, counts: Array, design_df: float) -> Array | None:
    """The part of a stack of tables that rows and columns leave, in the metric of `counts`.

    This is Rao and Scott's own estimate, in which a cell weighs by its observed count. None where
    the table is too large, where its cells are so small that the test would claim too much, or
    where so many are empty that part of the interaction is lost.
    """
    rows, columns = counts.shape
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    is_liberal = design_df > _CAUTIOUS_UP_TO and expected.min() < _LEAST_EXPECTED
    if is_liberal or counts.size * (rows + columns) > _MOST_NUMBERS:
        return None
    from scipy.linalg import null_space, orth  # slow to import, and only for designs

    cells, filled = counts.ravel(), counts.ravel() > 0
    effects = np.hstack([np.eye(rows).repeat(columns, 0), np.tile(np.eye(columns), (rows, 1))])
    if not filled.all():  # an empty cell's interaction is free, so its effects must cancel
        effects = effects @ null_space(effects[~filled].T @ effects[~filled], TIE)
    roots = np.sqrt(cells[filled])
    fitted = orth(roots[:, None] * effects[filled], TIE)
    if filled.sum() - fitted.shape[1] < (rows - 1) * (columns - 1):
        return None
    flat = deviations.reshape(len(deviations), -1)
    scaled = (flat - np.outer(flat.sum(axis=1), cells / cells.sum()))[:, filled] / roots
    return scaled - (scaled @ fitted) @ fitted.T
