"""The signs u that maximise ‖X u‖₁, by a search that accounts for every one.

A sign vector is a code: bit j set means −1 for column j, and the last column is always +1. The
columns are split into a low and a high group, so that X u is the sum of two partial sums.

A pair of sums is skipped when the triangle inequality shows that it cannot win. The rest are
screened in single precision, and those within the screen's error of the best are recomputed in
double precision, which alone picks the winner. A tie goes to the lowest code.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from ca_core.types import Array, Progress

# A tile of this many rows by 2¹¹ low codes, and its working copy, fit in the processor's cache.
_TILE_ROWS = 64
_LOW_COLUMNS = 11
_HIGH_CODES_AT_ONCE = 32
_CELLS_AT_ONCE = 2**16

# Both are fractions of Σ|x|. The first bounds single precision's error in one value: a sum of up
# to 30 columns, then of a tile's rows, doubled. Values closer than the second are tied.
_SCREEN_ERROR = 2 * (32 + _TILE_ROWS) * 2.0**-24
TIE = 1e-13


def exact_signs(matrix: Array, progress: Progress) -> Array:
    """The best signs for the columns; among tied ones, those with the lowest code."""
    matrix = matrix / np.abs(matrix).sum()
    columns = matrix.shape[1]
    cut = min(_LOW_COLUMNS, columns - 1)
    waiting = partial(progress, 0.0)
    low_codes, low_norms = _strongest_first(matrix[:, :cut], 2**cut, waiting)
    high_codes, high_norms = _strongest_first(matrix[:, cut:], 2 ** (columns - 1 - cut), waiting)
    low_signs = signs_of(low_codes, cut).astype(np.float32)

    best, winner = 0.0, 0
    for start in range(0, len(high_codes), _HIGH_CODES_AT_ONCE):
        # ‖low + high‖ ≤ ‖low‖ + ‖high‖, so only the strongest low codes can still win or tie.
        width = np.count_nonzero(low_norms >= best - high_norms[start] - _SCREEN_ERROR)
        if not width:
            break
        working = partial(progress, start / len(high_codes))
        highs = high_codes[start : start + _HIGH_CODES_AT_ONCE]
        rough = _screen(matrix, low_signs[:, :width], signs_of(highs, columns - cut), working)
        bar = max(best, rough.max() - _SCREEN_ERROR) - _SCREEN_ERROR - TIE
        high, low = np.divmod(np.flatnonzero(rough >= bar), width)
        if not len(high):
            continue
        codes = highs[high] << cut | low_codes[low]
        norms = _norms(matrix, codes, working)
        top = norms.max()
        if top >= best - TIE:
            first = int(codes[norms >= top - TIE].min())
            winner = first if top > best + TIE else min(winner, first)
            best = max(best, top)
    return signs_of(np.array([winner]), columns)[:, 0]


def signs_of(codes: Array, length: int) -> Array:
    """One column of ±1 a code."""
    return 1.0 - 2.0 * (codes >> np.arange(length)[:, None] & 1)


def _norms(matrix: Array, codes: Array, tick: Callable[[], None]) -> Array:
    """‖X u‖₁ for each code, in double precision."""
    norms = np.empty(len(codes))
    step = max(16, _CELLS_AT_ONCE // len(matrix))
    for start in range(0, len(codes), step):
        tick()
        sums = matrix @ signs_of(codes[start : start + step], matrix.shape[1])
        norms[start : start + step] = np.abs(sums, out=sums).sum(axis=0)
    return norms


def _strongest_first(group: Array, count: int, tick: Callable[[], None]) -> tuple[Array, Array]:
    norms = _norms(group, np.arange(count), tick)
    codes = np.argsort(-norms)
    return codes, norms[codes]


def _screen(matrix: Array, low_signs: Array, high_signs: Array, tick: Callable[[], None]) -> Array:
    """‖X u‖₁ in single precision, for every pair of a high code (row) and a low code (column).

    |l + h| = 2 max(l, −h) − l + h, which takes one pass over a tile in place of two.
    """
    cut = len(low_signs)
    maxima = np.zeros((high_signs.shape[1], low_signs.shape[1]))
    of_tile = np.empty(maxima.shape, np.float32)
    for start in range(0, len(matrix), _TILE_ROWS):
        tick()
        tile = matrix[start : start + _TILE_ROWS]
        lows = tile[:, :cut].astype(np.float32) @ low_signs
        negated_highs = (-high_signs.T @ tile[:, cut:].T).astype(np.float32)
        work, twos = np.empty_like(lows), np.full(len(tile), 2, np.float32)
        for negated, out in zip(negated_highs[:, :, None], of_tile, strict=True):
            np.dot(twos, np.maximum(lows, negated, out=work), out=out)
        maxima += of_tile
    totals = matrix.sum(axis=0)
    maxima -= totals[:cut] @ low_signs
    maxima += (totals[cut:] @ high_signs)[:, None]
    return maxima
