"""The tab that lists what is most characteristic of each group of points."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from ca_core.data.texts import WORD
from ca_study.analysis import AnyTableAnalysis
from ca_study.findings.characteristic import (
    HOW_RANKED,
    MOST_GROUPS,
    Listing,
    PointGroup,
    listing,
    map_groups,
    picked_groups,
    pooled_groups,
)
from ca_study.findings.wording import number
from ca_study.names import point_key
from ca_study.quotes.sources import Sources, counts_words, sources_of
from ca_study.quotes.typical import how_picked, noun, quoted_groups
from ca_study.settings.steps import Feature
from layouts.components import html
from layouts.components.blocks import Tab, hint, lights
from layouts.components.controls import button, change, entries, menu, row
from layouts.components.quotes import group_heading
from layouts.components.tables import table_head
from layouts.panels.sentences import typical_list

# A shorter list of categories can be read whole, off the map or the table.
_WORTH_RANKING = 20
_TYPICAL = 3
_NO_GROUPS = (
    "Pick a point, lasso some into a group, colour them by an annotation, or find clusters. "
    "Each then gets a list here of what it has more of than the rest."
)


def applies(analysis: AnyTableAnalysis) -> bool:
    is_two_way = Feature.ORDINATION in analysis.method.features
    is_long = max(analysis.table.shape) > _WORTH_RANKING
    return is_two_way and (is_long or counts_words(analysis.dataset))


def _list(listed: Listing, analysis: AnyTableAnalysis, sources: Sources | None) -> Any:
    """For pooled texts it counts the texts that have a word, as a single one can make it common."""
    found, heading = listed.found, analysis.names.of_kind(listed.variable)
    members, spread = len(listed.group.members), found.spread
    within, of = f"in, of {members:,}", ""
    if sources and listed.variable == WORD:
        members, spread = sources.spread(listed.group.members, listed.labels)
        within, of = "answers" if sources.are_answers else "texts", f" of {members:,}"
    if not listed.labels:
        return hint("Nothing is commoner here than elsewhere.")
    head = [heading, "here", "× elsewhere", *([within] if members > 1 else [])]
    lines = []
    for k, label in enumerate(listed.labels):
        key = point_key(listed.variable, label)
        pick = button(
            analysis.names.of_label(listed.variable, label), change(selected=[key]), "link"
        )
        rest = found.other_shares[k]
        ratio = number(found.shares[k] / rest, 2) if rest else "only here"
        cells = [number(found.counts[k]), ratio, f"{spread[k]:,}{of}"][: len(head) - 1]
        lines.append(html.Tr([html.Th(pick, scope="row", **lights([key])), *map(html.Td, cells)]))
    return html.Table([table_head(head), html.Tbody(lines)], className="characteristic")


def _card(group: PointGroup, analysis: AnyTableAnalysis, sources: Sources | None) -> Any:
    listed = listing(analysis.fit.prepared, group)
    table = _list(listed, analysis, sources)
    names = analysis.names
    heading = html.H3(group_heading(group, names) if sources else names.fill(group.name))
    if not sources or group.variable != sources.variable:
        return html.Div([heading, table])
    caption = html.H4(f"Typical {noun(sources)}s", className="usage")
    quotes = typical_list(analysis, sources, group, _TYPICAL)
    return html.Div([heading, table, html.Div([caption, quotes])], className="with-quotes")


def _tab(analysis: AnyTableAnalysis, *, quotes: bool = True) -> Sequence[Any]:
    settings, chart = analysis.settings, analysis.maps[0]
    sources = sources_of(analysis.fit.prepared, settings)
    groups = [*map_groups(chart, settings), *pooled_groups(analysis.fit.prepared)]
    if sources:
        groups = [*dict.fromkeys([*groups, *quoted_groups(sources, chart)])]
    # A pick adds to the end, so that the list which it was made from stays where it is.
    picked = [x for x in picked_groups(chart, settings) if x not in groups[: MOST_GROUPS - 1]]
    if counts_words(analysis.dataset):  # a word's card says who uses it
        picked = [x for x in picked if not analysis.dataset.is_words(x.variable)]
    is_cut = len({*groups, *picked}) > MOST_GROUPS
    groups = [*groups[: MOST_GROUPS - len(picked)], *picked]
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
    sources = sources if quotes else None
    cards = [_card(group, analysis, sources) for group in groups]
    more = f" Only {MOST_GROUPS} groups are listed. Pick any other on the map." * is_cut
    parts = [chooser, html.Div(cards, className="characteristic-lists"), hint(HOW_RANKED + more)]
    if sources:
        parts.insert(
            1,
            hint(
                "Each list is of the words on the map that are commoner there than elsewhere. "
                f"The {noun(sources)}s are picked as typical, not at random."
            ),
        )
        parts.append(hint(how_picked(sources)))
    return parts


TAB = Tab("characteristic", "Characteristic", _tab, applies, partial(_tab, quotes=False))
