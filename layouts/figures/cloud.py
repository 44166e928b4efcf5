"""An unlabelled cloud, as how many points of each series lie in each cell of a square grid.

The grid is as fine as a bounded reply allows. assets/plot/cloud.js paints it.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ca_core.types import Array
from layouts.figures.packing import packed
from layouts.figures.series import Series
from layouts.figures.style import inert

_BITS = 16  # of a position along one axis, which is finer than any screen
_MOST_CELLS = 40_000
_LEAST_BITS = 4


def cloud_traces(series: Sequence[Series], *, is_faint: bool = False) -> Iterator[dict[str, Any]]:
    """One trace a series. Each has no point for Plotly, and carries its cells in `meta.cloud`.

    A faint cloud is the background of other points.
    """
    if not series:
        return
    places = [x.points.xy.T.take(x.members, axis=1) for x in series]
    drawn = [xy for xy in places if xy.size] or [np.zeros((2, 1))]
    corner = np.min([xy.min(axis=1) for xy in drawn], axis=0)
    side = float(np.max([xy.max(axis=1) - corner for xy in drawn])) or 1.0
    step = side / (2**_BITS - 1)
    codes = [np.sort(_interleaved(np.rint((xy - corner[:, None]) / step))) for xy in places]
    shift = _coarsening(codes)
    grid = {"corner": corner.tolist(), "step": step, "shift": shift, "isFaint": is_faint}
    for one, own in zip(series, codes, strict=True):
        cells, counts = _runs(own >> 2 * shift)
        across, up = (packed(_every_other_bit(x), "u2") for x in (cells, cells >> 1))
        entry = one.entry
        if entry and "variable" not in entry:  # a part of a cloud has no keys to hide it by
            entry = {name: x for name, x in entry.items() if name != "hides"}
        yield {
            "type": "scatter",
            "mode": "markers",
            "name": inert(one.name),
            "showlegend": entry is not None,
            "visible": "legendonly" if entry and entry["isHidden"] else True,
            "x": [],
            "y": [],
            "marker": {"symbol": "circle", "color": one.colour, "size": 9},
            "meta": {
                "colour": one.colour,
                "entry": entry,
                "cloud": grid | {"across": across, "up": up, "counts": packed(counts, "u4")},
            },
        }


def _interleaved(positions: Array) -> Array:
    """Morton codes: once they are sorted, the points of a cell of any coarser grid are one run."""
    values = np.arange(2**_BITS, dtype=np.uint32)
    spread = np.bitwise_or.reduce([(values >> bit & 1) << 2 * bit for bit in range(_BITS)])
    across, up = positions.astype(np.intp)
    return spread[across] | spread[up] << 1


def _every_other_bit(codes: Array) -> Array:
    return np.bitwise_or.reduce([(codes >> 2 * bit & 1) << bit for bit in range(_BITS)])


def _coarsening(codes: Sequence[Array]) -> int:
    """How many times the grid must be halved for the occupied cells to be few enough."""
    changes = np.concatenate([own[1:] ^ own[:-1] for own in codes])
    for shift in range(_BITS - _LEAST_BITS):
        if np.count_nonzero(changes >= 4**shift) + len(codes) <= _MOST_CELLS:
            return shift
    return _BITS - _LEAST_BITS


def _runs(ordered: Array) -> tuple[Array, Array]:
    starts = np.flatnonzero(np.r_[True, ordered[1:] != ordered[:-1]][: len(ordered)])
    return ordered[starts], np.diff(starts, append=len(ordered))
