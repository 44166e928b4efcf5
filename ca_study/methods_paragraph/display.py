"""Which axes were mapped, how the points were scaled and turned, and what was fitted to them."""

from collections.abc import Iterator

from ca_study.analysis import AnyAnalysis
from ca_study.findings.planes import plane
from ca_study.findings.prose import axes_in_prose, categories_of
from ca_study.findings.wording import number
from ca_study.maps.above_average import is_narrowed, rule
from ca_study.maps.map import Map
from ca_study.names import mention
from ca_study.settings import Settings

_SCALINGS = {
    "principal": "Both sets of points were plotted in principal coordinates (a symmetric map).",
    "rows": "Principal coordinates were used for {rows}, and standard coordinates for {columns}.",
    "columns": (
        "Principal coordinates were used for {columns}, and standard coordinates for {rows}."
    ),
    "sqrt": (
        "Both sets of points were scaled by the square roots of the singular values (a symmetric "
        "biplot)."
    ),
    "contribution": (
        "Principal coordinates were used for {rows}, and contribution coordinates for {columns}."
    ),
}


def display(analysis: AnyAnalysis) -> Iterator[str]:
    maps, settings = [x for x in analysis.maps if x.axis_titles and not x.matrix], analysis.settings
    upright = [chart for chart in maps if not chart.areas]
    sentences = [*_plane(upright, analysis)] if upright else []
    if len(upright) < len(maps) and settings.dimension > 1:
        sentences.append(
            f"The map that is read by areas showed plane {settings.dimension}, or the last if "
            "there were fewer."
        )
    if upright and analysis.scalings:
        sentences += _scaling(upright[0], analysis)
    for chart in maps:
        sentences += _orientation(chart, settings)
        if is_narrowed(chart, settings):
            sentences.append(f"Only the points {rule(chart, settings)} were drawn.")
    yield from dict.fromkeys(sentences)
    if any(key.startswith("contributions_axis_") for key in analysis.tables):
        yield (
            "The axes were interpreted from the points that made at least the average contribution."
        )


def _plane(maps: list[Map], analysis: AnyAnalysis) -> Iterator[str]:
    focus = analysis.settings.focus
    if maps[0].is_focused and focus and (point := next(maps[0].find([focus]), None)):
        yield (
            "The solution was rotated so that the first axis of the map passed through "
            f"{mention(point.among.variable, point.label)}, and the second showed as much as "
            "possible of the remainder."
        )
        return
    axes = axes_in_prose(plane(analysis.settings, analysis.axes))
    if len(maps) == 1:
        yield f"The map showed {axes}."
    else:
        is_uneven = len({len(chart.axis_titles) for chart in maps}) > 1
        yield f"The maps showed {axes}{', where these existed' * is_uneven}."


def _scaling(chart: Map, analysis: AnyAnalysis) -> Iterator[str]:
    if len(chart.sets) < 2:
        return
    rows, columns = (categories_of(points.variable) for points in chart.sets[:2])
    yield _SCALINGS[analysis.scaling].format(rows=rows, columns=columns)
    for points in chart.sets[:2]:
        name = categories_of(points.variable)
        if points.strengths is not None:
            yield f"Only the directions of {name} were shown, on a circle around the other points."
        elif points.gain != 1:
            yield (
                f"For legibility, the coordinates of {name} were multiplied by "
                f"{number(points.gain)}."
            )


def _orientation(chart: Map, settings: Settings) -> Iterator[str]:
    if chart.is_fixed:
        return
    steps = []
    if len(chart.axis_titles) == 2:
        degrees = settings.angle
        if point := next(chart.find([settings.on_right] if settings.on_right else []), None):
            steps.append(
                f"rotated to put {mention(point.among.variable, point.label)} on the right"
            )
        elif chart.areas:
            degrees += settings.rotation
        if degrees % 360:
            steps.append(f"rotated by {number(degrees % 360, 4)}° anticlockwise")
    if not chart.areas:
        steps += ["mirrored horizontally"] * settings.flip_x
        steps += ["mirrored vertically"] * (settings.flip_y and len(chart.axis_titles) == 2)
    if steps:
        yield f"The display was {', then '.join(steps)}."
