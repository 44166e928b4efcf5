"""Restyles a finished map so that shape, fill, type and dashes say what its colours said.

It goes by the colours in the figure, so a new overlay needs no code here.
"""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from ca_study.maps.map import Map
from ca_study.settings import Settings
from layouts.figures.greys import BLACK, WHITE, grey_of, greyed, split_colour
from layouts.figures.marks import GREY, SHAPES, Look, Mark, marks_for
from layouts.figures.style import INK, MUTED, RULE, Figure, tint
from layouts.figures.traces import legend_entry

_Trace: TypeAlias = dict[str, Any]

_DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
_NEUTRAL = (INK, MUTED, RULE)
# Each touches or encloses its own points.
_UNDASHED = ("stems", "calibrated axis", "triangle", "ellipse of a panel")
_RAMP = (215, 0)  # the greys of the lowest and the highest number
_SCALE = "scale"  # stands for every colour of a scale
_LEAST_SIZE = 10.5  # 1.5 mm in a journal's column
_MOST_ENLARGED = 150  # points
_SHARED_SIZE = 5
_WIDEST_LINE, _FAINTEST_LINE, _DARKEST_FILL = 1.5, 0.55, 0.04
_ORDER_WIDTH = 0.9


def without_point_colours(settings: Settings, chart: Map) -> Settings:
    """No legend explains the colour of a single point, so it gets no mark of its own."""
    of_points = {point.key for point in chart.find(tuple(settings.colours))}
    kept = {key: colour for key, colour in settings.colours.items() if key not in of_points}
    return settings.model_copy(update={"colours": kept})


def in_black_and_white(figure: Figure) -> Figure:
    traces = _with_means_as_levels(figure["data"])
    ramp = _ramp(traces)
    series = [x for x in traces if _is_series(x) and _look(x, ramp).symbol in SHAPES]
    series = [x for x in series if x["showlegend"] or _count(x)]
    series = [x for x in series if not x["meta"].get("areCentroids")]  # which keep their shapes
    # Their labels name them, and one entry of the legend explains them all.
    unlisted = {id(x) for x in series if _look(x, ramp).is_open and "isNamedOnMap" in _entry(x)}
    listed = sorted((x for x in series if id(x) not in unlisted), key=_rank)
    drawn = {_look(x, ramp) for x in series if _count(x)}
    explained = {_look(x, ramp) for x in traces if x["showlegend"] and _is_series(x)}
    explained |= {x for x in drawn if x.colour == _SCALE}
    idle = {
        id(x)
        for x in listed
        if drawn <= explained and _look(x, ramp) not in drawn and _only_names_a_set(x)
    }
    looks = [_look(x, ramp) for x in listed if id(x) not in idle]
    marks = marks_for(looks, explained, fills_are_taken=bool(ramp))
    dashes = _dashes(traces, [look.colour for look in looks])
    is_enlarged = len(marks) > 2 and sum(len(x["x"]) for x in series) <= _MOST_ENLARGED
    bold_side = _bold_side(series)
    of_series, data = {id(x) for x in series}, []
    for trace in traces:
        if id(trace) in idle:
            data.append(_named_set(trace, marks.get(_look(trace, ramp)._replace(colour=_SCALE))))
        elif id(trace) in of_series:
            look = _look(trace, ramp)
            mark = Mark("circle", WHITE) if id(trace) in unlisted else marks[look]
            mark = mark._replace(fill=ramp.get(_colour(trace), mark.fill))
            marked = _marked(trace, mark, is_enlarged=is_enlarged, bold_side=bold_side)
            data.append(_with_entry(marked, line=dashes.get(look.colour)))
        else:
            data.append(_overlay(trace, dashes, ramp))
    if any(mark.is_shared for mark in marks.values()):
        data.append(
            legend_entry("Others, for which no mark is left", "circle", BLACK, size=_SHARED_SIZE)
        )
    meta = figure["layout"]["meta"]
    # An arrow's name is bold, and must not be taken for one of a set whose labels now are too.
    slanted = {"italic": bold_side is not None}
    ticks = [
        tick | {"colour": BLACK} | (slanted if tick.get("isOfArrow") else {})
        for tick in meta["ticks"]
    ]
    layout = figure["layout"] | {"meta": meta | {"ticks": ticks, "blackAndWhite": True}}
    return {"data": greyed(data), "layout": greyed(layout)}


