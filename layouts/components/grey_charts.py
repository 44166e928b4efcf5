"""Turns the charts among a page's parts grey, for a study in black and white."""

from typing import Any, TypeVar

import orjson

from ca_study.settings import Settings
from layouts.components.blocks import hint
from layouts.components.html import Component
from layouts.figures.greys import SIGNED_SHADES, grey_chart, has_signed_shades
from layouts.figures.style import as_json

_Parts = TypeVar("_Parts")


def styled(parts: _Parts, settings: Settings) -> _Parts:
    """The same parts, in the study's style. Maps have it already."""
    if settings.black_and_white:
        _make_grey(parts)
    return parts


def _make_grey(node: Any) -> bool:
    """Returns whether a chart within still needs its shades explained."""
    if isinstance(node, list | tuple):
        return any([*map(_make_grey, node)])
    if not isinstance(node, Component):
        return False
    if drawn := node.props.get("data-figure"):
        chart = orjson.loads(drawn)
        if "map" in chart["layout"].get("meta", {}):
            return False
        node.props["data-figure"] = as_json(grey_chart(chart))
        return has_signed_shades(chart)
    is_signed = _make_grey(node.children)
    if is_signed and node.props.get("className") == "figure-body":
        node.props["children"] = [*node.children, hint(SIGNED_SHADES)]
        return False
    return is_signed
