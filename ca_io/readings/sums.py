"""Finds the columns that are the sum of a run of others, as valid votes are of the parties."""

from typing import NamedTuple

import numpy as np

from ca_core.types import Array
from ca_io.roles.totals import CONVINCING_DIGITS, rounding_slack, rounding_unit

_ROUNDS = 3
# In a wider table, a sum and the start of its run are looked for near the two ends only.
_MOST_SEARCHED, _MOST_VERIFIED, _MOST_MOVED = 160, 4, 20
_PROBES, _LINES_SCREENED, _MOST_MISFIT = 6, 30, 0.08
# A few lines may hold slips of the pen.
_NEARLY_ALL, _SOME = 0.75, 0.2
_CONVINCING_AMONG_THREE = 7.0


class Sum(NamedTuple):
    """The column `total` adds up the columns `parts`, none of which is a sum itself."""

    total: int
    parts: tuple[int, ...]
    is_exact: bool


def find_sums(values: Array) -> list[Sum]:
    """`values` has a row for each column. A total with two breakdowns is given for each."""
    found: list[Sum] = []
    left, unit = np.flatnonzero((values >= 0).all(axis=1)), rounding_unit(values)
    for _ in range(_ROUNDS):
        if len(left) < 3:
            break
        runs = _runs(values[left], unit)
        if not runs:
            break
        found += [Sum(int(left[k]), tuple(left[a:b].tolist()), exact) for k, a, b, exact in runs]
        left = np.delete(left, [run[0] for run in runs])
    return _down_to_plain_parts(found)


def shares_of_a_whole(values: Array) -> list[tuple[int, ...]]:
    """The runs of columns that add up to 100, or to 1, on every line."""
    if len(values) < 3 or not 0 < np.median(values.max(axis=1)) <= 100 or values.min() < 0:
        return []
    unit = rounding_unit(values)
    wholes = np.outer([100, 1][: 2 if unit < 1 else 1], np.ones(values.shape[1]))
    runs = _runs(np.vstack([values, wholes]), max(unit, 1e-4), first_total=len(values))
    return [tuple(range(a, b)) for _, a, b, _ in runs if b <= len(values)]


