"""Sends the page only what differs from what it shows.

The page returns two fingerprints for each region: of the whole, and of all but the bulky data.
Where only that data has changed it is patched in, which spares a grid from rebuilding its columns.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import getitem
from typing import Any

import orjson
from dash import Patch, no_update

from layouts.components.html import Component
from layouts.components.identity import fingerprint

_DATA = ("data-figure", "rowData")

_Path = tuple[str | int, ...]


def update(children: Sequence[Any], shown: Any) -> tuple[Any, list[str]]:
    """What to send for one region, and its new fingerprints."""
    bulk: list[Any] = []

    def plain(component: Component) -> dict[str, Any]:
        """As plain JSON, which Dash sends far faster than its own objects. Data is set aside."""
        described = component.to_plotly_json()
        props = described["props"]  # Dash's own components, in the preview, have no `props`
        for name in _DATA:
            if name in props:
                described["props"] = described["props"] | {name: len(bulk)}
                bulk.append(props[name])
        return described

    present = [child for child in children if child is not None]
    frame = orjson.dumps(present, default=plain, option=orjson.OPT_SERIALIZE_NUMPY)
    marks = [fingerprint(frame + orjson.dumps(bulk)), fingerprint(frame)]
    if shown == marks:
        return no_update, marks
    whole = orjson.loads(frame)
    if not bulk:
        return whole, marks
    patch = Patch()
    for path, props in _holders(whole, ()):
        for name in props.keys() & _DATA:
            props[name] = reduce(getitem, path, patch)[name] = bulk[props[name]]
    same_frame = isinstance(shown, list) and shown[1:] == marks[1:]
    return patch.to_plotly_json() if same_frame else whole, marks


def _holders(node: Any, path: _Path) -> Iterator[tuple[_Path, dict[str, Any]]]:
    """The props of every component, with the way to them."""
    if isinstance(node, list):
        for k, child in enumerate(node):
            yield from _holders(child, (*path, k))
    elif isinstance(node, dict):
        yield (*path, "props"), node["props"]
        yield from _holders(node["props"].get("children"), (*path, "props", "children"))
