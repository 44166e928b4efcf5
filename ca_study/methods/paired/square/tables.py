"""The result tables of a square table of flows."""

import numpy as np

from ca_core.paired.square import HermitianBiplot, SquareResult, SymmetricPart
from ca_core.types import Array
from ca_io.writer.result_table import ResultTable, column_table
from ca_study.findings import common_tables as common
from ca_study.findings.base import LazyTable, lazy
from ca_study.findings.planes import complex_plane, plane
from ca_study.fit import DenseFit
from ca_study.methods.changes.picking import ADJUSTED
from ca_study.methods.paired import parts as paired
from ca_study.methods.paired.square.bases import lacks_bases
from ca_study.names import mention, point_keys
from ca_study.settings import Settings


def square_tables(fit: DenseFit[SquareResult], settings: Settings) -> dict[str, LazyTable]:
    result, table, variable = fit.result, fit.table, fit.table.variables[0]
    symmetric, skew, both = result.symmetric, result.skew, result.complex
    axes, planes = plane(settings, fit.axes), complex_plane(settings, len(both.shares))
    skew_planes = complex_plane(settings, len(skew.shares))
    net = {"net_flows": lazy(net_flows_table, "Net flows", fit)}
    return {
        **({} if lacks_bases(fit.prepared.dataset) else net),
        "symmetric_axes": lazy(_signed_axes, "Symmetric axes", symmetric),
        "complex_axes": lazy(_signed_axes, "Complex planes", both),
        "skew_axes": common.axes_table(
            "Axes of the lean",
            skew.eigenvalues,
            np.repeat(skew.shares / 2, 2),
            "Squared singular values come in equal pairs, and each pair is one plane.",
        ),
        **paired.part_tables(
            table,
            "symmetric",
            symmetric.matrix,
            lambda: symmetric.approximation(axes),
            lambda: both.approximation(planes)[0],
            settings,
        ),
        **paired.part_tables(
            table,
            "skew",
            skew.matrix,
            lambda: skew.approximation(skew_planes),
            lambda: both.approximation(planes)[1],
            settings,
        ),
        "symmetric_coordinates": lazy(
            common.point_table,
            "Points of the symmetric map",
            variable,
            table.rows,
            symmetric.points,
        ),
        "skew_coordinates": paired.plane_table("Points of the map of the lean", table, skew.points),
        "complex_coordinates": paired.plane_table("Points of the complex map", table, both.points),
        "counts": common.counts_table(table, "Any missing or left-out cell is as fitted."),
    }


def net_flows_table(
    title: str, fit: DenseFit[SquareResult], adjusted: Array | None = None
) -> ResultTable:
    flows, variable, labels = fit.result.net_flows, fit.table.variables[0], fit.table.rows
    columns = {"out": flows.outflow, "in": flows.inflow, "net gain": flows.net}
    return column_table(
        title,
        mention(variable),
        labels,
        columns if adjusted is None else columns | {ADJUSTED: adjusted},
        "Each category's overall gain or loss, which the maps leave out.",
        kinds={ADJUSTED: "p"},
        points=point_keys(variable, labels),
    )


def _signed_axes(title: str, part: SymmetricPart | HermitianBiplot) -> ResultTable:
    return column_table(
        title,
        "axis",
        range(1, len(part.shares) + 1),
        {
            "eigenvalue": part.eigenvalues,
            "share": part.shares,
            "signed root": part.signed_eigenvalues,
        },
        "Where the signed root is negative, opposite points exchange more, not less.",
        kinds={"share": "percent"},
    )
