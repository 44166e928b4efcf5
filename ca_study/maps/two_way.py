"""The parts of a map that all two-way methods share."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ca_core.algebra.biplot import Scaling
from ca_core.data.sparse import AnyTable
from ca_core.two_way.geometry import Geometry
from ca_core.two_way.ordination import Ordination, power_transformed_line
from ca_core.two_way.quotients import inverse_power, masses, power
from ca_core.types import Array
from ca_study.findings.base import Findings
from ca_study.findings.inference import Clusters
from ca_study.findings.planes import COLUMNS, ROWS, in_plane
from ca_study.frozen import replace
from ca_study.maps.map import PointSet, Ruler, linear_ruler
from ca_study.names import mention, mention_at
from ca_study.profiles.shares import POINT
from ca_study.settings import Settings

Rulers = dict[int, Callable[[int], Ruler]]

SHARE_TITLE, QUOTIENT_TITLE = f"share of {POINT}", f"{POINT}, × the expected"
_ROUNDING = 0.025


def principal_sets(result: Ordination, axes: Sequence[int]) -> list[PointSet]:
    """Active rows and columns, then any supplementary ones."""

    def plane_cos2(values: Array | None) -> Array | None:
        return None if values is None else in_plane(values, axes).sum(axis=1)

    clouds = list(enumerate(result.clouds()))
    active = [
        PointSet(
            cloud.variable,
            cloud.labels,
            in_plane(cloud.coordinates, axes),
            side,
            masses=cloud.masses,
            contributions=in_plane(cloud.contributions, axes),
            cos2=plane_cos2(cloud.cos2),
        )
        for side, cloud in clouds
    ]
    return active + [
        PointSet(
            cloud.variable,
            cloud.supplementary_labels,
            in_plane(cloud.supplementary_coordinates, axes),
            side,
            supplementary=True,
            cos2=plane_cos2(cloud.supplementary_cos2),
        )
        for side, cloud in clouds
        if cloud.supplementary_labels
    ]


def with_clusters(sets: list[PointSet], findings: Findings) -> list[PointSet]:
    members = clusters.members if (clusters := findings.fact(Clusters)) else {}
    return [x if x.supplementary else replace(x, clusters=members.get(x.side)) for x in sets]


def line_of(cells: Array, side: int, position: int) -> Array:
    """A marker's own row or column of a matrix."""
    return cells.take(position, axis=side)


def quotient_rulers(
    table: AnyTable, settings: Settings, scaling: Scaling, geometry: Geometry
) -> Rulers:
    """Rulers for a map whose inner products are f(q); none where the scaling is no biplot."""
    beta = geometry.beta

    def centred_ruler(side: int, position: int) -> Ruler:
        """Each point has lost a mean of its own, so no scale can give back quotients or shares."""
        values = power_transformed_line(table, geometry, side, position)
        gain = np.sqrt(masses(table)[side][position]) if scaling == "contribution" else 1.0
        label = mention_at(table, side, position)
        if beta:
            meaning = f"The centred value of {label}: above 0, it is large for its row and column"
            return linear_ruler(meaning, f"centred value of {POINT}", gain * values, unit=1 / gain)
        return Ruler(
            f"How large {label} is, against what the geometric means would make it",
            np.exp(values),
            lambda ratios: gain * power(ratios, 0),
            lambda products: np.exp(products / gain),
            "×",
            lowest=0.0,
            title=f"{POINT}, × the typical",
        )

    def ruler(side: int, position: int) -> Ruler:
        both = masses(table)
        mass = both[side][position]
        ratios = table.line(side, position) / (table.n * mass * both[1 - side])
        gain = np.sqrt(mass) if scaling == "contribution" else 1.0
        label, others = mention_at(table, side, position), mention(table.variables[1 - side])
        if settings.units == "percent" and _has_shares(table, 1 - side):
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
            title=SHARE_TITLE if suffix == "%" else QUOTIENT_TITLE,
        )

    sides = {"principal": (), "contribution": (COLUMNS,)}.get(scaling, (ROWS, COLUMNS))
    return for_sides(centred_ruler if geometry.centred else ruler, sides)


def _has_shares(table: AnyTable, side: int) -> bool:
    """A share of a sum of percentages means something only where they add up to their whole."""
    if not table.percentages:
        return True
    return any(np.allclose(table.margins[side], whole, rtol=_ROUNDING) for whole in (1, 100))


def for_sides(ruler: Callable[[int, int], Ruler], sides: Sequence[int] = (ROWS, COLUMNS)) -> Rulers:
    return {side: partial(ruler, side) for side in sides}
