"""Gives a map's points their annotations, and fits the chosen numeric ones as arrows."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ca_core.data.dataset import Dataset
from ca_core.errors import name_some
from ca_core.inference.fitted_arrows import FEWEST_POINTS, FittedArrow, fit_arrow
from ca_io.notes import Note, Offer
from ca_io.writer.result_table import ResultTable, column_table
from ca_study.compute.scheduler import Scheduler, digest_of
from ca_study.findings.base import Fact, lazy
from ca_study.findings.claims import LEVEL
from ca_study.findings.wording import p_value
from ca_study.maps.map import Arrows, Map, PointSet
from ca_study.maps.traits import Trait, annotation_traits, with_groups
from ca_study.maps.view import View
from ca_study.messages import Statement
from ca_study.names import mention
from ca_study.settings import Settings

# The settings that name annotations, and the kind that each needs.
NAMING_SETTINGS = {
    **dict.fromkeys(("colour_by", "filter_by", "as_groups"), ""),
    **dict.fromkeys(("size_by", "arrows"), "numeric "),
    **dict.fromkeys(("shape_by", "hidden_levels"), "grouping "),
}
_FAINT_R2 = 0.1
_MOST_WORDED = 6
_COMPASS = (
    *("right", "upper right", "top", "upper left"),
    *("left", "lower left", "bottom", "lower right"),
)


class Fitted(NamedTuple):
    name: str
    arrow: FittedArrow

    @property
    def may_be_chance(self) -> bool:
        return self.arrow.p_value > LEVEL


def towards(direction: Sequence[float]) -> str:
    """The part of a map that an arrow points to."""
    return _COMPASS[round(np.arctan2(direction[1], direction[0]) / (np.pi / 4)) % 8]


@dataclass(frozen=True)
class FittedArrows(Fact):
    fitted: tuple[Fitted, ...]
    map_title: str = ""  # where there are two maps

    def statement(self) -> Statement:
        best = sorted(self.fitted, key=lambda x: -x.arrow.r2)
        lines = [_worded(x) for x in best[:_MOST_WORDED]]
        if more := [mention(x.name) for x in best[_MOST_WORDED:]]:
            lines.append(f"The table also has {name_some(more)}.")
        if (tested := sum(x.arrow.permutations > 0 for x in best)) > 1:
            lines.append(f"Each p is for one arrow alone, and {tested} were tried.")
        if tested:
            lines.append("The test takes the points to be independent, and shows no cause.")
        heading = f"Fitted arrows: {self.map_title}" if self.map_title else "Fitted arrows"
        return Statement(heading, "\n".join(lines), "fitted_arrows")


def _worded(fitted: Fitted) -> str:
    name, arrow = mention(fitted.name), fitted.arrow
    figures = f"r² = {arrow.r2:.2f}, " + (
        p_value(arrow.p_value, arrow.permutations)
        if arrow.permutations
        else "with no test, as it helped to place the points"
    )
    if fitted.may_be_chance:
        return f"{name} has no straight trend across this map beyond chance ({figures})."
    how = ", but only faintly," if arrow.r2 < _FAINT_R2 else ""
    return f"{name} rises{how} towards the {towards(arrow.direction.tolist())} ({figures})."


def with_traits(chart: Map, dataset: Dataset, settings: Settings) -> Map:
    """A set that brings no traits of its own gets the dataset's annotations."""

    def annotated(points: PointSet) -> PointSet:
        traits = points.traits or annotation_traits(dataset, points.variable, points.labels)
        if not traits:
            return points
        return replace(points, traits=with_groups(traits, settings.as_groups))

    return replace(chart, sets=tuple(map(annotated, chart.sets)))


def annotated_view(view: View, dataset: Dataset, settings: Settings, scheduler: Scheduler) -> View:
    maps = [with_traits(chart, dataset, settings) for chart in view.maps]
    if not settings.arrows:
        return view._replace(maps=tuple(maps))
    fits = [tuple(_fits(chart, settings, scheduler)) for chart in maps]
    view = view._replace(
        maps=tuple(map(_with_arrows, maps, fits)),
        notes=(*view.notes, *_unfitted_notes(maps, fits, settings)),
    )
    by_title = {chart.title: fitted for chart, fitted in zip(maps, fits, strict=True) if fitted}
    if not by_title:
        return view
    title, first = next(iter(by_title.items()))
    fact = FittedArrows(first, title if len(maps) > 1 else "")
    table = lazy(_arrows_table, "Fitted arrows", by_title)
    return view._replace(
        reading=(fact, *view.reading), tables={**view.tables, "fitted_arrows": table}
    )


