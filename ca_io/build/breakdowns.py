"""Find several breakdowns of the same people side by side, as in a banner table."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ca_core import Table
from ca_core.data.banner import Banner
from ca_core.data.dataset import Dataset
from ca_core.errors import name_some
from ca_core.types import Array, Labels
from ca_io.build.crosstab import Crosstab
from ca_io.build.group_bases import base_lines, one_breakdown
from ca_io.cells.numbers import zero_filled
from ca_io.log import ReadLog
from ca_io.notes import NoteKind
from ca_io.options import giving
from ca_io.readings.reading import CLOSE
from ca_io.roles.block import Block
from ca_io.roles.breakdown_runs import (
    MOST_GROUPS,
    NEARLY_ALL,
    find_breakdowns,
    is_total,
    nearly_equal_runs,
    runs_adding_up,
)

_MOST_NAMED, _MOST_IN_A_NAME, _MOST_CELLS = 8, 3, 20_000
# The rounded bases of separate groups can add up to a little more than their total.
_OVERLAPPING = 1.02
# In standard errors. Two samples of different people are seldom this close in every answer.
_ALIKE = 0.25
_LETTERED = re.compile(r"(.*\S)\s*[(\[]([A-Za-z])[)\]]", re.DOTALL)


class _Groups(NamedTuple):
    """The categories of one way but for its total, with that total where the file has one."""

    banner: Banner
    cells: Array  # of shape (answers, groups)
    captions: list[str]
    total: Array | None
    total_base: float


def total_of_banner(
    read: Crosstab, block: Block, without_totals: Callable[[], Table]
) -> tuple[int, str] | None:
    """The way and the label of a banner's Total, which is not the sum of the other lines."""
    if len(read.table.shape) != 2 or not 0 < read.table.size <= _MOST_CELLS:
        return None
    for way in (1, 0):
        labels = read.table.labels[way]
        total = next(filter(is_total, (labels[0], labels[-1])), None)
        if total and len(labels) > 4 and _banner(without_totals(), way, read, block):
            return way, total
    return None


def with_banner(dataset: Dataset, read: Crosstab, block: Block, log: ReadLog) -> Dataset:
    """With each group's breakdown and base, if the table is a banner."""
    table = dataset.data
    if not isinstance(table, Table) or dataset.cells == "presence":
        return dataset
    for way in (1, 0):
        if banner := _banner(table, way, read, block):
            _note_banner(banner, read.places[way].axis, block, log)
            return as_banner(dataset, banner)
        if dataset.cells == "counts" and _is_in_file(table, way, read):
            _doubt_nearly_equal_runs(table, way, read, log)
    return dataset


def as_banner(dataset: Dataset, banner: Banner) -> Dataset:
    """The breakdowns become an annotation too, by which a map can be coloured."""
    own, others = banner.annotation(), []
    for facts in dataset.annotations:
        if facts.variable != own.variable:
            others.append(facts)
        else:
            more = [x for x in facts.of(own.labels).columns if x.name != own.columns[0].name]
            own = replace(own, columns=(*own.columns, *more))
    cells = dataset.cells
    if not banner.whole:
        cells = "weighted" if banner.is_weighted else "counts" if banner.one_answer else "ticks"
    banner = banner.allowing_for_weights()
    names = {**_without_letters(banner), **dataset.names}
    return replace(
        dataset, cells=cells, annotations=(*others, own), bases=None, banner=banner, names=names
    )


def _without_letters(banner: Banner) -> dict[str, str]:
    """Display names for groups such as "South (E)", whose letters are those of the file's tests.

    They run up the alphabet from A, or from B after a Total, and can restart in a breakdown.
    """
    found = {x: _LETTERED.fullmatch(x) for x in banner.labels if not is_total(x)}
    parts = {label: x for label, x in found.items() if x}
    if len(parts) < len(found) or len({x[1] for x in parts.values()}) < len(parts):
        return {}
    letters = [ord(x[2].upper()) - ord("A") for x in parts.values()]
    # A step of two passes over an I or an O.
    if not all(x == 0 or 0 < x - before <= 2 for before, x in pairwise([-1, *letters])):
        return {}
    return {f"{banner.variable}: {label}": x[1] for label, x in parts.items()}


