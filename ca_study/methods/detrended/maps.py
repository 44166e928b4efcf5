"""The map of a detrended CA: sites and species in SD units, about the sites' weighted mean."""

import numpy as np

from ca_core.two_way.detrended import DetrendedResult
from ca_core.types import Array, Labels
from ca_study.findings.base import Advice
from ca_study.findings.planes import COLUMNS, ROWS, in_plane, plane
from ca_study.fit import TableFit
from ca_study.frozen import replace
from ca_study.maps.common_species import left_off, rare_species
from ca_study.maps.map import Map, PointSet
from ca_study.maps.oppositions import Opposition, oppositions
from ca_study.maps.orientation import oriented
from ca_study.maps.view import View
from ca_study.names import mention_set
from ca_study.settings import Settings

_UNIT = "SD units"


def detrended_view(fit: TableFit[DetrendedResult], settings: Settings) -> View:
    result, axes = fit.result, plane(settings, fit.axes)
    sites, species = map(mention_set, fit.table.variables)

    def points(side: int, labels: Labels, coordinates: Array, masses: Array | None) -> PointSet:
        xy = in_plane(coordinates - result.centre, axes)
        return PointSet(fit.table.variables[side], labels, xy, side, masses is None, masses)

    drawn = settings.species_drawn
    is_rare = rare_species(fit.table, COLUMNS, "auto" if drawn is None else drawn)
    columns = points(COLUMNS, fit.table.columns, result.column_coordinates, result.column_masses)
    sets = (
        points(ROWS, fit.table.rows, result.row_coordinates, result.row_masses),
        replace(columns, is_rare=is_rare),
        points(ROWS, result.supplementary_rows, result.supplementary_row_coordinates, None),
        points(
            COLUMNS, result.supplementary_columns, result.supplementary_column_coordinates, None
        ),
    )
    chart = Map(
        "map",
        f"Detrended CA of {sites} and {species}",
        tuple(f"DCA axis {k + 1} ({_UNIT})" for k in axes),
        tuple(x for x in sets if x.labels),
        unit=_UNIT,
        how_to_read="A site lies at the average of its species, and a species near its peak.",
    )
    chart = oriented(chart, settings)
    advice = Advice(
        f"Within {sites}, points that lie close together have much the same species. A species "
        "that lies beyond all the sites is commonest at that edge, and its distance from them is "
        "only a guess."
    )
    reading = (advice, *_ends(chart), *left_off(chart))
    return View("Map", (chart,), fit.axes, reading)


def _ends(chart: Map) -> list[Opposition]:
    """The short reading names species that are drawn, as the finding has named the end sites."""
    sites, species = chart.sets[:2]
    if not len(kept := np.flatnonzero(~species.rare)):
        return oppositions(replace(chart, sets=(sites,)))
    labels = tuple(species.labels[k] for k in kept)
    common = PointSet(
        species.variable, labels, species.xy[kept], COLUMNS, masses=species.weights[kept]
    )
    found = oppositions(replace(chart, sets=(sites, common)))
    return [replace(x, short_of=(species.variable,)) for x in found]
