"""A species' response on its card: its own numbers at each site, along an axis or a fact."""

import re
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ca_core.two_way.response import Curve, response_curve, weighted_average
from ca_core.types import Array, Labels
from ca_io.errors import counted
from ca_study.analysis import AnyAnalysis
from ca_study.findings.wording import number
from ca_study.maps.map import Map, Point, PointSet
from ca_study.maps.traits import Trait, annotation_traits, with_groups
from ca_study.prepare.abundance import site_noun
from ca_study.prepare.prepared import PreparedTable
from ca_study.user_table.table import CELL_NAMES

_FEWEST_SITES, _FEWEST_FINDS, _FEWEST_VALUES, _MOST_GROUPS = 6, 4, 4, 12
_SHARE = re.compile(r" \([^(]*%\)$")
_DESCRIPTIVE = "This describes your data, and tests nothing."
_CIRCULAR = "The axis was built from these abundances, which favours a hump."


class Gradient(NamedTuple):
    """An axis or a fact, with the change of settings that chooses it."""

    trait: Trait
    name: str
    change: dict[str, Any]

    @property
    def is_axis(self) -> bool:
        return self.change["response_to"] is None


@dataclass(frozen=True, eq=False)
class Response:
    """Of the sites that have a value. With `groups`, `x` holds positions among those."""

    along: Gradient
    choices: tuple[Gradient, ...]
    sites: Labels
    noun: str  # for one of them
    x: Array
    abundances: Array
    unit: str
    are_presences: bool
    groups: Labels
    curve: Curve | None
    unknown: int  # how many sites have no value

    @property
    def means(self) -> Array:
        return np.bincount(self.x, self.abundances) / np.bincount(self.x)

    @property
    def optimum(self) -> tuple[float, float] | None:
        """With the tolerance, where the curve bears them out."""
        has_one = self.curve and self.curve.has_optimum
        return weighted_average(self.x, self.abundances) if has_one else None

    @property
    def reading(self) -> str:
        found = (
            f"Found in {np.count_nonzero(self.abundances):,} of {counted(len(self.x), self.noun)}"
        )
        if not self.abundances.any():
            return f"{found}."
        if self.groups:
            return f"{found}. {self._by_group()}"
        mean, spread = map(self._number, weighted_average(self.x, self.abundances))
        if not self.curve:
            return f"{found}, too few for a curve. Weighted average {mean}."
        if self.curve.has_optimum:
            return f"{found}. Optimum {mean} (its weighted average), tolerance {spread}."
        shape = "No single peak stands out from the scatter"
        if sum(self.curve.falls) == 1:
            shape = (
                f"The curve falls clearly only towards {'low' if self.curve.falls[0] else 'high'} "
                "values. Any peak may lie beyond the data"
            )
        return f"{found}. {shape}, so no optimum is given. Weighted average {mean}, SD {spread}."

    @property
    def caution(self) -> str:
        unknown = f"{self.unknown:,} more {'has' if self.unknown == 1 else 'have'} no value."
        is_circular = self.along.is_axis and self.curve is not None
        return " ".join([unknown] * bool(self.unknown) + [_DESCRIPTIVE] + [_CIRCULAR] * is_circular)

    def _by_group(self) -> str:
        means = self.means
        (top, *tied) = np.flatnonzero(np.isclose(means, means.max(), atol=0))
        if len(tied) + 1 == len(means):
            return "The upright lines mark each group's mean, which is the same in all."
        where = " and ".join(f"“{self.groups[k]}”" for k in (top, *tied))
        mean, figure = "mean", number(means[top])
        if self.are_presences:
            mean, figure = "share", f"{means[top]:.0%}"
        return f"The upright lines mark each group's {mean}, highest in {where} ({figure})."

    def _number(self, value: float) -> str:
        """To about a hundredth of the range, which is all that the chart shows."""
        decimals = max(0, 1 - int(np.floor(np.log10(np.ptp(self.x) / 3))))
        return f"{round(value, decimals) + 0:.{decimals}f}".replace("-", "−")


def response_of(analysis: AnyAnalysis, chart: Map, point: Point) -> Response | None:
    """None unless the point is a species, and the method has responses for these data."""
    prepared, settings, names = analysis.fit.prepared, analysis.settings, analysis.names
    way = analysis.method.responding_way(analysis)
    if way is None or not isinstance(prepared, PreparedTable):
        return None
    table, sites = prepared.as_given, chart.active(1 - way)
    if point.among.variable != table.variables[way] or len(sites.labels) < _FEWEST_SITES:
        return None
    choices = (*_axes(chart, sites), *_facts(analysis, sites))
    if not choices:
        return None
    chosen = [x for x in choices if x.change == {"response_to": settings.response_to}]
    chosen += [x for x in choices if x.change.get("response_along") == settings.response_along]
    along = (*chosen, *choices)[0]
    trait, (own,) = along.trait, table.positions(way, [point.label])
    cells = table.line(way, own)[table.positions(1 - way, sites.labels)] - prepared.given_constant
    x, cells = trait.values[trait.known], cells[trait.known].round(9)
    groups: Labels = ()
    curve = None
    if trait.levels is not None:
        used, x = np.unique(x, return_inverse=True)
        groups = names.of_labels(trait.name, tuple(trait.levels[k] for k in used))
    elif np.count_nonzero(cells) >= _FEWEST_FINDS:
        curve = response_curve(x, cells)
    kind = prepared.dataset.table_cells
    return Response(
        along,
        choices,
        tuple(x for x, known in zip(sites.display_labels, trait.known, strict=True) if known),
        site_noun(sites.variable),
        x,
        cells,
        CELL_NAMES[kind],
        kind == "presence" and cells.max() <= 1,
        groups,
        curve,
        len(sites.labels) - len(x),
    )


def _axes(chart: Map, sites: PointSet) -> list[Gradient]:
    """As they are drawn, so that left on the chart is left on the map."""
    if chart.rim is not None:
        return []
    return [
        Gradient(
            Trait(title, sites.xy[:, k].copy),
            _SHARE.sub("", title),
            {"response_to": None, "response_along": "xy"[k]},
        )
        for k, title in enumerate(chart.axis_titles)
        if np.ptp(sites.xy[:, k]) > 1e-9
    ]


def _facts(analysis: AnyAnalysis, sites: PointSet) -> list[Gradient]:
    traits = annotation_traits(analysis.dataset, sites.variable, sites.labels)
    usable = []
    for name, trait in with_groups(traits, analysis.settings.as_groups).items():
        known, distinct = trait.known.sum(), len(np.unique(trait.values[trait.known]))
        shown = trait.as_groups() if distinct < _FEWEST_VALUES else trait
        fits = shown.is_numeric or distinct <= min(_MOST_GROUPS, known / 2)
        if known >= _FEWEST_SITES and distinct > 1 and fits:
            usable.append(Gradient(shown, analysis.names.of_variable(name), {"response_to": name}))
    return usable
