"""Result tables that several methods fill in the same way."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ca_core import Table
from ca_core.two_way.quotients import quotients
from ca_core.two_way.seriation import falling_order, seriation
from ca_core.types import Array
from ca_io.writer.result_table import Kind, ResultTable, column_table, matrix_table
from ca_study.analysis import Analysis
from ca_study.findings.wording import cell_name, largest, named
from ca_study.maps.map import Map, point_keys

_STRONGEST_CELLS = 20
_QUANTITIES = {
    "beta": "β",
    "chi_square": "χ²",
    "corrected_w": "Cohen's w, net of chance",
    "cramers_v": "Cramér's V",
    "p_value": "p",
    "tau": "τ",
    "gray_williams_tau": "Gray and Williams' τ",
    "exact": "proven optimum (1 is yes)",
    "converged": "converged (1 is yes)",
}


def by_axis(
    title: str,
    variable: str,
    labels: Sequence[str],
    values: Array,
    caption: str = "",
    kind: Kind = "number",
) -> ResultTable:
    """One line a point and one column an axis."""
    axes = [f"axis {k + 1}" for k in range(values.shape[1])]
    points = point_keys(variable, labels)
    return matrix_table(title, variable, labels, axes, values, caption, kind=kind, points=points)


def for_both_sets(
    table: Table,
    name: str,
    title: str,
    values: tuple[Array, Array],
    caption: str,
    kind: Kind = "number",
) -> dict[str, ResultTable]:
    """`row_<name>` and `column_<name>`."""
    return {
        f"{side}_{name}": by_axis(
            f"{title} of {named(variable)}", variable, labels, array, caption, kind=kind
        )
        for side, variable, labels, array in zip(
            ("row", "column"), table.variables, table.labels, values, strict=False
        )
    }


def coordinate_tables(table: Table, result: Any) -> dict[str, ResultTable]:
    """Coordinates and contributions, for any two-way result that can have supplementary points."""
    coordinates = (result.row_coordinates, result.column_coordinates)
    contributions = (result.row_contributions, result.column_contributions)
    tables = for_both_sets(
        table, "coordinates", "Coordinates", coordinates, "Principal, before any flip or scaling."
    ) | for_both_sets(
        table,
        "contributions",
        "Contributions",
        contributions,
        "The share of each axis that a point builds.",
        "percent",
    )
    for side, variable in zip(("row", "column"), table.variables, strict=True):
        if labels := getattr(result, f"supplementary_{side}s"):
            tables[f"supplementary_{side}_coordinates"] = by_axis(
                f"Coordinates of supplementary {variable}",
                variable,
                labels,
                getattr(result, f"supplementary_{side}_coordinates"),
                "Placed on the axes without shaping them.",
            )
    return tables


def cos2_tables(table: Table, result: Any) -> dict[str, ResultTable]:
    caption = "The share of a point's squared distance to the origin that each axis shows."
    values = (result.row_cos2, result.column_cos2)
    return for_both_sets(table, "cos2", "cos²", values, caption, "percent")


def cell_table(
    table: Table, title: str, values: Array, caption: str = "", kind: Kind = "number"
) -> ResultTable:
    """Values in the shape of a two-way table."""
    variable = table.variables[0]
    points = point_keys(variable, table.rows)
    listed = matrix_table(
        title, variable, table.rows, table.columns, values, caption, kind=kind, points=points
    )
    return replace(listed, cell_by_cell=True)


def axes_table(title: str, eigenvalues: Array, shares: Array, caption: str) -> ResultTable:
    return column_table(
        title,
        "axis",
        range(1, len(eigenvalues) + 1),
        {"eigenvalue": eigenvalues, "share": shares, "cumulative": np.cumsum(shares)},
        caption,
        kinds={"share": "percent", "cumulative": "percent"},
    )


def strongest_cells_table(table: Table, shares: Array, of_what: str) -> ResultTable:
    cells = largest(shares, _STRONGEST_CELLS)
    rows, columns = np.array(cells).T
    observed = table.counts[rows, columns]
    expected = table.counts.sum(axis=1)[rows] * table.counts.sum(axis=0)[columns] / table.n
    return column_table(
        "Strongest cells",
        " and ".join(table.variables),
        [cell_name(table, i, j) for i, j in cells],
        {
            "observed": observed,
            "expected": expected,
            "quotient": observed / expected,
            "share": shares[rows, columns],
        },
        f"The cells with the largest share of {of_what}. A quotient is observed over expected.",
        kinds={"share": "percent"},
    )


def ordered_tables(table: Table, axis: int, scores: tuple[Array, Array]) -> dict[str, ResultTable]:
    """The table in Collins' order, and along an axis by the given row and column scores."""
    collins = seriation(table)
    cells = np.block(
        [
            [collins.counts, collins.row_averages[:, None]],
            [collins.column_averages, np.array([collins.average])],
        ]
    )
    caption = (
        "Rows and columns by falling totals. Without association the cells would fall along every "
        "row and column; a molehill is a cell above its left or upper neighbour."
    )
    by_totals = matrix_table(
        "The table in order of totals",
        table.variables[0],
        [*collins.rows, "average"],
        [*collins.columns, "average"],
        cells,
        caption,
    )
    along = along_axis(table, scores)
    return {
        "by_totals": replace(by_totals, cell_by_cell=True),
        "counts_along_axis": cell_table(
            along,
            f"The table along axis {axis + 1}",
            along.counts,
            "Rows and columns in the order of their coordinates. A gradient, such as time in a "
            "table of finds, shows as a diagonal band.",
        ),
        "density_along_axis": cell_table(
            along,
            f"Densities along axis {axis + 1}",
            quotients(along) - 1,
            "How far each cell lies above or below what independence expects.",
            "percent",
        ),
    }


