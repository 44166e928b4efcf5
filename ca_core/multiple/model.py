"""Multiple correspondence analysis, as callers see it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ca_core.errors import InputError, name_some
from ca_core.multiple.burt import cross_tables
from ca_core.multiple.coding import answer_label, coded
from ca_core.multiple.solution import Solution, correlations_with, design_of, scores_of, solve
from ca_core.types import Array, Labels, Progress


@dataclass(frozen=True, eq=False)
class MCAResult(Solution):
    """A multiple CA. Its categories are those that somebody chose, the active questions' first.

    Attributes
    ----------
    questions : tuple of str
        The active ones.
    variables : tuple of str
        The active questions, and then the supplementary ones.
    category_variables, category_labels : tuple of str
        Each category's question and answer. A blank is "(no answer)".
    active : boolean array of shape (categories,)
        False for passive and supplementary categories.
    proportions : array of shape (categories,)
        The weighted share of respondents who chose each.
    coordinates : array of shape (categories, axes)
        Principal coordinates of the indicator matrix.
    contributions, cos2 : arrays of shape (categories, axes)
    test_values : array of shape (categories, axes)
        Standard normal where a supplementary category is unrelated to an axis. NaN for the
        categories of active questions.
    eta2 : array of shape (variables, axes)
        The share of an axis's variance that lies between a question's answers.
    eigenvalues, shares : arrays of shape (axes,)
        The indicator matrix's inertias, and their shares of `inertia`.
    inertia : float
    burt_eigenvalues, burt_shares : arrays of shape (axes,)
    adjusted_eigenvalues : array of shape (axes,)
        Zero for an axis whose eigenvalue is no more than 1 / len(questions).
    greenacre_shares : array of shape (axes,)
        Of the association between different questions. NaN where `passive` names answers.
    benzecri_shares : array of shape (axes,)
        Of the sum of the adjusted eigenvalues, which flatters.
    n, effective_n : float
        The sum of the weights, and how many independent respondents they are worth.
    kept : boolean array of shape (respondents,)
        False for those who were dropped for a blank.
    scores : array of shape (kept respondents, axes)
        Their principal coordinates.
    numeric : tuple of str
    correlations : array of shape (numeric, axes)
        With the scores, over the respondents who have a value.
    """

    kept: Array
    scores: Array
    numeric: Labels
    correlations: Array


def mca(
    answers: Any,
    *,
    axes: int | None = 5,
    weights: ArrayLike | None = None,
    frequencies: ArrayLike | None = None,
    supplementary: Sequence[str] = (),
    numeric: Sequence[str] = (),
    passive: Mapping[str, Sequence[Any]] | None = None,
    unanswered: Literal["passive", "category", "drop"] = "passive",
    progress: Progress | None = None,
) -> MCAResult:
    """Multiple correspondence analysis of respondents' answers to several questions.

    Parameters
    ----------
    answers : mapping of str to sequence, pandas.DataFrame, or two-dimensional array
        Each column is a question. None, NaN and "" are blanks.
    axes : int or None
        How many to keep. None keeps all.
    weights : array of shape (respondents,), optional
        Sampling weights. Their scale changes nothing.
    frequencies : array of shape (respondents,), optional
        In place of weights, how many respondents each row stands for.
    supplementary : sequence of str
        Questions that are placed on the axes without shaping them.
    numeric : sequence of str
        Columns of numbers, which are only correlated with the axes.
    passive : mapping of str to sequence, optional
        By question, the answers that do not shape the axes (specific MCA).
    unanswered : {"passive", "category", "drop"}
        Whether a blank in an active question is a passive category, an active one, or a reason
        to drop the respondent.
    progress : callable, optional
        Called with the fraction done.

    Returns
    -------
    MCAResult

    Raises
    ------
    InputError
        For fewer than two active questions, a column like an id, or a bad weight.

    References
    ----------
    Greenacre (2017), Correspondence Analysis in Practice, 3rd edition. Le Roux and Rouanet
    (2010), Multiple Correspondence Analysis.

    Examples
    --------
    >>> answers = {
    ...     "drink": ["tea", "tea", "tea", "coffee", "coffee", "coffee"],
    ...     "when": ["noon", "noon", "dawn", "dawn", "dawn", "noon"],
    ... }
    >>> result = mca(answers)
    >>> result.eigenvalues.round(4).tolist(), result.scores.shape
    ([0.6667, 0.3333], (6, 2))
    """
    if axes is not None and not (isinstance(axes, int | np.integer) and axes >= 1):
        raise InputError(f"The number of axes must be a whole number from 1, not {axes}.")
    if unanswered not in ("passive", "category", "drop"):
        raise InputError(f"unanswered must be passive, category or drop, not {unanswered}.")
    if weights is not None and frequencies is not None:
        raise InputError("Give weights or frequencies, not both.")
    if any(isinstance(x, str) for x in (supplementary, numeric, *(passive or {}).values())):
        raise InputError("supplementary, numeric and each entry of passive must be lists.")
    cases = coded(answers, numeric, frequencies if weights is None else weights)
    questions = [name for name in cases.variables if name not in supplementary]
    if len(questions) < 2:
        raise InputError("Multiple CA needs at least two active questions.")
    kept = cases.complete(questions) if unanswered == "drop" else np.ones(len(cases), bool)
    if not kept.any():
        raise InputError(f"Every respondent has a blank in {name_some(questions)}.")
    cases = cases.select(kept)
    tables = cross_tables(
        cases, [*questions, *supplementary], sampling_weights=weights is not None, progress=progress
    )
    chosen = {name: [answer_label(x) for x in labels] for name, labels in (passive or {}).items()}
    design = design_of(tables, len(questions), chosen, unanswered == "category")
    solution = solve(design, axes)
    scores = scores_of(cases, design, solution, range(len(solution.eigenvalues)))
    found = [correlations_with(scores, cases.number(name), cases.weights) for name in numeric]
    correlations = np.reshape(found, (len(numeric), scores.shape[1]))
    if any(chosen.values()):
        solution = replace(solution, greenacre_shares=solution.greenacre_shares * np.nan)
    return MCAResult(
        **vars(solution),
        kept=kept,
        scores=scores,
        numeric=tuple(numeric),
        correlations=correlations,
    )
