"""The colours, shapes and sizes that annotations give to a map's points, and their legend."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ca_core.types import Array, Labels
from ca_io.cells.years import are_years
from ca_study.choices.segments import SEGMENT_LABELS, palette_places
from ca_study.findings.wording import distinct_numbers, number
from ca_study.maps.map import PointSet
from ca_study.maps.trait_filters import BLANK
from ca_study.maps.traits import Trait
from ca_study.names import point_key
from ca_study.settings import Settings
from layouts.figures.style import (
    INK,
    LEVEL_COLOURS,
    LONGEST_IN_LEGEND,
    MEAN_SYMBOL,
    MUTED,
    RULE,
    SIDE_SYMBOLS,
    inert,
    shortened,
)
from layouts.figures.traces import legend_entry

# Viridis without its palest end: lightness rises with the value, for every kind of colour vision.
_SCALE = ("#440154", "#46327e", "#365c8d", "#277f8e", "#1fa187", "#4ac16d", "#a0da39")
_SHADES = 16
# After a side's own shape. None is the other side's, so the sets can still be told apart.
_MORE_SYMBOLS = ("square", "diamond", "star", "triangle-down")
_BLANK_SYMBOL = "cross"
_SMALLEST, _LARGEST, _BLANK_SIZE = 5.0, 20.0, 3.0


class LevelStyle(NamedTuple):
    """One level; or all that are too small for a look of their own; or the blanks."""

    name: str
    levels: Labels
    look: str  # a colour or a symbol


class Grouping(NamedTuple):
    trait: str
    title: str
    groups: tuple[LevelStyle, ...]
    members: dict[PointSet, Array]  # each point's position in `groups`


class ColourScale(NamedTuple):
    trait: str
    title: str
    low: float
    high: float
    values: dict[PointSet, Array]

    def fractions(self, values: Array) -> Array:
        return (values - self.low) / ((self.high - self.low) or 1.0)

    @property
    def has_blanks(self) -> bool:
        return any(np.isnan(values).any() for values in self.values.values())


class Styles(NamedTuple):
    """What the settings ask of one map."""

    colours: Grouping | None
    shades: ColourScale | None
    shapes: Grouping | None
    sizes: ColourScale | None

    def colours_of(self, points: PointSet) -> tuple[Array, Sequence[LevelStyle]] | None:
        """Each point's position in a list of colours, and that list."""
        if self.colours and points in self.colours.members:
            return self.colours.members[points], self.colours.groups
        if self.shades and points in self.shades.values:
            steps = np.floor(_SHADES * self.shades.fractions(self.shades.values[points]))
            places = np.nan_to_num(steps.clip(0, _SHADES - 1), nan=_SHADES).astype(int)
            edges = map(number, np.linspace(self.shades.low, self.shades.high, _SHADES + 1))
            names = [f"{low} to {high}" for low, high in pairwise(edges)]
            groups = [
                LevelStyle(name, (), look) for name, look in zip(names, _shades(), strict=True)
            ]
            return places, [*groups, LevelStyle("not given", (BLANK,), RULE)]
        return None

    def symbols_of(self, points: PointSet) -> tuple[Array, Sequence[LevelStyle]] | None:
        if self.shapes and points in self.shapes.members:
            return self.shapes.members[points], self.shapes.groups
        return None

    def sizes_of(self, points: PointSet, members: Array) -> Array | None:
        if not (self.sizes and points in self.sizes.values):
            return None
        fractions = self.sizes.fractions(self.sizes.values[points][members])
        return np.nan_to_num(_diameters(fractions), nan=_BLANK_SIZE)


def styles_of(sets: Sequence[PointSet], settings: Settings) -> Styles:
    marked = [points for points in sets if not points.is_cloud]
    coloured = _holders(sets, settings.colour_by)
    shaped, sized = _holders(marked, settings.shape_by), _holders(marked, settings.size_by)
    colours = _grouping(coloured, _level_colours(coloured, settings), MUTED, RULE)
    if colours and settings.colours:
        own = [
            x._replace(look=settings.colours.get(point_key(colours.trait, x.levels[0]), x.look))
            for x in colours.groups
        ]
        colours = colours._replace(groups=tuple(own))
    first = SIDE_SYMBOLS[next(iter(shaped)).side] if shaped else ""
    shapes = _grouping(shaped, (first, *_MORE_SYMBOLS), _MORE_SYMBOLS[-1], _BLANK_SYMBOL)
    return Styles(colours, _scale(coloured), shapes, _scale(sized))


