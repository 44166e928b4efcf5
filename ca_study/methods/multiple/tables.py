"""The result tables of a multiple CA."""

import numpy as np

from ca_core.multiple.noise import NoiseTest
from ca_core.multiple.solution import subset_inertias
from ca_core.types import Array
from ca_io.writer.result_table import Kind, ResultTable, column_table, matrix_table
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import LazyTable, lazy
from ca_study.methods.multiple.fitted import (
    SurveyFit,
    SurveyModel,
    correlations,
    scored_axes,
    scores,
)
from ca_study.names import mention, mention_item, point_key

_SUBSET_AXES = 10


def survey_tables(
    fit: SurveyFit, test: NoiseTest | None, scheduler: Scheduler
) -> dict[str, LazyTable]:
    survey = fit.result
    solution, active = survey.solution, survey.solution.active
    supplementary = ~survey.design.of_questions

    def of(title: str, kept: Array, values: Array, caption: str, kind: Kind) -> LazyTable:
        return lazy(_category_table, title, survey, kept, values, caption, kind)

    principal = "Principal coordinates of the indicator matrix, before any flip."
    tables = {
        "axes": lazy(_axes_table, "Axes", survey, test),
        "eta2": lazy(_eta2_table, "η² of the questions", survey),
        "category_coordinates": of(
            "Coordinates of the categories", active, solution.coordinates, principal, "number"
        ),
        "category_contributions": of(
            "Contributions of the categories",
            active,
            solution.contributions,
            "The share of each axis that a category builds.",
            "percent",
        ),
        "category_cos2": of(
            "cos² of the categories",
            np.ones_like(active),
            solution.cos2,
            "The squared correlation of choosing it with each axis. These are always low here.",
            "percent",
        ),
        "frequencies": lazy(_frequencies_table, "How many gave each answer", survey),
    }
    if not active.all():
        tables["supplementary_coordinates"] = of(
            "Coordinates of supplementary and passive categories",
            ~active,
            solution.coordinates,
            f"{principal} They are placed on the axes without shaping them.",
            "number",
        )
    if supplementary.any() and not (survey.untestable or fit.prepared.dataset.clustered):
        tables["test_values"] = of(
            "Test values of supplementary categories",
            supplementary,
            solution.test_values,
            f"Standard errors from the origin, at n = {solution.effective_n:,.0f}. Of categories "
            "unrelated to an axis, one in twenty lies beyond ±2"
            + ", or more where their weights are heavy" * fit.prepared.has_sampling_weights
            + ". The reading allows for how many there are.",
            "number",
        )
    if survey.prepared.numbers:
        title = "Correlations of numbers with the axes"
        tables["correlations"] = lazy(_correlations_table, title, fit, scheduler)
    if survey.design.is_specific and not survey.design.is_of_class:
        tables["subset_inertias"] = lazy(_subset_table, "Adjusted inertias of the subset", survey)
    cells = len(solution.active) ** 2
    tables["burt"] = lazy(_burt_table, "Burt table", survey)._replace(cells=cells)
    if survey.cases is not None and fit.axes:
        cells = len(survey.cases) * len(scored_axes(fit))
        listed = lazy(_scores_table, "Scores of the cases", fit)
        tables["scores"] = listed._replace(cells=cells, case_by_case=True)
    return tables


def _axis_names(count: int) -> list[str]:
    return [f"axis {k + 1}" for k in range(count)]


def _categories(survey: SurveyModel, kept: Array) -> tuple[list[str], list[str]]:
    """Their names in a table, and their keys."""
    pairs = [survey.category(k) for k in np.flatnonzero(kept)]
    names = [f"{variable}: {mention_item(variable, label)}" for variable, label in pairs]
    return names, [point_key(*pair) for pair in pairs]


def _category_table(
    title: str, survey: SurveyModel, kept: Array, values: Array, caption: str, kind: Kind
) -> ResultTable:
    (names, keys), axes = _categories(survey, kept), _axis_names(values.shape[1])
    return matrix_table(
        title, "category", names, axes, values[kept], caption, kind=kind, points=keys
    )


