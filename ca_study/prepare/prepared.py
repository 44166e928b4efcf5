"""What the prepare step gives a method to fit."""

from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property

import numpy as np

from ca_core import Table
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable, require_dense
from ca_core.data.subset import subset_of, whole_of
from ca_core.inference import Sampling
from ca_core.types import Array, Labels
from ca_io.notes import Note
from ca_study.settings import Settings


@dataclass(frozen=True, eq=False)
class Prepared:
    """What every kind of prepared data has.

    Attributes
    ----------
    dataset : Dataset
        Recoded, filtered and weighted as the settings ask.
    notes : tuple of Note
    untestable : str, optional
        Why there can be no tests or regions, as a clause.
    way_forward : str
        A sentence on how to get them, if there is a way.
    digest : str
        The cache key of work that depends on nothing later. `run` sets it.
    """

    dataset: Dataset
    _: KW_ONLY
    notes: tuple[Note, ...] = ()
    untestable: str | None = None
    way_forward: str = ""
    digest: str = ""

    @property
    def table_variables(self) -> Labels:
        """Those whose categories are rows, columns or layers."""
        return ()

    def levels(self, settings: Settings) -> tuple[str, Labels]:
        """Any third variable, and its categories."""
        return "", ()


@dataclass(frozen=True, eq=False)
class Abundances:
    """How the cells were transformed.

    Attributes
    ----------
    given : Table or SparseTable
        The user's own numbers, with the prepared table's rows and columns.
    scale : "none", "sqrt" or "log1p"
    species_way : int
    weights : array, optional
        What each species was then multiplied by, if the rare ones were downweighted.
    """

    given: AnyTable
    scale: str
    species_way: int
    weights: Array | None


@dataclass(frozen=True, eq=False)
class PreparedTable(Prepared):
    """A dense or a sparse table.

    Attributes
    ----------
    table : Table or SparseTable
        What the method is given, supplementary points included.
    supplementary_rows, supplementary_columns : tuple of str
    subset : the rows and the columns to map, or none of a way to map all of it
    constant : float
        What was added to every cell.
    levelled : tuple of str
        A sentence for each cell that was set to its expected value.
    is_summed : bool
        Whether a third variable was summed over.
    independent_counts : bool
        Whether the user has said that the counts do not come in clumps.
    candidates : the active rows and columns, before the most distinctive were picked, if any were
    sampling : Sampling
    factors : array, optional
        What the cells of a banner were multiplied by, to give each breakdown the same weight.
    abundances : Abundances, optional
    """

    table: AnyTable
    supplementary_rows: Labels = ()
    supplementary_columns: Labels = ()
    subset: tuple[Labels, Labels] = ((), ())
    constant: float = 0.0
    levelled: tuple[str, ...] = ()
    is_summed: bool = False
    independent_counts: bool = False
    candidates: tuple[Labels, ...] = ()
    sampling: Sampling = field(default_factory=Sampling.none)
    factors: Array | None = None
    abundances: Abundances | None = None

    @cached_property
    def as_given(self) -> AnyTable:
        """`table` in the user's own numbers."""
        if self.abundances:
            return self.abundances.given
        table = self.table
        if self.factors is None or not isinstance(table, Table):
            return table
        cells = ((table.counts - self.constant) / self.factors).round(9) + self.constant
        return Table(cells, table.labels, table.variables, percentages=table.percentages)

    def given_part(self, part: AnyTable) -> AnyTable:
        """Some of `table`'s rows and columns, or a subset, as they were before any transforming."""
        if not self.abundances:
            return part
        whole = whole_of(part)
        given = self.abundances.given.select(0, whole.rows).select(1, whole.columns)
        return given if whole is part else subset_of(require_dense(given), *part.labels)

    @property
    def given_constant(self) -> float:
        """The constant that `as_given` holds. It is added after any transforming."""
        return 0.0 if self.abundances else self.constant

    @property
    def table_variables(self) -> Labels:
        return self.dataset.table.variables + self.table.variables

    def levels(self, settings: Settings) -> tuple[str, Labels]:
        ways = self.dataset.table
        if len(ways.shape) == 2:
            return super().levels(settings)
        third = list(dict.fromkeys([*settings.variables, *ways.variables]))[2]
        return third, ways.labels[ways.variables.index(third)]

    @property
    def is_picked(self) -> bool:
        """Whether it keeps only the categories that differ most, which exaggerates the pattern."""
        return bool(self.candidates) or self.dataset.picked

    @property
    def counted_things(self) -> str:
        """What a cell counts, to open a sentence."""
        return "Ticks" if self.dataset.table_cells == "ticks" else "Cases"

    @property
    def one_case(self) -> float:
        """What a typical case adds to a cell; 0 where the cells are not about cases."""
        sampling = self.sampling
        if sampling.kind == "cases":
            return float(sampling.squares.sum() / sampling.weights.sum())
        if sampling.members and sampling.members.are_counts:
            return float(sampling.members.weights.mean())
        if sampling.kind == "effective":
            return self.table.n / sampling.effective_n[0]
        if self.untestable and (kept := self.dataset.retained) and kept.table:
            return kept.table.one_case
        return float(self.dataset.cells in ("counts", "ticks", "presence"))

    @property
    def supplementary(self) -> dict[str, Labels]:
        """As the keyword arguments that the methods take."""
        return {
            "supplementary_rows": self.supplementary_rows,
            "supplementary_columns": self.supplementary_columns,
        }

    @property
    def active_shape(self) -> tuple[int, int]:
        rows, columns = self.table.shape[:2]
        return rows - len(self.supplementary_rows), columns - len(self.supplementary_columns)


@dataclass(frozen=True, eq=False)
class PreparedDense(PreparedTable):
    """For a method that reads every cell."""

    table: Table


def lines_among(table: AnyTable, way: int, labels: Labels) -> Array:
    """A mask of the lines of one way that have these labels."""
    mask = np.zeros(table.shape[way], bool)
    if labels:
        mask[table.positions(way, labels)] = True
    return mask


def active_lines(table: AnyTable, supplementary: tuple[Labels, Labels]) -> tuple[Array, ...]:
    """Masks of the rows and of the columns that are not supplementary."""
    return tuple(~lines_among(table, way, labels) for way, labels in enumerate(supplementary))


def is_transformed(prepared: Prepared) -> bool:
    return isinstance(prepared, PreparedTable) and prepared.abundances is not None
