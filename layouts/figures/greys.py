"""A figure's colours as greys of the same lightness."""

import re
from typing import Any

from layouts.figures.style import DIVERGING, SIDE_COLOURS, Figure

BLACK, WHITE = "#000000", "#ffffff"
_LUMA = (0.299, 0.587, 0.114)
_COLOUR = re.compile(r"#([0-9a-f]{6})|rgba?\((\d+), ?(\d+), ?(\d+)(?:, ?([\d.]+))?\)", re.I)
# These two are about equally light, and a chart draws one on the other.
_CHART_GREYS = dict(zip(SIDE_COLOURS, ("#707070", BLACK), strict=True))
# Both ends of a diverging scale would be the same grey.
_SIGNED_SCALE = [[0, WHITE], [0.5, "#d0d0d0"], [1, "#808080"]]
SIGNED_SHADES = "White is the most negative, and dark grey the most positive."


def split_colour(colour: str) -> tuple[str, float]:
    """As #rrggbb, and its opacity."""
    if not (found := _COLOUR.fullmatch(colour)):
        return colour, 1.0
    digits, *channels, opacity = found.groups()
    return f"#{(digits or bytes(map(int, channels)).hex()).lower()}", float(opacity or 1)


def grey_of(level: float) -> str:
    """From 0 for black to 255 for white."""
    return "#" + f"{round(level):02x}" * 3


def grey(colour: str) -> str:
    if not _COLOUR.fullmatch(colour):
        return colour
    solid, opacity = split_colour(colour)
    level = round(sum(x * y for x, y in zip(_LUMA, bytes.fromhex(solid[1:]), strict=True)))
    return grey_of(level) if opacity == 1 else f"rgba({level},{level},{level},{opacity})"


def greyed(node: Any, own: dict[str, str] | None = None, *, is_colour: bool = False) -> Any:
    """Colours are found by their keys, as a label may read like one. `own` overrides some greys."""
    if isinstance(node, dict):
        return {key: greyed(x, own, is_colour="colo" in key) for key, x in node.items()}
    if isinstance(node, list) and (is_colour or (node and isinstance(node[0], dict))):
        return [greyed(x, own, is_colour=is_colour) for x in node]
    if is_colour and isinstance(node, str):
        return (own or {}).get(node) or grey(node)
    return node


def has_signed_shades(chart: Figure) -> bool:
    return any(trace.get("colorscale") == DIVERGING for trace in chart["data"])


def grey_chart(chart: Figure) -> Figure:
    """For the charts beside a map. A map needs more: see `black_and_white`."""
    data = [
        trace | {"colorscale": _SIGNED_SCALE} if trace.get("colorscale") == DIVERGING else trace
        for trace in chart["data"]
    ]
    drawn: Figure = greyed(chart | {"data": data}, _CHART_GREYS)
    return drawn
