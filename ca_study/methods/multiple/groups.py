"""The groups that a question or the segments make of the respondents, and their tests."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from ca_core.data.cases import Cases
from ca_core.data.cross_tables import blank_label
from ca_core.multiple.group_chance import p_values_beyond
from ca_core.multiple.groups import GroupSums, between_variance, group_sums
from ca_core.multiple.solution import mean_points
from ca_core.types import Array, Labels
from ca_study.compute.scheduler import Scheduler
from ca_study.methods.multiple.fitted import NEEDS_RESPONDENTS, SurveyFit, scores
from ca_study.methods.multiple.segments import Segmented
from ca_study.names import Names, mention
from ca_study.prepare.non_answers import is_missing_code
from ca_study.prepare.small_groups import FEWEST_PEOPLE

# Of more groups, only the largest are set against each other.
MOST_PAIRED = 12
TESTS = "tests of the groups of "  # starts a key of the retained results


@dataclass(frozen=True, eq=False)
class Factor:
    """The groups that hold somebody. Those who gave no answer are one of them.

    Attributes
    ----------
    variable : str
    labels : tuple of str
    people, shares : arrays of shape (groups,)
        How many are in each, where that is known, and their weighted share.
    means : array of shape (groups, axes)
        The mean points on every axis that was kept, before any flip.
    missing : boolean array of shape (groups,)
        The blanks, and answers that say as little.
    builds_map : str
        If the groups and the axes come from the same answers, a clause that says so.
    slots : integer array of shape (groups,)
        Each one's code in the cases.
    segments : integer array of shape (cases,), optional
    """

    variable: str
    labels: Labels
    people: Array
    shares: Array
    means: Array
    missing: Array
    builds_map: str
    slots: Array
    segments: Array | None = None

    @property
    def between(self) -> Array:
        return between_variance(self.shares, self.means)

    @property
    def comparable(self) -> Array:
        """The groups that a test rests on. Those who skip one question skip others too."""
        return np.flatnonzero(~self.missing & ~(self.people < FEWEST_PEOPLE))

    @cached_property
    def pairs(self) -> list[tuple[int, int]]:
        largest = np.argsort(-self.shares, kind="stable")[:MOST_PAIRED]
        return list(combinations(np.sort(largest).tolist(), 2))

    def members(self, cases: Cases) -> Array:
        """Each case's group. One that weighs nothing can have none, and is put in the first."""
        if self.segments is not None:
            return self.segments.astype(np.intp)
        position = cases.position(self.variable)
        places = np.zeros(len(cases.labels[position]) + 1, np.intp)
        places[self.slots] = np.arange(len(self.slots))
        return places[cases.codes[position]]


def factor_of(fit: SurveyFit, variable: str, scheduler: Scheduler) -> Factor:
    """Of any question. Unless it is unused, the cross-tables are enough."""
    survey = fit.result
    design, tables = survey.design, survey.design.tables
    if variable not in tables.variables:
        return scheduler.cached(_unused_factor, fit, variable=variable)
    own = np.flatnonzero(design.owners == tables.position(variable))
    slots, is_active = design.slots[own], variable in survey.solution.questions
    return Factor(
        variable,
        tuple(tables.slot_labels[k] for k in slots),
        tables.tallies[slots],
        design.shares[own],
        mean_points(design, survey.solution)[own],
        design.missing[own],
        f"{mention(variable)} is active, and so helped to make the axes" * is_active,
        slots - tables.slots(variable).start,
    )


