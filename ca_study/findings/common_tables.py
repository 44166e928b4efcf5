"""Result tables that several methods fill in the same way. Each function lists them unbuilt."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ca_core import Table
from ca_core.data.annotations import Annotations
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable, require_dense
from ca_core.two_way.ordination import Ordination
from ca_core.types import Array
from ca_io.writer.result_table import Kind, ResultTable, column_table, matrix_table
from ca_study.findings.base import LazyTable, lazy
from ca_study.names import mention, mention_set, point_keys

WAY_WORDS = ("row", "column", "layer")

_QUANTITIES = {
    "specific_share": "share of change",
    "skew_share": "share of lean",
    "quasi_symmetry_p": "p of the test of quasi-symmetry",
    "curvature": "curvature κ",
    "n": "total of the cells",
    "beta": "β",
    "length": "length of axis 1, in SD units",
    "whole_inertia": "inertia of the whole table",
    "chi_square": "χ²",
    "corrected_w": "Cohen's w, net of chance",
    "cramers_v": "Cramér's V",
    "p_value": "p of the main test",
    "p_beyond_clumping": "p of a gradient beyond clumping",
    "pseudo_f": "pseudo-F",
    "effect": "effect size, as the reading names it",
    "chance_effect": "that effect by chance alone",
    "statistic": "the paper's statistic, which is not behind p",
    "tau": "τ",
    "gray_williams_tau": "Gray and Williams' τ",
    "exact": "proven optimum (1 is yes)",
    "converged": "converged (1 is yes)",
}


def point_table(
    title: str,
    variable: str,
    labels: Sequence[str],
    values: Array,
    caption: str = "",
    kind: Kind = "number",
    columns: Sequence[str] = (),
) -> ResultTable:
    """One line a point and, unless `columns` are named, one column an axis."""
    columns = columns or [f"axis {k + 1}" for k in range(values.shape[1])]
    points = point_keys(variable, labels)
    return matrix_table(
        title, mention(variable), labels, columns, values, caption, kind=kind, points=points
    )


def grid_table(title: str, cells: Table, caption: str = "", kind: Kind = "number") -> ResultTable:
    """A two-way table's cells, under its labels."""
    rows, columns = cells.variables
    return matrix_table(
        title,
        mention(rows),
        cells.rows,
        cells.columns,
        cells.counts,
        caption,
        kind=kind,
        points=point_keys(rows, cells.rows),
        column_points=point_keys(columns, cells.columns),
    )


def cell_table(
    table: AnyTable,
    title: str,
    values: Callable[[], Array],
    caption: str = "",
    kind: Kind = "number",
) -> LazyTable:
    """Values in the shape of a two-way table."""

    def build() -> ResultTable:
        return grid_table(title, Table(values(), table.labels, table.variables), caption, kind)

    return LazyTable(title, build, cell_by_cell=True)


def counts_table(table: AnyTable, caption: str = "") -> LazyTable:
    return cell_table(table, "The table as analysed", lambda: require_dense(table).counts, caption)


def for_both_sets(
    table: AnyTable,
    name: str,
    title: str,
    values: Sequence[Array],
    caption: str,
    kind: Kind = "number",
) -> dict[str, LazyTable]:
    """`row_<name>` and `column_<name>`."""
    return {
        f"{word}_{name}": lazy(
            point_table, f"{title} of {mention_set(variable)}", variable, labels, x, caption, kind
        )
        for word, variable, labels, x in zip(
            WAY_WORDS, table.variables, table.labels, values, strict=False
        )
    }


def ordination_tables(result: Ordination, *, with_shares: bool = True) -> dict[str, LazyTable]:
    """Coordinates. The shares are the contributions, and cos² where the method has it."""
    table, clouds = result.table, result.clouds()
    coordinates = [x.coordinates for x in clouds]
    contributions = [x.contributions for x in clouds if with_shares]
    caption = "Principal, before any flip or scaling."
    tables = for_both_sets(table, "coordinates", "Coordinates", coordinates, caption)
    caption = "The share of each axis that a point builds."
    tables |= for_both_sets(
        table, "contributions", "Contributions", contributions, caption, "percent"
    )
    for word, cloud in zip(WAY_WORDS, clouds, strict=False):
        if cloud.supplementary_labels:
            tables[f"supplementary_{word}_coordinates"] = lazy(
                point_table,
                f"Coordinates of supplementary {mention(cloud.variable)}",
                cloud.variable,
                cloud.supplementary_labels,
                cloud.supplementary_coordinates,
                "Placed on the axes without shaping them.",
            )
    tables["counts"] = counts_table(table)
    caption = "The share of a point's squared distance to the origin that each axis shows."
    cos2 = [cloud.cos2 for cloud in clouds if with_shares and cloud.cos2 is not None]
    return tables | for_both_sets(table, "cos2", "cos²", cos2, caption, "percent")


def axes_table(title: str, eigenvalues: Array, shares: Array, caption: str) -> LazyTable:
    return lazy(
        column_table,
        title,
        "axis",
        range(1, len(eigenvalues) + 1),
        {"eigenvalue": eigenvalues, "share": shares, "cumulative": np.cumsum(shares)},
        caption,
        kinds={"share": "percent", "cumulative": "percent"},
    )


def summary_table(title: str, summary: Mapping[str, Any]) -> ResultTable:
    numbers = {name: x for name, x in summary.items() if isinstance(x, int | float)}
    names = [_QUANTITIES.get(name, name.replace("_", " ")) for name in numbers]
    values = {"value": list(numbers.values())}
    return column_table(title, "quantity", names, values, kinds={"value": "mixed"})


def annotation_tables(dataset: Dataset, table: AnyTable) -> dict[str, LazyTable]:
    """What the file said about the categories that are analysed."""
    by_variable = {facts.variable: facts for facts in dataset.annotations}
    return {
        f"{word}_annotations": lazy(
            _annotation_table, f"About {mention_set(variable)}", by_variable[variable], labels
        )
        for word, variable, labels in zip(WAY_WORDS, table.variables, table.labels, strict=False)
        if variable in by_variable
    }


def _annotation_table(title: str, facts: Annotations, labels: Sequence[str]) -> ResultTable:
    columns = facts.of(labels).columns
    return column_table(
        title,
        mention(facts.variable),
        labels,
        {column.name: column.values for column in columns},
        "These came with the file, and are not counted.",
        kinds={column.name: "text" for column in columns if not column.is_numeric},
        points=point_keys(facts.variable, labels),
    )
