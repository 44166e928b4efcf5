"""Finds runs of tokens, such as "customer service", in a whole corpus at once."""

from collections.abc import Iterator, Mapping

import numpy as np

from ca_core.types import Array

Run = tuple[int, ...]


def matches(
    keys: Array, starts: Array, phrases: Mapping[Run, int]
) -> Iterator[tuple[int, Array, Array]]:
    """For each length, where a phrase of that length starts, and its value in `phrases`.

    None overlaps another or crosses one of `starts`. The longer wins, and then the earlier.
    """
    is_taken = np.zeros(len(keys), bool)
    for length, at, values in reversed(list(_occurrences(keys, phrases))):
        is_free = np.searchsorted(starts, at, "right") == np.searchsorted(starts, at + length)
        for offset in range(length):
            is_free &= ~is_taken[at + offset]
        at, values = at[is_free], values[is_free]
        is_kept = np.ones(len(at), bool)
        end = 0
        for k in (np.flatnonzero(np.diff(at) < length) + 1).tolist():
            end = at[k - 1] + length if is_kept[k - 1] else end
            is_kept[k] = at[k] >= end
        at, values = at[is_kept], values[is_kept]
        for offset in range(length):
            is_taken[at + offset] = True
        yield length, at, values


def _occurrences(keys: Array, phrases: Mapping[Run, int]) -> Iterator[tuple[int, Array, Array]]:
    """Follows all phrases a word at a time, so that a thousand cost little more than one."""
    if not phrases:
        return
    at = np.flatnonzero(np.isin(keys, [run[0] for run in phrases]))
    prefix_at = np.zeros(len(at), np.int64)
    prefixes: dict[Run, int] = {(): 0}
    for length in range(1, max(map(len, phrases)) + 1):
        runs = {x[:length] for x in phrases if len(x) >= length}
        steps = sorted(((prefixes[x[:-1]] << 32) + x[-1], x) for x in runs)
        codes = np.array([code for code, _ in steps])
        prefixes = {run: k for k, (_, run) in enumerate(steps)}
        fits = at + length <= len(keys)
        at = at[fits]
        asked = (prefix_at[fits] << 32) + keys[at + length - 1]
        place = np.searchsorted(codes, asked).clip(max=len(codes) - 1)
        goes_on = codes[place] == asked
        at, prefix_at = at[goes_on], place[goes_on]
        is_whole = np.array([run in phrases for run in prefixes])[prefix_at]
        values = np.array([phrases.get(run, 0) for run in prefixes])
        yield length, at[is_whole], values[prefix_at[is_whole]]