def _with_means_as_levels(traces: Sequence[_Trace]) -> list[_Trace]:
    """A mean point takes the mark that the legend gives its group, and differs by its size."""
    symbols = {_colour(x): x["marker"]["symbol"] for x in traces if "sets" in _entry(x)}
    return [
        x | {"marker": x["marker"] | {"symbol": symbols[_colour(x)]}}
        if x.get("meta", {}).get("areMeans") and _colour(x) in symbols
        else x
        for x in traces
    ]


def _entry(trace: _Trace) -> dict[str, Any]:
    return trace.get("meta", {}).get("entry") or {}


def _with_entry(trace: _Trace, **more: Any) -> _Trace:
    if not _entry(trace):
        return trace
    given = {name: x for name, x in more.items() if x}
    return trace | {"meta": trace["meta"] | {"entry": _entry(trace) | given}}


def _is_series(trace: _Trace) -> bool:
    """Whether it holds a set's points, or is the legend's entry for a level."""
    meta = trace.get("meta", {})
    return "side" in meta or "cloud" in meta or bool(_entry(trace).keys() & {"sets", "isBlank"})


def _count(trace: _Trace) -> int:
    meta = trace["meta"]
    if "cloud" in meta:
        return len(meta["cloud"]["counts"])
    return len(meta.get("crowd", meta).get("labels", ()))


def _only_names_a_set(trace: _Trace) -> bool:
    is_of_a_set = "variable" in _entry(trace) or trace["meta"].get("areMeans")
    return bool(is_of_a_set and _entry(trace)) and not _entry(trace)["isHidden"]


def _named_set(trace: _Trace, on_scale: Mark | None) -> _Trace:
    """The entry of a set whose points all have their levels' marks, or the greys of a scale."""
    if on_scale:
        return _marked(trace, on_scale._replace(fill=GREY), is_enlarged=False, bold_side=None)
    if trace["meta"].get("areMeans"):
        trace = trace | {"name": f"Large marks: {trace['name']}"}
    return _with_entry(trace, isUnmarked=True, isNamedOnMap="cloud" in trace["meta"])


def _rank(trace: _Trace) -> tuple[bool, bool]:
    """Marks go first to what only the legend can name, in the legend's order."""
    return not trace["showlegend"], "isNamedOnMap" in _entry(trace)


def _colour(trace: _Trace) -> str:
    return split_colour(trace["marker"]["color"])[0]


def _look(trace: _Trace, ramp: dict[str, str]) -> Look:
    colour, symbol = _colour(trace), trace["marker"].get("symbol", "circle")
    colour = _SCALE if colour in ramp else colour
    return Look(colour, symbol.removesuffix("-open"), symbol.endswith("-open"))


def _ramp(traces: Sequence[_Trace]) -> dict[str, str]:
    """The greys for the colours of a numeric scale, if there is one."""
    colours: list[str] = next(
        (_entry(x)["scale"]["colours"] for x in traces if "scale" in _entry(x)), []
    )
    return dict(zip(colours, map(grey_of, np.linspace(*_RAMP, len(colours))), strict=True))


def _bold_side(series: Sequence[_Trace]) -> int | None:
    """The side with fewer points, unless the user has emphasised some, which bold then means."""
    active = [x for x in series if "side" in x["meta"] and not x["meta"]["italic"]]
    labelled = [x for x in active if not x["meta"]["unlabelled"]]
    if any("areLast" in x["meta"] for x in labelled):  # numbers need no type to tell them by
        return None
    counts = [sum(_count(x) for x in labelled if x["meta"]["side"] == side) for side in (0, 1)]
    if not all(counts) or any(any(x["meta"].get("emphasis", ())) for x in series):
        return None
    return int(counts[1] <= counts[0])


