"""The tab that lists what is most characteristic of each group of points."""

from collections.abc import Sequence
from typing import Any

from ca_study.analysis import AnyTableAnalysis
from ca_study.findings.characteristic import (
    HOW_RANKED,
    MOST_GROUPS,
    Listing,
    PointGroup,
    listing,
    map_groups,
    picked_groups,
)
from ca_study.findings.wording import number
from ca_study.names import point_key
from ca_study.settings.steps import Feature
from layouts.components import html
from layouts.components.blocks import Tab, hint, lights
from layouts.components.controls import button, change, entries, menu, row

# A shorter list of categories can be read whole, off the map or the table.
_WORTH_RANKING = 20
_NO_GROUPS = (
    "Pick a point, lasso some into a group, colour them by an annotation, or find clusters. "
    "Each then gets a list here of what it has more of than the rest."
)


def applies(analysis: AnyTableAnalysis) -> bool:
    is_two_way = Feature.ORDINATION in analysis.method.features
    return is_two_way and max(analysis.table.shape) > _WORTH_RANKING


def _list(listed: Listing, analysis: AnyTableAnalysis, heading: str) -> Any:
    found, members = listed.found, len(listed.group.members)
    if not listed.labels:
        return hint("Nothing is commoner here than elsewhere.")
    head = [heading, "here", "× elsewhere", *([f"in, of {members:,}"] if members > 1 else [])]
    lines = []
    for k, label in enumerate(listed.labels):
        name = analysis.names.of_label(listed.variable, label)
        pick = button(name, change(selected=[point_key(listed.variable, label)]), "link")
        rest = found.other_shares[k]
        ratio = number(found.shares[k] / rest, 2) if rest else "only here"
        cells = [number(found.counts[k]), ratio, f"{found.spread[k]:,}"][: len(head) - 1]
        lines.append(
            html.Tr(
                [
                    html.Th(pick, scope="row", **lights([point_key(listed.variable, label)])),
                    *map(html.Td, cells),
                ]
            )
        )
    top = html.Thead(html.Tr([html.Th(x, scope="col") for x in head]))
    return html.Table([top, html.Tbody(lines)], className="characteristic")


def _card(group: PointGroup, analysis: AnyTableAnalysis) -> Any:
    listed = listing(analysis.fit.prepared, group)
    table = _list(listed, analysis, analysis.names.of_kind(listed.variable))
    return html.Div([html.H3(analysis.names.fill(group.name)), table])


def _tab(analysis: AnyTableAnalysis) -> Sequence[Any]:
    settings, chart = analysis.settings, analysis.maps[0]
    groups = [*map_groups(chart, settings), *picked_groups(chart, settings)]
    groups = [x for x in groups if x.variable in analysis.fit.prepared.table.variables]
    names = {
        name: analysis.names.of_variable(name)
        for points in chart.sets
        for name, trait in points.traits.items()
        if not trait.is_numeric
    }
    choices = entries("colour_by", settings.colour_by, {None: "nothing"} | names)
    chooser = row(menu("characteristic of", "Group by", choices)) if names else None
    if not groups:
        return [chooser, hint(_NO_GROUPS)]
    cards = [_card(group, analysis) for group in groups[:MOST_GROUPS]]
    more = f" Only the first {MOST_GROUPS} groups are listed." if groups[MOST_GROUPS:] else ""
    return [chooser, html.Div(cards, className="characteristic-lists"), hint(HOW_RANKED + more)]


TAB = Tab("characteristic", "Characteristic", _tab, applies)
