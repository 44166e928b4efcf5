"""The documents, respondents or sites behind a table of groups, for that table's categories."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ca_core.data.design import SurveyDesign
from ca_core.data.pooling import Members
from ca_core.data.sparse import SparseTable
from ca_core.types import Array, Frozen, Labels


@dataclass(frozen=True, eq=False)
class MemberCounts(Frozen):
    """Only the members that add something to the table.

    Attributes
    ----------
    counts : scipy.sparse array of shape (members, categories)
    belongs : scipy.sparse array of shape (members, groups)
        1 for each group that a member is in.
    weights : array of shape (members,)
    design : SurveyDesign, optional
    """

    counts: Any
    belongs: Any
    weights: Array
    design: SurveyDesign | None

    @classmethod
    def of(cls, members: Members, groups: Labels, categories: Labels) -> "MemberCounts":
        from scipy.sparse import csr_array  # slow to import

        table, (group, member) = members.table, members.places
        cells = table.matrix if isinstance(table, SparseTable) else np.nan_to_num(table.counts)
        counts = csr_array(cells[:, table.positions(1, categories)], dtype=float)
        shape = table.shape[0], len(members.groups)
        place = {label: k for k, label in enumerate(members.groups)}
        belongs = csr_array((np.ones(len(member)), (member, group)), shape=shape)
        belongs = belongs[:, [place[label] for label in groups]]
        weights = np.ones(shape[0]) if members.weights is None else members.weights
        used = np.flatnonzero(weights * counts.sum(axis=1) * belongs.sum(axis=1) > 0)
        design = members.design and members.design.select(used)
        return cls(counts[used], belongs[used], weights[used], design)

    def __len__(self) -> int:
        return len(self.weights)

    @cached_property
    def lengths(self) -> Array:
        return self.counts.sum(axis=1)

    @cached_property
    def sizes(self) -> Array:
        """The number of members in each group."""
        return self.belongs.sum(axis=0).astype(int)

    @cached_property
    def are_counts(self) -> bool:
        return bool((self.counts.data % 1 == 0).all())

    def repeated(self) -> "MemberCounts":
        """Where a weight counts identical members, each of those by itself."""
        each = np.arange(len(self)).repeat(np.round(self.weights).astype(int))
        design = self.design and self.design.select(each)
        return MemberCounts(self.counts[each], self.belongs[each], np.ones(len(each)), design)

    @cached_property
    def pooled(self) -> Array:
        """Groups by categories."""
        return (self.belongs.T.multiply(self.weights) @ self.counts).toarray()
