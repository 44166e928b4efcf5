"""Puts the user's edits on the maps, and says what a reader must know of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ca_core.errors import name_some
from ca_core.types import Array
from ca_io.notes import Note, Offer, Rank
from ca_study.findings.base import Advice, Description, Fact
from ca_study.frozen import replace
from ca_study.maps.above_average import is_undrawn, narrowed
from ca_study.maps.axis_ends import placed_ends
from ca_study.maps.map import Map, PointSet
from ca_study.maps.no_answers import no_answers
from ca_study.maps.oppositions import Opposition
from ca_study.maps.trait_filters import filter_facts, filtered_out
from ca_study.maps.view import View
from ca_study.messages import Statement
from ca_study.names import Names, mention_item, mention_set
from ca_study.names.sets import BRANDS, SITES, SPECIES
from ca_study.settings import Settings, values

UNNAMED_MAP = "Correspondence map"
_MOST_NAMED = 6


@dataclass(frozen=True)
class Hidden(Description):
    count: int
    mentions: tuple[str, ...]  # of whole sets, and of single points

    def statement(self) -> Statement:
        count = "One point is" if self.count == 1 else f"{self.count:,} points are"
        text = (
            f"{count} not drawn: {name_some(self.mentions, _MOST_NAMED)}. Hiding takes nothing out "
            "of the analysis."
        )
        return Statement("Hidden", text, "points")


@dataclass(frozen=True)
class Groups(Description):
    members: tuple[tuple[str, tuple[str, ...]], ...]  # each group's name, and mentions

    def statement(self) -> Statement:
        lines = [f"{name}: {name_some(listed, _MOST_NAMED)}." for name, listed in self.members]
        lines.append("These groups were chosen, not found by the analysis.")
        return Statement("Groups", "\n".join(lines), "points")


def edited_map(chart: Map, settings: Settings) -> Map:
    """Editing a map twice is the same as editing it once."""
    named = settings.axis_ends.get(chart.key, ())
    sets = tuple(_edited_set(points, settings) for points in chart.sets)
    outlined = {x.variable for x in sets if x.outlines is not None}
    if settings.regions_of in outlined:
        sets = tuple(replace(x, hides_regions=x.variable != settings.regions_of) for x in sets)
    return replace(
        chart,
        title=settings.titles.get(chart.key, chart.title),
        subtitle=settings.subtitles.get(chart.key, ""),
        end_names={end: named[k].text for end, k in placed_ends(chart, named).items()},
        sets=sets,
    )


def _edited_set(points: PointSet, settings: Settings) -> PointSet:
    hidden, groups = _hidden_by_hand(points, settings), None
    if (filtered := filtered_out(points, settings)) is not None:
        hidden = filtered if hidden is None else hidden | filtered
    if settings.hide_no_answers and (noes := no_answers(points)) is not None:
        points, hidden = replace(points, hides_noes=True), noes if hidden is None else hidden | noes
    if points.is_cloud:
        return replace(points, colour=settings.colours.get(points.variable), hidden=hidden)
    if group_of := {key: name for name, keys in settings.groups.items() for key in keys}:
        groups = tuple(group_of.get(key, "") for key in points.keys)
    colour = settings.colours.get(points.variable)
    return replace(points, colour=colour, hidden=hidden, groups=groups)


def _hidden_by_hand(points: PointSet, settings: Settings) -> Array | None:
    if not (keys := set(settings.hidden)):
        return None
    if points.is_cloud:
        return np.ones(len(points.labels), bool) if points.variable in keys else None
    return np.array([key in keys for key in points.keys]) | (points.variable in keys)


def edited_view(view: View, settings: Settings, names: Names, finding: str = "") -> View:
    """A `finding` is the title of a map that stands alone, until the user writes one."""
    maps = tuple(_with_first_title(chart, names) for chart in view.maps)
    if finding and len(maps) == 1:
        maps = (replace(maps[0], title=finding, subject=maps[0].title),)
    maps = tuple(narrowed(chart, settings, is_alone=len(maps) == 1) for chart in maps)
    maps = tuple(edited_map(chart, settings) for chart in maps)
    drawn = [chart for chart in maps if chart.axis_titles and not chart.matrix]
    sets = [points for chart in drawn for points in chart.sets]
    undrawn = frozenset(_undrawn(drawn[0], settings) if drawn else ())

    def as_drawn(fact: Fact) -> Fact:
        if isinstance(fact, Opposition):
            return replace(fact, undrawn=undrawn, word_variable=names.word_variable)
        if isinstance(fact, Advice) and not any(_has_line(x, settings) for x in drawn):
            return replace(fact, about_lines="")
        return fact

    return view._replace(
        maps=maps,
        reading=(
            *map(as_drawn, view.reading),
            *_groups(sets, settings),
            *_hidden(sets, settings),
            *filter_facts(sets, settings),
        ),
        notes=(*view.notes, *(x for chart in drawn for x in _unplaced_notes(chart, settings))),
    )


def _undrawn(chart: Map, settings: Settings) -> Iterator[tuple[str, str]]:
    """The variable and label of each point that is hidden or filtered out."""
    for points in (x for x in chart.sets if not x.is_cloud):
        gone = is_undrawn(chart, points, settings)
        yield from ((points.variable, points.labels[k]) for k in np.flatnonzero(gone))


def _has_line(chart: Map, settings: Settings) -> bool:
    joined = (x for x in chart.sets if x.joined)
    return any((~is_undrawn(chart, x, settings))[list(x.joined)].sum() > 1 for x in joined)


def _with_first_title(chart: Map, names: Names) -> Map:
    """In place of a title that would only speak of "the rows" or "the columns"."""
    variables = [points.variable for points in chart.sets]
    if not any(names.is_unnamed(x) and mention_set(x) in chart.title for x in variables):
        return chart
    kinds = {names.of_kind(x) for x in variables if names.is_unnamed(x)}
    if kinds <= {SITES, SPECIES}:
        return chart
    is_of_brands = BRANDS in map(names.of_kind, variables)
    return replace(chart, title="Brand map" if is_of_brands else UNNAMED_MAP)


def _groups(sets: Sequence[PointSet], settings: Settings) -> Iterator[Groups]:
    members: dict[str, dict[str, None]] = {name: {} for name in settings.groups}
    for points in sets:
        for label, group in zip(points.labels, points.groups or (), strict=False):
            if group:
                members[group][mention_item(points.variable, label)] = None
    if found := tuple((name, tuple(listed)) for name, listed in members.items() if listed):
        yield Groups(found)


def _hidden(sets: Sequence[PointSet], settings: Settings) -> Iterator[Hidden]:
    mentions = {
        points.keys[k]: mention_set(points.variable)
        if points.variable in settings.hidden
        else mention_item(points.variable, points.labels[k])
        for points in sets
        if not points.is_cloud and (hidden := _hidden_by_hand(points, settings)) is not None
        for k in np.flatnonzero(hidden)
        if points.keys[k] not in settings.selected
    }
    clouds = {
        mention_set(x.variable): len(x.labels)
        for x in sets
        if x.is_cloud and x.variable in settings.hidden
    }
    if count := len(mentions) + sum(clouds.values()):
        yield Hidden(count, tuple(dict.fromkeys([*clouds, *mentions.values()])))


def _unplaced_notes(chart: Map, settings: Settings) -> Iterator[Note]:
    named = settings.axis_ends.get(chart.key, ())
    placed = placed_ends(chart, named).values()
    if unplaced := [f"“{name.text}”" for k, name in enumerate(named) if k not in placed]:
        stored = values(settings)["axis_ends"]
        kept = stored | {chart.key: [stored[chart.key][k] for k in sorted(placed)]}
        yield Note(
            f"No end of the axes on show fits {name_some(unplaced)}, given to other axes.",
            (Offer("Forget", {"axis_ends": kept}),),
            Rank.DETAIL,
        )
