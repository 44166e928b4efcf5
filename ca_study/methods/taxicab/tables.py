"""The tables that only taxicab CA has: the quality of its axes, and what they leave."""

import numpy as np

from ca_core.data.sparse import require_dense
from ca_core.two_way.geometry import Geometry
from ca_core.two_way.taxicab import (
    TaxicabResult,
    covariances,
)
from ca_io.writer.result_table import column_table
from ca_study.findings.base import LazyTable, lazy
from ca_study.findings.ordered_tables import along_scores

QUADRANTS = ("qsr + +", "qsr − −", "qsr + −", "qsr − +")


def qsr_table(result: TaxicabResult) -> LazyTable:
    quadrants = dict(zip(QUADRANTS, result.quadrant_qsr.T, strict=True))
    bounds, about_bounds = {}, ""
    if not result.exact and np.isfinite(result.dispersion_bounds).all():
        bounds = {"optimum at most": result.dispersion_bounds}
        about_bounds = (
            " The optimum lies between the dispersion that was found and the last column."
        )
    return lazy(
        column_table,
        "Quality of the signs of the residuals (QSR)",
        "axis",
        range(1, len(result.qsr) + 1),
        {"dispersion": result.dispersions, "qsr": result.qsr} | quadrants | bounds,
        "Each axis cuts the residuals into four quadrants, named by the row's sign and then the "
        "column's. At ±100% every cell in a quadrant has the sign that the axis predicts. Keep "
        "the axes whose best positive quadrant stands clearly above those of the later axes."
        + about_bounds,
        kinds=dict.fromkeys(["qsr", *QUADRANTS], "percent"),
    )


def ordered_residuals(result: TaxicabResult, axis: int) -> dict[str, LazyTable]:
    scores = (result.row_scores[:, axis], result.column_scores[:, axis])
    of_what = " of the weighted log-ratios" if result.geometry.centred else ""
    return {
        "covariance_along_axis": along_scores(
            result.table,
            f"Covariances along axis {axis + 1}",
            lambda: 1e4 * covariances(require_dense(result.table), Geometry()),
            [1e4 * way for way in scores],
            "Observed minus expected shares of the total, with the scores as margins, × 10,000.",
            margin="score",
        ),
        "residual_along_axis": along_scores(
            result.table,
            f"Residuals along axis {axis + 1}",
            lambda: 1e4 * result.residual(axis),
            scores,
            f"What the earlier axes leave{of_what}, × 10,000.",
        ),
        "residual_density": _residual_density(result, axis),
    }


def _residual_density(result: TaxicabResult, axis: int) -> LazyTable:
    earlier = ("before any axis", "after axis 1")[axis] if axis < 2 else f"after axes 1 to {axis}"
    is_log = result.geometry.centred
    cells = (
        "Each cell's log-ratio" if is_log else "How far each cell lies above or below the expected"
    )
    return along_scores(
        result.table,
        f"Residual density {earlier}",
        lambda: result.residual_density(axis),
        (result.row_coordinates[:, axis], result.column_coordinates[:, axis]),
        f"{cells}{', less what the earlier axes give' * bool(axis)}. The last row and column are "
        f"the coordinates on axis {axis + 1}: each is the weighted mean of its line, with the sign "
        "reversed for the cells on the axis's negative side.",
        "number" if is_log else "percent",
        margin="coordinate",
    )