def _axes_table(title: str, survey: SurveyModel, test: NoiseTest | None) -> ResultTable:
    solution, count = survey.solution, len(survey.solution.eigenvalues)
    adjusted, whose = {"adjusted_share": solution.greenacre_shares}, "Greenacre's"
    if survey.passive_answers:
        adjusted = {
            "greenacre_share": solution.greenacre_shares,
            "adjusted_share": solution.benzecri_shares,
        }
        whose = "Benzécri's, as answers are passive"
    with_missing = " What noise reaches includes what missing answers add."
    columns = {
        "eigenvalue": solution.eigenvalues,
        **adjusted,
        **({"noise_reaches": test.thresholds(survey.routing)} if test else {}),
        "share": solution.shares,
        "adjusted_eigenvalue": solution.adjusted_eigenvalues,
        "benzecri_share": solution.benzecri_shares,
        "burt_eigenvalue": solution.burt_eigenvalues,
        "burt_share": solution.burt_shares,
    }
    caption = (
        f"The eigenvalue and its share are the indicator matrix's. The adjusted share is {whose}."
    )
    if survey.design.is_of_class:
        columns = {x: columns[x] for x in ("eigenvalue", "share", "noise_reaches") if x in columns}
        caption = (
            "The group's variance along each axis, at the whole sample's distances. Adjusted "
            "shares do not hold within a group."
        )
    return column_table(
        title,
        "axis",
        range(1, count + 1),
        columns,
        caption + with_missing * bool(test and survey.routing.parts.any()),
        kinds={name: "percent" for name in columns if name.endswith("share")},
    )


def _eta2_table(title: str, survey: SurveyModel) -> ResultTable:
    solution = survey.solution
    return matrix_table(
        title,
        "question",
        solution.variables,
        _axis_names(len(solution.eigenvalues)),
        solution.eta2,
        "The share of an axis's variance that lies between a question's answers. The active "
        "questions come first.",
    )


def _frequencies_table(title: str, survey: SurveyModel) -> ResultTable:
    solution = survey.solution
    names, keys = _categories(survey, np.ones_like(solution.active))
    passive = np.where(survey.design.of_questions, "passive", "supplementary")
    columns = {
        "cases": survey.tallies,
        "share": solution.proportions,
        "role": np.where(solution.active, "active", passive).tolist(),
    }
    caption = "Shares are weighted." if survey.prepared.has_sampling_weights else ""
    kinds: dict[str, Kind] = {"share": "percent", "role": "text"}
    return column_table(title, "category", names, columns, caption, kinds=kinds, points=keys)


def _correlations_table(title: str, fit: SurveyFit, scheduler: Scheduler) -> ResultTable:
    count, names = len(scored_axes(fit)), [mention(x) for x in fit.result.prepared.numbers]
    values = np.array(scheduler.cached(correlations, fit))[:, 1 : 1 + count]
    caption = "With the respondents' scores before any flip, over those who have a value."
    return matrix_table(title, "number", names, _axis_names(count), values, caption)


def _subset_table(title: str, survey: SurveyModel) -> ResultTable:
    values, total = subset_inertias(survey.design)
    values = values[:_SUBSET_AXES]
    return column_table(
        title,
        "axis",
        range(1, len(values) + 1),
        {"eigenvalue": values, "share": values / (total or 1)},
        "As R's mjca gives them for a subset. They are for axes of their own, not for the map's.",
        kinds={"share": "percent"},
    )


def _burt_table(title: str, survey: SurveyModel) -> ResultTable:
    names, keys = _categories(survey, np.ones_like(survey.solution.active))
    caption = "Every question crossed with every other."
    return matrix_table(title, "category", names, keys, survey.design.sums, caption, points=keys)


def _scores_table(title: str, fit: SurveyFit) -> ResultTable:
    cases, axes = fit.result.cases, scored_axes(fit)
    assert cases is not None
    lines = range(1, len(cases) + 1) if cases.lines is None else cases.lines.tolist()
    return matrix_table(
        title,
        "case" if cases.lines is None else "line",
        lines,
        _axis_names(len(axes)),
        scores(fit, axes=axes),
        "Principal coordinates, before any flip.",
    )
