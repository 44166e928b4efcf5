"""The axes of a multiple CA, from the cross-tables alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ca_core.algebra.svd import NOISE, leading_signs
from ca_core.data.cases import Cases
from ca_core.data.cross_tables import CrossTables
from ca_core.errors import InputError, name_some
from ca_core.multiple.burt import case_sums
from ca_core.types import Array, Frozen, Labels


@dataclass(frozen=True, eq=False)
class Design(Frozen):
    """Which slots of some cross-tables are analysed. The active questions come first.

    Attributes
    ----------
    tables : CrossTables
    questions : int
        How many of the variables are active.
    slots : integer array of shape (categories,)
        Those that somebody chose.
    active : boolean array of shape (categories,)
    missing : boolean array of shape (categories,)
        Blanks, and any answers that say as little. No test rests on them.
    unticked : boolean array of shape (categories,)
        Answers that could mean a box with no tick.
    whole_shares : array of shape (categories,), optional
        The whole sample's shares, where the tables are of one class of it. Its axes are then
        those of a class-specific analysis.
    """

    tables: CrossTables
    questions: int
    slots: Array
    active: Array
    missing: Array
    unticked: Array
    whole_shares: Array | None = None

    @property
    def is_of_class(self) -> bool:
        return self.whole_shares is not None

    @property
    def metric(self) -> Array:
        """The shares that set the distances. Over the questions, they are the points' masses."""
        return self.shares if self.whole_shares is None else self.whole_shares

    @property
    def owners(self) -> Array:
        return self.tables.owners[self.slots]

    @property
    def sums(self) -> Array:
        return self.tables.sums[np.ix_(self.slots, self.slots)]

    @property
    def shares(self) -> Array:
        return self.tables.weights[self.slots] / self.tables.total

    @property
    def of_questions(self) -> Array:
        """Marks the active questions' categories, the passive ones included."""
        return self.owners < self.questions

    @property
    def is_specific(self) -> bool:
        return bool((self.of_questions & ~self.active).any())


def design_of(
    tables: CrossTables, questions: int, passive: Mapping[str, Sequence[str]], active_blanks: bool
) -> Design:
    if questions < 2:
        raise InputError("Multiple CA needs at least two active questions.")
    active = (tables.owners < questions) & (active_blanks | ~tables.is_blank)
    for variable, chosen in passive.items():
        slots = tables.slots(variable)
        labels = tables.slot_labels[slots]
        if unknown := [label for label in chosen if label not in labels]:
            raise InputError(f"{variable} has no category {name_some(unknown)}.")
        active[slots] &= np.array([label not in chosen for label in labels])
    used = np.flatnonzero(tables.weights > 0)
    if len(set(tables.owners[used[active[used]]].tolist())) < 2:
        raise InputError("Multiple CA needs at least two questions with an active category.")
    unticked = np.zeros(len(used), bool)
    return Design(tables, questions, used, active[used], tables.is_blank[used], unticked)


def standardised(joint: Array, shares: Array, questions: int) -> Array:
    """The matrix whose eigenvalues are the indicator matrix's inertias."""
    roots = np.sqrt(shares)
    expected = np.outer(roots, roots)
    return (joint / expected - expected) / questions


def active_matrix(design: Design) -> Array:
    """The matrix whose eigenpairs are the axes, at the distances of the design's metric."""
    active, shares = design.active, design.shares[design.active]
    joint = design.sums[np.ix_(active, active)] / design.tables.total
    matrix = standardised(joint, shares, design.questions)
    if design.is_of_class:
        gains = np.sqrt(shares / design.metric[active])
        matrix *= np.outer(gains, gains)
    return matrix


@dataclass(frozen=True, eq=False)
class Solution(Frozen):
    """What the cross-tables give. `MCAResult` describes the fields.

    Of a class, the Burt table's and the adjusted inertias are NaN, as they do not hold, and an
    answer to an active question is not at its mean point over √λ: see `mean_points`.
    """

    questions: Labels
    variables: Labels
    category_variables: Labels
    category_labels: Labels
    active: Array
    proportions: Array
    coordinates: Array
    contributions: Array
    cos2: Array
    test_values: Array
    eta2: Array
    eigenvalues: Array
    inertia: float
    shares: Array
    burt_eigenvalues: Array
    burt_shares: Array
    adjusted_eigenvalues: Array
    greenacre_shares: Array
    benzecri_shares: Array
    n: float
    effective_n: float


