"""Fit against complexity over the sensible Tucker ranks, and roughly what fitting will cost."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod

import numpy as np

from ca_core.data.table import Table
from ca_core.progress import part_of
from ca_core.three_way.model import require_starts
from ca_core.three_way.partition import Term, dependence, require_terms
from ca_core.three_way.rank_choice import (
    highest_ranks,
    sensible_ranks,
    split_counts,
    suggest_ranks,
    upper_hull,
)
from ca_core.three_way.ranks import Ranks, largest_ranks, valid_ranks
from ca_core.three_way.tucker import STARTS, best_fit, compress
from ca_core.types import Array, Frozen, Progress


@dataclass(frozen=True, eq=False)
class RankSearch(Frozen):
    """The fits of the sensible Tucker ranks, in order of complexity.

    Attributes
    ----------
    ranks : tuple of triples
        Empty for a table with no dependence.
    fits : array
        What analysing the table at each triple gives.
    complexities : array
        The numbers of free parameters.
    on_hull : boolean array
        The upper convex hull, whose triples no other beats for its complexity.
    converged : boolean array
    suggested : triple or None
        None if nothing stands above noise. That can be told only if the cells are counts.
    highest_ranks : triple
        No rank above these was tried.
    capped : bool
        Whether the table has higher ones.
    """

    ranks: tuple[Ranks, ...]
    fits: Array
    complexities: Array
    on_hull: Array
    converged: Array
    suggested: Ranks | None
    highest_ranks: Ranks
    capped: bool


def rank_search(
    table: Table,
    *,
    symmetric: bool = False,
    remove: Sequence[Term] = (),
    starts: int = STARTS,
    seed: int = 0,
    progress: Progress | None = None,
) -> RankSearch:
    """Fit every sensible triple of Tucker ranks, and suggest one.

    Parameters
    ----------
    table : Table
        Three-way, with no missing or negative cell and no empty category.
    symmetric : bool, default False
        Fit as `ca3` does, and not as `nsca3`.
    remove : sequence of {"IJ", "IK", "JK", "IJK"}
        Terms of the partition to take out before fitting.
    starts : int, default 12
        Each fit is the best of the HOSVD start and `starts` − 1 random ones.
    seed : int, default 0
        Draws the random starts, and the cases that are held out.
    progress : callable, optional
        Called with the fraction done. Raising from it cancels the work.

    Returns
    -------
    RankSearch

    Raises
    ------
    InputError
        If the table cannot be used, or if all four terms are removed.

    Examples
    --------
    >>> from ca_core import Table, rank_search
    >>> rank_search(Table([[[30, 20], [15, 5]], [[10, 20], [25, 35]]])).suggested
    (1, 2, 2)
    """
    parts, removed = dependence(table, symmetric=symmetric), require_terms(remove)
    require_starts(starts, seed)
    array = compress(parts.without(removed) * parts.root_weights(), parts.scale, progress).array
    highest, (triples, complexities) = highest_ranks(array.shape), sensible_ranks(array.shape)
    splits = split_counts(table.counts, seed) if table.holds_counts else None
    suggested = suggest_ranks(parts, removed, splits, part_of(progress, 0.0, 0.0))
    fits, converged = np.zeros(len(triples)), np.zeros(len(triples), dtype=bool)
    for k, ranks in enumerate(triples):
        report = part_of(progress, k / len(triples), (k + 1) / len(triples))
        fits[k], converged[k] = best_fit(array, ranks, starts, seed, report)
    part_of(progress)(1.0)
    return RankSearch(
        ranks=tuple(triples),
        fits=fits,
        complexities=complexities,
        on_hull=np.isin(np.arange(len(triples)), upper_hull(complexities, fits)),
        converged=converged,
        suggested=suggested,
        highest_ranks=highest,
        capped=highest != largest_ranks(array.shape),
    )


def fit_seconds(shape: Sequence[int], ranks: Sequence[int]) -> float:
    """A rough time for one analysis. Strong structure takes several times less than noise."""
    return _preparing_seconds(shape) + _iterating_seconds(largest_ranks(shape), ranks, STARTS)


def search_seconds(shape: Sequence[int], starts: int = STARTS) -> float:
    """A rough time for `rank_search`, on the same terms as `fit_seconds`."""
    sizes = largest_ranks(shape)
    triples = valid_ranks(highest_ranks(sizes))
    return _preparing_seconds(shape) + sum(_iterating_seconds(sizes, x, starts) for x in triples)


def _preparing_seconds(shape: Sequence[int]) -> float:
    return 1e-3 + prod(shape) * (1e-7 + 3e-10 * sum(largest_ranks(shape)))


def _iterating_seconds(sizes: Ranks, ranks: Sequence[int], starts: int) -> float:
    gram_sizes = (min(size, prod(ranks) // rank) for size, rank in zip(sizes, ranks, strict=True))
    one_start = 1.5e-10 * prod(sizes) * (ranks[0] + ranks[2])
    one_start += sum(3e-6 + 1e-7 * size**2 for size in gram_sizes)
    # A larger array has more near-equal directions for the iteration to tell apart.
    sweeps = min(5 * prod(sizes) ** (1 / 3), 150)
    return sweeps * (1.2e-4 + (starts + 4) * one_start)
