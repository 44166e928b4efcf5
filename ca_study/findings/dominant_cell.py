"""Points out one cell that makes an axis by itself."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ca_core.two_way.ordination import EuclideanOrdination
from ca_io.notes import Note, Offer, Rank
from ca_study.findings.cells import Cell
from ca_study.findings.claims import LEVEL
from ca_study.findings.wording import number
from ca_study.fit import TableFit
from ca_study.prepare.abundance import dominant_cell_offers
from ca_study.prepare.levelling import can_level, cell_key, levelled
from ca_study.prepare.prepared import PreparedTable
from ca_study.settings import Settings

_NOTABLE_SHARE, _MOST_OF_AN_AXIS = 0.4, 0.5
# An axis is another one if, without the cell, the leading axes keep less than this cosine to it.
_SAME_AXIS = 0.8
# With fewer axes, few cells make any axis, and no other axis could take its place.
_FEWEST_AXES = 4

Refit = Callable[[PreparedTable], EuclideanOrdination | None]


def _axis_shares(
    result: EuclideanOrdination, cells: Sequence[Cell], axes: Sequence[int]
) -> Iterator[tuple[float, int, Cell]]:
    """S u v / σ for cells above their expected values. Over all cells, an axis's add up to 1."""
    rows, columns = np.array([cell.place for cell in cells]).T
    signs = np.sign(result.row_coordinates[rows] * result.column_coordinates[columns])
    of_points = result.row_contributions[rows] * result.column_contributions[columns]
    of_cells = np.array([cell.share for cell in cells])
    for k in axes:
        shares = signs[:, k] * np.sqrt(of_cells * of_points[:, k] / result.shares[k])
        yield from ((share, k, cell) for share, cell in zip(shares.tolist(), cells, strict=True))


def dominant_cell_notes(
    fit: TableFit[EuclideanOrdination],
    cells: Sequence[Cell],
    axes: Sequence[int],
    settings: Settings,
    refit: Refit,
) -> tuple[Note, ...]:
    """`refit` gives None for a table that is too large to fit again on a suspicion."""
    result = fit.result
    # In a small table of noise, some cell often makes much of an axis.
    excesses = [x for x in cells if x.observed > x.expected and (x.p_value or 0) <= LEVEL]
    if min(fit.table.shape) <= _FEWEST_AXES or not excesses or result.geometry.centred:
        return ()
    for share, axis, cell in _axis_shares(result, excesses, sorted(axes)):
        if not share >= _NOTABLE_SHARE:
            continue
        key = cell_key(fit.table, *cell.place)
        can_offer = can_level(fit.prepared, key)
        without = refit(levelled(fit.prepared, [key])) if can_offer else None
        if share < _MOST_OF_AN_AXIS if without is None else _keeps_axis(result, without, axis):
            continue
        text = (
            f"One cell makes {min(share, 1):.0%} of axis {axis + 1}: {cell.row} with {cell.column} "
            f"({number(cell.observed)}, where the totals would give {number(cell.expected, 2)})."
        )
        if without is not None:
            text += " Without that excess, the axis would be another one."
        change = {"levelled_cells": [*settings.levelled_cells, key]}
        offers = [Offer("Map without its excess", change)] * can_offer
        labels = tuple(way[k] for way, k in zip(fit.table.labels, cell.place, strict=True))
        offers += dominant_cell_offers(fit.prepared, settings, labels)
        return (Note(text, tuple(offers), Rank.MISLEADING),)
    return ()


def _keeps_axis(before: EuclideanOrdination, after: EuclideanOrdination, axis: int) -> bool:
    """Axes that only trade places, or turn within the plane, are kept."""
    roots = np.sqrt(before.row_masses)
    old = roots * before.row_coordinates[:, axis]
    basis = np.linalg.qr(roots[:, None] * after.row_coordinates[:, : max(axis + 1, 2)]).Q
    return bool(np.linalg.norm(old @ basis) >= _SAME_AXIS * np.linalg.norm(old))
