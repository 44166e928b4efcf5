"""Recognise percentages, with or without their signs."""

from collections.abc import Sequence

import numpy as np

from ca_core import Table
from ca_core.types import Array
from ca_io.cells import words
from ca_io.log import ReadLog
from ca_io.options import Overrides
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
