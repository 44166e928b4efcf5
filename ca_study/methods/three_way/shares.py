"""The counts behind the points of a three-way biplot."""

from ca_core.three_way.model import ThreeWayResult
from ca_study.fit import DenseFit
from ca_study.maps.map import Map, PointSet
from ca_study.methods.three_way.maps import INTERACTIVE, PERCENTAGES
from ca_study.profiles.shares import Form, Shares
from ca_study.profiles.tables import cell_shares, layered_shares


def three_way_shares(fit: DenseFit[ThreeWayResult], chart: Map, points: PointSet) -> Shares:
    """In the nonsymmetric analysis, always the response's true shares within the predictors."""
    table, others = fit.table, chart.opposite(points.side)
    is_predictor = not fit.result.symmetric and points.variable != table.variables[0]
    form = Form.OF_POINT if is_predictor else Form.OF_CATEGORY
    if chart.key in (INTERACTIVE, PERCENTAGES):
        cells = table.counts[:, fit.result.pair_masses > 0]
        cells = cells.T if points.side else cells
        return cell_shares(fit.prepared, form, cells[..., None], others.variable, others.labels)
    own = table.variables.index(points.variable)
    other = 0 if is_predictor else table.variables.index(others.variable)
    labels = points.labels, table.labels[other]
    return layered_shares(fit.prepared, table, (own, other), labels, form)
