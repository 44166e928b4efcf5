"""Find several breakdowns of the same people side by side, as in a banner table."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ca_core import Table
from ca_core.data.dataset import Dataset
from ca_core.errors import name_some
from ca_core.types import Array
from ca_io.build.crosstab import Crosstab
from ca_io.cells import words
from ca_io.log import ReadLog
from ca_io.notes import Note, NoteKind, Offer, Rank, Target
from ca_io.options import giving
from ca_io.readings.reading import CLOSE
from ca_io.roles.block import Block
from ca_io.roles.totals import CONVINCING_DIGITS, Places, agreeing_digits, rounding_unit

_MOST_CATEGORIES, _MOST_MEMBERS, _MOST_OFFERS = 40, 500, 8
# Beside a total, a breakdown may lack the few who did not give their age.
_NEARLY_ALL, _SLIPS = 0.85, 0.005


def with_breakdowns_marked(dataset: Dataset, read: Crosstab, block: Block, log: ReadLog) -> Dataset:
    """Each person is then in several cells, as with ticks, which rules out the tests."""
    table = dataset.data
    if not isinstance(table, Table) or len(table.shape) != 2 or dataset.cells != "counts":
        return dataset
    for way in (1, 0):
        if read.table.shape[2:]:
            continue
        at = {label: k for k, label in enumerate(read.table.labels[way])}
        if not all(label in at for label in table.labels[way]):
            continue
        lines = np.nan_to_num(np.moveaxis(table.counts, way, 0))
        members, labels = [at[label] for label in table.labels[way]], table.labels[way]
        is_few = len(lines) <= _MOST_MEMBERS
        exact = find_breakdowns(lines, _total(read.table, table, way)) if is_few else []
        if not (runs := exact or _nearly_equal_runs(lines)):
            continue
        note = _note(block, read.places[way], members, labels, runs)
        for run, offer in zip(runs, note.offers, strict=False):
            why = f"This counts each case once, in {name_some(labels[run.start : run.stop], 3)}."
            log.distinct_rival(why, offer.change, CLOSE - len(run) / len(lines))
        if exact:
            log.notes.append(note)
            return replace(dataset, cells="ticks")
        log.misgive(1, f"The same cases seem to be counted {len(runs)} times.")
    return dataset


def _total(whole: Table, table: Table, way: int) -> Array | None:
    """The line of totals that was set aside along this way, if there was one."""
    kept, across = set(table.labels[way]), set(table.labels[1 - way])
    inside = np.array([label in across for label in whole.labels[1 - way]])
    for label, line in zip(whole.labels[way], np.moveaxis(whole.counts, way, 0), strict=True):
        is_total = label not in kept and words.GRAND_TOTAL.fullmatch(label.rpartition(" / ")[2])
        if is_total and inside.sum() == len(across):
            return np.asarray(np.nan_to_num(line[inside]))
    return None


def find_breakdowns(lines: Array, total: Array | None) -> list[range]:
    """Two or more runs of lines that each add up to the same people, or none."""
    if len(lines) < 4:
        return []
    unit, sizes = rounding_unit(lines), lines.sum(axis=1)
    if total is not None and len(runs := _runs(lines, sizes, total, unit, _NEARLY_ALL)) > 1:
        return runs
    for first in range(2, min(_MOST_CATEGORIES, len(lines) - 2) + 1):
        # Most tables fail on their margins alone, which spares a pass over the cells.
        if np.abs(np.cumsum(sizes[first:]) - sizes[:first].sum()).min() > unit * lines.shape[1]:
            continue
        sums = lines[:first].sum(axis=0)
        # Groups of one fixed size add up alike, though they are different people.
        if np.ptp(sums) == 0 or agreeing_digits(sums, sums, 3 * unit) < CONVINCING_DIGITS + 1:
            continue
        runs = _runs(lines, sizes, sums, unit, 1)
        if len(runs) > 1 and runs[-1].stop == len(lines):
            return runs
    return []


def _nearly_equal_runs(lines: Array) -> list[range]:
    """Runs with the same sums but for a few slips, as wards and then their districts have."""
    running = np.cumsum(lines.sum(axis=1))
    for parts in range(min(_MOST_OFFERS, len(lines) // 2), 1, -1):
        targets = running[-1] * np.arange(1, parts) / parts
        cuts = np.abs(running - targets[:, None]).argmin(axis=1)
        starts = [0, *(cuts + 1).tolist(), len(lines)]
        if np.diff(starts).min() < 2 or not np.allclose(running[cuts], targets, rtol=_SLIPS):
            continue
        sums = np.add.reduceat(lines, starts[:-1])
        agreed = sums[0, (sums == sums[0]).all(axis=0) & (sums[0] > 0)]
        is_usual = len(agreed) >= _NEARLY_ALL * sums.any(axis=0).sum()
        # Groups of a fixed size add up alike by design.
        different = np.unique(agreed)
        if is_usual and agreeing_digits(different, different, 3) > 2 * CONVINCING_DIGITS:
            return [range(start, stop) for start, stop in pairwise(starts)]
    return []


def _runs(lines: Array, sizes: Array, total: Array, unit: float, share: float) -> list[range]:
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


def _note(
    block: Block, places: Places, members: list[int], labels: tuple[str, ...], runs: list[range]
) -> Note:
    positions = places.positions[members].tolist()
    names = [_name(block, places, positions[x.start], labels[x.start : x.stop]) for x in runs]
    offers = tuple(
        Offer(
            f"Only {name}",
            giving(places.axis, positions[: run.start] + positions[run.stop :], "ignored"),
            Target.READING,
        )
        for name, run in zip(names[:_MOST_OFFERS], runs, strict=False)
    )
    text = (
        f"The {'columns' if places.axis == 'column' else 'rows'} are {len(runs)} breakdowns of the "
        f"same people: {'; '.join(names)}. The map stands, but a test would count each person "
        "more than once, so none is given. Choose one breakdown to test it."
    )
    return Note(text, offers, Rank.MISLEADING, NoteKind.READING)


def _name(block: Block, places: Places, position: int, labels: tuple[str, ...]) -> str:
    """Its outer label, or the caption above its first column, or else its categories."""
    outer = {label.rpartition(" / ")[0] for label in labels}
    if len(outer) == 1 and (name := outer.pop()):
        return name
    has_line_above = places.axis == "column" and block.header and block.header[0]
    caption = block.grid.text(block.header[0] - 1, position) if has_line_above else ""
    return caption or name_some(labels, most=3)
