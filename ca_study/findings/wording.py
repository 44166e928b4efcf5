"""The rules that turn results into plain sentences."""

from collections.abc import Sequence

import numpy as np

from ca_core import Table
from ca_core.algebra.biplot import Scaling
from ca_core.errors import name_some
from ca_core.types import Array
from ca_io.writer.result_table import Format, ResultTable
from ca_study.maps.map import Map, PointSet
from ca_study.messages import Statement

_SIDES = (("Left", "Right"), ("Bottom", "Top"))
_NAMED_PER_SET = 3
_POORLY_SHOWN = 0.5
_NEGLIGIBLE = 0.01
# A point this near the origin, as a share of its set's reach, is not on either side.
_CENTRAL = 0.05


def named(variable: str) -> str:
    """A variable in a sentence. Most cross-tables leave one or both of theirs without a name."""
    return f"the {variable}s" if variable in ("row", "column", "layer") else variable


def cell_name(table: Table, row: int, column: int) -> str:
    """With the variables, where a label alone could be of either."""
    labels = (table.rows[row], table.columns[column])
    if labels[0] in table.columns or labels[1] in table.rows:
        return " with ".join(f"{name} {x}" for name, x in zip(table.variables, labels, strict=True))
    return " with ".join(labels)


def p_value(p: float) -> str:
    shown = Format("p", 4).show(p)
    return f"p {shown}" if shown.startswith("<") else f"p = {shown}"


def number(value: float, digits: int = 3) -> str:
    text = f"{value:z,.0f}" if abs(value) >= 10**digits else f"{value:z,.{digits}g}"
    return text.replace("-", "−")


def verdict(p: float) -> str:
    if p < 0.05:
        return "more than chance would give"
    return "no more than chance could give, so the map may show only noise"


def no_association(what: str) -> Statement:
    return Statement(
        "No association",
        f"There is no association to map: {what}, exactly as independence expects.",
        "summary",
    )


def plane_share(chart: Map, share: float, of_what: str, table: str = "axes") -> Statement:
    shown = "line" if len(chart.axis_titles) == 1 else "plane"
    text = f"This {shown} shows {share:.1%} of {of_what}."
    if share < 0.7:
        text += " Much lies on other axes."
    labels = [label for points in chart.sets for label in points.labels]
    repeated = len(set(labels)) < len(labels)
    poor = [
        points.labels[k] + f" ({points.variable})" * repeated
        for points in chart.sets
        if points.cos2 is not None and not points.supplementary
        for k in np.flatnonzero(points.cos2 < _POORLY_SHOWN)
    ]
    if poor:
        text += f" It shows less than half of what sets apart {name_some(poor, 4)}."
    return Statement("How much is shown", text, table)


def oppositions(chart: Map, table: str = "points") -> list[Statement]:
    """For each axis, the points on either side that build more than an even share of it."""
    statements = []
    for k, title in enumerate(chart.axis_titles):
        heading, sides = title.split(" (")[0], []
        if chart.axis_weights[k] < _NEGLIGIBLE * max(chart.axis_weights):
            text = "It holds almost nothing beside the other axis, so do not read it."
            statements.append(Statement(heading, text, table))
            continue
        for word, sign in zip(_SIDES[k], (-1, 1), strict=True):
            groups = [_builders(x, k, sign) for x in chart.sets if not x.supplementary]
            if listed := "; ".join(filter(None, groups)):
                sides.append(f"{word}: {listed}.")
        statements.append(Statement(heading, "\n".join(sides), table))
    return statements


def _builders(points: PointSet, axis: int, sign: int) -> str:
    weights = points.xy[:, axis] ** 2
    if points.contributions is not None:
        weights = points.contributions[:, axis]
    along = points.xy[:, axis]
    on_side = np.flatnonzero(sign * along > _CENTRAL * np.abs(along).max())
    ranked = on_side[np.argsort(-weights[on_side], kind="stable")][:_NAMED_PER_SET]
    # A side made of many small points is still named, by its largest.
    listed = [k for k in ranked if weights[k] >= weights.mean()] or ranked[:1]
    return (
        f"{name_some([points.labels[k] for k in listed])} ({points.variable})"
        if len(listed)
        else ""
    )


def strongest_cells(cells: ResultTable) -> Statement:
    """From the table of strongest cells: the two attractions and the repulsion that count most."""
    ratios = cells.data[:, list(cells.columns).index("quotient")].astype(float)
    parts = []
    for word, chosen in (
        ("Commoner", np.flatnonzero(ratios > 1)[:2]),
        ("Rarer", np.flatnonzero(ratios < 1)[:1]),
    ):
        if len(chosen):
            listed = [f"{cells.index[k]} ({number(ratios[k])}×)" for k in chosen]
            parts.append(f"{word} than expected: {'; '.join(listed)}.")
    return Statement("Strongest cells", "\n".join(parts), "strongest_cells")


def cautions(scaling: Scaling, rows: str, columns: str, *, distances: bool = True) -> Statement:
    """What may and may not be read. Without `distances`, the axes are not Euclidean."""
    rows, columns = named(rows), named(columns)
    across = f"between {rows} and {columns}"
    projection = "Pick a point to read the other set off its axis."

    def alike(variable: str) -> str:
        return f"Within {variable}, points that lie close together have similar profiles."

    text = {
        "principal": f"{alike('each set')} Do not read distances {across}: on this scaling they "
        "mean nothing.",
        "rows": f"{alike(rows)} {projection} Do not read distances within {columns}, or {across}.",
        "columns": f"{alike(columns)} {projection} Do not read distances within {rows}, or "
        f"{across}.",
        "sqrt": f"{projection} Do not read distances: this scaling keeps those of neither set.",
        "contribution": f"{alike(rows)} Triangles far along an axis build it. Do not read "
        f"distances within {columns}, or {across}.",
    }[scaling]
    if not distances:
        text += " Taxicab distances are approximate."
    return Statement("How to read it", text)


def largest(values: Array, most: int) -> Sequence[tuple[int, ...]]:
    """The positions of an array's largest values, largest first, without sorting it all."""
    flat = values.ravel()
    floor = np.partition(flat, -most)[-most] if len(flat) > most else -np.inf
    above = np.flatnonzero(flat > floor)
    chosen = np.concatenate([above, np.flatnonzero(flat == floor)[: most - len(above)]])
    chosen = chosen[np.argsort(-flat[chosen], kind="stable")]
    return list(zip(*(x.tolist() for x in np.unravel_index(chosen, values.shape)), strict=True))
