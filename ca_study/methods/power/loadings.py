"""Bavaud's loadings, under the power dissimilarity or another: their tables and their circle."""

from dataclasses import replace

import numpy as np

from ca_core.data.sparse import SparseTable
from ca_core.data.subset import Subset
from ca_core.errors import ZeroCellsError
from ca_core.two_way.correspondence import CAResult
from ca_core.two_way.npa import NPAResult, npa
from ca_io.notes import Note, Rank
from ca_study.compute.scheduler import Scheduler
from ca_study.findings import common_tables as common
from ca_study.findings.base import Findings, LazyTable, lazy
from ca_study.findings.planes import in_plane, plane
from ca_study.fit import TableFit
from ca_study.maps.map import Map, PointSet, share_titles
from ca_study.maps.orientation import oriented
from ca_study.maps.scaling import round_factor
from ca_study.messages import Refusal
from ca_study.methods.power.tables import lists_pairs, within_set
from ca_study.methods.two_way.added_constant import offer_constant
from ca_study.names import mention_set
from ca_study.settings import Settings

# Coordinates outside this range would be lost at the centre of the unit circle, or dwarf it.
_LEAST_REACH, _MOST_REACH = 0.25, 2.5


def loadings(
    fit: TableFit[CAResult], settings: Settings, scheduler: Scheduler
) -> CAResult | NPAResult:
    if settings.dissimilarity == "power" or isinstance(fit.table, Subset | SparseTable):
        return fit.result
    options = {"dissimilarity": settings.dissimilarity, "axes": max(fit.axes, 2)}
    try:
        return scheduler.cached_fit(npa, fit.table, **options)
    except ZeroCellsError as error:
        raise Refusal(str(error), offer_constant(fit.table)) from None


def find_loadings(fit: TableFit[CAResult], settings: Settings, scheduler: Scheduler) -> Findings:
    result = loadings(fit, settings, scheduler)
    name = "power" if isinstance(result, CAResult) else settings.dissimilarity
    values = (result.row_loadings, result.column_loadings)
    caption = f"Correlations with the axes, under the {name} dissimilarity."
    tables = common.for_both_sets(fit.table, "loadings", "Loadings", values, caption)
    tables |= _correlation_tables(fit, result, settings)
    if name == "power":
        kind = "subset" if isinstance(fit.table, Subset) else "sparse table"
        text = f"The loadings of a {kind} are under the power dissimilarity only."
        notes = () if name == settings.dissimilarity else (Note(text, rank=Rank.DETAIL),)
        return Findings(notes=notes, tables=tables)
    tables["npa_axes"] = common.axes_table(
        "Axes of the loadings",
        result.eigenvalues,
        result.eigenvalues / result.inertia,
        f"Under the {name} dissimilarity.",
    )
    summary = {
        "npa_inertia": result.inertia,
        "npa_row_eccentricity": result.row_eccentricity,
        "npa_column_eccentricity": result.column_eccentricity,
    }
    return Findings(summary, tables=tables)


def _correlation_tables(
    fit: TableFit[CAResult], result: CAResult | NPAResult, settings: Settings
) -> dict[str, LazyTable]:
    caption = "The inner products of the loadings approximate these."
    return {
        f"{word}_correlations": lazy(
            within_set, f"Correlations within {mention_set(cloud.variable)}", cloud, matrix, caption
        )
        for word, cloud, matrix in zip(
            common.WAY_WORDS,
            fit.result.clouds(),
            (result.row_correlations, result.column_correlations),
            strict=False,
        )
        if lists_pairs(fit.table, cloud, settings)
    }


def loadings_map(fit: TableFit[CAResult], result: CAResult | NPAResult, settings: Settings) -> Map:
    table, axes = fit.table, plane(settings, len(result.eigenvalues))
    sets = []
    for side, values in enumerate((result.row_loadings, result.column_loadings)):
        xy = in_plane(values, axes)
        cos2 = np.square(xy).sum(axis=1)
        sets.append(PointSet(table.variables[side], table.labels[side], xy, side, cos2=cos2))
    titles = share_titles(axes, result.eigenvalues / result.inertia)
    chart = Map("loadings", "Loadings", titles, tuple(sets), unit_circle=True)
    if isinstance(result, CAResult):  # other dissimilarities have no coordinates
        coordinates = tuple(in_plane(cloud.coordinates, axes) for cloud in result.clouds())
        reach = max(float(np.linalg.norm(xy, axis=1).max()) for xy in coordinates)
        gain = 1.0 if _LEAST_REACH < reach < _MOST_REACH else round_factor(1 / reach)
        chart = replace(
            chart,
            title="Loadings and coordinates",
            coordinates=tuple(gain * xy for xy in coordinates),
            coordinates_gain=gain,
        )
    return oriented(chart, settings)