def _marked(trace: _Trace, mark: Mark, *, is_enlarged: bool, bold_side: int | None) -> _Trace:
    marker, meta = trace["marker"], trace["meta"]
    is_open = marker["symbol"].endswith("-open")
    size = marker["size"]
    if not isinstance(size, list) and is_enlarged and not meta.keys() & {"areWords", "areLast"}:
        size = max(size, _LEAST_SIZE)
    size = np.round(np.multiply(size, SHAPES[mark.shape]), 1).tolist()
    if mark.is_shared and not isinstance(size, list):
        size = _SHARED_SIZE
    fill, opacity = mark.fill, split_colour(marker["color"])[1]
    if "crowd" in meta and fill != BLACK:  # its dots are painted without an outline
        opacity = 1
    outline = {"width": 0.8, "color": BLACK}
    if is_open and fill == WHITE:
        fill, outline = BLACK, {"width": 1, "color": BLACK}
    marker = marker | {
        "symbol": mark.shape + "-open" * is_open,
        "color": fill if opacity == 1 else tint(fill, opacity),
        "size": size,
        "line": outline,
    }
    is_bold = bold_side is not None and meta.get("side") == bold_side and not meta["italic"]
    own = {"colour": fill if "cloud" in meta else BLACK, "bold": is_bold}
    key = _SHARED_SIZE if mark.is_shared else None
    styled = trace | {"marker": marker, "meta": meta | own}
    if "group" in _entry(trace):  # its form must not save a grey in place of its colour
        styled = _with_entry(styled, ownColour=meta["colour"])
    return _with_entry(styled, fill=WHITE if is_open else fill, size=key, weight=SHAPES[mark.shape])


def _is_dashable(trace: _Trace) -> bool:
    line = trace.get("line", {})
    return (
        bool(line.get("width") and trace["x"])
        and line.get("dash") == "solid"
        and trace.get("name") not in _UNDASHED
        and split_colour(line["color"])[0] not in _NEUTRAL
    )


def _dashes(traces: Sequence[_Trace], in_order: Sequence[str]) -> dict[str, str]:
    """By colour, where lines have more than one. They start again after the sixth."""
    used = [split_colour(x["line"]["color"])[0] for x in traces if _is_dashable(x)]
    colours = [x for x in dict.fromkeys([*in_order, *used]) if x in used]
    if len(colours) < 2:
        return {}
    return {colour: _DASHES[k % len(_DASHES)] for k, colour in enumerate(colours)}


def _blackened(colour: str, least_opacity: float = 0) -> str:
    solid, opacity = split_colour(colour)
    if solid in (*_NEUTRAL, WHITE, "#fff"):
        return colour
    return tint(BLACK, max(opacity, least_opacity))


def _overlay(trace: _Trace, dashes: dict[str, str], ramp: dict[str, str]) -> _Trace:
    if scale := _entry(trace).get("scale"):
        return _with_entry(trace, scale=scale | {"colours": list(ramp.values())})
    styled = dict(trace)
    if (line := trace.get("line")) and "color" in line:
        own = {"color": _blackened(line["color"], _FAINTEST_LINE)}
        if _is_dashable(trace):
            own["dash"] = dashes.get(split_colour(line["color"])[0], "solid")
        widest = _ORDER_WIDTH if trace.get("name") == "order" else _WIDEST_LINE
        styled["line"] = line | own | {"width": min(line.get("width", 1), widest)}
    if "fillcolor" in trace:
        styled["fillcolor"] = tint(BLACK, min(split_colour(trace["fillcolor"])[1], _DARKEST_FILL))
    if isinstance(colour := trace.get("marker", {}).get("color"), str):
        styled["marker"] = trace["marker"] | {"color": _blackened(colour)}
        if "colour" in trace.get("meta", {}):
            styled["meta"] = trace["meta"] | {"colour": styled["marker"]["color"]}
    return styled
