"""The one figure builder behind every map. The browser places the labels and sets the view."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ca_core.errors import name_some
from ca_core.types import Array
from ca_io.pictures import read_logo
from ca_study.maps.calibration import calibrated_axis, triangle
from ca_study.maps.map import Map, PointSet
from ca_study.maps.no_answers import no_answers
from ca_study.names.shortening import stem_and_item
from ca_study.settings import Settings
from layouts.figures import overlays
from layouts.figures.black_and_white import in_black_and_white, without_point_colours
from layouts.figures.calibrated_axis import axis_labels, axis_traces, dim_own_set, point_colours
from layouts.figures.cloud import cloud_traces
from layouts.figures.crowd import crowd, crowded_sets
from layouts.figures.dot_plot import is_dot_plot, spread_upright
from layouts.figures.group_marks import group_entries, group_marks, with_group_colours
from layouts.figures.group_panels import (
    in_panels,
    panel_entries,
    panel_labels,
    panel_traces,
    without_headed_levels,
)
from layouts.figures.heading_legend import with_shared_entries
from layouts.figures.label_order import is_labelled_last, labelled_first, leading_side
from layouts.figures.series import Series, all_series, set_symbol
from layouts.figures.style import AXIS, RULE, Figure, all_inert, axis, figure, inert, tint
from layouts.figures.tooltips import tooltips
from layouts.figures.trait_overlays import annotated
from layouts.figures.trait_styles import hover_lines, styles_of

# A moon plot needs room for its whole circle, and for the labels outside it. In radii:
RIM_CORNERS = np.array([[-1.15, -1.15], [1.15, 1.15]])
# Each costs about 40 bytes of every reply. The rest remain in the tables.
MOST_POINTS = 150_000
_SIZES, _CENTROID_SIZE = (9, 11), 12
_FEW_POINTS, _MANY_POINTS = 40, 300
# Up to so many points on a map, so many pixels are added to their marks.
_SMALL_SIZE = 5
_MORE_SIZE = ((24, 2), (100, 0), (_MANY_POINTS, -2), (np.inf, -4))
_NO_TICKS = {"showticklabels": False, "ticks": ""}


def shown_points(chart: Map, settings: Settings, most: int = MOST_POINTS) -> list[Array]:
    """For each set, the positions that pass the filters; of too many, a selection."""
    if not any(x.is_cloud for x in chart.sets):
        return _shown_labelled(chart, settings, most) if chart.sets else []
    labelled = replace(chart, sets=tuple(x for x in chart.sets if not x.is_cloud))
    chosen = iter(_shown_labelled(labelled, settings, most) if labelled.sets else ())
    return [_not_hidden(x) if x.is_cloud else next(chosen) for x in chart.sets]


def drawn_count(figure: Figure) -> int:
    """Of the points that have labels."""
    metas = [trace.get("meta", {}) for trace in figure["data"]]
    return sum(len(meta.get("crowd", meta).get("labels", ())) for meta in metas)


def _not_hidden(points: PointSet) -> Array:
    return np.arange(len(points.xy)) if points.hidden is None else np.flatnonzero(~points.hidden)


def _shown_labelled(chart: Map, settings: Settings, most: int) -> list[Array]:
    scores = []
    for points in chart.sets:
        score = chart.importance(points)
        score[chart.is_below(points, settings.min_contribution, settings.min_cos2)] = -1
        if points.hidden is not None:
            score[points.hidden] = -1
        scores.append(score)
    for point in chart.find(settings.selected):
        scores[chart.sets.index(point.among)][point.position] = np.inf
    passing = [(score >= 0).nonzero()[0] for score in scores]
    if sum(map(len, passing)) <= most:
        return passing
    every = np.concatenate(scores)
    ranked = np.flatnonzero(every >= 0)
    ranked = ranked[np.argsort(-every[ranked], kind="stable")]
    # The leading points alone lie far out, and would leave a false hole in the middle.
    leading = most // 3
    ranked = ranked[
        np.r_[:leading, np.linspace(leading, len(ranked) - 1, most - leading).astype(int)]
    ]
    kept = np.zeros(len(every), dtype=bool)
    kept[ranked] = True
    parts = np.split(kept, np.cumsum([len(score) for score in scores])[:-1])
    return [np.flatnonzero(part) for part in parts]


def bounds(*clouds: Array) -> list[float]:
    """Left, right, bottom and top, with the origin always in sight."""
    xy = np.concatenate([np.zeros((1, 2)), *(cloud.reshape(-1, 2) for cloud in clouds)])
    return [float(end.reduce(values)) for values in xy.T for end in (np.fmin, np.fmax)]


def rim_corners(chart: Map) -> Array:
    return (chart.rim or 0) * RIM_CORNERS


def biplot(
    chart: Map,
    settings: Settings,
    frame: str = "",
    path: str | None = None,
    named: Sequence[str] = (),
) -> Figure:
    """`frame` changes when the view should start afresh; `path` names the keyframes for β.

    `named` are the keys of the points that the reading names.
    """
    if settings.black_and_white:
        settings = without_point_colours(settings, chart)
    settings, (chart, panels) = with_group_colours(chart, settings), in_panels(chart)
    shown, scale = shown_points(chart, settings), calibrated_axis(chart, settings.selected)
    measured, chart = chart, spread_upright(chart)
    pairs = list(zip(chart.sets, shown, strict=True))
    clouds = [points.extent(kept) for points, kept in pairs] + [rim_corners(chart)]
    if not any(map(len, shown)):  # an empty map keeps its scale
        clouds += [points.xy for points in chart.sets]
    if panels:
        clouds.append(panels.extent)
    if chart.unit_circle:
        clouds += [np.array([[-1.0, -1.0], [1.0, 1.0]]), *chart.coordinates]
    if scale:
        colour = point_colours(measured, [scale.marker], settings)[scale.marker.key]
        place = measured.sets.index(scale.others)
        scale, others = replace(scale, others=chart.sets[place]), shown[place]
        clouds.append(scale.ends)
    styles = styles_of(chart.sets, settings)
    series, area = all_series(pairs, settings, styles), triangle(chart, settings.selected)
    series = with_shared_entries(series, chart, settings)
    ranks = {
        x: measured.importance(own)
        for x, own in zip(chart.sets, measured.sets, strict=True)
        if not x.is_cloud
    }
    annotations = annotated(chart, styles, settings)
    clouds += annotations.extent
    only_style = None if settings.shape_by or settings.size_by else settings.colour_by
    last = [x for x in chart.sets if is_labelled_last(chart, x)]
    data = [
        *panel_traces(panels),
        *annotations.under,
        *overlays.unit_circle(chart, shown),
        *overlays.rim(chart),
        *overlays.stems(chart, series, settings.colours),
        *overlays.trails(series, settings.colours),
        *overlays.coordinates(chart, shown),
        *overlays.regions(chart, pairs, series, settings.colours),
        *overlays.scales(pairs),
        *overlays.trajectories(chart, shown),
        *(axis_traces(scale, others, colour) if scale else ()),
        *overlays.triangle(area),
        *group_marks(chart, series),
        *_point_traces(ranks, settings, pairs, [x for x in series if not x.points.is_cloud], last),
        # Painted beneath them, but mean points lead the legend, and in print get the black.
        *cloud_traces([x for x in series if x.points.is_cloud], is_faint=bool(chart.groups)),
        *without_headed_levels(iter(annotations.over), panels, only_style),
        *group_entries(chart, series),
        *panel_entries(panels),
        *overlays.arrow_entries(chart, shown),
        *overlays.centroids(chart),
        *overlays.supplementary_entry(series),
        *overlays.hidden_entry(hidden_count(chart, settings), are_noes=_hides_only_noes(chart)),
    ]
    if scale:
        dim_own_set(data, scale)
    one_axis = len(chart.axis_titles) == 1
    # A fixed chart is read by its values, and a rim's points have none.
    has_ticks = settings.axis_ticks or chart.is_fixed or bool(chart.unit)
    has_ticks &= not (chart.rim or panels)
    across = _axis_style(has_ticks) | ({"zeroline": False} if panels else {})
    titles = ("", "") if panels else (*chart.axis_titles, "")
    up = across | _NO_TICKS if one_axis else across
    margin = dict.fromkeys("lrtb", 2)
    if has_ticks:
        margin |= {"l": 12 if one_axis else 44, "r": 12, "b": 22}
    drawn = figure(
        data,
        xaxis=axis(titles[0], **across),
        yaxis=axis(titles[1], scaleanchor="x", **up),
        margin=margin | {"autoexpand": False},
        showlegend=sum(trace["showlegend"] for trace in data) > 1,
        dragmode="pan",
        meta={
            "map": chart.key,
            "title": chart.title,
            "subtitle": chart.subtitle or chart.guide,
            "axisEnds": chart.end_names,
            "fontSize": settings.font_size,
            "frame": f"{frame} {chart.key}",
            "path": path if chart.beta is not None else None,
            "beta": chart.beta,
            "bounds": bounds(*clouds),
            "oneAxis": one_axis,
            "isDotPlot": is_dot_plot(chart),
            "hasTicks": has_ticks,
            **({"hasPanels": True} if panels else {}),
            "rim": chart.rim,
            "pairs": chart.areas is not None,
            "selected": list(settings.selected),
            "labelledFirst": labelled_first(measured, shown, named),
            "leadingSide": leading_side(chart, shown),
            "readsPick": bool(scale or area),
            "moved": settings.moved_labels.get(chart.key, {}),
            **_logos(chart, settings),
            "ticks": [
                *(x | {"isOfPick": True} for x in (axis_labels(scale, colour) if scale else ())),
                *overlays.coordinate_labels(chart, shown),
                *annotations.labels,
                *panel_labels(panels, chart.axis_titles),
            ],
        },
    )
    return in_black_and_white(drawn) if settings.black_and_white else drawn


def _logos(chart: Map, settings: Settings) -> dict[str, Any]:
    logos = {}
    for point in chart.find(tuple(settings.logos)):
        image = settings.logos[point.key]
        logo = read_logo(image)
        logos[point.key] = {"image": image, "aspect": logo.width / logo.height}
        if (figures := point.among.figures) and figures[point.position]:
            logos[point.key]["caption"] = f"({figures[point.position]})"
    return {"logos": logos, "logoScale": settings.logo_size / 100} if logos else {}


def _axis_style(has_ticks: bool) -> dict[str, Any]:
    """A faint line through the centre, and for a journal a frame with ticks."""
    style = {"fixedrange": False, "automargin": False, "showgrid": False, "zerolinecolor": AXIS}
    if not has_ticks:
        return style | _NO_TICKS
    frame = {"showline": True, "mirror": True, "linecolor": RULE, "tickcolor": RULE}
    return style | frame | {"ticks": "outside", "ticklen": 3, "nticks": 8, "exponentformat": "e"}


def _point_traces(
    priorities: dict[PointSet, Array],
    settings: Settings,
    pairs: list[tuple[PointSet, Array]],
    series: list[Series],
    labelled_last: Sequence[PointSet],
) -> Iterator[dict[str, Any]]:
    if not (pairs := [(points, kept) for points, kept in pairs if not points.is_cloud]):
        return
    counts = [sum(len(kept) for x, kept in pairs if x.side == side) for side in (0, 1)]
    packed = crowded_sets(pairs)
    neighbours = _coinciding([(points, kept) for points, kept in pairs if points not in packed])
    for one in series:
        points, entry = one.points, one.entry
        if is_packed := points in packed and len(one.members):
            order = np.argsort(-priorities[points][one.members], kind="stable")
            sizes = None if one.sizes is None else one.sizes[order]
            one = one._replace(members=one.members[order], sizes=sizes)
        members = one.members
        template, texts, figures = tooltips(points, members, is_packed=bool(is_packed))
        notes = list(map(str.__add__, texts, hover_lines(points, members, settings)))
        among = sum(counts)
        if counts[points.side] <= _FEW_POINTS or (packed and points not in packed):
            among = min(among, _FEW_POINTS)  # so that the few stand out from a crowd
        are_words = points.are_words and counts[points.side] > _FEW_POINTS
        if are_words:  # a word is read by its label, so its mark steps back
            among = _MANY_POINTS + 1
        if points in labelled_last and counts[points.side] > _FEW_POINTS:
            among = max(among, _MANY_POINTS)  # smaller, so as not to bury the predictors
            one = one._replace(is_small=not (settings.colour_by or settings.shape_by))
        is_hidden = entry and entry["isHidden"] and not len(members)
        trace = {
            "type": "scatter",
            "mode": "markers",
            "name": inert(one.name),
            "showlegend": entry is not None,
            "visible": "legendonly" if is_hidden else True,
            "marker": _marker(one, settings, among),
            "hovertemplate": template,
        }
        meta = {
            "colour": one.label_colour or one.colour,
            "side": points.side,
            "italic": points.supplementary and not points.are_means,
            "unlabelled": points.variable in settings.unlabelled,
            "onRim": points.strengths is not None,
            "entry": entry,
            **({"areWords": True} if are_words else {}),
            **({"areMeans": True} if points.are_means else {}),
            **({"areCentroids": True} if points.are_centroids else {}),
            **({"areLast": True} if points in labelled_last else {}),
            **_own_styles(points, members, settings),
        }
        if is_packed:
            meta["crowd"] = crowd(points, members, priorities[points], figures, notes)
            yield trace | {"x": [], "y": [], "meta": meta}
            continue
        keys, labels = (
            list(map(texts.__getitem__, members.tolist()))
            for texts in (points.keys, points.drawn_labels)
        )
        ranks = priorities[points][members].round(7).tolist()
        yield trace | {
            "x": points.xy[members, 0].tolist(),
            "y": points.xy[members, 1].tolist(),
            "text": all_inert(labels),
            "hovertext": [x + neighbours.get(key, " ") for key, x in zip(keys, notes, strict=True)],
            "customdata": np.column_stack(figures).round(6) if figures else [],
            "meta": meta | {"keys": keys, "labels": labels, "priorities": ranks},
        }


def _own_styles(points: PointSet, members: Array, settings: Settings) -> dict[str, Any]:
    styles: dict[str, Any] = {}
    if points.figures:
        styles["ownNames"] = [points.display_labels[k] for k in members.tolist()]
    if (whole := _whole_labels(points)) is not None:
        styles["wholeLabels"] = [whole[k] for k in members.tolist()]
    if settings.colours:
        styles["colours"] = [settings.colours.get(points.keys[k]) for k in members.tolist()]
    bold = points.keys if points.are_means and points.variable not in settings.unlabelled else ()
    if emphasised := {*settings.emphasised, *bold}:
        styles["emphasis"] = [points.keys[k] in emphasised for k in members.tolist()]
    return styles


def _whole_labels(points: PointSet) -> list[str] | None:
    """For an export's key, where the labels have only a part of their question."""
    if not points.needs_question or points.figures:
        return None
    brief, (_, item) = (
        points.names.in_brief(points.variable),
        stem_and_item(points.display_variable),
    )
    if brief == item or brief.strip("…") not in item:
        return None
    return [item + label.removeprefix(brief) for label in points.drawn_labels]


