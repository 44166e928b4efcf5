"""Runs of lines that each add up to the same people, as the breakdowns of a banner do."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ca_core.types import Array
from ca_io.cells import words
from ca_io.roles.totals import CONVINCING_DIGITS, agreeing_digits, rounding_unit

MOST_GROUPS = 500
_MOST_CATEGORIES, _MOST_RUNS = 40, 8
# Beside a total, a breakdown may lack the few who did not give their age.
NEARLY_ALL, _SLIPS = 0.85, 0.005


def is_total(label: str) -> bool:
    return bool(words.GRAND_TOTAL.fullmatch(label.rpartition(" / ")[2]))


def base_line(cells: Array, labels: Sequence[str]) -> Array | None:
    """The first of these lines that is named as a base."""
    return next((cells[k] for k, label in enumerate(labels) if words.BASE.match(label)), None)


def in_breakdowns(cells: Array, labels: Sequence[str], bases: Array | None) -> Array:
    """Marks the lines of `cells` that their sums or their `bases` show to be a banner's groups."""
    totals = np.array([is_total(x) for x in labels])
    members, marked = np.flatnonzero(~totals), np.zeros(len(labels), bool)
    total = int(np.argmax(totals)) if totals.any() else None
    if total is not None and bases is not None:
        has_base = ~totals & (bases > 0) & (bases <= bases[total])
        if has_base.sum() >= 4 and NEARLY_ALL * bases[has_base].sum() > bases[total]:
            return has_base
    if runs := find_breakdowns(cells[members], None if total is None else cells[total]):
        marked[members[: runs[-1].stop]] = True
    return marked


def find_breakdowns(lines: Array, total: Array | None) -> list[range]:
    """Two or more runs of lines that each add up to the same people, or none."""
    if len(lines) < 4:
        return []
    unit, sizes = rounding_unit(lines), lines.sum(axis=1)
    if total is not None and len(runs := runs_adding_up(lines, sizes, total, unit, NEARLY_ALL)) > 1:
        return runs
    # Most tables fail on their margins alone: no later run is as large as the first would be.
    firsts, running = np.arange(2, min(_MOST_CATEGORIES, len(lines) - 2) + 1), sizes.cumsum()
    is_twice = np.abs(running - 2 * running[firsts - 1, None]) <= unit * lines.shape[1]
    is_twice &= np.arange(len(lines)) >= firsts[:, None]
    for first in firsts[is_twice.any(axis=1)].tolist():
        sums = lines[:first].sum(axis=0)
        # Groups of one fixed size add up alike, though they are different people.
        if np.ptp(sums) == 0 or agreeing_digits(sums, sums, 3 * unit) < CONVINCING_DIGITS + 1:
            continue
        runs = runs_adding_up(lines, sizes, sums, unit, 1)
        if len(runs) > 1 and runs[-1].stop == len(lines):
            return runs
    return []


def nearly_equal_runs(lines: Array) -> list[range]:
    """Runs with the same sums but for a few slips, as wards and then their districts have."""
    running = np.cumsum(lines.sum(axis=1))
    tried = np.arange(min(_MOST_RUNS, len(lines) // 2), 1, -1)
    # Most tables have no line at which even the first run could end.
    first_ends = running[-1:] / tried[:, None]
    for parts in tried[_is_near(running, first_ends).any(axis=1)].tolist():
        targets = running[-1] * np.arange(1, parts) / parts
        cuts = np.abs(running - targets[:, None]).argmin(axis=1)
        starts = [0, *(cuts + 1).tolist(), len(lines)]
        if not _is_near(running[cuts], targets).all() or np.diff(starts).min() < 2:
            continue
        sums = np.array([lines[start:stop].sum(axis=0) for start, stop in pairwise(starts)])
        agreed = sums[0, (sums == sums[0]).all(axis=0) & (sums[0] > 0)]
        is_usual = len(agreed) >= NEARLY_ALL * sums.any(axis=0).sum()
        # Groups of a fixed size add up alike by design.
        different = np.unique(agreed)
        if is_usual and agreeing_digits(different, different, 3) > 2 * CONVINCING_DIGITS:
            return [range(start, stop) for start, stop in pairwise(starts)]
    return []


def _is_near(sums: Array, targets: Array) -> Array:
    return np.asarray(np.abs(sums - targets) <= 1e-8 + _SLIPS * np.abs(targets))


def runs_adding_up(
    lines: Array, sizes: Array, total: Array, unit: float, share: float
) -> list[range]:
    """From the first line on, the runs that each hold at least this share of the total."""
    runs: list[range] = []
    start = 0
    while start < len(lines) - 1:
        stop = start + 1 + int(np.argmin(np.abs(np.cumsum(sizes[start:]) - total.sum())))
        sums = lines[start:stop].sum(axis=0)
        slack = unit * (stop - start) ** 0.5
        is_within = (sums <= total + slack).all() and (
            sums >= (2 * share - 1) * total - slack
        ).all()
        if (
            stop - start < 2
            or not is_within
            or sums.sum() < share * total.sum() - slack * len(sums)
        ):
            break
        runs.append(range(start, stop))
        start = stop
    return runs
