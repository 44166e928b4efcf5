"""Sends the page only what differs from what it shows.

The page returns two fingerprints for each region: of the whole, and of all but the bulky data.
Where only that data has changed it is patched in, which spares a grid from rebuilding its columns.
"""

from collections.abc import Iterator
from functools import reduce
from operator import getitem
from typing import Any

import orjson
from dash import Dash, Input, Patch, State, no_update

from callbacks.rendering import BULKY_PROPS, Rendered

_Path = tuple[str | int, ...]


def hand_over(app: Dash, function: str, *arguments: Input | State) -> None:
    """Pass values on to a function of the page's script."""
    code = f"(...values) => {{ caExplorer.{function}(...values); }}"
    app.clientside_callback(code, *arguments, prevent_initial_call=True)


def difference(region: Rendered, shown: Any) -> Any:
    """Nothing, a patch or the whole region, by the fingerprints of what is `shown`."""
    if shown == region.marks:
        return no_update
    if not (isinstance(shown, list) and shown[1:] == region.marks[1:]):
        return orjson.Fragment(region.text)  # which goes into the reply as it is
    patch = Patch()
    for path, props in _holders(orjson.loads(region.text), ()):
        for name in props.keys() & BULKY_PROPS:
            reduce(getitem, path, patch)[name] = props[name]
    return patch.to_plotly_json()


def _holders(node: Any, path: _Path) -> Iterator[tuple[_Path, dict[str, Any]]]:
    """The props of each component that has bulky ones, with the way to them."""
    waiting = [(path, node)]
    for way, part in waiting:
        if isinstance(part, list):
            waiting += [((*way, k), child) for k, child in enumerate(part)]
        elif isinstance(part, dict):
            props = part["props"]
            if not props.keys().isdisjoint(BULKY_PROPS):
                yield (*way, "props"), props
            waiting.append(((*way, "props", "children"), props.get("children")))
