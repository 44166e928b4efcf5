"""The main verdict on a table of groups, from the members behind it."""

from typing import NamedTuple

import numpy as np

from ca_core.chance.tails import reciprocal
from ca_core.data.sparse import AnyTable, SparseTable
from ca_core.data.subset import Subset
from ca_core.inference.member_tests import MemberTests, chance_squares, member_tests
from ca_core.inference.sampling import Sampling
from ca_core.inference.verdicts import Verdict
from ca_core.two_way.ordination import Ordination
from ca_core.types import Array, Progress


class MemberVerdict(NamedTuple):
    verdict: Verdict
    tests: MemberTests

    def cell_p_values(self, table: AnyTable, sampling: Sampling) -> Array:
        """For the mapped table's cells. It is 1 where the map and the test differ in direction."""
        at = np.ix_(*sampling.places_of(table))
        signs, p_values = self.tests.cell_signs[at], self.tests.cell_p_values[at]
        if sampling.group_way:
            signs, p_values = signs.T, p_values.T
        cells = table.matrix.toarray() if isinstance(table, SparseTable) else table.counts
        return np.where(signs * (cells - np.outer(*table.margins) / table.n) > 0, p_values, 1.0)


def member_verdict(
    result: Ordination, sampling: Sampling, *, seed: int = 0, progress: Progress | None = None
) -> MemberVerdict:
    """The size of the effect is that of the table which `sampling` describes."""
    members, way = sampling.members, sampling.group_way
    assert members
    tested = sampling.places_of(result.table) if isinstance(result.table, Subset) else None
    tests = member_tests(members, tested, seed=seed, progress=progress)
    shares = members.pooled / members.pooled.sum()
    masses = shares.sum(axis=1), shares.sum(axis=0)
    weights = [reciprocal(x) for x in masses]
    # A side that is not weighted by its masses is a response.
    is_weighted = result.geometry.weighted_rows, result.geometry.weighted_columns
    if has_response := is_weighted[0] != is_weighted[1]:
        side = int(is_weighted[way])
        weights[side] = np.full(len(masses[side]), 1 / (1 - masses[side] @ masses[side]))
    observed = float(weights[0] @ np.square(shares - np.outer(*masses)) @ weights[1])
    chance = float(weights[0] @ chance_squares(members, seed) @ weights[1])
    verdict = Verdict(
        null="no prediction" if has_response else "independence",
        p_value=tests.p_value,
        basis="simulation",
        reason="",
        statistic=observed,
        expected=chance,
        df=np.nan,
        samples=tests.samples,
        measure="tau" if has_response else "inertia",
        observed=observed,
        chance=chance,
    )
    return MemberVerdict(verdict, tests)
