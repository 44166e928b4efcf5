"""The fit of a multiple CA, and the work on its respondents that later steps share."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import SupportsIndex, TypeAlias

import numpy as np

from ca_core.data.cases import Cases
from ca_core.data.cross_tables import CORRELATIONS, WHOLE_CASES, WHOLE_SHARES, CrossTables
from ca_core.data.dataset import Dataset
from ca_core.errors import InputError
from ca_core.multiple.burt import MOST_CATEGORIES, cross_tables
from ca_core.multiple.noise import NoiseTest
from ca_core.multiple.overall_axes import OverallAxes, compare_axes
from ca_core.multiple.pairs import Routing, routing_of
from ca_core.multiple.sandwich import Sandwich
from ca_core.multiple.solution import (
    Design,
    Solution,
    correlations_with,
    design_of,
    scores_of,
    solve,
)
from ca_core.types import Array, Labels, Progress
from ca_study.analysis import Analysis
from ca_study.compute.scheduler import Scheduler, required
from ca_study.fit import Fit, axes_to_keep
from ca_study.methods.multiple.answer_kinds import with_answer_kinds
from ca_study.methods.multiple.prepared import PreparedSurvey
from ca_study.methods.multiple.retained import analysis_key, restored
from ca_study.names import Names
from ca_study.prepare.usual_questions import MOST_ANSWERS_UNCHOSEN
from ca_study.settings import Settings

# Respondents are scored on no more axes than this.
MOST_SCORED = 10
NEEDS_RESPONDENTS = "this study holds no respondents"
NOISE_TEST = "test of clusters"  # its key among the retained results
OVERALL_AXES = "overall axes"  # another
ABSENT_ANSWERS = "answers absent from the class"  # another
_AXES_COMPARED = 5
_LEAST_SHARE = 1e-100  # whose square can still be divided by
_SECONDS_A_PAIR_OF_ANSWERS = 2e-10
_SECONDS_TO_CROSS_AFRESH = 0.1


@dataclass(frozen=True, eq=False)
class SurveyModel:
    """`retained` has what a study without respondents kept of this very analysis.

    Of one class, all is of its respondents but `design.metric` and the last four fields: the
    whole sample's size, its axes, and the active answers that only the others gave.
    """

    prepared: PreparedSurvey
    design: Design
    solution: Solution
    routing: Routing
    retained: Mapping[str, Array] = field(default_factory=dict)
    whole_cases: float = 0
    overall: OverallAxes | None = None
    absent: tuple[tuple[str, str], ...] = ()
    absent_count: int = 0  # which a link keeps, though not their labels

    @property
    def active_answers(self) -> int:
        """Those that nobody in a class gave still count towards the average contribution."""
        return int(self.solution.active.sum()) + self.absent_count

    @property
    def cases(self) -> Cases | None:
        return self.prepared.cases

    @property
    def varying_supplementary(self) -> Labels:
        """The question that defines a group has one answer within it, and nothing to compare."""
        varies = np.bincount(self.design.owners)[self.design.questions :] > 1
        return tuple(compress(self.prepared.supplementary_questions, varies))

    @property
    def everyone(self) -> str:
        return "the whole group" if self.design.is_of_class else "everyone"

    @property
    def passive_answers(self) -> list[tuple[str, str]]:
        """Each with its question. Blanks are not among them."""
        passive = self.design.of_questions & ~self.design.active & ~self.is_blank
        return [self.category(k) for k in np.flatnonzero(passive)]

    @property
    def retained_test(self) -> NoiseTest | None:
        kept = restored(
            self.retained, NOISE_TEST, NoiseTest, p_value=(), first=(), later=(), samples=()
        )
        return kept and replace(kept, samples=int(np.nan_to_num(kept.samples)))

    @property
    def untestable(self) -> str | None:
        """Why there can be no tests or regions, as a clause."""
        if self.prepared.dataset.clustered and self.cases is None and not self.retained_test:
            return f"the sample is clustered, and {NEEDS_RESPONDENTS}"
        if not self.routing.can_vary:
            return "no two questions vary among those who answered both"
        return self.prepared.untestable

    @property
    def without_regions(self) -> str | None:
        """Why there can be no confidence regions, as a clause."""
        if self.design.is_of_class:
            return "they are not worked out for axes within a group"
        return self.untestable

    @property
    def tallies(self) -> Array:
        return self.design.tables.tallies[self.design.slots]

    @property
    def is_blank(self) -> Array:
        return self.design.tables.is_blank[self.design.slots]

    def category(self, position: SupportsIndex) -> tuple[str, str]:
        return self.solution.category_variables[position], self.solution.category_labels[position]

    def question_shares(self, axis: int) -> Array:
        """The part of an axis that each active question builds."""
        design = self.design
        return np.bincount(design.owners, self.solution.contributions[:, axis])[: design.questions]


SurveyFit: TypeAlias = Fit[PreparedSurvey, SurveyModel]
SurveyAnalysis: TypeAlias = Analysis[PreparedSurvey, SurveyModel]


def _crossed(prepared: PreparedSurvey, *, whole: bool, progress: Progress | None) -> CrossTables:
    cases, weighted = prepared.whole if whole else prepared.cases, prepared.has_sampling_weights
    assert cases is not None
    return cross_tables(cases, prepared.variables, sampling_weights=weighted, progress=progress)


def _all_crossed(dataset: Dataset, *, variables: Labels, progress: Progress | None) -> CrossTables:
    assert isinstance(dataset.data, Cases)
    weighted = dataset.cells == "weighted"
    return cross_tables(dataset.data, variables, sampling_weights=weighted, progress=progress)


def _tables_of(prepared: PreparedSurvey, cases: Cases, scheduler: Scheduler) -> CrossTables:
    """A large survey has all its usual questions crossed once, for any choice among them."""

    def seconds(variables: Labels) -> float:
        return _SECONDS_A_PAIR_OF_ANSWERS * len(cases) * len(variables) ** 2

    label, wanted = "Crossing the questions", prepared.variables
    sizes = dict(zip(cases.variables, map(len, cases.labels), strict=True))
    usual = tuple(name for name, size in sizes.items() if size <= MOST_ANSWERS_UNCHOSEN)
    is_shared = cases is prepared.dataset.data and {*wanted} <= {*usual}
    is_slow = seconds(wanted) > _SECONDS_TO_CROSS_AFRESH
    if not (is_slow and is_shared and sum(map(sizes.__getitem__, usual)) <= MOST_CATEGORIES):
        tables = scheduler.cached_or_deferred(
            _crossed, prepared, label=label, seconds=seconds(wanted), whole=cases is prepared.whole
        )
        return required(tables)
    tables = scheduler.cached_or_deferred(
        _all_crossed, prepared.dataset, label=label, seconds=seconds(usual), variables=usual
    )
    return required(tables).only(wanted)


def _design(prepared: PreparedSurvey, tables: CrossTables, settings: Settings) -> Design:
    blanks = settings.unanswered == "category"
    return design_of(tables, len(prepared.questions), prepared.passive, blanks)


def _solved(prepared: PreparedSurvey, design: Design, axes: int | None) -> SurveyModel:
    design = with_answer_kinds(design, Names(prepared.dataset.names))
    given = prepared.respondents
    is_kept = isinstance(given, CrossTables) and given.retained_for == analysis_key(design)
    retained = given.retained if isinstance(given, CrossTables) and is_kept else {}
    solution = solve(design, axes)
    return SurveyModel(prepared, design, solution, routing_of(design, solution), retained)


def _solved_in_class(
    prepared: PreparedSurvey, design: Design, whole: Design, axes: int | None
) -> SurveyModel:
    tables = whole.tables
    design = replace(design, whole_shares=tables.weights[design.slots] / tables.total)
    survey = _solved(prepared, design, axes)
    overall = solve(whole, _AXES_COMPARED)
    absent = np.setdiff1d(whole.slots[whole.active], design.slots)
    return replace(
        survey,
        whole_cases=tables.cases,
        overall=compare_axes(design, survey.solution, whole, overall, _AXES_COMPARED),
        absent=tuple((tables.variables[tables.owners[k]], tables.slot_labels[k]) for k in absent),
        absent_count=len(absent),
    )


def _solved_in_shared_class(
    prepared: PreparedSurvey, design: Design, held: CrossTables, axes: int | None
) -> SurveyModel:
    """`held` has the class's cross-tables, and of the whole sample only its shares and size."""
    shares, cases = held.retained[WHOLE_SHARES], held.retained.get(WHOLE_CASES, np.empty(0))
    is_whole = shares.shape == held.weights.shape and cases.shape == () and 0 < cases < np.inf
    if not (is_whole and ((shares > _LEAST_SHARE) & (shares < 2))[held.weights > 0].all()):
        raise InputError("This study is of one group, but lacks the whole sample's shares.")
    slots = np.r_[tuple(map(held.slots, prepared.variables))][design.slots]
    survey = _solved(prepared, replace(design, whole_shares=shares[slots]), axes)
    shape = np.atleast_2d(survey.retained.get(f"{OVERALL_AXES}: cosines", ())).shape[:2]
    overall = restored(
        survey.retained, OVERALL_AXES, OverallAxes, cosines=shape, correlations=shape
    )
    absent = np.nan_to_num(survey.retained.get(ABSENT_ANSWERS, 0)).clip(0, MOST_CATEGORIES)
    return replace(
        survey,
        whole_cases=float(cases),
        overall=overall if all(shape) else None,
        absent_count=int(absent.max(initial=0)),
    )


