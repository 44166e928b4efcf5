"""Which triples of Tucker ranks are valid, and the nearest one to a triple that is not."""

from collections.abc import Sequence
from itertools import product
from math import prod
from numbers import Integral
from typing import TypeAlias

from ca_core.errors import InputError

Ranks: TypeAlias = tuple[int, int, int]

_NAMES = "PQR"


def largest_ranks(shape: Sequence[int]) -> Ranks:
    """The highest rank that each mode can take: its size, or the product of the other two."""
    i, j, k = shape
    return min(i, j * k), min(j, i * k), min(k, i * j)


def valid_ranks(shape: Sequence[int]) -> tuple[Ranks, ...]:
    """Every triple in which no rank exceeds its mode's size or the product of the other two."""
    ranges = (range(1, size + 1) for size in largest_ranks(shape))
    return tuple((p, q, r) for p, q, r in product(*ranges) if _is_balanced((p, q, r)))


def nearest_valid_ranks(
    shape: Sequence[int], ranks: Sequence[int], changed: int | None = None
) -> Ranks:
    """Repair a triple, keeping the rank of mode `changed` where the table's shape allows it.

    A changed rank that is too high raises the others by the least that carries it. Any other
    rank that is too high comes down to the most that it can be.
    """
    limits = largest_ranks(shape)
    p, q, r = (min(max(1, int(rank)), limit) for rank, limit in zip(ranks, limits, strict=True))
    if changed is None or _is_balanced((p, q, r)) or (p, q, r)[changed] < max(p, q, r):
        return largest_ranks((p, q, r))
    kept = (p, q, r)[changed]
    first, second = (mode for mode in range(3) if mode != changed)
    repairs = []
    for raised in range(min(limits[first], kept), (p, q, r)[first] - 1, -1):
        repair = [p, q, r]
        repair[first], repair[second] = raised, max(repair[second], -(-kept // raised))
        if repair[second] <= limits[second]:
            repairs.append(repair)
    return largest_ranks(min(repairs, key=sum))


def require_ranks(shape: Sequence[int], ranks: Sequence[int], variables: Sequence[str]) -> Ranks:
    given = ", ".join(map(str, ranks))
    if len(ranks) != 3 or not all(isinstance(rank, Integral) and rank >= 1 for rank in ranks):
        raise InputError(f"The ranks must be three whole numbers of at least 1, not {given}.")
    nearest = nearest_valid_ranks(shape, ranks)
    advice = f"Try {', '.join(map(str, nearest))}."
    for name, rank, size, variable in zip(_NAMES, ranks, shape, variables, strict=True):
        if rank > size:
            raise InputError(
                f"No rank may exceed its variable's number of categories: {name} is {rank}, "
                f"and {variable} has {size}. {advice}"
            )
    for name, rank in zip(_NAMES, ranks, strict=True):
        if rank > prod(ranks) // rank:
            raise InputError(
                f"No rank may exceed the product of the other two: in {given}, {name} is {rank} "
                f"and that product is {prod(ranks) // rank}. {advice}"
            )
    return nearest


def _is_balanced(ranks: Ranks) -> bool:
    return max(ranks) ** 2 <= prod(ranks)
