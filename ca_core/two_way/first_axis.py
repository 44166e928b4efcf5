"""CA's first axis for many tables at once, and the parts of a table that share nothing."""

import numpy as np
from scipy.linalg.lapack import dsyevr

from ca_core.chance.tails import reciprocal
from ca_core.types import Array

# Up to this size, all the axes of a stack take less time than one axis of each table in turn.
_MOST_STACKED = 10


def first_axes(tables: Array) -> tuple[Array, Array]:
    """The first eigenvalue of each table of a stack, and its rows' standard coordinates.

    Empty rows and columns take no part, and an empty row's score is 0.
    """
    shares = tables / tables.sum(axis=(1, 2), keepdims=True)
    rows, columns = np.sqrt(shares.sum(axis=2)), np.sqrt(shares.sum(axis=1))
    by_row, by_column = reciprocal(rows), reciprocal(columns)
    residuals = shares * by_row[:, :, None] * by_column[:, None]
    residuals -= rows[:, :, None] * columns[:, None]
    is_tall = tables.shape[1] > tables.shape[2]
    values, first = _largest(residuals.mT @ residuals if is_tall else residuals @ residuals.mT)
    if is_tall:
        first = (residuals @ first[:, :, None])[:, :, 0]
        first /= np.maximum(np.linalg.norm(first, axis=1, keepdims=True), np.finfo(float).tiny)
    return values, first * by_row


def _largest(grams: Array) -> tuple[Array, Array]:
    """Each matrix's largest eigenvalue, and its vector."""
    size = grams.shape[1]
    if size <= _MOST_STACKED:
        values, vectors = np.linalg.eigh(grams)
        return values[:, -1], vectors[:, :, -1]
    pairs = []
    for gram in grams:
        values, vectors, count, *_ = dsyevr(gram.T, range="I", il=size, iu=size)
        # LAPACK can find none where the largest are equal.
        pair = (values[:1], vectors) if count else np.linalg.eigh(gram)
        pairs.append((pair[0][-1], pair[1][:, -1]))
    return np.array([value for value, _ in pairs]), np.array([vector for _, vector in pairs])


def parts_of(counts: Array) -> tuple[Array, Array]:
    """The part of each row and of each column, numbered from that with the most rows."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    height, size = len(counts), sum(counts.shape)
    rows, columns = np.nonzero(counts)
    links = coo_array((np.ones(len(rows)), (rows, columns + height)), shape=(size, size))
    count, found = connected_components(links, directed=False)
    by_size = np.argsort(-np.bincount(found[:height], minlength=count), kind="stable")
    parts = by_size.argsort()[found]
    return parts[:height], parts[height:]
