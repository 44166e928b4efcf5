"""Keep the Base line of a table of percentages or ticks, and tell such a table by that line."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ca_core import Table
from ca_core.data.bases import Bases
from ca_core.data.dataset import Dataset
from ca_core.types import Array
from ca_io.build.crosstab import Crosstab
from ca_io.cells import words
from ca_io.roles.block import Block
from ca_io.roles.series import named_near_ends
from ca_io.roles.totals import rounding_unit

_WEIGHTED = re.compile(r"(?i)\bweighted")
_OF_WEIGHTS = re.compile(r"(?i)weighted|effective")
_MOST_CELLS = 20_000
# Bases that differ less than this, in logs, cannot show whether the cells grow with them.
_LEAST_SPREAD = 0.25
# Groups whose bases add up to this many times the total's hold the same people over again.
_OVERLAPPING = 1.5
# Rounded counts of one answer each can add up to a little more than their base.
_SEVERAL_ANSWERS = 1.05


class BaseLines(NamedTuple):
    """The categories of one way that give bases, and the smallest base that they give."""

    way: int
    labels: list[str]
    sizes: Array


def find_base_lines(read: Crosstab, block: Block) -> BaseLines | None:
    table = read.table
    for way in (0, 1) if 0 < table.size <= _MOST_CELLS else ():
        if found := base_positions(read, block, way):
            sizes = np.fmin.reduce(table.counts.take(found, axis=way), axis=way)
            return BaseLines(way, [table.labels[way][k] for k in found], sizes)
    return None


def base_positions(read: Crosstab, block: Block, way: int) -> list[int]:
    """A line with percent signs, as "Base 100%" or a base price tier has, counts nobody."""
    labels = read.table.labels[way] if read.table.size <= _MOST_CELLS else ()
    return [
        k
        for k, x in enumerate(labels)
        if words.BASE.match(x) and not _has_signs(read, block, way, k)
    ]


def _has_signs(read: Crosstab, block: Block, way: int, category: int) -> bool:
    places = read.places[way]
    codes = block.grid.codes.take(places.of([category]), axis=int(places.axis == "column"))
    return bool(block.numbers.percent[codes].any())


def shows_percentages(table: Table, lines: BaseLines) -> bool:
    """Whether cells without signs are percentages: counts would grow with their bases."""
    summaries = named_near_ends(table.labels[lines.way], words.SUMMARY)
    summaries[table.positions(lines.way, lines.labels)] = True
    cells = np.moveaxis(np.nan_to_num(table.counts), lines.way, 0)[~summaries]
    sums = cells.sum(axis=0)
    used = (sums > 0) & (lines.sizes > 0)
    if len(cells) < 2 or used.sum() < 2 or not 0 <= cells.min() <= cells.max() <= 100:
        return False
    sizes = lines.sizes[used]
    if sizes.max() <= 100 or np.allclose(sums[used], sizes, atol=2, rtol=0):
        return False
    if (cells[:, used] > sizes).any():
        return True
    sums, sizes = np.log(sums[used]), np.log(sizes)
    return bool(sizes.std() > _LEAST_SPREAD and 2 * sums.std() < (sums - sizes).std())


def bases_of(table: Table, read: Crosstab, lines: BaseLines) -> Bases | None:
    """For the percentages that are left in `table`. None where they have other bases than these.

    A weighted base alone does not say how many people were asked.
    """
    way, cells = lines.way, np.nan_to_num(table.counts)
    if {*lines.labels} & {*table.labels[way]} or all(map(_WEIGHTED.search, lines.labels)):
        return None
    # With signs, cells that all lie below 1 are small percentages.
    whole = 1 if cells.max() <= 1 and not read.has_signs else 100
    others = [k for k in range(cells.ndim) if k != way]
    labels = tuple(read.table.labels[k] for k in others)
    if cells.min() < 0 or cells.max() > whole or (lines.sizes < 0).any():
        return None
    if _run_across(cells, way, whole) or _overlap(table.labels[1 - way], labels[0], lines.sizes):
        return None
    variables = tuple(read.table.variables[k] for k in others)
    return Bases(variables, labels, lines.sizes, whole, min(rounding_unit(cells), 1))


def with_bases_of_ticks(dataset: Dataset, read: Crosstab, lines: BaseLines) -> Dataset:
    """Counts that each fit within their base, and add up to more, are ticks of that many people.

    Where a base speaks of weights, it is not known which base the counts are of.
    """
    table, way = dataset.data, lines.way
    if dataset.cells != "counts" or not isinstance(table, Table):
        return dataset
    if {*table.variables} != {*read.table.variables} or any(map(_OF_WEIGHTS.search, lines.labels)):
        return dataset
    others = [k for k in range(len(table.shape)) if k != way]
    variables = tuple(read.table.variables[k] for k in others)
    labels = tuple(read.table.labels[k] for k in others)
    if (lines.sizes < 0).any() or any(len({*x}) < len(x) for x in labels):
        return dataset
    bases, own = (
        Bases(variables, labels, lines.sizes, 0, 0),
        table.variables.index(read.table.variables[way]),
    )
    cells, sizes = (np.moveaxis(x, own, 0) for x in (np.nan_to_num(table.counts), bases.of(table)))
    if {*lines.labels} & {*table.labels[own]} or not (cells <= sizes).all():
        return dataset
    sums = cells[~named_near_ends(table.labels[own], words.SUMMARY)].sum(axis=0)
    if not (sums > _SEVERAL_ANSWERS * sizes[0] + 2).any():
        return dataset
    return replace(dataset, cells="ticks", bases=bases)


def _run_across(cells: Array, way: int, whole: int) -> bool:
    """Whether they are shares of the other way's totals, or of the grand total."""

    def add_up(axis: int | tuple[int, int]) -> bool:
        return np.allclose(cells.sum(axis=axis), whole, rtol=0.03)

    return not add_up(way) and (add_up(1 - way) or add_up((0, 1)))


def _overlap(kept: Sequence[str], labels: Sequence[str], sizes: Array) -> bool:
    """Whether the groups are several breakdowns of the people of a total that was set aside."""
    is_kept = np.isin(labels, kept)
    totals = np.nan_to_num(sizes[~is_kept]).max(initial=0)
    return bool(totals) and bool(np.nansum(sizes[is_kept], axis=0).max() > _OVERLAPPING * totals)