def _runs(values: Array, unit: float, first_total: int = 0) -> list[tuple[int, int, int, bool]]:
    """Each sum with the start and the stop of its run, and whether every line bears it out."""
    size = len(values)
    running = np.vstack([np.zeros(values.shape[1]), np.cumsum(values, axis=0)])
    tried = np.arange(size)
    if size > _MOST_SEARCHED:
        tried = np.r_[: _MOST_SEARCHED // 4, size - _MOST_SEARCHED // 4 : size]
    totals, starts = tried[tried >= first_total, None], tried
    # One line's sum says where a run would stop. The fullest lines say it most exactly.
    probes = np.argsort(-np.count_nonzero(values, axis=0), kind="stable")
    probes = probes[: 1 + len(probes) // 2 : 1 + len(probes) // (2 * _PROBES)]
    lines = running[:, probes].T
    # From here on, by probe, by the lower or the upper bound, by total and by start.
    own = np.diff(lines)[:, None, totals]
    wanted, slack = lines[:, None, None, starts] + own, _slack(own, _PROBES, unit)
    bounds = np.concatenate([wanted - slack, wanted + slack], axis=1)
    stops = np.array([line.searchsorted(x) for line, x in zip(lines, bounds, strict=True)])
    stops[:, 1] -= 1
    stops = np.minimum(stops, size)
    reached = lines[np.arange(len(lines))[:, None, None, None], stops]
    fits = (np.abs(reached - wanted) <= slack) & (own > slack)
    fits &= (stops - starts > 1) & ((totals < starts) | (totals >= stops))
    if not fits.any():
        return []
    _, _, total, start = fits.nonzero()
    runs = np.array([totals[total, 0], starts[start], stops[fits]])
    return _verified(values, running, runs, unit)


def _slack(totals: Array, parts: int, unit: float) -> Array:
    """Weighted counts are rounded one by one. Small whole counts are exact."""
    return np.asarray(np.clip(totals / 200, unit / 2, rounding_slack(parts, unit)))


def _verified(
    values: Array, running: Array, runs: Array, unit: float
) -> list[tuple[int, int, int, bool]]:
    digits = np.log10(np.maximum(1, values / unit))
    needed = (
        CONVINCING_DIGITS + np.log10(len(values)) if len(values) > 3 else _CONVINCING_AMONG_THREE
    )
    totals, starts, stops = runs[:, (digits.sum(axis=1) >= needed)[runs[0]]]
    if not len(totals):
        return []
    seen = slice(None, None, 1 + values.shape[1] // _LINES_SCREENED)
    gaps = np.abs(running[:, seen][stops] - running[:, seen][starts] - values[:, seen][totals])
    misfit = gaps.sum(axis=1) / np.maximum(unit, values[:, seen].sum(axis=1))[totals]
    found = []
    for total in np.unique(totals[misfit < _MOST_MISFIT]).tolist():
        near = np.flatnonzero((misfit < _MOST_MISFIT) & (totals == total))
        ranked = near[np.lexsort((starts[near] - stops[near], misfit[near].round(9)))]
        taken = np.zeros(len(values), bool)
        for ends in list(dict.fromkeys(zip(starts[ranked], stops[ranked], strict=True)))[
            :_MOST_VERIFIED
        ]:
            start, stop = _best_ends(values, running, total, *ends)
            sums, filled = (
                running[stop] - running[start],
                np.count_nonzero(values[start:stop], axis=0),
            )
            agrees = np.abs(sums - values[total]) <= _slack(values[total], stop - start, unit)
            # Where one part is all there is, the total merely repeats it.
            telling = agrees & (filled > 1)
            share = agrees[(values[total] != 0) | (filled > 0)].mean()
            # A total may hold a few cases that no column does.
            falls_short = (
                stop - start > 3
                and (sums <= values[total]).all()
                and sums.sum() > 0.95 * values[total].sum()
            )
            is_sum = share >= (_SOME if falls_short else _NEARLY_ALL)
            is_sum &= telling.sum() > 1 and digits[total, telling].sum() >= needed
            if is_sum and not taken[start:stop].any():
                taken[start:stop] = True
                found.append((total, start, stop, np.allclose(sums, values[total])))
    return found


def _best_ends(values: Array, running: Array, total: int, start: int, stop: int) -> tuple[int, int]:
    """A column that is 0 on the probed lines may still belong to the run, at either end."""
    low, high = (total + 1, len(values)) if total < start else (0, total)
    stops = np.arange(min(high, stop + _MOST_MOVED), max(start + 2, stop - _MOST_MOVED) - 1, -1)
    stop = stops[np.argmax(np.isclose(running[stops] - running[start], values[total]).sum(axis=1))]
    starts = np.arange(min(stop - 2, start + _MOST_MOVED), max(low, start - _MOST_MOVED) - 1, -1)
    start = starts[
        np.argmax(np.isclose(running[stop] - running[starts], values[total]).sum(axis=1))
    ]
    return int(start), int(stop)


def _down_to_plain_parts(sums: list[Sum]) -> list[Sum]:
    longest = {x.total: x.parts for x in sorted(sums, key=lambda x: len(x.parts))}

    def plain(parts: tuple[int, ...], above: frozenset[int]) -> set[int]:
        nested = [k for k in parts if k in longest and k not in above]
        return {k for k in parts if k not in longest}.union(
            *(plain(longest[k], above | {k}) for k in nested)
        )

    found = (x._replace(parts=tuple(sorted(plain(x.parts, frozenset({x.total}))))) for x in sums)
    return [x for x in found if len(x.parts) > 1]
