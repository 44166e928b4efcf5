"""What annotations draw on a map besides its points: outlines of groups, and arrows."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ca_core.algebra.outlines import hull, spread_ellipse
from ca_core.types import Array
from ca_study.maps.map import Arrows, Map
from ca_study.maps.trait_filters import BLANK
from ca_study.settings import Settings
from layouts.figures.style import INK, MOST_TINTED, MUTED, inert, tint
from layouts.figures.traces import (
    REPELS_LABELS,
    Traces,
    arrowhead,
    legend_entry,
    line_trace,
    mark_trace,
)
from layouts.figures.trait_styles import Styles, legend_entries

_OUTLINE_NAMES = {
    "hull": "Hulls: each group's extent",
    "ellipse": "Ellipses: each group's spread (2 SD), not confidence",
}
_FEWEST_OUTLINED = {"hull": 2, "ellipse": 3}
# An arrow reaches the edge of the points if it is the longest, and at least this strong.
_STRONG = 0.7
_FAINT = "#7b8794"


class TraitOverlays(NamedTuple):
    """The traces that go under the points and over them, and what they add to the layout."""

    under: list[dict[str, Any]]
    over: list[dict[str, Any]]
    labels: list[dict[str, Any]]
    extent: list[Array]


def annotated(chart: Map, styles: Styles, settings: Settings) -> TraitOverlays:
    outlines = list(_group_outlines(chart, styles, settings))
    under = [
        line_trace([line], colour, 0, fill="toself", fillcolor=tint(colour, 0.08))
        for line, colour, _ in outlines
        if len(outlines) <= MOST_TINTED
    ]
    over = [
        line_trace([line], tint(colour, 0.85), 1.4, name="outline") for line, colour, _ in outlines
    ]
    over += legend_entries(styles, settings)
    if outlines and settings.group_outline:
        over.append(legend_entry(_OUTLINE_NAMES[settings.group_outline], "circle-open", MUTED))
    gain = _arrow_gain(chart)
    # Outlines of one colour need their names.
    labels = [] if styles.colours else [_outline_label(line, name) for line, _, name in outlines]
    for arrows in chart.arrows:
        texts = [chart.sets[0].names.of_variable(name) for name in arrows.names]
        over += _arrow_traces(arrows, texts, gain)
        labels += _arrow_labels(arrows, texts, gain)
    extent = [*(line for line, *_ in outlines), *(gain * x.xy for x in chart.arrows)]
    return TraitOverlays(under, over, labels, extent)


def _group_outlines(
    chart: Map, styles: Styles, settings: Settings
) -> Iterator[tuple[Array, str, str]]:
    """Round each group's active points that are not hidden, with its colour and its name."""
    grouping, kind = styles.colours or styles.shapes, settings.group_outline
    if not (grouping and kind and len(chart.axis_titles) == 2):
        return
    for points, group_of in grouping.members.items():
        if points.supplementary or points.strengths is not None:
            continue
        shown = points.weights > 0
        if points.hidden is not None:
            shown &= ~points.hidden
        for k, group in enumerate(grouping.groups):
            within = shown & (group_of == k)
            is_one_level = len(group.levels) == 1 and group.levels != (BLANK,)
            if is_one_level and within.sum() >= _FEWEST_OUTLINED[kind]:
                xy = points.xy[within]
                line = hull(xy) if kind == "hull" else spread_ellipse(xy, points.weights[within])
                yield line, group.look if styles.colours else MUTED, group.name


def _outline_label(line: Array, name: str) -> dict[str, Any]:
    corner = line[np.square(line).sum(axis=1).argmax()]
    x, y = (corner / (np.linalg.norm(corner) or 1.0)).tolist()
    look = {"colour": MUTED, "emphasised": True, "italic": True}
    return {"text": name, "at": corner.tolist(), "lean": {"x": x, "y": -y}, **look}


def _arrow_gain(chart: Map) -> float:
    """One factor for all arrows. Weak ones stay short, even where no other is drawn."""
    if not chart.arrows or chart.unit_circle:
        return 1.0
    if chart.rim:
        return chart.rim
    xy = np.vstack([points.xy[~points.rare] for points in chart.sets])
    half_sides = np.ptp(xy, axis=0)[: len(chart.axis_titles)] / 2
    longest = max(float(np.linalg.norm(x.xy, axis=1).max()) for x in chart.arrows)
    return float(half_sides.mean()) / max(longest, _STRONG)


def _arrow_traces(arrows: Arrows, texts: Sequence[str], gain: float) -> Traces:
    tips, colour = gain * arrows.xy, _FAINT if arrows.are_faint else INK
    dash = "dot" if arrows.are_faint else "dash" if arrows.are_fitted else "solid"
    shafts = [[(0, 0), tip] for tip in tips]
    yield line_trace(shafts, colour, 1.4, dash, name="arrows", meta=REPELS_LABELS)
    angles = np.degrees(np.arctan2(*tips.T)).tolist()
    hover = [
        f"<b>{inert(text)}</b><br>correlation with the map: {length:.2f}"
        for text, length in zip(texts, np.hypot(*arrows.as_correlations.T), strict=True)
    ]
    yield mark_trace(tips, arrowhead(angles, 11, colour), hoverinfo="text", hovertext=hover)
    entry = legend_entry(arrows.meaning, "arrow", colour, dash=dash)
    entry["marker"]["angle"] = 90
    yield entry


def _arrow_labels(arrows: Arrows, texts: Sequence[str], gain: float) -> Iterator[dict[str, Any]]:
    for name, text, tip in zip(arrows.names, texts, arrows.xy, strict=True):
        x, y = (tip / (np.linalg.norm(tip) or 1.0)).tolist()
        yield {
            "key": name,
            "text": text,
            "at": (gain * tip).tolist(),
            "colour": _FAINT if arrows.are_faint else INK,
            "lean": {"x": x, "y": -y},
            "emphasised": True,
            "isOfArrow": True,
        }