def hidden_count(chart: Map, settings: Settings) -> int:
    """A hidden point is drawn for as long as it is picked."""
    masks = [points.hidden for points in chart.sets if points.hidden is not None]
    picked = [
        x.among.hidden[x.position]
        for x in chart.find(settings.selected)
        if x.among.hidden is not None
    ]
    return int(sum(mask.sum() for mask in masks) - sum(picked))


def _hides_only_noes(chart: Map) -> bool:
    hiding = [(x, x.hidden) for x in chart.sets if x.hidden is not None and x.hidden.any()]
    return all(x.hides_noes and np.all(mask == no_answers(x)) for x, mask in hiding)


def _marker(series: Series, settings: Settings, among: int) -> dict[str, Any]:
    """The marks of a series that is drawn `among` so many points."""
    crowded = among > _MANY_POINTS
    points, members, colour = series.points, series.members, series.colour
    side = int(set_symbol(points).startswith("triangle")) if points.heading else points.side
    size: Any = _SIZES[side] + next(more for most, more in _MORE_SIZE if among <= most)
    if series.is_small:
        size = min(size, _SMALL_SIZE)
    if settings.size_by_mass and points.masses is not None:
        areas = points.masses[members] / points.masses.max()
        size = np.maximum(2.6 * size * np.sqrt(areas), 4).round(1).tolist()
    if series.sizes is not None:
        size = series.sizes.tolist()
    if points.strengths is not None:
        size = (5 + 13 * points.strengths[members]).round(1).tolist()
    opacity: Any = 1  # a translucent fill is much cheaper to paint than a translucent mark
    if settings.fade and points.cos2 is not None:
        opacity = (0.15 + 0.8 * points.cos2[members].clip(0, 1)).round(2).tolist()
    is_central = points.are_centroids or points.are_means
    if is_central:
        size = _CENTROID_SIZE
    is_open = points.supplementary and not is_central
    outline = {"width": 1.5, "color": colour}
    return {
        "symbol": (series.symbol or set_symbol(points)) + ("-open" if is_open else ""),
        "color": tint(colour, 0.65) if crowded else colour,
        "size": size,
        "opacity": opacity,
        "line": outline if is_open else {"width": 0 if crowded else 0.8, "color": "#fff"},
    }


def _coinciding(pairs: list[tuple[PointSet, Array]]) -> dict[str, str]:
    """For each point that others hide, or are hidden by, a line that names all that are there."""
    if not pairs:
        return {}
    reach = max(float(np.abs(points.xy).max(initial=0)) for points, _ in pairs) or 1.0
    places = np.concatenate([np.rint(1e3 * points.xy[kept] / reach) for points, kept in pairs])
    spots = places @ [1, 10_000]
    if len({*spots.tolist()}) == len(spots):
        return {}
    _, spot_of, counts = np.unique(spots, return_inverse=True, return_counts=True)
    shared = np.flatnonzero(counts[spot_of] > 1)
    owners = [(points, k) for points, kept in pairs for k in kept.tolist()]
    by_spot = defaultdict(list)
    for place in shared.tolist():
        by_spot[spots[place]].append(owners[place])
    notes: dict[str, str] = {}
    for here in by_spot.values():
        labels = name_some([points.display_labels[k] for points, k in here])
        notes |= {points.keys[k]: f"<br>at this spot: {inert(labels)}" for points, k in here}
    return notes