def segment_palette(settings: Settings) -> list[str]:
    """By segment, the colour that it has unless the user chose one."""
    return [LEVEL_COLOURS[k] for k in palette_places(settings)]


def _level_colours(holders: dict[PointSet, Trait], settings: Settings) -> Sequence[str]:
    levels = {level for trait in holders.values() for level in trait.levels or ()}
    return segment_palette(settings) if levels <= {*SEGMENT_LABELS} else LEVEL_COLOURS


def _holders(sets: Sequence[PointSet], name: str | None) -> dict[PointSet, Trait]:
    """Where two sets have a number and a text of one name, the first set's is meant."""
    found = {points: points.traits[name] for points in sets if name and name in points.traits}
    kinds = [trait.is_numeric for trait in found.values()]
    return {points: trait for points, trait in found.items() if trait.is_numeric == kinds[0]}


def _grouping(
    holders: dict[PointSet, Trait], looks: Sequence[str], rest_look: str, blank_look: str
) -> Grouping | None:
    if not holders or (trait := next(iter(holders.values()))).is_numeric:
        return None
    names, counts = next(iter(holders)).names, _level_counts(holders)
    own, kept = list(counts), trait.palette_places
    if kept.keys() >= {*own}:
        own.sort(key=kept.__getitem__)
        if all(kept[level] < len(looks) for level in own):
            looks = [looks[kept[level]] for level in own]
    if len(own) > len(looks):
        own = [level for level in own if counts[level]]
    if len(own) > len(looks):
        largest = set(sorted(own, key=lambda level: -counts[level])[: len(looks) - 1])
        own = [level for level in own if level in largest]
    # A level keeps its look when another is left out of the analysis.
    groups = [
        LevelStyle(names.of_label(trait.name, level), (level,), look)
        for level, look in zip(own, looks, strict=False)
        if counts[level]
    ]
    if rest := tuple(level for level in counts if counts[level] and level not in own):
        groups.append(LevelStyle(f"{len(rest):,} others", rest, rest_look))
    if not all(x.known.all() for x in holders.values()):
        groups.append(LevelStyle("not given", (BLANK,), blank_look))
    place = {level: k for k, group in enumerate(groups) for level in group.levels}
    members = {
        points: np.array([place.get(level, -1) for level in (*(x.levels or ()), BLANK)])[x.values]
        for points, x in holders.items()
    }
    return Grouping(trait.name, names.of_variable(trait.name), tuple(groups), members)


def _level_counts(holders: dict[PointSet, Trait]) -> dict[str, int]:
    counts: dict[str, int] = {}
    for trait in holders.values():
        levels = trait.levels or ()
        sizes = np.bincount(trait.values[trait.known], minlength=len(levels))
        for level, size in zip(levels, sizes.tolist(), strict=True):
            counts[level] = counts.get(level, 0) + size
    return counts


def _scale(holders: dict[PointSet, Trait]) -> ColourScale | None:
    if not holders or not (trait := next(iter(holders.values()))).is_numeric:
        return None
    known = np.concatenate([x.values[x.known] for x in holders.values()])
    if not len(known):
        return None
    title = next(iter(holders)).names.of_variable(trait.name)
    values = {points: x.values for points, x in holders.items()}
    return ColourScale(trait.name, title, float(known.min()), float(known.max()), values)


def _shades() -> list[str]:
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in _SCALE])
    at = np.linspace(0, len(_SCALE) - 1, _SHADES)
    mixed = np.column_stack([np.interp(at, range(len(_SCALE)), channel) for channel in stops.T])
    return [f"#{shade.tobytes().hex()}" for shade in np.rint(mixed).astype(np.uint8)]


def _diameters(fractions: Array) -> Array:
    """The area grows in step with the value."""
    return np.sqrt(_SMALLEST**2 + fractions * (_LARGEST**2 - _SMALLEST**2)).round(1)


