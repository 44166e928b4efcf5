"""What the methods demand of a table, said in the user's labels."""

from numbers import Integral
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from ca_core.data.sparse import AnyTable, SparseTable, stored_cells
from ca_core.data.subset import Subset
from ca_core.data.table import Table, first_cell, is_scipy_sparse
from ca_core.errors import InputError, name_some


def as_table(given: AnyTable) -> AnyTable:
    """A bare scipy.sparse matrix is taken for a table without labels."""
    return Table(cast("ArrayLike", given)) if is_scipy_sparse(given) else given


def require_table(table: object) -> None:
    if not isinstance(table, AnyTable):
        raise InputError(f"A Table is needed, not {type(table).__name__}: wrap it in Table(…).")


def require_shape(table: AnyTable, ways: int) -> None:
    """Refuse a table with the wrong number of ways, or with a way of under two categories."""
    require_table(table)
    if len(table.shape) != ways:
        needed, given = ("two", "three") if ways == 2 else ("three", "two")
        raise InputError(f"This method needs a {needed}-way table; this one is {given}-way.")
    size = " × ".join(map(str, table.shape))
    if min(table.shape[:2]) < 2:
        raise InputError(f"At least two rows and two columns are needed; this table is {size}.")
    if min(table.shape) < 2:
        raise InputError(
            f"{table.variables[2]} needs at least two categories; this table is {size}."
        )


def require_not_negative(table: AnyTable) -> None:
    cells = stored_cells(table)
    negative = cells < 0
    if negative.any():
        name = (
            table.first_stored(negative)
            if isinstance(table, SparseTable)
            else first_cell(table, negative)
        )
        raise InputError(
            f"The cell {name} is negative ({cells[negative][0]:g}). Counts must be zero or more."
        )


def require_cells(table: AnyTable) -> None:
    """Refuse missing and negative cells."""
    if isinstance(table, SparseTable):
        require_not_negative(table)
        return
    if table.counts.min(initial=0) >= 0:  # one pass settles both, as NaN compares false
        return
    missing = np.isnan(table.counts)
    if missing.any():
        raise InputError(
            f"The cell {first_cell(table, missing)} is missing, and this method needs every cell. "
            "Fill it in, or leave out its row or column. Where both are supplementary, it may "
            "stay missing."
        )
    require_not_negative(table)


def require_counts(table: AnyTable, ways: int = 2) -> None:
    """Refuse all but a complete, non-negative table in which every category has some mass."""
    require_shape(table, ways)
    if isinstance(table, Subset):
        raise InputError(
            "This subset keeps the margins of a larger table. To analyse its cells by themselves, "
            "make a Table of its counts and labels."
        )
    require_cells(table)
    for variable, labels, totals in zip(table.variables, table.labels, table.margins, strict=True):
        if not totals.all():
            empty = [labels[k] for k in np.flatnonzero(totals == 0)]
            raise InputError(
                f"Empty categories of {variable} have no profile: {name_some(empty)}. "
                "Leave them out."
            )


def require_axes(axes: int | None) -> None:
    if axes is not None and not (isinstance(axes, Integral) and axes >= 1):
        raise InputError(f"The number of axes must be a whole number, at least 1, not {axes}.")