def solve(design: Design, axes: int | None) -> Solution:
    tables, count, active, p = design.tables, design.questions, design.active, design.shares
    sums, owners = design.sums, design.owners
    matrix = active_matrix(design)
    every, vectors = np.linalg.eigh(matrix)
    real = np.flatnonzero(every > NOISE)[::-1]
    every, vectors = every[real], vectors[:, real[:axes]]
    vectors *= leading_signs(vectors) if len(real) else 1
    eigenvalues = every[:axes]

    standard = vectors / np.sqrt(design.metric[active, None] / count)
    coordinates = placed(sums[:, active] / sums.diagonal()[:, None], p[active], standard)
    coordinates /= count * np.sqrt(eigenvalues)
    gains = _class_gains(design)
    coordinates[active] = standard * np.sqrt(eigenvalues) / gains[active]
    contributions = np.zeros_like(coordinates)
    contributions[active] = vectors**2
    # An answer that everyone gave lies at the origin, and correlates with nothing.
    odds = np.divide(p, 1 - p, out=np.zeros_like(p), where=p < 1 - NOISE)[:, None]
    test_values = coordinates * np.sqrt(max(tables.effective_n - 1, 0) * odds)
    test_values[design.of_questions] = np.nan
    eta2 = np.zeros((len(tables.variables), len(eigenvalues)))
    np.add.at(eta2, owners, p[:, None] * coordinates**2)

    excess = count * every - 1
    adjusted = np.where(excess > NOISE**0.75, excess / (count - 1), 0) ** 2
    between = _between_questions(matrix, owners[active], count)
    # With passive categories too, these cannot pass 100% in all.
    greenacre = adjusted / (between or 1)
    solution = Solution(
        questions=tables.variables[:count],
        variables=tables.variables,
        category_variables=tuple(tables.variables[k] for k in owners),
        category_labels=tuple(tables.slot_labels[k] for k in design.slots),
        active=active,
        proportions=p,
        coordinates=coordinates * gains,
        contributions=contributions,
        cos2=coordinates**2 * odds,
        test_values=test_values,
        eta2=eta2,
        eigenvalues=eigenvalues,
        inertia=float(matrix.trace()),
        shares=eigenvalues / (every.sum() or 1),
        burt_eigenvalues=eigenvalues**2,
        burt_shares=eigenvalues**2 / (every @ every or 1),
        adjusted_eigenvalues=adjusted[:axes],
        greenacre_shares=greenacre[:axes],
        benzecri_shares=adjusted[:axes] / (adjusted.sum() or 1),
        n=tables.total,
        effective_n=tables.effective_n,
    )
    if not design.is_of_class:
        return solution
    unknown = np.full(len(eigenvalues), np.nan)
    return replace(
        solution,
        burt_eigenvalues=unknown,
        burt_shares=unknown,
        adjusted_eigenvalues=unknown,
        greenacre_shares=unknown,
        benzecri_shares=unknown,
    )


def _class_gains(design: Design) -> Array:
    """In a class, an answer to an active question lies further out the commoner it is there."""
    return np.where(design.of_questions, design.shares / design.metric, 1)[:, None]


def mean_points(design: Design, solution: Solution) -> Array:
    """The mean score of those who chose each category."""
    return solution.coordinates / _class_gains(design) * np.sqrt(solution.eigenvalues)


def unit_vectors(design: Design, solution: Solution) -> Array:
    """The eigenvectors of `active_matrix`."""
    masses = design.metric[design.active, None] / design.questions
    return standard_coordinates(solution) * np.sqrt(masses)


def placed(profiles: Array, shares: Array, standard: Array) -> Array:
    """Q times the mean score of groups that chose the active categories at these rates."""
    return (profiles - shares) @ standard


def _between_questions(matrix: Array, owners: Array, questions: int) -> float:
    """The mean inertia of two different questions' cross-table."""
    return questions / (questions - 1) * float(np.square(matrix[owners[:, None] != owners]).sum())


def subset_inertias(design: Design) -> tuple[Array, float]:
    """The adjusted inertias of Greenacre and Pardo's subset analysis, and their total.

    They belong to axes of their own, which fit only the cross-tables of different questions.
    """
    count, matrix = design.questions, active_matrix(design)
    owners, roots = design.owners[design.active], np.sqrt(design.shares[design.active])
    fitted = (count * matrix - np.eye(len(roots)) + np.outer(roots, roots) / count) / (count - 1)
    values = np.linalg.eigvalsh(fitted)[::-1]
    return values[values > NOISE] ** 2, _between_questions(matrix, owners, count)


def standard_coordinates(solution: Solution) -> Array:
    """Of the active categories."""
    return solution.coordinates[solution.active] / np.sqrt(solution.eigenvalues)


def scores_of(cases: Cases, design: Design, solution: Solution, axes: Sequence[int]) -> Array:
    """The respondents' principal coordinates."""
    standard = standard_coordinates(solution)[:, list(axes)] / design.questions
    values = np.zeros((design.tables.starts[design.questions], len(axes)))
    values[design.slots[design.active]] = standard
    scores = case_sums(cases, solution.questions, values)
    scores -= design.shares[design.active] @ standard
    return scores


def correlations_with(scores: Array, values: Array, weights: Array | None) -> Array:
    """Over the cases that have a value. NaN where either does not vary among them."""
    known = np.isfinite(values)
    shares = known * (1.0 if weights is None else weights)
    if not shares.any():
        return np.full(scores.shape[1], np.nan)
    shares /= shares.sum()
    values = np.where(known, values, 0)
    centred = values - shares @ values
    spread = shares @ centred**2
    variances = np.einsum("i,ij,ij->j", shares, scores, scores) - (shares @ scores) ** 2
    varies = (variances > NOISE) & (np.ptp(values[shares > 0]) > 0)
    scale = np.sqrt(np.where(varies, spread * variances, np.nan))
    return (shares * centred) @ scores / scale