def arrow_candidates(chart: Map) -> dict[str, tuple[PointSet, Trait]]:
    """The numbers that can be fitted. Points on a moon plot's rim have no place to fit them to."""
    drawn = {name for arrows in chart.arrows if not arrows.are_fitted for name in arrows.names}
    found: dict[str, tuple[PointSet, Trait]] = {}
    for points in chart.sets if chart.axis_titles else ():
        if not points.supplementary and points.strengths is None:
            for name, trait in points.traits.items():
                if trait.is_numeric and name not in drawn:
                    found.setdefault(name, (points, trait))
    return found


def _fits(chart: Map, settings: Settings, scheduler: Scheduler) -> Iterator[Fitted]:
    candidates = arrow_candidates(chart)
    for name in filter(candidates.__contains__, dict.fromkeys(settings.arrows)):
        points, trait = candidates[name]
        given = points.xy, trait.values, points.weights
        content = hashlib.sha256(np.column_stack(given).tobytes()).hexdigest()
        key = digest_of("fitted arrow", content, trait.builds_map)
        if arrow := scheduler.remember(key, partial(fit_arrow, *given, test=not trait.builds_map)):
            yield Fitted(name, arrow)


def _with_arrows(chart: Map, fitted: Sequence[Fitted]) -> Map:
    def arrows(may_be_chance: bool, meaning: str) -> Iterator[Arrows]:
        if some := [x for x in fitted if x.may_be_chance == may_be_chance]:
            tips = np.array([x.arrow.direction * np.sqrt(x.arrow.r2) for x in some])
            yield Arrows(tuple(x.name for x in some), tips, meaning, True, may_be_chance)

    drawn = (*arrows(False, "Fitted afterwards"), *arrows(True, "Fitted, but could be chance"))
    return replace(chart, arrows=(*chart.arrows, *drawn))


def _unfitted_notes(
    maps: Sequence[Map], fits: Sequence[Sequence[Fitted]], settings: Settings
) -> Iterator[Note]:
    fitted = {x.name: x.arrow for some in fits for x in some}
    candidates = {name: x for chart in maps for name, x in arrow_candidates(chart).items()}
    if unfit := [x for x in settings.arrows if x in candidates and x not in fitted]:
        rest = [x for x in settings.arrows if x not in unfit]
        yield Note(
            f"No arrow for {name_some([mention(x) for x in unfit])}: one needs at least "
            f"{FEWEST_POINTS} points with a value, and values that differ.",
            (Offer("Remove", {"arrows": rest}),),
        )
    partly = [
        f"{mention(name)} ({arrow.points:,} of {len(candidates[name][0].labels):,})"
        for name, arrow in fitted.items()
        if arrow.points < len(candidates[name][0].labels)
    ]
    if partly:
        yield Note(f"Arrows are fitted to the points that have a value: {name_some(partly)}.")


def _arrows_table(title: str, by_map: dict[str, tuple[Fitted, ...]]) -> ResultTable:
    lines = [(where, x.name, x.arrow) for where, some in by_map.items() for x in some]
    arrows = [arrow for *_, arrow in lines]
    columns = {
        **({"map": [where for where, *_ in lines]} if len(by_map) > 1 else {}),
        "across": [x.direction[0] for x in arrows],
        "up": [x.direction[1] for x in arrows],
        "r2": [x.r2 for x in arrows],
        "p_value": [x.p_value for x in arrows],
        "points": [x.points for x in arrows],
        "permutations": [x.permutations for x in arrows],
    }
    return column_table(
        title,
        "annotation",
        [mention(name) for _, name, _ in lines],
        columns,
        "The direction in which each rises fastest on the map as it is drawn. r2 is the share of "
        "its variance that the points' places account for, with the points weighted by mass.",
        kinds={"p_value": "p", "map": "text"} if "map" in columns else {"p_value": "p"},
    )


def unused_annotations(setting: str, settings: Settings, maps: Sequence[Map]) -> Iterator[str]:
    """Sentences on the names in a setting that the maps have no fitting annotation for."""
    value, kind = getattr(settings, setting), NAMING_SETTINGS[setting]
    fitting = {
        name: None
        for chart in maps
        for points in chart.sets
        for name, trait in points.traits.items()
        if kind != ("grouping " if trait.is_numeric else "numeric ")
    }
    for name in [value] if isinstance(value, str) else value or ():
        if name not in fitting:
            others = f"; they have {name_some(list(fitting), 12)}" if fitting else ""
            yield f"{setting}: the map's points have no {kind}annotation {name}{others}."
