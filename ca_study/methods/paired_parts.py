"""What the analyses of matched and of square tables have in common."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ca_core import Table
from ca_core.paired.missing import MissingCells
from ca_core.types import Array
from ca_io.writer.result_table import ResultTable
from ca_study.analysis import Analysis
from ca_study.findings import common_tables as common
from ca_study.maps.map import ROWS, PointSet
from ca_study.messages import Note, Offer
from ca_study.settings import Settings


def units(settings: Settings) -> str:
    scale = "Square roots of the cells" if settings.transform == "sqrt" else "The cells"
    return f"{scale}, less their row and column means."


def scale_name(settings: Settings) -> str:
    return f"in centred {'square roots of the cells' if settings.transform == 'sqrt' else 'cells'}"


def fitting_seconds(shape: Sequence[int], gaps: bool) -> float:
    """A rough time for the decompositions, which gaps in the table repeat many times over."""
    cells = shape[0] * shape[1]
    return cells * (2e-7 + 2e-9 * min(shape)) * (100 if gaps else 1)


def report_gaps(analysis: Analysis, missing: MissingCells) -> None:
    analysis.summary["converged"] = missing.converged
    if not missing.count:
        return
    analysis.summary |= {"fitted_cells": missing.count, "iterations": missing.iterations}
    rank = max(missing.common_rank, missing.specific_rank)
    model = f"row and column effects and {rank} {'axis' if rank == 1 else 'axes'}"
    cells = "1 missing cell was" if missing.count == 1 else f"{missing.count:,} missing cells were"
    text = f"{cells} fitted by iteration, from {model if rank else 'row and column effects'}."
    if missing.converged:
        note = Note(f"{text} The fit converged in {missing.iterations:,} iterations.")
    else:
        text += f" The fit did not converge in {missing.iterations:,} iterations: do not trust it."
        note = Note(text, (Offer("Fit with one axis", {"axes": 1}),) if rank > 1 else ())
    analysis.notes.append(note)


def note_size_axis(analysis: Analysis, name: str, cells: Array, part: Array) -> None:
    """Even without association, double-centred roots keep a pattern: large meets large."""
    if analysis.settings.transform != "sqrt" or not part.any() or (cells < 0).any():
        return
    rows, columns = (np.sqrt(cells.sum(axis=axis)) for axis in (1, 0))
    sizes = np.outer(rows - rows.mean(), columns - columns.mean()) / np.sqrt(cells.sum())
    if (share := 1 - np.square(part - sizes).sum() / np.square(part).sum()) > 0.5:
        text = (
            f"{share:.0%} of the {name} part would be there without any association, because some "
            "rows and columns are larger than others. For association alone, use plain CA."
        )
        analysis.notes.append(Note(text))


def marker_set(
    table: Table, side: int, xy: Array, shown_squares: Array, whole_squares: Array
) -> PointSet:
    """Points whose cos² is the share of their line of the matrix that the map shows."""
    squares = xy**2
    totals = squares.sum(axis=0)
    return PointSet(
        table.variables[side],
        table.labels[side],
        xy,
        side,
        contributions=squares / np.where(totals > 0, totals, 1),
        cos2=_share(shown_squares.sum(axis=1 - side), whole_squares.sum(axis=1 - side)),
    )


def without_axes(points: PointSet) -> PointSet:
    """A plane that may be rotated has no axes of its own to contribute to."""
    return replace(points, contributions=None)


def _share(part: Array, whole: Array) -> Array:
    floor = 1e-20 * whole.max(initial=0)
    return np.divide(part, whole, out=np.zeros_like(part), where=whole > floor)


def part_tables(
    analysis: Analysis, key: str, name: str, exact: Array, shown: dict[str, tuple[str, Array]]
) -> dict[str, ResultTable]:
    """A part, and what each map shows of it. `shown` gives a suffix its map's name and values."""
    table = analysis.table
    tables = {key: common.cell_table(table, name, exact, units(analysis.settings))}
    for suffix, (where, values) in shown.items():
        caption = f"The approximation on {where}."
        tables[f"{key}_{suffix}"] = common.cell_table(table, f"{name}, on {where}", values, caption)
    return tables


def chosen_plane(settings: Settings, available: int) -> list[int]:
    """The bi-dimension to show, counted from 0; none where there is none."""
    return [min(settings.dimension, available) - 1] if available else []


def plane_titles(plane: list[int], shares: Array) -> tuple[str, ...]:
    return (f"Plane {plane[0] + 1} ({shares[plane[0]]:.1%})", "") if plane else ()


def plane_points(points: Array, plane: list[int]) -> Array:
    return points[plane[0]] if plane else np.zeros((points.shape[1], 2))


def plane_table(title: str, table: Table, points: Array, side: int = ROWS) -> ResultTable:
    """One pair of columns a plane."""
    flat = points.transpose(1, 0, 2).reshape(points.shape[1], 2 * len(points))
    names = [f"plane {k + 1} {part}" for k in range(len(points)) for part in "xy"]
    listed = common.by_axis(title, table.variables[side], table.labels[side], flat)
    return replace(listed, columns=names)
