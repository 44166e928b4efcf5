"""The small charts beside and below the maps."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ca_core.inference.clustering import Dendrogram
from ca_core.three_way.rank_search import RankSearch
from ca_core.types import Array
from ca_io.writer.result_table import Format, plain
from layouts.figures.chart_style import LETTER, LINE, axis, figure, width_of
from layouts.figures.style import (
    ACCENT,
    CLUSTER_COLOURS,
    INK,
    MUTED,
    RULE,
    SIDE_COLOURS,
    Figure,
    inert,
    labelled_ticks,
)

MOST_SCREE_BARS = 10
_MOST_NAMED_LEAVES = 60
_MOST_MERGES = 400
_WITH_LEGEND: dict[str, Any] = {"showlegend": True, "margin": {"l": 12, "r": 12, "t": 34, "b": 12}}


def scree(
    values: Array, shares: Array | None, shown: Sequence[int], title: str, noise: Array | None
) -> Figure:
    """Each axis's share stands under its number, where no mark of noise can cross it."""
    values = values[:MOST_SCREE_BARS]
    numbers = list(range(1, len(values) + 1))
    ticks = list(map(str, numbers))
    if shares is not None:
        shown_as = Format("percent", int(len(values) <= 6))
        ticks = [f"{k}<br>{shown_as.show(x)}" for k, x in zip(numbers, shares, strict=False)]
    data: list[dict[str, Any]] = [
        {
            "type": "bar",
            "name": title,
            "showlegend": False,
            "x": numbers,
            "y": values.tolist(),
            "marker": {"color": [SIDE_COLOURS[0] if k - 1 in shown else RULE for k in numbers]},
            "hovertemplate": "Axis %{x}: %{y:.4g}<extra></extra>",
        }
    ]
    if noise is not None:
        dash = {"symbol": "line-ew", "size": 16, "line": {"width": 3, "color": SIDE_COLOURS[1]}}
        marks = {"type": "scatter", "mode": "markers", "name": "what noise reaches", "marker": dash}
        data.append(marks | {"x": numbers[: len(noise)], "y": noise[: len(numbers)].tolist()})
    across = {"tickvals": numbers, "ticktext": ticks, "tickangle": 0, "showgrid": False}
    return figure(
        data,
        xaxis=axis(
            "Axis" if shares is None else "Axis, and its share",
            range=[0.4, max(len(values), 3) + 0.6],
            **across,
        ),
        yaxis=axis(title, rangemode="tozero"),
        bargap=0.3,
        least_width=75 + 3.8 * LETTER * len(values) * (shares is not None),
        **(_WITH_LEGEND if noise is not None else {}),
    )


def curves(
    betas: Sequence[float],
    lines: Mapping[str, Sequence[float]],
    now: float,
    values: Sequence[float],
    title: str,
    threshold: float | None = None,
) -> Figure:
    """Quantities over β, with their exact values at the current one marked."""
    data: list[dict[str, Any]] = []
    colours = (INK,) if len(lines) == 1 else SIDE_COLOURS
    for (name, heights), value, colour, dash in zip(
        lines.items(), values, colours, ("solid", "dash"), strict=False
    ):
        line = {
            "type": "scatter",
            "name": inert(name),
            "hovertemplate": "β = %{x}: %{y:.4g}<extra></extra>",
        }
        data.append(
            line
            | {
                "mode": "lines",
                "x": list(betas),
                "y": list(heights),
                "line": {"color": colour, "dash": dash},
            }
        )
        data.append(
            line
            | {
                "mode": "markers",
                "x": [now],
                "y": [value],
                "showlegend": False,
                "marker": {"color": colour, "size": 9},
            }
        )
    every = np.concatenate([list(heights) for heights in lines.values()])
    steep = every.min() > 0 and every.max() > 50 * every.min()
    scale: dict[str, Any] = {"type": "log"} if steep else {"rangemode": "tozero"}
    rules: list[dict[str, Any]] = [{"x0": now, "x1": now, "yref": "paper", "y0": 0, "y1": 1}]
    if threshold is not None:
        scale = {"range": [min(every.min(), threshold) - 0.05, every.max() + 0.02]}
        rules.append({"xref": "paper", "x0": 0, "x1": 1, "y0": threshold, "y1": threshold})
    dotted = {"type": "line", "line": {"color": MUTED, "width": 1, "dash": "dot"}}
    return figure(
        data,
        xaxis=axis("β", range=[-0.05, 3.05]),
        yaxis=axis(title, **scale),
        shapes=[dotted | rule for rule in rules],
        **_WITH_LEGEND,
    )


def bars_height(count: int) -> int:
    return 24 + count * (26 if count <= 8 else LINE + 2)