def legend_entries(styles: Styles, settings: Settings) -> Iterator[dict[str, Any]]:
    colours, shapes = styles.colours, styles.shapes
    symbols = {x.levels: x.look for x in shapes.groups} if shapes else {}
    is_one_key = bool(
        colours
        and shapes
        and colours.trait == shapes.trait
        and len(colours.groups) == len(shapes.groups)
    )
    if colours:
        usual = _symbol_of(colours.members)
        looks = [(symbols[x.levels] if is_one_key else usual, x.look) for x in colours.groups]
        yield from _level_entries(colours, looks, settings, has_colours=True)
    if styles.shades:
        yield from _scale_entries(styles.shades)
    if shapes and not is_one_key:
        looks = [(x.look, MUTED) for x in shapes.groups]
        yield from _level_entries(shapes, looks, settings, has_colours=False)
    if styles.sizes:
        yield from _size_entries(styles.sizes)


def _symbol_of(by_set: dict[PointSet, Array]) -> str:
    points = next(iter(by_set))
    return MEAN_SYMBOL if points.are_means else SIDE_SYMBOLS[points.side]


def _heading(title: str) -> dict[str, Any]:
    return legend_entry(f"{shortened(title, LONGEST_IN_LEGEND)}:", "circle", INK, isHeading=True)


def _level_entries(
    grouping: Grouping, looks: Sequence[tuple[str, str]], settings: Settings, *, has_colours: bool
) -> Iterator[dict[str, Any]]:
    yield _heading(grouping.title)
    hidden = settings.hidden_levels.get(grouping.trait, ())
    for group, (symbol, colour) in zip(grouping.groups, looks, strict=True):
        is_hidden = set(group.levels) <= set(hidden)
        about: dict[str, Any] = {
            "isHidden": is_hidden,
            "sets": with_levels_hidden(settings, grouping.trait, group.levels, not is_hidden),
        }
        if len(group.levels) == 1 and group.levels != (BLANK,):
            about |= {"level": [grouping.trait, *group.levels], "hasColour": has_colours}
        yield legend_entry(shortened(group.name, LONGEST_IN_LEGEND), symbol, colour, **about)


def with_levels_hidden(
    settings: Settings, trait: str, levels: Sequence[str], hide: bool
) -> dict[str, Any]:
    """The change of settings that hides these levels, or shows them again."""
    changed = set(levels)
    others = [x for x in settings.hidden_levels.get(trait, ()) if x not in changed]
    lists = {**settings.hidden_levels, trait: [*others, *levels] if hide else others}
    return {"hidden_levels": {name: list(x) for name, x in lists.items() if x}}


def _scale_entries(scale: ColourScale) -> Iterator[dict[str, Any]]:
    low, high = distinct_numbers(scale.low, scale.high)
    if are_years(scale.trait, [scale.low, scale.high]):
        low, high = low.replace(",", ""), high.replace(",", "")
    yield _heading(scale.title)
    yield legend_entry(high, "square", MUTED, scale={"from": low, "colours": _shades()})
    if scale.has_blanks:
        yield legend_entry("not given", _symbol_of(scale.values), RULE, isBlank=True)


def _size_entries(scale: ColourScale) -> Iterator[dict[str, Any]]:
    digits = -int(np.floor(np.log10((scale.high - scale.low) / 2 or 1.0)))
    middle = np.clip(round((scale.low + scale.high) / 2, digits), scale.low, scale.high)
    values = np.unique([scale.low, middle, scale.high])
    sizes = dict(zip(map(number, values), _diameters(scale.fractions(values)), strict=True))
    yield _heading(scale.title)
    for name, size in (sizes | ({"not given": _BLANK_SIZE} if scale.has_blanks else {})).items():
        yield legend_entry(name, _symbol_of(scale.values), RULE, size=float(size))


def hover_lines(points: PointSet, members: Array, settings: Settings) -> list[str]:
    """For each of these points, the annotations that style it."""
    lines = [""] * len(members)
    styling = settings.colour_by, settings.shape_by, settings.size_by
    for name in dict.fromkeys([points.mean_score, *styling]):
        if trait := points.traits.get(name or ""):
            digits = 3 if name == points.mean_score else 6
            values, title = trait.values[members].tolist(), points.names.of_variable(trait.name)
            if trait.levels is None:
                texts = ["not given" if np.isnan(x) else number(x, digits) for x in values]
                if are_years(name or "", trait.values[trait.known]):
                    texts = [text.replace(",", "") for text in texts]
            else:
                levels = [*points.names.of_labels(trait.name, trait.levels), "not given"]
                texts = [levels[k] for k in values]
            lines = [f"{x}<br>{inert(f'{title}: {y}')}" for x, y in zip(lines, texts, strict=True)]
    return lines
