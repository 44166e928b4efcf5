"""A method's result, with what it was made from."""

from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeAlias, TypeVar

from ca_core.data.sparse import AnyTable, SparseTable
from ca_io.notes import Note, Rank
from ca_study.prepare.prepared import Prepared, PreparedDense, PreparedTable
from ca_study.settings import Settings

P_co = TypeVar("P_co", bound=Prepared, covariant=True)
R_co = TypeVar("R_co", covariant=True)
T_co = TypeVar("T_co", covariant=True)
T = TypeVar("T")

# Up to this many categories on the shorter side, and this many cells, all axes are kept.
_ALL_AXES_UP_TO, _ALL_AXES_CELLS = 60, 100_000
_FEW_AXES = 10
_COSTLY_STORED = 500_000


class HasTable(Protocol[T_co]):
    @property
    def table(self) -> T_co: ...


@dataclass(frozen=True, eq=False)
class Fit(Generic[P_co, R_co]):
    """What the fit step gives.

    Attributes
    ----------
    prepared : Prepared
    result : a result of `ca_core`
    axes : int
        How many axes there are to map.
    notes : tuple of Note
    provisional : bool
        Whether a background job will replace the result. Slow work waits for the final one.
    digest : str
        The cache key of all work on this fit. `run` sets it from the data and the settings.
    """

    prepared: P_co
    result: R_co
    axes: int
    notes: tuple[Note, ...] = ()
    provisional: bool = False
    digest: str = ""

    @property
    def table(self: "Fit[Any, HasTable[T]]") -> T:
        """The active table, in the shape of the result. Only the fit of a table has one."""
        return self.result.table


TableFit: TypeAlias = Fit[PreparedTable, R_co]
DenseFit: TypeAlias = Fit[PreparedDense, R_co]


def few_axes(table: AnyTable) -> int:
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
