"""The two ways to draw a Tucker3 model: one interactive biplot, or a joint biplot a component."""

from dataclasses import dataclass

import numpy as np

from ca_core.algebra.svd import leading_signs, svd
from ca_core.errors import InputError
from ca_core.three_way.model import ThreeWayResult
from ca_core.types import Array, Frozen, Labels


@dataclass(frozen=True, eq=False)
class InteractiveBiplot(Frozen):
    """The response against every pair of predictor categories, with one axis a component of A.

    Over all axes, `response_markers[i] @ pair_markers[j, k]` is the result's `fitted[i, j, k]`.
    The pairs are in principal coordinates, so their distances can be judged; `pair_markers[j]`
    is category j's trajectory over the second predictor. `pair_occurs` is false for a pair with
    no cases. `shares` are the axes' fractions of the analysed inertia.
    """

    responses: Labels
    response_markers: Array
    pair_markers: Array
    pair_occurs: Array
    singular_values: Array
    shares: Array


@dataclass(frozen=True, eq=False)
class JointBiplot(Frozen):
    """Two modes against each other, for one component r of the third, the reference mode.

    Over all axes, `row_markers @ column_markers.T` is `inner_products`, the matrix D_r, and
    `observed` is the same slice of the data. Columns are in principal coordinates. The model
    for reference category k is the sum over the biplots of `coefficients[k]` × D_r: read the
    map as drawn where that is positive, and reversed where it is negative. `mean_coefficient`,
    their weighted mean, is D_r's part in the two-way term of the rows and columns.

    `share` is this component's fraction of the analysed inertia, and `axis_shares` split it.
    """

    reference_mode: int
    row_mode: int
    column_mode: int
    rows: Labels
    columns: Labels
    reference_categories: Labels
    inner_products: Array
    observed: Array
    row_markers: Array
    column_markers: Array
    singular_values: Array
    share: float
    axis_shares: Array
    coefficients: Array
    mean_coefficient: float


def interactive_biplot(result: ThreeWayResult) -> InteractiveBiplot:
    a, b, c = result.components
    return InteractiveBiplot(
        responses=result.labels[0],
        response_markers=a,
        pair_markers=np.moveaxis(b @ result.core @ c.T, 0, -1),
        pair_occurs=result.pair_masses > 0,
        singular_values=np.sqrt(np.sum(result.core**2, axis=(1, 2))),
        shares=result.component_shares[0],
    )


def joint_biplots(result: ThreeWayResult, reference: int = 2) -> tuple[JointBiplot, ...]:
    """One biplot for each component of mode `reference`; of the others, the earlier is the rows."""
    if reference not in (0, 1, 2):
        raise InputError(f"The reference mode must be 0, 1 or 2, not {reference}.")
    return tuple(_joint_biplot(result, reference, r) for r in range(result.ranks[reference]))


def _joint_biplot(result: ThreeWayResult, reference: int, component: int) -> JointBiplot:
    row_mode, column_mode = (mode for mode in range(3) if mode != reference)
    rows, columns = result.components[row_mode], result.components[column_mode]
    coefficients, weights = result.components[reference][:, component], result.weights[reference]
    core_slice = result.core.take(component, axis=reference)
    # The components are orthonormal under their weights, so this is the weighted SVD of D_r.
    left, values, right = svd(core_slice, scale=float(np.linalg.norm(result.core)))
    signs = leading_signs(rows @ left * np.sqrt(result.weights[row_mode])[:, None])
    share = float(result.component_shares[reference][component])
    return JointBiplot(
        reference_mode=reference,
        row_mode=row_mode,
        column_mode=column_mode,
        rows=result.labels[row_mode],
        columns=result.labels[column_mode],
        reference_categories=result.labels[reference],
        inner_products=rows @ core_slice @ columns.T,
        observed=np.moveaxis(result.analysed, reference, -1) @ (weights * coefficients),
        row_markers=rows @ left * signs,
        column_markers=columns @ right * (values * signs),
        singular_values=values,
        share=share,
        axis_shares=share * values**2 / np.sum(core_slice**2),
        coefficients=coefficients,
        mean_coefficient=float(np.average(coefficients, weights=weights)),
    )
