"""How far a resampled table moves the points of the interactive and the joint biplots."""

from collections.abc import Callable

import numpy as np

from ca_core.chance.tails import reciprocal
from ca_core.errors import InputError
from ca_core.inference.map_errors import MapErrors, cases_by_way, projected, require_plane
from ca_core.inference.sample import Sample
from ca_core.three_way.biplots import interactive_biplot, joint_biplots
from ca_core.three_way.model import ThreeWayResult
from ca_core.three_way.partition import outer, stacked_dependence
from ca_core.three_way.tucker import refitted
from ca_core.types import Array


def interactive_errors(result: ThreeWayResult, sample: Sample, plane: list[int]) -> MapErrors:
    biplot, (responses, second, third) = interactive_biplot(result), result.labels
    require_plane(plane, len(biplot.singular_values))
    pairs = biplot.pair_markers.reshape(-1, len(biplot.singular_values))
    errors = _biplot_errors(
        result,
        sample,
        lambda models: models.reshape(*models.shape[:-2], -1),
        np.vstack([biplot.response_markers, pairs / biplot.singular_values]),
        np.concatenate([result.weights[0], np.outer(*result.weights[1:]).ravel()]),
        plane,
    )
    occurs = biplot.pair_occurs
    shown = np.concatenate([np.ones(len(responses), bool), occurs.ravel()])
    pair_cases = sample.respondents(np.arange(occurs.size).reshape(occurs.shape))
    return MapErrors(
        responses,
        tuple(f"{second[j]} · {third[k]}" for j, k in np.argwhere(occurs)),
        lambda tables, _rng: errors(tables)[:, shown],
        np.concatenate([cases_by_way(sample, 0), pair_cases])[shown],
    )


def joint_errors(
    result: ThreeWayResult, sample: Sample, plane: list[int], reference: int, component: int
) -> MapErrors:
    biplots = joint_biplots(result, reference)
    if not 0 <= component < len(biplots):
        raise InputError(f"There is no joint biplot {component + 1}: there are {len(biplots)}.")
    biplot = biplots[component]
    require_plane(plane, len(biplot.singular_values))
    modes = biplot.row_mode, biplot.column_mode
    slicer = biplot.coefficients * np.sqrt(result.weights[reference])
    errors = _biplot_errors(
        result,
        sample,
        lambda models: np.moveaxis(models, reference - 3, -1) @ slicer,
        np.vstack([biplot.row_markers, biplot.column_markers / biplot.singular_values]),
        np.concatenate([result.weights[mode] for mode in modes]),
        plane,
    )
    cases = cases_by_way(sample, *modes)
    return MapErrors(biplot.rows, biplot.columns, lambda tables, _rng: errors(tables), cases)


def _biplot_errors(
    result: ThreeWayResult,
    sample: Sample,
    as_matrix: Callable[[Array], Array],
    standard: Array,
    weights: Array,
    plane: list[int],
) -> Callable[[Array], Array]:
    """Fit the model again to each table. `as_matrix` takes a weighted model to what is drawn."""
    if result.subtracted:
        raise InputError("Regions need a model that is fitted again after terms are removed.")
    roots = [np.sqrt(x) for x in result.weights]
    _, b, c = (x * root[:, None] for x, root in zip(result.components, roots, strict=True))
    point_roots = np.sqrt(weights)[:, None]

    def matrices(tables: Array) -> Array:
        arrays, own_roots = stacked_dependence(tables, result.symmetric, result.removed)
        models = refitted(arrays * own_roots, result.ranks[0], b, c) * reciprocal(own_roots)
        return as_matrix(models * outer(roots))

    truth, guide = matrices(sample.population[None]), (standard * point_roots)[:, plane]
    return lambda tables: projected(truth, matrices(tables) - truth, guide, plane) / point_roots