def bars(labels: Sequence[Any], values: Array, shown: Format, longest: int = 30) -> Figure:
    """Horizontal bars with their values written out; negative ones in the second colour."""
    low, high = min(np.nanmin(values), 0), max(np.nanmax(values), 0)
    room = 0.3 * ((high - low) or 1)
    trace = {
        "type": "bar",
        "orientation": "h",
        "y": list(range(len(values))),
        "x": plain(values),
        "text": [shown.show(value) for value in values.tolist()],
        "textposition": "outside",
        "cliponaxis": False,
        "constraintext": "none",
        "hoverinfo": "text",
        "hovertext": [inert(label) for label in labels],
        "marker": {"color": [SIDE_COLOURS[int(value < 0)] for value in values]},
    }
    span = [float(low - room * (low < 0)), float(high + room * (high > 0))]
    return figure(
        [trace],
        xaxis=axis(showticklabels=False, showgrid=False, range=span),
        yaxis=axis(autorange="reversed", **labelled_ticks(labels, longest)),
        margin={"l": 4, "r": 4, "t": 6, "b": 6},
        bargap=0.3,
        least_width=width_of(labels, longest) + 150,
    )


def dendrogram_height(leaves: int) -> int:
    return 70 + (LINE + 2) * max(leaves, 6) if leaves <= _MOST_NAMED_LEAVES else 420


def dendrogram(tree: Dendrogram, labels: Sequence[str], clusters: Array) -> Figure:
    """The leaves go down the page, where long labels have room."""
    leaves = len(labels)
    x, y, group = np.zeros(2 * leaves - 1), np.zeros(2 * leaves - 1), np.zeros(2 * leaves - 1, int)
    x[tree.order], group[:leaves] = np.arange(leaves), clusters
    branches: dict[int, tuple[list[Any], list[Any]]] = {}
    for node, ((a, b), height) in enumerate(zip(tree.merges, tree.heights, strict=True), leaves):
        x[node], y[node] = (x[a] + x[b]) / 2, height
        group[node] = group[a] if group[a] == group[b] else 0
        if node >= 2 * leaves - 1 - _MOST_MERGES:
            xs, ys = branches.setdefault(int(group[node]), ([], []))
            xs += [*x[[a, a, b, b]].tolist(), None]
            ys += [*y[[a, node, node, b]].tolist(), None]
    colours = (RULE, *CLUSTER_COLOURS)
    data = [
        {"type": "scatter", "mode": "lines", "x": ys, "y": xs, "hoverinfo": "skip"}
        | {"line": {"color": colours[k], "width": 1.8}}
        for k, (xs, ys) in sorted(branches.items())
    ]
    named = [labels[k] for k in tree.order] if leaves <= _MOST_NAMED_LEAVES else []
    yaxis = axis(
        range=[leaves - 0.4, -0.6], showticklabels=bool(named), **labelled_ticks(named, 32)
    )
    xaxis = axis("Inertia lost by merging", rangemode="tozero", nticks=5, tickangle=0)
    return figure(data, xaxis=xaxis, yaxis=yaxis, least_width=width_of(named, 32) + 200)


def rank_plot(
    search: RankSearch, chosen: tuple[int, ...], suggested: tuple[int, ...] | None
) -> Figure:
    """Fit against complexity. Clicking a point picks its ranks."""
    names = [",".join(map(str, ranks)) for ranks in search.ranks]

    def points(name: str, members: Any, **style: Any) -> dict[str, Any]:
        return {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "x": search.complexities[members].tolist(),
            "y": search.fits[members].tolist(),
            "text": [names[k] for k in members],
            "hovertemplate": "Ranks %{text}: fit %{y:.2%}<extra></extra>",
            "meta": {"actions": [{"set": {"ranks": search.ranks[k]}} for k in members]},
        } | style

    def only(ranks: tuple[int, ...] | None) -> list[int]:
        return [k for k, triple in enumerate(search.ranks) if triple == ranks]

    hull = np.flatnonzero(search.on_hull)

    def position(ranks: tuple[int, ...] | None) -> list[tuple[int, float]]:
        return [(search.complexities[k], -search.fits[k]) for k in only(ranks)]

    # The two labels point away from each other, so that they cannot meet. One point gets one.
    places = ["top left", "bottom right"]
    if position(chosen) > position(suggested):
        places.reverse()
    named = {"mode": "markers+text", "textfont": {"size": 13}, "cliponaxis": False}
    beside_star = {} if suggested == chosen else named
    ring = {"symbol": "circle-open", "size": 17, "color": SIDE_COLOURS[1], "line": {"width": 2.5}}
    star = {"symbol": "star", "size": 13, "color": ACCENT}
    data = [
        points("other triples", np.flatnonzero(~search.on_hull), marker={"color": RULE, "size": 8}),
        points(
            "best for their complexity",
            hull,
            mode="lines+markers",
            marker={"color": SIDE_COLOURS[0], "size": 8},
        ),
        points("suggested", only(suggested), marker=star, textposition=places[1], **beside_star),
        points("chosen", only(chosen), marker=ring, textposition=places[0], **named),
    ]
    return figure(
        data, xaxis=axis("Free parameters"), yaxis=axis("Fit", tickformat=".0%"), **_WITH_LEGEND
    )