def fit_survey(prepared: PreparedSurvey, settings: Settings, scheduler: Scheduler) -> SurveyFit:
    if isinstance(data := prepared.respondents, CrossTables):
        tables = data.only(prepared.variables)
    else:
        tables = _tables_of(prepared, data, scheduler)
    whole = None if prepared.whole is None else _tables_of(prepared, prepared.whole, scheduler)
    axes, notes = axes_to_keep(settings, (prepared.dimensions,) * 2)

    def solved() -> SurveyModel:
        design = _design(prepared, tables, settings)
        if whole is not None:
            return _solved_in_class(prepared, design, _design(prepared, whole, settings), axes)
        if isinstance(data, CrossTables) and WHOLE_SHARES in data.retained:
            return _solved_in_shared_class(prepared, design, data, axes)
        return _solved(prepared, design, axes)

    survey = scheduler.remember(f"survey {prepared.digest} {axes}", solved)
    return Fit(prepared, survey, len(survey.solution.eigenvalues), notes)


def scores(fit: SurveyFit, *, axes: tuple[int, ...]) -> Array:
    survey = fit.result
    assert survey.cases is not None
    return scores_of(survey.cases, survey.design, survey.solution, axes)


def sandwich_p_values(survey: SurveyModel, scores: Array) -> Array:
    """Of each test in `scores`, for every slot and then every number. Active slots have 0."""
    assert survey.cases is not None
    design, sandwich = survey.design, Sandwich(survey.cases, scores)
    answered = np.zeros(len(design.tables.weights), bool)
    answered[design.slots] = ~design.missing
    parts = [np.zeros((scores.shape[1], design.tables.starts[design.questions]))]
    for name in survey.prepared.supplementary_questions:
        parts.append(sandwich.of_answers(name, answered[design.tables.slots(name)]))
    return np.column_stack([*parts, *map(sandwich.of_number, survey.prepared.numbers)])


def scored_axes(fit: SurveyFit) -> tuple[int, ...]:
    return tuple(range(min(fit.axes, MOST_SCORED)))


def correlations(fit: SurveyFit) -> tuple[Array, ...]:
    """For each number, how many cases its values are worth, and then its correlations by axis.

    All are NaN where a study without respondents has not kept them.
    """
    survey, size = fit.result, 1 + fit.axes
    if (cases := survey.cases) is None:
        kept = (survey.retained.get(CORRELATIONS + x, ()) for x in survey.prepared.numbers)
        return tuple(np.append(x, np.full(size, np.nan))[:size] for x in kept)
    found = []
    on_axes = scores(fit, axes=scored_axes(fit)) if survey.prepared.numbers else np.empty(0)
    for values in map(cases.number, survey.prepared.numbers):
        known = np.isfinite(values)
        weights = known.astype(float) if cases.weights is None else known * cases.weights
        worth = weights.sum()
        if survey.prepared.has_sampling_weights and worth:
            worth *= worth / (weights @ weights)
        line = np.r_[worth, correlations_with(on_axes, values, cases.weights)]
        found.append(np.pad(line, (0, size - len(line)), constant_values=np.nan))
    return tuple(found)
