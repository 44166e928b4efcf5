"""What is kept of a table's test when the cases or the texts that it took stay behind."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ca_core.types import Array, Frozen, Labels


@dataclass(frozen=True, eq=False)
class RetainedTable(Frozen):
    """The two-way table that a test was of, and all that its verdict says beside its p-value.

    Attributes
    ----------
    variables, labels
        Of the table that was mapped.
    content : str
        A digest of its cells that no order or label changes.
    response : str
        The variable that was predicted, if any.
    cell_p_values : array, optional
        NaN for a cell that is only known not to pass.
    one_case : float
        What a typical case adds to a cell.
    effect : pair of floats, optional
        Its size, and what chance would give. None where the test only bounds another.
    """

    variables: tuple[str, str]
    labels: tuple[Labels, Labels]
    content: str
    response: str
    cell_p_values: Array | None
    one_case: float
    sampled_as: Literal["members", "cases"]
    by_rao_scott: bool
    of_ticks: bool
    effect: tuple[float, float] | None
    caution: str


@dataclass(frozen=True, eq=False)
class RetainedLetters(Frozen):
    """The bases and the significance letters of a table of percentages.

    Attributes
    ----------
    variables, labels
        Of its rows, and of its lettered columns.
    bases : array of shape (3, rows, columns)
        What a cell is a share of, its unweighted base, and its effective base.
    lower : array of shape (rows, columns, columns)
        For each cell, 1 for the columns that are significantly lower.
    cochran : array of shape (rows,)
        The p-values of whole rows, or NaN.
    explanation : str
    is_shown_first : bool
    """

    variables: tuple[str, str]
    labels: tuple[Labels, Labels]
    bases: Array
    lower: Array
    cochran: Array
    explanation: str
    is_shown_first: bool

    def of(self, rows: Labels, columns: Labels) -> "RetainedLetters":
        """Some of its lines, in any order. A row's test was of all the columns."""
        i, j = ([*map(x.index, y)] for x, y in zip(self.labels, (rows, columns), strict=True))
        is_whole = len(columns) == len(self.labels[1])
        return replace(
            self,
            labels=(rows, columns),
            bases=self.bases[np.ix_(range(3), i, j)],
            lower=self.lower[np.ix_(i, j, j)],
            cochran=self.cochran[i] if is_whole else np.full(len(i), np.nan),
        )

    def within(self, ways: Mapping[str, Labels]) -> "RetainedLetters":
        rows, columns = (
            tuple(x for x in labels if x in ways.get(name, ()))
            for name, labels in zip(self.variables, self.labels, strict=True)
        )
        return self.of(rows, columns)


@dataclass(frozen=True, eq=False)
class RetainedTest(Frozen):
    """`took` says what was resampled, as "58 documents". Without a `table` it is only quoted."""

    p_value: float
    samples: int  # 0 unless the p-value is a rank among so many
    took: str
    table: RetainedTable | None = None
    letters: RetainedLetters | None = None

    def within(self, ways: Mapping[str, Labels]) -> "RetainedTest":
        """Without its table, if that has a category which these lack."""
        tested = zip(self.table.variables, self.table.labels, strict=True) if self.table else ()
        is_whole = all({*labels} <= {*ways.get(name, ())} for name, labels in tested)
        letters = self.letters and self.letters.within(ways)
        return replace(self, table=self.table if is_whole else None, letters=letters)
