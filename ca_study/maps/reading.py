"""How much a drawn map shows, and how it may be read."""

from dataclasses import dataclass

import numpy as np

from ca_core.algebra.biplot import Scaling
from ca_core.errors import name_some
from ca_study.findings.base import Advice, Description, Findings
from ca_study.findings.claims import Claim
from ca_study.findings.planes import is_turned, plane
from ca_study.findings.wording import rough_percent
from ca_study.frozen import replace
from ca_study.maps.map import Map
from ca_study.maps.oppositions import Categories, Opposition
from ca_study.maps.view import View
from ca_study.messages import Statement, on_page_only
from ca_study.names import (
    mention,
    mention_set,
)
from ca_study.settings import Settings

_POORLY_SHOWN, _POOR_POINTS_NAMED = 0.5, 4
_MOSTLY_SHOWN = 0.7


@dataclass(frozen=True)
class PlaneShare(Description):
    """The share of the pattern on show, and the points of which less than half is."""

    share: float
    of_what: str
    one_axis: bool
    poorly_shown: tuple[Categories, ...]
    labels_repeat: bool  # between the sets, so that a label needs its variable
    table: str
    shape: tuple[int, ...] = ()  # of the table, where its size can force a share of 100%

    def statement(self) -> Statement:
        text = f"This {'line' if self.one_axis else 'map'} shows {self.share:.1%} of "
        text += f"{self.of_what}.{why_whole(self.share, self.shape, self.one_axis)}"
        poor = [(variable, x) for variable, labels in self.poorly_shown for x in labels]
        if len(poor) > _POOR_POINTS_NAMED:
            text += f" {len(poor):,} of the points differ from the average mostly on other axes."
        elif poor:
            names = name_some([self._name(*point) for point in poor])
            verb = "differs" if len(poor) == 1 else "differ"
            text += f" {names} {verb} from the average mostly on other axes."
        elif self.share < _MOSTLY_SHOWN:
            text += " Much lies on other axes."
        return Statement("How much is shown", text, self.table)

    def _name(self, variable: str, label: str) -> str:
        name = mention(variable, label)
        return f"{name} ({mention(variable)})" if self.labels_repeat else name


def why_whole(share: float, shape: tuple[int, ...], one_axis: bool) -> str:
    """A sentence to follow a share of 100% that any table of this shape would have."""
    if share < 1 - 1e-9 or not shape or min(shape) > (2 if one_axis else 3):
        return ""
    if min(shape) == 1:
        return ""
    count = "Two" if min(shape) == 2 else "Three"
    noun = "rows" if shape[0] < shape[1] else "columns"
    fit = "on a line" if one_axis else "on a map"
    return f" {count} {noun} always fit {fit}, so that says nothing of how strong the pattern is."


def plane_share(
    chart: Map, share: float, of_what: str, table: str = "axes", shape: tuple[int, ...] = ()
) -> PlaneShare:
    labels = [label for points in chart.sets for label in points.labels]
    poor = tuple(
        Categories(x.variable, tuple(x.labels[k] for k in np.flatnonzero(x.cos2 < _POORLY_SHOWN)))
        for x in chart.sets
        if x.cos2 is not None and not x.supplementary
    )
    one_axis, repeat = len(chart.axis_titles) == 1, len(set(labels)) < len(labels)
    return PlaneShare(float(share), of_what, one_axis, poor, repeat, table, shape)


def with_guide(chart: Map, how_to_read: str, share: float | None = None, of_what: str = "") -> Map:
    """`share` is how much the map shows of the pattern, or `of_what` else."""
    how_much = ""
    if share is not None:
        amount = "all" if share > 1 - 1e-9 else rough_percent(share)
        how_much = f"This map shows {amount} of {of_what or 'the pattern'}."
    return replace(chart, how_to_read=how_to_read, how_much=how_much)


def doubted_map(chart: Map, what: str = "this map") -> Map:
    """How much a map shows is beside the point once its test has failed."""
    return replace(chart, how_much=f"But {what} may show only noise.")


def same_way(chart: Map) -> str:
    """Opens a sentence on the points whose inner product is positive."""
    if len(chart.axis_titles) == 1:
        return "Points on the same side of the centre"
    return "Points in the same direction from the centre"


def going_together(chart: Map, scaling: Scaling) -> str:
    """Directions are exact on a biplot. With both sets in principal coordinates they are rough."""
    is_rough = scaling == "principal" and len(chart.axis_titles) == 2
    return f"{same_way(chart)} {'tend to ' * is_rough}go together."


def with_noise_marked(view: View, findings: Findings, settings: Settings) -> View:
    """The ends of an axis are named whatever it holds, so they must say if a test doubts it."""
    claims = [fact for fact in findings.facts if isinstance(fact, Claim)]
    doubted = [any(x.doubts_axis(k) for x in claims) for k in plane(settings, view.axes)]
    if not any(doubted):
        return view
    if len(doubted) == 1 or is_turned(settings) or settings.focus:
        doubted = [all(doubted)] * 2  # a turned axis mixes the two
    reading = tuple(
        replace(x, may_be_noise=doubted[x.vertical]) if isinstance(x, Opposition) else x
        for x in view.reading
    )
    maps = view.maps
    if all(doubted):
        maps = tuple(map(doubted_map, maps))
    return view._replace(maps=maps, reading=reading)


def scaling_advice(
    scaling: Scaling, rows: str, columns: str, closeness: str = "are alike"
) -> Advice:
    """What may and may not be read on a map of these two variables."""
    rows, columns = mention_set(rows), mention_set(columns)
    across = f"between {rows} and {columns}"
    pick = on_page_only("Pick a point to see its numbers. ")
    direction = f"Go by direction from the centre, not by distance, {across}."

    def alike(variable: str) -> str:
        return f"Within {variable}, points that lie close together {closeness}."

    texts = {
        "principal": f"{alike('each set')} {direction} On this scaling, direction is only a rough "
        "guide.",
        "rows": f"{alike(rows)} {direction} {pick}Do not read distances within {columns}.",
        "columns": f"{alike(columns)} {direction} {pick}Do not read distances within {rows}.",
        "sqrt": f"{direction} The further out two points lie, the more their direction counts. "
        f"{pick}This scaling keeps the distances of neither set.",
        "contribution": f"{alike(rows)} {direction} Triangles far along an axis build it. Do not "
        f"read distances within {columns}.",
    }
    return Advice(texts[scaling])
