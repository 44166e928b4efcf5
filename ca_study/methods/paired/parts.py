"""What the analyses of matched and of square tables have in common."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ca_core import Table
from ca_core.paired.missing import MissingCells
from ca_core.types import Array
from ca_io.errors import counted
from ca_io.notes import Note, Offer, Rank
from ca_study.findings.base import Findings, LazyTable, lazy
from ca_study.findings.common_tables import cell_table, point_table
from ca_study.findings.planes import ROWS, complex_plane
from ca_study.findings.regions import MapPart
from ca_study.maps.map import PointSet
from ca_study.settings import Settings

# A part is mostly about size when size alone would give more than this share of it.
_MOSTLY_SIZE = 0.5

# What people read for each part's key.
PART_NAMES = {
    "common": "the common part",
    "specific": "the change",
    "symmetric": "the symmetric part",
    "skew": "the lean",
}


def scale_name(settings: Settings) -> str:
    return f"in centred {'square roots of the cells' if settings.transform == 'sqrt' else 'cells'}"


def transform_used(settings: Settings) -> list[str]:
    """For the footnote."""
    return ["on square roots"] if settings.transform == "sqrt" else []


def fitting_seconds(shape: Sequence[int], gaps: bool) -> float:
    """A rough time for the decompositions, which gaps in the table repeat many times over."""
    cells = shape[0] * shape[1]
    return cells * (2e-7 + 2e-9 * min(shape)) * (100 if gaps else 1)


def gap_model(missing: MissingCells) -> str:
    rank = max(missing.common_rank, missing.specific_rank)
    return "row and column effects" + f" and {rank} {'axis' if rank == 1 else 'axes'}" * bool(rank)


def find_gaps(missing: MissingCells, *, diagonal: bool = False) -> Findings:
    """How any missing cells were fitted. `diagonal` says that it is among them, as left out."""
    summary: dict[str, int] = {"converged": missing.converged}
    if not missing.count:
        return Findings(summary)
    summary |= {"fitted_cells": missing.count, "iterations": missing.iterations}
    rank = max(missing.common_rank, missing.specific_rank)
    cells = "1 missing cell was" if missing.count == 1 else f"{missing.count:,} missing cells were"
    if diagonal:
        cells = f"The diagonal is left out. In all, {missing.count:,} cells were"
    text = f"{cells} fitted by iteration, from {gap_model(missing)}."
    if missing.converged:
        note = Note(f"{text} The fit converged in {counted(missing.iterations, 'iteration')}.")
    else:
        text += f" The fit did not converge in {missing.iterations:,} iterations: do not trust it."
        note = Note(
            text, (Offer("Fit with one axis", {"axes": 1}),) if rank > 1 else (), Rank.MISLEADING
        )
    return Findings(summary, notes=(note,))


def size_notes(name: str, cells: Array, part: Array) -> tuple[Note, ...]:
    """Even without association, double-centred roots keep a pattern: large meets large."""
    if not part.any() or (cells < 0).any():
        return ()
    rows, columns = (np.sqrt(cells.sum(axis=axis)) for axis in (1, 0))
    sizes = np.outer(rows - rows.mean(), columns - columns.mean()) / np.sqrt(cells.sum())
    share = 1 - np.square(part - sizes).sum() / np.square(part).sum()
    text = (
        f"{share:.0%} of the {name} part would be there without any association, because some "
        "rows and columns are larger than others. For association alone, use plain CA."
    )
    return (Note(text, rank=Rank.MISLEADING),) if share > _MOSTLY_SIZE else ()


def marker_set(
    table: Table, side: int, xy: Array, shown_squares: Array, matrices: Sequence[Array]
) -> PointSet:
    """Points whose cos² is the share of their lines of the matrices that the map shows."""
    whole = sum(np.einsum("ij,ij->i" if side == ROWS else "ij,ij->j", x, x) for x in matrices)
    squares = xy**2
    totals = squares.sum(axis=0)
    return PointSet(
        table.variables[side],
        table.labels[side],
        xy,
        side,
        contributions=squares / np.where(totals > 0, totals, 1),
        cos2=_share(shown_squares, np.asarray(whole)),
    )


def plane_set(
    table: Table,
    side: int,
    points: Array,
    singular_values: Array,
    planes: list[int],
    matrices: Sequence[Array],
) -> PointSet:
    """The points of a complex or skew plane. As it may be rotated, they contribute to no axis."""
    xy = points[planes[0]] if planes else np.zeros((points.shape[1], 2))
    shown = np.square(xy).sum(axis=1) * singular_values[planes].sum()
    return replace(marker_set(table, side, xy, shown, matrices), contributions=None)


def _share(part: Array, whole: Array) -> Array:
    floor = 1e-20 * whole.max(initial=0)
    return np.divide(part, whole, out=np.zeros_like(part), where=whole > floor)


def part_tables(
    table: Table,
    key: str,
    exact: Array,
    on_own_map: Callable[[], Array],
    on_complex_map: Callable[[], Array],
    settings: Settings,
) -> dict[str, LazyTable]:
    """A part, and what each map shows of it."""
    name = PART_NAMES[key].capitalize()
    scale = "Square roots of the cells" if settings.transform == "sqrt" else "The cells"
    tables = {
        key: cell_table(table, name, lambda: exact, f"{scale}, less their row and column means.")
    }
    for suffix, where, values in (
        ("approximation", "its own map", on_own_map),
        ("complex_approximation", "the complex map", on_complex_map),
    ):
        caption = f"The approximation on {where}."
        tables[f"{key}_{suffix}"] = cell_table(table, f"{name}, on {where}", values, caption)
    return tables


def maps_on_show(settings: Settings, parts: dict[str, MapPart], planes: int) -> dict[str, MapPart]:
    """The maps of the view that is asked for: those of the parts, or the complex one."""
    if settings.view != "complex":
        return parts
    return {"complex": MapPart(tuple(complex_plane(settings, planes)), "complex")}


def plane_titles(planes: list[int], shares: Array) -> tuple[str, ...]:
    return (f"Plane {planes[0] + 1} ({shares[planes[0]]:.1%})", "") if planes else ()


def plane_table(title: str, table: Table, points: Array, side: int = ROWS) -> LazyTable:
    """One pair of columns a plane."""
    flat = points.transpose(1, 0, 2).reshape(points.shape[1], 2 * len(points))
    names = [f"plane {k + 1} {part}" for k in range(len(points)) for part in "xy"]
    return lazy(point_table, title, table.variables[side], table.labels[side], flat, columns=names)