def _unused_factor(fit: SurveyFit, *, variable: str) -> Factor:
    cases, prepared = fit.result.cases, fit.prepared
    assert cases is not None
    position = cases.position(variable)
    answers = cases.labels[position]
    labels = (*answers, blank_label(answers))
    codes = cases.codes[position].astype(np.intp) % len(labels)
    weights = np.ones(len(cases)) if cases.weights is None else cases.weights
    totals = np.bincount(codes, weights, len(labels))
    slots = np.flatnonzero(totals)
    sums = [
        np.bincount(codes, weights * x, len(labels))
        for x in scores(fit, axes=tuple(range(fit.axes))).T
    ]
    people = np.bincount(codes, weights > 0, len(labels))
    shown = Names(prepared.dataset.names).of_labels(variable, answers)
    return Factor(
        variable,
        tuple(labels[k] for k in slots),
        (people if prepared.has_sampling_weights else totals)[slots],
        totals[slots] / totals.sum(),
        np.transpose(sums)[slots] / totals[slots, None],
        np.array([*map(is_missing_code, shown), True])[slots],
        "",
        slots,
    )


def segments_factor(fit: SurveyFit, found: Segmented) -> Factor:
    survey, count = fit.result, len(found.labels)
    people: Array = found.shares * survey.design.tables.cases
    if fit.prepared.has_sampling_weights:
        people = np.full(count, np.nan)
        if survey.cases is not None and found.members is not None:
            weights = survey.cases.weights
            people = np.bincount(found.members, None if weights is None else weights > 0, count)
    return Factor(
        found.variable,
        found.labels,
        people.round(6),
        found.shares,
        found.coordinates * np.sqrt(survey.solution.eigenvalues),
        np.zeros(count, bool),
        "the segments were cut from the axes",
        np.arange(count),
        found.members,
    )


def summed(
    fit: SurveyFit, members: Array, count: int, axes: tuple[int, ...], scheduler: Scheduler
) -> GroupSums:
    cases, weighted = fit.result.cases, fit.prepared.has_sampling_weights
    assert cases is not None
    on_axes = scheduler.cached(scores, fit, axes=axes)
    return group_sums(cases, on_axes, members, count, sampling_weights=weighted)


@dataclass(frozen=True, eq=False)
class FactorTests:
    """p-values by axis, which allow for nothing else that was tried. NaN where there is no test.

    `of_pairs` has a line for each of the factor's pairs. `untested` is a clause on why there is
    no test on any axis.
    """

    overall: Array
    of_pairs: Array
    untested: str


def p_values_key(variable: str, axes: tuple[int, ...]) -> str:
    return f"{TESTS}{variable} on axes {list(axes)}"


def why_untested(fit: SurveyFit, *factors: Factor) -> str:
    """What rules out a test, whatever the groups hold."""
    return next(filter(None, (x.builds_map for x in factors)), fit.result.untestable or "")


def factor_tests(
    fit: SurveyFit, factor: Factor, axes: tuple[int, ...], scheduler: Scheduler
) -> FactorTests:
    found = np.full((1 + len(factor.pairs), len(axes)), np.nan)
    if why := why_untested(fit, factor):
        return FactorTests(found[0], found[1:], why)
    why = "the respondents or the clusters are too few for so many groups"
    if len(factor.comparable) < 2:
        why = f"fewer than two answers have {FEWEST_PEOPLE} respondents"
    elif fit.result.cases is not None:
        found = scheduler.remember(
            f"{fit.digest} {p_values_key(factor.variable, axes)}",
            lambda: _p_values(fit, factor, axes, scheduler),
        )
    else:
        kept = fit.result.retained.get(p_values_key(factor.variable, axes), np.empty(0))
        if kept.shape in (found.shape, found[:1].shape):
            found[: len(kept)] = kept
        else:
            why = NEEDS_RESPONDENTS
    return FactorTests(found[0], found[1:], why if np.isnan(found[0]).all() else "")


def _p_values(fit: SurveyFit, factor: Factor, axes: tuple[int, ...], scheduler: Scheduler) -> Array:
    """Of all the groups, and then of each pair."""
    assert fit.result.cases is not None
    sums = summed(fit, factor.members(fit.result.cases), len(factor.labels), axes, scheduler)
    comparable = factor.comparable
    sets = [comparable, *(np.intersect1d(pair, comparable) for pair in factor.pairs)]
    return np.array([p_values_beyond(sums, x, np.ones((len(x), 1))) for x in sets])
