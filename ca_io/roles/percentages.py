"""Recognise percentages, with or without their signs."""

from collections.abc import Sequence

import numpy as np

from ca_core import Table
from ca_core.data.dataset import CellMeaning, apparent_cells
from ca_core.types import Array
from ca_io.cells import words
from ca_io.log import ReadLog
from ca_io.options import Overrides
from ca_io.roles.round_bases import RoundBase, round_base
from ca_io.roles.series import named_near_ends
from ca_io.roles.totals import rounding_unit


def _plain_cells(table: Table) -> Array:
    cells = np.nan_to_num(table.counts) if np.isnan(table.counts).any() else table.counts
    for way, labels in enumerate(table.labels):
        if (summaries := named_near_ends(labels, words.SUMMARY)).any():
            cells = cells.compress(~summaries, axis=way)
    return cells


def _whole_of(cells: Array, parts: Sequence[tuple[str, tuple[int, ...]]]) -> tuple[str, int] | None:
    """The first kind of part that always adds up to 100 or to 1, and to which."""
    unit = rounding_unit(cells)
    for target in (100, 1) if unit < 1 else (100,):
        for noun, axes in parts:
            sums = np.atleast_1d(cells.sum(axis=axes))
            # Cells printed to six significant digits are rounded at different places.
            slack = min(unit * cells.size / sums.size / 2, 0.02 * target) + 1e-5 * target
            sums = sums[sums != 0]
            fewest = 1 if len(axes) == cells.ndim else 2
            if len(sums) >= fewest and (np.abs(sums - target) <= slack).all():
                return noun, target
    return None


def _groups(cells: Array) -> list[tuple[str, tuple[int, ...]]]:
    groups: list[tuple[str, tuple[int, ...]]] = [("column", (0,)), ("row", (1,))]
    return [*groups, ("set of layers", (2,)), ("layer", (0, 1))] if cells.ndim == 3 else groups


def why_percentages(table: Table) -> str:
    """What shows that the cells are not counts, or nothing."""
    if table.percentages:
        return "The cells are percentages"
    cells = _plain_cells(table)
    if min(cells.shape) < 2 or cells.min() < 0 or cells.max() > 100:
        return ""
    if whole := _whole_of(cells, _groups(cells)):
        return f"Every {whole[0]} adds up to {whole[1]}, so the cells were taken as percentages"
    unit = rounding_unit(cells)
    if unit < 1 and cells.max() <= 1:
        return "Every cell lies between 0 and 1, so the cells were taken as percentages"
    if unit < 1 and abs(cells.sum() - 100) <= min(0.5, unit * cells.size / 2):
        return "The cells add up to 100, so they were taken as percentages"
    return ""


def _effect_on_weights(table: Table) -> str:
    cells = _plain_cells(table)
    if cells.size and (whole := _whole_of(cells, _groups(cells))):
        return f"Percentages change the weights: each {whole[0]} counts alike, whatever its size."
    if cells.size and _whole_of(cells, [("table", tuple(range(cells.ndim)))]):
        return "As shares of the grand total, they give the same weights and map as the counts."
    return "If they are shares of groups, the weights no longer reflect the groups' sizes."


def mark_percentages(table: Table, given: Overrides, log: ReadLog, *, counted: bool) -> Table:
    """`counted` says that the reader counted the cases itself, so no sum can mislead it."""
    reason = "" if counted or given.percentages is False else why_percentages(table)
    if given.percentages and not reason:
        reason = "The cells were taken as percentages"
    log.settle(percentages=bool(reason))
    if reason:
        log.note_on_cells(
            f"{reason}. {_effect_on_weights(table)}",
            "They are counts",
            percentages=False,
        )
    if table.percentages == bool(reason):
        return table
    return Table(table.counts, table.labels, table.variables, percentages=bool(reason))


def mark_shares(table: Table, given: Overrides, log: ReadLog) -> tuple[Table, CellMeaning]:
    """As `mark_percentages`, but shares of a larger base are amounts, so that none gets a sign."""
    found = None if given.percentages is False else _round_base_of(table)
    if not found or (found.base == 100 and given.percentages):
        table = mark_percentages(table, given, log, counted=False)
        return table, apparent_cells(table)
    shares = "percentages" if found.base == 100 else f"shares of {found.base:,}"
    are_shares = given.percentages or found.is_rounded
    log.settle(percentages=are_shares)
    if not are_shares:
        text = (
            f"{found.evidence}. The cells were taken as counts in samples of that size. If they "
            f"are {shares}, the tests do not hold."
        )
        log.note_on_cells(text, f"They are {shares}", percentages=True)
        return table, "counts"
    text = (
        f"{found.evidence}, so the cells were taken as {shares}, which get no test. "
        f"Each such {found.noun} counts alike, whatever its size."
    )
    log.note_on_cells(text, "They are counts", percentages=False)
    if found.base > 100:
        return table, "amounts"
    return Table(table.counts, table.labels, table.variables, percentages=True), "percentages"


def _round_base_of(table: Table) -> RoundBase | None:
    """Only of a table that would otherwise be tested as counts."""
    if apparent_cells(table) != "counts" or why_percentages(table):
        return None
    cells = _plain_cells(table)
    found = round_base(cells) if min(cells.shape) > 1 else None
    return None if found and found.base == 100 and cells.max() > 100 else found
