"""How errors in the observed cells carry over to the cells that were fitted."""

from collections.abc import Callable

import numpy as np

from ca_core.algebra.svd import svd
from ca_core.errors import InputError
from ca_core.types import Array

_MOST_GAPS = 2_000
# Keeps the derivative finite where the last fitted axis ties with the next.
_SMALLEST_EIGENVALUE_GAP = 1e-3


def gap_filler(gaps: Array, part: Array, rank: int) -> Callable[[Array], Array]:
    """A function that fills the gaps in a stack of errors, to first order and without iterating.

    Gaps rest where the residual of "main effects plus `rank` axes" is 0 in them. So they move in
    the way that keeps that residual's derivative at 0. `part` is the completed, centred matrix.
    """
    i, j = np.nonzero(gaps)
    if not len(i):
        return lambda errors: errors
    if len(i) > _MOST_GAPS:
        raise InputError(f"Confidence regions allow {_MOST_GAPS:,} missing cells, not {len(i):,}.")
    u, values, v = svd(part)
    left, right = (np.eye(len(x)) - 1 / len(x) - x[:, :rank] @ x[:, :rank].T for x in (u, v))

    # An error between a fitted and an unfitted axis turns the two, and so moves the residual too.
    fitted, unfitted = values[:rank, None], values[rank:]
    distance = np.maximum(fitted**2 - unfitted**2, _SMALLEST_EIGENVALUE_GAP * fitted**2)
    alike, crossed = (unfitted**2 / distance).ravel(), (fitted * unfitted / distance).ravel()
    one_way = (u[i, :rank, None] * v[j, None, rank:]).reshape(len(i), -1)
    other_way = (v[j, :rank, None] * u[i, None, rank:]).reshape(len(i), -1)

    def turning(first: Array, second: Array) -> Array:
        along, across = first * alike + second * crossed, second * alike + first * crossed
        return along @ one_way.T + across @ other_way.T

    slopes = left[np.ix_(i, i)] * right[np.ix_(j, j)] - turning(one_way, other_way)
    inverse = np.linalg.pinv(slopes, 1e-10, hermitian=True)

    def filled(errors: Array) -> Array:
        errors = np.where(gaps, 0.0, errors)
        first = (u[:, :rank].T @ errors @ v[:, rank:]).reshape(len(errors), -1)
        second = (v[:, :rank].T @ errors.mT @ u[:, rank:]).reshape(len(errors), -1)
        errors[:, i, j] = (turning(first, second) - (left @ errors @ right)[:, i, j]) @ inverse
        return errors

    return filled