def _is_in_file(table: Table, way: int, read: Crosstab) -> bool:
    """Whether this way is still the file's own."""
    if len(table.shape) != 2 or len(read.table.shape) != 2:
        return False
    return {*table.labels[way]} <= {*read.table.labels[way]}


def _banner(table: Table, way: int, read: Crosstab, block: Block) -> Banner | None:
    if not _is_in_file(table, way, read) or not 4 <= table.shape[way] <= MOST_GROUPS:
        return None
    lines = base_lines(read, block, way)
    if (table.counts < 0).any() or not (lines or table.percentages or table.holds_counts):
        return None
    if not (lines or table.percentages or _has_sign_of_breakdowns(table, way, read, block)):
        return None
    every = one_breakdown(table, way, lines)
    if every.whole == 1 and read.has_signs:  # they are small percentages
        every = replace(every, whole=100, one_answer=False)
    if every.whole and table.counts.max() > every.whole:
        return None
    groups = _groups(table, way, every, read, block, lines)
    if not (runs := _breakdowns(groups)):
        return None
    # A line that is in no breakdown, such as a total that was kept, stands by itself.
    names = dict(zip(every.labels, every.labels, strict=True))
    effective = dict(zip(every.labels, every.effective.tolist(), strict=True))
    for run in runs:
        labels = groups.banner.labels[run.start : run.stop]
        name = next(filter(None, groups.captions[run.start : run.stop]), _name_of_groups(labels))
        taken = {x for label, x in names.items() if label not in labels}
        names |= dict.fromkeys(labels, f"{name} ({labels[0]})" if name in taken else name)
        if groups.banner.bases[run].sum() > _OVERLAPPING * groups.total_base + len(run):
            effective |= dict.fromkeys(labels, np.nan)
    return replace(
        every, breakdowns=tuple(names.values()), effective=np.array([*effective.values()])
    )


def _has_sign_of_breakdowns(table: Table, way: int, read: Crosstab, block: Block) -> bool:
    """Counts without bases show theirs by a total, by headings or by their sums."""
    if any(map(is_total, read.table.labels[way])):
        return True
    if any(_captions(table.labels[way], way, read, block)):
        return True
    return bool(find_breakdowns(zero_filled(table.counts.T if way else table.counts), None))


def _name_of_groups(labels: Labels) -> str:
    """For a breakdown that has no heading."""
    return "/".join(labels) if len(labels) <= _MOST_IN_A_NAME else f"{labels[0]}/…/{labels[-1]}"


def _groups(
    table: Table,
    way: int,
    every: Banner,
    read: Crosstab,
    block: Block,
    lines: dict[str, dict[str, float]],
) -> _Groups:
    labels = [x for x in every.labels if not is_total(x)]
    is_all = len(labels) == len(every.labels)
    kept = table if is_all else table.select(way, labels)
    cells = np.moveaxis(zero_filled(kept.counts), way, 1)
    total, base = None, np.nan
    groups = {*labels}
    named = [x for x in read.table.labels[way] if x not in groups and is_total(x)]
    if named and {*table.labels[1 - way]} <= {*read.table.labels[1 - way]}:
        line = read.table.select(way, named[:1]).select(1 - way, table.labels[1 - way])
        line = Table(line.counts, line.labels, line.variables, percentages=table.percentages)
        total, base = zero_filled(line.counts).ravel(), one_breakdown(line, way, lines).bases[0]
    banner = every if is_all else every.of(labels)
    return _Groups(banner, cells, _captions(labels, way, read, block), total, base)


def _captions(labels: Sequence[str], way: int, read: Crosstab, block: Block) -> list[str]:
    """Each one's outer label, or what stands above it. It is given only where it changes."""
    places = read.places[way]
    texts = [label.rpartition(" / ")[0] for label in labels]
    if not any(texts) and places.axis == "column" and block.header and block.header[0]:
        positions = places.positions[read.table.positions(way, labels)].tolist()
        texts = [block.grid.text(block.header[0] - 1, position) for position in positions]
    return [text * (text != before) for before, text in pairwise(["", *texts])]


