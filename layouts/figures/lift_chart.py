"""The ranked chart of lifts as data, from which the page and the slide are both drawn."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ca_core.errors import name_some
from ca_core.inference.lift import FEWEST_TASTERS
from ca_io.errors import counted
from ca_study.analysis import AnyAnalysis
from ca_study.findings.liking import AttributeLift, Liking
from ca_study.findings.wording import rough_percent
from ca_study.names import Names, point_key
from ca_study.names.titles import fitted_title


class LiftBar(NamedTuple):
    key: str  # of its point
    name: str
    value: float
    figure: str  # the value as it is written
    mark: str
    within: str
    ticked: str

    @property
    def is_solid(self) -> bool:
        return self.mark == "*"


class LiftChart(NamedTuple):
    title: str
    meaning: str  # of a bar's length
    bars: tuple[LiftBar, ...]
    key: str  # what the marks mean
    caption: str
    decimals: int

    @property
    def ends(self) -> tuple[float, float]:
        """Of its scale, which holds zero and has some length."""
        values = [0.0, *(bar.value for bar in self.bars)]
        return min(values), max(values) + (not any(values))


def lift_chart(analysis: AnyAnalysis, part: slice = slice(None)) -> LiftChart | None:
    """With a `part` of the bars, its title and its key are about those alone."""
    liking, names = analysis.findings.fact(Liking), analysis.names
    if not liking:
        return None
    drawn = [x for x in liking.lifts if np.isfinite(x.lift.plain.value)][part]
    if not drawn:
        return None
    titles = replace(liking, lifts=tuple(drawn)).titles(are_the_rest=bool(part.start))
    if liking.outcome == "chance":
        titles = (f"no attribute clearly goes with higher or lower {liking.score}", *titles)
    return LiftChart(
        fitted_title(titles, names) or "The lift of each attribute",
        f"Mean {liking.score} when an attribute is ticked, minus the mean when it is not",
        tuple(_bar(x, liking, names) for x in drawn),
        _key(drawn),
        _caption(liking, analysis),
        liking.decimals,
    )


def _mark(attribute: AttributeLift) -> str:
    if attribute.passes:
        return "†" if attribute.is_reversed else "*"
    return "" if attribute.is_tested else "?"


def _bar(attribute: AttributeLift, liking: Liking, names: Names) -> LiftBar:
    plain, within = attribute.lift.plain.value, attribute.lift.within.value
    return LiftBar(
        point_key(liking.variable, attribute.label),
        names.of_label(liking.variable, attribute.label),
        plain,
        liking.signed(plain),
        _mark(attribute),
        liking.signed(within) if np.isfinite(within) else "–",
        rough_percent(attribute.lift.share),
    )


def _key(drawn: list[AttributeLift]) -> str:
    meanings = {
        "*": "* Solid: holds among each taster's own products, beyond chance.",
        "": "Hollow, unmarked: could be chance.",
        "†": "† Goes the other way among each taster's own products.",
        "?": f"? Not tested: that takes {FEWEST_TASTERS} tasters, in several clusters if there are "
        "any, who ticked it for only some products.",
    }
    used = {*map(_mark, drawn)}
    return " ".join(text for mark, text in meanings.items() if mark in used)


def _caption(liking: Liking, analysis: AnyAnalysis) -> str:
    names = analysis.names
    parts = [
        f"{counted(liking.tasters, 'taster')}, {counted(liking.products, 'product')}.",
        analysis.dataset.filtered,
        liking.remarks,
    ]
    if liking.tested:
        parts.append(f"Tested at 5%, allowing for {counted(liking.tested, 'attribute')}.")
    if absent := [x.label for x in liking.lifts if np.isnan(x.lift.plain.value)]:
        listed = name_some(names.of_labels(liking.variable, tuple(absent)))
        parts.append(f"Ticked always or never, and so without a lift: {listed}.")
    return names.fill(" ".join(filter(None, [*parts, "A lift shows no cause."])))
