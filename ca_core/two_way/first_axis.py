"""CA's first axis for many tables at once, and the parts of a table that share nothing."""

import numpy as np

from ca_core.types import Array


def first_axes(tables: Array) -> tuple[Array, Array]:
    """The first eigenvalue of each table of a stack, and its rows' standard coordinates.

    Empty rows and columns take no part, and an empty row's score is 0.
    """
    shares = tables / tables.sum(axis=(1, 2), keepdims=True)
    rows, columns = np.sqrt(shares.sum(axis=2)), np.sqrt(shares.sum(axis=1))
    by_row, by_column = (np.divide(1, x, np.zeros_like(x), where=x > 0) for x in (rows, columns))
    residuals = shares * by_row[:, :, None] * by_column[:, None]
    residuals -= rows[:, :, None] * columns[:, None]
    is_tall = tables.shape[1] > tables.shape[2]
    values, vectors = np.linalg.eigh(
        residuals.mT @ residuals if is_tall else residuals @ residuals.mT
    )
    first = vectors[:, :, -1]
    if is_tall:
        first = (residuals @ first[:, :, None])[:, :, 0]
        first /= np.maximum(np.linalg.norm(first, axis=1, keepdims=True), np.finfo(float).tiny)
    return values[:, -1], first * by_row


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
