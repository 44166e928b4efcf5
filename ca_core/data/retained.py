"""What is kept of a table's test when the cases or the texts that it took stay behind."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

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
class RetainedTest(Frozen):
    """`took` says what was resampled, as "58 documents". Without a `table` it is only quoted."""

    p_value: float
    samples: int  # 0 unless the p-value is a rank among so many
    took: str
    table: RetainedTable | None = None

    def within(self, ways: Mapping[str, Labels]) -> "RetainedTest":
        """Without its table, if that has a category which these lack."""
        tested = zip(self.table.variables, self.table.labels, strict=True) if self.table else ()
        is_whole = all({*labels} <= {*ways.get(name, ())} for name, labels in tested)
        return self if is_whole else replace(self, table=None)
