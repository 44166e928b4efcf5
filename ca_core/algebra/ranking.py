"""Ranks, counted from 1, of scores that may tie."""

import numpy as np

from ca_core.types import Array

# Computed scores this close are equal but for rounding.
SAME_SCORE = 1e-9


def midranks(scores: Array, tie: float = SAME_SCORE) -> Array:
    low, high = tied_ranks(scores, tie)
    return (low + high) / 2


def tied_ranks(scores: Array, tie: float = SAME_SCORE) -> tuple[Array, Array]:
    """The lowest and the highest rank among each score's equals, along the last axis."""
    order = scores.argsort(axis=-1)
    steps = np.diff(np.take_along_axis(scores, order, -1), axis=-1) > tie
    edge, count = np.ones((*scores.shape[:-1], 1), bool), scores.shape[-1]
    ranks = np.arange(1, count + 1)
    starts = np.where(np.concatenate([edge, steps], axis=-1), ranks, 0)
    ends = np.where(np.concatenate([steps, edge], axis=-1), ranks, count)
    low, high = np.empty_like(order), np.empty_like(order)
    np.put_along_axis(low, order, np.maximum.accumulate(starts, axis=-1), -1)
    np.put_along_axis(high, order, np.minimum.accumulate(ends[..., ::-1], axis=-1)[..., ::-1], -1)
    return low, high
