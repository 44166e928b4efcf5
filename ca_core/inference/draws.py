"""What the resampling of regions and of axes share: how many samples, and their quotients."""

from math import ceil, prod

import numpy as np

from ca_core.algebra.criss_cross import STACKED_STARTS
from ca_core.errors import InputError
from ca_core.types import Array


def choose_samples(shape: tuple[int, ...], samples: int | None, level: float) -> int:
    """By default 999, and down to 199 for a large table; never too few to resolve the level."""
    if not 0 < level < 1:
        raise InputError(f"The level must lie between 0 and 1, such as 0.95, not {level:g}.")
    fewest = max(19, ceil(round(1 / (1 - level), 6)) - 1)
    if samples is None:
        hundreds = min(10, max(2, 250_000 // sample_cost(shape)))
        return max(fewest, 100 * hundreds - 1)
    if samples < fewest:
        raise InputError(f"A level of {level:g} needs at least {fewest} samples, not {samples}.")
    return samples


def rank_of(level: float, samples: int | Array) -> Array:
    """The position, among sorted samples, that one more draw exceeds at most 1 − level times."""
    return np.ceil(np.round(level * (samples + 1), 6)).astype(int) - 1


def stacked_quotients(counts: Array, floor: Array | float = 0.0) -> tuple[Array, Array, Array]:
    """Quotients and both masses of a table or a stack, with counts raised to `floor`.

    An empty category has no profile. Its quotients are 1, so that it shapes no axis.
    """
    rows, columns = counts.sum(axis=-1), counts.sum(axis=-2)
    n = rows.sum(axis=-1, keepdims=True)
    expected = rows[..., :, None] * (columns / n)[..., None, :]
    ratios = np.ones(counts.shape)
    np.divide(np.maximum(counts, floor), expected, out=ratios, where=expected > 0)
    return ratios, rows / n, columns / n


def sample_cost(shape: tuple[int, ...]) -> int:
    """About how many numbers one random table takes to analyse."""
    return prod(shape) + STACKED_STARTS * sum(shape)
