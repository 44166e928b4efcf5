"""Leaves the rare species off a map of sites and species. All of them are still analysed."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ca_core.data.sparse import AnyTable
from ca_core.two_way.seriation import falling_order
from ca_core.types import Array
from ca_study.findings.base import Description
from ca_study.findings.planes import ROWS
from ca_study.findings.prose import categories_of
from ca_study.maps.map import Map, PointSet
from ca_study.messages import Statement
from ca_study.names import mention_set
from ca_study.prepare.abundance import effective_sites

_ALL_UP_TO, _USUALLY_DRAWN = 30, 20


@dataclass(frozen=True)
class RareLeftOff(Description):
    points: PointSet

    def statement(self) -> Statement:
        text = f"{commonest_drawn(self.points)} Rare ones can lie far out, on little evidence."
        side = "row" if self.points.side == ROWS else "column"
        return Statement("Not drawn", text, f"{side}_coordinates")


def rare_species(table: AnyTable, way: int, drawn: int | Literal["all", "auto"]) -> Array:
    """A species that is abundant in only one site lies as far out as a scarce one."""
    total = table.shape[way]
    if drawn == "auto":
        drawn = total if total <= _ALL_UP_TO else _USUALLY_DRAWN
    commonness = table.margins[way] * effective_sites(table, way)
    return np.argsort(falling_order(commonness)) >= (total if drawn == "all" else drawn)


def left_off(chart: Map) -> list[RareLeftOff]:
    return [RareLeftOff(points) for points in chart.sets if points.rare.any()]


def drawn_in_prose(chart: Map) -> list[str]:
    """For the methods paragraph."""
    return [
        f"Only {categories_of(chart.opposite(x.side).variable)} were drawn."
        if x.rare.all()
        else f"For {categories_of(x.variable)}, {(~x.rare).sum():,} of {len(x.rare):,} were drawn: "
        "the commonest, by their total times their effective number of sites (Hill's N₂)."
        for x in chart.sets
        if x.rare.any()
    ]


def commonest_drawn(points: PointSet) -> str:
    """A sentence on a set whose rare points are left off the map."""
    drawn = int((~points.rare).sum())
    some = f"only the commonest {drawn:,}" if drawn else "none"
    verb, name = "are" if drawn > 1 else "is", mention_set(points.variable)
    return f"For {name}, {some} of the {len(points.labels):,} analysed {verb} drawn."
