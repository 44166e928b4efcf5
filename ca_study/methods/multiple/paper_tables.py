"""The tables that a paper on a multiple CA prints."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ca_core.types import Array
from ca_io.letter_case import upper_first
from ca_io.writer.result_table import Format, ResultTable
from ca_study.findings.planes import plane
from ca_study.maps.orientation import angle_of
from ca_study.methods.multiple.comparison import Comparison
from ca_study.methods.multiple.fitted import SurveyAnalysis
from ca_study.methods.multiple.group_tables import printed_group_means
from ca_study.methods.multiple.supplementary import Placed
from ca_study.methods.paper_tables import (
    Excerpt,
    excerpts,
    first_lines,
    printed_axes,
)

_MOST_ANSWERS = 400
_COUNT, _SHARE, _TEXT = Format("number"), Format("percent", 1), Format("text")
_OF_A_COMPARISON = [
    Excerpt(x, most_lines=_MOST_ANSWERS)
    for x in ("scaled_deviations", "cell_means", "crossed_factors")
]


def survey_paper_tables(analysis: SurveyAnalysis) -> list[ResultTable]:
    if not analysis.fit.axes:
        return [_active_answers(analysis)]
    tables = [
        _active_answers(analysis),
        _axes(analysis),
        *excerpts(analysis, [Excerpt("overall_cosines")]),
        *analysis.method.contribution_paper_tables(analysis),
        _supplementary_answers(analysis),
        *_correlations(analysis),
        *excerpts(analysis, [Excerpt("group_variance", most_lines=_MOST_ANSWERS)]),
    ]
    if analysis.findings.fact(Comparison):  # of every question, these would run to pages
        tables += [first_lines(x, _MOST_ANSWERS, "groups") for x in printed_group_means(analysis)]
        tables += excerpts(analysis, _OF_A_COMPARISON)
    return [table for table in tables if table.data.size]


def _by_question(
    analysis: SurveyAnalysis,
    title: str,
    kept: Array,
    notes: Sequence[str],
    measures: Sequence[tuple[str, str, Format, Array]] = (),
) -> ResultTable:
    """A line for each answer that is `kept`. A measure is a span, heading, format and values."""
    survey, names = analysis.result, analysis.names
    members = np.flatnonzero(kept)
    pairs = [survey.category(k) for k in members]
    is_passive = (survey.design.of_questions & ~survey.solution.active)[members]
    answers = [
        names.of_answer(*pair) + " (passive)" * bool(passive)
        for pair, passive in zip(pairs, is_passive, strict=True)
    ]
    questions = [names.of_variable(variable) for variable, _ in pairs]
    columns = [
        ("", "Answer", _TEXT, np.array(answers, object)),
        ("", "n", _COUNT, survey.tallies[members]),
        ("", "%", _SHARE, survey.solution.proportions[members]),
        *((span, heading, shown, values[members]) for span, heading, shown, values in measures),
    ]
    if survey.prepared.has_sampling_weights:
        notes = [*notes, "Percentages are weighted, and n is not."]
    if is_passive.any():
        notes = [*notes, "Passive answers do not shape the axes."]
    spans, headings, formats, values = zip(*columns, strict=True)
    table = ResultTable(
        title,
        questions,
        [f"{span} {heading}".strip() for span, heading in zip(spans, headings, strict=True)],
        np.column_stack(values),
        " ".join(notes),
        "question",
        formats,
        spans=spans,
        printed_headings=headings,
        printed_index=[
            "" if k and pairs[k - 1][0] == pairs[k][0] else x for k, x in enumerate(questions)
        ],
    )
    return first_lines(table, _MOST_ANSWERS, "answers")


def _active_answers(analysis: SurveyAnalysis) -> ResultTable:
    size = analysis.method.sample_size(analysis)
    kept = analysis.result.design.of_questions
    note = f"{size if size.startswith('n =') else upper_first(size)}."
    return _by_question(analysis, "Active questions and their answers", kept, [note])


def _axes(analysis: SurveyAnalysis) -> ResultTable:
    solution = analysis.result.solution
    columns = [
        ("", "Eigenvalue", solution.eigenvalues),
        ("Variance", "Axis", solution.shares),
        ("Variance", "Cumulative", solution.shares.cumsum()),
        ("Benzécri’s modified rate", "Axis", solution.benzecri_shares),
        ("Benzécri’s modified rate", "Cumulative", solution.benzecri_shares.cumsum()),
        ("Greenacre’s adjusted rate", "Axis", solution.greenacre_shares),
        ("Greenacre’s adjusted rate", "Cumulative", solution.greenacre_shares.cumsum()),
    ]
    note = "Eigenvalues and variance are those of the indicator matrix, whose total inertia is"
    if analysis.result.design.is_of_class:
        columns = columns[:3]
        note = "Modified rates do not hold in class-specific analysis. The group's variance is"
    spans, headings, values = zip(*columns, strict=True)
    table = ResultTable(
        "Eigenvalues and rates of variance of the axes",
        range(1, len(solution.eigenvalues) + 1),
        [f"{span} {heading}".strip() for span, heading in zip(spans, headings, strict=True)],
        np.column_stack(values),
        f"{note} {solution.inertia:.3f}.",
        "axis",
        [Format("number", 4), *[_SHARE] * (len(columns) - 1)],
        spans=spans,
        printed_headings=["Rate" if x == "Axis" else x for x in headings],
        bears_out=("axes",),
    )
    return first_lines(table, printed_axes(analysis), "axes")


def _mapped_axes(analysis: SurveyAnalysis) -> list[tuple[str, int, int]]:
    """The name, position and sign of each axis on the map."""
    settings = analysis.settings
    flips = (False, False) if _is_turned(analysis) else (settings.flip_x, settings.flip_y)
    axes = zip(plane(settings, analysis.fit.axes), flips, strict=False)
    return [(f"Axis {k + 1}", k, -1 if is_flipped else 1) for k, is_flipped in axes]


def _is_turned(analysis: SurveyAnalysis) -> bool:
    return any(angle_of(chart, analysis.settings) for chart in analysis.maps)


def _on_signs(analysis: SurveyAnalysis) -> list[str]:
    return ["The axes are those before the map is turned."] * _is_turned(analysis)


def _supplementary_answers(analysis: SurveyAnalysis) -> ResultTable:
    solution, notes = analysis.result.solution, ["Coordinates are principal."]
    measured = [("Coordinate", solution.coordinates)]
    if "test_values" in analysis.tables:
        measured.append(("Test value", solution.test_values))
        notes.append(
            "A test value is the distance from the origin in standard errors; ±1.96 marks "
            "p = 0.05, with no allowance for the number of answers."
        )
        if analysis.result.prepared.has_sampling_weights:
            notes.append("Chance passes that mark more often where an answer's weights are heavy.")
    measures = [
        (span, name, Format("number", 2), sign * values[:, k])
        for span, values in measured
        for name, k, sign in _mapped_axes(analysis)
    ]
    kept = np.isin(solution.category_variables, analysis.result.varying_supplementary)
    title = "Supplementary answers on the axes"
    table = _by_question(analysis, title, kept, notes + _on_signs(analysis), measures)
    return replace(table, bears_out=(Placed.heading,))


def _correlations(analysis: SurveyAnalysis) -> list[ResultTable]:
    if "correlations" not in analysis.tables:
        return []
    table = analysis.tables["correlations"]
    axes = [x for x in _mapped_axes(analysis) if x[1] < len(table.columns)]
    names = [name for name, _, _ in axes]
    note = "Correlations are with the respondents’ coordinates, over those who have a value."
    return [
        ResultTable(
            "Correlations of the supplementary numbers with the axes",
            table.index,
            names,
            table.data[:, [k for _, k, _ in axes]] * [sign for _, _, sign in axes],
            " ".join([note, *_on_signs(analysis)]),
            "variable",
            [Format("number", 2)] * len(names),
            bears_out=(Placed.heading,),
        )
    ]
