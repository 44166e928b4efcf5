"""Tests whether two groups differ in the share of their people who gave an answer."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from ca_core.chance.tails import log_choose, reciprocal
from ca_core.types import Array

_FEWEST_EXPECTED = 5
_LONGEST_TAIL = 60  # a count that is expected to be under 5 never gets this far


class GroupAnswers(NamedTuple):
    """One answer, summed over each set of people who share their groups and their cluster.

    Attributes
    ----------
    members : array of shape (sets, groups)
        1 where the set is in the group. Groups may overlap.
    yes, asked : array of shape (sets,)
        The weight of those who gave the answer, and of all who could have.
    yes_squares, asked_squares : array of shape (sets,)
        Their squared sampling weights, summed. Without such weights, the same again.
    clusters : integer array of shape (sets,), optional
    """

    members: Array
    yes: Array
    asked: Array
    yes_squares: Array
    asked_squares: Array
    clusters: Array | None = None

    @classmethod
    def separate(cls, yes: Array, asked: Array) -> "GroupAnswers":
        """From plain counts of groups that share nobody."""
        return cls(np.eye(len(yes)), yes, asked, yes, asked)


def group_p_values(answers: GroupAnswers, rounding: float = 0.0) -> Array:
    """Two-sided, for each pair of groups. `rounding` is taken off every gap between two shares.

    This is the pooled z test on effective bases. Those take no account of who gave the answer, so
    with weights, overlap or clusters the variance is raised by any design effect that is observed.
    """
    members = answers.members
    yes, bases = answers.yes @ members, answers.asked @ members
    per_base = reciprocal(bases)
    pooled = np.add.outer(yes, yes) * reciprocal(np.add.outer(bases, bases))

    def of_gaps(products: Array) -> Array:
        scaled = products * np.outer(per_base, per_base)
        return np.add.outer(scaled.diagonal(), scaled.diagonal()) - scaled - scaled.T

    all_products, yes_products = (
        (members.T * x) @ members for x in (answers.asked_squares, answers.yes_squares)
    )
    of_all, spread = of_gaps(all_products), pooled * (1 - pooled)
    observed = of_gaps(yes_products) * (1 - 2 * pooled) + of_all * pooled**2
    if answers.clusters is not None:
        y, n = (
            cluster_sums(members * x[:, None], answers.clusters)
            for x in (answers.yes, answers.asked)
        )
        between = of_gaps(y.T @ y) - 2 * pooled * of_gaps(y.T @ n) + pooled**2 * of_gaps(n.T @ n)
        observed = np.maximum(observed, between)

    shares, effective = yes * per_base, bases**2 * reciprocal(all_products.diagonal())
    # What a simple sample with these shares would have shown
    each = (shares[:, None] * (1 - 2 * pooled) + pooled**2) * reciprocal(effective)[:, None]
    simple = np.where(all_products > 0, spread * of_all, each + each.T)
    variances = spread * of_all * np.maximum(observed * reciprocal(simple), 1)
    gaps = np.maximum(np.abs(np.subtract.outer(shares, shares)) - rounding, 0)
    p_values = 2 * ndtr(-gaps * np.sqrt(reciprocal(np.maximum(variances, 0))))

    # The normal curve is too bold for a rare answer in a small group.
    if_separate = spread * np.add.outer(reciprocal(effective), reciprocal(effective))
    sizes = effective[:, None] * np.clip(if_separate * reciprocal(variances), 0, 1)
    fewest = np.minimum(sizes, sizes.T) * np.minimum(pooled, 1 - pooled)
    j, k = np.nonzero((fewest < _FEWEST_EXPECTED) & (p_values < 1))
    exact = _fisher(shares[j], sizes[j, k], shares[k], sizes[k, j])
    p_values[j, k] = np.maximum(p_values[j, k], exact)
    return p_values


def cluster_sums(values: Array, clusters: Array) -> Array:
    """A line for each cluster, from lines that each belong to one."""
    return np.column_stack([np.bincount(clusters, column) for column in values.T])


def _fisher(share: Array, size: Array, other_share: Array, other_size: Array) -> Array:
    """Twice the smaller tail of Fisher's exact test, on counts rounded to whole people."""
    size, other_size = size.round(), other_size.round()
    is_first_smaller = size <= other_size
    counts = (share * size).round(), (other_share * other_size).round()
    drawn, total = np.minimum(size, other_size), size + other_size
    seen, marked = np.where(is_first_smaller, *counts), counts[0] + counts[1]
    is_common = marked > total / 2
    seen, marked = np.where(is_common, [drawn - seen, total - marked], [seen, marked])

    possible = np.arange(_LONGEST_TAIL)[:, None]
    ways = log_choose(marked, possible) + log_choose(total - marked, drawn - possible)
    chances = np.exp(ways - log_choose(total, drawn))
    below, above = (np.sum(chances * x, axis=0) for x in (possible <= seen, possible >= seen))
    return np.minimum(2 * np.minimum(below, above), 1)
