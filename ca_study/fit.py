"""A method's result, with what it was made from."""

from dataclasses import dataclass
from typing import Generic, TypeVar

from ca_core import Table
from ca_core.data.sparse import SparseTable
from ca_study.messages import Note, Rank
from ca_study.prepare.tables import Prepared
from ca_study.settings import Settings

R_co = TypeVar("R_co", covariant=True)

# Up to this many categories on the shorter side, and this many cells, all axes are kept.
_ALL_AXES_UP_TO, _ALL_AXES_CELLS = 60, 100_000
_FEW_AXES = 10
_COSTLY_STORED = 500_000


@dataclass(frozen=True, eq=False)
class Fit(Generic[R_co]):
    """What the fit step gives.

    Attributes
    ----------
    prepared : Prepared
    result : a result of `ca_core`
    table : Table
        The active table, in the shape of the result.
    axes : int
        How many axes there are to map.
    notes : tuple of Note
    provisional : bool
        Whether a background job will replace the result. Slow work waits for the final one.
    digest : str
        The cache key of all work on this fit. `run` sets it from the data and the settings.
    """

    prepared: Prepared
    result: R_co
    table: Table
    axes: int
    notes: tuple[Note, ...] = ()
    provisional: bool = False
    digest: str = ""


def few_axes(table: Table) -> int:
    """A sparse table's later axes crowd together, and cost many times what its first ones do."""
    is_costly = isinstance(table, SparseTable) and len(table.values) > _COSTLY_STORED
    return _FEW_AXES // 2 if is_costly else _FEW_AXES


def axes_to_keep(
    settings: Settings, shape: tuple[int, ...], few: int = _FEW_AXES
) -> tuple[int | None, tuple[Note, ...]]:
    """None keeps all. The note says where that was too many."""
    small = min(shape) <= _ALL_AXES_UP_TO and shape[0] * shape[1] <= _ALL_AXES_CELLS
    if settings.axes or small or min(shape) <= _FEW_AXES:
        return settings.axes, ()
    text = f"The table is large, so only its first {few} axes were computed."
    return few, (Note(text, rank=Rank.DETAIL),)
