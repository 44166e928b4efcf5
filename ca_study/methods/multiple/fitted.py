"""The fit of a multiple CA, and the work on its respondents that later steps share."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import SupportsIndex, TypeAlias

import numpy as np

from ca_core.data.cases import Cases
from ca_core.data.cross_tables import CORRELATIONS, CrossTables
from ca_core.data.dataset import Dataset
from ca_core.multiple.burt import MOST_CATEGORIES, cross_tables
from ca_core.multiple.noise import NoiseTest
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
_SECONDS_A_PAIR_OF_ANSWERS = 2e-10
_SECONDS_TO_CROSS_AFRESH = 0.1


@dataclass(frozen=True, eq=False)
class SurveyModel:
    """`retained` has what a study without respondents kept of this very analysis."""

    prepared: PreparedSurvey
    design: Design
    solution: Solution
    routing: Routing
    retained: Mapping[str, Array] = field(default_factory=dict)

    @property
    def cases(self) -> Cases | None:
        return self.prepared.cases

    @property
    def has_passive_answers(self) -> bool:
        """Besides the blanks."""
        return bool((self.design.of_questions & ~self.design.active & ~self.is_blank).any())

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
    def tallies(self) -> Array:
        return self.design.tables.tallies[self.design.slots]

    @property
    def is_blank(self) -> Array:
        return self.design.tables.is_blank[self.design.slots]

    def category(self, position: SupportsIndex) -> tuple[str, str]:
        return self.solution.category_variables[position], self.solution.category_labels[position]


SurveyFit: TypeAlias = Fit[PreparedSurvey, SurveyModel]
SurveyAnalysis: TypeAlias = Analysis[PreparedSurvey, SurveyModel]


def _crossed(prepared: PreparedSurvey, *, progress: Progress | None) -> CrossTables:
    assert prepared.cases is not None
    weighted = prepared.has_sampling_weights
    return cross_tables(
        prepared.cases, prepared.variables, sampling_weights=weighted, progress=progress
    )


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
        return required(
            scheduler.cached_or_deferred(_crossed, prepared, label=label, seconds=seconds(wanted))
        )
    tables = scheduler.cached_or_deferred(
        _all_crossed, prepared.dataset, label=label, seconds=seconds(usual), variables=usual
    )
    return required(tables).only(wanted)


def _solved(
    prepared: PreparedSurvey, tables: CrossTables, settings: Settings, axes: int | None
) -> SurveyModel:
    blanks = settings.unanswered == "category"
    design = design_of(tables, len(prepared.questions), prepared.passive, blanks)
    design = with_answer_kinds(design, Names(prepared.dataset.names))
    given = prepared.respondents
    is_kept = isinstance(given, CrossTables) and given.retained_for == analysis_key(design)
    retained = given.retained if isinstance(given, CrossTables) and is_kept else {}
    solution = solve(design, axes)
    return SurveyModel(prepared, design, solution, routing_of(design, solution), retained)


def fit_survey(prepared: PreparedSurvey, settings: Settings, scheduler: Scheduler) -> SurveyFit:
    if isinstance(data := prepared.respondents, CrossTables):
        tables = data.only(prepared.variables)
    else:
        tables = _tables_of(prepared, data, scheduler)
    axes, notes = axes_to_keep(settings, (prepared.dimensions,) * 2)
    survey = scheduler.remember(
        f"survey {prepared.digest} {axes}", lambda: _solved(prepared, tables, settings, axes)
    )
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
