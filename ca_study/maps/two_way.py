"""The parts of a map that all two-way methods share."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from ca_core import Table
from ca_core.algebra.biplot import Scaling
from ca_core.two_way.quotients import inverse_power, masses, power
from ca_core.types import Array
from ca_study.maps.map import COLUMNS, ROWS, PointSet, Ruler, in_plane
from ca_study.settings import Settings

Rulers = dict[int, Callable[[int], Ruler]]


def principal_sets(table: Table, result: Any, axes: Sequence[int]) -> list[PointSet]:
    """Active rows and columns, then any supplementary ones, from a two-way result."""

    def plane_cos2(name: str) -> Array | None:
        values = getattr(result, name, None)
        return None if values is None else in_plane(values, axes).sum(axis=1)

    sides = ((ROWS, "row"), (COLUMNS, "column"))
    active = [
        PointSet(
            table.variables[side],
            table.labels[side],
            in_plane(getattr(result, f"{word}_coordinates"), axes),
            side,
            masses=getattr(result, f"{word}_masses"),
            contributions=in_plane(getattr(result, f"{word}_contributions"), axes),
            cos2=plane_cos2(f"{word}_cos2"),
        )
        for side, word in sides
    ]
    return active + [
        PointSet(
            table.variables[side],
            labels,
            in_plane(getattr(result, f"supplementary_{word}_coordinates"), axes),
            side,
            supplementary=True,
            cos2=plane_cos2(f"supplementary_{word}_cos2"),
        )
        for side, word in sides
        if (labels := getattr(result, f"supplementary_{word}s"))
    ]


def line_of(cells: Array, side: int, position: int) -> Array:
    """A marker's own row or column of a matrix."""
    return cells.take(position, axis=side)


def quotient_rulers(table: Table, settings: Settings, scaling: Scaling, beta: float) -> Rulers:
    """Rulers for a map whose inner products are f(q); none where the scaling is no biplot."""

    def ruler(side: int, position: int) -> Ruler:
        both = masses(table)
        mass = both[side][position]
        ratios = line_of(table.counts, side, position) / (table.n * mass * both[1 - side])
        gain = np.sqrt(mass) if scaling == "contribution" else 1.0
        label, others = table.labels[side][position], table.variables[1 - side]
        if settings.units == "percent":
            unit, suffix, meaning = 100 * mass, "%", f"The share of {label} within each {others}"
        else:
            unit, suffix, meaning = 1.0, "×", f"How often {label} occurs, against the expected"
        return Ruler(
            meaning,
            ratios * unit,
            lambda values: gain * power(values / unit, beta),
            lambda products: unit * inverse_power(products / gain, beta),
            suffix,
            lowest=0.0,
        )

    sides = {"principal": (), "contribution": (COLUMNS,)}.get(scaling, (ROWS, COLUMNS))
    return for_sides(ruler, sides)


def for_sides(ruler: Callable[[int, int], Ruler], sides: Sequence[int] = (ROWS, COLUMNS)) -> Rulers:
    return {side: partial(ruler, side) for side in sides}
