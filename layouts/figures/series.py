"""Splits a map's sets into series: the points that share a colour and an entry of the legend."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ca_core.data.banner import BREAKDOWN
from ca_core.types import Array
from ca_study.maps.map import PointSet
from ca_study.settings import Settings
from layouts.figures.style import (
    CENTROID_SYMBOLS,
    CLUSTER_COLOURS,
    GROUP_COLOURS,
    INK,
    LEVEL_COLOURS,
    LONGEST_IN_LEGEND,
    MEAN_SYMBOL,
    MUTED,
    SIDE_COLOURS,
    SIDE_SYMBOLS,
    shortened,
)
from layouts.figures.trait_styles import LevelStyle, Styles

_LATER_SHAPES = (("square", "diamond", "cross"), ())
_HEADING_SHAPES = ("circle", "square", "triangle-up", "diamond", "triangle-down")


class Series(NamedTuple):
    points: PointSet
    members: Array  # those that are drawn
    name: str
    colour: str
    # For the page's legend: the `variable` or `group` to rename, the keys that a click `hides`,
    # and whether they are hidden. None where another series has the entry.
    entry: dict[str, Any] | None
    # Where annotations style it
    symbol: str | None = None
    sizes: Array | None = None
    label_colour: str | None = None
    is_small: bool = False


def set_colour(points: PointSet) -> str:
    if points.series is not None:
        return points.colour or LEVEL_COLOURS[points.series % len(LEVEL_COLOURS)]
    return points.colour or SIDE_COLOURS[points.side]


def set_symbol(points: PointSet) -> str:
    """Where the colours run out and start again, so does another shape."""
    if points.heading:
        return _HEADING_SHAPES[(points.series or 0) % len(_HEADING_SHAPES)]
    if points.are_means:
        return "square" if points.series else MEAN_SYMBOL
    shapes = (SIDE_SYMBOLS[points.side], *_LATER_SHAPES[points.side])
    return shapes[(points.series or 0) // len(LEVEL_COLOURS) % len(shapes)]


def set_name(points: PointSet) -> str:
    name = points.display_variable
    if points.naming == "answers":
        name = points.names.in_brief(points.variable)
    if points.names.is_unnamed(points.variable):
        is_guessed = name != points.variable
        name = name.capitalize() if is_guessed else f"{name.title()}s: {_examples(points)}"
    name = shortened(name, LONGEST_IN_LEGEND) + points.role
    if points.figures and not points.supplementary:
        name += f" ({points.mean_score})"
    return name if points.gain == 1 or points.are_centroids else f"{name} (drawn × {points.gain:g})"


def _examples(points: PointSet) -> str:
    first, *rest = (shortened(label, 22) for label in points.display_labels[:2])
    listed = ", ".join([first, *rest]) if len(first) <= 10 else first
    return f"{listed}, …" if len(points.labels) > 2 else listed


def all_series(
    pairs: Sequence[tuple[PointSet, Array]], settings: Settings, styles: Styles
) -> list[Series]:
    """Each set's ungrouped points, by annotation or by cluster, and then the user's groups."""
    sets = [points for points, _ in pairs]
    coloured = [
        *(x for points, kept in pairs for x in _ungrouped(points, kept, sets, settings, styles)),
        *_grouped(pairs, settings),
    ]
    return [
        x._replace(sizes=styles.sizes_of(x.points, x.members))
        for series in coloured
        for x in _split(series, "symbol", styles.symbols_of(series.points))
    ]


def _split(
    series: Series, look: str, by: tuple[Array, Sequence[LevelStyle]] | None
) -> Iterator[Series]:
    """One series for each colour or symbol, after one without points that keeps the entry."""
    if by is None or not len(series.members):
        yield series
        return
    if series.entry:
        yield series._replace(members=series.members[:0])
    places, groups = by[0][series.members], by[1]
    # The last are the blanks, which go underneath.
    for k in np.flatnonzero(np.bincount(places))[::-1].tolist():
        own: dict[str, Any] = {look: groups[k].look, "name": groups[k].name}
        yield series._replace(members=series.members[places == k], entry=None, **own)


def _entry(parts: Sequence[tuple[PointSet, Array]], **more: Any) -> dict[str, Any]:
    """`parts` has a mask of each set."""
    keys = [x.keys[k] for x, mask in parts if not x.is_cloud for k in np.flatnonzero(mask)]
    is_hidden = all(x.hidden is not None and x.hidden[mask].all() for x, mask in parts)
    if is_hidden:  # maybe with their whole set, which must then come back too
        keys += [points.variable for points, _ in parts]
    return {"hides": keys, "isHidden": is_hidden, **more}


def _ungrouped(
    points: PointSet, kept: Array, sets: Sequence[PointSet], settings: Settings, styles: Styles
) -> Iterator[Series]:
    name, clustered = set_name(points), sum(x.clusters is not None for x in sets)
    free = np.ones(len(points.labels), bool)
    if points.groups:
        free = np.array([not group for group in points.groups])
    members = kept[free[kept]]
    if points.is_rare is not None and points.is_rare.all() and not len(kept):
        return
    colours = styles.colours_of(points)
    if points.clusters is not None and colours is None:
        for k in np.unique(points.clusters[free]):
            within = points.clusters == k
            text = f"{name}, cluster {k}" if clustered > 1 else f"cluster {k}"
            entry = _entry([(points, within & free)])
            yield Series(points, members[within[members]], text, CLUSTER_COLOURS[k - 1], entry)
        return
    variable = points.variable
    entry = {"hides": [variable], "isHidden": variable in settings.hidden, "variable": variable}
    if points.supplementary:
        entry = _entry([(points, np.ones_like(free))])
    if points.names_its_question and variable not in settings.unlabelled:
        entry["isNamedOnMap"] = True
    if points.are_centroids:
        place = [x for x in sets if x.are_centroids].index(points)
        symbol = CENTROID_SYMBOLS[place % len(CENTROID_SYMBOLS)]
        entry.pop("isNamedOnMap", None)  # only the legend says that they are centroids
        yield from _centroids(
            Series(points, members, name, points.colour or INK, entry, symbol), styles
        )
        return
    # With every point in a group, the entry is left to explain the shape.
    colour = MUTED if clustered or colours or not free.any() else set_colour(points)
    if styles.colours and not points.colour:  # a set's usual colour would be taken for a level's
        colour = MUTED
    by = styles.colours
    if by and by.trait == BREAKDOWN and not (colours or points.colour):
        # A banner's answers are what is to be read.
        colour = MUTED if any(x.look == INK for x in by.groups) else INK
    # The pale end of a scale is no colour for text.
    ink = MUTED if colours and styles.shades else None
    series = Series(points, members, name, colour, entry, label_colour=ink)
    if points.are_words and colour == MUTED and not colours:  # words are what is to be read
        series = series._replace(label_colour=INK, is_small=True)
    yield from _split(series, "colour", colours)


def _centroids(series: Series, styles: Styles) -> Iterator[Series]:
    """Each in its group's colour, where the groups have any."""
    colours, by = styles.colours, None
    if colours and colours.trait == series.points.variable:
        place = {level: k for k, group in enumerate(colours.groups) for level in group.levels}
        by = np.array([place[level] for level in series.points.labels]), colours.groups
    yield from _split(series, "colour", by)


def _grouped(pairs: Sequence[tuple[PointSet, Array]], settings: Settings) -> Iterator[Series]:
    groups = [(x, kept, np.array(x.groups, dtype=object)) for x, kept in pairs if x.groups]
    for k, name in enumerate(settings.groups):
        colour = settings.group_colours.get(name, GROUP_COLOURS[k % len(GROUP_COLOURS)])
        parts = [(x, kept, of == name) for x, kept, of in groups if name in of]
        entry = _entry([(points, mask) for points, _, mask in parts], group=name)
        for place, (points, kept, mask) in enumerate(parts):
            text = shortened(name, LONGEST_IN_LEGEND)
            yield Series(points, kept[mask[kept]], text, colour, None if place else entry)