def along_axis(table: Table, scores: tuple[Array, Array]) -> Table:
    for way, values in enumerate(scores):
        table = table.select(way, [table.labels[way][k] for k in falling_order(values)])
    return table


def summary_table(summary: Mapping[str, Any]) -> ResultTable:
    numbers = {name: x for name, x in summary.items() if isinstance(x, int | float)}
    names = [_QUANTITIES.get(name, name.replace("_", " ")) for name in numbers]
    values = {"value": list(numbers.values())}
    return column_table("Summary", "quantity", names, values, kinds={"value": "mixed"})


def points_table(analysis: Analysis) -> ResultTable:
    """Every point of the maps on show, as drawn."""
    blocks = [(chart, points) for chart in analysis.maps for points in chart.sets]

    def gathered(pick: Any) -> list[Any] | None:
        parts = [pick(chart, points) for chart, points in blocks]
        if all(part is None for part in parts):
            return None
        filled = (
            np.full(len(points.labels), np.nan) if part is None else part
            for part, (_, points) in zip(parts, blocks, strict=True)
        )
        return [value for part in filled for value in part]

    def contribution(axis: int) -> Any:
        return lambda _, x: None if x.contributions is None else x.contributions[:, axis]

    def set_name(_: Map, points: Any) -> list[str]:
        role = " (supplementary)" if points.supplementary else ""
        return [points.variable + role] * len(points.labels)

    two_axes = any(len(chart.axis_titles) == 2 for chart in analysis.maps)
    columns = {
        "set": gathered(set_name),
        "map": len(analysis.maps) > 1 and gathered(lambda m, x: [m.title] * len(x.labels)),
        "mass": gathered(lambda _, x: x.masses),
        "across": gathered(lambda _, x: x.xy[:, 0]),
        "up": two_axes and gathered(lambda _, x: x.xy[:, 1]),
        "contribution across": gathered(contribution(0)),
        "contribution up": two_axes and gathered(contribution(1)),
        "cos²": gathered(lambda _, x: x.cos2),
        "cluster": gathered(lambda _, x: x.clusters),
    }
    kinds: dict[str, Kind] = {"set": "text", "map": "text"}
    kinds |= dict.fromkeys(["mass", "contribution across", "contribution up", "cos²"], "percent")
    return column_table(
        "Points on the map",
        "point",
        [label for _, points in blocks for label in points.labels],
        {name: values for name, values in columns.items() if values},
        "Positions as drawn, with the scaling and any flip applied.",
        kinds=kinds,
        points=[key for _, points in blocks for key in points.keys],
    )
