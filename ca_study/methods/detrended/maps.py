"""The map of a detrended CA: sites and species in SD units, about the sites' weighted mean."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ca_core.data.sparse import AnyTable
from ca_core.two_way.detrended import DetrendedResult
from ca_core.two_way.seriation import falling_order
from ca_core.types import Array, Labels
from ca_study.findings.base import Advice, Description
from ca_study.findings.planes import COLUMNS, ROWS, in_plane, plane
from ca_study.fit import TableFit
from ca_study.maps.map import Map, PointSet
from ca_study.maps.orientation import oriented
from ca_study.maps.reading import Opposition, commonest_drawn, oppositions
from ca_study.maps.view import View
from ca_study.messages import Statement
from ca_study.names import mention_set
from ca_study.prepare.abundance import effective_sites
from ca_study.settings import Settings

_UNIT = "SD units"
_ALL_UP_TO, _USUALLY_DRAWN = 30, 20  # species


@dataclass(frozen=True)
class RareLeftOff(Description):
    points: PointSet

    def statement(self) -> Statement:
        text = f"{commonest_drawn(self.points)} Rare ones can lie far out, on little evidence."
        return Statement("Not drawn", text, "column_coordinates")


def detrended_view(fit: TableFit[DetrendedResult], settings: Settings) -> View:
    result, axes = fit.result, plane(settings, fit.axes)
    sites, species = map(mention_set, fit.table.variables)

    def points(side: int, labels: Labels, coordinates: Array, masses: Array | None) -> PointSet:
        xy = in_plane(coordinates - result.centre, axes)
        return PointSet(fit.table.variables[side], labels, xy, side, masses is None, masses)

    is_rare = _is_rare(fit.table, settings.species_drawn)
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
    left_off = [RareLeftOff(sets[1])]
    reading = (advice, *_ends(chart), *left_off * bool(is_rare.any()))
    return View("Map", (chart,), fit.axes, reading)


def _is_rare(table: AnyTable, drawn: int | Literal["all"] | None) -> Array:
    """A species that is abundant in only one site lies as far out as a scarce one."""
    total = len(table.columns)
    if drawn is None:
        drawn = total if total <= _ALL_UP_TO else _USUALLY_DRAWN
    commonness = table.margins[COLUMNS] * effective_sites(table, COLUMNS)
    return np.argsort(falling_order(commonness)) >= (total if drawn == "all" else drawn)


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
