"""Columns that follow from others, as an age group from an age."""

from collections.abc import Iterator, Sequence

import numpy as np

from ca_core.types import Array
from ca_io.roles.columns import Column

_SAMPLE_LINES = 500
# Each column is held against its neighbours: all of them in a narrow file, fewer in a wide one.
_MOST_PAIRS, _FEWEST_NEIGHBOURS = 2_000, 1
# So many lines must repeat an answer of the source, and go with a less common derived one.
_FEWEST_WITNESSES = 10


def follows_from(source: Array, codes: Array) -> bool:
    """Whether lines that agree in `source` always agree in `codes`."""
    if source.max(initial=0) > len(source):
        source = np.unique(source, return_inverse=True)[1]
    by_source = np.zeros(source.max(initial=0) + 1, codes.dtype)
    by_source[source] = codes
    return np.array_equal(by_source[source], codes)


def determines(source: Column, column: Column) -> bool:
    """Whether the column follows from the source, on more lines than chance would give."""
    if not 2 <= column.levels <= source.levels or len(source.codes) < 2 * _FEWEST_WITNESSES:
        return False
    for lines in (slice(_SAMPLE_LINES), slice(None)):
        answered = column.codes[lines] != 0
        sources, codes = source.codes[lines][answered], column.codes[lines][answered]
        if not follows_from(sources, codes):
            return False
    levels, times = np.unique(codes, return_counts=True)
    rarer = sources[codes != levels[np.argmax(times)]]
    return bool(sources.all()) and len(rarer) - len(np.unique(rarer)) >= _FEWEST_WITNESSES


def are_tied(first: Column, second: Column) -> bool:
    return determines(first, second) or determines(second, first)


def derived_columns(columns: Sequence[Column]) -> Iterator[tuple[Column, Column]]:
    """Each derived column with its source. Of two that say the same, the later is derived."""
    reach = max(_FEWEST_NEIGHBOURS, _MOST_PAIRS // max(len(columns), 1))
    found: set[Column] = set()
    for k, first in enumerate(columns):
        for second in columns[k + 1 : k + 1 + reach]:
            source, column = (first, second) if first.levels >= second.levels else (second, first)
            if column not in found and determines(source, column):
                found.add(column)
                yield column, source


def summaries_of_boxes(columns: Sequence[Column], boxes: Sequence[Column]) -> list[Column]:
    """Those that spell out the ticks of the boxes, as KoboToolbox's column before them does."""
    return [
        column
        for column in columns
        if column.text
        and column.heading
        and all(box.heading.startswith(column.heading) for box in boxes)
        and all(follows_from(column.codes, box.codes) for box in boxes)
    ]
