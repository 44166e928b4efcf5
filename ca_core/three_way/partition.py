"""A three-way table's dependence, and its split into four orthogonal terms."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from scipy.special import chdtrc

from ca_core.algebra.svd import NOISE
from ca_core.chance.independence import independence
from ca_core.chance.tails import reciprocal
from ca_core.data.checks import require_counts
from ca_core.data.table import Table
from ca_core.errors import InputError, name_some
from ca_core.two_way.nsca import guessing_error
from ca_core.types import Array, Frozen, Labels

Term: TypeAlias = Literal["IJ", "IK", "JK", "IJK"]

TERMS: tuple[Term, ...] = ("IJ", "IK", "JK", "IJK")
TERM_MODES = ((0, 1), (0, 2), (1, 2), (0, 1, 2))


@dataclass(frozen=True, eq=False)
class Partition(Frozen):
    """The whole table's inertia in four terms, in the order IJ, IK, JK, IJK.

    `names` spells the terms out in the table's variables. `taus` are the terms' parts of
    Marcotorchino's τ, and NaN in a symmetric analysis. A statistic is (n − 1)(I − 1)τ, or n
    times the inertia in a symmetric analysis. P-values are NaN unless the cells are counts.

    The first three p-values test their own two-way margin, and hold whatever the third variable
    does. The last and the total are the paper's χ² tests on `df`. Their null is that **all three**
    variables are independent, with large counts and, for τ, an even response. So related
    predictors alone make them small: they cannot show that the response is predicted.
    """

    terms: Labels
    names: Labels
    inertias: Array
    shares: Array
    taus: Array
    statistics: Array
    df: Array
    p_values: Array
    total_statistic: float
    total_df: int
    total_p_value: float


class Dependence(NamedTuple):
    """The four terms, each shaped to broadcast over the table, and the metric they live in."""

    masses: tuple[Array, ...]
    weights: tuple[Array, ...]
    terms: tuple[Array, ...]
    inertias: Array
    scale: float  # the size of what was subtracted, against which noise is judged

    def without(self, remove: Sequence[str]) -> Array:
        """The sum of the other terms."""
        kept = (term for name, term in zip(TERMS, self.terms, strict=True) if name not in remove)
        return sum(kept, np.zeros_like(self.terms[-1]))

    def root_weights(self) -> Array:
        return outer([np.sqrt(weights) for weights in self.weights])


def require_terms(remove: Sequence[str]) -> Labels:
    """The terms to remove, once each and in the partition's order."""
    chosen = {remove} if isinstance(remove, str) else set(remove)
    if unknown := sorted(map(str, chosen - set(TERMS))):
        raise InputError(f"The terms are {name_some(TERMS)}; there is no {name_some(unknown)}.")
    if len(chosen) == len(TERMS):
        raise InputError("Removing all four terms leaves nothing to analyse. Keep at least one.")
    return tuple(term for term in TERMS if term in chosen)


def dependence(table: Table, *, symmetric: bool) -> Dependence:
    require_counts(table, ways=3)
    p = table.counts / table.n
    masses = margins_of(p)
    weights = masses if symmetric else (np.ones(len(p)), *masses[1:])
    expected = 1.0 if symmetric else masses[0][:, None, None]
    terms = terms_of(p / outer(weights) - expected, weights)
    inertias = np.array([inertia_of(term, weights) for term in terms])
    scale = float(np.sqrt(1 + inertias.sum()))
    real = inertias > (NOISE * scale) ** 2
    terms = tuple(x if keep else np.zeros_like(x) for x, keep in zip(terms, real, strict=True))
    return Dependence(masses, weights, terms, inertias * real, scale)


def stacked_dependence(
    tables: Array, symmetric: bool, removed: Sequence[str]
) -> tuple[Array, Array]:
    """The analysed array of each table in a stack, and the roots of its cells' weights."""
    p = tables / tables.sum(axis=(1, 2, 3), keepdims=True)
    masses = margins_of(p)
    weights = masses if symmetric else (np.ones_like(masses[0]), *masses[1:])
    array = (p - outer(masses)) * reciprocal(outer(weights))
    return without_terms(array, weights, removed), np.sqrt(outer(weights))


def margins_of(cells: Array) -> tuple[Array, ...]:
    """Of a three-way table, or of a stack of them."""
    return cells.sum(axis=(-2, -1)), cells.sum(axis=(-3, -1)), cells.sum(axis=(-3, -2))


def without_terms(array: Array, weights: Sequence[Array], removed: Sequence[str]) -> Array:
    if not removed:
        return array
    terms = zip(TERMS, terms_of(array, weights), strict=True)
    return array - sum(term for name, term in terms if name in removed)


def outer(vectors: Sequence[Array]) -> Array:
    first, second, third = vectors
    return first[..., :, None, None] * second[..., None, :, None] * third[..., None, None, :]


def terms_of(array: Array, weights: Sequence[Array]) -> tuple[Array, ...]:
    """The weighted means over K, J and I, and what centring all three ways leaves."""

    def mean(values: Array, mode: int) -> Array:
        shares = weights[mode] / weights[mode].sum(axis=-1, keepdims=True)
        means = np.moveaxis(values, mode - 3, -1) @ shares[..., None, :, None]
        return np.moveaxis(means, -1, mode - 3)

    centred = array
    for mode in range(3):
        centred = centred - mean(centred, mode)
    return mean(array, 2), mean(array, 1), mean(array, 0), centred


def inertia_of(term: Array, weights: Sequence[Array]) -> float:
    """The weighted sum of squares of a term, as if it were spread over the whole table."""
    first, second, third = (
        w if size > 1 else w.sum(keepdims=True) for w, size in zip(weights, term.shape, strict=True)
    )
    return float(first @ (term**2 @ third) @ second)


def partition_of(table: Table, parts: Dependence, *, symmetric: bool) -> Partition:
    taus = np.full(4, np.nan) if symmetric else parts.inertias / guessing_error(parts.masses[0])
    statistics = (
        table.n * parts.inertias if symmetric else (table.n - 1) * (table.shape[0] - 1) * taus
    )
    df = np.array([np.prod([table.shape[mode] - 1 for mode in modes]) for modes in TERM_MODES])
    p_values = np.array(chdtrc(np.r_[df, df.sum()], np.r_[statistics, statistics.sum()]))
    if table.holds_counts:
        for k, summed in enumerate((2, 1, 0)):
            response = not symmetric and summed > 0
            p_values[k] = independence(table.counts.sum(axis=summed), response=response).p_value
    else:
        p_values[:] = np.nan
    return Partition(
        terms=TERMS,
        names=tuple(" × ".join(table.variables[mode] for mode in modes) for modes in TERM_MODES),
        inertias=parts.inertias,
        shares=parts.inertias / (parts.inertias.sum() or 1.0),
        taus=taus,
        statistics=statistics,
        df=df,
        p_values=p_values[:4],
        total_statistic=float(statistics.sum()),
        total_df=int(df.sum()),
        total_p_value=float(p_values[4]),
    )


def gray_williams_tau(table: Table) -> float:
    """Goodman and Kruskal's τ with each pair of predictor categories that occurs as one."""
    p = table.counts.reshape(table.shape[0], -1) / table.n
    response, pairs = p.sum(axis=1), p.sum(axis=0)
    gains = p[:, pairs > 0] / pairs[pairs > 0] - response[:, None]
    inertia = float(np.sum(gains**2 @ pairs[pairs > 0]))
    return inertia / guessing_error(response) if inertia > NOISE**2 else 0.0
