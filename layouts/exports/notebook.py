"""An analysis in a notebook: the page's own map with its reading, or a plain Plotly figure."""

from collections.abc import Iterator, Sequence
from html import escape
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ca_study.analysis import AnyAnalysis
from ca_study.maps.map import Map
from ca_study.settings import Settings
from layouts.exports.report import maps_alone
from layouts.figures.biplot import biplot, shown_points
from layouts.figures.crowd import crowded_sets
from layouts.figures.overview import overview
from layouts.figures.seriation import row_shares
from layouts.figures.series import all_series
from layouts.figures.style import INK, all_inert, inert, tint
from layouts.figures.trait_styles import styles_of

# Plotly does not keep labels apart, so only the leading ones are written out.
_MOST_LABELS = 60
_FRAME_PIXELS = 660


def as_html(analysis: AnyAnalysis, notes: Sequence[str]) -> str:
    """The words stand outside the frame, so that they show where scripts are not allowed."""
    parts = []
    if analysis.maps:
        parts.append(
            f'<iframe title="Map" sandbox="allow-scripts allow-downloads" style="width:100%;'
            f'height:{_FRAME_PIXELS}px;border:0" srcdoc="{escape(maps_alone(analysis))}"></iframe>'
        )
    for part in analysis.reading:
        text = escape(part.text).replace("\n", "<br>")
        parts.append(f"<p><b>{escape(part.heading)}.</b> {text}</p>")
    if notes:
        parts.append(f"<ul>{''.join(f'<li>{escape(note)}</li>' for note in notes)}</ul>")
    # Notebooks would set the text between two dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def plotly_figure(chart: Map, settings: Settings) -> go.Figure:
    """Needs none of the page's scripts, which otherwise draw the labels and the large sets."""
    if chart.matrix:
        rows, columns = (points.display_labels for points in chart.sets)
        drawn = overview(row_shares(chart.matrix.cells), rows, columns)
        title = {"text": inert(chart.title)}
        return go.Figure(drawn["data"], drawn["layout"]).update_layout(title=title, margin_t=120)
    drawn = biplot(chart, settings)
    traces = [x for x in drawn["data"] if not {"cloud", "crowd"} & {*x.get("meta", ())}]
    ranks = sorted(rank for x in traces for rank in x.get("meta", {}).get("priorities", ()))
    least = ranks[-_MOST_LABELS:][0] if ranks else 0
    layout = drawn["layout"]
    meta = layout.pop("meta")
    layout |= {
        "template": "none",
        "title": {"text": inert(chart.title), "subtitle": {"text": inert(chart.subtitle)}},
        "margin": {"t": 70},
        "legend": {},
        "height": 600,
        "annotations": [_annotation(label) for label in meta["ticks"]],
    }
    data = [*_large_sets(chart, settings), *(_labelled(trace, least) for trace in traces)]
    return go.Figure(data, layout)


def _labelled(trace: dict[str, Any], least: float) -> dict[str, Any]:
    meta = trace.pop("meta", {})
    if "priorities" not in meta:
        return trace
    return trace | {
        "mode": "markers+text",
        "texttemplate": ["%{text}" if rank >= least else " " for rank in meta["priorities"]],
        "textposition": "top center",
        "textfont": {"color": meta["colour"]},
    }


def _annotation(label: dict[str, Any]) -> dict[str, Any]:
    x, y = label["at"]
    font = {"color": label.get("colour", INK)}
    return {
        "x": x,
        "y": y,
        "text": inert(label["text"]),
        "showarrow": False,
        "yshift": 9,
        "font": font,
    }


def _large_sets(chart: Map, settings: Settings) -> Iterator[dict[str, Any]]:
    pairs = list(zip(chart.sets, shown_points(chart, settings), strict=True))
    large = crowded_sets([pair for pair in pairs if not pair[0].is_cloud])
    for series in all_series(pairs, settings, styles_of(chart.sets, settings)):
        points, members = series.points, series.members
        if len(members) and (points.is_cloud or points in large):
            x, y = np.transpose(points.xy[members])
            labels = None if points.is_cloud else [points.drawn_labels[k] for k in members]
            yield {
                "type": "scattergl",
                "mode": "markers",
                "name": inert(series.name),
                "x": x,
                "y": y,
                "text": labels and all_inert(labels),
                "marker": {"color": tint(series.colour, 0.4), "size": 5},
            }
