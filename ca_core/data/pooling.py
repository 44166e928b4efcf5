"""Groups that add up a table's rows or columns, such as an author's documents."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ca_core.data.annotations import Annotation, spelt
from ca_core.data.cases import BLANK, Cases
from ca_core.data.design import SurveyDesign
from ca_core.data.sparse import AnyTable, cell_matrix
from ca_core.data.table import Table
from ca_core.errors import InputError, name_some
from ca_core.types import Array, Frozen, Labels


@dataclass(frozen=True, eq=False)
class Members(Frozen):
    """What was added up. These are what was sampled, so tests and regions resample them.

    Attributes
    ----------
    table : Table or SparseTable
        A row for each member, whichever way they ran in the user's table.
    groups : tuple of str
    places : integer array of shape (2, memberships)
        A group and a member. One with a blank is in no group, and one who ticked several in each.
    weights : array of shape (members,), optional
    design : SurveyDesign, optional
    """

    table: AnyTable
    groups: Labels
    places: Array
    weights: Array | None = None
    design: SurveyDesign | None = None

    @cached_property
    def membership(self) -> Any:
        """Groups by members, as a scipy.sparse array of the members' weights."""
        from scipy.sparse import csr_array  # slow to import

        group, member = self.places
        weights = np.ones(len(member)) if self.weights is None else self.weights[member]
        return csr_array((weights, (group, member)), shape=(len(self.groups), self.table.shape[0]))

    def without_empty_groups(self) -> "Members":
        used, group = np.unique(self.places[0], return_inverse=True)
        groups = tuple(self.groups[k] for k in used)
        return replace(self, groups=groups, places=np.stack([group, self.places[1]]))

    def added_up(self, variable: str) -> AnyTable:
        """The groups by the table's columns. `variable` names the groups."""
        table = self.table
        labels, variables = (self.groups, table.columns), (variable, table.variables[1])
        return Table(self.membership @ cell_matrix(table), labels, variables)


@dataclass(frozen=True, eq=False)
class Pooling(Frozen):
    """Says that one variable's categories are groups.

    Attributes
    ----------
    variable : str
    unit : str
        The variable that was added up, such as "document".
    sizes : mapping of str to int
        How many members each group has, of those that have any counts.
    members : Members, optional
        None in a link, which can then have no tests.
    """

    variable: str
    unit: str
    sizes: Mapping[str, int]
    members: Members | None = None

    def size_of(self, groups: Labels) -> int:
        """How many members these groups have. Without them, one in several counts in each."""
        if not (members := self.members):
            return sum(self.sizes.get(group, 0) for group in groups)
        is_wanted = np.isin(np.array(members.groups, object), groups)
        group, member = members.places
        return int(
            np.count_nonzero(members.table.occurrences[0][np.unique(member[is_wanted[group]])])
        )

    @classmethod
    def of(cls, variable: str, members: Members) -> "Pooling":
        group, member = members.places
        is_counted = members.table.occurrences[0][member] > 0
        sizes = np.bincount(group[is_counted], minlength=len(members.groups))
        by_group = dict(zip(members.groups, sizes.tolist(), strict=True))
        return cls(variable, members.table.variables[0], by_group, members)


def places_by_question(cases: Cases, question: str) -> tuple[Labels, Array]:
    """The groups, and who is in which, as `Members` takes them."""
    if question in cases.number_names:
        labels, codes = levels_of(Annotation(question, cases.number(question)))
        return labels, places_of(codes)
    if question not in cases.ways:
        raise InputError(
            f"The data have no question {question}; they have {name_some(cases.on_offer, 12)}."
        )
    entries = [np.stack([cells, who]) for who, cells in cases.entries([question])]
    return cases.ways[question], np.unique(np.concatenate(entries, axis=1), axis=1)


def levels_of(column: Annotation) -> tuple[Labels, Array]:
    """Its different values, and each member's position among them."""
    if not column.is_numeric:
        return column.levels, column.codes
    values = np.asarray(column.values)
    distinct = np.unique(values[~np.isnan(values)])
    codes = np.where(np.isnan(values), BLANK, np.searchsorted(distinct, values))
    return tuple(map(spelt, distinct)), codes


def places_of(codes: Array) -> Array:
    members = np.flatnonzero(codes != BLANK)
    return np.stack([codes[members], members])
