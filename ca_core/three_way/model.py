"""Three-way correspondence analysis, nonsymmetric and symmetric, by a weighted Tucker3 model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ca_core.algebra.svd import NOISE
from ca_core.data.table import Table
from ca_core.errors import InputError
from ca_core.progress import part_of
from ca_core.three_way.partition import (
    TERM_MODES,
    TERMS,
    Dependence,
    Partition,
    Term,
    dependence,
    gray_williams_tau,
    inertia_of,
    partition_of,
    require_terms,
    terms_of,
    without_terms,
)
from ca_core.three_way.ranks import Ranks, largest_ranks, require_ranks
from ca_core.three_way.tucker import STARTS, Tucker, compress, multiply, tucker3, unfold
from ca_core.types import Array, Frozen, Labels, Progress


@dataclass(frozen=True, eq=False)
class PartialTerm(Frozen):
    """One term of the partition, as observed and as the fitted model has it.

    The arrays run over the table's ways in `modes`. `fit` is 1 minus the weighted squared misfit
    over the term's inertia; it is NaN where the term is empty or was `removed`.
    """

    term: str
    modes: tuple[int, ...]
    removed: bool
    observed: Array
    fitted: Array
    fit: float


@dataclass(frozen=True, eq=False)
class ThreeWayResult(Frozen):
    """A weighted Tucker3 model of a three-way table's dependence.

    Tuples of three hold one entry a mode: the response first, then the two predictors. The modes
    have I, J and K categories, and P, Q and R components.

    Attributes
    ----------
    table : Table
    labels : three tuples of str
    variables : tuple of str
    n : float
    symmetric : bool
        True for `ca3`.
    removed : tuple of str
        The terms that were taken out.
    subtracted : bool
        Whether they were subtracted from the whole table's model, and not taken out before fitting.
        Shares of components and of the core are then of the model that is left, and add up to 1.
    masses, weights : three arrays of shape (I,), (J,) and (K,)
        Shares of the total, and weights in the fit. A response's categories weigh 1 each.
    pair_masses : array of shape (J, K)
    conditional_shares : array of shape (I, J, K)
        Each pair's own distribution of the response; NaN for a pair with no cases. Less the
        response's masses it is the true gain, which `analysed` is only for unrelated predictors.
    inertia, tau, gray_williams_tau : float
        Of the whole table. Both τ are NaN where `symmetric`.
    partition : Partition
        The whole table's inertia in four terms.
    analysed, fitted : arrays of shape (I, J, K)
        The dependence less the `removed` terms, and its model Σ g_pqr a_ip b_jq c_kr. A cell is
        p_ijk/(p_j p_k) − p_i, or p_ijk/(p_i p_j p_k) − 1 where `symmetric`.
    analysed_inertia : float
        What the removal leaves. `fit` and all shares below are fractions of it.
    requested_ranks, ranks : tuple of three int
        `ranks` are lower when the array has no more to give, and 0 when there is no dependence.
        Subtracting the three-way term can raise each by one.
    components : three arrays of shape (I, P), (J, Q) and (K, R)
        A, B and C: largest component first, orthonormal under `weights`.
    component_shares : three arrays of shape (P,), (Q,) and (R,)
        Each mode's add up to `fit`.
    core, core_shares : arrays of shape (P, Q, R)
    fit : float
        1 minus the squared misfit over `analysed_inertia`. It can be negative if `subtracted`.
    category_fits, category_shares : three arrays of shape (I,), (J,) and (K,)
        1 minus a category's squared misfit over its inertia (NaN if it has none), and that
        inertia's share.
    partial_terms : four PartialTerm
        Each term of the partition, as observed and as fitted.
    converged : bool
    iterations, starts : int
        The sweeps of the best start, and the number of starts.
    """

    table: Table
    labels: tuple[Labels, ...]
    variables: Labels
    n: float
    symmetric: bool
    removed: Labels
    subtracted: bool
    masses: tuple[Array, ...]
    weights: tuple[Array, ...]
    pair_masses: Array
    inertia: float
    tau: float
    gray_williams_tau: float
    partition: Partition
    analysed: Array
    analysed_inertia: float
    fitted: Array
    requested_ranks: Ranks
    ranks: Ranks
    components: tuple[Array, ...]
    component_shares: tuple[Array, ...]
    core: Array
    core_shares: Array
    fit: float
    category_fits: tuple[Array, ...]
    category_shares: tuple[Array, ...]
    partial_terms: tuple[PartialTerm, ...]
    converged: bool
    iterations: int
    starts: int

    @property
    def conditional_shares(self) -> Array:
        pairs = self.table.counts.sum(axis=0)
        return self.table.counts / np.where(pairs > 0, pairs, np.nan)


def frequency_share(result: ThreeWayResult) -> float:
    """How far an `nsca3` array lies from the true gains, as a share of the analysed inertia.

    The two differ by how common each pair of predictor categories is.
    """
    gains = np.nan_to_num(result.conditional_shares - result.masses[0][:, None, None])
    for term in result.removed:
        gains = without_terms(gains, result.weights, [term])
    return inertia_of(result.analysed - gains, result.weights) / (result.analysed_inertia or np.inf)


def nsca3(
    table: Table,
    *,
    ranks: Sequence[int] = (2, 2, 2),
    remove: Sequence[Term] = (),
    refit: bool = True,
    starts: int = STARTS,
    seed: int = 0,
    progress: Progress | None = None,
) -> ThreeWayResult:
    """Three-way nonsymmetric CA: how the second and third variables predict the first.

    Parameters
    ----------
    table : Table
        Three-way, with no missing or negative cell and no empty category.
        Its first way is the response.
    ranks : sequence of three int, default (2, 2, 2)
        The numbers of components of the modes. None may exceed its mode's size or the product
        of the other two.
    remove : sequence of {"IJ", "IK", "JK", "IJK"}
        Terms of the partition to take out.
    refit : bool, default True
        Take them out of the table, and fit what is left. If false, fit the whole table and
        subtract them from its model, as in the paper's equations 11 to 14.
    starts : int, default 12
        The fit is the best of the HOSVD start and `starts` − 1 random ones.
    seed : int, default 0
        Draws the random starts.
    progress : callable, optional
        Called with the fraction done. Raising from it cancels the work.

    Returns
    -------
    ThreeWayResult

    Raises
    ------
    InputError
        If the table or the ranks cannot be used, or if all four terms are removed.

    References
    ----------
    Lombardo, R., Carlier, A. and D'Ambra, L. Nonsymmetric correspondence analysis for three-way
    contingency tables.

    Examples
    --------
    >>> from ca_core import Table, nsca3
    >>> table = Table([[[30, 20], [15, 5]], [[10, 20], [25, 35]]])
    >>> result = nsca3(table, ranks=(1, 2, 2))
    >>> round(result.tau, 3), result.partition.shares.round(2).tolist()
    (0.206, [0.69, 0.31, 0.0, 0.0])
    """
    return _analyse(table, False, ranks, remove, refit, starts, seed, progress)


def ca3(
    table: Table,
    *,
    ranks: Sequence[int] = (2, 2, 2),
    remove: Sequence[Term] = (),
    refit: bool = True,
    starts: int = STARTS,
    seed: int = 0,
    progress: Progress | None = None,
) -> ThreeWayResult:
    """Three-way CA: how three variables depart from independence, none being the response.

    Parameters
    ----------
    table : Table
        Three-way, with no missing or negative cell and no empty category.
    ranks : sequence of three int, default (2, 2, 2)
        The numbers of components of the modes. None may exceed its mode's size or the product
        of the other two.
    remove : sequence of {"IJ", "IK", "JK", "IJK"}
        Terms of the partition to take out.
    refit : bool, default True
        Take them out of the table, and fit what is left. If false, fit the whole table and
        subtract them from its model, as in the paper's equations 11 to 14.
    starts : int, default 12
        The fit is the best of the HOSVD start and `starts` − 1 random ones.
    seed : int, default 0
        Draws the random starts.
    progress : callable, optional
        Called with the fraction done. Raising from it cancels the work.

    Returns
    -------
    ThreeWayResult
        Its inertia is Pearson's χ² over n, and its partition is Lancaster's.

    Raises
    ------
    InputError
        If the table or the ranks cannot be used, or if all four terms are removed.

    References
    ----------
    Lombardo, R., Carlier, A. and D'Ambra, L. Nonsymmetric correspondence analysis for three-way
    contingency tables.

    Examples
    --------
    >>> from ca_core import Table, ca3
    >>> table = Table([[[30, 20], [15, 5]], [[10, 20], [25, 35]]])
    >>> result = ca3(table)
    >>> round(result.n * result.inertia, 2), result.partition.total_df
    (33.02, 4)
    """
    return _analyse(table, True, ranks, remove, refit, starts, seed, progress)


def require_starts(starts: int, seed: int) -> None:
    if starts < 1:
        raise InputError(f"The number of starts must be at least 1, not {starts}.")
    if seed < 0:
        raise InputError(f"The seed must be zero or more, not {seed}.")


def _analyse(
    table: Table,
    symmetric: bool,
    ranks: Sequence[int],
    remove: Sequence[Term],
    refit: bool,
    starts: int,
    seed: int,
    progress: Progress | None,
) -> ThreeWayResult:
    parts = dependence(table, symmetric=symmetric)
    requested = require_ranks(table.shape, ranks, table.variables)
    removed = require_terms(remove)
    require_starts(starts, seed)
    analysed, root_weights = parts.without(removed), parts.root_weights()
    weighted = analysed * root_weights
    subtracted = bool(removed) and not refit
    target = parts.without(()) * root_weights if subtracted else weighted
    compressed = compress(target, parts.scale, progress)
    model = tucker3(compressed, requested, starts=starts, seed=seed, progress=progress)
    if subtracted:
        model = _less_terms(model, parts, removed)
    components = tuple(
        vectors / np.sqrt(weights)[:, None]
        for vectors, weights in zip(model.components, parts.weights, strict=True)
    )
    fitted = multiply(model.core, components)
    analysed_inertia = float(np.vdot(weighted, weighted))
    whole = float(np.sum(model.core**2)) if subtracted else analysed_inertia
    core_shares = model.core**2 / (whole or 1.0)
    inertias = _by_category(weighted**2)
    misfits = _by_category((weighted - fitted * root_weights) ** 2)
    fit = min(float(core_shares.sum()), 1.0)
    if subtracted:
        fit = float(1 - misfits[0].sum() / analysed_inertia) if analysed_inertia else 0.0
    floor = (NOISE * parts.scale) ** 2
    partition = partition_of(table, parts, symmetric=symmetric)
    p, q, r = model.core.shape
    part_of(progress)(1.0)
    return ThreeWayResult(
        table=table,
        labels=table.labels,
        variables=table.variables,
        n=table.n,
        symmetric=symmetric,
        removed=removed,
        subtracted=subtracted,
        masses=parts.masses,
        weights=parts.weights,
        pair_masses=table.counts.sum(axis=0) / table.n,
        inertia=float(parts.inertias.sum()),
        tau=float(partition.taus.sum()),
        gray_williams_tau=np.nan if symmetric else gray_williams_tau(table),
        partition=partition,
        analysed=analysed,
        analysed_inertia=analysed_inertia,
        fitted=fitted,
        requested_ranks=requested,
        ranks=(p, q, r),
        components=components,
        component_shares=_by_category(core_shares),
        core=model.core,
        core_shares=core_shares,
        fit=fit,
        category_fits=tuple(
            1 - misfit / np.where(inertia > floor, inertia, np.nan)
            for misfit, inertia in zip(misfits, inertias, strict=True)
        ),
        category_shares=tuple(inertia / (analysed_inertia or 1.0) for inertia in inertias),
        partial_terms=_partial_terms(parts, fitted, removed),
        converged=model.converged,
        iterations=model.iterations,
        starts=starts,
    )


def _less_terms(model: Tucker, parts: Dependence, removed: Labels) -> Tucker:
    """The model less its own terms, exactly, on the principal axes of what is left."""
    root_weights = parts.root_weights()
    left = multiply(model.core, model.components) / root_weights
    # One at a time, or a main effect of the model that two terms share would go twice.
    for term in removed:
        left = without_terms(left, parts.weights, [term])
    if not parts.without(removed).any():  # all that would be left is the model's misfit
        left = np.zeros_like(left)
    compressed = compress(left * root_weights, parts.scale)
    exact = tucker3(compressed, largest_ranks(compressed.array.shape), starts=1)
    return exact._replace(converged=model.converged, iterations=model.iterations)


def _by_category(array: Array) -> tuple[Array, ...]:
    return tuple(unfold(array, mode).sum(axis=1) for mode in range(3))


def _partial_terms(parts: Dependence, fitted: Array, removed: Labels) -> tuple[PartialTerm, ...]:
    partial_terms = []
    for k, model in enumerate(terms_of(fitted, parts.weights)):
        if inertia_of(model, parts.weights) <= (NOISE * parts.scale) ** 2:
            model = np.zeros_like(model)
        judged = parts.inertias[k] > 0 and TERMS[k] not in removed
        misfit = inertia_of(parts.terms[k] - model, parts.weights)
        partial_terms.append(
            PartialTerm(
                term=TERMS[k],
                modes=TERM_MODES[k],
                removed=TERMS[k] in removed,
                observed=parts.terms[k].squeeze(),
                fitted=model.squeeze(),
                fit=float(1 - misfit / parts.inertias[k]) if judged else np.nan,
            )
        )
    return tuple(partial_terms)