def _breakdowns(groups: _Groups) -> list[range]:
    """By the sums of counts, or else by the headings, or else by the sums of the bases."""
    banner, count = groups.banner, len(groups.captions)
    if count < 4:
        return []
    by_sums = [] if banner.whole else find_breakdowns(groups.cells.T, groups.total)
    if by_sums and by_sums[-1].stop == count:
        return by_sums
    starts = [k for k, caption in enumerate(groups.captions) if caption]
    headed = [range(start, stop) for start, stop in pairwise([*starts, count])]
    if starts[:1] == [0] and sum(len(x) > 1 for x in headed) > 1 and _repeat_people(groups, headed):
        return headed
    return by_sums or _runs_of_bases(groups)


def _repeat_people(groups: _Groups, runs: list[range]) -> bool:
    """Headings alone do not show it: towns stand under their regions in the same way."""
    bases, total = groups.banner.bases, groups.total
    if groups.total_base > 0:
        is_within = np.nanmax(bases, initial=0) <= groups.total_base
        return bool(is_within and NEARLY_ALL * np.nansum(bases) > groups.total_base)
    if total is not None and groups.banner.whole:  # which is an average of every breakdown
        step, parts = groups.banner.rounding, [groups.cells[:, x] for x in runs if len(x) > 1]
        return all(((x.min(1) - step <= total) & (total <= x.max(1) + step)).all() for x in parts)
    return _are_alike(groups, runs)


def _are_alike(groups: _Groups, runs: list[range]) -> bool:
    """Whether the runs have about the same base, and the same share of every answer."""
    banner = groups.banner
    if not (banner.bases > 0).all() or len(groups.cells) < 3:
        return False
    sizes, shares = np.array([banner.bases[x].sum() for x in runs]), banner.shares(groups.cells)
    means = np.array([np.average(shares[:, x], axis=1, weights=banner.bases[x]) for x in runs])
    usual = means.mean(axis=0)
    errors = np.sqrt(2 * np.abs(usual * (1 - usual)) / sizes.min())
    step = banner.rounding / banner.whole if banner.whole else 0
    is_close = np.ptp(means, axis=0) <= step + _ALIKE * errors
    return bool(sizes.min() >= NEARLY_ALL * sizes.max() and is_close.all())


def _runs_of_bases(groups: _Groups) -> list[range]:
    """Without a total, groups of one fixed size add up alike though they are different people."""
    bases = groups.banner.bases
    if not groups.banner.whole or not (bases > 0).all():
        return []
    tried = [(groups.total_base, NEARLY_ALL)]
    if not groups.total_base > 0:
        tried = [(x, 1) for x in np.cumsum(bases)[1:-2].tolist() if 2 * len({*bases}) > len(bases)]
    for total, share in tried:
        runs = runs_adding_up(bases[:, None], bases, np.array([total]), 1, share)
        if len(runs) > 1 and runs[-1].stop == len(bases) and _are_alike(groups, runs):
            return runs
    return []


def _doubt_nearly_equal_runs(table: Table, way: int, read: Crosstab, log: ReadLog) -> None:
    """Each run is offered by itself."""
    labels, places = table.labels[way], read.places[way]
    if not (runs := nearly_equal_runs(zero_filled(np.moveaxis(table.counts, way, 0)))):
        return
    positions = places.positions[read.table.positions(way, labels)].tolist()
    for run in runs:
        why = f"This counts each case once, in {name_some(labels[run.start : run.stop], 3)}."
        others = giving(places.axis, positions[: run.start] + positions[run.stop :], "ignored")
        log.distinct_rival(why, others, CLOSE - len(run) / len(labels))
    log.misgive(1, f"The same cases seem to be counted {len(runs)} times.")


def _note_banner(banner: Banner, axis: str, block: Block, log: ReadLog) -> None:
    """Earlier notes took the headings for a title, and gave each percentage the same weight."""
    above = {"header_row": block.header[0]} if block.header and axis == "column" else None
    log.notes[:] = [
        x._replace(text=f"{x.text.partition('. ')[0]}.")
        if banner.whole and x.kind is NoteKind.CELLS
        else x
        for x in log.notes
        if not any(offer.change == above for offer in x.offers)
    ]
    log.note(
        f"The {'columns' if axis == 'column' else 'rows'} are {len(banner.groups)} breakdowns of "
        f"the same people: {name_some(list(banner.groups), _MOST_NAMED)}."
    )
