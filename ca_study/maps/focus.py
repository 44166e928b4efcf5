"""Turns a whole solution, over all its axes, so that one point is shown perfectly."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ca_core.algebra.biplot import Scaling, scale_factors
from ca_core.algebra.svd import NOISE
from ca_core.two_way.ordination import EuclideanOrdination
from ca_core.types import Array
from ca_study.findings.base import Description
from ca_study.frozen import replace
from ca_study.messages import Statement
from ca_study.names import mention, point_key

E = TypeVar("E", bound=EuclideanOrdination)

AXIS_NAMES = ("Focus axis", "Second axis")


@dataclass(frozen=True, eq=False)
class Focus(Description):
    """`directions` has a column for each of the two new axes, over the axes that were kept."""

    variable: str
    label: str
    directions: Array
    inertia_shares: Array  # 2 × 2, as the new axes are correlated
    point_shown: float
    best_share: float

    def statement(self) -> Statement:
        how = "perfectly"
        if self.point_shown < 1 - 1e-9:
            how = f"as well as the axes kept allow ({self.point_shown:.0%} of it)"
        text = (
            f"The solution is turned so that {mention(self.variable, self.label)} is shown {how}. "
            f"The best map for all points would show {self.best_share:.1%}."
        )
        return Statement("Focus", text, "points")


def focus_on(result: EuclideanOrdination, key: str | None) -> Focus | None:
    """The first axis runs through the point, and the second shows the most of what is left.

    None where there is no such point, it lies on the origin, or the result has only one axis.
    """
    if not key or len(result.eigenvalues) < 2:
        return None
    for cloud in result.clouds():
        for labels, coordinates, cos2 in (
            (cloud.labels, cloud.coordinates, cloud.cos2),
            (cloud.supplementary_labels, cloud.supplementary_coordinates, cloud.supplementary_cos2),
        ):
            for k, label in enumerate(labels):
                if point_key(cloud.variable, label) == key and cos2 is not None:
                    return _focus(result, cloud.variable, label, coordinates[k], cos2[k].sum())
    return None


def _focus(
    result: EuclideanOrdination, variable: str, label: str, point: Array, shown: float
) -> Focus | None:
    if (directions := focus_directions(point, result.shares)) is None:
        return None
    shares = directions.T * result.shares @ directions
    return Focus(variable, label, directions, shares, shown, float(result.shares[:2].sum()))


def focus_directions(point: Array, shares: Array) -> Array | None:
    """For a point with these principal coordinates, on axes with these shares."""
    if len(point) < 2 or (length := np.linalg.norm(point)) <= NOISE:
        return None
    first = point / length
    rest = np.eye(len(first)) - np.outer(first, first)
    second = np.linalg.eigh(rest * shares @ rest)[1][:, -1]
    # Seen from the first two axes, the plane is then not mirrored.
    if first[0] * second[1] < first[1] * second[0]:
        second = -second
    return np.column_stack([first, second])


def focused(result: E, focus: Focus, scaling: Scaling) -> E:
    """A result on the two new axes alone, for drawing.

    The new axes have no singular values to share out, so the scaling is applied here, before the
    turn, and the singular values are set to 1.
    """
    turn, shares = focus.directions, np.diag(focus.inertia_shares)
    rows, columns = result.clouds()
    to_rows, to_columns = (
        x[:, None] * turn for x in scale_factors(result.singular_values, scaling)
    )

    def turned(squares: Array | None, signs: Array) -> Array:
        """Squared parts along the old axes, as those along the new ones."""
        return np.square(np.sign(signs) * np.sqrt(np.asarray(squares)) @ turn)

    return replace(
        result,
        singular_values=np.ones(2),
        eigenvalues=shares * result.inertia,
        shares=shares,
        row_coordinates=rows.coordinates @ to_rows,
        column_coordinates=columns.coordinates @ to_columns,
        supplementary_row_coordinates=rows.supplementary_coordinates @ to_rows,
        supplementary_column_coordinates=columns.supplementary_coordinates @ to_columns,
        row_contributions=turned(rows.contributions * result.shares, rows.coordinates) / shares,
        column_contributions=turned(columns.contributions * result.shares, columns.coordinates)
        / shares,
        row_cos2=turned(rows.cos2, rows.coordinates),
        column_cos2=turned(columns.cos2, columns.coordinates),
        supplementary_row_cos2=turned(rows.supplementary_cos2, rows.supplementary_coordinates),
        supplementary_column_cos2=turned(
            columns.supplementary_cos2, columns.supplementary_coordinates
        ),
    )
