"""Gives a map's points their annotations, and fits the chosen numeric ones as arrows."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ca_core.chance.tails import holm
from ca_core.data.dataset import Dataset
from ca_core.errors import name_some
from ca_core.inference.fitted_arrows import FEWEST_POINTS, FittedArrow, fit_arrows
from ca_core.types import Array
from ca_io.notes import Note, Offer
from ca_io.writer.result_table import Kind, ResultTable, column_table
from ca_study.compute.scheduler import Scheduler, digest_of
from ca_study.findings.base import lazy
from ca_study.findings.claims import LEVEL, UNTESTED, Claim, Support
from ca_study.findings.wording import p_value
from ca_study.frozen import replace
from ca_study.maps.map import Arrows, Map, PointSet
from ca_study.maps.traits import Trait, annotation_traits, with_groups
from ca_study.maps.view import View
from ca_study.names import mention
from ca_study.prepare.scores import is_mean_score
from ca_study.settings import Settings

# The settings that name annotations, and the kind that each needs.
NAMING_SETTINGS = {
    **dict.fromkeys(("colour_by", "filter_by", "as_groups"), ""),
    **dict.fromkeys(("size_by", "arrows"), "numeric "),
    **dict.fromkeys(("shape_by", "hidden_levels"), "grouping "),
}
_KINDS: dict[str, Kind] = {"map": "text", "p_value": "p", "adjusted p": "p"}
_FAINT_R2 = 0.1
_MOST_WORDED = 6
_COMPASS = (
    *("right", "upper right", "top", "upper left"),
    *("left", "lower left", "bottom", "lower right"),
)


class Fitted(NamedTuple):
    """`adjusted_p` allows for all the arrows that were tested on the map. NaN without a test."""

    name: str
    arrow: FittedArrow
    adjusted_p: float

    @property
    def may_be_chance(self) -> bool:
        return self.adjusted_p > LEVEL


def towards(direction: Sequence[float]) -> str:
    """The part of a map that an arrow points to."""
    return _COMPASS[round(np.arctan2(direction[1], direction[0]) / (np.pi / 4)) % 8]


@dataclass(frozen=True)
class FittedArrows(Claim):
    """Arrows that were all tested, or that none was."""

    heading = "Fitted arrows"
    table = "fitted_arrows"

    fitted: tuple[Fitted, ...]  # the best fit first
    where: str  # which map
    of_clustered_sample: bool
    of_tasters: bool = False  # whether one is a mean score from those whose ticks made the map

    @property
    def support(self) -> Support:
        if not self.fitted[0].arrow.permutations:
            return UNTESTED
        return Support.of_any(x.adjusted_p for x in self.fitted)

    @property
    def named(self) -> tuple[str, ...]:
        return tuple(x.name for x in self.fitted if not x.may_be_chance)

    def finding(self) -> str:
        passed = [x for x in self.fitted if not x.may_be_chance]
        lines = [
            f"{_rise(x)} of {self.where}, which accounts for {x.arrow.r2:.0%} of how it varies "
            f"({_p_of(x)})."
            for x in passed[:_MOST_WORDED]
        ]
        if more := [mention(x.name) for x in passed[_MOST_WORDED:]]:
            lines.append(f"The table also has a trend for {name_some(more)}.")
        return "\n".join([*lines, *self._without_trend(), self._about_test()])

    def description(self) -> str:
        listed = name_some([_rise(x) for x in self.fitted], _MOST_WORDED)
        if self.of_tasters:
            return f"among these products, and by the same tasters as made the map, {listed}"
        if self.of_clustered_sample:
            return f"from a clustered sample, {listed}"
        return f"on a map that was built to fit the predictors, {listed}"

    def denial(self) -> str:
        return "\n".join([*self._without_trend(), self._about_test()])

    def _without_trend(self) -> Iterator[str]:
        if failed := [f"{mention(x.name)} ({_p_of(x)})" for x in self.fitted if x.may_be_chance]:
            yield (
                f"No straight trend across {self.where} stands out from chance for "
                f"{name_some(failed, _MOST_WORDED)}."
            )

    def _about_test(self) -> str:
        text = "The test takes the points to be independent, and shows no cause."
        if len(self.fitted) > 1:
            return f"Each p allows for the {len(self.fitted)} arrows that were tried. {text}"
        return text


def _rise(fitted: Fitted) -> str:
    how = ", but only faintly," if fitted.arrow.r2 < _FAINT_R2 else ""
    side = towards(fitted.arrow.direction.tolist())
    return f"{mention(fitted.name)} rises{how} towards the {side}"


def _p_of(fitted: Fitted) -> str:
    """The smallest p that the shuffles can give is only a bound."""
    if fitted.arrow.p_value <= 1 / (fitted.arrow.permutations + 1):
        return f"p ≤ {fitted.adjusted_p:.2g}"
    return p_value(fitted.adjusted_p)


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
    fits = [x for chart in maps if (x := _fits(chart, dataset, settings, scheduler)) is not None]
    if len(fits) < len(maps):
        return view._replace(maps=tuple(maps))
    view = view._replace(
        maps=tuple(map(_with_arrows, maps, fits)),
        notes=(*view.notes, *_unfitted_notes(maps, fits, settings)),
    )
    by_title = {chart.title: fitted for chart, fitted in zip(maps, fits, strict=True) if fitted}
    if not by_title:
        return view
    first = next(k for k, fitted in enumerate(fits) if fitted)
    where = f"the {('first', 'second')[first]} map" if len(maps) > 1 else "this map"
    best = sorted(fits[first], key=lambda x: -x.arrow.r2)
    tested = tuple(x for x in best if x.arrow.permutations)
    untested = tuple(x for x in best if not x.arrow.permutations)
    is_clustered = dataset.clustered and any(points.is_cloud for points in maps[first].sets)
    of_tasters = any(is_mean_score(x.name, dataset) for x in untested)
    facts = [FittedArrows(x, where, is_clustered, of_tasters) for x in (tested, untested) if x]
    table = lazy(_arrows_table, "Fitted arrows", by_title)
    return view._replace(
        reading=(*facts, *view.reading), tables={**view.tables, "fitted_arrows": table}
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


class _Numbers(NamedTuple):
    """Some annotations of one set of points."""

    points: PointSet
    values: list[Array]

    @property
    def digest(self) -> str:
        given = np.column_stack([self.points.xy, self.points.weights, *self.values])
        return digest_of(hashlib.sha256(given.tobytes()).hexdigest(), given.shape)


def _fitted(numbers: _Numbers, **options: Any) -> tuple[FittedArrow | None, ...]:
    return fit_arrows(numbers.points.xy, numbers.values, numbers.points.weights, **options)


def _fits(
    chart: Map, dataset: Dataset, settings: Settings, scheduler: Scheduler
) -> tuple[Fitted, ...] | None:
    """None until a job has tested them."""
    candidates = arrow_candidates(chart)
    names = [name for name in dict.fromkeys(settings.arrows) if name in candidates]
    together: dict[tuple[int, bool], list[str]] = {}
    for name in names:
        points, trait = candidates[name]
        # A cloud is of respondents, who have sampling weights and may come in clusters.
        test = not (trait.builds_map or (points.is_cloud and dataset.clustered))
        # The tasters' chance ticks move a product and its mean score together.
        test &= not is_mean_score(name, dataset)
        together.setdefault((id(points), test), []).append(name)
    found: dict[str, FittedArrow | None] = {}
    for (_, test), some in together.items():
        points = candidates[some[0]][0]
        fitted = scheduler.cached_or_deferred(
            _fitted,
            _Numbers(points, [candidates[name][1].values for name in some]),
            label="Testing the arrows",
            seconds=0,
            without={"arrows": []},
            test=test,
            tried=len(names),
            studentised=points.is_cloud,
        )
        if fitted is None:
            return None
        found.update(zip(some, fitted, strict=True))
    arrows = {name: arrow for name in names if (arrow := found[name])}
    adjusted = holm(np.array([arrow.p_value for arrow in arrows.values()]))
    return tuple(map(Fitted, arrows, arrows.values(), adjusted.tolist()))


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
        "adjusted p": [x.adjusted_p for some in by_map.values() for x in some],
    }
    return column_table(
        title,
        "annotation",
        [mention(name) for _, name, _ in lines],
        columns,
        "The direction in which each rises fastest on the map as it is drawn. r² is the share of "
        "its variance that the points' places account for, with the points weighted by mass. The "
        "adjusted p allows for all the arrows that were tested on a map (Holm).",
        kinds={name: kind for name, kind in _KINDS.items() if name in columns},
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
