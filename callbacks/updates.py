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

from layouts.components.identity import fingerprint

_DATA = ("data-figure", "rowData")

_Path = tuple[str | int, ...]


def update(children: Sequence[Any], shown: Any) -> tuple[Any, list[str]]:
    """What to send for one region, and its new fingerprints."""
    present = [child for child in children if child is not None]
    # As plain JSON, which Dash also sends far faster than its own objects.
    whole = orjson.dumps(
        present, default=lambda part: part.to_plotly_json(), option=orjson.OPT_SERIALIZE_NUMPY
    )
    if isinstance(shown, list) and shown[:1] == [fingerprint(whole)]:
        return no_update, shown
    frame, patch = orjson.loads(whole), Patch()
    for path, props in _holders(frame, ()):
        for name in props.keys() & _DATA:
            reduce(getitem, path, patch)[name] = props.pop(name)
    marks = [fingerprint(whole), fingerprint(orjson.dumps(frame))]
    same_frame = isinstance(shown, list) and shown[1:] == marks[1:]
    return patch if same_frame else orjson.loads(whole), marks


def _holders(node: Any, path: _Path) -> Iterator[tuple[_Path, dict[str, Any]]]:
    """The props of every component, with the way to them."""
    if isinstance(node, list):
        for k, child in enumerate(node):
            yield from _holders(child, (*path, k))
    elif isinstance(node, dict):
        yield (*path, "props"), node["props"]
        yield from _holders(node["props"].get("children"), (*path, "props", "children"))
