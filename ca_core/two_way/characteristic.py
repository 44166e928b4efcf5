"""What a row, or a group of rows, has more of than the other rows: a text's key words."""

from typing import NamedTuple

import numpy as np
from scipy.special import rel_entr

from ca_core.data.sparse import AnyTable, cell_matrix
from ca_core.types import Array

# Shares this close are equal but for rounding.
_TIE = 1e-12


class Characteristic(NamedTuple):
    """One entry for each category that is listed, the most characteristic first.

    Attributes
    ----------
    positions : integer array
        In the table's other way.
    counts : array
        The group's cells, added up.
    shares, other_shares : arrays
        Of the group's total, and of the total of the rest.
    spread : integer array
        How many of the group's members have it.
    scores : array
        The log-likelihood ratio G² of the table of group or rest by this category or any other.
    """

    positions: Array
    counts: Array
    shares: Array
    other_shares: Array
    spread: Array
    scores: Array


def characteristic(
    table: AnyTable, way: int, members: Array, others: Array, candidates: Array, most: int
) -> Characteristic:
    """The `candidates` that are commoner among the `members` of a way than among the `others`.

    All three are masks. G² weighs how much commoner against how often, where a ratio alone would
    put the rarest first. It is a ranking and no test: the list is chosen for being extreme, a
    cluster is made of these very cells, and the words of a text are not drawn independently.
    """
    lines = cell_matrix(table).T if way else cell_matrix(table)
    own, rest = (np.asarray(lines[x].sum(axis=0))[candidates] for x in (members, others))
    sizes = own.sum(), rest.sum()
    if not all(sizes):
        return Characteristic(*[np.empty(0, int)] * 6)
    shares, other_shares = own / sizes[0], rest / sizes[1]
    pooled = (own + rest) / sum(sizes)
    both = np.array([shares, other_shares])
    scores = 2 * np.array(sizes) @ (rel_entr(both, pooled) + rel_entr(1 - both, 1 - pooled))
    commoner = np.flatnonzero(shares > other_shares * (1 + _TIE))
    best = commoner[np.argsort(-scores[commoner], kind="stable")[:most]]
    positions = np.flatnonzero(candidates)[best]
    spread = np.asarray((lines[members][:, positions] != 0).sum(axis=0))
    return Characteristic(
        positions, own[best], shares[best], other_shares[best], spread, scores[best]
    )
