"""The most characteristic categories of a picked point, and of each group on the map."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ca_core import Table
from ca_core.data.sparse import AnyTable, SparseTable
from ca_core.two_way.characteristic import Characteristic, characteristic
from ca_core.types import Array, Labels
from ca_io.writer.result_table import ResultTable, column_table
from ca_study.findings.base import LazyTable, lazy
from ca_study.maps.map import Map, PointSet
from ca_study.names import mention
from ca_study.prepare.prepared import PreparedTable, active_lines, lines_among
from ca_study.settings import Settings

LISTED, MOST_GROUPS = 10, 50
HOW_RANKED = (
    "Ranked by the log-likelihood ratio G², which weighs how much commoner something is here than "
    "elsewhere against how often it occurs. It is a ranking, not a test: chance alone would also "
    "give a list."
)


class PointGroup(NamedTuple):
    """Some points of one variable. `name` can hold mentions."""

    name: str
    variable: str
    members: Labels

    @classmethod
    def of(cls, variable: str, label: str) -> "PointGroup":
        """One point alone."""
        return cls(mention(variable, label), variable, (label,))


class Listing(NamedTuple):
    """`labels` are those of `found`, and categories of `variable`."""

    group: PointGroup
    variable: str
    labels: Labels
    found: Characteristic


def picked_groups(chart: Map, settings: Settings) -> list[PointGroup]:
    return [PointGroup.of(x.among.variable, x.label) for x in chart.find(settings.selected[-1:])]


def map_groups(chart: Map, settings: Settings) -> list[PointGroup]:
    """The user's groups, the clusters, and the levels of the annotations that style the map."""
    return [
        PointGroup(name, points.variable, tuple(points.labels[k] for k in np.flatnonzero(members)))
        for points in chart.sets
        if not (points.is_cloud or points.supplementary)
        for name, members in _groups_in(points, settings)
        if members.any()
    ]


def _groups_in(points: PointSet, settings: Settings) -> Iterator[tuple[str, Array]]:
    if points.groups is not None:
        own = np.array(points.groups, object)
        yield from ((name, own == name) for name in settings.groups)
    if points.clusters is not None:
        yield from ((f"Cluster {k}", points.clusters == k) for k in np.unique(points.clusters))
    for name in dict.fromkeys([settings.colour_by, settings.shape_by]):
        if name and name in points.traits:
            trait = points.traits[name]
            for k, level in enumerate((trait.levels or ())[: MOST_GROUPS + 1]):
                yield f"{mention(name)}: {mention(name, level)}", trait.values == k


def listing(
    prepared: PreparedTable, group: PointGroup, most: int = LISTED, *, rarer: bool = False
) -> Listing:
    """Against the other active points, over the active categories, and without any constant.

    `rarer` lists what those others have more of.
    """
    table = _without_constant(prepared)
    way = table.variables.index(group.variable)
    active = active_lines(table, (prepared.supplementary_rows, prepared.supplementary_columns))
    members = lines_among(table, way, group.members)
    others = active[way] & ~members
    if rarer:
        members, others = others, members
    found = characteristic(table, way, members, others, active[1 - way], most)
    labels = tuple(table.labels[1 - way][k] for k in found.positions)
    return Listing(group, table.variables[1 - way], labels, found)


def _without_constant(prepared: PreparedTable) -> AnyTable:
    """The user's own numbers."""
    table = prepared.as_given
    if not prepared.given_constant or isinstance(table, SparseTable):  # which keeps it apart
        return table
    return Table(table.counts - prepared.given_constant, table.labels, table.variables)


def pooled_groups(prepared: PreparedTable) -> list[PointGroup]:
    """Each group of pooled texts, whose key words are wanted without being picked."""
    pooling, table = prepared.dataset.pooling, prepared.table
    if not (pooling and prepared.dataset.of_words):
        return []
    variable = pooling.variable
    labels = table.labels[table.variables.index(variable)][: MOST_GROUPS + 1]
    return [PointGroup.of(variable, x) for x in labels]


def characteristic_tables(
    prepared: PreparedTable, maps: Sequence[Map], settings: Settings
) -> dict[str, LazyTable]:
    groups = [
        group
        for chart in maps[:1]
        for group in (*picked_groups(chart, settings), *map_groups(chart, settings))
        if group.variable in prepared.table.variables
    ]
    groups = list(dict.fromkeys([*groups, *pooled_groups(prepared)]))
    if not groups:
        return {}
    return {"characteristic": lazy(_table, "Most characteristic", prepared, groups)}


def _table(title: str, prepared: PreparedTable, groups: Sequence[PointGroup]) -> ResultTable:
    listings = [listing(prepared, group) for group in groups[:MOST_GROUPS]]

    def joined(field: str) -> Array:
        return np.concatenate([getattr(x.found, field) for x in listings])

    columns: dict[str, Any] = {
        "category": [mention(x.variable, label) for x in listings for label in x.labels],
        "count": joined("counts"),
        "share here": joined("shares"),
        "share elsewhere": joined("other_shares"),
        "members with it": joined("spread"),
        "members": [len(x.group.members) for x in listings for _ in x.labels],
        "G²": joined("scores"),
    }
    more = f" Only the first {MOST_GROUPS} groups are listed." if groups[MOST_GROUPS:] else ""
    if prepared.dataset.of_words:
        more += " A word's shares are of the mapped words."
    return column_table(
        title,
        "of",
        [x.group.name for x in listings for _ in x.labels],
        columns,
        HOW_RANKED + more,
        kinds={"category": "text", "share here": "percent", "share elsewhere": "percent"},
    )
